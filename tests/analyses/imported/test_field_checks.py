"""Sound solutions are never accused, and scrambled ones are."""

from itertools import product

import numpy as np
import pytest

from femfatigue import InputError
from femfatigue.analyses.imported.case import MeshCase
from femfatigue.analyses.imported.model import read_model
from femfatigue.fem.hooke import hooke
from femfatigue.fem.imported.mesh import build_mesh
from femfatigue.fem.mapping import shape_gradients
from femfatigue.fem.material import Material
from femfatigue.io.results.content import Array, MeshFile, node_means
from femfatigue.io.results.files import read_mesh_file


def beam(deck, counts, length=100):
    return deck.block(counts, [(0, 0, 0), (length, 14, 10)]).hold(lambda x, y, z, b: x == 0)


def bent(deck, counts):
    return beam(deck, counts).push(lambda x, y, z, b: x == 100, 3, 300).solve()


def bracket(deck, counts):
    """Curved and tapered, under a force that bends it both ways and twists it."""

    def place(s):
        radius, angle = 20 + s[:, 1] * (14 - 4 * s[:, 0]), s[:, 0] * np.pi / 2
        return np.column_stack([radius * np.sin(angle), radius * np.cos(angle), s[:, 2] * (12 - 3 * s[:, 0])])

    deck.block(counts, place).hold(lambda x, y, z, b: x == 0)
    for axis, force in enumerate((600, -400, 500), 1):
        deck.push(lambda x, y, z, b: y == 0, axis, force)
    return deck.solve()


def tube(deck, counts, outer=30):
    def place(s):
        radius, angle = 20 + (outer - 20) * s[:, 0], s[:, 1] * np.pi / 2
        return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), *(30 * s[:, 2:].T)])

    deck.block(counts, place).hold(lambda x, y, z, b: x == 0, 1, 1).hold(lambda x, y, z, b: y == 0, 2, 2)
    return deck.hold(lambda x, y, z, b: z in (0, 30), 3, 3) if len(counts) == 3 else deck


def pressed(deck, counts):
    return tube(deck, counts).press(lambda x, y, z, b: np.hypot(x, y) < 20.01, 50).solve(output=flat(counts))


def heated(deck, counts):
    return tube(deck, counts).heat(lambda x, y, z, b: 10 * np.hypot(x, y)).solve(output=flat(counts))


def flat(counts):
    return ",OUTPUT=2D" * (len(counts) == 2)


def plane_beam(deck, counts):
    deck.block(counts, [(0, 0), (60, 10)]).hold(lambda x, y, z, b: x == 0, 1, 2)
    return deck.push(lambda x, y, z, b: x == 60, 2, 100).solve(output=flat(counts))


def long_slab(deck, counts):
    deck.block(counts, [(0, 0, 0), (40, 200, 8)]).hold(lambda x, y, z, b: x == 0)
    return deck.press(lambda x, y, z, b: z == 8, 1).solve()


def squeezed(deck, counts):
    deck.block(counts, [(0, 0, 0), (60, 50, 5)]).hold(lambda x, y, z, b: z == 0)
    return deck.press(lambda x, y, z, b: z == 5, 100).solve()


def hanging(deck, counts):
    beam(deck, counts).step += "*DLOAD\nSTEEL,GRAV,1e8,1,0,0\n"
    return deck.solve()


def swung(deck, counts):
    return beam(deck, counts, 400).push(lambda x, y, z, b: x == 400, 3, 3000).solve(",NLGEOM")


def bimetal(deck, counts):
    deck.block(counts, [(0, 0, 0), (60, 10, 4)]).block(counts, [(0, 0, 4), (60, 10, 8)], material="SOFT")
    return deck.hold(lambda x, y, z, b: x == 0).heat(lambda *_: 100).solve()


def ring(deck, counts):
    deck.block(counts, [(5, 0), (40, 10)]).hold(lambda x, y, z, b: y == 0, 2, 2)
    return deck.press(lambda x, y, z, b: x == 5, 50).solve(output=flat(counts))


SOUND = [
    *[(bent, each, (10, 2, 2)) for each in ("C3D4", "C3D6", "C3D8", "C3D8R", "C3D8I", "C3D10", "C3D15")],
    *[(bent, each, (12, 1, 1)) for each in ("C3D4", "C3D8", "C3D8I", "C3D20R")],
    *[(bracket, each, (10, 3, 3)) for each in ("C3D4", "C3D8", "C3D10", "C3D20R")],
    *[(load, each, (3, 8, 3)) for load in (pressed, heated) for each in ("C3D4", "C3D8", "C3D20R")],
    *[
        (load, each, (4, 10))
        for load in (pressed, heated, plane_beam)
        for each in ("CPE3", "CPE4", "CPE8", "CPS8")
    ],
    (plane_beam, "CPE3", (20, 2)),
    *[(long_slab, each, (6, 12, 2)) for each in ("C3D4", "C3D8")],
    *[(squeezed, each, (6, 5, 2)) for each in ("C3D4", "C3D20")],
    (hanging, "C3D20R", (10, 2, 2)),
    (swung, "C3D20R", (12, 1, 2)),
    *[(bimetal, each, (8, 2, 2)) for each in ("C3D8", "C3D20R")],
    (ring, "CAX8", (8, 3)),
]


