"""The spectral methods side by side, at the site that governs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from femfatigue.assessment.life import Life
from femfatigue.fatigue.spectral import SPECTRAL_METHODS
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.loads.load_cases import AnyLoading
from femfatigue.loads.loading import Loading
from femfatigue.loads.random_stress import RandomLoading
from femfatigue.notes import Note, warning

_NOTABLY_MORE = 1.05


@dataclass(frozen=True)
class MethodLife:
    """`damage` in the whole load, and the life in seconds under it: None if infinite.

    A simulation has a relative `standard_error`.
    """

    damage: float
    life_seconds: float | None
    standard_error: float | None = None


@dataclass(frozen=True, eq=False)
class SpectralLives:
    """`method` decides. `methods` has each one's life, and that of a `simulation` if the load asks for it."""

    method: str
    methods: Mapping[str, MethodLife]
    notes: tuple[Note, ...] = field(default=(), metadata=NOT_IN_JSON)


def spectral_lives(life: Life | None, loading: AnyLoading | None) -> SpectralLives | None:
    """On the plane and the curve of `life`. None unless the load is given by PSDs."""
    if life is None:
        return None
    return compare_methods(loading, life.damage_under, life.basis.design.damage_limit)


def compare_methods(
    loading: AnyLoading | None, damage_of: Callable[[Loading], float], limit: float = 1.0
) -> SpectralLives | None:
    """Life ends when `damage_of` a load, which grows evenly with time, reaches `limit`."""
    if not isinstance(loading, RandomLoading):
        return None
    stress, load = loading.stress, loading.stress.load

    def life_of(damage: float, error: float | None = None) -> MethodLife:
        return MethodLife(damage, limit * stress.seconds * load.repeats / damage if damage else None, error)

    methods: dict[str, MethodLife] = {
        name: life_of(damage_of(stress.by_method(name))) for name in SPECTRAL_METHODS
    }
    if not load.simulate:
        return SpectralLives(load.spectral_method, methods)
    from femfatigue.fatigue.simulation import simulated_blocks

    blocks = np.array(
        [damage_of(stress.of_one_second(each)) for each in simulated_blocks(stress.states, load.seed)]
    )
    mean, chosen = float(blocks.mean()), methods[load.spectral_method].damage
    error = float(blocks.std(ddof=1)) / math.sqrt(len(blocks)) / mean if mean else None
    notes = []
    if error and chosen and mean * (1 - 2 * error) > _NOTABLY_MORE * chosen:
        text = (
            f"A simulated history does {mean / chosen - 1:.0%} more damage than the {load.spectral_method} "
            "method gives. Narrow band is the safe choice."
        )
        notes.append(warning("simulation-does-more-damage", text, "load.spectral_method"))
    return SpectralLives(load.spectral_method, methods | {"simulation": life_of(mean, error)}, tuple(notes))
