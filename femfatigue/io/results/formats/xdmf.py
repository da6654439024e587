"""XDMF files, as FEniCS, DOLFINx, ParaView and meshio write them."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from femfatigue.errors import InputError
from femfatigue.io.results.content import (
    Array,
    MeshFile,
    ResultFormat,
    as_rows,
    by_kind,
    highest_dimension,
)
from femfatigue.io.results.pieces import joined
from femfatigue.io.results.steps import Choose, one_step_each
from femfatigue.io.results.xdmf_items import Document

_ORDER = ("xx", "xy", "xz", "yy", "yz", "zz")  # Tensor6: the upper triangle, row by row
_MOST_TAGS = 1000


def read_xdmf(path: Path, choose: Choose) -> MeshFile:
    """Grids on one mesh add their fields to it, grids on its faces add sets, and others are its pieces."""
    document = Document(path)
    tops = [grid for domain in document.root.findall("Domain") for grid in domain.findall("Grid")]
    series = [grid for grid in tops if grid.get("CollectionType") == "Temporal"]
    chosen = [*_chosen_grids(series, choose), *(grid for grid in tops if grid not in series)]
    grids = [
        _grid(document, each) for grid in chosen for each in grid.iter("Grid") if each.find("Grid") is None
    ]
    grids = sorted(
        grids, key=lambda grid: (-highest_dimension(grid.cells), -sum(map(len, grid.cells.values())))
    )
    pieces: list[MeshFile] = []
    for grid in grids:
        same = [at for at, piece in enumerate(pieces) if np.array_equal(piece.points, grid.points)]
        if same:
            pieces[same[0]] = _overlaid(pieces[same[0]], grid)
        elif highest_dimension(grid.cells) == highest_dimension(grids[0].cells):
            pieces.append(grid)
    # Beside a series, a mesh without fields is only what its steps were made from.
    return joined([piece for piece in pieces if piece.arrays] or pieces)


def _chosen_grids(series: list[Element], choose: Choose) -> list[Element]:
    """FEniCS writes one series for each field. Series of different lengths are matched by their times."""
    steps: dict[tuple[float, int], list[Element]] = {}
    times: dict[tuple[float, int], float | None] = {}
    are_alike = len({len(each.findall("Grid")) for each in series}) == 1
    for each in series:
        seen = Counter[float]()
        for place, grid in enumerate(each.findall("Grid")):
            time = next(
                (float(element.attrib["Value"]) for element in grid.iterfind(".//Time[@Value]")), None
            )
            moment = place if are_alike or time is None else time
            steps.setdefault((moment, seen[moment]), []).append(grid)
            times[moment, seen[moment]] = time
            seen[moment] += 1
    keys = sorted(steps)
    return steps[keys[choose(one_step_each(map(times.get, keys)))]] if keys else []


def _grid(document: Document, grid: Element) -> MeshFile:
    geometry, topology = (
        [*document.children(grid, tag), *document.root.iter(tag)][:1] for tag in ("Geometry", "Topology")
    )
    if not (geometry and topology):
        raise InputError("holds no mesh. Write the mesh before the fields.")
    points, runs = document.points(geometry[0]), document.cells(topology[0])
    ends, arrays = np.cumsum([len(nodes) for _, nodes in runs]), []
    for attribute in document.children(grid, "Attribute"):
        name, centre = attribute.get("Name", ""), attribute.get("Center", "Node")
        if attribute.get("ItemType") == "FiniteElementFunction":
            fault = "is a checkpoint of FEniCS, which is not supported. Save it with XDMFFile.write."
            arrays.append(Array(name, np.broadcast_to(np.nan, (len(points), 9)), fault=fault))
        elif centre in ("Node", "Cell"):
            values, count = (
                document.numbers(attribute.findall("DataItem")[0]),
                len(points) if centre == "Node" else int(ends[-1]),
            )
            values = as_rows(
                values.reshape(count, -1) if values.ndim == 1 and values.size % count == 0 else values
            )
            parts = zip((kind for kind, _ in runs), np.split(values, ends[:-1]), strict=True)
            arrays.append(Array(name, values if centre == "Node" else by_kind(parts)))
    return MeshFile(format="XDMF", points=points, cells=by_kind(runs), arrays=tuple(arrays), order=_ORDER)


def _overlaid(mesh: MeshFile, grid: MeshFile) -> MeshFile:
    """`mesh` with the fields of a `grid` on the same points. Each tag of its cells, such as 3, is a set."""
    arrays, sets, materials = list(mesh.arrays), dict(mesh.sets), mesh.materials
    for array in grid.arrays:
        if not isinstance(array.values, Mapping):
            arrays.append(array)
            continue
        own = (
            _on_cells_of(mesh, grid, array.values)
            if highest_dimension(grid.cells) == highest_dimension(mesh.cells)
            else {}
        )
        if own:
            arrays.append(
                replace(
                    array, values=own, partial=any(np.isnan(each).all(axis=1).any() for each in own.values())
                )
            )
        tags = np.unique(np.concatenate([each.ravel() for each in array.values.values()]))
        if array.width == 1 and len(tags) <= _MOST_TAGS and (tags == np.round(tags)).all():
            sets |= _tagged_sets(grid, array.name, array.values, tags)
            materials = materials or {
                kind: np.nan_to_num(each[:, 0]).astype(np.int64) for kind, each in own.items()
            }
    return replace(mesh, arrays=tuple(arrays), sets=sets, materials=materials)


def _tagged_sets(
    grid: MeshFile, name: str, values: Mapping[str, np.ndarray], tags: np.ndarray
) -> Iterator[tuple[str, np.ndarray]]:
    for tag in tags:
        members = [grid.cells[kind][each[:, 0] == tag].ravel() for kind, each in values.items()]
        yield f"{name}_{tag:.0f}", np.unique(np.concatenate(members))


def _on_cells_of(mesh: MeshFile, grid: MeshFile, values: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """The grid may have only some of the cells, in any order."""
    placed = {}
    for kind, nodes in mesh.cells.items():
        if kind in values and np.array_equal(nodes, grid.cells[kind]):
            placed[kind] = values[kind]
        elif kind in values:
            codes = np.unique(np.sort(np.vstack([nodes, grid.cells[kind]])), axis=0, return_inverse=True)[
                1
            ].ravel()
            table = np.full((codes.max() + 1, values[kind].shape[1]), np.nan)
            table[codes[len(nodes) :]] = values[kind]
            placed[kind] = table[codes[: len(nodes)]]
    return placed


def _array_files(path: Path) -> list[str]:
    """The HDF5 or binary files that hold the arrays."""
    return [os.fsdecode(name) for name in re.findall(rb">\s*([^<>:\n]+\.\w+)\s*[:<]", path.read_bytes())]


FORMAT = ResultFormat(title="XDMF", endings=(".xdmf", ".xmf"), read=read_xdmf, linked_files=_array_files)
