"""Limit analysis of grillages against plain calls of scipy.optimize.linprog."""

from functools import partial

import harness
import numpy as np
from scipy import sparse
from scipy.optimize import linprog, minimize_scalar

from femfatigue.grillage.mesh import mesh_grillage
from femfatigue.grillage.model import Beam, Grillage, even_offsets
from femfatigue.grillage.plating import Patch
from femfatigue.grillage.solving import LoadSet, solve

PATIENCE = 150  # s


class Plain:
    """The static theorem for n × n beams on a simply supported unit square, with one fresh linprog a load."""

    def __init__(self, strengths):
        n = self.count = strengths.shape[1]
        self.strengths, self.gap = strengths, 1 / (n + 1)
        bend = sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(n, n)) / self.gap
        # Moments run along each longitudinal in turn, then along each transverse; nodes run along x first.
        across = sparse.kron(bend, sparse.eye_array(n)).tocsc()[:, np.arange(n * n).reshape(n, n).T.ravel()]
        self.balance = sparse.hstack([sparse.kron(sparse.eye_array(n), bend), across]).tocsc()
        self.bounds = [(-moment, moment) for moment in np.repeat(strengths.ravel(), n)] + [(0, None)]

    def factor(self, axis, beam, span, t):
        """For a unit load at the share t of one span; None if it is not solved in time."""
        n = self.count
        forces, under_load = np.zeros((n * n, 1)), np.zeros((1, 2 * n * n + 1))
        for station, share in ((span - 1, 1 - t), (span, t)):
            if 0 <= station < n:
                forces[station * n + beam if axis else beam * n + station] = -share
                under_load[0, (axis * n + beam) * n + station] = share
        under_load[0, -1] = t * (1 - t) * self.gap
        cost = np.append(np.zeros(2 * n * n), -1)
        equations = sparse.hstack([self.balance, forces])
        strength, options = [self.strengths[axis, beam]], {"time_limit": PATIENCE}
        found = linprog(cost, under_load, strength, equations, np.zeros(n * n), self.bounds, options=options)
        return -found.fun if found.status == 0 else None

    def worst(self):
        spans = np.ndindex(2, self.count, self.count + 1)
        search = partial(minimize_scalar, bounds=(0, 1), method="bounded", options={"xatol": 1e-3})
        return min(search(partial(self.factor, *span)).fun for span in spans)


def ours(strengths, loads):
    """From the dimensions to both bounds, in N and mm."""
    offsets = even_offsets(strengths.shape[1], 1e4)
    beams = tuple(
        Beam(axis, offset, 1e8 * strength)
        for axis in (0, 1)
        for offset, strength in zip(offsets, strengths[axis], strict=True)
    )
    grillage = Grillage((1e4, 1e4), beams, (("simple", "simple"), ("simple", "simple")))
    return solve(mesh_grillage(grillage), loads).collapse.lower_bound


def compare(what, plain, fast, target, rounds):
    found = []
    theirs, mine = harness.best_times(
        lambda: found.append(plain()), lambda: found.append(fast()), rounds=rounds, warm=False
    )
    stopped = ", when linprog was stopped unfinished" if found[0] is None else ""
    assert stopped or abs(found[0] / found[1] - 1) < 1e-5, found
    detail = f"{mine:.2f} s against {theirs:.1f} s{stopped}; Pc·L/Mp = {found[1]:.4f}"
    harness.row(f"{what}, times faster than plain linprog", theirs / mine, at_least=target, detail=detail)


def compare_worst_position(what, strengths):
    search = partial(ours, strengths, LoadSet(wheels=(Patch(1e4),)))
    compare(f"Worst position on 9 × 9 {what}", Plain(strengths).worst, search, 10, rounds=3)


def compare_one_load():
    strengths = np.ones((2, 99))
    central = partial(ours, strengths, LoadSet(standing=(Patch(1e4, (5e3, 5e3)),)))
    compare(
        "One load on 99 × 99 beams", partial(Plain(strengths).factor, 0, 49, 49, 1.0), central, 5, rounds=1
    )


if __name__ == "__main__":
    compare_worst_position("equal beams", np.ones((2, 9)))
    compare_worst_position(
        "unequal beams, with no symmetry", np.random.default_rng(1).uniform(0.9, 1.1, (2, 9))
    )
    compare_one_load()
