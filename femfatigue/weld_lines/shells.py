"""A shell model, whichever solver it came from: its mesh, and the way to its stresses."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints, unit
from femfatigue.errors import InputError
from femfatigue.fem.elements import element_of
from femfatigue.notes import Note

SLOTS = {3: [0, 1, 2], 4: [0, 1, 2, 3], 6: [0, 1, 2, 4, 5, 7], 8: list(range(8))}
"""Where the nodes of a shell, by their number, stand among the eight of `ShellMesh.nodes`."""
NEXT = [1, 2, 3, 0]

StressPlace: TypeAlias = Literal["corners", "centres", "averaged"]
"""Each element has its own stress at its corners, or one at its centre, or shares those at its nodes."""


def dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", first, second))


def in_slots(nodes: Ints) -> Ints:
    """(shells, 8) from the nodes of like shells, in the order that solvers give them."""
    slots = np.full((len(nodes), 8), -1)
    slots[:, SLOTS[nodes.shape[1]]] = nodes
    if nodes.shape[1] in (3, 6):
        slots[:, 3] = slots[:, 2]
    return slots


@dataclass(frozen=True, eq=False)
class ShellMesh:
    """`nodes` (shells, 8) has four corners, then the middle of the side after each corner, or −1.

    A triangle repeats its third corner. Lengths are in mm. `numbers` are what the solver calls the shells,
    and `plates` the names of their sets. `is_tied` marks the nodes that are known to take a force from
    anything but the shells.
    """

    points: Floats
    nodes: Ints
    thickness: Floats
    numbers: Ints
    is_tied: Bools
    groups: Mapping[str, Ints] = field(default_factory=dict)
    plates: Mapping[str, Ints] = field(default_factory=dict)

    @property
    def corners(self) -> Ints:
        return self.nodes[:, :4]

    @cached_property
    def is_triangle(self) -> Bools:
        return np.asarray(self.nodes[:, 2] == self.nodes[:, 3])

    @cached_property
    def positions(self) -> Floats:
        """(shells, 8, 3). A side without a middle node is straight."""
        corners = self.points[self.corners]
        straight, middles = (corners + corners[:, NEXT]) / 2, self.nodes[:, 4:]
        return np.hstack([corners, np.where(middles[..., None] >= 0, self.points[middles], straight)])

    @cached_property
    def normals(self) -> Floats:
        """(shells, 3), by the right-hand rule. The top face is on this side."""
        corners = self.positions
        return unit(np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1]))

    @cached_property
    def node_normals(self) -> Floats:
        """(shells, 8, 3): each shell's own normal at its nodes."""
        normals = np.zeros_like(self.positions)
        for kind, shells in (("triangle6", self.is_triangle), ("quad8", ~self.is_triangle)):
            element = element_of(kind)
            places = np.flatnonzero(shells)[:, None], np.array(SLOTS[len(element.nodes)])
            tangents = element.shape_derivatives(element.nodes) @ self.positions[places][:, None]
            normals[places] = unit(np.cross(tangents[:, :, 0], tangents[:, :, 1]))
        normals[self.is_triangle, 3] = normals[self.is_triangle, 2]
        is_sound = dot(normals, self.normals[:, None]) > 0.5  # a collapsed or a straight corner has none
        return np.where(is_sound[..., None], normals, self.normals[:, None])

    def side_axes(self, sides: Ints) -> tuple[Floats, Floats]:
        """The derivative of position along each side, and the unit vector into its shell: (..., 3, 3).

        Both are at the side's start, middle and end. Side 4·k + i of shell k starts at its corner i.
        """
        shells, first = np.divmod(sides, 4)
        places = shells[..., None], np.stack([first, first + 4, (first + 1) % 4], axis=-1)
        along = np.array([[-3, 4, -1], [-1, 0, 1], [1, -4, 3]]) @ self.positions[places]
        return along, unit(np.cross(self.node_normals[places], along))


@dataclass(frozen=True, eq=False)
class ShellStress:
    """`faces` (loads, shells, 4, 2, 6) has the stress tensors at the corners, on the top and the bottom face.

    `forces` (loads, shells, 8, 6) has the force and the moment that each node applies to the shell, where
    they are known. That moment is about the shell's mid-surface, which is `levers` (shells, 8, 3) from the
    node. All are in the model's axes, in N and mm.
    """

    faces: Floats
    forces: Floats | None = None
    levers: Floats | None = None


class NoSuchStress(InputError):
    """A source of stresses cannot serve. The message says what is missing."""


@dataclass(frozen=True, eq=False)
class StressSource:
    """`read(shells, on_weld)` gives the stresses of these sorted shells. `on_weld` marks the welds' nodes."""

    place: StressPlace
    read: Callable[[Ints, Bools], ShellStress]


@dataclass(frozen=True, eq=False)
class ShellModel:
    """The first of the `sources` that can serve is used. `for_forces` says how to get nodal forces.

    `check(shells)` refuses or warns of the shells that touch a weld. `steps` are those that were read.
    """

    format: str
    mesh: ShellMesh
    steps: Sequence[int]
    step_count: int
    sources: Sequence[StressSource]
    for_forces: str = ""
    check: Callable[[Ints], Sequence[Note]] = lambda _: ()
    notes: Sequence[Note] = ()
