"""pyproject.toml requires just what the package imports."""

import ast
import re
import sys
import tomllib
from functools import cache
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
# These are installed, in a matching version, by the library that we require.
INSTALLED_BY = {"vtkmodules": "pyvista", "pydantic_core": "pydantic", "distributed": "dask"}


def plain(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


@cache
def imported_libraries():
    modules = set()
    for path in (ROOT / "femfatigue").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                modules.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.partition(".")[0])
    libraries = packages_distributions()
    return {
        plain(INSTALLED_BY.get(module) or libraries.get(module, [module])[0])
        for module in modules - sys.stdlib_module_names - {"femfatigue"}
    }


def test_every_required_library_is_imported():
    assert set(map(plain, PROJECT["dependencies"])) - imported_libraries() == set()


def test_every_imported_library_is_required_or_in_an_extra():
    extras = [
        names for extra, names in PROJECT["optional-dependencies"].items() if extra not in ("dev", "bench")
    ]
    declared = {plain(name) for names in (PROJECT["dependencies"], *extras) for name in names}
    assert imported_libraries() - declared == set()
