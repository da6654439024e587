"""From the arguments of a Python call to the table that a case file would hold."""

from collections.abc import Mapping
from typing import Any, TypeVar

from femfatigue.analyses.base import Case
from femfatigue.joints.base import Joint
from femfatigue.schema import as_written

_Case = TypeVar("_Case", bound=Case)


def case_table(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """An argument that is None is a key left out. A joint stays an object, as its class may have no name."""
    return {
        key: value if isinstance(value, Joint) else as_written(value)
        for key, value in arguments.items()
        if value is not None
    }


def called(kind: type[_Case], arguments: Mapping[str, Any]) -> _Case:
    """The case of a function whose `arguments` are its keys."""
    return kind.from_table(case_table(arguments))
