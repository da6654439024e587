"""A .frd file of shells, which CalculiX writes as the solids that it has expanded them into."""

import mmap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.results.calculix.records import element_rows, index_of, nodal_values
from femfatigue.io.results.calculix.shell_deck import SHELL_NODES, ShellDeck
from femfatigue.io.results.cells import Numbering
from femfatigue.io.results.content import by_kind

# By the shell's number of nodes: its own kind, that of its solid, and the solid's top and bottom nodes.
_SOLIDS = {
    3: ("triangle", "wedge", [3, 4, 5], [0, 1, 2]),
    4: ("quad", "hexahedron", [4, 5, 6, 7], [0, 1, 2, 3]),
    6: ("triangle6", "wedge15", [3, 4, 5, 12, 13, 14], [0, 1, 2, 6, 7, 8]),
    8: ("quad8", "hexahedron20", [4, 5, 6, 7, 16, 17, 18, 19], [0, 1, 2, 3, 8, 9, 10, 11]),
}
_DIGITS = 6
_SHAPES = (2, 4)  # the types of analysis that give modes and buckling shapes


class Expanded:
    """`faces` (shells, 8, 2) has the points on the top and the bottom face at each node of the deck's shells.

    It is −1 where a shell has no such node. `times` has the total time at the last result of each step.
    """

    def __init__(self, path: Path, deck: ShellDeck) -> None:
        self.path = path
        with self._opened() as data:
            index = index_of(data)
            if not (index.nodes and index.elements):
                raise InputError(
                    "holds no mesh. Add `*EL FILE` and a line `S` to the steps, and solve again."
                )
            parts = [nodal_values(data, each, 3) for each in index.nodes]
            rows = by_kind(item for each in index.elements for item in element_rows(data, each).items())
        self._nodes = Numbering(np.concatenate([numbers for numbers, _ in parts]))
        self.points: Floats = np.concatenate([points for _, points in parts])
        self.times = {
            block.counters[1]: block.value for block in index.blocks if block.analysis not in _SHAPES
        }
        self._stresses = {
            block.counters[1]: block.span
            for block in index.blocks
            if block.name == "STRESS" and block.value == self.times.get(block.counters[1])
        }
        self.faces = self._face_points(deck, rows)

    @contextmanager
    def _opened(self) -> Iterator[mmap.mmap]:
        if not self.path.stat().st_size:
            raise InputError("is empty. Let the solver finish, or copy it again.")
        with self.path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
            yield data

    def _face_points(self, deck: ShellDeck, rows: dict[str, Ints]) -> Ints:
        faces, none = np.full((len(deck.numbers), 8, 2), -1), np.zeros((0, 1), int)
        for name in np.unique(deck.types).tolist():
            flat, solid, top, bottom = _SOLIDS[SHELL_NODES[name]]
            numbers, cells = deck.numbers[deck.types == name], rows.get(solid, none)
            if np.isin(numbers, rows.get(flat, none)[:, 0]).any():
                raise InputError(
                    "was written with OUTPUT=2D, which drops the bending stresses. Write OUTPUT=3D on the "
                    "*NODE FILE and *EL FILE cards, or leave OUTPUT out, and solve again."
                )
            if len(absent := np.setdiff1d(numbers, cells[:, 0])):
                raise InputError(
                    f"lacks the {name} element {absent[0]} of the deck beside it. Solve it again."
                )
            nodes = cells[Numbering(cells[:, 0]).rows(numbers), 4:]
            faces[deck.types == name, : len(top)] = self._nodes.rows(nodes[:, np.transpose([top, bottom])])
        return faces

    @property
    def resolution(self) -> float:
        """The step in which the largest coordinates are written."""
        return float(10 ** (np.floor(np.log10(np.abs(self.points).max())) + 1 - _DIGITS))

    def stresses(self, steps: Sequence[int], points: Ints) -> Floats | None:
        """(steps, *points, 6) in VTK's order, averaged at each point; NaN where none was written."""
        if not set(steps) <= set(self._stresses):
            return None
        with self._opened() as data:
            found = (nodal_values(data, self._stresses[step], 6) for step in steps)
            return np.array([self._nodes.spread(*each)[points] for each in found])
