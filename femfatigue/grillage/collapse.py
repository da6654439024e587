"""The collapse load between two bounds, neither of which takes the linear program's word.

The lower bound comes from a moment field that is put into equilibrium and scaled until it nowhere exceeds
the plastic moment. The upper bound comes from the virtual work of a mechanism whose rotations are worked
out from its deflections.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.grillage.limit import LimitProgram, Optimum
from femfatigue.grillage.mesh import BeamMesh, Places
from femfatigue.grillage.spans import MomentField, SpanLoads, no_loads

_NO_ROTATION = 1e-7
_ONE_HINGE = 0.02  # of a span


@dataclass(frozen=True, eq=False)
class Mechanism:
    """Nodal deflections, and the sagging rotations of hinges `inside` spans. Beams are straight between."""

    mesh: BeamMesh
    deflection: Floats
    inside: Places
    inside_rotation: Floats

    def _hinges_as_loads(self) -> SpanLoads:
        # A kink bends a span into the shape of a point load's moment diagram.
        span, t = self.inside.span, self.inside.t
        return SpanLoads(self.mesh, span, t, t, self.inside_rotation, np.zeros_like(span))

    def deflection_at(self, places: Places) -> Floats:
        return places.between(self.deflection[self.mesh.nodes]) + self._hinges_as_loads().free_moment(places)

    def _sections(self) -> tuple[Places, Floats, Floats]:
        """Every station and inner hinge, with its rotation and its plastic moment."""
        mesh, inside = self.mesh, self.inside
        rotation = mesh.kinks @ self.deflection
        taken = self.inside_rotation[:, None] * np.column_stack([1 - inside.t, inside.t])
        np.subtract.at(rotation, mesh.stations[inside.span], taken)
        strength = np.concatenate([mesh.capacity, mesh.plastic_moment[inside.span]])
        return mesh.station_places + inside, np.concatenate([rotation, self.inside_rotation]), strength

    def hinges(self) -> tuple[Places, Floats, Floats]:
        """The plastic hinges, with their rotations and plastic moments."""
        places, rotation, strength = self._sections()
        turning = (strength > 0) & (np.abs(rotation) > _NO_ROTATION * np.abs(rotation).max())
        return places[turning], rotation[turning], strength[turning]

    def dissipation(self) -> Floats:
        """The plastic work in the longitudinal beams and in the transverse ones."""
        places, rotation, strength = self._sections()
        return np.bincount(self.mesh.axis[places.span], np.abs(rotation) * strength, 2).astype(float)

    def work(self, loads: SpanLoads) -> float:
        return float(
            loads.nodal_forces @ self.deflection + loads.free_moment(self.inside) @ self.inside_rotation
        )

    def largest_deflection(self) -> tuple[Places, float]:
        """The place that moves most, and how far."""
        places = self.mesh.station_places + self.inside
        deflection = self.deflection_at(places)
        most = np.argmax(np.abs(deflection), keepdims=True)
        return places[most], float(deflection[most[0]])


@dataclass(frozen=True, eq=False)
class Collapse:
    """Factors on the `scaled` loads. `moments` carry the lower bound. The mechanism moves by 1 mm at most."""

    lower_bound: float
    upper_bound: float
    moments: MomentField
    mechanism: Mechanism
    scaled: SpanLoads


class FixedLoadsCollapse(InputError):
    """The fixed loads leave no strength for the scaled ones."""


class LimitAnalysis:
    """A grillage under `fixed` loads, which keep their size while other loads are scaled to collapse.

    `resting` holds the stations' moments under the fixed loads alone, which use the share `used` of the
    strength.
    """

    def __init__(self, fixed: SpanLoads) -> None:
        self.mesh, self.fixed = fixed.mesh, fixed
        self.resting: Floats = np.zeros(len(self.mesh.capacity))
        self.used = 0.0
        alone = LimitProgram(no_loads(self.mesh)).solve(fixed) if len(fixed) else None
        if alone is not None and np.isfinite(alone.factor):
            self.resting, self.used = _admissible(alone.moments / alone.factor, fixed)
        if self.used >= 1 - 1e-6:
            raise FixedLoadsCollapse(
                f"loads: the fixed loads alone make the grillage collapse, at {1 / self.used:.4g} times "
                "their size. Lighten them or strengthen the beams."
            )
        # A free moment is at most twice the greatest moment of its span.
        self.program = LimitProgram(fixed, min(0.35, (1 - self.used) / (2 * self.used)) if self.used else 0.0)

    def collapse(self, scaled: SpanLoads) -> Collapse:
        optimum = self.program.solve(scaled)
        if np.isinf(optimum.factor):
            raise InputError(
                "loads: the scaled loads bend no beam. They stand on supports, cancel each other, or move "
                "only over plating that spans to no beam. Move them, or add a beam at each free edge."
            )
        lower_bound, moments = self._lower_bound(optimum, scaled)
        mechanism = self._mechanism()
        upper_bound = (mechanism.dissipation().sum() - mechanism.work(self.fixed)) / mechanism.work(scaled)
        return Collapse(lower_bound, float(upper_bound), moments, mechanism, scaled)

    def _lower_bound(self, optimum: Optimum, scaled: SpanLoads) -> tuple[float, MomentField]:
        moments, used = _admissible(optimum.moments, scaled * optimum.factor + self.fixed)
        # Any blend of this field with the resting one is in equilibrium too.
        share = min(1.0, (1 - self.used) / (used - self.used)) if used > 1 else 1.0
        blend = self.resting + share * (moments - self.resting)
        factor = share * optimum.factor
        return factor, MomentField(blend[self.mesh.stations], scaled * factor + self.fixed)

    def _mechanism(self) -> Mechanism:
        deflection, checks, rotation = self.program.motion()
        inside, rotation = _joined(checks, rotation)
        _, most = Mechanism(self.mesh, deflection, inside, rotation).largest_deflection()
        return Mechanism(self.mesh, deflection / abs(most), inside, rotation / abs(most))


def _joined(checks: Places, rotation: Floats) -> tuple[Places, Floats]:
    """The rotating checks, with those that close in on one hinge from both sides made into that hinge."""
    turning = np.flatnonzero((rotation != 0) & (checks.t > 0) & (checks.t < 1))
    turning = turning[np.lexsort((checks.t[turning], checks.span[turning]))]
    span, t, rotation = checks.span[turning], checks.t[turning], rotation[turning]
    apart = np.diff([2 * span + t, np.sign(rotation)], prepend=-1)
    first = np.flatnonzero((np.abs(apart) > _ONE_HINGE).any(axis=0))
    total = np.add.reduceat(rotation, first)
    return Places(span[first], np.add.reduceat(rotation * t, first) / total), total


def _admissible(moments: Floats, loads: SpanLoads) -> tuple[Floats, float]:
    """The stations' moments corrected to balance `loads`, and the greatest share of strength in use."""
    mesh, capacity = loads.mesh, loads.mesh.capacity
    moments = moments * (capacity > 0)
    free = np.flatnonzero(~mesh.supported)
    if len(free):
        balance = sparse.csr_array(mesh.kinks.T[free])
        spread = sparse.csr_array(balance.T * capacity[:, None])
        residual = loads.nodal_forces[free] - balance @ moments
        moments = moments + spread @ splu(sparse.csc_array(balance @ spread)).solve(residual)
    places, values = MomentField(moments[mesh.stations], loads).extremes()
    at_stations = np.abs(moments[capacity > 0]) / capacity[capacity > 0]
    return moments, float(
        max(at_stations.max(initial=0), (np.abs(values) / mesh.plastic_moment[places.span]).max())
    )
