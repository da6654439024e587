"""A record maps access paths, such as `sites[toe][line].life`, to released values.

`.name` is an attribute and `[name]` an item; in JSON both are keys. `[*]` is every row of a list, and `[#]`
its length. A value such as "<number>" promises only the kind.
"""

import dataclasses
import json
import math
import re
from collections.abc import Mapping
from types import SimpleNamespace

import numpy as np
from pydantic import BaseModel

from guard import RELEASED
from guard.tolerances import OMITTED, UNSTEADY

RECORDS = RELEASED / "records"
JSON_ONLY = ("format", "analysis", "input", "versions")
KINDS = {
    "<flag>": bool,
    "<number>": int | float,
    "<text>": str,
    "<list>": list,
    "<table>": Mapping,
    "<any>": object,
}
GONE = "<gone>"

_STEP = re.compile(r"\[(?:[^\[\]]|\[\d+\])*\]|[^.\[]+")


def plain(value):
    """Arrays and tuples as lists, and infinity as None, as in JSON."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and math.isinf(value) else value


def follow(root, path, *, as_json):
    """The values at `path`: one, or one for each row at a `[*]`. What lies under a null is null."""
    found = [root]
    for step in _STEP.findall(path):
        found = [item for value in found for item in _take(value, step, as_json)]
    return [plain(value) for value in found]


def _take(value, step, as_json):
    if value is None or value is GONE:
        return [value]
    name = step[1:-1] if step.startswith("[") else step
    if name == step and not as_json:
        return [getattr(value, name, GONE)]
    if isinstance(value, Mapping):
        return [value.get(name, GONE)]
    if not isinstance(value, list | tuple | np.ndarray) or name == step:
        return [GONE]
    if name == "#":
        return [len(value)]
    if name == "*":
        return list(value) or [GONE]
    return [value[int(name)] if name.isdigit() and int(name) < len(value) else None]


def _join(path, step):
    return path + step if step.startswith("[") or not path else f"{path}.{step}"


def _children(value, as_json):
    if isinstance(value, Mapping):
        return {key if as_json and key.isidentifier() else f"[{key}]": item for key, item in value.items()}
    if isinstance(value, BaseModel):
        return {name: getattr(value, name) for name in value.model_dump()}
    if dataclasses.is_dataclass(value):
        public = [field.name for field in dataclasses.fields(value) if field.metadata.get("json", True)]
        return {name: getattr(value, name) for name in public}
    return vars(value) if isinstance(value, SimpleNamespace) else None


def _rounded(value):
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return float(f"{value:.7g}") if isinstance(value, float) else value


def _leaves(value, path, as_json):
    if OMITTED.search(path):
        return
    value, unsteady = plain(value), UNSTEADY.search(path)
    if children := _children(value, as_json):
        for step, item in children.items():
            yield from _leaves(item, _join(path, step), as_json)
    elif value and isinstance(value, list) and _children(value[0], as_json):
        if unsteady:
            rows = [dict(_leaves(row, f"{path}[*]", as_json)) for row in value]
            for key, kind in rows[0].items():
                yield key, kind if all(row.get(key) == kind for row in rows) else "<any>"
        else:
            yield f"{path}[#]", len(value)
            for index, row in enumerate(value):
                yield from _leaves(row, f"{path}[{index}]", as_json)
    elif unsteady or isinstance(value, Mapping):
        yield path, next(name for name, kind in KINDS.items() if isinstance(value, kind))
    else:
        yield path, _rounded(value)


def record_of(outcome):
    if outcome.python is None:
        return dict(_leaves(outcome.json, "", as_json=True))
    rest = {key: outcome.json[key] for key in JSON_ONLY} if outcome.json else None
    record = dict(_leaves(outcome.python, "", as_json=False))
    return record | dict(_leaves(rest, "", as_json=True)) if rest else record


def write_record(name, record):
    """One line for each table."""
    tables = {}
    for path, value in record.items():
        step = _STEP.findall(path)[-1]
        tables.setdefault(path.removesuffix(step).removesuffix("."), {})[step] = value
    lines = [f"{json.dumps(path)}: {json.dumps(table, ensure_ascii=False)}" for path, table in tables.items()]
    if len(tables) == 1:
        lines = [lines[0].replace(', "[', ',\n  "[')]
    (RECORDS / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def read_record(name):
    tables = json.loads((RECORDS / f"{name}.json").read_text(encoding="utf-8"))
    return {_join(path, step): value for path, table in tables.items() for step, value in table.items()}
