"""How many cores work may be spread over."""

import os


def usable_cores() -> int:
    """Those that this process may use, which a batch system may have cut down."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
