"""What a design code asks of a joint, and of the local methods that are applied to it."""

import math
from collections.abc import Iterator
from typing import Any

from femfatigue.assessment.code_rules import CODE_METHODS, CheckKeys, CodeRules
from femfatigue.assessment.joint_sites import loaded_roots, plate_thickness
from femfatigue.assessment.local_stress import given_km
from femfatigue.errors import InputError
from femfatigue.joints.base import Joint
from femfatigue.notch.constants import THIN_SHEET_RADIUS
from femfatigue.notch.settings import NotchSettings
from femfatigue.notch.validity import THINNEST_FOR_ROUNDING
from femfatigue.notes import Note, no_effect

RADIUS_KEYS = {"fictitious_radius", "support_length", "support_factor"}


def code_settings(rules: CodeRules, notch: NotchSettings, joint: Joint) -> tuple[CheckKeys, NotchSettings]:
    """The check with the method that decides at the toes, and the methods and radius that it needs."""
    _check_joint(rules.keys, joint)
    keys = rules.keys.model_copy(update={"method": _toe_method(rules, notch, joint)})
    methods = list(notch.methods)
    if keys.method == "hot_spot" and "structural" not in methods:
        methods.append("hot_spot")
    has_throat = bool((detail := joint.detail()) and detail.throat_ratio)
    rounds_root = loaded_roots(joint) and (keys.root_method == "effective_notch" or not has_throat)
    has_valleys = any(each.is_valley for each in joint.section().notches)
    if keys.method == "effective_notch" or rounds_root or has_valleys:
        methods.append("rounding")
    chosen: dict[str, Any] = {"methods": tuple(dict.fromkeys(methods))}
    if "rounding" in methods:
        chosen |= _reference_radius(rules, notch, joint)
    return keys, NotchSettings.model_construct(notch.model_fields_set, **dict(notch) | chosen)


def _check_joint(keys: CheckKeys, joint: Joint) -> None:
    detail = joint.detail()
    if keys.joint_type and detail:
        raise InputError(
            "check.joint_type: the [joint] table already says what the joint is. Remove the key."
        )
    if given_km(joint) is not None and (keys.km or keys.permitted_offset is not None):
        key = "km" if keys.km else "permitted_offset"
        raise InputError(f"check.{key}: joint.misalignment gives the misalignment already. Keep one of them.")
    if keys.root_method == "throat" and loaded_roots(joint) and not (detail and detail.throat_ratio):
        raise InputError(
            f"check.root_method: statics does not give the throat stress of a joint of type {joint.type}. "
            "Remove the key, and the notch stress decides at the root."
        )


def _toe_method(rules: CodeRules, notch: NotchSettings, joint: Joint) -> str:
    if rules.keys.method:
        return rules.keys.method
    if "rounding" in notch.methods:
        # A bead that varies along the weld cannot be rounded.
        return "hot_spot" if getattr(joint, "bead_varies", False) else "effective_notch"
    if any(CODE_METHODS.get(name) == "hot_spot" for name in notch.methods):
        return "hot_spot"
    raise InputError(
        f"notch.methods: {rules.code.title} does not have the {notch.methods[0]} method. With `code`, the "
        "effective notch stress or the hot-spot stress decides, and other methods are for comparison. Add "
        "rounding or hot_spot to the list."
    )


def _reference_radius(rules: CodeRules, notch: NotchSettings, joint: Joint) -> dict[str, Any]:
    """The codes' notch curves belong to one radius, whatever the real one is."""
    given, thickness = notch.model_fields_set, plate_thickness(joint)
    radius = THIN_SHEET_RADIUS if thickness < THINNEST_FOR_ROUNDING else 1.0
    rule = (
        f"with `code`, the effective notch stress of a {thickness:g} mm plate is read on a radius of "
        f"{radius:g} mm, to which its curve belongs. Remove the key, or leave out `code`."
    )
    if notch.add_real_radius and "add_real_radius" in given:
        raise InputError(f"notch.add_real_radius: {rule}")
    if math.isclose(notch.added_radius, radius, rel_tol=0.05):
        return {"add_real_radius": False}
    if keys := sorted(given & RADIUS_KEYS):
        raise InputError(f"notch.{keys[0]}: {rule}")
    return {"add_real_radius": False, "fictitious_radius": radius}


def idle_check_keys(keys: CheckKeys, joint: Joint) -> Iterator[Note]:
    detail = joint.detail()
    kind = detail.kind if detail else keys.joint_type
    if keys.shop_weld and kind != "butt":
        yield no_effect("check.shop_weld", "it is for butt welds")
    if keys.permitted_offset is not None and kind not in ("butt", "cruciform", None):
        yield no_effect("check.permitted_offset", "it is for butt welds and load-carrying cruciform joints")
    if keys.root_method and not loaded_roots(joint):
        yield no_effect("check.root_method", "this joint has no root that carries load")
