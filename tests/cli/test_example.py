from pathlib import Path

import pytest

from femfatigue.analyses.case_files import read_case_table
from femfatigue.analyses.examples import example_descriptions, example_files
from femfatigue.analyses.running import parse_case, without_sweep


def test_the_list_describes_every_case(cli, models):
    listed = cli("example").out
    for path in models.glob("*.toml"):
        assert path.read_text(encoding="utf-8").startswith("# ")
        assert path.stem in listed


def is_run_by_the_guard(name):
    case, *_ = example_files(name)
    released = Path(__file__).parents[1] / "released" / "cases" / case.name
    return released.exists() and released.read_bytes() == case.read_bytes()


# tests/released runs an earlier text of these in full. Here they keep what has been added since.
LIGHTER = {
    "pontoon": ["deck.girders.count=[5]", "deck.stiffeners.count=[12]"],
    "cruciform_3d": ['notch.methods=["hot_spot"]'],
    "longitudinal_attachment": ['notch.methods=["rounding"]'],
}


@pytest.mark.parametrize("name", example_descriptions())
def test_every_shipped_case_runs_from_its_copy(cli, name):
    assert cli("example", name).status == 0
    if is_run_by_the_guard(name):  # so only its data files can be at fault
        assert parse_case(without_sweep(read_case_table(Path(f"{name}.toml"))))
        return
    settings = (part for setting in LIGHTER.get(name, ()) for part in ("--set", setting))
    done = cli("run", f"{name}.toml", "--no-report", "--json", *settings)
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
