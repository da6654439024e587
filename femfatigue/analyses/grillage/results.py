"""What a result says about a grillage's collapse and its elastic response, and the fields to save."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.grillage.collapse import Collapse
from femfatigue.grillage.elastic import Frame, Response
from femfatigue.grillage.mesh import BeamMesh, Places
from femfatigue.grillage.model import Point
from femfatigue.grillage.moving import PositionMap
from femfatigue.grillage.shakedown import first_yield_factor
from femfatigue.grillage.solving import Solution
from femfatigue.io.fields import FieldMesh
from femfatigue.notes import Note, warning

MECHANISM = "mechanism deflection (largest = 1)"
MOMENT_SHARE = "collapse moment / plastic moment"
ELASTIC_MOMENT = "elastic moment (N mm)"
ELASTIC_DEFLECTION = "elastic deflection (mm)"
COLLAPSE_FACTOR = "collapse factor"

BOUNDS_APART = 1e-6
_SAMPLES = 40_000


@dataclass(frozen=True)
class Hinge:
    """`rotation` is in radians per mm of the largest deflection. It and `moment` are positive sagging."""

    beam: str
    position: Point
    rotation: float
    moment: float


@dataclass(frozen=True, kw_only=True)
class CollapseLoad:
    """`load_factor` is the lower bound, and `load` the scaled loads' sum in N at that factor.

    `position` is that of the moving load, or of the first scaled load that has one. `lower_bound_anywhere`
    is proved for every position of a single moving point load.
    """

    load_factor: float
    lower_bound: float
    upper_bound: float
    lower_bound_anywhere: float | None
    load: float
    position: Point | None
    hinges: tuple[Hinge, ...]


@dataclass(frozen=True)
class Extreme:
    value: float
    beam: str
    position: Point


@dataclass(frozen=True)
class Reaction:
    """The upward `force` in N, and at a fixed end the beam's sagging `moment` in N·mm."""

    position: Point
    force: float
    moment: float | None


@dataclass(frozen=True, kw_only=True)
class Elastic:
    """Under all the loads as given, with a moving one where it governs collapse. mm, N and N·mm.

    `plating_reaction` is the load that the plating passes straight to the supported edges.
    """

    deflection: Extreme
    sagging_moment: Extreme
    hogging_moment: Extreme
    first_yield_factor: float | None
    reactions: tuple[Reaction, ...]
    plating_reaction: float


def as_point(coordinates: Floats) -> Point:
    return float(coordinates[0]), float(coordinates[1])


def named_places(mesh: BeamMesh, places: Places) -> list[tuple[str, Point]]:
    """The beam and the position of each place."""
    names = {beam: mesh.grillage.name(beam) for beam in set(mesh.beam[places.span].tolist())}
    beams = mesh.beam[places.span].tolist()
    return [
        (names[beam], as_point(point)) for beam, point in zip(beams, mesh.coordinates(places), strict=True)
    ]


def collapse_load(solution: Solution, position: Point | None = None) -> CollapseLoad:
    collapse, worst = solution.collapse, solution.worst
    places, rotation, strength = collapse.mechanism.hinges()
    named = named_places(collapse.mechanism.mesh, places)
    hinges = [
        Hinge(*place, float(turn), float(np.sign(turn) * moment))
        for place, turn, moment in zip(named, rotation, strength, strict=True)
    ]
    return CollapseLoad(
        load_factor=collapse.lower_bound,
        lower_bound=collapse.lower_bound,
        # Rounding can put bounds that are equal a few last digits the wrong way round.
        upper_bound=max(collapse.upper_bound, min(collapse.lower_bound, collapse.upper_bound * (1 + 1e-12))),
        lower_bound_anywhere=worst.proved if worst else None,
        load=collapse.lower_bound * solution.force,
        position=as_point(worst.position) if worst else position,
        hinges=tuple(hinges),
    )


def collapse_warnings(collapse: Collapse) -> Iterator[Note]:
    gap = abs(collapse.upper_bound / collapse.lower_bound - 1)
    if gap > BOUNDS_APART:
        yield warning(
            "collapse-bounds-apart",
            f"The bounds on the collapse factor are {100 * gap:.2g} % apart. The lower one is reported.",
        )


