"""Boundaries between materials. The stress along one jumps, so each side gets nodes of its own."""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints, unit
from femfatigue.fem.imported.checks.sampling import sample
from femfatigue.fem.imported.topology import cell_corners, cells_round, inner_faces, linked, marked
from femfatigue.fem.mesh import Block, Mesh
from femfatigue.fem.recovery import strain_from_displacements
from femfatigue.fem.tensors import tensor_size, traction
from femfatigue.io.results.content import node_means

_LEAST_JUMP = 0.08  # of the stress
_MOST_TRACTION = 0.3  # of the jump
_OVER_SCATTER, _OVER_GRADIENT = 2.0, 0.5
_LEAST_FACES = 3
_NODES_FITTED, _MOST_MISFIT, _SAME_STIFFNESS = 500, 0.25, 1.08
_FACES_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class Parted:
    """A mesh with doubled nodes. `origins` gives the first mesh's node for each of its own."""

    mesh: Mesh
    origins: Ints

    @property
    def doubled(self) -> Ints:
        """The nodes on either side of the boundaries."""
        return np.flatnonzero(np.bincount(self.origins)[self.origins] > 1)


def part_materials(mesh: Mesh, materials: Ints | None, cell_stresses: list[Floats]) -> Parted:
    """Part the mesh where its cells' `materials` differ, and where the jumps of their stresses show it.

    Cells are counted through all blocks. `cell_stresses` has (cells, 6) for each load.
    """
    whole = Parted(mesh, np.arange(len(mesh.points)))
    if materials is not None and np.ptp(materials) == 0:
        materials = None
    if materials is None and not cell_stresses:
        return whole
    cells, corners = inner_faces(mesh)
    is_cut = np.zeros(len(cells), dtype=bool) if materials is None else np.ptp(materials[cells], axis=1) > 0
    for stress in cell_stresses:
        is_cut |= _jumps(mesh, cells, corners, stress)
    return _doubled(mesh, cells, corners, is_cut) if is_cut.any() else whole


