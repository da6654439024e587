"""The results in an .op2 file: which solutions there are, the displacements and the stresses of solids."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.results.axes import to_global, vectors_to_global
from femfatigue.io.results.cells import (
    Numbering,
    corner_count,
    element_nodal_array,
    lacks_cells,
    with_edge_means,
    with_midsides,
)
from femfatigue.io.results.content import TENSOR_LABELS, Array, cell_dimension
from femfatigue.io.results.nastran.model import Model
from femfatigue.io.results.nastran.records import Record, Tables, reals
from femfatigue.io.results.steps import Frame, FrameKind

DISPLACEMENT, FORCE, STRESS, _EIGENVECTOR = 1, 4, 5, 7  # the codes of tables
_TABLES = ("OUG", "BOUG", "OPHIG", "BOPHIG", "OES", "OEF")
_IN_BASIC_AXES, _IN_OUTPUT_AXES = ("BOUG", "BOPHIG"), ("OUGV1", "OPHIG")
_IDENTIFIER_WORDS = 146
_KINDS: dict[int, FrameKind] = {
    2: "mode",
    5: "harmonic",
    7: "preload",
    8: "buckling",
    9: "mode",
}  # by approach
_BY_TIME = (5, 6, 10)
_STRAIN_BIT, _SORT_2_BIT = 8, 2
# By type of element: the words before the first point, those of each point, and the places of its components.
_SOLIDS = {
    **dict.fromkeys((39, 67, 68, 255), (4, 21, [1, 9, 15, 2, 10, 16])),
    **dict.fromkeys((300, 301, 302, 303), (3, 8, [1, 2, 3, 4, 5, 6])),
}


@dataclass(frozen=True)
class Block:
    """One table's results for one type of element in one solution, in rows of `width` words."""

    table: str
    code: int
    element_type: int
    width: int
    is_complex: bool
    record: Record

    def rows(self, tables: Tables) -> tuple[Ints, Ints]:
        """The numbers of the nodes or elements, whose last digit is a device code, and their rows."""
        rows = tables.words(self.record).reshape(-1, self.width)
        return rows[:, 0] // 10, rows


def solutions(tables: Tables) -> list[tuple[Frame, list[Block]]]:
    """A step is a subcase."""
    found: dict[tuple[int, FrameKind, float], tuple[float | None, list[Block]]] = {}
    has_sort_2 = False
    for name, head, record in _identified(tables):
        approach, (sort, code), numbers = int(head[0]) // 10, divmod(int(head[1]), 1000), reals(head[4:6])
        code = DISPLACEMENT if code == _EIGENVECTOR else code
        is_thermal = head[22] == 1 and code != STRESS
        if (
            code not in (DISPLACEMENT, FORCE, STRESS)
            or is_thermal
            or (code == STRESS and head[10] & _STRAIN_BIT)
        ):
            continue
        if sort & _SORT_2_BIT or sort > 3:
            has_sort_2 = True
            continue
        kind = _KINDS.get(approach, "load")
        value = float(numbers[0]) if approach in _BY_TIME else float(numbers[1]) if approach == 8 else None
        value = math.sqrt(abs(numbers[1])) / math.tau if approach == 2 else value
        place = (
            float(numbers[0]) if approach in _BY_TIME else 0 if kind in ("load", "preload") else int(head[4])
        )
        block = Block(name, code, int(head[2]), int(head[9]), sort == 1, record)
        found.setdefault((int(head[3]), kind, place), (value, []))[1].append(block)
    if has_sort_2 and not found:
        raise InputError("has its results sorted by element (SORT2), or random ones. Ask for STRESS(SORT1).")
    frames: list[tuple[Frame, list[Block]]] = []
    counts: dict[int, int] = {}
    for (step, kind, _), (value, blocks) in sorted(found.items(), key=lambda item: (item[0][0], item[0][2])):
        counts[step] = counts.get(step, 0) + (kind != "preload")
        frames.append((Frame(step, counts[step], value, kind), blocks))
    return frames


def _identified(tables: Tables) -> Iterator[tuple[str, Ints, Record]]:
    """In a table of results, a record that identifies them comes before each record of values."""
    for name, records in tables.records:
        if name.startswith(_TABLES) and not name.startswith(("OESNL", "OEFI", "OESRT")):
            head = None
            for record in records:
                words = tables.words(record, _IDENTIFIER_WORDS + 1)
                if len(words) == _IDENTIFIER_WORDS and (head is None or (words[:2] == head[:2]).all()):
                    head = words  # the one before it had no values
                elif head is not None:
                    yield name, head, record
                    head = None


