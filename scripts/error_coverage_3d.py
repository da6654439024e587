"""How often the error estimate of a solid joint covers its true error, over seeded random joints.

Usage: error_coverage_3d.py [COUNT [FOLDER]]. Allow two minutes a joint, and 8 GB. The truth is two orders
above the default, and at least one above the order that met the tolerance. For a slice with held edges it is
a fine plane model, which shares no mesh with the solid. FOLDER keeps the comparisons. Exits with 1 if under
95 % of the factors are covered, or if one misses the tolerance without a warning.
"""

import json
import sys
from pathlib import Path

import numpy as np
from error_coverage import Comparison, by_name, comparisons, summarise

from femfatigue import (
    Cruciform,
    Cruciform3D,
    InputError,
    LongitudinalAttachment,
    Material,
    NotchSettings,
    notch_factors,
)
from femfatigue.notch.solid_factors import read_model
from femfatigue.notch.solid_models import SolidModel, plan_solids

KINDS = ("slice", "cruciform", "attachment", "bead", "attachment")
SETTINGS = NotchSettings(methods=("point", "line", "area", "rounding", "hot_spot"))


def random_joint(seed):
    draw, kind = np.random.default_rng(seed), KINDS[seed % len(KINDS)]
    while True:
        thickness = 6 * 8 ** draw.random()
        leg, flank = max(3, thickness * draw.uniform(0.3, 1)), draw.uniform(30, 60)
        sizes = {"thickness": thickness, "attachment_thickness": thickness * 0.5 * 4 ** draw.random()}
        sizes |= {
            "width": thickness * 3 * 5 ** draw.random(),
            "penetration": draw.choice([0, 1, 1, draw.random()]),
        }
        even = {"leg": leg, "flank_angle": flank, "toe_radius": draw.choice([0, 0, draw.uniform(0.1, 2)])}
        heads = bool(draw.integers(2))
        try:
            if kind == "attachment":
                length = thickness * 3 * 8 ** draw.random()
                return LongitudinalAttachment(**sizes, **even, attachment_length=length, both_sides=heads)
            if kind == "bead":
                places = sizes["width"] * np.array([0, draw.uniform(0.3, 0.7), 1])
                bead = [(z, leg * draw.uniform(0.8, 1.25), flank + draw.uniform(-8, 8)) for z in places]
                return Cruciform3D(**sizes | {"penetration": 1}, bead=bead)
            return Cruciform3D(
                **sizes, **even, load_carrying=heads, edges="held" if kind == "slice" else "free"
            )
        except InputError:  # such as a plate that is too narrow for its weld
            continue


def true_stresses(joint, models):
    """By site and method."""
    if getattr(joint, "edges", None) == "held":
        plane = Cruciform(**joint.model_dump(include=set(Cruciform.model_fields) - {"type", "bead"}))
        return by_name(notch_factors(plane, NotchSettings(methods=SETTINGS.methods, tolerance=5e-4)))
    truth = {}
    for plan, model in zip(plan_solids(joint, SETTINGS)[0], models, strict=True):
        solid = SolidModel.meshed(joint, plan, SETTINGS, 0)
        fine = solid.at_order(max(2, model.level + 1)).solve(Material())
        truth |= {
            " ".join(key): local for key, local in read_model(solid, SETTINGS, fine, fine, 2).stresses.items()
        }
    return truth


def compare(seed, folder):
    file = folder and Path(folder, f"solid_{seed}.json")
    if file and file.exists():
        return [Comparison(*row) for row in json.loads(file.read_text())]
    joint = random_joint(seed)
    found = notch_factors(joint, SETTINGS)
    truth = {
        name: [*vars(local.factor).values()] for name, local in true_stresses(joint, found.models).items()
    }
    rows = list(comparisons(seed, joint, SETTINGS, found, truth))
    print(
        f"Seed {seed}: {joint.description()}; refinements {[model.level for model in found.models]}.",
        flush=True,
    )
    if file:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(rows, default=bool))
    return rows


def main(count=14, folder=None):
    return summarise([row for seed in range(int(count)) for row in compare(seed, folder)], 0.95)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
