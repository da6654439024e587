"""How much memory a solid needs, and whether this machine has it."""

from pathlib import Path

import psutil

from femfatigue.errors import SolveError

# Measured on cubes, whose factor is the fullest of any shape. Nested dissection fills it as n^(4/3).
_BYTES_PER_DOF, _BYTES_OF_FILL = 3000, 240
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def needed_bytes(dof_count: float) -> float:
    """The peak memory of assembly and factorisation, on the safe side."""
    return float(_BYTES_PER_DOF * dof_count + _BYTES_OF_FILL * dof_count ** (4 / 3))


def available_bytes() -> float:
    """Free memory or, in a container, what its limit leaves."""
    free = float(psutil.virtual_memory().available)
    for path in _CONTAINER_LIMITS:
        try:
            free = min(free, int(Path(path).read_text()) - psutil.Process().memory_info().rss)
        except (OSError, ValueError):
            continue
    return free


def require_memory(
    dof_count: float,
    mend: str = "Use larger elements, or model less of the part",
    needed: float | None = None,
) -> None:
    """Refuse a model that will not fit. `mend` says what to change. Its `needed` bytes may be known."""
    needed, available = needed or needed_bytes(dof_count), available_bytes()
    if needed > available:
        raise SolveError(
            f"a model of {dof_count:,.0f} unknowns needs about {needed / 1e9:.3g} GB of memory, and "
            f"{available / 1e9:.3g} GB is free. {mend}, or run it on a machine with more memory."
        )
