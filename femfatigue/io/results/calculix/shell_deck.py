"""The shells of an input deck: their nodes, thicknesses and sets, and the loads that are spread over them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.results.calculix.cards import Card, number, read_cards

SHELL_NODES = {"S3": 3, "S4": 4, "S4R": 4, "S6": 6, "S8": 8, "S8R": 8}
_PROCEDURES = {
    "STATIC", "FREQUENCY", "BUCKLE", "DYNAMIC", "MODALDYNAMIC", "STEADYSTATEDYNAMICS", "HEATTRANSFER",
    "VISCO", "COMPLEXFREQUENCY", "COUPLEDTEMPERATURE-DISPLACEMENT", "UNCOUPLEDTEMPERATURE-DISPLACEMENT",
}  # fmt: skip
_UNIFORM = 0.02


@dataclass(frozen=True, eq=False)
class DeckStep:
    """`spread` has the rows of *DLOAD and *DSLOAD that act at its end.

    `unread` names the spread loads that `ShellDeck.spread_loads` leaves out.
    """

    procedure: str = "STATIC"
    is_nonlinear: bool = False
    spread: Sequence[Sequence[str]] = ()
    unread: tuple[str, ...] = ()


@dataclass(eq=False)
class ShellDeck:
    """Nodes and shells count from 0, in the order of their `node_numbers` and `numbers`.

    `nodes` is (shells, 8), filled up with −1. `offset` is in thicknesses, and `thickness` is NaN where no
    section gives one. `is_tied` marks the nodes that take a force from anything but the shells: a support, a
    point load, a constraint or another kind of element.
    """

    node_numbers: Ints
    points: Floats
    numbers: Ints
    types: np.ndarray
    nodes: Ints
    sets: Any
    thickness: Floats = field(init=False)
    offset: Floats = field(init=False)
    density: Floats = field(init=False)
    is_tied: Bools = field(init=False)
    steps: list[DeckStep] = field(default_factory=list)
    keywords: set[str] = field(default_factory=set)
    has_local_stresses: bool = False

    def nodes_called(self, name: str) -> Ints:
        """The nodes of a set, or the node of that number."""
        return places(self.node_numbers, _members(name, self.sets.node_sets))

    def shells_called(self, name: str) -> Ints:
        return places(self.numbers, _members(name, self.sets.element_sets))

    @property
    def other_types(self) -> list[str]:
        return sorted(set(self.sets.element_types.values()) - set(SHELL_NODES))

    def spread_loads(self, step: DeckStep) -> tuple[Floats, Floats]:
        """The pressure (shells,) along each shell's normal, and its weight per volume (shells, 3)."""
        pressure, weight = np.zeros(len(self.numbers)), np.zeros((len(self.numbers), 3))
        for keyword, name, label, size, *direction in step.spread:
            if keyword == "DSLOAD":
                faces = self._surface(name).element_faces
                for sign, sides in ((1, ("SNEG", "S1")), (-1, ("SPOS", "S2"))):
                    shells = np.array([shell for shell, side in faces if side in sides], dtype=int)
                    pressure[places(self.numbers, shells)] += sign * number(size)
            elif label == "GRAV":
                shells, down = self.shells_called(name), np.array([*map(number, direction), 0, 0][:3])
                weight[shells] += np.outer(self.density[shells] * number(size), down / np.linalg.norm(down))
            else:
                pressure[self.shells_called(name)] += number(size) * (-1 if label in ("P2", "PPOS") else 1)
        return pressure, weight

    def _surface(self, name: str) -> Any:
        return self.sets.surfaces.get(name) or self.sets.surfaces[f"ELEMENT:{name}"]


def places(numbers: Ints, wanted: Ints) -> Ints:
    """Where those of `wanted` that are among the sorted `numbers` stand."""
    found = np.searchsorted(numbers, wanted).clip(max=len(numbers) - 1)
    return np.asarray(found[numbers[found] == wanted])


