"""A joint in a design code's tables of nominal classes."""

from collections.abc import Iterator

from femfatigue.assessment.basis import Basis, design_basis
from femfatigue.assessment.design import Design
from femfatigue.assessment.joint_sites import plate_thickness
from femfatigue.codes.base import DesignCode, Environment, Fabrication, ProposedClass
from femfatigue.fatigue.catalogue import find_curve
from femfatigue.fem.material import Material
from femfatigue.joints.attachments import TJoint
from femfatigue.joints.base import Joint
from femfatigue.joints.laps import LapJoint
from femfatigue.joints.welded import WeldedJoint
from femfatigue.notch.validity import is_steel

# What a nominal class allows for, after the IIW: km by the kind of joint, and an undercut over the thickness.
_KM_IN_CLASSES = {"butt": 1.3, "cruciform": 1.45}
_KM_IN_OTHER_CLASSES, _KM_IN_SHOP_BUTTS = 1.25, 1.15
_UNDERCUT_IN_CLASSES = 0.05


def class_basis(design: Design, joint: Joint, curve: str, *, on_throat: bool = False) -> Basis:
    """A class at the joint's thickness. It holds no partial factor or improvement."""
    detail, thickness = joint.detail(), plate_thickness(joint)
    if on_throat and detail and detail.throat_ratio:
        thickness /= 2 * detail.throat_ratio
    plain = Design(
        thickness_exponent=design.thickness_exponent, reference_thickness=design.reference_thickness
    )
    return design_basis(curve, plain, thickness=thickness, detail=detail)


def class_strength(design: Design, joint: Joint, curve: str, *, on_throat: bool = False) -> float:
    """In MPa at 2e6 cycles."""
    return class_basis(design, joint, curve, on_throat=on_throat).design_curve.reference_strength


def table_classes(
    code: DesignCode, joint: Joint, fabrication: Fabrication, environment: Environment = "air"
) -> dict[str, ProposedClass]:
    """The classes of the toe and the root, where the code's tables hold the joint."""
    detail, found = joint.detail(), {}
    if detail is None:
        return {}
    if toe := code.toe_class(detail, plate_thickness(joint), fabrication, environment):
        strength = find_curve(toe.value).reference_strength
        found["toe"] = ProposedClass(toe.value, strength, toe.reason, toe.clause, toe.seen)
    if (ratio := detail.throat_ratio) and (root := code.root_class(detail, environment)):
        reason = f"root, on a throat stress of {ratio:.3g} times the plate's"
        strength = find_curve(root.value).reference_strength / ratio
        found["root"] = ProposedClass(root.value, strength, reason, root.clause, root.seen)
    return found


def own_bending(joint: Joint) -> str | None:
    """Where a pull on the joint bends a plate, so that a class is not for the membrane stress."""
    if isinstance(joint, TJoint):
        return "The toe on the base plate is a detail of its own, under the bending stress in that plate."
    if isinstance(joint, LapJoint) and joint.strap_thickness is None:
        return "In a single lap that is free to turn, that stress is four times the membrane stress."
    return None


def departures(joint: Joint, material: Material, fabrication: Fabrication, km: float | None) -> Iterator[str]:
    """What the case says of the joint that no class in a table allows for. `km` is that of `[check]`."""
    detail, thickness = joint.detail(), plate_thickness(joint)
    if not is_steel(material):
        yield "the tables are for steel"
    if isinstance(joint, WeldedJoint):
        km = joint.misalignment.magnification(thickness) if joint.misalignment else km
        bead = joint.measured_bead()
        undercut = max(toe.undercut for toe in bead.toes.values()) if bead else joint.undercut
        if undercut > _UNDERCUT_IN_CLASSES * thickness * (1 + 1e-9):
            yield f"its undercut of {undercut:.3g} mm is over {_UNDERCUT_IN_CLASSES:g} t"
    if detail and km:
        held = _KM_IN_CLASSES.get(detail.kind, _KM_IN_OTHER_CLASSES)
        held = _KM_IN_SHOP_BUTTS if detail.kind == "butt" and fabrication.shop_weld else held
        if km > held * (1 + 1e-9):
            yield f"its misalignment, km = {km:.3g}, is over the {held:g} that a class allows for"
