"""What each weld line of a model carries: line forces, hot-spot stresses, and the plate ahead of its ends."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints, unit
from femfatigue.errors import InputError
from femfatigue.progress import announce
from femfatigue.weld_lines.cuts import Cut, cut_ahead
from femfatigue.weld_lines.distributing import averaged_at_ends, line_forces
from femfatigue.weld_lines.finding import MeshLine, WeldMap, at_stations
from femfatigue.weld_lines.line import FACES, LineForces, WeldLine
from femfatigue.weld_lines.rays import Rays, ReadOutRule, extrapolate, first_shells, read_out
from femfatigue.weld_lines.shells import NoSuchStress, ShellModel, ShellStress, dot

_NUDGE = 1e-3  # moves a ray off the edge between two shells, as a share of their size
_OUT_OF_PLANE = 0.3

_Tips: TypeAlias = dict[tuple[int, int, int], Cut | None]
"""By the end (0 or 1), the arm and the face of each toe that is ahead of a weld."""


@dataclass(frozen=True, eq=False)
class PlateAhead:
    """The toe round the end of an attachment, at `station`, on one `face` of the `arm` that goes on.

    `stress` (loads, 2) is the normal and the shear stress there, and `back` the same on the other face. Both
    are extrapolated along the line of the weld, over elements of `size`. `structural` (loads, 2) is the
    normal stress on the two, from nodal forces; None where they do not give it.
    """

    station: int
    arm: int
    face: int
    stress: Floats
    back: Floats
    size: float
    structural: Floats | None = None


@dataclass(frozen=True, eq=False)
class LoadedLine:
    """`forces` are averaged at the ends. `hot_spot` (loads, arms, faces, stations) is extrapolated.

    `sizes` (arms, stations) are those of the elements across the line. `residual` (loads, stations) is what
    is left of the sum of the arms' forces, as a stress in the thinnest; None without nodal forces.
    """

    line: WeldLine
    forces: LineForces
    hot_spot: Floats
    ahead: tuple[PlateAhead, ...]
    sizes: Floats
    residual: Floats | None

    @classmethod
    def joined(cls, parts: Sequence[Self], order: Ints) -> Self:
        """The loads of several files, one after the other and then put in `order`."""

        def join(arrays: Sequence[Floats], axis: int = 0) -> Floats:
            return np.take(np.concatenate(arrays, axis), order, axis)

        def join_known(arrays: Sequence[Floats | None]) -> Floats | None:
            known = [each for each in arrays if each is not None]
            return join(known) if len(known) == len(arrays) else None

        ahead = tuple(
            replace(
                same[0],
                stress=join([e.stress for e in same]),
                back=join([e.back for e in same]),
                structural=join_known([e.structural for e in same]),
            )
            for same in zip(*(part.ahead for part in parts), strict=True)
        )
        return replace(
            parts[0],
            forces=LineForces(*join([part.forces.stacked() for part in parts], 1)),
            hot_spot=join([part.hot_spot for part in parts]),
            ahead=ahead,
            residual=join_known([part.residual for part in parts]),
        )


@dataclass(frozen=True, eq=False)
class LoadedLines:
    """`lacking` says why the model's better sources of stress could not serve."""

    lines: list[LoadedLine]
    has_nodal_forces: bool
    lacking: list[str]


