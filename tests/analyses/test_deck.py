import pytest

from femfatigue.analyses.running import run_case
from femfatigue.errors import InputError

SMALL = {
    "deck.girders.count": [1, 2],
    "deck.stiffeners.count": 3,
    "vehicle.wheels": [[0, 0]],
    "vehicle.weight": "33 tf",
}


def test_the_scantlings_carry_the_vehicle_as_a_grillage_case(models):
    found = run_case(models / "pontoon.toml", SMALL).to_dict()
    best = found["lightest"]
    assert found["passed"] is True
    assert best["weight"] == min(layout["weight"] for layout in found["layouts"])
    beams, volume = {}, best["plate_thickness"] * 9300 * 5775
    for direction, name, length in (("longitudinal", "girders", 9300), ("transverse", "stiffeners", 5775)):
        count, section = best[name]["count"], best[name]["section"]
        beams[direction] = {"count": count, "section": section}
        area = (
            section["web_height"] * section["web_thickness"]
            + section["flange_width"] * section["flange_thickness"]
        )
        volume += count * length * area
    assert best["weight"] == pytest.approx(77e-6 * volume)
    again = {
        "analysis": "grillage",
        "grillage": {"length": 9300, "width": 5775, **beams},
        "material": {"yield_strength": 240},
        "loads": [{"force": "33 tf", "position": "worst"}],
    }
    factor = run_case(again).collapse.load_factor
    assert 2 <= factor < 2.005
    assert factor == pytest.approx(found["check"]["point_load"]["load_factor"])


def test_limit_analysis_catches_an_unsafe_design_by_the_formulas(models):
    found = run_case(models / "pontoon.toml", SMALL | {"design.method": "formulas", "deck.girders.count": 1})
    assert found.check.point_load.load_factor < found.check.tyres.load_factor < 2
    assert found.passed is False
    assert "formulas miss the mechanism" in found.warnings[0]


def test_a_plate_that_is_too_thin_for_the_tyre_is_named(models):
    found = run_case(models / "pontoon.toml", SMALL | {"deck.girders.count": 1, "deck.plate_thickness": 10})
    assert found.lightest.plate_thickness == 10
    assert any("that the tyre print asks for" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"deck.girders.count": 0}, r"deck\.girders\.count"),
        ({"deck.length": 9.3}, r"deck\.length"),
        ({"deck.girders.count": 90}, "at most 600 crossings"),
        (SMALL | {"deck.length": 6e4, "deck.width": 4e4, "vehicle.weight": 1e3}, "own weight"),
        ({"vehicle.weight": "66 t"}, "Write a weight as a force"),
        ({"vehicle.tyre_load": "70 tf"}, "more than the whole weight"),
    ],
)
def test_bad_input_says_what_is_wrong(models, settings, message):
    with pytest.raises(InputError, match=message):
        run_case(models / "pontoon.toml", settings)
