import json
import math
import subprocess
import sys

import numpy as np
import pytest

from femfatigue.analyses.output import report_document
from femfatigue.analyses.running import run_case
from femfatigue.assessment.cracks.life import crack_life
from femfatigue.errors import InputError
from femfatigue.report.html import render_html

SURFACE = {
    "analysis": "crack",
    "crack": {"shape": "surface", "depth": 1, "half_length": 5, "final_depth": 16},
    "plate": {"thickness": 20, "width": 400},
    "law": {"C": 5.21e-13, "m": 3, "threshold": 0},
    "load": {"membrane": 100},
}
WIDE = SURFACE | {"crack": {"shape": "centre", "depth": 0.5, "final_depth": 20}, "plate": {"width": 1e9}}
JOINT = {
    "type": "cruciform",
    "thickness": 10,
    "attachment_thickness": 10,
    "leg": 7.071,
    "load_carrying": True,
}
ROOT = SURFACE | {"crack": {"shape": "root"}, "plate": {}, "joint": JOINT}


def run(base=SURFACE, settings=None, **tables):
    return run_case(base | tables, settings)


def wide_life(depth):
    return 2 * (depth**-0.5 - 20**-0.5) / (5.21e-13 * (100 * math.sqrt(math.pi)) ** 3)


def test_the_result_keys():
    result = json.loads(json.dumps(run().to_dict(), allow_nan=False))
    assert (result["life"], result["stopped_by"]) == (pytest.approx(713_331, rel=1e-4), "final_depth")
    assert result["initial"]["geometry_factor"] == pytest.approx(
        result["initial"]["delta_k"] / 177.245, rel=1e-5
    )
    assert (result["final"]["depth"], result["final"]["half_length"]) == (16, pytest.approx(20.70, abs=0.005))
    assert result["curve"]["cycles"][-1] == pytest.approx(result["life"])
    assert (result["warnings"], result["passed"]) == ([], None)


def test_a_crack_that_does_not_grow_is_a_result(cli, models, tmp_path):
    done = cli("run", str(models / "crack_thesis.toml"), "--json", "--set", 'law.threshold="2 MPa√m"')
    assert (done.status, done.json()["life"], done.json()["stopped_by"]) == (0, None, "threshold")
    assert "does not grow" in (tmp_path / "results/crack_thesis/report.html").read_text(encoding="utf-8")


def test_the_thesis_example_in_years(models):
    assert run_case(models / "crack_thesis.toml").life_years == pytest.approx(6.563e7 / 3000 / 365, rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "measured", "axes"),
    [
        ("surface", (2, 12), (2, 6)),
        ("embedded", (2, 12), (1, 6)),
        ("corner", (2, 12), (2, 12)),
        ("extended", (2, None), (2, None)),
        ("centre", (None, 12), (6, None)),
        ("edge", (None, 12), (12, None)),
    ],
)
def test_a_measured_rectangle(shape, measured, axes):
    result = run(crack={"shape": shape, "measured_height": measured[0], "measured_length": measured[1]})
    assert (result.initial.depth, result.initial.half_length) == axes


@pytest.mark.parametrize("shape", ["surface", "corner", "embedded"])
def test_the_jssc_product(shape):
    crack = {"shape": shape, "depth": 4, "half_length": 10, "solution": "jssc"}
    share, free_surface = (0.4, 1) if shape == "embedded" else (0.2, 1.12 - 0.12 * 0.4)
    finite = (1 - 0.025 * share**2 + 0.06 * share**4) / math.sqrt(math.cos(math.pi * share / 2))
    initial = run(crack=crack).initial
    assert initial.geometry_factor == pytest.approx(free_surface * finite / math.sqrt(1 + 1.464 * 0.4**1.65))
    assert initial.delta_k_length == pytest.approx(initial.delta_k * math.sqrt(0.4))


def test_bending_and_the_handbook_mk():
    load = {"membrane": 60, "bending": 40}
    plain, at_toe = (
        run(SURFACE, {"crack.attachment_length": length}, load=load).initial for length in (None, 60)
    )
    h = 1 - 1.244 * 0.05 + (0.55 - 1.05 * 0.2**0.75 + 0.47 * 0.2**1.5) * 0.05**2
    assert plain.delta_k == pytest.approx(run().initial.delta_k * (0.6 + 0.4 * h))
    magnified = 0.6 * 0.615 * 0.05**-0.31 + 0.4 * h * 0.68 * 0.05**-0.19
    assert at_toe.delta_k == pytest.approx(run().initial.delta_k * magnified)
    h, z = 1 - 0.362 * 0.05, 0.15 / 20
    at_ends = (0.6 * 0.615 + 0.4 * h * 0.45) * z**-0.31
    assert at_toe.delta_k_length == pytest.approx(run().initial.delta_k_length * at_ends)


