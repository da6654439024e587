"""A CalculiX job as a shell model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints, unit
from femfatigue.errors import InputError
from femfatigue.io.results.calculix.expanded import Expanded
from femfatigue.io.results.calculix.printed import NotPrinted, printed_file, read_printed
from femfatigue.io.results.calculix.shell_deck import (
    SHELL_NODES,
    DeckStep,
    ShellDeck,
    places,
    read_shell_deck,
)
from femfatigue.io.results.content import reading_as
from femfatigue.notes import Note, failure, warning
from femfatigue.weld_lines.nodal_forces import TRUSTED_TYPES, corner_stresses, nodal_forces, rule_of
from femfatigue.weld_lines.shells import (
    NEXT,
    SLOTS,
    NoSuchStress,
    ShellMesh,
    ShellModel,
    ShellStress,
    StressSource,
    in_slots,
)

_FOR_FORCES = (
    "For line forces that do not depend on the mesh, add `*EL PRINT, ELSET=EALL, GLOBAL=YES` and a line `S` "
    "to each step, where EALL has all the shells, and keep the .dat file beside the .frd."
)
_WRONG_TYPES = {"S4R": "have given stresses up to 98 % too low", "S3": "have been wrong by up to 180 %"}
_SHELLS_AT_ONCE = 4000
_DISTORTED = 0.02  # the distance between the middles of the diagonals, over their mean length


def read_calculix(
    path: Path, steps: Sequence[int | None], millimetres: float, megapascals: float
) -> ShellModel:
    """`path` is the .frd. `steps` count the deck's *STEP cards from 1, and None is the last."""
    source = path.with_suffix(".inp")
    if not source.is_file():
        raise InputError(
            f"{path.name}: needs its deck, {source.name}, beside it, for the shells' thicknesses."
        )
    with reading_as("a CalculiX deck", source):
        deck = read_shell_deck(source)
        chosen = [step or len(deck.steps) for step in steps]
        _check_deck(deck, max(chosen))
    with reading_as("CalculiX results", path):
        job = _Job(path, deck, Expanded(path, deck), chosen, millimetres, megapascals)
        job.check_match()
    is_linear = bool((deck.types == "S4").any())
    sources = (
        StressSource("centres" if is_linear else "corners", job.printed),
        StressSource("averaged" if is_linear else "corners", job.at_nodes),
    )
    notes = list(_deck_notes(deck, [deck.steps[step - 1] for step in chosen]))
    return ShellModel("CalculiX", job.mesh, chosen, len(deck.steps), sources, _FOR_FORCES, job.check, notes)


def _check_deck(deck: ShellDeck, last: int) -> None:
    if not deck.steps:
        raise InputError("has no *STEP, so it is not the deck that was solved.")
    if last > len(deck.steps):
        raise InputError(f"there is no step {last}: the deck has {len(deck.steps)}.")
    for count, step in enumerate(deck.steps[:last], start=1):
        if step.procedure != "STATIC":
            raise InputError(
                f"step {count} is *{step.procedure}. Weld lines need *STATIC steps, before all others."
            )
    if not (deck.thickness > 0).all():
        element = deck.numbers[np.argmin(deck.thickness > 0)]
        raise InputError(f"element {element} has no thickness. Put it in a set that has a *SHELL SECTION.")


def _deck_notes(deck: ShellDeck, steps: Sequence[DeckStep]) -> Iterator[Note]:
    if any(step.is_nonlinear for step in steps) or deck.keywords & {"PLASTIC", "CONTACTPAIR"}:
        yield warning(
            "nonlinear-model",
            "The model has NLGEOM, plasticity or contact, but its stresses are scaled and added as if they "
            "followed the load in proportion.",
        )
    if deck.keywords & {"TIE", "CONTACTPAIR"}:
        yield warning(
            "tied-plates",
            "Plates that are joined by *TIE or contact share no nodes, so no weld is found between them. "
            "Mesh them together to have those welds assessed.",
        )
    if deck.other_types:
        text = (
            f"Only the shells are read. Joints with {', '.join(deck.other_types)} elements are not assessed."
        )
        yield warning("other-elements", text)
    if unread := dict.fromkeys(name for step in steps for name in step.unread):
        yield warning(
            "load-not-subtracted",
            f"The load {', '.join(unread)} beside a weld stays in its line forces. The balance "
            "of each weld shows how much that is; smaller elements reduce it.",
        )


