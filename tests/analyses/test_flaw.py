import math

import pytest

from femfatigue.analyses.running import run_case
from femfatigue.analyses.weld.flaw import AssumedFlaw, flaw_lives
from femfatigue.analyses.weld.report_flaw import flaw_sections, flaw_table
from femfatigue.errors import InputError
from femfatigue.fem.material import Material
from femfatigue.joints.cruciform_3d import Cruciform3D
from femfatigue.loads.inputs import Load

JOINT = {"type": "cruciform", "thickness": 10, "attachment_thickness": 10, "leg": 5, "load_carrying": True}
WELD = {"analysis": "weld", "joint": JOINT, "load": {"membrane": 100}}


def test_the_weld_analysis_grows_the_toe_flaw_and_the_root():
    result = run_case(WELD | {"flaw": {"law": "bs7910-simple"}})
    root = run_case(
        WELD | {"analysis": "crack", "crack": {"shape": "root", "final_depth": 7.5}, "law": {"name": "iiw"}}
    )
    flaw = result.to_dict()["flaw"]
    assert (flaw["site"], flaw["life"]) == ("root", pytest.approx(root.life))
    toe = flaw["sites"]["toe"]
    assert (toe["initial"]["depth"], toe["final"]["depth"]) == (0.15, 5)
    assert toe["life"] > flaw["life"]
    assert flaw_table(result.flaw).marked == [1]
    assert [section.title for section in flaw_sections(result.flaw)][1] == "Crack growth at the root"


def test_a_flaw_deeper_than_its_end_is_refused():
    with pytest.raises(InputError, match=r"flaw\.depth: .* 5 mm"):
        run_case(WELD | {"flaw": {"depth": 6}})


def test_a_solid_joint_is_refused():
    joint = Cruciform3D(thickness=10, attachment_thickness=10, leg=5, width=50)
    with pytest.raises(InputError, match="is a solid"):
        flaw_lives(AssumedFlaw(), joint, Material(), Load(membrane=100).resolve())


def test_misalignment_stays_with_a_surface_crack_after_it_breaks_through():
    def final_delta_k(**more):
        joint = {"type": "cruciform", "thickness": 13, "attachment_thickness": 10, "leg": 8, "penetration": 1}
        case = {
            "analysis": "crack",
            "joint": joint | more,
            "crack": {"shape": "surface", "depth": 9, "half_length": 30, "final_half_length": 80},
            "plate": {"width": 400},
            "law": {"name": "iiw"},
            "load": {"membrane": 60},
        }
        return run_case(case).final.delta_k

    centre_crack = 60 * math.sqrt(math.pi * 80 / math.cos(math.pi * 80 / 400))
    assert final_delta_k() == pytest.approx(centre_crack, rel=0.005)
    assert final_delta_k(misalignment={"km": 1.4}) == pytest.approx(1.4 * centre_crack, rel=0.005)
