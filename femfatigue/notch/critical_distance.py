"""The point, line and area methods of the theory of critical distances (Taylor; Yang and Ahn 2010).

`density` multiplies the number of sampling points, so that they are refined along with the mesh.
"""

import math

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.field import StressField
from femfatigue.fem.quadrature import gauss
from femfatigue.fem.sites import Site
from femfatigue.notch.constants import MethodSettings
from femfatigue.notch.readings import NotApplicable, PathReading, stress_across
from femfatigue.notch.williams import opening_eigenvalue

_SEARCH_STEP, _WIDEST_TURN = math.radians(10), math.radians(130)
_TOE_TIP_SHARE, _CRACK_TIP_SHARE = 0.1, 0.04
_BISECTIONS = 14
_OTHER_TIP_REACH = 1.5  # of the radius
_PAST_FACE = math.radians(2)


def rim_turns(site: Site, density: float) -> Floats:
    """Angles from the heading to points along a rounded notch."""
    first, last = site.stretch
    count = math.ceil(density * max(24, (last - first) / math.radians(3)))
    # The very ends of a keyhole lie on the unfused face.
    return np.linspace(first + 1e-4, last - 1e-4, count + 1)


def _rays(
    field: StressField, site: Site, distances: Floats, weights: Floats, probes: Floats, density: float
) -> PathReading:
    """A sharp toe has one ray, its bisector. A root has a fan of rays, and a rounded notch its normals.

    The ray that counts has the greatest stress across it, where a crack would open. The greatest σ1 would not
    do: beside a crack it is 1.3 times the stress ahead, on which Lc is calibrated.
    """
    if site.radius:
        turns = rim_turns(site, density / 2)
    elif site.kind == "root":
        turns = np.linspace(
            -_WIDEST_TURN, _WIDEST_TURN, 2 * math.ceil(density * _WIDEST_TURN / _SEARCH_STEP) + 1
        )
    else:
        turns = np.zeros(1)
    directions = site.directions(turns)[:, None]
    points = site.centre + directions * (site.radius + distances[:, None])
    selector = stress_across(directions) * weights[:, None]
    return PathReading.take(field, points, weights, probes=probes, selector=selector)


def point_method(field: StressField, site: Site, settings: MethodSettings, density: float) -> PathReading:
    """σ1 at Lc/2 from the notch."""
    # The neighbours serve the error estimate: at one point two solutions can agree by chance.
    distances = settings.critical_distance / 2 * np.array([0.8, 0.9, 1.0, 1.1, 1.25])
    return _rays(field, site, distances, np.array([0.0, 0, 1, 0, 0]), np.full(5, 0.2), density)


def line_method(field: StressField, site: Site, settings: MethodSettings, density: float) -> PathReading:
    """The mean of σ1 over 2·Lc from the notch."""
    if site.radius:
        shares, weights = gauss(math.ceil(16 * density), 3)
    else:
        tip = _CRACK_TIP_SHARE if site.is_crack_like else _TOE_TIP_SHARE
        shares, weights = singular_rule(site.opening, tip / density, math.ceil(10 * density))
    return _rays(field, site, 2 * settings.critical_distance * shares, weights, weights, density)


def singular_rule(opening: float, tip: float, count: int) -> tuple[Floats, Floats]:
    """Quadrature on [0, 1] from a sharp notch that stays clear of the tip, where no element is accurate.

    The first `tip` of the line has one point, placed to integrate both a constant and the singular term
    r^(λ−1) exactly. The rest is Gauss's rule in z, with r = z³.
    """
    eigenvalue = opening_eigenvalue(opening)
    shares, weights = gauss(count)
    span = 1 - tip ** (1 / 3)
    z = 1 - span + span * shares
    return np.append(tip * eigenvalue ** (1 / (1 - eigenvalue)), z**3), np.append(
        tip, 3 * z**2 * span * weights
    )


