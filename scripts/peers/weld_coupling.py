"""Where do a shell's line forces give the notch stress of a solid? Random joints, straight and revolved.

    python scripts/peers/weld_coupling.py [joints] [seed]

The shell has no weld, so it is less stiff at the junction than the solid. Each load case compares the
greatest notch stress of the section, which is the one that decides.
"""

import sys

import numpy as np
from revolved_joints import Revolved, shell_forces, solid_stresses
from stored import compare_miss

from femfatigue.weld_lines.notch import notch_stresses
from femfatigue.weld_lines.notch_validity import MOST_CHANGE, MOST_CURVATURE, coupling
from femfatigue.weld_lines.section import Arm, WeldSection

STRAIGHT = 1e8
RIGID = 0.05  # MPa; a support that shifts by 1 mm and gives less only moves the joint
LEAST_SHARE = 0.4  # of the greatest stress in the plates; under it, the weld is as good as unloaded


def random_joint(rng):
    base = float(rng.choice([6, 8, 10, 15, 20, 30]))
    web = max(5.0, round(base * rng.uniform(0.5, 1.3)))
    leg, fused, turn = (
        round(min(base, web) * rng.uniform(0.5, 1.1)),
        rng.choice([0.0, 1.0]),
        90 * rng.integers(4),
    )
    arms = {
        "T": [(0, base), (90, web, leg, leg, fused), (180, base)],
        "one fillet": [(0, base), (90, web, leg, 0, fused), (180, base)],
        "cruciform": [(0, base), (90, web, leg, leg, fused), (180, base), (270, web, leg, leg, fused)],
        "corner": [(0, base), (90, web, 0, leg, fused)],
        "butt": [(0, base), (180, web)],
    }[rng.choice(["T", "T", "T", "one fillet", "cruciform", "cruciform", "corner", "butt"])]
    section = WeldSection(tuple(Arm(float((angle + turn) % 360), *rest) for angle, *rest in arms))
    radius = STRAIGHT if rng.random() < 0.4 else max(base, web) * 10 ** rng.uniform(1, 3.3)
    lengths = [max(base, web) * 10 ** rng.uniform(0.75, 2) for _ in arms]
    lengths = [
        min(x, 0.7 * radius) if a.angle == 180 else x for x, a in zip(lengths, section.arms, strict=True)
    ]
    ends = rng.choice(["free", "pinned", "clamped"], len(arms)).tolist()
    ends[rng.integers(len(arms))] = "clamped"
    return Revolved(section, radius, tuple(lengths), tuple(ends))


def compared(joint):
    """For each load that stresses the weld: coupled over solid, and the two measures of `coupling`."""
    forces, greatest = shell_forces(joint)
    solid = np.max([np.abs(each).max(axis=1) for each in solid_stresses(joint)], axis=0)
    stresses = notch_stresses(joint.section, forces)
    coupled = np.max([np.abs(each.components(0)[..., 0]).max(axis=0) for each in stresses], axis=0)
    for load, (_, kind) in enumerate(joint.loads):
        is_rigid = kind == "shift" and greatest[load] < RIGID
        if not is_rigid and max(solid[load], coupled[load]) > LEAST_SHARE * greatest[load]:
            alone = np.eye(len(solid))[[load]]
            found = coupling(joint.section, forces, radius=joint.radius, load_combinations=alone)
            yield coupled[load] / solid[load], found.change[0], found.curvature[0]


def main(count=300, seed=2):
    rng, rows = np.random.default_rng(seed), []
    for _ in range(count):
        rows += compared(random_joint(rng))
    ratio, change, curvature = np.array(rows).T
    is_flat = curvature <= MOST_CURVATURE
    groups = {
        "change up to 0.05": is_flat & (change <= 0.05),
        f"change 0.05 to {MOST_CHANGE}": is_flat & (change > 0.05) & (change <= MOST_CHANGE),
        "steeper": is_flat & (change > MOST_CHANGE),
        "more curved": ~is_flat,
    }
    print("Error of the coupled stress in %: least, 5th percentile, median, 95th percentile, greatest")
    for name, chosen in groups.items():
        errors = 100 * (np.percentile(ratio[chosen], [0, 5, 50, 95, 100]) - 1)
        print(f"{name:22}{chosen.sum():5} cases", *(f"{error:+7.1f}" for error in errors))
    inside = ratio[is_flat & (change <= MOST_CHANGE)] - 1
    return compare_miss("shell_coupling", {"lowest": inside.min(), "highest": inside.max()})


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
