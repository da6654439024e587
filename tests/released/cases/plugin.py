"""A plug-in written for 0.1.0: a joint, a local method and a family of curves."""

import math

import numpy as np

from femfatigue import SNCurve
from femfatigue import extend as ff


class Taper(ff.Joint):
    thickness: ff.Length
    step: ff.Length
    angle: ff.Angle = 45.0

    def section(self):
        half, top = self.thickness / 2, self.thickness / 2 + self.step
        shoulder = -self.step / math.tan(math.radians(self.angle))
        left, right = shoulder - 8 * top, 8 * half
        outline = (
            *(ff.Corner(left, 0), ff.Corner(right, 0, "loaded"), ff.Corner(right, half)),
            *(ff.Corner(0, half), ff.Corner(shoulder, top), ff.Corner(left, top, "held")),
        )
        held = (ff.Support("held", "xy"),)
        loads = (
            ff.UnitLoad("membrane", {"loaded": ff.axial_stress(lambda y: 1.0)}, held),
            ff.UnitLoad("bending", {"loaded": ff.axial_stress(lambda y: y / half)}, held),
        )
        toe = ff.Notch("toe", (0, half), self.thickness, plate_direction=(1, 0))
        return ff.Section(outline, loads, (toe,), mirrors=(ff.Mirror(1, antisymmetric=("bending",)),))


def read(field, site, settings, density):
    if site.kind != "toe":
        raise ff.NotApplicable("it is for toes")
    point = site.position + site.directions(np.zeros(1)) * site.thickness * site.opening / 40
    assert field.stress(point).shape == (2, 1, 6)
    return ff.PathReading.take(field, point[None], weights=np.ones(1))


JOINTS = {"taper": Taper}
METHODS = {"inside": ff.Method(read, curve="iiw-hot-spot:100", describe=lambda settings: "σ1 inside")}
CURVES = {"yard": ff.CurveFamily("Yard", {"A": SNCurve.from_strength(170, slopes=[3, 5], knees=[1e7])})}
