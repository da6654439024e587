"""NumPy, pandas, polars and pint values, as the plain ones that a case file could hold."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Protocol, TypeAlias

from femfatigue.errors import refuse_masked

_PLAIN = (str, int, float, bool, type(None))


class _HasUnits(Protocol):
    @property
    def magnitude(self) -> Any: ...


class _ArrayLike(Protocol):
    def __array__(self) -> Any: ...


Quantity: TypeAlias = float | str | _HasUnits | _ArrayLike
"""A bare number in the product's units, a text such as "0.5 in", a NumPy scalar or a pint quantity."""
Values: TypeAlias = Sequence[Any] | _HasUnits | _ArrayLike
"""A list, an array, a pandas or polars column or table, or a pint quantity that holds an array."""
Keys: TypeAlias = Mapping[str, Any]
"""A table of a case file, as a dict."""
FileName: TypeAlias = str | PathLike[str]


def plain_value(value: Any) -> Any:
    """A quantity becomes its text, such as "0.5 inch", and an array, a column or a table becomes lists.

    Nothing is imported for this. Tables of keys are left alone, as each converts its own values.
    """
    if type(value) in _PLAIN or isinstance(value, Mapping):
        return value
    if type(value) in (list, tuple):
        return value if all(type(item) in _PLAIN for item in value) else type(value)(map(plain_value, value))
    if isinstance(value, range):
        return list(value)
    if hasattr(value, "magnitude") and hasattr(value, "units"):
        if value.unitless:  # such as a percentage, or a ratio of lengths in different units
            return plain_value(value.to_root_units().magnitude)
        return _with_unit(plain_value(value.magnitude), f" {value.units:D}")
    refuse_masked("an array", value)
    array = value.to_numpy() if hasattr(value, "to_numpy") else value
    return array.tolist() if hasattr(array, "tolist") else value


def has_headings(value: Any) -> bool:
    """Whether it is a pandas or polars table whose columns were given names."""
    names = getattr(value, "columns", ()) if hasattr(value, "to_numpy") else ()
    return any(isinstance(name, str) and name != f"column_{place}" for place, name in enumerate(names))


def _with_unit(magnitude: Any, unit: str) -> Any:
    if isinstance(magnitude, list):
        return [_with_unit(each, unit) for each in magnitude]
    return f"{magnitude!r}{unit}" if unit else magnitude
