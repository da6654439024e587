"""What a plug-in needs to define a joint, a local method or a family of curves."""

from femfatigue.fatigue.catalogue import CurveFamily
from femfatigue.fem.section import Arc, Corner, Mirror, Notch, Section, Slit, Support, UnitLoad, axial_stress
from femfatigue.joints.base import Joint
from femfatigue.notch.methods import Method
from femfatigue.notch.readings import NotApplicable, PathReading
from femfatigue.schema import Angle, Length

__all__ = [
    "Angle",
    "Arc",
    "Corner",
    "CurveFamily",
    "Joint",
    "Length",
    "Method",
    "Mirror",
    "NotApplicable",
    "Notch",
    "PathReading",
    "Section",
    "Slit",
    "Support",
    "UnitLoad",
    "axial_stress",
]
