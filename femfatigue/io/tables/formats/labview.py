"""LabVIEW measurement files (.lvm): a header for the file, and one for the first or for every segment."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from femfatigue.io.tables.grids import TableFormat
from femfatigue.io.tables.headings import Heading
from femfatigue.io.tables.sections import Section, read_sections

_AXIS = "X_Value"
_STARTS_OF_HEADERS = (
    *("LabVIEW Measurement", "Channels", "Notes", "Test_", "UUT_", "***"),
    *("Samples", "Y_", "X_", "X0", "Delta_X"),
)


def _scan(lines: Iterator[str]) -> Iterator[tuple[Section | None, str]]:
    section, in_header, in_special = None, True, False
    header: dict[str, list[str]] = {}
    separator = "\t"
    for line in lines:
        if line.startswith(("***Start_Special", "***End_Special")):
            in_special = line.startswith("***Start")
        elif in_special:
            pass
        elif not in_header and not line.startswith(_STARTS_OF_HEADERS):
            yield section, line
            continue
        elif line.startswith(_AXIS):
            separator = line[len(_AXIS) :][:1] or separator
            section, in_header = _section(line.split(separator), header, separator), False
        else:
            separator = (
                line[len("Separator") :][:1] or separator if line.startswith("Separator") else separator
            )
            key, *values = line.split(separator)
            if key == "Channels":
                header = {}
            header[key] = ["", *values]
            # A later segment need not name its channels again.
            in_header = section is None or not line.startswith("***End_of_Header")
        yield None, line


def _section(names: list[str], header: dict[str, list[str]], separator: str) -> Section:
    """A header has its cells over the channels, also where each channel has an axis of its own."""
    section = Section.of(names, header.get("Y_Unit_Label", []), separator)
    is_frequency = "Frequency" in header.get("X_Dimension", [])
    axis = Heading(_AXIS, "frequency", "Hz") if is_frequency else Heading(_AXIS, "time", "s")
    pairs = zip(names, section.headings, strict=False)
    return replace(section, headings=tuple(axis if name == _AXIS else heading for name, heading in pairs))


FORMAT = TableFormat(
    title="LabVIEW",
    endings=(".lvm",),
    signature=rb"\s*LabVIEW Measurement",
    read=partial(read_sections, scan=_scan),
    has_sheets=True,
    is_text=True,
)
