"""The linear elastic grillage: Euler-Bernoulli beams, with St Venant torsion where they have it.

Each node has a deflection w and the slopes ∂w/∂x and ∂w/∂y. A beam bends with the slope along it and twists
with the other. Nodal values are exact, because the loads are integrated against the Hermite functions.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from femfatigue.arrays import Floats
from femfatigue.grillage.mesh import BeamMesh, Places
from femfatigue.grillage.spans import MomentField, SpanLoads


@cache
def _unit_element() -> Floats:
    """scikit-fem's Hermite bending matrix for a unit length, in the order w, slope, w, slope.

    Scaling this one avoids the element's global monomials, which lose digits far from the origin.
    """
    from skfem import Basis, BilinearForm, ElementLineHermite, MeshLine
    from skfem.helpers import dd, ddot

    basis = Basis(MeshLine(np.array([0.0, 1.0])), ElementLineHermite())
    order = basis.element_dofs[:, 0]
    matrix = BilinearForm(lambda u, v, _: ddot(dd(u), dd(v))).assemble(basis).toarray()
    return np.asarray(matrix[np.ix_(order, order)])


def _hermite(t: Floats) -> Floats:
    return np.stack([1 - t**2 * (3 - 2 * t), t * (1 - t) ** 2, t**2 * (3 - 2 * t), t**2 * (t - 1)], axis=-1)


@dataclass(frozen=True, eq=False)
class Response:
    """`deflection` (mm) and upward `reaction` (N) at each node, and the moments in the spans."""

    deflection: Floats
    reaction: Floats
    moments: MomentField

    def deflection_at(self, places: Places) -> Floats:
        mesh, t = self.moments.loads.mesh, places.t
        start, end = self.moments.ends[places.span].T
        flexibility = (mesh.length**2 / mesh.per_span("bending_stiffness"))[places.span]
        bow = flexibility * t * (1 - t) * (start * (2 - t) + end * (1 + t)) / 6
        chord = places.between(self.deflection[mesh.nodes])
        total: Floats = chord + bow + self.moments.loads.free_deflection(places)
        return total


class Frame:
    """A factorised stiffness matrix. Without `torsion`, the beams' torsional stiffness is left out."""

    def __init__(self, mesh: BeamMesh, *, torsion: bool = True) -> None:
        self.mesh = mesh
        count, size = len(mesh.beam), 3 * len(mesh.points)
        self._lever = np.where([False, True, False, True], mesh.length[:, None], 1.0)
        rigidity = mesh.per_span("bending_stiffness") / mesh.length**3
        self._elements = np.einsum("e,ei,ij,ej->eij", rigidity, self._lever, _unit_element(), self._lever)
        slope, twist = 3 * mesh.nodes + 1 + mesh.axis[:, None], 3 * mesh.nodes + 2 - mesh.axis[:, None]
        bending = np.stack([3 * mesh.nodes, slope], axis=-1).ravel()
        identity = sparse.eye_array(size, format="csr")
        self._gather = identity[bending]
        blocks = sparse.bsr_array((self._elements, np.arange(count), np.arange(count + 1)))
        self._end_forces = sparse.csr_array(blocks @ self._gather)
        twisting = identity[twist[:, 1]] - identity[twist[:, 0]]
        resistance = sparse.diags_array(torsion * mesh.per_span("torsional_stiffness") / mesh.length)
        stiffness = sparse.csr_array(self._gather.T @ self._end_forces + twisting.T @ resistance @ twisting)

        free = stiffness.diagonal() > 0
        free[3 * np.flatnonzero(mesh.supported)] = False
        free[slope[mesh.ends_on("fixed")]] = False
        free[twist[mesh.ends_on("simple", "fixed")]] = False
        self._free = np.flatnonzero(free)
        self._factor = splu(
            sparse.csc_array(stiffness[self._free][:, self._free]),
            permc_spec="COLAMD",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )

    def _element_loads(self, loads: SpanLoads, cases: int) -> Floats:
        # Two Gauss points integrate a cubic exactly.
        middle, reach = (loads.start + loads.end) / 2, (loads.end - loads.start) / (2 * np.sqrt(3))
        shares = (_hermite(middle - reach) + _hermite(middle + reach)) / 2 * self._lever[loads.span]
        forces = np.zeros((len(self.mesh.beam), 4, cases))
        where = loads.span[:, None], np.arange(4), loads.case[:, None]
        np.add.at(forces, where, shares * loads.force[:, None])
        return forces

    def _solve(self, element_loads: Floats) -> tuple[Floats, Floats]:
        """The nodal displacements, and the forces on the elements' ends shaped (cases, spans, 4)."""
        applied = element_loads.reshape(-1, element_loads.shape[-1])
        displacements = np.zeros((self._gather.shape[1], applied.shape[1]))
        displacements[self._free] = self._factor.solve((self._gather.T @ applied)[self._free])
        return displacements, (self._end_forces @ displacements - applied).T.reshape(applied.shape[1], -1, 4)

    def respond(self, loads: SpanLoads) -> Response:
        displacements, forces = self._solve(self._element_loads(loads, 1))
        reaction = -(self._gather.T @ forces.ravel())[::3] * self.mesh.supported
        return Response(displacements[::3, 0], reaction, MomentField(_end_moments(forces[0]), loads))

    def end_forces(self, loads: SpanLoads, cases: int) -> Floats:
        """The downward force and the couple on both ends of each span, shaped (cases, spans, 4)."""
        return self._solve(self._element_loads(loads, cases))[1]

    def influence(self, loads: SpanLoads, cases: int, places: Places) -> Floats:
        """The sagging moment in N·mm at `places` under each load case, shaped (cases, places)."""
        ends = _end_moments(self.end_forces(loads, cases)).reshape(cases, -1)
        columns = (2 * places.span[:, None] + np.arange(2)).ravel()
        weights = np.column_stack([1 - places.t, places.t]).ravel()
        chords = sparse.csr_array(
            (weights, columns, 2 * np.arange(len(places) + 1)), (len(places), len(ends.T))
        )
        # Many cases load the same stretches, so each stretch's free moment is worked out once.
        stretches, which = loads.distinct()
        stretch, place, terms = stretches.moment_terms(places)
        free = sparse.csr_array((terms, (place, stretch)), (len(places), len(stretches)))
        forces = sparse.csr_array((loads.force, (which, loads.case)), (len(stretches), cases))
        moments: Floats = chords @ ends.T
        moments += (free @ forces).toarray()
        return moments.T

    def kink_moments(self, span: int, t: float) -> Floats:
        """The moments at the spans' ends that a unit sagging rotation of one cross-section locks in."""
        element_loads = np.zeros((len(self.mesh.beam), 4, 1))
        element_loads[span, :, 0] = self._elements[span] @ [0, 1 - t, 0, -t]
        return _end_moments(self._solve(element_loads)[1][0])


def _end_moments(end_forces: Floats) -> Floats:
    return end_forces[..., 1::2] * [1, -1]
