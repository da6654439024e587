"""The joints that a case file can name."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator, SerializeAsAny, ValidationInfo

from femfatigue.errors import InputError, unknown_name
from femfatigue.joints.base import Joint
from femfatigue.joints.cruciform import Cruciform

JOINTS: dict[str, type[Joint]] = {"cruciform": Cruciform}


def _build(table: Any, info: ValidationInfo) -> Any:
    if not isinstance(table, Mapping):
        return table
    if "type" not in table:
        raise InputError(
            f'the key type is missing. Add type = "cruciform", or another of: {", ".join(JOINTS)}.'
        )
    if str(table["type"]) not in JOINTS:
        raise InputError(unknown_name("type", table["type"], JOINTS))
    return JOINTS[table["type"]].model_validate(table, context=info.context)


JointInput: TypeAlias = Annotated[SerializeAsAny[Joint], BeforeValidator(_build)]
"""A `[joint]` table, checked as the kind of joint that its `type` names."""
