"""The plane joints against independent models in NGSolve."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from femfatigue.joints.registry import JOINTS
from femfatigue.notch.factors import notch_factors
from femfatigue.notch.settings import NotchSettings
from femfatigue.validation.evidence import Check, Checks, Evidence

Factors: TypeAlias = Mapping[tuple[str, str], tuple[float, float]]
"""(membrane, bending) by site and method."""

# Each joint's table, and the factors that scripts/peers/joints_ngsolve.py prints for it.
CASES: dict[str, tuple[dict[str, Any], Factors]] = {
    "T joint": (
        {"type": "t_joint", "thickness": 12, "base_thickness": 25, "span": 160, "leg": 8},
        {
            ("toe", "point"): (2.5680, 1.6116),
            ("toe", "line"): (2.4518, 1.5049),
            ("toe", "rounding"): (3.3146, 2.1507),
            ("attachment_toe", "rounding"): (11.2811, 0.2055),
            ("root", "rounding"): (5.4604, 0.9776),
        },
    ),
    "One-sided attachment": (
        {"type": "one_sided_attachment", "thickness": 16, "attachment_thickness": 10, "leg": 7},
        {
            ("toe", "point"): (1.7397, 1.9307),
            ("toe", "line"): (1.6596, 1.8075),
            ("toe", "rounding"): (2.2599, 2.5188),
        },
    ),
    "Butt weld": (
        {"type": "butt", "thickness": 20, "cap_width": 22, "reinforcement": 2.5},
        {
            ("toe", "point"): (1.6580, 1.4728),
            ("toe", "line"): (1.5749, 1.3858),
            ("toe", "rounding"): (2.1618, 1.9385),
        },
    ),
    "Butt weld, partly fused": (
        {"type": "butt", "thickness": 20, "cap_width": 16, "reinforcement": 3, "penetration": 0.7},
        {
            ("toe", "point"): (2.0122, 1.6262),
            ("toe", "line"): (1.9163, 1.5358),
            ("toe", "rounding"): (2.7107, 2.1557),
            ("root", "rounding"): (4.7945, 0.7150),
        },
    ),
    "Butt weld, single-sided": (
        {
            "type": "butt",
            "thickness": 20,
            "cap_width": 24,
            "reinforcement": 2,
            "penetration": 0.8,
            "single_sided": True,
        },
        {
            ("toe", "point"): (1.2637, 1.5560),
            ("toe", "line"): (1.2112, 1.4695),
            ("toe", "rounding"): (1.6002, 2.0374),
            ("root", "rounding"): (6.8653, 4.2908),
        },
    ),
    "Butt weld, offset": (
        {
            "type": "butt",
            "thickness": 20,
            "cap_width": 22,
            "reinforcement": 2.5,
            "misalignment": {"axial": 2},
        },
        {
            ("toe", "point"): (2.2257, 1.6318),
            ("toe", "line"): (2.1058, 1.5321),
            ("toe", "rounding"): (2.9156, 2.1518),
        },
    ),
    "Single lap": (
        {"type": "lap", "thickness": 10, "overlap": 60, "leg": 8},
        {
            ("toe", "point"): (6.8258, 1.7175),
            ("toe", "line"): (6.3847, 1.5975),
            ("toe", "rounding"): (8.9078, 2.2550),
            ("root", "rounding"): (5.0519, 1.0236),
        },
    ),
    "Double lap": (
        {"type": "lap", "thickness": 16, "overlap": 50, "leg": 8, "strap_thickness": 10},
        {
            ("toe", "point"): (4.6547, 1.9159),
            ("toe", "line"): (4.3729, 1.7890),
            ("toe", "rounding"): (6.5508, 2.5037),
            ("root", "rounding"): (8.5575, 2.0675),
        },
    ),
    "Cover plate": (
        {"type": "cover_plate", "thickness": 20, "cover_thickness": 12, "length": 160, "leg": 8}
        | {"free_to_bend": True},
        {
            ("toe", "point"): (2.0521, 2.6986),
            ("toe", "line"): (1.9432, 2.5209),
            ("toe", "rounding"): (2.6557, 3.5168),
            ("root", "rounding"): (1.6930, 3.7653),
        },
    ),
    "Cruciform, unequal legs and undercut": (
        {
            "type": "cruciform",
            "thickness": 16,
            "attachment_thickness": 12,
            "leg": 10,
            "attachment_leg": 7,
            "undercut": 0.4,
            "penetration": 1,
        },
        {
            ("toe", "point"): (2.3440, 1.9209),
            ("toe", "line"): (2.3099, 1.8778),
            ("toe", "rounding"): (3.0690, 2.5766),
        },
    ),
    "Cruciform, misaligned": (
        {
            "type": "cruciform",
            "thickness": 12,
            "attachment_thickness": 12,
            "leg": 9,
            "load_carrying": True,
            "misalignment": {"axial": 1.5, "angular": 1, "length": 150},
        },
        {
            ("toe", "point"): (4.3359, 1.5834),
            ("toe", "line"): (4.0669, 1.4812),
            ("toe", "rounding"): (5.7469, 2.0975),
            ("root", "rounding"): (5.1721, 0.7668),
        },
    ),
}


def our_factors(table: Mapping[str, Any]) -> Factors:
    found = notch_factors(
        JOINTS[table["type"]](**table), NotchSettings(methods=("point", "line", "rounding"))
    )
    return {
        (site, method): (each.factor.membrane, each.factor.bending)
        for site, methods in found.sites.items()
        for method, each in methods.items()
    }


def validate() -> Evidence:
    checks = []
    for name, (table, reference) in CASES.items():
        ours = our_factors(table)
        checks += [
            Check(f"{name}: {site.replace('_', ' ')}, {method}, {load}", mine, theirs, 0.01)
            for (site, method), factors in reference.items()
            for load, mine, theirs in zip(("membrane", "bending"), ours[site, method], factors, strict=True)
        ]
    note = (
        "The references are from fifth-order elements. The models are whole joints with their own geometry, "
        "meshes and loads."
    )
    table_of_checks = Checks("Notch factors", note, checks, basis="solver", peer="joints_ngsolve.py")
    return Evidence("More joints", "Independent models in NGSolve.", [table_of_checks])
