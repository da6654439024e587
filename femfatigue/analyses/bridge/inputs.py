"""The keys of `analysis = "bridge"`."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, field_validator, model_validator

from femfatigue.analyses.base import Case
from femfatigue.analyses.bridge.allowable import (
    CATEGORIES,
    GATE,
    SHEAR,
    STIFFENER,
    LiveLoad,
    LoadPath,
    Member,
    Road,
    category_name,
)
from femfatigue.assessment.code_keys import CodeKeys
from femfatigue.assessment.cracks.inputs import Crack, Law, Plate
from femfatigue.assessment.design import CurveInput, Design, to_curve
from femfatigue.errors import InputError
from femfatigue.loads.inputs import Load
from femfatigue.schema import ONE_OR_LIST, Inputs, Length, Number, Stress, changed_keys, one_of

DetailType: TypeAlias = Literal[
    "plain", "longitudinal_weld", "butt_weld", "stiffener", "cover_plate", "fillet_in_shear"
]
_Stress: TypeAlias = Annotated[Stress, Field(ge=-1e6, le=1e6)]
_Positive: TypeAlias = Annotated[Number, Field(ge=1e-6, le=1e12)]

_THICK_FLANGE = 20.0  # mm
_DETAIL_KEYS = {
    "longitudinal_weld": ("backing", "partial_penetration"),
    "butt_weld": ("ground", "tested"),
    "cover_plate": ("flange_thickness", "wide", "end_weld"),
}


class BridgeDetail(Inputs):
    """A description of the detail, from which its category follows."""

    type: Annotated[DetailType, one_of("detail", DetailType)] = Field(description="The kind of detail.")
    backing: bool = Field(False, description="A longitudinal weld's backing bar is left on.")
    partial_penetration: bool = Field(False, description="A longitudinal groove weld is not fused through.")
    ground: bool = Field(False, description="A butt weld is ground flush.")
    tested: bool = Field(False, description="A butt weld is shown sound by non-destructive testing.")
    flange_thickness: Length | None = Field(None, ge=1, description="Of the flange under a cover plate.")
    wide: bool = Field(False, description="A cover plate is wider than its flange.")
    end_weld: bool = Field(True, description="A cover plate is welded across its end.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in changed_keys(self):
            if key != "type" and key not in _DETAIL_KEYS.get(self.type, ()):
                raise InputError(f"{key} does not describe the type {self.type}. Leave it out.")
        if self.type == "cover_plate" and self.flange_thickness is None:
            raise InputError(
                f"a cover plate needs flange_thickness: over {_THICK_FLANGE:g} mm it is E', not E."
            )
        return self

    def classified(self) -> tuple[str, str]:
        """The category, and the description that leads to it."""
        match self.type:
            case "plain":
                return "A", "plain rolled metal"
            case "longitudinal_weld" if self.backing or self.partial_penetration:
                flaw = "its backing left on" if self.backing else "partial penetration"
                return "B'", f"continuous longitudinal weld with {flaw}"
            case "longitudinal_weld":
                return "B", "continuous longitudinal weld"
            case "butt_weld" if self.ground and self.tested:
                return "B", "butt weld, ground flush and tested"
            case "butt_weld":
                return "C", f"butt weld, not {'tested' if self.ground else 'ground'}"
            case "stiffener":
                return STIFFENER, "toe of a transverse stiffener's weld"
            case "fillet_in_shear":
                return SHEAR, "shear on the throat of a fillet weld"
        if self.wide and not self.end_weld:
            return "E'", "end of a wide cover plate without an end weld"
        if (self.flange_thickness or 0) > _THICK_FLANGE:
            return "E'", f"end of a cover plate on a flange over {_THICK_FLANGE:g} mm thick"
        return "E", f"end of a cover plate on a flange up to {_THICK_FLANGE:g} mm thick"


class DailyTraffic(Inputs):
    """How often the measured stress occurs, and for how long it has."""

    trucks_per_day: _Positive | None = Field(None, description="Trucks a day over this detail.")
    trucks_recorded: _Positive | None = Field(None, description="The trucks that crossed during the record.")
    hours_recorded: _Positive | None = Field(
        None, description="Instead: the hours of ordinary traffic that the record covers."
    )
    cycles_per_day: _Positive | None = Field(None, description="Instead: cycles a day that pass the gate.")
    gate: Stress | None = Field(
        None,
        ge=0,
        description=f"Smaller ranges are dropped. By default load.gate, or else {GATE} MPa; a constant range "
        "has none.",
    )
    years_in_service: Number = Field(0.0, ge=0, le=1000, description="Years so far, at today's traffic.")
    growth: Number = Field(
        0.0, ge=0, le=0.25, description="Yearly growth of the traffic from now on, such as 0.02."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.trucks_per_day is None) != (self.trucks_recorded is None):
            raise InputError("trucks_per_day and trucks_recorded go together. Give both.")
        return self


class BridgeCase(CodeKeys, Case):
    """A highway bridge detail: its design check, its remaining life under measured stress, or both."""

    analysis: str = Field("bridge", description="The kind of analysis.")
    category: Annotated[str, BeforeValidator(category_name)] | None = Field(
        None, description=f"One of {', '.join(CATEGORIES)}. {STIFFENER} is C at a stiffener's toe."
    )
    detail: BridgeDetail | None = Field(
        None, description="Instead: the type of detail, or a table that describes it."
    )
    load_path: LoadPath | None = Field(
        None, description='"single" where the failure of this member would bring the span down.'
    )
    cycles: Number | None = Field(
        None, gt=0, description="Design cycles. The next column of 1e5, 5e5, 2e6 and over 2e6 applies."
    )
    road: Road | None = Field(None, description="Instead of cycles, with member: the class of road.")
    member: Member | None = Field(None, description="A main member, or a transverse one under the wheels.")
    live_load: LiveLoad = Field(
        "truck", description="With road: the live load that gave a main member's stress."
    )
    stress_range: Stress | None = Field(None, ge=0, le=1e6, description="The design range, with impact.")
    dead_stress: _Stress | None = Field(None, description="Instead: the dead-load stress, tension positive.")
    live_stress: Annotated[tuple[_Stress, ...] | None, ONE_OR_LIST] = Field(
        None, min_length=1, description="With dead_stress: the live-load stress, or its least and greatest."
    )
    impact: Number = Field(0.0, ge=0, le=1, description="live_stress is multiplied by 1 + impact.")
    load: Load | None = Field(None, description="The measured stress: a history or a histogram (spectrum).")
    traffic: DailyTraffic = Field(default_factory=DailyTraffic, description="How often it occurs.")
    curve: CurveInput | None = Field(
        None, description="The S-N curve for the remaining life. By default AASHTO's for the category."
    )
    design: Design = Field(
        default_factory=Design, description="Factors on the S-N life, and the further life that is asked for."
    )
    crack: Crack | None = Field(None, description="A flaw that was found, whose growth limits the life.")
    plate: Plate = Field(default_factory=Plate, description="The plate that the flaw or the detail is in.")
    law: Law | None = Field(None, description="The flaw's growth law. By default jssc-design.")

    @field_validator("detail", mode="before")
    @classmethod
    def _type_as_table(cls, value: object) -> object:
        return {"type": value} if isinstance(value, str) else value

    @property
    def has_design_check(self) -> bool:
        return self.stress_range is not None or self.live_stress is not None

    @property
    def chosen_category(self) -> str | None:
        return self.detail.classified()[0] if self.detail else self.category

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.category and self.detail:
            raise InputError("give category or detail, not both.")
        if not (self.has_design_check or self.load):
            raise InputError(
                "there is no stress to check. Give stress_range, or dead_stress and live_stress, or a "
                "measured [load]."
            )
        if not self.chosen_category and (self.has_design_check or not (self.curve or self.crack)):
            raise InputError(
                f"category: this key is missing. Give one of {', '.join(CATEGORIES)}, or detail."
            )
        if self.live_stress is None:
            self._refuse_unused("live_stress", "dead_stress", "impact")
        if self.has_design_check:
            self._check_design()
        else:
            self._refuse_unused(
                "stress_range or live_stress", "load_path", "cycles", "road", "member", "live_load"
            )
        if self.load:
            self._check_service(self.load)
        else:
            self._refuse_unused(
                "a measured [load]", "code", "traffic", "curve", "design", "crack", "plate", "law"
            )
        return self

    def named_curves(self) -> dict[str, tuple[str, CurveInput]]:
        return {"curve": ("nominal", self.curve)} if self.curve else {}

    def has_spectrum(self) -> bool | None:
        return True if self.load else None

    def _refuse_unused(self, needed: str, *keys: str) -> None:
        if unused := changed_keys(self, *keys):
            raise InputError(f"{unused[0]} has no effect without {needed}. Add that, or leave it out.")

    def _check_design(self) -> None:
        if self.stress_range is not None and self.live_stress is not None:
            raise InputError("give stress_range or live_stress, not both.")
        if self.live_stress is not None and self.dead_stress is None:
            raise InputError("live_stress needs dead_stress, which decides whether the detail sees tension.")
        if self.load_path is None:
            raise InputError('load_path: this key is missing. Write "redundant" or "single".')
        by_road = changed_keys(self, "road", "member", "live_load")
        if self.cycles is not None and by_road:
            raise InputError(f"give cycles or {by_road[0]}, not both.")
        if self.cycles is None and not (self.road and self.member):
            raise InputError("cycles: this key is missing. Give it, or both road and member.")
        if self.member == "transverse" and self.live_load == "lane":
            raise InputError("live_load: a transverse member is checked under wheels. Leave this key out.")

    def _check_service(self, load: Load) -> None:
        if self.code and (self.curve is None or to_curve(self.curve).stress not in ("nominal", "shear")):
            raise InputError(
                'curve: with `code`, name the detail\'s nominal class in that code, such as "en1993:71". A '
                "category is AASHTO's."
            )
        rates = [
            f"traffic.{key}"
            for key in changed_keys(self.traffic, "trucks_per_day", "hours_recorded", "cycles_per_day")
        ]
        rates += [f"load.{key}" for key in changed_keys(load, "repeats_per_year", "cycles_per_year")]
        if len(rates) > 1:
            raise InputError(f"give {rates[0]} or {rates[1]}, not both.")
        if not rates:
            raise InputError(
                "traffic: say how often the load occurs, by trucks_per_day with trucks_recorded, by "
                "hours_recorded or by cycles_per_day."
            )
        if load.repeats != 1:
            raise InputError("load.repeats: [traffic] says how often the record occurs. Leave this key out.")
        if load.kind == "constant" and load.cycles is None and "cycles_per" not in rates[0]:
            raise InputError(
                f"{rates[0]} needs load.cycles, the cycles in the record. Or give cycles_per_day."
            )
        if load.gate and self.traffic.gate is not None:
            raise InputError("give load.gate or traffic.gate, not both.")
        if self.crack is None:
            self._refuse_unused("a [crack]", "law")
            if unused := [key for key in changed_keys(self.plate) if key != "thickness"]:
                raise InputError(f"plate.{unused[0]} has no effect without a [crack]. Leave it out.")
            if self.chosen_category == SHEAR and self.curve is None:
                raise InputError('curve: category F has no S-N curve here. Give one, such as "jssc:S".')
        elif self.crack.shape in ("toe", "root"):
            raise InputError(
                f'crack.shape: a {self.crack.shape} crack needs a [joint], so use analysis = "crack". Here a '
                "surface or extended crack with attachment_length stands at a weld toe."
            )
