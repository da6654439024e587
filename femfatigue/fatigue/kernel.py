"""The inner loop of rainflow counting, written once: Python runs it on short signals, numba on long ones.

It is the four-point form of ASTM E1049 (Amzallag et al., Int. J. Fatigue 16, 1994): of four successive
reversals, the inner two are a cycle when they lie within the outer two.
"""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np

from femfatigue.arrays import Floats, Ints

Kernel: TypeAlias = Callable[[Floats, int, Floats, Ints, int, Floats, Floats, Ints, Ints], tuple[int, int]]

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
    turns = np.empty(min(_BLOCK, len(signal)) + 1, np.int64)
    for begin in range(0, len(signal), _BLOCK):
        # Samples inside a slope are sifted out without a branch, which noise would make unpredictable.
        block = signal[begin : begin + _BLOCK]
        turns[0] = 0
        kept = 1
        for i in range(1, len(block) - 1):
            turns[kept] = i
            before, here, after = block[i - 1], block[i], block[i + 1]
            kept += int(((here > before) & (here >= after)) | ((here < before) & (here <= after)))
        turns[kept] = len(block) - 1

        for turn in turns[: kept + 1]:
            value = block[turn]
            if depth > 0 and value == stack[depth - 1]:
                continue
            if depth > 1 and (value > stack[depth - 1]) == (stack[depth - 1] > stack[depth - 2]):
                depth -= 1
            # Stresses are compared, not their differences, so that rounding cannot decide a tie.
            while depth > 2:
                outer, first, second = stack[depth - 3], stack[depth - 2], stack[depth - 1]
                if (min(first, second) < min(outer, value)) | (max(first, second) > max(outer, value)):
                    break
                ranges[found] = abs(first - second)
                means[found] = 0.5 * (first + second)
                starts[found] = stack_samples[depth - 2]
                ends[found] = stack_samples[depth - 1]
                found += 1
                depth -= 2
            stack[depth] = value
            stack_samples[depth] = first_sample + begin + turn
            depth += 1
    return depth, found


@cache
def compiled() -> Kernel:
    """`close_cycles` as a numba function, which other numba code can call."""
    from numba import njit

    kernel: Kernel
    try:
        kernel = njit(cache=True, nogil=True)(close_cycles)
    except RuntimeError:  # no folder for the cache can be written
        kernel = njit(nogil=True)(close_cycles)
    return kernel


def kernel_for(samples: int) -> Kernel:
    """The plain function, until this process has had enough to count to pay for importing numba."""
    global _samples_asked
    _samples_asked += samples
    return compiled() if _samples_asked > _WORTH_COMPILING else close_cycles
