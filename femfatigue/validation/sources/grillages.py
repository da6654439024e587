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

# Beams each way and support: Pc·L/Mp by the formula, at the worst position, and at the innermost crossing.
_GRIDS = {
    (1, 1, "simple"): (7.464, 7.4641, 8),
    (1, 5, "simple"): (13.292, 11.6569, 16),
    (3, 3, "simple"): (14.928, 15.7460, 16),
    (3, 2, "simple"): (12.148, 13.3333, 15),
    (4, 4, "simple"): (18.665, 20.0000, 20.8333),
    (3, 5, "simple"): (18.000, 19.7980, 20),
    (5, 11, "simple"): (31.416, 34.9706, 36),
    (3, 3, "fixed"): (None, 29.8564, 32),
}


def validate() -> Evidence:
    return Evidence("Plastic collapse of grillages", CITATION, [*_grids(), _beams()])


def _solved(load: dict[str, Any], **grid: Any) -> GrillageResult:
    return run(
        GrillageCase.from_table({"grillage": {"length": _SIDE, "width": _SIDE, **grid}, "loads": [load]})
    )


def _grids() -> list[Checks]:
    worst, crossing, formula = [], [], []
    for (m, n, supports), (by_formula, at_worst, at_crossing) in _GRIDS.items():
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
        if by_formula and moving.closed_form:
            formula.append(Check(name, moving.closed_form.load_factor, by_formula, _TOLERANCE))
    exact = "The references are from the static theorem, solved apart from this program."
    return [
        Checks(
            "A point load at its worst position: Pc·L/Mp", f"Square grids of equal beams. {exact}", worst, 6
        ),
        Checks("A point load on the innermost crossing: Pc·L/Mp", exact, crossing, 6),
        Checks(
            "The paper's formulas: Pc·L/Mp",
            "They are mostly 3 to 12 % under the exact values, since their mechanisms are not compatible at "
            "every crossing. For 1 × 5 they are 14 % over, since one end span collapses on its own.",
            formula,
            5,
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
    )
