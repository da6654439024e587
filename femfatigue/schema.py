"""The base of every input table: frozen, unit-aware, and strict about keys."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, ValidationInfo, model_validator
from pydantic_core import ErrorDetails, core_schema

from femfatigue.errors import InputError, unknown_name
from femfatigue.python_values import has_headings, plain_value
from femfatigue.table_docs import KeysDocstring, has_sections, opening_only
from femfatigue.units import to_number

_MOST_PROBLEMS_SHOWN = 5


@dataclass(frozen=True)
class Unit:
    """Marks a float as a quantity: `Annotated[float, Unit("mm")]` takes 13 or "0.5 in" and holds mm."""

    name: str = ""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_before_validator_function(
            partial(to_number, unit=self.name), handler(source)
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        if not self.name:
            return dict(handler(schema))
        return {**handler(schema), "type": ["number", "string"], "unit": self.name}


def unit_of(annotation: Any) -> str:
    if isinstance(annotation, Unit):
        return annotation.name
    parts = annotation if isinstance(annotation, list) else get_args(annotation)
    units = {unit_of(part) for part in parts if isinstance(part, Unit) or get_args(part)}
    return units.pop() if len(units) == 1 else ""


Number = Annotated[float, Unit()]
Length = Annotated[float, Unit("mm")]
Stress = Annotated[float, Unit("MPa")]
Force = Annotated[float, Unit("N")]
Moment = Annotated[float, Unit("N*mm")]
Angle = Annotated[float, Unit("degree")]
StressIntensity = Annotated[float, Unit("N/mm^1.5")]


@dataclass(frozen=True)
class DataFile:
    """A file that a case names. Results record it as `written`; `path` is where it is."""

    written: str
    path: Path
    _may_be_folder: ClassVar[bool] = False

    def __repr__(self) -> str:
        return repr(self.written)

    @classmethod
    def _locate(cls, value: object, info: ValidationInfo) -> "DataFile":
        context = info.context or {}
        located = context.get("located", ())
        if isinstance(value, DataFile):
            return cls(value.written, located[value.written]) if value.written in located else value
        if not isinstance(value, str | Path):
            raise InputError(f"expected a file name in quotes, not {value!r:.60}.")
        if str(value) in located:
            return cls(str(value), located[str(value)])
        path = Path(context.get("directory", ".")) / Path(str(value).replace("\\", "/")).expanduser()
        try:
            found = path.is_file() or (cls._may_be_folder and bool(value) and path.is_dir())
        except OSError:
            found = False
        if not found:
            is_here = Path(context.get("directory", ".")) == Path()
            start = f"the folder {Path.cwd()}" if is_here else "the case file"
            raise InputError(f"there is no file '{path}'. Paths are relative to {start}.")
        return cls(str(value), path.resolve())

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(
            cls._locate,
            json_schema_input_schema=core_schema.str_schema(),
            serialization=core_schema.plain_serializer_function_ser_schema(_file_name),
        )


class DataFileOrFolder(DataFile):
    _may_be_folder = True


def _file_name(value: object) -> object:
    # In a union, pydantic offers this serialiser the other members' values too.
    return value.written if isinstance(value, DataFile) else value


class Inputs(BaseModel):
    """A table of a case file, and the same thing in Python. Bad values raise `InputError`."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        serialize_by_alias=True,
        json_schema_extra=opening_only,
    )

    _misplaced: ClassVar[dict[str, str]] = {}
    """For a key that people look for in this table: where it is."""

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        if cls.__doc__ and has_sections(cls.__doc__) and "Parameters\n" not in cls.__doc__:
            cls.__doc__ = KeysDocstring(cls.__doc__, unit_of)  # type: ignore[assignment]

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(_explain(error, values)) from None

    # Without this mark pydantic would route nested tables through __init__ and lose their key path.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @model_validator(mode="before")
    @classmethod
    def _known_keys_with_plain_values(cls, values: Any) -> Any:
        if isinstance(values, Mapping):
            keys = [field.alias or name for name, field in cls.model_fields.items()]
            for key in values:
                if key not in keys and key in cls._misplaced:
                    raise InputError(f"unknown key '{key}'. {cls._misplaced[key]}")
                if key not in keys:
                    raise InputError(unknown_name("key", key, keys))
            return {key: plain_value(value) for key, value in values.items()}
        return values

    @classmethod
    def from_table(
        cls, table: Mapping[str, Any], directory: Path = Path(), located: Mapping[str, Path] | None = None
    ) -> Self:
        """Check a parsed TOML table, whose file names are relative to `directory` or already `located`."""
        try:
            return cls.model_validate(table, context={"directory": directory, "located": located or {}})
        except ValidationError as error:
            raise InputError(_explain(error, table)) from None

    def __str__(self) -> str:
        return repr(self)

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        """Only the keys that were given, or that differ from their defaults."""
        changed = changed_keys(self)
        for name, field in type(self).model_fields.items():
            if name in self.model_fields_set or name in changed:
                yield field.alias or name, getattr(self, name)

    def _given_keys(self) -> dict[str, Any]:
        given = (item for item in type(self).model_fields.items() if item[0] in self.model_fields_set)
        return {field.alias or name: getattr(self, name) for name, field in given}