def test_a_law_in_metres_is_the_preset():
    own = {"C": 2.69e-11, "m": 2.75, "C_unit": "m", "threshold": "2 MPa√m", "form": "jssc"}
    by_constants, by_name = run(law=own), run(law={"name": "JSSC-design"})
    assert by_constants.life == pytest.approx(by_name.life, rel=1e-9)
    assert (by_name.law.m, by_name.law.threshold) == (2.75, pytest.approx(63.246, abs=1e-3))
    assert by_constants.warnings == ()


def test_two_stages_of_your_own_are_the_preset():
    own = {"C": 2.1e-17, "m": 5.1, "C2": 1.29e-12, "m2": 2.88, "threshold": 63}
    assert run(law=own).life == run(law={"name": "bs7910-air"}).life


def test_walker_takes_the_loads_stress_ratio():
    result = run(WIDE, {"law.walker_exponent": 0.5, "load.stress_ratio": 0.75})
    assert result.life == pytest.approx(wide_life(0.5) / 8, rel=1e-4)


def test_a_history_is_its_spectrum(tmp_path):
    file = tmp_path / "gauge.csv"
    file.write_text("stress\n" + "\n".join(["0", "120", "50", "70"] * 50))
    law = {"name": "iiw"}
    history = run(law=law, load={"history": str(file), "residue": "repeat", "repeats_per_year": 100})
    assert history.life == pytest.approx(run(law=law, load={"spectrum": [[120, 1], [20, 1]]}).life)
    assert (history.life_years, history.passed) == (pytest.approx(history.life / 1e4), True)


def test_a_weibull_load_is_judged_by_the_range_that_occurs_once():
    result = run(WIDE, load={"weibull": {"shape": 1, "range": 200}, "cycles": 1e8})
    assert result.initial.delta_k == pytest.approx(200 * math.sqrt(math.pi / 2), rel=0.02)
    assert result.life == pytest.approx(wide_life(0.5) * 100**3 / (6 * (200 / math.log(1e8)) ** 3), rel=2e-3)


def test_the_owners_answers():
    settings = {"plate.toughness": 2000, "plate.peak_stress": 160, "load.cycles_per_year": 1e5}
    result = run(WIDE, settings, design={"target_years": 10, "detectable_depth": 2, "inspection_factor": 3})
    assert (result.passed, result.target_life) == (False, 1e6)
    assert (result.critical.depth, result.critical.stopped_by) == (
        pytest.approx(12.5**2 / math.pi),
        "toughness",
    )
    assert wide_life(result.tolerable.depth) == pytest.approx(1e6, rel=5e-4)
    assert result.inspection.interval_years == pytest.approx(wide_life(2) / 3e5, rel=1e-4)


@pytest.mark.parametrize(
    ("load", "passed"),
    [
        ({"membrane": 100, "cycles": 8e5}, True),
        ({"membrane": 100, "cycles": 9e5}, False),
        ({"membrane": 100}, None),
        ({"membrane": 100, "cycles": 9e5, "repeats_per_year": 1}, False),
        ({"spectrum": [[100, 8e5]]}, True),
        ({"spectrum": [[100, 9e5]]}, False),
        ({"spectrum": [[100, 9e4]], "repeats": 10}, False),
    ],
)
def test_which_loads_ask_for_a_check(load, passed):
    assert run(WIDE, load=load).passed is passed


def test_a_shorter_target_does_not_excuse_the_loads_own_cycles():
    result = run(WIDE, load={"membrane": 100, "cycles": 9e5}, design={"target_life": 1e5})
    assert (result.passed, result.target_life) == (False, 9e5)
    assert "more than the target" in result.warnings[0]


def test_a_mean_stress_that_nothing_uses_is_warned_of():
    assert "load.mean has no effect" in run(WIDE, {"load.mean": 80}).warnings[0]
    assert run(WIDE, {"load.mean": 80, "plate.toughness": 3000}).warnings == ()


def test_a_flaw_that_is_critical_already():
    result = run(WIDE, {"plate.toughness": 310, "crack.depth": 5})
    assert (result.life, result.stopped_by, result.inspection.interval) == (0, "toughness", 0)
    assert result.critical.depth == pytest.approx(3.1**2 / math.pi)
    assert "There is no life left" in render_html(report_document(result))


