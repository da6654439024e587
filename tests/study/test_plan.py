import math
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from scipy import stats

from femfatigue import InputError
from femfatigue.study.plan import read_plan


def designs(sweep, directory=Path()):
    plan = read_plan({"sweep": sweep}, directory)
    return [plan.values(index) for index in range(len(plan))]


def column(sweep, key="x"):
    return [design[key] for design in designs(sweep)]


def test_a_grid_runs_through_its_last_key_fastest():
    found = designs({"joint.leg": [5, 8], "joint": {"thickness": {"from": 10, "to": 30, "steps": 3}}})
    assert [tuple(each.values()) for each in found] == [(5, 10), (5, 20), (5, 30), (8, 10), (8, 20), (8, 30)]
    assert list(found[0]) == ["joint.leg", "joint.thickness"]


def test_ranges_are_written_as_a_user_would():
    assert column({"x": {"from": 0, "to": 0.7, "steps": 8}}) == [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    assert column({"x": {"from": 1e3, "to": 1, "steps": 4, "scale": "log"}}) == [1000, 100, 10, 1]
    assert column({"x": {"from": "0.5 in", "to": "38.1 mm", "steps": 3}}) == ["0.5 in", "1.0 in", "1.5 in"]
    assert column({"x": np.arange(2, 4)}) == column({"x": range(2, 4)}) == [2, 3]
    assert column({"y": [10, "1 in"], "x": {"of": "y", "times": 0.3}}) == [3, "0.3 in"]


def test_a_key_inside_a_swept_table_is_set_after_it_and_in_a_copy():
    plan = read_plan({"title": "T", "sweep": {"load.cycles": [1, 2], "load": [{"membrane": 5}]}}, Path())
    assert [plan.table(index) for index in (0, 1)] == [{"load": {"membrane": 5, "cycles": n}} for n in (1, 2)]
    assert plan.values(0)["load"] == {"membrane": 5}


@pytest.mark.parametrize("sampling", ["latin_hypercube", "sobol"])
def test_samples_fill_every_stratum_once_and_follow_their_seed(sampling):
    sweep = {"samples": 32, "sampling": sampling, "x": {"from": 0, "to": 32}, "y": {"from": 0, "to": 32}}
    for key in "xy":
        assert sorted(map(math.floor, column(sweep, key))) == list(range(32))
    assert abs(np.corrcoef(column(sweep), column(sweep, "y"))[0, 1]) < 0.5
    assert designs(sweep) == designs(sweep) != designs(sweep | {"seed": 1})


@pytest.mark.parametrize("sampling", ["sobol", "random"])
def test_more_samples_keep_the_first_ones(sampling):
    sweep = {"sampling": sampling, "x": {"from": 0, "to": 1}, "y": {"from": 0, "to": 1}}
    assert designs(sweep | {"samples": 64})[:16] == designs(sweep | {"samples": 16})


def test_distributions_have_the_moments_and_cuts_that_were_asked_for():
    def drawn(**spread):
        return np.array(column({"samples": 4000, "x": spread}))

    lognormal = drawn(distribution="lognormal", mean=1.2, deviation=0.6)
    assert (lognormal.mean(), lognormal.std()) == pytest.approx((1.2, 0.6), rel=0.01)
    assert stats.skew(np.log(lognormal)) == pytest.approx(0, abs=0.02)
    half = drawn(distribution="normal", mean=45, deviation=5, to=45)
    assert (half.max() <= 45, half.mean()) == (True, pytest.approx(45 - 5 * math.sqrt(2 / math.pi), abs=0.01))
    assert drawn(distribution="lognormal", mean=1.2, deviation=0.6, **{"from": 1}).min() >= 1
    assert np.median(drawn(scale="log", to=100, **{"from": 1})) == pytest.approx(10, rel=0.01)


CLEAN = [
    {"title": "A 1", "joint.leg": 5.5, "joint.load_carrying": True, "loads[1].force": 2000},
    {"title": "Träger", "joint.leg": 8, "joint.load_carrying": False, "loads[1].force": None},
    {"title": "C", "joint.leg": 9, "joint.load_carrying": False, "loads[1].force": 1000},
]
TEXT = (
    "title,joint.leg,joint.load_carrying,loads[1].force\nA 1,5.5,true,2000\nTräger,8,FALSE,\nC,9,false,1000\n"
)
GERMAN = TEXT.replace(",", ";").replace("5.5", "5,5").replace("\n", "\r\n")


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.replace(",", "\t").encode("utf-16"),
        GERMAN.encode("cp1252"),
        f"Designs of May\n\n{TEXT}\n\n".encode(),
        TEXT.replace("\n", ",\n").replace("loads[1]", "loads.1").encode(),
    ],
)
def test_a_table_of_designs_reads_the_same_however_it_was_saved(tmp_path, content):
    (tmp_path / "designs.csv").write_bytes(content)
    assert designs({"designs": "designs.csv"}, tmp_path) == CLEAN


