"""Crack-growth lives against Kang's worked example, reference integrations and a cycle-by-cycle sum."""

import math
from typing import Any

import numpy as np

from femfatigue.analyses.crack.analysis import CrackCase, CrackResult, run
from femfatigue.fracture.laws import ROOT_METRE
from femfatigue.validation.evidence import Check, Checks, Evidence

_TOLERANCE = 0.005
_PARIS = {"C": 5.21e-13, "m": 3}
_PEER = "crack_lives_scipy.py"

THESIS_LIVES = {
    ("inner", 2.5): 3.76868e7,
    ("inner", 7): 1.162356e8,
    ("extended", 4.5): 1.167442e7,
    ("extended", 14): 6.56301e7,
    ("extended, free to bend", 4.5): 4.58791e6,
}
"""Cycles, by crack and final depth in mm."""
THESIS_INTENSITIES = {"inner": 0.720995, "extended": 1.141998, "extended, free to bend": 1.55626}
EDGE_LIFE = 227_642
SURFACE_CRACK = (713_331, 20.6965)


def validate() -> Evidence:
    return Evidence(
        "Crack growth",
        "Kang (2006), Fatigue Life Valuation of Steel Bridge with Welding Defects, thesis, Chosun "
        "University.",
        [_printed_lives(), _thesis_lives(), _thesis_intensities(), _reference_lives(), _exact_lives()],
    )


def _grown(crack: dict[str, Any], plate: dict[str, Any], law: dict[str, Any], **load: Any) -> CrackResult:
    return run(CrackCase.from_table({"crack": crack, "plate": plate, "law": law, "load": load}))


def _thesis(name: str, final_depth: float) -> CrackResult:
    crack, plate = {
        "inner": ({"shape": "centre", "depth": 2}, {"width": 14}),
        "extended": ({"shape": "extended", "depth": 4, "solution": "jssc"}, {"thickness": 14}),
        "extended, free to bend": ({"shape": "extended", "depth": 4}, {"thickness": 14}),
    }[name]
    law = {"name": "jssc-design", "threshold": 0}
    return _grown({**crack, "final_depth": final_depth}, plate, law, membrane=8.6479)


def _printed_lives() -> Checks:
    return Checks(
        "The thesis's printed lives: cycles",
        "A 14 mm plate under 8.6479 MPa, with the JSSC design constants and no threshold. The thesis gives "
        "these lives, 141 and 59 years, for 0.5 mm of growth.",
        [
            Check(name, _thesis(name, final).growth.life, printed, _TOLERANCE)
            for name, final, printed in (("inner", 2.5, 1.545e8), ("extended", 4.5, 6.422e7))
        ],
        basis="published",
        miss="thesis_lives",
    )


def _thesis_lives() -> Checks:
    return Checks(
        "The thesis's example, integrated by SciPy: cycles",
        "The inner crack starts at 2 mm, and is through the plate at 7 mm. The others start at 4 mm.",
        [
            Check(f"{name}, to {final} mm", _thesis(name, final).growth.life, reference, _TOLERANCE)
            for (name, final), reference in THESIS_LIVES.items()
        ],
        basis="solver",
        peer=_PEER,
    )


def _thesis_intensities() -> Checks:
    return Checks(
        "The thesis's example: initial ΔK in MPa√m",
        "Each is under the law's threshold of 2.0, so by the stated law neither crack grows at this "
        "equivalent range. The larger ranges behind it may: the threshold belongs to each range, not to "
        "their mean.",
        [
            Check(name, _thesis(name, 5).initial.delta_k / ROOT_METRE, reference, _TOLERANCE)
            for name, reference in THESIS_INTENSITIES.items()
        ],
        basis="solver",
        peer=_PEER,
    )


def _reference_lives() -> Checks:
    edge = _grown({"shape": "edge", "depth": 1, "final_depth": 10}, {"width": 20}, _PARIS, membrane=100)
    ellipse = {"shape": "surface", "depth": 1, "half_length": 5, "final_depth": 16}
    surface = _grown(ellipse, {"thickness": 20, "width": 400}, _PARIS, membrane=100)
    return Checks(
        "Lives at 100 MPa, with C = 5.21e-13 and m = 3",
        "SciPy integrates Tada's formula, and Newman and Raju's.",
        [
            Check("edge crack, from 1 to 10 of 20 mm", edge.growth.life, EDGE_LIFE, _TOLERANCE),
            Check(
                "surface crack, a = 1 and c = 5 to a = 16 of 20 mm",
                surface.growth.life,
                SURFACE_CRACK[0],
                _TOLERANCE,
            ),
            Check("its final c in mm", surface.final.half_length or 0, SURFACE_CRACK[1], _TOLERANCE),
        ],
        digits=6,
        basis="solver",
        peer=_PEER,
    )


def _exact_lives() -> Checks:
    levels, threshold, coefficient = ((180, 2), (90, 8), (50, 30), (20, 40), (8, 20)), 100, 2.3e-12
    block = np.random.default_rng(0).permutation(np.repeat(*np.transpose(levels))).tolist()
    depth, cycles = 1.0, 0
    while depth < 10:
        delta_k = block[cycles % len(block)] * math.sqrt(math.pi * depth)
        depth, cycles = depth + coefficient * delta_k**3 * (delta_k > threshold), cycles + 1
    crack, law = (
        {"shape": "centre", "depth": 1, "final_depth": 10},
        {"C": coefficient, "m": 3, "threshold": threshold},
    )
    ours = _grown(crack, {"width": 1e9}, law, spectrum=levels).growth.life
    wide = _grown({"shape": "centre", "depth": 0.5, "final_depth": 20}, {"width": 1e9}, _PARIS, membrane=100)
    closed_form = 2 * (0.5**-0.5 - 20**-0.5) / (_PARIS["C"] * (100 * math.sqrt(math.pi)) ** 3)
    return Checks(
        "A crack in a wide plate: cycles",
        "The first reference is a closed form. The second is a sum, cycle by cycle, over five shuffled "
        "levels. Three of them start under the threshold, and one stays there.",
        [
            Check("100 MPa, from 0.5 to 20 mm", wide.growth.life, closed_form, _TOLERANCE),
            Check("a spectrum, from 1 to 10 mm", ours, cycles, _TOLERANCE),
        ],
        digits=6,
        basis="published",
    )
