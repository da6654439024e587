"""Figures and scenes as PNG images."""

import io
import threading
from collections.abc import Callable
from typing import Any

import matplotlib
import numpy as np
from matplotlib.image import imsave

from femfatigue.plot.charts import STYLE

_DOTS_PER_INCH = 150
# matplotlib's settings and VTK's state belong to the whole process.
_DRAWING = threading.RLock()


def to_png(draw: Callable[[], Any]) -> bytes:
    """Draw in the common style. A scene raises `CannotRender` on a machine without OpenGL."""
    file = io.BytesIO()
    style: Any = STYLE
    with _DRAWING, matplotlib.rc_context(style):
        drawn = draw()
        if isinstance(drawn, np.ndarray):
            imsave(file, np.ascontiguousarray(drawn), format="png")
        else:
            drawn.savefig(file, format="png", dpi=_DOTS_PER_INCH)
    return file.getvalue()
