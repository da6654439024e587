"""How often the error estimate covers the true error, over seeded random cruciform joints.

The truth is a solve three levels finer than the one that met the tolerance. Usage: error_coverage.py [COUNT]
"""

import sys

import numpy as np
from peers.stored import compare_miss

from femfatigue import Cruciform, Material, NotchSettings, notch_factors
from femfatigue.notch.factors import factors_from_level

SMALLEST_FACTOR = 0.25  # smaller factors have their error stated against this


def random_joint(seed):
    draw = np.random.default_rng(seed)
    thickness = 5 * 30 ** draw.random()
    return Cruciform(
        thickness=thickness,
        attachment_thickness=thickness * 10 ** draw.uniform(-1, 1),
        leg=max(3, thickness * draw.uniform(0.1, 1.2)),
        flank_angle=draw.uniform(20, 70),
        load_carrying=bool(draw.integers(2)),
        penetration=draw.choice([0, 0, 1, draw.random()]),
        toe_radius=draw.choice([0, 0, draw.uniform(0.05, 2)]),
    )


def errors(joint):
    """(estimated, true) for every site and method, the true one being the worse of the two loads."""
    found = notch_factors(joint)
    level = max(model.level for model in found.models) + 3
    fine = factors_from_level(joint, NotchSettings(), Material(), level)
    for site, methods in found.sites.items():
        for method, local in methods.items():
            ours, true = (
                np.array(list(vars(each.factor).values())) for each in (local, fine.sites[site][method])
            )
            yield local.error, (np.abs(ours - true) / np.maximum(true, SMALLEST_FACTOR)).max()


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    by_joint = [np.array(list(errors(random_joint(seed)))) for seed in range(count)]
    estimated, true = np.concatenate(by_joint).T
    whole = np.mean([(each[:, 1] <= each[:, 0]).all() for each in by_joint])
    print(f"{count} joints meshed; {len(true)} estimates, the largest {estimated.max():.2%}.")
    print(f"Covered: {np.mean(true <= estimated):.1%} of estimates, and all those of {whole:.1%} of joints.")
    print(f"True error: median {np.median(true):.3%}, largest {true.max():.2%}.")
    sys.exit(compare_miss("error_estimate", {"largest true error": true.max()}))
