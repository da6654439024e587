"""Draw the dimensioned pictures of docs/joints.md into docs/images/."""

import tomllib

from saving import ROOT, save

from femfatigue import plot, run_case
from femfatigue.joints.registry import JOINTS

# Each picture's shipped case, and the keys that it changes.
PICTURES = {
    "cruciform": ("cruciform", {"penetration": 0}),
    "cruciform_load_carrying": ("cruciform_load_carrying", {}),
    "t_joint": ("t_joint", {}),
    "one_sided_attachment": ("one_sided_attachment", {}),
    "butt": ("butt", {"misalignment": None, "penetration": 0.7}),
    "lap": ("lap", {}),
    "double_lap": ("lap", {"strap_thickness": 8, "overlap": 30, "leg": 6}),
    "cover_plate": ("cover_plate", {"length": 80, "both_sides": False, "free_to_bend": True}),
    "misalignment": ("cruciform_load_carrying", {"misalignment": {"axial": 3, "angular": 6, "length": 200}}),
}


def joint(case, changes):
    table = tomllib.loads((ROOT / "models" / f"{case}.toml").read_text(encoding="utf-8"))["joint"] | changes
    return JOINTS[table["type"]].from_table(table, ROOT / "models")


if __name__ == "__main__":
    for name, source in PICTURES.items():
        save(plot.draw(joint(*source)), f"joint_{name}")
    save(run_case(ROOT / "models" / "measured_bead.toml").plot("bead"), "measured_bead")
