"""VTK files, read through pyvista."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from femfatigue.errors import InputError
from femfatigue.io.files import starts_with
from femfatigue.io.results.content import (
    MeshFile,
    ResultFormat,
    require_ending,
)
from femfatigue.io.results.pieces import joined
from femfatigue.io.results.pyvista_grids import pieces_of
from femfatigue.io.results.steps import Choose

_OUTPUT_LOCK = threading.Lock()


def read_vtk(path: Path, _: Choose) -> MeshFile:
    return joined(list(pieces_of(data_set(path))))


def data_set(path: Path) -> Any:
    import pyvista
    from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

    if not starts_with(path, rb"(?s).*(<VTKFile|# vtk DataFile)"):
        raise InputError("is not a VTK file: it does not start as those do. Export it again.")
    if starts_with(path, rb"\s*# vtk"):
        reader = _legacy_reader(path)
    else:
        require_ending(path, b"</VTKFile>")
        reader = vtkXMLGenericDataObjectReader()
        reader.SetFileName(str(path))
    with raising_vtk_errors():
        reader.Update()
    return pyvista.wrap(reader.GetOutputDataObject(0))


def _legacy_reader(path: Path) -> Any:
    from vtkmodules.vtkIOLegacy import vtkDataSetReader

    reader = vtkDataSetReader()
    for kind in ("Scalars", "Vectors", "Tensors", "Fields"):
        getattr(reader, f"ReadAll{kind}On")()
    with path.open("rb") as file:
        is_text = b"ASCII" in [file.readline(1024) for _ in range(3)][-1].upper()
    if is_text:
        # At the end of a text file VTK makes up the missing numbers. An empty section there stops it instead.
        reader.ReadFromInputStringOn()
        reader.SetInputString(path.read_text("utf-8", "replace") + "\n\nFIELD end 0\n")
    else:
        reader.SetFileName(str(path))
    return reader


@contextmanager
def raising_vtk_errors() -> Iterator[None]:
    """VTK's readers print their errors and carry on."""
    import pyvista
    from vtkmodules.vtkCommonCore import vtkObject, vtkOutputWindow, vtkStringOutputWindow

    verbosity: Any = pyvista.vtk_verbosity
    with _OUTPUT_LOCK, verbosity("off"):
        usual, was_warning = vtkOutputWindow.GetInstance(), vtkObject.GetGlobalWarningDisplay()
        vtkOutputWindow.SetInstance(window := vtkStringOutputWindow())
        vtkObject.GlobalWarningDisplayOn()
        try:
            yield
        finally:
            vtkOutputWindow.SetInstance(usual)
            vtkObject.SetGlobalWarningDisplay(was_warning)
    if message := window.GetOutput():
        raise ValueError(re.sub(r"^.*\n(vtk\w+ \(\w+\): )?", "", str(message)).split("\n")[0])


FORMAT = ResultFormat(title="VTK", endings=(".vtu", ".vtk", ".vtp", ".vts", ".vtr", ".vti"), read=read_vtk)