def _members(name: str, sets: Mapping[str, Ints]) -> Ints:
    return np.array([int(name)]) if name.isdigit() else sets.get(name, np.zeros(0, int))


def read_shell_deck(path: Path) -> ShellDeck:
    import pyvista_frd

    cards = list(read_cards(path))
    sets = pyvista_frd.read_sets(path)
    for names in (sets.node_sets, sets.element_sets, sets.surfaces):
        names.update({name.replace(" ", ""): names.pop(name) for name in list(names) if " " in name})
    deck = _mesh(cards, sets)
    deck.keywords = {card.name for card in cards}
    requests = (card for card in cards if card.name in ("ELFILE", "ELEMENTOUTPUT"))
    deck.has_local_stresses = any(card.options.get("GLOBAL") == "NO" for card in requests)
    _read_sections(deck, cards)
    deck.is_tied = np.zeros(len(deck.points), bool)
    for card in cards:
        for nodes in _tied_nodes(deck, card):
            deck.is_tied[nodes[nodes >= 0]] = True
    deck.steps = list(_steps(cards))
    return deck


def _mesh(cards: Sequence[Card], sets: Any) -> ShellDeck:
    positions = {
        int(row[0]): [*map(number, row[1:4]), 0.0, 0.0, 0.0][:3]
        for card in cards
        if card.name == "NODE"
        for row in card.rows
    }
    blocks, types = [], []
    for card in cards:
        if card.name == "ELEMENT" and (size := SHELL_NODES.get(card.options.get("TYPE", ""))):
            rows = np.array(card.data.replace(",", " ").split(), dtype=int).reshape(-1, 1 + size)
            blocks.append(np.pad(rows, ((0, 0), (0, 8 - size)), constant_values=-1))
            types += [card.options["TYPE"]] * len(rows)
    if not types:
        raise InputError(
            'has no shell elements (S8R, S8, S6 or S4). For a model of solids, use analysis = "imported".'
        )
    node_numbers, rows = np.array(sorted(positions)), np.vstack(blocks)
    order = np.argsort(rows[:, 0])
    nodes = rows[order, 1:]
    if len(missing := np.setdiff1d(nodes[nodes >= 0], node_numbers)):
        raise InputError(f"an element uses node {missing[0]}, which no *NODE card gives.")
    points = np.array([positions[each] for each in node_numbers.tolist()])
    nodes = np.where(nodes >= 0, np.searchsorted(node_numbers, nodes), -1)
    return ShellDeck(node_numbers, points, rows[order, 0], np.array(types)[order], nodes, sets)


def _read_sections(deck: ShellDeck, cards: Sequence[Card]) -> None:
    count, material = len(deck.numbers), ""
    deck.thickness, deck.offset, deck.density = np.full(count, np.nan), np.zeros(count), np.zeros(count)
    densities, at_nodes = {}, np.full(len(deck.points), np.nan)
    for card in cards:
        if card.name == "MATERIAL":
            material = card.options.get("NAME", "")
        elif card.name == "DENSITY":
            densities[material] = number(card.rows[0][0])
        elif card.name == "NODALTHICKNESS":
            for name, thickness, *_ in card.rows:
                at_nodes[deck.nodes_called(name)] = number(thickness)
    for card in (card for card in cards if card.name == "SHELLSECTION"):
        name = card.options.get("ELSET", "")
        shells = deck.shells_called(name)
        if "COMPOSITE" in card.options:
            raise InputError(f"the section of {name} is COMPOSITE. Weld lines need plates of one layer.")
        deck.offset[shells] = number(card.options.get("OFFSET", ""))
        deck.density[shells] = densities.get(card.options.get("MATERIAL", ""), 0.0)
        if "NODALTHICKNESS" in card.options:
            corners = at_nodes[deck.nodes[shells, :3]]
            if (np.ptp(corners, axis=1) > _UNIFORM * corners.mean(axis=1)).any():
                raise InputError(
                    f"the NODAL THICKNESS of {name} varies within elements. Give each plate a *SHELL SECTION "
                    "with one thickness."
                )
            deck.thickness[shells] = corners.mean(axis=1)
        elif card.rows:
            deck.thickness[shells] = number(card.rows[0][0])


