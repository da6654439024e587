"""What a result's folder can show: the pictures of its report, and its fields."""

import base64
import html
import io
import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from femfatigue.analyses.folder import REPORT_FILE
from femfatigue.drawing.sheet import Sheet
from femfatigue.drawing.viewer import draw_field, field_files, scalar_arrays
from femfatigue.errors import InputError
from femfatigue.io.result_json import listed_files, read_result
from femfatigue.report.document import Chapter, Picture

MISSING = (
    f"A saved result has only the pictures of its {REPORT_FILE} and the fields of its .vtu files. "
    "Run the case again for any other figure."
)
_FIGURE = re.compile(r"<figure([^>]*)>(.*?)</figure>", re.DOTALL)
_NAME = re.compile(r'data-name="([^"]*)"')
_IMAGE = re.compile(r'<img src="data:image/png;base64,([^"]*)" alt="([^"]*)"')


def saved_pages(folder: Path) -> list[Chapter]:
    result = read_result(folder)
    fields = [
        Picture(
            f"{path.stem}.{array}", f"The field {array} of {path.name}.", partial(draw_field, path, array)
        )
        for path in field_files(folder, result)
        if path.is_file()
        for array in scalar_arrays(path)
    ]
    has_report = REPORT_FILE in listed_files(result) and (folder / REPORT_FILE).is_file()
    pictures = list(_report_pictures(folder / REPORT_FILE)) if has_report else []
    return [Chapter("", pictures), Chapter("", fields, "field")]


def _report_pictures(report: Path) -> Iterator[Picture]:
    """Reports before release 0.3.0 have no names, so their pictures go by their numbers."""
    figures = _FIGURE.findall(report.read_text(encoding="utf-8", errors="replace"))
    for place, (attributes, content) in enumerate(figures, start=1):
        if image := _IMAGE.search(content):
            name = html.unescape(found[1]) if (found := _NAME.search(attributes)) else f"figure_{place}"
            draw = partial(_draw_image, report, image[1])
            yield Picture(name, html.unescape(image[2]), draw, main=" data-main" in _NAME.sub("", attributes))


def _draw_image(report: Path, encoded: str, sheet: Sheet) -> None:
    if sheet.plotter is not None:
        raise InputError(
            "this figure was saved as an image, which a plotter cannot show. Ask for one whose name starts "
            "with 'field.', or run the case again."
        )
    try:
        pixels = np.asarray(Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB"))
    except (OSError, ValueError, SyntaxError):
        raise InputError(f"{report}: is damaged. Run the case again.") from None
    sheet.image(pixels)
