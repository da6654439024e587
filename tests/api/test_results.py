"""Results pickle, copy, load back, give tables and show themselves."""

import copy
import dataclasses
import json
import pickle
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import get_args, get_type_hints

import numpy as np
import pytest
from pydantic import BaseModel

import femfatigue as ff
from femfatigue.analyses.running import ANALYSES, module_name
from femfatigue.io.rebuilding import _hint
from femfatigue.io.result_json import saved_fields

TESTS = Path(__file__).parents[1]
MODELS = TESTS.parent / "models"
HOSTILE = "<script>alert(1)</script>"
CASES = [
    "bridge_measured",
    "concrete",
    "crack_surface",
    "crane",
    "cruciform",
    "damage_history",
    "deck_compact",
]
CASES += ["grillage", "imported", "measured_bead", "stiffened_panel"]
QUICKER = {"imported": {"damage_map": False, "hot_spots": 1}, "stiffened_panel": {"search": False}}


@cache
def solved(name):
    return ff.run_case(MODELS / f"{name}.toml", {"title": HOSTILE, **QUICKER.get(name, {})})


def assert_alike(fresh, loaded):
    assert isinstance(loaded, type(fresh)) or isinstance(fresh, int | float | str)
    if isinstance(fresh, BaseModel):
        assert loaded.model_dump(mode="json") == fresh.model_dump(mode="json")
    elif dataclasses.is_dataclass(fresh):
        for key, value in saved_fields(fresh).items():
            assert_alike(value, getattr(loaded, key))
    elif isinstance(fresh, Mapping):
        assert_alike(list(fresh.items()), list(loaded.items()))
    elif isinstance(fresh, list | tuple):
        for pair in zip(fresh, loaded, strict=True):
            assert_alike(*pair)
    else:
        assert np.array_equal(fresh, loaded)


@pytest.mark.parametrize("name", CASES)
def test_a_result_loads_back_and_both_are_pickled_copied_and_shown(name, tmp_path):
    fresh = solved(name)
    ff.save_result(pickle.loads(pickle.dumps(fresh)), tmp_path, report=False)
    loaded = ff.load_result(tmp_path)
    assert_alike(fresh, loaded)
    assert_alike(fresh.input, loaded.input)
    assert (loaded.warnings, loaded.assumptions) == (fresh.warnings, fresh.assumptions)
    assert loaded.table_names == fresh.table_names
    assert all(loaded.to_table(table).equals(fresh.to_table(table)) for table in fresh.table_names)
    for result in (copy.deepcopy(fresh), copy.deepcopy(loaded), pickle.loads(pickle.dumps(loaded))):
        assert result.to_dict() == fresh.to_dict()
        assert len(result.to_table())
        assert len(repr(result)) < 200
        assert HOSTILE not in result._repr_html_()
    assert "&lt;script&gt;" in fresh._repr_html_()


@pytest.mark.parametrize("analysis", ANALYSES)
def test_every_saved_field_has_a_class_that_can_be_found(analysis):
    waiting, seen = [get_type_hints(import_module(module_name(analysis)).run)["return"]], set()
    for hint in waiting:
        if isinstance(hint, type) and dataclasses.is_dataclass(hint) and hint not in seen:
            seen.add(hint)
            saved = (field.name for field in dataclasses.fields(hint) if field.metadata.get("json", True))
            waiting += [_hint(hint, name) for name in saved]
        waiting += get_args(hint)
    assert len(seen) > 2


def test_tables_hold_the_results_own_numbers():
    weld, crack = solved("cruciform"), solved("crack_surface")
    row = weld.to_table().filter(site="toe", method="rounding").row(0, named=True)
    assert row["factor.membrane"] == weld.sites["toe"]["rounding"].factor.membrane
    assert list(row)[:4] == ["site", "method", "life", "damage"]
    assert all(column.null_count() < len(column) for column in weld.to_table()[:, 5:])
    assert weld.to_table("check")["utilisation"].max() == weld.check.utilisation
    assert weld.to_table("summary")["life"].item() == weld.life
    assert crack.to_table()["cycles"][-1] == pytest.approx(crack.life)
    with pytest.raises(ff.InputError, match="Did you mean 'sites'"):
        weld.to_table("site")


