"""Every joint meshes and solves for seeded random dimensions. FEMFATIGUE_RANDOM_JOINTS sets how many."""

import os
import zlib

import numpy as np
import pytest

from femfatigue.errors import InputError
from femfatigue.joints.registry import JOINTS
from femfatigue.notch.factors import notch_factors
from femfatigue.notch.methods import PLANE_METHODS
from femfatigue.notch.settings import NotchSettings

COUNT = int(os.environ.get("FEMFATIGUE_RANDOM_JOINTS", "3"))
KINDS = ("cruciform", "t_joint", "one_sided_attachment", "butt", "lap", "cover_plate")


def random_table(kind, rng):
    """Half of the tables have round numbers, which make features touch exactly."""
    digits = rng.choice([0, 3])

    def size(low, high):
        value = float(np.exp(rng.uniform(np.log(low), np.log(high))))
        return round(value, digits) or round(value, 2)

    def sometimes(value, otherwise=0):
        return value if rng.random() < 0.4 else otherwise

    t = size(1, 120)
    table = {"thickness": t, "toe_radius": sometimes(size(0.05, 4)), "undercut": sometimes(size(0.02, 1))}
    penetration = float(rng.choice([0, 1, round(rng.random(), digits + 1)]))
    fillet = {"leg": size(0.1 * t, 1.5 * t), "flank_angle": sometimes(size(15, 75), 45)}
    other, length = size(0.2 * t, 5 * t), size(2 * t, 40 * t)
    misalignment = {"axial": sometimes(size(0.02 * t, 0.3 * t)), "angular": size(0.2, 4), "length": 30 * t}
    return table | {
        "cruciform": fillet
        | {"attachment_thickness": other, "penetration": penetration, "load_carrying": rng.random() < 0.6}
        | {"misalignment": sometimes(misalignment, None)},
        "t_joint": fillet | {"base_thickness": other, "span": length, "penetration": penetration},
        "one_sided_attachment": fillet | {"attachment_thickness": other, "penetration": penetration},
        "butt": {"cap_width": size(0.4 * t, 3 * t), "reinforcement": size(0.02 * t, 0.4 * t)}
        | {"single_sided": rng.random() < 0.4, "back_reinforcement": sometimes(size(0.02 * t, 0.2 * t), None)}
        | {"penetration": penetration, "misalignment": sometimes(misalignment, None)},
        "lap": fillet | {"overlap": length, "strap_thickness": sometimes(other, None)},
        "cover_plate": fillet
        | {"cover_thickness": other, "length": length, "both_sides": rng.random() < 0.4}
        | {"free_to_bend": True},
    }[kind]  # fmt: skip


def random_joint(kind, seed):
    rng = np.random.default_rng([zlib.crc32(kind.encode()), seed])
    while True:
        try:
            return JOINTS[kind](**random_table(kind, rng))
        except InputError:
            continue


@pytest.mark.parametrize("seed", range(COUNT))
@pytest.mark.parametrize("kind", KINDS)
def test_a_valid_joint_meshes_and_its_stresses_balance_the_load(kind, seed):
    joint = random_joint(kind, seed)
    found = notch_factors(joint, NotchSettings(methods=PLANE_METHODS, tolerance=0.02))
    toe = found.sites["toe"]
    is_in_range = not any("throat" in text for text in found.warnings)
    errors = [each.error for methods in found.sites.values() for each in methods.values()]
    assert max(errors) <= 0.02 or (not is_in_range and any("finest mesh" in text for text in found.warnings))
    assert toe["structural"].factor.bending == pytest.approx(1, abs=0.005)
    if not joint.misalignment:
        is_eccentric = kind == "lap" and joint.strap_thickness is None
        assert toe["structural"].factor.membrane == pytest.approx(4 if is_eccentric else 1, rel=0.005)
