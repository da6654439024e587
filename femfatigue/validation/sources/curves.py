"""S-N curves, damage and fitting against the codes' printed figures, closed forms and SciPy."""

import math

import numpy as np
from scipy import stats

from femfatigue.fatigue.catalogue import find_curve
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.damage import largest_factor, miner_damage
from femfatigue.fatigue.fitting import fit_curve
from femfatigue.fatigue.weibull import weibull_cycles
from femfatigue.validation.evidence import Check, Checks, Evidence

# DNV-RP-C203, tables 5-2 and 5-3: the allowable largest range (MPa) in 1e8 cycles, by Weibull shape.
_SHAPES = (0.5, 0.8, 1.0, 1.2)
_ALLOWABLE = {
    "dnv-2016:B1": (1449.3, 704.7, 512.9, 403.6),
    "dnv-2016:D": (949.9, 390.7, 271.5, 208.1),
    "dnv-2016:F3": (591.1, 243.2, 169.0, 129.4),
    "dnv-2016-protected:D": (747.8, 334.2, 242.4, 191.9),
    "dnv-2016-protected:F": (589.8, 263.6, 191.1, 151.3),
}
_BS_DESIGN_CONSTANTS = {
    "B": 1.01e15, "C": 4.23e13, "D": 1.52e12, "E": 1.04e12,
    "F": 6.3e11, "F2": 4.3e11, "G": 2.5e11, "W": 1.6e11,
}  # fmt: skip


def validate() -> Evidence:
    return Evidence(
        "S-N curves, damage and fitting",
        "EN 1993-1-9, BS 5400-10, BS 7608 and DNV-RP-C203, as secondary sources give their figures; SciPy.",
        [_eurocode(), _eurocode_2025(), _british(), _knees(), _weibull(), _fitting()],
    )


def _eurocode() -> Checks:
    curve, knee = find_curve("en1993:100"), 100 * (2e6 / 5e6) ** (1 / 3)
    checks = [
        Check(
            "Damage of 2e6 cycles of 100 MPa", miner_damage(CycleSet.from_ranges(100, 2e6), curve), 1, 1e-12
        ),
        Check("Knee (MPa)", curve.variable.knees[0][1], knee, 1e-9),
        Check("Cut-off (MPa)", curve.variable.limit, knee * (5e6 / 1e8) ** (1 / 5), 1e-9),
        Check(
            "Life at 60 MPa in a spectrum", float(curve.life(60, variable=True)), 5e6 * (knee / 60) ** 5, 1e-9
        ),
    ]
    return Checks(
        "EN 1993-1-9, category 100",
        "The references are the code's equations.",
        checks,
        digits=5,
        basis="published",
    )


def _eurocode_2025() -> Checks:
    def life(name: str, size: float) -> float:
        return float(find_curve(name).life(size, variable=True))

    shear_limit = find_curve("en1993-2025-shear:100").variable.limit
    checks = [
        Check("Category 56 at 30 MPa, 2005 edition", life("en1993:56", 30), 2.46e7, 0.003),
        Check("Category 56 at 30 MPa, 2025 edition", life("en1993-2025:56", 30), 1.55e7, 0.003),
        Check("Cut-off of shear category 100 (MPa)", shear_limit, 45.7305, 1e-5),
    ]
    note = "Lives in a spectrum, worked apart from the code's equations. The cut-off is that of Blueprints."
    return Checks("EN 1993-1-9:2025", note, checks, basis="worked")


def _knees() -> Checks:
    checks = []
    for label, limit, second_constant in (("C", 78.2, 1.47e16), ("D", 53.4, 1.48e15)):
        curve = find_curve(f"bs7608:{label}")
        ours = 10 ** curve.variable.lines[1].log_constant
        checks += [
            Check(f"BS 7608 {label}, fatigue limit (MPa)", curve.constant.limit, limit, 0.002),
            Check(f"BS 7608 {label}, constant of slope 5", ours, second_constant, 0.005),
        ]
    checks += [
        Check(f"{name}, cycles at the knee", find_curve(name).variable.knees[0][0], printed, 0.02)
        for name, printed in (("dnv-2016:T", 1e7), ("dnv-2016-protected:T", 1.8e6))
    ]
    note = "Figures that follow from our constants, against those that secondary sources give."
    return Checks("BS 7608:2014 and DNV's T curves", note, checks, digits=3, basis="published")


def _british() -> Checks:
    checks = [
        Check(f"K2, class {label}", 10 ** find_curve(f"bs5400:{label}").log_constant, printed, 0.02)
        for label, printed in _BS_DESIGN_CONSTANTS.items()
    ]
    note = "Ours follow from K0 and the standard deviation. The printed constants have two or three figures."
    return Checks("BS 5400-10 design constants", note, checks, digits=3, basis="published")


def _allowable_range(name: str, shape: float) -> float:
    cycles, curve = weibull_cycles(shape, 100, 1e8), find_curve(name)
    return 100 * largest_factor(lambda factor: miner_damage(cycles.scaled(factor), curve), 1)


def _weibull() -> Checks:
    checks = [
        Check(f"{name}, shape {shape:g}", _allowable_range(name, shape), printed, 0.003)
        for name, row in _ALLOWABLE.items()
        for shape, printed in zip(_SHAPES, row, strict=True)
    ]
    note = (
        "The largest range (MPa) in 1e8 Weibull cycles that gives a damage of 1, against DNV's design charts."
    )
    return Checks("DNV-RP-C203 allowable extreme ranges", note, checks, basis="published")


def _fitting() -> Checks:
    ranges = np.repeat([200.0, 150, 110, 80], 6)
    logs = (
        math.log10(2e12) - 3 * np.log10(ranges) + 0.2 * np.random.default_rng(1).standard_normal(len(ranges))
    )
    free, line = fit_curve(ranges, 10**logs), stats.linregress(np.log10(ranges), logs)
    level, stop = logs + 3 * np.log10(ranges / 100), 6.4
    censored = fit_curve(np.full(len(level), 100.0), 10 ** np.minimum(level, stop), level > stop, slope=3)
    mean, spread = stats.norm.fit(stats.CensoredData.right_censored(np.minimum(level, stop), level > stop))
    likeliest = censored.deviation * math.sqrt(1 - 1 / censored.failures)
    checks = [
        Check("Slope, no run-outs", free.slope, -line.slope, 1e-9),
        Check("log K, no run-outs", free.log_constant, line.intercept, 1e-9),
        Check(f"Mean log life, {censored.run_outs} run-outs", censored.log_constant - 6, mean, 1e-4),
        Check("Likeliest deviation, the same", likeliest, spread, 1e-3),
    ]
    note = (
        "24 seeded synthetic tests, against SciPy's regression and its fit of a censored normal sample. "
        "SciPy computes them in each run."
    )
    return Checks("Fitting", note, checks, digits=5, basis="solver")
