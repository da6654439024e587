"""The guard itself fails when it should."""

from types import SimpleNamespace

import pytest
from guard.comparing import differences
from guard.corrections import Correction
from guard.members import accepts_released_calls
from guard.subjects import Outcome

RECORD = {"life": 100.0, "passed": True, "models[*].unknowns": "<number>", "sites[toe].note": "<any>"}
SAME = {"life": 100.0, "passed": True, "models": [{"unknowns": 5}], "sites": {"toe": {"note": None}}}


def broken(changes, *entries):
    corrections = [Correction("a.toml", "0.2.0", "why", {"crane": entry}) for entry in entries]
    return differences("crane", RECORD, Outcome(json=SAME | changes), corrections)


def test_additions_and_another_mesh_pass():
    assert broken({"notes": [], "models": [{"unknowns": 7, "order": 3}]}) == []


@pytest.mark.parametrize(
    "changes",
    [
        {"life": 100.01},
        {"life": None},
        {"life": float("nan")},
        {"passed": 1},
        {"models": []},
        {"models": [{"unknowns": 5}, {"dofs": 5}]},
        {"models": [{"unknowns": "5"}]},
        {"sites": {"toe": {}}},
    ],
)
def test_a_moved_value_or_a_lost_key_fails(changes):
    assert len(broken(changes)) == 1


def test_an_attribute_is_checked_apart_from_its_key():
    assert differences("crane", {"life": 1.0}, Outcome({"life": 1.0}, SimpleNamespace(life=1.0))) == []
    assert differences("crane", {"life": 1.0}, Outcome({"life": 1.0}, SimpleNamespace(cycles=1.0)))


@pytest.mark.parametrize("entry", [{"life": 50}, {"li*": {"times": 0.5}}])
def test_a_correction_allows_its_value_and_no_other(entry):
    assert broken({"life": 50.0}, entry) == []
    assert broken({"life": 60.0}, entry)
    assert broken({}, entry)


@pytest.mark.parametrize("entry", [{"life": 100}, {"life": {"times": 1}}, {"lief": 5}, {"life": "<any>"}])
def test_a_stale_or_empty_correction_fails(entry):
    assert broken({}, entry)


def test_a_value_has_one_correction():
    assert broken({"life": None}, {"life": "<null>"}) == []
    assert broken({"life": 50.0}, {"life": 70}, {"life": 50})


@pytest.mark.parametrize(
    ("now", "accepted"),
    [
        ("(a, b=1, *, c=2)", True),
        ("(a=0, b=1, d=None, c=2, **more)", True),
        ("(b=1, a=0, *, c=2)", False),
        ("(a, b=3, *, c=2)", False),
        ("(a, b, *, c=2)", False),
        ("(a, *, b=1, c=2)", False),
        ("(a, /, b=1, *, c=2)", False),
        ("(a, b=1, *, c=2, d)", False),
        ("(a, b=1)", False),
        ("", False),
    ],
)
def test_arguments_may_only_be_added(now, accepted):
    assert accepts_released_calls("(a, b=1, *, c=2)", now) is accepted
