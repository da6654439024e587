"""The design code that a case chose, with the case's own settings: what each rule comes to, and why."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias

from pydantic import Field, StrictBool

from femfatigue.assessment.design import CurveInput, Design, to_curve
from femfatigue.codes import iiw
from femfatigue.codes.base import DesignCode, Environment, Fabrication, Rule
from femfatigue.errors import InputError
from femfatigue.fatigue.curves import SNCurve
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notes import Note, assumption, unverified, warning
from femfatigue.schema import Inputs, Length, Number, one_of

if TYPE_CHECKING:
    from femfatigue.joints.base import Detail

JointType: TypeAlias = Literal["butt", "cruciform", "attachment", "one_sided_attachment"]
CheckedStress: TypeAlias = Literal["effective_notch", "hot_spot", "throat", "nominal"]

THROAT, ALONG = "throat", "along"
CODE_METHODS: Mapping[str, CheckedStress] = {
    "rounding": "effective_notch",
    "peak": "effective_notch",
    "hot_spot": "hot_spot",
    "structural": "hot_spot",
    THROAT: "throat",
    "nominal": "nominal",
    ALONG: "nominal",
}
"""The methods that the codes have, with the stress that each gives. Of two alike, the first counts."""

_CURVE_KINDS = {"effective_notch": ("notch",), "hot_spot": ("hot-spot",), "throat": ("nominal", "shear")}
_USUAL_NOTCH_CLASS = 225


class CheckKeys(Inputs):
    """How the design code's check is made. Every key needs `code`."""

    method: Literal["effective_notch", "hot_spot"] | None = Field(
        None, description="The stress that decides at a toe. By default the notch stress, if it is computed."
    )
    root_method: Literal["effective_notch", "throat"] | None = Field(
        None, description="The same at a root. By default the notch stress, or the throat's beside hot_spot."
    )
    environment: Annotated[Environment, one_of("environment", Environment)] | None = Field(
        None, description="Air by default. DNV also has seawater, with cathodic protection or without."
    )
    km: Number | None = Field(
        None, ge=1, le=10, description="The factor for misalignment at the toes, instead of the code's."
    )
    shop_weld: StrictBool = Field(
        False, description="True: a butt weld made in the shop, in the flat position."
    )
    permitted_offset: Length | None = Field(
        None, ge=0, le=1e3, description="The tolerance on the offset of a butt or cruciform joint, for km."
    )
    joint_type: Annotated[JointType, one_of("joint type", JointType)] | None = Field(
        None, description="Where the case has no [joint]: its kind, for km and the hot-spot class."
    )

    @property
    def fabrication(self) -> Fabrication:
        return Fabrication(self.shop_weld, self.permitted_offset)

    @property
    def detail(self) -> "Detail | None":
        return _detail_of(self.joint_type) if self.joint_type else None


def _detail_of(joint_type: JointType) -> "Detail":
    """A cruciform joint is taken to have fillet welds, whose hot-spot class is the lower."""
    from femfatigue.joints.base import Detail

    if joint_type == "one_sided_attachment":
        return Detail("attachment", 0.0, one_sided=True)
    return Detail(joint_type, 0.0, 1.0 if joint_type == "cruciform" else None)


@dataclass(frozen=True)
class Setting:
    """A value that the check used, where it comes from, and the case `key` that sets another."""

    name: str
    value: float | str
    source: str
    key: str
    clause: str | None = None
    notes: tuple[Note, ...] = field(default=(), metadata=NOT_IN_JSON, repr=False)


_GIVEN = "given in the case"


