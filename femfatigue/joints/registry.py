"""The joints that a case file can name."""

from collections.abc import Mapping
from inspect import isabstract
from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator, SerializeAsAny, ValidationInfo

from femfatigue.errors import InputError
from femfatigue.joints.base import BENDING, MEMBRANE, Joint
from femfatigue.plugins import Registry


def _accept(name: str, joint: Any) -> type[Joint]:
    if not (isinstance(joint, type) and issubclass(joint, Joint)) or isabstract(joint):
        raise InputError("it must be a subclass of Joint with a `section` method.")
    return joint


JOINTS = Registry("femfatigue.joints", "type", _accept)


def _check_section(joint: Joint) -> None:
    section = joint.section()
    if [load.name for load in section.loads] != [MEMBRANE, BENDING] or not section.notches:
        raise InputError(
            f'its section needs a notch, and the unit loads "{MEMBRANE}" and "{BENDING}" in that order.'
        )


def _build(table: Any, info: ValidationInfo) -> Any:
    if not isinstance(table, Mapping):
        return table
    if "type" not in table:
        raise InputError(
            f'the key type is missing. Add type = "cruciform", or another of: {", ".join(JOINTS)}.'
        )
    name = str(table["type"])
    kind = JOINTS[name]
    if JOINTS.is_built_in(name):
        return kind.model_validate(table, context=info.context)
    with JOINTS.blamed(name, passing=ValueError):
        joint = kind.model_validate(table, context=info.context)
    with JOINTS.blamed(name):
        _check_section(joint)
    return joint


JointInput: TypeAlias = Annotated[SerializeAsAny[Joint], BeforeValidator(_build)]
"""A `[joint]` table, checked as the kind of joint that its `type` names."""
