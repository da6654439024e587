"""The collapse factor when shear lowers the plastic moments.

The static theorem again, with the yield condition of bending and shear as a polygon that lies inside the
true curve. A side of it joins the linear program when a section is found to break it, and the program is
solved again until no section does.
"""

from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import SolveError
from femfatigue.grillage.limit import BalancedMoments, Optimum
from femfatigue.grillage.mesh import NOWHERE, BeamMesh, Places
from femfatigue.grillage.model import SAME_PLACE, SHEAR_SHARES
from femfatigue.grillage.moving import MovingLoad
from femfatigue.grillage.screening import Screen
from femfatigue.grillage.solving import Solution
from femfatigue.grillage.spans import SpanLoads, no_loads

_GRID = np.linspace(0, 1, 33)[1:-1]
_OVERSHOOT = 1e-7
_MOST_ROUNDS = 500
# Factors above this many times the one in bending cannot govern, and only steer the search.
_HEADROOM = 1.25
_AMPLE = 20.0  # a factor on the fixed loads alone
_FEW_BEAMS = 6
_HALVINGS = 7
_ROWS_PER_SPAN = 3


@dataclass(frozen=True, eq=False)
class ShearCollapse:
    """`load_factor` is never above that in bending alone. `position` is that of the moving load."""

    load_factor: float
    position: Floats | None


@dataclass(frozen=True, eq=False)
class _Sections:
    """Cross-sections. One under a point load is just `after` that load, or just before it."""

    places: Places
    after: Bools

    def __add__(self, other: "_Sections") -> "_Sections":
        return _Sections(self.places + other.places, np.concatenate([self.after, other.after]))

    def __getitem__(self, which: Ints | Bools) -> "_Sections":
        return _Sections(self.places[which], self.after[which])

    def effects(self, loads: SpanLoads) -> Floats:
        """(2, n): the moment and the shear force of the loads on simply supported spans."""
        return np.array([loads.free_moment(self.places), loads.free_shear(self.places, self.after)])


def _inside(loads: SpanLoads) -> _Sections:
    """Both sides of each point load; the edges of spread loads, and even steps along their spans."""
    is_point = loads.start == loads.end
    spread = loads[~is_point]
    steps = 2 * np.unique(spread.span)[:, None] + _GRID
    edges = 2 * spread.span + np.array([spread.start, spread.end])
    span, t = np.divmod(np.unique(np.append(steps, edges).round(9)), 2)
    even = Places(span.astype(int), t)[(t > 0) & (t < 1)]
    is_point &= (loads.start > 0) & (loads.start < 1)
    points = Places(loads.span[is_point], loads.start[is_point])
    places = points + points + even
    return _Sections(places, np.arange(len(places)) < len(points))


def yield_polygons(mesh: BeamMesh) -> Floats:
    """(spans, sides, 2): each side keeps a·|M| + b·|V| to at most 1, with M and V as shares of Mp and Vp."""
    moments = mesh.per_span("moments_under_shear")
    slopes = -np.diff(moments) / np.diff(SHEAR_SHARES)
    reach = moments[:, :-1] + slopes * SHEAR_SHARES[:-1]
    ones, zeros = np.ones((len(moments), 1)), np.zeros((len(moments), 1))
    return np.stack([np.hstack([ones, 1 / reach, zeros]), np.hstack([zeros, slopes / reach, ones])], axis=-1)


