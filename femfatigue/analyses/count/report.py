"""A count for the terminal, as JSON and as CSV. None of them holds all the cycles at once."""

import csv
import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from femfatigue.analyses.count.counting import Count
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.io.files import refuse_to_replace, starts_with, whole_file
from femfatigue.io.result_json import FORMAT, to_plain
from femfatigue.report.document import Summary, Table, number
from femfatigue.report.load import cycle_count

_CLASSES = 12
_ROWS_AT_ONCE = 50_000


def count_summary(count: Count) -> Summary:
    edges = np.linspace(0, count.span or 1.0, _CLASSES + 1)
    cycles, cubes = np.zeros((2, _CLASSES))
    for chunk in count.chunks():
        shares = chunk.ranges / edges[-1]
        cycles += np.histogram(shares, _CLASSES, (0, 1), weights=chunk.counts)[0]
        cubes += np.histogram(shares, _CLASSES, (0, 1), weights=chunk.counts * shares**3)[0]
    column = count.heading.label or f"column {count.column}"
    title = f"{count.path.name}, {column}: {count.record.samples:,} samples"
    gate = f" of {count.gate:g} and more" if count.gate else ""
    if not cycles.any():
        return Summary(title, f"No cycles{gate}.")
    unit = f" {count.heading.unit}".rstrip()
    residue = "as half cycles" if count.residue == "half" else "closed by repetition"
    verdict = (
        f"{cycle_count(cycles.sum())} cycles{gate}, with the residue {residue}. "
        f"Largest range {number(count.span, 6)}{unit}; "
        f"equivalent range (m = 3) {number(edges[-1] * np.cbrt(cubes.sum() / cycles.sum()))}{unit}."
    )
    rows = [
        (
            number(edges[at], 3),
            number(edges[at + 1], 3),
            cycle_count(cycles[at]),
            f"{cubes[at] / cubes.sum():.1%}",
        )
        for at in np.flatnonzero(cycles)[::-1]
    ]
    return Summary(
        title, verdict, [Table("", ("Range from", f"to{unit}", "Cycles", "Share of Σ n·S³"), rows)]
    )


def _slices(count: Count) -> Iterator[CycleSet]:
    for chunk in count.chunks():
        for start in range(0, len(chunk), _ROWS_AT_ONCE):
            yield chunk.select(slice(start, start + _ROWS_AT_ONCE))


def count_json(count: Count) -> Iterator[str]:
    """One JSON object in pieces. `cycles` is a list of [range, mean, count]."""
    head = {
        "format": FORMAT,
        "column": count.heading.label or count.column,
        "unit": count.heading.unit or None,
        "samples": count.record.samples,
        "residue": count.residue,
        "gate": count.gate,
        "warnings": count.warnings,
        "notes": to_plain(count.notes),
    }
    yield json.dumps(head, indent=2).removesuffix("\n}") + ',\n  "cycles": ['
    for place, part in enumerate(_slices(count)):
        assert part.means is not None
        rows = json.dumps(np.column_stack([part.ranges, part.means, part.counts]).tolist(), allow_nan=False)
        yield ("," if place else "") + "\n    " + rows[1:-1].replace("], ", "],\n    ")
    yield "\n  ]\n}\n"


def write_cycles(count: Count, path: Path) -> None:
    """Every cycle with the samples (from 0) at its reversals. A case can take the file as its spectrum."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: the cycles are written as CSV. Give a name that ends in .csv.")
    if path.exists() and path.samefile(count.path):
        raise InputError(f"{path}: is the signal itself. Write the cycles to another file.")
    if path.resolve().parent == count.path.resolve():
        raise InputError(
            f"{path}: would become a record of the campaign. Write the cycles to another folder."
        )
    if not starts_with(path, rb"[^\n]*,cycles,start,end\n"):
        refuse_to_replace(path)
    unit = count.heading.unit or ("strain of unknown size" if count.heading.names_strain else "")
    suffix = f" [{unit}]" if unit else ""
    with whole_file(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([f"range{suffix}", f"mean{suffix}", "cycles", "start", "end"])
        for part in _slices(count):
            columns = (part.ranges, part.means, part.counts, part.starts, part.ends)
            writer.writerows(zip(*(np.asarray(column).tolist() for column in columns), strict=True))
