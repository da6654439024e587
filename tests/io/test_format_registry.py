"""A new file format is one file."""

import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from femfatigue import InputError
from femfatigue.io.results.files import RESULT_FORMATS, read_mesh_file
from femfatigue.io.tables.files import TABLE_FORMATS
from femfatigue.io.tables.records import read_record
from femfatigue.io.tables.signals import open_signal
from femfatigue.io.tables.table import read_table
from femfatigue.study.inputs import Sources

ROOT = Path(__file__).parents[2]

LOGGER = """
import numpy as np
from femfatigue.io.tables.grids import TableFormat, array_grid

class Channels:
    width, by_column = 2, False

    def __init__(self, path):
        self.path, self.length = path, (path.stat().st_size - 4) // 16

    def read(self, start, count, columns):
        return np.fromfile(self.path, float, 2 * count, offset=4 + 16 * start).reshape(-1, 2).T[list(columns)]

def read(path, options):
    return array_grid(Channels(path), ["time [s]", "gauge [µm/m]"], options)

FORMAT = TableFormat(title="Logger", endings=(".log1",), signature=b"LOG1", read=read)
"""
SOLVER = """
from femfatigue.io.results.content import ResultFormat

def read(path, step):
    import absent_library

FORMAT = ResultFormat(
    title="{0}", endings=(".{0}",), signature=b"SOLV", extra="{0}", read=read,
    linked_files=lambda _: ["mesh.bin"]
)
"""


@pytest.fixture
def add_format(tmp_path, monkeypatch):
    """Put a module among those of a registry."""
    added = []

    def add(registry, name, source):
        package = import_module(registry._package)
        folder = tmp_path / name
        folder.mkdir()
        (folder / f"{name}.py").write_text(source, encoding="utf-8")
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(folder)])
        vars(registry).pop("formats", None)
        added.append((registry, f"{package.__name__}.{name}"))

    yield add
    for registry, module in added:
        vars(registry).pop("formats", None)
        sys.modules.pop(module, None)


def test_a_binary_signal_is_found_by_its_signature_and_read_in_blocks(add_format, tmp_path):
    add_format(TABLE_FORMATS, "logger", LOGGER)
    values = np.random.default_rng(0).normal(size=600_000)
    path = tmp_path / "renamed.csv"
    path.write_bytes(b"LOG1" + np.column_stack([np.arange(len(values)) / 100, values]).tobytes())
    file = open_signal(path)
    column = file.choose(None)
    blocks = list(read_record(file, [column], drop_gaps=False, mend="").blocks())
    assert file.heading(column).unit == "μm/m"
    assert len(blocks) > 1
    assert np.array_equal(np.hstack(blocks)[0], values)


def test_an_ending_without_its_signature_is_read_as_text(tmp_path):
    (tmp_path / "export.xls").write_text("range\tcycles\n80\t1000\n")
    assert read_table(tmp_path / "export.xls").numbers(1).tolist() == [1000]


def test_messages_list_a_new_format(add_format, tmp_path):
    add_format(TABLE_FORMATS, "logger", LOGGER)
    add_format(RESULT_FORMATS, "one", SOLVER.format("one"))
    (tmp_path / "a.bin").write_bytes(bytes(range(8)) + b"abcdefgh" * 9)
    with pytest.raises(InputError, match=r"workbook \(.xlsx.*Logger \(.log1\)"):
        read_table(tmp_path / "a.bin")
    with pytest.raises(InputError, match=r"XDMF \(.xdmf, .xmf\).*one \(.one\)"):
        read_mesh_file(tmp_path / "a.bin")


@pytest.mark.parametrize("name", ["one", "two"])
def test_the_ending_decides_a_shared_signature_and_a_missing_library_is_named(add_format, tmp_path, name):
    for each in ("one", "two"):
        add_format(RESULT_FORMATS, each, SOLVER.format(each))
    (path := tmp_path / f"a.{name.upper()}").write_bytes(b"SOLV")
    with pytest.raises(
        InputError, match=rf"absent_library. Install it with: pip install 'femfatigue\[{name}\]'"
    ):
        read_mesh_file(path)


def test_a_sweep_watches_the_linked_files_of_a_new_format(add_format, tmp_path):
    add_format(RESULT_FORMATS, "one", SOLVER.format("one"))
    for name in ("a.one", "mesh.bin"):
        (tmp_path / name).write_bytes(b"SOLV")
    assert Sources().of_file(tmp_path / "a.one").names == ("a.one", "mesh.bin")


def test_formats_name_extras_that_exist_and_are_in_the_manual():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for each in (*TABLE_FORMATS.formats, *RESULT_FORMATS.formats):
        assert each.extra in (None, *project["optional-dependencies"])
    manual = (ROOT / "docs" / "result-formats.md").read_text(encoding="utf-8")
    assert [each.title for each in RESULT_FORMATS.formats if f"`{each.endings[0]}`" not in manual] == []


def test_listing_the_formats_imports_none_of_their_libraries():
    code = """
import sys
from femfatigue.io.results.files import RESULT_FORMATS
from femfatigue.io.tables.files import TABLE_FORMATS
before = set(sys.modules)
RESULT_FORMATS.listing(), TABLE_FORMATS.listing()
added = {name.partition(".")[0] for name in set(sys.modules) - before}
assert added - sys.stdlib_module_names == {"femfatigue"}, added
assert not {"gmsh", "pyvista", "meshio", "polars"} & before
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
