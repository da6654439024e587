"""Kirsch's (1898) exact stress round a hole in a plate under tension, on meshes and in files."""

import warnings
from collections.abc import Callable
from itertools import permutations, product
from pathlib import Path

import numpy as np

from femfatigue.arrays import COMPONENTS, Floats, Ints
from femfatigue.fem.elements import element_of

RADIUS, TENSION = 2.0, 100.0  # mm, MPa

_PATHS = [np.cumsum([[0, 0, 0], *np.eye(3)[list(order)]], axis=0) for order in permutations(range(3))]
_HALVES = ([[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]])
_SPLITS = {
    "triangle": _HALVES,
    "tetra": _PATHS,
    "wedge": [[[*corner, z] for z in (0, 1) for corner in half] for half in _HALVES],
}


def ligament_stress(distance: float) -> float:
    """The hoop stress at `distance` mm from the hole, across the tension."""
    ratio = RADIUS / (RADIUS + distance)
    return TENSION * (1 + ratio**2 / 2 + 3 * ratio**4 / 2)


def ligament_mean(length: float) -> float:
    """Its mean over `length` mm from the hole."""
    ratio = RADIUS / (RADIUS + length)
    return TENSION * (1 + RADIUS / length * (1 - ratio / 2 - ratio**3 / 2))


def kirsch_stress(points: Floats) -> Floats:
    """(n, 3, 3) in plane stress, for tension along y. It peaks at (±RADIUS, 0)."""
    angle, square = np.arctan2(points[:, 1], points[:, 0]), RADIUS**2 / (points[:, :2] ** 2).sum(axis=1)
    cos, sin = -np.cos(2 * angle), -np.sin(2 * angle)
    polar = np.zeros((len(points), 3, 3))
    polar[:, 0, 0] = 1 - square + (1 - 4 * square + 3 * square**2) * cos
    polar[:, 1, 1] = 1 + square - (1 + 3 * square**2) * cos
    polar[:, 0, 1] = polar[:, 1, 0] = -(1 + 2 * square - 3 * square**2) * sin
    turn = np.zeros(polar.shape)
    turn[:, 0, 0] = turn[:, 1, 1] = np.cos(angle)
    turn[:, 1, 0], turn[:, 0, 1], turn[:, 2, 2] = np.sin(angle), -np.sin(angle), 1
    return np.asarray(TENSION / 2 * turn @ polar @ turn.transpose(0, 2, 1))


def grid_cells(kind: str, counts: tuple[int, ...], place: Callable[[Floats], Floats]) -> tuple[Floats, Ints]:
    """The points and cells of a block of `counts` boxes, from shares of it that `place` maps."""
    cell = element_of(kind)
    linear = cell.linear
    pattern = linear.values(cell.nodes) @ np.array(_SPLITS.get(linear.kind, [linear.nodes]), dtype=float)
    boxes = np.array(list(product(*map(range, counts[: cell.dimension]))))
    shares = (boxes[:, None, None] + pattern).reshape(-1, cell.dimension) / counts[: cell.dimension]
    points, nodes = np.unique(np.round(place(shares), 9) + 0.0, axis=0, return_inverse=True)
    return points, nodes.reshape(-1, len(cell.nodes))


def holed_disc(kind: str, rings: int, sectors: int, turns: float = 1.0) -> tuple[Floats, Ints]:
    """Points (n, 3) and cells of a disc of four hole radii, 2 mm thick. It starts at the x axis."""

    def place(shares: Floats) -> Floats:
        radius, angle = RADIUS * 4 ** shares[:, 0], 2 * np.pi * turns * shares[:, 1]
        heights = 2 * shares[:, 2] - 1 if shares.shape[1] == 3 else 0 * angle
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), heights])

    return grid_cells(kind, (rings, sectors, 2), place)


def components(tensors: Floats, order: str = " ".join(COMPONENTS)) -> Floats:
    return np.column_stack([tensors[:, "xyz".index(name[0]), "xyz".index(name[1])] for name in order.split()])


def write_result(path: Path, points: Floats, kind: str, cells: Ints, tensors: Floats) -> None:
    """Write nodal `tensors` (n, 3, 3) as the field S, in the way that is usual in the path's format."""
    import meshio

    order = {
        ".xdmf": "xx xy xz yy yz zz",
        ".med": "xx yy zz xy xz yz",
        ".msh": "xx xy xz yx yy yz zx zy zz",
    }.get(path.suffix, "xx yy zz xy yz zx")
    values = components(tensors, order)
    by_component = {f"S_{name}": column for name, column in zip(order.split(), values.T, strict=True)}
    mesh = meshio.Mesh(
        points, [(kind, cells)], point_data=by_component if path.suffix == ".e" else {"S": values}
    )
    if path.suffix == ".frd":
        import pyvista
        import pyvista_frd

        with warnings.catch_warnings(action="ignore"):  # it calls a part of pyvista that is being renamed
            pyvista_frd.write(path, pyvista.from_meshio(mesh))
    else:
        meshio.write(path, mesh, file_format="gmsh" if path.suffix == ".msh" else None)
