import json

import pytest


def test_the_sample_gives_a_class_and_json_writes_nothing(cli, models, tmp_path):
    result = cli("fit", models / "fatigue_tests.csv", "--json").json()
    assert (result["failures"], result["run_outs"], result["characteristic_class"]) == (16, 2, "iiw:80")
    assert result["slope_limits"][0] < 3 < result["slope_limits"][1]
    assert result["mean_strength_limits"][0] < 100 < result["mean_strength_limits"][1]
    assert list(tmp_path.iterdir()) == []


def test_the_report_has_the_plot(cli, models, tmp_path):
    run = cli("fit", models / "fatigue_tests.csv", "--slope", "3", "--family", "dnv-2016")
    assert run.status == 0
    assert "supports dnv-2016:E" in run.out
    folder = tmp_path / "results" / "fatigue_tests"
    assert json.loads((folder / "result.json").read_text(encoding="utf-8"))["slope_limits"] is None
    assert (folder / "report.html").read_text(encoding="utf-8").count("data:image/png") == 2


def test_one_level_needs_a_fixed_slope(cli, tmp_path):
    (tmp_path / "one.csv").write_text("range,cycles\n100,1e6\n100,2e6\n100,4e6\n")
    refused = cli("fit", "one.csv")
    assert refused.status == 2
    assert "one.csv" in refused.err
    assert "--slope 3" in refused.err
    assert cli("fit", "one.csv", "--slope", "3", "--json").json()["mean_strength"] == pytest.approx(100)


def test_unmarked_run_outs_are_suspected(cli, tmp_path):
    (tmp_path / "t.csv").write_text("range,cycles\n200,2.4e5\n150,6.5e5\n110,1.4e6\n50,1e7\n40,1e7\n")
    run = cli("fit", "t.csv", "--json")
    assert "--run-out-cycles 10000000" in run.err
    notes = {note["code"]: note for note in run.json()["notes"]}
    assert notes["possible-run-outs"]["key"] == "run_out_cycles"
    assert notes["possible-run-outs"]["text"] in run.json()["warnings"]
    assert notes["columns-used"]["text"] == run.json()["assumptions"][0]
    assert cli("fit", "t.csv", "--json", "--run-out-cycles", "1e7").json()["run_outs"] == 2
