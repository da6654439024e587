"""Files with several groups of channels, of which one is read: groups differ in length or in time."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from femfatigue.errors import InputError, unknown_name
from femfatigue.io.tables.grids import ReadOptions
from femfatigue.io.tables.headings import Heading
from femfatigue.notes import Note, assumption

_Key = TypeVar("_Key")
_MOST_LISTED = 8


def choose_group(
    name: str, groups: Mapping[_Key, tuple[str, Sequence[Heading]]], options: ReadOptions
) -> tuple[_Key, tuple[Note, ...]]:
    """The group that the `sheet` names or numbers, or else the only one that has the chosen columns.

    `groups` gives the title and the headings of each.
    """
    if not groups:
        raise InputError("holds no channel of numbers.")
    numbers = {key: str(number) for number, key in enumerate(groups, 1)}
    keys = list(groups)
    if options.sheet is not None:
        keys = [key for key in keys if groups[key][0].casefold() == options.sheet.casefold()] or [
            key for key in keys if numbers[key] == options.sheet
        ]
        if not keys:
            titles = dict.fromkeys(title or numbers[key] for key, (title, _) in groups.items())
            raise InputError(unknown_name("group", options.sheet, titles))
    for wanted in options.columns:
        if len(keys) > 1 and not str(wanted).isdecimal():
            having = [key for key in keys if any(each.is_called(str(wanted)) for each in groups[key][1])]
            keys = having or keys

    def described(key: _Key) -> str:
        title, headings = groups[key]
        labels = ", ".join(heading.label for heading in headings[:_MOST_LISTED])
        return f"{numbers[key]} {title}".strip() + f" ({labels}{', …' * (len(headings) > _MOST_LISTED)})"

    if len(keys) > 1:
        raise InputError(
            f"has several groups of channels: {'; '.join(map(described, keys[:_MOST_LISTED]))}. Choose a "
            "column by a name that only one has, or give a group's name or number as the sheet."
        )
    text = f"{name} has {len(groups)} groups of channels, of which only group {described(keys[0])} was read."
    return keys[0], (assumption("channel-group", text, "sheet"),) * (len(groups) > 1)