class KeepsWording(Inputs):
    """A table that a later check reads as it was written, since "5 mm" may pass where a bare 5 is refused."""

    __slots__ = ("_wording",)  # so that a changed copy does not keep it, and equal tables stay equal

    def __init__(self, /, **values: Any) -> None:
        wording = as_written(values)
        super().__init__(**wording)
        object.__setattr__(self, "_wording", wording)

    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def _given_keys(self) -> dict[str, Any]:
        return getattr(self, "_wording", None) or super()._given_keys()


def as_written(value: Any) -> Any:
    """`value` with each table object as the dict of the keys that it was given.

    A history's samples are too many to become a list, and a table would lose its headings.
    """
    if isinstance(value, Inputs):
        value = value._given_keys()
    if isinstance(value, Mapping):
        return {
            key: item if key == "history" or has_headings(item) else as_written(item)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [as_written(item) for item in value]
    if isinstance(value, DataFile):
        # A plain DataFile, as a study pickles the table of each design and sends the file only once.
        is_found_again = Path(value.written).resolve() == value.path
        return value.written if is_found_again else DataFile(value.written, value.path)
    return plain_value(value)


def one_of(kind: str, choices: Any) -> BeforeValidator:
    """Refuses a name that the Literal `choices` lacks, and suggests the nearest."""

    def check(name: object) -> object:
        if name not in get_args(choices):
            raise InputError(unknown_name(kind, name, get_args(choices)))
        return name

    return BeforeValidator(check)


ONE_OR_LIST = BeforeValidator(lambda value: value if isinstance(value, list | tuple | None) else [value])
"""Takes a single value as a list of one."""


def changed_keys(table: Inputs, *keys: str) -> list[str]:
    """Those of `keys`, or of all the table's keys, that differ from their defaults."""
    fields = type(table).model_fields
    defaults = {key: fields[key].get_default(call_default_factory=True) for key in keys or fields}
    return [key for key, default in defaults.items() if getattr(table, key) != default]


_Found = TypeVar("_Found")


def find_all(kind: type[_Found], value: object) -> Iterator[_Found]:
    """Every instance of `kind` at any depth of an input, such as its `DataFile`s."""
    if isinstance(value, kind):
        yield value
    elif isinstance(value, BaseModel):
        yield from find_all(kind, [item for _, item in value])
    elif isinstance(value, Mapping):
        yield from find_all(kind, list(value.values()))
    elif isinstance(value, list | tuple):
        for item in value:
            yield from find_all(kind, item)


def _key_path(problem: ErrorDetails, table: Any) -> str:
    """The user's own dotted key for a problem, without the union tags that pydantic adds."""
    path, location = "", problem["loc"]
    for depth, step in enumerate(location, start=1):
        if isinstance(table, Mapping) and step in table:
            path, table = f"{path}.{step}", table[step]
        elif isinstance(table, list | tuple) and isinstance(step, int) and step < len(table):
            path, table = f"{path}[{step + 1}]", table[step]
        elif problem["type"] == "missing" and depth == len(location) and isinstance(step, str):
            path = f"{path}.{step}"
    return path.lstrip(".")


def _sentence(problem: ErrorDetails) -> str:
    kind, given = problem["type"], problem["input"]
    if kind == "value_error":
        return str(problem["ctx"]["error"])
    if kind == "missing":
        return "a value is missing." if isinstance(given, list | tuple) else "this key is missing; add it."
    if kind in ("model_type", "model_attributes_type", "dict_type"):
        return f"expected a table of keys, not {given!r:.60}."
    if kind in ("too_short", "too_long"):
        bound = "at least {min_length}" if kind == "too_short" else "at most {max_length}"
        return f"expected a list of {bound.format_map(problem['ctx'])}, not {given!r:.60}."
    if kind in ("tuple_type", "list_type"):
        return f"expected a list in square brackets, not {given!r:.60}."
    return f"{problem['msg'].replace('Input should', 'must')}, not {given!r:.60}."


def _is_wrong_shape(problem: ErrorDetails) -> bool:
    return problem["type"].endswith("_type") or _sentence(problem).startswith("expected a file name")


def _explain(error: ValidationError, table: Any) -> str:
    """One line a key. Of the alternatives that a key allows, the one that came nearest speaks."""
    by_key: dict[str, str] = {}
    for problem in sorted(error.errors(), key=_is_wrong_shape):
        by_key.setdefault(_key_path(problem, table), _sentence(problem))
    lines = [
        f"{key}: {sentence}" if key else sentence
        for key, sentence in by_key.items()
        if not any(other.startswith((f"{key}.", f"{key}[")) for other in by_key)
    ]
    hidden = len(lines) - _MOST_PROBLEMS_SHOWN
    return "\n".join(lines[:_MOST_PROBLEMS_SHOWN] + ([f"... and {hidden} more."] if hidden > 0 else []))
