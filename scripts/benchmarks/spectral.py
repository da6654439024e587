"""A life from a PSD, beside FLife's on the same points."""

import harness
import numpy as np
from FLife import Dirlik, Narrowband, SpectralData, TovoBenasciutti

from femfatigue import SNCurve, spectral_damage

CORNERS = np.array([[1, 0], [2, 60], [3, 60], [4, 2], [9, 2], [10, 20], [11, 20], [12, 0]])
FREQUENCIES = np.linspace(1, 12, 1101)
DENSITY = np.interp(FREQUENCIES, *CORNERS.T)
CURVE = SNCurve.from_strength(71)
AMPLITUDE_CONSTANT = 2e6 * 71**3 / 2**3


def measure(method, peer):
    def ours():
        return 1 / spectral_damage(FREQUENCIES, DENSITY, CURVE, method)

    def theirs():
        return peer(SpectralData(input={"PSD": DENSITY, "f": FREQUENCIES})).get_life(
            C=AMPLITUDE_CONSTANT, k=3
        )

    our_time, their_time = harness.best_times(ours, theirs, rounds=300)
    gap = abs(ours() / theirs() - 1)
    detail = f"{1000 * our_time:.2f} ms against {1000 * their_time:.2f} ms; the lives differ by {gap:.0e}"
    harness.row(
        f"A life by {method} from 1,101 points / FLife", our_time / their_time, at_most=1, detail=detail
    )


if __name__ == "__main__":
    measure("narrow-band", Narrowband)
    measure("dirlik", Dirlik)
    measure("tovo-benasciutti", TovoBenasciutti)
