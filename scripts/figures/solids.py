"""Draw the pictures of docs/solids.md into docs/images/."""

from saving import ROOT, save

from femfatigue import run_case

if __name__ == "__main__":
    for name in ("cruciform_3d", "longitudinal_attachment"):
        result = run_case(ROOT / "models" / f"{name}.toml")
        save(result.plot("sketch"), f"joint_{name}")
    save(result.plot("toe.along"), "along_weld")
