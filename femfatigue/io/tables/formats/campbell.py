"""Campbell Scientific TOA5: a line each for the station, the names, the units and the processing."""

import re
from collections.abc import Iterator
from functools import partial

from femfatigue.io.tables.delimited import split_line
from femfatigue.io.tables.grids import TableFormat
from femfatigue.io.tables.sections import Section, read_sections

_STARTS = ('"TOA5', "TOA5", ' "TOA5', " TOA5")
_HEADER_LINES = 4
_DATA = re.compile(r'[\s",;]*-?\d')


def _scan(lines: Iterator[str]) -> Iterator[tuple[Section | None, str]]:
    """Files that were joined end to end have the header again."""
    section, header = None, list[str]()
    for line in lines:
        # The units and the processing may be empty, or may have been deleted.
        if header and (len(header) == _HEADER_LINES or (len(header) > 1 and _DATA.match(line))):
            separator = header[0].lstrip('" ').removeprefix("TOA5").lstrip('" ')[:1] or ","
            names, units = (split_line(each, separator) for each in [*header, ""][1:3])
            section, header = Section.of(names, units, separator), []
        if not header and not line.startswith(_STARTS):
            yield section, line
            continue
        if line.strip(" ,;\t"):
            header.append(line)
        yield None, line


FORMAT = TableFormat(
    title="Campbell TOA5",
    endings=(".dat",),
    signature=rb'\s*"?TOA5"? *[,;\t]',
    read=partial(read_sections, scan=_scan),
    has_sheets=True,
    is_text=True,
)
