"""Dataclasses rebuilt from what `to_plain` made of them. Only annotations choose a class, never the file."""

import dataclasses
import math
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from inspect import isabstract
from pathlib import Path
from pkgutil import resolve_name
from types import NoneType, SimpleNamespace, UnionType
from typing import Annotated, Any, TypeAlias, Union, get_args, get_origin, get_type_hints

import numpy as np
from pydantic import BaseModel

from femfatigue.errors import NotSavedError
from femfatigue.schema import DataFile

_Saved: TypeAlias = Mapping[str, Any]
# Classes that an annotation names in quotes, as their modules are slow to import.
_IMPORTED_LATE = {"Bead": "joints.bead", "CrackLife": "assessment.cracks.life"}


class Rebuilt:
    """Mixed into the class of a rebuilt record. A field that the file lacks raises `NotSavedError`."""

    _kind: type
    _saved: _Saved
    _origin: str

    def _saved_fields(self) -> dict[str, Any]:
        keys = [*(field.name for field in dataclasses.fields(self._kind)), *self._saved]
        return {key: getattr(self, key, self._saved[key]) for key in keys if key in self._saved}

    def __getattr__(self, name: str) -> Any:
        # Python comes here when a field or a property has raised, and drops that error, which says the most.
        if (found := getattr(type(self), name, None)) is not None and hasattr(found, "__get__"):
            return found.__get__(self, type(self))
        if inherited := getattr(super(), "__getattr__", None):
            return inherited(name)
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}", name=name, obj=self)

    def __repr__(self) -> str:
        shown = (f"{key}={value!r}" for key, value in self._saved_fields().items())
        return f"{type(self).__name__}({', '.join(shown)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, self._kind) and all(
            np.array_equal(value, getattr(other, key))
            if hasattr(value, "ndim")
            else value == getattr(other, key)
            for key, value in self._saved_fields().items()
        )

    def __hash__(self) -> int:
        return hash(self._kind)

    def __reduce__(self) -> tuple[Any, ...]:
        return rebuild, (self._kind, self._saved, self._origin)


class _Absent:
    """Hides a field's default, which would pass for its value."""

    def __init__(self, name: str, *, is_ever_saved: bool) -> None:
        self._name, self._is_ever_saved = name, is_ever_saved

    def __get__(self, record: Rebuilt | None, _: type) -> Any:
        if record is None:
            return self
        reason = "that release did not write it" if self._is_ever_saved else "result.json does not hold it"
        raise NotSavedError(
            f"{record._origin} has no `{self._name}`: {reason}. Run the case again to get it."
        )


@cache
def rebuilt_class(kind: type, mixin: type = Rebuilt) -> type:
    absent = {
        field.name: _Absent(field.name, is_ever_saved=bool(field.metadata.get("json", True)))
        for field in dataclasses.fields(kind)
        if field.name not in vars(mixin)
    }
    return type(kind.__name__, (mixin, kind), {"_kind": kind, "__doc__": kind.__doc__, **absent})


def rebuild(kind: type, saved: _Saved, origin: str, mixin: type = Rebuilt) -> Any:
    """A record of the dataclass `kind`. `origin` names the result in the message about an absent field."""
    fields = {field.name: field for field in dataclasses.fields(kind)}
    others = {key: item for key, item in saved.items() if key not in fields}
    values = {key: _value(_hint(kind, key), item, origin) for key, item in saved.items() if key in fields}
    for name, field in fields.items():
        if field.metadata.get("json") == "inline":
            values[name], others = _value(_hint(kind, name), others, origin), {}
    is_whole = values.keys() == fields.keys() and not others and mixin is Rebuilt
    record: Any = object.__new__(kind if is_whole else rebuilt_class(kind, mixin))
    # A field can hold a subclass of its annotation, with keys of its own.
    values |= {key: _untyped(item) for key, item in others.items() if not hasattr(kind, key)}
    vars(record).update({key: item for key, item in values.items() if not key.startswith("_")})
    if not is_whole:
        vars(record).update(_saved=saved, _origin=origin)
    return record


@cache
def _hint(kind: type, name: str) -> Any:
    owner = next(each for each in kind.__mro__ if name in vars(each).get("__annotations__", ()))
    holder = SimpleNamespace(__annotations__={name: owner.__annotations__[name]})
    names = vars(sys.modules[owner.__module__])
    try:
        return get_type_hints(holder, names)[name]
    except NameError as error:
        late = {str(error.name): resolve_name(f"femfatigue.{_IMPORTED_LATE[str(error.name)]}:{error.name}")}
        return get_type_hints(holder, names | late)[name]


def rebuild_inputs(kind: type[BaseModel], saved: _Saved) -> Any:
    """An input table, unchecked. A key that an earlier release lacked has its default."""
    fields = {field.alias or name: field for name, field in kind.model_fields.items()}
    return kind.model_construct(
        **{key: _value(fields[key].annotation, item, "") for key, item in saved.items() if key in fields}
    )


def _members(hint: Any) -> list[Any]:
    if get_origin(hint) is Annotated:
        return _members(get_args(hint)[0])
    if get_origin(hint) in (Union, UnionType):
        return [member for part in get_args(hint) for member in _members(part)]
    return [hint]


def _value(hint: Any, saved: Any, origin: str) -> Any:
    if saved is None and NoneType in _members(hint):
        return None
    hint = max(_members(hint), key=lambda each: _fit(each, saved))
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if saved is None:
        return math.inf if kind is float else None
    if isinstance(saved, dict):
        if kind in (dict, Mapping):
            return {key: _value(parts[1], item, origin) for key, item in saved.items()}
        if dataclasses.is_dataclass(kind) and isinstance(kind, type):
            return rebuild(kind, saved, origin)
        if _is_a(kind, BaseModel) and not isabstract(kind):
            return rebuild_inputs(kind, saved)
    if isinstance(saved, str) and _is_a(kind, DataFile):
        return kind(saved, Path(saved))
    if isinstance(saved, list):
        if kind is np.ndarray:
            array = np.array(saved)
            return np.nan_to_num(array.astype(float), nan=np.inf) if array.dtype == object else array
        if kind in (tuple, list, Sequence):
            each = parts if kind is tuple and parts[-1] is not Ellipsis else parts[:1] * len(saved)
            items = (_value(part, item, origin) for part, item in zip(each, saved, strict=True))
            return list(items) if kind is list else tuple(items)
    return saved if hint is Any and not isinstance(saved, dict) else _untyped(saved)


def _is_a(kind: Any, base: type) -> bool:
    return isinstance(kind, type) and issubclass(kind, base)


def _fit(hint: Any, saved: Any) -> float:
    """How well one member of a union suits a saved value."""
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if isinstance(saved, dict):
        keys = getattr(kind, "model_fields", None) or getattr(kind, "__dataclass_fields__", None)
        return 1 / (1 + len(keys.keys() ^ saved.keys())) if keys else kind in (dict, Mapping)
    if isinstance(saved, list):
        is_fixed = kind is tuple and parts[-1] is not Ellipsis
        return len(parts) == len(saved) if is_fixed else kind in (tuple, list, Sequence, np.ndarray)
    return kind is type(saved) or (isinstance(saved, str) and _is_a(kind, DataFile))


def _untyped(saved: Any) -> Any:
    if isinstance(saved, dict):
        return _Attributes({key: _untyped(item) for key, item in saved.items()})
    return tuple(map(_untyped, saved)) if isinstance(saved, list) else saved


class _Attributes(dict[str, Any]):
    """A saved table whose class is not known. Its keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        if name in self:
            return self[name]
        raise AttributeError(name)
