import pytest


def test_every_family_is_listed_with_its_edition_and_status(cli):
    out = cli("curves").out
    for words in (
        "iiw:71",
        "en1993:71",
        "dnv-2016:F",
        "bs5400:F2",
        "aashto:C",
        "jssc:E",
        "October 2024",
        "recalled",
    ):
        assert words in out


def test_a_filter_narrows_the_list(cli):
    (curve,) = cli("curves", "EN1993:100", "--json").json()["curves"]
    assert (curve["fatigue_limit"], curve["cut_off"]) == pytest.approx((73.68, 40.47), abs=0.005)
    assert {curve["stress"] for curve in cli("curves", "notch", "--json").json()["curves"]} == {"notch"}


def test_a_filter_that_finds_nothing_lists_the_families(cli):
    run = cli("curves", "nonsense")
    assert run.status == 2
    assert "bs5400" in run.err
