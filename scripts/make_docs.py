"""Writes the key reference and the editors' schemas and, with --validation, the validation page."""

import json
import sys
from pathlib import Path

from key_reference import key_reference, markdown_table
from pydantic.json_schema import GenerateJsonSchema

from femfatigue.analyses.running import ANALYSES, case_class
from femfatigue.joints.registry import JOINTS

DOCS = Path(__file__).parents[1] / "docs"
CODES_HEADING = "## The check to a code, against tests and tables"


class WithShortForms(GenerateJsonSchema):
    """A key that is converted before it is checked also takes one item for a list, or a name for a table."""

    def function_before_schema(self, schema):
        whole = super().function_before_schema(schema)
        forms = whole.get("anyOf", [whole])
        short = [form["items"] for form in forms if "items" in form]
        short += [{"type": "string"} for form in forms if "$ref" in form]
        return {"anyOf": [*forms, *short]} if short else whole


def editor_schema(analysis):
    schema = case_class(analysis).model_json_schema(schema_generator=WithShortForms)
    schema["properties"]["sweep"] = {"type": "object", "description": "Makes the case a study."}
    if "Joint" in schema.get("$defs", {}):
        kinds = [JOINTS[name].model_json_schema() for name in sorted(JOINTS)]
        for kind in kinds:
            schema["$defs"] |= kind.pop("$defs", {})
        schema["$defs"]["Joint"] = {"anyOf": kinds}
    return json.dumps(schema, ensure_ascii=False, sort_keys=True) + "\n"


def validation_page():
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
                (DOCS / "images" / f"{part.name}.png").write_bytes(as_picture(part).png())
                blocks += [f"![{part.caption}](images/{part.name}.png)", part.caption]
            else:
                blocks += [f"### {part.title}", part.note, markdown_table(as_table(part))]
    # scripts/code_validation.py writes the end of the page, from a file that is not shipped.
    _, heading, rest = (DOCS / "validation.md").read_text(encoding="utf-8").partition(CODES_HEADING)
    return "\n\n".join(filter(None, [*blocks, (heading + rest).rstrip()])) + "\n"


if __name__ == "__main__":
    pages = key_reference() | {f"schemas/{name}.json": editor_schema(name) for name in ANALYSES}
    if "--validation" in sys.argv:
        pages["validation.md"] = validation_page()
    for name, text in pages.items():
        (DOCS / name).parent.mkdir(exist_ok=True)
        (DOCS / name).write_text(text, encoding="utf-8")
