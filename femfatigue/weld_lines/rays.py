"""Stress on a plate's faces, extrapolated to a weld from two read-out points on a ray that leaves it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Self, TypeAlias

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints, unit
from femfatigue.fem.elements import element_of
from femfatigue.fem.tensors import as_matrix
from femfatigue.weld_lines.finding import WeldMap
from femfatigue.weld_lines.shells import NEXT, StressPlace, dot

ReadOutRule: TypeAlias = Callable[[Floats], Floats]
"""From element sizes (n,) to the two read-out distances (2, n), all in plate thicknesses."""

_MOST_STEPS, _NEWTON_STEPS = 400, 6
_FIRST_STEP = 0.02  # in thicknesses
_RAYS_AT_ONCE = 10_000


@dataclass(frozen=True, eq=False)
class Rays:
    """Each starts at an origin in one of the `shells`. `normals` point to what counts as the top face."""

    origins: Floats
    directions: Floats
    normals: Floats
    shells: Ints

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))


@dataclass(frozen=True, eq=False)
class ReadOut:
    """Where the `rays` are read: in `shells` (2, rays), by `weights` (2, rays, 4) on their corners.

    `distances` (2, rays) are from the origins, and `sizes` (rays,) those of the first elements, in mm.
    """

    rays: Rays
    shells: Ints
    weights: Floats
    distances: Floats
    sizes: Floats


def walk(welds: WeldMap, shells: Ints, targets: Floats) -> tuple[Ints, Bools]:
    """The shells that hold the `targets`, reached without crossing a weld, and whether each was reached."""
    mesh, shells = welds.mesh, shells.copy()
    is_reached, walking = np.zeros(len(shells), bool), np.arange(len(shells))
    came_by = np.full(len(shells), -1)
    for _ in range(_MOST_STEPS):
        if not len(walking):
            break
        here = shells[walking]
        corners, sides = mesh.positions[here, :4], 4 * here[:, None] + np.arange(4)
        outward = unit(np.cross(corners[:, NEXT] - corners, mesh.normals[here, None]))
        beyond = dot(targets[walking, None] - corners, outward) / mesh.thickness[here, None]
        # Over a ridge of a curved plate, a point can lie beyond the edge as seen from both of its shells.
        is_out = (beyond > 1e-7) & (sides != came_by[walking, None])
        is_way = is_out & (welds.across[sides] >= 0)
        is_reached[walking] = ~is_out.any(axis=1)
        ways = welds.across[4 * here + np.where(is_way, beyond, -1).argmax(axis=1)]
        goes_on = is_way.any(axis=1)
        walking = walking[goes_on]
        came_by[walking], shells[walking] = ways[goes_on], ways[goes_on] // 4
    return shells, is_reached


def first_shells(welds: WeldMap, rays: Rays) -> tuple[Ints, Bools]:
    """The shells that the rays run into, and whether there is a plate that way."""
    steps = _FIRST_STEP * welds.mesh.thickness[rays.shells, None]
    return walk(welds, rays.shells, rays.origins + steps * rays.directions)


def read_out(welds: WeldMap, rays: Rays, place: StressPlace, rule: ReadOutRule) -> ReadOut:
    """The rule's points, moved out where the elements cannot give a stress so near the weld."""
    mesh, first = welds.mesh, first_shells(welds, rays)[0]
    thickness = mesh.thickness[first]
    sizes = dot(mesh.positions[first, :4] - rays.origins[:, None], rays.directions[:, None]).max(axis=1)
    near, far = rule(sizes / thickness) * thickness
    if place == "averaged":  # the nodes on the weld mix the stresses of its plates
        near, far = np.maximum(near, sizes), np.maximum(far, 2 * sizes)
    elif place == "centres":
        far = np.maximum(far, 1.5 * sizes)
    shells, weights = [first], []
    for distance in (near, far):
        targets = rays.origins + distance[:, None] * rays.directions
        shells.append(walk(welds, shells[-1], targets)[0])
        if place == "centres":
            weights.append(np.where(mesh.is_triangle[shells[-1], None], [1 / 3, 1 / 3, 1 / 3, 0], 0.25))
        else:
            weights.append(_corner_weights(mesh.positions[shells[-1], :4], targets))
    found, shares = np.array(shells[1:]), np.array(weights)
    if place == "averaged":
        shares = (shares + 1e-6) * np.where(welds.on_weld[mesh.corners[found]], 1e-12, 1)
        shares /= shares.sum(axis=-1, keepdims=True)
    points = np.einsum("prc,prci->pri", shares, mesh.positions[found, :4])
    return ReadOut(rays, found, shares, dot(points - rays.origins, rays.directions), sizes)


def _corner_weights(corners: Floats, targets: Floats) -> Floats:
    """The bilinear shape functions at the point of each shell that is nearest its target."""
    quad, local = element_of("quad"), np.full((len(targets), 2), 0.5)
    for _ in range(_NEWTON_STEPS):
        mapped = quad.evaluate(local) @ corners
        slopes = mapped[:, 1:]
        normal = slopes @ slopes.swapaxes(1, 2)
        normal += 1e-12 * np.trace(normal, axis1=1, axis2=2)[:, None, None] * np.eye(2)  # at a triangle's tip
        local = (local + np.linalg.solve(normal, slopes @ (targets - mapped[:, 0])[..., None])[..., 0]).clip(
            0, 1
        )
    return quad.values(local)


def extrapolate(welds: WeldMap, read: ReadOut, shells: Ints, faces: Floats) -> tuple[Floats, Floats, Floats]:
    """The stresses at the origins, their slopes along the rays, and the largest stress out of the plane.

    `faces` belongs to the sorted `shells`, as in `ShellStress`. Stresses and slopes are (rays, loads, faces,
    3): the stress along the ray, the shear on that plane towards ray × normal, and the stress that way.
    """
    count = len(read.sizes)
    values, leaning = np.empty((2, count, len(faces), 2, 3)), np.zeros(count)
    for start in range(0, count, _RAYS_AT_ONCE):
        part = slice(start, start + _RAYS_AT_ONCE)
        for point, (found, weights) in enumerate(
            zip(read.shells[:, part], read.weights[:, part], strict=True)
        ):
            tensors = as_matrix(
                np.einsum("rc,lrcfs->rlfs", weights, faces[:, np.searchsorted(shells, found)])
            )
            normals = unit(np.einsum("rc,rci->ri", weights, welds.mesh.node_normals[found, :4]))
            is_flipped = dot(normals, read.rays.normals[part]) < 0
            tensors[is_flipped], normals[is_flipped] = tensors[is_flipped, :, ::-1], -normals[is_flipped]
            across = unit(np.cross(read.rays.directions[part], normals))
            along = np.cross(normals, across)
            pairs = (
                np.stack([along, along, across, normals], 1),
                np.stack([along, across, across, normals], 1),
            )
            products = (pairs[0][..., None] * pairs[1][:, :, None]).reshape(-1, 4, 9)
            resolved = (tensors.reshape(len(found), -1, 9) @ products.swapaxes(1, 2)).reshape(
                len(found), -1, 2, 4
            )
            values[point, part] = resolved[..., :3]
            leaning[part] = np.abs(resolved[..., 3]).max(axis=(1, 2))
    spans = read.distances[1] - read.distances[0]
    is_apart = spans > 0.1 * welds.mesh.thickness[read.shells[0]]
    slopes = (values[1] - values[0]) * (is_apart / np.where(is_apart, spans, 1))[:, None, None, None]
    return values[0] - slopes * read.distances[0][:, None, None, None], slopes, leaning
