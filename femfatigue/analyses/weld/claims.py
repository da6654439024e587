"""The claims of `[verify]`, one for the toes and one for a loaded root, and whether each is met."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from femfatigue.analyses.weld.case import WeldCase
from femfatigue.analyses.weld.lives import LocalLife, first_of_worst
from femfatigue.analyses.weld.tables import class_strength
from femfatigue.arrays import Floats
from femfatigue.assessment.check import SiteKind
from femfatigue.assessment.local_stress import throat_stress
from femfatigue.codes.base import ProposedClass, unverified_class
from femfatigue.fatigue.catalogue import find_curve, find_family
from femfatigue.notes import Note, assumption, warning

_MUCH_LESS = 0.88  # a little over one class


@dataclass(frozen=True, eq=False)
class Claim:
    """A class for a stress that is `factor` times that in the plate: 1, unless it is `on_throat`."""

    case: WeldCase = field(repr=False)
    curve: str
    on_throat: bool = False
    factor: float = 1.0

    @cached_property
    def _strengths(self) -> dict[str, float]:
        """The classes of the claimed one's family, strongest first, at this joint's thickness."""
        curves = (*find_family(self.curve).ranked(), find_curve(self.curve))
        design, joint = self.case.design, self.case.joint
        return {
            each.name: class_strength(design, joint, each.name, on_throat=self.on_throat) for each in curves
        }

    @property
    def strength(self) -> float:
        """In MPa, of the stress that the class is for."""
        return self._strengths[self.curve]

    def ratio(self, plate_strength: float) -> float:
        return plate_strength * self.factor / self.strength

    def is_reached(self, plate_strength: float, curve: str | None = None) -> bool:
        """Judged to 0.1 MPa, so that rounding in the solution does not cost a whole class."""
        return round(plate_strength * self.factor, 1) >= round(self._strengths[curve or self.curve], 1)

    def supported(self, plate_strength: float) -> str | None:
        return next((name for name in self._strengths if self.is_reached(plate_strength, name)), None)


@dataclass(frozen=True, kw_only=True)
class ClaimVerdict:
    """Strengths are ranges at 2e6 cycles in MPa, of the `stress` in the plate or in the throat.

    The claim `rests_on` the code's table if it does not exceed the table's class, and otherwise on our local
    result at the weakest `site`. `ratio` is that result over the claim, and `over_table` the claim over
    the table.
    """

    curve: str
    stress: Literal["plate", "throat"]
    claimed_strength: float
    table_class: str | None
    table_strength: float | None
    clause: str | None
    over_table: float | None
    site: str | None
    method: str | None
    local_strength: float | None
    ratio: float | None
    rests_on: Literal["table", "local"]
    passed: bool


def throat_factor(case: WeldCase, combination: Floats) -> float:
    """The stress in the throat over the nominal one in the plate, under this mix of membrane and bending."""
    stress = throat_stress(case.joint)
    assert stress
    assert not isinstance(stress.reading, float)
    return stress.reading.effective(abs(combination))


def claims_of(case: WeldCase, combination: Floats) -> dict[SiteKind, Claim]:
    toe, root = case.claimed_curves()
    claims: dict[SiteKind, Claim] = {"toe": Claim(case, toe)}
    claims["root"] = Claim(case, root, True, throat_factor(case, combination)) if root else claims["toe"]
    return claims


def judge(
    claim: Claim,
    lives: Sequence[tuple[str, LocalLife]],
    listed: ProposedClass | None,
    listed_strength: float,
    *,
    may_stand: bool,
    is_complete: bool,
) -> ClaimVerdict:
    """`lives` are the (method, value) that count, at every site of one kind if `is_complete`.

    `listed_strength` is the range in the plate that the `listed` class allows.
    """
    methods = {id(each): method for method, each in lives}
    weakest = first_of_worst([each for _, each in lives], weakness) if lives else None
    least = (weakest.nominal_strength or math.inf) if weakest else None
    stands = bool(listed) and may_stand and claim.is_reached(listed_strength)
    return ClaimVerdict(
        curve=claim.curve,
        stress="throat" if claim.on_throat else "plate",
        claimed_strength=claim.strength,
        table_class=listed.curve if listed else None,
        table_strength=listed_strength * claim.factor if listed else None,
        clause=listed.clause if listed else None,
        over_table=1 / claim.ratio(listed_strength) if listed else None,
        site=weakest.site.name if weakest else None,
        method=methods[id(weakest)] if weakest else None,
        local_strength=least and least * claim.factor,
        ratio=least and claim.ratio(least),
        rests_on="table" if stands else "local",
        passed=stands or (is_complete and least is not None and claim.is_reached(least)),
    )


def weakness(each: LocalLife) -> float:
    return 1 / (each.nominal_strength or math.inf)


def claim_notes(
    verdicts: Mapping[SiteKind, ClaimVerdict], listed: Mapping[str, ProposedClass], title: str
) -> Iterator[Note]:
    """Under a code of this `title`."""
    for kind, found in verdicts.items():
        key = "verify.root_curve" if found.stress == "throat" else "verify.curve"
        claim = f"The claim for the {kind}, {found.curve},"
        if found.table_class is None:
            text = f"The tables of {title} lack this {kind}, so its claim rests on the local result."
            yield assumption("not-in-table", text, key)
        elif found.rests_on == "table":
            if found.ratio is not None and found.ratio < _MUCH_LESS:
                yield warning(
                    "local-below-table",
                    f"{claim} stands by the table, but the local stress at the {found.site} gives only "
                    f"{found.local_strength:.3g} MPa, {found.ratio:.0%} of it. Consider a lower class.",
                    key,
                )
        elif found.over_table and found.over_table > 1:
            yield warning(
                "claim-above-table",
                f"{claim} is {found.over_table - 1:.0%} above the {found.table_strength:.3g} MPa in the "
                f"{found.stress} that the table's {found.table_class} allows. It rests on the local result "
                "alone.",
                key,
            )
    for each in listed.values():
        if not each.seen:
            yield unverified_class(each)
