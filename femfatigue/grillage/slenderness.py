"""Whether a section is stocky enough for a plastic hinge: class 1 of EN 1993-1-1, not verified against it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from femfatigue.grillage.sections import CrossSection

WEB_IN_EPSILONS, OUTSTAND_IN_EPSILONS = 72, 9


class Part(NamedTuple):
    """A compressed part: its `width` over its `thickness`, in mm, may be at most `epsilons` times ε."""

    name: str
    width: float
    thickness: float
    epsilons: int


def epsilon(yield_strength: float) -> float:
    """ε = √(235 / fy), with fy in MPa."""
    return math.sqrt(235 / yield_strength)


def compressed_parts(section: CrossSection, *, sags: bool, hogs: bool) -> Iterator[Part]:
    """The parts that these senses of bending compress. Plating holds whatever lies against it."""
    place, (thickness, height) = section.layers.index(section.web), section.web
    below, above = section.layers[:place], section.layers[place + 1 :]
    has_free_edge_pressed = (hogs and not below) or (sags and not above)
    if has_free_edge_pressed:
        yield Part("web with a free edge", height, thickness, OUTSTAND_IN_EPSILONS)
    else:
        yield Part("web", height, thickness, WEB_IN_EPSILONS)
    flanges = {*below[:hogs], *above[: sags and not section.plated]}
    for width, flange_thickness in flanges:
        yield Part("flange outstand", (width - thickness) / 2, flange_thickness, OUTSTAND_IN_EPSILONS)
