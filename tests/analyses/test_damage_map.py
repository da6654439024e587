import numpy as np
import pytest
import pyvista
import rainflow

import femfatigue.accessor  # noqa: F401  (in case the installed entry point is stale)
from femfatigue import InputError, find_curve
from femfatigue.assessment import damage_map
from femfatigue.assessment.basis import design_basis
from femfatigue.assessment.design import Design
from femfatigue.fatigue.channels import Channels
from femfatigue.fatigue.damage import miner_damage
from femfatigue.loads.inputs import Load
from femfatigue.loads.load_cases import LoadCases
from femfatigue.validation.kirsch import components
from femfatigue.validation.sources.imports import oblique_turn

RANDOM = np.random.default_rng(5)
HISTORIES = np.cumsum(RANDOM.normal(size=(3, 150)), axis=1) / 4 + RANDOM.normal(size=(3, 150))


def surface_stress(loads, nodes):
    """Plane stresses on an oblique surface, and the unit vectors round it."""
    flat = np.zeros((loads, nodes, 3, 3))
    flat[..., :2, :2] = np.random.default_rng(loads).normal(0, 15, (loads, nodes, 2, 2))
    turn, angles = oblique_turn(), np.radians(np.arange(0, 180, 1.5))
    tensors = turn @ (flat + flat.swapaxes(2, 3)) @ turn.T
    return tensors, np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]) @ turn.T


def by_brute_force(tensors, normals, histories, curve, goodman=False, repeating=False):
    worst = 0
    for factors in np.einsum("pi,lij,pj->pl", normals, tensors, normals):
        stress = factors @ histories
        if repeating:  # from its highest peak round to it again, so that every cycle closes
            stress = np.append(np.roll(stress, -stress.argmax()), stress.max())
        ranges, means, counts = np.array([each[:3] for each in rainflow.extract_cycles(stress)]).T
        ranges = ranges / (1 - np.maximum(means, 0) / 900) if goodman else ranges
        worst = max(worst, (counts / curve.life(ranges, variable=True)).sum())
    return worst


@pytest.mark.parametrize(("loads", "goodman"), [(1, False), (1, True), (2, False), (2, True), (3, False)])
def test_damage_is_that_of_another_counter_on_the_worst_of_many_planes(loads, goodman):
    tensors, normals = surface_stress(loads, 8)
    design = Design(mean_stress={"method": "goodman", "tensile_strength": 900}) if goodman else Design()
    stress = np.array([components(each) for each in tensors])
    found = damage_map.node_damage(
        stress, LoadCases(Channels(HISTORIES[:loads])), design_basis("iiw:90", design), 3
    )
    exact = [
        by_brute_force(node, normals, HISTORIES[:loads], find_curve("iiw:90"), goodman)
        for node in tensors.swapaxes(0, 1)
    ]
    assert found.damage == pytest.approx(exact, rel=0.005)


@pytest.mark.parametrize(("repeats", "residue"), [(1, "half"), (0.5, "half"), (7, "half"), (7, "repeat")])
def test_repeats_and_residue_are_as_in_any_other_load(tmp_path, repeats, residue):
    np.save(tmp_path / "history.npy", 30 * HISTORIES[0])
    theirs = Load(history=tmp_path / "history.npy", repeats=repeats, residue=residue).resolve().nominal
    ours, _ = Channels(HISTORIES[:1], repeats, residue == "repeat").cycles(np.array([30.0]))
    for name in ("ranges", "counts", "means"):
        assert np.sort(getattr(ours, name)) == pytest.approx(np.sort(getattr(theirs, name)))


@pytest.mark.parametrize("second", [HISTORIES[1], 1e4 * HISTORIES[1], -2 * HISTORIES[0], np.ones(150)])
def test_the_table_for_two_channels_picks_the_same_planes(second):
    tensors, _ = surface_stress(2, 1200)
    stress = np.array([components(each) for each in tensors]) * np.geomspace(0.1, 3, 1200)[:, None]
    stress[1] /= np.abs(second).mean()
    duty, basis = LoadCases(Channels(np.array([HISTORIES[0], second]))), design_basis("en1993:71")
    by_table = damage_map.node_damage(stress, duty, basis, 3).damage[::4]
    counted = damage_map.node_damage(stress[:, ::4], duty, basis, 3).damage
    assert by_table == pytest.approx(counted, rel=0.01, abs=1e-4 * counted.max())


