"""Influence lines of one continuous beam."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.grillage.elastic import Frame
from femfatigue.grillage.mesh import mesh_grillage
from femfatigue.grillage.model import SAME_PLACE, Beam, Grillage
from femfatigue.grillage.spans import SpanLoads


@dataclass(frozen=True, eq=False)
class InfluenceLines:
    """The effects of a unit downward load, with one row for each of its positions.

    `moment` (sagging, in mm) and `shear` (dM/dx) have a column for each section, and `reaction` (upwards) one
    for each support. The shear is that just after the section: a support or the load there lies behind it.
    """

    moment: Floats
    shear: Floats
    reaction: Floats


def continuous_beam_influence(
    length: float, supports: ArrayLike, sections: ArrayLike, positions: ArrayLike
) -> InfluenceLines:
    """A uniform beam from 0 to `length` on simple `supports`, with overhangs where they stop short.

    All distances are in mm from the beam's start. A load that is off the beam has no effect.
    """
    bearings, cuts, loaded = (
        np.atleast_1d(np.asarray(given, float)) for given in (supports, sections, positions)
    )
    if len(bearings) < 2 or np.diff(np.sort(bearings)).min() <= 2 * SAME_PLACE * length:
        raise InputError("a continuous beam needs two or more supports, each at a place of its own.")
    if min(bearings.min(), cuts.min(initial=0)) < 0 or max(bearings.max(), cuts.max(initial=0)) > length:
        raise InputError(f"supports and sections must lie on the beam, from 0 to {length:g} mm.")
    pillars = tuple((float(x), 0.0) for x in bearings)
    beam = Grillage((length, length), (Beam(0, 0.0, 1.0),), (("free", "free"), ("free", "free")), pillars)
    mesh = mesh_grillage(beam)
    loads = SpanLoads.at(mesh, mesh.locate(np.zeros(len(loaded), int), loaded.clip(0, length)))
    lifts = -Frame(mesh).end_forces(loads, len(loaded))[..., ::2]
    nodes = np.abs(mesh.points[:, :1] - bearings).argmin(axis=0)
    reaction = np.einsum("pse,sen->pn", lifts, mesh.nodes[..., None] == nodes)
    # With the reactions known, the beam is statically determinate.
    support_arm, load_arm = cuts - mesh.points[nodes, :1], cuts - loaded[:, None]
    moment = reaction @ support_arm.clip(0) - load_arm.clip(0)
    shear = reaction @ (cuts >= bearings[:, None]) - (load_arm >= 0)
    on_beam = ((loaded >= 0) & (loaded <= length))[:, None]
    return InfluenceLines(moment * on_beam, shear * on_beam, reaction * on_beam)
