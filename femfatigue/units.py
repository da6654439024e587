"""Quantities written with a unit. Bare numbers are N, mm, MPa and degrees; pint loads only for the rest."""

import math
import re
from functools import cache
from numbers import Real
from typing import Any

from femfatigue.errors import InputError

KILOGRAM_FORCE = 9.80665  # N
TONNE = 9806.65  # N
CELSIUS = "°C"

_NUMBER_THEN_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
# One short exponent at a time: pint evaluates what it is given, and a tower of powers never returns.
_UNIT_FACTOR = r"(?:[^\W\d]+|[°%])(?:(?:\^|\*\*)-?\d(?:\.\d{1,4})?)?"
_UNIT = re.compile(rf"(?:1(?=/))?[*/ ()]*{_UNIT_FACTOR}(?:[*/ ()]+{_UNIT_FACTOR})*[ )]*")
_LONGEST_UNIT = 60
_SPELLINGS = {
    "mpa": "MPa", "gpa": "GPa", "kpa": "kPa", "kn": "kN", "ksi": "ksi", "psi": "psi", "kgf": "kgf",
    "tonf": "tf", "nmm": "N*mm", "knm": "kN*m", "tfm": "tf*m", "mm": "mm", "cm": "cm", "m": "m",
}  # fmt: skip


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _respell(word: re.Match[str]) -> str:
    """Read `Mpa`, `KN` and `MM` as engineers mean them, and `Nm` as a moment."""
    return "N*m" if word[0] == "Nm" else _SPELLINGS.get(word[0].lower(), word[0])


def _normalise(unit: str) -> str:
    unit = unit.replace("²", "^2").replace("³", "^3").replace("⁴", "^4").replace("·", "*")
    unit = re.sub(r"√\(?([A-Za-z]+)\)?|sqrt\(([A-Za-z]+)\)", r" \1\2^0.5", unit.replace('"', "in"))
    unit = re.sub(r"(?<=[A-Za-z])([234])\b", r"^\1", unit)
    return re.sub(r"[A-Za-z]+", _respell, re.sub(r"\s*([*/^])\s*", r"\1", unit)).strip()


def conversion_factor(unit: str, target: str) -> float:
    """How many `target` make one `unit`, such as 25.4 for "in" to "mm"."""
    if unit == target:
        return 1.0
    unknown = InputError(f"'{unit}' is not a unit that I know. Write a bare number in {target}.")
    spelling = _normalise(unit) if len(unit) <= _LONGEST_UNIT else ""
    if not _UNIT.fullmatch(spelling):
        raise unknown
    registry = _registry()
    try:
        given = registry.Quantity(1.0, spelling).to_root_units()
    except Exception as error:  # pint's parser raises many unrelated types
        raise unknown from error
    wanted = registry.Quantity(1.0, target).to_root_units()
    # Root units keep the radian, so that a percentage does not pass for an angle.
    if given.units != wanted.units:
        is_weight = (given * registry.Quantity(1.0, "m/s^2")).dimensionality == wanted.dimensionality
        mend = "Write a weight as a force: tf or kgf." if is_weight else f"A bare number means {target}."
        raise InputError(f"'{unit}' cannot be converted to {target}. {mend}")
    return float(f"{given.magnitude / wanted.magnitude:.15g}")


def magnitudes(name: str, values: Any, unit: str = "") -> Any:
    """A text with a unit, a pint quantity or a list of them, as bare numbers in `unit`. Others stay."""
    if isinstance(values, list | tuple) and values and hasattr(values[0], "magnitude"):
        return [magnitudes(name, value, unit) for value in values]
    try:
        if isinstance(values, str):
            return to_number(values, unit)
        if not (hasattr(values, "magnitude") and hasattr(values, "units")):
            return values
        if unit:
            return values.magnitude * conversion_factor(f"{values.units:D}" or "dimensionless", unit)
        if not values.unitless:
            raise InputError(f"expected numbers without a unit, not in {values.units:D}.")
        return values.to_root_units().magnitude
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def to_number(value: object, unit: str = "") -> float:
    """A finite number in `unit`, from a bare number or a string such as "0.5 in". Pure without `unit`."""
    if isinstance(value, str):
        number = _parse(value.strip().replace("−", "-"), unit)
    elif isinstance(value, Real) and not isinstance(value, bool):
        number = math.inf if isinstance(value, int) and abs(value) > 1e300 else float(value)
    else:
        raise InputError(f"expected a number{f' in {unit}' if unit else ''}, not {value!r:.60}.")
    if not math.isfinite(number):
        raise InputError(f"expected a finite number, not {value!r:.60}.")
    return number


def _parse(text: str, unit: str) -> float:
    match = _NUMBER_THEN_UNIT.fullmatch(text)
    if match is None:
        example = f', such as 12.5 or "12.5 {unit}"' if unit else ""
        raise InputError(f"expected a number{example}, not {text!r:.60}.")
    number, written_unit = float(match[1]), match[2]
    if re.match(r"[,'\d.]", written_unit):
        raise InputError(f"write {text!r:.60} with a decimal point and without thousands separators.")
    if re.match(r"/\s*\d", written_unit):
        raise InputError(f"write the fraction in {text!r:.60} as a decimal number, such as 0.375 for 3/8.")
    if not written_unit:
        return number
    if not unit:
        raise InputError(f"expected a number without a unit, not {text!r:.60}.")
    if unit == CELSIUS:
        return _in_celsius(number, written_unit)
    return number * conversion_factor(written_unit, unit)


def _in_celsius(number: float, unit: str) -> float:
    """Temperature scales differ in their zero too, so no factor converts them."""
    scale = re.sub(r"^(?:[°º]|deg(?:rees?)?)[ _]?", "", unit.lower())
    if scale in ("c", "celsius"):
        return number
    if scale in ("f", "fahrenheit"):
        return (number - 32) / 1.8
    if scale in ("k", "kelvin"):
        return number - 273.15
    raise InputError(f"'{unit:.60}' is not a temperature. Write °C, °F or K; a bare number means °C.")
