"""From a meshed grillage and its loads to its collapse, and to the strength that one section must keep."""

from dataclasses import dataclass, replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import SolveError
from femfatigue.grillage.collapse import Collapse, FixedLoadsCollapse, LimitAnalysis
from femfatigue.grillage.mesh import BeamMesh, mesh_grillage
from femfatigue.grillage.model import Grillage, WeakSpot
from femfatigue.grillage.moving import MovingLoad, Worst
from femfatigue.grillage.plating import Line, Patch, Plating
from femfatigue.grillage.spans import SpanLoads

_ALL_BUT_CUT = 1e-5
_MOST_STEPS = 80
_REACHED = 1 - 1e-6


@dataclass(frozen=True)
class LoadSet:
    """`fixed` loads keep their size. The `standing` ones and the moving `wheels` are scaled together."""

    fixed: tuple[Patch | Line, ...] = ()
    standing: tuple[Patch | Line, ...] = ()
    wheels: tuple[Patch, ...] = ()


@dataclass(frozen=True, eq=False)
class Solution:
    """`force` is the sum of the scaled loads on the deck. `worst` and `moving` are None if nothing moves."""

    collapse: Collapse
    force: float
    fixed: SpanLoads
    moving: MovingLoad | None = None
    worst: Worst | None = None


def solve(mesh: BeamMesh, loads: LoadSet) -> Solution:
    plating = Plating(mesh)
    analysis, standing = LimitAnalysis(plating.carry(loads.fixed)), plating.carry(loads.standing)
    force = sum(part.force for part in loads.standing)
    if not loads.wheels:
        return Solution(analysis.collapse(standing), force, analysis.fixed)
    moving = MovingLoad(analysis, loads.wheels, standing)
    worst = moving.worst()
    force += plating.on_deck(loads.wheels, worst.position)
    return Solution(worst.collapse, force, analysis.fixed, moving, worst)


def critical_moment(grillage: Grillage, loads: LoadSet, beam: int, along: float, required: float) -> float:
    """The plastic moment of one section at which the collapse factor falls to `required`; 0 if it never does.

    The factor is a concave function of that moment, and each mechanism gives a tangent to it. Newton's method
    therefore climbs to the answer from a section that is all but cut. The intact grillage must be adequate.

    A vehicle is followed from its last worst position as the moment climbs. The whole deck is searched only
    when that climb ends, and the climb goes on if a worse position is found.
    """
    intact, offset = grillage.beams[beam].plastic_moment, grillage.beams[beam].offset
    moment = least = _ALL_BUT_CUT * intact
    spot = (offset, along) if grillage.beams[beam].axis else (along, offset)
    starts = np.array([np.subtract(spot, wheel.centre) for wheel in loads.wheels])
    for _ in range(_MOST_STEPS):
        mesh = mesh_grillage(replace(grillage, weak_spot=WeakSpot(beam, along, moment)))
        try:
            (collapse, starts), target = _weakest(mesh, loads, starts, required * _REACHED), required
        except FixedLoadsCollapse:
            collapse, target = solve(mesh, LoadSet(standing=loads.fixed)).collapse, 1 + 1e-5
        if collapse.upper_bound >= target * _REACHED or moment >= intact:
            return 0.0 if moment == least else moment
        _, rotation, strength = collapse.mechanism.hinges()
        turn = float(np.abs(rotation[strength == moment]).sum())
        missing = (target - collapse.upper_bound) * collapse.mechanism.work(collapse.scaled)
        moment = min(moment + missing / turn, intact) if turn else intact
    raise SolveError("the critical plastic moment of the cracked section did not converge.")


def _weakest(mesh: BeamMesh, loads: LoadSet, starts: Floats, enough: float) -> tuple[Collapse, Floats]:
    """A collapse below the factor `enough` near `starts`, or else the worst of all; and the next starts."""
    if not loads.wheels:
        return solve(mesh, loads).collapse, starts
    plating = Plating(mesh)
    analysis, standing = LimitAnalysis(plating.carry(loads.fixed)), plating.carry(loads.standing)
    moving = MovingLoad(analysis, loads.wheels, standing)
    position = moving.lowest_near(starts)
    if moving.factors(position[None])[0] < enough:
        collapse = analysis.collapse(moving.loads(position))
        if collapse.upper_bound < enough:
            return collapse, position[None]
    worst = moving.worst()
    return worst.collapse, worst.position[None]
