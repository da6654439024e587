"""What the loads that are given by PSDs share: their keys, and the way from a PSD to a `Loading`."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field, StrictBool, StrictInt

from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.spectral import Psd, SpectralMethod, cycles_in_a_second
from femfatigue.loads.keys import LoadKeys
from femfatigue.loads.loading import Loading, levels_loading
from femfatigue.notes import Note, assumption, warning
from femfatigue.schema import Unit, one_of

SECONDS_IN_A_YEAR = 365.25 * 86400
KEYS = {"duration", "spectral_method", "simulate", "seed", "bending_share", "mean", "sheet"}

_MOST_TAIL = 0.05  # of m4, in the last twentieth of the frequencies


class RandomKeys(LoadKeys):
    duration: Annotated[float, Unit("s")] | None = Field(
        None, gt=0, le=1e13, description="How long a PSD acts. For a sea, a year by default."
    )
    spectral_method: Annotated[SpectralMethod, one_of("spectral method", SpectralMethod)] = Field(
        "narrow-band", description="What decides for a PSD: narrow-band, dirlik or tovo-benasciutti."
    )
    simulate: StrictBool = Field(False, description="Also count a simulated history of a PSD, as a check.")
    seed: StrictInt = Field(0, ge=0, description="The seed of that history.")


@dataclass(frozen=True, eq=False)
class RandomStress:
    """`states` are PSDs, each with its share of the time, before the load's `scale`."""

    load: RandomKeys
    states: tuple[tuple[float, Psd], ...]

    @property
    def seconds(self) -> float:
        return self.load.duration or SECONDS_IN_A_YEAR

    def by_method(self, method: SpectralMethod) -> Loading:
        """Damage is summed over the states. Their PSDs are never averaged."""
        terms = [
            term._replace(rate=share * term.rate) for share, psd in self.states for term in psd.terms(method)
        ]
        return self.of_one_second(cycles_in_a_second(terms))

    def of_one_second(self, cycles: CycleSet) -> Loading:
        load = self.load
        if not (load.repeats_per_year or load.cycles_per_year):
            load = load.model_copy(update={"repeats_per_year": SECONDS_IN_A_YEAR / self.seconds})
        return levels_loading(load, cycles.repeated(self.seconds), kind="psd", is_distribution=True)


@dataclass(frozen=True, kw_only=True, eq=False)
class RandomLoading(Loading):
    """The cycles by the method that decides, and the stress that other methods can be asked about."""

    stress: RandomStress


def random_loading(stress: RandomStress, title: str, notes: tuple[Note, ...]) -> Loading:
    load = stress.load
    if load.seed and not load.simulate:
        raise InputError("load.seed has no effect without load.simulate = true. Add that, or leave it out.")
    variance = sum(share * psd.moments[0] for share, psd in stress.states)
    loading = replace(
        stress.by_method(load.spectral_method),
        title=title,
        figures={"Standard deviation of the stress": math.sqrt(variance) * load.scale},
        notes=(*notes, *_notes(stress)),
    )
    return RandomLoading(**vars(loading), stress=stress)


def _notes(stress: RandomStress) -> Iterator[Note]:
    load, key = stress.load, "load.spectral_method"
    yield assumption(
        "gaussian-stress",
        f"The stress is stationary and Gaussian, and its ranges are by the {load.spectral_method} method. "
        "Shocks, or stress that is not linear in its cause, do more damage than their PSD shows.",
        key,
    )
    if not (load.repeats_per_year or load.cycles_per_year):
        text = (
            "The load acts without a pause, for 365.25 days a year. load.repeats_per_year gives another rate."
        )
        yield assumption("continuous-load", text, "load.repeats_per_year")
    if load.spectral_method == "narrow-band":
        return
    yield assumption(
        "wide-band-method",
        "This method is a fit to simulations, and can give 10 % less damage than a count does. "
        "load.simulate = true checks it.",
        "load.simulate",
    )
    for _, psd in stress.states:
        last = psd.frequencies[-1]
        if psd.density[-1] * last**5 / 20 > _MOST_TAIL * psd.moments[3] and len(psd.frequencies) > 50:
            yield warning(
                "psd-tail",
                f"The PSD has not died out at its last frequency, {last:g} Hz. If that tail is noise, cut "
                "it off: it sets the rate of peaks, on which this method rests.",
                key,
            )
            return
