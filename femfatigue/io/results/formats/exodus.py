"""Exodus II files. meshio's reader keeps only the first time step and lacks several element types."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.results.content import (
    Array,
    MeshFile,
    ResultFormat,
    as_rows,
    by_kind,
    cell_kind,
)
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

    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        file.set_auto_chartostring(False)
        variables = file.variables
        _require_whole(path, file)
        steps = max(len(file.dimensions.get("time_step", ())), 1)
        step = choose(one_step_each([None] * steps)) + 1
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
            arrays=tuple(_arrays(variables, blocks, step - 1)),
            sets={
                name or str(number): variables[f"node_ns{number}"][:] - 1
                for number, name in enumerate(_names(variables, "ns_names"), start=1)
                if f"node_ns{number}" in variables
            },
        )


def _require_whole(path: Path, file: Any) -> None:
    """netCDF reads zeros past the end of a file in a classic format. scipy's reader does not."""
    if file.data_model in ("NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET"):
        from scipy.io import netcdf_file

        with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
            netcdf_file(stream, mmap=True).close()
    elif file.data_model == "NETCDF3_64BIT_DATA" and path.stat().st_size < _least_size(file):
        raise InputError("is cut off. Let the solver finish, or copy it again.")


def _least_size(file: Any) -> int:
    return sum(_LEAST_HEADER_BYTES + each.size * each.dtype.itemsize for each in file.variables.values())


def _kind(element_type: str, nodes: int) -> str:
    family = element_type.upper()[:3]
    if family in _POINTS_AND_LINES:
        return "line"
    return cell_kind(_FAMILIES.get(family, element_type.lower()), nodes)


def _names(variables: Any, table: str) -> list[str]:
    rows = variables[table][:] if table in variables else []
    return [row.tobytes().partition(b"\0")[0].decode("utf-8", "replace").strip() for row in rows]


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
        yield Array(name, by_kind(parts))


FORMAT = ResultFormat(title="Exodus", endings=(".e", ".exo", ".ex2", ".exii"), read=read_exodus)