def faults(file, **keys):
    notes = read_model(MeshCase(**keys), lambda _: ("model", file)).notes
    return [note.code for note in notes if note.severity == "failure"]


def with_stress(file, values, unaveraged=None, *, moved=True):
    arrays = (Array("stress", values, unaveraged=unaveraged),)
    displacement = file.displacement if moved else None
    return MeshFile(
        format="test", points=file.points, cells=file.cells, arrays=arrays, displacement=displacement
    )


def stress_of(file):
    return next(each.values for each in file.arrays if each.name == "STRESS")


def element_stress(file, *, at_nodes):
    """As a solver that writes each element's own stress would give it."""
    mesh = build_mesh(file)
    cell, nodes = mesh.block.element, mesh.block.nodes
    slopes = shape_gradients(cell, mesh.points[nodes], cell.nodes if at_nodes else cell.centre[None])[0]
    return hooke(slopes @ file.displacement[nodes][:, None, :, : mesh.dimension], Material())


@pytest.mark.parametrize(("make", "element", "counts"), SOUND)
def test_no_sound_solution_is_accused(deck, make, element, counts):
    file = read_mesh_file(make(deck(element), counts))
    forms = {"as written": file, "stress alone": with_stress(file, stress_of(file), moved=False)}
    if make is swung:  # turned so far that its stress no longer fits the faces as they were
        del forms["stress alone"]
    elif make not in (heated, bimetal, ring):
        ((kind, nodes),) = file.cells.items()
        own = element_stress(file, at_nodes=True)
        for moved in (True, False):
            forms[f"cells {moved}"] = with_stress(
                file, {kind: element_stress(file, at_nodes=False)[:, 0]}, moved=moved
            )
            means = node_means(len(file.points), [(nodes, own)])
            forms[f"unaveraged {moved}"] = with_stress(file, means, {kind: own}, moved=moved)
    assert {name: found for name, each in forms.items() if (found := faults(each))} == {}


def scrambled(file, how, random, moved):
    ((kind, nodes),) = file.cells.items()
    stress = stress_of(file)
    if how == "nodes":
        return with_stress(file, random.permutation(stress), moved=moved)
    if how == "cells":
        return with_stress(
            file, {kind: random.permutation(element_stress(file, at_nodes=False)[:, 0])}, moved=moved
        )
    if how == "nodes of cells":
        own = element_stress(file, at_nodes=True)[:, random.permutation(nodes.shape[1])]
        return with_stress(file, node_means(len(stress), [(nodes, own)]), {kind: own}, moved=moved)
    if how == "index order":  # the first index runs fastest in the file, and the last in the reader
        own = element_stress(file, at_nodes=True)
        own = own.transpose([(2, 0, 1), (2, 1, 0), (0, 2, 1), (1, 0, 2)][random.integers(4)]).reshape(
            own.shape
        )
        return with_stress(file, node_means(len(stress), [(nodes, own)]), {kind: own}, moved=moved)
    if how == "components":
        order = np.arange(6)
        while np.abs(stress[:, order] - stress).max() < 1e-6 * np.abs(stress).max():
            order = random.permutation(6)
        return with_stress(file, stress[:, order], moved=moved)
    ratio = random.uniform(0.25, 0.35)
    strain = (1 + ratio) * stress - ratio * stress[:, :3].sum(axis=1, keepdims=True) * [1, 1, 1, 0, 0, 0]
    strain[:, 3:] *= random.choice([1, 2])
    return with_stress(file, strain / random.uniform(7e4, 2.1e5), moved=moved)


@pytest.fixture(scope="module")
def solved(deck):
    models = [(bracket, "C3D20R", (10, 3, 3)), (bracket, "C3D8", (16, 5, 5)), (bracket, "C3D10", (8, 2, 2)),
              (bent, "C3D20R", (10, 2, 2)), (plane_beam, "CPS8", (16, 4))]  # fmt: skip
    return [read_mesh_file(make(deck(element), counts)) for make, element, counts in models]


@pytest.mark.parametrize("moved", [True, False])
def test_scrambled_fields_are_caught(solved, moved):
    ways = ["nodes", "cells", "nodes of cells", "index order", "components", "strain"]
    trials, missed = list(product(ways, range(10))), []
    for how, seed in trials:
        file = solved[seed % len(solved)]
        try:
            if not faults(scrambled(file, how, np.random.default_rng(seed), moved)):
                missed.append((how, seed))
        except InputError:  # a plane model with shear across its plane is refused
            assert file.cells.keys() == {"quad8"}
    assert len(missed) <= 0.05 * len(trials), missed
