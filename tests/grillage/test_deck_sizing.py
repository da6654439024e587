from dataclasses import replace

import numpy as np
import pytest

from femfatigue.grillage.deck import DeckRequirements, size_layout
from femfatigue.grillage.formulas import hong_kim
from femfatigue.grillage.mesh import mesh_grillage
from femfatigue.grillage.model import regular_grillage
from femfatigue.grillage.plating import Patch
from femfatigue.grillage.scantlings import TONNE, Family, fitted_area, local_moment, plate_thickness
from femfatigue.grillage.solving import LoadSet, solve

PONTOON = DeckRequirements(
    size=(9300, 5775),
    support="simple",
    shapes=("girder", "T"),
    vehicle_weight=66 * TONNE,
    tyre_load=33 * TONNE,
    tyre_print=(670, 937),
    collapse_factor=2,
    yield_strength=240,
    unit_weight=7.7e-5,
    thinnest=5,
    plate_thickness=None,
    plate_breadth=None,
    method="exact",
)


def worst_load(grillage):
    return solve(mesh_grillage(grillage), LoadSet(wheels=(Patch(1),))).collapse.lower_bound


def test_plate_thickness():
    assert plate_thickness(33 * TONNE, 670, 670) == pytest.approx(4.6 * (0.335 * 33) ** 0.5 + 1.5)
    assert plate_thickness(33 * TONNE, 670, 1340) == pytest.approx(4.6 * (0.335 * 2**0.776 * 33) ** 0.5 + 1.5)


@pytest.mark.parametrize("length", [0.3, 1.0, 1.6])
def test_local_collapse_is_that_of_a_fixed_beam(one_beam, length):
    patch = Patch(min(1, 1 / length), (0.5, 0.5), (min(length, 1), 0))
    exact = solve(one_beam("fixed", "fixed"), LoadSet(standing=(patch,))).collapse.lower_bound
    assert local_moment(1, length, 1) == pytest.approx(1 / exact)


@pytest.mark.parametrize(("shape", "slenderness"), [("girder", 150), ("T", 50), ("flat", 18)])
def test_sections_keep_their_proportions_and_least_thickness(shape, slenderness):
    family = Family(shape, (700, 18), 5)
    large, small = family.sized(6e6), family.sized(1)
    assert large.plastic_modulus == pytest.approx(6e6)
    assert large.web[1] / large.web[0] == pytest.approx(slenderness)
    assert family.area(np.array(6e6)) == pytest.approx(large.own_area, rel=1e-3)
    assert min(map(min, small.layers)) == 5


@pytest.mark.parametrize(("support", "counts"), [("simple", (2, 6)), ("fixed", (3, 3))])
def test_no_other_ratio_of_strengths_is_lighter(support, counts):
    requirements = replace(PONTOON, support=support)
    layout = size_layout(requirements, counts)
    assert 1 <= worst_load(layout.grillage()) / requirements.load < 1 + 2e-5
    families = [
        Family(shape, section.layers[-1], 5)
        for shape, section in zip(requirements.shapes, layout.sections, strict=True)
    ]
    found = np.array([section.plastic_modulus for section in layout.sections])
    for ratio in (0.2, 0.5, 0.8, 0.95, 1.05, 1.3, 2, 5):
        moduli = found * [ratio, 1]
        moduli *= requirements.load / worst_load(
            regular_grillage(requirements.size, counts, 240 * moduli, support)
        )
        areas = [family.sized(modulus).own_area for family, modulus in zip(families, moduli, strict=True)]
        assert 7.7e-5 * np.multiply(counts, requirements.size) @ areas >= layout.beam_weights.sum() * (
            1 - 2e-5
        )


@pytest.mark.parametrize("seed", range(4))
def test_a_sized_grillage_just_carries_its_load(seed):
    random = np.random.default_rng(seed)
    size, counts = tuple(random.uniform(3e3, 2e4, 2).tolist()), tuple(random.integers(1, 8, 2).tolist())
    requirements = replace(PONTOON, size=size, support=("simple", "fixed")[seed % 2], tyre_load=1e4)
    assert 1 <= worst_load(size_layout(requirements, counts).grillage()) / requirements.load < 1 + 2e-5


def test_the_formulas_design_is_the_least_of_a_fine_scan():
    layout = size_layout(replace(PONTOON, method="formulas"), (3, 7))
    moments = 240 * np.array([section.plastic_modulus for section in layout.sections])
    assert hong_kim(PONTOON.size, (3, 7), moments).force == pytest.approx(PONTOON.load, rel=2e-3)

    def volume(pair):
        return np.multiply((3, 7), PONTOON.size) @ fitted_area(pair / 240)

    pairs = [np.array([ratio, 1.0]) for ratio in np.geomspace(1e-3, 1e3, 2000)]
    pairs = [pair * PONTOON.load / hong_kim(PONTOON.size, (3, 7), pair).force for pair in pairs]
    allowed = [pair for pair in pairs if (pair >= layout.local_moments).all()]
    assert volume(moments) == pytest.approx(min(map(volume, allowed)), rel=3e-3)


def test_a_light_vehicle_gets_the_least_sections():
    layout = size_layout(replace(PONTOON, vehicle_weight=1e3, tyre_load=500), (2, 3))
    assert layout.governed_by == ("least size", "least size")
    assert layout.plate_thickness == 5
