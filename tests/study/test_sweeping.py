import csv
import json
import shutil
from pathlib import Path

import polars as pl
import pytest

from femfatigue import InputError, run_case, run_sweep, save_study_report
from femfatigue.analyses.case_files import read_case_table, with_settings
from femfatigue.analyses.running import ANALYSES, parse_case
from femfatigue.plugins import trusting
from femfatigue.sharing import Memory, next_design, shared
from femfatigue.study import worker
from femfatigue.study.inputs import Sources
from femfatigue.study.jobs import Job, Setup, result_text
from femfatigue.study.table import design_row
from femfatigue.study.worker import Worker

# For each analysis a shipped case, and two values of a key. Where there is a solve to share, they share it.
STUDIES = {
    "weld": ("cruciform_load_carrying", "load.bending_share", [0.2, 0.6]),
    "damage": ("damage_history", "curve", ["iiw:90", "iiw:71"]),
    "crack": ("crack_root", "load.scale", [1, 1.2]),
    "grillage": ("grillage", "loads[1].force", [1e5, 2e5]),
    "crane": ("crane", "title", ["a", "b"]),
    "bridge": ("bridge", "impact", [0.1, 0.2]),
    "concrete": ("concrete", "final_level", [0.8, 0.85]),
    "imported": ("imported", "curve", ["iiw:90", "iiw:100"]),
    "weld_lines": ("stiffened_panel", "all_welds.leg", [5, 6]),
}


def records(folder):
    lines = map(json.loads, (folder / "designs.jsonl").read_text().splitlines())
    by_key = {line["key"]: line["design"] for line in lines}
    return [by_key[key] for key in json.loads((folder / "study.json").read_text())["keys"]]


def test_a_worker_gives_what_run_gives_for_every_analysis_whatever_it_did_before(models):
    assert set(ANALYSES) - set(STUDIES) == {"deck"}  # which takes many seconds, and shares no step
    sources, one = Sources(), Worker(Setup(result_text))
    for name, key, values in STUDIES.values():
        path = models / f"{name}.toml"
        for value in values:
            table = with_settings(read_case_table(path), {key: value})
            outcome = one.run(Job(0, table, sources.of_case(parse_case(table, models))))
            assert outcome.status == "ok", outcome.message
        alone = json.loads(result_text(run_case(path, {key: value})))
        assert json.loads(outcome.content) == alone, name
    one.close()


def test_the_table_has_dotted_columns_in_a_stable_order_and_the_same_in_csv_and_parquet(models, tmp_path):
    sweep = {"sweep": {"joint.penetration": [1, 0], "joint.leg": ["0.25 in", 9]}}
    table = run_sweep(models / "cruciform.toml", sweep, out=tmp_path, jobs=2)
    assert table.columns[:5] == ["number", "joint.penetration", "joint.leg", "status", "message"]
    assert table["joint.leg"].to_list() == [6.35, 9, 6.35, 9]
    assert table["joint.thickness"].to_list() == [13] * 4
    # Only the last two designs have a root, whose columns follow the toe's.
    assert table["sites.root.line.factor.membrane"].is_null().to_list() == [True, True, False, False]
    places = [table.columns.index(key) for key in ("sites.toe.line.life", "sites.root.line.life", "warnings")]
    assert places == sorted(places)
    alone = run_case(models / "cruciform.toml", {"joint.penetration": 0, "joint.leg": 9})
    assert records(tmp_path)[3]["result"] == alone.to_dict()
    assert table["sites.toe.line.factor.membrane"][3] == alone.sites["toe"]["line"].factor.membrane
    assert pl.read_csv(tmp_path / "results.csv", schema=table.schema).equals(table)


def test_designs_that_differ_in_load_or_curve_share_one_solve_in_any_order(rig):
    rig.write('"load.membrane" = [80, 120]\n"joint.leg" = [6, 9]\n"curves.rounding" = ["iiw:225", "iiw:200"]')
    with trusting([rig.plugin]):
        table = run_sweep(rig.case, jobs=2)
    assert sorted(each.leg for each in rig.solves()) == [6, 9]
    lives = table["life"]
    assert (lives.n_unique(), lives[0] / lives[4]) == (8, pytest.approx(1.5**3))


