"""A report as a PDF with page numbers, set by typst. Its text goes in as data, never as markup."""

import json
import tempfile
from datetime import date
from pathlib import Path
from typing import Any

import matplotlib
import typst

from femfatigue.drawing.scenes import CannotRender
from femfatigue.report.document import Block, Calculation, Document, Picture, Table, printable
from femfatigue.version import __version__

_TEMPLATE = Path(__file__).with_name("templates") / "report.typ"
_STEP_COLUMNS = ("Quantity", "Formula", "With numbers", "Value")
_LONGEST_WORD = 48


def render_pdf(document: Document) -> bytes:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        content = {
            "title": document.summary.title,
            "verdict": document.summary.verdict,
            "passed": document.passed,
            "warnings": document.warnings,
            "heading": document.heading,
            "origin": f"femfatigue {__version__}, {date.today().isoformat()}",
            "tables": [_table(table) for table in document.summary.tables],
            "chapters": [
                {
                    "title": chapter.title,
                    "blocks": _paired([_block(each, document, folder) for each in chapter.blocks]),
                }
                for chapter in document.chapters
            ],
        }
        (folder / "report.json").write_text(json.dumps(_cleaned(content)), encoding="utf-8")
        (folder / _TEMPLATE.name).write_bytes(_TEMPLATE.read_bytes())
        # matplotlib brings DejaVu Sans, which has the Greek letters and signs of the formulas.
        fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
        pdf = typst.compile(str(folder / _TEMPLATE.name), font_paths=[str(fonts)])
    assert isinstance(pdf, bytes)
    return pdf


def _block(block: Block, document: Document, folder: Path) -> dict[str, Any]:
    if isinstance(block, str):
        return {"kind": "text", "text": block}
    if isinstance(block, Table):
        return _table(block)
    if isinstance(block, Calculation):
        rows = [(step.quantity, step.formula, step.numbers, step.value) for step in block.steps]
        return _table(Table("", _STEP_COLUMNS, rows)) | {"kind": "calculation"}
    return _picture(block, document, folder)


def _table(table: Table) -> dict[str, Any]:
    return {
        "kind": "table",
        "caption": table.caption,
        "columns": table.columns,
        "rows": [[_breakable(cell) for cell in row] for row in table.rows],
        "marked": table.marked,
        "numeric": [table.is_numeric(column) for column in range(len(table.columns))],
    }


def _breakable(cell: str) -> str:
    """A very long word, such as a path, may break anywhere, so that it stays inside its column."""
    return " ".join("\u200b".join(word) if len(word) > _LONGEST_WORD else word for word in cell.split(" "))


def _picture(picture: Picture, document: Document, folder: Path) -> dict[str, Any]:
    try:
        png = document.png(picture)
    except CannotRender as reason:
        return {"kind": "text", "text": f"{picture.caption} {reason}"}
    file = f"picture-{id(picture)}.png"
    (folder / file).write_bytes(png)
    return {
        "kind": "pictures",
        "half": picture.half,
        "pictures": [{"file": file, "caption": picture.caption}],
    }


def _paired(blocks: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Two half pictures that follow each other share a row."""
    rows: list[dict[str, Any]] = []
    for block in blocks:
        if block.get("half") and rows and rows[-1].get("half") and len(rows[-1]["pictures"]) == 1:
            rows[-1]["pictures"] += block["pictures"]
        else:
            rows.append(block)
    return rows


def _cleaned(value: Any) -> Any:
    if isinstance(value, str):
        return printable(value)
    if isinstance(value, dict):
        return {key: _cleaned(item) for key, item in value.items()}
    return [_cleaned(item) for item in value] if isinstance(value, list | tuple) else value
