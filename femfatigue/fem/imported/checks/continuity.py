"""In a solution, neighbours have more alike stresses than two places picked at random."""

from collections.abc import Mapping

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.fem.imported.checks.sampling import sample
from femfatigue.fem.imported.topology import edges
from femfatigue.fem.mesh import Mesh
from femfatigue.fem.tensors import tensor_size
from femfatigue.io.results.content import node_means

_MOST_PAIRS, _LEAST_PAIRS = 20_000, 60
_UNIFORM = 0.03  # the scatter of a field, over its size
_BY_CHANCE, _CLOSEST = 0.58, 0.2
_STEPS = 6
_AS_IF_SHUFFLED = 0.8


def is_noise_at_nodes(mesh: Mesh, nodal: Floats) -> bool:
    pairs = [np.column_stack(ends)[sample(np.arange(len(ends[0])), _MOST_PAIRS)] for ends in edges(mesh)]
    return _is_noise(nodal, np.vstack(pairs))


def is_noise_in_cells(mesh: Mesh, in_cells: Floats) -> bool:
    """Linear triangles and tetrahedra alternate like a chessboard, so cells a few steps apart count too."""
    random, start = np.random.default_rng(0), 0
    walks = []
    for block, across in zip(mesh.blocks, mesh.neighbours, strict=True):
        steps = [random.integers(len(block.nodes), size=_MOST_PAIRS // len(mesh.blocks))]
        for _ in range(_STEPS):
            cells = steps[-1]
            others = across[random.integers(len(across), size=len(cells)), cells]
            others = np.where((others >= 0) & (others < len(block.nodes)), others, cells)
            # A neighbour of another kind is counted in its own block.
            touches = (block.corners[others, :, None] == block.corners[cells, None]).any(axis=(1, 2))
            steps.append(np.where(touches, others, cells))
        walks.append(start + np.column_stack(steps))
        start += len(block.nodes)
    paths = np.vstack(walks)
    return all(_is_noise(in_cells, paths[:, [0, step]]) for step in (1, 2, _STEPS))


def _is_noise(stress: Floats, pairs: Ints) -> bool:
    """A rank test of the differences between neighbours against those between strangers.

    A plate with one layer of cells in bending has unlike neighbours across it, but not along it. So the
    closest neighbours must be no closer than chance, too.
    """
    keys = np.unique(pairs.min(axis=1).astype(np.int64) * len(stress) + pairs.max(axis=1))
    pairs = np.column_stack(np.divmod(keys, len(stress)))
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    if len(pairs) < _LEAST_PAIRS:
        return False
    strangers = np.random.default_rng(0).choice(pairs.ravel(), (_MOST_PAIRS, 2))
    strangers = strangers[strangers[:, 0] != strangers[:, 1]]
    near, far = (tensor_size(stress[each[:, 0]] - stress[each[:, 1]]) for each in (pairs, strangers))
    if far.mean() <= _UNIFORM * tensor_size(stress[pairs[:, 0]]).mean():
        return False
    far.sort()
    ranks = (np.searchsorted(far, near) + np.searchsorted(far, near, side="right")) / (2 * len(far))
    chance = 0.75 / len(pairs) ** 0.5  # about two standard deviations of that share
    return bool(1 - ranks.mean() < _BY_CHANCE and np.mean(ranks < _CLOSEST) < 1.3 * _CLOSEST + chance)


def is_noise_within_cells(mesh: Mesh, unaveraged: Mapping[str, Floats]) -> bool:
    """Whether cells disagree at their shared corners as much as if each had its values in any order."""
    blocks = [(b.corners, unaveraged[b.element.kind][:, : b.element.corner_count]) for b in mesh.blocks]
    within = sum(np.abs(values - values.mean(axis=1, keepdims=True)).sum(axis=(0, 1)) for _, values in blocks)
    whole = sum(np.abs(values).sum() for _, values in blocks)
    if sum(len(nodes) for nodes, _ in blocks) < _LEAST_PAIRS / 2 or np.sum(within) <= _UNIFORM * whole:
        return False

    def jumps(parts: list[tuple[Ints, Floats]]) -> Floats:
        means = node_means(len(mesh.points), parts)
        return np.asarray(sum(np.abs(values - means[nodes]).sum(axis=(0, 1)) for nodes, values in parts))

    random = np.random.default_rng(0)
    shuffled = jumps([(random.permuted(nodes, axis=1), values) for nodes, values in blocks])
    matters = within > np.max(within) / 10
    return bool((jumps(blocks)[matters] > _AS_IF_SHUFFLED * shuffled[matters]).all())
