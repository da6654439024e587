"""A report as one self-contained HTML file."""

import base64
import io
from collections.abc import Sequence
from datetime import date
from typing import Any

import jinja2
import matplotlib
import numpy as np
from matplotlib.image import imsave

from femfatigue.plot.charts import STYLE
from femfatigue.plot.scenes import CannotRender
from femfatigue.report.document import Chapter, Picture, Summary
from femfatigue.version import __version__

_DOTS_PER_INCH = 150


def picture_png(picture: Picture) -> bytes:
    """Draw a picture in the common style. A scene raises `CannotRender` on a machine without OpenGL."""
    file = io.BytesIO()
    style: Any = STYLE
    with matplotlib.rc_context(style):
        drawn = picture.draw()
        if isinstance(drawn, np.ndarray):
            imsave(file, np.ascontiguousarray(drawn), format="png")
        else:
            drawn.savefig(file, format="png", dpi=_DOTS_PER_INCH)
    return file.getvalue()


def _embedded(picture: Picture) -> dict[str, str]:
    try:
        return {"uri": "data:image/png;base64," + base64.b64encode(picture_png(picture)).decode()}
    except CannotRender as reason:
        return {"missing": str(reason)}


def render_html(
    summary: Summary, sections: Sequence[Chapter], *, passed: bool | None = None, warnings: Sequence[str] = ()
) -> str:
    """The verdict and its warnings first, then the numbered sections."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("femfatigue.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("report.html").render(
        summary=summary,
        sections=sections,
        passed=passed,
        warnings=warnings,
        version=__version__,
        today=date.today().isoformat(),
        kind=lambda block: type(block).__name__,
        embedded=_embedded,
    )
