"""The closing sections of every report: assumptions, inputs and versions."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from femfatigue.analyses.base import Result, library_versions
from femfatigue.fatigue.curves import SNCurve
from femfatigue.notes import assumption_texts
from femfatigue.report.document import Chapter, Table
from femfatigue.schema import DataFile, unit_of

_LONGEST_VALUE = 400
_TO_VERIFY = (
    "This result used the constants and rules below, which are not verified. The others were seen in "
    "secondary sources. No standard was read in the original, so check them before you sign."
)


def value_text(value: Any) -> str:
    if isinstance(value, DataFile):
        return value.written
    if isinstance(value, SNCurve):
        return f"{value.name}, given as an object"
    if isinstance(value, float):
        return f"{value:.8g}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(value_text, value))}]"
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _rows(key: str, value: Any, unit: str = "", source: str = "") -> Iterator[tuple[str, ...]]:
    if isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            yield from _rows(
                f"{key}.{field.alias or name}".lstrip("."),
                getattr(value, name),
                unit_of([*field.metadata, field.annotation]),
                "given" if name in value.model_fields_set and source != "default" else "default",
            )
    elif isinstance(value, Mapping):
        for name, item in value.items():
            yield from _rows(f"{key}.{name}", item, unit, source)
    elif isinstance(value, list | tuple) and any(isinstance(item, BaseModel) for item in value):
        for place, item in enumerate(value, start=1):
            yield from _rows(f"{key}[{place}]", item, unit, source)
    elif value is not None and value not in ("", ()):
        text = value_text(value)
        if len(text) > _LONGEST_VALUE:
            text = f"{text[:_LONGEST_VALUE]} … (in full in result.json)"
        yield key, text, "" if isinstance(value, str | DataFile) else unit, source


def _numbered(heading: str, texts: Sequence[str]) -> Table:
    return Table("", ("No.", heading), [(str(place), text) for place, text in enumerate(texts, start=1)])


def closing_sections(result: Result) -> list[Chapter]:
    versions = ", ".join(f"{name} {version}" for name, version in library_versions().items())
    inputs = Table("", ("Key", "Value", "Unit", "Source"), list(_rows("", result.case)))
    assumed = assumption_texts(note for note in result.notes if note.is_verified)
    unverified = list(dict.fromkeys(note.text for note in result.notes if not note.is_verified))
    return [
        *([Chapter("Assumptions", [_numbered("Assumption", assumed)])] if assumed else []),
        *(
            [Chapter("Constants to verify", [_TO_VERIFY, _numbered("Constant or rule", unverified)])]
            if unverified
            else []
        ),
        Chapter("Inputs", [inputs, f"Software: {versions}."]),
    ]
