"""Toe and root cracks: K from the finite-element model of the cracked joint, interpolated over depth."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from femfatigue.arrays import Floats
from femfatigue.fem.field import MeshField
from femfatigue.fem.grading import Grading
from femfatigue.fem.material import Material
from femfatigue.fem.plane import solve_section
from femfatigue.fem.quadrature import gauss
from femfatigue.fem.sites import as_point
from femfatigue.fem.tensors import as_matrix
from femfatigue.fracture import handbook
from femfatigue.fracture.crack_path import CrackPath
from femfatigue.fracture.ellipses import SurfaceCrack
from femfatigue.fracture.interaction import stress_intensities
from femfatigue.fracture.shapes import PLATE_FACES, BrokenThrough, Limit, Shape, in_depth_only
from femfatigue.joints.base import BENDING, MEMBRANE
from femfatigue.progress import announce

_PLAIN_PLATE_AT = 2.0  # thicknesses from the toe, where the stress is linear through the plate
DEEPEST_SHARE = 0.9
"""The part of the way to the far surface that is solved."""

_SPACING = 0.7  # between depths, in ln(a / ligament)
_FEWEST_DEPTHS = 5
_RINGS = (0.8, 0.3)  # of the clearance round the tip
_NEAR_TIP = 0.015  # likewise


@dataclass(frozen=True, eq=False)
class SolvedDepth:
    """Per unit nominal stress, with a row for membrane and one for bending.

    `factors` holds K_I and K_II over √(πa). `forces` holds the normal force, the shear force and the moment
    on the ligament. `changes` is how far K_I and K_II move with a smaller ring or a lower order of element.
    """

    depth: float
    factors: Floats
    forces: Floats
    changes: Floats
    field: MeshField


def solve_depth(path: CrackPath, depth: float, material: Material, level: float = 0) -> SolvedDepth:
    section, mesh = path.cracked(depth), path.mesh(depth, Grading(level))
    field, lower = (solve_section(section, mesh, material, order) for order in (4, 3))
    rows = [field.loads.index(MEMBRANE), field.loads.index(BENDING)]
    tip, clearance = path.tip(depth), path.clearance(depth)
    factors, *others = (
        stress_intensities(solved, tip, path.direction, ring * clearance)[rows] / math.sqrt(math.pi * depth)
        for solved, ring in ((field, _RINGS[0]), (field, _RINGS[1]), (lower, _RINGS[0]))
    )
    changes = np.abs(np.array(others) - factors).max(axis=0)
    # Elements miss some of the force right at the tip, so that part comes from K.
    near = _NEAR_TIP * clearance
    at_tip = factors * math.sqrt(2 * near * depth)
    forces = np.column_stack([at_tip, at_tip[:, 0] * (path.span - depth - 2 / 3 * near) / 2])
    return SolvedDepth(
        depth, factors, forces + _ligament_forces(field, path, depth, near)[rows], changes, field
    )


def _ligament_forces(field: MeshField, path: CrackPath, depth: float, skipped: float) -> Floats:
    """The forces from `skipped` mm past the tip onward, with their moment about the ligament's middle."""
    half, weights = gauss(30, power=2)
    length = path.span - depth - skipped
    along = depth + skipped + length * np.append(half / 2, 1 - half / 2)
    points = path.origin + along * path.direction
    stress = field.stress(np.column_stack([points.real, points.imag]))
    xx, yy, xy = stress[..., 0], stress[..., 1], stress[..., 3]
    turned = ((yy - xx) / 2 + 1j * xy) * path.direction**2
    normal = (xx + yy) / 2 + turned.real
    tractions = np.stack([normal, turned.imag, normal * ((depth + path.span) / 2 - along)], axis=1)
    return tractions @ np.tile(weights, 2) * length / 2


