"""What a plug-in needs to define a joint, a local method, a family of curves or a reader of results."""

from femfatigue.fatigue.catalogue import CurveFamily
from femfatigue.fem.section import Arc, Corner, Mirror, Notch, Section, Slit, Support, UnitLoad, axial_stress
from femfatigue.io.results.content import Array, MeshFile, ResultFormat
from femfatigue.io.results.steps import Frame
from femfatigue.joints.base import Joint
from femfatigue.notch.methods import Method
from femfatigue.notch.readings import NotApplicable, PathReading
from femfatigue.schema import Angle, Length

__all__ = [
    "Angle",
    "Arc",
    "Array",
    "Corner",
    "CurveFamily",
    "Frame",
    "Joint",
    "Length",
    "MeshFile",
    "Method",
    "Mirror",
    "NotApplicable",
    "Notch",
    "PathReading",
    "ResultFormat",
    "Section",
    "Slit",
    "Support",
    "UnitLoad",
    "axial_stress",
]
