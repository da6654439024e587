"""The joints that a case file can name."""

from collections.abc import Iterator, Mapping
from pkgutil import resolve_name
from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator, SerializeAsAny, ValidationInfo

from femfatigue.errors import InputError, unknown_name
from femfatigue.joints.base import Joint

_PLACES = {
    "cruciform": "femfatigue.joints.cruciform:Cruciform",
    "t_joint": "femfatigue.joints.attachments:TJoint",
    "one_sided_attachment": "femfatigue.joints.attachments:OneSidedAttachment",
    "butt": "femfatigue.joints.butt:ButtJoint",
    "lap": "femfatigue.joints.laps:LapJoint",
    "cover_plate": "femfatigue.joints.laps:CoverPlate",
}


class _Joints(Mapping[str, type[Joint]]):
    """Only the joint that is asked for is imported."""

    def __getitem__(self, name: str) -> type[Joint]:
        joint: type[Joint] = resolve_name(_PLACES[name])
        return joint

    def __iter__(self) -> Iterator[str]:
        return iter(_PLACES)

    def __len__(self) -> int:
        return len(_PLACES)


JOINTS = _Joints()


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
