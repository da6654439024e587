"""Pictures for the manual, with few colours so that the repository stays small."""

from io import BytesIO
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[2]


def keep_image(file, name, colours):
    image = Image.open(file).convert("RGB").quantize(colours)
    image.save(ROOT / "docs" / "images" / f"{name}.png", optimize=True)


def save(figure, name, dpi=80, colours=48):
    full = BytesIO()
    figure.savefig(full, dpi=dpi, bbox_inches="tight")
    keep_image(full, name, colours)
