import numpy as np
import pytest

from femfatigue.fatigue.counting import rainflow
from femfatigue.fatigue.passages import traffic_cycles
from femfatigue.grillage.elastic import Frame
from femfatigue.grillage.mesh import Places
from femfatigue.grillage.plating import Patch
from femfatigue.grillage.traffic import passage


def cubes(cycles):
    return cycles.counts @ cycles.ranges**3


def test_a_wheel_over_two_spans(one_beam):
    sites = Places(np.array([0, 0]), np.array([0.37, 1]))
    found = passage(Frame(one_beam(length=2, pillars=[1])), [Patch(1)], ((0, 0.5), (2, 0.5)), sites)
    assert found.moments[:, 0].max() == pytest.approx(0.37 * 0.63 - 0.37**2 * (1 - 0.37**2) / 4)
    assert found.moments[:, 1].min() == pytest.approx(-1 / (6 * np.sqrt(3)), rel=1e-3)


def test_a_vehicle_drives_clear_only_past_an_edge(one_beam):
    frame, wheels, middle = (
        Frame(one_beam()),
        [Patch(1), Patch(3, (-2, 0))],
        Places(np.array([0]), np.array([0.5])),
    )
    assert passage(frame, wheels, ((0, 0.5), (1, 0.5)), middle).moments.max() == pytest.approx(3 / 4)
    assert passage(frame, wheels, ((0, 0.5), (0.9, 0.5)), middle).moments.max() == pytest.approx(1 / 4)


def test_one_kind_of_vehicle_counts_as_its_history_repeated():
    history = np.array([-10.0, 40, 25, 100, -20, 5])
    in_a_row = rainflow(np.tile(np.append(0, history), 7), residue="repeat")
    found = traffic_cycles([history], [7])
    assert (cubes(found), found.total) == pytest.approx((cubes(in_a_row), in_a_row.total))


def test_vehicles_that_bend_a_site_both_ways_make_one_large_cycle():
    found = traffic_cycles([np.array([100.0]), np.array([-60.0])], [5, 2])
    assert cubes(found) == pytest.approx(2 * 160**3 + 3 * 100**3)


def test_no_order_of_the_vehicles_does_more_damage():
    random = np.random.default_rng(0)
    histories, passes = [random.normal(mean, 20, 6) for mean in (30, -25, 0)], [4, 3, 6]
    worst = cubes(traffic_cycles(histories, passes))
    for _ in range(50):
        order = random.permutation(np.repeat(np.arange(3), passes))
        signal = np.concatenate([np.append(0, histories[vehicle]) for vehicle in order])
        assert cubes(rainflow(signal, residue="repeat")) <= worst * (1 + 1e-12)
