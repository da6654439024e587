"""Validation evidence as report blocks."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from femfatigue.report.document import Block, Chapter, Picture, Summary, Table, number
from femfatigue.validation.evidence import Chart, Check, Checks, Evidence, Listing

if TYPE_CHECKING:
    from femfatigue.drawing.sheet import Sheet


def validation_summary(evidence: Mapping[str, Evidence]) -> Summary:
    counts = {name: (sum(c.passed for c in each.checks), len(each.checks)) for name, each in evidence.items()}
    rows = [(name, evidence[name].title, str(total), str(met)) for name, (met, total) in counts.items()]
    met, total = (sum(column) for column in zip(*counts.values(), strict=True))
    failed = [row for row, (within, of) in enumerate(counts.values()) if within < of]
    return Summary(
        "Published and exact values beside ours",
        f"{met} of {total} values are within their tolerance.",
        [Table("", ("Source", "Subject", "Values", "Within tolerance"), rows, failed)],
    )


def _difference(check: Check, value: float, sign: str) -> str:
    if check.absolute:
        return f"{value:{sign}.2g}" if abs(value) > 1e-12 else "0"
    return f"{100 * value:{sign}.2g} %" if abs(value) > 1e-12 else "0 %"


def as_table(part: Checks | Listing) -> Table:
    if isinstance(part, Listing):
        rows = [
            [cell if isinstance(cell, str) else number(cell, part.digits) for cell in row]
            for row in part.rows
        ]
        return Table(part.title, part.columns, rows)
    checks = part.checks
    columns = {
        "Quantity": [check.quantity for check in checks],
        "Printed": [number(check.printed, part.digits) for check in checks],
        "Reference": [number(check.reference, part.digits) for check in checks],
        "Ours": [number(check.ours, part.digits) for check in checks],
        "Deviation": [_difference(c, c.deviation, "+") + " FAILS" * (not c.passed) for c in checks],
        "Tolerance": [_difference(check, check.tolerance, "") for check in checks],
    }
    if all(check.printed is None for check in checks):
        del columns["Printed"]
    failed = [row for row, check in enumerate(checks) if not check.passed]
    return Table(part.title, list(columns), list(zip(*columns.values(), strict=True)), failed)


def as_picture(chart: Chart) -> Picture:
    return Picture(chart.name, chart.caption, partial(_draw, chart))


def _draw(chart: Chart, sheet: "Sheet") -> None:
    axes = sheet.chart(chart.x_label, chart.y_label)
    for index, series in enumerate(chart.series):
        marker = "osD^vP<>"[index % 8] if not series.joined or len(series.x) < 16 else ""
        style = {"linestyle": "-" if series.joined else "", "marker": marker, "markersize": 5, "alpha": 0.85}
        axes.plot(series.x, series.y, label=series.label, **style)  # type: ignore[arg-type]
    axes.set(xscale="log" if chart.log_x else "linear", yscale="log" if chart.log_y else "linear")
    sheet.legend_outside(axes, "right upper")


def _blocks(evidence: Evidence) -> Iterator[Block]:
    yield evidence.citation
    for part in evidence.parts:
        if isinstance(part, Chart):
            yield as_picture(part)
        else:
            yield from filter(None, (as_table(part), part.note))


def validation_sections(evidence: Mapping[str, Evidence]) -> list[Chapter]:
    return [Chapter(each.title, list(_blocks(each))) for each in evidence.values()]
