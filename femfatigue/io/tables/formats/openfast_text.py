"""OpenFAST's text output (.out): a description, a row of names, a row of units in brackets, then data."""

import re
from collections.abc import Iterator
from functools import partial

from femfatigue.io.tables.delimited import SPACES
from femfatigue.io.tables.grids import TableFormat
from femfatigue.io.tables.sections import Section, read_sections


def _scan(lines: Iterator[str]) -> Iterator[tuple[Section | None, str]]:
    above = ""
    for line in lines:
        yield None, line
        if re.match(r"\s*\((?:s|sec|-)\)", line):
            separator = next((mark for mark in "\t;," if mark in above.strip()), SPACES)
            names = [name.strip() for name in above.split(separator.strip(" ") or None)]
            units = (
                line.split(separator) if separator != SPACES else re.findall(r"\(.*?\)(?=\s|\(|$)|\S+", line)
            )
            section = Section.of(names, [unit.strip() for unit in units], separator)
            yield from ((section, data) for data in lines)
        above = line


FORMAT = TableFormat(
    title="OpenFAST text",
    endings=(".out",),
    signature=rb'[\s"]*(?:These p|P)redictions were generated',
    read=partial(read_sections, scan=_scan, may_differ=False),
    is_text=True,
)