@dataclass(frozen=True, eq=False)
class CodeRules:
    """`curve_key` is where the case can name a curve."""

    code: DesignCode
    keys: CheckKeys
    environment: Environment = "air"
    curve_key: str = "curves"

    def require_curve(self, key: str, curve: CurveInput, method: str = "nominal") -> None:
        """Refuse a curve that the code does not have for the stress of this `method`."""
        found, stress = to_curve(curve), CODE_METHODS[method]
        environment = self.code.environment_of(found)
        is_lent = stress == "effective_notch" and iiw.CODE.environment_of(found) == self.environment
        if environment is None and not (is_lent and self.code.notch_curve(_class(found), "air") is None):
            example = self.code.throat_curve(self.environment) or iiw.CODE.throat_curve(self.environment)
            raise InputError(
                f'{key}: {self.code.title} has no curve "{found.name}", and with `code` a check takes only '
                f"the code's own curves. `femfatigue curves {example.value.partition(':')[0]}` "
                "lists them. Name one of those, or leave out `code`."
            )
        if environment not in (None, self.environment):
            raise InputError(
                f'{key}: {self.code.title} has {found.name} for the environment "{environment}", and this '
                f'check is for "{self.environment}". Change the curve or check.environment.'
            )
        kinds = _CURVE_KINDS.get(stress, (found.stress,))
        if stress == "hot_spot" and (own := self.code.hot_spot_curve(_detail_of("butt"), self.environment)):
            kinds = (to_curve(own.value).stress,)  # DNV reads a hot-spot stress on its nominal curves
        if found.stress not in kinds:
            raise InputError(
                f"{key}: {self.code.title} has {found.name} for {found.stress} stress, and not for the "
                f"{stress.replace('_', ' ')} stress. Leave the key out, to take the code's curve."
            )

    def curve(
        self, method: str, detail: "Detail | None", usual: str | None, given: CurveInput | None
    ) -> Setting | None:
        """None for a method that the code does not have. `usual` is IIW's curve for a notch stress."""
        if (stress := CODE_METHODS.get(method)) is None:
            return None
        name = f"Curve for {stress.replace('_', ' ')} stress"
        key = f"curves.{method}" if self.curve_key == "curves" else self.curve_key
        if given is not None:
            self.require_curve(key, given, method)
            if stress == "effective_notch" and usual and _class(to_curve(given)) > _class(to_curve(usual)):
                raise InputError(
                    f"{key}: {self.code.title} has {to_curve(given).name} for another radius or stress. This "
                    f"notch stress has the class {_class(to_curve(usual))}. Leave the key out, to take it."
                )
            return Setting(name, to_curve(given).name, _GIVEN, key)
        if stress == "effective_notch":
            fat = _class(to_curve(usual)) if usual else _USUAL_NOTCH_CLASS
            own, lent = (code.notch_curve(fat, self.environment) for code in (self.code, iiw.CODE))
            if own is None and self.environment != "air":
                raise InputError(
                    f"notch: in seawater, {self.code.title} has a notch curve only for the principal stress "
                    'on a radius of 1 mm. Use that, or set check.method = "hot_spot".'
                )
        elif stress == "hot_spot":
            kind = detail or _detail_of("cruciform")
            own, lent = (code.hot_spot_curve(kind, self.environment) for code in (self.code, iiw.CODE))
        elif method == ALONG:
            own, lent = (code.along_curve(self.environment) for code in (self.code, iiw.CODE))
        else:
            own, lent = (code.throat_curve(self.environment) for code in (self.code, iiw.CODE))
        return self.setting(name, key, own, lent)

    def km(
        self, method: str, detail: "Detail | None", thickness: float | None, given: float | None
    ) -> Setting:
        """At a toe. `given` is the factor that the stress holds already."""
        name, key = "Misalignment, km", "check.km"
        if given is not None:
            source = "the joint's own, from joint.misalignment"
            if given == 1:
                source = "no further factor: the stress holds any misalignment, or is not a membrane stress"
            return Setting(name, given, source, key)
        if self.keys.km:
            return Setting(name, self.keys.km, _GIVEN, key)
        if CODE_METHODS.get(method) == "nominal":
            return Setting(name, 1.0, "a nominal class holds the usual misalignment", key)
        kind, hot_spot = detail or _detail_of("cruciform"), CODE_METHODS.get(method) == "hot_spot"
        own, lent = (
            code.misalignment(kind, thickness, self.keys.fabrication, hot_spot=hot_spot)
            for code in (self.code, iiw.CODE)
        )
        found = self.setting(name, key, own, lent)
        if detail is not None:
            return found
        text = (
            f"The kind of joint is not known, so the check takes the largest usual km, {found.value:.3g}, "
            "and the lower hot-spot class. Give check.joint_type, or check.km = 1 for a model that holds its "
            "misalignment."
        )
        notes = (*found.notes, warning("joint-type-unknown", text, "check.joint_type"))
        return Setting(name, found.value, found.source, key, found.clause, notes)

    def parent_metal(self, curve: SNCurve) -> str | None:
        return self.code.parent_metal(curve) or iiw.CODE.parent_metal(curve)

    def design(self, design: Design, *, variable: bool) -> tuple[Design, tuple[Setting, ...]]:
        """`design` with the code's values where the case gives none, and where each value comes from."""
        settings = dict(self._design_settings(design, variable))
        values = {**dict(design), **{key: each.value for key, each in settings.items()}}
        return type(design).model_construct(design.model_fields_set, **values), tuple(settings.values())

    def _design_settings(self, design: Design, variable: bool) -> Iterator[tuple[str, Setting]]:
        limit = self.code.damage_limit()
        if not variable and limit and limit.value != 1:
            limit = Rule(1.0, "a constant range", seen=True)
        for key, name, rule in (
            ("partial_load_factor", "Partial factor γFf", Rule(1.0, "a design load", seen=True)),
            ("partial_strength_factor", "Partial factor γMf", self.code.strength_factor()),
            ("damage_limit", "Damage limit", limit),
        ):
            if key in design.model_fields_set:
                yield key, Setting(name, getattr(design, key), _GIVEN, f"design.{key}")
            else:
                yield key, self.setting(name, f"design.{key}", rule, None)

    def setting(
        self, name: str, key: str, own: Rule[float] | Rule[str] | None, lent: Rule[float] | Rule[str] | None
    ) -> Setting:
        """The code's `own` rule or, where it is silent, the one `lent` by the IIW."""
        rule = own or lent
        assert rule
        shown = rule.value if isinstance(rule.value, str) else f"{rule.value:.4g}"
        source = f"for {rule.reason}" if own else f"IIW's, for {rule.reason}"
        notes = [] if rule.seen else [unverified(f"{name}: {shown}, {source} ({rule.clause})", key)]
        if own is None:
            text = f"{name}: {self.code.title} gives none here, so the check takes IIW's, {shown}."
            notes.append(assumption("code-silent", text, key))
        return Setting(name, rule.value, source, key, rule.clause, tuple(notes))


def _class(curve: SNCurve) -> int:
    return round(curve.reference_strength)