class ShearProgram:
    """Solves for one set of scaled loads after another. No factor is above `most`."""

    def __init__(self, fixed: SpanLoads, most: float) -> None:
        self._mesh, self._fixed, self._most = fixed.mesh, fixed, most
        self._model = BalancedMoments(self._mesh)
        self._model.start(self._mesh.capacity / self._model.strength, fixed.nodal_forces)
        self._model.highs.changeColBounds(self._model.factor_column, 0, 1)
        strengths = np.array([self._mesh.plastic_moment, self._mesh.per_span("shear_strength")])
        self._equations, self._polygons = (
            len(self._model.free_nodes),
            yield_polygons(self._mesh) / strengths.T[:, None],
        )
        # A section within both this moment and this shear force breaks no side.
        self._harmless = strengths * [[1], [SHEAR_SHARES[0]]]
        ends = self._mesh.divided(1)
        self._always = _Sections(ends, ends.t == 0) + _inside(fixed)
        self._always_fixed = self._always.effects(fixed)
        # For each row past the equations: its section, its weights on M and V, and whether it is to stay.
        self._rows, self._weights = _Sections(NOWHERE, np.empty(0, dtype=bool)), np.empty((2, 0))
        self._stays: Bools = np.empty(0, dtype=bool)
        self._column: Floats = np.zeros(self._equations)

    def solve(self, scaled: SpanLoads) -> Optimum:
        model, scaled = self._model, scaled * self._most
        self._drop_slack_rows()
        pushing = -scaled.nodal_forces[model.free_nodes] * model.row_scale
        column = np.concatenate([pushing, (self._weights * self._rows.effects(scaled)).sum(axis=0)])
        for row in np.flatnonzero(column != self._column).tolist():
            model.highs.changeCoeff(row, model.factor_column, column[row])
        self._column = column
        own = _inside(scaled)
        sections = self._always + own
        of_fixed, of_scaled = (
            np.hstack([self._always_fixed, own.effects(self._fixed)]),
            sections.effects(scaled),
        )
        places = sections.places
        harmless = self._harmless.take(places.span, axis=1)
        for _ in range(_MOST_ROUNDS):
            solution = model.optimise()
            moments = solution[:-1] * model.strength
            ends = moments[self._mesh.stations]
            forces = of_fixed + solution[-1] * of_scaled
            rise = ends[:, 1] - ends[:, 0]
            forces[0] += ends[:, 0][places.span] + rise[places.span] * places.t
            forces[1] += (rise / self._mesh.length)[places.span]
            near = np.flatnonzero((np.abs(forces) > harmless).any(axis=0))
            sides = self._polygons[places.span[near]]
            used = (sides @ np.abs(forces[:, near]).T[..., None])[..., 0]
            worst = _worst_of_each_half(places[near], used.max(axis=1))
            if not len(broken := near[worst]):
                return Optimum(float(solution[-1] * self._most), moments)
            weights = np.copysign(sides[worst, used[worst].argmax(axis=1)].T, forces[:, broken])
            self._add_rows(sections[broken], weights, of_fixed[:, broken], of_scaled[:, broken])
            self._stays = np.concatenate([self._stays, broken < len(self._always.after)])
        raise SolveError("the limit analysis with shear did not converge.")

    def _add_rows(self, sections: _Sections, weights: Floats, of_fixed: Floats, of_scaled: Floats) -> None:
        places, (on_moment, on_shear) = sections.places, weights
        slope = on_shear / self._mesh.length[places.span]
        on_ends = np.array([on_moment * (1 - places.t) - slope, on_moment * places.t + slope])
        per_factor, taken = (weights * of_scaled).sum(axis=0), (weights * of_fixed).sum(axis=0)
        on_ends *= self._mesh.plastic_moment[places.span]
        self._model.limit_sum(places.span, on_ends.T, per_factor, -1 - taken, 1 - taken)
        self._rows, self._weights = self._rows + sections, np.hstack([self._weights, weights])
        self._column = np.concatenate([self._column, per_factor])

    def _drop_slack_rows(self) -> None:
        """Forget the sections under earlier loads, but for those that the basis needs.

        Other sections stay until there are so many that they cost more than finding them again.
        """
        if len(self._stays) > _ROWS_PER_SPAN * len(self._mesh.beam):
            self._stays[:] = False
        if self._stays.all():
            return
        first = self._equations
        slack = self._model.slack_rows(first + np.flatnonzero(~self._stays)) - first
        self._model.highs.deleteRows(len(slack), first + slack)
        kept = np.delete(np.arange(len(self._stays)), slack)
        self._rows, self._weights, self._stays = self._rows[kept], self._weights[:, kept], self._stays[kept]
        self._column = np.delete(self._column, first + slack)


def _worst_of_each_half(places: Places, used: Floats) -> Ints:
    """Of the sections that are overloaded, the worst one in each half of each span."""
    broken = np.flatnonzero(used > 1 + _OVERSHOOT)
    broken = broken[np.argsort(-used[broken])]
    return broken[np.unique(2 * places.span[broken] + (places.t[broken] > 0.5), return_index=True)[1]]


def collapse_with_shear(solution: Solution) -> ShearCollapse:
    """A moving load is searched for again, because shear is worst near a support. 0 if fixed loads fail."""
    fixed, in_bending = solution.fixed, solution.collapse.lower_bound
    position = solution.worst.position if solution.worst else None
    used = 1 / ShearProgram(no_loads(fixed.mesh), _AMPLE).solve(fixed).factor if len(fixed) else 0.0
    if used > 1 - 1e-6:
        return ShearCollapse(0.0, position)
    program = ShearProgram(fixed, _HEADROOM * in_bending)
    factor = program.solve(solution.collapse.scaled).factor
    if moving := solution.moving:
        search = MovingLoad(moving.analysis, moving.wheels, moving.standing, program)
        screen = Screen(fixed, used, moving.wheels, yield_polygons(fixed.mesh))
        lowest = search.lowest(*_coordinates(search), screen, _HALVINGS)
        least = float(search.factors(lowest[None])[0])
        if least < min(factor, in_bending) * (1 - 1e-6):
            factor, position = least, lowest
    return ShearCollapse(in_bending if factor > in_bending * (1 - 1e-6) else factor, position)


def _coordinates(search: MovingLoad) -> tuple[Floats, Floats]:
    """An even lattice, and the places where a wheel has only just left a beam or an edge for one span."""
    grillage = search.analysis.mesh.grillage
    even = search.lattice(4 if len(grillage.beams) <= _FEW_BEAMS else 2)
    coordinates = []
    for axis, marks in enumerate(search.lattice(1)):
        clear = [max(wheel.size[axis] / 2, 3 * SAME_PLACE * grillage.size[axis]) for wheel in search.wheels]
        beside = marks[:, None] + np.outer((-1, 1), clear).ravel()
        coordinates.append(np.unique(np.append(even[axis], beside).round(9)))
    return coordinates[0], coordinates[1]
