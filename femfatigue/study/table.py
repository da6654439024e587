"""A study's designs as rows with dotted keys, written as CSV and Parquet in bounded memory."""

import csv
import json
import math
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from femfatigue.errors import InputError
from femfatigue.fatigue.curves import SNCurve
from femfatigue.io.files import whole_file
from femfatigue.io.result_json import COMMON_KEYS, Row, flatten
from femfatigue.io.tables.writing import csv_cell
from femfatigue.study.store import CSV_FILE, PARQUET_FILE
from femfatigue.units import to_number

LEADING = ("number", "status", "message")
_ROWS_AT_ONCE = 500


@lru_cache(maxsize=256)
def without_numbers(text: str) -> str:
    """What the messages of different designs have in common."""
    return re.sub(r"[-+]?\d[\d.,]*(?:e[-+]?\d+)?", "#", text)


def group_by_kind(texts: Iterable[tuple[int, Hashable, str]]) -> list[tuple[int, str, int]]:
    """From (design, kind, text), each kind's first design and text and its count; commonest first."""
    firsts: dict[Hashable, tuple[int, str]] = {}
    designs: dict[Hashable, set[int]] = {}
    for number, kind, text in texts:
        firsts.setdefault(kind, (number, text))
        designs.setdefault(kind, set()).add(number)
    return sorted(((*firsts[kind], len(designs[kind])) for kind in firsts), key=lambda row: -row[2])


def design_row(
    number: int, values: Mapping[str, Any], units: Mapping[str, str], design: Mapping[str, Any] | None
) -> Row:
    """The swept `values`, the status, the results, and then the other inputs."""
    design = design or {"status": "pending", "message": "", "result": None}
    result = design["result"] or {}
    inputs = flatten(result.get("input", {}), "", {})
    row: Row = {"number": number}
    for key, value in values.items():
        row[key] = inputs.get(key) if value is None else _swept_cell(value, units.get(key, ""))
    row |= {"status": design["status"], "message": design["message"] or None}
    results = flatten({key: item for key, item in result.items() if key not in COMMON_KEYS}, "", {})
    for key, value in results.items():
        row[f"result.{key}" if key in values or key in LEADING else key] = value
    row["warnings"] = " | ".join(result.get("warnings", ())) or None
    row.update((f"input.{key}", value) for key, value in inputs.items() if key not in values and value != "")
    return row


def _swept_cell(value: Any, unit: str) -> Any:
    if isinstance(value, str) and unit:
        with suppress(InputError):
            return float(f"{to_number(value, unit):.15g}")
    if isinstance(value, Mapping | list | tuple):
        return json.dumps(value, default=str, ensure_ascii=False)
    if isinstance(value, int | float):
        return value if abs(value) < math.inf else None
    return value.name if isinstance(value, SNCurve) else str(value)


def write_tables(folder: Path, rows: Callable[[], Iterator[Row]]) -> None:
    """`rows` is called for each pass, as a study need not fit in memory."""
    kinds = _columns(rows())
    names = _names(kinds)
    with (
        whole_file(folder / CSV_FILE) as partial,
        partial.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(csv_cell, names))
        writer.writerows([csv_cell(row.get(key)) for key in kinds] for row in rows())
    with whole_file(folder / PARQUET_FILE) as partial:
        _write_parquet(partial, rows, kinds, names)


def _columns(rows: Iterator[Row]) -> dict[str, type]:
    """Each column's type, in an order that depends on the rows alone. A new key goes after its neighbour."""
    order: list[str] = []
    seen: dict[str, set[type]] = {}
    shapes: set[int] = set()
    for row in rows:
        if (shape := hash((*row, *map(type, row.values())))) in shapes:
            continue
        shapes.add(shape)
        before = None
        for key, value in row.items():
            if key not in seen:
                order.insert(order.index(before) + 1 if before else 0, key)
            seen.setdefault(key, set()).add(type(value))
            before = key
    always = {*order[: order.index("message") + 1], "warnings"}
    types = {key: seen[key] - {type(None)} for key in order}
    # A life is empty when it is infinite, which is worth a column even if all are.
    return {
        key: _common_type(found, str if key in always else float)
        for key, found in types.items()
        if found or key in always or (key.rpartition(".")[2] == "life" and not key.startswith("input."))
    }


def _common_type(found: set[type], if_empty: type) -> type:
    if len(found) <= 1:
        return next(iter(found), if_empty)
    return float if found == {int, float} else str


def _names(kinds: Mapping[str, type]) -> list[str]:
    """An input goes by its own key, unless a result has that too."""
    return [key if key.removeprefix("input.") in kinds else key.removeprefix("input.") for key in kinds]


def _write_parquet(
    path: Path, rows: Callable[[], Iterator[Row]], kinds: Mapping[str, type], names: list[str]
) -> None:
    import polars as pl
    from polars.io.plugins import register_io_source

    types = {bool: pl.Boolean, int: pl.Int64, float: pl.Float64, str: pl.String}
    schema = pl.Schema({name: types[kind] for name, kind in zip(names, kinds.values(), strict=True)})

    def frames(*_: Any) -> Iterator[pl.DataFrame]:
        remaining = ([row.get(key) for key in kinds] for row in rows())
        while some := list(islice(remaining, _ROWS_AT_ONCE)):
            yield pl.DataFrame(list(zip(*some, strict=True)), schema, orient="col", strict=False)

    try:
        register_io_source(frames, schema=schema).sink_parquet(path, row_group_size=4 * _ROWS_AT_ONCE)
    except (OSError, pl.exceptions.ComputeError) as error:
        raise OSError(0, str(error)) from error
