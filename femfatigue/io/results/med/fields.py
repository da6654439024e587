"""The fields of a MED file, version 3 or 4.

A field's values are stored one component after another; inside each, one cell after another; and inside each
cell, its points. A profile lists the nodes or cells that have values, from 1.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.io.results.cells import element_nodal_array
from femfatigue.io.results.content import (
    CORNERS,
    Array,
    cell_dimension,
    cell_family,
    damaged,
    highest_dimension,
)
from femfatigue.io.results.gauss_points import extrapolation, integration_point_array
from femfatigue.io.results.hdf5 import text_of

KINDS = {
    "PO1": "vertex", "SE2": "line", "SE3": "line3", "SE4": "line4", "TR3": "triangle", "TR6": "triangle6",
    "TR7": "triangle7", "QU4": "quad", "QU8": "quad8", "QU9": "quad9", "TE4": "tetra", "T10": "tetra10",
    "HE8": "hexahedron", "H20": "hexahedron20", "H27": "hexahedron27", "PY5": "pyramid", "P13": "pyramid13",
    "PE6": "wedge", "P15": "wedge15", "P18": "wedge18",
}  # fmt: skip
_LABEL_WIDTH = 16
_SUB_POINTS = re.compile(r"(\d+)_*ASTER_SP")  # Code_Aster's points through a shell's thickness


def labels_of(field: Any) -> tuple[str, ...]:
    text = text_of(field.attrs.get("NOM", b""))
    labels = tuple(text[start : start + _LABEL_WIDTH].strip() for start in range(0, len(text), _LABEL_WIDTH))
    return labels if all(labels) and len(labels) == field.attrs["NCO"] else ()


@dataclass(frozen=True)
class Part:
    """`values` (nodes or cells of one kind, points, components) are NaN outside the field's profiles."""

    values: Floats
    at_nodes: bool
    rule: str

    @property
    def sub_points(self) -> int:
        match = _SUB_POINTS.search(self.rule)
        return int(match[1]) if match else 1


@dataclass(frozen=True)
class FieldReader:
    """meshio, unlike MED's own library, writes the points of a cell slowest: its files are `transposed`."""

    file: Any
    node_count: int
    cells: Mapping[str, Ints]
    transposed: bool

    def parts(self, step: Any) -> dict[str, Part]:
        """By kind of cell, or under "" for the nodes."""
        found = {}
        for support, group in step.items():
            entity, _, code = support.partition(".")
            kind = KINDS.get(code, code)
            if support == "NOE" or kind in self.cells:
                found[kind] = self._part(group, len(self.cells[kind]) if kind else self.node_count, entity)
        return found

    def _part(self, group: Any, count: int, entity: str) -> Part:
        width, pieces, rule = int(group.parent.parent.attrs["NCO"]), [], ""
        for name, profile in group.items():
            rows = self.file["PROFILS"][name]["PFL"][()] - 1 if name in self.file.get("PROFILS", ()) else None
            size, numbers = count if rows is None else len(rows), np.asarray(profile["CO"][()], float)
            if numbers.size != width * size * int(profile.attrs.get("NGA", 1)):
                raise damaged(
                    f"the field {group.parent.parent.name.rpartition('/')[2]} does not fit its mesh"
                )
            if self.transposed:
                pieces.append((rows, numbers.reshape(width, -1, size).T))
            else:
                pieces.append((rows, numbers.reshape(width, size, -1).transpose(1, 2, 0)))
            rule = text_of(profile.attrs.get("GAU", group.attrs.get("GAU", b"")))
        if len({piece.shape[1] for _, piece in pieces}) > 1:  # cells of one kind with different rules
            pieces, rule = [(rows, piece.mean(axis=1, keepdims=True)) for rows, piece in pieces], ""
        if pieces[0][0] is None:
            return Part(pieces[0][1], entity == "NOE", rule)
        values = np.full((count, *pieces[0][1].shape[1:]), np.nan)
        for rows, piece in pieces:
            values[rows] = piece
        return Part(values, entity == "NOE", rule)

    def arrays(self, name: str, step: Any) -> Iterator[Array]:
        labels, parts = labels_of(step.parent), self.parts(step)
        if on_nodes := parts.pop("", None):
            has_profile = any(each in self.file.get("PROFILS", ()) for each in step["NOE"])
            yield Array(name, np.ascontiguousarray(on_nodes.values[:, 0]), labels, partial=has_profile)
        if not parts:
            return
        highest = highest_dimension(parts)
        parts = {kind: part for kind, part in parts.items() if cell_dimension(kind) == highest}
        values = {kind: part.values for kind, part in parts.items()}
        if all(
            part.at_nodes and part.values.shape[1] == self.cells[kind].shape[1]
            for kind, part in parts.items()
        ):
            yield element_nodal_array(name, labels, self.node_count, self.cells, values)
        else:
            matrices = {kind: self._extrapolation(kind, part) for kind, part in parts.items()}
            yield integration_point_array(name, labels, self.node_count, self.cells, values, matrices)

    def _extrapolation(self, kind: str, part: Part) -> Floats | None:
        """The file gives each rule with the natural coordinates of the nodes and of the points."""
        rule = self.file.get("GAUSS", {}).get(part.rule) if part.rule else None
        if rule is None or part.sub_points > 1 or cell_family(kind) not in CORNERS:
            return None
        nodes = rule["COO"][()].reshape(-1, self.cells[kind].shape[1]).T
        return extrapolation(kind, nodes, rule["GAU"][()].reshape(-1, part.values.shape[1]).T)
