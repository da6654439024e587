"""Damage under stages of load whose order matters: Miner's rule beside the two rules of Oh (1986).

A stage is (level, cycles). `life` gives the cycles to failure at one level, and may be any function, such as
`SNCurve.life` with stress ranges for levels. A curve, or its name, stands for its lives in a spectrum.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np

from femfatigue.errors import InputError, refuse_masked
from femfatigue.fatigue.catalogue import as_curve
from femfatigue.fatigue.curves import SNCurve
from femfatigue.io.result_tables import Tabulated
from femfatigue.units import magnitudes

Stages: TypeAlias = Iterable[tuple[float, float]]
Life: TypeAlias = Callable[[float], Any] | SNCurve | str

INFLECTION = 0.7
# With D(1) = 1 and the inflection fixed, b = −3·0.7·a, c = 1 + _C_PER_A·a and tan θ = 1 − _FLATTENING·a.
_C_PER_A = 3 * INFLECTION - 1
_FLATTENING = 3 * INFLECTION**2 - _C_PER_A
STEEPEST_ANGLE = math.degrees(math.atan(1 + _FLATTENING / _C_PER_A))
"""Above this θ, in degrees, c is negative and the damage curve starts by falling."""

_LARGEST_EXPONENT = 200.0
_ROUNDING = 1e-12


@dataclass(frozen=True)
class DamageCurve:
    """D = a·x³ + b·x² + c·x against the cycle ratio x = n / N. The default is Miner's straight line."""

    a: float = 0.0
    b: float = 0.0
    c: float = 1.0

    @classmethod
    def at_angle(cls, angle: float) -> Self:
        """The cubic with D(1) = 1 and an inflection of slope tan(`angle`, in degrees) at x = 0.7."""
        if not 0 <= angle <= STEEPEST_ANGLE:
            raise InputError(
                f"a damage curve rises throughout only for θ from 0 to {STEEPEST_ANGLE:.2f}°, "
                f"not {angle:.4g}°."
            )
        a = (1 - math.tan(math.radians(angle))) / _FLATTENING
        return cls(a, -3 * INFLECTION * a, 1 + _C_PER_A * a)

    def damage(self, ratio: Any) -> Any:
        return ((self.a * ratio + self.b) * ratio + self.c) * ratio

    def ratio(self, damage: float) -> float:
        """The x at which the curve reaches `damage`."""
        if self.a == 0 or not 0 < damage < self.damage(1.0):
            return min(damage, 1.0)
        return _root(lambda ratio: self.damage(ratio) - damage, 0.0, 1.0)


@dataclass(frozen=True)
class StageDamage:
    """`cycles` were carried at `level`, where the rule counts on a `life`.

    They took the cycle ratio from `start_ratio` to `end_ratio`, and the damage up to `damage`.
    """

    level: float
    cycles: float
    life: float
    start_ratio: float
    end_ratio: float
    damage: float


@dataclass(frozen=True)
class StagedDamage(Tabulated):
    """The path to failure, whose last stage is the one in which damage reaches 1.

    `remaining` is the cycles left at the final level. It is 0 after a failure in `failed_stage` (from 1).
    `miner_sum` is Σ n / N at failure, on the S-N curve.
    """

    _main_table = "stages"
    _headline = ("remaining", "failed_stage", "miner_sum")

    stages: tuple[StageDamage, ...]
    remaining: float
    failed_stage: int | None
    miner_sum: float


def miner_rule(stages: Stages, final_level: float, life: Life) -> StagedDamage:
    """The life that is left after stages of load, by Miner's rule D = Σ n / N, in which order plays no part.

    Parameters
    ----------
    stages : list or array
        (level, cycles) of each stage so far, in order. A level is a range in MPa, or whatever `life` takes.
    final_level : float
        The level of the last stage, which lasts until failure.
    life : callable or SNCurve or str
        Gives the cycles to failure at one level. A curve, or its name, gives its lives in a spectrum.

    Returns
    -------
    StagedDamage
        The `remaining` cycles at the final level, the `miner_sum` at failure, and the `stages`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> round(ff.miner_rule([(180, 125_000)], 90, "iiw:90").remaining)
    1000000
    """
    return _follow(_checked(stages, final_level), life, life, lambda _: DamageCurve())


def nonlinear_rule(
    stages: Stages, final_level: float, life: Life, angle: Callable[[float], float]
) -> StagedDamage:
    """The life that is left after stages of load, by the nonlinear rule of Oh (1986).

    At each level, D = a·x³ + b·x² + c·x with x = n / N, D(1) = 1 and an inflection of slope tan θ at
    x = 0.7. D carries over when the level changes.

    Parameters
    ----------
    stages : list or array
        (level, cycles) of each stage so far, in order. A level is a range in MPa, or whatever `life` takes.
    final_level : float
        The level of the last stage, which lasts until failure.
    life : callable or SNCurve or str
        Gives the cycles to failure at one level. A curve, or its name, gives its lives in a spectrum.
    angle : callable
        Gives a level's θ, in degrees. 45 is Miner's rule.

    Returns
    -------
    StagedDamage
        The `remaining` cycles at the final level, the `miner_sum` at failure, and the `stages`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> round(ff.nonlinear_rule([(180, 125_000)], 90, "iiw:90", lambda level: 45).remaining)
    1000000
    """
    return _follow(
        _checked(stages, final_level), life, life, lambda level: DamageCurve.at_angle(angle(level))
    )


