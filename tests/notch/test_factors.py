import runpy
from pathlib import Path

import numpy as np
import pytest

from femfatigue import Cruciform, InputError, Material, NotchSettings, notch_factors
from femfatigue.notch.factors import factors_from_level

STUDY = runpy.run_path(str(Path(__file__).parents[2] / "scripts" / "error_coverage.py"))
BASIC = {"thickness": 13, "attachment_thickness": 10, "leg": 8}


def membrane(found, site="toe"):
    return np.array([local.factor.membrane for local in found.sites[site].values()])


def test_error_estimates_cover_the_true_error_on_random_joints():
    rows = [row for seed in (2, 3, 4) for row in STUDY["compare"](seed)]
    assert max(row.estimated for row in rows) <= 0.005
    assert all(row.true <= row.estimated for row in rows)


def test_a_tighter_tolerance_refines_and_an_impossible_one_warns():
    joint = Cruciform(**BASIC, penetration=1)
    tight = notch_factors(joint, NotchSettings(methods=["line"], tolerance=5e-4))
    assert tight.models[0].level > 0
    assert tight.sites["toe"]["line"].error <= 5e-4
    assert not tight.warnings
    impossible = notch_factors(joint, NotchSettings(methods=["rounding"], tolerance=1e-5))
    assert "over the tolerance" in impossible.warnings[0]


def test_factors_depend_on_shape_alone():
    small = notch_factors(Cruciform(**BASIC, load_carrying=True))
    large = notch_factors(
        Cruciform(**{key: 3 * value for key, value in BASIC.items()}, load_carrying=True),
        NotchSettings(critical_distance=0.84, support_length=1.2),
        Material(youngs_modulus=70e3, poissons_ratio=0.2, plane="stress"),
    )
    for site in ("toe", "root"):
        assert membrane(large, site) == pytest.approx(membrane(small, site), rel=3e-3)


def test_a_fused_joint_is_the_same_whichever_plate_stops():
    one, other = (
        notch_factors(Cruciform(**BASIC, penetration=1, load_carrying=kind)) for kind in (True, False)
    )
    assert list(one.sites) == ["toe"]
    assert membrane(one) == pytest.approx(membrane(other))


def test_penetration_relieves_toe_and_root_steadily():
    settings = NotchSettings(methods=["line"])
    found = [
        notch_factors(Cruciform(**BASIC, load_carrying=True, penetration=p), settings)
        for p in (0, 0.4, 0.8, 0.99)
    ]
    for site in ("toe", "root"):
        assert (np.diff([membrane(each, site)[0] for each in found]) < 0).all()
    assert membrane(found[-1])[0] == pytest.approx(1.922, rel=3e-3)


def test_a_real_radius_joins_the_sharp_toe_and_adds_to_the_fictitious_one():
    sharp, tiny, real = (
        notch_factors(Cruciform(**BASIC, penetration=1, toe_radius=r)) for r in (0, 0.002, 0.5)
    )
    assert membrane(tiny) == pytest.approx(membrane(sharp), rel=4e-3)
    wider = notch_factors(Cruciform(**BASIC, penetration=1), NotchSettings(support_length=0.6))
    assert membrane(real)[3] == pytest.approx(membrane(wider)[3], rel=1e-3)


def test_a_keyhole_beside_the_loaded_plate_is_advisory_and_leaves_the_toe_alone():
    found = notch_factors(Cruciform(**BASIC))
    assert found.sites["root"]["rounding"].advisory
    assert "overstates" in found.sites["root"]["rounding"].note
    assert found.sites["toe"]["rounding"].model.shaped.sites["root"].radius == 0


def test_the_other_toe_is_assessed_where_it_can_govern():
    found = notch_factors(Cruciform(thickness=50, attachment_thickness=500, leg=10, flank_angle=10))
    assert (membrane(found, "attachment_toe") > membrane(found)).all()


@pytest.mark.parametrize(
    ("joint", "options", "message"),
    [
        ({"thickness": 4}, {}, "plates of at least 5 mm"),
        ({"thickness": 2}, {}, "over a tenth"),
        ({"leg": 0.2, "penetration": 1}, {}, "rounding method was left out at the toe"),
        ({}, {"material": Material(youngs_modulus=70e3)}, "not that of steel"),
    ],
)
def test_methods_outside_their_range_warn(joint, options, message):
    assert message in " ".join(notch_factors(Cruciform(**BASIC | joint), **options).warnings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"leg": -1}, "leg"),
        ({"thickness": 0}, "thickness"),
        ({"flank_angle": 90}, "flank_angle"),
        ({"penetration": 1.2}, "penetration"),
        ({"toe_radius": 40}, "does not fit"),
        ({"thickness": float("nan")}, "finite"),
        ({"thikness": 3}, "Did you mean 'thickness'"),
    ],
)
def test_impossible_joints_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Cruciform(**BASIC | keys)


def test_a_root_that_is_not_read_does_not_spoil_a_rounded_toe():
    """The small factor at the attachment's toe was 0.61 % out, under an estimate of 0.49 %."""
    joint = Cruciform(
        thickness=129.26, attachment_thickness=376.42, leg=129.38, flank_angle=27.18, penetration=0.024
    )
    settings = NotchSettings(methods=["rounding"], tolerance=0.2)
    found, fine = (
        factors_from_level(joint, settings, Material(), level).sites["attachment_toe"]["rounding"]
        for level in (0, 2)
    )
    assert found.factor.membrane == pytest.approx(fine.factor.membrane, rel=min(found.error, 0.002))
