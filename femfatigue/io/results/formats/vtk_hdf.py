"""VTKHDF files, read by VTK. A series in time is in one file."""

from pathlib import Path

from femfatigue.io.results.content import MeshFile, ResultFormat
from femfatigue.io.results.formats.vtk import raising_vtk_errors
from femfatigue.io.results.hdf5 import open_hdf5
from femfatigue.io.results.pieces import joined
from femfatigue.io.results.pyvista_grids import pieces_of
from femfatigue.io.results.steps import Choose, one_step_each


def read_vtk_hdf(path: Path, choose: Choose) -> MeshFile:
    import pyvista
    from vtkmodules.vtkIOHDF import vtkHDFReader

    with open_hdf5(path, "VTKHDF", "VTKHDF") as file:
        root = file["VTKHDF"]
        groups = [root, *(each for each in root.values() if hasattr(each, "keys"))]
        times = next((each["Steps/Values"][()].tolist() for each in groups if "Steps/Values" in each), [None])
    reader = vtkHDFReader()
    reader.SetFileName(str(path))
    reader.SetStep(choose(one_step_each(times)))
    with raising_vtk_errors():
        reader.Update()
    return joined(list(pieces_of(pyvista.wrap(reader.GetOutputDataObject(0)))))


FORMAT = ResultFormat(title="VTKHDF", endings=(".vtkhdf", ".hdf"), read=read_vtk_hdf, isolated=True)