def _jumps(mesh: Mesh, cells: Ints, corners: Ints, stress: Floats) -> Bools:
    """The faces that carry the same traction on both sides, yet where the stress jumps by far more than its
    gradient and its scatter behind each side explain."""
    fits, is_jump = _NodeFits(mesh, stress), np.zeros(len(cells), dtype=bool)
    for rows in np.array_split(np.arange(len(cells)), len(cells) // _FACES_AT_ONCE + 1):
        sides, places = stress[cells[rows]], mesh.points[corners[rows]]
        if mesh.dimension == 2:
            normals = unit((places[:, 1] - places[:, 0])[:, ::-1] * [1, -1])
        else:
            normals = unit(np.cross(places[:, 2] - places[:, 0], places[:, 3] - places[:, 1]))
        least = _LEAST_JUMP * tensor_size(sides).max(axis=1)
        steps = tensor_size(sides[:, 0] - sides[:, 1])
        kept = steps > least
        rows, normals, middles = rows[kept], normals[kept], places[kept].mean(axis=1)
        (one, doubt), (other, more) = (
            fits.carried_to(middles, normals, cells[rows, side], corners[rows]) for side in (0, 1)
        )
        jumps = tensor_size(one - other)
        is_balanced = np.linalg.norm(traction(one - other, normals), axis=1) < _MOST_TRACTION * jumps
        is_jump[rows] = is_balanced & (np.minimum(jumps, steps[kept]) > np.maximum(least[kept], doubt + more))
    rows = np.flatnonzero(is_jump)
    sheets = linked(len(mesh.points), corners[rows, :1].repeat(4), corners[rows].ravel())[corners[rows, 0]]
    is_jump[rows] = np.bincount(sheets)[sheets] >= _LEAST_FACES
    return is_jump


class _NodeFits:
    """A linear stress through the centres of the cells round each node, and their scatter about it."""

    def __init__(self, mesh: Mesh, stress: Floats) -> None:
        from scipy.sparse import csr_array

        self._corners = cell_corners(mesh)
        cells, columns = np.nonzero(self._corners >= 0)
        shape = (len(mesh.points), len(stress))
        means = csr_array((np.ones(len(cells)), (self._corners[cells, columns], cells)), shape=shape)
        means = means.multiply(1 / np.maximum(means.sum(axis=1), 1)[:, None]).tocsr()
        self._origin = mesh.points[mesh.blocks[0].nodes[0, 0]]
        centres = np.vstack([mesh.points[b.corners].mean(axis=1) for b in mesh.blocks]) - self._origin
        self._centres, self._stress = means @ centres, means @ stress

        def covariance(values: Floats, mean: Floats) -> Floats:
            products = np.stack([means @ (along[:, None] * values) for along in centres.T], axis=1)
            return np.asarray(products - self._centres[:, :, None] * mean[:, None])

        self._spread, mixed = covariance(centres, self._centres), covariance(stress, self._stress)
        damping = 1e-6 * np.einsum("nii->n", self._spread) + 1e-14 * mesh.extent**2
        self._gradients = np.linalg.solve(
            self._spread + damping[:, None, None] * np.eye(mesh.dimension), mixed
        )
        explained = np.einsum("nac,nac->nc", self._gradients, mixed)
        self._scatter = tensor_size(np.sqrt(np.maximum(means @ stress**2 - self._stress**2 - explained, 0)))

    def carried_to(self, points: Floats, normals: Floats, cells: Ints, faces: Ints) -> tuple[Floats, Floats]:
        """The stress at `points` of `faces` by the best fit behind each, and the least jump that is sure."""
        nodes = self._corners[cells]
        arms = (points - self._origin)[:, None] - self._centres[nodes]
        depths = np.abs(np.einsum("fkd,fd->fk", arms, normals))
        layers = np.sqrt(np.abs(np.einsum("fa,fkab,fb->fk", normals, self._spread[nodes], normals)))
        change = tensor_size(np.einsum("fa,fkac->fkc", normals, self._gradients[nodes])) * depths
        doubts = _OVER_SCATTER * self._scatter[nodes] + _OVER_GRADIENT * change
        # One layer of cells shows no gradient across itself.
        doubts[(nodes < 0) | (nodes[:, :, None] == faces[:, None]).any(axis=2) | (layers < depths / 8)] = (
            np.inf
        )
        best = np.arange(len(cells)), doubts.argmin(axis=1)
        carried = self._stress[nodes[best]] + np.einsum(
            "fa,fac->fc", arms[best], self._gradients[nodes[best]]
        )
        return carried, doubts[best]


def _doubled(mesh: Mesh, cells: Ints, corners: Ints, is_cut: Bools) -> Parted:
    """Round a node, the cells that can reach each other without crossing a cut share one copy of it."""
    count, on_cuts = len(mesh.points), marked(mesh, corners[is_cut])
    starts = np.cumsum([0, *(len(block.nodes) for block in mesh.blocks)])
    for block in mesh.blocks:
        parents = block.element.linear.values(block.element.nodes) > 1e-9
        for column in range(block.element.corner_count, len(parents)):
            on_cuts[block.nodes[on_cuts[block.corners[:, parents[column]]].all(axis=1), column]] = True
    uses = [np.nonzero(on_cuts[block.nodes]) for block in mesh.blocks]
    keys = [(s + at[0]) * count + b.nodes[at] for s, b, at in zip(starts, mesh.blocks, uses, strict=False)]
    known = np.unique(np.concatenate(keys))
    owners, nodes = np.divmod(known, count)
    one, other = cells[~is_cut & on_cuts[corners].any(axis=1)].T
    firsts = np.searchsorted(owners, one)
    lengths = np.searchsorted(owners, one, side="right") - firsts
    mine = np.arange(lengths.sum()) + (firsts - np.cumsum(lengths) + lengths).repeat(lengths)
    wanted = other.repeat(lengths) * count + nodes[mine]
    theirs = np.searchsorted(known, wanted).clip(max=len(known) - 1)
    copies = linked(len(known), mine[known[theirs] == wanted], theirs[known[theirs] == wanted])
    of_copy = nodes[np.unique(copies, return_index=True)[1]]
    is_new = np.ones(len(of_copy), dtype=bool)
    is_new[np.unique(of_copy, return_index=True)[1]] = False
    numbers = np.where(is_new, count + np.cumsum(is_new) - 1, of_copy)
    origins = np.concatenate([np.arange(count), of_copy[is_new]])
    points, blocks = mesh.points[origins], []
    for block, at, own in zip(mesh.blocks, uses, keys, strict=True):
        blocks.append(Block(block.element, block.nodes.copy(), points))
        blocks[-1].nodes[at] = numbers[copies[np.searchsorted(known, own)]]
    sets = {name: np.flatnonzero(marked(mesh, members)[origins]) for name, members in mesh.sets.items()}
    return Parted(Mesh(points, tuple(blocks), sets, mesh.merged_into), origins)


def unaveraged_at_boundaries(
    parted: Parted, materials: Ints, nodal: Floats, displacements: Floats
) -> Floats | None:
    """Undo a solver's averaging between `materials`. `nodal` and `displacements` are on the parted mesh.

    Hooke's law is fitted to each material's other nodes, and gives the jump that the mean has hidden. None if
    some material does not follow it. Between like materials, `nodal` itself comes back.
    """
    mesh, doubled, axes = parted.mesh, parted.doubled, parted.mesh.dimension
    of_nodes = np.full(len(mesh.points), materials.min() - 1)
    ends = np.cumsum([len(block.nodes) for block in mesh.blocks])[:-1]
    for block, own in zip(mesh.blocks, np.split(materials, ends), strict=True):
        of_nodes[block.nodes] = own[:, None]
    is_fitted = marked(mesh, np.concatenate([block.corners.ravel() for block in mesh.blocks]))
    is_fitted[doubled], numbers = False, np.unique(of_nodes[doubled])
    inner = [sample(np.flatnonzero((of_nodes == each) & is_fitted), _NODES_FITTED) for each in numbers]
    part = cells_round(mesh, np.concatenate([doubled, *inner]))
    strain = strain_from_displacements(part, displacements[None])[0]
    typical = np.abs(strain[doubled]).mean() / 10  # keeps the thermal term small where it is not needed

    def terms(nodes: Ints) -> Floats:
        """(nodes, 6, 5): what 2G, λ and a thermal stress multiply; a plane model's zz has its own two."""
        trace, ones = strain[nodes, :3].sum(axis=1, keepdims=True), np.ones((len(nodes), 1))
        within, across = np.arange(6) < axes, (np.arange(6) == 2) & (axes == 2)
        thermal = typical * ones
        return np.stack(
            [strain[nodes], trace * within, thermal * within, trace * across, thermal * across], -1
        )

    predicted, moduli = np.zeros(nodal.shape), []
    for number, nodes in zip(numbers, inner, strict=True):
        if len(nodes) == 0:
            return None
        table, wanted = terms(nodes).reshape(-1, 5), nodal[nodes].ravel()
        constants = np.linalg.lstsq(table, wanted, rcond=1e-3)[0]
        if np.abs(table @ constants - wanted).sum() > _MOST_MISFIT * np.abs(wanted).sum():
            return None
        own = doubled[of_nodes[doubled] == number]
        predicted[own] = terms(own) @ constants
        moduli.append(constants[0])
    if max(moduli) < _SAME_STIFFNESS * min(moduli):
        return nodal
    means = node_means(len(mesh.points), [(parted.origins[b.nodes], predicted[b.nodes]) for b in part.blocks])
    mended = nodal.copy()
    mended[doubled] += predicted[doubled] - means[parted.origins[doubled]]
    return mended