@dataclass(frozen=True, eq=False)
class IntensityTable:
    """A crack path solved at a few depths.

    Splines run over ln(a / ligament), through the factors divided by those of a plain plate: an edge crack's
    at a toe, where the quotient is Mk, and a centre crack's at a root.
    """

    path: CrackPath
    solved: tuple[SolvedDepth, ...]

    @property
    def span(self) -> float:
        return self.path.span

    @cached_property
    def depths(self) -> Floats:
        return np.array([solved.depth for solved in self.solved])

    def _place(self, depth: Floats) -> Floats:
        within = np.clip(depth, self.depths[0], (1 + DEEPEST_SHARE) / 2 * self.span)
        return np.log(within / (self.span - within))

    def _plain(self, depth: Floats) -> Floats:
        share = depth / self.span
        by_load = [handbook.tada_centre(share)] * 2 if self.path.unfused else handbook.tada_edge(share)
        return np.stack(by_load, axis=-1)[..., None]

    @cached_property
    def _quotients(self) -> Callable[[Floats], Floats]:
        factors = np.array([solved.factors for solved in self.solved])
        return CubicSpline(self._place(self.depths), factors / self._plain(self.depths))  # type: ignore[no-any-return]

    @cached_property
    def _forces(self) -> Callable[[Floats], Floats]:
        return CubicSpline(self._place(self.depths), [solved.forces for solved in self.solved])  # type: ignore[no-any-return]

    def factors(self, depth: Floats) -> Floats:
        """(..., loads, 2): K_I and K_II over σ·√(πa)."""
        return self._quotients(self._place(depth)) * self._plain(depth)

    def signed_factors(self, depth: Floats) -> Floats:
        """(..., loads): √(K_I² + K_II²) over σ·√(πa), with the sign of K_I."""
        return _signed_size(self.factors(depth))

    def forces(self, depth: Floats) -> Floats:
        """(..., loads, 3), as in `SolvedDepth`."""
        return self._forces(self._place(depth))

    def magnification(self, depth: Floats) -> tuple[Floats, Floats]:
        """The toe's Mk under membrane and under bending stress."""
        signed = _signed_size(self._quotients(self._place(depth)))
        return signed[..., 0], signed[..., 1]


def _signed_size(modes: Floats) -> Floats:
    size: Floats = np.copysign(np.linalg.norm(modes, axis=-1), modes[..., 0])
    return size


def solve_depths(path: CrackPath, shallowest: float, material: Material) -> IntensityTable:
    """Solve from `shallowest` mm to `DEEPEST_SHARE` of the way through."""
    span = path.span
    first, last = math.log(shallowest / (span - shallowest)), math.log(DEEPEST_SHARE / (1 - DEEPEST_SHARE))
    spacing = _SPACING / 2 if path.unfused else _SPACING
    places = np.linspace(first, last, max(_FEWEST_DEPTHS, math.ceil((last - first) / spacing) + 1))
    solved = []
    for done, place in enumerate(places, start=1):
        solved.append(solve_depth(path, span / (1 + math.exp(-place)), material))
        announce("Solving the cracked joint", done, len(places))
    return IntensityTable(path, tuple(solved))