def test_a_loaded_result_says_what_it_cannot_give(tmp_path):
    ff.save_result(solved("cruciform"), tmp_path, report=False)
    loaded, files = ff.load_result(tmp_path), sorted(tmp_path.iterdir())
    for absent in (lambda: loaded.loading, lambda: loaded.sites["toe"]["line"].model, loaded.fields):
        with pytest.raises(ff.FemFatigueError, match=r"result.json does not hold it\. Run the case again"):
            absent()
    with pytest.raises(ff.FemFatigueError, match="cannot be saved"):
        ff.save_result(loaded, tmp_path)
    assert sorted(tmp_path.iterdir()) == files
    with pytest.raises(AttributeError, match="no attribute 'lief'"):
        _ = loaded.lief
    with pytest.raises(dataclasses.FrozenInstanceError):
        loaded.passed = False


@pytest.mark.parametrize("path", sorted(TESTS.glob("released/*/result.json")), ids=lambda p: p.parent.name)
def test_a_result_of_the_first_release_loads(path):
    loaded, saved = ff.load_result(path.parent), json.loads(path.read_text(encoding="utf-8"))
    assert (loaded.passed, list(loaded.warnings)) == (saved["passed"], saved["warnings"])
    assert loaded.input.analysis == loaded.analysis == path.parent.name
    assert len(loaded.to_table())
    assert "saved by 0.1.0" in loaded._repr_html_()


def test_a_key_that_an_earlier_release_lacks_is_not_given_a_default():
    weld = ff.load_result(TESTS / "released" / "weld")
    assert weld.sites["toe"]["line"].factor.membrane == 1.9210681032812504
    with pytest.raises(AttributeError, match=r"0\.1\.0 .* no `check`: that release did not write it"):
        _ = weld.check


def test_a_loaded_result_does_not_draw_the_pictures_of_a_later_run(tmp_path):
    ff.save_result(solved("concrete"), tmp_path, report=False)
    loaded = ff.load_result(tmp_path)
    ff.save_result(solved("crane"), tmp_path, report=False)
    with pytest.raises(ff.InputError, match="now holds another result"):
        loaded.plot()


def test_a_study_of_the_first_release_loads():
    study = pickle.loads(pickle.dumps(ff.load_result(TESTS / "study" / "format_1")))
    assert {"load.membrane", "life"} <= set(study.to_table().columns)
    assert "load.membrane" in study._repr_html_()


def test_a_fit_loads_from_the_commands_folder(cli):
    printed = cli("fit", str(MODELS / "fatigue_tests.csv"), "--out", "fit", "--json", "--no-report").json()
    assert ff.load_result("fit").mean_curve.reference_strength == pytest.approx(printed["mean_strength"])


@pytest.mark.parametrize(
    "change", [{"analysis": "os"}, {"analysis": []}, {"versions": 3}, {"format": 99}, {"notes": [1]}]
)
def test_a_damaged_result_is_refused(tmp_path, change):
    (tmp_path / "result.json").write_text(json.dumps(solved("concrete").to_dict() | change))
    with pytest.raises(ff.InputError, match=r"result\.json"):
        ff.load_result(tmp_path)


def test_factors_cycles_and_fits_are_results_too():
    factors = ff.notch_factors(ff.Cruciform(thickness=13, attachment_thickness=10, leg=8))
    cycles = ff.rainflow([0, 80, 20, 60, 0])
    fit = ff.fit_curve([200, 160, 120, 100], [2e5, 3e5, 9e5, 1.4e6])
    for result in (factors, cycles, fit):
        assert pickle.loads(pickle.dumps(result)).to_table().equals(copy.deepcopy(result).to_table())
        assert len(repr(result)) < 150
        assert "<table" in result._repr_html_()
    assert sorted(cycles.to_table().select("range", "count").rows()) == [(40, 1), (80, 0.5), (80, 0.5)]
    assert fit.to_table()["slope"].item() == fit.slope
