"""Inner and corner cracks in bending, against finite elements, weight functions and published values."""

import numpy as np
import pytest
from scipy.integrate import dblquad, quad
from scipy.optimize import linprog
from scipy.special import ellipe, ellipk

from femfatigue.analyses.running import run_case
from femfatigue.fem.material import Material
from femfatigue.fracture import handbook
from femfatigue.fracture.crack_path import CrackPath
from femfatigue.fracture.ellipses import EmbeddedCrack
from femfatigue.fracture.joint_crack import solve_depth
from femfatigue.fracture.shapes import CentreCrack
from femfatigue.validation.sources.crack_intensity import strip

LAW = {"C": 5.21e-13, "m": 3}


def inner_crack_factors(centre, half_height):
    """K_I / (σ√(πa)) in tension and in bending, at the tip of a crack in `strip` that faces y = 0."""
    path = CrackPath(strip(halved=False), 1j * centre, -1j, two_sided=True)
    return solve_depth(path, half_height, Material()).factors[:, 0]


def one(*values):
    return [np.array([value], dtype=float) for value in values]


def crack(load, plate, **keys):
    return run_case({"analysis": "crack", "crack": keys, "plate": plate, "law": LAW, "load": load})


@pytest.mark.parametrize(("centre", "half_height"), [(0.5, 0.1), (0.35, 0.1), (0.2, 0.04), (0.2, 0.1)])
def test_a_long_embedded_flaw_in_bending_meets_finite_elements(centre, half_height):
    shape = EmbeddedCrack(name="embedded", thickness=1, centre_depth=centre)
    tension, bending = shape.unit_intensities(*one(half_height, 1e5))[0, :, 0, 0]
    solved = inner_crack_factors(centre, half_height)
    assert bending / tension == pytest.approx(solved[1] / solved[0], rel=0.025)


@pytest.mark.parametrize("share", [0.05, 0.3])
def test_a_centre_crack_in_bending_meets_finite_elements(share):
    solved = inner_crack_factors(0.5, share / 2)[1]
    assert handbook.tada_centre_bending(share) == pytest.approx(solved, rel=2e-3)


def test_a_long_centre_crack_in_bending_is_safe_and_ends_as_a_pulled_ligament():
    assert handbook.tada_centre_bending(0.8) > inner_crack_factors(0.5, 0.4)[1]
    # The moment pulls one ligament with σW/6, and the same stress in tension with σW/2.
    share = 1 - 1e-6
    assert handbook.tada_centre_bending(share) == pytest.approx(handbook.tada_centre(share) / 3, rel=1e-3)


def test_the_gradient_of_a_circle_by_its_weight_function():
    def weighted(stress):
        # Galin's weight function at the point (1, 0), in polar coordinates about that point.
        def integrand(z, angle):
            chord = 2 * np.cos(angle)
            return 2 * chord * np.sqrt(1 - z * z) * stress(1 - chord * z * z * np.cos(angle))

        return dblquad(integrand, -np.pi / 2, np.pi / 2, 0, 1)[0]

    assert handbook.gradient_reach(*one(1)) == pytest.approx(weighted(lambda x: x) / weighted(lambda _: 1))


def test_the_gradient_of_a_long_crack_by_its_weight_function():
    linear, uniform = (quad(f, -1, 1, weight="alg", wvar=(0.5, -0.5))[0] for f in (lambda x: x, lambda _: 1))
    assert handbook.gradient_reach(*one(1e-6)) == pytest.approx(linear / uniform)


@pytest.mark.parametrize("aspect", [0.3, 0.8, 1.7])
def test_the_gradient_in_legendres_form(aspect):
    m = 1 - aspect**2
    expected = m * ellipe(m) / ((1 + m) * ellipe(m) - (1 - m) * ellipk(m))
    assert handbook.gradient_reach(*one(aspect)) == pytest.approx(expected)


@pytest.mark.parametrize(("membrane", "bending"), [(1, 0), (0, 1), (0.4, 0.6), (-0.9, 0.1)])
def test_a_centre_crack_collapses_as_its_fibres_do(membrane, bending):
    fibres = (np.arange(1000) + 0.5) / 1000 - 0.5
    fibres = fibres[np.abs(fibres) > 0.2]
    balance = [[*np.full_like(fibres, 1e-3), -membrane], [*(6e-3 * fibres), -bending]]
    bounds = [(-1, 1)] * len(fibres) + [(0, None)]
    load = -linprog([0] * len(fibres) + [-1], A_eq=balance, b_eq=[0, 0], bounds=bounds).fun
    ours = CentreCrack(name="centre", span=1).net_stress(*one(0.2, 1), np.array([[membrane, bending]]))
    assert ours[0, 0] == pytest.approx(1 / load, rel=1e-5)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.75])
def test_the_corner_formulas_meet_at_a_circle_and_end_above_an_edge_crack(share):
    shallow, deep = (handbook.newman_raju_corner(*one(r, share, 0)) for r in (1, 1 + 1e-9))
    assert deep.f == pytest.approx(shallow.f, rel=1e-3)
    assert deep.h == pytest.approx(shallow.h, abs=1e-6)
    flat = handbook.newman_raju_corner(*one(1e-9, share, 0)).f[0, 0] / handbook.tada_edge(share)[0]
    assert 1 < flat < 1.1


def test_a_centre_crack_says_which_bending_it_took():
    result = crack({"bending": 100}, {"width": 1000}, shape="centre", depth=5, final_depth=10)
    assert result.initial.geometry_factor == pytest.approx(0.005, rel=1e-3)
    assert any("in the plate's plane" in text for text in result.warnings)
    assert any("closes one tip" in text for text in result.warnings)


def test_an_embedded_flaw_keeps_its_bending_at_the_surface():
    load, plate = {"membrane": 50, "bending": 50}, {"thickness": 20}
    result = crack(load, plate, shape="embedded", depth=1, half_length=4, ligament=3, final_depth=12)
    opened = result.stages[1]
    size = {"depth": opened.initial.depth, "half_length": opened.initial.half_length, "final_depth": 12}
    assert opened.cycles == pytest.approx(crack(load, plate, shape="surface", **size).life, rel=1e-4)
    assert result.warnings == ()


def test_a_corner_crack_by_jssc_says_what_it_leaves_out():
    size = {"shape": "corner", "depth": 1, "half_length": 1, "final_depth": 5}
    jssc, better = (
        crack({"membrane": 100}, {"thickness": 100}, **size, solution=name)
        for name in ("default", "newman-raju")
    )
    assert better.life < 0.75 * jssc.life
    assert "1.13 times as high" in jssc.warnings[0]
    assert better.warnings == ()
