"""The exact collapse loads that `femfatigue validate grillages` stores, computed again by the static theorem.

The grid is a unit square of equal beams with Mp = 1 and no torsion. The unknowns are the load, the force
between the two beams at each crossing, and the moments at fixed ends. SciPy's linear program gives the
greatest load whose moments stay within Mp.
"""

import sys

import numpy as np
from scipy.optimize import linprog, minimize_scalar
from stored import compare

from femfatigue.validation.sources.grillages import GRIDS


def moments(at, loads_at):
    """In a simply supported unit span, for a unit load at each of `loads_at`."""
    return np.minimum.outer(at, loads_at) * (1 - np.maximum.outer(at, loads_at))


def collapse_load(m, n, supports, loaded_beam, place):
    """The load stands at `place` along one of the m beams, each of which crosses the n others."""
    crossings = 1 + np.arange(m * n).reshape(m, n)
    beams = [(row, -1) for row in crossings] + [(column, 1) for column in crossings.T]
    size, blocks = 1 + m * n + 2 * len(beams), []
    for index, (forces, sign) in enumerate(beams):
        nodes = np.arange(1, len(forces) + 1) / (len(forces) + 1)
        at = np.append(nodes, place)
        block, ends = np.zeros((len(at), size)), 1 + m * n + 2 * index
        block[:, forces] = sign * moments(at, nodes)
        block[:, 0] = moments(at, place) * (index == loaded_beam)
        block[:, ends : ends + 2] = np.column_stack([1 - at, at])
        blocks.append(block)
    matrix, held = np.vstack(blocks), float(supports == "fixed")
    bounds = [(None, None)] * (1 + m * n) + [(-held, held)] * (2 * len(beams))
    return -linprog(
        -np.eye(size)[0], np.vstack([matrix, -matrix]), np.ones(2 * len(matrix)), bounds=bounds
    ).fun


def least_load(m, n, supports):
    """Over every span of every beam, in one quarter of the grid."""
    return min(
        minimize_scalar(
            lambda place, grid=(count, crossed, supports, beam): collapse_load(*grid, place),
            bounds=(span / (crossed + 1), (span + 1) / (crossed + 1)),
            options={"xatol": 1e-6},
        ).fun
        for count, crossed in {(m, n), (n, m)}
        for beam in range((count + 1) // 2)
        for span in range(crossed // 2 + 1)
    )


def grid_rows(m, n, supports):
    name, (at_worst, at_crossing) = f"{m} × {n}, {supports}", GRIDS[m, n, supports]
    yield f"{name}, worst position", at_worst, least_load(m, n, supports)
    innermost = (m - 1) // 2, (n + 1) // 2 / (n + 1)
    yield f"{name}, innermost crossing", at_crossing, collapse_load(m, n, supports, *innermost)


def rows():
    for grid in GRIDS:
        yield from grid_rows(*grid)


if __name__ == "__main__":
    sys.exit(compare(rows(), 1e-5))
