"""The line of BS 7910's Option 1 diagram, and the interaction of residual stress with plasticity.

The equations are those of the 2013 edition, from secondary sources. Stresses are in MPa.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.arrays import Floats

Yielding: TypeAlias = Literal["unknown", "continuous", "plateau"]

STRONGEST_WITH_PLATEAU = 946.0
"""The yield strength up to which the plateau's length can be estimated."""

LARGEST_CHI = 5.2
_NO_INTERACTION_FROM = 1.05


@dataclass(frozen=True, kw_only=True)
class AssessmentLine:
    """Kr = f(Lr). Without a `tensile_strength` it ends at Lr = 1.

    Where the `yielding` is unknown, it is the lower of the continuous line and that for a yield plateau.
    """

    yield_strength: float
    tensile_strength: float | None = None
    youngs_modulus: float = 210_000.0
    yielding: Yielding = "unknown"

    @property
    def lr_max(self) -> float:
        """(fy + fu) / (2·fy)."""
        return (1 + (self.tensile_strength or self.yield_strength) / self.yield_strength) / 2

    @property
    def mu(self) -> float:
        return min(0.001 * self.youngs_modulus / self.yield_strength, 0.6)

    @property
    def hardening(self) -> float:
        """N = 0.3·(1 − fy/fu)."""
        return 0.3 * (1 - self.yield_strength / (self.tensile_strength or self.yield_strength))

    @property
    def plateau_strain(self) -> float:
        """λ: the strain at the end of the yield plateau, over the yield strain."""
        return 1 + 0.0375 * (1 - self.yield_strength / 1000) * self.youngs_modulus / self.yield_strength

    @property
    def at_yield(self) -> float:
        """f(1), past the step that a plateau makes."""
        before_step = float(self._below_yield(np.array(1.0)))
        if self.yielding == "continuous" or self.yield_strength >= STRONGEST_WITH_PLATEAU:
            return before_step
        return min(before_step, float((self.plateau_strain + 0.5 / self.plateau_strain) ** -0.5))

    def __call__(self, lr: Floats) -> Floats:
        return np.where(lr < 1, self._below_yield(lr), self._past_yield(lr)) * (lr < self.lr_max)

    def ratio(self, lr: Floats, kr: Floats) -> Floats:
        """Under 1 inside the line. Unlike Kr / f it has no steps, so that a search can land on it."""
        past_step = np.minimum(lr, kr / self._past_yield(lr))
        ratio: Floats = np.maximum(np.maximum(kr / self._below_yield(lr), past_step), lr / self.lr_max)
        return ratio

    def _below_yield(self, lr: Floats) -> Floats:
        square = np.minimum(lr, 1) ** 2
        softening = 1.0 if self.yielding == "plateau" else 0.3 + 0.7 * np.exp(-self.mu * square**3)
        limit: Floats = softening / np.sqrt(1 + square / 2)
        return limit

    def _past_yield(self, lr: Floats) -> Floats:
        power = (self.hardening - 1) / (2 * self.hardening) if self.hardening else 0.0
        limit: Floats = self.at_yield * np.minimum(np.maximum(lr, 1), self.lr_max) ** power
        return limit


def rho_factor(chi: Floats, lr: Floats) -> Floats:
    """ρ in Kr = (Kp + Ks)/Kmat + ρ, with χ = Ks·Lr/Kp (Ainsworth's simplified form)."""
    x = np.minimum(chi, LARGEST_CHI)
    at_low_load = np.where(chi < LARGEST_CHI, 0.1 * x**0.714 - 0.007 * x**2 + 0.00003 * x**5, 0.25)
    rho: Floats = at_low_load * np.clip(4 * (_NO_INTERACTION_FROM - lr), 0, 1)
    return rho


def v_factor(chi: Floats, lr: Floats) -> Floats:
    """V in Kr = (Kp + V·Ks)/Kmat (Ainsworth, Smith and Wiesner's simplified form)."""
    rising = 1 + 0.2 * lr + 0.02 * chi * (1 + 2 * lr)
    return np.where(lr < _NO_INTERACTION_FROM, np.minimum(rising, 3.1 - 2 * lr), 1.0)


def relaxed_share(lr: Floats, lr_max: float) -> Floats:
    """The part of the yield strength that stays as residual stress under the primary load."""
    return np.clip(1.4 - lr / lr_max, 0.4, 1)
