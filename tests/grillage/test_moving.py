import math
from dataclasses import replace

import numpy as np
import pytest

from femfatigue.grillage.collapse import LimitAnalysis
from femfatigue.grillage.mesh import mesh_grillage
from femfatigue.grillage.model import WeakSpot, regular_grillage
from femfatigue.grillage.plating import Line, Patch, Plating
from femfatigue.grillage.shakedown import shakedown
from femfatigue.grillage.solving import LoadSet, solve
from femfatigue.grillage.spans import no_loads
from femfatigue.grillage.symmetry import find_symmetry

POINT = LoadSet(wheels=(Patch(1),))
SQUARE = regular_grillage((1, 1), (3, 3), (1, 1))


def least_of(solution, positions):
    """By a fresh program that knows nothing of the search or of symmetry."""
    program = LimitAnalysis(solution.fixed).program
    return min(program.solve(solution.moving.loads(position)).factor for position in positions)


def test_the_worst_position_lies_between_the_crossings():
    worst = solve(mesh_grillage(SQUARE), POINT).worst
    # The least of (3 + 2z) / (z(1 − z)).
    assert worst.collapse.lower_bound == pytest.approx(8 + 2 * math.sqrt(15), rel=1e-10)
    assert sorted(worst.position) == pytest.approx([(math.sqrt(15) - 3) / 2, 0.5], abs=1e-6)
    assert worst.proved == pytest.approx(worst.collapse.lower_bound, rel=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_no_position_beats_the_proved_bound(random_mesh, seed):
    mesh = random_mesh(seed, most=2)
    offset = mesh.grillage.beams[0].offset
    others = (Line(1e4, (0, offset), (6000, offset)), Patch(1e4, (2345, offset)))
    loads = LoadSet(others * (seed % 2), others * (seed % 3 == 0), (Patch(1e5 * (-1) ** (seed // 6)),))
    solution = solve(mesh, loads)
    anywhere = np.random.default_rng(seed).uniform(0, mesh.grillage.size, (20, 2))
    sampled = least_of(solution, np.vstack([mesh.coordinates(mesh.divided(8)), anywhere]))
    assert solution.collapse.lower_bound * (1 - 1e-6) <= solution.worst.proved <= sampled * (1 + 1e-7)


def test_two_wheels_on_a_beam(one_beam):
    # The greatest moment is P·(1 − a/2)²/4 of their sum, with the wheels a apart.
    solution = solve(one_beam(), LoadSet(wheels=(Patch(0.5), Patch(0.5, (0.3, 0)))))
    assert solution.collapse.lower_bound == pytest.approx(4 / 0.85**2, rel=1e-6)
    assert solution.worst.proved is None


def test_a_vehicle_longer_than_the_deck_is_worst_with_a_wheel_off(one_beam):
    solution = solve(one_beam(), LoadSet(wheels=(Patch(1), Patch(2, (0.9, 0)))))
    assert (solution.collapse.lower_bound, solution.force) == pytest.approx((2, 2))


def test_no_sampled_position_beats_a_vehicles_search():
    mesh = mesh_grillage(regular_grillage((6, 4), (2, 2), (1, 0.6)))
    solution = solve(mesh, LoadSet(wheels=(Patch(1, size=(0.4, 0.3)), Patch(2, (1.1, 0.7), (0.4, 0.3)))))
    random = np.random.default_rng(0)
    positions = np.vstack(
        [random.uniform(-1, (6, 4), (100, 2)), solution.worst.position + random.normal(0, 0.03, (30, 2))]
    )
    assert solution.collapse.lower_bound <= least_of(solution, positions) * (1 + 1e-6)


def test_the_map_holds_the_factor_at_each_position():
    solution = solve(mesh_grillage(regular_grillage((1, 1), (1, 1), (1, 1))), POINT)
    chart = solution.moving.position_map()
    for index in (40, 545, 700):
        assert chart.factor.ravel()[index] == pytest.approx(least_of(solution, chart.positions[[index]]))
    assert np.isinf(chart.factor[0]).all()


@pytest.mark.parametrize(
    ("change", "wheels", "standing", "expected"),
    [
        ({}, [Patch(1)], [Patch(1, (0.5, 0.5), (1, 1))], (True, True, True)),
        ({}, [Patch(1), Patch(1, (0.2, 0))], [], (True, True, False)),
        ({}, [Patch(1), Patch(2, (0.2, 0))], [], (False, True, False)),
        ({}, [Patch(1, size=(0.1, 0.2))], [], (True, True, False)),
        ({}, [Patch(1)], [Patch(1, (0.5, 0.3))], (True, False, False)),
        ({"pillars": ((0.25, 0.25),)}, [Patch(1)], [], (False, False, True)),
        ({"supports": (("fixed", "simple"), ("simple", "simple"))}, [Patch(1)], [], (False, True, False)),
        ({"weak_spot": WeakSpot(1, 0.5, 0.5)}, [Patch(1)], [], (True, True, False)),
        ({"plating_rests_on": "transverse"}, [Patch(1)], [], (True, True, False)),
        (
            {"beams": (replace(SQUARE.beams[0], plastic_moment=1.00001), *SQUARE.beams[1:])},
            [Patch(1)],
            [],
            (True, False, False),
        ),
    ],
)
def test_symmetry_is_used_only_where_everything_has_it(change, wheels, standing, expected):
    mesh = mesh_grillage(replace(SQUARE, **change))
    found = find_symmetry(wheels, no_loads(mesh), Plating(mesh).carry(standing))
    assert (*found.mirrored, found.diagonal) == expected


def shaken(mesh, loads=POINT):
    solution = solve(mesh, loads)
    return shakedown(solution.moving, solution.worst)


def test_shakedown_of_a_fixed_beam(one_beam):
    # The ends' greatest moment is 4PL/27, and the middle's PL/8.
    found = shaken(one_beam("fixed", "fixed", yield_moment=0.8))
    assert found.load_factor == pytest.approx(2 / (4 / 27 + 1 / 8), rel=max(found.error, 2e-4))
    assert found.limited_by == "incremental collapse"
    assert found.first_yield_factor == pytest.approx(0.8 * 27 / 4, rel=1e-3)


def test_shakedown_under_a_fixed_load_too(one_beam):
    found = shaken(one_beam("fixed", "fixed"), replace(POINT, fixed=(Line(4, (0, 0.5), (1, 0.5)),)))
    assert found.load_factor == pytest.approx((2 - 4 / 8) / (4 / 27 + 1 / 8), rel=2e-4)


def test_a_low_yield_moment_brings_alternating_plasticity(one_beam):
    found = shaken(one_beam("fixed", "fixed", yield_moment=0.5))
    assert found.limited_by == "alternating plasticity"
    assert found.load_factor == pytest.approx(27 / 4, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_shakedown_lies_between_the_first_hinge_and_collapse(random_mesh, seed):
    grillage = random_mesh(seed, most=2).grillage
    beams = tuple(replace(beam, yield_moment=beam.plastic_moment) for beam in grillage.beams)
    solution = solve(mesh_grillage(replace(grillage, beams=beams)), LoadSet(wheels=(Patch(1e5),)))
    found = shakedown(solution.moving, solution.worst)
    assert (
        found.first_yield_factor * (1 - 1e-9)
        <= found.load_factor
        <= solution.collapse.upper_bound * (1 + 1e-7)
    )


@pytest.mark.parametrize("stiffer", [1, 3])
def test_shakedown_is_the_same_without_symmetry(stiffer):
    def factors(nudge):
        first = replace(SQUARE.beams[0], plastic_moment=1 + nudge, bending_stiffness=stiffer)
        beams = tuple(replace(beam, yield_moment=0.8) for beam in (first, *SQUARE.beams[1:]))
        last = replace(beams[3], plastic_moment=1 + nudge)
        found = shaken(mesh_grillage(replace(SQUARE, beams=(*beams[:3], last, *beams[4:]))))
        return found.load_factor, found.first_yield_factor

    assert factors(0) == pytest.approx(factors(1e-6), rel=1e-5)
