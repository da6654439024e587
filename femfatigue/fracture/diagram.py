"""A crack's place on the failure assessment diagram, at its worst stress and the worst point of its front."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.arrays import Bools, Floats
from femfatigue.fracture.option_one import AssessmentLine, relaxed_share, rho_factor, v_factor
from femfatigue.fracture.reference_stress import Ligament, bends_in_plane, ligament
from femfatigue.fracture.shapes import Shape
from femfatigue.io.result_json import NOT_IN_JSON

Correction: TypeAlias = Literal["rho", "V"]

ON_THE_LINE = 1 - 1e-9
_WIDEST_FACTOR = 1e6
_SEARCH_POINTS, _SEARCH_ROUNDS = 257, 3


@dataclass(frozen=True, kw_only=True)
class DiagramPoint:
    """The crack is acceptable if `kr` is under `limit` = f(`lr`). Stresses are in MPa and K in N/mm^1.5.

    `front` is the end of the axis "a" or "c". `membrane` and `bending` are the primary stresses, and
    `primary_k` is theirs; `secondary_k` is that of the `residual_stress`. Only one of `rho` and `v` is used.
    """

    lr: float
    kr: float
    limit: float
    front: str
    membrane: float
    bending: float
    reference_stress: float
    residual_stress: float
    primary_k: float
    secondary_k: float
    rho: float | None
    v: float | None
    ligament: Ligament = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    in_plane: bool = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True, eq=False)
class _Points:
    """Arrays for k stresses, the ends of both axes and n sizes: (k, 2, n), or broadcast to that."""

    ligament: Ligament
    lr: Floats
    residual_stress: Floats
    primary_k: Floats
    secondary_k: Floats
    correction: Floats
    kr: Floats
    ratio: Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Diagram:
    """BS 7910's Option 1 for one steel under its primary stresses. `toughness` is in N/mm^1.5.

    `stresses` (k, 2) are nominal membrane and bending stresses, each checked on its own. The bending of
    those marked `through_thickness` is so for every shape; that of the others is as the shape takes it.
    """

    line: AssessmentLine
    toughness: float
    stresses: Floats
    through_thickness: Bools
    residual_stress: float = 0.0
    relaxes: bool = False
    correction: Correction = "rho"
    pinned: bool | None = None

    def ratio(self, shape: Shape, depth: Floats, half_length: Floats) -> Floats:
        """(n,): reaches 1 where the crack leaves the diagram."""
        worst: Floats = self._points(shape, depth, half_length).ratio.max(axis=(0, 1))
        return worst

    def point(self, shape: Shape, depth: float, half_length: float) -> DiagramPoint:
        found = self._points(shape, np.array([depth]), np.array([half_length]))
        limit = self.line(found.lr)
        # Kr / f picks the point, and the ratio settles it where plastic collapse is nearer than fracture.
        order = found.ratio + 1e-9 * np.minimum(found.kr / np.maximum(limit, 1e-9), 1e3)
        stress, front, _ = np.unravel_index(order.argmax(), order.shape)

        def pick(values: Floats) -> float:
            return float(np.broadcast_to(values, order.shape)[stress, front, 0])

        terms = (np.broadcast_to(term, (len(order), 1))[stress] for term in vars(found.ligament).values())
        return DiagramPoint(
            lr=pick(found.lr),
            kr=pick(found.kr),
            limit=pick(limit),
            front="ac"[front],
            membrane=round(float(self.stresses[stress, 0]), 5),
            bending=round(float(self.stresses[stress, 1]), 5),
            reference_stress=pick(found.lr) * self.line.yield_strength,
            residual_stress=pick(found.residual_stress),
            primary_k=pick(found.primary_k),
            secondary_k=pick(found.secondary_k),
            rho=pick(found.correction) if self.correction == "rho" else None,
            v=pick(found.correction) if self.correction == "V" else None,
            ligament=Ligament(*terms),
            in_plane=bool(self._in_plane(shape)[stress]),
        )

    def reserve_factor(self, shape: Shape, depth: float, half_length: float) -> float:
        """The factor on the primary stresses, nearest to 1, that puts the crack on the line.

        It is 0 where residual stress alone puts the crack outside, and infinite where there is no stress.
        """

        def is_outside(factors: Floats) -> Bools:
            scaled = replace(
                self,
                stresses=(factors[:, None, None] * self.stresses).reshape(-1, 2),
                through_thickness=np.tile(self.through_thickness, len(factors)),
            )
            ratios = scaled._points(shape, np.array([depth]), np.array([half_length])).ratio
            return np.asarray(ratios.reshape(len(factors), -1).max(axis=1) >= ON_THE_LINE)

        starts_outside = bool(is_outside(np.ones(1))[0])
        near, far = 1.0, 1 / _WIDEST_FACTOR if starts_outside else _WIDEST_FACTOR
        for _ in range(_SEARCH_ROUNDS):
            factors = np.geomspace(near, far, _SEARCH_POINTS)
            crossed = is_outside(factors) != starts_outside
            if not crossed.any():
                return 0.0 if starts_outside else math.inf
            near, far = float(factors[crossed.argmax() - 1]), float(factors[crossed.argmax()])
        return min(near, far)

    @cached_property
    def _load_bends(self) -> Bools:
        bends: Bools = ~self.through_thickness & (self.stresses[:, 1] != 0)
        return bends

    def _in_plane(self, shape: Shape) -> Bools:
        return self._load_bends & bends_in_plane(shape)

    def _points(self, shape: Shape, depth: Floats, half_length: Floats) -> _Points:
        stresses = self.stresses
        section = ligament(shape, depth, half_length, stresses, self._in_plane(shape), self.pinned)
        lr = section.reference_stress[:, None] / self.line.yield_strength
        if bends_in_plane(shape):
            # The whole front of a through crack takes the stress of the worse face.
            worse_face = np.outer(stresses[:, 0] + np.abs(stresses[:, 1]), (1.0, 0.0))
            stresses = np.where(self.through_thickness[:, None], worse_face, stresses)
        primary = shape.opening_intensities(depth, half_length, stresses)
        # A stress that closes the whole front cannot break it, and is checked for plastic collapse alone.
        counts = primary.any(axis=1, keepdims=True) & np.array(
            [[shape.grows_in_depth], [shape.grows_in_length]]
        )
        residual = self.residual_stress * (
            relaxed_share(lr, self.line.lr_max) if self.relaxes else np.ones(1)
        )
        secondary, correction = np.zeros(1), np.array([float(self.correction == "V")])
        if self.residual_stress:
            secondary = counts * residual * shape.residual_intensities(depth, half_length)
            chi = secondary * lr / np.maximum(primary, 1e-30)
            correction = (v_factor if self.correction == "V" else rho_factor)(chi, lr)
        if self.correction == "V":
            kr = (primary + correction * secondary) / self.toughness
        else:
            kr = (primary + secondary) / self.toughness + correction
        return _Points(section, lr, residual, primary, secondary, correction, kr, self.line.ratio(lr, kr))
