"""Writes the key reference and the editors' schemas and, with --validation, the validation page."""

import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

from femfatigue.analyses.closing_sections import value_text
from femfatigue.analyses.running import ANALYSES, case_class
from femfatigue.joints.base import Joint
from femfatigue.joints.registry import JOINTS
from femfatigue.report.document import Table
from femfatigue.schema import unit_of

DOCS = Path(__file__).parents[1] / "docs"
CODES_HEADING = "## The check to a code, against tests and tables"


def markdown_table(table):
    def line(cells):
        return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"

    rule = "|" + "".join("--:|" if table.is_numeric(index) else "---|" for index in range(len(table.columns)))
    return "\n".join([line(table.columns), rule, *map(line, table.rows)])


def parts_of(annotation):
    yield annotation
    if get_origin(annotation) is not Literal:
        for part in get_args(annotation):
            yield from parts_of(part)


def tables_in(field):
    """The input tables that a key can hold."""
    for part in parts_of(field.annotation):
        if part is Joint:
            yield from (JOINTS[name] for name in sorted(JOINTS))
        elif isinstance(part, type) and get_origin(part) is None and issubclass(part, BaseModel):
            yield part


def limits(field):
    signs = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
    rules = [
        *field.metadata,
        *(r for part in parts_of(field.annotation) for r in getattr(part, "metadata", ())),
    ]
    bounds = [
        f"{sign} {getattr(r, name):g}" for r in rules for name, sign in signs.items() if hasattr(r, name)
    ]
    choices = [
        c for part in parts_of(field.annotation) if get_origin(part) is Literal for c in get_args(part)
    ]
    return ", ".join(dict.fromkeys([*(f"`{choice}`" for choice in choices), *bounds]))


def default(field):
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    return (
        "" if value in (None, "", ()) or isinstance(value, BaseModel | Mapping) else f"`{value_text(value)}`"
    )


def key_reference():
    headings = {case_class(name): f"Analysis {name}" for name in ANALYSES}
    queue, texts = list(headings), []

    def link(table, place):
        if table not in headings:
            kind = table.model_fields["type"].default if issubclass(table, Joint) else None
            names = (f"Joint {kind}",) if kind else (f"Table {place[-1]}", f"Table {' '.join(place)}")
            headings[table] = next(
                n for n in (*names, f"Table {table.__name__}") if n not in headings.values()
            )
            queue.append(table)
        return f"[{headings[table].partition(' ')[2]}](#{headings[table].lower().replace(' ', '-')})"

    for table in queue:
        rows = []
        for name, field in table.model_fields.items():
            key = field.alias or name
            links = dict.fromkeys(
                link(inner, (headings[table].split()[-1], key)) for inner in tables_in(field)
            )
            meaning = " ".join(filter(None, [field.description, links and f"See {', '.join(links)}."]))
            if key != "analysis":
                unit = unit_of([*field.metadata, field.annotation])
                rows.append((f"`{key}`", default(field), unit, limits(field), meaning))
        summary = " ".join((table.__doc__ or "").split("\n\n")[0].split())
        body = markdown_table(Table("", ("Key", "Default", "Unit", "Values", "Meaning"), rows))
        texts.append(f"## {headings[table]}\n\n{summary}\n\n{body}\n")
    opening = (
        "# Keys\n\nEvery key of every case, generated from the schemas by `scripts/make_docs.py`.\n"
        "A bare number is in the unit shown.\nThe `[sweep]` table is in [Studies](studies.md).\n\n"
        + " · ".join(f"[{name}](#analysis-{name})" for name in ANALYSES)
    )
    return "\n".join([opening + "\n", *texts])


def editor_schema(analysis):
    schema = case_class(analysis).model_json_schema()
    schema["properties"]["sweep"] = {"type": "object", "description": "Makes the case a study."}
    if "Joint" in schema.get("$defs", {}):
        kinds = [JOINTS[name].model_json_schema() for name in sorted(JOINTS)]
        for kind in kinds:
            schema["$defs"] |= kind.pop("$defs", {})
        schema["$defs"]["Joint"] = {"anyOf": kinds}
    return json.dumps(schema, ensure_ascii=False, sort_keys=True) + "\n"


def validation_page():
    from femfatigue.plot.images import to_png
    from femfatigue.validation.evidence import Chart
    from femfatigue.validation.report import as_picture, as_table, validation_summary
    from femfatigue.validation.running import gather_evidence

    evidence = gather_evidence()
    summary = validation_summary(evidence)
    blocks = [
        "# Validation",
        f"{summary.verdict} `femfatigue validate` recomputes them all, and "
        "`scripts/make_docs.py --validation` writes this page.",
        markdown_table(summary.tables[0]),
    ]
    for each in evidence.values():
        blocks += [f"## {each.title}", each.citation]
        for part in each.parts:
            if isinstance(part, Chart):
                (DOCS / "images" / f"{part.name}.png").write_bytes(to_png(as_picture(part).draw))
                blocks += [f"![{part.caption}](images/{part.name}.png)", part.caption]
            else:
                blocks += [f"### {part.title}", part.note, markdown_table(as_table(part))]
    # scripts/code_validation.py writes the end of the page, from a file that is not shipped.
    _, heading, rest = (DOCS / "validation.md").read_text(encoding="utf-8").partition(CODES_HEADING)
    return "\n\n".join(filter(None, [*blocks, (heading + rest).rstrip()])) + "\n"


if __name__ == "__main__":
    pages = {"keys.md": key_reference()} | {f"schemas/{name}.json": editor_schema(name) for name in ANALYSES}
    if "--validation" in sys.argv:
        pages["validation.md"] = validation_page()
    for name, text in pages.items():
        (DOCS / name).parent.mkdir(exist_ok=True)
        (DOCS / name).write_text(text, encoding="utf-8")
