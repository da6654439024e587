"""The tables of `analysis = "crane"` that describe the crane and its work."""

import math
import re
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from femfatigue.analyses.crane.duty import IMPACT, INERTIA, LOAD_SPECTRUM, CraneLoads, CycleKind, End
from femfatigue.errors import InputError, unknown_name
from femfatigue.schema import Force, Inputs, Length, Number

_MOST_LOAD_LEVELS = 10
_MOST_CYCLE_KINDS = 100
_LIGHTEST, _SHORTEST = 1000.0, 150.0  # N and mm; a bare number below these was meant in tonnes or metres
_SPECTRA = {"equivalent": None, "standard": LOAD_SPECTRUM}


def _mass_as_weight(value: object) -> object:
    if not isinstance(value, str):
        return value
    return re.sub(r"(?<=[\d.\s])kg$", "kgf", re.sub(r"(?<=[\d.\s])(t|[Tt]onnes?)$", "tf", value.strip()))


def _not_in_tonnes(weight: float) -> float:
    if 0 < weight < _LIGHTEST:
        raise InputError(
            f'{weight:g} N is too light for a crane. A bare number is in N; write "{weight:g} t".'
        )
    return weight


def _not_in_metres(length: object) -> object:
    if isinstance(length, int | float) and 0 < abs(length) < _SHORTEST:
        raise InputError(
            f'{length:g} mm is too short for a crane. A bare number is in mm; write "{length:g} m".'
        )
    return length


Weight: TypeAlias = Annotated[Force, Field(ge=0, le=1e9), BeforeValidator(_mass_as_weight)]
_CraneWeight: TypeAlias = Annotated[Weight, AfterValidator(_not_in_tonnes)]
Position: TypeAlias = Annotated[Length, Field(ge=-1e6, le=1e6)]
Distance: TypeAlias = Annotated[Position, BeforeValidator(_not_in_metres)]
Name: TypeAlias = Annotated[str, Field(min_length=1, max_length=200)]
_Share: TypeAlias = Annotated[Number, Field(ge=0, le=2)]
_Count: TypeAlias = Annotated[Number, Field(ge=1e-3, le=1e12)]


class CraneGeometry(Inputs):
    """How far the trolley can run."""

    outreach: Distance = Field(gt=0, description="From the waterside rail to the trolley's outermost place.")
    rail_gauge: Distance = Field(gt=0, description="Between the waterside and the landside rail.")
    backreach: Distance = Field(ge=0, description="From the landside rail to the trolley's rearmost place.")

    @property
    def inboard_reach(self) -> float:
        return self.rail_gauge + self.backreach


class MovingLoads(Inputs):
    """The moving weights, as forces or as masses such as "65 t"."""

    trolley: _CraneWeight = Field(description="TL.")
    lifting_system: _CraneWeight = Field(description="LS: head block, spreader and ropes.")
    lifted: _CraneWeight = Field(gt=0, description="LL, the rated load.")
    spectrum: str | Annotated[tuple[tuple[_Share, _Share], ...], Field(max_length=_MOST_LOAD_LEVELS)] = Field(
        "equivalent",
        description='"equivalent" lifts 0.75·LL in every move. "standard" lifts 1, 0.66, 0.33 and 0 times LL '
        "in 15, 15, 20 and 50 % of them. Or your own [share of LL, share of moves] pairs.",
    )
    impact: tuple[_Share, _Share, _Share] = Field(
        IMPACT, description="The impact factors on the trolley, the lifting system and the load."
    )
    inertia: tuple[_Share, _Share] = Field(
        INERTIA, description="The inertia factors along the travel and across."
    )

    @field_validator("spectrum")
    @classmethod
    def _check_spectrum(cls, spectrum: str | tuple[tuple[float, float], ...]) -> object:
        if isinstance(spectrum, str):
            if spectrum not in _SPECTRA:
                raise InputError(f"{unknown_name('spectrum', spectrum, _SPECTRA)} Or give a list of pairs.")
        elif not math.isclose(total := sum(share for _, share in spectrum), 1, abs_tol=1e-3):
            raise InputError(
                f"the shares of the moves, second in each pair, must add up to 1, not {total:g}."
            )
        return spectrum

    def build(self) -> CraneLoads:
        spectrum = _SPECTRA[self.spectrum] if isinstance(self.spectrum, str) else self.spectrum
        return CraneLoads(self.trolley, self.lifting_system, self.lifted, spectrum, self.impact, self.inertia)


class OwnCycle(Inputs):
    """One kind of work cycle."""

    name: Name = Field(description="What the results call it.")
    kind: CycleKind = Field(description="A single cycle returns empty; a double cycle is two moves.")
    cycles: _Count = Field(description="How many of them the crane makes in its life.")
    outboard: Distance | None = Field(
        None, description="The outer end, outboard of the waterside rail. By default the full outreach."
    )
    inboard: Distance | None = Field(
        None, description="The inner end, inboard of the waterside rail. By default the full backreach."
    )


class Duty(Inputs):
    """The work of the crane's life."""

    cycles: tuple[OwnCycle, ...] | None = Field(
        None,
        min_length=1,
        max_length=_MOST_CYCLE_KINDS,
        description="Your own cycle spectrum. By default the published one, A to H, of 4.0e6 moves.",
    )
    moves: _Count | None = Field(None, description="Scales the cycle spectrum to this many moves.")
    moves_per_year: _Count | None = Field(None, description="Gives the lives in years.")
    pick_up: Literal["outboard", "inboard", "both"] = Field(
        "outboard", description='Where a single cycle takes its load: "both" is half at each end.'
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_unique("cycles", [cycle.name for cycle in self.cycles or ()])
        if (
            self.pick_up != "outboard"
            and self.cycles
            and all(cycle.kind == "double" for cycle in self.cycles)
        ):
            raise InputError("pick_up has no effect without single cycles. Leave it out.")
        return self

    @property
    def pick_up_ends(self) -> tuple[End, ...]:
        return ("outboard", "inboard") if self.pick_up == "both" else (self.pick_up,)


class CraneBeam(Inputs):
    """The boom and girder as one uniform beam. Positions are outboard of the waterside rail."""

    supports: tuple[Distance, ...] = Field(
        min_length=2, max_length=50, description="Where legs and stays hold it up. Inboard is negative."
    )
    hinges: tuple[Distance, ...] = Field((), max_length=48, description="Such as the boom's heel.")
    lateral_supports: tuple[Distance, ...] | None = Field(
        None,
        min_length=2,
        max_length=50,
        description="Where it is held sideways. By default over the two rails.",
    )
    anchor: Distance = Field(
        0.0, description="Where it is held lengthwise. By default over the waterside rail."
    )


class Series(Inputs):
    """Members of which none may fail, such as the links of a forestay."""

    name: Name = Field(description="What the results call it.")
    details: tuple[str, ...] = Field(
        min_length=2, max_length=1000, description="The details' names. List one again for each like it."
    )


def check_unique(key: str, names: list[str]) -> None:
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise InputError(f"{key}: two are named '{twice}'. Give each its own name.")
