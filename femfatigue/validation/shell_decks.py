"""CalculiX decks of plates that are welded together, for validation, tests, examples and benchmarks."""

import subprocess
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, product
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from femfatigue.arrays import Floats

Surface: TypeAlias = Callable[[float, float], Sequence[float]]
Where: TypeAlias = Callable[[Any, Any, Any], Any]
"""From the coordinates x, y and z of all nodes to those that are meant."""

OUTPUT = "*EL FILE\nS, NOE\n*EL PRINT, ELSET=EALL, GLOBAL=YES\nS"
_CORNERS = ((0, 0), (1, 0), (1, 1), (0, 1))


def steps_between(start: float, end: float, size: float) -> Floats:
    return np.linspace(start, end, max(1, round(abs(end - start) / size)) + 1)


@dataclass
class Plates:
    """Patches share the nodes that coincide. `jitter` moves their inner corners by a share of an element."""

    element: str = "S8R"
    jitter: float = 0.0
    numbers: dict[tuple[float, ...], int] = field(default_factory=dict)
    points: list[Sequence[float]] = field(default_factory=list)
    cells: dict[str, list[list[int]]] = field(default_factory=dict)
    thickness: dict[str, float] = field(default_factory=dict)

    def add(self, name: str, thickness: float, surface: Surface, us: Any, vs: Any) -> None:
        """A patch of `surface(u, v)`, whose normal is that of u × v."""
        grid = np.stack(np.meshgrid(us, vs, indexing="ij"), axis=-1).astype(float)
        shifts = np.random.default_rng(len(self.points)).uniform(-self.jitter, self.jitter, grid.shape)
        shifts[:, [0, -1]] = shifts[[0, -1]] = 0
        grid += shifts * [np.abs(np.diff(us)).min(), np.abs(np.diff(vs)).min()]
        rows, self.thickness[name] = grid.tolist(), thickness
        for i, j in product(range(len(us) - 1), range(len(vs) - 1)):
            a, b, c, d = (rows[i + u][j + v] for u, v in _CORNERS)
            for corners in ([a, b, c], [a, c, d]) if self.element[1] in "36" else ([a, b, c, d],):
                middles = [[(p[0] + q[0]) / 2, (p[1] + q[1]) / 2] for p, q in pairwise([*corners, a])]
                places = corners + middles * (self.element[1] in "68")
                self.cells.setdefault(name, []).append([self._node(surface(*each)) for each in places])

    def _node(self, point: Sequence[float]) -> int:
        key = tuple(round(each + 1e-7, 4) for each in point)
        if key not in self.numbers:
            self.points.append(point)
            self.numbers[key] = len(self.points)
        return self.numbers[key]

    def nodes(self, where: Where) -> list[int]:
        return [int(each) + 1 for each in np.flatnonzero(where(*np.round(self.points, 6).T))]

    def fixed(self, where: Where, first: int, last: int) -> str:
        return "\n".join(["*BOUNDARY", *(f"{node}, {first}, {last}" for node in self.nodes(where))])

    def edge_load(self, where: Where, force: Any, turn: Floats | None = None) -> str:
        """The nodal forces of a `force` per length on these edges: a vector, or a function of x, y and z."""
        chosen, shares = set(self.nodes(where)), dict[int, float]()
        for nodes in {
            tuple(sorted(edge[:2]) + edge[2:]) for edge in self._edges() if chosen.issuperset(edge)
        }:
            start, end, *middle = (np.array(self.points[node - 1]) for node in nodes)
            length = chord = float(np.linalg.norm(end - start))
            if middle:  # Huygens's length of an arc
                length = (8 * float(np.linalg.norm(middle[0] - start)) - chord) / 3
            for node, share in zip(nodes, (1 / 6, 1 / 6, 2 / 3) if middle else (0.5, 0.5), strict=True):
                shares[node] = shares.get(node, 0.0) + share * length
        lines = ["*CLOAD"]
        for node, share in shares.items():
            vector = share * np.array(
                force(*self.points[node - 1]) if callable(force) else force, dtype=float
            )
            turned = vector if turn is None else turn @ vector
            lines += [f"{node}, {axis}, {size:.10g}" for axis, size in enumerate(turned, start=1) if size]
        return "\n".join(lines)

    def _edges(self) -> Iterator[list[int]]:
        corners = 3 if self.element[1] in "36" else 4
        for cell in (cell for cells in self.cells.values() for cell in cells):
            for side in range(corners):
                yield [cell[side], cell[(side + 1) % corners], *cell[corners + side :][:1]]

    def deck(
        self,
        supports: str,
        steps: Sequence[str],
        *,
        poissons_ratio: float = 0.3,
        sets: Mapping[str, Where] | None = None,
        place: Callable[[Floats], Floats] = lambda points: points,
        output: str = OUTPUT,
    ) -> str:
        """Each step has only its own loads. `place` moves the nodes."""
        points = place(np.array(self.points, dtype=float)).tolist()
        lines = [
            "*NODE, NSET=NALL",
            *(f"{n}, {x:.11g}, {y:.11g}, {z:.11g}" for n, (x, y, z) in enumerate(points, 1)),
        ]
        count = 1
        for name, cells in self.cells.items():
            lines.append(f"*ELEMENT, TYPE={self.element}, ELSET={name}")
            lines += [",".join(map(str, [number, *cell])) for number, cell in enumerate(cells, start=count)]
            count += len(cells)
        lines += ["*ELSET, ELSET=EALL, GENERATE", f"1, {count - 1}"]
        for name, where in (sets or {}).items():
            lines += [f"*NSET, NSET={name}", *map(str, self.nodes(where))]
        lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", f"210000, {poissons_ratio}", "*DENSITY", "7.85e-9"]
        lines += [
            f"*SHELL SECTION, ELSET={name}, MATERIAL=STEEL\n{t:g}" for name, t in self.thickness.items()
        ]
        lines.append(supports)
        lines += [
            f"*STEP\n*STATIC\n*CLOAD, OP=NEW\n*DLOAD, OP=NEW\n{each}\n{output}\n*END STEP" for each in steps
        ]
        return "\n".join(lines) + "\n"