@dataclass(frozen=True, eq=False)
class _Job:
    path: Path
    deck: ShellDeck
    expanded: Expanded
    steps: Sequence[int]
    millimetres: float
    megapascals: float

    @cached_property
    def mesh(self) -> ShellMesh:
        deck = self.deck
        plates = {name: places(deck.numbers, each) for name, each in deck.sets.element_sets.items()}
        nodes = self._in_slots(deck.nodes)
        groups = {name: np.setdiff1d(nodes[shells], -1) for name, shells in plates.items()}
        groups |= {name: deck.nodes_called(name) for name in deck.sets.node_sets}
        points, thickness = deck.points * self.millimetres, deck.thickness * self.millimetres
        return ShellMesh(points, nodes, thickness, deck.numbers, deck.is_tied, groups, plates)

    def _in_slots(self, nodes: Ints) -> Ints:
        slots = np.empty_like(nodes)
        for name in np.unique(self.deck.types).tolist():
            slots[self.deck.types == name] = in_slots(nodes[self.deck.types == name, : SHELL_NODES[name]])
        return slots

    @cached_property
    def _faces(self) -> Ints:
        return np.stack([self._in_slots(self.expanded.faces[..., face]) for face in (0, 1)], axis=-1)

    def check_match(self) -> None:
        """An edited deck beside old results would give wrong stresses."""
        top, bottom = np.moveaxis(self.expanded.points[self._faces[:, :4]], 2, 0)
        offsets = self.deck.offset[:, None, None] * (top - bottom)
        moved = np.linalg.norm((top + bottom) / 2 + offsets - self.deck.points[self.mesh.corners], axis=-1)
        thickness = self.deck.thickness[:, None]
        changed = np.abs(np.linalg.norm(top - bottom, axis=-1) - thickness)
        differs = (np.maximum(moved, changed) > 0.005 * thickness + 2 * self.expanded.resolution).any(axis=1)
        if differs.any():
            raise InputError(
                f"element {self.deck.numbers[differs.argmax()]} has another place or thickness than in the "
                "deck beside it. Solve that deck again."
            )
        for step in self.steps:
            if step not in self.expanded.times:
                raise InputError(
                    f"has no results of step {step}. Add `*EL FILE` and a line `S` to that step, and let the "
                    "solver finish."
                )

    def check(self, shells: Ints) -> list[Note]:
        notes, types = [], self.deck.types
        for name, fault in _WRONG_TYPES.items():
            if len(wrong := shells[types[shells] == name]):
                raise InputError(
                    f"{self.path.name}: {len(wrong):,} elements beside welds, such as element "
                    f"{self.deck.numbers[wrong[0]]}, are {name}, which {fault} there. Mesh with S8R, and S6 "
                    "where triangles are needed."
                )
            if name in types:
                text = f"{name} elements away from the welds misjudge the model's stiffness. Use S8R."
                notes.append(warning("poor-elements", text))
        a, b, c, d = np.moveaxis(self.mesh.positions[shells, :4], 1, 0)
        skew, first, second = (np.linalg.norm(each, axis=1) for each in (a + c - b - d, c - a, d - b))
        if len(distorted := shells[(types[shells] == "S4") & (skew > _DISTORTED * (first + second))]):
            text = (
                f"{len(distorted):,} S4 elements beside welds, such as {self.deck.numbers[distorted[0]]}"
                ", are not parallelograms. Their line forces have scattered by 36 %, so this model gives no "
                "pass. Mesh with S8R."
            )
            notes.append(failure("distorted-elements", text))
        return notes

    def _halves(self, shells: Ints) -> Floats:
        """From the mid-surface to the top face. The .frd has six digits, so it serves only where it must."""
        top, bottom = np.moveaxis(self.expanded.points[self._faces[shells]], 2, 0)
        written, own = unit(top - bottom), self.mesh.node_normals[shells]
        rounding = 2 * self.expanded.resolution / self.deck.thickness[shells, None]
        is_own = (np.linalg.norm(written - own, axis=-1) <= rounding) | (self._faces[shells, :, 0] < 0)
        return np.asarray(
            np.where(is_own[..., None], own, written) * self.mesh.thickness[shells, None, None] / 2
        )

    def printed(self, shells: Ints, _: Bools) -> ShellStress:
        if (path := printed_file(self.path)) is None:
            raise NoSuchStress(f"there is no {self.path.with_suffix('.dat').name}")
        types = self.deck.types[shells]
        if not np.isin(types, TRUSTED_TYPES).all():
            self.check(shells)
        counts = np.array([len(rule_of(name).weights) for name in types.tolist()])
        with reading_as("printed CalculiX results", path):
            try:
                stress = read_printed(
                    path,
                    [self.expanded.times[step] for step in self.steps],
                    self.deck.numbers[shells],
                    counts,
                )
            except NotPrinted as error:
                lack, stress = str(error), None
        if stress is None:
            raise NoSuchStress(lack)
        loads, starts = len(self.steps), np.cumsum(counts) - counts
        spread = [self.deck.spread_loads(self.deck.steps[step - 1]) for step in self.steps]
        pressure, weight = map(np.array, zip(*spread, strict=True))
        halves = self._halves(shells)
        levers = -2 * self.deck.offset[shells, None, None] * halves
        faces, forces = np.empty((loads, len(shells), 4, 2, 6)), np.zeros((loads, len(shells), 8, 6))
        for name in np.unique(types).tolist():
            rule, slots, like = rule_of(name), SLOTS[SHELL_NODES[name]], np.flatnonzero(types == name)
            for rows in np.array_split(like, len(like) // _SHELLS_AT_ONCE + 1):
                inside = stress[:, starts[rows, None] + np.arange(len(rule.weights))] * self.megapascals
                faces[:, rows] = corner_stresses(rule, inside)
                forces[:, rows[:, None], slots] = nodal_forces(
                    rule,
                    (self.mesh.positions[shells[rows]] + levers[rows])[:, slots],
                    halves[rows][:, slots],
                    inside,
                    pressure[:, shells[rows]] * self.megapascals,
                    weight[:, shells[rows]] * self.megapascals / self.millimetres,
                )
        return ShellStress(faces, forces, levers)

    def at_nodes(self, shells: Ints, on_weld: Bools) -> ShellStress:
        if self.deck.has_local_stresses:
            raise NoSuchStress(f"{self.path.name} was written with GLOBAL=NO, in the elements' own axes")
        with reading_as("CalculiX results", self.path):
            stress = self.expanded.stresses(self.steps, self._faces[shells])
        if stress is None:
            raise NoSuchStress(f"{self.path.name} has no stresses, which `*EL FILE` and a line `S` ask for")
        if len(bare := shells[np.isnan(stress[:, :, :4]).any(axis=(0, 2, 3, 4))]):
            raise NoSuchStress(f"{self.path.name} has no stresses at element {self.deck.numbers[bare[0]]}")
        return ShellStress(_unaveraged(stress * self.megapascals, self.mesh.nodes[shells], on_weld))


def _unaveraged(faces: Floats, nodes: Ints, on_weld: Bools) -> Floats:
    """The stresses at the corners. Those on a weld are averaged over both its sides, and so are wrong.

    The middle of a side that leaves the weld is not, so the side's other two nodes give that corner again.
    """
    corners, is_mixed = faces[:, :, :4].copy(), on_weld[nodes[:, :4]]
    totals, counts = np.zeros_like(corners), np.zeros(is_mixed.shape)
    for side, after in enumerate(NEXT):
        for near, far in ((side, after), (after, side)):
            leaves = is_mixed[:, near] & ~is_mixed[:, far] & (nodes[:, 4 + side] >= 0)
            totals[:, leaves, near] += 2 * faces[:, leaves, 4 + side] - faces[:, leaves, far]
            counts[leaves, near] += 1
    is_triangle = nodes[:, 2] == nodes[:, 3]
    totals[:, is_triangle, 2:] = totals[:, is_triangle, 2:].sum(axis=2, keepdims=True)
    counts[is_triangle, 2:] = counts[is_triangle, 2:].sum(axis=1, keepdims=True)
    corners[:, counts > 0] = totals[:, counts > 0] / counts[counts > 0][:, None, None]
    for corner in range(4):  # between two welds, the other three corners give the fourth
        before, after, opposite = (corner - 1) % 4, NEXT[corner], (corner + 2) % 4
        rows = (counts[:, corner] == 0) & is_mixed[:, corner] & (counts[:, [before, after]] > 0).all(axis=1)
        corners[:, rows, corner] = (corners[:, :, before] + corners[:, :, after] - corners[:, :, opposite])[
            :, rows
        ]
    return corners
