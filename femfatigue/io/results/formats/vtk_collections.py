"""VTK files that list other files: a series in time (.pvd), pieces (.pvtu) and blocks (.vtm)."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

from femfatigue.errors import InputError
from femfatigue.io.results.content import MeshFile, ResultFormat, reading_as, xml_root
from femfatigue.io.results.formats.vtk import FORMAT as ONE_FILE
from femfatigue.io.results.formats.vtk import data_set
from femfatigue.io.results.pieces import joined
from femfatigue.io.results.pyvista_grids import pieces_of
from femfatigue.io.results.steps import Choose, one_step_each

_ENDINGS = (".pvd", ".pvtu", ".pvtp", ".pvts", ".vtm", ".vtmb")
_MOST_NESTED = 4


def read_collection(path: Path, choose: Choose) -> MeshFile:
    entries = _entries(path)
    if path.suffix.lower() == ".pvd":
        steps, seen = dict[tuple[float, int], list[ElementTree.Element]](), Counter[object]()
        for entry in entries:  # a part that comes again at the same time starts another step
            time = float(entry.get("timestep", "").replace(",", ".") or 0)
            part = (time, *map(entry.get, ("part", "group", "name")))
            steps.setdefault((time, seen[part]), []).append(entry)
            seen[part] += 1
        keys = sorted(steps)
        entries = steps[keys[choose(one_step_each(time for time, _ in keys))]] if keys else []
    return joined(list(_pieces(path, entries, 0)))


def _entries(path: Path) -> list[ElementTree.Element]:
    return [element for element in xml_root(path, "VTKFile").iter() if _file_name(element)]


def _file_name(entry: ElementTree.Element) -> str:
    return (entry.get("file") or entry.get("Source") or "").replace("\\", "/")


def _pieces(path: Path, entries: list[ElementTree.Element], depth: int) -> Iterator[MeshFile]:
    """A named block is also a set."""
    for entry in entries:
        other = path.parent / _file_name(entry)
        if not other.is_file():
            raise InputError(
                f"lists {_file_name(entry)}, which is missing. Copy all the files of the result."
            )
        if depth > _MOST_NESTED or other.suffix.lower() not in (*_ENDINGS, *ONE_FILE.endings):
            raise InputError(f"lists {other.name}, which is not a VTK grid. Export the mesh as .vtu.")
        with reading_as("VTK", other):
            if other.suffix.lower() in _ENDINGS:
                yield from _pieces(other, _entries(other), depth + 1)
            else:
                yield from pieces_of(data_set(other), entry.get("name"))


def _linked_files(path: Path) -> list[str]:
    with suppress(InputError, OSError):
        return [_file_name(entry) for entry in _entries(path)]
    return []


FORMAT = ResultFormat(
    title="VTK collections", endings=_ENDINGS, read=read_collection, linked_files=_linked_files
)
