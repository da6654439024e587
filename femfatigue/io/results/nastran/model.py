"""The nodes, coordinate systems, elements and properties in an .op2 file (GEOM1, GEOM2 and EPT)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.results.axes import axes_from_zx, cylinder_axes, turned
from femfatigue.io.results.cells import UPRIGHT_EDGES_LAST, Numbering, add_missing_midsides, with_edge_means
from femfatigue.io.results.content import CORNERS, by_kind, cell_kind
from femfatigue.io.results.nastran.records import Tables, reals

_GRID, _PSHELL, _PSOLID = (4501, 45), (2302, 23), (2402, 24)
_BY_NODES = {(1801, 18): "R", (1701, 17): "C", (1901, 19): "S"}
_BY_POINTS = {(2101, 21): "R", (2001, 20): "C", (2201, 22): "S"}


@dataclass(frozen=True)
class _Card:
    """`widths` are its words in different versions. The others are places among them; nodes start at 2."""

    name: str
    family: str
    nodes: int
    widths: tuple[int, ...]
    thickness: int = 0
    is_relative: int = 0
    offset: int = 0


_ELEMENTS = {
    (5508, 55): _Card("CTETRA", "tetra", 10, (12,)),
    (4108, 41): _Card("CPENTA", "wedge", 15, (17,)),
    (7308, 73): _Card("CHEXA", "hexahedron", 20, (22,)),
    (17200, 172): _Card("CPYRAM", "pyramid", 13, (16, 15)),
    (2958, 51): _Card("CQUAD4", "quad", 4, (14, 15), 10, 9, 7),
    (8009, 80): _Card("CQUADR", "quad", 4, (14, 15), 10, 9, 7),
    (5959, 59): _Card("CTRIA3", "triangle", 3, (13, 14), 10, 9, 6),
    (9200, 92): _Card("CTRIAR", "triangle", 3, (13, 14), 10, 9, 6),
    (4701, 47): _Card("CQUAD8", "quad", 8, (17, 18, 16), 10, 16, 15),
    (4801, 48): _Card("CTRIA6", "triangle", 6, (14, 15, 13), 10, 13, 9),
}


@dataclass(frozen=True)
class System:
    """A rectangular (R), cylindrical (C) or spherical (S) coordinate system."""

    kind: str
    origin: Floats
    axes: Floats

    def to_basic(self, coordinates: Floats) -> Floats:
        first, second, third = coordinates.T
        if self.kind == "S":
            first, second, third = (
                first * np.sin(np.radians(second)),
                third,
                first * np.cos(np.radians(second)),
            )
        if self.kind != "R":
            first, second = first * np.cos(np.radians(second)), first * np.sin(np.radians(second))
        return np.asarray(self.origin + np.stack([first, second, third], axis=-1) @ self.axes)

    def axes_at(self, points: Floats) -> Floats:
        if self.kind == "R":
            return np.broadcast_to(self.axes, (*points.shape, 3))
        axes = cylinder_axes(self.origin, self.axes[2], points)
        if self.kind == "C":
            return axes
        radial, _, axial = np.moveaxis((axes @ (points - self.origin)[..., None])[..., 0], -1, 0)
        return turned(axes[..., [2, 0, 1], :], 2, np.degrees(np.arctan2(radial, axial)))


@dataclass(frozen=True)
class Model:
    """`points` end with the mid-side nodes that the elements leave out, which lie on `new_edges`.

    `output_systems` are those of the nodes' displacements. `thickness` and `offsets` are those of shells.
    """

    nodes: Numbering
    points: Floats
    new_edges: Ints
    systems: Mapping[int, System]
    output_systems: Ints
    cells: Mapping[str, Ints]
    numbers: Mapping[str, Ints]
    properties: Mapping[str, Ints]
    materials: Mapping[str, Ints]
    thickness: Mapping[str, Floats]
    offsets: Mapping[str, Floats]


def _rows(name: str, words: Ints, widths: tuple[int, ...], fits: Callable[[Ints], bool]) -> Ints:
    for width in widths:
        if len(words) % width == 0 and (words[::width] >= 0).all() and fits(words.reshape(-1, width)):
            return words.reshape(-1, width)
    raise InputError(
        f"its {name} cards are laid out in a way that is not supported. Write it with PARAM,POST,-1."
    )


def _is_increasing(rows: Ints) -> bool:
    return bool((np.diff(rows[:, 0]) > 0).all())


def read_model(tables: Tables) -> Model:
    geometry = list(tables.cards("GEOM1"))
    grids = [
        _rows("GRID", words, (8, 11), lambda rows: len(np.unique(rows[:, 0])) == len(rows))
        for key, words in geometry
        if key == _GRID
    ]
    if not grids:
        raise InputError("holds no mesh. Write it with PARAM,POST,-1 and PARAM,OGEOM,YES.")
    grid = np.vstack(grids)
    nodes = Numbering(grid[:, 0])
    if len(np.unique(grid[:, 0])) < len(grid):
        raise InputError("holds superelements whose nodes have the same numbers. Write one to each file.")
    local = reals(grid[:, 2:-3], 8 if grid.shape[1] == 11 else None)
    points, systems = _basic_points(geometry, nodes, local, grid[:, 1])
    sections = {key: words for key, words in tables.cards("EPT") if key in (_PSHELL, _PSOLID)}
    material_of, thickness_of = _properties(sections)
    blocks: list[tuple[Any, ...]] = [
        block
        for key, words in tables.cards("GEOM2")
        if key in _ELEMENTS
        for block in _blocks(_ELEMENTS[key], words, nodes, thickness_of)
    ]
    cells, numbers, properties, thickness, offsets = (
        by_kind((each[0], each[at]) for each in blocks) for at in range(1, 6)
    )
    cells, edges = add_missing_midsides(cells, len(points))
    materials = {kind: _looked_up(material_of, each, 0).astype(np.int64) for kind, each in properties.items()}
    return Model(
        nodes,
        with_edge_means(points, edges),
        edges,
        systems,
        grid[:, -3],
        cells,
        numbers,
        properties,
        materials,
        thickness,
        offsets,
    )


def _looked_up(table: Mapping[int, float], keys: Ints, default: float) -> Floats:
    distinct, places = np.unique(keys, return_inverse=True)
    return np.asarray(np.array([table.get(key, default) for key in distinct.tolist()], float)[places])


def _properties(sections: Mapping[tuple[int, int], Ints]) -> tuple[dict[int, float], dict[int, float]]:
    """The material of each property, and the thickness of each shell's."""
    materials, thickness = dict[int, float](), dict[int, float]()
    for key, words in sections.items():
        rows = _rows(
            "PSHELL" if key == _PSHELL else "PSOLID",
            words,
            (11, 12) if key == _PSHELL else (7, 8),
            _is_increasing,
        )
        materials |= dict(zip(rows[:, 0].tolist(), rows[:, 1].tolist(), strict=True))
        if key == _PSHELL:
            thickness = dict(zip(rows[:, 0].tolist(), reals(rows[:, 2]).tolist(), strict=True))
    return materials, thickness


