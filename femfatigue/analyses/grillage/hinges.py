"""Whether the beams can form their plastic hinges: slenderness and shear, for grillages and decks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from femfatigue.analyses.grillage.results import BOUNDS_APART, as_point
from femfatigue.grillage.model import Point
from femfatigue.grillage.sections import CrossSection
from femfatigue.grillage.shear import collapse_with_shear
from femfatigue.grillage.slenderness import compressed_parts, epsilon
from femfatigue.grillage.solving import Solution
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notes import Note, assumption, failure, unverified, warning

_SLIGHT_MOMENT = 1e-6
_SHEAR_WORTH_A_WARNING = 0.01


@dataclass(frozen=True, kw_only=True)
class BeamFamily:
    """The beams along `axis`, with the case's `key` for their table. They differ at most in their plating."""

    name: str
    key: str
    axis: int
    section: CrossSection | None
    stiffened: bool = False
    shear_reinforced: bool = False


@dataclass(frozen=True, kw_only=True)
class Slenderness:
    """A compressed `part`, whose `ratio` of `width` to `thickness` (mm) must be within `limit`.

    It has `passed` if it is, or if the beams are `stiffened`.
    """

    beams: str
    part: str
    width: float
    thickness: float
    ratio: float
    limit: float
    stiffened: bool
    passed: bool
    epsilons: int = field(metadata=NOT_IN_JSON)


@dataclass(frozen=True, kw_only=True, eq=False)
class HingeCheck:
    """`load_factor_with_shear` is the collapse factor when shear lowers the plastic moments.

    It is None where no beam's shear strength is known, and `position` is then None too; otherwise that is
    where a moving load is worst for it. `passed` is None where no collapse factor is asked for.
    """

    slenderness: tuple[Slenderness, ...]
    load_factor_with_shear: float | None
    position: Point | None
    passed: bool | None
    families: tuple[BeamFamily, ...] = field(metadata=NOT_IN_JSON, repr=False)
    yield_strength: float | None = field(metadata=NOT_IN_JSON)
    notes: tuple[Note, ...] = field(metadata=NOT_IN_JSON)


def check_hinges(
    families: Sequence[BeamFamily], yield_strength: float | None, solution: Solution, required: float | None
) -> HingeCheck:
    """`required` is the collapse factor that the case asks for."""
    parts = [(family, part) for family in families for part in _slenderness(family, yield_strength, solution)]
    is_known = any(family.section and not family.shear_reinforced for family in families)
    shear = collapse_with_shear(solution) if is_known else None
    notes = [
        _slender_note(family, part, is_checked=bool(required)) for family, part in parts if not part.passed
    ]
    if shear:
        notes += _shear_notes(families, shear.load_factor, solution.collapse.lower_bound, required)
    return HingeCheck(
        slenderness=tuple(part for _, part in parts),
        load_factor_with_shear=shear.load_factor if shear else None,
        position=as_point(shear.position) if shear and shear.position is not None else None,
        passed=all(note.severity != "failure" for note in notes) if required else None,
        families=tuple(families),
        yield_strength=yield_strength,
        notes=(*notes, *_assumptions(families)),
    )


def _slenderness(
    family: BeamFamily, yield_strength: float | None, solution: Solution
) -> Iterator[Slenderness]:
    if family.section is None or yield_strength is None:
        return
    sags, hogs = _senses(solution, family.axis)
    for part in compressed_parts(family.section, sags=sags, hogs=hogs):
        ratio, limit = part.width / part.thickness, part.epsilons * epsilon(yield_strength)
        yield Slenderness(
            beams=family.name,
            part=part.name,
            width=part.width,
            thickness=part.thickness,
            ratio=ratio,
            limit=limit,
            stiffened=family.stiffened,
            passed=family.stiffened or ratio <= limit * (1 + 1e-9),
            epsilons=part.epsilons,
        )


def _senses(solution: Solution, axis: int) -> tuple[bool, bool]:
    """Whether these beams sag, and whether they hog, in the moments that carry the collapse load.

    A moving load brings both, unless every beam is one simply supported span.
    """
    mesh = solution.fixed.mesh
    if solution.moving and not mesh.ends_on("simple").all():
        return True, True
    places, moments = solution.collapse.moments.extremes()
    shares = (moments / mesh.plastic_moment[places.span])[mesh.axis[places.span] == axis]
    return bool(np.any(shares > _SLIGHT_MOMENT)), bool(np.any(shares < -_SLIGHT_MOMENT))


def _slender_note(family: BeamFamily, part: Slenderness, *, is_checked: bool) -> Note:
    return (failure if is_checked else warning)(
        "slender-flange" if part.part == "flange outstand" else "slender-web",
        f"The {family.name} buckle before they form a plastic hinge: their {part.part} is {part.ratio:.3g} "
        f"times its thickness, and the limit is {part.limit:.3g}. Make it stockier, or set "
        f"{family.key}.stiffened = true if it is stiffened against buckling.",
        f"{family.key}.stiffened",
    )


def _shear_notes(
    families: Sequence[BeamFamily], factor: float, in_bending: float, required: float | None
) -> Iterator[Note]:
    least = (required or 0.0) * (1 - BOUNDS_APART)
    fails = factor < least <= in_bending
    if fails or factor < in_bending * (1 - _SHEAR_WORTH_A_WARNING):
        keys = [
            f"{each.key}.shear_reinforced" for each in families if each.section and not each.shear_reinforced
        ]
        under = f", under the {required:g} required" if factor < least else ""
        yield (failure if factor < least else warning)(
            "web-shear",
            f"Shear in the webs lowers the collapse factor from {in_bending:.4g} to {factor:.4g}{under}. "
            f"Thicken the webs, or set {' and '.join(keys)} = true if they are reinforced for it.",
            keys[0],
        )
    yield unverified(
        "Above half the web's plastic shear force Vp = hw·tw·fy/√3, its yield strength is taken times "
        "1 − (2V/Vp − 1)² (EN 1993-1-1)"
    )


def _assumptions(families: Sequence[BeamFamily]) -> Iterator[Note]:
    for family in families:
        if family.section is None:
            yield assumption(
                "hinges-not-checked",
                f"The {family.name} are given by their plastic moment alone, so their slenderness and shear "
                "are not checked. They are taken to reach that moment and to keep it as they turn.",
                f"{family.key}.section",
            )
        if family.stiffened:
            yield assumption(
                "stiffened",
                f"The case says that the {family.name} are stiffened, so that they do not buckle at a hinge. "
                "The stiffening is neither designed nor weighed.",
                f"{family.key}.stiffened",
            )
        if family.shear_reinforced:
            yield assumption(
                "shear-reinforced",
                f"The case says that the webs of the {family.name} are reinforced, so their shear is not "
                "checked.",
                f"{family.key}.shear_reinforced",
            )
    if any(family.section for family in families):
        yield unverified(
            "A plastic hinge needs a web of at most 72ε and a compressed outstand of at most 9ε, with "
            "ε = √(235/fy) (EN 1993-1-1, class 1)"
        )
        yield assumption(
            "web-in-pure-bending",
            "A web's limit is that for pure bending. Where plating puts most of a web in compression, at a "
            "hogging hinge, its true limit is lower.",
        )
