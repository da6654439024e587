"""The keys of `analysis = "concrete"`, and its file of staged tests."""

import re
from collections.abc import Iterator
from pathlib import Path
from statistics import linear_regression
from typing import Annotated, Self, TypeAlias

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from femfatigue.analyses.base import Case
from femfatigue.analyses.concrete.strength import AngleLine, LifeLine, valid_levels
from femfatigue.errors import InputError
from femfatigue.fatigue.staged import DamageCurve
from femfatigue.notes import Note
from femfatigue.schema import ONE_OR_LIST, Angle, DataFile, Inputs, Number

_MOST_STAGES = 10_000


def _rising_range() -> str:
    low, high = valid_levels()
    return f"{np.ceil(low * 1000) / 1000:g} to {np.floor(high * 1000) / 1000:g}"


def _check_level(level: float) -> float:
    if not 0.01 <= level < 1:
        raise InputError(
            f"a level is the greatest stress over the static strength, such as 0.75, not {level:g}. The "
            f"damage curves cover {_rising_range()}; with your own theta, 0.01 to under 1."
        )
    return level


def _pair(form: str) -> BeforeValidator:
    def check(value: object) -> object:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise InputError(f"write a list of pairs such as [{form}]; {value!r:.60} is not a pair.")
        return value

    return BeforeValidator(check)


_Level: TypeAlias = Annotated[Number, AfterValidator(_check_level)]
_Cycles: TypeAlias = Annotated[Number, Field(ge=0, le=1e30)]
_Life: TypeAlias = Annotated[Number, Field(ge=1, le=1e30)]
_Stage: TypeAlias = Annotated[tuple[_Level, _Cycles], _pair("[0.75, 4750]")]
_LifePoint: TypeAlias = Annotated[tuple[_Level, _Life], _pair("[0.85, 1699], [0.65, 332040]")]
_AnglePoint: TypeAlias = Annotated[tuple[_Level, Angle], _pair("[0.675, 47.7], [0.75, 35.8]")]


