"""How a solver finds, and says, that a model lacks a support."""

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import SolveError

_MOST_UNBALANCE = 1e-4


def not_supported() -> SolveError:
    return SolveError(
        "the model can move without straining. Check its supports, and that it is in one piece."
    )


def require_balance(residual: Floats, forces: Floats) -> None:
    """Rounding can carry a factorisation past a missing support; the forces then do not balance."""
    if not np.linalg.norm(residual) <= _MOST_UNBALANCE * np.linalg.norm(forces):
        raise not_supported()
