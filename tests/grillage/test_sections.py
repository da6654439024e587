import pytest

from femfatigue.grillage.sections import built_up


def test_a_flat_bar():
    bar = built_up((10, 200))
    assert bar.plastic_modulus == pytest.approx(10 * 200**2 / 4)
    assert bar.outer_modulus == pytest.approx(10 * 200**2 / 6)
    assert bar.torsion_constant == pytest.approx(0.323 * 200 * 10**3, rel=1e-3)
    assert bar.without_area(500).plastic_modulus == pytest.approx(10 * 150**2 / 4)


def test_an_i_section():
    beam = built_up((10, 360), (200, 20), both_flanges=True)
    assert beam.plastic_modulus == pytest.approx(200 * 20 * 380 + 10 * 360**2 / 4)
    assert beam.second_moment == pytest.approx((200 * 400**3 - 190 * 360**3) / 12)


def test_a_t_section_whose_plastic_axis_is_in_the_plating():
    beam = built_up((10, 300), (100, 20), (600, 15))
    # Half of the 14,000 mm² lies below a level 10/3 mm up in the plating.
    inside = 10 / 3
    plating = 600 * (inside**2 + (15 - inside) ** 2) / 2
    assert beam.plastic_modulus == pytest.approx(2000 * (310 + inside) + 3000 * (150 + inside) + plating)
    assert beam.own_area == 5000
    assert beam.without_area(2100).height == pytest.approx(305)


def test_a_bare_t_is_most_stressed_at_the_tip_of_its_web():
    beam = built_up((10, 300), (100, 20))
    assert beam.outer_modulus < 0
    assert beam.outer_first().layers[0] == (10, 300)
    assert beam.outer_first().outer_modulus == pytest.approx(-beam.outer_modulus)
