"""Shakedown under a moving load, by Melan's theorem.

The grillage shakes down if one field of residual moments, added to the elastic moments of any position,
stays within the plastic moment. The elastic range must also stay within twice the yield moment, or the outer
fibres yield to and fro. Sections and positions are sampled, so the factor is approached from above.
"""

from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.grillage.elastic import Frame
from femfatigue.grillage.limit import BalancedMoments
from femfatigue.grillage.mesh import Places
from femfatigue.grillage.moving import MovingLoad, Worst
from femfatigue.grillage.plating import lattice_points
from femfatigue.grillage.spans import no_loads
from femfatigue.grillage.symmetry import find_symmetry
from femfatigue.progress import announce

_SECTIONS = 3000
_PARTS = (8, 64)


@dataclass(frozen=True)
class Shakedown:
    """`error` is the relative change from half as many samples. First yield is at the worst position."""

    load_factor: float
    limited_by: str
    error: float
    first_yield_factor: float | None


def shakedown(moving: MovingLoad, worst: Worst) -> Shakedown:
    """All scaled loads may also be absent. Torsion is left out, as it is from the collapse load."""
    mesh = moving.analysis.mesh
    frame = Frame(mesh, torsion=False)
    parts = int(np.clip(_SECTIONS / np.sqrt(len(moving.wheels)) / len(mesh.beam), *_PARTS)) // 4 * 4
    factors = []
    for resolution in (parts // 2, parts):
        sections = mesh.divided(resolution) + worst.collapse.mechanism.inside
        envelope = _envelope(frame, moving, sections, _positions(moving, worst, sections, resolution))
        incremental = _incremental_collapse(moving, sections, envelope)
        yield_moment = mesh.per_span("yield_moment")[sections.span]
        alternating = _least_ratio(2 * yield_moment, envelope[1] - envelope[0])
        factors.append(min(incremental, alternating))
    resting = frame.respond(moving.analysis.fixed).moments.at(sections)
    first_yield = min(first_yield_factor(yield_moment, resting, moments) for moments in envelope)
    return Shakedown(
        load_factor=factors[1],
        limited_by="incremental collapse" if incremental <= alternating else "alternating plasticity",
        error=abs(factors[0] / factors[1] - 1),
        first_yield_factor=first_yield if np.isfinite(yield_moment).all() else None,
    )


def first_yield_factor(yield_moment: Floats, resting: Floats, scaled: Floats) -> float:
    """The factor on the `scaled` moments at which a section first yields; zero if one yields at rest."""
    if (np.abs(resting) >= yield_moment).any():
        return 0.0
    return _least_ratio(yield_moment - np.sign(scaled) * resting, np.abs(scaled))


def _least_ratio(room: Floats, demand: Floats) -> float:
    return float((room[demand > 0] / demand[demand > 0]).min(initial=np.inf))


def _positions(moving: MovingLoad, worst: Worst, sections: Places, parts: int) -> Floats:
    """Each wheel on each section, where its moment peaks; for a vehicle, a lattice over the plating too."""
    on_sections = moving.analysis.mesh.coordinates(sections)
    positions = [worst.position[None], *(on_sections - wheel.centre for wheel in moving.wheels)]
    if not moving.is_point:
        positions.append(lattice_points(*moving.lattice(parts // 2)))
    return np.concatenate(positions)


def _envelope(frame: Frame, moving: MovingLoad, sections: Places, positions: Floats) -> Floats:
    """The least and the greatest elastic moment of each section.

    A position's mirror image bends a section as the position itself bends the section's image.
    """
    mesh = frame.mesh
    symmetry = find_symmetry(moving.wheels, no_loads(mesh), elastic=True)
    folded = symmetry.folded(positions)
    positions = folded[np.unique((folded / mesh.grillage.size).round(10), axis=0, return_index=True)[1]]
    images = reduce(add, symmetry.images(mesh, sections))
    _, first, which = np.unique((2 * images.span + images.t).round(9), return_index=True, return_inverse=True)
    least, greatest, done = np.zeros(len(first)), np.zeros(len(first)), 0
    for loads, cases in moving.plating.batches(moving.wheels, positions):
        announce("Finding the moment envelope", done := done + cases, len(positions))
        moments = frame.influence(loads, cases, images[first])
        least, greatest = np.minimum(least, moments.min(axis=0)), np.maximum(greatest, moments.max(axis=0))
    which = which.reshape(-1, len(sections))
    least, greatest = least[which].min(axis=0), greatest[which].max(axis=0)
    standing = frame.respond(moving.standing).moments.at(sections)
    return np.array([np.minimum(least + standing, 0), np.maximum(greatest + standing, 0)])


def _incremental_collapse(moving: MovingLoad, sections: Places, envelope: Floats) -> float:
    mesh, fixed = moving.analysis.mesh, moving.analysis.fixed
    model = BalancedMoments(mesh)
    model.start(mesh.capacity / model.strength, fixed.nodal_forces)
    sections += sections
    strength = mesh.plastic_moment[sections.span]
    elastic, free = envelope.ravel() / strength, fixed.free_moment(sections) / strength
    unit = 1 / np.abs(elastic).max()
    side = 2 * sections.span + (elastic > 0)
    use = np.abs(elastic) + 1
    while (use > 1 + 1e-8).any():
        order = np.lexsort((-use, side))
        new = order[np.diff(side[order], prepend=-1) != 0]
        new = new[use[new] > 1 + 1e-8]
        model.limit(sections[new], elastic[new] * unit, -1 - free[new], 1 - free[new])
        solution = model.optimise()
        use = np.abs(sections.between(solution[mesh.stations]) + free + solution[-1] * unit * elastic)
    return float(solution[-1] * unit)
