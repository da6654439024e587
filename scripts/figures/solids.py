"""Draw the pictures of docs/solids.md into docs/images/."""

from pathlib import Path

from joints import save

from femfatigue import run_case

MODELS = Path(__file__).parents[2] / "models"

if __name__ == "__main__":
    for name in ("cruciform_3d", "longitudinal_attachment"):
        result = run_case(MODELS / f"{name}.toml")
        save(result.plot("sketch"), f"joint_{name}")
    save(result.plot("toe.along"), "along_weld")