WEDGE = """
Point(1) = {0, 0, 0}; Point(2) = {20, 0, 0}; Point(3) = {20, 4, 0}; Point(4) = {0, 8, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Physical Curve("end") = {2}; Physical Curve("wall") = {4}; Physical Surface("steel") = {1};
"""


@pytest.mark.parametrize("name", ["crack_root", "wedge"])
def test_the_costly_steps_of_other_analyses_serve_the_next_load_too(name, models, tmp_path):
    case = models / f"{name}.toml"
    if name == "wedge":
        (tmp_path / "wedge.geo").write_text(WEDGE)
        model = {"supports": [{"group": "wall"}], "loads": [{"group": "end", "traction": [1, 0]}]}
        case = {"analysis": "imported", "file": tmp_path / "wedge.geo", "model": model}
        case |= {"sites": [{"name": "edge", "position": [10, 0]}], "load": {"membrane": 100}}
    memory, answers = Memory(), []
    with trusting(scripts=True):
        for factor in (1, 1.2):
            with next_design(memory):
                found = run_case(case, {"load.scale": factor})
            answers.append([answer for each in memory.present.values() for answer in each.values()])
        assert found.to_dict() == run_case(case, {"load.scale": 1.2}).to_dict()
    assert list(map(id, answers[0])) == list(map(id, answers[1])) != []


def test_a_shared_step_keeps_only_the_last_designs_answers():
    calls, memory = [], Memory()

    def step(value):
        calls.append(value)
        return [value]

    for design in ([1, 2, 1], [1, 2], [3], [1], [lambda: 0] * 2):
        with next_design(memory):
            assert [shared(step, value) for value in design] == [[value] for value in design]
    shared(step, 1)
    assert [value if isinstance(value, int) else "?" for value in calls] == [1, 2, 3, 1, "?", "?", 1]


