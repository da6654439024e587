"""Mirror symmetry of a loaded grillage, so that a search need only visit a half, a quarter or an eighth."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.grillage.mesh import BeamMesh, Places
from femfatigue.grillage.plating import Patch
from femfatigue.grillage.spans import SpanLoads


@dataclass(frozen=True, eq=False)
class Symmetry:
    """Positions are alike when `mirrored` about `centre` in x or y, or when `diagonal` swaps x with y."""

    centre: Floats
    mirrored: tuple[bool, bool]
    diagonal: bool

    def folded(self, positions: Floats) -> Floats:
        """The image of each position that lies nearest the origin."""
        folded = np.where(self.mirrored, np.minimum(positions, 2 * self.centre - positions), positions)
        return np.sort(folded, axis=1) if self.diagonal else folded

    def images(self, mesh: BeamMesh, places: Places) -> list[Places]:
        """The `places` themselves, and each of their mirror images on the grillage."""
        grillage = mesh.grillage
        images = [(mesh.axis[places.span], mesh.coordinates(places))]
        for mirror in np.eye(2, dtype=bool)[list(self.mirrored)]:
            images += [(axis, np.where(mirror, grillage.size - points, points)) for axis, points in images]
        if self.diagonal:
            images += [(1 - axis, points[:, ::-1]) for axis, points in images]
        axes, offsets = np.array([(beam.axis, beam.offset) for beam in grillage.beams]).T
        found, rows = [places], np.arange(len(places))
        for axis, points in images[1:]:
            apart = np.where(axis[:, None] == axes, np.abs(points[rows, 1 - axis, None] - offsets), np.inf)
            found.append(mesh.locate(apart.argmin(axis=1), points[rows, axis].clip(0)))
        return found


def find_symmetry(wheels: Sequence[Patch], *standing: SpanLoads, elastic: bool = False) -> Symmetry:
    """What the grillage, its `standing` loads and the moving `wheels` share. `elastic` adds stiffness."""
    mesh = standing[0].mesh
    grillage, size = mesh.grillage, np.array(mesh.grillage.size)
    stations, spans = mesh.station_places, np.arange(len(mesh.beam))
    offsets = np.array([wheel.centre for wheel in wheels])
    middle = (offsets.min(axis=0) + offsets.max(axis=0)) / 2

    def stretches(span: Ints, start: Floats | float, end: Floats | float, value: Floats) -> Floats:
        first, last = (mesh.coordinates(Places(span, np.full(len(span), t))) for t in (start, end))
        return _boxes((first + last - size) / 2 / size, (last - first) / size, value)

    groups = [
        stretches(spans, 0, 1, mesh.plastic_moment),
        *([stretches(spans, 0, 1, mesh.per_span("bending_stiffness"))] if elastic else []),
        _boxes(mesh.coordinates(stations) / size - 0.5, np.eye(2)[mesh.axis[stations.span]], mesh.capacity),
        _boxes(mesh.points / size - 0.5, np.zeros_like(mesh.points), mesh.supported.astype(float)),
        _boxes(
            (offsets - middle) / size,
            np.array([wheel.size for wheel in wheels]) / size,
            np.array([wheel.force for wheel in wheels]),
        ),
        *(stretches(loads.span, loads.start, loads.end, loads.force) for loads in standing if len(loads)),
    ]

    def is_kept(columns: list[int], signs: list[int]) -> bool:
        return all(np.array_equal(_sorted(boxes), _sorted(boxes[:, columns] * signs)) for boxes in groups)

    (left, right), (bottom, top) = grillage.supports
    in_x = left == right and is_kept([0, 1, 2, 3, 4], [-1, 1, 1, 1, 1])
    in_y = bottom == top and is_kept([0, 1, 2, 3, 4], [1, -1, 1, 1, 1])
    is_square = size[0] == size[1] and middle[0] == middle[1] and (left, right) == (bottom, top)
    diagonal = is_square and grillage.plating_rests_on == "both" and is_kept([1, 0, 3, 2, 4], [1] * 5)
    return Symmetry(size / 2 - middle, (in_x, in_y), bool(diagonal))


def _boxes(centre: Floats, sides: Floats, value: Floats) -> Floats:
    # The logarithm compares a weak beam as closely as a strong one.
    return np.column_stack([centre, sides, np.arcsinh(value * 1e9 / (np.abs(value).max() or 1))])


def _sorted(boxes: Floats) -> Floats:
    rounded = np.round(boxes * (1e8 * np.pi))
    return rounded[np.lexsort(rounded.T)]
