"""The static theorem of plasticity as a sparse linear program.

The unknowns are the stations' moments and the load factor. Every node that can deflect gives an equation of
equilibrium. Inside a span, the yield condition is added where the moment is found to peak, and the program
is solved again until no peak exceeds the plastic moment. The dual solution is the mechanism.
"""

from collections.abc import Callable
from dataclasses import dataclass

import highspy
import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import SolveError
from femfatigue.grillage.mesh import NOWHERE, BeamMesh, Places
from femfatigue.grillage.peaks import Checks, Diagrams
from femfatigue.grillage.spans import SpanLoads, no_loads

_MOST_ROUNDS = 200
_NODES_FOR_INTERIOR_POINT = 400
_OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
    "presolve": "off",
    # Perturbed costs send the many moments that do not matter from bound to bound after each warm start.
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "simplex_dual_edge_weight_strategy": 1,
}


class BalancedMoments:
    """A HiGHS model with the stations' moments in equilibrium, and the load factor to be maximised.

    Moments are shares of each beam's plastic moment, and rows are scaled to a largest coefficient of one.
    The last column is the load factor, in a unit of the caller's choice. With several `fields`, each has its
    own columns and rows, one after another.
    """

    def __init__(self, mesh: BeamMesh, fields: int = 1) -> None:
        self.mesh = mesh
        self.free_nodes = np.flatnonzero(~mesh.supported)
        self.strength = mesh.plastic_moment[mesh.station_places.span]
        self.factor_column, self._fields = fields * len(self.strength), fields
        self.highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self.highs.setOptionValue(name, value)
        self.highs.setOptionValue("simplex_iteration_limit", 1000 + 5 * self.factor_column)
        balance = mesh.kinks.tocsc()[:, self.free_nodes]
        self._starts, self._stations = balance.indptr, balance.indices
        values = balance.data * self.strength[self._stations]
        self.row_scale = 1 / np.maximum.reduceat(np.abs(values), self._starts[:-1])
        self._values = values * self.row_scale.repeat(np.diff(self._starts))

    def __getstate__(self) -> dict[str, object]:
        """A copy of a result keeps what was solved, but not the solver."""
        return {name: value for name, value in vars(self).items() if name != "highs"}

    def start(self, reach: Floats, fixed_forces: Floats) -> None:
        """Add the columns, with moments within ± `reach`, and equilibrium with forces at the nodes."""
        reach, side = np.tile(reach, self._fields), fixed_forces[self.free_nodes] * self.row_scale
        self.highs.addVars(self.factor_column + 1, np.append(-reach, 0), np.append(reach, np.inf))
        self.highs.changeColCost(self.factor_column, -1)
        for first in range(0, self.factor_column, len(self.strength)):
            columns = first + self._stations
            self.highs.addRows(len(side), side, side, len(columns), self._starts, columns, self._values)

    def limit(self, places: Places, per_factor: Floats, low: Floats, high: Floats) -> None:
        """Keep the moment at `places`, plus `per_factor` times the load factor, from `low` to `high`."""
        self.limit_sum(places.span, np.array([1 - places.t, places.t]).T, per_factor, low, high)

    def limit_sum(self, spans: Ints, on_ends: Floats, per_factor: Floats, low: Floats, high: Floats) -> None:
        """The same for any sum of the end moments of `spans`, with the (n, 2) weights `on_ends`."""
        count = len(spans)
        columns, values = np.empty((count, 3), dtype=np.int32), np.empty((count, 3))
        columns[:, :2], columns[:, 2] = self.mesh.stations[spans], self.factor_column
        values[:, :2], values[:, 2] = on_ends, per_factor
        self.highs.addRows(count, low, high, 3 * count, 3 * np.arange(count), columns.ravel(), values.ravel())

    def slack_rows(self, rows: Ints) -> Ints:
        """Those of `rows` that the basis does not need."""
        status, basic = self.highs.getBasis().row_status, highspy.HighsBasisStatus.kBasic
        return np.array([row for row in rows.tolist() if status[row] == basic], dtype=int)

    def optimise(self) -> Floats:
        """Simplex from the last basis; interior point for the first solve of a large grid, or as a rescue."""
        is_large = len(self.free_nodes) > _NODES_FOR_INTERIOR_POINT and not self.highs.getBasis().valid
        for solver in ("ipm", "simplex") if is_large else ("simplex", "ipm"):
            self.highs.setOptionValue("solver", solver)
            self.highs.run()
            if self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                return np.array(self.highs.getSolution().col_value)
            status = self.highs.modelStatusToString(self.highs.getModelStatus())
            self.highs.clearSolver()
        raise SolveError(
            f"the linear program of the limit analysis ended as '{status}'. "
            "Check for strengths, spans or loads that differ by many orders of magnitude."
        )


