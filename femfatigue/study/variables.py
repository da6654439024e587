"""The entries of a [sweep] table: its own settings, and the ways in which a key can vary."""

import math
import re
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import BeforeValidator, Field, StrictInt, model_validator

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.schema import DataFile, Inputs, Number
from femfatigue.units import to_number

_AFTER_THE_NUMBER = re.compile(r"\s*[-+−]?[\d.]+(?:[eE][-+]?\d+)?\s*(.*?)\s*")
_QUANTITIES = ("from", "to", "mean", "deviation")
_Keys: TypeAlias = Annotated[tuple[str, ...], BeforeValidator(lambda v: [v] if isinstance(v, str) else v)]


class SweepSettings(Inputs):
    """The keys of [sweep] that are not keys of the case."""

    designs: DataFile | None = Field(
        None, description="A table with one row for each design, and keys as headings."
    )
    sheet: str | None = Field(None, description="The sheet of that table, if it is a workbook.")
    samples: StrictInt | None = Field(None, ge=1, description="How often to draw the random keys.")
    sampling: Literal["latin_hypercube", "sobol", "random"] = Field(
        "latin_hypercube", description="How to draw them."
    )
    seed: StrictInt = Field(0, ge=0, description="The same seed draws the same samples.")
    response: _Keys = Field((), description="The result key, or keys, that the report plots and fits.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, needed in (("sheet", "designs"), ("sampling", "samples"), ("seed", "samples")):
            if key in self.model_fields_set and getattr(self, needed) is None:
                raise InputError(f"`{key}` has no effect without `{needed}`. Add that, or leave it out.")
        return self


class Spread(Inputs):
    """A key of [sweep] in even steps or, without `steps`, drawn at random."""

    start: Number | None = Field(None, alias="from", description="The first value, or the least drawn.")
    to: Number | None = Field(None, description="The last value, or the greatest drawn.")
    steps: StrictInt | None = Field(None, ge=2, description="The number of values, with both ends.")
    scale: Literal["linear", "log"] = Field("linear", description="Even in the value, or in its logarithm.")
    distribution: Literal["uniform", "normal", "lognormal"] = Field(
        "uniform", description="Of a random key. `from` and `to` cut off the tails."
    )
    mean: Number | None = Field(None, description="Of a normal or lognormal key itself, before any cut.")
    deviation: Number | None = Field(None, gt=0, description="Its standard deviation, in the same way.")
    unit: str = Field("", description="The unit of these numbers, if it is not the key's own.")

    @model_validator(mode="before")
    @classmethod
    def _in_one_unit(cls, table: Any) -> Any:
        texts = [table[key] for key in _QUANTITIES if isinstance(table.get(key), str)]
        units = [match[1] for text in texts if (match := _AFTER_THE_NUMBER.fullmatch(text)) and match[1]]
        if not units:
            return table
        given = [key for key in _QUANTITIES if key in table]
        if len(units) < len(given) and "unit" not in table:
            raise InputError(f"write a unit on each of {', '.join(given)}, or on none.")
        unit = str(table.get("unit", units[0]))
        return {**table, "unit": unit} | {key: to_number(table[key], unit) for key in given}

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = {"from" if key == "start" else key for key in self.model_fields_set}
        is_uniform = self.distribution == "uniform"
        kind = "a range" if is_uniform else f"a {self.distribution} distribution"
        needed, unused = (("from", "to"), ("mean", "deviation"))
        if not is_uniform:
            needed, unused = unused, ("steps", "scale")
        if extra := [key for key in unused if key in given]:
            raise InputError(f"`{extra[0]}` does not go with {kind}. Leave it out, or set `distribution`.")
        if not given.issuperset(needed):
            raise InputError(f"{kind} needs both `{needed[0]}` and `{needed[1]}`.")
        ends = [end for end in (self.start, self.to) if end is not None]
        if len(ends) == 2 and (ends[0] == ends[1] or (ends[0] > ends[1] and not self.steps)):
            raise InputError("`from` must be less than `to`.")
        if self.scale == "log" and min(ends) <= 0:
            raise InputError("a logarithmic range needs `from` and `to` above 0.")
        if self.distribution == "lognormal" and min(self.mean or 0, 1 if self.to is None else self.to) <= 0:
            raise InputError("a lognormal distribution needs `mean` and `to` above 0.")
        return self

    def at(self, shares: Floats) -> Floats:
        """The values below which lie these `shares` of all."""
        if self.distribution == "uniform":
            assert self.start is not None
            assert self.to is not None
            if self.scale == "log":
                return np.asarray(self.start * (self.to / self.start) ** shares)
            return self.start * (1 - shares) + self.to * shares
        from scipy.stats import truncnorm

        assert self.mean is not None
        assert self.deviation is not None
        middle, width = self.mean, self.deviation
        ends = [-math.inf if self.start is None else self.start, math.inf if self.to is None else self.to]
        if self.distribution == "lognormal":
            width = math.sqrt(math.log1p((self.deviation / self.mean) ** 2))
            middle = math.log(self.mean) - width**2 / 2
            ends = [math.log(end) if end > 0 else -math.inf for end in ends]
        low, high = ((end - middle) / width for end in ends)
        drawn = middle + width * truncnorm.ppf(np.clip(shares, 1e-12, 1 - 1e-12), low, high)
        return np.asarray(np.exp(drawn) if self.distribution == "lognormal" else drawn)


class Link(Inputs):
    """A key of [sweep] that keeps in proportion to another."""

    of: str = Field(description="The swept key that it follows.")
    times: Number = Field(1.0, description="Its ratio to that key.")

    def follow(self, value: Any) -> float | str:
        match = _AFTER_THE_NUMBER.fullmatch(value) if isinstance(value, str) else None
        unit = match[1] if match else ""
        return written(self.times * to_number(value, unit), unit)


def written(number: float, unit: str = "") -> float | str:
    """A computed value as a user would write it: 0.3 and not 0.30000000000000004, and 4 for a count."""
    number = float(f"{number:.12g}")
    if unit:
        return f"{number!r} {unit}"
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def draw_shares(settings: SweepSettings, keys: int) -> Floats:
    """One row for each sample, evenly spread between 0 and 1 in each of `keys` columns."""
    assert settings.samples is not None
    generator = np.random.default_rng(settings.seed)
    if settings.sampling == "sobol":
        from scipy.stats import qmc

        sequence = qmc.Sobol(keys, seed=generator).random_base2((settings.samples - 1).bit_length())
        return np.asarray(sequence[: settings.samples])
    shares = generator.random((settings.samples, keys))
    if settings.sampling == "random":
        return shares
    strata = np.column_stack([generator.permutation(settings.samples) for _ in range(keys)])
    return np.asarray((strata + shares) / settings.samples)