def elastic_results(frame: Frame, solution: Solution, total_load: float) -> tuple[Elastic, Response]:
    mesh, scaled, fixed = frame.mesh, solution.collapse.scaled, solution.fixed
    response = frame.respond(scaled + fixed)
    places, moments = response.moments.extremes()
    clamped = mesh.ends_on("fixed")
    end_moments = dict(
        zip(mesh.nodes[clamped].tolist(), response.moments.ends[clamped].tolist(), strict=True)
    )
    reactions = tuple(
        Reaction(as_point(mesh.points[node]), float(response.reaction[node]), end_moments.get(node))
        for node in np.flatnonzero(mesh.supported).tolist()
    )
    direct = total_load - float(response.reaction.sum())
    elastic = Elastic(
        deflection=_largest_deflection(response),
        sagging_moment=_extreme(mesh, places, moments, np.argmax(moments)),
        hogging_moment=_extreme(mesh, places, moments, np.argmin(moments)),
        first_yield_factor=_first_yield(frame, solution),
        reactions=reactions,
        plating_reaction=direct if abs(direct) > 1e-7 * np.abs(response.reaction).sum() else 0.0,
    )
    return elastic, response


def _extreme(mesh: BeamMesh, places: Places, values: Floats, index: np.intp) -> Extreme:
    value = values[index] if abs(values[index]) > 1e-9 * np.abs(values).max() else 0
    return Extreme(float(value), *named_places(mesh, places[np.array([index])])[0])


def _largest_deflection(response: Response) -> Extreme:
    """Sample every span, and then closely the spans that come near the largest."""
    mesh = response.moments.loads.mesh
    coarse = mesh.divided(8)
    size = np.abs(response.deflection_at(coarse)).reshape(len(mesh.beam), -1).max(axis=1)
    spans, t = np.argsort(-size)[:16], np.linspace(0, 1, 1001)
    fine = Places(np.repeat(spans, len(t)), np.tile(t, len(spans)))
    deflection = response.deflection_at(fine)
    return _extreme(mesh, fine, deflection, np.argmax(np.abs(deflection)))


def _first_yield(frame: Frame, solution: Solution) -> float | None:
    """The peak moves as the scaled loads grow beside the fixed ones, so follow it."""
    scaled, fixed, yield_moment = (
        solution.collapse.scaled,
        solution.fixed,
        frame.mesh.per_span("yield_moment"),
    )
    if not np.isfinite(yield_moment).all():
        return None
    growing, resting = frame.respond(scaled).moments, frame.respond(fixed).moments
    places = growing.extremes()[0] + resting.extremes()[0]
    for _ in range(4 if len(fixed) else 1):
        factor = first_yield_factor(yield_moment[places.span], resting.at(places), growing.at(places))
        places += frame.respond(scaled * factor + fixed).moments.extremes()[0]
    return factor


def beam_field(collapse: Collapse, response: Response | None = None) -> FieldMesh:
    """Lines along the beams, with a point at every hinge and every peak of moment."""
    mesh = collapse.mechanism.mesh
    parts = int(np.clip(_SAMPLES // len(mesh.beam) - 1, 1, 12))
    places = mesh.divided(parts) + collapse.mechanism.inside + collapse.moments.extremes()[0]
    places = places[np.unique(2 * places.span + places.t, return_index=True)[1]]
    first = np.flatnonzero(np.diff(places.span) == 0)
    moments = collapse.moments.at(places)
    data = {
        MECHANISM: collapse.mechanism.deflection_at(places),
        "collapse moment (N mm)": moments,
        MOMENT_SHARE: moments / mesh.plastic_moment[places.span],
    }
    if response is not None:
        data |= {
            ELASTIC_MOMENT: response.moments.at(places),
            ELASTIC_DEFLECTION: response.deflection_at(places),
        }
    return FieldMesh(mesh.coordinates(places), {"line": np.column_stack([first, first + 1])}, data)


def position_field(chart: PositionMap) -> FieldMesh:
    """The collapse factor by position; not a number where the load bends nothing."""
    index = np.arange(chart.factor.size).reshape(chart.factor.shape)
    quads = np.stack([index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]], axis=-1).reshape(-1, 4)
    factor = np.where(np.isinf(chart.factor), np.nan, chart.factor).ravel()
    return FieldMesh(chart.positions, {"quad": quads}, {COLLAPSE_FACTOR: factor})
