"""A crack's growth as a few steps of the midpoint rule, which a checker can add up by hand."""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fracture.drive import Drive
from femfatigue.fracture.growth import Stage

_FEWEST_STEPS, _MOST_STEPS = 8, 40
_TOLERANCE = 0.003
_AXES_APART = 0.01


@dataclass(frozen=True, eq=False)
class GrowthSteps:
    """Rows of (2, steps) are for a and c, in mm, N/mm^1.5 and mm/cycle. `edges` has one more column.

    `unit_delta_k` and `rates` are at the `middles`. Each step's `cycles` are the growth of its `axis` over
    that axis's rate.
    """

    edges: Floats
    middles: Floats
    unit_delta_k: Floats
    rates: Floats
    axis: list[int]
    cycles: Floats


def growth_steps(stage: Stage, drive: Drive) -> GrowthSteps:
    """The step with the greatest error is halved until the errors together are within the tolerance."""
    places = np.linspace(0, 1, _FEWEST_STEPS + 1)
    while True:
        steps = _between(stage, drive, places)
        halved = np.sort(np.append(places, (places[1:] + places[:-1]) / 2))
        errors = np.abs(_between(stage, drive, halved).cycles.reshape(-1, 2).sum(axis=1) - steps.cycles)
        if 4 / 3 * errors.sum() <= _TOLERANCE * stage.cycles or len(errors) >= _MOST_STEPS:
            return steps
        places = np.sort(np.append(places, halved[2 * errors.argmax() + 1]))


def _between(stage: Stage, drive: Drive, places: Floats) -> GrowthSteps:
    """`places` are shares of the stage's curve, whose points are even in ln(a·c)."""
    known = np.linspace(0, 1, stage.curve.shape[1])
    edges = np.exp([np.interp(places, known, np.log(sizes)) for sizes in stage.curve[:2]])
    middles, grown = (edges[:, 1:] + edges[:, :-1]) / 2, np.diff(edges)
    rates = drive.rates(stage.shape, middles[0], middles[1])
    by_axis = np.divide(grown, rates, out=np.zeros_like(grown), where=rates > 0)
    # The depth counts, unless it stands still or creeps along at the threshold.
    disagree = np.abs(by_axis[0] - by_axis[1]) > _AXES_APART * by_axis[1]
    axis = (disagree & (grown[1] / middles[1] > grown[0] / middles[0])).astype(int)
    cycles = by_axis[axis, np.arange(len(axis))]
    unit_delta_k = drive.unit_delta_k(stage.shape, middles[0], middles[1])
    return GrowthSteps(edges, middles, unit_delta_k, rates, axis.tolist(), cycles)
