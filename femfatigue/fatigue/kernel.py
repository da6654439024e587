"""The inner loop of rainflow counting, written once: Python runs it on short signals, numba on long ones.

It is the four-point form of ASTM E1049: of four successive reversals, the inner two are a cycle when they lie
within the outer two.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias, TypeVar

import numpy as np

from femfatigue.arrays import Floats, Ints

Kernel: TypeAlias = Callable[[Floats, int, Floats, Ints, int, Floats, Floats, Ints, Ints], tuple[int, int]]
_Function = TypeVar("_Function", bound=Callable[..., Any])

_BLOCK = 2048
# Python counts about this many samples in the time that numba takes to load.
_WORTH_COMPILING = 200_000
_samples_asked = 0


def close_cycles(
    signal: Floats,
    first_sample: int,
    stack: Floats,
    stack_samples: Ints,
    depth: int,
    ranges: Floats,
    means: Floats,
    starts: Ints,
    ends: Ints,
) -> tuple[int, int]:
    """Push a finite `signal` on the `depth` open reversals in `stack`, and write the cycles that close.

    Returns the new depth and the number of cycles. The stacks need room for `depth + len(signal)` values and
    the outputs for half as many. The top of the stack is the latest sample, which may yet move further.
    """
    found = 0
    is_turn = np.empty(min(_BLOCK, len(signal)), np.bool_)
    turns = np.empty(len(is_turn) + 1, np.uint16)
    for begin in range(0, len(signal), _BLOCK):
        # Samples inside a slope are sifted out without a branch, which noise would make unpredictable.
        block = signal[begin : begin + _BLOCK]
        is_turn[0] = is_turn[len(block) - 1] = True
        for i in range(len(block) - 2):
            before, here, after = block[i], block[i + 1], block[i + 2]
            is_turn[i + 1] = ((here > before) & (here >= after)) | ((here < before) & (here <= after))
        kept = np.uint64(0)
        for i in range(len(block)):
            turns[kept] = i
            kept += np.uint64(is_turn[i])

        # Reading the top two reversals back from the stack at each turn would take half as long again.
        first, second = stack[max(depth - 2, 0)], stack[max(depth - 1, 0)]
        for turn in turns[:kept]:
            value = block[turn]
            if depth > 0 and value == second:
                continue
            rising = value > second
            if depth > 1 and rising == (second > first):
                depth -= 1
                first, second = stack[max(depth - 2, 0)], first
            # Stresses are compared, not their differences, so that rounding cannot decide a tie.
            while depth > 2 and (value >= first if rising else value <= first):
                outer = stack[depth - 3]
                if second < outer if rising else second > outer:
                    break
                ranges[found] = abs(first - second)
                means[found] = 0.5 * (first + second)
                starts[found] = stack_samples[depth - 2]
                ends[found] = stack_samples[depth - 1]
                found += 1
                depth -= 2
                first, second = stack[max(depth - 2, 0)], outer
            stack[depth] = value
            stack_samples[depth] = first_sample + begin + np.int64(turn)
            first, second = second, value
            depth += 1
    return depth, found


def jit(function: _Function) -> _Function:
    """`function` compiled by numba, and kept on disk where that is possible."""
    from numba import njit

    made: _Function
    try:
        made = njit(cache=True, nogil=True)(function)
    except RuntimeError:  # no folder for the cache can be written
        made = njit(nogil=True)(function)
    return made


@cache
def compiled() -> Kernel:
    """`close_cycles` as a numba function, which other numba code can call."""
    return jit(close_cycles)


def kernel_for(samples: int) -> Kernel:
    """The plain function, until this process has had enough to count to pay for importing numba."""
    global _samples_asked
    _samples_asked += samples
    return compiled() if _samples_asked > _WORTH_COMPILING else close_cycles
