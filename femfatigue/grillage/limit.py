"""The static theorem of plasticity as a sparse linear program.

The unknowns are the stations' moments and the load factor. Every node that can deflect gives an equation of
equilibrium. Inside a span, the yield condition is added where the moment is found to peak, and the program
is solved again until no peak exceeds the plastic moment. The dual solution is the mechanism.
"""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from femfatigue.arrays import Floats
from femfatigue.errors import SolveError
from femfatigue.grillage.mesh import NOWHERE, BeamMesh, Places
from femfatigue.grillage.spans import Parabolas, SpanLoads

_OVERSHOOT = 2e-8
_MOST_ROUNDS = 200
_NODES_FOR_INTERIOR_POINT = 400
_OPTIONS = {
    "output_flag": False,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
    "presolve": "off",
}


class BalancedMoments:
    """A HiGHS model with the stations' moments in equilibrium, and the load factor to be maximised.

    Moments are shares of each beam's plastic moment, and rows are scaled to a largest coefficient of one.
    The last column is the load factor, in a unit of the caller's choice.
    """

    def __init__(self, mesh: BeamMesh) -> None:
        self.mesh = mesh
        self.free_nodes = np.flatnonzero(~mesh.held)
        self.strength = mesh.plastic_moment[mesh.station_places.span]
        self.factor_column = len(self.strength)
        self.highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self.highs.setOptionValue(name, value)
        balance = sparse.csr_array(mesh.kinks.T[self.free_nodes] * self.strength)
        self.row_scale = 1 / np.maximum.reduceat(np.abs(balance.data), balance.indptr[:-1])
        self._balance = sparse.csr_array(balance * self.row_scale[:, None])

    def start(self, reach: Floats, fixed_forces: Floats) -> None:
        """Add the columns, with moments within ± `reach`, and equilibrium with forces at the nodes."""
        self.highs.addVars(self.factor_column + 1, np.append(-reach, 0), np.append(reach, np.inf))
        self.highs.changeColCost(self.factor_column, -1)
        side, rows = fixed_forces[self.free_nodes] * self.row_scale, self._balance
        self.highs.addRows(len(side), side, side, rows.nnz, rows.indptr, rows.indices, rows.data)

    def limit(self, places: Places, per_factor: Floats, low: Floats, high: Floats) -> None:
        """Keep the moment at `places`, plus `per_factor` times the load factor, from `low` to `high`."""
        count = len(places)
        columns = np.column_stack([self.mesh.stations[places.span], np.full(count, self.factor_column)])
        values = np.column_stack([1 - places.t, places.t, per_factor])
        self.highs.addRows(count, low, high, 3 * count, 3 * np.arange(count), columns.ravel(), values.ravel())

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
    """Solves for one set of scaled loads after another, each from the basis of the last."""

    def __init__(self, fixed: SpanLoads) -> None:
        self.mesh, self.fixed = fixed.mesh, fixed
        self._model = BalancedMoments(self.mesh)
        self._model.start(self.mesh.capacity / self._model.strength, fixed.nodal_forces)
        self._equations = len(self._model.free_nodes)
        self._checks, self._passing = NOWHERE, np.empty(0, dtype=bool)
        self._column = np.zeros(self._equations)
        self._unit = 1.0
        self.solves = 0

    def solve(self, scaled: SpanLoads) -> Optimum:
        mesh = self.mesh
        parabolas = Parabolas(scaled + self.fixed)
        free, fixed = scaled.free_moment(parabolas.samples), self.fixed.free_moment(parabolas.samples)
        peaks, moments = parabolas.peaks(free)
        bending = np.abs(moments) / mesh.plastic_moment[peaks.span]
        pushing = -scaled.nodal_forces[self._model.free_nodes] * self._model.row_scale
        demand = max(bending.max(initial=0), np.abs(pushing).max(initial=0))
        if demand <= 1e-11 * np.abs(scaled.force).sum() * mesh.length.min() / mesh.plastic_moment.max():
            return Optimum(np.inf, np.zeros(len(mesh.capacity)))
        self._unit = 1 / demand
        self.solves += 1
        self._drop_passing_checks()
        self._set_column(np.concatenate([pushing * self._unit, self._per_factor(scaled, self._checks)]))
        new = peaks[bending > 1e-12 * demand]
        for _ in range(_MOST_ROUNDS):
            self._add_checks(scaled, new)
            solution = self._model.optimise()
            optimum = Optimum(float(solution[-1] * self._unit), solution[:-1] * self._model.strength)
            chords = parabolas.samples.between(optimum.moments[mesh.stations])
            peaks, moments = parabolas.peaks(chords + optimum.factor * free + fixed)
            new = peaks[np.abs(moments) > (1 + _OVERSHOOT) * mesh.plastic_moment[peaks.span]]
            if not len(new):
                break
        return optimum

    def motion(self) -> tuple[Floats, Places, Floats]:
        """The last solve's mechanism, to any scale: nodal deflections, and rotations inside the spans."""
        duals = np.array(self._model.highs.getSolution().row_dual)
        deflection = np.zeros(len(self.mesh.points))
        deflection[self._model.free_nodes] = duals[: self._equations] * self._model.row_scale
        rotation = -duals[self._equations :] / self.mesh.plastic_moment[self._checks.span]
        return deflection, self._checks, rotation

    def _per_factor(self, scaled: SpanLoads, places: Places) -> Floats:
        return scaled.free_moment(places) * self._unit / self.mesh.plastic_moment[places.span]

    def _set_column(self, column: Floats) -> None:
        for row in np.flatnonzero(column != self._column).tolist():
            self._model.highs.changeCoeff(row, self._model.factor_column, column[row])
        self._column = column

    def _add_checks(self, scaled: SpanLoads, places: Places) -> None:
        per_factor = self._per_factor(scaled, places)
        fixed = self.fixed.free_moment(places) / self.mesh.plastic_moment[places.span]
        self._model.limit(places, per_factor, -1 - fixed, 1 - fixed)
        self._checks += places
        self._passing = np.concatenate([self._passing, per_factor != 0])
        self._column = np.concatenate([self._column, per_factor])

    def _drop_passing_checks(self) -> None:
        """Forget the checks made for earlier scaled loads, but for those that the basis needs."""
        rows = np.flatnonzero(self._passing) + self._equations
        if not len(rows):
            return
        status = self._model.highs.getBasis().row_status
        slack = rows[[status[row] == highspy.HighsBasisStatus.kBasic for row in rows.tolist()]]
        self._model.highs.deleteRows(len(slack), slack)
        kept = np.ones(len(self._column), dtype=bool)
        kept[slack] = False
        self._column, kept = self._column[kept], kept[self._equations :]
        self._checks, self._passing = self._checks[kept], self._passing[kept]