class ConcreteCurve(Inputs):
    """An S-N line of your own, log10 N = intercept − slope·S."""

    intercept: Number | None = Field(None, gt=0, le=200, description="log10 N at S = 0.")
    slope: Number | None = Field(None, gt=0, le=200, description="The fall in log10 N from S = 0 to S = 1.")
    points: tuple[_LifePoint, ...] | None = Field(
        None, description="Instead: [level, life] pairs, through which the line is fitted by least squares."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [value is not None for value in (self.intercept, self.slope, self.points)]
        if given not in ([True, True, False], [False, False, True]):
            raise InputError("give both intercept and slope, or else points.")
        if self.points is not None and len({level for level, _ in self.points}) < 2:
            raise InputError("points need lives at two or more different levels.")
        line = self.build()
        if not (0 < line.slope <= 200 and line.intercept <= 200):
            raise InputError(
                f"the points give log10 N = {line.intercept:.4g} − {line.slope:.4g}·S. Life must fall as the "
                "level rises, with both constants at most 200."
            )
        return self

    def build(self) -> LifeLine:
        if self.intercept and self.slope:
            return LifeLine(self.intercept, self.slope)
        levels, lives = np.transpose(self.points or ())
        fitted = linear_regression(levels.tolist(), np.log10(lives).tolist())
        return LifeLine(fitted.intercept, -fitted.slope)


class StagedTest(Inputs):
    """Specimens that carried the same stages, and were then taken to failure at one level."""

    stages: tuple[_Stage, ...] = Field(description="[level, cycles] of each stage, in order.")
    final_level: _Level = Field(description="The level at which they failed.")
    final_cycles: Annotated[tuple[_Cycles, ...], ONE_OR_LIST] = Field(
        min_length=1, description="The cycles that each specimen lasted at the final level."
    )


class ConcreteCase(Case):
    """Damage and remaining life of concrete after stages of load, by three rules."""

    analysis: str = Field("concrete", description="The kind of analysis.")
    stages: tuple[_Stage, ...] = Field(
        max_length=_MOST_STAGES,
        description="[level, cycles] in order. A level is the greatest stress over the static strength.",
    )
    final_level: _Level = Field(description="The level at which the remaining life is wanted.")
    target_life: _Life | None = Field(
        None, description="The cycles at the final level that every rule must leave."
    )
    curve: ConcreteCurve | None = Field(None, description="Your own S-N line. By default Oh's, for flexure.")
    theta: Angle | Annotated[tuple[_AnglePoint, ...], Field(min_length=1)] | None = Field(
        None,
        description="The slope of the damage curves at their inflection: [level, θ] pairs, joined by "
        "straight lines, or one θ for all levels. By default Oh's.",
    )
    exponent: Number | None = Field(
        None, gt=0, le=200, description="p of the equivalent-damage rule. By default Oh's 18.21."
    )
    tests: DataFile | Annotated[tuple[StagedTest, ...], Field(min_length=1)] | None = Field(
        None,
        description="Staged tests to fit p to: tables, or a file with the columns stages, final_level and "
        "final_cycles.",
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.exponent and self.tests:
            raise InputError("give exponent, or tests to fit it to, not both.")
        if isinstance(self.theta, tuple) and len(dict(self.theta)) < len(self.theta):
            raise InputError("theta: a level is given twice; keep one.")
        angles = self.angle_line
        for key, level in self._keyed_levels():
            try:
                DamageCurve.at_angle(angles.angle(level))
            except InputError as error:
                if self.theta is not None:
                    raise InputError(f"theta: at the level {level:g} of {key}, {error}") from None
                raise InputError(
                    f"{key}: the level {level:g} is outside the range of the damage curves, "
                    f"{_rising_range()}. For other levels give your own theta."
                ) from None
        return self

    def _keyed_levels(self) -> Iterator[tuple[str, float]]:
        yield from ((f"stages[{place}]", level) for place, (level, _) in enumerate(self.stages, start=1))
        yield "final_level", self.final_level

    @property
    def levels(self) -> list[float]:
        """Each level once, rising."""
        return sorted({level for _, level in self._keyed_levels()})

    @property
    def angle_line(self) -> AngleLine:
        if self.theta is None:
            return AngleLine()
        return AngleLine(tuple(sorted(self.theta)) if isinstance(self.theta, tuple) else ((0, self.theta),))


def read_staged_tests(path: Path) -> tuple[list[StagedTest], tuple[Note, ...]]:
    """A specimen for each row, and the reader's notes. Stages are written `0.65:33204 0.75:2375`."""
    from femfatigue.io.tables.table import read_table

    table, columns = read_table(path), []
    for name in ("stages", "final_level", "final_cycles"):
        if (column := table.find(name)) is None:
            raise InputError(
                f"{path}: there is no column {name}. Staged tests need stages (such as 0.65:33204 "
                "0.75:2375), final_level and final_cycles."
            )
        columns.append(column)
    tests = []
    cells = zip(table.texts(columns[0]), table.numbers(columns[1]), table.numbers(columns[2]), strict=True)
    for row, (text, level, cycles) in enumerate(cells):
        pairs = [word.split(":") for word in re.sub(r"\s*:\s*", ":", text).replace(";", " ").split()]
        if not pairs or any(len(pair) != 2 for pair in pairs):
            raise InputError(
                f"{table.place(row, columns[0])}: write level:cycles for each stage, such as 0.65:33204 "
                f"0.75:2375, not {text!r:.60}."
            )
        # A level is under 1, so a comma in it can only be a decimal mark.
        stages = [(stage_level.replace(",", "."), stage_cycles) for stage_level, stage_cycles in pairs]
        try:
            tests.append(StagedTest(stages=stages, final_level=level, final_cycles=cycles))
        except InputError as error:
            raise InputError(f"{path}: row {table.rows[row]}, {error}") from None
    return tests, table.notes
