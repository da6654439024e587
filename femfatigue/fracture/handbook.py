"""Published geometry factors F = K / (σ·√(πa)), for numbers or arrays.

Tada, Paris and Irwin, The Stress Analysis of Cracks Handbook; Newman and Raju, NASA TM-85793; the JSSC
fatigue design recommendations; Maddox and Andrews's Mk, as in BS 7910; Frank and Fisher's root crack, in the
IIW form. The constants were taken from secondary sources, not from these originals. The two solutions for
an inner crack in bending are not verified against their sources, but are tested against finite elements
and closed forms.
"""

from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from femfatigue.arrays import Floats

# A severed section gives a huge factor rather than a division by zero.
_ALL_BUT_SEVERED = 1 - 1e-12


def _angle(cracked_share: ArrayLike) -> Floats:
    angle: Floats = np.pi / 2 * np.minimum(cracked_share, _ALL_BUT_SEVERED)
    return angle


def _polynomial(x: Any, *rising_powers: float) -> Any:
    return reduce(lambda total, coefficient: total * x + coefficient, reversed(rising_powers))


def tada_centre(cracked_share: ArrayLike) -> Floats:
    """A centre crack in tension, with `cracked_share` = 2a/W. This is also the JSSC factor Ft."""
    square = np.square(cracked_share)
    factor: Floats = (1 - 0.025 * square + 0.06 * square**2) / np.sqrt(np.cos(_angle(cracked_share)))
    return factor


def tada_centre_bending(cracked_share: ArrayLike) -> Floats:
    """The tip on the tension side of a centre crack in in-plane bending, on the gross outer-fibre stress.

    Benthem and Koiter's solution, as Tada gives it; `cracked_share` = 2a/W. Beside finite elements it is 1 %
    high at 0.5, and 4.5 % at 0.8.
    """
    s = np.minimum(cracked_share, _ALL_BUT_SEVERED)
    factor: Floats = s / 2 * np.sqrt(1 - s) / (1 - s**3) * _polynomial(s, 1, 1 / 2, 3 / 8, -11 / 16, 0.464)
    return factor


def tada_edge(cracked_share: ArrayLike) -> tuple[Floats, Floats]:
    """An edge crack in a strip that is free to bend, with `cracked_share` = a/W: tension, then bending."""
    angle = _angle(cracked_share)
    common = np.sqrt(np.tan(angle) / angle) / np.cos(angle)
    rest = 1 - np.sin(angle)
    tension = 0.752 + 2.02 * np.asarray(cracked_share) + 0.37 * rest**3
    return common * tension, common * (0.923 + 0.199 * rest**4)


def ellipse_q(aspect: Floats) -> Floats:
    """Q, the square of the complete elliptic integral, for `aspect` = a/c."""
    return 1 + 1.464 * np.minimum(aspect, 1 / aspect) ** 1.65


def _width_factor(width_share: Floats, depth_share: Floats) -> Floats:
    factor: Floats = 1 / np.sqrt(np.cos(_angle(width_share * np.sqrt(depth_share))))
    return factor


def _front_factors(aspect: Floats) -> Floats:
    """Newman and Raju's fφ at the end of the a axis, then at the end of the c axis."""
    return np.sqrt([np.minimum(1 / aspect, 1), np.minimum(aspect, 1)])


class SurfaceFactors(NamedTuple):
    """K = (σm + h·σb)·√(πa/q)·f. Row 0 of `f` and `h` is the deepest point, row 1 the surface."""

    q: Floats
    f: Floats
    h: Floats


def newman_raju_surface(aspect: Floats, depth_share: Floats, width_share: Floats) -> SurfaceFactors:
    """A half ellipse with a/c = `aspect` ≤ 2, a/t = `depth_share` ≤ 0.8 and 2c/W = `width_share` < 0.5."""
    r, d = np.minimum(aspect, 1 / aspect), depth_share
    d2, r34 = d * d, r**0.75
    m3 = 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24
    terms = np.array(
        [
            1.13 - 0.09 * r + (-0.54 + 0.89 / (0.2 + r) + m3 * d2) * d2,
            1.1 + 0.35 * d2,
            1 + (-1.22 - 0.12 * r) * d + (0.55 - 1.05 * r34 + 0.47 * r34**2) * d2,
            1 - (0.34 + 0.11 * r) * d,
        ]
    )
    is_deep = aspect > 1
    if is_deep.any():
        deep_terms = [
            np.sqrt(r) * (1 + 0.04 * r) + r**4 * (0.2 - 0.11 * d2) * d2,
            1.1 + 0.35 * r * d2,
            1 + (-2.11 + 0.77 * r) * d + (0.55 - 0.72 * r34 + 0.14 * r34**2) * d2,
            1 - (0.04 + 0.41 * r) * d + (0.55 - 1.93 * r34 + 1.38 * r34**2) * d2,
        ]
        terms = np.where(is_deep, deep_terms, terms)
    f = terms[0] * _width_factor(width_share, d) * _front_factors(aspect)
    f[1] *= terms[1]
    return SurfaceFactors(ellipse_q(aspect), f, terms[2:])


