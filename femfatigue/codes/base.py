"""What a design code can decide, and the way from a curve to its code."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from femfatigue.fatigue.curves import SNCurve, ThicknessRule
from femfatigue.notes import Note

if TYPE_CHECKING:
    from femfatigue.joints.base import Detail


@dataclass(frozen=True)
class ProposedClass:
    """`nominal_strength` is the range in the loaded plate, in MPa at 2e6 cycles, that the class allows."""

    curve: str
    nominal_strength: float
    reason: str


class DesignCode:
    """The rules that go with a code's curves. This base has none, as suits a curve of the user's own."""

    def thickness_rule(self, curve: SNCurve, detail: "Detail") -> ThicknessRule | None:
        """The rule for this kind of detail, which may differ from the curve's general one."""
        return curve.thickness_rule

    def parent_metal(self, curve: SNCurve) -> str | None:
        """The curve on which the plate is checked too, beside a mild notch that is assessed on `curve`."""
        return None

    def spectrum_notes(self, damage_limit: float) -> tuple[Note, ...]:
        """What the code says of this limit on Miner's sum."""
        return ()

    def detail_classes(self, detail: "Detail", thickness: float) -> dict[str, ProposedClass]:
        """The classes of the toe and the root, where the code's tables hold the detail."""
        return {}


def code_of(curve: SNCurve) -> DesignCode:
    """Each code is the `CODE` of the module that has its name."""
    if curve.code is None:
        return DesignCode()
    code: DesignCode = import_module(f"{__package__}.{curve.code.replace('-', '_')}").CODE
    return code
