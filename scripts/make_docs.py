"""Writes the key reference and the editors' schemas."""

import json
from pathlib import Path

from key_reference import key_reference
from pydantic.json_schema import GenerateJsonSchema

from femfatigue.analyses.running import ANALYSES, case_class
from femfatigue.joints.registry import JOINTS

DOCS = Path(__file__).parents[1] / "docs"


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


if __name__ == "__main__":
    pages = key_reference() | {f"schemas/{name}.json": editor_schema(name) for name in ANALYSES}
    for name, text in pages.items():
        (DOCS / name).parent.mkdir(exist_ok=True)
        (DOCS / name).write_text(text, encoding="utf-8")