def newman_raju_corner(aspect: Floats, depth_share: Floats, width_share: Floats) -> SurfaceFactors:
    """A quarter ellipse with 0.2 ≤ a/c = `aspect` ≤ 2, a/t = `depth_share` and c/W = `width_share` < 0.5."""
    r, d, is_deep = np.minimum(aspect, 1 / aspect), depth_share, aspect > 1
    d2 = d * d
    m3 = -0.5 + 0.25 * r + 14.8 * (1 - r) ** 15
    shallow = 1.08 - 0.03 * r + (-0.44 + 1.06 / (0.3 + r) + m3 * d2) * d2
    deep = np.sqrt(r) * (1.08 - 0.03 * r) + r**2 * (0.375 - 0.25 * d2) * d2
    at_faces = 1.08 + np.array([[0.15], [0.4]]) * np.where(is_deep, r * d, d) ** 2
    width = _polynomial(width_share * np.sqrt(d), 1, -0.2, 9.4, -19.4, 27.1)
    f = np.where(is_deep, deep, shallow) * at_faces * width * _front_factors(aspect)
    # H differs from the surface crack's only in G2, which starts from 0.64 and not 0.55.
    h = newman_raju_surface(aspect, d, np.zeros_like(d)).h + np.array([[0.09], [0.0]]) * d2
    return SurfaceFactors(ellipse_q(aspect), f, h)


def gradient_reach(aspect: Floats) -> Floats:
    """Under a stress that is linear along a, an inner ellipse's tip has the K of the stress this share of the
    way to it from the centre: 1/2 for a long crack and 2/3 for a circle (Kassir and Sih, exact).
    """
    from scipy.special import elliprd, elliprf  # slow to load, and only this shape needs it

    first_kind, difference = elliprf(0, aspect**2, 1), elliprd(0, aspect**2, 1) / 3
    second_kind = first_kind - (1 - aspect**2) * difference
    reach: Floats = second_kind / (second_kind + first_kind - difference)
    return reach


def newman_raju_embedded(aspect: Floats, depth_share: Floats, width_share: Floats) -> Floats:
    """An ellipse in tension: F at the point nearest the surface, then at the end of its length.

    `depth_share` is a over the distance from the crack's centre to the nearer surface.
    """
    d, power = np.minimum(depth_share, 1), aspect**1.5
    m = np.sqrt(np.minimum(1 / aspect, 1)) + 0.05 / (0.11 + power) * d**2 + 0.29 / (0.23 + power) * d**4
    f = m * _width_factor(width_share, d) / np.sqrt(ellipse_q(aspect)) * _front_factors(aspect)
    f[1] *= 1 - d**4 * np.sqrt(2.6 - 2 * d) / (1 + 4 * aspect)
    return np.asarray(f)


def jssc_ellipse(aspect: Floats, depth_share: Floats, *, at_surface: bool) -> Floats:
    """Fe·Fs·Ft for a/c = `aspect` ≤ 1: in depth, then along the length."""
    free_surface = 1.12 - 0.12 * aspect if at_surface else 1.0
    in_depth = free_surface * tada_centre(depth_share) / np.sqrt(ellipse_q(aspect))
    return np.asarray(in_depth * _front_factors(aspect))


def toe_power_laws(depth_share: Floats, attachment_share: float) -> list[tuple[Floats, Floats]]:
    """v and w in Mk = v·(z/B)^w of a sharp 45° toe, in tension and then in bending.

    Both shares are of the plate's thickness B. `attachment_share` is the length from toe to toe.
    """
    length = attachment_share
    if length <= 2:
        tension = 0.05 * length**0.55, 0.51 * length**0.27, 0.83, -0.15 * length**0.46
    else:
        tension = 0.073, 0.615, 0.83, -0.20
    length = min(length, 1)
    bending = 0.03 * length**0.55, 0.45 * length**0.21, 0.68, -0.19 * length**0.21
    return [
        (np.where(depth_share <= switch, shallow, deep), np.where(depth_share <= switch, -0.31, deep_power))
        for switch, shallow, deep, deep_power in (tension, bending)
    ]


def toe_magnification(depth_share: Floats, attachment_share: float) -> tuple[Floats, Floats]:
    """Mk in tension, then in bending, from `toe_power_laws`."""
    tension, bending = (
        np.maximum(v * depth_share**w, 1) for v, w in toe_power_laws(depth_share, attachment_share)
    )
    return tension, bending


@dataclass(frozen=True)
class ToeMagnification:
    """Mk against depth for an attachment that is `length` long on a plate of `thickness`, all in mm."""

    length: float
    thickness: float

    def __call__(self, depth: Floats) -> tuple[Floats, Floats]:
        return toe_magnification(depth / self.thickness, self.length / self.thickness)


def frank_fisher_root(half_length: Floats, thickness: float, leg: float) -> Floats:
    """A root crack in a load-carrying cruciform joint, on the stress in the plate.

    NaN outside 0.2 < leg/thickness < 1.2 and a/w < 0.7, with w = leg + thickness/2.
    """
    x, share = leg / thickness, half_length / (leg + thickness / 2)
    a1 = _polynomial(x, 0.528, 3.287, -4.361, 3.696, -1.875, 0.415)
    a2 = _polynomial(x, 0.218, 2.717, -10.171, 13.122, -7.755, 1.783)
    factor = (a1 + a2 * share) / np.sqrt(np.cos(_angle(share))) / (1 + 2 * x)
    return np.where((share < 0.7) & (0.2 < x < 1.2), factor, np.nan)
