"""A quick part of each script that computes the stored references again."""

from importlib import import_module
from itertools import islice
from pathlib import Path

import pytest


@pytest.fixture
def peer(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts" / "peers")
    return import_module


@pytest.mark.parametrize(
    ("script", "needs", "count", "tolerance"),
    [
        ("crack_lives_scipy", "scipy", 11, 1e-5),
        ("grillages_linprog", "scipy", 8, 1e-5),
        ("cracks_ngsolve", "ngsolve", 2, 0.001),
        ("cruciform_ngsolve", "ngsolve", 1, 0.002),
    ],
)
def test_a_peer_gives_the_stored_references(peer, script, needs, count, tolerance):
    pytest.importorskip(needs)
    assert peer("stored").compare(islice(peer(script).rows(), count), tolerance) == 0


def test_a_short_count_is_near_the_stored_one(peer):
    assert peer("stored").compare(peer("spectral_rainflow").rows(histories=6), 0.04) == 0


def test_a_script_fails_on_a_reference_that_differs_or_a_miss_that_has_grown(peer):
    stored = peer("stored")
    assert stored.compare([("a", 1, 1), ("b", 1, 1.02)], 0.01) == 1
    assert stored.compare([("a", 1, float("nan"))], 0.01) == 1
    assert stored.compare_miss("tests_short", {"share of tests": 60 / 582}) == 0
    assert stored.compare_miss("tests_short", {"share of tests": 63 / 582}) == 1
