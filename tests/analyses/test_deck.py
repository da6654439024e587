import pytest

from femfatigue.analyses.case_files import read_case_table, with_settings
from femfatigue.analyses.deck.inputs import DeckCase
from femfatigue.analyses.deck.search import lightest, size_layouts, wider_layouts
from femfatigue.analyses.running import run_case
from femfatigue.errors import InputError

SMALL = {
    "deck.girders.count": [1, 2],
    "deck.stiffeners.count": 3,
    "vehicle.wheels": [[0, 0]],
    "vehicle.weight": "33 tf",
    "deck.girders.shear_reinforced": True,
    "deck.stiffeners.shear_reinforced": True,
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


def test_the_papers_girders_pass_only_as_stiffened_ones(models):
    found = run_case(
        models / "pontoon.toml", SMALL | {"deck.girders.stiffened": False, "deck.girders.count": 1}
    )
    assert found.check.tyres.load_factor > 2
    assert found.passed is False
    assert [note.key for note in found.notes if note.severity == "failure"] == ["deck.girders.stiffened"]


@pytest.mark.parametrize(("strength", "shape"), [(460, "T"), (235, "flat")])
def test_compact_sections_are_of_stock_plate_and_pass(models, strength, shape):
    stock = [6, 8, 12, 16, 20, 30]
    settings = {"material.yield_strength": strength, "design.stock_thicknesses": stock, "deck.widen": False}
    found = run_case(models / "deck_compact.toml", settings | {"deck.stiffeners.shape": shape})
    best, epsilon = found.lightest, (235 / strength) ** 0.5
    assert found.passed is True
    for beams in (best.girders, best.stiffeners):
        section = beams.section
        assert {size for key, size in section.items() if key.endswith("thickness")} <= set(stock)
        is_flat = section["shape"] == "flat"
        assert section["web_height"] <= (9 if is_flat else 72) * epsilon * section["web_thickness"]
        assert is_flat or (
            section["flange_width"] - section["web_thickness"] <= 18 * epsilon * section["flange_thickness"]
        )
    assert found.hinge_check.load_factor_with_shear >= 2


def test_a_compact_deck_is_strengthened_for_its_own_weight(models):
    settings = {"deck.length": 9000, "deck.width": 7000, "deck.widen": False}
    found = run_case(models / "deck_compact.toml", settings | {"deck.stiffeners.count": 3})
    assert found.passed is True
    assert found.lightest.weight > found.layouts[0].weight
    assert "strengthened" in {note.code for note in found.notes}


def test_the_search_widens_to_the_best_of_a_long_list(models):
    def search(counts):
        table = read_case_table(models / "deck_compact.toml")
        case = DeckCase.from_table(with_settings(table, {"deck.stiffeners.count": counts}))
        listed = size_layouts(case)
        return listed, wider_layouts(case, listed)

    listed, wider = search([2, 3])
    whole, beyond = search(list(range(1, 13)))
    assert not beyond
    assert lightest(wider).weight < lightest(listed).weight
    assert lightest(wider).weight == pytest.approx(lightest(whole).weight, rel=0.02)
    assert {layout.counts[0] for layout in wider} == {1}


@pytest.mark.parametrize(
    ("widen", "taken", "offered"), [(None, False, True), (True, True, False), (False, False, False)]
)
def test_proportioned_decks_keep_to_their_lists_unless_told(models, widen, taken, offered):
    settings = {"design.sections": "proportioned", "deck.stiffeners.count": [2, 3], "deck.widen": widen}
    found = run_case(
        models / "deck_compact.toml",
        settings | {"deck.girders.shear_reinforced": True, "deck.stiffeners.shear_reinforced": True},
    )
    assert (found.lightest.stiffeners.count > 3, found.wider is not None) == (taken, offered)
    assert ("search-limit" in {note.code for note in found.notes}) != taken


def test_too_little_stock_is_named(models):
    with pytest.raises(InputError, match=r"design\.stock_thicknesses"):
        run_case(models / "deck_compact.toml", {"design.stock_thicknesses": [5]})
