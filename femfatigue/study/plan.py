"""From a case with a [sweep] table to its numbered designs."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np

from femfatigue.analyses.case_files import with_settings
from femfatigue.analyses.running import without_sweep
from femfatigue.errors import InputError, naming
from femfatigue.notes import Note, warning
from femfatigue.python_values import plain_value
from femfatigue.schema import Inputs
from femfatigue.study.design_table import read_designs
from femfatigue.study.variables import Link, Spread, SweepSettings, draw_shares, written

MOST_DESIGNS = 250_000
_SPREAD_MARKS = {"from", "to", "steps", "distribution", "deviation"}
_EXAMPLE = '"joint.leg" = [5, 8, 10], or { from = 5, to = 10, steps = 6 }'
_Table = TypeVar("_Table", bound=Inputs)


@dataclass(frozen=True)
class Axis:
    """Keys that change together, with a row of values for each step. None leaves the case's own value."""

    kind: Literal["grid", "table", "sample"]
    keys: tuple[str, ...]
    rows: Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Plan:
    """Every combination of the `axes`, the last of which changes fastest."""

    base: Mapping[str, Any]
    settings: SweepSettings
    axes: tuple[Axis, ...]
    links: Mapping[str, Link]
    notes: tuple[Note, ...]

    def __len__(self) -> int:
        return math.prod(len(axis.rows) for axis in self.axes)

    @property
    def kinds(self) -> dict[str, str]:
        """How each swept key gets its values."""
        return {key: axis.kind for axis in self.axes for key in axis.keys} | dict.fromkeys(self.links, "link")

    def values(self, index: int) -> dict[str, Any]:
        """The swept keys of the design `index`, from 0."""
        values: dict[str, Any] = {}
        for axis in reversed(self.axes):
            index, step = divmod(index, len(axis.rows))
            values = dict(zip(axis.keys, axis.rows[step], strict=True)) | values
        for key, link in self.links.items():
            with naming(f"sweep: {key} follows {link.of}"):
                values[key] = link.follow(values[link.of])
        return values

    def table(self, index: int) -> dict[str, Any]:
        """The case of the design `index`. A title changes no result, and is left out."""
        given = [item for item in self.values(index).items() if item[1] is not None]
        # A whole table is set before a key inside it.
        table = with_settings(self.base, deepcopy(dict(sorted(given, key=lambda item: len(item[0])))))
        table.pop("title", None)
        return table


def plain_key(key: str) -> str:
    """`loads.1.force` as `loads[1].force`."""
    return re.sub(r"\.(\d+)(?=\.|$)", r"[\1]", key.strip())


def read_plan(table: Mapping[str, Any], directory: Path) -> Plan:
    sweep = table.get("sweep")
    if not isinstance(sweep, Mapping) or not sweep:
        raise InputError(f"has no [sweep] table with keys to vary. Add one, with a line such as {_EXAMPLE}.")
    own = {key: value for key, value in sweep.items() if key in SweepSettings.model_fields}
    settings = _checked(SweepSettings, own, "sweep", directory)
    entries = list(_entries({key: value for key, value in sweep.items() if key not in own}))
    listed, notes = _listed_designs(settings)
    keys = [*(key for axis in listed for key in axis.keys), *(key for key, _ in entries)]
    _check_keys(keys)
    links = {key: entry for key, entry in entries if isinstance(entry, Link)}
    for key, link in links.items():
        if link.of not in keys or link.of in links:
            raise InputError(f"sweep: {key} follows {link.of}, which must be swept by values of its own.")
    drawn = {key: entry for key, entry in entries if isinstance(entry, Spread) and not entry.steps}
    grids = {key: entry for key, entry in entries if not isinstance(entry, Link) and key not in drawn}
    _check_samples(settings, drawn)
    sizes = [entry.steps or 1 if isinstance(entry, Spread) else len(entry) for entry in grids.values()]
    _check_size([*(len(axis.rows) for axis in listed), *sizes, *filter(None, [settings.samples])])
    axes = [*listed, *(_grid(key, entry) for key, entry in grids.items())]
    if drawn:
        axes.append(_samples(settings, drawn))
        if settings.sampling == "sobol" and len(axes[-1].rows).bit_count() > 1:
            text = "Sobol samples are evenly spread only when their number is a power of 2."
            notes.append(warning("sobol-sample-count", text, "samples"))
    return Plan(
        without_sweep(table), settings, tuple(axes), links, tuple(note.under("sweep") for note in notes)
    )


