"""Second names of local methods. Results keep the first name."""

from collections.abc import Mapping
from typing import Any, TypeVar

from femfatigue.errors import InputError

_FIRST_NAMES = {"effective_notch": "rounding"}
_Value = TypeVar("_Value")


def method_name(name: Any) -> Any:
    return _FIRST_NAMES.get(name, name) if isinstance(name, str) else name


class ByMethod(dict[str, _Value]):
    """Values by method, which either of its names finds."""

    def __getitem__(self, name: str) -> _Value:
        return super().__getitem__(method_name(name))

    def __contains__(self, name: object) -> bool:
        return super().__contains__(method_name(name))

    def get(self, name: str, default: Any = None) -> Any:
        return super().get(method_name(name), default)


def by_first_names(table: Mapping[str, _Value]) -> dict[str, _Value]:
    """A case's table of methods, such as `[curves]`."""
    for second, first in _FIRST_NAMES.items():
        if first in table and second in table and table[first] != table[second]:
            raise InputError(f"{first} and {second} are one method, and they differ here. Keep one of them.")
    return {method_name(name): value for name, value in table.items()}
