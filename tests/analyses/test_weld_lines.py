"""The analysis of weld lines, on CalculiX jobs whose answers statics gives."""

import csv
import gzip
import json
import shutil

import numpy as np
import pytest

from femfatigue import InputError, find_curve, run_case, save_result
from femfatigue.fatigue.channels import Channels
from femfatigue.validation.shell_decks import Plates, solve, steps_between, tee, tee_deck, tube_deck

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")

TWO_MILLION = {"membrane": 1, "cycles": 2e6}
FUSED = {"type": "full_penetration"}


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    sets = {"SEAM": lambda x, y, z: x == 50}
    return solve(tee_deck(tee(12.5), sets=sets), tmp_path_factory.mktemp("tee"))


@pytest.fixture(scope="module")
def tube(tmp_path_factory):
    return solve(tube_deck(25), tmp_path_factory.mktemp("tube"))


def run(file, **keys):
    return run_case({"analysis": "weld_lines", "file": str(file), **keys})


def codes(result, severity=None):
    return {note.code for note in result.notes if severity in (None, note.severity)}


def copy_of(job, folder):
    return shutil.copytree(job.parent, folder / "copy") / job.name


@pytest.mark.parametrize(("step", "stress"), [(1, 60), (2, 93.75), (3, 300)])
def test_the_structural_stress_as_solved(job, step, stress):
    result = run(job, step=step)
    (weld,) = result.welds
    assert (weld.kind, weld.length, weld.life, result.passed) == ("T", pytest.approx(100), None, None)
    assert weld.structural_stress == pytest.approx(stress, rel=1e-4)
    assert weld.hot_spot_stress == pytest.approx(stress, rel=0.01)
    assert weld.imbalance < 1e-4
    assert {plate.name: plate.attached for plate in weld.plates} == {"BASE": False, "UPRIGHT": True}
    assert result.warnings == ()


def test_a_leg_moves_the_toes_and_gives_throat_and_notch_stresses(job):
    cases = [{"step": 1, "name": "pull"}, {"step": 2, "name": "push"}]
    (weld,) = run(job, all_welds={"leg": 6}, load_cases=cases).welds
    assert weld.load_cases == pytest.approx({"pull": 60 * 90 / 100, "push": 93.75 * 89 / 100}, rel=1e-4)
    assert weld.throat_stress == pytest.approx(np.hypot(1000 / 11, 5) / (6 / 2**0.5), rel=1e-4)
    assert 1.6 < weld.notch_stress / weld.structural_stress < 2.6  # only a plausible band
    assert weld.root_notch_stress > 0


def test_a_single_fillet_bends(job):
    (weld,) = run(job, step=1, all_welds={"leg": 6, "type": "single_fillet"}).welds
    throat, part = 6 / 2**0.5, 20 / 2**0.5
    assert weld.throat_stress == pytest.approx(
        np.hypot(part + 6 * 20 * 5.5 / throat, part) / throat, rel=1e-4
    )


def test_a_life_is_that_of_the_same_stress_in_a_damage_case(job):
    load = {"spectrum": [[2, 1e4], [1, 1e6], [0.3, 1e8]]}
    design = {"partial_strength_factor": 1.15}
    result = run(job, step=1, load=load, curve="en1993:90", design=design, reference_load=2, all_welds=FUSED)
    plain = run_case(
        {"analysis": "damage", "curve": "en1993:90", "load": load | {"scale": 30}, "design": design}
    )
    assert (result.life, result.damage) == pytest.approx((plain.life, plain.damage), rel=1e-3)
    assert result.welds[0].along.life == pytest.approx(plain.life, rel=1e-3)


