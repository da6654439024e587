"""Case files: reading the TOML, and changing single keys of it."""

import re
import tomllib
from collections.abc import Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any

from femfatigue.errors import InputError
from femfatigue.io.text import read_text
from femfatigue.schema import as_written

_MOST_BYTES = 10_000_000
_DEEPEST = 30
# tomllib takes time and memory in the square of a key's depth, so such a key is found before it is parsed.
_DEEP_KEY = re.compile(
    rf"""\.(?:[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.){{{_DEEPEST}}}"""
)
_TOO_DEEP = f"tables are nested over {_DEEPEST} deep, and no key of a case is. Check the dots and brackets."
_COMMON_SLIPS = (
    (r"[“”‘’]", 'Use straight quotes (").'),
    (r"=\s*[-+]?\d+,\d+\s*(#|$)", "Write numbers with a decimal point and without thousands separators."),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "Write a digit on both sides of the decimal point, such as 0.5."),
    (r"=\s*[-+]?[\d.]+(e\d+)?\s*(?!e[-+]?\d)[A-Za-z°]", 'Put a number with a unit in quotes: "13 mm".'),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in lower case."),
    (r'=\s*"[^"]*\\', "Write paths with forward slashes."),
    (r"=\s*(?!true|false)[A-Za-z]", 'Put text in quotes, such as "cruciform".'),
    (r"^\s*[\w.]+\s*:", "Write `key = value`, with an equals sign."),
)


def read_case_table(path: Path) -> dict[str, Any]:
    """The keys of a case file, not yet checked."""
    # No-break spaces come along when a case is copied from a web page or a PDF.
    text = read_text(path, _MOST_BYTES).replace("\u00a0", " ").rstrip("\x1a")
    if deep := _DEEP_KEY.search(text):
        line = text.count("\n", 0, deep.start()) + 1
        raise InputError(f"{path}: line {line}: {_TOO_DEEP}")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}.{_point_at_slip(text, str(error))}") from None


def _point_at_slip(text: str, message: str) -> str:
    place = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
    line = line.strip()[:120]
    if "overwrite" in message or "twice" in message:
        return f"\n  {line}\nThis key or table is given twice; keep one."
    mends = (mend for pattern, mend in _COMMON_SLIPS if re.search(pattern, line))
    return f"\n  {line}\n{next(mends, 'Check the quotes and brackets on and above this line.')}"


def parse_setting(setting: str) -> tuple[str, Any]:
    """Split `joint.leg=9` into its key and its value, read as TOML or else as text."""
    key, equals, text = setting.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {setting}: write KEY=VALUE, such as joint.leg=9.")
    if _DEEP_KEY.search(setting):
        raise InputError(f"--set {setting[:40]}...: {_TOO_DEEP}")
    try:
        return key.strip(), tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return key.strip(), text.strip()


def with_settings(table: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `table` with dotted keys set. Lists count from 1: `loads[1].force` or `loads.1.force`."""
    _refuse_deep_tables([table, settings])
    changed = deepcopy(dict(table))
    for key, value in settings.items():
        *parents, last = re.sub(r"\[(\d+)\]", r".\1", key).split(".")
        if len(parents) > _DEEPEST:
            raise InputError(f"{key[:40]}...: {_TOO_DEEP}")
        holder: Any = changed
        for step in parents:
            slot = _slot(holder, step, key)
            inner = holder.setdefault(slot, {}) if isinstance(holder, dict) else holder[slot]
            holder[slot] = holder = inner if isinstance(inner, dict | list) else as_written(inner)
        holder[_slot(holder, last, key)] = value
    return changed


def _refuse_deep_tables(level: list[Any]) -> None:
    for _ in range(_DEEPEST):
        tables = (each.values() if isinstance(each, Mapping) else each for each in level)
        level = [inner for table in tables for inner in table if isinstance(inner, dict | list | tuple)]
    if level:
        raise InputError(_TOO_DEEP)


def _slot(holder: Any, step: str, key: str) -> str | int:
    if isinstance(holder, dict):
        return step
    if not isinstance(holder, list):
        raise InputError(f"{key}: cannot be set, because what comes before '{step}' is not a table.")
    if not step.isdecimal() or not 1 <= int(step) <= len(holder):
        raise InputError(f"{key}: '{step}' must be a place in the list, from 1 to {len(holder)}.")
    return int(step) - 1
