"""The stress intensities that `femfatigue validate crack_intensity` stores, computed again in NGSolve.

A crack is a very thin wedge, and K comes from Rice's J integral over a ring round its tip. Each value is
K / (σ√(πa)), with K² = K_I² + K_II².
"""

import math
import sys

import numpy as np
from joints_ngsolve import LAME, SHEAR, Body, cruciform, make_mesh, pull_and_bend, solve, unit
from stored import compare

from femfatigue.validation.sources import crack_intensity as source
from femfatigue.validation.sources.cruciform import BASIC


def factors(body, ring):
    """In tension and in bending, at the body's first crack. `ring` is a radius that is clear of all else."""
    mesh, (mouth, tip) = make_mesh(body, 0), body.cracks[0]
    ahead, (z, weights) = unit(tip - mouth), np.polynomial.legendre.leggauss(40)
    radii, turns = ring * (0.65 + 0.35 * z), ahead * np.exp(1j * math.pi * z)
    points, along = (tip + np.outer(radii, turns)).ravel(), np.array([ahead.real, ahead.imag])
    outward = np.tile(np.column_stack([turns.real, turns.imag]), (len(z), 1))
    # The mean of the contour integrals on circles of these radii.
    lengths = np.outer(radii * weights / 2, math.pi * weights).ravel()
    found = []
    for field in solve(body, mesh).values():
        gradient = field(mesh(points.real.copy(), points.imag.copy())).reshape(-1, 2, 2)
        strain = (gradient + gradient.transpose(0, 2, 1)) / 2
        stress = 2 * SHEAR * strain + LAME * np.einsum("pii,ab->pab", strain, np.eye(2))
        energy = np.einsum("pab,pab->p", stress, strain) / 2
        work = np.einsum("pab,pb,pac,c->p", stress, outward, gradient, along)
        release_rate = (energy * (outward @ along) - work) @ lengths
        found.append(math.sqrt(release_rate / (1 - 0.3**2) / (math.pi * abs(tip - mouth))))
    return found


def strip(start, depth, *, two_tips):
    """A strip 1 mm wide, with a crack that is `start` under the face that bending stretches."""
    body = Body(outline=[4 - 0.5j, 4 + 0.5j, -4 + 0.5j, -4 - 0.5j], largest_element=0.25)
    mouth = 1j * (0.5 - start)
    body.cracks = [(mouth, mouth + way * 1j * depth) for way in ((1, -1) if two_tips else (-1,))]
    pull_and_bend(body, 4, -4, 1)
    return factors(body, 0.8 * min(depth, (start if two_tips else 1) - depth))


def toes(count, depth):
    body = cruciform(0, **BASIC)
    body.cracks = [(at, at - 1j * math.copysign(depth, at.imag)) for at, *_ in body.toes[:count]]
    body.toes = []
    return factors(body, 0.8 * depth)[0]


def rows():
    for share, stored in source.EDGE_IN_BENDING.items():
        yield f"edge crack in bending, a/W = {share}", stored, strip(0, share, two_tips=False)[1]
    for share, stored in source.CENTRE_IN_BENDING.items():
        yield f"centre crack in bending, 2a/W = {share}", stored, strip(0.5, share / 2, two_tips=True)[1]
    for (centre, depth), stored in source.EMBEDDED.items():
        found = strip(centre, depth, two_tips=True)
        for load, *values in zip(("tension", "bending"), stored, found, strict=True):
            yield f"embedded flaw at {centre} t, a/t = {depth}, {load}", *values
    for (count, depth), stored in source.TOES.items():
        yield f"{count} of 4 toes, a = {depth} mm", stored, toes(count, depth)


if __name__ == "__main__":
    sys.exit(compare(rows(), 0.001))
