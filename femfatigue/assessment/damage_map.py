"""Miner's damage at every surface node, from the normal stress on its worst plane."""

from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment.basis import Basis
from femfatigue.assessment.stress_variation import normal_stress, plane_axes, plane_normals, variation_size
from femfatigue.cores import usable_cores
from femfatigue.errors import InputError
from femfatigue.fatigue.classes import condense
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fem.tensors import largest_principal
from femfatigue.loads.load_cases import AnyLoading
from femfatigue.loads.loading import Loading
from femfatigue.progress import announce

if TYPE_CHECKING:
    from femfatigue.fatigue.channels import Channels

PLANES = 18
_MOST_NODE_SAMPLES = 1e11
_SAMPLES_PER_TASK = 1_000_000
_MOST_EXACT_TERMS, _MOST_ROWS, _TERMS_AT_ONCE = 2e7, 20_000, 1_000_000
_SCALE_STEP, _SCALES = 1.002, 3500
_DIRECTIONS, _SIZES, _SIZE_SPAN = 180, 48, 100

_Ranking: TypeAlias = Callable[[Floats], Floats]
"""From the factors (..., channels) of planes to numbers that rise with their damage."""


@dataclass(frozen=True, eq=False)
class NodeDamage:
    """For each node: its damage, its number of cycles, and its largest range in MPa."""

    damage: Floats
    cycles: Floats
    largest_range: Floats


def node_damage(stress: Floats, loading: AnyLoading, basis: Basis, dimension: int) -> NodeDamage:
    """`stress` (loads, nodes, 6) is in MPa, for one unit of each load."""
    if isinstance(loading, Loading) or len(stress) == 1:
        return _scaled(stress[0], loading.cycles(1.0), basis, not loading.is_constant)
    return _counted(stress, loading.channels, basis, dimension)


def _scaled(stress: Floats, cycles: CycleSet, basis: Basis, variable: bool) -> NodeDamage:
    """One channel is counted once. Its worst plane is that of the greatest or the least principal stress."""
    pulled, pressed = (np.maximum(largest_principal(sense * stress), 0) for sense in (1, -1))
    greater = np.maximum(pulled, pressed)
    if basis.mean_stress:
        damage = np.maximum(
            _damage_at(pulled, cycles, basis, variable),
            _damage_at(pressed, cycles.scaled(-1), basis, variable),
        )
    else:
        damage = _damage_at(greater, cycles, basis, variable)
    return NodeDamage(damage, np.full(len(stress), cycles.total), greater * cycles.largest_range)


