"""Named S-N curves, such as `en1993:71`. The built-in families are data, in curve_data/."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from femfatigue.errors import InputError, unknown_name
from femfatigue.fatigue.curves import Form, Line, SNCurve, ThicknessRule, normal_share

_DATA = Path(__file__).with_name("curve_data")
_MPA_PER_KSI = 6.894757293168
_DESCRIPTIVE_KEYS = ("source", "status", "note", "stress", "survival", "deviation", "improved_strength")


@dataclass(frozen=True)
class CurveFamily:
    """The curves of one code and environment, by class. Each is named `<name>:<class>`."""

    name: str
    title: str
    curves: Mapping[str, SNCurve]

    def ranked(self) -> list[SNCurve]:
        """The classes for the same kind of stress as the first one, strongest first."""
        kind = next(iter(self.curves.values())).stress
        alike = [curve for curve in self.curves.values() if curve.stress == kind]
        return sorted(alike, key=lambda curve: -curve.reference_strength)

    def supported_by(self, strength: float) -> SNCurve | None:
        """The highest class that a range of `strength` (MPa) at 2e6 cycles reaches, if any."""
        return next((c for c in self.ranked() if c.reference_strength <= strength * (1 + 1e-9)), None)


@cache
def _registry() -> dict[str, CurveFamily]:
    registry: dict[str, CurveFamily] = {}
    for path in sorted(_DATA.glob("*.toml")):
        tables = tomllib.loads(path.read_text(encoding="utf-8"))
        shared = tables.pop("shared", {})
        for name, table in tables.items():
            _add(registry, _family(name, shared | table, registry))
    return registry


def _add(registry: dict[str, CurveFamily], family: CurveFamily) -> None:
    if not re.fullmatch(r"[a-z0-9][a-z0-9.-]*", family.name) or not family.curves:
        raise InputError(
            f"curve family '{family.name}' needs a name such as my-code, and at least one curve."
        )
    if family.name in registry:
        raise InputError(f"there is already a curve family '{family.name}'. Choose another name.")
    named = {label: replace(curve, name=f"{family.name}:{label}") for label, curve in family.curves.items()}
    registry[family.name] = replace(family, curves=named)


def register_family(family: CurveFamily) -> None:
    """Make a family's curves available by name, in case files too."""
    _add(_registry(), family)


def families() -> list[CurveFamily]:
    return list(_registry().values())


def matching_families(text: str) -> list[CurveFamily]:
    """The families, cut down to the curves with `text` in their name, kind of stress or family's title."""
    wanted, found = text.strip().lower(), []
    for family in families():
        curves = {
            label: curve
            for label, curve in family.curves.items()
            if any(wanted in words.lower() for words in (curve.name, curve.stress, family.title))
        }
        if curves:
            found.append(replace(family, curves=curves))
    if not found:
        raise InputError(f"no curve matches {text!r:.60}. Families: {', '.join(_registry())}.")
    return found


def find_family(name: str) -> CurveFamily:
    """The family of a name such as `iiw` or `iiw:71`."""
    key = name.partition(":")[0].strip().lower()
    if key not in _registry():
        raise InputError(unknown_name("curve family", key, _registry()))
    return _registry()[key]


def find_curve(name: str) -> SNCurve:
    """The curve of a name such as `iiw:71`, `dnv-2016:F` or `aashto:C'`, in any case of letters."""
    if ":" not in name:
        raise InputError(
            f"{name!r:.60} is not the name of a curve. Write family:class, such as iiw:71 or dnv-2016:F. "
            f"Families: {', '.join(_registry())}."
        )
    family, label = find_family(name), name.partition(":")[2].strip()
    spelling = re.sub("[′’]", "'", label).lower().removeprefix("fat").strip()
    for known, curve in family.curves.items():
        if known.lower() in (label.lower(), spelling):
            return curve
    raise InputError(unknown_name(f"{family.name} class", label, family.curves))


def _family(name: str, table: dict[str, Any], earlier: Mapping[str, CurveFamily]) -> CurveFamily:
    """A class's keys override its family's, which override those that the file shares."""
    curves: dict[str, SNCurve] = {}
    for label, own in table["classes"].items():
        entry = table | own
        curve = _curve(f"{name}:{label}", entry)
        if entry.get("ceiling"):
            family, _, top = entry["ceiling"].partition(":")
            curve = replace(curve, ceiling=(curves if family == name else earlier[family].curves)[top])
        curves[label] = curve
    return CurveFamily(name, table["title"], curves)


def _curve(name: str, entry: dict[str, Any]) -> SNCurve:
    if "deviations" in entry:
        entry = entry | {"survival": normal_share(entry["deviations"])}
    rule = None
    if "thickness_exponent" in entry:
        rule = ThicknessRule(entry["thickness_exponent"], note=entry.get("thickness_note", ""))
    return SNCurve(
        name=name,
        constant=_limited(
            _form(entry, entry.get("constant_slopes", entry["slopes"])), entry, "fatigue_limit"
        ),
        variable=_limited(_form(entry, entry["slopes"]), entry, "cut_off"),
        thickness_rule=rule if rule and rule.exponent else None,
        **{key: entry[key] for key in _DESCRIPTIVE_KEYS if key in entry},
    )


def _form(entry: dict[str, Any], slopes: list[float]) -> Form:
    """The lines of an entry, from whichever constants its code prints."""
    if "log_constants" in entry:
        pairs = zip(slopes, entry["log_constants"], strict=True)
        return Form(tuple(Line(slope, 1.0, 10**log_constant) for slope, log_constant in pairs))
    if "log_mean_constant" in entry:
        first = Line(
            slopes[0], 1.0, 10 ** (entry["log_mean_constant"] - entry["deviations"] * entry["deviation"])
        )
    elif "constant_ksi" in entry:
        first = Line(slopes[0], _MPA_PER_KSI, entry["constant_ksi"])
    else:
        first = Line(slopes[0], float(entry["strength"]))
    return Form.through(first, slopes[1:], entry.get("knees", [])[: len(slopes) - 1])


def _limited(form: Form, entry: dict[str, Any], key: str) -> Form:
    if f"{key}_cycles" in entry:
        return form.ending_at(entry[f"{key}_cycles"])
    return replace(form, limit=float(entry.get(key, entry.get(f"{key}_ksi", 0) * _MPA_PER_KSI)))
