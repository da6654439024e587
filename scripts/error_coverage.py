"""How often the error estimate covers the true error, over seeded random joints of every plane type.

Usage: error_coverage.py [COUNT [FOLDER]]. The truth is a solve three levels finer than the default mesh, and
at least two finer than the one that met the tolerance. FOLDER keeps those solves for the next run; empty it
after a change to a joint's shape or to a method.
Exits with 1 if under 99 % of the factors are covered, or if one misses the tolerance without a warning.
"""

import hashlib
import json
import math
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from femfatigue import InputError, Material, NotchSettings, notch_factors
from femfatigue.joints.registry import JOINTS
from femfatigue.notch.factors import factors_from_level
from femfatigue.notch.methods import PLANE_METHODS
from femfatigue.notch.results import LEAST_FACTOR_FOR_ERRORS

TYPES = ("cruciform", "t_joint", "one_sided_attachment", "butt", "lap", "cover_plate")


class Comparison(NamedTuple):
    seed: int
    what: str
    estimated: float
    true: float
    is_silent_miss: bool


def random_dimensions(kind, draw):
    thickness = 5 * 30 ** draw.random()

    def times(least, most):
        return thickness * least * (most / least) ** draw.random()

    def sometimes(value, share, otherwise=0):
        return value if draw.random() < share else otherwise

    shared = {
        "thickness": thickness,
        "toe_radius": sometimes(draw.uniform(0.05, 2), 1 / 3),
        "undercut": sometimes(draw.uniform(0.05, 0.5), 0.15),
    }
    penetration = {"penetration": draw.choice([0, 0, 1, draw.random()])}
    fillet = {"leg": max(3, thickness * draw.uniform(0.1, 1.2)), "flank_angle": draw.uniform(20, 70)}
    attached = fillet | penetration | {"attachment_thickness": times(0.1, 10)}
    misaligned = {"misalignment": sometimes({"axial": times(0.02, 0.2)}, 0.15, None)}
    width, heads = times(0.6, 2.5), bool(draw.integers(2))
    own = {
        "cruciform": attached | {"load_carrying": heads} | (misaligned if heads else {}),
        "t_joint": fillet | penetration | {"base_thickness": times(0.5, 3), "span": times(8, 40)},
        "one_sided_attachment": attached,
        "butt": misaligned
        | {"cap_width": width, "reinforcement": width * draw.uniform(0.04, 0.3), "single_sided": heads}
        | {"penetration": sometimes(draw.uniform(0.4, 0.95), 0.4, 1)},
        "lap": fillet | {"overlap": times(2, 10), "strap_thickness": times(0.5, 1.5) if heads else None},
        "cover_plate": fillet
        | {"cover_thickness": times(0.4, 2), "length": times(3, 20), "both_sides": heads}
        | {"free_to_bend": not heads and bool(draw.integers(2))},
    }
    return shared | own[kind]


def random_case(seed):
    """The types take turns. Every third round has all the plane methods, and the others the default four."""
    draw, kind = np.random.default_rng(seed), TYPES[seed % len(TYPES)]
    settings = NotchSettings(methods=PLANE_METHODS) if seed // len(TYPES) % 3 == 2 else NotchSettings()
    while True:
        try:
            return JOINTS[kind](**random_dimensions(kind, draw)), settings
        except InputError:  # such as a weld that is higher than its cover plate
            continue


def by_name(found):
    return {f"{site} {method}": local for site, each in found.sites.items() for method, local in each.items()}


def true_factors(joint, settings, folder, level=3):
    """{site and method: [membrane, bending]}"""
    key = hashlib.sha256(
        f"{joint.model_dump_json(exclude_defaults=True)}{settings.methods}".encode()
    ).hexdigest()[:16]
    file = folder and Path(folder, f"{key}.json")
    if file and file.exists():
        return json.loads(file.read_text())
    fine = NotchSettings(methods=settings.methods, tolerance=0.2)
    found = by_name(factors_from_level(joint, fine, Material(), level))
    factors = {name: [local.factor.membrane, local.factor.bending] for name, local in found.items()}
    if file:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(factors))
    return factors


def compare(seed, folder=None):
    joint, settings = random_case(seed)
    found = notch_factors(joint, settings)
    truth = true_factors(joint, settings, folder, max(3, *(model.level + 2 for model in found.models)))
    return comparisons(seed, joint, settings, found, truth)


def comparisons(seed, joint, settings, found, truth):
    """One for each site and method. The true error is that of the worse of the two loads."""
    has_warned = any(note.code == "not-converged" for note in found.notes)
    for name, local in by_name(found).items():
        # A factor that the fine solve refuses to give counts as a miss.
        pairs = zip(
            (local.factor.membrane, local.factor.bending), truth.get(name, [math.inf] * 2), strict=True
        )
        true = max(abs(ours - fine) / max(min(fine, 1e9), LEAST_FACTOR_FOR_ERRORS) for ours, fine in pairs)
        is_flagged = has_warned and local.error > settings.tolerance
        yield Comparison(
            seed, f"{joint.type} {name}", local.error, true, true > settings.tolerance and not is_flagged
        )


def main(count=120, folder=None):
    return summarise([row for seed in range(int(count)) for row in compare(seed, folder)], 0.99)


def summarise(rows, least_covered):
    count = len({row.seed for row in rows})
    missed = [row for row in rows if row.true > row.estimated]
    for row in missed:
        print(f"Seed {row.seed}, {row.what}: estimated {row.estimated:.2%}, true {row.true:.2%}.")
    covered, silent = 1 - len(missed) / len(rows), sum(row.is_silent_miss for row in rows)
    true = [row.true for row in rows]
    print(f"{count} joints; {len(rows)} estimates, the largest {max(row.estimated for row in rows):.2%}.")
    print(f"Covered: {covered:.2%} of estimates. Over the tolerance without a warning: {silent}.")
    print(f"True error: median {np.median(true):.3%}, largest {max(true):.2%}.")
    return int(covered < least_covered or silent > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
