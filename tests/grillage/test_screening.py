from dataclasses import replace

import numpy as np
import pytest

from femfatigue.grillage.collapse import LimitAnalysis
from femfatigue.grillage.mesh import mesh_grillage
from femfatigue.grillage.model import WeakSpot, regular_grillage
from femfatigue.grillage.moving import MovingLoad
from femfatigue.grillage.plating import Line, Patch, Plating
from femfatigue.grillage.screening import Screen
from femfatigue.grillage.shear import ShearProgram, yield_polygons
from femfatigue.grillage.solving import LoadSet, solve
from femfatigue.grillage.spans import no_loads

UNDER_SHEAR = (1.0, 0.97, 0.88, 0.72, 0.5)


def bounds_over_factors(screen, program, moving, seed):
    """At random positions, each screened on its own so that it gets all the steps."""
    ratios = []
    for position in np.random.default_rng(seed).uniform((600, 400), (5400, 3600), (5, 2)):
        loads = moving.loads(position)
        if np.isfinite(factor := program.solve(loads).factor) and factor < 1e3:
            ratios.append(screen.lower_bounds(loads, 1, np.inf, 0.3)[0] / factor)
    return np.array(ratios)


def loaded(mesh, seed):
    size, offset = (
        [(0, 0), (500, 300), (0, 0), (3000, 3000), (0, 0), (500, 300)][seed],
        mesh.grillage.beams[0].offset,
    )
    wheels, plating = (Patch(1e5, size=size), Patch(5e4, (900, 700), size)), Plating(mesh)
    fixed = plating.carry([Line(1e4, (0, offset), (6000, offset))] * (seed % 3 > 0))
    return MovingLoad(LimitAnalysis(fixed), wheels, plating.carry([Patch(-2e4, (2345, offset))] * (seed > 3)))


@pytest.mark.parametrize("seed", range(6))
def test_the_bounds_are_just_below_the_linear_programs_factors(random_mesh, seed):
    grillage = random_mesh(seed).grillage
    weak_spot = WeakSpot(0, 2500.0, 0.3 * grillage.beams[0].plastic_moment) if seed == 2 else None
    moving = loaded(mesh_grillage(replace(grillage, weak_spot=weak_spot)), seed)
    analysis = moving.analysis
    ratios = bounds_over_factors(
        Screen(analysis.fixed, analysis.used, moving.wheels), analysis.program, moving, seed
    )
    assert 0.85 < ratios.min() <= ratios.max() <= 1


@pytest.mark.parametrize("seed", range(6))
def test_the_same_with_shear(random_mesh, seed):
    grillage = random_mesh(seed).grillage
    beams = tuple(
        replace(beam, shear_strength=beam.plastic_moment / 900, moments_under_shear=UNDER_SHEAR)
        for beam in grillage.beams
    )
    moving = loaded(mesh := mesh_grillage(replace(grillage, beams=beams)), seed)
    fixed = moving.analysis.fixed
    used = 1 / ShearProgram(no_loads(mesh), 20).solve(fixed).factor if len(fixed) else 0
    ratios = bounds_over_factors(
        Screen(fixed, used, moving.wheels, yield_polygons(mesh)), ShearProgram(fixed, 2e3), moving, seed
    )
    assert 0.8 < ratios.min() <= ratios.max() <= 1


def test_a_simple_beams_bound_counts_the_peak_between_its_sections(one_beam):
    mesh = one_beam()
    loads = Plating(mesh).vehicle([Patch(1)], np.array([[0.5, 0.5], [0.44, 0.5], [0, 0.5]]))
    middle, between, on_support = Screen(no_loads(mesh), 0, [Patch(1)]).lower_bounds(loads, 3, np.inf, 1e9)
    assert middle == pytest.approx(4, rel=2e-4)
    assert 0.85 < between * 0.44 * 0.56 <= 1
    assert on_support > 1e9


def test_the_search_solves_a_small_part_of_the_map_and_is_below_all_of_it():
    mesh = mesh_grillage(regular_grillage((6, 4), (1, 3), (1, 0.6)))
    wheels = (Patch(1, size=(0.4, 0.3)), Patch(2, (1.1, 0), (0.4, 0.3)))
    solution = solve(mesh, LoadSet(wheels=wheels))
    chart = solution.moving.position_map()
    assert solution.collapse.lower_bound <= chart.factor.min() * (1 + 1e-7)
    assert solution.moving.analysis.program.solves < chart.factor.size / 8


@pytest.mark.parametrize("centre", [0.17, 0.205, 0.33])
def test_shear_is_checked_at_the_edge_of_a_narrow_print(one_beam, centre):
    mesh = one_beam(shear_strength=4.0, moments_under_shear=UNDER_SHEAR)
    loads = Plating(mesh).carry([Patch(1, (centre, 0.5), (0.02, 0))])
    # Statics at the print's near edge, where the whole reaction meets nearly the greatest moment.
    shear, moment = 1 - centre, (1 - centre) * (centre - 0.01)
    factor = ShearProgram(no_loads(mesh), 100).solve(loads).factor
    assert factor * moment == pytest.approx(
        np.interp(factor * shear / 4, np.linspace(0.5, 1, 5), UNDER_SHEAR)
    )
