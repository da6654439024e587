"""The unit solutions of a weld's section: the stress round each notch under each line force alone.

Each force acts on one arm and is held at the junction. Those reactions cancel when the arms balance, and
what is left of them stands for a load or a support on the weld line itself.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import SolveError
from femfatigue.fem.elasticity import solve
from femfatigue.fem.field import MeshField
from femfatigue.fem.grading import Grading
from femfatigue.fem.material import Material
from femfatigue.fem.mesh import Mesh
from femfatigue.fem.sites import Site
from femfatigue.fem.surface import faces_of
from femfatigue.fem.tractions import Patch
from femfatigue.fem.triangles import TriangleMesh
from femfatigue.joints.outlines import Plate
from femfatigue.weld_lines.section import (
    SectionNotch,
    UnsupportedSection,
    WeldSection,
    draw_section,
    end_name,
)
from femfatigue.weld_lines.section_antiplane import antiplane_stresses

_ORDER = 4
_RIM_STEP = math.radians(4)
_LEAST_RIM_STEPS = 16


@dataclass(frozen=True, eq=False)
class UnitStresses:
    """The stress in MPa at the `points` (n, 2) round one notch, for 1 N/mm or 1 N·mm/mm on each arm.

    `across` (3, arms, n) is the stress along the rim under N, M and Q, and `shear` (arms, n) the shear along
    the weld under S. `twist` (n,) is that shear for a shear modulus times rate of twist of 1 MPa/mm.
    """

    notch: SectionNotch
    points: Floats
    across: Floats
    shear: Floats
    twist: Floats


@lru_cache(maxsize=1024)
def _solved(section: WeldSection, level: float) -> tuple[UnitStresses, ...] | str:
    try:
        return _solve(section, Grading(level))
    except (UnsupportedSection, SolveError) as reason:
        return str(reason)


def unit_stresses(section: WeldSection, level: float = 0) -> tuple[UnitStresses, ...]:
    """Solved once for each section. Under tractions alone, the stresses do not depend on the material."""
    found = _solved(section, level)
    if isinstance(found, str):
        raise UnsupportedSection(found)
    return found


def _solve(section: WeldSection, grading: Grading) -> tuple[UnitStresses, ...]:
    drawn = draw_section(section)
    sites = [drawn.shaped.sites[notch.name] for notch in drawn.notches]
    if not sites:
        raise UnsupportedSection("the section has no toe and no root.")
    triangles = grading.mesh(drawn.shaped.section, [f for site in sites for f in grading.at_site(site)])
    mesh = triangles.at_order(_ORDER)
    ends = [_end(triangles, mesh, end_name(index)) for index in range(len(drawn.plates))]
    core = _core(triangles, mesh, min(arm.thickness for arm in section.arms))
    normals = [site.directions(_rim_turns(site)) for site in sites]
    rims = [site.centre + site.radius * each for site, each in zip(sites, normals, strict=True)]
    points, tangents = np.vstack(rims), np.vstack(normals) @ [[0, 1], [-1, 0]]

    field = _plane_strain(mesh, drawn.plates, ends, core)
    (found,) = field.locator.locate(points)
    if len(found.rows) < len(points):
        raise UnsupportedSection("two notches run into each other.")
    by_point = np.argsort(found.rows)
    xx, yy, _, xy, _, _ = np.moveaxis(field.stress_in(found)[:, by_point], -1, 0)
    across = xx * tangents[:, 0] ** 2 + yy * tangents[:, 1] ** 2 + 2 * xy * tangents.prod(axis=1)
    shear = (antiplane_stresses(mesh, drawn.plates, ends, core, found)[:, by_point] * tangents).sum(axis=-1)

    cuts = np.cumsum([0, *map(len, rims)])
    across = across.reshape(3, len(ends), -1)
    return tuple(
        UnitStresses(notch, points[rows], across[..., rows], shear[:-1, rows], shear[-1, rows])
        for notch, rows in zip(drawn.notches, map(slice, cuts, cuts[1:]), strict=True)
    )


def _rim_turns(site: Site) -> Floats:
    first, last = site.stretch
    # The very ends of a keyhole lie on the unfused face.
    return np.linspace(
        first + 1e-4, last - 1e-4, max(_LEAST_RIM_STEPS, round((last - first) / _RIM_STEP)) + 1
    )


def _end(triangles: TriangleMesh, mesh: Mesh, name: str) -> Patch:
    (boundary,) = (each for each in triangles.boundaries if each.name == name)
    return Patch([faces_of(mesh.block, boundary.elements, boundary.sides)])


def _core(triangles: TriangleMesh, mesh: Mesh, thickness: float) -> Floats:
    """(nodes,): shares that sum to 1, spread over the middle of the junction."""
    spans = (triangles.corners[:, 1:] - triangles.corners[:, :1]) @ (1, 1j)
    areas = np.abs((spans[:, 0].conj() * spans[:, 1]).imag)
    shares = np.bincount(triangles.triangles.ravel(), np.repeat(areas, 3), len(mesh.points))
    distances = np.hypot(*mesh.points.T)
    width = max(thickness / 4, np.sort(distances[shares > 0])[3])
    shares = shares * np.exp(-np.minimum((distances / width) ** 2, 100))
    return np.asarray(shares / shares.sum())


def _plane_strain(mesh: Mesh, plates: tuple[Plate, ...], ends: list[Patch], core: Floats) -> MeshField:
    """N on each arm, then M, then Q. Each is the value at the origin, so Q has no moment there."""
    tractions = [
        (end, plate.traction(force * plate.along, moment=-moment))
        for force, moment in ((1, 0), (0, 1), (1j, 0))
        for plate, end in zip(plates, ends, strict=True)
    ]
    forces = np.array([end.forces(traction) for end, traction in tractions])
    turning = (mesh.points - core @ mesh.points) @ [[0, 1], [-1, 0]]
    couple = core[:, None] * turning / (core @ (turning**2).sum(axis=1))
    forces -= (
        forces.sum(axis=1)[:, None] * core[:, None]
        + (forces * turning).sum(axis=(1, 2))[:, None, None] * couple
    )
    # The loads balance, so these pins carry nothing.
    pins = [np.abs(mesh.points @ (1, 1j) - plate.end(1)).argmin() for plate in plates[:2]]
    fixed_dofs = np.zeros(forces.shape, dtype=bool)
    fixed_dofs[:, pins[0]] = True
    fixed_dofs[:, pins[1], np.abs(mesh.points[pins[1]] - mesh.points[pins[0]]).argmin()] = True
    return solve(mesh, Material(), tuple(map(str, range(len(forces)))), forces, fixed_dofs)
