"""Notch stresses from CalculiX's shells, against solid models of the same T and cruciform joints.

    python scripts/peers/weld_solids.py

The base plate is 200 × 10 mm and simply supported, and an upright is 100 × 8 mm. Both are 200 mm wide, with
ν = 0.3. x runs along the base, y up and z along the weld, from its middle. The solid is half of the joint.
"""

import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
from stored import compare_miss

from femfatigue.codes.iiw import CODE
from femfatigue.fem.elasticity import solve
from femfatigue.fem.grading import Grading
from femfatigue.fem.material import Material
from femfatigue.fem.meshing import Focus
from femfatigue.fem.prism_tetrahedra import as_tetrahedra
from femfatigue.fem.prisms import Prisms
from femfatigue.fem.section import Mirror
from femfatigue.fem.surface import surface_of
from femfatigue.fem.tractions import Patch
from femfatigue.notch.readings import weld_axes
from femfatigue.validation import shell_decks
from femfatigue.weld_lines.calculix import read_calculix
from femfatigue.weld_lines.finding import find_welds
from femfatigue.weld_lines.loading import load_lines
from femfatigue.weld_lines.rims import find_rims
from femfatigue.weld_lines.section import Arm, WeldSection, draw_section
from femfatigue.weld_lines.section_solving import unit_stresses
from femfatigue.weld_lines.stresses import Weld

LENGTH, HALF_WIDTH, LEG = 100.0, 100.0, 6.0
RIGHT, TOP, LEFT, BOTTOM = (0, LENGTH), (1, LENGTH), (0, -LENGTH), (1, -LENGTH)
SIDES = (2, HALF_WIDTH)  # the free edges of the upper plate; a force on the far one is reversed
LEAST_SHARE = 0.25  # of the weld's greatest notch stress under a load; smaller ones decide nothing


def joint(is_cruciform, penetration):
    uprights = [Arm(angle, 8, LEG, LEG, penetration) for angle in (90, 270)[: 1 + is_cruciform]]
    return WeldSection((Arm(0, 10), Arm(180, 10), *uprights))


def loads_on(section):
    """The forces in N/mm on the edges, which are given by an axis and a place on it."""
    is_cruciform = len(section.arms) == 4
    return {
        "upright pulled": {TOP: (0, 20, 0)} | {BOTTOM: (0, -20, 0)} if is_cruciform else {TOP: (0, 20, 0)},
        "base pulled": {RIGHT: (20, 0, 0), LEFT: (-20, 0, 0)},
        "bending": {TOP: (10, 0, 0), LEFT: (-10, 0, 0)},
        "shear": {TOP: (0, 0, 10), SIDES: (0, 10, 0)},
        "shear and moment": {TOP: (0, 0, 10)},
    }


class Straight:
    def frame(self, distance):
        return np.array([0, 0, distance]), np.array([1.0, 0, 0])

    def place(self, distance, points):
        return np.column_stack([points, np.full(len(points), distance)])

    def curving(self, points):
        return np.ones(len(points))


def solid_stresses(section, places, level, layers):
    """(notches, places, loads): the greatest traction across the rim, from σ⊥ and τ."""
    drawn, grading = draw_section(section, [LENGTH] * len(section.arms)), Grading(level)
    foci = [focus for site in drawn.shaped.sites.values() for focus in grading.at_site(site)]
    foci += [Focus((at.real, at.imag), 15, 15) for plate in drawn.plates for at in map(plate.at, (50, 90))]
    prisms = Prisms.along(grading.mesh(drawn.shaped.section, foci), Straight(), np.array(layers, dtype=float))
    mesh = as_tetrahedra(prisms, 2)[0]
    loads, surface = loads_on(section), surface_of(mesh)
    forces = np.zeros((len(loads), *mesh.points.shape))
    for index, edges in enumerate(loads.values()):
        for edge, force in edges.items():
            patch = Patch(surface.among(mesh.nodes_on(*edge)).faces)
            x, y, _ = patch.points.T
            is_loaded = (np.abs(x) < 4) & (y > 0) | (edge != SIDES)
            even = (
                np.outer(is_loaded, force)
                * (LENGTH if edge == SIDES else HALF_WIDTH)
                / (patch.areas @ is_loaded)
            )
            forces[index] += patch.forces(lambda *_, even=even: even)
    fixed_dofs = np.zeros(forces.shape, dtype=bool)
    fixed_dofs[:, np.append(mesh.nodes_on(*LEFT), mesh.nodes_on(*RIGHT)), 1:] = True
    fixed_dofs[:, np.linalg.norm(mesh.points - (LENGTH, 0, 0), axis=1).argmin(), 0] = True
    field = solve(
        mesh, Material(), tuple(loads), forces, fixed_dofs, (Mirror(2, ("shear", "shear and moment")),)
    )
    found = []
    for unit in unit_stresses(section):
        axes = weld_axes((unit.points - drawn.shaped.sites[unit.notch.name].centre) @ [[0, 1], [-1, 0]])
        stress = np.array([field.stress(Straight().place(z, unit.points)) for z in places])
        found.append(np.nanmax(np.linalg.norm(np.einsum("zlpc,pkc->zlpk", stress, axes[:, :2]), axis=-1), -1))
    return np.array(found)