def _damage_at(scales: Floats, cycles: CycleSet, basis: Basis, variable: bool) -> Floats:
    """The damage of `cycles` times each scale. A long count is interpolated between scales 0.2 % apart."""
    if len(cycles) > _MOST_ROWS and cycles.means is not None:
        means = cycles.means if basis.mean_stress else np.zeros(len(cycles))
        reach = cycles.largest_range / 2
        cycles = condense(
            [CycleSet(cycles.ranges, cycles.counts, means)], means.min() - reach, means.max() + reach
        )
    is_exact = len(scales) <= _SCALES or len(scales) * len(cycles) <= _MOST_EXACT_TERMS or not variable
    summed = scales if is_exact else np.append(0, scales.max() * _SCALE_STEP ** np.arange(-_SCALES, 1.0))
    sums = []
    for part in np.array_split(summed, len(summed) * len(cycles) // _TERMS_AT_ONCE + 1):
        tiled = CycleSet(
            np.outer(part, cycles.ranges).ravel(),
            np.tile(cycles.counts, len(part)),
            np.outer(part, cycles.means).ravel() if basis.mean_stress and cycles.means is not None else None,
        )
        sums.append(basis.row_damages(tiled, variable=variable).reshape(len(part), len(cycles)).sum(axis=1))
    return (
        np.concatenate(sums)
        if is_exact
        else np.interp(scales, summed, np.minimum(np.concatenate(sums), 1e300))
    )


def _counted(stress: Floats, channels: "Channels", basis: Basis, dimension: int) -> NodeDamage:
    from femfatigue.fatigue.channels import ranking_table

    nodes, samples = stress.shape[1], channels.values.shape[1]
    if nodes * samples > _MOST_NODE_SAMPLES:
        raise InputError(
            f"damage_map: {nodes:,} nodes under {samples:,} samples would take many hours; the limit of "
            f"their product is {_MOST_NODE_SAMPLES:g}. Shorten the histories, or set damage_map = false."
        )
    table = ranking_table(basis.design_curve, basis.design.partial_load_factor)
    rank: _Ranking = partial(channels.scores, table=table)
    step = max(1, min(_SAMPLES_PER_TASK // (samples * (PLANES if basis.mean_stress else 1)), 2000))
    parts, pool = [], ThreadPoolExecutor(usable_cores())
    try:
        if basis.mean_stress:
            rank = partial(_exact_ranking, channels=channels, basis=basis)
        elif len(stress) == 2 and nodes * PLANES > 2 * _DIRECTIONS * _SIZES:
            rank = _tabulated(rank, channels, variation_size(stress, channels.spread).max(), pool)
        work = partial(_worst_planes, rank=rank, channels=channels, basis=basis, dimension=dimension)
        for part in pool.map(work, (stress[:, start : start + step] for start in range(0, nodes, step))):
            parts.append(part)
            announce("Summing damage at the nodes", min(len(parts) * step, nodes), nodes)
    finally:
        pool.shutdown(cancel_futures=True)
    return NodeDamage(*np.hstack(parts))


def _exact_ranking(factors: Floats, *, channels: "Channels", basis: Basis) -> Floats:
    damage, _, largest = _sums(factors, channels, basis)
    return np.asarray(np.minimum(damage + 1e-50 * largest, 1e200).reshape(factors.shape[:-1]))


def _tabulated(rank: _Ranking, channels: "Channels", largest: float, pool: Executor) -> _Ranking:
    """A sum of two channels has only a direction and a size, so one table ranks the planes of all nodes.

    `largest` is the greatest standard deviation of stress on any plane.
    """
    from scipy.interpolate import RegularGridInterpolator

    turns = np.linspace(0, np.pi, _DIRECTIONS + 1)
    sizes = np.log(max(largest, 1e-30)) + np.linspace(-np.log(_SIZE_SPAN), 0, _SIZES)
    directions = np.column_stack([np.cos(turns), np.sin(turns)]) @ np.linalg.pinv(channels.spread, 1e-7).T
    scores = np.array(list(pool.map(rank, np.exp(sizes)[:, None] * directions[:, None])))
    table = RegularGridInterpolator(
        (turns, sizes), np.log(scores + 1e-300), bounds_error=False, fill_value=None
    )

    def looked_up(factors: Floats) -> Floats:
        x, y = np.moveaxis(factors @ channels.spread.T, -1, 0)
        return np.asarray(np.exp(table((np.arctan2(y, x) % np.pi, np.log(np.hypot(x, y) + 1e-300)))))

    return looked_up


def _worst_planes(
    stress: Floats, *, rank: _Ranking, channels: "Channels", basis: Basis, dimension: int
) -> Floats:
    """(3, nodes). The planes are 10° apart, and one more lies where a parabola puts the peak between them."""
    axes, rows, gap = (
        plane_axes(stress, channels.spread, dimension),
        np.arange(stress.shape[1]),
        np.pi / PLANES,
    )

    def factors(angles: Floats) -> Floats:
        return normal_stress(stress, plane_normals(axes, angles))

    coarse = rank(factors(gap * np.arange(PLANES)[None]))
    best = coarse.argmax(axis=1)
    before, top, after = (np.log(coarse[rows, (best + turn) % PLANES] + 1e-300) for turn in (-1, 0, 1))
    between = best + (after - before) / np.maximum(2 * (2 * top - before - after), 1e-12)
    is_worse = rank(factors(gap * between[:, None]))[:, 0] > coarse[rows, best]
    return _sums(factors(gap * np.where(is_worse, between, best)[:, None]), channels, basis)


def _sums(factors: Floats, channels: "Channels", basis: Basis) -> Floats:
    """(3, planes): the exact damage, the number of cycles and the largest range."""
    cycles, sizes = channels.cycles(factors)
    sums, starts = np.zeros((3, len(sizes))), (np.cumsum(sizes) - sizes)[sizes > 0]
    if len(starts):
        terms = ((np.add, basis.row_damages(cycles)), (np.add, cycles.counts), (np.maximum, cycles.ranges))
        sums[:, sizes > 0] = [operation.reduceat(values, starts) for operation, values in terms]
    return sums