def test_histories_are_added_before_they_are_counted(job):
    histories = np.random.default_rng(1).normal(size=(3, 300)) * [[1], [1], [0.2]]
    cases = [{"step": step, "values": values} for step, values in enumerate(histories, start=1)]
    result = run(job, load_cases=cases, load={"repeats": 1e4}, curve="iiw:90", all_welds=FUSED)

    def damage(factors):
        cycles = Channels(histories, 1e4).cycles(np.array(factors))[0]
        return cycles.counts @ (1 / find_curve("iiw:90").life(cycles.ranges, variable=True))

    toes = ([2.5, 93.75, 0], [2.5, -93.75, 0], [60, 31, 300], [60, -30, 300])
    assert result.damage == pytest.approx(max(map(damage, toes)), rel=1e-3)


def test_load_cases_with_their_own_cycles_add_their_damage(job):
    cases = [
        {"step": 1, "load": {"spectrum": [[3, 1e5]]}},
        {"step": 3, "load": {"membrane": 1, "cycles": 1e4}, "reference_load": 2},
    ]
    result = run(job, load_cases=cases, curve="iiw:90", all_welds=FUSED, load={"repeats_per_year": 0.1})
    assert result.damage == pytest.approx((1e5 * 2**3 + 1e4 * (150 / 90) ** 3) / 2e6, rel=1e-3)
    assert result.life_years == pytest.approx(10 / result.damage)


def test_the_least_leg_passes_and_the_next_smaller_does_not(job):
    keys = {"step": 2, "load": TWO_MILLION | {"membrane": 0.9}}
    unsized = run(job, **keys)
    leg = unsized.welds[0].least_leg
    legs = np.arange(3, 20, 0.5)
    assert leg == legs[0.9 * np.hypot(1000 / (8 + legs / 2), 5) * 2**0.5 / legs <= 36][0]
    assert "root-not-assessed" in codes(unsized, "failure")
    assert unsized.passed is False
    assert [run(job, all_welds={"leg": each}, **keys).passed for each in (leg, leg - 0.5)] == [True, False]
    assert run(job, code="iiw", **keys).passed is False


def test_a_leg_can_be_what_a_toe_needs(job):
    keys = {"step": 1, "load": TWO_MILLION | {"membrane": 1.68}}
    (weld,) = run(job, **keys).welds
    assert (weld.least_root_leg, weld.least_leg) == (3, 7)


def test_a_code_magnifies_only_the_membrane_stress(job):
    result = run(job, step=2, code="iiw", load=TWO_MILLION, all_welds=FUSED)
    assert result.utilisation == pytest.approx(0.9375, rel=1e-3)
    assert result.check.utilisation == pytest.approx(result.utilisation)
    pulled = run(job, step=1, code="iiw", check={"km": 3}, load=TWO_MILLION, all_welds={"leg": 6})
    assert pulled.welds[0].checks["toe"].stress_range == pytest.approx(54, rel=1e-3)


@pytest.mark.parametrize(
    ("code", "utilisation"),
    [("iiw", 5 * 12.732 / 80), ("en1993-2005", 5 * 12.732 / 100), ("dnv-2016", 5 * 12.732 * 0.9 / 90)],
)
def test_pure_shear_has_a_life(tube, code, utilisation):
    result = run(
        tube,
        step=2,
        code=code,
        load=TWO_MILLION | {"membrane": 5},
        design={"partial_strength_factor": 1},
        all_welds={"leg": 8},
    )
    assert result.welds[0].checks["toe"].utilisation == pytest.approx(utilisation, rel=0.07)


def test_on_a_tight_tube_the_notch_stress_does_not_decide(tube):
    result = run(tube, step=1, method="effective_notch", all_welds={"leg": 4}, load=TWO_MILLION)
    assert {each.method for each in result.welds[0].checks.values()} == {"structural", "throat", "along"}
    assert "notch-weld-curved" in codes(result, "warning")
    assert result.structural_stress == pytest.approx(run(tube, step=1).structural_stress)


