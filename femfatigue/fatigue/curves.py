"""The S-N curve: straight lines in log-log axes, with a form for constant and one for variable amplitude."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.arrays import Floats
from femfatigue.drawable import Drawable
from femfatigue.errors import InputError, refuse_masked
from femfatigue.units import magnitudes

REFERENCE_CYCLES = 2e6
LOW_CYCLE_LIFE = 1e4
"""Shorter lives are governed by plastic strain, which no S-N curve here describes."""

StressKind: TypeAlias = Literal["nominal", "hot-spot", "notch", "shear"]
Status: TypeAlias = Literal["seen", "recalled", "given"]


@dataclass(frozen=True)
class Line:
    """N = cycles · (strength / S)^slope, with the ranges S and `strength` in MPa."""

    slope: float
    strength: float
    cycles: float = REFERENCE_CYCLES

    @property
    def log_constant(self) -> float:
        """log10 K in N·S^m = K."""
        return math.log10(self.cycles) + self.slope * math.log10(self.strength)

    def range_at(self, cycles: Any) -> Any:
        return self.strength * (self.cycles / cycles) ** (1 / self.slope)

    def life_at(self, ranges: Any) -> Any:
        return self.cycles * (self.strength / ranges) ** self.slope


@dataclass(frozen=True)
class Form:
    """Lines from the highest ranges down, meeting at the knees. Ranges under `limit` (MPa) do no damage."""

    lines: tuple[Line, ...]
    limit: float = 0.0

    @classmethod
    def through(cls, first: Line, slopes: Sequence[float] = (), knees: Sequence[float] = ()) -> Self:
        """Follow `first`, and turn to each of `slopes` at the matching one of `knees` (cycles)."""
        lines = [first]
        for slope, knee in zip(slopes, knees, strict=True):
            if not math.isclose(slope, lines[-1].slope, rel_tol=1e-6):
                lines.append(Line(slope, lines[-1].range_at(knee), knee))
        return cls(tuple(lines))

    @property
    def knees(self) -> list[tuple[float, float]]:
        """The (cycles, range) at which each line meets the next."""
        ranges = [
            10 ** ((lower.log_constant - upper.log_constant) / (lower.slope - upper.slope))
            for upper, lower in pairwise(self.lines)
        ]
        return [(line.life_at(at), at) for line, at in zip(self.lines, ranges, strict=False)]

    def life(self, ranges: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            lives = self.lines[0].life_at(ranges)
            for line, (_, knee) in zip(self.lines[1:], self.knees, strict=True):
                lives = np.where(ranges < knee, line.life_at(ranges), lives)
        # The margin keeps a range that is on the limit, but for rounding, on the damaging side.
        return np.where(ranges < self.limit * (1 - 1e-12), np.inf, lives)

    def strength(self, cycles: Floats) -> Floats:
        with np.errstate(divide="ignore", over="ignore"):
            ranges = self.lines[0].range_at(cycles)
            for line, (knee, _) in zip(self.lines[1:], self.knees, strict=True):
                ranges = np.where(cycles > knee, line.range_at(cycles), ranges)
        return np.asarray(np.maximum(ranges, self.limit))

    def ending_at(self, cycles: float) -> Self:
        """The same lines, level beyond `cycles`."""
        return replace(self, limit=float(self.strength(np.asarray(cycles, dtype=float))))

    def scaled(self, factor: float) -> Self:
        lines = tuple(replace(line, strength=line.strength * factor) for line in self.lines)
        return type(self)(lines, self.limit * factor)


@dataclass(frozen=True)
class ThicknessRule:
    """Strength × (reference / t)^exponent above the `reference` thickness (mm). `note` gives its scope."""

    exponent: float
    reference: float = 25.0
    note: str = ""

    def factor(self, thickness: float) -> float:
        return float((self.reference / max(thickness, self.reference)) ** self.exponent)


@dataclass(frozen=True, kw_only=True)
class SNCurve(Drawable):
    """An S-N curve: life against stress range in MPa, as lines N = K / S^m.

    Get one from `find_curve` or `SNCurve.from_strength`. `life` is for one constant range. For a spectrum,
    use `miner_damage`.

    Parameters
    ----------
    name : str
        What results call it.
    constant, variable : Form
        The lines for one range that repeats, and for Miner's sum over a spectrum.
    source, note : str
        Where it is from, and what it holds for.
    status : {"seen", "recalled", "given"}
        Its constants were seen in a secondary source, are not verified, or are your own.
    stress : {"nominal", "hot-spot", "notch", "shear"}
        The stress that it is for.
    survival : float, optional
        The share of details that outlast the curve.
    deviation : float, optional
        The standard deviation of log10 life.
    thickness_rule : ThicknessRule, optional
        How its strength falls in thick plates.
    ceiling : SNCurve, optional
        No life exceeds that of this curve.
    improved_strength : float, optional
        Weld improvement raises the strength at 2e6 cycles to this at most, in MPa.
    code : str, optional
        The design code whose rules go with the curve.
    material : str
        The metal that it is for.
    free_corrosion : bool
        True for steel in seawater without protection.

    Examples
    --------
    >>> import femfatigue as ff
    >>> curve = ff.SNCurve.from_strength(90)
    >>> round(curve.life(180)), round(curve.strength(2e6))
    (250000, 90)
    """

    name: str
    constant: Form
    variable: Form
    source: str = ""
    status: Status = "given"
    note: str = ""
    stress: StressKind = "nominal"
    survival: float | None = None
    deviation: float | None = None
    thickness_rule: ThicknessRule | None = None
    ceiling: "SNCurve | None" = None
    improved_strength: float | None = None
    code: str | None = None
    material: str = "steel"
    free_corrosion: bool = False

    def __repr__(self) -> str:
        strength = f"{self.reference_strength:.4g} MPa at 2e6 cycles"
        return f"<SNCurve {self.name!r:.60}: {strength}, slope {self.slope:.4g}>"

    @classmethod
    def from_strength(
        cls,
        strength: float,
        slopes: float | Sequence[float] = 3.0,
        knees: Sequence[float] = (),
        *,
        cycles: float = REFERENCE_CYCLES,
        fatigue_limit_cycles: float | None = None,
        cut_off_cycles: float | None = None,
        name: str = "own curve",
    ) -> Self:
        """A curve of your own: N = cycles·(strength / S)^m, with a new slope m from each knee on.

        Parameters
        ----------
        strength : float
            The range of the first line at `cycles`, in MPa.
        slopes : float or list, default 3
            m of each line, from the highest ranges down.
        knees : list, optional
            The cycles at each change of slope.
        cycles : float, default 2e6
            The life at which `strength` is given.
        fatigue_limit_cycles : float, optional
            A constant range that would last longer than this does no damage.
        cut_off_cycles : float, optional
            Any range that would last longer than this does no damage, in a spectrum too.
        name : str, optional
            What results call it.

        Examples
        --------
        >>> import femfatigue as ff
        >>> ff.SNCurve.from_strength(80, slopes=[3, 5], knees=[5e6], name="ours")
        <SNCurve 'ours': 80 MPa at 2e6 cycles, slope 3>
        """
        strength, knees = magnitudes("strength", strength, "MPa"), list(knees)
        first, *later = (float(slope) for slope in np.atleast_1d(slopes))
        ends = [end for end in (fatigue_limit_cycles, cut_off_cycles) if end is not None]
        if not all(0 < value < math.inf for value in (strength, cycles, first, *later, *knees, *ends)):
            raise InputError("the strength, slopes and cycles of a curve must be greater than 0.")
        if len(knees) != len(later):
            raise InputError(
                f"{len(later) + 1} slope(s) need {len(later)} knee(s), not {len(knees)}. "
                "Give the cycles at each change of slope."
            )
        if any(before >= after for before, after in pairwise(knees)):
            raise InputError("the knees are numbers of cycles, and must rise.")
        if ends != sorted(ends):
            raise InputError("the fatigue limit cannot come at more cycles than the cut-off.")
        form = Form.through(Line(first, strength, cycles), later, knees)
        return cls(
            name=name,
            constant=form.ending_at(ends[0]) if ends else form,
            variable=form.ending_at(cut_off_cycles) if cut_off_cycles else form,
        )

    @property
    def slope(self) -> float:
        """m of the first line."""
        return self.variable.lines[0].slope

    @property
    def log_constant(self) -> float:
        """log10 K of the first line, N·S^m = K."""
        return self.variable.lines[0].log_constant

    @cached_property
    def reference_strength(self) -> float:
        """The range at 2e6 cycles, by which classes are named and ranked."""
        return float(self.strength(REFERENCE_CYCLES, variable=True))

    def form(self, *, variable: bool) -> Form:
        return self.variable if variable else self.constant

    def life(self, ranges: ArrayLike, *, variable: bool = False) -> Floats:
        """The cycles to failure under one constant range. For a spectrum, use `miner_damage`.

        Parameters
        ----------
        ranges : float or array
            In MPa. Each is taken alone.
        variable : bool, default False
            True gives the life that a range has as part of a spectrum.

        Returns
        -------
        float or array
            The lives in cycles; infinite where a range does no damage.

        Examples
        --------
        >>> import femfatigue as ff
        >>> curve = ff.find_curve("iiw:90")
        >>> f"{curve.life(40):.1e} alone, {curve.life(40, variable=True):.1e} in a spectrum"
        'inf alone, 3.9e+07 in a spectrum'
        """
        sizes = _not_negative("stress ranges", magnitudes("ranges", ranges, "MPa"))
        lives = self.form(variable=variable).life(sizes)
        if self.ceiling is not None:
            lives = np.minimum(lives, self.ceiling.form(variable=variable).life(sizes))
        return lives[()]

    def strength(self, cycles: ArrayLike, *, variable: bool = False) -> Floats:
        """The stress range that fails after a number of cycles.

        Parameters
        ----------
        cycles : float or array
            The lives.
        variable : bool, default False
            True takes the curve's form for a spectrum.

        Returns
        -------
        float or array
            The ranges in MPa.

        Examples
        --------
        >>> import femfatigue as ff
        >>> round(ff.find_curve("iiw:90").strength(250_000))
        180
        """
        lives = _not_negative("numbers of cycles", magnitudes("cycles", cycles))
        ranges = self.form(variable=variable).strength(lives)
        if self.ceiling is not None:
            ranges = np.minimum(ranges, self.ceiling.form(variable=variable).strength(lives))
        return ranges[()]

    def scaled(self, factor: float, *, ceiling: bool = True) -> Self:
        """Every strength times `factor`, the ceiling's too if `ceiling`. Knees keep their cycles."""
        return replace(
            self,
            constant=self.constant.scaled(factor),
            variable=self.variable.scaled(factor),
            ceiling=self.ceiling.scaled(factor) if self.ceiling and ceiling else self.ceiling,
        )

    def single_slope(self) -> Self:
        """The first line alone: no knee, fatigue limit, cut-off or ceiling."""
        form = Form(self.variable.lines[:1])
        return replace(self, constant=form, variable=form, ceiling=None)

    def at_survival(self, survival: float) -> Self:
        """The curve that this share of details outlasts; life is taken as log-normal."""
        if not 0 < survival < 1:
            raise InputError(f"a survival probability lies between 0 and 1, such as 0.977, not {survival:g}.")
        return self.at_deviations(_normal_quantile(survival))

    def at_deviations(self, deviations: float) -> Self:
        """The curve this many standard deviations of log life below the mean: K = K0·Δ^d, Δ = 10^−SD."""
        if self.survival is None or self.deviation is None:
            missing = "survival probability" if self.survival is None else "standard deviation of log life"
            raise InputError(
                f"{self.name} has no known {missing}, so it cannot be moved to another survival."
            )
        log_life_gain = (_normal_quantile(self.survival) - deviations) * self.deviation
        return replace(self.scaled(10 ** (log_life_gain / self.slope)), survival=normal_share(deviations))


def normal_share(deviations: float) -> float:
    """Φ, the standard normal distribution function."""
    return 0.5 * math.erfc(-deviations / math.sqrt(2))


def _normal_quantile(share: float) -> float:
    from statistics import NormalDist

    return NormalDist().inv_cdf(share)


def _not_negative(name: str, values: ArrayLike) -> Floats:
    refuse_masked(name, values)
    array = np.asarray(values, dtype=float)
    if not (array >= 0).all():
        raise InputError(f"{name} must be numbers, and cannot be negative.")
    return np.asarray(np.abs(array))  # −0.0 would turn an infinite life negative
