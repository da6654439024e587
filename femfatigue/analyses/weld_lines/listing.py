"""Which lines are welds, their names and their settings: from the search, the table and the case."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np

from femfatigue.analyses.weld_lines.case import MOST_WELDS, WeldInput, WeldLinesCase
from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError, naming, unknown_name
from femfatigue.fem.mesh import place_text
from femfatigue.io.tables.table import DataTable, read_table
from femfatigue.notes import Note, assumption, warning
from femfatigue.weld_lines.finding import MeshLine, WeldMap, find_welds
from femfatigue.weld_lines.shells import ShellMesh, dot

SETTING_COLUMNS = ("assess", "type", "leg", "attached", "curve", "root_curve", "along_curve")
_OTHER_COLUMNS = ("name", "x", "y", "z", "kind", "length", "plates")
_ANSWERS = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)
_WELD_SET = re.compile("weld", re.IGNORECASE)


@dataclass(eq=False)
class Listed:
    """A line, with the settings that the table and the case give to it alone."""

    found: MeshLine
    name: str
    position: Floats
    own: dict[str, Any] = field(default_factory=dict)
    is_named: bool = False
    is_assessed: bool = True

    def settings(self, case: WeldLinesCase) -> WeldInput:
        shared: dict[str, Any] = {"curve": case.curve} | {
            key: value for key, value in case.all_welds if value is not None
        }
        return WeldInput.model_construct(**shared | self.own)


def list_welds(case: WeldLinesCase, mesh: ShellMesh) -> tuple[WeldMap, list[Listed], list[Note]]:
    groups = _groups(case, mesh)
    welds = find_welds(mesh, groups)
    if not welds.lines:
        raise InputError(
            f"{case.file.written}: no weld was found: no plates meet at an angle or differ in thickness. "
            "Check that the plates share their nodes. For a butt weld in one flat plate, give a set of its "
            'nodes: [[welds]] group = "NAME".'
        )
    if len(welds.lines) > MOST_WELDS:
        raise InputError(
            f"{case.file.written}: has {len(welds.lines):,} weld lines, over the limit of {MOST_WELDS:,}. "
            "Check that its thickness does not vary from element to element, or assess a part of the model."
        )
    listed, notes = _numbered(welds), []
    rows = [(f"welds[{number}]", each) for number, each in enumerate(case.welds, start=1)]
    if case.weld_table:
        table = read_table(case.weld_table.path)
        notes += [*table.notes, *_unknown_columns(table)]
        _apply(list(_table_rows(table)), listed)
    _apply(rows, listed)
    names = [each.name for each in listed]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"welds: two are called '{twice}'. Give each its own name.")
    for each in listed:
        each.is_assessed = each.own.get("assess", case.search or each.is_named)
    if not any(each.is_assessed for each in listed):
        raise InputError("welds: none is left to assess. Name one under [[welds]], or set search = true.")
    if dropped := [each.name for each in listed if not each.is_assessed]:
        shown = ", ".join(dropped[:10]) + ", ..." * (len(dropped) > 10)
        text = f"{len(dropped):,} of the {len(listed):,} lines are not assessed, as the case asks: {shown}."
        notes.append(assumption("welds-dropped", text, "welds"))
    return welds, listed, notes


def _label(entry: WeldInput) -> str:
    return " and ".join(entry.group or ())


def _groups(case: WeldLinesCase, mesh: ShellMesh) -> dict[str, Ints]:
    """The sets of nodes whose names start with "weld", and then those that the case names."""
    groups = {
        name: nodes
        for name, nodes in mesh.groups.items()
        if _WELD_SET.match(name) and not len(mesh.plates.get(name, ())) and _is_a_line(mesh, nodes)
    }
    by_capitals = {name.upper().replace(" ", ""): nodes for name, nodes in mesh.groups.items()}
    for number, entry in enumerate(case.welds, start=1):
        sets = []
        for name in entry.group or ():
            sets.append(
                mesh.groups.get(name, by_capitals.get(name.upper().replace(" ", ""), np.zeros(0, int)))
            )
            if not len(sets[-1]):
                raise InputError(f"welds[{number}].group: {unknown_name('group', name, mesh.groups)}")
        if sets:
            groups.pop(_label(entry), None)
            groups[_label(entry)] = reduce(np.intersect1d, sets)
    return groups


def _is_a_line(mesh: ShellMesh, nodes: Ints) -> bool:
    inside = np.isin(mesh.corners, nodes)
    return bool((inside.sum(axis=1) >= 2).sum() >= 2 and not inside.all(axis=1).any())


def _numbered(welds: WeldMap) -> list[Listed]:
    """In the order of their middles, which is the same on any mesh. A group's lines take its name."""
    listed = [Listed(each, "", _middle(each), is_named=bool(each.group)) for each in welds.lines]
    step = welds.mesh.thickness.min()
    listed.sort(key=lambda each: (*np.round(_centre(each.found) / step + 0.01), each.found.line.length))
    by_group: dict[str | None, list[Listed]] = {}
    for each in listed:
        by_group.setdefault(each.found.group, []).append(each)
    for group, members in by_group.items():
        _name(members, group or "W", always_number=group is None)
    return listed


