"""What a method sampled, as the stress across the weld, the shear along it and the stress along it."""

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.notch.along import WeldReading
from femfatigue.notch.readings import PathReading, Reading, weld_axes
from femfatigue.notch.structural import PlateReading


def weld_components(reading: Reading) -> Floats | None:
    """(points, loads, 3) in MPa, for a reading of the plate or of a free rim; None for any other."""
    if isinstance(reading, WeldReading):
        parts = [part for each in reading.readings if (part := weld_components(each)) is not None]
        return np.concatenate(parts) if parts else None
    if isinstance(reading, PlateReading):
        return None if reading.components is None else reading.components[None]
    if not isinstance(reading, PathReading) or len(reading.weights) > 1:
        return None
    # The selector holds the squares of the rim's direction. Without one, the rim runs along y.
    xx, yy, _, xy, _, _ = reading.selector[reading.usable, 0].T
    tangents = np.column_stack([np.copysign(np.sqrt(xx), xy), np.sqrt(np.where(xx + yy, yy, 1))])
    return np.asarray(np.einsum("lpc,pkc->plk", reading.stress[:, reading.usable, 0], weld_axes(tangents)))
