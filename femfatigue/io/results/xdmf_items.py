"""The parts of an XDMF file: its includes, arrays, points and cells."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.results.content import CORNERS, cell_kind, cut_off, damaged, xml_root
from femfatigue.io.results.hdf5 import open_hdf5

_FAMILIES = {
    "polyv": "vertex", "polyl": "line", "edge": "line", "tri": "triangle", "quad": "quad", "tet": "tetra",
    "pyr": "pyramid", "wedge": "wedge", "hex": "hexahedron",
}  # fmt: skip
# In a Mixed topology. The first three are followed by their number of nodes.
_CODES = {
    1: ("vertex", 0), 2: ("line", 0), 3: ("polygon", 0), 4: ("triangle", 3), 5: ("quad", 4), 6: ("tetra", 4),
    7: ("pyramid", 5), 8: ("wedge", 6), 9: ("hexahedron", 8), 34: ("line", 3), 35: ("quad", 9),
    36: ("triangle", 6), 37: ("quad", 8), 38: ("tetra", 10), 39: ("pyramid", 13), 40: ("wedge", 15),
    41: ("wedge", 18), 48: ("hexahedron", 20), 49: ("hexahedron", 24), 50: ("hexahedron", 27),
}  # fmt: skip
_POINTER = re.compile(r"xpointer\((?:/Xdmf)?(.*?)(?:/\*\[(self::.*)\])?\)")


class Document:
    def __init__(self, path: Path) -> None:
        self._folder, self.root = path.parent, xml_root(path, "Xdmf")

    def children(self, parent: Element, tag: str) -> list[Element]:
        """With those that it includes from elsewhere in the file."""
        found = []
        for child in parent:
            found += self._included(child) if child.tag.endswith("include") else [child]
        return [each for each in found if each.tag == tag]

    def _included(self, include: Element) -> list[Element]:
        """Writers point at a topology and a geometry. The first that the pointer finds are taken."""
        pointer = include.get("xpointer", "")
        if include.get("href"):
            raise InputError(
                f"includes {include.get('href')}, which is not supported. Name that file instead."
            )
        if steps := re.fullmatch(r"element\(/1((?:/\d+)*)\)", pointer):
            found = self.root
            for step in steps[1].split("/")[1:]:
                found = found[int(step) - 1]
            return [found]
        match = _POINTER.fullmatch(pointer)
        if not match:
            raise InputError(f"has an include that is not supported: {pointer[:80]}. Export it as .vtu.")
        targets = self.root.findall("." + match[1].replace("][1]", "]"))
        if not match[2]:
            return targets[:1]
        tags = re.findall(r"self::(\w+)", match[2])
        return next((own for target in targets if (own := [each for each in target if each.tag in tags])), [])

    def numbers(self, item: Element) -> np.ndarray:
        """Those of a DataItem."""
        if reference := item.get("Reference"):
            target = (item.text or "").strip() if reference == "XML" else reference
            item = self.root.findall("." + target.removeprefix("/Xdmf"))[0]
        if item.get("ItemType", "Uniform") != "Uniform":
            raise InputError(f"has a DataItem of the type {item.get('ItemType')}, which is not supported.")
        text, shape = (item.text or "").strip(), [int(each) for each in item.get("Dimensions", "-1").split()]
        letter = {"I": "i", "U": "u", "C": "i"}.get(item.get("NumberType", item.get("DataType", "F"))[0], "f")
        if item.get("Format", "XML") == "XML":
            values = np.array(text.split(), float)
        else:
            name, inside = text.rsplit(":", 1) if item.get("Format") == "HDF" else (text, "")
            if not (path := self._folder / name.strip()).is_file():
                raise InputError(f"keeps its arrays in {name}, which is missing. Copy that file too.")
            if inside:
                with open_hdf5(path, "HDF5", "/") as file:
                    if inside not in file:
                        raise InputError(f"needs {inside}, which {name} lacks. Copy both files from one run.")
                    values = file[inside][()]
            else:
                kind = f"{'>' if item.get('Endian') == 'Big' else '<'}{letter}{item.get('Precision', '4')}"
                values = np.fromfile(path, kind, int(np.prod(shape)), offset=int(item.get("Seek", 0)))
        if -1 not in shape and values.size < np.prod(shape):
            raise cut_off("an array has fewer numbers than its Dimensions")
        return np.asarray(values.reshape(shape) if values.size == np.prod(shape) else values)

    def points(self, geometry: Element) -> Floats:
        kind = geometry.get("GeometryType", geometry.get("Type", "XYZ")).upper()
        columns = [self.numbers(item) for item in geometry.findall("DataItem")]
        if kind not in ("XYZ", "XY", "X_Y_Z", "X_Y"):
            raise InputError(f"has a geometry of the type {kind}. Export it as an unstructured grid.")
        points = (
            np.column_stack([each.ravel() for each in columns])
            if "_" in kind
            else columns[0].reshape(-1, len(kind))
        )
        return np.asarray(points, float)

    def cells(self, topology: Element) -> list[tuple[str, Ints]]:
        """Runs of cells of one kind, in the order of the file."""
        name = topology.get("TopologyType", topology.get("Type", "")).lower()
        family = next((family for start, family in _FAMILIES.items() if name.startswith(start)), None)
        if family is None and name != "mixed":
            raise InputError(f"has a topology of the type {name}. Export it as an unstructured grid.")
        numbers = self.numbers(topology.findall("DataItem")[0]).astype(np.int64) - int(
            topology.get("BaseOffset", 0)
        ) * (name != "mixed")
        if family is None:
            return list(_mixed_cells(numbers.ravel()))
        count = int(name.partition("_")[2] or topology.get("NodesPerElement") or CORNERS[family])
        return [(cell_kind(family, count), numbers.reshape(-1, count))]


def _mixed_cells(stream: Ints) -> Iterator[tuple[str, Ints]]:
    """Each look ahead is twice the last run, which keeps the time linear."""
    at, ahead = 0, 1
    while at < len(stream):
        if int(stream[at]) not in _CODES:
            raise InputError(f"has cells of XDMF's type {stream[at]}, which are not supported.")
        family, count = _CODES[int(stream[at])]
        head, count = (1, count) if count else (2, int(stream[at + 1]))
        size = min(ahead, (len(stream) - at) // (head + count))
        if size < 1 or count < 1:
            raise damaged("its list of cells ends inside a cell")
        rows = stream[at : at + size * (head + count)].reshape(size, -1)
        rows = rows[: np.append((rows[:, :head] != rows[0, :head]).any(axis=1), True).argmax()]
        yield cell_kind(family, count), rows[:, head:]
        at, ahead = at + rows.size, 2 * len(rows)