def solve(deck: str, folder: Path, name: str = "job") -> Path:
    """Run ccx, and give the path of the .frd file."""
    (folder / f"{name}.inp").write_text(deck)
    done = subprocess.run(["ccx", name], cwd=folder, capture_output=True, text=True, check=False)
    if "Job finished" not in done.stdout:
        raise RuntimeError(f"ccx failed: {done.stdout[-500:]}")
    return folder / f"{name}.frd"


def tee(size: float, element: str = "S8R", base: float = 10, upright: float = 8, jitter: float = 0) -> Plates:
    """An upright of 100 × 100 mm on a base of 200 × 100 mm. x runs across the weld, y along it, and z up."""
    plates, steps = Plates(element, jitter), steps_between(0, 100, size)
    plates.add("BASE", base, lambda u, v: (u - 100, v, 0), steps, steps)
    plates.add("BASE", base, lambda u, v: (u, v, 0), steps, steps)
    plates.add("UPRIGHT", upright, lambda u, v: (0, u, v), steps, steps)
    return plates


def tee_deck(plates: Plates, **options: Any) -> str:
    """The base is simply supported, with ν = 0. The steps are 20 N/mm up and 10 N/mm across on the top edge
    of the upright, and 1 MPa up on the base."""
    supports = [plates.fixed(lambda x, y, z: x == -100, 1, 3), plates.fixed(lambda x, y, z: x == 100, 3, 3)]
    loads = [plates.edge_load(lambda x, y, z: z == 100, force) for force in ((0, 0, 20), (10, 0, 0))]
    return plates.deck("\n".join(supports), [*loads, "*DLOAD\nBASE, P, 1"], poissons_ratio=0, **options)


def tube_deck(size: float, element: str = "S8R") -> str:
    """A tube of radius 50 and wall 5 on a ring plate, under 10 kN, and 1 kN·m as torque and as bending."""
    plates, radius = Plates(element), 50
    angles = np.linspace(0, 2 * np.pi, 4 * max(2, round(np.pi * radius / 2 / size)) + 1)
    for radii in (steps_between(25, 50, size), steps_between(50, 100, size)):
        plates.add("PLATE", 10, lambda r, a: (r * np.cos(a), r * np.sin(a), 0), radii, angles)
    plates.add(
        "TUBE", 5, lambda a, z: (50 * np.cos(a), 50 * np.sin(a), z), angles, steps_between(0, 100, size)
    )
    round_it = 2 * np.pi * radius
    forces = (
        (0, 0, 1e4 / round_it),
        lambda x, y, z: np.array([-y, x, 0]) * 1e6 / radius**2 / round_it,
        lambda x, y, z: (0, 0, 2e6 * x / radius**2 / round_it),
    )
    loads = [plates.edge_load(lambda x, y, z: z == 100, force) for force in forces]
    return plates.deck(plates.fixed(lambda x, y, z: np.hypot(x, y) > 99.999, 1, 3), loads)
