"""The toughness of ferritic steel from Charpy tests, as in BS 7910 (from secondary sources).

Results are in MPa·√m, from thicknesses in mm, energies in J and temperatures in °C.
"""

import math

STRONGEST_FOR_CAP = 480.0
"""The yield strength in MPa up to which `upper_limit` is given."""

WARMEST = 57.0
"""T − T27J at the end of the master curve's range: 50 °C above its reference temperature, with the margin."""


def master_curve(above_transition: float, thickness: float) -> float:
    """At T − T27J = `above_transition`, for 5 % failures. T0 = T27J − 18, with a margin of 25 °C."""
    scale = 11 + 77 * math.exp(0.019 * (above_transition + 18 - 25))
    return 20 + scale * math.pow(-math.log(0.95) * 25 / thickness, 0.25)


def lower_bound(energy: float, thickness: float) -> float:
    """From the energy at the service temperature, on the lower shelf and in the transition."""
    return 20 + (12 * math.sqrt(energy) - 20) * math.pow(25 / thickness, 0.25)


def upper_limit(energy: float) -> float:
    """The cap on both estimates, for a steel whose upper shelf is low."""
    return 0.54 * energy + 55
