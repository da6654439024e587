"""Hong and Kim (2004), Formulation of General Equations for Plastic Collapse Loads of Grillages under a
Lateral Point Load."""

import pytest

from femfatigue.grillage.formulas import hong_kim


@pytest.mark.parametrize(
    ("counts", "load", "z"),
    [((3, 3), 14.93, 0.366), ((3, 2), 12.15, 0.562), ((2, 3), 12.15, 0.562), ((4, 4), 18.67, 0.567)],
)
def test_the_printed_minima(counts, load, z):
    found = hong_kim((1, 1), counts, (1, 1))
    assert (round(found.force, 2), round(found.z, 3)) == (load, z)


def test_the_formula_is_exact_for_one_crossing_of_unequal_spans():
    # The short beam carries the load off centre, and the long one meets it in the middle.
    found = hong_kim((3, 2), (1, 1), (6, 2))
    assert found.force == pytest.approx(
        min((2 * z * 2 + 1) / (z * (1 - z)) for z in (i / 1e4 for i in range(1, 5000)))
    )
