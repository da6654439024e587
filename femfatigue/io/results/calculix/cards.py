"""An input deck as a list of keyword cards."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from femfatigue.errors import InputError

_MOST_NESTED = 20
_COMMENT = re.compile(r"^[ \t]*\*\*.*\n?", re.MULTILINE)
_INCLUDE = re.compile(r"^[ \t]*\*INCLUDE[ \t]*,[ \t]*INPUT[ \t]*=(.*)$", re.MULTILINE | re.IGNORECASE)
_KEYWORD = re.compile(r"^\*", re.MULTILINE)


@dataclass(frozen=True)
class Card:
    """As CalculiX reads it: in capitals and without blanks, so `*Shell Section` has the name SHELLSECTION."""

    name: str
    options: dict[str, str]
    data: str

    @property
    def rows(self) -> list[list[str]]:
        return [line.rstrip(",").split(",") for line in self.data.split()]


def number(text: str) -> float:
    """Fortran reads an empty field as 0, and 1D3 as 1E3."""
    return float(text.replace("D", "E") or 0)


def read_cards(path: Path, *, needs_includes: bool = True) -> Iterator[Card]:
    text = (
        _with_includes(path, path.parent, 0, needs_includes).upper().translate(str.maketrans("", "", ' \t"'))
    )
    for part in _KEYWORD.split(text)[1:]:
        head, _, data = part.partition("\n")
        while head.endswith(",") and "=" in data.partition("\n")[0]:
            more, _, data = data.partition("\n")
            head += more
        name, *options = head.split(",")
        yield Card(name, {key: value for key, _, value in (each.partition("=") for each in options)}, data)


def _with_includes(path: Path, folder: Path, depth: int, needs_includes: bool) -> str:
    """CalculiX looks for every included file in the job's folder."""
    if depth > _MOST_NESTED or not path.is_file():
        if not needs_includes:
            return ""
        fault = "includes itself" if depth > _MOST_NESTED else "is missing"
        raise InputError(f"its *INCLUDE file {path.name} {fault}. Keep the job's files together, as solved.")
    return _INCLUDE.sub(
        lambda found: _with_includes(folder / found[1].strip().strip('"'), folder, depth + 1, needs_includes),
        _COMMENT.sub("", path.read_text("utf-8-sig", "replace")),
    )