def test_a_static_load_still_has_a_critical_size():
    result = run(WIDE, {"load.membrane": 0, "plate.toughness": 1000, "plate.peak_stress": 200})
    assert (result.life, result.critical.depth) == (None, pytest.approx(25 / math.pi))


def test_compression_yields_the_net_section_too():
    result = run(WIDE, {"plate.width": 100, "plate.yield_strength": 300, "load.mean": -150})
    assert (result.stopped_by, result.final.depth) == ("net_section_yield", pytest.approx(50 / 3))


def test_monte_carlo_is_seeded_and_lognormal():
    first, again, other = (
        run(WIDE, {"load.cycles": 5e5}, monte_carlo={"C_cov": 0.5, "seed": seed}).monte_carlo
        for seed in (1, 1, 2)
    )
    assert first == again != other
    spread = math.sqrt(math.log(1.25))
    exact = 0.5 * math.erfc((math.log(wide_life(0.5) / 5e5) + spread**2 / 2) / spread / math.sqrt(2))
    assert first.failure_probability == pytest.approx(exact, abs=3 * first.standard_error)
    assert np.all(np.diff([point.probability for point in first.curve]) >= 0)
    median = next(point.cycles for point in first.quantiles if point.probability == 0.5)
    assert median == pytest.approx(wide_life(0.5) * math.sqrt(1.25), rel=0.02)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"law.C": 1.65e-11}, 'looks like a C for law.C_unit = "m"'),
        ({"law.C_unit": "m"}, 'looks like a C for law.C_unit = "mm"'),
        ({"law.C": 1.65e-8}, "Check the unit of C"),
        ({"law.threshold": 2}, 'write "2 MPa√m"'),
        ({"plate.toughness": 100}, 'write "100 MPa√m"'),
        ({"law.threshold": 195}, "within 10% of the threshold"),
        ({"crack.final_depth": 19}, "a formula's limit"),
        ({"crack.final_depth": None}, "would break or yield sooner"),
        ({"crack.depth": 0.05}, "can grow faster"),
        ({"crack.shape": "edge"}, "crack.half_length has no effect"),
        ({"crack.shape": "edge"}, "plate.thickness has no effect"),
        ({"crack.shape": "extended"}, "plate.width has no effect"),
        ({"plate.residual_stress": 100}, "residual_stress has no effect"),
        ({"plate.toughness": 1e4, "plate.width": None}, "no critical size"),
        ({"load.cycles": 1e12}, "No flaw is tolerable"),
        ({"load.cycles": 1e4, "monte_carlo.C_cov": 0.2}, "that probability is rough"),
    ],
)
def test_warnings(settings, words):
    assert words in " ".join(run(SURFACE, settings).warnings)