def _blocks(
    card: _Card, words: Ints, nodes: Numbering, thickness_of: Mapping[int, float]
) -> list[tuple[Any, ...]]:
    """The linear and the quadratic elements: their kind, nodes, numbers, properties, thickness and offset."""
    corners = CORNERS[card.family]
    rows = _rows(
        card.name, words, card.widths, lambda each: bool(nodes.find(each[:, 2 : 2 + corners])[1].all())
    )
    numbers = rows[:, 2 : 2 + card.nodes]
    cells = np.full(numbers.shape, -1)
    cells[numbers > 0] = nodes.rows(numbers[numbers > 0])
    thickness = _looked_up(thickness_of, rows[:, 1], np.nan)
    offsets: Floats = np.zeros(len(rows))
    if card.thickness:
        own = reals(rows[:, card.thickness : card.thickness + corners])
        is_relative = (rows[:, card.is_relative : card.is_relative + 1] == 1).any(axis=1)
        own = own * np.where(is_relative, thickness, 1)[:, None]
        thickness, offsets = (
            np.where(own > 0, own, thickness[:, None]).mean(axis=1),
            reals(rows[:, card.offset]),
        )
    is_quadratic, blocks = (numbers[:, corners:] > 0).any(axis=1), []
    for count, chosen in ((corners, ~is_quadratic), (card.nodes, is_quadratic)):
        kind = cell_kind(card.family, count)
        own_cells = cells[chosen][:, UPRIGHT_EDGES_LAST.get(kind, slice(count))]
        ids = rows[chosen, :2].astype(np.int64)
        blocks.append((kind, own_cells, ids[:, 0], ids[:, 1], thickness[chosen], offsets[chosen]))
    return blocks


def _basic_points(
    geometry: list[tuple[tuple[int, int], Ints]], nodes: Numbering, local: Floats, of_nodes: Ints
) -> tuple[Floats, dict[int, System]]:
    """Systems rest on points in other systems, or on nodes. Each is worked out once those are known."""
    waiting: dict[int, tuple[str, list[int], Floats]] = {}
    for key, words in geometry:
        if key in _BY_POINTS:
            for row in _rows("CORD2", words, (13, 22), lambda rows: bool((rows[:, 2] == 2).all())):
                places = reals(row[4:], 8 if len(row) == 22 else None).reshape(3, 3)
                waiting[int(row[0])] = (_BY_POINTS[key], [int(row[3])] * 3, places)
        elif key in _BY_NODES:
            for row in words.reshape(-1, 6):
                rows = nodes.rows(row[3:])
                waiting[int(row[0])] = (_BY_NODES[key], of_nodes[rows].tolist(), local[rows])
    waiting.pop(0, None)
    systems = {0: System("R", np.zeros(3), np.eye(3))}
    while ready := [number for number, (_, bases, _) in waiting.items() if set(bases) <= systems.keys()]:
        for number in ready:
            kind, bases, places = waiting.pop(number)
            origin, on_z, in_xz = (
                systems[base].to_basic(place) for base, place in zip(bases, places, strict=True)
            )
            systems[number] = System(kind, origin, axes_from_zx(on_z - origin, in_xz - origin))
    points = np.empty_like(local)
    for number in np.unique(of_nodes).tolist():
        if number not in systems:
            raise InputError(
                f"its nodes use the coordinate system {number}, which is not a CORD1 or CORD2 in the file."
            )
        points[of_nodes == number] = systems[number].to_basic(local[of_nodes == number])
    return points, systems
