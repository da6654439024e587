import pytest

from femfatigue import Cruciform, InputError, NotchSettings, notch_factors, run_case
from femfatigue.analyses.grillage.traffic_inputs import CrossingJoint
from femfatigue.analyses.imported.inputs import ImportedNotch

JOINT = {"type": "cruciform", "thickness": 13, "attachment_thickness": 10, "leg": 8, "penetration": 1}


def weld(**keys):
    return run_case({"analysis": "weld", "joint": JOINT, "load": {"membrane": 100}, **keys})


def test_both_names_are_one_method_that_runs_once():
    factors = notch_factors(Cruciform(**JOINT), NotchSettings(methods=["effective_notch", "rounding"]))
    toe = factors.sites["toe"]
    assert (list(toe), len(factors.models)) == (["rounding"], 1)
    assert toe["effective_notch"] is toe.get("effective_notch") is toe["rounding"]
    assert "effective_notch" in toe
    assert "line" not in toe


@pytest.mark.parametrize(
    ("method", "key"), [("effective_notch", "rounding"), ("rounding", "effective_notch")]
)
def test_a_case_takes_either_name_and_its_result_keeps_the_first(method, key):
    result = weld(notch={"methods": [method]}, curves={key: "iiw:200"}, verify={"curve": "iiw:63"})
    toe = result.sites["toe"]["effective_notch"]
    assert result.life == pytest.approx(2e6 * (200 / (100 * toe.factor.membrane)) ** 3)
    assert result.verify.methods["effective_notch"] is result.verify.methods["rounding"]
    assert "effective_notch" not in str(result.to_dict())


def test_two_curves_for_the_one_method_are_refused():
    with pytest.raises(InputError, match="curves: rounding and effective_notch are one method"):
        weld(curves={"rounding": "iiw:225", "effective_notch": "iiw:200"})


def test_the_other_analyses_know_the_second_name():
    assert CrossingJoint(leg=6, method="effective_notch").method == "rounding"
    with pytest.raises(InputError, match="effective_notch changes the geometry"):
        ImportedNotch(methods=["effective_notch"])
