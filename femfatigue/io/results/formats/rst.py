"""Results of Ansys Mechanical (.rst), whose records are unpacked by ansys-mapdl-reader."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.results.ansys.elements import SHAPES, SHELLS, WITHOUT_STRESS, Group, groups_of
from femfatigue.io.results.ansys.shells import shell_results
from femfatigue.io.results.ansys.solution import Solution
from femfatigue.io.results.cells import (
    Numbering,
    add_missing_midsides,
    corner_count,
    element_nodal_array,
    named_sets,
    with_edge_means,
    with_midsides,
)
from femfatigue.io.results.content import (
    TENSOR_LABELS,
    Array,
    MeshFile,
    ResultFormat,
    by_kind,
    cut_off,
)
from femfatigue.io.results.steps import Choose, Frame, FrameKind
from femfatigue.notes import Note, warning

_KINDS: dict[int, FrameKind] = {1: "buckling", 2: "mode", 3: "harmonic", 8: "mode"}  # by type of analysis
_UNITS = {
    "SI": ("m", "Pa"), "MKS": ("m", "Pa"), "MPA": ("mm", "MPa"), "uMKS": ("um", "MPa"),
    "U.S. Customary units (inches)": ("in", "psi"),
}  # fmt: skip
_SHELL_SECTION = 2
_HEADER_WORDS, _RESULT_FILE, _END = 100, 12, 114  # _END is the word that holds the file's length in words
_MATERIAL, _TYPE, _REAL, _SECTION, _NUMBER, _FIRST_NODE = 0, 1, 2, 3, 8, 10  # in an element's record


def read_rst(path: Path, choose: Choose) -> MeshFile:
    result = _opened(path)
    header, mesh = result._resultheader, result.mesh
    frames = [
        Frame(step, substep, time, _KINDS.get(header["kan"], "load"))
        for (step, substep, _), time in zip(
            header["ls_table"].tolist(), header["time_values"].tolist(), strict=True
        )
    ]
    if not frames:
        raise InputError("holds no solution. Check that the solver ran.")
    solution, nodes = Solution(result, choose(frames)), Numbering(mesh.nnum)
    records = _element_records(mesh)
    groups = list(_groups(result, records))
    cells = by_kind((group.kind, _cells(nodes, records, group)) for _, _, group in groups)
    cells, edges = add_missing_midsides(cells, len(nodes))
    rows = by_kind((group.kind, group.rows) for _, _, group in groups)
    points, arrays = with_edge_means(np.asarray(mesh.nodes, float), edges), []
    stress = by_kind(
        (group.kind, _stress(solution, records, element, options, group))
        for element, options, group in groups
    )
    if stress := {kind: each for kind, each in stress.items() if not np.isnan(each).all()}:
        arrays.append(element_nodal_array("stress", TENSOR_LABELS, len(points), cells, stress))
    movements = solution.movements(nodes, mesh.node_angles)
    if movements is not None:
        moved = with_edge_means(movements[:, 0], edges)
        arrays.append(Array("displacement", moved, ("X", "Y", "Z"), partial=bool(np.isnan(moved).any())))
    marks = by_kind((group.kind, np.full(len(group.rows), element in SHELLS)) for element, _, group in groups)
    sections = records[:, _SECTION if result._geometry_header["maxsec"] else _REAL]
    shells = [
        shell_results(
            group.kind,
            cells[group.kind][np.isin(rows[group.kind], group.rows)],
            records[group.rows, _NUMBER],
            sections[group.rows],
            _section_thickness(result, sections[group.rows]),
            solution.shell_values(records[group.rows, _NUMBER], 3 if options[7] == 2 else 2),
            points,
            np.zeros_like(points) if movements is None else movements[:, 1],
        )
        for element, options, group in groups
        if element in (181, 281)
    ]
    return MeshFile(
        format="Ansys",
        points=points,
        cells=cells,
        arrays=tuple(arrays),
        sets=named_sets(
            mesh.node_components,
            mesh.element_components,
            nodes,
            cells,
            {kind: records[each, _NUMBER] for kind, each in rows.items()},
        ),
        materials={kind: records[each, _MATERIAL] for kind, each in rows.items()},
        is_shell={kind: each for kind, each in marks.items() if each.any()},
        shells=tuple(shells),
        units=_UNITS.get(header["units"]),
        notes=tuple(_notes(result, solution, records, groups)),
    )


def _opened(path: Path) -> Any:
    words = np.fromfile(path, "<u4", _END + 1)
    if len(words) < 3 or (words[0], words[2]) != (_HEADER_WORDS, _RESULT_FILE):
        raise InputError("is not an Ansys result file. Name the solver's file.rst.")
    if len(words) <= _END or (words[_END - 9] == _RESULT_FILE and 4 * int(words[_END]) > path.stat().st_size):
        raise cut_off("it is shorter than its header says")
    from ansys.mapdl.reader.rst import Result

    try:
        result = Result(path, parse_vtk=False)
    except RuntimeError as error:
        if "FCOMP" not in str(error):
            raise
        raise InputError(
            "is compressed in a way that is not supported. Solve again with /FCOMP,RST,0."
        ) from None
    header = result._resultheader
    if header["Glbnnod"] not in (0, header["nnod"]):
        raise InputError(
            "is one part of a distributed solution. Name the combined file, or make it with COMBINE."
        )
    if header["nSector"] > 1:
        raise InputError("is a sector of a cyclic model, which is not supported. Solve the whole model.")
    return result


def _element_records(mesh: Any) -> Ints:
    """One row for each element, filled up with zeros."""
    starts, sizes = mesh._elem_off[:-1], np.diff(mesh._elem_off)
    records = np.zeros((len(starts), _FIRST_NODE + 20), np.int32)
    for column in range(records.shape[1]):
        records[sizes > column, column] = mesh._elem[starts[sizes > column] + column]
    return records


def _groups(result: Any, records: Ints) -> Iterator[tuple[int, Ints, Group]]:
    """With each, the number of its element, such as 186, and its KEYOPTs."""
    table = result._element_table
    for reference, element in table["ekey"].tolist():
        if element in SHAPES:
            options = table["keyopts"][reference]
            family, count = ("triangle", 6) if element == 183 and options[0] == 1 else SHAPES[element]
            rows = np.flatnonzero(records[:, _TYPE] == reference)
            for group in groups_of(family, rows, records[rows, _FIRST_NODE : _FIRST_NODE + count]):
                yield element, options, group


def _cells(nodes: Numbering, records: Ints, group: Group) -> Ints:
    numbers = records[group.rows[:, None], _FIRST_NODE + np.array(group.columns)]
    cells = np.full(numbers.shape, -1)
    cells[numbers > 0] = nodes.rows(numbers[numbers > 0])
    return cells


def _is_layered(element: int, options: Ints) -> bool:
    return bool(element == 190 or (element in (185, 186) and options[2] == 1))


def _stress(solution: Solution, records: Ints, element: int, options: Ints, group: Group) -> Floats:
    if element in SHELLS:
        return np.full((len(group.rows), len(group.columns), 6), np.nan)
    values = solution.solid_stress(
        records[group.rows, _NUMBER], group.corners, is_layered=_is_layered(element, options)
    )
    return with_midsides(group.kind, values[:, group.columns[: corner_count(group.kind)]])


def _section_thickness(result: Any, sections: Ints) -> Floats:
    known = result.section_data if result._geometry_header["maxsec"] else {}
    table = {number: data[3] for number, data in known.items() if len(data) > 3 and data[0] == _SHELL_SECTION}
    return np.array([table.get(number, np.nan) for number in sections.tolist()], float)


def _notes(
    result: Any, solution: Solution, records: Ints, groups: list[tuple[int, Ints, Group]]
) -> Iterator[Note]:
    elements = dict(result._element_table["ekey"].tolist())
    counts = Counter(elements.get(reference, 0) for reference in records[:, _TYPE].tolist())
    if others := [
        f"{count:,} of type {each}"
        for each, count in counts.items()
        if each not in {*SHAPES, *WITHOUT_STRESS}
    ]:
        yield warning(
            "elements-left-out", f"These elements are not read, and were left out: {', '.join(others)}."
        )
    if solution.is_copied:
        text = "Its nodes have the stresses of the integration points, so peaks are too low. Use ERESX,YES."
        yield warning("stress-not-extrapolated", text)
    if any(element != 190 and _is_layered(element, options) for element, options, _ in groups):
        yield warning(
            "layered-solids", "Of layered solids, only the stresses of the two outer faces are read."
        )


FORMAT = ResultFormat(title="Ansys", endings=(".rst",), read=read_rst, extra="ansys", isolated=True)
