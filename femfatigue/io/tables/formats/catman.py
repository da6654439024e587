"""The ASCII export of HBM catman: the file's header, the channels' names, units and settings, then data."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from femfatigue.io.tables.cells import Kind, kind_of
from femfatigue.io.tables.delimited import split_line
from femfatigue.io.tables.grids import TableFormat
from femfatigue.io.tables.sections import Section, read_sections

_MOST_HEADER_LINES = 100


def _scan(lines: Iterator[str]) -> Iterator[tuple[Section | None, str]]:
    separator = "\t"
    for line in lines:
        yield None, line
        if declared := re.match(r"SEPARATOR: *(\d{1,3})", line):
            separator = chr(int(declared[1]))
        if line.startswith("MAXLINES"):
            break
    # Settings can be bare numbers, and can be empty. The data follow an empty line.
    head = list(islice(lines, _MOST_HEADER_LINES))
    rows = [split_line(line, separator) for line in head]
    names = next((place for place, cells in enumerate(rows) if any(cells)), len(rows))
    starts = [
        place for place in range(names + 2, len(rows)) if not any(rows[place - 1]) and _is_data(rows[place])
    ]
    last_words = max(
        (place for place, cells in enumerate(rows) if Kind.TEXT in map(kind_of, cells)), default=0
    )
    first = next((place for place in starts if place > last_words), starts[0] if starts else None)
    section = None if first is None else Section.of(rows[names], rows[names + 1], separator)
    yield from ((None if place < (first or 0) else section, line) for place, line in enumerate(head))
    yield from ((section, line) for line in lines)


def _is_data(cells: list[str]) -> bool:
    kinds = set(map(kind_of, cells))
    return Kind.NUMBER in kinds and Kind.TEXT not in kinds


FORMAT = TableFormat(
    title="catman ASCII",
    endings=(".asc",),
    signature=rb"\s*HBM_CATMAN_DATAFILE",
    read=partial(read_sections, scan=_scan, may_differ=False),
    is_text=True,
)
