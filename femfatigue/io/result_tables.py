"""Results as polars tables, and as a line of text or HTML in a notebook."""

import dataclasses
import html
import reprlib
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar

from femfatigue.errors import InputError, unknown_name
from femfatigue.io.result_json import INLINE, Row, flatten, saved_fields, to_plain

if TYPE_CHECKING:
    import polars

SUMMARY = "summary"
_LONGEST_POINT = 3
_SHORT = reprlib.Repr()
_SHORT.maxstring = 50


class Tabulated:
    """Gives a result its tables, and a `repr` of one line in place of a dataclass's."""

    _main_table: ClassVar[str] = SUMMARY
    _first_columns: ClassVar[tuple[str, ...]] = ()
    """If there are any, the main table starts with them, and has no other column that is empty."""
    _headline: ClassVar[tuple[str, ...]] = ()
    """The dotted attributes that `repr` shows, where they have a value."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        # The dataclass decorator keeps a method that the class itself has.
        cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    @property
    def table_names(self) -> tuple[str, ...]:
        """The names that `to_table` takes, the main one first."""
        return tuple(sorted(self._tables(), key=lambda name: (name != self._main_table, name)))

    def to_table(self, name: str | None = None) -> "polars.DataFrame":
        """A part of the result as a polars table, in N, mm, MPa and cycles. An infinite life is null.

        Parameters
        ----------
        name : str, optional
            One of `table_names`, which are keys of result.json. By default the main table. "summary" is one
            row of the single values.

        Returns
        -------
        polars.DataFrame
            Its `to_pandas()` gives a pandas table, and `write_csv(path)` a file.
        """
        import polars

        tables = self._tables()
        if name is not None and name not in tables:
            raise InputError(f"name: {unknown_name('table', name, self.table_names)}")
        table = polars.DataFrame(tables[name or self._main_table], infer_schema_length=None, strict=False)
        # A record that some rows lack is there as its own columns.
        parents = {column.rpartition(".")[0] for column in table.columns}
        empty = [each.name for each in table if each.dtype == polars.Null]
        if not self._first_columns or name not in (None, self._main_table):
            return table.drop(parents.intersection(empty))
        first = [column for column in self._first_columns if column in table.columns]
        return table.select(*first, *(each for each in table.columns if each not in (*first, *empty)))

    def _tables(self) -> dict[str, Any]:
        """Rows or columns, by name."""
        return {self._main_table: [], SUMMARY: [_row(self)], **dict(_tables_in(self, ""))}

    def _shown(self) -> Iterator[tuple[str, object]]:
        for key in self._headline:
            value: object = self
            for step in key.split("."):
                value = value.get(step) if isinstance(value, dict) else getattr(value, step, None)
            if key == "life" and value is None and getattr(self, "life_note", None):
                key, value = "life_note", getattr(self, "life_note", None)
            if value is not None:
                yield key, value

    def _warning_texts(self) -> Sequence[str]:
        return getattr(self, "warnings", ())

    def _preview(self) -> "polars.DataFrame":
        table = self.to_table()
        return table.drop(each.name for each in table if each.null_count() == len(each))

    def __repr__(self) -> str:
        shown = [
            f"{key}={value:.4g}" if isinstance(value, float) else f"{key}={_SHORT.repr(value)}"
            for key, value in self._shown()
        ]
        warned = len(self._warning_texts())
        shown += [f"{warned} warning{'s' * (warned > 1)}"] if warned else []
        return f"<{type(self).__name__}: {', '.join(shown)}>"

    def _repr_html_(self) -> str:
        warnings = "".join(f"<li>{html.escape(text)}</li>" for text in self._warning_texts())
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><code>{html.escape(repr(self))}</code></p>'
            f"{warnings and f'<strong>Warnings</strong><ul>{warnings}</ul>'}"
            f"{self._preview()._repr_html_()}</div>"
        )


def _is_record(value: object) -> bool:
    return dataclasses.is_dataclass(value) and not isinstance(value, str | Mapping)


def _row(record: object, **keys: str) -> Row:
    return flatten(_single_values(to_plain(record)), "", dict(keys))


def _single_values(values: dict[str, Any]) -> dict[str, Any]:
    """Without what makes a table of its own. A point or a pair of limits stays."""
    kept = {}
    for key, value in values.items():
        if isinstance(value, dict) and not _as_columns(value):
            kept[key] = _single_values(value)
        elif not isinstance(value, dict | list) or (_is_column(value) and len(value) <= _LONGEST_POINT):
            kept[key] = value
    return kept


def _as_columns(values: Mapping[str, Any]) -> dict[str, Any]:
    """The values, if all that there are are lists of one length."""
    columns = {key: value for key, value in values.items() if value is not None}
    return (
        columns
        if all(map(_is_column, columns.values())) and len(set(map(len, columns.values()))) == 1
        else {}
    )


def _tables_in(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    """Records in a list or under names are rows. A record of nothing but lists has columns."""
    if _is_record(value):
        parts = saved_fields(value)
        if key and (columns := _as_columns(parts)):
            yield key, to_plain(columns)
        for name, part in parts.items():
            yield from _tables_in(part, f"{key}.{name}".lstrip("."))
        for field in dataclasses.fields(value):
            if field.metadata == INLINE:
                yield from _tables_in(getattr(value, field.name), key)
    elif isinstance(value, Mapping) and value:
        if all(map(_is_record, value.values())):
            yield key, [_row(record, name=name) for name, record in value.items()]
        elif all(
            isinstance(part, Mapping) and all(map(_is_record, part.values())) for part in value.values()
        ):
            yield key, [_row(value[site][by], site=site, method=by) for site in value for by in value[site]]
    elif isinstance(value, list | tuple) and value and all(map(_is_record, value)):
        yield key, [_row(record) for record in value]


def _is_column(value: Any) -> bool:
    is_list = isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1
    return is_list and len(value) > 0 and isinstance(value[0], Real | str | None)
