"""The README's picture: a load-carrying joint, its toe as built and its root rounded."""

from pathlib import Path

from PIL import Image

from femfatigue import run_case
from femfatigue.analyses.weld.plot_notches import close_up, joint_contours

ROOT = Path(__file__).parents[2]

if __name__ == "__main__":
    result = run_case(ROOT / "models" / "cruciform_load_carrying.toml")
    toe, root = result.sites["toe"], result.sites["root"]
    scenes = (
        joint_contours(result),
        close_up(result, {name: toe[name] for name in ("point", "line", "area")}),
        close_up(result, {"rounding": root["rounding"]}),
    )
    parts = [Image.fromarray(scene) for scene in scenes]
    parts = [part.resize((round(part.width * 480 / part.height), 480), Image.LANCZOS) for part in parts]
    picture, left = Image.new("RGB", (sum(part.width + 16 for part in parts) - 16, 480), "white"), 0
    for part in parts:
        picture.paste(part, (left, 0))
        left += part.width + 16
    picture.quantize(128).save(ROOT / "docs" / "images" / "overview.png", optimize=True)