def equivalent_rule(stages: Stages, final_level: float, life: Life, exponent: float) -> StagedDamage:
    """The life that is left after stages of load, by the equivalent-damage rule of Oh (1986).

    n cycles at the level S count as n·(S / S1)^p at S1, the first level that has cycles.

    Parameters
    ----------
    stages : list or array
        (level, cycles) of each stage so far, in order. A level is a range in MPa, or whatever `life` takes.
    final_level : float
        The level of the last stage, which lasts until failure.
    life : callable or SNCurve or str
        Gives the cycles to failure at one level. A curve, or its name, gives its lives in a spectrum.
    exponent : float
        p. On a curve of one slope m, p = m is Miner's rule.

    Returns
    -------
    StagedDamage
        The `remaining` cycles at the final level, the `miner_sum` at failure, and the `stages`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> round(ff.equivalent_rule([(180, 125_000)], 90, "iiw:90", exponent=4).remaining)
    2000000
    """
    if not 0 < exponent <= _LARGEST_EXPONENT:
        raise InputError(f"the exponent p lies between 0 and {_LARGEST_EXPONENT:g}, not {exponent:g}.")
    path = _checked(stages, final_level)
    first, first_life = _first_level(path, life)

    def counted_life(level: float) -> float:
        with np.errstate(over="ignore"):
            return float(first_life * np.float64(first / level) ** exponent)

    return _follow(path, life, counted_life, lambda _: DamageCurve())


def fit_exponent(stages: Stages, final_level: float, final_cycles: float, life: Life) -> float:
    """The p at which `equivalent_rule` leaves the `final_cycles` that a test lasted.

    With levels on both sides of the first there can be two; the one nearer to Miner's rule is taken.

    Parameters
    ----------
    stages : list or array
        (level, cycles) of each stage so far, in order. A level is a range in MPa, or whatever `life` takes.
    final_level : float
        The level of the last stage, which lasts until failure.
    final_cycles : float
        The cycles that the test lasted at that level.
    life : callable or SNCurve or str
        Gives the cycles to failure at one level. A curve, or its name, gives its lives in a spectrum.

    Returns
    -------
    float
        The exponent p.

    Examples
    --------
    >>> import femfatigue as ff
    >>> round(ff.fit_exponent([(180, 125_000)], 90, 2e6, "iiw:90"), 6)
    4.0
    """
    *given, _ = _checked([*_rows(stages), (final_level, final_cycles)], final_level)
    path = [stage for stage in given if stage[1]]
    if len({level for level, _ in path}) < 2:
        raise InputError("a test at one level says nothing of p.")
    first, first_life = _first_level(path, life)
    levels, cycles = np.transpose(path)

    def excess(exponent: float) -> float:
        with np.errstate(over="ignore"):
            return float(cycles @ (levels / first) ** exponent / first_life - 1)

    grid = np.linspace(0, _LARGEST_EXPONENT, 801).tolist()
    changes = np.flatnonzero(np.diff([excess(exponent) > 0 for exponent in grid]))
    if not len(changes):
        raise InputError(
            f"no p from 0 to {_LARGEST_EXPONENT:g} gives the life of this test on this S-N line."
        )
    other = next(level for level, _ in reversed(path) if level != first)
    as_miner = math.log(first_life / _life_at(other, life)) / math.log(other / first)
    roots = [_root(excess, grid[change], grid[change + 1]) for change in changes]
    return min(roots, key=lambda root: abs(root - as_miner))


def _checked(stages: Stages, final_level: float) -> list[tuple[float, float]]:
    """The stages, and then the final level without end."""
    listed = [*_rows(stages), (final_level, 0)]
    refuse_masked("the stages", *listed)
    path = [(float(magnitudes("stages", level, "MPa")), float(cycles)) for level, cycles in listed]
    if not all(0 < level < math.inf and 0 <= cycles < math.inf for level, cycles in path):
        raise InputError("each stage is (level, cycles), with a level above 0 and cycles of 0 or more.")
    return [*path[:-1], (path[-1][0], math.inf)]


def _rows(stages: Any) -> Any:
    """A data frame goes through its columns when it is iterated."""
    return stages.to_numpy() if hasattr(stages, "to_numpy") else stages


def _life_at(level: float, life: Life) -> float:
    cycles = float(life(level) if callable(life) else as_curve(life).life(level, variable=True))
    if not cycles > 0:
        raise InputError(f"the life at the level {level:g} must be above 0, not {cycles:g}.")
    return cycles


def _first_level(path: list[tuple[float, float]], life: Life) -> tuple[float, float]:
    level = next(level for level, cycles in path if cycles)
    if math.isinf(cycles := _life_at(level, life)):
        raise InputError(
            f"the equivalent-damage rule needs a finite life at the first level, {level:g}. "
            "Leave out first stages that do no damage."
        )
    return level, cycles


def _follow(
    path: list[tuple[float, float]], life: Life, counted_life: Life, curve_at: Callable[[float], DamageCurve]
) -> StagedDamage:
    damage, followed = 0.0, list[StageDamage]()
    for level, cycles in path:
        curve, endurance = curve_at(level), _life_at(level, counted_life)
        start = curve.ratio(damage)
        left = (1 - start) * endurance
        if cycles >= left * (1 - _ROUNDING):
            followed.append(StageDamage(level, left, endurance, start, 1.0, 1.0))
            break
        end = start + cycles / endurance
        damage = curve.damage(end)
        followed.append(StageDamage(level, cycles, endurance, start, end, damage))
    lives = [_life_at(stage.level, life) for stage in followed]
    miner_sum = math.fsum(s.cycles / n for s, n in zip(followed, lives, strict=True) if math.isfinite(n))
    if len(followed) < len(path):
        return StagedDamage(tuple(followed), 0.0, len(followed), miner_sum)
    return StagedDamage(tuple(followed), followed[-1].cycles, None, miner_sum)


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import brentq

    # A flat inflection is a triple root, which takes more steps than SciPy's default allows.
    return float(brentq(function, low, high, xtol=1e-18, maxiter=500))
