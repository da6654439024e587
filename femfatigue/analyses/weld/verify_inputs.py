"""The weld analysis's `[verify]` table, and what it asks of the rest of the case."""

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

from pydantic import Field, field_validator

from femfatigue.assessment.code_rules import CodeRules
from femfatigue.assessment.design import CurveName, Design
from femfatigue.assessment.joint_rules import RADIUS_KEYS
from femfatigue.codes.base import ProposedClass
from femfatigue.errors import InputError
from femfatigue.fatigue.catalogue import find_curve
from femfatigue.joints.base import Joint
from femfatigue.joints.welded import WeldedJoint
from femfatigue.notch.constants import THIN_SHEET_RADIUS
from femfatigue.notch.methods import METHODS, PLANE_METHODS
from femfatigue.notch.settings import NotchSettings
from femfatigue.notch.validity import THINNEST_FOR_ROUNDING
from femfatigue.schema import Inputs

Varied: TypeAlias = Literal["leg", "penetration"]


class Verify(Inputs):
    """Check a detail class against the code's tables and the local methods, at this joint's size."""

    curve: CurveName | None = Field(
        None,
        description="The class claimed for the nominal stress in the plate, such as iiw:80. By default "
        "the toe's class in the tables of `code`, or of EN 1993-1-9. Without root_curve it covers the root "
        "too.",
    )
    root_curve: CurveName | None = Field(
        None, description="The class claimed for a loaded root, on the stress in the weld's throat."
    )
    transition: tuple[Varied, ...] = Field(
        (), description='Find the "leg" or "penetration", or both, at which failure moves from root to toe.'
    )

    @field_validator("curve", "root_curve")
    @classmethod
    def _is_nominal(cls, name: str | None) -> str | None:
        if name and (kind := find_curve(name).stress) != "nominal":
            raise InputError(
                f"{name} is a curve for {kind} stress. Claim a class for nominal stress, such as iiw:80."
            )
        return name

    @field_validator("transition", mode="before")
    @classmethod
    def _one_as_list(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value


def claimed_curves(
    verify: Verify, joint: Joint, listed: Mapping[str, ProposedClass], rules: CodeRules | None
) -> tuple[str, str | None]:
    """The toe's claim, and the root's on its throat stress. Without that, the toe's claim covers the root."""
    detail = joint.detail()
    if verify.root_curve and not (detail and detail.throat_ratio):
        raise InputError(
            "verify.root_curve: it is a class for the throat stress, and this joint has no weld that carries "
            "the whole load round an unfused face. Remove the key: verify.curve covers the whole joint."
        )
    if verify.curve is None and "toe" not in listed:
        raise InputError('verify.curve: no table proposes a class for this joint. Add one, such as "iiw:80".')
    toe = verify.curve or listed["toe"].curve
    if verify.root_curve or rules is None or "root" not in listed:
        return toe, verify.root_curve
    if verify.curve is None:
        return toe, listed["root"].curve
    throat = rules.code.throat_curve(rules.environment)
    return toe, toe if throat and toe == throat.value else None


def notch_settings(notch: NotchSettings, joint: Joint) -> NotchSettings:
    """Unless the case chooses its methods: all of them, and the fictitious radius that suits the plate."""
    given, toe = notch.model_fields_set, joint.section().notches[0]
    if "methods" in given:
        return notch
    chosen: dict[str, Any] = {"methods": joint.methods_to_verify or PLANE_METHODS}
    is_sharp_sheet = toe.thickness < THINNEST_FOR_ROUNDING and not toe.radius
    if is_sharp_sheet and given.isdisjoint(RADIUS_KEYS):
        chosen["fictitious_radius"] = THIN_SHEET_RADIUS
    return NotchSettings.model_construct(given, **dict(notch) | chosen)


def characteristic(design: Design, *, improved: bool) -> Design:
    """A class holds no partial factor, and is for one survival and mean stress."""
    return Design(
        thickness_exponent=design.thickness_exponent,
        reference_thickness=design.reference_thickness,
        improvement=design.improvement if improved else None,
        yield_strength=design.yield_strength,
    )


def check_transition(key: Varied, joint: Joint, notch: NotchSettings) -> None:
    """Refuse, before anything is solved, a search that has nothing to find."""
    if not isinstance(joint, WeldedJoint) or key not in type(joint).model_fields:
        raise InputError(f"verify.transition: the {key} of a joint of type {joint.type} cannot be varied.")
    if joint.detail().kind == "attachment":
        raise InputError("verify.transition: the welds of an attachment carry no load, so no root governs.")
    if key == "leg" and joint.bead:
        raise InputError('verify.transition: a measured bead fixes the leg. Ask for "penetration".')
    if key == "leg" and not joint.section().slits:
        raise InputError('verify.transition: a fully fused joint has no root. Ask for "penetration".')
    if all(METHODS[name].toes_only for name in notch.methods):
        raise InputError("verify.transition needs a method that sees the root, such as rounding.")