def edge_load(plates, edge, force):
    if edge != SIDES:
        return plates.edge_load(lambda *at: at[edge[0]] == edge[1], force)
    return plates.edge_load(
        lambda x, y, z: (x == 0) & (y >= 0) & (np.abs(z) == HALF_WIDTH),
        lambda x, y, z: np.sign(z) * np.array(force),
    )


def shell_stresses(section, places, size, folder):
    """The same, by way of ccx and the line forces that the analysis takes from it."""
    plates = shell_decks.Plates()
    across, along = (
        shell_decks.steps_between(*ends, size) for ends in ((0, LENGTH), (-HALF_WIDTH, HALF_WIDTH))
    )
    for number, arm in enumerate(section.arms):
        way = np.round(arm.direction)
        plates.add(
            f"P{number}", arm.thickness, lambda u, v, w=way: (u * w.real, u * w.imag, v), across, along
        )
    supports = [
        plates.fixed(lambda x, y, z: np.abs(x) == LENGTH, 2, 3),
        plates.fixed(lambda x, y, z: (x == LENGTH) & (z == 0), 1, 1),
    ]
    steps = [
        "\n".join(edge_load(plates, *each) for each in edges.items()) for edges in loads_on(section).values()
    ]
    path = shell_decks.solve(plates.deck("\n".join(supports), steps), folder)
    model = read_calculix(path, range(1, len(steps) + 1), 1, 1)
    welds = find_welds(model.mesh, {})
    (loaded,) = load_lines(model, welds, welds.lines, CODE.hot_spot_points().value.at, None).lines
    weld = Weld(loaded, "full_penetration" if section.arms[2].penetration else "fillet", LEG)
    line, found = weld.line, {}
    for rim in find_rims(weld, Material()).places:
        z, peaks = line.points[rim.stations, 2], np.linalg.norm(rim.components[..., :2], axis=-1).max(axis=1)
        along, face = (
            round(x) + 1j * round(y) for x, y, _ in (line.directions[rim.arm, 0], line.normals[rim.arm, 0])
        )
        found[rim.kind, along, face * (1, -1)[rim.face]] = [peaks[np.abs(z - at).argmin()] for at in places]
    notches = [
        (unit.notch, np.round(section.arms[unit.notch.arm].direction)) for unit in unit_stresses(section)
    ]
    return np.array([found[notch.kind, along, 1j * notch.side * along] for notch, along in notches])


def errors(section, places, folder, *, size=10, level=0, layers=(0, 20, 40, 60, 78, 91, 100)):
    """By load and kind of notch, two errors (places,) as shares of the solid's stress: that of the most
    stressed notch, and the worst of any. They are NaN where the stress is too small to count."""
    solid = solid_stresses(section, places, level, layers)
    shell = shell_stresses(section, places, size, folder)
    counts = solid >= LEAST_SHARE * solid.max(axis=(0, 1))
    kinds, found = np.array([unit.notch.kind for unit in unit_stresses(section)]), {}
    for (index, load), kind in product(enumerate(loads_on(section)), sorted(set(kinds), reverse=True)):
        ours, theirs, counted = (each[kinds == kind, :, index] for each in (shell, solid, counts))
        shares = np.where(counted, ours / theirs - 1, 0)
        worst = shares[np.abs(shares).argmax(axis=0), np.arange(len(places))]
        found[load, kind] = np.where(counted.any(axis=0), [ours.max(0) / theirs.max(0) - 1, worst], np.nan)
    return found


def main():
    places = [0, 20, 40, 60]
    print("Error in % of the most stressed notch | of any notch, by the distance from the weld's end in mm")
    print(" " * 36, *[" ".join(f"{HALF_WIDTH - z:6.0f}" for z in places)] * 2, sep=" |")
    joints = {"T": joint(False, 0.0), "fused T": joint(False, 1.0), "cruciform": joint(True, 0.0)}
    found = []
    for name, section in joints.items():
        with tempfile.TemporaryDirectory() as folder:
            for (load, kind), both in errors(section, places, Path(folder)).items():
                found.append(both)
                cells = (
                    " ".join(f"{100 * x:+6.1f}" for x in shares).replace("+nan", "   –") for shares in both
                )
                print(f"{name:12}{load:19}{kind:5}", *cells, sep=" |", flush=True)
    lowest = np.nanmin(found, axis=(0, 2))
    return compare_miss("shell_notch", {"the most stressed notch": lowest[0], "any notch": lowest[1]})


if __name__ == "__main__":
    sys.exit(main())