def test_only_what_is_missing_is_run(damage_study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def added(thicknesses, **keys):
        journal = Path("out/designs.jsonl")
        before = journal.read_text().count("\n") if journal.exists() else 0
        study = damage_study({"thickness": thicknesses}, load={"spectrum": "levels.csv"}, **keys)
        table = run_sweep(study, out="out", jobs=1)
        assert table["thickness"].to_list() == thicknesses
        return journal.read_text().count("\n") - before

    Path("levels.csv").write_text("range,cycles\n100,1e4\n")
    assert added([30, 40, 30, -1]) == 3
    assert added([50, 40.0, 30, -1], title="Renamed") == 1
    Path("levels.csv").write_text("range,cycles\n100,1e4\n")
    assert added([30]) == 0
    Path("levels.csv").write_text("range,cycles\n200,1e4\n")
    assert added([30]) == 1
    monkeypatch.setattr("femfatigue.study.sweeping.__version__", "9")
    assert added([30]) == 1


def test_the_files_beside_a_data_file_count_as_its_content(tmp_path):
    (tmp_path / "mesh").mkdir()
    (tmp_path / "mesh/a.xdmf").write_text('<DataItem Format="HDF">\n ../a b.h5:/data0</DataItem>')
    (tmp_path / "a b.h5").write_text("one")
    (tmp_path / "b.frd").write_text("")
    (tmp_path / "b.inp").write_text("*INCLUDE, INPUT=sets.nam\n")
    (tmp_path / "sets.nam").write_text("")
    (tmp_path / "c.geo").write_text('SetFactory("OpenCASCADE"); Include "c.geo"; Merge "a b.h5";')
    found = [Sources().of_file(tmp_path / name) for name in ("mesh/a.xdmf", "b.frd", "c.geo")]
    assert [each.names for each in found] == [
        ("mesh/a.xdmf", "a b.h5"),
        ("b.frd", "b.inp", "sets.nam"),
        ("c.geo", "a b.h5"),
    ]
    (tmp_path / "a b.h5").write_text("two")
    assert Sources().of_file(tmp_path / "mesh/a.xdmf").digest != found[0].digest


def test_infinite_lives_texts_and_clashing_names_in_the_table(damage_study, tmp_path):
    sweep = {"title": ['=1+1,"é"\nx'], "curve": ["en1993:71"], "load.membrane": [10, "nonsense"]}
    table = run_sweep(damage_study(sweep, equivalent_slope=4), out=tmp_path, jobs=1)
    first = table.row(0, named=True)
    assert (first["status"], first["life"], bool(first["life_note"])) == ("ok", None, True)
    assert (first["result.curve"], first["input.equivalent_slope"]) == ("en1993:71", 4)
    assert table["load.membrane"].to_list() == ["10", "nonsense"]
    assert first["title"] == sweep["title"][0]
    with (tmp_path / "results.csv").open(encoding="utf-8", newline="") as file:
        assert next(csv.DictReader(file))["title"] == f"'{first['title']}"


@pytest.mark.parametrize(
    ("sweep", "options", "message"),
    [
        ({"thicknes": [1, 2]}, {}, "no design is valid.*Did you mean 'thickness'"),
        ({"thicknes": list(range(200_000))}, {}, "Did you mean 'thickness'"),
        ({"thickness": [20]}, {"settings": {"thickness": 9}}, "thickness is swept"),
        ({"thickness": [20]}, {"jobs": 0}, "^jobs must be"),
        ({"thickness": [20]}, {"timeout": float("nan")}, "^timeout must be"),
        ({"thickness": [20]}, {"jobs": 2, "scheduler": "tcp://127.0.0.1:0"}, "no effect with a scheduler"),
    ],
)
def test_a_hopeless_sweep_is_refused_before_anything_is_written(
    damage_study, tmp_path, sweep, options, message
):
    with pytest.raises(InputError, match=message):
        run_sweep(damage_study(sweep), out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_table_of_designs_is_never_overwritten(damage_study, tmp_path):
    (tmp_path / "results.csv").write_text("thickness\n20\n30\n")
    with pytest.raises(InputError, match="is an input"):
        run_sweep(damage_study({"designs": str(tmp_path / "results.csv")}), out=tmp_path)


def test_notes_are_in_the_description_and_give_no_columns(tmp_path, models):
    table = {
        "analysis": "crack",
        "warnings": ["Low."],
        "notes": [{"code": "low", "text": "Low."}],
        "life": 1.0,
    }
    row = design_row(1, {}, {}, {"status": "ok", "message": "", "result": table})
    assert list(row) == ["number", "status", "message", "life", "warnings"]

    sweep = {"final_level": {"from": 0.8, "to": 0.85}, "samples": 3, "sampling": "sobol"}
    with pytest.warns(UserWarning, match="Sobol"):
        run_sweep(models / "concrete.toml", {"sweep": sweep}, out=tmp_path, jobs=1)
    described = json.loads((tmp_path / "study.json").read_text())
    first, *others = described["notes"]
    assert (first["code"], first["key"]) == ("sobol-sample-count", "sweep.samples")
    assert [first["text"]] == described["warnings"]
    assert [note["text"] for note in others] == described["assumptions"] != []


def test_a_folder_of_format_1_opens_and_a_later_one_is_left_alone(damage_study, tmp_path, monkeypatch):
    folder = shutil.copytree(Path(__file__).with_name("format_1"), tmp_path / "old")
    save_study_report(folder)
    assert "(load.membrane / 110)^-3" in (folder / "report.html").read_text(encoding="utf-8")
    described = json.loads((folder / "study.json").read_text())
    monkeypatch.setattr("femfatigue.study.sweeping.__version__", described["versions"]["femfatigue"])
    monkeypatch.setattr(worker, "_PROGRAM", "raise SystemExit(5)")
    table = run_sweep(described["case"], out=folder)
    assert table["life"].to_list() == pytest.approx(
        [2e6 * (71 / each) ** 3 for each in table["load.membrane"]]
    )
    assert not (folder / "report.html").exists()
    again = json.loads((folder / "study.json").read_text())
    assert [note["text"] for note in again["notes"]] == again["assumptions"] == described["assumptions"]

    (folder / "study.json").write_text('{"format": 2}')
    for attempt in (lambda: save_study_report(folder), lambda: run_sweep(described["case"], out=folder)):
        with pytest.raises(InputError, match="from a later release"):
            attempt()
    assert (folder / "results.csv").exists()


def test_python_callers_hear_of_what_the_table_of_designs_lost(tmp_path, damage_study):
    (tmp_path / "designs.csv").write_text("ID,load.membrane\n7,71\n8,142\n")
    with pytest.warns(UserWarning, match="the column 'ID' is not a key"):
        table = run_sweep(damage_study({"designs": str(tmp_path / "designs.csv")}), jobs=1)
    assert table["life"].to_list() == pytest.approx([2e6, 2.5e5])