def _checked(kind: type[_Table], table: Mapping[str, Any], place: str, directory: Path = Path()) -> _Table:
    with naming(place):
        return kind.from_table(table, directory)


def _entries(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Spread | Link | list[Any]]]:
    """Without quotes, TOML makes nested tables of a dotted key."""
    for name, entry in table.items():
        key = plain_key(f"{prefix}{name}")
        entry = entry if isinstance(entry, range) else plain_value(entry)
        if isinstance(entry, list | tuple | range) and entry:
            _check_size([len(entry)])
            yield key, list(entry)
        elif not isinstance(entry, Mapping) or not entry:
            raise InputError(
                f"sweep: {key} needs a list of values or a range, such as {_EXAMPLE}. "
                f"The settings of a sweep are: {', '.join(SweepSettings.model_fields)}."
            )
        elif any(not isinstance(entry.get(mark, []), list | Mapping) for mark in _SPREAD_MARKS):
            yield key, _checked(Spread, entry, f"sweep: {key}")
        elif {"of", "times"} & set(entry):
            link = _checked(Link, entry, f"sweep: {key}")
            yield key, link.model_copy(update={"of": plain_key(link.of)})
        else:
            yield from _entries(entry, f"{key}.")


def _check_keys(keys: Sequence[str]) -> None:
    if not keys:
        raise InputError(f"sweep: there is no key to vary. Add one, such as {_EXAMPLE}.")
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(f"sweep: {key} is varied twice. Keep one.")
        if key.partition(".")[0] in ("analysis", "sweep"):
            raise InputError(f"sweep: {key} cannot be varied. Make a study for each.")


def _check_samples(settings: SweepSettings, drawn: Mapping[str, Spread]) -> None:
    if drawn and not settings.samples:
        raise InputError(
            f"sweep: {next(iter(drawn))} has no `steps`, so it is drawn at random. Give a range `steps`, or "
            "add a line such as samples = 100 to [sweep]."
        )
    if settings.samples and not drawn:
        raise InputError("sweep: `samples` needs a random key: a distribution, or a range without `steps`.")


def _check_size(sizes: Sequence[int]) -> None:
    if math.prod(sizes) > MOST_DESIGNS:
        product = f" ({' × '.join(f'{size:,}' for size in sizes)})" if len(sizes) > 1 else ""
        raise InputError(
            f"sweep: {math.prod(sizes):,} designs{product} exceed the limit of {MOST_DESIGNS:,}. "
            "Take fewer steps, or draw samples in place of a grid."
        )


def _grid(key: str, entry: Spread | list[Any]) -> Axis:
    if isinstance(entry, Spread):
        entry = [written(value, entry.unit) for value in entry.at(np.linspace(0, 1, entry.steps or 1))]
    return Axis("grid", (key,), [(value,) for value in entry])


def _samples(settings: SweepSettings, drawn: Mapping[str, Spread]) -> Axis:
    columns = (
        [written(value, spread.unit) for value in spread.at(shares)]
        for spread, shares in zip(drawn.values(), draw_shares(settings, len(drawn)).T, strict=True)
    )
    return Axis("sample", tuple(drawn), list(zip(*columns, strict=True)))


def _listed_designs(settings: SweepSettings) -> tuple[list[Axis], list[Note]]:
    if settings.designs is None:
        return [], []
    keys, rows, notes = read_designs(settings.designs.path, settings.sheet)
    return [Axis("table", tuple(map(plain_key, keys)), rows)], notes
