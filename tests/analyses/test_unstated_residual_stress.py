from femfatigue import run_case
from femfatigue.analyses.closing_sections import closing_sections

FLAW = {
    "analysis": "crack",
    "crack": {"shape": "surface", "depth": 5, "half_length": 15, "attachment_length": 25},
    "plate": {"thickness": 25, "width": 500, "toughness": "50 MPa√m", "yield_strength": 355},
    "law": {"name": "iiw"},
    "load": {"membrane": 100, "cycles": 1e4},
}


def test_a_flaw_at_a_weld_does_not_pass_on_a_residual_stress_that_nobody_stated():
    unstated = run_case(FLAW)
    assert unstated.passed is False
    assert [note.key for note in unstated.notes if note.severity == "failure"] == ["plate.residual_stress"]
    assert run_case(FLAW, {"plate.residual_stress": "as-welded"}).passed is False
    stated = run_case(FLAW, {"plate.residual_stress": 0})
    assert (stated.passed, stated.life) == (True, unstated.life)
    assert run_case(FLAW, {"plate.toughness": "200 MPa√m"}).passed is True


def test_the_report_lists_the_constants_to_verify():
    (chapter,) = [each for each in closing_sections(run_case(FLAW)) if each.title == "Constants to verify"]
    assert any("IIW's threshold of 63" in text for _, text in chapter.blocks[1].rows)