def shells_beside(welds: WeldMap, lines: Sequence[MeshLine]) -> Ints:
    """The shells that touch these lines, even at one node."""
    fans = np.concatenate([each.fans.ravel() for each in lines])
    return np.unique(np.flatnonzero(np.isin(welds.fans, fans)) // 4)


def load_lines(
    model: ShellModel, welds: WeldMap, lines: Sequence[MeshLine], rule: ReadOutRule, end_length: float | None
) -> LoadedLines:
    """The ends are averaged over `end_length`; by default, over the thickness of a line's thinnest plate."""
    onward = Rays.joined([_onward_rays(each) for each in lines])
    goes_on = np.split(first_shells(welds, onward)[1], np.cumsum([2 * len(each.sides) for each in lines]))
    rays = Rays.joined([*map(_crossing_rays, lines), onward])
    tips = [
        _tips(welds, each, found.reshape(2, -1), end_length)
        for each, found in zip(lines, goes_on, strict=False)
    ]
    cut = (each.shells for found in tips for each in found.values() if each)
    touching, lacking = np.concatenate([shells_beside(welds, lines), *cut]), []
    for source in model.sources:
        read = read_out(welds, rays, source.place, rule)
        shells = np.union1d(touching, read.shells)
        try:
            stress = source.read(shells, welds.on_weld)
            break
        except NoSuchStress as error:
            lacking.append(str(error))
    else:
        raise InputError(f"the welds have no stresses: {', and '.join(lacking)}. {model.for_forces}".strip())
    values, slopes, leaning = extrapolate(welds, read, shells, stress.faces)
    if stress.forces is None and leaning.max() > _OUT_OF_PLANE * np.abs(values).max():
        raise InputError(
            f"the stresses reach {leaning.max():.3g} MPa through a plate's thickness, so they are not in "
            "the model's axes. Export them in global axes, not in those of the elements."
        )
    nodal = _NodalForces(welds, shells, stress) if stress.forces is not None else None
    loaded, start, ahead_start = [], 0, len(rays.shells) - len(onward.shells)
    for count, (each, cuts) in enumerate(zip(lines, tips, strict=True), start=1):
        part, ends = (
            slice(start, start + 2 * each.sides.size),
            slice(ahead_start, ahead_start + 2 * len(each.sides)),
        )
        start, ahead_start = part.stop, ends.stop
        faces, gradients, sizes = (
            _station_means(each, found[part]) for found in (values, slopes, read.sizes)
        )
        faces, gradients = (found.transpose(4, 2, 1, 3, 0) for found in (faces, gradients))
        forces, residual = _from_faces(each.line, faces, gradients), None
        length = end_length or float(each.line.thickness.min())
        if nodal:
            residual = nodal.replace(each, forces, length)
        forces = averaged_at_ends(each.line, forces, length)
        ahead = tuple(_plates_ahead(each.line, cuts, values[ends], read.sizes[ends], shells, stress))
        loaded.append(LoadedLine(each.line, LineForces(*forces), faces[0], ahead, sizes.T, residual))
        announce("Finding the line forces", count, len(lines))
    return LoadedLines(loaded, nodal is not None, lacking)


def _crossing_rays(found: MeshLine) -> Rays:
    """(2, edges, arms), flattened: one ray into each arm from the start and from the end of each edge."""
    line = found.line
    stations = np.arange(len(line.points) - 1) + np.array([[0], [1]])
    origins = line.points[stations] + _NUDGE * (line.points[stations[::-1]] - line.points[stations])
    directions, normals = (axes.swapaxes(0, 1)[stations] for axes in (line.directions, line.normals))
    origins = np.broadcast_to(origins[:, :, None], directions.shape)
    shells = np.broadcast_to(found.sides.T // 4, directions.shape[:3])
    return Rays(origins.reshape(-1, 3), directions.reshape(-1, 3), normals.reshape(-1, 3), shells.ravel())


def _onward_rays(found: MeshLine) -> Rays:
    """(2, arms), flattened: one ray in each arm that continues the line beyond each end."""
    line, ends = found.line, [0, -1]
    inward = line.directions[:, ends].swapaxes(0, 1)
    origins = line.points[ends, None] + _NUDGE * line.thickness[:, None] * inward
    directions = np.broadcast_to((line.tangents[ends] * [[-1], [1]])[:, None], inward.shape)
    normals = line.normals[:, ends].swapaxes(0, 1)
    shells = found.sides[:, ends].T // 4
    return Rays(origins.reshape(-1, 3), directions.reshape(-1, 3), normals.reshape(-1, 3), shells.ravel())


def _station_means(found: MeshLine, values: Floats) -> Floats:
    """(stations, arms, ...) from the values of `_crossing_rays`."""
    starts, ends = values.reshape(2, *found.sides.T.shape, *values.shape[1:])
    means = at_stations(starts, ends, closed=found.line.closed) / 2
    if not found.line.closed:
        means[[0, -1]] *= 2
    return means


def _from_faces(line: WeldLine, faces: Floats, gradients: Floats) -> Floats:
    """`LineForces.stacked` from stresses and their slopes, (3, loads, arms, faces, stations)."""
    thickness = line.thickness[:, None]
    forces = faces.mean(axis=3) * thickness
    moments, slopes = (
        np.einsum("clafs,f->clas", each, FACES) * thickness**2 / 12 for each in (faces, gradients)
    )
    return np.array([forces[0], moments[0], slopes[0], forces[1], moments[1], forces[2], moments[2]])


def _tips(welds: WeldMap, found: MeshLine, goes_on: Bools, end_length: float | None) -> _Tips:
    """A face has a toe ahead where its plate goes on, and the plate that it looks at does not."""
    line, tips = found.line, {}
    for end, arm in np.argwhere(goes_on & (not line.closed)).tolist():
        for face, sign in enumerate((1, -1)):
            if not goes_on[end, (arm + sign) % len(line.thickness)] and not line.is_flat[arm, face]:
                tips[end, arm, face] = cut_ahead(welds, found, -end, arm, end_length or line.thickness[arm])
    return tips


def _plates_ahead(
    line: WeldLine, tips: _Tips, values: Floats, sizes: Floats, shells: Ints, stress: ShellStress
) -> Iterator[PlateAhead]:
    for (end, arm, face), cut in tips.items():
        ray, sides, structural = end * len(line.thickness) + arm, [face, 1 - face], None
        if cut and stress.forces is not None:
            structural = cut.face_stresses(shells, stress, line.thickness[arm])[:, sides]
        own, back = (values[ray, :, side, :2] for side in sides)
        yield PlateAhead(end * (len(line.points) - 1), arm, face, own, back, float(sizes[ray]), structural)


class _NodalForces:
    """The forces and moments that the nodes of the welds apply to each fan of shells."""

    def __init__(self, welds: WeldMap, shells: Ints, stress: ShellStress) -> None:
        assert stress.forces is not None
        assert stress.levers is not None
        self.welds, self.shells = welds, shells
        self.forces, self.levers = np.moveaxis(stress.forces, 0, 2), stress.levers
        self.fans, places = np.unique(welds.fans.reshape(-1, 4)[shells], return_inverse=True)
        self.of_fans = np.zeros((len(self.fans), *self.forces.shape[2:]))
        np.add.at(self.of_fans, places.reshape(-1, 4), self.forces[:, :4])

    def replace(self, found: MeshLine, forces: Floats, end_length: float) -> Floats:
        """Put N, M, Q and S into `forces`, as `LineForces.stacked`, and return the junction's residual."""
        line, mesh = found.line, self.welds.mesh
        middles = np.searchsorted(self.shells, found.sides // 4), 4 + found.sides % 4
        # Each is resolved in its own axes first, which keeps the total exact on a curved weld.
        between = (unit(axes[..., 1:, :] + axes[..., :-1, :]) for axes in (line.directions, line.tangents))
        halves = _resolved(self.forces[middles], *between).swapaxes(0, 1) / 2
        nodal = _resolved(
            self.of_fans[np.searchsorted(self.fans, found.fans)], line.directions, line.tangents
        )
        nodal += at_stations(halves, halves, closed=line.closed).swapaxes(0, 1)
        is_tied = mesh.is_tied[found.nodes]
        is_shared = (~self.welds.is_open[found.fans[:, [0, -1]]] | is_tied[[0, -1]]) & (not line.closed)
        is_known = ~is_tied
        for arm, (own, shared) in enumerate(zip(nodal, is_shared, strict=True)):
            rough = forces[:4, :, arm].T.reshape(len(own), -1)
            solved = line_forces(line, own.reshape(len(own), -1), shared, end_length, rough).reshape(
                own.shape
            )
            forces[:4, :, arm] = solved.transpose(2, 1, 0)
        is_known[[0, -1]] &= ~is_shared.any(axis=0)
        is_known &= (
            at_stations(
                *[mesh.is_tied[mesh.nodes[found.sides[0] // 4, middles[1][0]]] * 1.0] * 2, closed=line.closed
            )
            == 0
        )
        return np.asarray(_residual(line, nodal, dot(self.levers[middles], line.normals[:, 1:])) * is_known)


def _resolved(loads: Floats, directions: Floats, tangents: Floats) -> Floats:
    """N, M, Q and S (arms, places, loads, 4) from what nodes apply to the arms, (arms, places, loads, 6)."""
    forces, moments = loads[..., :3], loads[..., 3:]
    along, normals = tangents[..., None, :], np.cross(tangents, directions)[..., None, :]
    return np.stack(
        [
            -dot(forces, directions[..., None, :]),
            dot(moments, along),
            -dot(forces, normals),
            -dot(forces, along),
        ],
        axis=-1,
    )


def _residual(line: WeldLine, nodal: Floats, offsets: Floats) -> Floats:
    """(loads, stations): the sum over the arms of their nodal forces, as a stress in the thinnest."""
    normal, moment, transverse, shear = np.moveaxis(nodal, -1, 0)
    force = normal[..., None] * line.directions[:, :, None] + transverse[..., None] * line.normals[:, :, None]
    force += shear[..., None] * line.tangents[:, None]
    moment = moment + normal * np.median(offsets, axis=1)[:, None, None]
    lengths, thickness = np.diff(line.distance), line.thickness.min()
    stress = (
        np.linalg.norm(force.sum(axis=0), axis=-1) / thickness + 6 * np.abs(moment.sum(axis=0)) / thickness**2
    )
    return np.asarray(stress.T / at_stations(lengths / 2, lengths / 2, closed=line.closed))
