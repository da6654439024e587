"""Results that CalculiX wrote with GLOBAL=NO, turned back to the global axes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.io.results.axes import axes_from_xy, cylinder_axes, to_global, turned, vectors_to_global
from femfatigue.io.results.calculix.cards import Card
from femfatigue.io.results.calculix.deck import Deck
from femfatigue.io.results.cells import Numbering
from femfatigue.io.results.content import Array, MeshFile
from femfatigue.notes import Note, assumption

_MEND = "Remove GLOBAL=NO from the deck, and solve again."


def on_global_axes(
    file: MeshFile, deck: Deck, step: int, nodes: Numbering, numbers: Mapping[str, Ints]
) -> MeshFile:
    """`numbers` are those of the file's cells."""
    arrays, notes = [], list[Note]()
    for array in file.arrays:
        try:
            if array.name in ("STRESS", "STRESSI", "ZZSTR") and deck.is_local("S", step):
                new = _global_stress(file, deck, numbers, array)
            elif array.name in ("DISP", "DISPI") and deck.is_local("U", step):
                new = _global_displacement(file.points, deck, nodes, array)
            else:
                new = array
        except (ValueError, KeyError, IndexError):
            new = replace(array, fault=f"is on local axes that its deck defines in an unknown way. {_MEND}")
        arrays.append(new)
        if new.values is not array.values:
            text = f"{array.name} was written with GLOBAL=NO. It was turned to the global axes."
            notes.append(assumption("local-axes-turned", text))
    return replace(file, arrays=tuple(arrays), notes=(*file.notes, *notes))


def _global_stress(file: MeshFile, deck: Deck, numbers: Mapping[str, Ints], array: Array) -> Array:
    if file.has_shells:
        return replace(array, fault=f"is on the shells' own axes. {_MEND}")
    systems = {card.options["NAME"]: card for card in deck.named("ORIENTATION")}
    values = np.array(array.values)
    codes = {kind: np.zeros(len(each), int) for kind, each in numbers.items()}
    for section in deck.named("SOLIDSECTION"):
        if name := section.options.get("ORIENTATION"):
            for kind, each in numbers.items():
                codes[kind][np.isin(each, deck.element_sets[section.options["ELSET"]])] = 1 + list(
                    systems
                ).index(name)
    if not any(each.any() for each in codes.values()):
        return array
    axes = np.full((len(values), 3, 3), np.nan)
    for code, card in enumerate([None, *systems.values()]):
        rows = np.unique(
            np.concatenate([file.cells[kind][each == code].ravel() for kind, each in codes.items()])
        )
        if not len(rows):
            continue
        own = _axes(card, file.points[rows]) if card else np.eye(3)
        if (np.abs(axes[rows] - own) > 1e-6).any():
            return replace(
                array, fault=f"is on local axes, and CalculiX averaged it where different ones meet. {_MEND}"
            )
        axes[rows] = own
    return replace(array, values=to_global(values, axes))


def _global_displacement(points: Floats, deck: Deck, nodes: Numbering, array: Array) -> Array:
    if not deck.named("TRANSFORM"):
        return array
    local = np.asarray(array.values)
    values = local.copy()
    for card in deck.named("TRANSFORM"):
        rows = nodes.known_rows(deck.node_sets[card.options["NSET"]])
        values[rows] = vectors_to_global(local[rows], _axes(card, points[rows]))
    return replace(array, values=values)


def _axes(card: Card, points: Floats) -> Floats:
    """Those of an *ORIENTATION or a *TRANSFORM at `points`. Raises ValueError for a *DISTRIBUTION."""
    rows = card.rows
    first, second = np.array([each.replace("D", "E") for each in rows[0][:6]], float).reshape(2, 3)
    if card.options.get("SYSTEM", card.options.get("TYPE", "R")).startswith("C"):
        return cylinder_axes(first, second - first, points)
    axes = axes_from_xy(first, second)
    return turned(axes, int(rows[1][0]) - 1, float(rows[1][1])) if rows[1:] else axes
