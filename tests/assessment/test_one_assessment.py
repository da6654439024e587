"""One joint under one load has one life, whichever analysis is asked."""

import numpy as np
import pytest
import pyvista
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from femfatigue import run_case
from femfatigue.sharing import Memory, next_design

SECTION = {"shape": "I", "web_height": 360, "web_thickness": 10, "flange_width": 200, "flange_thickness": 20}
# Two equal beams share a wheel at their crossing, so each takes half of P·L/4.
STRESS_PER_NEWTON = 500 / ((200 * 400**3 - 190 * 360**3) / 12 / 200)
PASSES, YEARS = 1e5, 35
SHARP = {"leg": 8, "penetration": 1}
MILD = {"leg": 10, "penetration": 1, "flank_angle": 20, "toe_radius": 10}
OF_THE_METHOD = ("curve-of-wrong-kind", "usual-curve-unsuitable", "mild-notch-checked")
SOLVED = Memory()


def run(case):
    with next_design(SOLVED):
        return run_case(case)


def load_of(stress):
    return {"spectrum": [[stress, PASSES, stress / 2]], "repeats": YEARS, "repeats_per_year": 1}


def weld(bead, method, stress, design, curve=None):
    joint = {"type": "cruciform", "thickness": 20, "attachment_thickness": 10, **bead}
    curves = {method: curve} if curve else {}
    keys = {"joint": joint, "notch": {"methods": [method]}, "curves": curves, "load": load_of(stress)}
    return run({"analysis": "weld", "design": design, **keys})


def grillage(bead, method, stress, design, curve=None):
    beams = {"count": 1, "section": SECTION}
    wheel = {
        "force": stress / STRESS_PER_NEWTON,
        "path": [[0, 2000], [4000, 2000]],
        "passes_per_year": PASSES,
    }
    return run(
        {
            "analysis": "grillage",
            "grillage": {"length": 4000, "width": 4000, "longitudinal": beams, "transverse": beams},
            "material": {"yield_strength": 355},
            "loads": [{"force": 1e5, "position": [2000, 2000]}],
            "design": design,
            "fatigue": {"joint": bead | {"method": method, "curve": curve}, "traffic": [wheel]},
        }
    )


def imported(factor, method, stress, design, curve=None):
    """A block whose stress is `factor` everywhere, so that every method reads just that."""
    block = pyvista.ImageData(dimensions=(17, 17, 1), spacing=(0.5, 0.5, 1)).cast_to_unstructured_grid()
    block.point_data["S"] = np.tile([factor, 0, 0, 0, 0, 0.0], (block.n_points, 1))
    site = {"name": "toe", "position": [4, 8], "thickness": 20}
    keys = {"sites": [site], "notch": {"methods": [method]}, "load": load_of(stress), "damage_map": False}
    return block.fatigue.assess(design=design, curve=curve, **keys)


def said(notes):
    """Each analysis has its own key for a curve."""
    return {(n.code, n.severity, n.text.replace(n.key, "", 1) if n.key else n.text) for n in notes}


DESIGNS = st.fixed_dictionaries(
    {"target_years": st.just(YEARS)},
    optional={
        "partial_load_factor": st.floats(0.9, 1.3),
        "partial_strength_factor": st.floats(1, 1.35),
        "damage_limit": st.floats(0.2, 1.2),
        "improvement": st.sampled_from(["grinding", 1.2]),
        "mean_stress": st.sampled_from(["iiw-stress-relieved", "swt"]),
        "thickness_exponent": st.floats(0.1, 0.3),
        "reference_thickness": st.floats(10, 18),
    },
)


