"""A Python call and the same case file give the same result."""

import ast
import inspect
import textwrap
import tomllib

import numpy as np
import pandas as pd
import pint
import polars as pl
import pytest

import femfatigue as ff
from femfatigue.analyses.running import ANALYSES, case_class

UNITS = pint.UnitRegistry()
FUNCTIONS = {"crack": "grow_crack", "grillage": "collapse", "deck": "design_deck"}
CLASSES = {"load": ff.Load, "design": ff.Design, "crack": ff.Crack, "plate": ff.Plate}
TABLES = [thing for name in ff.__all__ if hasattr(thing := getattr(ff, name), "model_fields")]
JOINT = ff.Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1.0)
BEAMS = ff.Beams(count=2, plastic_moment="800 kN*m")


def function_of(analysis):
    return getattr(ff, FUNCTIONS.get(analysis, f"assess_{analysis}"))


def keys_of(table):
    return {field.alias or name for name, field in table.model_fields.items()}


@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_arguments_are_the_case_keys(analysis):
    case, parameters = case_class(analysis), inspect.signature(function_of(analysis)).parameters
    assert set(parameters) == keys_of(case) - {"analysis"}
    required = {name for name, field in case.model_fields.items() if field.is_required()}
    assert {name for name, each in parameters.items() if each.default is not None} == required


@pytest.mark.parametrize("table", TABLES)
def test_a_type_checker_sees_every_key_of_a_table(table):
    tree = ast.parse(textwrap.dedent(inspect.getsource(table)))
    (stub,) = (node for node in ast.walk(tree) if getattr(node, "name", "") == "__init__")
    assert {argument.arg for argument in stub.args.kwonlyargs} == keys_of(table)


def as_objects(table):
    """The keys of a case, with a class for each table that has one."""
    objects = {key: CLASSES[key](**value) if key in CLASSES else value for key, value in table.items()}
    if "joint" in table:
        objects["joint"] = ff.Cruciform(**table["joint"])
    if "grillage" in table:
        beams = {key: ff.Beams(**table["grillage"][key]) for key in ("longitudinal", "transverse")}
        objects["grillage"] = ff.Grillage(**table["grillage"] | beams)
        objects["loads"] = [ff.DeckLoad(**load) for load in table["loads"]]
    return objects


@pytest.mark.parametrize(
    "name",
    [
        "bridge_measured",
        "concrete",
        "crack_thesis",
        "crane",
        "cruciform",
        "damage_history",
        "damage_sea",
        "damage_spectrum",
        "damage_waves",
        "grillage",
        "imported",
        "stiffened_panel",
    ],
)
def test_a_call_gives_the_result_of_its_case_file(models, monkeypatch, name):
    monkeypatch.chdir(models)
    table = tomllib.loads((models / f"{name}.toml").read_text(encoding="utf-8"))
    function = function_of(table.pop("analysis"))
    assert function(**as_objects(table)).to_dict() == ff.run_case(f"{name}.toml").to_dict()


def test_one_design_object_serves_each_code_with_its_own_factors():
    design, load = ff.Design(target_life=1e6), ff.Load(spectrum=[[110, 4e4], [64, 3e5]])
    for code, curve in (("iiw", "iiw:71"), ("en1993-2005", "en1993:71"), ("iiw", "iiw:71")):
        keys = {
            "curve": curve,
            "code": code,
            "design": {"target_life": 1e6},
            "load": {"spectrum": load.spectrum},
        }
        expected = ff.run_case({"analysis": "damage", **keys})
        assert ff.assess_damage(curve, load, code=code, design=design).to_dict() == expected.to_dict()


def test_metres_are_refused_in_objects_as_in_a_file_and_a_written_unit_is_believed():
    grillage = ff.Grillage(length="9 m", width="6 m", longitudinal=BEAMS, transverse=BEAMS)
    with pytest.raises(ff.InputError, match=r"loads.*position: 4.5 mm is too short"):
        ff.collapse(grillage, ff.DeckLoad(force=1e5, position=np.array([4.5, 3])))
    with pytest.raises(ff.InputError, match="length: 9 mm is too short"):
        ff.Grillage(length=9, width=6, longitudinal=BEAMS)
    near_the_edge = ff.DeckLoad(force=1e5, position=[5 * UNITS.mm, "2 m"])
    assert ff.collapse(grillage, near_the_edge).collapse.load_factor > 100