def area_method(field: StressField, site: Site, settings: MethodSettings, density: float) -> PathReading:
    """The mean of σ1 over the material within rc of the notch."""
    points, weights = material_within(field, site, settings.area_radius, density)
    # Over an area, errors at single points cancel far more than along a line.
    return PathReading.take(field, points, weights, probes=weights / 2)


def material_within(field: StressField, site: Site, radius: float, density: float) -> tuple[Floats, Floats]:
    """Points (1, n, 2) in the material within `radius` of a site, and weights (n,) that add up to 1."""
    turn_shares, turn_weights = gauss(math.ceil(10 * density))
    is_sector = site.radius == 0 and _is_sector(field, site, radius, turn_shares)
    # The rings shorten abruptly where they pass an undercut's lip, so more of them are needed.
    shares, ring_weights = gauss(math.ceil((8 if is_sector or site.radius else 20) * density), 2)
    if is_sector and site.unfused_width < _OTHER_TIP_REACH * radius:
        # The other tip is singular too, so the points crowd toward it as well, along and across the rings.
        turn_shares, turn_weights = gauss(math.ceil(24 * density), 2)
        turn_shares, (shares, ring_weights) = (
            1 - turn_shares,
            _rings_past(site.unfused_width / radius, density),
        )
    rings = radius * shares
    # Each side of the bisector is integrated apart: σ1 has a kink there ahead of a crack.
    edge = math.pi - site.opening / 2
    spans = np.full((2, len(rings)), edge) if is_sector else _material_spans(field, site, rings)
    turns = (spans * [[-1], [1]])[..., None] * turn_shares
    points = site.position + site.directions(turns) * rings[:, None, None]
    weights = (spans * rings * ring_weights)[..., None] * turn_weights
    return points.reshape(1, -1, 2), weights.ravel() / weights.sum()


def _rings_past(tip: float, density: float) -> tuple[Floats, Floats]:
    """Quadrature on [0, 1] that crowds toward 0, and toward `tip` from both sides."""
    shares, weights = gauss(math.ceil(10 * density), 2)
    tip = min(tip, 1)
    spans = [(0, tip / 2), (tip, -tip / 2), (tip, 1 - tip)][: 3 if tip < 1 else 2]
    return (
        np.concatenate([start + span * shares for start, span in spans]),
        np.concatenate([abs(span) * weights for _, span in spans]),
    )


def _is_sector(field: StressField, site: Site, radius: float, shares: Floats) -> bool:
    """Whether a sharp notch's faces run straight out to `radius`, as those of a shallow undercut do not.

    A toe's own surface may bend. Any other surface within the circle rules the method out.
    """
    edge = math.pi - site.opening / 2
    within = edge * np.concatenate([-shares[::-1], shares])
    turns = np.concatenate([[-edge - _PAST_FACE], within, [edge + _PAST_FACE]])
    in_material = ~np.isnan(field.stress(site.position + site.directions(turns) * radius)[0, :, 0])
    is_whole = bool(in_material[1:-1].all())
    if site.kind == "root" and is_whole:
        return True
    is_one_arc = np.count_nonzero(np.diff(in_material[1:-1], prepend=False, append=False)) == 2
    holds_bisector = in_material[len(shares) : len(shares) + 2].all()
    if site.kind == "root" or not (is_one_arc and holds_bisector):
        raise NotApplicable(f"its circle of radius {radius:.3g} mm reaches through to another surface.")
    return is_whole and not in_material[[0, -1]].any()


def _material_spans(field: StressField, site: Site, rings: Floats) -> Floats:
    """(2, rings): how far each ring runs through material, clockwise and anticlockwise from the bisector."""
    inside, outside = np.zeros((2, len(rings))), np.full((2, len(rings)), math.pi)
    for _ in range(_BISECTIONS):
        middle = (inside + outside) / 2
        points = site.position + site.directions(middle * [[-1], [1]]) * rings[:, None]
        in_material = ~np.isnan(field.stress(points.reshape(-1, 2))[0, :, 0]).reshape(middle.shape)
        inside, outside = np.where(in_material, middle, inside), np.where(in_material, outside, middle)
    return inside
