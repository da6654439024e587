import math

import pytest

from femfatigue import InputError, NotchSettings, notch_factors
from femfatigue.fem.rounding import round_notches
from femfatigue.joints.registry import JOINTS

CRUCIFORM = {"type": "cruciform", "thickness": 13, "attachment_thickness": 10, "leg": 8}
CARRYING = CRUCIFORM | {"load_carrying": True}
BUTT = {"type": "butt", "thickness": 20, "cap_width": 20, "reinforcement": 2}
LAP = {"type": "lap", "thickness": 10, "overlap": 50, "leg": 8}
COVER = {"type": "cover_plate", "thickness": 20, "cover_thickness": 10, "length": 100, "leg": 8}


def build(table):
    return JOINTS[table["type"]](**table)


def factors(table, method):
    sites = notch_factors(build(table), NotchSettings(methods=(method,))).sites
    return {site: found[method].factor.membrane for site, found in sites.items()}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"type": "cruciform", "thickness": 13, "attachment_thickness": 10}, "leg: this key is missing"),
        (CRUCIFORM | {"attachment_leg": 6, "flank_angle": 45}, "Remove flank_angle"),
        (CRUCIFORM | {"attachment_leg": 0.2}, "outside 5° to 85°"),
        (CRUCIFORM | {"undercut": 4}, "over a quarter"),
        (CRUCIFORM | {"misalignment": {}}, "give axial, angular or km"),
        (CRUCIFORM | {"misalignment": {"axial": 1}}, "needs load_carrying"),
        (CRUCIFORM | {"misalignment": {"angular": 1}}, "angular needs length"),
        (CRUCIFORM | {"misalignment": {"angular": 1, "length": 10}}, "past the toe"),
        (CARRYING | {"misalignment": {"axial": 1, "km": 1.2}}, "km alone"),
        (CARRYING | {"misalignment": {"axial": 1, "restraint": 3}}, "no effect on the geometry"),
        (CARRYING | {"misalignment": {"axial": 7}}, "at most half the plate"),
        (COVER | {"misalignment": {"angular": 1, "length": 500}}, 'model = "km"'),
        (COVER | {"leg": 11}, "11 mm high"),
        (LAP | {"overlap": 5}, "overlap must be"),
        ({"type": "t_joint", "thickness": 10, "base_thickness": 20, "span": 30, "leg": 8}, "at least 66 mm"),
        (BUTT | {"reinforcement": 12}, "outside 2° to 85°"),
        (BUTT | {"back_reinforcement": 0, "penetration": 0}, "single_sided = true"),
        (BUTT | {"single_sided": True, "penetration": 0.8, "back_reinforcement": 1}, "no back_reinforcement"),
        (BUTT | {"single_sided": True, "back_width": 5}, "no effect"),
    ],
)
def test_impossible_dimensions_name_the_mend(table, message):
    with pytest.raises(InputError, match=message):
        build(table)


def test_unequal_legs_are_the_same_joint_as_their_flank_angle():
    by_leg = build(CRUCIFORM | {"attachment_leg": 8 * math.tan(math.radians(30))})
    assert by_leg.flank_angle == pytest.approx(30)
    assert build(by_leg.model_dump()).flank_angle == by_leg.flank_angle
    # The reference factor of the fused joint with a 30° flank.
    assert factors(by_leg.model_dump() | {"penetration": 1}, "line")["toe"] == pytest.approx(1.688, rel=0.01)


@pytest.mark.parametrize("table", [CRUCIFORM, BUTT, LAP])
@pytest.mark.parametrize("radius", [0, 0.5])
def test_an_undercut_keeps_its_depth_when_the_toe_is_rounded(table, radius):
    joint = build(table | {"undercut": 0.3, "toe_radius": radius})
    surface = 0 if table is LAP else joint.thickness / 2
    toe = round_notches(joint.section_for_rounding(1), {"toe": 1}).sites["toe"]
    assert toe.radius == radius + 1
    assert toe.centre[1] - toe.radius == pytest.approx(surface - 0.3, abs=2e-3)


def test_a_throat_that_is_small_beside_the_critical_distance_is_warned_of():
    small, usual = (
        notch_factors(build(LAP | {"leg": leg}), NotchSettings(methods=("line",), tolerance=0.1)).warnings
        for leg in (1, 8)
    )
    assert "throat of 0.71 mm" in small[0]
    assert usual == ()


def test_a_kinked_butt_weld_keeps_the_width_of_its_caps():
    joint = build(BUTT | {"thickness": 200, "misalignment": {"angular": 10, "length": 2000}})
    assert [abs(notch.position[0]) for notch in joint.section().notches] == pytest.approx([10] * 4)


def test_a_meshed_offset_gives_the_km_of_the_formula():
    meshed = factors(BUTT | {"misalignment": {"axial": 2}}, "structural")
    assert meshed == pytest.approx(
        {"toe": 1.3, "left_toe": 0.7, "back_toe": 0.7, "back_left_toe": 1.3}, rel=2e-3
    )
    by_formula = factors(BUTT | {"misalignment": {"axial": 2, "model": "km"}}, "structural")
    assert by_formula == pytest.approx({"toe": 1.3}, rel=2e-3)


@pytest.mark.parametrize(
    ("misalignment", "km"),
    [
        ({"km": 1.45}, 1.45),
        ({"model": "km", "axial": 1.3, "restraint": 3}, 1.15),
        ({"model": "km", "axial": 1.3, "angular": "0.01 rad", "length": 130}, 1.6),
    ],
)
def test_km_magnifies_the_membrane_factor_only(misalignment, km):
    settings = NotchSettings(methods=("point",))
    straight, bent = (
        notch_factors(build(CARRYING | {"misalignment": each}), settings).sites
        for each in (None, misalignment)
    )
    for site in ("toe", "root"):
        assert bent[site]["point"].factor.membrane == pytest.approx(
            km * straight[site]["point"].factor.membrane, rel=2e-3
        )
        assert bent[site]["point"].factor.bending == pytest.approx(
            straight[site]["point"].factor.bending, rel=2e-3
        )


def test_a_whole_cruciform_with_next_to_no_offset_matches_the_quarter_model():
    quarter = factors(CARRYING, "rounding")
    whole = factors(CARRYING | {"misalignment": {"axial": 1e-3}}, "rounding")
    assert len(whole) == 8
    for site, factor in whole.items():
        assert factor == pytest.approx(quarter[site.rpartition("_")[2]], rel=5e-3)


@pytest.mark.parametrize(
    ("keys", "listed"),
    [({"axial": 1}, 0), ({"axial": 1, "restraint": 3}, 1), ({"angular": 1, "length": 200}, 1)],
)
def test_a_km_that_was_not_seen_is_among_the_constants_to_verify(keys, listed):
    joint = JOINTS["butt"](thickness=20, cap_width=22, reinforcement=2, misalignment={"model": "km", **keys})
    assert sum(not note.is_verified for note in joint.notes()) == listed
