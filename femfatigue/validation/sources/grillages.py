"""Collapse loads of grillages against Hong and Kim's formulas, exact solutions and single beams."""

import math
from typing import Any

import numpy as np

from femfatigue.analyses.grillage.analysis import GrillageCase, GrillageResult, run
from femfatigue.validation.evidence import Check, Checks, Evidence

CITATION = (
    "Hong and Kim (2004), Formulation of General Equations for Plastic Collapse Loads of Grillages under a "
    "Lateral Point Load."
)
_SIDE, _MOMENT = 6000.0, 3e8
_FORCE = _MOMENT / _SIDE
_TOLERANCE = 1e-4

_PEER = "grillages_linprog.py"

GRIDS = {
    (1, 1, "simple"): (7.4641, 8),
    (1, 5, "simple"): (11.6569, 16),
    (3, 3, "simple"): (15.7460, 16),
    (3, 2, "simple"): (13.3333, 15),
    (4, 4, "simple"): (20.0000, 20.8333),
    (3, 5, "simple"): (19.7980, 20),
    (5, 11, "simple"): (34.9706, 36),
    (3, 3, "fixed"): (29.8564, 32),
}
"""Pc·L/Mp at the worst position and at the innermost crossing, by the beams each way and the supports."""
_PRINTED = {"3 × 3": 14.93, "3 × 2": 12.15, "4 × 4": 18.67}
_WORKED = {"1 × 1": 7.464, "1 × 5": 13.292, "3 × 5": 18.000, "5 × 11": 31.416}


def validate() -> Evidence:
    return Evidence("Plastic collapse of grillages", CITATION, [*_grids(), _beams()])


def _solved(load: dict[str, Any], **grid: Any) -> GrillageResult:
    return run(
        GrillageCase.from_table({"grillage": {"length": _SIDE, "width": _SIDE, **grid}, "loads": [load]})
    )


def _grids() -> list[Checks]:
    worst, crossing, formula = [], [], []
    for (m, n, supports), (at_worst, at_crossing) in GRIDS.items():
        name = f"{m} × {n}{', fixed' * (supports == 'fixed')}"
        grid = {
            "supports": supports,
            "longitudinal": {"count": m, "plastic_moment": _MOMENT},
            "transverse": {"count": n, "plastic_moment": _MOMENT},
        }
        innermost = [_SIDE * ((count + 1) // 2) / (count + 1) for count in (n, m)]
        moving, placed = (_solved({"force": _FORCE, "position": at}, **grid) for at in ("worst", innermost))
        worst.append(Check(name, moving.collapse.load_factor, at_worst, _TOLERANCE))
        crossing.append(Check(name, placed.collapse.load_factor, at_crossing, _TOLERANCE))
        if moving.closed_form:
            formula.append(Check(name, moving.closed_form.load_factor, at_worst, 0.01))
    by_formula = {check.quantity: check.ours for check in formula}
    exact = "Square grids of equal beams. The references are from the static theorem."
    return [
        Checks("A point load at its worst position: Pc·L/Mp", exact, worst, 6, basis="solver", peer=_PEER),
        Checks(
            "A point load on the innermost crossing: Pc·L/Mp", exact, crossing, 6, basis="solver", peer=_PEER
        ),
        Checks(
            "The paper's formulas against its printed values: Pc·L/Mp",
            "It prints two decimals.",
            [Check(name, by_formula[name], value, 0.005, absolute=True) for name, value in _PRINTED.items()],
            5,
            basis="published",
        ),
        Checks(
            "The paper's formulas on other grids: Pc·L/Mp",
            "These test our copy of the formulas.",
            [Check(name, by_formula[name], value, _TOLERANCE) for name, value in _WORKED.items()],
            5,
            basis="worked",
        ),
        Checks(
            "The paper's formulas against the exact loads: Pc·L/Mp",
            "Ours is the formula here, and the reference is the exact load at the worst position.",
            formula,
            5,
            basis="solver",
            peer=_PEER,
            miss="grillage_formulas",
        ),
    ]


def _beams() -> Checks:
    def beam(load: dict[str, Any], left: str, right: str, **grid: Any) -> GrillageResult:
        beams = {"count": 1, "plastic_moment": _MOMENT, "second_moment": 1e8}
        return _solved(load, supports={"left": left, "right": right}, longitudinal=beams, **grid)

    point = {"force": _FORCE, "position": "worst"}
    line = {"line_load": _FORCE / _SIDE, "start": [0, _SIDE / 2], "end": [_SIDE, _SIDE / 2]}
    fixed, propped = beam(point, "fixed", "fixed"), beam(line, "fixed", "simple")
    two_spans = beam(point, "simple", "simple", length=2 * _SIDE, pillars=[[_SIDE, _SIDE / 2]])
    assert fixed.shakedown
    assert two_spans.shakedown
    assert propped.hinge_path
    # Hinges over the support and at ξ, each under the position that is worst for it.
    xi = np.linspace(0.3, 0.5, 20_001)
    creeping = float(((1 + xi) / (xi * (1 - xi) - xi**2 * (1 - xi**2) / 4 + xi / (6 * math.sqrt(3)))).min())
    rows = [
        ("Simple ends, point load", beam(point, "simple", "simple").collapse.load_factor, 4, 1e-6),
        ("Fixed ends, point load", fixed.collapse.load_factor, 8, 1e-6),
        ("Fixed ends, line load", beam(line, "fixed", "fixed").collapse.load_factor, 16, 1e-6),
        ("Propped cantilever, line load", propped.collapse.load_factor, 6 + 4 * math.sqrt(2), 1e-6),
        ("The same, hinge by hinge", propped.hinge_path[-1].load_factor, 6 + 4 * math.sqrt(2), 1e-6),
        ("Fixed ends, shakedown", fixed.shakedown.load_factor, 2 / (4 / 27 + 1 / 8), 5e-4),
        ("Two equal spans, shakedown", two_spans.shakedown.load_factor, creeping, 5e-4),
    ]
    return Checks(
        "Single beams: total load × span / Mp",
        "Closed forms. Shakedown is under a point load that moves to and fro, at 64 positions in each span.",
        [Check(*row) for row in rows],
        6,
        basis="published",
    )
