import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ellipe

from femfatigue.fracture import handbook


def arrays(*values):
    return [np.array([value], dtype=float) for value in values]


@pytest.mark.parametrize("aspect", [0.05, 0.3, 0.7, 1.0, 1.5, 2.0])
def test_a_small_embedded_ellipse_is_irwins(aspect):
    ratio = min(aspect, 1 / aspect)
    at_short_axis = np.sqrt(min(1, 1 / aspect)) / ellipe(1 - ratio**2)
    exact = [at_short_axis, at_short_axis * np.sqrt(ratio)][:: 1 if aspect <= 1 else -1]
    assert handbook.newman_raju_embedded(*arrays(aspect, 0, 0))[:, 0] == pytest.approx(exact, rel=1.5e-3)
    if aspect <= 1:
        jssc = handbook.jssc_ellipse(*arrays(aspect, 0), at_surface=False)
        assert jssc[:, 0] == pytest.approx(exact, rel=1.5e-3)


@given(st.floats(0, 0.8))
def test_the_deep_and_shallow_surface_formulas_meet_at_a_circle(depth_share):
    shallow, deep = (handbook.newman_raju_surface(*arrays(r, depth_share, 0)) for r in (1, 1 + 1e-9))
    # The published branches have M3 = −0.106 and −0.11 there.
    assert deep.f == pytest.approx(shallow.f, rel=3e-3)
    assert deep.h == pytest.approx(shallow.h, abs=1e-6)


def test_a_deep_surface_crack_by_hand():
    # a/c = 2, a/t = 0.5, 2c/W = 0.4
    sum_of_m = 0.5**0.5 * 1.02 + 0.0125 * 0.25 - 0.006875 * 0.0625
    width = np.cos(np.pi * 0.2 * 0.5**0.5) ** -0.5
    _, f, h = handbook.newman_raju_surface(*arrays(2, 0.5, 0.4))
    assert f[:, 0] == pytest.approx([sum_of_m * width * 0.5**0.5, sum_of_m * width * 1.14375])
    deepest = 1 + (-2.11 + 0.77 / 2) / 2 + (0.55 - 0.72 * 0.5**0.75 + 0.14 * 0.5**1.5) / 4
    surface = 1 - (0.04 + 0.41 / 2) / 2 + (0.55 - 1.93 * 0.5**0.75 + 1.38 * 0.5**1.5) / 4
    assert h[:, 0] == pytest.approx([deepest, surface])


def test_a_long_embedded_flaw_is_a_centre_crack():
    long = handbook.newman_raju_embedded(*arrays(1e-6, 0.5, 0))[0, 0]
    assert long == pytest.approx(handbook.tada_centre(0.5), rel=0.01)


def test_deep_edge_cracks_reach_benthem_and_koiters_limit():
    share = 1 - 1e-6
    tension, bending = (f * (1 - share) ** 1.5 for f in handbook.tada_edge(share))
    assert (tension, bending) == pytest.approx((1.122, 0.374), rel=0.005)


@pytest.mark.parametrize("attachment_share", [0.5, 1.0, 2.0, 4.0])
def test_mk_falls_to_one_without_a_jump(attachment_share):
    for factor in handbook.toe_magnification(np.geomspace(1e-3, 1, 3000), attachment_share):
        assert factor[0] > 3
        assert factor[-1] == 1
        assert np.abs(np.diff(np.log(factor))).max() < 0.03


def test_frank_fisher_has_no_value_outside_its_range():
    assert np.isnan(handbook.frank_fisher_root(np.array([5.0, 9.0]), 10, 7)).tolist() == [False, True]
    assert np.isnan(handbook.frank_fisher_root(np.array([5.0]), 10, 13)).all()
