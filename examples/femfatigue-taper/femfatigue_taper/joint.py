import math

from pydantic import Field

from femfatigue import extend as ff


class Taper(ff.Joint):
    """A plate that is built up on both faces through a straight taper."""

    thickness: ff.Length = Field(gt=0, description="Thickness of the thin plate.")
    step: ff.Length = Field(gt=0, description="What each face gains.")
    angle: ff.Angle = Field(45.0, ge=2, le=85, description="The slope of the taper.")

    def section(self):
        """The upper half, anticlockwise, with the toe at x = 0."""
        half, top = self.thickness / 2, self.thickness / 2 + self.step
        shoulder = -self.step / math.tan(math.radians(self.angle))
        left, right = shoulder - 6 * top, 4 * self.thickness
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


JOINTS = {"taper": Taper}
