"""MTS 793 text (MPT, Basic TestWare): each buffer of data has a title, a row of names and a row of units."""

import re
from collections.abc import Iterator
from functools import partial

from femfatigue.errors import InputError
from femfatigue.io.tables.cells import Kind, kind_of
from femfatigue.io.tables.delimited import split_line
from femfatigue.io.tables.grids import TableFormat
from femfatigue.io.tables.sections import Section, read_sections

_NUMBER_FIRST = re.compile(r'[\s"]*[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?[\s"]*?(?:[\t,;]|$)')


def _scan(lines: Iterator[str]) -> Iterator[tuple[Section | None, str]]:
    section, header, after_gap = None, list[str](), False
    for line in lines:
        is_blank = not line.strip('\t,; "')
        is_number = _NUMBER_FIRST.match(line) is not None
        if is_number and header:
            section, header = _section(header, line), []
        # A header follows an empty line, or has the time in its title. Any other word is a faulty sample.
        is_fault = (
            not is_number and section and not (is_blank or header or after_gap or re.search(r"\w: ?\W", line))
        )
        after_gap = is_blank
        if is_number or is_fault:
            yield section, line
            continue
        if not is_blank:
            header.append(line)
        yield None, line


def _section(header: list[str], first_row: str) -> Section:
    """From the last lines of a header. Numbers without names and units above them are never passed over."""
    separator = next((mark for mark in "\t;," if mark in header[-2:][0]), "\t")
    title, names, units = (split_line(line, separator) for line in ["", "", *header][-3:])
    width = sum(map(bool, split_line(first_row, separator)))
    if Kind.NUMBER in map(kind_of, names + units) or width > sum(map(bool, names)) or "MTS793" in names[0]:
        raise InputError(f"the numbers {first_row!r:.60} have no row of names and row of units above them.")
    return Section.of(names, units, separator, title[0].rstrip(":"))


FORMAT = TableFormat(
    title="MTS text",
    endings=(".dat",),
    signature=rb'\s*"?MTS793\|',
    read=partial(read_sections, scan=_scan),
    has_sheets=True,
    is_text=True,
)
