"""Results as strict JSON."""

import dataclasses
import json
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from femfatigue.errors import InputError, SolveError
from femfatigue.notes import Note, assumption, warning

FORMAT = 1
RESULT_FILE = "result.json"
COMMON_KEYS = ("format", "analysis", "warnings", "assumptions", "notes", "input", "versions")
"""The keys of result.json that say what a result is, and hold none of its values."""
_LONGEST_LIST = 6

Row = dict[str, Any]

NOT_IN_JSON = {"json": False}
"""`field(metadata=NOT_IN_JSON)` keeps a dataclass field, such as a picture's arrays, out of result.json."""

INLINE = {"json": "inline"}
"""`field(metadata=INLINE)` writes the items of a mapping beside the other fields, and not under its name."""


def to_plain(value: Any, key: str = "result") -> Any:
    """Dataclasses, inputs and arrays as dicts, lists and numbers. Infinity becomes None; NaN is refused."""
    if isinstance(value, float):
        if math.isnan(value):
            raise SolveError(f"{key} came out as not a number. Check the input for extreme values.")
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, BaseModel):
        return to_plain(value.model_dump(mode="json"), key)
    if dataclasses.is_dataclass(value):
        return to_plain(saved_fields(value), key)
    if isinstance(value, Mapping):
        return {str(name): to_plain(item, f"{key}.{name}") for name, item in value.items()}
    if hasattr(value, "tolist"):
        return to_plain(value.tolist(), key)
    return [to_plain(item, key) for item in value]


def saved_fields(record: Any) -> dict[str, Any]:
    """The fields of a dataclass that result.json has, by their keys there."""
    if hasattr(type(record), "_saved_fields"):
        return dict(record._saved_fields())
    kept: dict[str, Any] = {}
    for field in dataclasses.fields(record):
        if shown := field.metadata.get("json", True):
            item = getattr(record, field.name)
            kept |= item if shown == "inline" else {field.name: item}
    return kept


def flatten(value: Any, key: str, into: Row) -> Row:
    """Dotted keys, with lists counted from 1. Long lists, such as a curve's points, are left out."""
    if isinstance(value, dict):
        prefix = f"{key}." if key else ""
        for name, item in value.items():
            if isinstance(item, dict | list):
                flatten(item, prefix + name, into)
            else:
                into[prefix + name] = item
    elif not isinstance(value, list):
        into[key] = value
    elif len(value) <= _LONGEST_LIST:
        for place, item in enumerate(value, start=1):
            flatten(item, f"{key}[{place}]", into)
    return into


def to_json(value: Any) -> str:
    return json.dumps(to_plain(value), indent=2, allow_nan=False) + "\n"


def read_saved(path: Path, newest: int, place: Path) -> dict[str, Any] | None:
    """A JSON file of ours, or None. A format above `newest` is refused, with `place` in the message."""
    try:
        saved = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError, RecursionError):
        return None
    if not isinstance(saved, dict) or not isinstance(saved.get("format"), int):
        return None
    if saved["format"] > newest:
        raise InputError(f"{place}: has format {saved['format']}, from a later release. Upgrade femfatigue.")
    return saved


def read_result(directory: Path) -> dict[str, Any]:
    """The result.json in `directory`."""
    path = directory / RESULT_FILE
    result = read_saved(path, FORMAT, path)
    if result is None:
        raise InputError(
            f"{path}: is missing, damaged or not a result. Name a folder that `femfatigue run` wrote."
        )
    return result


def listed_files(saved: Mapping[str, Any]) -> list[str]:
    """The files that a saved result lists beside itself. No name leads out of its folder."""
    names = saved.get("files")
    return [Path(str(name)).name for name in names] if isinstance(names, list) else []


@contextmanager
def refusing_foreign(path: Path) -> Iterator[None]:
    """For a block that takes what `path` holds to be as we write it. One message stands for any surprise."""
    try:
        yield
    except InputError:
        raise
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError):
        raise InputError(
            f"{path}: is not as femfatigue wrote it, or is from a later release. Run the case again, or "
            "upgrade femfatigue."
        ) from None


def read_notes(saved: Mapping[str, Any]) -> tuple[Note, ...]:
    """The notes of a saved result or study. One from release 0.1.0 has only their texts."""
    if saved.get("notes"):
        return tuple(
            Note(each["code"], each["severity"], each["text"], each["key"]) for each in saved["notes"]
        )
    warnings = (warning("untyped", text) for text in saved["warnings"])
    return (*warnings, *(assumption("untyped", text) for text in saved["assumptions"]))
