"""Bare numbers are mm. On a deck of several metres, very small ones were meant in metres, and are refused."""

from collections.abc import Iterator, Mapping
from typing import Any

from femfatigue.errors import InputError
from femfatigue.grillage.model import Point
from femfatigue.units import to_number

# A deck under this may be a laboratory model, or in units of its own.
_SMALLEST_DECK = 500.0  # mm
_SHORTEST = 150.0  # mm; no bare number above this is taken for metres
_LONGEST_VEHICLE = 30.0  # m
_POINTS = ("position", "start", "end", "size", "pillars", "sites")
_SPREADS = ("wheels", "path")
_AXIS_OF_POSITIONS = {"longitudinal": 1, "transverse": 0}
_STRONGEST_STEEL = 2000.0  # MPa


def refuse_metres(table: Any, deck: Point, key: str = "") -> None:
    """Check the lengths in a case as it was written, for a `deck` of this size in mm."""
    if isinstance(table, list | tuple):
        for number, item in enumerate(table, start=1):
            refuse_metres(item, deck, f"{key}[{number}]")
    for name, value in table.items() if isinstance(table, Mapping) else ():
        inner = f"{key}.{name}".lstrip(".")
        for axis, bare in _bare_numbers(key, name, value):
            # Wheels and paths reach beyond the deck, and one of their numbers alone may well be small.
            reach = min(deck[axis] / 1000 + _LONGEST_VEHICLE * (name in _SPREADS), _SHORTEST)
            small = [number for number in bare if 0 < abs(number) <= reach]
            if (
                deck[axis] >= _SMALLEST_DECK
                and small
                and (name not in _SPREADS or max(map(abs, bare)) <= reach)
            ):
                raise InputError(_message(inner, max(small, key=abs), f"on a deck of {deck[axis]:g} mm"))
        refuse_metres(value, deck, inner)


def refuse_deck_in_metres(grid: Any) -> None:
    """No beam spans less than its depth, or has a plastic moment that a steel cube of its span has not.

    A bare moment says nothing, as the whole case may be in units of its own.
    """
    if not isinstance(grid, Mapping):
        return
    for name, key in (("longitudinal", "length"), ("transverse", "width")):
        beams, side = grid.get(name), grid.get(key)
        if not (isinstance(beams, Mapping) and isinstance(side, int | float) and 0 < side < _SHORTEST):
            continue
        section, moment = beams.get("section"), beams.get("plastic_moment")
        try:
            is_too_deep = isinstance(section, Mapping) and to_number(section.get("web_height"), "mm") > side
            is_too_strong = (
                isinstance(moment, str) and to_number(moment, "N*mm") > _STRONGEST_STEEL * side**3 / 4
            )
        except InputError:  # the key's own check says what is wrong with it
            continue
        if is_too_deep or is_too_strong:
            raise InputError(_message(key, side, "for these beams"))


def _bare_numbers(table_key: str, name: str, value: Any) -> Iterator[tuple[int, list[float]]]:
    """For each axis, the numbers along it that have no unit."""
    if not isinstance(value, list | tuple) or not value:
        return
    columns: dict[int, Any] = {}
    if name == "positions":
        columns = {_AXIS_OF_POSITIONS[table_key.rpartition(".")[2]]: value}
    elif name in (*_POINTS, *_SPREADS):
        points = value if isinstance(value[0], list | tuple) else [value]
        columns = {axis: [point[axis] for point in points] for axis in (0, 1)}
    for axis, column in columns.items():
        yield axis, [each for each in column if isinstance(each, int | float)]


def _message(key: str, number: float, where: str) -> str:
    return (
        f'{key}: {number:g} mm is too short {where}. A bare number is in mm; write "{number:g} m", or '
        f'"{number:g} mm" if that is meant.'
    )