def test_a_changed_copy_is_not_read_as_its_original_was_written():
    grillage = ff.Grillage(length="9 m", width="6 m", longitudinal=BEAMS, transverse=BEAMS)
    position = [3000, 2000]
    load = ff.DeckLoad(force="100 kN", position=position)
    position[0] = 100
    first = ff.collapse(grillage, load)
    second = ff.collapse(grillage, load.model_copy(update={"force": 2e5}))
    assert first.collapse.load_factor == pytest.approx(2 * second.collapse.load_factor)


@pytest.mark.parametrize(
    ("call", "start"),
    [
        (lambda: ff.assess_weld(JOINT, {"membrane": 80, "cycles": -1}), "load.cycles: "),
        (lambda: ff.assess_weld(JOINT, 80), "load: "),
        (lambda: ff.assess_weld(ff.Load(membrane=80)), "joint: "),
        (lambda: ff.assess_weld(JOINT, code="iiv"), "code: "),
        (lambda: ff.assess_damage("iiw:91", ff.Load(membrane=80)), "curve: "),
        (lambda: ff.grow_crack({"shape": "edge", "depth": 1}, {"membrane": 80}, law="iiv"), "law: "),
        (lambda: ff.assess_imported("none.vtu"), "file: there is no file"),
        (lambda: ff.Load(membrane=80 * UNITS.mm), "membrane: "),
        (
            lambda: ff.Load(stress_range=80),
            "unknown key 'stress_range'. A constant stress range is `membrane`",
        ),
        (lambda: ff.Design(collapse_factor=2), "unknown key 'collapse_factor'. It is for a grillage"),
        (lambda: ff.Material(yield_strength=355), "unknown key 'yield_strength'. A weld has it in `design`"),
        (lambda: ff.Study(ff.rainflow), "function: "),
        (lambda: ff.load_result("nowhere"), "folder: "),
    ],
)
def test_an_error_starts_with_the_argument(call, start):
    with pytest.raises(ff.InputError) as raised:
        call()
    assert str(raised.value).startswith(start)


def test_a_study_gives_what_single_calls_give(tmp_path):
    load = ff.Load(history=pd.Series(60 * np.sin(np.arange(200) / 3)), repeats=1e4)
    curves = [ff.find_curve("iiw:71").scaled(0.5), "iiw:36"]
    sweep = {"load.scale": pl.Series([1.0, 2.0]), "thickness": [2, 4] * UNITS.cm, "curve": curves}
    designs = ff.Study(ff.assess_damage, "iiw:90", load).run(sweep, out=tmp_path, jobs=1)
    expected = [
        ff.assess_damage(curve, load.model_copy(update={"scale": scale}), thickness=thickness).damage
        for scale in (1.0, 2.0)
        for thickness in (20, 40)
        for curve in curves
    ]
    table = designs.to_table()
    assert table["damage"].to_list() == expected
    assert table["thickness"].to_list()[::2] == [20, 40, 20, 40]
    assert ff.load_result(tmp_path).to_table().equals(table)
    assert repr(designs).startswith("<StudyResult: designs=8, solved=8")


def test_a_study_of_listed_designs_reaches_into_a_law_that_was_only_named():
    crack, plate = ff.Crack(shape="edge", depth=1, final_depth=20), ff.Plate(width=100)
    listed = pd.DataFrame({"law.threshold": [50, 500, -1], "crack.solution": ["default", None, None]})
    study = ff.Study(ff.grow_crack, crack, ff.Load(membrane=80), law="iiw", plate=plate)
    grows = ff.grow_crack(crack, ff.Load(membrane=80), law={"name": "iiw", "threshold": 50}, plate=plate)
    designs = study.run({"designs": listed}, jobs=1)
    assert designs.to_table()["life"].to_list() == [grows.life, None, None]
    assert "Design 3 was not solved (1 in all): law.threshold" in designs._repr_html_()


def test_a_key_inside_an_object_can_be_set():
    case = {"analysis": "weld", "joint": JOINT, "notch": {"methods": ["line"]}}
    assert ff.run_case(case, {"joint.leg": 9}).input.joint == JOINT.model_copy(update={"leg": 9.0})

    class Own(ff.Cruciform):
        pass

    with pytest.raises(ff.InputError, match="Own has no `type` of its own"):
        ff.run_case(case | {"joint": Own(thickness=13, attachment_thickness=10, leg=8)}, {"joint.leg": 9})
