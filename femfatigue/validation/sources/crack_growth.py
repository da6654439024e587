"""Crack-growth lives against Kang's worked example, reference integrations and a cycle-by-cycle sum."""

import math
from typing import Any

import numpy as np

from femfatigue.analyses.crack.analysis import CrackCase, CrackResult, run
from femfatigue.fracture.laws import ROOT_METRE
from femfatigue.validation.evidence import Check, Checks, Evidence

_TOLERANCE = 0.005
_PARIS = {"C": 5.21e-13, "m": 3}


def validate() -> Evidence:
    return Evidence(
        "Crack growth",
        "Kang (2006), Fatigue Life Valuation of Steel Bridge with Welding Defects, thesis, Chosun "
        "University.",
        [_thesis_lives(), _thesis_intensities(), _reference_lives(), _spectrum()],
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


def _thesis_lives() -> Checks:
    rows = (
        ("inner", "0.5 mm of growth", 2.5, 3.77e7, 1.545e8),
        ("inner", "through the plate", 7, 1.162e8, None),
        ("extended", "0.5 mm of growth", 4.5, 1.167e7, 6.422e7),
        ("extended", "through the plate", 14, 6.563e7, None),
        ("extended, free to bend", "0.5 mm of growth", 4.5, 4.588e6, None),
    )
    return Checks(
        "The thesis's example: cycles",
        "A 14 mm plate under 8.6479 MPa, with the JSSC design constants and no threshold. The references "
        "were integrated apart from this program. The thesis prints its two lives (141 and 59 years) for "
        "0.5 mm of growth, but its own formulas give a quarter and a fifth of them. They resemble the "
        "lives through the whole plate: the inner crack's is 33 % above that, and the extended crack's 2 % "
        "below.",
        [
            Check(f"{name}, {extent}", _thesis(name, final).growth.life, reference, _TOLERANCE, printed)
            for name, extent, final, reference, printed in rows
        ],
    )


def _thesis_intensities() -> Checks:
    return Checks(
        "The thesis's example: initial ΔK in MPa√m",
        "Each is under the law's threshold of 2.0, so by the stated law neither crack grows at this "
        "equivalent range. The larger ranges behind it may: the threshold belongs to each range, not to "
        "their mean.",
        [
            Check(name, _thesis(name, 5).initial.delta_k / ROOT_METRE, reference, 0.005, absolute=True)
            for name, reference in (("inner", 0.72), ("extended", 1.14), ("extended, free to bend", 1.56))
        ],
        digits=3,
    )


def _reference_lives() -> Checks:
    wide = _grown({"shape": "centre", "depth": 0.5, "final_depth": 20}, {"width": 1e9}, _PARIS, membrane=100)
    edge = _grown({"shape": "edge", "depth": 1, "final_depth": 10}, {"width": 20}, _PARIS, membrane=100)
    ellipse = {"shape": "surface", "depth": 1, "half_length": 5, "final_depth": 16}
    surface = _grown(ellipse, {"thickness": 20, "width": 400}, _PARIS, membrane=100)
    return Checks(
        "Lives at 100 MPa, with C = 5.21e-13 and m = 3",
        "The first is a closed form. The others were integrated apart from this program.",
        [
            Check("F = 1, from 0.5 to 20 mm", wide.growth.life, 820_797, _TOLERANCE),
            Check("edge crack, from 1 to 10 of 20 mm", edge.growth.life, 227_642, _TOLERANCE),
            Check(
                "surface crack, a = 1 and c = 5 to a = 16 of 20 mm", surface.growth.life, 713_331, _TOLERANCE
            ),
            Check("its final c in mm", surface.final.half_length or 0, 20.70, _TOLERANCE),
        ],
        digits=6,
    )


def _spectrum() -> Checks:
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
    return Checks(
        "A spectrum with ranges under the threshold",
        "Five shuffled levels, summed cycle by cycle. Three start under the threshold, and one stays there.",
        [Check("life in cycles", ours, cycles, _TOLERANCE)],
        digits=6,
    )
