"""Stiffness equations of a solid of high order, by the multifrontal Cholesky method (Duff and Reid 1983).

Its element matrices are dense blocks already. They go straight to LAPACK, in a nested dissection of the
cells, since a sparse matrix would take longer to build than to solve. Fronts have thousands of rows here, so
nothing of that size is allocated twice or copied.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from scipy.linalg.blas import dsyrk, dtrsm
from scipy.linalg.lapack import dpotrf, dpotrs

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.fem.supports import not_supported

Matrices: TypeAlias = Callable[[Ints], Iterable[tuple[Ints, Floats]]]
"""From some cells to groups of them, each with its matrices on the cells' first functions."""

_CELLS_IN_LEAF = 6
# Supports that differ between the loads wait for the last front, unless they would make it larger than this.
_MOST_WAITING = 1200
_LEAST_PIVOT = 1e-14  # of its diagonal entry


def dissect(across: Ints) -> Ints:
    """The leaf of each cell in a tree of bisections by METIS, from the cells `across` its faces (or −1)."""
    import pymetis

    is_shared = across.T >= 0
    graph = pymetis.CSRAdjacency(np.append(0, is_shared.sum(axis=1).cumsum()), across.T[is_shared])
    count = 2 ** max(1, int(np.ceil(np.log2(len(is_shared) / _CELLS_IN_LEAF))))
    options = pymetis.Options(ncuts=6, ufactor=300)
    return np.array(pymetis.part_graph(count, graph, recursive=True, options=options)[1])


@dataclass(frozen=True, eq=False)
class _Front:
    """It sums `cells` or the last `children` updates, eliminates the functions `own`, and updates `later`."""

    height: int
    cells: Ints
    children: int
    own: range
    later: Ints

    @property
    def functions(self) -> Ints:
        return np.append(np.arange(self.own.start, self.own.stop), self.later)


class _Stack:
    """Room for matrices in Fortran's order, of which the last is freed first."""

    def __init__(self, size: int) -> None:
        self._entries, self._top = np.zeros(size), 0

    def push(self, rows: int, columns: int) -> Floats:
        self._top += rows * columns
        return self._entries[self._top - rows * columns : self._top].reshape(columns, rows).T

    def pop(self, matrix: Floats) -> None:
        self._top -= matrix.size


