"""The intensity, energy and structural methods against closed forms and statics."""

import math

from femfatigue.fem.material import Material
from femfatigue.joints.attachments import TJoint
from femfatigue.joints.base import Joint
from femfatigue.joints.butt import ButtJoint
from femfatigue.joints.cruciform import Cruciform
from femfatigue.joints.laps import LapJoint
from femfatigue.joints.misalignment import Misalignment
from femfatigue.notch.factors import factors_from_level, notch_factors
from femfatigue.notch.settings import NotchSettings
from femfatigue.notch.williams import energy_coefficient
from femfatigue.validation.evidence import Check, Checks, Evidence
from femfatigue.validation.sources.cruciform import BASIC

INTENSITY, _EIGENVALUE = 2.661, 0.6736
_COEFFICIENTS = {0: 0.1345, 90: 0.1462, 120: 0.1296, 135: 0.1172}
_COARSE, _FINE = -2, 2


def _energy(joint: Joint) -> list[Checks]:
    settings, steel = NotchSettings(methods=("intensity", "energy")), Material()
    toe = notch_factors(joint, settings).sites["toe"]
    closed_form = _COEFFICIENTS[135] * (INTENSITY / settings.control_radius ** (1 - _EIGENVALUE)) ** 2
    density = toe["energy"].quantities["energy_density"].membrane
    intensity = Checks(
        "Notch stress intensity",
        "The fused joint with a 13 mm plate, 8 mm legs and a 10 mm attachment, under 1 MPa.",
        [Check("K1 (MPa·mm^0.326)", toe["intensity"].quantities["k1"].membrane, INTENSITY, 0.01)],
        basis="solver",
        peer="cruciform_ngsolve.py",
    )
    energy = Checks(
        "Strain energy density",
        "The same joint. The energy's reference is e1·(K1/R0^(1−λ))², which leaves out all but the singular "
        "term.",
        [
            Check("E·W within 0.28 mm (MPa²)", steel.youngs_modulus * density, closed_form, 0.03),
            *(
                Check(f"e1 for a gap of {gap}°", energy_coefficient(math.radians(gap), 0.3), value, 0.001)
                for gap, value in _COEFFICIENTS.items()
            ),
        ],
        basis="worked",
    )
    return [intensity, energy]


def _statics(cruciform: Joint) -> Checks:
    kinked = Misalignment(axial=2, angular=1, length=200)
    butt = ButtJoint(thickness=20, cap_width=20, reinforcement=2, misalignment=kinked)
    # Each with the exact structural stress at a site, under a membrane stress of 1 MPa.
    cases = {
        "Cruciform": (cruciform, "toe", 1.0),
        "Single lap": (LapJoint(thickness=10, overlap=50, leg=8), "toe", 4.0),
        "Misaligned butt weld": (butt, "toe", 1 + 3 * (2 + math.radians(1) * 200) * (1 - 10 / 200) / 20),
        "T joint's base plate": (
            TJoint(thickness=12, base_thickness=20, span=200, leg=8),
            "attachment_toe",
            6 * (12 / 2) * (200 / 2 - 12 / 2 - 8) / 20**2,
        ),
    }
    settings, checks = NotchSettings(methods=("structural",), tolerance=0.2), []
    for name, (joint, site, exact) in cases.items():
        for level in (_COARSE, _FINE):
            found = factors_from_level(joint, settings, Material(), level)
            label = f"{name}, {found.models[0].elements:,} elements"
            checks.append(Check(label, found.sites[site]["structural"].factor.membrane, exact, 0.005))
    note = (
        "The references are force over area plus moment over section modulus, from the statics of each joint."
    )
    return Checks("Structural stress on coarse and fine meshes", note, checks, basis="published")


def _undercut(plain: Cruciform) -> Checks:
    before, after = (
        notch_factors(joint).sites["toe"] for joint in (plain, Cruciform(**BASIC, undercut=0.01))
    )
    return Checks(
        "The shallowest undercut",
        "The membrane factor at the toe of the fused 13/8/10 joint with an undercut of 0.01 mm, against that "
        "without one. So small a groove should change little.",
        [
            Check(name, after[name].factor.membrane, each.factor.membrane, 0.01)
            for name, each in before.items()
        ],
        basis="self",
        miss="undercut_jump",
    )


def _root() -> Checks:
    joint = Cruciform(thickness=12, attachment_thickness=12, leg=7.071, load_carrying=True)
    found = notch_factors(joint, NotchSettings(methods=("point", "line", "area"))).sites["root"]
    point = found["point"].factor.membrane
    return Checks(
        "The critical-distance methods at a root",
        "Membrane factors of the load-carrying 12/7.071/12 joint, against that by the point method. The "
        "three share one curve, so they should agree at a crack.",
        [Check(name, found[name].factor.membrane, point, 0.05) for name in ("line", "area")],
        basis="self",
        miss="area_at_root",
    )


def validate() -> Evidence:
    joint = Cruciform(**BASIC)
    return Evidence(
        "Energy, intensity and structural stress",
        "Williams's field at a sharp notch, and statics.",
        [*_energy(joint), _statics(joint), _undercut(joint), _root()],
    )