def _name(members: Sequence[Listed], name: str, *, always_number: bool = False) -> None:
    for number, each in enumerate(members, start=1):
        each.name = f"{name}{number}" if always_number else f"{name}-{number}" if len(members) > 1 else name


def _centre(found: MeshLine) -> Floats:
    points, lengths = found.line.points, np.diff(found.line.distance)
    return np.asarray(lengths @ (points[1:] + points[:-1]) / (2 * lengths.sum()))


def _middle(found: MeshLine) -> Floats:
    line = found.line
    return np.array([np.interp(line.length / 2, line.distance, axis) for axis in line.points.T])


def _apply(rows: Sequence[tuple[str, WeldInput]], listed: Sequence[Listed]) -> None:
    by_name, finder = {each.name: each for each in listed}, _Finder(listed)
    taken: dict[Listed, str] = {}
    for where, entry in rows:
        if entry.group:
            members = [each for each in listed if each.found.group == _label(entry)]
            if not members:
                raise InputError(
                    f"{where}: a later group has all the edges of this one. Keep one of the two."
                )
        elif entry.position:
            members = [finder.nearest(np.array(entry.position), where)]
        elif entry.name in by_name:
            members = [by_name[entry.name]]
        elif not (members := [each for each in listed if each.found.group == entry.name]):
            raise InputError(f"{where}: {unknown_name('weld', entry.name, by_name)} Or give its position.")
        if entry.name and (entry.group or entry.position):
            _name(members, entry.name)
        for each in members:
            if each in taken and not entry.group:
                raise InputError(f"{where}: is the same weld as {taken[each]}. Keep one of the two.")
            each.own |= {
                key: getattr(entry, key) for key in SETTING_COLUMNS if getattr(entry, key) is not None
            }
            each.is_named = True
            taken |= {} if entry.group else {each: where}


class _Finder:
    """The weld at a point. It may be a plate's thickness off the line, or the sag of an edge on a curve."""

    def __init__(self, listed: Sequence[Listed]) -> None:
        lines = [each.found.line for each in listed]
        self.listed, self.owners = (
            listed,
            np.repeat(np.arange(len(lines)), [len(e.points) - 1 for e in lines]),
        )
        self.starts = np.vstack([line.points[:-1] for line in lines])
        self.spans = np.vstack([np.diff(line.points, axis=0) for line in lines])

    def nearest(self, point: Floats, where: str) -> Listed:
        shares = (dot(point - self.starts, self.spans) / dot(self.spans, self.spans)).clip(0, 1)
        gaps = np.linalg.norm(self.starts + shares[:, None] * self.spans - point, axis=1)
        edge = int(gaps.argmin())
        found: Listed = self.listed[self.owners[edge]]
        if gaps[edge] > max(found.found.line.thickness.max(), 0.1 * np.linalg.norm(self.spans[edge])):
            raise InputError(
                f"{where}: there is no weld at {place_text(point, 6)} mm. The nearest, {found.name}, is "
                f"{gaps[edge]:.3g} mm away. Correct the position, or remove this entry."
            )
        if len(others := np.setdiff1d(self.owners[gaps <= gaps[edge] + 1e-6], self.owners[edge])):
            raise InputError(
                f"{where}: {found.name} and {self.listed[others[0]].name} both reach {place_text(point, 6)} "
                "mm. Give a point in the middle of one."
            )
        return found


def _unknown_columns(table: DataTable) -> Iterator[Note]:
    known = {table.find(name) for name in (*SETTING_COLUMNS, *_OTHER_COLUMNS)}
    if unknown := [label for index, label in enumerate(table.labels) if label and index not in known]:
        text = f"{table.path.name}: the column {', '.join(unknown)} is not read. Those for settings are"
        yield warning("no-effect", f"{text} {', '.join(SETTING_COLUMNS)}.", "weld_table")


def _table_rows(table: DataTable) -> Iterator[tuple[str, WeldInput]]:
    axes = [index for index in map(table.find, "xyz") if index is not None]
    columns = {key: index for key in ("name", *SETTING_COLUMNS) if (index := table.find(key)) is not None}
    if len(axes) != 3 and (axes or "name" not in columns):
        raise InputError(
            f"{table.path.name}: needs the columns x, y and z, or name. Start from a result's table."
        )
    positions = np.transpose([table.numbers(index, "mm") for index in axes]).tolist()
    cells: Mapping[str, Sequence[Any]] = {
        key: table.values(index) if key in ("leg", "attached") else table.texts(index)
        for key, index in columns.items()
    }
    for row, number in enumerate(table.rows):
        where = f"{table.path.name}, row {number}"
        keys = {
            key: _cell(key, each[row], table.units[columns[key]])
            for key, each in cells.items()
            if each[row] != ""
        }
        with naming(where):
            yield where, WeldInput(**keys, **({"position": positions[row]} if axes else {}))


def _cell(key: str, value: Any, unit: str) -> Any:
    if key == "name":
        return re.sub(r"^'(?=[-=+@])", "", value)
    if key == "assess":
        return _ANSWERS.get(value.lower(), value)
    if key == "type":
        return re.sub("[ -]", "_", value.lower())
    if isinstance(value, float):
        return f"{value} {unit}" if unit else int(value) if value.is_integer() else value
    return value