@dataclass(frozen=True, kw_only=True)
class JointCrack(Shape):
    """A straight front along a weld, driven by the energy release rate: K = √(K_I² + K_II²)."""

    table: IntensityTable

    @property
    def solution(self) -> str:
        return "the interaction integral in a finite-element model of the cracked joint"

    def unit_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        """(K_I, K_II) resolved on its direction under each load, their sum and their difference.

        Unlike its length, each of these is linear in the loads, so that it can be counted.
        """
        factors = self.table.factors(depth)
        mixes = np.array([[1, 0], [0, 1], [self.membrane, self.bending], [self.membrane, -self.bending]])
        vectors = mixes @ factors
        sizes = _signed_size(vectors)[..., None]
        directions = np.divide(vectors, sizes, out=np.zeros_like(vectors), where=sizes != 0)
        return in_depth_only(np.einsum("ndk,nlk->dln", directions, factors), depth)

    def intensities(self, depth: Floats, half_length: Floats) -> Floats:
        factor = np.linalg.norm(self.mixed(self.table.factors(depth)), axis=-1)
        return np.array([factor * np.sqrt(np.pi * depth), np.zeros_like(depth)])

    def limits(self, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        words = f"the depth is at most {DEEPEST_SHARE:g} of the {self.table.span:.4g} mm to the far surface"
        return {Limit("formula_limit", words): depth / (DEEPEST_SHARE * self.table.span)}

    def opening_intensities(self, depth: Floats, half_length: Floats, stresses: Floats) -> Floats:
        """Sliding counts even where the faces are pressed together."""
        opening, sliding = (stresses @ self.table.factors(depth)).T
        deepening = np.hypot(np.maximum(opening, 0), sliding) * np.sqrt(np.pi * depth)
        return np.stack([deepening, np.zeros_like(deepening)], axis=1)

    def residual_intensities(self, depth: Floats, half_length: Floats) -> Floats:
        """At a toe, a plain plate's edge crack. At a root, the joint's own K, but at least √(πa)."""
        if self.table.path.unfused:
            factor = np.maximum(np.abs(self.table.signed_factors(depth)[:, 0]), 1)
        else:
            factor = handbook.tada_edge(depth / self.table.span)[0]
        return np.array([factor * np.sqrt(np.pi * depth), np.zeros_like(depth)])

    def ligament_stresses(self, depth: Floats, stresses: Floats) -> tuple[Floats, Floats]:
        """The membrane stress is von Mises's, with the shear."""
        normal, shear, moment = (stresses @ self.table.forces(depth)).T
        ligament = np.maximum(self.table.span - depth, 1e-9)
        return np.sqrt(normal**2 + 3 * shear**2) / ligament, 6 * np.abs(moment) / ligament**2

    def net_stress(self, depth: Floats, half_length: Floats, mixes: Floats) -> Floats:
        membrane, bending = self.ligament_stresses(depth, mixes)
        stress: Floats = bending / 3 + np.hypot(bending / 3, membrane)
        return stress


@dataclass(frozen=True, kw_only=True)
class ToeSurfaceCrack(SurfaceCrack):
    """A half ellipse at a toe, with the Mk of the joint's own straight-fronted crack."""

    table: IntensityTable

    @property
    def solution(self) -> str:
        return f"{super().solution}, times the Mk of a finite-element model of the cracked joint"

    def magnified(self, depth: Floats) -> tuple[Floats, Floats]:
        # The weld that stiffens a long crack's mouth is not counted on to help a short one.
        on_tension, on_bending = np.maximum(self.table.magnification(depth), 1.0)
        return on_tension, on_bending

    @cached_property
    def _beside_weld(self) -> Floats:
        """From the nominal membrane and bending stress to the plate's, with km and secondary bending."""
        path, solution = self.table.path, self.table.solved[0].field
        beside = path.origin + _PLAIN_PLATE_AT * self.thickness * path.along_plate
        points = [as_point(beside + share * self.thickness * path.direction) for share in (0.25, 0.75)]
        rows = [solution.loads.index(load) for load in (MEMBRANE, BENDING)]
        along = np.array([*as_point(path.along_plate), 0.0])
        near, far = (as_matrix(solution.stress(np.array(points))[rows]) @ along @ along).T
        return np.array([(near + far) / 2, near - far])

    def plate_stresses(self, stresses: Floats) -> Floats:
        return stresses @ self._beside_weld.T

    def net_stress(self, depth: Floats, half_length: Floats, mixes: Floats) -> Floats:
        return super().net_stress(depth, half_length, self.plate_stresses(mixes))

    def successor(self) -> BrokenThrough | None:
        through = super().successor()
        return through and replace(through, faces=PLATE_FACES @ self._beside_weld)