def displacement(tables: Tables, model: Model, blocks: Sequence[Block]) -> Iterator[Array]:
    block = next((each for each in blocks if each.code == DISPLACEMENT and each.width == 8), None)
    if block is None:
        return
    numbers, rows = block.rows(tables)
    values = model.nodes.spread(numbers, reals(rows[:, 2:5]))
    for number in [] if block.table.startswith(_IN_BASIC_AXES) else np.unique(model.output_systems).tolist():
        if number > 0 and (number not in model.systems or block.table not in _IN_OUTPUT_AXES):
            return  # its axes are not known
        if number > 0:
            chosen = np.flatnonzero(model.output_systems == number)
            values[chosen] = vectors_to_global(
                values[chosen], model.systems[number].axes_at(model.points[chosen])
            )
    values = with_edge_means(values, model.new_edges)
    yield Array("displacement", values, ("X", "Y", "Z"), partial=bool(np.isnan(values).any()))


def solid_stress(tables: Tables, model: Model, blocks: Sequence[Block]) -> Iterator[Array]:
    """At the corners or, if any element has none there, at the centres."""
    own = [block for block in blocks if block.code == STRESS and block.element_type in _SOLIDS]
    if not own:
        return
    kinds = [kind for kind in model.cells if cell_dimension(kind) == 3]
    corners = {kind: np.full((len(model.cells[kind]), corner_count(kind), 6), np.nan) for kind in kinds}
    centres = {kind: np.full((len(model.cells[kind]), 6), np.nan) for kind in kinds}
    has_corners = True
    try:
        for block in own:
            for kind, rows, at_centre, at_corners in _solid_values(tables, model, block, kinds):
                centres[kind][rows] = at_centre
                corners[kind][rows] = np.nan if at_corners is None else at_corners
                has_corners &= at_corners is not None
    except InputError as error:
        yield Array("stress", centres, TENSOR_LABELS, fault=str(error))
        return
    if has_corners:
        values = {kind: with_midsides(kind, corners.pop(kind)) for kind in kinds}
        yield element_nodal_array("stress", TENSOR_LABELS, len(model.points), model.cells, values)
    else:
        yield Array("stress", centres, TENSOR_LABELS, partial=lacks_cells(model.cells, centres))


def _solid_values(
    tables: Tables, model: Model, block: Block, kinds: Sequence[str]
) -> Iterator[tuple[str, Ints, Floats, Floats | None]]:
    head, width, components = _SOLIDS[block.element_type]
    if block.is_complex or (block.width - head) % width:
        raise InputError("is complex or random, and only real stresses are read. Solve a static subcase.")
    numberings = {kind: Numbering(model.numbers[kind]) for kind in kinds}
    for words in tables.rows(block.record, block.width):
        found = {kind: each.find(words[:, 0] // 10) for kind, each in numberings.items()}
        if sum(is_own.sum() for _, is_own in found.values()) < len(words):
            raise InputError(
                "has values for solids that are missing from the mesh, or whose cards are not supported."
            )
        for kind, (rows, is_own) in found.items():
            if is_own.any():
                points = words[is_own, head:].reshape(is_own.sum(), -1, width)
                corners = model.cells[kind][rows[is_own], : corner_count(kind)]
                yield (
                    kind,
                    rows[is_own],
                    *_at_corners(
                        model, corners, words[is_own, 1], points[..., 0], reals(points[..., components])
                    ),
                )


def _at_corners(
    model: Model, corners: Ints, systems: Ints, grids: Ints, values: Floats
) -> tuple[Floats, Floats | None]:
    """The stress at the centres and, if the `values` at the `grids` include them, at the `corners`."""
    if grids.shape[1] < corners.shape[1] or not grids[:, -1].all():
        middles = model.points[corners].mean(axis=1, keepdims=True)
        return _in_basic(model, systems, values[:, :1], middles)[:, 0], None
    matches = np.where(grids > 0, model.nodes.find(grids)[0], -1)[:, None] == corners[..., None]
    if not matches.any(axis=2).all():
        raise InputError("names nodes that its elements do not have. Write the mesh and results in one run.")
    values = np.take_along_axis(values, matches.argmax(axis=2)[..., None], axis=1)
    values = _in_basic(model, systems, values, model.points[corners])
    return values.mean(axis=1), values


def _in_basic(model: Model, systems: Ints, values: Floats, points: Floats) -> Floats:
    """A solid's stress is on the axes of its material, which the PSOLID card names."""
    for number in np.unique(systems[systems != 0]).tolist():
        if number not in model.systems:
            axes = "the elements' own axes" if number < 0 else f"the axes {number}, which the file lacks"
            raise InputError(f"is on {axes}. Set CORDM to 0 on the PSOLID cards, and solve again.")
        chosen = systems == number
        values[chosen] = to_global(values[chosen], model.systems[number].axes_at(points[chosen]))
    return values