@pytest.mark.parametrize(
    ("base", "settings", "words"),
    [
        (SURFACE, {"crack.shape": "center"}, "Did you mean 'centre'"),
        (SURFACE, {"crack.depth": 25, "crack.final_depth": None}, "smaller than the plate's thickness"),
        (WIDE, {"plate.width": 1}, "smaller than the plate's width"),
        (WIDE, {"plate.width": 30}, "final_depth: .* at most 15 mm"),
        (WIDE, {"plate.width": None}, "plate.width: this key is missing"),
        (WIDE, {"load.bending": 10, "crack.solution": "jssc"}, "no bending. Leave out crack.solution"),
        (SURFACE, {"load.bending": 10, "crack.shape": "corner"}, 'Set crack.solution = "newman-raju"'),
        (WIDE, {"crack.solution": "newman-raju"}, "are for embedded, surface, corner"),
        (SURFACE, {"crack.final_depth": 0.5}, "must be more than the initial 1 mm"),
        (SURFACE, {"crack.final_depth": 21}, "at most 20 mm"),
        (SURFACE, {"crack.half_length": 0.3}, "depth / half_length is at most 2"),
        (SURFACE, {"crack.half_length": 150}, "at most 0.5 of the plate's width"),
        (SURFACE, {"crack.half_length": 250}, "at most 200 mm"),
        (SURFACE, {"crack.half_length": None}, "needs half_length or measured_length"),
        (SURFACE, {"crack.depth": 17, "crack.half_length": 30, "crack.final_depth": 19}, "at most 0.8 of"),
        (SURFACE, {"crack.measured_height": 2}, "not both"),
        (SURFACE, {"crack.ligament": 2}, "only for the shapes embedded"),
        (SURFACE, {"crack.shape": "embedded", "crack.ligament": 12}, "at most 9 mm"),
        (SURFACE, {"crack.shape": "embedded", "crack.ligament": 0.1}, "Give it as a surface crack"),
        (SURFACE, {"crack.shape": "toe"}, r"needs a \[joint\]"),
        (SURFACE, {"law.name": "iiw"}, "a name or C, not both"),
        (SURFACE, {"law.name": "jssc"}, "Valid: jssc-design"),
        (SURFACE, {"law.m": None}, "both C and m"),
        (SURFACE, {"law.C2": 1e-12, "law.m2": 4}, "m2 must be less"),
        (SURFACE, {"design.target_years": 5}, "needs load.cycles_per_year"),
        (SURFACE, {"monte_carlo.seed": 1}, "nothing is random"),
        (SURFACE, {"material.plane": "stress"}, "material has no effect"),
        (ROOT, {"joint.penetration": 1}, "fused right through"),
        (ROOT, {"crack.depth": 2}, "at least 5 mm"),
        (ROOT, {"crack.depth": 11.5}, "Treat the joint as failed"),
        (ROOT, {"crack.final_depth": 13}, "at most 12.07 mm"),
        (ROOT, {"crack.site": "toe"}, "is not a root"),
        (ROOT, {"plate.thickness": 12}, "is 10 mm thick"),
        (ROOT, {"crack.shape": "edge", "crack.depth": 1}, "goes with the shapes"),
    ],
)
def test_bad_input(base, settings, words):
    with pytest.raises(InputError, match=words):
        run(base, settings)


def test_a_root_crack_beside_frank_and_fisher(cli, models, tmp_path):
    result = cli("run", str(models / "crack_root.toml"), "--json").json()
    first = result["joint_factors"][0]
    assert (result["initial"]["depth"], result["stopped_by"]) == (5, "net_section_yield")
    assert result["initial"]["geometry_factor"] == pytest.approx(first["frank_fisher_factor"], rel=0.02)
    assert any("Mode II is not small" in warning for warning in result["warnings"])
    assert (tmp_path / "results/crack_root/cracked_joint.vtu").is_file()


def test_a_root_beside_the_loaded_plate_is_closed_by_tension():
    assert "closes this crack" in " ".join(run(ROOT, {"joint.load_carrying": False}).warnings)


def test_a_surface_crack_takes_the_joints_own_mk():
    crack, plate = {"shape": "surface", "depth": 0.1, "half_length": 1, "final_depth": 6}, {"thickness": 13}
    joint = {"type": "cruciform", "thickness": 13, "attachment_thickness": 10, "leg": 8, "penetration": 1}
    at_toe, plain = run(crack=crack, plate=plate, joint=joint), run(crack=crack, plate=plate)
    assert at_toe.initial.delta_k / plain.initial.delta_k == pytest.approx(
        2.817 / 1.126, rel=0.01
    )  # NGSolve's
    assert all(0.85 < row.mk.membrane / row.handbook_mk.membrane < 1.05 for row in at_toe.joint_factors)
    assert "Handbook Mk, membrane" in render_html(report_document(at_toe))


def test_the_report_of_a_flaw_that_changes_shape(models):
    settings = {"crack.shape": "embedded", "crack.ligament": 3, "monte_carlo.samples": 500}
    html = render_html(report_document(run_case(models / "crack_surface.toml", settings)))
    assert all(f"{shape}, end" in html for shape in ("embedded", "surface", "centre"))
    assert "Probability of failure" in html


def test_a_handbook_crack_loads_no_solver():
    script = (
        f"import sys; from femfatigue.analyses.running import run_case; run_case({SURFACE!r});"
        "print(*(name for name in ('gmsh', 'skfem', 'scipy', 'numba') if name in sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def test_only_the_crack_case_adds_advice_on_its_plate_table():
    result = run_case(WIDE | {"crack": {"shape": "centre", "depth": 5}, "plate": {"width": 100}})
    case = result.case
    (shared,), (own,) = (
        [note for note in found.notes if note.code == "fracture-not-checked"]
        for found in (crack_life(case.crack, case.plate, case.law, result.loading), result)
    )
    assert (shared.severity, shared.key) == ("warning", "plate.toughness")
    assert "plate." not in shared.text
    assert own.text == f"{shared.text} Give plate.toughness and plate.yield_strength."
