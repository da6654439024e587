"""From a load, a law and the `[plate]` table to what drives a crack."""

from collections.abc import Iterator

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment.cracks.inputs import Plate
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fracture.drive import Drive, FixedMix
from femfatigue.fracture.laws import GrowthLaw, peak_stresses
from femfatigue.fracture.two_channels import TwoChannels, outermost
from femfatigue.loads.loading import Loading
from femfatigue.notes import Note, assumption


def typical_load_shares(loading: Loading) -> tuple[float, float]:
    """The shares of membrane and bending stress. For two channels, those of their largest ranges."""
    if loading.mix is not None:
        return loading.mix
    membrane, bending = map(float, _spans(loading))
    return (membrane / (membrane + bending), bending / (membrane + bending)) if bending else (1.0, 0.0)


def _spans(loading: Loading) -> Floats:
    assert loading.history is not None
    return np.array([np.ptp(line.values) for line in loading.history.outlines])


def build_drive(loading: Loading, law: GrowthLaw, plate: Plate, *, either_face: bool) -> Drive:
    if loading.mix is None:
        return _two_channels(loading, law, plate, either_face)
    occurring = _occurring(loading)
    peaks = peak_stresses(occurring)
    return FixedMix(
        law=law,
        cycles=loading.nominal,
        largest_range=occurring.largest_range,
        residual_stress=plate.unrelaxed_residual_stress,
        peak_stress=float(peaks.max(initial=_static_stress(plate))),
        trough_stress=float((peaks - occurring.ranges).min(initial=0.0)),
    )


def _static_stress(plate: Plate) -> float:
    """With a bending stress of its own, the static stress is apart from the load, on the diagram."""
    return (plate.peak_stress or 0.0) if plate.peak_bending is None else 0.0


def _occurring(loading: Loading) -> CycleSet:
    """The cycles that set the extremes. A Weibull tail has no end, so only what occurs once counts there."""
    cycles = loading.nominal.select(loading.nominal.counts > 0)
    if not loading.is_distribution:
        return cycles
    cycles = cycles.select(np.argsort(-cycles.ranges))
    return cycles.select(np.cumsum(cycles.counts) >= min(1.0, cycles.total / 2))


def _two_channels(loading: Loading, law: GrowthLaw, plate: Plate, either_face: bool) -> TwoChannels:
    history, spans = loading.history, _spans(loading)
    assert history is not None
    if not loading.nominal.largest_range:
        raise InputError(
            "load.bending_column: a life is counted in cycles of membrane plus bending stress, and their sum "
            "has none. Check the two columns, the sign of the bending and the gate."
        )
    spans = np.where(spans > 0, spans, spans.max())
    return TwoChannels(
        law=law,
        count=history.chunks,
        nominal_cycles=loading.nominal.total,
        largest_range=loading.nominal.largest_range,
        spans=spans,
        outline=outermost(history.stresses(), spans),
        residual_stress=plate.unrelaxed_residual_stress,
        static_stress=_static_stress(plate),
        either_face=either_face,
    )


def channel_assumptions(drive: Drive) -> Iterator[Note]:
    if isinstance(drive, TwoChannels):
        face = (
            "The crack is on whichever side of the plate is worse at each size."
            if drive.either_face
            else "Positive bending stretches the cracked side."
        )
        yield assumption(
            "two-channels",
            "The two channels are weighted by their own K at each size, and counted again. The life is in "
            f"cycles of their plain sum. {face}",
        )


def peak_description(drive: Drive) -> str:
    """Where the checks of strength are made."""
    return f"a peak of {drive.peak_stress:.4g} MPa" if isinstance(drive, FixedMix) else "the worst sample"
