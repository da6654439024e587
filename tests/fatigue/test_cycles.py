import math

import pytest

from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet


def test_a_negative_factor_turns_the_means_over():
    cycles = CycleSet.from_ranges([10], 3, 5).scaled(-2)
    assert (cycles.ranges[0], cycles.means[0], cycles.total) == (20, -10, 3)


def test_means_are_unknown_once_any_are():
    joined = CycleSet.joined([CycleSet.from_ranges([1], 1, 5), CycleSet.from_ranges([2, 3])])
    assert (joined.ranges.tolist(), joined.means) == ([1, 2, 3], None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([-1],), "negative"),
        (([1], math.nan), "finite"),
        (([1, 2, 3], [1, 2]), "3 ranges but 2"),
        (("a",), "number"),
    ],
)
def test_bad_rows_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        CycleSet.from_ranges(*arguments)
