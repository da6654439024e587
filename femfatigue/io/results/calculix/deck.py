"""What the input deck beside a .frd file says, and the result does not: sets, shells and local axes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from femfatigue.arrays import Ints
from femfatigue.io.results.calculix.cards import Card, read_cards

_OUTPUT = {"S": ("ELFILE", "ELEMENTOUTPUT"), "U": ("NODEFILE", "NODEOUTPUT")}
_KEPT = {"STEP", "ORIENTATION", "TRANSFORM", "SOLIDSECTION", *_OUTPUT["S"], *_OUTPUT["U"]}


@dataclass(frozen=True)
class Deck:
    """Sets hold the deck's own numbers, and `element_types` its elements of each type, such as S8R."""

    cards: list[Card] = field(default_factory=list)
    node_sets: Mapping[str, Ints] = field(default_factory=dict)
    element_sets: Mapping[str, Ints] = field(default_factory=dict)
    element_types: Mapping[str, Ints] = field(default_factory=dict)

    def named(self, keyword: str) -> list[Card]:
        return [card for card in self.cards if card.name == keyword]

    def elements(self, pattern: str) -> Ints:
        """Those whose type matches."""
        found = [numbers for name, numbers in self.element_types.items() if re.match(pattern, name)]
        return np.concatenate([np.empty(0, np.int64), *found])

    def is_local(self, variable: str, step: int) -> bool:
        """Whether S or U was asked for with GLOBAL=NO. A request holds until a later one replaces it."""
        is_local, steps = False, 0
        for card in self.cards:
            steps += card.name == "STEP"
            if steps <= step and card.name in _OUTPUT[variable] and any(variable in row for row in card.rows):
                is_local = card.options.get("GLOBAL") == "NO"
        return is_local


def read_deck(path: Path) -> Deck:
    """Empty if there is no such file. Sets are left out if the deck defines them in an unknown way."""
    import pyvista_frd

    if not path.is_file():
        return Deck()
    cards = [card for card in read_cards(path, needs_includes=False) if card.name in _KEPT]
    try:
        sets = pyvista_frd.read_sets(path)
    except (OSError, ValueError, NotImplementedError):
        return Deck(cards)
    types: dict[str, list[int]] = {}
    for number, name in sets.element_types.items():
        types.setdefault(name, []).append(number)
    return Deck(
        cards, sets.node_sets, sets.element_sets, {name: np.array(each) for name, each in types.items()}
    )
