import pytest

from femfatigue import InputError, run_case

GRILLAGE = {
    "analysis": "grillage",
    "grillage": {
        "length": "6 m",
        "width": "4 m",
        "longitudinal": {"count": 2, "plastic_moment": "800 kN m"},
        "transverse": {"count": 3, "plastic_moment": "300 kN m"},
    },
    "loads": [{"force": "1000 kN", "position": [3000, 2000]}],
    "design": {"collapse_factor": 2},
}


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("loads[1].position", [3, 2]),
        ("loads[1].position", [3000, 2]),
        ("loads[1].wheels", [[0, -0.95], [0, 0.95]]),
        ("loads[1].wheels", [[0, 0], [-9, 0]]),
        ("loads[1].size", [0.4, 0.4]),
        ("grillage.length", 6),
        ("grillage.transverse", {"positions": [1.5, 3, 4.5], "plastic_moment": "300 kN m"}),
        ("loads[1]", {"line_load": 10, "start": [0, 2], "end": [6, 2]}),
    ],
)
def test_a_bare_length_in_metres_is_refused(key, value):
    with pytest.raises(InputError, match="A bare number is in mm"):
        run_case(GRILLAGE, {key: value})


@pytest.mark.parametrize(
    ("case", "key", "value"),
    [
        ("wheel_to_crack", "fatigue.traffic[1].path", [[0, 2.2], [8, 2.2]]),
        ("wheel_to_crack", "fatigue.traffic[1].path", [[-10, "2.2 m"], [20, "2.2 m"]]),
        ("wheel_to_crack", "fatigue.traffic[2].wheels", [[0, -0.9], [0, 0.9]]),
        ("wheel_to_crack", "fatigue.sites", [[1, 2.5]]),
        ("wheel_to_crack", "grillage.width", 5),
        ("pontoon", "vehicle.wheels", [[0, 0], [0, 1.8]]),
    ],
)
def test_traffic_and_decks_refuse_them_too(models, case, key, value):
    with pytest.raises(InputError, match="A bare number is in mm"):
        run_case(models / f"{case}.toml", {key: value})


def test_lengths_that_are_meant_go_on_working():
    factor = run_case(GRILLAGE).collapse.load_factor
    assert factor == pytest.approx(1.311, abs=1e-3)  # a regression record; in metres it read 248,777
    assert run_case(GRILLAGE, {"loads[1].position": ["3 m", "2 m"]}).collapse.load_factor == factor
    assert run_case(GRILLAGE, {"loads[1].position": ["3 mm", 50]}).passed
    in_kilonewtons_and_metres = {
        "grillage.length": 6,
        "grillage.width": 4,
        "grillage.longitudinal.plastic_moment": 800,
        "grillage.transverse.plastic_moment": 300,
        "loads[1]": {"force": 1000, "position": [3, 2]},
    }
    assert run_case(GRILLAGE, in_kilonewtons_and_metres).collapse.load_factor == pytest.approx(factor)
