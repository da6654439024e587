import json
import re

import polars as pl
import pytest

from femfatigue import fit_formula

DAMAGE = 'analysis = "damage"\ncurve = "iiw:71"\nload = { membrane = 100, cycles = 1e5 }\n'


def test_the_thickness_study_finds_williams_exponent(cli, models, tmp_path):
    done = cli("sweep", models / "thickness_effect.toml", "--out", "out", "--jobs", 1)
    assert done.status == 0, done.err
    powers = [float(power) for power in re.findall(r"\(joint.thickness / 32\)\^([\d.]+)", done.out)]
    # A 135° notch has stresses that go as r^(λ − 1), with λ = 0.6736.
    assert powers == pytest.approx([1 - 0.6736] * 2, abs=0.01)
    table = pl.read_parquet(tmp_path / "out" / "results.parquet")
    law = fit_formula(table, "sites.toe.line.factor.membrane", ["joint.thickness"], degree=1)
    assert law.exponents == {"joint.thickness": powers[0]}
    assert (tmp_path / "out" / "report.html").read_text(encoding="utf-8").count("<img") == 4


def test_the_failure_map_goes_from_root_to_toe_as_the_weld_grows(cli, models, tmp_path):
    coarse = 'sweep={ "joint.leg" = [8, 19, 30], "joint.penetration" = [0, 0.4, 0.8], '
    coarse += 'response = "governing.site" }'
    assert cli("sweep", models / "root_or_toe.toml", "--jobs", 1, "--set", coarse).status == 0
    folder = tmp_path / "results" / "root_or_toe"
    at_toe = (pl.read_csv(folder / "results.csv")["governing.site"] == "toe").to_numpy().reshape(3, 3)
    assert (at_toe[0, 0], at_toe[2, 2]) == (False, True)
    assert (at_toe[1:] >= at_toe[:-1]).all()
    assert (at_toe[:, 1:] >= at_toe[:, :-1]).all()
    assert "Over joint.leg and joint.penetration" in (folder / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("sweep", "status", "shown"),
    [
        ("thickness = [30]", 0, ["1 design: 1 ok"]),
        (
            '"load.membrane" = [5, 6]\ncurve = ["en1993:71"]\nresponse = "life"',
            0,
            ["No design has a finite life"],
        ),
        (
            'thickness = [30, 40]\nresponse = "lief"',
            0,
            ["Did you mean &#39;life&#39;", "No formula is fitted"],
        ),
        (
            'title = ["<b>$\\\\x$"]\ncurve = ["iiw:71", "en1993:71"]\n'
            '"load.membrane" = [-1, nan, 20, 90, 120, 150, 200, 300]',
            2,
            [
                "&lt;b&gt;$",
                "for curve = en1993:71",
                "EN 1993-1-9",
                "more have an infinite life",
                "designs with a finite life",
                "without a result",
            ],
        ),
        (
            'samples = 24\nthickness = { from = 25, to = 30 }\nresponse = ["damage", "passed"]\n'
            '"load.membrane" = { distribution = "lognormal", mean = 170, deviation = 40 }',
            1,
            ["depends most on load.membrane", "95 % below", "What matters", "failed a design check"],
        ),
    ],
)
def test_every_kind_of_study_gets_its_report(cli, tmp_path, sweep, status, shown):
    (tmp_path / "study.toml").write_text(f"{DAMAGE}[sweep]\n{sweep}")
    done = cli("sweep", "study.toml", "--out", "a [1]", "--jobs", 1)
    assert (done.status, "error" in done.err) == (status, False), done.err
    html = (tmp_path / "a [1]" / "report.html").read_text(encoding="utf-8")
    assert [text for text in shown if text not in html] == []


def test_a_batch_has_a_folder_a_case_a_summary_and_the_worst_status(cli, tmp_path):
    cases = {"a/case.toml": DAMAGE, "b/case.toml": DAMAGE.replace("1e5", "1e7"), "a-case.toml": DAMAGE}
    for name, text in (cases | {"bad.toml": DAMAGE + "thicknes = 3"}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    done = cli("run", *cases, "bad.toml", "missing.toml", "--out", "out", "--no-report")
    assert (done.status, done.err.count("error:")) == (2, 2)
    assert "bad.toml: unknown key 'thicknes'" in done.err
    assert "5 cases: 2 PASS, 1 FAIL, 2 invalid" in done.out
    folders = {path.parent.name: json.loads(path.read_text()) for path in tmp_path.glob("out/*/result.json")}
    assert {name: each["passed"] for name, each in folders.items()} == {
        "a-case-2": True,
        "b-case": False,
        "a-case": True,
    }
    assert folders["b-case"] == cli("run", "b/case.toml", "--no-report", "--json").json()

    done = cli("run", "b/case.toml", "--timeout", 600, "--json", "--out", "one")
    assert (done.status, done.json()["files"]) == (1, ["report.html"])
    assert "FAIL" in (tmp_path / "one" / "report.html").read_text(encoding="utf-8")