class Fronts:
    """The plan of a solution. `numbers` is (cells, functions), or −1 where a cell lacks a function.

    Each function has three degrees of freedom. `fixed_dofs` is (loads, functions, 3).
    """

    def __init__(self, numbers: Ints, leaves: Ints, fixed_dofs: Bools) -> None:
        count, depth = fixed_dofs.shape[1], int(leaves.max()).bit_length()
        first, last = np.full(count + 1, leaves.max()), np.zeros(count + 1, dtype=np.int64)
        np.minimum.at(first, numbers.ravel(), leaves.repeat(numbers.shape[1]))
        np.maximum.at(last, numbers.ravel(), leaves.repeat(numbers.shape[1]))
        first, last = first[:-1], last[:-1]
        # A function is eliminated where the branches of all its cells meet.
        heights = np.frexp(first ^ last)[1].astype(np.int64)
        waits = (fixed_dofs != fixed_dofs[0]).any(axis=(0, 2))
        self._is_shared = bool(waits.sum() <= _MOST_WAITING)
        heights[waits & self._is_shared] = depth + 1

        def key(height: Ints | int, leaf: Ints | int) -> Ints:
            """Children come before their parent."""
            return np.asarray((leaf | (1 << np.minimum(height, depth)) - 1) * (depth + 2) + height)

        self._order = np.lexsort((last, first, key(heights, first)))
        self._ranks = np.append(np.argsort(self._order), -1)[numbers]
        self._fixed = fixed_dofs[:, self._order].reshape(len(fixed_dofs), -1)
        self._fronts: list[_Front] = []
        keys, by_leaf = key(heights, first)[self._order], np.argsort(leaves, kind="stable")
        cells_of = np.split(by_leaf, np.searchsorted(leaves[by_leaf], np.arange(1, 1 << depth)))

        def plan(height: int, leaf: int) -> Ints:
            cells = cells_of[leaf][: 0 if height else None]
            halves = (leaf, leaf + (1 << height) // 2)[: 2 * bool(height) - (height > depth)]
            held = np.concatenate([self._ranks[cells].ravel(), *(plan(height - 1, at) for at in halves)])
            own = range(*np.searchsorted(keys, key(height, leaf) + np.arange(2)))
            self._fronts.append(_Front(height, cells, len(halves), own, np.unique(held[held >= own.stop])))
            return self._fronts[-1].later

        plan(depth + 1, 0)

    def _stack_sizes(self) -> list[int]:
        """Entries of the updates from fronts of even height and of odd height, and of the factor."""
        tops, sizes, waiting = [0, 0], [0, 0, 0], list[int]()
        for front in self._fronts:
            own, later, side = 3 * len(front.own), 3 * len(front.later), front.height % 2
            tops[side] += later**2
            tops[1 - side] -= sum(waiting.pop() for _ in range(front.children))
            waiting.append(later**2)
            sizes[side], sizes[2] = max(sizes[side], tops[side]), sizes[2] + own * (own + later)
        return sizes

    @property
    def needed_bytes(self) -> float:
        """With a margin for the elements' own arrays."""
        return 8.0 * sum(self._stack_sizes()) + 3000.0 * len(self._order) + 2e7

    def solve(self, matrices: Matrices, forces: Floats) -> Floats:
        """The displacements under `forces`. Both are (loads, functions, 3)."""
        loads = np.arange(len(forces))
        values = np.where(self._fixed, 0.0, forces[:, self._order].reshape(len(forces), -1))
        for group in [loads] if self._is_shared else loads[:, None]:
            values[group] = self._solve(matrices, values[group].T.copy(), self._fixed[group]).T
        return values.reshape(forces.shape)[:, np.argsort(self._order)]

    def _solve(self, matrices: Matrices, values: Floats, fixed: Bools) -> Floats:
        *stacks, factor = map(_Stack, self._stack_sizes())
        waiting: list[tuple[Ints, Floats]] = []
        steps = []
        for front in self._fronts:
            own, later, size = (
                slice(3 * front.own.start, 3 * front.own.stop),
                _dofs(front.later),
                3 * len(front.own),
            )
            pivots, below = factor.push(size, size), factor.push(len(later), size)
            update = stacks[front.height % 2].push(len(later), len(later))
            if front.children:
                update[:] = 0
            else:
                whole = self._sum_of_cells(front, matrices)
                pivots[:], below[:], update[:] = whole[:size, :size], whole[size:, :size], whole[size:, size:]
            for _ in range(front.children):
                functions, child = waiting.pop()
                _add_update(child, 3 * np.searchsorted(front.functions, functions), pivots, below, update)
                stacks[1 - front.height % 2].pop(child)
            waiting.append((front.later, update))
            if size and front is self._fronts[-1]:
                for load, is_fixed in enumerate(fixed[:, own]):
                    lower = _factorised(pivots.copy("F"), is_fixed)
                    values[own, load] = dpotrs(lower, values[own, load] * ~is_fixed, lower=1)[0]
            elif size:
                is_fixed = fixed[0, own]
                values[own] = dtrsm(
                    1.0, _factorised(pivots, is_fixed), values[own] * ~is_fixed[:, None], lower=1
                )
                if len(later):
                    below[:, is_fixed] = 0
                    dtrsm(1.0, pivots, below, side=1, lower=1, trans_a=1, overwrite_b=1)
                    dsyrk(-1.0, below, beta=1.0, c=update, lower=1, overwrite_c=1)
                    values[later] -= below @ values[own]
                steps.append((own, later, pivots, below))
        for own, later, pivots, below in reversed(steps):
            values[own] = dtrsm(1.0, pivots, values[own] - below.T @ values[later], lower=1, trans_a=1)
        return values

    def _sum_of_cells(self, front: _Front, matrices: Matrices) -> Floats:
        """A collapsed cell has some functions twice. Those that a cell lacks go to a spare place."""
        functions = front.functions
        width = 3 * len(functions) + 3
        entries = np.zeros(width**2)
        for cells, each in matrices(front.cells):
            ranks = self._ranks[cells, : each.shape[1] // 3].ravel()
            dofs = _dofs(np.where(ranks < 0, len(functions), np.searchsorted(functions, ranks))).reshape(
                len(cells), -1
            )
            np.add.at(entries, (width * dofs[:, :, None] + dofs[:, None]).ravel(), each.ravel())
        return entries.reshape(width, width).T[:-3, :-3]


def _dofs(functions: Ints) -> Ints:
    return np.ravel(3 * functions[:, None] + np.arange(3))


def _factorised(matrix: Floats, is_fixed: Bools) -> Floats:
    """In its own place. The rows and columns of fixed degrees of freedom become the identity's."""
    matrix[is_fixed] = matrix[:, is_fixed] = 0
    matrix[is_fixed, is_fixed] = 1
    diagonal = matrix.diagonal().copy()
    failed_at = dpotrf(matrix, lower=1, clean=0, overwrite_a=1)[1]
    if failed_at or not (matrix.diagonal() ** 2 > _LEAST_PIVOT * diagonal).all():
        raise not_supported()
    return matrix


def _add_update(child: Floats, places: Ints, pivots: Floats, below: Floats, update: Floats) -> None:
    """Below the diagonal, in blocks of functions that follow each other in both the child and the front."""
    size = len(pivots)
    ends = np.flatnonzero((np.diff(places, prepend=-9, append=-9) != 3) | np.append(places == size, True))
    early: list[tuple[slice, slice]] = []
    late: list[tuple[slice, slice]] = []
    for (start, stop), place in zip(pairwise((3 * ends).tolist()), places[ends[:-1]].tolist(), strict=True):
        runs, place = (early, place) if place < size else (late, place - size)
        runs.append((slice(start, stop), slice(place, place + stop - start)))
    for target, across, down in ((pivots, early, early), (below, early, late), (update, late, late)):
        for index, (columns, to_columns) in enumerate(across):
            source, strip = child[:, columns], target[:, to_columns]
            for rows, to_rows in down[index if down is across else 0 :]:
                block = strip[to_rows]
                block += source[rows]
