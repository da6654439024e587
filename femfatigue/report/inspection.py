"""The tables of `femfatigue inspect`."""

from femfatigue.io.results.inspection import Inspection
from femfatigue.io.results.steps import frames_by_step, step_text
from femfatigue.report.document import Summary, Table

_MOST_ROWS = 40


def _table(caption: str, columns: tuple[str, ...], rows: list[tuple[str, ...]], marked: list[int]) -> Table:
    if len(rows) > _MOST_ROWS:
        caption = f"{caption}: the first {_MOST_ROWS} of {len(rows):,}; --json lists all"
    return Table(caption, columns, rows[:_MOST_ROWS], marked)


def inspection_summary(found: Inspection) -> Summary:
    steps = frames_by_step(found.steps)
    size = " × ".join(f"{high - low:.4g}" for low, high in zip(found.lowest, found.highest, strict=True))
    fields: list[tuple[str, ...]] = [
        (
            each.name,
            each.quantity,
            each.at + ("" if each.whole_mesh else ", in part"),
            str(each.components),
            f"{each.largest:.5g}",
        )
        for each in found.fields
    ]
    tables = [
        _table(
            "Cells", ("Kind", "Number"), [(kind, f"{count:,}") for kind, count in found.cells.items()], []
        ),
        _table(
            "Steps",
            ("Step", "Holds", "The last"),
            [
                (str(step), step_text(each), each[-1].describe().partition(", ")[2])
                for step, each in steps.items()
            ],
            [list(steps).index(found.read.step)],
        ),
        _table(
            f"Fields of {found.read.describe()}",
            ("Name", "Quantity", "At", "Components", "Largest (file's unit)"),
            fields,
            [row for row, each in enumerate(found.fields) if each.name == found.field],
        ),
        _table(
            "Groups", ("Name", "Nodes"), [(name, f"{count:,}") for name, count in found.groups.items()], []
        ),
    ]
    units = found.units
    return Summary(
        f"{found.file} ({found.format})",
        f"A {found.model} model of {found.nodes:,} nodes, {size} in size. Its units are likely "
        f"{units.length} and {units.stress}: {units.reason}.",
        [table for table in tables if table.rows],
    )