@settings(max_examples=25, phases=[Phase.generate])
@given(
    method=st.sampled_from(["point", "line", "rounding"]),
    stress=st.floats(5, 600),
    design=DESIGNS,
    curve=st.sampled_from([None, None, "dnv-2016:notch", "iiw:80", {"strength": 200, "slope": 4}]),
)
def test_four_analyses_give_the_same_life_and_notes(method, stress, design, curve):
    joint = weld(SHARP, method, stress, design, curve)
    toe = joint.sites["toe"][method]
    deck = grillage(SHARP, method, stress, design, curve)
    results = {deck: deck.fatigue.worst.assessment}
    if toe.assessment.plane.factors[0] == pytest.approx(toe.factor.membrane):  # no mild-notch check decided
        field = imported(toe.factor.membrane, method.replace("rounding", "peak"), stress, design, curve)
        keys = {"stress_factor": toe.factor.membrane, "load": load_of(stress), "design": design}
        known = run({"analysis": "damage", "curve": curve or toe.curve, "thickness": 20, **keys})
        results |= {field: next(iter(field.sites["toe"].values())).assessment, known: known.assessment}
    for result, found in results.items():
        assert (found.life_years or 0, found.damage) == pytest.approx(
            (joint.life_years or 0, joint.damage), rel=1e-6
        )
        assert result.passed is joint.passed
        assert set(found.notes) <= set(result.notes)
        ours, theirs = said(found.notes), said(toe.assessment.notes)
        if result.case.analysis == "damage" or (result.case.analysis, method) == ("imported", "rounding"):
            # These two know neither the method nor the structural stress beside the toe.
            ours, theirs = (
                {note for note in notes if note[0] not in OF_THE_METHOD} for notes in (ours, theirs)
            )
        assert ours == theirs


def test_a_mild_notch_in_a_grillage_fails_as_the_weld_does():
    stress, design = 4e5 * STRESS_PER_NEWTON, {"target_years": YEARS}
    joint, deck = weld(MILD, "rounding", stress, design), grillage(MILD, "rounding", stress, design)
    # 1.6 times the structural stress, which is the nominal one here, on FAT 225.
    by_hand = 2e6 * (225 / (1.6 * stress)) ** 3 / PASSES
    assert deck.fatigue.life_years == pytest.approx(joint.life_years) == pytest.approx(by_hand, rel=0.002)
    assert (deck.passed, joint.passed) == (False, False)
    assert said(joint.sites["toe"]["rounding"].assessment.notes) <= said(deck.notes)


def test_a_mild_notch_in_an_imported_model_gets_the_same_checks():
    stress, design = 130.0, {"target_years": YEARS}
    joint = weld(MILD, "rounding", stress, design)
    toe = joint.sites["toe"]["rounding"]
    x, y = np.meshgrid(np.linspace(0, 80, 161), np.linspace(0, 20, 41))
    plate = pyvista.StructuredGrid(x, y, 0 * x).cast_to_unstructured_grid()
    # The joint's peak, which fades to the plate's own stress within a thickness.
    bump = (toe.factor.membrane - 1) * np.exp(
        -((plate.points[:, 0] - 20) ** 2) / 18 - (20 - plate.points[:, 1]) ** 2 / 8
    )
    plate.point_data["S"] = np.outer(1 + bump, [1.0, 0, 0, 0, 0, 0])
    site = {"name": "toe", "position": [20, 20], "thickness": 20, "plate_direction": [1, 0]}
    found = plate.fatigue.assess(
        sites=[site], notch={"methods": ["peak"]}, load=load_of(stress), design=design
    )
    assert found.sites["toe"]["peak"].mild_notch.limited_by == toe.mild_notch.limited_by == "least_kw"
    assert found.life == pytest.approx(joint.life, rel=0.002)


def test_the_label_of_a_curve_does_not_change_a_life():
    bead = {"leg": 8, "penetration": 1, "flank_angle": 15}
    results = [
        run(
            {
                "analysis": "weld",
                "joint": {"type": "cruciform", "thickness": 20, "attachment_thickness": 10, **bead},
                "notch": {"methods": ["rounding"], "least_kw": 0},
                "curves": {"rounding": {"name": name, "strength": 400}},
                "load": {"membrane": 200},
            }
        )
        for name in ("mine", "iiw:mine", "iiw:225", "en1993:80")
    ]
    ((life, stress),) = {(each.life, each.sites["toe"]["rounding"].stress) for each in results}
    assert life == pytest.approx(2e6 * (400 / stress) ** 3)


def test_a_curve_for_another_kind_of_stress_is_warned_of_everywhere():
    design = {"target_years": YEARS}
    results = {
        "curves.line": weld(SHARP, "line", 100, design, "iiw:80"),
        "fatigue.joint.curve": grillage(SHARP, "line", 100, design, "iiw:80"),
        "curve": imported(2.0, "line", 100, design, "iiw:80"),
    }
    for key, result in results.items():
        assert [note.key for note in result.notes if note.code == "curve-of-wrong-kind"] == [key]
