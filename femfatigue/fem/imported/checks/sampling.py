"""What the checks share: a fixed sample of a large mesh, and every order of a tensor's components."""

from itertools import permutations

import numpy as np

from femfatigue.arrays import Floats, Ints


def sample(rows: Ints, most: int) -> Ints:
    """At most `most` of `rows`, the same in every run."""
    return rows if len(rows) <= most else np.sort(np.random.default_rng(0).choice(rows, most, replace=False))


def stress_weights(sizes: Floats) -> Floats:
    """Shares that add up to 1. Idle parts count little, and a singular point no more than a stressed one."""
    capped = np.minimum(sizes, np.quantile(sizes, 0.9) or sizes.max()) ** 2
    return np.asarray(capped / max(capped.sum(), 1e-300))


def other_orders(dimension: int) -> Ints:
    """(orders, 6): for each component, the column that holds it. The first is the order as read."""
    if dimension == 3:
        return np.array(list(permutations(range(6))))
    return np.array([(*each, *sorted({0, 1, 2, 3, 4, 5} - set(each))) for each in permutations(range(6), 4)])
