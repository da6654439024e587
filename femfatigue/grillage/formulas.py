"""Closed forms for a point load at its worst position on an evenly spaced, simply supported grillage.

Hong and Kim (2004), "Formulation of General Equations for Plastic Collapse Loads of Grillages under a
Lateral Point Load". The load stands at the share z of its beam's length, and the collapse load is
(a·Mpl/length + b·Mpt/width) / (z(1 − z)), with a and b linear in z. Stretching a grillage without torsion
along one direction only divides those beams' strength, which carries the square's formulas to a rectangle.
The formulas are neither upper nor lower bounds.
"""

import math
from dataclasses import dataclass

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.grillage.model import Grillage, Point, even_offsets


@dataclass(frozen=True)
class FormulaLoad:
    """The collapse load in N is α·Mpl + β·Mpt, with the `coefficients` α and β in 1/mm, at the worst `z`."""

    force: float
    z: float
    coefficients: tuple[float, float]


def _terms(m: int, n: int) -> Floats:
    """Rows a and b, at z = 0 and z = 1, for m longitudinal and n transverse beams."""
    if m % 2 and n % 2:
        return np.array([[(m - 1) / 2, (m + 3) / 2], [1, n]])
    if m % 2:
        return np.array([[(m * (n + 1) + 1) / (n + 2), 1], [n * (n + 2) / (2 * (n + 1))] * 2])
    if n % 2:
        return _terms(n, m)[::-1]
    across = m * (m + 2) * (n + 1) ** 2 / (2 * (m + 1) * (n + 2) * n)
    return np.array([[(m * n + n + 1) / (m + 2), 1], [across] * 2])


def hong_kim(size: Point, counts: tuple[int, int], plastic_moments: tuple[float, float]) -> FormulaLoad:
    terms = _terms(*counts) / np.array(size)[:, None]
    near, far = np.sqrt(np.array(plastic_moments) @ terms)
    z = float(near / (near + far))
    alpha, beta = terms @ [1 / z, 1 / (1 - z)]
    return FormulaLoad(float((near + far) ** 2), z, (float(alpha), float(beta)))


def hong_kim_for(grillage: Grillage) -> FormulaLoad | None:
    """None unless the grillage is of the kind that the formulas were made for."""
    if grillage.pillars or grillage.supports != (("simple", "simple"), ("simple", "simple")):
        return None
    counts, strengths = [], []
    for axis in (0, 1):
        offsets, side = grillage.offsets(axis), grillage.size[1 - axis]
        moments = [beam.plastic_moment for beam in grillage.beams if beam.axis == axis]
        if not moments or not math.isclose(min(moments), max(moments)):
            return None
        if np.abs(offsets - even_offsets(len(offsets), side)).max() > 1e-4 * side:
            return None
        counts.append(len(moments))
        strengths.append(moments[0])
    return hong_kim(grillage.size, (counts[0], counts[1]), (strengths[0], strengths[1]))
