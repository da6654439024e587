"""The listed corrections: the only way for a released value to move. Each is one file."""

import re
import tomllib
from dataclasses import dataclass

from guard import RELEASED

NULL = "<null>"  # TOML has none


@dataclass(frozen=True)
class Correction:
    """`values[record][pattern]` is the new value, or {"times": factor}. In a pattern, * is any text."""

    file: str
    version: str
    reason: str
    values: dict


def read_corrections():
    found = []
    for path in sorted((RELEASED / "corrections").glob("*.toml")):
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        found.append(Correction(path.name, table.pop("version"), table.pop("reason"), table))
    return found


def corrected_values(name, record, corrections):
    """For each entry on this record: its label, and the new values by path."""
    for correction in corrections:
        for pattern, new in correction.values.get(name, {}).items():
            matches = re.compile(".*".join(map(re.escape, pattern.split("*")))).fullmatch
            old = {path: value for path, value in record.items() if matches(path)}
            if isinstance(new, dict):
                values = {path: value * new["times"] for path, value in old.items() if type(value) is float}
            else:
                values = dict.fromkeys(old, _with_nulls(new))
            yield f"{correction.file}: {pattern}", values


def _with_nulls(value):
    if isinstance(value, list):
        return [_with_nulls(item) for item in value]
    return None if value == NULL else value
