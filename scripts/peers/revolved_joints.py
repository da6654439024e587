"""A welded joint revolved about an axis, solved twice: as a solid with its weld, and as shells without it.

The axis is the line x = −radius. A very large radius gives a straight weld in plane strain. Arms lie along x
or y. An arm's far end is `free`, `pinned` (held across the plate), or `clamped`.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from femfatigue.fem.grading import Grading
from femfatigue.fem.locating import Locator
from femfatigue.fem.mapping import invert, shape_gradients
from femfatigue.fem.meshing import Focus
from femfatigue.weld_lines.notch import SectionForces
from femfatigue.weld_lines.section import WeldSection, draw_section
from femfatigue.weld_lines.section_solving import unit_stresses

YOUNG, POISSON = 210_000.0, 0.3
SHEAR = YOUNG / (2 * (1 + POISSON))
LAME = 2 * SHEAR * POISSON / (1 - 2 * POISSON)
HOOKE = np.diag([2 * SHEAR] * 3 + [SHEAR]) + LAME * np.outer([1, 1, 1, 0], [1, 1, 1, 0])
SHELL_ELEMENTS = 300


@dataclass(frozen=True)
class Revolved:
    section: WeldSection
    radius: float
    lengths: tuple[float, ...]
    ends: tuple[str, ...]

    @property
    def loads(self):
        """(arm, kind): an even `pressure`, and at the far end a `pull`, a `push` across it or a `shift`."""
        kinds = {"free": ("pull", "push"), "pinned": ("pull", "shift"), "clamped": ("shift",)}
        return [(arm, kind) for arm, end in enumerate(self.ends) for kind in ("pressure", *kinds[end])]

    def axes(self, arm):
        along = self.section.arms[arm].direction
        return np.round([[along.real, along.imag], [-along.imag, along.real]])


def solved(matrices, dofs, forces, given):
    """`given` (loads, dofs) has the displacements of the supports, and NaN elsewhere."""
    places = [each.ravel() for each in np.broadcast_arrays(dofs[:, :, None], dofs[:, None])]
    matrix, free = sparse.coo_array((matrices.ravel(), places)).tocsc(), np.isnan(given[0])
    found = np.nan_to_num(given)
    factor = splu(
        matrix[free][:, free], "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
    found[:, free] = factor.solve((forces.T - matrix @ found.T)[free]).T
    return found


def strain_rows(values, gradients, radii):
    """(..., 4, dofs): radial, axial, hoop and shear strain."""
    rows = np.zeros((*gradients.shape[:-2], 4, gradients.shape[-1], 2))
    rows[..., 0, :, 0] = rows[..., 3, :, 1] = gradients[..., 0, :]
    rows[..., 1, :, 1] = rows[..., 3, :, 0] = gradients[..., 1, :]
    rows[..., 2, :, 0] = values / radii[..., None]
    return rows.reshape(*rows.shape[:-2], -1)


def solid_stresses(joint):
    """For each notch, (loads, points): the stress along its rim, at the points of the unit solutions."""
    drawn, grading, arms = draw_section(joint.section, joint.lengths), Grading(0), joint.section.arms
    foci = [focus for site in drawn.shaped.sites.values() for focus in grading.at_site(site)]
    for plate in drawn.plates:
        size = min(np.sqrt(joint.radius * plate.thickness) / 2, plate.length / 6)
        foci += [
            Focus((at.real, at.imag), size, size) for at in map(plate.at, np.linspace(0, plate.length, 6))
        ]
        foci.append(Focus((plate.end().real, plate.end().imag), plate.thickness / 2))
    mesh = grading.mesh(drawn.shaped.section, foci).at_order(4)
    element, nodes = mesh.block.element, mesh.block.nodes
    reference, weights = element.quadrature(8)
    values, (gradients, jacobians) = (
        element.values(reference),
        shape_gradients(element, mesh.points[nodes], reference),
    )
    places = values @ mesh.points[nodes]
    radii = joint.radius + places[..., 0]
    volumes, rows = np.abs(jacobians) * weights * radii / joint.radius, strain_rows(values, gradients, radii)
    stressed = (HOOKE @ rows * volumes[..., None, None]).reshape(len(nodes), -1, rows.shape[-1])
    matrices = rows.reshape(stressed.shape).transpose(0, 2, 1) @ stressed

    forces = np.zeros((len(joint.loads), *mesh.points.shape))
    given = np.full(forces.shape, np.nan)
    for arm, (length, end) in enumerate(zip(joint.lengths, joint.ends, strict=True)):
        axes, thickness = joint.axes(arm), arms[arm].thickness
        at_end = np.flatnonzero(np.abs(mesh.points @ axes[0] - length) < 1e-6)
        held = {"free": [], "pinned": [1], "clamped": [0, 1]}[end]
        for axis in held:
            given[:, at_end, np.abs(axes[axis]).argmax()] = 0
        along, across = np.moveaxis(places @ axes.T, -1, 0)
        for load, (_, kind) in filter(lambda each: each[1][0] == arm, enumerate(joint.loads)):
            if kind == "shift":
                given[load, at_end, np.abs(axes[1]).argmax()] = axes[1].sum()
                continue
            density = line_load(kind, along, length, thickness) * (np.abs(across) < thickness / 2) / thickness
            shares = np.bincount(nodes.ravel(), ((density * volumes) @ values).ravel())
            # Quadrature is rough where the load starts, so the total is set right.
            fine = np.linspace(0, length, 20_001)
            total = line_load(kind, fine, length, thickness) * (1 + fine * axes[0, 0] / joint.radius)
            forces[load] = np.outer(
                shares / shares.sum() * np.trapezoid(total, fine), axes[int(kind != "pull")]
            )
    dofs = (2 * nodes[..., None] + [0, 1]).reshape(len(nodes), -1)
    moved = solved(matrices, dofs, forces.reshape(len(forces), -1), given.reshape(len(forces), -1))

    stresses, locator = [], Locator(mesh)
    for unit in unit_stresses(joint.section):
        (found,) = locator.locate(unit.points)
        derivatives = element.shape_derivatives(found.reference)
        slopes = invert(derivatives @ mesh.points[found.nodes])[0] @ derivatives
        rows = strain_rows(element.values(found.reference), slopes, joint.radius + unit.points[found.rows, 0])
        stress = np.einsum("psd,lpd->lps", HOOKE @ rows, moved[:, dofs[found.cells]])
        stresses.append(stress[:, np.argsort(found.rows), :2].sum(axis=-1))  # a free rim has no other
    return stresses


def line_load(kind, along, length, thickness):
    """Per mm of the arm. A load at the end is spread over the last two thicknesses, alike in both models."""
    if kind == "pressure":
        return 1.0 * (along > 0)
    return np.clip(along - length + 2 * thickness, 0, None) ** 2


def shell_forces(joint):
    """The line forces of Mindlin shells that meet at the origin, and the greatest stress in any of them."""
    count, arms = SHELL_ELEMENTS, joint.section.arms
    forces = np.zeros((len(joint.loads), 3 * (1 + count * len(arms))))
    given, parts = np.full(forces.shape, np.nan), []
    for arm, (length, end) in enumerate(zip(joint.lengths, joint.ends, strict=True)):
        axes, thickness = joint.axes(arm), arms[arm].thickness
        stations = length * (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2
        sizes, middles = np.diff(stations), (stations[1:] + stations[:-1]) / 2
        radii, slope = joint.radius + middles * axes[0, 0], np.outer(1 / sizes, [-1, 1])
        rows = np.zeros((count, 5, 2, 3))  # stretch and curvature, along and round; then shear
        rows[:, 0, :, :2], rows[:, 4, :, :2] = slope[..., None] * axes[0], slope[..., None] * axes[1]
        rows[:, 1, :, 0], rows[:, 3, :, 2] = 0.5 / radii[:, None], -0.5 * axes[0, 0] / radii[:, None]
        rows[:, 2, :, 2], rows[:, 4, :, 2] = -slope, -0.5
        rows, moduli = rows.reshape(count, 5, 6), np.zeros((5, 5))
        plane = YOUNG / (1 - POISSON**2) * np.array([[1, POISSON], [POISSON, 1]])
        moduli[:2, :2], moduli[2:4, 2:4] = plane * thickness, plane * thickness**3 / 12
        moduli[4, 4] = 5 / 6 * SHEAR * thickness
        areas = sizes * radii / joint.radius
        nodes = np.append(0, 1 + arm * count + np.arange(count))
        dofs = (3 * np.column_stack([nodes[:-1], nodes[1:]])[..., None] + [0, 1, 2]).reshape(count, 6)
        across = dofs[-1, 3 + np.abs(axes[1]).argmax()]
        given[:, {"free": [], "pinned": [across], "clamped": dofs[-1, 3:]}[end]] = 0
        own = np.zeros((len(joint.loads), count, 6))
        for load, (_, kind) in filter(lambda each: each[1][0] == arm, enumerate(joint.loads)):
            if kind == "shift":
                given[load, across] = axes[1].sum()
            else:
                way = np.tile([*axes[int(kind != "pull")], 0], 2)
                own[load] = np.outer(line_load(kind, middles, length, thickness) * areas / 2, way)
                np.add.at(forces[load], dofs, own[load])
        parts.append(
            (rows.transpose(0, 2, 1) @ moduli @ rows * areas[:, None, None], dofs, own, moduli @ rows)
        )
    moved = solved(*(np.concatenate([part[k] for part in parts]) for k in (0, 1)), forces, given)

    columns, greatest = [], np.zeros(len(joint.loads))
    for arm, (matrices, dofs, own, resultants) in enumerate(parts):
        held, thickness = moved[:, dofs[0]] @ matrices[0] - own[:, 0], arms[arm].thickness
        inner = np.einsum("esd,led->les", resultants, moved[:, dofs])
        greatest = np.maximum(
            greatest, (abs(inner[..., 0]) + 6 * abs(inner[..., 2]) / thickness).max(1) / thickness
        )
        normal, transverse = (-held[:, :2] @ joint.axes(arm).T).T
        hoop = [(inner[:, 0, 1] + side * 6 * inner[:, 0, 3] / thickness) / thickness for side in (1, -1)]
        columns.append([normal, held[:, 2], transverse, 0 * normal, 0 * normal, *hoop])
    return SectionForces(*np.moveaxis(np.array(columns), 0, -1)[:, None]), greatest
