"""Stress intensities: the handbook formulas' check values, and the finite-element model against them."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from femfatigue.fem.material import Material
from femfatigue.fem.section import Corner, Mirror, Section, Support, UnitLoad, axial_stress
from femfatigue.fracture import handbook
from femfatigue.fracture.crack_path import CrackPath, crack_path
from femfatigue.fracture.ellipses import EmbeddedCrack
from femfatigue.fracture.interaction import stress_intensities
from femfatigue.fracture.joint_crack import solve_depth
from femfatigue.joints.base import BENDING, MEMBRANE
from femfatigue.joints.cruciform import Cruciform
from femfatigue.validation.evidence import Check, Checks, Evidence

_STEEL = Material()
_FUSED = Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1)
_NEWMAN_RAJU = {
    (0.2, 0.2): (1.1029, 1.1784, 0.5871, 0.7623, 0.9276),
    (0.5, 0.4): (1.4665, 1.1926, 0.9748, 0.5027, 0.8420),
}
# By a/c and a/t: F at the deepest point and at the front face, in tension and then in bending.
_CORNERS = {
    (1.0, 0.2): (1.1653, 1.1480, 0.839, 1.084),
    (1.0, 0.5): (1.2041, 1.2421, 0.407, 1.046),
    (1.0, 0.8): (1.3720, 1.4313),
    (0.4, 0.2): (1.1316, 0.7851),
    (0.4, 0.5): (1.3250, 0.9498),
    (0.4, 0.8): (1.6630, 1.2761),
    (0.2, 0.5): (1.5232, 0.7905),
}
_STATED_ACCURACY = 0.05  # of Newman and Raju's formulas

# K / (σ√(πa)) from NGSolve.
_PEER = "cracks_ngsolve.py"
EDGE_IN_BENDING = {0.05: 1.0708, 0.2: 1.0552, 0.3: 1.1240, 0.5: 1.4970, 0.8: 4.6725}
CENTRE_IN_BENDING = {0.05: 0.025002, 0.3: 0.15053, 0.5: 0.25728, 0.8: 0.51849}
EMBEDDED = {
    (0.5, 0.1): (1.0247, 0.10007),
    (0.2, 0.04): (1.0184, 0.65109),
    (0.2, 0.1): (1.1482, 0.79100),
    (0.2, 0.14): (1.3899, 0.98657),
}
"""In tension and in bending, by the depth of the centre and the half height, as shares of the thickness."""
TOES = {(4, 0.1): 2.8025, (4, 0.3): 1.9927, (1, 0.1): 2.8170, (1, 0.3): 2.0289}
"""By the number of cracked toes and their depth in mm."""


def validate() -> Evidence:
    return Evidence(
        "Stress intensities",
        "Tada, Paris and Irwin; Newman and Raju; Frank and Fisher; as their formulas appear in "
        "secondary sources.",
        [
            _formulas(),
            _handbook_cracks(),
            _peer_cracks(),
            _edge_fit(),
            _inner_cracks(),
            *_corners(),
            _domains(),
        ],
    )


def _formulas() -> Checks:
    names, checks = ("Q", "F, deepest", "F, surface", "H, deepest", "H, surface"), []
    for (aspect, share), references in _NEWMAN_RAJU.items():
        found = np.vstack(handbook.newman_raju_surface(np.array([aspect]), np.array([share]), np.zeros(1)))
        checks += [
            Check(
                f"Newman-Raju {name}, a/c = {aspect}, a/t = {share}",
                float(ours),
                reference,
                5e-5,
                absolute=True,
            )
            for name, ours, reference in zip(names, found[:, 0], references, strict=True)
        ]
    for share, pair in ((0.2, (1.3667, 1.0355)), (0.5, (2.8266, 1.4752))):
        checks += [
            Check(f"Tada edge crack, {load}, a/W = {share}", float(ours), reference, 5e-5, absolute=True)
            for load, ours, reference in zip(
                (MEMBRANE, BENDING), handbook.tada_edge(share), pair, strict=True
            )
        ]
    root = 100 * math.sqrt(5 * math.pi) * float(handbook.frank_fisher_root(np.array(5.0), 10, 7.071))
    checks.append(Check("Frank-Fisher K, t = 10, leg 7.071, 100 MPa", root, 296.7, 0.05, absolute=True))
    return Checks(
        "The formulas",
        "These test our copy of each formula, and not the formula.",
        checks,
        digits=5,
        basis="worked",
    )


def _corners() -> list[Checks]:
    names = [f"{load}, {place}" for load in ("tension", "bending") for place in ("deepest", "surface")]
    newman_raju, jssc = list[Check](), list[Check]()
    for (aspect, share), solved in _CORNERS.items():
        sizes = np.array([aspect]), np.array([share])
        q, f, h = handbook.newman_raju_corner(*sizes, np.zeros(1))
        product = np.sqrt(q) * handbook.jssc_ellipse(*sizes, at_surface=True)
        for checks, found in ((newman_raju, np.append(f, f * h)), (jssc, product.ravel())):
            checks += [
                Check(f"{name}, a/c = {aspect}, a/t = {share}", float(ours), theirs, _STATED_ACCURACY)
                for name, theirs, ours in zip(names, solved, found, strict=False)
            ]
    _, flat, _ = handbook.newman_raju_corner(np.array([1e-6]), np.array([0.8]), np.zeros(1))
    limit = Check(
        "a/c → 0, a/t = 0.8", float(flat[0, 0]), float(handbook.tada_edge(0.8)[0]), _STATED_ACCURACY
    )
    note = (
        "In a wide plate. The references are Newman and Raju's finite-element values, as one secondary "
        "source quotes them. The tolerance is the accuracy that they state for their formula."
    )
    return [
        Checks(
            "A corner crack by Newman and Raju's formula: K / (σ√(πa/Q))",
            note,
            newman_raju,
            basis="published",
            miss="corner_newman_raju",
        ),
        Checks(
            "A corner crack by the JSSC product: K / (σ√(πa/Q))",
            "The same references and tolerance.",
            jssc,
            basis="published",
            miss="corner_jssc",
        ),
        Checks(
            "A very flat corner crack by Newman and Raju's formula: K / (σ√(πa))",
            "The reference is Tada's edge crack in tension, which such a crack tends to.",
            [limit],
            basis="published",
            miss="corner_flat",
        ),
    ]


def _edge_fit() -> Checks:
    return Checks(
        "The formula for an edge crack in bending: K / (σ√(πa))",
        "Ours is Tada's trigonometric fit, which edge and extended cracks use.",
        [
            Check(f"a/W = {share}", float(handbook.tada_edge(share)[1]), reference, 0.01)
            for share, reference in EDGE_IN_BENDING.items()
        ],
        basis="solver",
        peer=_PEER,
        miss="edge_bending",
    )


def _inner_cracks() -> Checks:
    checks = [
        Check(
            f"centre crack, 2a/W = {share}, bending", float(handbook.tada_centre_bending(share)), solved, 0.01
        )
        for share, solved in CENTRE_IN_BENDING.items()
    ]
    for (centre, depth), pair in EMBEDDED.items():
        flaw = EmbeddedCrack(name="embedded", thickness=1, centre_depth=centre)
        intensities = flaw.unit_intensities(np.array([depth]), np.array([1e5]))[0, :, 0, 0]
        formulas = intensities / math.sqrt(math.pi * depth)
        checks += [
            Check(
                f"long embedded flaw at {centre} t, a/t = {depth}, {load}",
                float(ours),
                solved,
                _STATED_ACCURACY,
            )
            for load, solved, ours in zip((MEMBRANE, BENDING), pair, formulas, strict=True)
        ]
    return Checks(
        "The formulas for inner cracks: K / (σ√(πa))",
        "In a plain strip. The formulas for bending are not verified against their source.",
        checks,
        basis="solver",
        peer=_PEER,
        miss="inner_cracks",
    )


def strip(*, halved: bool) -> Section:
    """A strip 1 mm wide from y = 0, or the half of one that is 2 mm wide."""
    outline = (Corner(-4, 0), Corner(4, 0, "right"), Corner(4, 1), Corner(-4, 1, "left"))
    pins = (Support((-4, 0), "x"),) if halved else (Support((-4, 0), "xy"), Support((4, 0), "y"))
    tension, bending = axial_stress(lambda _: 1.0), axial_stress(lambda y: 1 - 2 * y)
    loads = tuple(
        UnitLoad(name, {"left": traction, "right": traction}, pins)
        for name, traction in ((MEMBRANE, tension), (BENDING, bending))
    )
    return Section(outline, loads, mirrors=(Mirror(1),) if halved else ())


def _factor(path: CrackPath, depth: float) -> float:
    return math.hypot(*solve_depth(path, depth, _STEEL).factors[0])


@cache
def _edge_crack(share: float) -> list[float]:
    """In tension and in bending."""
    return list(map(float, solve_depth(CrackPath(strip(halved=False), 0j, 1j), share, _STEEL).factors[:, 0]))


def _handbook_cracks() -> Checks:
    centre, checks = CrackPath(strip(halved=True), 0j, 1j), []
    for share in EDGE_IN_BENDING:
        tension, bending = _edge_crack(share)
        tada_tension, tada_bending = map(float, handbook.tada_edge(share))
        polynomial = float(np.polyval((14.0, -13.08, 7.33, -1.40, 1.122), share))
        checks += [
            Check(
                f"centre crack, 2a/W = {share}",
                _factor(centre, share),
                float(handbook.tada_centre(share)),
                0.01,
            ),
            Check(f"edge crack in tension, a/W = {share}", tension, tada_tension, 0.01),
            Check(
                f"edge crack in bending, a/W = {share}",
                bending,
                polynomial if share <= 0.6 else tada_bending,
                0.01,
            ),
        ]
    carrying = Cruciform(thickness=10, attachment_thickness=10, leg=7.071, load_carrying=True)
    root = _factor(crack_path(carrying.section(), "root", _STEEL), 5.0)
    theirs = float(handbook.frank_fisher_root(np.array(5.0), 10, 7.071))
    checks.append(Check("root, t = 10, leg 7.071, against Frank-Fisher", root, theirs, 0.03))
    return Checks(
        "Our finite elements against the handbooks: K / (σ√(πa))",
        "Plain strips against Tada, and a cruciform joint's root. For bending the reference is Tada's "
        "polynomial up to a/W = 0.6, where it ends, and his trigonometric fit beyond.",
        sorted(checks, key=lambda check: check.quantity),
        basis="published",
    )


def _peer_cracks() -> Checks:
    one_toe = crack_path(_FUSED.section(), "toe", _STEEL)
    paths = {1: one_toe, 4: replace(one_toe, section=_FUSED.section())}
    checks = [
        Check(f"{count} of 4 toes, a = {depth} mm", _factor(paths[count], depth), reference, 0.01)
        for (count, depth), reference in TOES.items()
    ]
    checks += [
        Check(f"edge crack in bending, a/W = {share}", _edge_crack(share)[1], reference, 0.01)
        for share, reference in EDGE_IN_BENDING.items()
    ]
    return Checks(
        "Our finite elements against NGSolve: K / (σ√(πa))",
        "The toes are those of the fused 13/8/10 cruciform joint. A crack analysis cracks one toe.",
        checks,
        basis="solver",
        peer=_PEER,
    )


def _domains() -> Checks:
    path = crack_path(_FUSED.section(), "toe", _STEEL)
    field = solve_depth(path, 1.0, _STEEL).field

    def opening(radius: float) -> float:
        return float(stress_intensities(field, path.tip(1.0), path.direction, radius)[0, 0])

    return Checks(
        "The domain of integration: K_I per MPa",
        "A 1 mm toe crack in the 13/8/10 cruciform joint. The reference is the ring of 0.8 mm that "
        "results use.",
        [Check(f"ring of {radius} mm", opening(radius), opening(0.8), 0.001) for radius in (0.05, 0.2, 0.5)],
        digits=5,
        basis="self",
    )