def test_one_long_channel_is_counted_once_and_scaled(monkeypatch):
    channels = Channels(np.random.default_rng(2).normal(size=(1, 90_000)))
    cycles, counts = channels.cycles(np.ones(1))[0], []
    monkeypatch.setattr(Channels, "cycles", lambda self, factors: (counts.append(factors), (cycles, None))[1])
    stress = np.zeros((1, 5000, 6))
    stress[0, :, 1] = np.linspace(-40, 20, 5000)
    found = damage_map.node_damage(stress, LoadCases(channels), design_basis("en1993:71"), 3)
    assert len(counts) == 1
    for node in (0, 1111, 2222, 4999):
        exact = miner_damage(cycles.scaled(stress[0, node, 1]), find_curve("en1993:71"))
        assert found.damage[node] == pytest.approx(exact, rel=1e-3)


def plate(loads):
    grid = pyvista.ImageData(dimensions=(4, 4, 4), spacing=(2, 2, 2))
    tensors, normals = surface_stress(loads, 1)
    for index, each in enumerate(tensors):
        grid.point_data[f"S{index}"] = np.repeat(components(each), grid.n_points, axis=0)
    return grid, tensors[:, 0], normals


@pytest.mark.parametrize("loads", [2, 3])
def test_a_site_finds_the_same_worst_plane(loads):
    grid, tensors, normals = plate(loads)
    cases = [{"field": f"S{i}", "values": 5 * HISTORIES[i], "reference_load": 5} for i in range(loads)]
    keys = {"load": {"repeats_per_year": 100}, "curve": "iiw:90", "notch": {"methods": ["line", "peak"]}}
    result = grid.fatigue.assess(load_cases=cases, sites=[{"name": "face", "position": [3, 3, 0]}], **keys)
    exact = by_brute_force(tensors, normals, HISTORIES[:loads], find_curve("iiw:90"), repeating=True)
    assert [each.damage for each in result.sites["face"].values()] == pytest.approx([exact] * 2, rel=0.003)
    assert result.life_years == pytest.approx(1 / exact / 100, rel=0.003)
    surface = grid.fatigue.damage_map(load_cases=cases, **keys)
    assert surface.n_points == 4**3 - 2**3
    assert surface["damage (-)"] == pytest.approx(exact, rel=0.003)


def test_histories_from_columns_and_files(tmp_path):
    grid, _, _ = plate(2)
    rows = "".join(f"{i};{a:.6f};{b:.6f}\n" for i, (a, b) in enumerate(HISTORIES[:2].T)).replace(".", ",")
    (tmp_path / "both.csv").write_text("time (s);pull (kN);shear (kN)\n" + rows)
    np.savetxt(tmp_path / "second.txt", HISTORIES[1] / 2)
    keys = {"hot_spots": 1, "notch": {"methods": ["peak"]}, "damage_map": False}

    def damage(first, second, **load):
        return grid.fatigue.assess(
            load_cases=[{"field": "S0"} | first, {"field": "S1"} | second], load=load, **keys
        ).damage

    exact = damage({"values": HISTORIES[0]}, {"values": HISTORIES[1]})
    assert damage({"column": "pull"}, {"column": 3}, history=tmp_path / "both.csv") == pytest.approx(
        exact, rel=1e-4
    )
    own = {"history": tmp_path / "second.txt", "scale": 2}
    assert damage({"column": "pull"}, own, history=tmp_path / "both.csv") == pytest.approx(exact, rel=1e-4)
    assert damage({"values": HISTORIES[0]}, {"values": np.ones(150)}) < exact
    for first, second, message in [
        ({"values": [0, 1]}, {"values": [0, 1, 2]}, "same two or more samples"),
        ({"values": [0, 1]}, {}, r"load_cases\[2\]: has no history"),
        ({"values": [1, 1]}, {"values": [2, 2]}, "every history is constant"),
        ({"values": [0, 1]}, {"values": [1, 0], "field": "S0", "name": "again"}, "reads the same stress"),
    ]:
        with pytest.raises(InputError, match=message):
            damage(first, second)
