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
from femfatigue.plugins import Registry

_DATA = Path(__file__).with_name("curve_data")
_MPA_PER_KSI = 6.894757293168
_DESCRIPTIVE_KEYS = (
    "source",
    "status",
    "note",
    "stress",
    "survival",
    "deviation",
    "improved_strength",
    "code",
    "material",
    "free_corrosion",
)


@dataclass(frozen=True)
class CurveFamily:
    """The curves of one code and environment, by class. Each is named `<name>:<class>` once registered."""

    title: str
    curves: Mapping[str, SNCurve]
    name: str = ""

    def ranked(self) -> list[SNCurve]:
        """The classes for the same kind of stress as the first one, strongest first."""
        kind = next(iter(self.curves.values())).stress
        alike = [curve for curve in self.curves.values() if curve.stress == kind]
        return sorted(alike, key=lambda curve: -curve.reference_strength)

    def supported_by(self, strength: float) -> SNCurve | None:
        """The highest class that a range of `strength` (MPa) at 2e6 cycles reaches, if any."""
        return next((c for c in self.ranked() if c.reference_strength <= strength * (1 + 1e-9)), None)


def _accept(name: str, entry: object) -> CurveFamily:
    """An entry is a family, or a function from its name to one."""
    family = entry(name) if callable(entry) else entry
    curves = family.curves.values() if isinstance(family, CurveFamily) else ()
    if not isinstance(family, CurveFamily) or not curves or not all(isinstance(c, SNCurve) for c in curves):
        raise InputError("it must be a CurveFamily with at least one SNCurve.")
    if not re.fullmatch(r"[a-z0-9][a-z0-9.-]*", name):
        raise InputError("it needs a name in lower case, such as my-code.")
    named = {str(label): replace(curve, name=f"{name}:{label}") for label, curve in family.curves.items()}
    return replace(family, name=name, curves=named)


FAMILIES = Registry("femfatigue.curves", "curve family", _accept)


@cache
def shipped_family(name: str) -> CurveFamily:
    """The entry point of every built-in family: the table of exactly that name, in any of the data files."""
    for path in sorted(_DATA.glob("*.toml")):
        if name in path.read_text(encoding="utf-8") and name in (tables := _tables(path)):
            return _family(name, tables.get("shared", {}) | tables[name])
    raise InputError(f"no file in {_DATA} has the table [{name}].")


@cache
def _tables(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))


def families() -> list[CurveFamily]:
    """All but those of a broken plug-in, which `FAMILIES.working()` names."""
    return list(FAMILIES.working()[0].values())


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
        raise InputError(f"no curve matches {text!r:.60}. Families: {', '.join(FAMILIES)}.")
    return found


def find_family(name: str) -> CurveFamily:
    """The family of a name such as `iiw` or `iiw:71`."""
    return FAMILIES[name.partition(":")[0].strip().lower()]


def as_curve(curve: SNCurve | str) -> SNCurve:
    if not isinstance(curve, SNCurve | str):
        raise InputError(f'curve: expected a name such as "iiw:71" or an SNCurve, not {curve!r:.60}.')
    return find_curve(curve) if isinstance(curve, str) else curve


def find_curve(name: str) -> SNCurve:
    """An S-N curve of the catalogue, by its name.

    Parameters
    ----------
    name : str
        family:class, such as "iiw:71", "dnv-2016:F" or "aashto:C'", in any case of letters. The command
        `femfatigue curves` lists them.

    Returns
    -------
    SNCurve
        The curve in MPa and cycles, with its `source`, and the `status` of its constants.

    Examples
    --------
    >>> import femfatigue as ff
    >>> round(ff.find_curve("iiw:71").reference_strength)
    71
    """
    if ":" not in name:
        raise InputError(
            f"{name!r:.60} is not the name of a curve. Write family:class, such as iiw:71 or dnv-2016:F. "
            f"Families: {', '.join(FAMILIES)}."
        )
    family, label = find_family(name), name.partition(":")[2].strip()
    spelling = re.sub("[′’]", "'", label).lower().removeprefix("fat").strip()
    for known, curve in family.curves.items():
        if known.lower() in (label.lower(), spelling):
            return curve
    raise InputError(unknown_name(f"{family.name} class", label, family.curves))


def _family(name: str, table: dict[str, Any]) -> CurveFamily:
    """A class's keys override its family's, which override those that the file shares."""
    curves: dict[str, SNCurve] = {}
    for label, own in table["classes"].items():
        entry = table | own
        curve = _curve(f"{name}:{label}", entry)
        if entry.get("ceiling"):
            family, _, top = entry["ceiling"].partition(":")
            curve = replace(curve, ceiling=(curves if family == name else shipped_family(family).curves)[top])
        curves[label] = curve
    return CurveFamily(table["title"], curves, name)


def _curve(name: str, entry: dict[str, Any]) -> SNCurve:
    if "deviations" in entry:
        entry = entry | {"survival": normal_share(entry["deviations"])}
    rule = None
    if "thickness_exponent" in entry:
        reference = float(entry.get("reference_thickness", ThicknessRule.reference))
        rule = ThicknessRule(entry["thickness_exponent"], reference, entry.get("thickness_note", ""))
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
    elif "constant" in entry:
        first = Line(slopes[0], 1.0, entry["constant"])
    elif "constant_ksi" in entry:
        first = Line(slopes[0], _MPA_PER_KSI, entry["constant_ksi"])
    else:
        first = Line(slopes[0], float(entry["strength"]))
    return Form.through(first, slopes[1:], entry.get("knees", [])[: len(slopes) - 1])


def _limited(form: Form, entry: dict[str, Any], key: str) -> Form:
    if f"{key}_cycles" in entry:
        return form.ending_at(entry[f"{key}_cycles"])
    return replace(form, limit=float(entry.get(key, entry.get(f"{key}_ksi", 0) * _MPA_PER_KSI)))
