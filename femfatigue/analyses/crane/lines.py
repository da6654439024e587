"""Influence lines along a trolley's travel. Positions are in mm outboard of the waterside rail."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.grillage.continuous import InfluenceLines, continuous_beam_influence

Effect: TypeAlias = Literal["moment", "shear", "reaction"]

WAYS = ("vertical", "along", "across")
JUMP = 1e-3
"""A jump in a line is a ramp over this many mm on each side."""

_BEAM_STEPS = 800
_NOISE = 1e-10


@dataclass(frozen=True, eq=False)
class StressLines:
    """A detail's stress, in MPa for each N on the trolley: downwards, along its travel, and across it.

    The lines are straight between the rising `positions`. One that is None was not given.
    """

    positions: Floats
    vertical: Floats
    along: Floats | None = None
    across: Floats | None = None

    def given(self) -> dict[str, Floats]:
        """The lines that were given, by the way that their force points."""
        return {way: line for way in WAYS if (line := getattr(self, way)) is not None}

    def at(self, positions: Floats) -> Floats:
        """Three rows: vertical, along and across."""
        found = {way: np.interp(positions, self.positions, line) for way, line in self.given().items()}
        return np.array([found.get(way, np.zeros(len(positions))) for way in WAYS])

    def scaled(self, factor: float) -> Self:
        return replace(self, **{way: line * factor for way, line in self.given().items()})


def beam_positions(ends: tuple[float, float], marks: Sequence[float], section: float) -> Floats:
    """Close even steps between the `ends`, with the `marks` and both sides of the `section` among them."""
    positions = np.append(np.linspace(*ends, _BEAM_STEPS + 1), marks)
    beside = np.array([section - JUMP, section + JUMP]).clip(*ends)
    return np.unique(np.append(positions[np.abs(positions - section) > JUMP], beside))


def beam_effect(
    effect: Effect, section: float, positions: Floats, supports: Sequence[float], hinges: Sequence[float] = ()
) -> Floats:
    """The sagging moment (mm), the shear or the reaction at `section`, under a unit load at each position.

    The beam is uniform, and runs over all of the positions and supports.
    """
    bearings = np.sort(supports)
    start, end = min(bearings[0], positions[0]), max(bearings[-1], positions[-1])
    cuts = np.array([section, *hinges], dtype=float)
    lines = continuous_beam_influence(end - start, bearings - start, cuts - start, positions - start)
    if len(hinges):
        lines = _with_hinges(lines, bearings, cuts)
    found = {
        "moment": lines.moment[:, 0],
        "shear": lines.shear[:, 0],
        "reaction": lines.reaction[:, np.abs(bearings - section).argmin()],
    }[effect]
    # Rounding, where statics gives nothing, must not be counted as cycles.
    return np.where(np.abs(found) > _NOISE * (end - start if effect == "moment" else 1), found, 0.0)


def _with_hinges(lines: InfluenceLines, supports: Floats, cuts: Floats) -> InfluenceLines:
    """With a hinge at each of the `cuts` but the first.

    A kink at a hinge adds moments that are straight between the supports, and whose values there follow from
    the three-moment equations. The kinks are those that leave no moment at any hinge.
    """
    spans, inner = np.diff(supports), np.eye(len(supports))[1:-1]
    shapes = np.array([np.interp(cuts, supports, unit) for unit in inner]).reshape(len(inner), len(cuts))
    at_hinges = shapes[:, 1:]
    if not len(inner) or np.linalg.matrix_rank(at_hinges, tol=1e-6) < len(cuts) - 1:
        raise InputError("these hinges make the beam a mechanism. Add a support, or take a hinge away.")
    flexibility = np.diag(2 * (spans[:-1] + spans[1:])) + np.diag(spans[1:-1], 1) + np.diag(spans[1:-1], -1)
    per_kink = np.linalg.solve(flexibility, at_hinges)
    support_moments = -(per_kink @ np.linalg.solve(at_hinges.T @ per_kink, lines.moment[:, 1:].T)).T
    slopes = np.diff(support_moments @ inner) / spans
    reactions = np.diff(slopes, prepend=0, append=0)
    return InfluenceLines(
        lines.moment + support_moments @ shapes,
        lines.shear + reactions @ (cuts >= supports[:, None]),
        lines.reaction + reactions,
    )


def axial_force(section: float, anchor: float, positions: Floats) -> Floats:
    """The tension at `section` under a unit outboard force, in a beam that is held lengthwise at `anchor`."""
    return np.where(positions > section, 1.0, 0.0) - float(anchor > section)
