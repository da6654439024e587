"""The references of `femfatigue validate cruciform`, and K1 of `local_methods`, computed again in NGSolve."""

import math
import sys

import numpy as np
from joints_ngsolve import LAME, SHEAR, cruciform, make_mesh, peer_factors, solve
from stored import compare

from femfatigue.validation.sources.cruciform import BASIC, FURTHER, METHODS, PLACES, series
from femfatigue.validation.sources.local_methods import INTENSITY

EIGENVALUE = 0.673583  # the least root of sin(225°·λ) + λ·sin 225° = 0


def series_rows(row):
    sizes = {key: row[key] for key in ("thickness", "attachment_thickness", "leg")}
    for face, penetration in (("fused", 1), ("unfused", 0)):
        found = peer_factors({"type": "cruciform", "penetration": penetration, **sizes})
        for method in METHODS:
            name = f"Series {row['series']:g}, {face}, {method}"
            yield name, row[f"{face}_{method}"], found["toe", method][0]


def further_rows():
    for name, sizes, load, stored in FURTHER:
        found = peer_factors({"type": "cruciform", **sizes})
        for place, value in zip(PLACES, stored, strict=False):
            yield f"{name}: {', '.join(place)}", value, found[place][load == "bending"]


def notch_intensity(distance=0.02):
    """√(2π)·r^(1−λ)·σθθ on the bisector of the toe, under a membrane stress of 1 MPa."""
    body = cruciform(0, **BASIC)
    mesh, (corner, inward, _) = make_mesh(body, 0), body.toes[0]
    place, hoop = corner + distance * inward, np.array([-inward.imag, inward.real])
    gradient = np.reshape(solve(body, mesh)["membrane"](mesh(place.real, place.imag)), (2, 2))
    stress = LAME * np.trace(gradient) + 2 * SHEAR * hoop @ gradient @ hoop
    return math.sqrt(2 * math.pi) * distance ** (1 - EIGENVALUE) * stress


def rows():
    yield "K1 of the fused 13/8/10 joint", INTENSITY, notch_intensity()
    yield from further_rows()
    for row in series():
        yield from series_rows(row)


if __name__ == "__main__":
    sys.exit(compare(rows(), 0.002))
