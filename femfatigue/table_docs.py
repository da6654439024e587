"""The Parameters section of an input table's docstring, from the descriptions of its keys."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

_FIRST_SECTION = re.compile(r"\n\n(?=\w[\w ]*\n-{4,}\n)")
_KINDS = {float: "float", int: "int", bool: "bool", str: "str", tuple: "list", dict: "dict"}


class KeysDocstring:
    """Stands as a table's `__doc__`. The text is made when it is asked for, which keeps the start quick."""

    def __init__(self, text: str, unit_of: Callable[[Any], str]) -> None:
        self._text, self._unit_of = text, unit_of

    def __get__(self, _: object, table: type[BaseModel]) -> str:
        opening, *sections = _FIRST_SECTION.split(inspect.cleandoc(self._text), maxsplit=1)
        keys = (self._entry(name, field) for name, field in table.model_fields.items())
        return "\n\n".join([opening, "\n".join(["Parameters", "----------", *keys]), *sections])

    def _entry(self, name: str, field: FieldInfo) -> str:
        kind = " or ".join(dict.fromkeys(_kinds(field.annotation)))
        if not field.is_required():
            is_plain = isinstance(field.default, float | int | str) and field.default != ""
            kind += f", default {field.default!r}" if is_plain else ", optional"
        unit = self._unit_of([*field.metadata, field.annotation])
        text = " ".join(filter(None, [field.description, unit and f"In {unit}."]))
        return f"{field.alias or name} : {kind}\n" + textwrap.indent(textwrap.fill(text, 100), "    ")


def has_sections(docstring: str | None) -> bool:
    return bool(_FIRST_SECTION.search(inspect.cleandoc(docstring or "")))


def opening_only(schema: dict[str, Any]) -> None:
    """An editor of case files shows a table's purpose, without the sections that are for Python."""
    if "description" in schema:
        schema["description"] = _FIRST_SECTION.split(schema["description"])[0]


def _kinds(annotation: Any) -> Iterator[str]:
    origin, parts = get_origin(annotation) or annotation, get_args(annotation)
    if origin is Annotated:
        yield from _kinds(parts[0])
    elif origin is Literal:
        yield from map(repr, parts)
    elif origin in _KINDS:
        yield _KINDS[origin]
    elif parts:
        yield from (kind for part in parts for kind in _kinds(part))
    elif origin is not type(None):
        name = getattr(origin, "__name__", "object")
        is_table = isinstance(origin, type) and issubclass(origin, BaseModel)
        yield "dict" if is_table else "path" if name.startswith("DataFile") else name
