import numpy as np
import pytest
import rainflow

from femfatigue import InputError, run_case
from femfatigue.loads.inputs import Load
from femfatigue.loads.lorries import LORRIES

SPAN = {"span": "20 m", "section_modulus": 2e7}
SECTION = {"shape": "I", "web_height": 960, "web_thickness": 20, "flange_width": 400, "flange_thickness": 40}
MODULUS = (400 * 1040**3 - 380 * 960**3) / 12 / 520


@pytest.mark.parametrize("name", LORRIES)
def test_a_lorry_on_a_line_of_both_signs_is_counted_as_by_another_counter(name):
    line = np.array([[0, 0], [2000, 0.3], [5000, 0], [7000, -0.1], [10000, 0]])
    lorry, fronts = LORRIES[name], np.arange(-100, 30000, 100.0)
    stress = sum(
        np.interp(fronts - at, *line.T) * force / 1000
        for at, force in zip(lorry.offsets, lorry.forces, strict=True)
    )
    start = stress.argmax()
    theirs = sum(n * size**3 for size, n in rainflow.count_cycles([*stress[start:], *stress[: start + 1]]))
    ours = Load(traffic={"vehicle": name, "influence": line.tolist()}).resolve().nominal
    assert ours.counts @ ours.ranges**3 == pytest.approx(theirs, rel=1e-6)


def test_flm4_is_its_five_lorries_in_their_shares():
    load = {"traffic": SPAN | {"vehicle": "flm4", "traffic_type": "long-distance"}, "repeats_per_year": 2e6}
    result = run_case({"analysis": "damage", "curve": {"strength": 80}, "load": load})
    ranges = np.array([842.5, 1325, 1590.5, 1210, 1318]) / 20
    assert 1 / result.life_years == pytest.approx(
        np.array([0.2, 0.05, 0.5, 0.15, 0.1]) @ (ranges / 80) ** 3, rel=1e-4
    )


def test_a_bridge_takes_the_aashto_truck():
    load = {"traffic": SPAN | {"vehicle": "AASHTO"}, "repeats_per_year": 365_000}
    service = run_case({"analysis": "bridge", "category": "E", "load": load}).service
    assert service.largest_range == pytest.approx(1.15 * 897.25 / 20)


@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize(
    ("vehicle", "moment"), [("FLM3", 1536), ("FLM4-3", 1590.5), ("AASHTO", 1.15 * 897.25)]
)
def test_a_standard_vehicle_on_a_grillages_beam(vehicle, moment, axis):
    def turned(pair):
        return pair[:: 1 - 2 * axis]

    length, width = turned([20000, 4000])
    traffic = {"vehicle": vehicle, "track": 0, "size": [0, 0], "passes_per_year": 1e5}
    case = {
        "analysis": "grillage",
        "grillage": {
            "length": length,
            "width": width,
            ("longitudinal", "transverse")[axis]: {"count": 1, "section": SECTION},
        },
        "material": {"yield_strength": 355},
        "loads": [{"force": 1e5, "position": turned([10000, 2000])}],
        "fatigue": {
            "curve": "en1993:80",
            "traffic": [traffic | {"path": [turned([0, 2000]), turned([20000, 2000])]}],
        },
    }
    assert run_case(case).fatigue.worst.largest_range == pytest.approx(moment * 1e6 / MODULUS, rel=1e-6)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (SPAN | {"vehicle": "FLM4"}, "traffic_type chooses"),
        (SPAN | {"vehicle": "FLM5"}, "unknown vehicle"),
        (SPAN | {"vehicle": "FLM3", "span": 20}, 'write "20 m"'),
        ({"vehicle": "FLM3", "influence": [[0, 0], [10, 0.2], [20, 0]]}, 'write "20 m"'),
        ({"vehicle": "FLM3", "span": "20 m"}, "both span and section_modulus"),
    ],
)
def test_bad_input(keys, message):
    with pytest.raises(InputError, match=message):
        Load(traffic=keys).resolve()
