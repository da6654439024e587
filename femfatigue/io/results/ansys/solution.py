"""One solution of an .rst file, from the records that ansys-mapdl-reader unpacks.

The library's own averaging aborts on some files and leaves local axes unturned, so it is not used. The
records are described in Ansys's file fdresu.inc.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.io.results.axes import plane_to_global, to_global, turned, vectors_to_global
from femfatigue.io.results.cells import Numbering

_MISCELLANEOUS, _STRESS, _ANGLES = 0, 2, 9  # places in an element's table of records
_THICKNESS = 16  # among a shell's miscellaneous values, which start with N11 N22 N12 M11 M22 M12 Q13 Q23
_OLD_WIDTH = 11  # with the principal stresses, the intensity and the von Mises stress


def euler_axes(angles: Floats) -> Floats:
    """From the turns in degrees about z, then the new x, then the new y."""
    axes: Floats = np.broadcast_to(np.eye(3), (*angles.shape, 3))
    for place, about in enumerate((2, 0, 1)):
        axes = turned(axes, about, angles[..., place])
    return axes


@dataclass(frozen=True)
class ShellValues:
    """At four corners, on the global axes. `faces` are the two outer ones, in the order of the file."""

    faces: Floats
    thickness: Floats
    forces: Floats
    moments: Floats
    shears: Floats


class Solution:
    def __init__(self, result: Any, index: int) -> None:
        self._result, self._index = result, index
        self._header = result._result_solution_header(index)
        self._width = 6 if result._resultheader["rstsprs"] else _OLD_WIDTH
        self._order = Numbering(result._resultheader["eeqv"])
        self._start = int(result._resultheader["rpointers"][index]) + int(self._header["ptrESL"])
        self.is_copied = bool(self._header["ptrESL"] and not self._header["rxtrap"])
        self._pointers = result.read_record(self._start).view(np.int64) if self._header["ptrESL"] else None

    def movements(self, nodes: Numbering, angles: Floats | None) -> Floats | None:
        """(nodes, 2, 3): the displacement and the rotation. `angles` are those of the nodes' own axes."""
        freedoms = list(self._header["DOFS"][: self._header["numdof"]])
        if not self._header["ptrNSL"] or freedoms[:2] != [1, 2]:
            return None
        numbers, solved = self._result.nodal_solution(self._index, in_nodal_coord_sys=True)
        columns = [
            solved[:, freedoms.index(each)] if each in freedoms else 0 * solved[:, 0] for each in range(1, 7)
        ]
        values = nodes.spread(numbers, np.column_stack(columns)).reshape(-1, 2, 3)
        if angles is not None:
            rows = np.flatnonzero(angles.any(axis=1))
            values[rows] = vectors_to_global(values[rows], euler_axes(angles[rows])[:, None])
        return values

    def _records(self, number: int, *places: int) -> list[Floats]:
        """A pointer of -n stands for n zeros, and one of 0 for a record that was not written."""
        start = self._start + number
        table = self._result.read_record(start)
        return [
            self._result.read_record(start + at) if (at := int(table[place])) > 0 else np.zeros(-at)
            for place in places
        ]

    def _starts(self, numbers: Ints) -> list[tuple[int, int]]:
        if self._pointers is None:
            return []
        rows, is_known = self._order.find(numbers)
        starts = np.where(is_known, self._pointers[rows], 0)
        return [(row, start) for row, start in enumerate(starts.tolist()) if start]

    def solid_stress(self, numbers: Ints, corners: int, *, is_layered: bool) -> Floats:
        """(elements, corners, 6) on the global axes. Of layers, the lowest and the highest face are taken."""
        values, size = np.full((len(numbers), corners, 6), np.nan), corners * self._width
        angles = np.zeros((len(numbers), corners, 3))
        for row, start in self._starts(numbers):
            stress, turns = self._records(start, _STRESS, _ANGLES)
            if len(stress) >= size:
                points = stress[: len(stress) // size * size].reshape(-1, self._width)[:, :6]
                values[row] = np.vstack([points[:4], points[-4:]]) if is_layered else points[:corners]
            if len(turns) >= 3:
                angles[row] = turns[: 3 * corners].reshape(-1, 3) if len(turns) >= 3 * corners else turns[:3]
        rows = np.flatnonzero(angles.any(axis=(1, 2)))
        values[rows] = to_global(values[rows], euler_axes(angles[rows]))
        return values

    def shell_values(self, numbers: Ints, faces_in_layer: int) -> ShellValues:
        """Those of SHELL181 or SHELL281 elements. Each layer has its two faces, and perhaps its middle."""
        faces, angles = np.full((2, len(numbers), 4, 6), np.nan), np.zeros((len(numbers), 4, 3))
        sections, layer_angles = (
            np.full((len(numbers), _THICKNESS + 1), np.nan),
            np.zeros((2, len(numbers), 1)),
        )
        for row, start in self._starts(numbers):
            stress, turns, others = self._records(start, _STRESS, _ANGLES, _MISCELLANEOUS)
            if len(stress) and len(stress) % (faces_in_layer * 4 * self._width) == 0:
                layers = stress.reshape(-1, faces_in_layer, 4, self._width)[..., :6]
                faces[:, row] = layers[0, 0], layers[-1, 1]
            angles[row] = (
                turns[:12].reshape(4, 3) if len(turns) >= 12 else turns[:3] if len(turns) else np.nan
            )
            if len(turns) > 12:
                layer_angles[:, row, 0] = turns[12], turns[-1]
            if len(others) > _THICKNESS:
                sections[row] = others[: _THICKNESS + 1]
        axes = euler_axes(angles)
        return ShellValues(
            faces=to_global(faces, turned(axes, 2, layer_angles)),
            thickness=sections[:, _THICKNESS],
            forces=plane_to_global(sections[:, None, :3], axes),
            moments=plane_to_global(sections[:, None, 3:6], axes),
            shears=vectors_to_global(sections[:, None, 6:8], axes),
        )