def test_a_workbook_of_designs(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Designs")
    for row in (list(CLEAN[0]), *(list(design.values()) for design in CLEAN)):
        sheet.append(row)
    book.save(tmp_path / "designs.xlsx")
    assert designs({"designs": "designs.xlsx", "sheet": "Designs"}, tmp_path) == CLEAN


@pytest.mark.parametrize(
    ("text", "keys", "rows"),
    [
        ("joint.leg (in)\n0.5\n", "joint.leg", [["0.5 in"]]),
        ("joint.leg,curve\n1 in,iiw:71\n8,iiw:80\n", "joint.leg curve", [["1 in", "iiw:71"], [8, "iiw:80"]]),
        ("leg;cycles\nin;-\n0,5;1e6\n1,5 mm;2e6\n", "leg cycles", [["0.5 in", 1e6], ["1.5 mm", 2e6]]),
        ("Study\njoint.type,thickness\nbutt,5\n", "joint.type thickness", [["butt", 5]]),
        ("load.unit\nMPa\nksi\n", "load.unit", [["MPa"], ["ksi"]]),
        ("file,category\na.csv,A\nb.csv,B\n", "file category", [["a.csv", "A"], ["b.csv", "B"]]),
        ("stages[1][2],law.m,law.C\n9,3,5e-13\n", "stages[1][2] law.m law.C", [[9, 3, 5e-13]]),
        ("title,x\nas built,\nB,20\ntotal,\n", "title x", [["as built", None], ["B", 20], ["total", None]]),
    ],
)
def test_units_texts_and_odd_headings_in_a_table(tmp_path, text, keys, rows):
    (tmp_path / "designs.csv").write_text(text)
    expected = [dict(zip(keys.split(), row, strict=True)) for row in rows]
    assert designs({"designs": "designs.csv"}, tmp_path) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs a row of keys"),
        ("5,13\n6,13\n", "needs a row of keys"),
        ("the leg,the curve\n5,A\nB,C\n", "needs a row of keys"),
        ("joint.leg,joint.thickness\n", "has no designs"),
        ("joint.leg,joint.thickness\n5,13\n6,13\n5,5,13\n", "row 4 has a value in column 3"),
    ],
)
def test_a_bad_table_of_designs_is_named(tmp_path, text, message):
    (tmp_path / "designs.csv").write_text(text)
    with pytest.raises(InputError, match=f"designs.csv: .*{message}"):
        designs({"designs": "designs.csv"}, tmp_path)


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        (None, r"has no \[sweep\] table"),
        ({"response": "life"}, "no key to vary"),
        ({"x": 5}, "x needs a list of values"),
        ({"x": []}, "x needs a list of values"),
        ({"sample": 5}, "The settings of a sweep are: .*samples"),
        ({"x": {"from": 1, "to": 2, "step": 3}}, "Did you mean 'steps'"),
        ({"x": {"from": 1, "steps": 3}}, "needs both `from` and `to`"),
        ({"x": {"from": 1, "to": 2, "steps": 1}}, "steps: must be greater"),
        ({"x": {"from": 1, "to": 2}}, "has no `steps`"),
        ({"x": {"from": 0, "to": 2, "steps": 3, "scale": "log"}}, "above 0"),
        ({"x": {"from": "1 in", "to": 50, "steps": 3}}, "a unit on each"),
        ({"x": {"from": "1 in", "to": "5 MPa", "steps": 3}}, "cannot be converted"),
        ({"x": {"distribution": "normal", "mean": 1}, "samples": 5}, "needs both `mean` and `deviation`"),
        ({"x": {"mean": 1, "deviation": 1}, "samples": 5}, "set `distribution`"),
        ({"x": [1], "samples": 5}, "needs a random key"),
        ({"x": [1], "seed": 5}, "no effect without `samples`"),
        ({"x": {"of": "y"}}, "x follows y, which must be swept"),
        ({"a.b": [1], "a": {"b": [2]}}, "varied twice"),
        ({"analysis": ["weld"]}, "cannot be varied"),
        ({"designs": "none.csv"}, "there is no file"),
        ({"x": {"from": 1, "to": 2, "steps": 10**12}}, "1,000,000,000,000 designs exceed the limit"),
        ({"x": list(range(600)), "y": list(range(500))}, r"300,000 designs \(600 × 500\)"),
    ],
)
def test_a_bad_sweep_table_says_how_to_mend_it(sweep, message):
    with pytest.raises(InputError, match=message):
        designs(sweep)


def test_titles_that_look_like_numbers_stay_as_written(tmp_path):
    (tmp_path / "designs.csv").write_text("title,joint.leg\n1.1,5\n1.10,6\n007,7\n")
    plan = read_plan({"sweep": {"designs": "designs.csv"}}, tmp_path)
    assert [plan.values(index)["title"] for index in range(3)] == ["1.1", "1.10", "007"]


def test_columns_of_numbers_and_remarks_change_no_design(tmp_path):
    (tmp_path / "designs.csv").write_text("No.;joint.leg;Remarks\n1;7,5;as built, 1.200 long\n2;9;\n")
    assert designs({"designs": "designs.csv"}, tmp_path) == [{"joint.leg": 7.5}, {"joint.leg": 9}]


def test_headings_in_capitals_and_a_total_row_change_no_design(tmp_path):
    (tmp_path / "designs.csv").write_text("Title,JOINT.LEG (in),Law.C\nA,0.5,3\nB,1,4\nTotal,1.5,7\n")
    assert designs({"designs": "designs.csv"}, tmp_path) == [
        {"title": "A", "joint.leg": "0.5 in", "law.C": 3},
        {"title": "B", "joint.leg": "1.0 in", "law.C": 4},
    ]
