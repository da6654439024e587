"""The README's picture: a load-carrying joint, its toe as built and its root rounded."""

from io import BytesIO
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from femfatigue import run_case

ROOT = Path(__file__).parents[2]

if __name__ == "__main__":
    result = run_case(ROOT / "models" / "cruciform_load_carrying.toml")
    figure = Figure(figsize=(14, 3.7), layout="constrained")
    panels = figure.subplots(1, 3, width_ratios=(2.5, 1, 1))
    for name, axes in zip(("contours", "toe.close_up", "root.rounded"), panels, strict=True):
        result.plot(name, ax=axes)
    full = BytesIO()
    figure.savefig(full, dpi=120, bbox_inches="tight")
    Image.open(full).convert("RGB").quantize(200).save(
        ROOT / "docs" / "images" / "overview.png", optimize=True
    )