@dataclass(frozen=True, eq=False)
class Optimum:
    """The load factor, and the stations' moments in N·mm. The factor is infinite if nothing bends."""

    factor: float
    moments: Floats


class LimitProgram:
    """Solves for one set of scaled loads after another, each from the basis of the last.

    Simplex pushes moments to their limits even where it gains nothing, so that under fixed loads span after
    span would overshoot between its checks. The checks there overstate the fixed loads by `caution`, until
    one of them holds the load factor back. `caution` must leave the fixed loads safe on their own.
    """

    def __init__(self, fixed: SpanLoads, caution: float = 0.0) -> None:
        self.mesh, self.fixed, self._caution = fixed.mesh, fixed, caution
        self._model = BalancedMoments(self.mesh)
        self._model.start(self.mesh.capacity / self._model.strength, fixed.nodal_forces)
        self._equations = len(self._model.free_nodes)
        self._checks, self._cautious = NOWHERE, np.empty(0, dtype=bool)
        self._column: Floats = np.zeros(self._equations)
        self._at_rest = Diagrams.of(no_loads(self.mesh), fixed)
        self._unit = 1.0
        self._negligible = 1e-11 * self.mesh.length.min() / self.mesh.plastic_moment.max()
        self.solves = 0

    def solve(self, scaled: SpanLoads) -> Optimum:
        if len(scaled) == 1 and scaled.start[0] == scaled.end[0] and not len(self.fixed):
            return self._solve_point(scaled)
        is_loaded = np.zeros(len(self.mesh.beam), dtype=bool)
        is_loaded[scaled.span] = True
        diagrams = Diagrams.of(scaled, self.fixed[is_loaded[self.fixed.span]])
        new = diagrams.first_checks()
        if not self._change_loads(scaled, np.abs(new.scaled).max(initial=0), scaled.free_moment):
            return self._unbent()
        diagrams, exact = diagrams.joined(self._at_rest, ~is_loaded), is_loaded | (not self._caution)
        for _ in range(_MOST_ROUNDS):
            self._add_checks(new, ~exact[new.places.span])
            solution = self._model.optimise()
            while self._make_checks_exact(exact):
                solution = self._model.optimise()
            if (broken := diagrams.overshoots(solution, solution[-1] * self._unit, exact)) is None:
                break
            new = broken
        return self._optimum(solution)

    def _solve_point(self, load: SpanLoads) -> Optimum:
        """One point load and no other. The moment can peak only under it, so that one check is enough."""
        span, t = int(load.span[0]), float(load.start[0])
        lever = float(load.force[0] * self.mesh.length[span])
        share = t * (1 - t) * lever / self.mesh.plastic_moment[span]

        def free_moment(places: Places) -> Floats:
            moment = np.minimum(places.t, t) * (1 - np.maximum(places.t, t)) * lever
            return np.where(places.span == span, moment, 0.0)

        if not self._change_loads(load, abs(share), free_moment):
            return self._unbent()
        if abs(share) * self._unit > 1e-12:
            under = Checks(Places(load.span, load.start), np.array([share]), np.zeros(1))
            self._add_checks(under, np.zeros(1, dtype=bool))
        return self._optimum(self._model.optimise())

    def _change_loads(
        self, scaled: SpanLoads, bending: float, free_moment: Callable[[Places], Floats]
    ) -> bool:
        """False if they bend nothing. `bending` is their greatest free moment over the plastic moment."""
        pushing = -scaled.nodal_forces[self._model.free_nodes] * self._model.row_scale
        demand = max(bending, np.abs(pushing).max(initial=0))
        if demand <= self._negligible * np.abs(scaled.force).sum():
            return False
        self._unit = 1 / demand
        self.solves += 1
        self._drop_slack_checks()
        if len(self._checks):
            shares = free_moment(self._checks) / self.mesh.plastic_moment[self._checks.span]
            pushing = np.concatenate([pushing, shares])
        self._set_column(pushing * self._unit)
        return True

    def _unbent(self) -> Optimum:
        return Optimum(np.inf, np.zeros(len(self.mesh.capacity)))

    def _optimum(self, solution: Floats) -> Optimum:
        return Optimum(float(solution[-1] * self._unit), solution[:-1] * self._model.strength)

    def motion(self) -> tuple[Floats, Places, Floats]:
        """The last solve's mechanism, to any scale: nodal deflections, and rotations inside the spans."""
        duals = np.array(self._model.highs.getSolution().row_dual)
        deflection = np.zeros(len(self.mesh.points))
        deflection[self._model.free_nodes] = duals[: self._equations] * self._model.row_scale
        rotation = -duals[self._equations :] / self.mesh.plastic_moment[self._checks.span]
        return deflection, self._checks, rotation

    def _fixed_share(self, places: Places) -> Floats:
        return self.fixed.free_moment(places) / self.mesh.plastic_moment[places.span]

    def _set_column(self, column: Floats) -> None:
        for row in (column != self._column).nonzero()[0].tolist():
            self._model.highs.changeCoeff(row, self._model.factor_column, column[row])
        self._column = column

    def _add_checks(self, checks: Checks, cautious: Bools) -> None:
        places, per_factor, fixed = checks.places, checks.scaled * self._unit, checks.fixed
        if not len(places):
            return
        margin = self._caution * cautious * fixed
        self._model.limit(
            places, per_factor, -1 - fixed - np.minimum(margin, 0), 1 - fixed - np.maximum(margin, 0)
        )
        self._checks += places
        self._cautious = np.concatenate([self._cautious, cautious])
        self._column = np.concatenate([self._column, per_factor])

    def _make_checks_exact(self, exact: Bools) -> bool:
        """Make the checks exact in the spans where a cautious one binds, and mark those in `exact`."""
        if not self._cautious.any():
            return False
        duals = np.array(self._model.highs.getSolution().row_dual[self._equations :])
        binding = self._checks.span[self._cautious & (np.abs(duals) > 1e-12)]
        if not len(binding):
            return False
        exact[binding] = True
        eased = np.flatnonzero(self._cautious & exact[self._checks.span])
        for check, fixed in zip(eased.tolist(), self._fixed_share(self._checks[eased]), strict=True):
            self._model.highs.changeRowBounds(self._equations + check, -1 - fixed, 1 - fixed)
        self._cautious[eased] = False
        return True

    def _drop_slack_checks(self) -> None:
        """Forget the exact checks of earlier solves, but for those that the basis needs."""
        if self._cautious.all():
            return
        slack = self._model.slack_rows((~self._cautious).nonzero()[0] + self._equations)
        if not len(slack):
            return
        self._model.highs.deleteRows(len(slack), slack)
        kept = np.ones(len(self._column), dtype=bool)
        kept[slack] = False
        self._column, kept = self._column[kept], kept[self._equations :]
        self._checks, self._cautious = self._checks[kept], self._cautious[kept]
