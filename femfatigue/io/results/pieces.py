"""One mesh from the pieces of a parallel run, or from the blocks of a model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.results.cells import element_nodal_array
from femfatigue.io.results.content import (
    Array,
    MeshFile,
    by_kind,
    cell_dimension,
    highest_dimension,
    node_means,
)
from femfatigue.io.results.names import names_a_displacement
from femfatigue.notes import assumption

_SAME_PLACE, _SAME_VALUE = 1e-7, 1e-5  # of the model's size; of the largest value


def side_by_side(pieces: Sequence[MeshFile]) -> MeshFile:
    """One mesh in which each piece keeps its own nodes."""
    if not pieces:
        raise InputError("holds no cells. Export the mesh with its results.")
    if len(pieces) == 1:
        return pieces[0]
    starts = np.cumsum([0, *(len(piece.points) for piece in pieces[:-1])])
    placed = list(zip(pieces, starts, strict=True))
    samples = {(array.name, array.on_nodes): array for piece in pieces for array in piece.arrays}

    def of_cells(name: str) -> dict[str, np.ndarray]:
        is_known = all(getattr(piece, name).keys() == piece.cells.keys() for piece in pieces)
        return by_kind(item for piece in pieces for item in getattr(piece, name).items()) if is_known else {}

    return replace(
        pieces[0],
        points=np.vstack([piece.points for piece in pieces]),
        cells=by_kind(
            (kind, nodes + start) for piece, start in placed for kind, nodes in piece.cells.items()
        ),
        arrays=tuple(_joined_array(pieces, sample) for sample in samples.values()),
        sets=by_kind((name, rows + start) for piece, start in placed for name, rows in piece.sets.items()),
        materials=of_cells("materials"),
        is_shell=of_cells("is_shell"),
    )


def joined(pieces: Sequence[MeshFile]) -> MeshFile:
    """Nodes of different pieces that coincide, and that move alike, become one."""
    whole = side_by_side(pieces)
    if len(pieces) == 1:
        return whole
    starts = np.cumsum([0, *(len(piece.points) for piece in pieces)])
    kept, new = np.unique(_first_twins(whole.points, starts, whole.cells, whole.arrays), return_inverse=True)
    merged = {kind: new[nodes] for kind, nodes in whole.cells.items()}
    text = f"Its {len(pieces):,} pieces were joined at {len(new) - len(kept):,} nodes that coincide."
    return replace(
        whole,
        points=whole.points[kept],
        cells=merged,
        arrays=tuple(
            _merged(each, new, whole.cells, merged) if each.on_nodes else each for each in whole.arrays
        ),
        sets={name: np.unique(new[rows]) for name, rows in whole.sets.items()},
        notes=(assumption("pieces-joined", text),),
    )


def _joined_array(pieces: Sequence[MeshFile], sample: Array) -> Array:
    """NaN in the pieces that lack it."""
    key = (sample.name, sample.on_nodes, sample.width)
    found = [
        next((each for each in piece.arrays if (each.name, each.on_nodes, each.width) == key), None)
        for piece in pieces
    ]
    parts, unaveraged = [], []
    for piece, own in zip(pieces, found, strict=True):
        values = {} if own is None else own.values if isinstance(own.values, Mapping) else {"": own.values}
        for kind, rows in ({"": piece.points} if sample.on_nodes else piece.cells).items():
            parts.append(
                (kind, values[kind] if kind in values else np.full((len(rows), sample.width), np.nan))
            )
        for kind, nodes in piece.cells.items() if sample.unaveraged else ():
            blocks = (own and own.unaveraged) or {}
            unaveraged.append(
                (kind, blocks[kind] if kind in blocks else np.full((*nodes.shape, sample.width), np.nan))
            )
    whole = by_kind(parts)
    return replace(
        sample,
        values=whole[""] if sample.on_nodes else whole,
        unaveraged=by_kind(unaveraged) or None,
        partial=any(own is None or own.partial for own in found),
        fault=next((own.fault for own in found if own and own.fault), None),
    )


def _first_twins(points: Floats, starts: Ints, cells: Mapping[str, Ints], arrays: Sequence[Array]) -> Ints:
    """Twins inside one piece are the faces of a crack, or belong to cells that all have their own nodes."""
    from scipy.spatial import KDTree

    first = np.arange(len(points))
    if np.bincount(np.concatenate([nodes.ravel() for nodes in cells.values()])).max() == 1:
        return first
    pairs = KDTree(points).query_pairs(_SAME_PLACE * np.ptp(points, axis=0).max(), output_type="ndarray")
    if moved := next((each for each in arrays if each.on_nodes and names_a_displacement(each.name)), None):
        values = np.asarray(moved.values)
        apart = (
            np.abs(values[pairs[:, 0]] - values[pairs[:, 1]])
            > _SAME_VALUE * np.abs(np.nan_to_num(values)).max()
        )
        pairs = pairs[~apart.any(axis=1)]
    owners = np.searchsorted(starts, pairs, side="right")
    pairs = pairs[~np.isin(pairs, pairs[owners[:, 0] == owners[:, 1]]).any(axis=1)]
    np.minimum.at(first, pairs[:, 1], pairs[:, 0])
    return np.asarray(first[first])


def _merged(array: Array, new: Ints, cells: Mapping[str, Ints], merged: Mapping[str, Ints]) -> Array:
    """Where the pieces give a tensor different values at one node, each cell keeps its own too."""
    values, count = np.asarray(array.values), int(new.max()) + 1
    rows = np.flatnonzero(~np.isnan(values).all(axis=1)) if array.partial else np.arange(len(values))
    if not len(rows):
        return replace(array, values=values[:count])
    means = node_means(count, [(new[rows], values[rows])])
    differs = (np.abs(means[new] - values) > _SAME_VALUE * np.abs(np.nan_to_num(values)).max()).any()
    if array.width < 4 or not differs:
        return replace(array, values=means)
    highest = highest_dimension(cells)
    own = {kind: values[nodes] for kind, nodes in cells.items() if cell_dimension(kind) == highest}
    return element_nodal_array(array.name, array.labels, count, merged, own)
