"""A results file of any supported format, by its ending."""

from collections.abc import Callable
from pathlib import Path

from femfatigue.errors import InputError
from femfatigue.fem.imported.gmsh_files import read_msh
from femfatigue.io.results.content import MeshFile, reading_as
from femfatigue.io.results.exodus import read_exodus
from femfatigue.io.results.hdf import read_med, read_xdmf
from femfatigue.io.results.vtk import read_frd, read_vtk

_FORMATS: dict[str, tuple[tuple[str, ...], Callable[[Path, int | None], MeshFile]]] = {
    "VTK": ((".vtu", ".vtk", ".vtp", ".vts"), read_vtk),
    "XDMF": ((".xdmf", ".xmf"), read_xdmf),
    "gmsh": ((".msh",), read_msh),
    "Exodus": ((".e", ".exo", ".ex2", ".exii"), read_exodus),
    "MED": ((".med", ".rmed"), read_med),
    "CalculiX results": ((".frd",), read_frd),
}


def read_mesh_file(path: Path, step: int | None = None) -> MeshFile:
    """The mesh and the arrays of `step` (from 1; by default the last)."""
    for name, (endings, read) in _FORMATS.items():
        if path.suffix.lower() in endings:
            with reading_as(name, path):
                if path.stat().st_size == 0:
                    raise InputError("is empty. Let the solver finish, or copy it again.")
                return read(path, step)
    known = ", ".join(ending for endings, _ in _FORMATS.values() for ending in endings)
    raise InputError(
        f"{path.name}: results cannot be read from '{path.suffix}' files. Export one of: {known}. "
        "A geometry (.geo, .step) needs a [model] table with its supports and loads."
    )
