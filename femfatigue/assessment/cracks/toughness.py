"""From the Charpy keys to a toughness, and what a result says about it."""

from collections.abc import Iterator
from dataclasses import dataclass

from femfatigue.assessment.cracks.fracture_keys import FractureKeys
from femfatigue.errors import InputError
from femfatigue.fracture import charpy
from femfatigue.fracture.laws import ROOT_METRE
from femfatigue.notes import Note, assumption, warning


@dataclass(frozen=True, kw_only=True)
class CharpyEstimate:
    """The `correlation` and its `cap` in N/mm^1.5, for a `thickness` in mm and an `energy` in J.

    `above_transition` is the T − T27J that the master curve was read at, in °C, if it was used.
    """

    thickness: float
    energy: float | None
    above_transition: float | None
    correlation: float
    cap: float | None

    @property
    def toughness(self) -> float:
        return min(self.correlation, self.cap or self.correlation)


def charpy_estimate(keys: FractureKeys, thickness: float | None) -> CharpyEstimate | None:
    """By the master curve where the transition temperature is known, and otherwise from the energy."""
    if not keys.has_charpy:
        return None
    if thickness is None:
        raise InputError("plate.thickness: this key is missing; a toughness from Charpy tests depends on it.")
    energy, above = keys.charpy_energy, _above_transition(keys)
    if above is None:
        correlation = charpy.lower_bound(energy or 0.0, thickness)
    else:
        above = min(above, charpy.WARMEST)
        correlation = charpy.master_curve(above, thickness)
    return CharpyEstimate(
        thickness=thickness,
        energy=energy,
        above_transition=above,
        correlation=correlation * ROOT_METRE,
        cap=energy and charpy.upper_limit(energy) * ROOT_METRE,
    )


def _above_transition(keys: FractureKeys) -> float | None:
    if keys.service_temperature is None or keys.charpy_27j_temperature is None:
        return None
    return keys.service_temperature - keys.charpy_27j_temperature


def charpy_notes(estimate: CharpyEstimate, keys: FractureKeys) -> Iterator[Note]:
    yield assumption(
        "charpy-toughness",
        f"The toughness, {estimate.toughness / ROOT_METRE:.4g} MPa√m, is BS 7910's estimate from Charpy "
        "tests on ferritic steel, which must be those of the metal at the crack's tip.",
        "plate.toughness",
    )
    if (_above_transition(keys) or 0) > charpy.WARMEST:
        yield warning(
            "past-master-curve",
            f"The master curve ends {charpy.WARMEST:g} °C above the 27 J temperature, and was read there. "
            "A measured toughness may be higher.",
            "plate.toughness",
        )
    if estimate.cap is None:
        yield warning(
            "upper-shelf-not-checked",
            "Without charpy_energy the toughness has no cap, and a steel with a low upper shelf has less.",
            "plate.charpy_energy",
        )
    elif (keys.yield_strength or 0) >= charpy.STRONGEST_FOR_CAP:
        yield warning(
            "charpy-cap-range",
            f"The cap on a toughness from Charpy tests is for yield strengths under "
            f"{charpy.STRONGEST_FOR_CAP:g} MPa. It was applied, but this steel needs a measured toughness.",
            "plate.toughness",
        )
