"""The plane solver against closed forms and NAFEMS LE1."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.field import MeshField
from femfatigue.fem.material import Material
from femfatigue.fem.meshing import Focus, mesh_section
from femfatigue.fem.plane import solve_section
from femfatigue.fem.section import Arc, Corner, Mirror, Section, UnitLoad
from femfatigue.joints.cruciform import Cruciform
from femfatigue.validation import kirsch
from femfatigue.validation.evidence import Check, Checks, Evidence

_QUARTER = (Mirror(0), Mirror(1))


def kirsch_stress(points: Floats) -> Floats:
    """(n, 2, 2) round a hole of radius 1 in an endless plate under σxx = 1 (Kirsch 1898)."""
    swapped = kirsch.kirsch_stress(kirsch.RADIUS * points[:, ::-1])
    return swapped[:, 1::-1, 1::-1] / kirsch.TENSION


def solve_kirsch(size: float, order: int) -> MeshField:
    """A quarter of a square round the hole, with the exact tractions on its edges."""
    outline = (
        Corner(1, 0),
        Corner(4, 0, "far"),
        Corner(4, 4, "far"),
        Corner(0, 4),
        Corner(0, 1, curve=Arc((0, 0))),
    )
    load = UnitLoad("pull", {"far": lambda at, normals: np.einsum("nab,nb->na", kirsch_stress(at), normals)})
    section = Section(outline, (load,), mirrors=_QUARTER)
    return solve_section(section, mesh_section(section, [Focus((0, 0), size, 1)], size), Material(), order)


@dataclass(frozen=True)
class _Ellipse:
    """A quarter of an ellipse about the origin."""

    axes: tuple[float, float]

    def add_to(self, geo: Any, start: int, end: int) -> int:
        return int(geo.addEllipseArc(start, geo.addPoint(0, 0, 0), geo.addPoint(1, 0, 0), end))

    def between(self, start: Floats, end: Floats, share: Floats) -> Floats:
        return np.asarray(Arc((0, 0)).between(start / self.axes, end / self.axes, share) * self.axes)


def _nafems_le1() -> float:
    outline = (
        Corner(2000, 0),
        Corner(3250, 0, "outer", _Ellipse((3250, 2750))),
        Corner(0, 2750),
        Corner(0, 1000, curve=_Ellipse((2000, 1000))),
    )
    section = Section(
        outline, (UnitLoad("pull", {"outer": lambda _, normals: 10 * normals}),), mirrors=_QUARTER
    )
    mesh = mesh_section(section, [Focus((2000, 0), 50)], 0.25)
    return float(
        solve_section(section, mesh, Material(plane="stress"), 4).stress(np.array([[2000.0, 0]]))[0, 0, 1]
    )


def _toe_exponent() -> float:
    """The slope of log stress against log distance, on the bisector of a 135° toe."""
    section = Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1).section()
    toe = section.notches[0].position
    solution = solve_section(section, mesh_section(section, [Focus(toe, 1e-4)], 0.4), Material(), 4)
    distances = np.geomspace(2e-3, 2e-2, 12)
    inward = np.array([math.cos(5 * math.pi / 8), -math.sin(5 * math.pi / 8)])
    stress = solution.stress(toe + distances[:, None] * inward)[0]
    return -float(np.polyfit(np.log(distances), np.log(stress[:, 0] + stress[:, 1]), 1)[0])


def validate() -> Evidence:
    hole = solve_kirsch(0.15, 4).stress(np.array([[0.0, 1.0], [1.0, 0.0]]))[0]
    checks = [
        Check("Kirsch: stress beside the hole", float(hole[0, 0]), 3, 0.001),
        Check("Kirsch: stress ahead of the hole", float(hole[1, 1]), -1, 0.001),
        Check("NAFEMS LE1: σyy at point D (MPa)", _nafems_le1(), 92.7, 0.002),
        Check("Singularity exponent at a 135° toe", _toe_exponent(), 0.3264, 0.003),
    ]
    return Evidence(
        "Plane elasticity",
        "Kirsch (1898), Williams (1952), and the NAFEMS benchmark LE1 as seen in secondary sources.",
        [
            Checks(
                "Closed forms and a benchmark",
                "Quartic triangles with curved sides.",
                checks,
                basis="published",
            )
        ],
    )
