"""The planes of a site that may take the most damage, under loads that act together or vary apart."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment.basis import Basis

if TYPE_CHECKING:
    from femfatigue.fatigue.channels import Channels
    from femfatigue.notch.readings import Reading

_TRIAL_COMBINATIONS = 24
_SAME_PLANE = np.radians(3)
_CLIMBS, _WORTH_CLIMBING = 12, 1.0002


@dataclass(frozen=True, eq=False)
class Plane:
    """A place and direction at a site or one of its mirror images, where stress is `factors` · loads.

    `load_combination` holds the signed unit loads on the modelled site that make this plane critical.
    """

    factors: Floats
    load_combination: Floats

    @property
    def size(self) -> float:
        return float(np.hypot.reduce(self.factors))


def in_phase(reading: "Reading", symmetry_signs: Floats, shares: Floats) -> list[Plane]:
    """The planes of every image under a load of fixed `shares` and its reverse, the most stressed first.

    Tensors are added before the principal stress is taken. The shares add up to 1, so all get one factor.
    """
    pairs = [(tuple(sense * signs * shares + 0.0), sense) for sense in (-1, 1) for signs in symmetry_signs]
    # An image under reversed bending has the site's own tensor, but its mean stress has the other sign.
    acting = dict.fromkeys([*dict(pairs).items(), *pairs])
    planes = [
        Plane(np.full(len(shares), sense * max(0.0, reading.effective(np.array(signed)))), np.array(signed))
        for signed, sense in acting
    ]
    return sorted(planes, key=lambda plane: -plane.size)


def out_of_phase(reading: "Reading", symmetry_signs: Floats) -> list[Plane]:
    """The planes that are critical under some combination of two loads. Each needs its own count."""
    by_direction: dict[int, Plane] = {}
    for angle in np.arange(_TRIAL_COMBINATIONS) * 2 * np.pi / _TRIAL_COMBINATIONS:
        combination = np.array([np.cos(angle), np.sin(angle)])
        factors = reading.linear_factors(combination)
        for plane in (Plane(signs * factors, combination) for signs in symmetry_signs):
            direction = round(np.arctan2(*plane.factors) / _SAME_PLANE)
            if direction not in by_direction or plane.size > by_direction[direction].size:
                by_direction[direction] = plane
    return list(by_direction.values())


def climbed_planes(reading: "Reading", channels: "Channels", basis: Basis) -> Iterator[Plane]:
    """The planes where damage peaks, climbed to from the main ways in which the loads vary.

    The load combination along which a plane's damage rises fastest has a critical plane of its own, which
    takes no less.
    """
    from femfatigue.fatigue.channels import ranking_table

    table = ranking_table(basis.design_curve, basis.design.partial_load_factor)
    swings = np.where(np.ptp(channels.values, axis=1) > 0, channels.values.std(axis=1), 1)
    ways = [way for way in channels.spread if way.any()]
    seeds = [*ways, *(ways[0] + sign * way for way in ways[1:] for sign in (1, -1))]
    for combination in (sign * seed for seed in seeds for sign in (1, -1)):
        plane, best = Plane(np.zeros(len(combination)), combination), 0.0
        for _ in range(_CLIMBS):
            factors = reading.linear_factors(combination)
            score = float(channels.scores(factors[None], table)[0])
            if score <= best * _WORTH_CLIMBING:
                break
            plane, best = Plane(factors, combination), score
            steps = 0.01 * np.linalg.norm(channels.spread @ factors) / swings
            above, below = channels.scores(factors + np.diag(steps) * [[[1]], [[-1]]], table)
            combination = (above - below) / (steps * score)
            if not combination.any():
                break
        yield plane
