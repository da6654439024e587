"""A logger's text file, in which headers stand before and between the sections of data."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Self, TypeAlias

from femfatigue.errors import InputError
from femfatigue.io.tables.archives import open_table_text
from femfatigue.io.tables.delimited import Row, split_line
from femfatigue.io.tables.grids import Grid, ReadOptions
from femfatigue.io.tables.groups import choose_group
from femfatigue.io.tables.headings import Heading, channel_heading


@dataclass(frozen=True, eq=False)
class Section:
    """What a header says of the lines below it. Sections with the same `headings` are one table."""

    headings: tuple[Heading, ...]
    separator: str
    title: str = ""

    @classmethod
    def of(cls, names: list[str], units: list[str], separator: str, title: str = "") -> Self:
        while names and not names[-1]:
            names = names[:-1]
        pairs = zip_longest(names, units[: len(names)], fillvalue="")
        return cls(tuple(channel_heading(name, unit) for name, unit in pairs), separator, title)


Scanner: TypeAlias = Callable[[Iterator[str]], Iterator[tuple[Section | None, str]]]
"""Gives every line back with its section, or with None if it is no data."""


def read_sections(path: Path, options: ReadOptions, scan: Scanner, *, may_differ: bool = True) -> Grid:
    """If the sections `may_differ` in their channels, the whole file is looked through first."""
    found: dict[tuple[Heading, ...], Section] = {}
    last = None
    with closing(_scanned(path, scan)) as scanned:
        for section, _ in scanned:
            if section is not None and section is not last:
                last = section
                found.setdefault(section.headings, section)
                if not may_differ:
                    break
    if not found:
        raise InputError("has a logger's header, but no names of channels with samples below them.")
    headings, notes = choose_group(
        path.name, {key: (each.title, key) for key, each in found.items()}, options
    )
    separator, lines = found[headings].separator, partial(_data_lines, path, scan, headings)
    rows, room = [], options.most_characters
    with closing(lines()) as data:
        for number, line in enumerate(data, 1):
            if line and any(cells := split_line(line, separator)):
                rows.append(Row(number, cells))
                if (room := room - len(line)) < 0:
                    break
    return Grid(rows, room >= 0, separator, notes=notes, headings=headings, lines=lines)


def _scanned(path: Path, scan: Scanner) -> Generator[tuple[Section | None, str], None, None]:
    with open_table_text(path) as file:
        yield from scan(line.strip("\n\x1a\ufeff") for line in file)


def _data_lines(path: Path, scan: Scanner, headings: tuple[Heading, ...]) -> Generator[str, None, None]:
    last, is_wanted = None, False
    for section, line in _scanned(path, scan):
        if section is not last:
            last, is_wanted = section, section is not None and section.headings == headings
        yield line if is_wanted else ""
