"""The structural stress in the plate ahead of a weld's end, from the nodal forces on a cut across its tip.

The stress at the tip is singular. Its average over ± L along the cut, with the triangular weight w, is the
virtual work Σ w·F of the nodal forces over that of a uniform unit force. That settles on a coarse mesh.
"""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.weld_lines.finding import MeshLine, WeldMap
from femfatigue.weld_lines.shells import NEXT, ShellStress, dot

_FLAT = np.cos(np.radians(10))


@dataclass(frozen=True, eq=False)
class Cut:
    """The `shells` ahead of the cut, and the `weights` (shells, 8) of their nodes, per length of cut.

    The rows of `axes` lead away from the weld, along the cut, and out of the top face. `ahead` (shells, 8)
    is each node's distance from the cut, whose edges need not be straight.
    """

    shells: Ints
    weights: Floats
    ahead: Floats
    axes: Floats

    def face_stresses(self, shells: Ints, stress: ShellStress, thickness: float) -> Floats:
        """(loads, faces). `stress` belongs to the sorted `shells`."""
        assert stress.forces is not None
        forces, moments = np.split(stress.forces[:, np.searchsorted(shells, self.shells)], 2, axis=-1)
        normal = -(forces @ self.axes[0] * self.weights).sum(axis=(1, 2))
        moment = ((moments @ self.axes[1] + self.ahead * (forces @ self.axes[2])) * self.weights).sum(
            axis=(1, 2)
        )
        return np.asarray(normal[:, None] / thickness + np.outer(6 * moment / thickness**2, [1, -1]))


def cut_ahead(welds: WeldMap, found: MeshLine, end: int, arm: int, length: float) -> Cut | None:
    """At the `end` (0 or −1) of a line, in the plate of an `arm` that runs through and goes on.

    None where that plate is not flat, or where a support or another weld is on the cut.
    """
    mesh, line, tip = welds.mesh, found.line, found.nodes[end]
    is_level = np.abs(line.normals[:, end] @ line.normals[arm, end]) > _FLAT
    if is_level.sum() != 2 or np.ptp(line.thickness[is_level]):
        return None
    onward, normal = line.tangents[end] * (1 if end else -1), line.normals[arm, end]
    axes = np.array([onward, np.cross(onward, normal), normal])
    patch = _patch(welds, found.sides[is_level, end] // 4, mesh.points[tip], axes, length)
    places = (mesh.positions[patch] - mesh.points[tip]) @ axes[:2].T
    is_ahead = places[:, :4, 0].mean(axis=1) > 0
    shells, places, corners = patch[is_ahead], places[is_ahead], mesh.corners[patch[is_ahead]]
    on_cut = np.isin(corners, mesh.corners[patch[~is_ahead]])
    hats = on_cut * np.maximum(1 - np.abs(places[:, :4, 1]) / length, 0)
    used, facing = corners[hats > 1e-6], dot(mesh.normals[shells], normal)
    if mesh.is_tied[used].any() or welds.on_weld[used[used != tip]].any() or (np.abs(facing) < _FLAT).any():
        return None
    middles = (hats + hats[:, NEXT]) / 2
    width = np.sign(facing) @ (middles * (places[:, NEXT, 1] - places[:, :4, 1])).sum(axis=1)
    if width < length / 4:
        return None
    # A side that leaves the cut may be another weld, whose force is not wanted.
    weights = np.hstack([hats, middles * (on_cut & on_cut[:, NEXT])]) / width
    return Cut(shells, weights, places[..., 0], axes)


def _patch(welds: WeldMap, starts: Ints, tip: Floats, axes: Floats, length: float) -> Ints:
    """The shells of the plate that have a corner on or near the cut."""
    patch = edge = np.unique(starts)
    while len(edge):
        beside = welds.across.reshape(-1, 4)[edge].ravel()
        edge = np.setdiff1d(beside[beside >= 0] // 4, patch)
        ahead, along = np.moveaxis((welds.mesh.positions[edge, :4] - tip) @ axes[:2].T, -1, 0)
        reach = length + np.ptp(ahead, axis=1, keepdims=True)
        edge = edge[((np.abs(along) < length) & (np.abs(ahead) < reach)).any(axis=1)]
        patch = np.union1d(patch, edge)
    return patch