def test_a_treated_toe_does_not_depend_on_the_size_of_the_solved_load(job):
    keys = {"step": 2, "design": {"improvement": "hfmi", "yield_strength": 460}, "all_welds": FUSED}
    lives = [
        run(job, load={"membrane": 1.5 * size, "stress_ratio": 0.1}, reference_load=size, **keys)
        for size in (1, 90)
    ]
    assert lives[0].life == pytest.approx(lives[1].life)
    assert lives[0].life > 1.5 * 2e6 * (100 / 140.6) ** 3
    assert "no-effect" not in codes(lives[0])


def test_the_other_methods(job):
    keys = {"step": 2, "load": TWO_MILLION, "all_welds": FUSED}
    master = run(job, method="master_curve", **keys)
    equivalent = 93.75 / (0.91 * 16 ** (-2 / 9) * (1.23 - 0.364 - 0.17) / (1.007 - 0.306 - 0.178))
    assert master.life == pytest.approx((11577.9 / equivalent) ** (1 / 0.3195), rel=1e-3)
    assert run(job, method="hot_spot", **keys).life == pytest.approx(2e6 * (100 / 93.75) ** 3, rel=1e-3)


def test_stress_along_a_weld_has_a_life(tmp_path):
    plates = tee(50)
    supports = [
        plates.fixed(lambda x, y, z: y == 0, 2, 2),
        plates.fixed(lambda x, y, z: (x == -100) & (y == 0), 1, 1),
        plates.fixed(lambda x, y, z: np.abs(x) == 100, 3, 3),
    ]
    pulls = [
        plates.edge_load(lambda x, y, z: (y == 100) & (z == 0), (0, 1200, 0)),
        plates.edge_load(lambda x, y, z: (y == 100) & (x == 0), (0, 960, 0)),
    ]
    path = solve(plates.deck("\n".join(supports), ["\n".join(pulls)], poissons_ratio=0), tmp_path)
    (weld,) = run(path, load=TWO_MILLION).welds
    assert (weld.governing, weld.passed) == ("along", False)
    assert weld.life == pytest.approx(2e6 * (90 / 120) ** 3, rel=1e-3)
    assert run(path, load=TWO_MILLION, design={"improvement": 1.3}).life == weld.life
    light = run(path, load=TWO_MILLION | {"membrane": 0.5})
    assert (light.passed, light.warnings) == (True, ())


def test_a_group_names_a_weld_or_makes_one(job):
    entries = [{"name": "foot", "group": ["base", "upright"]}, {"group": "seam"}]
    found = {each.name: each for each in run(job, step=1, welds=entries).welds}
    assert (found["foot"].kind, found["seam"].kind) == ("T", "butt")
    assert found["seam"].structural_stress == pytest.approx(30, rel=1e-3)
    assert [each.name for each in run(job, step=1, welds=entries[1:], search=False).welds] == ["seam"]


@pytest.mark.parametrize(("separator", "encoding"), [(",", "utf-8"), (";", "cp1252"), ("\t", "utf-16")])
def test_the_table_of_welds_can_be_edited_and_read_again(job, tmp_path, separator, encoding):
    keys = {"step": 1, "welds": [{"group": "seam"}], "load": TWO_MILLION}
    save_result(run(job, **keys), tmp_path / "first", report=False)
    assert len(run(job, weld_table=str(tmp_path / "first/weld_table.csv"), **keys).welds) == 2
    rows = list(csv.DictReader((tmp_path / "first/weld_table.csv").open()))
    rows[0] |= {"name": "=Stoß, 1", "leg (mm)": "6.5", "curve": "iiw:71"}
    rows[1] |= {"assess": "No"}
    with (tmp_path / "mine.csv").open("w", encoding=encoding, newline="") as file:
        cells = [
            [each.replace(".", ",") if separator == ";" else each for each in row.values()] for row in rows
        ]
        csv.writer(file, delimiter=separator).writerows([list(rows[0]), *cells])
    result = run(job, weld_table=str(tmp_path / "mine.csv"), **keys)
    (weld,) = result.welds
    assert (weld.name, weld.leg, weld.checks["toe"].curve) == ("=Stoß, 1", 6.5, "iiw:71")
    save_result(result, tmp_path / "second", report=False)
    assert '"\'=Stoß, 1"' in (tmp_path / "second/welds.csv").read_text(encoding="utf-8")


