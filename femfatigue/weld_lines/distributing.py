"""From nodal forces to line forces, and their average at a weld's ends.

Nodal forces F and line forces f that do the same work obey F = A·f, where each edge of length l adds
(l/6)·[[2, 1], [1, 2]] to A (Dong, International Journal of Fatigue 23, 2001).
"""

import numpy as np
from scipy.linalg import solve_banded

from femfatigue.arrays import Bools, Floats
from femfatigue.weld_lines.finding import at_stations
from femfatigue.weld_lines.line import WeldLine

_WINDOW = (np.arange(200) + 0.5) / 200


def line_forces(line: WeldLine, nodal: Floats, is_shared: Bools, end_length: float, rough: Floats) -> Floats:
    """(stations, n) per length, from `nodal` (stations, n). One edge with a shared end stays `rough`.

    `is_shared` (2,) marks the ends whose nodal force also holds that of another edge, such as a second weld
    or a support. It is not used. Such an end has the `rough` line force that the stresses give, with the
    correction that the next stations show. What `averaged_at_ends` reads, for this `end_length`, is left as
    the nodal forces' work gives it.
    """
    lengths = np.diff(line.distance)
    if len(lengths) == 1 and is_shared.any():
        return rough
    diagonal = at_stations(lengths, lengths, closed=line.closed) / 3
    if line.closed:
        fitted = _round_a_ring(lengths, diagonal, nodal)
        return fitted + _misses(fitted, lengths)
    bands, known = np.zeros((5, len(diagonal))), nodal.copy()
    bands[1, 1:], bands[2], bands[3, :-1] = lengths / 6, diagonal, lengths / 6
    for end in np.flatnonzero(is_shared):
        inward = slice(None, None, -1 if end else 1)
        first, second = lengths[inward][:2]
        # The correction goes on in a straight line or, if the stations are too few for that, stays level.
        row = np.array(
            [second, -first - second, first] if len(lengths) > is_shared.sum() else [first, -first, 0]
        )
        bands[inward, inward][[2, 1, 0], [0, 1, 2]], known[inward][0] = row, row @ rough[inward][:3]
    fitted = solve_banded((2, 2), bands, known)
    is_inner = np.minimum(line.distance, line.length - line.distance) > 3 * end_length
    return np.asarray(fitted + _misses(fitted, lengths) * is_inner[:, None])


def _misses(fitted: Floats, lengths: Floats) -> Floats:
    """Straight pieces that fit a curve miss it at the nodes by l²/12 times its second derivative."""
    steps, slopes = lengths[:, None], np.diff(fitted, axis=0) / lengths[:, None]
    before, bends = np.roll(steps, 1, axis=0), slopes - np.roll(slopes, 1, axis=0)
    misses = bends * steps * before / (6 * (steps + before))
    return np.vstack([misses, misses[:1]])


def _round_a_ring(lengths: Floats, diagonal: Floats, nodal: Floats) -> Floats:
    from scipy.sparse import coo_array, diags_array
    from scipy.sparse.linalg import splu

    rows = np.arange(len(lengths))
    beside = coo_array((lengths / 6, (rows, np.roll(rows, -1))))
    found = splu((beside + beside.T + diags_array(diagonal[:-1])).tocsc()).solve(nodal[:-1])
    return np.vstack([found, found[:1]])


def averaged_at_ends(line: WeldLine, values: Floats, length: float) -> Floats:
    """`values` (..., stations), with a triangular average over ± `length` within twice that of each end.

    Line forces are singular at the end of a weld, so their value at a point grows as the mesh is refined.
    """
    distance, averaged = line.distance, values.copy()
    near = np.flatnonzero(np.minimum(distance, line.length - distance) < 2 * length)
    if line.closed or not length:
        return averaged
    centres = distance[near, None]
    low, high = np.maximum(centres - length, 0), np.minimum(centres + length, line.length)
    places = low + (high - low) * _WINDOW
    weights = 1 - np.abs(places - centres) / length
    weights /= weights.sum(axis=1, keepdims=True)
    edges = np.searchsorted(distance, places).clip(1, len(distance) - 1) - 1
    shares = (places - distance[edges]) / np.diff(distance)[edges]
    matrix, rows = np.zeros((len(near), len(distance))), np.arange(len(near))[:, None]
    np.add.at(matrix, (rows, edges), weights * (1 - shares))
    np.add.at(matrix, (rows, edges + 1), weights * shares)
    averaged[..., near] = values @ matrix.T
    return averaged
