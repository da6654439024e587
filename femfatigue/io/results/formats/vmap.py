"""VMAP files, which Abaqus, Ansys, Marc and other solvers can export."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.io.results.cells import Numbering, element_nodal_array, lacks_cells, named_sets
from femfatigue.io.results.content import (
    Array,
    MeshFile,
    ResultFormat,
    as_rows,
    by_kind,
    cell_dimension,
    cell_kind,
)
from femfatigue.io.results.gauss_points import extrapolation, natural_nodes
from femfatigue.io.results.hdf5 import open_hdf5, text_of
from femfatigue.io.results.pieces import side_by_side
from femfatigue.io.results.steps import Choose, Frame, FrameKind

_AT_NODES, _IN_CELLS, _AT_POINTS, _AT_OWN_NODES = 2, 3, 4, 6
_FAMILIES = {
    (3, 4): "tetra", (3, 10): "tetra", (3, 5): "pyramid", (3, 13): "pyramid", (3, 6): "wedge",
    (3, 15): "wedge", (3, 8): "hexahedron", (3, 20): "hexahedron", (3, 27): "hexahedron",
    (2, 3): "triangle", (2, 6): "triangle", (2, 4): "quad", (2, 8): "quad", (2, 9): "quad",
}  # fmt: skip
_WITH_KNOWN_AXES = (
    "quad",
    "quad8",
    "hexahedron",
    "hexahedron20",
    "triangle",
    "triangle6",
    "tetra",
    "tetra10",
)
_KINDS: dict[str, FrameKind] = {
    "buckl": "buckling",
    "harmonic|steady.state.dyn": "harmonic",
    r"modal(?!.dyn)|eigen|\bmode\b|frequency": "mode",
}
_UNITS = {("m", "kg"): ("m", "Pa"), ("mm", "t"): ("mm", "MPa")}
_RECTANGULAR = 2


@dataclass(frozen=True)
class _Type:
    """`points` are the natural coordinates of its integration points."""

    kind: str
    is_shell: bool
    points: Floats


@dataclass(frozen=True)
class _Part:
    """`types` and `rows` are those of each element in the order of the file. A row is one of its kind."""

    mesh: MeshFile
    nodes: Numbering
    elements: Numbering
    types: Ints
    rows: Ints


def read_vmap(path: Path, choose: Choose) -> MeshFile:
    with open_hdf5(path, "VMAP", "VMAP") as file:
        root = file["VMAP"]
        types, states = _types(root["SYSTEM"]), _states(root.get("VARIABLES", {}))
        state = states[choose([frame for frame, _ in states])][1] if states else {}
        systems = {int(each["myIdentifier"]): each for each in _table(root["SYSTEM"], "COORDINATESYSTEM")}
        local = {
            number
            for number, each in systems.items()
            if each["myType"] != _RECTANGULAR or not np.allclose(each["myAxisVectors"], np.eye(3).ravel())
        }
        parts = []
        for name, geometry in root["GEOMETRY"].items():
            part = _part(geometry, types)
            own_axes = bool(
                local & set(np.unique(geometry["ELEMENTS/MYELEMENTS"]["myCoordinateSystem"]).tolist())
            )
            arrays = []
            for variable, group in state.get(name, {}).items():
                is_local = group.attrs.get("MYCOORDINATESYSTEM") in local or (
                    own_axes and group.attrs["MYLOCATION"] != _AT_NODES
                )
                fault = "is on local axes. Export it on the global ones." if is_local else None
                arrays += [replace(array, fault=fault) for array in _arrays(variable, group, part, types)]
            parts.append(replace(part.mesh, arrays=tuple(arrays)))
        symbols = tuple(text_of(each["myUnitSymbol"]) for each in _table(root["SYSTEM"], "UNITSYSTEM")[:2])
    return replace(
        side_by_side(parts), units=next((units for key, units in _UNITS.items() if key == symbols), None)
    )


def _table(group: Any, name: str) -> Any:
    return group[name][()].ravel() if name in group else []


def _types(system: Any) -> dict[int, _Type]:
    rules = {int(each["myIdentifier"]): each for each in _table(system, "INTEGRATIONTYPES")}
    types = {}
    for each in _table(system, "ELEMENTTYPES"):
        name, count = text_of(each["myTypeName"]).upper(), int(each["myNumberOfNodes"])
        dimension = (
            2
            if re.search("TRI|QUAD_", name)
            else 1
            if re.search("LINE_|POINT", name)
            else int(each["myDimension"])
        )
        kind = cell_kind(_FAMILIES.get((dimension, count), "line" if dimension < 2 else name), count)
        rule = rules.get(int(each["myIntegrationType"]))
        size = 0 if rule is None else int(rule["myNumberOfPoints"])
        points = (
            np.asarray(rule["myAbscissas"], float).reshape(size, -1)
            if rule is not None and size > 0
            else np.empty((0, 3))
        )
        is_shell = dimension == 2 and bool(
            re.search(r"(?i)shell|: (S\d|STRI|M3D)", text_of(each["myTypeDescription"]))
        )
        types[int(each["myIdentifier"])] = _Type(kind, is_shell, points)
    return types


def _states(variables: Any) -> list[tuple[Frame, Any]]:
    """A step is a run of states with one name and rising increments."""
    found: list[tuple[Frame, Any]] = []
    last_name = None
    for key in sorted(variables, key=lambda key: int(re.sub(r"\D", "", key) or 0)):
        state = variables[key]
        if not any(len(part) for part in state.values()):
            continue
        name, increment = (
            text_of(state.attrs.get("MYSTATENAME", b"")),
            max(int(state.attrs.get("MYSTATEINCREMENT", 1)), 0),
        )
        last = found[-1][0] if found else Frame(0)
        kind: FrameKind = next(
            (kind for words, kind in _KINDS.items() if re.search(words, name.lower())), "load"
        )
        time = float(state.attrs["MYTOTALTIME"]) if kind == "load" and "MYTOTALTIME" in state.attrs else None
        found.append(
            (
                Frame(last.step + (name != last_name or increment <= last.increment), increment, time, kind),
                state,
            )
        )
        last_name = name
    return found


def _part(geometry: Any, types: Mapping[int, _Type]) -> _Part:
    nodes, table = (
        Numbering(geometry["POINTS/MYIDENTIFIERS"][()].ravel()),
        _table(geometry, "ELEMENTS/MYELEMENTS"),
    )
    codes = table["myElementType"]
    members = by_kind((types[code].kind, np.flatnonzero(codes == code)) for code in np.unique(codes).tolist())
    rows = np.empty(len(table), np.int64)
    for each in members.values():
        rows[each] = np.arange(len(each))
    cells = {kind: nodes.rows(np.vstack(table["myConnectivity"][each])) for kind, each in members.items()}
    sets: tuple[dict[str, Ints], dict[str, Ints]] = ({}, {})
    for group in geometry.get("GEOMETRYSETS", {}).values():
        if group.attrs["MYSETTYPE"] in (0, 1) and group["MYGEOMETRYSETDATA"].size:
            data = group["MYGEOMETRYSETDATA"][()]
            sets[group.attrs["MYSETTYPE"]][text_of(group.attrs["MYSETNAME"])] = data.reshape(len(data), -1)[
                :, 0
            ]
    shells = [code for code, each in types.items() if each.is_shell]
    points = as_rows(geometry["POINTS/MYCOORDINATES"][()])
    mesh = MeshFile(
        format="VMAP",
        points=np.pad(points, ((0, 0), (0, 3 - points.shape[1]))),
        cells=cells,
        sets=named_sets(
            *sets, nodes, cells, {kind: table["myIdentifier"][each] for kind, each in members.items()}
        ),
        materials={kind: table["myMaterialType"][each] for kind, each in members.items()},
        is_shell={kind: np.isin(codes[each], shells) for kind, each in members.items()},
    )
    return _Part(mesh, nodes, Numbering(table["myIdentifier"], "elements"), codes, rows)


def _arrays(name: str, group: Any, part: _Part, types: Mapping[int, _Type]) -> Iterator[Array]:
    """The values of each element follow each other, in the order of its nodes or its integration points."""
    place, cells = int(group.attrs["MYLOCATION"]), part.mesh.cells
    if place not in (_AT_NODES, _IN_CELLS, _AT_POINTS, _AT_OWN_NODES) or not group["MYVALUES"].size:
        return
    values, numbers = as_rows(group["MYVALUES"][()]), _table(group, "MYGEOMETRYIDS")
    if place == _AT_NODES:
        yield Array(
            name,
            part.nodes.spread(numbers, values) if len(numbers) else values,
            partial=len(values) < len(part.nodes),
        )
        return
    listed = part.elements.rows(numbers) if len(numbers) else np.arange(len(part.elements))
    codes = part.types[listed]
    sizes = {
        code: {
            _IN_CELLS: 1,
            _AT_POINTS: len(types[code].points),
            _AT_OWN_NODES: cells[types[code].kind].shape[1],
        }[place]
        for code in np.unique(codes).tolist()
    }
    counts = np.select([codes == code for code in sizes], list(sizes.values()))
    if counts.sum() != len(values) or not counts.all():
        fault = (
            "does not have one value at each node or integration point, as in layers. Export it at the nodes."
        )
        yield Array(name, np.broadcast_to(np.nan, (len(part.nodes), values.shape[1])), fault=fault)
        return
    starts, highest = np.cumsum(counts) - counts, max(cell_dimension(types[code].kind) for code in sizes)
    own = [code for code in sizes if cell_dimension(types[code].kind) == highest]
    matrices = {
        code: _extrapolation(types[code]) if place == _AT_POINTS else np.eye(sizes[code]) for code in own
    }
    at_nodes = place != _IN_CELLS and all(each is not None for each in matrices.values())
    found: dict[str, Floats] = {}
    for code in own:
        block, kind, matrix = (
            values[starts[codes == code, None] + np.arange(sizes[code])],
            types[code].kind,
            matrices[code],
        )
        block = matrix @ block if at_nodes and matrix is not None else block.mean(axis=1)
        found.setdefault(kind, np.full((len(cells[kind]), *block.shape[1:]), np.nan))[
            part.rows[listed[codes == code]]
        ] = block
    if at_nodes:
        yield element_nodal_array(name, (), len(part.nodes), cells, found)
    else:
        yield Array(name, found, partial=lacks_cells(cells, found))


def _extrapolation(element: _Type) -> Floats | None:
    if element.kind not in _WITH_KNOWN_AXES:
        return None
    nodes = natural_nodes(element.kind)
    return (
        extrapolation(element.kind, nodes, element.points[:, : nodes.shape[1]])
        if element.points.shape[1] >= nodes.shape[1]
        else None
    )


FORMAT = ResultFormat(title="VMAP", endings=(".vmap", ".h5"), read=read_vmap)
