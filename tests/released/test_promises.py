"""What a release has offered keeps working."""

from pathlib import Path

import pytest

from femfatigue import run_case
from femfatigue.io.result_json import read_result

HERE = Path(__file__).parent


def dotted_keys(table, prefix=""):
    for key, value in table.items():
        yield prefix + key
        if isinstance(value, dict):
            yield from dotted_keys(value, f"{prefix}{key}.")


def test_no_released_name_argument_flag_or_key_is_gone(monkeypatch):
    monkeypatch.syspath_prepend(HERE.parents[1] / "scripts")
    from public_surface import public_surface, released_surface

    assert "key weld.joint[cruciform].leg" in released_surface()
    assert released_surface() - public_surface() == set()


@pytest.mark.parametrize(
    "folder", sorted(path.parent for path in HERE.glob("*/result.json")), ids=lambda p: p.name
)
def test_a_released_result_opens_and_its_input_runs_to_the_same_keys(folder):
    released = read_result(folder)
    del released["files"]
    assert set(dotted_keys(released)) <= set(dotted_keys(run_case(released["input"]).to_dict()))