def _tied_nodes(deck: ShellDeck, card: Card) -> Iterator[Ints]:
    if card.name in ("BOUNDARY", "CLOAD"):
        yield from map(deck.nodes_called, {row[0] for row in card.rows})
    elif card.name == "EQUATION":
        yield from (deck.nodes_called(name) for row in card.rows if len(row) > 1 for name in row[::3])
    elif card.name == "MPC":
        yield from (deck.nodes_called(name) for row in card.rows for name in row)
    elif card.name == "RIGIDBODY":
        yield deck.nodes_called(card.options.get("NSET", ""))
        yield deck.nodes[deck.shells_called(card.options.get("ELSET", ""))]
    elif card.name == "DISTRIBUTINGCOUPLING":
        yield from (deck.nodes_called(row[0]) for row in card.rows)
    elif card.name == "DLOAD":
        yield from (deck.nodes[deck.shells_called(row[0])] for row in card.rows if row[1].startswith("ED"))
    elif card.name == "ELEMENT" and card.options.get("TYPE") not in SHELL_NODES:
        numbers = np.array(card.data.replace(",", " ").split(), dtype=int)
        is_first = np.zeros(len(numbers), bool)  # an element's own number, as against those of its nodes
        lengths = np.array([len(row) for row in card.rows], dtype=int)
        is_first[(np.cumsum(lengths) - lengths)[lengths == lengths.max(initial=0)]] = True
        yield places(deck.node_numbers, numbers[~is_first])
    elif card.name in ("COUPLING", "TIE", "CONTACTPAIR", "DSLOAD"):
        names = {card.options.get("SURFACE"), *(name for row in card.rows for name in row[:2])}
        for name, surface in deck.sets.surfaces.items():
            if name.rpartition(":")[2] in names:
                spread = ("SNEG", "SPOS", "S1", "S2") if card.name == "DSLOAD" else ()
                shells = [shell for shell, side in surface.element_faces if side not in spread]
                yield places(deck.node_numbers, np.array(surface.node_ids, dtype=int))
                yield deck.nodes[places(deck.numbers, np.array(shells, dtype=int))]


def _steps(cards: Sequence[Card]) -> Iterator[DeckStep]:
    """A load stays on in later steps, until a card with OP=NEW or a new value for the same place."""
    is_nonlinear, procedure = False, "STATIC"
    acting: dict[tuple[str, ...], list[list[str]]] = {}
    unread: dict[tuple[str, ...], str] = {}
    renewed: set[tuple[str, ...]] = set()
    for card in cards:
        if card.name == "STEP":
            is_nonlinear = card.options.get("NLGEOM", "YES" if is_nonlinear else "NO") != "NO"
            renewed = set()
        elif card.name in _PROCEDURES:
            procedure = card.name
        elif card.name in ("DLOAD", "DSLOAD"):
            if card.options.get("OP") == "NEW" and not renewed:
                acting, unread = {}, {}
            for row in (row for row in card.rows if not row[1].startswith("ED")):
                key = (card.name, *row[:2], *row[3:])
                is_plain = row[1] in ("P", "P1", "P2", "PPOS", "PNEG", "GRAV")
                if "AMPLITUDE" in card.options or not is_plain:
                    unread[key] = f"{row[1]} with an AMPLITUDE" if is_plain else row[1]
                    acting.pop(key, None)
                else:  # within one step, loads on the same place add up
                    acting[key] = [*(acting.get(key, []) if key in renewed else []), [card.name, *row]]
                renewed.add(key)
        elif card.name == "ENDSTEP":
            spread = [row for rows in acting.values() for row in rows]
            yield DeckStep(procedure, is_nonlinear, spread, tuple(dict.fromkeys(unread.values())))
