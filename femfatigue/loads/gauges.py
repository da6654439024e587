"""From the numbers in a file's column to stress in MPa."""

import math
import re
from dataclasses import dataclass

from femfatigue.errors import InputError
from femfatigue.io.tables.cells import plain
from femfatigue.io.tables.headings import (
    Heading,
    is_stress_or_strain_unit,
    is_unit,
    strain_size,
    units_mentioned,
)
from femfatigue.io.tables.meanings import is_place
from femfatigue.loads.keys import LoadKeys
from femfatigue.notes import Note, assumption, warning
from femfatigue.units import conversion_factor

# A scale this near to the modulus of steel was probably meant to do the conversion.
_MODULI_OF_STEEL = (190_000.0, 215_000.0)
# In a title, "fy = 50 ksi", "converted from microstrain" and a modulus do not give the columns' unit.
_NOT_OF_COLUMNS = re.compile(r"(?i)(?:\d ?|from )[^\W\d][\w/^]*|gpa")
_MEGAPASCALS = re.compile(r"(?i)|mpa|n/mm\^?2")
# A channel's name is free, and so are the words in its round brackets, unless they look like these.
_MULTIPLE = r"(?i)(?:\bx|[×*]) ?10+\b|10\^|\b1e[-+]?\d|/ ?100+\b"
_LIKE_A_UNIT = re.compile(
    rf"{_MULTIPLE}|[a-z]/[a-z]|(?:pa|si|bar)$|\d ?[kmg]pa|"
    r"^(?:counts?|bits?|digits?|lsb|adc|(?:milli)?volts?|(?:kilo)?newtons?|lbs?|tons?|tonnes?)$"
)


@dataclass(frozen=True)
class Conversion:
    """`factor` is the MPa in one of the column's units, before the load's `scale`."""

    factor: float
    is_strain: bool = False
    notes: tuple[Note, ...] = ()


def to_stress(load: LoadKeys, heading: Heading, where: str, title: str) -> Conversion:
    """A column's unit by its heading or by the case, which must agree.

    `where` names the column, and `title` is the text above the headings.
    """
    if load.scale == 1 and load.unit is None and re.search(_MULTIPLE, heading.name.replace(heading.unit, "")):
        raise InputError(
            f"{where} has a multiple in its heading. Give the size of one of its numbers as "
            "load.scale or load.unit."
        )
    is_usable = heading.names_signal or (load.unit is not None and is_stress_or_strain_unit(heading.unit))
    in_file = heading.unit if is_usable else ""
    if load.unit is None and not in_file:
        return _without_unit(load, heading, where, title)
    unit = load.unit or in_file
    factor, size = _megapascals(unit, load), strain_size(unit)
    if load.unit is not None and is_unit(heading.unit):
        same_kind = in_file and (strain_size(in_file) is None) == (size is None)
        if not (same_kind and math.isclose(_megapascals(in_file, load), factor)):
            raise InputError(
                f"{where} is in {heading.unit}, but load.unit says {load.unit}. "
                "Leave load.unit out, or correct the one that is wrong."
            )
    if size is None:
        each = f", each {factor:.6g} MPa" if factor != 1 else ""
        return Conversion(factor, notes=_read_as(f"{where} is in {unit}{each}."))
    notes = _read_as(
        f"{where} is uniaxial elastic strain in {unit}: stress = {factor / size:,.0f} MPa × strain."
    )
    twice = warning(
        "converted-twice",
        f"{where} was turned from {unit} into MPa and then multiplied by scale = {load.scale:g}, which looks "
        "like the same conversion. If it is, leave scale out.",
        "load.scale",
    )
    is_twice = _MODULI_OF_STEEL[0] <= abs(load.scale) / size <= _MODULI_OF_STEEL[1]
    return Conversion(factor, True, (*notes, twice) if is_twice else notes)


def _read_as(text: str) -> tuple[Note, ...]:
    return (assumption("column-unit", text, "load.unit"),)


def _megapascals(unit: str, load: LoadKeys) -> float:
    if (size := strain_size(unit)) is not None:
        return size * load.strain_modulus
    try:
        # Over an area, kg and lb are weights.
        spelling = re.sub(r"^(kg|lb)(?= ?/)", r"\1f", re.sub(r"^n(?= ?/)", "N", plain(unit).lower()))
        return conversion_factor("Pa" if spelling == "pa" else spelling.replace("mn/", "MN/"), "MPa")
    except InputError:
        raise InputError(
            f"'{unit}' is not a unit of stress or strain that is known, such as MPa, ksi, kgf/mm2, strain or "
            "microstrain. For any other signal, give the MPa in one of its units as load.scale."
        ) from None


def _without_unit(load: LoadKeys, heading: Heading, where: str, title: str) -> Conversion:
    is_strain = heading.names_strain and not heading.names_stress
    if load.scale != 1 and (is_strain or heading.unit):
        return Conversion(1.0, notes=_read_as(f"One unit of {where} is {load.scale:g} MPa, as `scale` says."))
    if is_unit(heading.unit):
        raise InputError(
            f"{where} is in {heading.unit}, which is not a stress or a strain. "
            f"Give the MPa per {heading.unit} as load.scale, or choose another column."
        )
    if is_strain:
        raise InputError(f'{where} is a strain of unknown size. Add load.unit = "microstrain" or "strain".')
    unknown = "" if is_place(heading.unit) else heading.unit
    if unknown and (heading.label.endswith("]") or _LIKE_A_UNIT.search(unknown)):
        raise InputError(
            f"{where}: '{unknown}' is not a unit that is known. Give load.unit, such as \"MPa\", or the MPa "
            "in one of its numbers as load.scale."
        )
    stated = units_mentioned(_NOT_OF_COLUMNS.sub("", title))
    if stated and load.scale == 1 and not any(map(_MEGAPASCALS.fullmatch, stated)):
        raise InputError(f"{where} has no unit, but the file mentions '{stated[0]}'. Give load.unit.")
    if mentioned := [unit for unit in (unknown, *units_mentioned(title)) if not _MEGAPASCALS.fullmatch(unit)]:
        text = f"{where} was taken to be in MPa, although the file mentions '{mentioned[0]}'. Set load.unit."
        return Conversion(1.0, notes=(warning("unit-unclear", text, "load.unit"),))
    return Conversion(1.0, notes=_read_as(f"{where} has no unit and is taken to be in MPa."))


def check_modulus_is_used(load: LoadKeys, conversions: list[Conversion]) -> None:
    if load.youngs_modulus is not None and not any(conversion.is_strain for conversion in conversions):
        raise InputError(
            'load.youngs_modulus is only for a file of strains. Add load.unit = "microstrain" or "strain", '
            "or leave it out."
        )
