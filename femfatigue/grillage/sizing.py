"""The lightest pair of plastic moments for a regular grillage that must carry a point load anywhere.

Every mechanism asks that α·Mpl + β·Mpt reach the load, whatever the moments are. The pair on trial is the
lightest that the mechanisms found so far allow, so no safe pair is lighter. It is then proved safe span by
span. A span that fails adds its mechanism, and the proof goes on with the new pair. Moments in equilibrium
stay so, and a span is solved again only if its moments no longer fit.
"""

from collections.abc import Callable

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import SolveError
from femfatigue.grillage.mesh import BeamMesh
from femfatigue.grillage.rolling import RollingProgram, Stretch

MARGIN = 1e-5
"""The pair is the lightest for a load that is this share greater, which lets the proof end."""

_MOST_MECHANISMS = 5000
_ALONG_A_SIDE = np.linspace(0, 1, 33)


class NoLighter(Exception):
    """A layout is proved to be no lighter than the weight that it had to beat."""


class Lightest:
    """The `pair` of plastic moments of least `volume`, from `floor` up, that each mechanism so far allows.

    Raises `NoLighter` once that volume is over `most`.
    """

    def __init__(self, volume: Callable[[Floats], Floats], floor: Floats, most: float) -> None:
        self._volume, self._most, self._mechanisms = volume, most, 0
        # The allowed pairs form a convex polygon. These are its corners by rising Mpl, where it is bounded.
        self._corners = floor[None]
        self._choose(floor)

    def is_carried_by(self, mechanism: Floats) -> bool:
        """Whether `mechanism` @ `pair` is safely over 1. If not, the pair changes so that it is."""
        if mechanism @ self.pair >= 1 + MARGIN / 2:
            return True
        self._mechanisms += 1
        if self._mechanisms > _MOST_MECHANISMS:
            raise SolveError("the sizing of the beams did not converge.")
        self._cut(mechanism / (1 + MARGIN))
        # A concave volume is least at a corner. Least thicknesses make it less so: try the sides too.
        places, step = np.arange(len(self._corners), dtype=float), 1.0
        tried = (places[:, None] + _ALONG_A_SIDE).ravel()
        for _ in range(2):
            pairs = np.array([np.interp(tried, places, moments) for moments in self._corners.T])
            best, step = np.argmin(self._volume(pairs)), step * _ALONG_A_SIDE[1]
            tried = tried[best] + step * (2 * _ALONG_A_SIDE - 1)
        self._choose(pairs[:, best])
        return False

    def _choose(self, pair: Floats) -> None:
        if self._volume(pair) > self._most:
            raise NoLighter
        self.pair: Floats = pair

    def _cut(self, mechanism: Floats) -> None:
        """Take the pairs with `mechanism` @ pair < 1 off the polygon, whose outer sides have no end."""
        corners, spare = self._corners, self._corners @ mechanism - 1
        first, last = np.flatnonzero(spare < 0)[[0, -1]]
        new = []
        for lost, kept, axis in ((first, first - 1, 1), (last, last + 1, 0)):
            side = corners[kept] - corners[lost] if 0 <= kept < len(corners) else np.eye(2)[axis]
            if mechanism @ side > 1e-12 * mechanism.max() * np.abs(side).max():
                new.append(corners[lost] - side * spare[lost] / (mechanism @ side))
        self._corners = np.vstack([corners[:first], *new, corners[last + 1 :]])


def size_for_point_load(mesh: BeamMesh, load: float, lightest: Lightest) -> None:
    """Bring `lightest` to a pair that carries `load` anywhere. The `mesh` is that of a regular grillage."""
    program, stretches = RollingProgram(mesh, load), _quarter(mesh)
    needs: dict[Stretch, Floats] = {}

    def tried(stretch: Stretch) -> list[Stretch]:
        """Prove the pair on a stretch, or change it. Returns the stretch, or the parts it was cut into."""
        while stretch not in needs or (needs[stretch] > lightest.pair).any():
            found = program.solve(stretch, lightest.pair)
            needs[stretch] = found.needs
            if not lightest.is_carried_by(found.mechanism):
                break
            if found.is_too_long:
                return [part for half in stretch.halves() for part in tried(half)]
        return [stretch]

    # The middle of the deck governs most often, so it gives the first pair.
    for axis in (1, 0, 1, 0):
        middle = next(stretch for stretch in stretches if mesh.axis[stretch.span] == axis)
        lightest.is_carried_by(program.solve(middle, lightest.pair).mechanism)
    proved = None
    while proved is not lightest.pair:
        proved = lightest.pair
        stretches = [part for stretch in stretches for part in tried(stretch)]


def _quarter(mesh: BeamMesh) -> list[Stretch]:
    """The half spans of one quarter of the deck, to and fro along each beam from the middle outwards."""
    stretches: list[Stretch] = []
    for axis in (0, 1):
        beams = mesh.grillage.indices(axis)
        for rank, beam in enumerate(reversed(beams[: (len(beams) + 1) // 2])):
            spans = np.flatnonzero(mesh.beam == beam).tolist()
            halves = [Stretch(span, start, start + 0.5) for span in spans for start in (0.0, 0.5)][
                : len(spans)
            ]
            stretches += halves if rank % 2 else halves[::-1]
    return stretches
