"""The singular stress field at a sharp notch (Williams 1952)."""

import math
from functools import cache


@cache
def opening_eigenvalue(opening: float) -> float:
    """λ1 for a gap of `opening` radians: stress grows as r^(λ1 − 1). The least root of sin λq + λ sin q = 0,
    with q the angle of the material."""
    material = math.tau - opening
    low, high = 0.5, 1.0
    for _ in range(50):
        middle = (low + high) / 2
        if math.sin(middle * material) + middle * math.sin(material) > 0:
            low = middle
        else:
            high = middle
    return low
