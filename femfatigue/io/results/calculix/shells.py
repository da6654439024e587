"""Which cells of a .frd file are shells. CalculiX writes each shell as one layer of wedges or hexahedra."""

from collections.abc import Mapping

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.io.results.calculix.deck import Deck
from femfatigue.io.results.content import MeshFile

# The nodes of the first face, and those across the thickness from them.
_FACES = {
    "hexahedron": ([0, 1, 2, 3], [4, 5, 6, 7]),
    "hexahedron20": ([0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
    "wedge": ([0, 1, 2], [3, 4, 5]),
    "wedge15": ([0, 1, 2, 6, 7, 8], [3, 4, 5, 9, 10, 11]),
}
_SHELL_TYPES = r"S\d|M3D|US\d"
_ROUNDING = 1e-4


def shell_marks(
    file: MeshFile, deck: Deck, node_numbers: Ints, numbers: Mapping[str, Ints]
) -> dict[str, Bools]:
    """By the deck's types of elements or, for cells that it does not name, by their nodes."""
    stress = next((np.asarray(array.values) for array in file.arrays if array.name == "STRESS"), None)
    shells, known, marks = deck.elements(_SHELL_TYPES), deck.elements(""), {}
    for kind, cells in file.cells.items():
        marks[kind] = np.isin(numbers[kind], shells)
        if kind in _FACES:
            bottom, top = (cells[:, face] for face in _FACES[kind])
            found = _is_expanded(node_numbers, bottom, top) & ~np.isin(numbers[kind], known)
            if found.any() and not _is_plane_model(file.points, stress, bottom[found], top[found]):
                marks[kind] |= found
    return {kind: each for kind, each in marks.items() if each.any()}


def _is_expanded(node_numbers: Ints, bottom: Ints, top: Ints) -> Bools:
    """Each node of a shell becomes three with consecutive numbers, and most middle ones are not written."""
    found = (node_numbers[top] == node_numbers[bottom] + 2).all(axis=1)
    found[found] = ~np.isin(node_numbers[bottom[found, -3:]] + 1, node_numbers).any(axis=1)
    return np.asarray(found)


def _is_plane_model(points: Floats, stress: Floats | None, bottom: Ints, top: Ints) -> bool:
    """Plane and axisymmetric elements can be expanded too. They mirror about z = 0, and have no bending."""
    if np.abs(points[top] - points[bottom] * [1, 1, -1]).max() > _ROUNDING * np.abs(points[top]).max():
        return False
    if stress is None:
        return False
    upper, lower = (np.nan_to_num(stress[nodes][..., [0, 1, 3]]) for nodes in (top, bottom))
    return bool(np.abs(upper - lower).max() <= _ROUNDING * np.abs(upper).max())
