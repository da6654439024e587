import pytest

from femfatigue import find_curve
from femfatigue.codes import en1993_2005
from femfatigue.codes.base import Fabrication, code_named, code_of
from femfatigue.joints.base import Detail


@pytest.mark.parametrize(
    ("kind", "footprint", "thickness", "category"),
    [
        ("attachment", 50, 20, 80),
        ("attachment", 51, 20, 71),
        ("attachment", 81, 20, None),
        ("longitudinal_attachment", 90, 20, 63),
        ("longitudinal_attachment", 150, 20, 56),
        ("cruciform", 49, 60, 80),
        ("cruciform", 50, 60, 71),
        ("cruciform", 100, 60, 63),
        ("cruciform", 120, 60, 56),
        ("cruciform", 400, 20, 56),
        ("cruciform", 200, 21, 50),
        ("cruciform", 400, 30, 50),
        ("cruciform", 300, 31, 45),
        ("cruciform", 301, 50, 45),
        ("cruciform", 301, 51, 40),
        ("butt", 20, 20, 80),
    ],
)
def test_the_categories_of_en_1993(kind, footprint, thickness, category):
    toe = en1993_2005.CODE.toe_class(Detail(kind, footprint), thickness, Fabrication(), "air")
    assert (toe and toe.value) == (category and f"en1993:{category}")


@pytest.mark.parametrize(
    ("curve", "kind", "exponent"),
    [
        ("iiw:80", "attachment", 0.3),
        ("iiw:80", "butt", 0.2),
        ("iiw-hot-spot:100", "butt", 0.2),
        ("en1993:80", "attachment", None),
        ("en1993:80", "butt", 0.2),
        ("dnv-2016:F", "butt", 0.25),
    ],
)
def test_each_code_has_its_own_thickness_rule(curve, kind, exponent):
    rule = code_of(find_curve(curve)).thickness_rule(find_curve(curve), Detail(kind, 20))
    assert (rule and rule.exponent) == exponent


@pytest.mark.parametrize(
    ("detail", "thickness", "classes"),
    [
        (Detail("attachment", 30, attached_thickness=12), 12, ("80", "80", "E")),
        (Detail("attachment", 70, attached_thickness=30), 20, ("71", "71", "F")),
        (Detail("longitudinal_attachment", 200), 12, ("63", "56", "F1")),
        (Detail("cruciform", 30), 12, ("71", "80", "F")),
        (Detail("cruciform", 30, 1.2), 12, ("63", "80", "G")),
        (Detail("cover_plate", 300, attached_thickness=20), 20, ("50", "50", "G")),
        (Detail("cover_plate", 300, attached_thickness=20), 40, ("56", "45", "W3")),
        (Detail("lap", 150, 1.0), 12, ("63", "56", "F1")),
        (Detail("butt", 20, cap_height=1, cap_ratio=0.05), 12, ("90", "90", "D")),
        (Detail("butt", 20, cap_height=3, cap_ratio=0.15), 12, ("80", "80", "E")),
        (Detail("butt", 20, one_sided=True), 12, ("36", "36", "W3")),
    ],
)
def test_each_codes_table_holds_the_joint_and_names_a_curve_of_its_own(detail, thickness, classes):
    iiw, eurocode, dnv = classes
    expected = {
        "iiw": iiw,
        "en1993-2005": eurocode,
        "en1993-2025": eurocode,
        "dnv-2016": dnv,
        "dnv-2024": dnv,
    }
    for name, label in expected.items():
        code = code_named(name)
        for environment in code.environments:
            curve = find_curve(
                code.toe_class(detail, thickness, Fabrication(shop_weld=True), environment).value
            )
            assert (curve.name.partition(":")[2], code.environment_of(curve)) == (label, environment)
