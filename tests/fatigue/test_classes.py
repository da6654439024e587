import pytest

from femfatigue.errors import InputError
from femfatigue.fatigue.classes import exceedance, range_histogram, range_mean_matrix
from femfatigue.fatigue.cycles import CycleSet

CYCLES = CycleSet.from_ranges([2, 8, 3, 9], [10, 1, 0.5, 0], [-5, 5, 5, 0])


def test_the_histogram_ends_at_the_largest_range_that_occurs():
    edges, counts = range_histogram(CYCLES, 2)
    assert (edges.tolist(), counts.tolist()) == ([0, 4, 8], [10.5, 1])


def test_the_matrix_has_ranges_in_rows():
    matrix = range_mean_matrix(CYCLES, 2)
    assert (matrix.mean_edges.tolist(), matrix.counts.tolist()) == ([-5, 0, 5], [[10, 0.5], [0, 1]])
    with pytest.raises(InputError, match="no mean"):
        range_mean_matrix(CycleSet.from_ranges([1]))


def test_exceedance_adds_up_from_the_top():
    assert [array.tolist() for array in exceedance(CYCLES)] == [[8, 3, 2], [1, 1.5, 11.5]]
