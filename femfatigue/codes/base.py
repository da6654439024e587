"""What a design code can decide, and the way from a name or a curve to its code."""

from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, ClassVar, Generic, Literal, TypeAlias, TypeVar

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.codes.shear import ShearRule, iiw_rule
from femfatigue.fatigue.curves import SNCurve, ThicknessRule
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notes import Note, unverified

if TYPE_CHECKING:
    from femfatigue.joints.base import Detail

CodeName: TypeAlias = Literal["iiw", "en1993-2005", "en1993-2025", "dnv-2016", "dnv-2024"]
Environment: TypeAlias = Literal["air", "protected", "free-corrosion"]

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Rule(Generic[_Value]):
    """A value that a code gives, and what for. It is `seen` in a secondary source, or else only recalled."""

    value: _Value
    reason: str
    clause: str | None = None
    seen: bool = False


@dataclass(frozen=True)
class ReadOutPoints:
    """Where a shell's stress is read for extrapolation to a hot spot, in plate thicknesses.

    The `fine` points serve where the elements are no longer than the first of them.
    """

    coarse: tuple[float, float]
    fine: tuple[float, float] | None = None

    def at(self, sizes: Floats) -> Floats:
        """(2, n) for elements of these `sizes` (n,), also in thicknesses."""
        fine = self.fine or self.coarse
        return np.asarray(np.where(sizes <= 1.01 * fine[0], np.array([fine]).T, np.array([self.coarse]).T))


@dataclass(frozen=True)
class Fabrication:
    """A `shop_weld` is a butt made in the shop, in the flat position. `permitted_offset` is in mm."""

    shop_weld: bool = False
    permitted_offset: float | None = None


@dataclass(frozen=True)
class ProposedClass:
    """`nominal_strength` is the range in the loaded plate, in MPa at 2e6 cycles, that the class allows."""

    curve: str
    nominal_strength: float
    reason: str
    clause: str | None = None
    seen: bool = field(default=True, metadata=NOT_IN_JSON)


def unverified_class(proposed: ProposedClass) -> Note:
    return unverified(f"Class {proposed.curve} for: {proposed.reason} ({proposed.clause})", "verify.curve")


class DesignCode:
    """A code's rules. This base has none, as suits a curve of the user's own.

    A rule that is None is one on which the code is silent. A check then takes that of the IIW.
    """

    name: ClassVar[str] = ""
    title: ClassVar[str] = ""
    environments: ClassVar[tuple[Environment, ...]] = ("air",)

    # The next four go with the code's curves, also in a case that names no code.

    def thickness_rule(self, curve: SNCurve, detail: "Detail") -> ThicknessRule | None:
        """The rule for this kind of detail, which may differ from the curve's general one."""
        return curve.thickness_rule

    def parent_metal(self, curve: SNCurve) -> str | None:
        """The curve on which the plate is checked too, beside a mild notch that is assessed on `curve`."""
        return None

    def spectrum_notes(self, damage_limit: float) -> tuple[Note, ...]:
        """What the code says of this limit on Miner's sum."""
        return ()

    def shear_rule(self, curve: SNCurve, *, is_root: bool, is_butt: bool) -> ShearRule:
        """How shear along the weld joins the normal stress that is assessed on `curve`. IIW's by default."""
        return iiw_rule(curve, is_fillet=is_root or not is_butt)

    def environment_of(self, curve: SNCurve) -> Environment | None:
        """What the code has this curve for; None if it is not one of the code's."""
        return "air" if curve.code == self.name else None

    def notch_curve(self, iiw_class: int, environment: Environment) -> Rule[str] | None:
        """The curve for the effective notch stress that has this class in the IIW's rules, such as 225."""
        return None

    def hot_spot_curve(self, detail: "Detail", environment: Environment) -> Rule[str] | None:
        return None

    def throat_curve(self, environment: Environment) -> Rule[str] | None:
        """The curve for a root, on the nominal stress in the weld's throat."""
        return None

    def along_curve(self, environment: Environment) -> Rule[str] | None:
        """The curve for the nominal stress along a continuous weld that was made by hand."""
        return None

    def hot_spot_points(self) -> Rule[ReadOutPoints] | None:
        return None

    def misalignment(
        self, detail: "Detail", thickness: float | None, fabrication: Fabrication, *, hot_spot: bool
    ) -> Rule[float] | None:
        """km on the membrane stress at a toe whose misalignment is not known."""
        return None

    def damage_limit(self) -> Rule[float] | None:
        """The limit on Miner's sum over a spectrum."""
        return None

    def strength_factor(self) -> Rule[float] | None:
        """γMf."""
        return None

    def toe_class(
        self, detail: "Detail", thickness: float, fabrication: Fabrication, environment: Environment
    ) -> Rule[str] | None:
        """The class in the code's tables, for the nominal stress in the plate; None if they have none."""
        return None

    def root_class(self, detail: "Detail", environment: Environment) -> Rule[str] | None:
        """The same for the stress in the throat of a `detail` that has a `throat_ratio`."""
        return self.throat_curve(environment)


def code_named(name: str) -> DesignCode:
    """Each code is the `CODE` of the module that has its name."""
    code: DesignCode = import_module(f"{__package__}.{name.replace('-', '_')}").CODE
    return code


def code_of(curve: SNCurve) -> DesignCode:
    return code_named(curve.code) if curve.code else DesignCode()


def has_loaded_fillets(detail: "Detail") -> bool:
    return detail.kind == "cover_plate" or (detail.kind != "butt" and detail.throat_ratio is not None)


def first_within(value: float, *rows: tuple[float, _Value]) -> _Value | None:
    """From rows of (upper limit, entry), the first entry whose limit `value` does not exceed."""
    return next((entry for limit, entry in rows if value <= limit * (1 + 1e-9)), None)
