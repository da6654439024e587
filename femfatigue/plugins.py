"""Joints, local methods, curves and readers by name, and the code that a user has allowed to run.

An entry comes from an installed package's entry point, or from a file named with `--plugin`. A case file can
name an entry, but never a file or a module. Only the entry that is asked for is imported.
"""

import sys
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache, partial
from os import PathLike
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType
from typing import Any, Generic, TypeVar
from zlib import crc32

from femfatigue.errors import InputError, unknown_name

_TABLES = ("JOINTS", "METHODS", "CURVES", "READERS")
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class _Entry:
    group: str
    name: str
    origin: str
    load: Callable[[], object] = field(repr=False)


@dataclass(frozen=True)
class _Trust:
    entries: tuple[_Entry, ...] = ()
    problems: tuple[str, ...] = ()
    scripts: bool = False
    files: tuple[Path, ...] = ()


_trust: ContextVar[_Trust | None] = ContextVar("trust", default=None)


def _trusted() -> _Trust:
    return _trust.get() or _Trust()


@contextmanager
def trusting(
    plugins: Iterable[str | PathLike[str]] = (), *, scripts: bool = False
) -> Iterator[tuple[str, ...]]:
    """Run plug-in files, and offer what they define inside a `with` block. Name only files that you trust.

    Parameters
    ----------
    plugins : path or list of paths, optional
        Python files that define joints, methods, curves or readers.
    scripts : bool, default False
        Also let gmsh scripts (.geo) run.

    Yields
    ------
    tuple of str
        A message for each file that is broken. The others still work.

    Examples
    --------
    >>> import femfatigue as ff
    >>> with ff.trusting(scripts=True) as problems:
    ...     problems
    ()
    """
    outer = _trusted()
    entries, problems, files = list(outer.entries), [], list(outer.files)
    for path in map(Path, [plugins] if isinstance(plugins, str | PathLike) else plugins):
        try:
            source = path.read_bytes()
        except OSError as error:
            raise InputError(f"the plug-in file {path} cannot be read ({error.strerror}).") from None
        files.append(path.resolve())
        try:
            entries += [entry for entry in _run_file(path.resolve(), source) if entry not in entries]
        except (Exception, SystemExit) as error:
            problems.append(f"The plug-in file {path} is broken and was left out: {_cause(error)}")
    problems += [
        f"'{entry.name}' of {entry.origin} was left out: femfatigue has its own of that name."
        for entry in entries[len(outer.entries) :]
        if (entry.group, entry.name) in _built_in()
    ]
    scripts = scripts or outer.scripts
    token = _trust.set(_Trust(tuple(entries), (*outer.problems, *problems), scripts, tuple(files)))
    try:
        yield tuple(problems)
    finally:
        _trust.reset(token)


def trusted_files() -> tuple[Path, ...]:
    return _trusted().files


def scripts_allowed() -> bool:
    return _trusted().scripts


def _cause(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


@cache
def _run_file(path: Path, source: bytes) -> tuple[_Entry, ...]:
    # The name is the same in every process, so that what the file defines can be pickled.
    module = ModuleType(f"femfatigue_plugin_{crc32(source):08x}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    exec(compile(source, path, "exec"), vars(module))
    entries = tuple(
        _Entry(f"femfatigue.{table.lower()}", name, f"the file {path.name}", partial(items.get, name))
        for table in _TABLES
        for items in [dict(getattr(module, table, {}))]
        for name in items
    )
    if not entries:
        raise InputError(f'it defines none of {", ".join(_TABLES)}, such as JOINTS = {{"lug": Lug}}.')
    return entries


@cache
def _built_in() -> dict[tuple[str, str], _Entry]:
    """Our own entry points. A checkout reads them from its pyproject.toml, as its metadata may be stale."""
    manifest = Path(__file__).parents[1] / "pyproject.toml"
    project = tomllib.loads(manifest.read_text("utf-8")).get("project", {}) if manifest.is_file() else {}
    if project.get("name") == "femfatigue":
        points = [
            (group, *item) for group, items in project["entry-points"].items() for item in items.items()
        ]
    else:
        from importlib.metadata import distribution

        points = [(point.group, point.name, point.value) for point in distribution("femfatigue").entry_points]
    return {
        (group, name): _Entry(group, name, "femfatigue", partial(resolve_name, target))
        for group, name, target in points
    }


@cache
def _installed() -> tuple[_Entry, ...]:
    from importlib.metadata import distributions

    found: dict[tuple[str, str, str], _Entry] = {}
    for package in distributions():
        try:
            points = [point for point in package.entry_points if point.group.startswith("femfatigue.")]
        except (ValueError, TypeError, OSError):  # damaged metadata, of a package that may not be a plug-in
            continue
        for point in points if points and package.name != "femfatigue" else []:
            entry = _Entry(point.group, point.name, f"the package {package.name}", point.load)
            found.setdefault((entry.group, entry.name, entry.origin), entry)
    return tuple(found.values())


class Registry(Mapping[str, _Item], Generic[_Item]):
    """The entries of one entry-point group. `accept` checks what an entry loads, and gives the item."""

    def __init__(self, group: str, kind: str, accept: Callable[[str, Any], _Item]) -> None:
        self._group, self._kind, self._accept = group, kind, accept
        self._loaded: dict[_Entry, _Item] = {}

    def _entries(self, name: object) -> list[_Entry]:
        """Built-in names come first, and need no scan of the installed packages."""
        if own := _built_in().get((self._group, str(name))):
            return [own]

        def named(entries: Iterable[_Entry]) -> list[_Entry]:
            return [entry for entry in entries if (entry.group, entry.name) == (self._group, name)]

        return named(_trusted().entries) or named(_installed())

    def __contains__(self, name: object) -> bool:
        return bool(self._entries(name))

    def __iter__(self) -> Iterator[str]:
        entries = (*_built_in().values(), *_trusted().entries, *_installed())
        return iter(dict.fromkeys(entry.name for entry in entries if entry.group == self._group))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __getitem__(self, name: str) -> _Item:
        """Raises `InputError` for a name that is unknown, given twice, or whose plug-in is broken."""
        entries = self._entries(name)
        if not entries:
            raise InputError(" ".join([unknown_name(self._kind, name, self), *_trusted().problems]))
        if len(entries) > 1:
            origins = " and ".join(entry.origin for entry in entries)
            raise InputError(f"the {self._kind} '{name}' comes from both {origins}. Remove one.")
        entry = entries[0]
        if entry not in self._loaded:
            with self.blamed(name):
                self._loaded[entry] = self._accept(name, entry.load())
        return self._loaded[entry]

    def is_built_in(self, name: str) -> bool:
        return (self._group, name) in _built_in()

    @contextmanager
    def blamed(self, name: str, passing: type[Exception] = MemoryError) -> Iterator[None]:
        """Name the plug-in behind any error that its code raises inside the block, except those `passing`."""
        try:
            yield
        except passing:
            raise
        except (Exception, SystemExit) as error:
            origin = next((entry.origin for entry in self._entries(name)), "a plug-in")
            raise InputError(f"the {self._kind} '{name}' of {origin} is broken: {_cause(error)}") from error

    def working(self) -> tuple[dict[str, _Item], list[str]]:
        """Every item that loads, and a message for each that does not."""
        items, problems = {}, []
        for name in self:
            try:
                items[name] = self[name]
            except InputError as error:
                problems.append(str(error))
        return items, problems
