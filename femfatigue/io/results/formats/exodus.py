"""Exodus II files. meshio's reader keeps only the first time step and lacks several element types."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.files import starts_with
from femfatigue.io.results.content import (
    Array,
    MeshFile,
    ResultFormat,
    as_rows,
    by_kind,
    cell_kind,
    cut_off,
)
from femfatigue.io.results.hdf5 import open_hdf5
from femfatigue.io.results.steps import Choose, one_step_each

# By the first letters of the element type.
_FAMILIES = {
    "TRI": "triangle", "QUA": "quad", "SHE": "quad", "TET": "tetra",
    "WED": "wedge", "HEX": "hexahedron", "PYR": "pyramid",
}  # fmt: skip
_LEAST_HEADER_BYTES = 60  # of a variable
_POINTS_AND_LINES = ("SPH", "CIR", "BAR", "BEA", "TRU", "EDG")


def read_exodus(path: Path, choose: Choose) -> MeshFile:
    import netCDF4

    if not starts_with(path, rb"CDF|\x89HDF"):
        raise InputError("is not an Exodus file: it does not start as those do. Export it again.")
    if starts_with(path, rb"\x89HDF"):
        open_hdf5(path, "Exodus", "/").close()
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        file.set_auto_chartostring(False)
        variables = file.variables
        _require_whole(path, file)
        steps = len(file.dimensions.get("time_step", ()))
        index = choose(
            one_step_each(
                variables["time_whole"][:].tolist() if "time_whole" in variables else [None] * steps
            )
        )
        blocks = {
            int(name.removeprefix("connect")): (_kind(block.elem_type, block.shape[1]), block[:] - 1)
            for name, block in variables.items()
            if name.startswith("connect")
        }
        axes = [variables[name][:] for name in ("coordx", "coordy", "coordz") if name in variables]
        return MeshFile(
            format="Exodus",
            points=as_rows(np.transpose(axes or variables["coord"][:])),
            cells=by_kind(
                (kind, nodes[:, :1] if kind == "line" else nodes) for kind, nodes in blocks.values()
            ),
            arrays=tuple(_arrays(variables, blocks, index)) if steps else (),
            sets=dict(_sets(variables, blocks)),
            materials=by_kind(
                (kind, np.full(len(nodes), number)) for number, (kind, nodes) in blocks.items()
            ),
            is_shell=by_kind(
                (kind, np.full(len(nodes), "SHE" in variables[f"connect{number}"].elem_type.upper()))
                for number, (kind, nodes) in blocks.items()
            ),
        )


def _require_whole(path: Path, file: Any) -> None:
    """netCDF reads zeros past the end of a file in a classic format. scipy's reader does not."""
    if file.data_model in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET"):
        from scipy.io import netcdf_file

        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            try:
                netcdf_file(stream, mmap=True).close()
            except (ValueError, TypeError):
                raise cut_off("it is shorter than its header says") from None
    elif file.data_model == "NETCDF3_64BIT_DATA" and path.stat().st_size < _least_size(file):
        raise cut_off("it is shorter than its header says")


def _least_size(file: Any) -> int:
    return sum(_LEAST_HEADER_BYTES + each.size * each.dtype.itemsize for each in file.variables.values())


def _kind(element_type: str, nodes: int) -> str:
    family = element_type.upper()[:3]
    if family in _POINTS_AND_LINES:
        return "line"
    family = "TRI" if family == "SHE" and nodes in (3, 6) else family
    return cell_kind(_FAMILIES.get(family, element_type.lower()), nodes)


def _names(variables: Any, table: str) -> list[str]:
    rows = variables[table][:] if table in variables else []
    return [row.tobytes().partition(b"\0")[0].decode("utf-8", "replace").strip() for row in rows]


def _sets(variables: Any, blocks: dict[int, tuple[str, Ints]]) -> Iterator[tuple[str, Ints]]:
    """The named blocks of elements, then the node sets."""
    for number, name in enumerate(_names(variables, "eb_names"), start=1):
        if name and number in blocks:
            yield name, np.unique(blocks[number][1])
    for number, name in enumerate(_names(variables, "ns_names"), start=1):
        if f"node_ns{number}" in variables:
            yield name or str(number), variables[f"node_ns{number}"][:] - 1


def _arrays(variables: Any, blocks: dict[int, tuple[str, Ints]], index: int) -> Iterator[Array]:
    for number, name in enumerate(_names(variables, "name_nod_var"), start=1):
        own = variables.get(f"vals_nod_var{number}")
        yield Array(
            name, as_rows(variables["vals_nod_var"][index, number - 1] if own is None else own[index])
        )
    for number, name in enumerate(_names(variables, "name_elem_var"), start=1):
        parts: list[tuple[str, Floats]] = []
        for block, (kind, nodes) in blocks.items():
            values = variables.get(f"vals_elem_var{number}eb{block}")
            parts.append(
                (kind, np.full((len(nodes), 1), np.nan) if values is None else as_rows(values[index]))
            )
        is_partial = any(f"vals_elem_var{number}eb{block}" not in variables for block in blocks)
        yield Array(name, by_kind(parts), partial=is_partial)


FORMAT = ResultFormat(title="Exodus", endings=(".e", ".exo", ".ex2", ".exii"), read=read_exodus)
