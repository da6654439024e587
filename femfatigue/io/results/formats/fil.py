"""Abaqus results files (.fil), as text or binary."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.io.results.abaqus.elements import from_integration_points
from femfatigue.io.results.abaqus.model import DISPLACEMENT, SOLUTION_KEYS, STRESS, read_model
from femfatigue.io.results.abaqus.records import Batch, batches
from femfatigue.io.results.axes import axes_from_xy, to_global
from femfatigue.io.results.cells import Numbering, element_nodal_array, lacks_cells, named_sets
from femfatigue.io.results.content import (
    TENSOR_LABELS,
    Array,
    MeshFile,
    ResultFormat,
    cell_dimension,
    highest_dimension,
    node_means,
)
from femfatigue.io.results.gauss_points import integration_point_array
from femfatigue.io.results.steps import Choose
from femfatigue.notes import warning

_HEADER, _DIRECTIONS = 1, 85
_NUMBER, _POINT, _PLACE, _DIRECT, _SHEAR = range(5)  # the columns that are kept of a header
_AT_POINTS, _AT_CENTRE, _AT_OWN_NODES, _AT_NODES = 0, 1, 2, 4
_ROWS_AT_ONCE = 500_000


@dataclass
class _Values:
    """Those of one solution. Each stress and each set of directions has the count of the header before it."""

    headers: list[Ints] = field(default_factory=list)
    stresses: list[tuple[Ints, Floats]] = field(default_factory=list)
    directions: list[tuple[Ints, Floats]] = field(default_factory=list)
    displacements: list[tuple[Ints, Floats]] = field(default_factory=list)

    def add(self, batch: Batch, starts: Ints) -> None:
        keys = batch.integers[starts + 1]
        owners = sum(map(len, self.headers)) - 1 + np.cumsum(keys == _HEADER)
        self.headers.append(
            batch.integers[batch.table(starts[keys == _HEADER], 7)[:, [0, 1, 3, 5, 6]]].astype(np.int32)
        )
        for key, found in ((STRESS, self.stresses), (_DIRECTIONS, self.directions)):
            found.append((owners[keys == key], batch.real_table(starts[keys == key], 6)))
        moved = starts[keys == DISPLACEMENT]
        self.displacements.append((batch.integers[moved + 2], batch.real_table(moved, 4)[:, 1:]))


def _whole(parts: list[tuple[Ints, Floats]]) -> tuple[Ints, Floats]:
    whole = np.concatenate([each for each, _ in parts]), np.vstack([each for _, each in parts])
    parts.clear()
    return whole


def read_fil(path: Path, choose: Choose) -> MeshFile:
    model = read_model(path)
    nodes = Numbering(model.node_numbers)
    cells = {kind: nodes.rows(each) for kind, each in model.cells.items()}
    arrays: list[Array] = []
    if model.frames:
        values = _values(path, list(model.frames)[choose(list(model.frames.values()))])
        has_directions = any(len(owners) for owners, _ in values.directions)
        arrays += _stress(values, nodes, cells, model.numbers)
        if not has_directions and _deck_has_orientations(path.with_suffix(".inp")):
            fault = "is on the axes of an *ORIENTATION. Write it with *EL FILE, DIRECTIONS=YES."
            arrays = [replace(array, fault=fault) for array in arrays]
        numbers, moved = _whole(values.displacements)
        if len(numbers):
            moved = nodes.spread(numbers, moved)
            arrays.append(Array("U", moved, ("U1", "U2", "U3"), partial=bool(np.isnan(moved).any())))
    others = ", ".join(f"{count:,} of {name}" for name, count in model.left_out.items())
    return MeshFile(
        format="Abaqus",
        points=model.points,
        cells=cells,
        arrays=tuple(arrays),
        sets=named_sets(model.node_sets, model.element_sets, nodes, cells, model.numbers),
        is_shell={kind: marks for kind, marks in model.is_shell.items() if marks.any()},
        notes=(warning("elements-left-out", f"These elements are not read, and were left out: {others}."),)
        * bool(others),
    )


def _deck_has_orientations(deck: Path) -> bool:
    return deck.is_file() and bool(re.search(rb"(?im)^\*\s*solid\s*section.*orientation", deck.read_bytes()))


def _values(path: Path, wanted: int) -> _Values:
    values, place = _Values(), -1
    for batch in batches(path):
        places = place + np.cumsum(np.isin(batch.keys, SOLUTION_KEYS))
        values.add(batch, batch.starts[places == wanted])
        if (place := int(places[-1])) > wanted:
            break
    return values


def _tensors(values: _Values) -> tuple[Ints, Floats]:
    """Each stress's header, and its tensor on the global axes. A record has its direct components first."""
    owners, stress = _whole(values.stresses)
    headers = np.vstack(values.headers)[owners]
    values.headers.clear()
    for direct, shear in {
        divmod(code, 4) for code in np.unique(4 * headers[:, _DIRECT] + headers[:, _SHEAR]).tolist()
    }:
        alike = np.flatnonzero((headers[:, _DIRECT] == direct) & (headers[:, _SHEAR] == shear))
        for rows in np.array_split(alike, len(alike) // _ROWS_AT_ONCE + 1):
            written, stress[rows] = stress[rows, : direct + shear], 0
            stress[rows[:, None], [*range(direct), *(3, 5, 4)[:shear]]] = written
    turned, directions = _whole(values.directions)
    places, is_known = Numbering(owners).find(turned)
    stress[places[is_known]] = to_global(
        stress[places[is_known]], axes_from_xy(directions[is_known, :3], directions[is_known, 3:])
    )
    return headers, stress


def _stress(
    values: _Values, nodes: Numbering, cells: Mapping[str, Ints], numbers: Mapping[str, Ints]
) -> Iterator[Array]:
    """In the best of the forms that were asked for."""
    headers, stress = _tensors(values)
    place = next(
        (each for each in (_AT_OWN_NODES, _AT_NODES, _AT_POINTS, _AT_CENTRE) if each in headers[:, _PLACE]),
        None,
    )
    if place is None:
        return
    highest, found = highest_dimension(cells), {}
    chosen = (headers[:, _PLACE] == place) & (
        (headers[:, _SHEAR] == 3) | (highest < 3)
    )  # not shells beside solids
    if not chosen.any():
        return
    if not chosen.all():
        headers, stress = headers[chosen], stress[chosen]
    if place == _AT_NODES:
        yield _averaged(nodes, headers[:, _NUMBER], stress)
        return
    for kind in (kind for kind in cells if cell_dimension(kind) == highest):
        rows, is_own = Numbering(numbers[kind]).find(headers[:, _NUMBER])
        if is_own.any():
            rows, points = rows[is_own], headers[is_own, _POINT]
            if place == _AT_OWN_NODES:
                at = nodes.rows(points)
                columns = np.argmax([column[rows] == at for column in cells[kind].T], axis=0)
            else:
                columns = np.maximum(points - 1, 0)
            found[kind] = np.full(
                (len(cells[kind]), cells[kind].shape[1] if place == _AT_OWN_NODES else columns.max() + 1, 6),
                np.nan,
            )
            found[kind][rows, columns] = stress if is_own.all() else stress[is_own]
    del headers, stress
    if not found:
        return
    if place == _AT_OWN_NODES:
        yield element_nodal_array("S", TENSOR_LABELS, len(nodes), cells, found)
    elif any((np.isnan(each[:, 0, 0]) != np.isnan(each[:, -1, 0])).any() for each in found.values()):
        # Cells of one kind have different numbers of points.
        means = {kind: _mean_of_known(each) for kind, each in found.items()}
        yield Array("S", means, TENSOR_LABELS, partial=lacks_cells(cells, means))
    else:
        matrices = {kind: from_integration_points(kind, each.shape[1]) for kind, each in found.items()}
        yield integration_point_array("S", TENSOR_LABELS, len(nodes), cells, found, matrices)


def _mean_of_known(values: Floats) -> Floats:
    counts = (~np.isnan(values)).sum(axis=1)
    return np.asarray(np.nansum(values, axis=1) / np.where(counts > 0, counts, np.nan))


def _averaged(nodes: Numbering, numbers: Ints, stress: Floats) -> Array:
    """Abaqus writes a node once for each group of elements with the same properties."""
    means = node_means(len(nodes), [(nodes.rows(numbers), stress)])
    return Array("S", means, TENSOR_LABELS, partial=bool(np.isnan(means).any()))


FORMAT = ResultFormat(
    title="Abaqus",
    endings=(".fil",),
    read=read_fil,
    linked_files=lambda path: [path.with_suffix(".inp").name],
)
