"""A flaw's growth through one shape after another, to the first thing that stops it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fracture.diagram import Diagram
from femfatigue.fracture.drive import Drive
from femfatigue.fracture.integration import ARRESTED, Advance, advance, advance_straight
from femfatigue.fracture.shapes import BrokenThrough, Limit, Shape
from femfatigue.io.result_json import NOT_IN_JSON

THRESHOLD = Limit("threshold", "no stress range takes ΔK over the threshold")
FINAL_DEPTH = Limit("final_depth", "the crack has reached its final depth")
FINAL_HALF_LENGTH = Limit("final_half_length", "the crack has reached its final length")
TOUGHNESS = Limit("toughness", "the greatest K has reached the toughness")
NET_SECTION_YIELD = Limit("net_section_yield", "what is left of the section yields")
FAILURE_ASSESSMENT = Limit("failure_assessment", "the crack is outside the failure assessment diagram")
FLAWS_MERGE = Limit("flaws_merge", "the crack merges with a neighbouring flaw")
FRACTURE = (TOUGHNESS, NET_SECTION_YIELD, FAILURE_ASSESSMENT)

# A final size that lies on a formula's limit is reached first.
_LEEWAY = 1 + 1e-8


@dataclass(frozen=True, kw_only=True)
class Stops:
    """What ends the growth besides a shape's own limits; None leaves a stop out. mm, MPa and N/mm^1.5.

    A `diagram` takes the place of the separate checks of toughness and yield. `merging_size` is the a·c at
    which the crack meets a neighbour, with c = 1 for a straight front.
    """

    final_depth: float | None = None
    final_half_length: float | None = None
    toughness: float | None = None
    yield_strength: float | None = None
    diagram: Diagram | None = None
    merging_size: float | None = None

    def ratios(self, shape: Shape, drive: Drive, depth: Floats, half_length: Floats) -> dict[Limit, Floats]:
        """Every stop of a shape, in order of precedence, as a ratio that reaches 1 there."""
        ratios = shape.limits(depth, half_length)
        if self.diagram is not None:
            ratios[FAILURE_ASSESSMENT] = self.diagram.ratio(shape, depth, half_length)
        if self.toughness is not None and self.diagram is None:
            ratios[TOUGHNESS] = drive.greatest_intensity(shape, depth, half_length) / self.toughness
        if self.yield_strength is not None and self.diagram is None:
            net_stress = shape.net_stress(depth, half_length, drive.extremes(shape)).max(axis=0)
            ratios[NET_SECTION_YIELD] = net_stress / self.yield_strength
        if self.final_depth is not None:
            ratios[FINAL_DEPTH] = _LEEWAY * depth / self.final_depth
        if self.final_half_length is not None:
            ratios[FINAL_HALF_LENGTH] = _LEEWAY * half_length / self.final_half_length
        if self.merging_size is not None:
            ratios[FLAWS_MERGE] = depth * half_length / self.merging_size
        return ratios


@dataclass(frozen=True, kw_only=True)
class CrackState:
    """A crack's size in mm, and its ΔK in N/mm^1.5 under the largest range.

    `delta_k` and `geometry_factor` = ΔK / (Δσ·√(πa)) are at the deepest point, or at the tip of a through
    crack; `delta_k_length` is at the ends of an ellipse's length. They are infinite in a severed section.
    """

    shape: str
    depth: float
    half_length: float | None
    delta_k: float
    delta_k_length: float | None
    geometry_factor: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Stage:
    """The part of the growth spent as one shape. `curve` has the rows a, c and cycles since the start."""

    initial: CrackState
    final: CrackState
    cycles: float
    solution: str
    shape: Shape = field(metadata=NOT_IN_JSON, repr=False)
    curve: Floats = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True, eq=False)
class Growth:
    """`life` is in cycles, and infinite when the crack stands still. `error` is a share of it."""

    life: float
    error: float
    stop: Limit
    stages: tuple[Stage, ...]

    @property
    def initial(self) -> CrackState:
        return self.stages[0].initial

    @property
    def final(self) -> CrackState:
        return self.stages[-1].final


@dataclass(frozen=True, kw_only=True, eq=False)
class Flaw:
    """A crack with its load and law. `half_length` is None for a straight front."""

    shape: Shape
    depth: float
    half_length: float | None = None
    drive: Drive
    stops: Stops = field(default_factory=Stops)

    def resized(self, depth: float) -> "Flaw":
        """The flaw at another depth, with the same ratio of depth to length."""
        half_length = self.half_length and self.half_length * depth / self.depth
        return replace(self, depth=depth, half_length=half_length)

    def grow(self) -> Growth:
        stages: list[Stage] = []
        life, error = 0.0, 0.0
        for shape, _, limits, end in self._legs(np.array([self.depth])):
            assert end.curve is not None
            stop, cycles = limits[end.stops[0]], float(end.cycles[0])
            if stages and cycles == 0 and stop.stopped_by == "formula_limit":
                continue  # Outside this shape's range from the start, so it has no K to show.
            curve = end.curve + np.array([[0], [0], [life]])
            initial, final = (self._state(shape, curve[:2, place, None]) for place in (0, -1))
            stages.append(
                Stage(
                    initial=initial,
                    final=final,
                    cycles=cycles,
                    solution=shape.solution,
                    shape=shape,
                    curve=curve,
                )
            )
            life, error = life + cycles, error + float(end.errors[0])
        if stop is THRESHOLD:
            return Growth(math.inf, 0.0, stop, tuple(stages))
        share = error / life + self._rate_error(stages, life) if life else 0.0
        return Growth(life, share, stop, tuple(stages))

    def _rate_error(self, stages: list[Stage], life: float) -> float:
        """The drive's worst error in the middle of each third of the life."""
        errors = []
        for cycles in (life / 6, life / 2, 5 * life / 6):
            stage = next(stage for stage in stages if stage.curve[2, -1] >= cycles)
            size = stage.curve[:2, stage.curve[2].searchsorted(cycles), None]
            errors.append(self.drive.rate_error(stage.shape, size[0], size[1]))
        return max(errors)

    def lives(self, depths: Floats) -> Floats:
        """The lives of this flaw resized to each of `depths`."""
        lives = np.zeros(len(depths))
        for _, members, _, end in self._legs(depths):
            lives[members] += np.where(end.stops == ARRESTED, np.inf, end.cycles)
        return lives

    def fits(self, depths: Floats) -> Bools:
        """Whether this flaw, resized to each of `depths`, is within the range of its first shape."""
        return np.asarray(np.max(list(self.shape.limits(*self._sizes(depths)).values()), axis=0) <= _LEEWAY)

    def _sizes(self, depths: Floats) -> Floats:
        lengths = depths * self.half_length / self.depth if self.half_length else np.ones_like(depths)
        return np.array([depths, lengths])

    def _legs(self, depths: Floats) -> Iterator[tuple[Shape, Ints, list[Limit], Advance]]:
        """For each shape in turn: the cracks that enter it, its stops, and where they end."""
        shape, members, sizes = self.shape, np.arange(len(depths)), self._sizes(depths)
        while True:
            # The row ARRESTED is the last.
            limits = [*self.stops.ratios(shape, self.drive, *sizes[:, :1]), THRESHOLD]
            end = self._advance(shape, sizes)
            yield shape, members, limits, end
            successor = shape.successor()
            opened = np.array([limit.opening for limit in limits])[end.stops]
            is_past_final_depth = isinstance(successor, BrokenThrough) and self.stops.final_depth is not None
            if successor is None or is_past_final_depth or not opened.any():
                return
            sizes = np.array(shape.successor_size(*end.sizes[:, opened]))
            shape, members = successor, members[opened]

    def _advance(self, shape: Shape, sizes: Floats) -> Advance:
        def rates(size: Floats) -> Floats:
            return self.drive.rates(shape, size[0], size[1])

        def ratios(size: Floats) -> Floats:
            return np.array(list(self.stops.ratios(shape, self.drive, size[0], size[1]).values()))

        is_one_front = sizes.shape[1] == 1 and shape.grows_in_depth != shape.grows_in_length
        quick = advance_straight(rates, ratios, sizes, int(shape.grows_in_length)) if is_one_front else None
        return quick or advance(rates, ratios, sizes)

    def _state(self, shape: Shape, size: Floats) -> CrackState:
        depth, half_length = (float(f"{length:.7g}") for length in size[:, 0])
        deepening, lengthening = map(float, self.drive.unit_delta_k(shape, size[0], size[1])[:, 0])
        tip, length = (deepening, depth) if shape.grows_in_depth else (lengthening, half_length)
        factor = tip / math.sqrt(math.pi * length)
        unbounded = math.inf if shape.is_singular(size[0], size[1]) else 0.0
        is_ellipse = shape.grows_in_depth and shape.grows_in_length
        return CrackState(
            shape=shape.name,
            depth=depth,
            half_length=half_length if shape.grows_in_length else None,
            delta_k=tip * self.drive.largest_range + unbounded,
            delta_k_length=lengthening * self.drive.largest_range + unbounded if is_ellipse else None,
            geometry_factor=factor + unbounded,
        )