def test_the_saved_files(job, tmp_path):
    import meshio

    save_result(run(job, step=1, load=TWO_MILLION | {"membrane": 2}), tmp_path, report=False)
    (weld,) = json.loads((tmp_path / "result.json").read_text())["welds"]
    assert weld["life"] == pytest.approx(2e6 * (90 / 120) ** 3, rel=1e-3)
    lines = meshio.read(tmp_path / "welds.vtu")
    assert lines.point_data["life (cycles)"] == pytest.approx(weld["life"], rel=1e-3)
    forces = list(csv.DictReader((tmp_path / "line_forces.csv").open()))
    assert max(float(row["N (N/mm)"]) for row in forces) == pytest.approx(20)


def test_load_cases_can_come_from_several_files(job, tmp_path):
    cases = [{"step": 2}, {"step": 1, "file": str(copy_of(job, tmp_path))}, {"step": 3}]
    assert list(run(job, load_cases=cases).welds[0].load_cases.values()) == pytest.approx([93.75, 60, 300])


@pytest.mark.parametrize("change", ["pack", "windows", "pieces"])
def test_the_printed_stresses_are_read_in_other_forms(job, tmp_path, monkeypatch, change):
    printed = copy_of(job, tmp_path).with_suffix(".dat")
    if change == "pack":
        printed.with_suffix(".dat.gz").write_bytes(gzip.compress(printed.read_bytes(), 1))
        printed.unlink()
    elif change == "windows":
        printed.write_bytes(printed.read_bytes().replace(b"\n", b"\r\n"))
    else:
        monkeypatch.setattr("femfatigue.io.results.calculix.printed._PIECE_BYTES", 137)
    result = run(printed.with_suffix(".frd"), load_cases=[{"step": 1}, {"step": 3}])
    assert result.sources[0].forces_from == "nodal forces"
    assert list(result.welds[0].load_cases.values()) == pytest.approx([60, 300])


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("*EL FILE\nS", "job.dat has no stresses in this step"),
        ("*EL FILE\nS\n*EL PRINT, ELSET=EALL\nS", "in the elements' own axes"),
        ("*EL FILE\nS\n*EL PRINT, ELSET=BASE, GLOBAL=YES\nS", "has no stresses of element"),
    ],
)
def test_without_printed_stresses_it_extrapolates_and_says_what_to_ask_for(tmp_path, output, cause):
    result = run(solve(tee_deck(tee(25), output=output), tmp_path), step=1)
    assert result.structural_stress == pytest.approx(60, rel=1e-3)
    (text,) = (note.text for note in result.notes if note.code == "stresses-extrapolated")
    assert cause in text
    assert "*EL PRINT, ELSET=EALL, GLOBAL=YES" in text


