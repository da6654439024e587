"""Today's outcome against a record and its corrections."""

import json
import math
import re

from guard.corrections import NULL, corrected_values
from guard.records import GONE, JSON_ONLY, KINDS, follow
from guard.tolerances import tolerance


def agrees(found, expected, relative, absolute):
    if found is GONE:
        return False
    if isinstance(expected, list):
        return (
            isinstance(found, list)
            and len(found) == len(expected)
            and all(agrees(*pair, relative, absolute) for pair in zip(found, expected, strict=True))
        )
    if isinstance(expected, str) and expected in KINDS:
        return isinstance(found, KINDS[expected])
    if isinstance(expected, bool) or isinstance(found, bool):
        return found is expected
    if isinstance(expected, int | float) and isinstance(found, int | float):
        return math.isclose(found, expected, rel_tol=relative, abs_tol=absolute)
    return found == expected


def differences(name, record, outcome, corrections=()):
    """One line for each broken promise. That of a moved value can be pasted into a correction."""
    expected, corrected, lines = dict(record), set(), []
    for label, values in corrected_values(name, record, corrections):
        if not values:
            lines.append(f"# {label} matches no recorded value")
        for path, new in values.items():
            if agrees(new, record[path], *tolerance(name, path)):
                lines.append(f"# {label} is stale: {path} has not moved")
            if path in corrected or (isinstance(new, str) and new in KINDS):
                lines.append(f"# {label}: {path} needs exactly one new value")
        corrected |= values.keys()
        expected |= values
    for path, value in expected.items():
        for view, found in _readings(outcome, path):
            if not agrees(found, value, *tolerance(name, path)):
                lines.append(f'"{path}" = {_shown(found)}  # {view}; expected {_shown(value)}')
                break
    return lines


def _readings(outcome, path):
    if outcome.json is not None:
        yield from (("in JSON", found) for found in follow(outcome.json, path, as_json=True))
    if outcome.python is not None and re.match(r"\w*", path)[0] not in JSON_ONLY:
        yield from (("in Python", found) for found in follow(outcome.python, path, as_json=False))


def _shown(value):
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    if isinstance(value, float):
        return f"{value:.7g}"
    return json.dumps(NULL if value is None else value, default=lambda other: type(other).__name__)
