"""The block for a 3D view. It turns and zooms in a browser, and is a still picture in print and in a PDF.

View.of("The welds, coloured by life.", LineScene(points, faces, lines, "Life", "cycles", is_life=True))
"""

import base64
import zlib
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

import numpy as np
from matplotlib.colors import to_hex

from femfatigue.drawing.line_scene import (
    AZIMUTH,
    ELEVATION,
    INFINITE_COLOUR,
    MISSING_COLOUR,
    LineScene,
    short_number,
)
from femfatigue.drawing.line_still import line_still
from femfatigue.report.document import Picture, printable

_STEPS = 2**19  # of a coordinate, over the radius of the whole model
_COLOURS = 32


@dataclass(frozen=True, eq=False)
class View(Picture):
    scene: LineScene = field(kw_only=True)

    @classmethod
    def of(cls, caption: str, scene: LineScene) -> Self:
        return cls(
            "welds",
            f"{caption} Lines behind a plate are drawn thinner.",
            partial(line_still, scene),
            scene=scene,
        )

    @property
    def colours(self) -> list[str]:
        return [to_hex(colour) for colour in self.scene.colour_map(np.linspace(0, 1, _COLOURS))]

    @property
    def ticks(self) -> list[tuple[float, str]]:
        """Each with its place on the colour bar, in per cent."""
        ticks = self.scene.ticks
        return list(zip((100 * self.scene.shares(ticks)).round(2), map(short_number, ticks), strict=True))

    @property
    def data(self) -> dict[str, Any]:
        """What templates/view.js draws. A value travels as its text and its place on the colour bar."""
        scene, (middle, radius) = self.scene, self.scene.box
        points, faces = scene.surface
        on_lines = np.vstack([np.empty((0, 3)), *(line.points for line in scene.lines)])
        places = [np.round((each - middle) / radius * _STEPS) for each in (points, on_lines)]
        return {
            "steps": _STEPS,
            "azimuth": AZIMUTH,
            "elevation": ELEVATION,
            "points": _packed(places[0]),
            "faces": _packed(faces),
            "edges": _packed(scene.edges),
            "linePoints": _packed(places[1]),
            "shares": _packed(np.round(1000 * scene.shares(scene.values))[:, None]),
            "values": [_text(value) for value in scene.values],
            "lines": [
                {"name": printable(line.name), "count": len(line.points), "worst": _text(worst)}
                for line, worst in zip(scene.lines, scene.worst, strict=True)
            ],
            "colours": [*self.colours, INFINITE_COLOUR, MISSING_COLOUR],
            "quantity": scene.quantity,
            "unit": scene.unit,
            "worstIs": "least" if scene.is_life else "greatest",
        }


def _text(value: float) -> str:
    return "not assessed" if np.isnan(value) else "infinite" if np.isinf(value) else short_number(value)


def _packed(rows: np.ndarray) -> str:
    """Whole numbers as their change from row to row, which is small and repeats in a mesh, and deflated."""
    changes = np.diff(rows.astype(np.int64), axis=0, prepend=0).astype("<i4")
    return base64.b64encode(zlib.compress(changes.tobytes())).decode()