@pytest.mark.parametrize(
    ("deck", "message"),
    [
        (lambda: tee_deck(tee(50, "S4R")), "are S4R.*Mesh with S8R"),
        (lambda: tee_deck(tee(50, "S3")), "are S3.*Mesh with S8R"),
        (lambda: tee_deck(tee(50), output="*NODE FILE, OUTPUT=2D\nU\n*EL FILE\nS"), "OUTPUT=2D.*OUTPUT=3D"),
        (lambda: tee_deck(tee(50), output="*NODE FILE\nU"), r"no stresses.*\*EL FILE.*\*EL PRINT"),
        (lambda: tee_deck(tee(50), output="*EL FILE, GLOBAL=NO\nS"), "GLOBAL=NO"),
    ],
)
def test_jobs_that_cannot_serve_are_refused(tmp_path, deck, message):
    with pytest.raises(InputError, match=message):
        run(solve(deck(), tmp_path), step=1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "*SHELL SECTION, ELSET=UPRIGHT, MATERIAL=STEEL\n8\n",
            "",
            r"element 129 has no thickness.*\*SHELL SECTION",
        ),
        ("MATERIAL=STEEL\n8\n", "MATERIAL=STEEL\n9\n", "another place or thickness"),
        ("TYPE=S8R", "TYPE=CPS8", "has no shell elements"),
        ("*STATIC", "*FREQUENCY", r"need \*STATIC steps"),
    ],
)
def test_decks_that_do_not_fit_are_refused(job, tmp_path, old, new, message):
    deck = copy_of(job, tmp_path).with_suffix(".inp")
    deck.write_text(deck.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        run(deck.with_suffix(".frd"), step=1)


def test_a_deck_may_include_its_mesh_and_be_written_loosely(job, tmp_path):
    deck = copy_of(job, tmp_path).with_suffix(".inp")
    mesh, rest = deck.read_text().split("*MATERIAL")
    deck.with_name("Mesh 1.msh").write_text(
        mesh.replace("*ELEMENT, TYPE=", "** Träger\n*Element,  type = "), "cp1252"
    )
    deck.write_text(f"*Include, input=Mesh 1.msh\n*material{rest.lower()}", newline="\r\n")
    assert run(deck.with_suffix(".frd"), step=3).structural_stress == pytest.approx(300, rel=1e-4)
    deck.with_name("Mesh 1.msh").unlink()
    with pytest.raises(InputError, match=r"Mesh 1\.msh is missing"):
        run(deck.with_suffix(".frd"))


def test_a_flat_plate_has_no_weld(tmp_path):
    plates, steps = Plates(), steps_between(0, 100, 50)
    plates.add("PLATE", 10, lambda u, v: (u, v, 0), steps, steps)
    path = solve(plates.deck(plates.fixed(lambda x, y, z: x == 0, 1, 6), ["*DLOAD\nPLATE, P, 1"]), tmp_path)
    with pytest.raises(InputError, match=r"no weld was found.*share their nodes"):
        run(path)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"step": 4}, "no step 4: the deck has 3"),
        ({"welds": [{"name": "W2", "leg": 5}]}, "weld 'W2'"),
        ({"welds": [{"position": [40, 50, 0], "leg": 5}]}, "The nearest, W1, is 40 mm away"),
        ({"welds": [{"group": "SAEM"}]}, "Did you mean 'SEAM'"),
        ({"welds": [{"name": "W1", "assess": False}]}, "none is left"),
        ({"welds": [{"name": "W1", "attached": 4}]}, "weld W1: attached = 4"),
        ({"length_unit": "m", "load": TWO_MILLION}, "mm thick, outside"),
        ({"curve": "iiw:225", "load": TWO_MILLION}, "curve for notch stress"),
        ({"code": "iiw", "method": "master_curve"}, "ASME's own check"),
    ],
)
def test_bad_keys_are_refused(job, keys, message):
    with pytest.raises(InputError, match=message):
        run(job, **keys)


def test_distorted_linear_elements_give_no_pass(tmp_path):
    result = run(
        solve(tee_deck(tee(25, "S4", jitter=0.2)), tmp_path), step=1, load=TWO_MILLION | {"membrane": 0.1}
    )
    assert (result.passed, codes(result, "failure")) == (False, {"distorted-elements"})


def test_a_load_that_the_deck_does_not_show_upsets_the_balance(tmp_path):
    deck = tee_deck(tee(50))
    line = tee(50).edge_load(lambda x, y, z: (x == 0) & (z == 0), (0, 2000, 0))
    path = solve(deck.replace("*DLOAD\nBASE, P, 1", line), tmp_path)
    assert "junction-out-of-balance" not in codes(run(path, step=3))
    path.with_suffix(".inp").write_text(deck.replace("*DLOAD\nBASE, P, 1\n", ""))
    result = run(path, step=3, load=TWO_MILLION | {"membrane": 0.01})
    assert (result.passed, codes(result, "failure")) == (False, {"junction-out-of-balance"})
