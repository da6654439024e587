from pathlib import Path

import pytest

from femfatigue.analyses.examples import example_descriptions, example_files


def test_the_list_describes_every_case(cli, models):
    listed = cli("example").out
    for path in models.glob("*.toml"):
        assert path.read_text(encoding="utf-8").startswith("# ")
        assert path.stem in listed


def is_run_by_the_guard(name):
    """tests/released runs the same text, and there is no data file whose copy could be missing."""
    case, *data = example_files(name)
    released = Path(__file__).parents[1] / "released" / "cases" / case.name
    return not data and released.exists() and released.read_bytes() == case.read_bytes()


@pytest.mark.parametrize("name", [name for name in example_descriptions() if not is_run_by_the_guard(name)])
def test_every_shipped_case_runs_from_its_copy(cli, name):
    assert cli("example", name).status == 0
    done = cli("run", f"{name}.toml", "--no-report", "--json")
    assert done.status == 0, done.err
    assert done.json()["format"] == 1


def test_an_edited_copy_is_never_overwritten(cli, tmp_path):
    (tmp_path / "cruciform.toml").write_text("mine")
    assert cli("example", "cruciform").status == 2
    assert (tmp_path / "cruciform.toml").read_text() == "mine"
    assert "Did you mean 'cruciform'" in cli("example", "crucifrom").err


def test_the_table_of_tests_comes_with_an_example(cli):
    assert "fatigue_tests.csv" in cli("example", "damage_spectrum").out
    assert cli("fit", "fatigue_tests.csv", "--json").status == 0
