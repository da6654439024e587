"""Stress intensities: the handbook formulas' check values, and the finite-element model against them."""

import math
from dataclasses import replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.material import Material
from femfatigue.fem.section import Corner, Mirror, Section, Support, UnitLoad, axial_stress
from femfatigue.fracture import handbook
from femfatigue.fracture.crack_path import CrackPath, crack_path
from femfatigue.fracture.ellipses import EmbeddedCrack
from femfatigue.fracture.interaction import stress_intensities
from femfatigue.fracture.joint_crack import solve_depth
from femfatigue.joints.base import BENDING, MEMBRANE
from femfatigue.joints.cruciform import Cruciform
from femfatigue.validation.evidence import Check, Checks, Evidence, Listing

_STEEL = Material()
_FUSED = Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1)
_NEWMAN_RAJU = {
    (0.2, 0.2): (1.1029, 1.1784, 0.5871, 0.7623, 0.9276),
    (0.5, 0.4): (1.4665, 1.1926, 0.9748, 0.5027, 0.8420),
}
_COMPARISON = ("Crack", "Finite elements", "Formula", "Formula is off by")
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


def validate() -> Evidence:
    return Evidence(
        "Stress intensities",
        "Tada, Paris and Irwin; Newman and Raju; Frank and Fisher; as their formulas appear in "
        "secondary sources.",
        [_formulas(), _plain_plates(), _inner_cracks(), _corners(), _domains(), _joints()],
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
        "The formulas", "The check values were worked out apart from this program.", checks, digits=5
    )


def _compared(quantity: str, solved: float, formula: float) -> tuple[str, float, float, str]:
    return quantity, solved, formula, f"{100 * (formula / solved - 1):+.1f} %"


def _corners() -> Listing:
    names = [f"{load}, {place}" for load in ("tension", "bending") for place in ("deepest", "surface")]
    rows = []
    for (aspect, share), solved in _CORNERS.items():
        _, f, h = handbook.newman_raju_corner(np.array([aspect]), np.array([share]), np.zeros(1))
        rows += [
            _compared(f"{name}, a/c = {aspect}, a/t = {share}", theirs, float(ours))
            for name, theirs, ours in zip(names, solved, np.append(f, f * h), strict=False)
        ]
    return Listing(
        "How good the corner formula is: K / (σ√(πa/Q))",
        "Newman and Raju's formula in a wide plate, beside their finite-element values as one secondary "
        "source quotes them. It often misses them by more than its stated 5 %, on the safe side.",
        _COMPARISON,
        rows,
    )


def _inner_cracks() -> Listing:
    rows = [
        _compared(
            f"centre crack, 2a/W = {share}",
            float(inner_crack_factors(0.5, share / 2)[1]),
            float(handbook.tada_centre_bending(share)),
        )
        for share in (0.05, 0.3, 0.5, 0.8)
    ]
    for centre, depth in ((0.5, 0.1), (0.2, 0.04), (0.2, 0.1), (0.2, 0.14)):
        flaw = EmbeddedCrack(name="embedded", thickness=1, centre_depth=centre)
        intensities = flaw.unit_intensities(np.array([depth]), np.array([1e5]))[0, :, 0, 0]
        formulas = intensities / math.sqrt(math.pi * depth)
        rows += [
            _compared(f"long embedded flaw at {centre} t, a/t = {depth}, {load}", float(solved), float(ours))
            for load, solved, ours in zip(
                (MEMBRANE, BENDING), inner_crack_factors(centre, depth), formulas, strict=True
            )
        ]
    return Listing(
        "How good the formulas for inner cracks in bending are: K / (σ√(πa))",
        "The formulas are not verified against the source. The finite elements are ours, in a plain strip.",
        _COMPARISON,
        rows,
    )


def inner_crack_factors(centre: float, half_height: float) -> Floats:
    """K_I / (σ√(πa)) in tension and in bending, at the tip of a crack in `strip` that faces y = 0."""
    path = CrackPath(strip(halved=False), 1j * centre, -1j, two_sided=True)
    return solve_depth(path, half_height, _STEEL).factors[:, 0]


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


def _plain_plates() -> Checks:
    edge, centre = (CrackPath(strip(halved=halved), 0j, 1j) for halved in (False, True))
    checks = []
    for share in (0.05, 0.2, 0.3, 0.5, 0.8):
        tension, bending = map(float, solve_depth(edge, share, _STEEL).factors[:, 0])
        middle = float(solve_depth(centre, share, _STEEL).factors[0, 0])
        tada_tension, tada_bending = map(float, handbook.tada_edge(share))
        polynomial = float(np.polyval((14.0, -13.08, 7.33, -1.40, 1.122), share))
        reference, printed = (polynomial, tada_bending) if share <= 0.6 else (tada_bending, None)
        checks += [
            Check(f"centre crack, 2a/W = {share}", middle, float(handbook.tada_centre(share)), 0.01),
            Check(f"edge crack in tension, a/W = {share}", tension, tada_tension, 0.01),
            Check(f"edge crack in bending, a/W = {share}", bending, reference, 0.01, printed),
        ]
    return Checks(
        "Finite elements against Tada: K / (σ√(πa))",
        "Plain strips, meshed and solved as a cracked joint is. For bending the handbook has two fits. The "
        "reference is its polynomial, which holds up to a/W = 0.6; beside it is the trigonometric fit for "
        "any depth, which edge and extended cracks use. That one is up to 2.4 % low between a/W = 0.15 and "
        "0.55, as the compliance of a separate model confirms.",
        sorted(checks, key=lambda check: check.quantity),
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
    )


def _joints() -> Checks:
    def factor(path: CrackPath, depth: float) -> float:
        return math.hypot(*solve_depth(path, depth, _STEEL).factors[0])

    one_toe = crack_path(_FUSED.section(), "toe", _STEEL)
    four_toes = replace(one_toe, section=_FUSED.section())
    checks = [
        Check(f"{name}, a = {depth} mm", factor(path, depth), reference, tolerance)
        for name, path, tolerance in (("four toes", four_toes, 0.01), ("one toe", one_toe, 0.03))
        for depth, reference in ((0.1, 2.82), (0.3, 1.99))
    ]
    carrying = Cruciform(thickness=10, attachment_thickness=10, leg=7.071, load_carrying=True)
    root = factor(crack_path(carrying.section(), "root", _STEEL), 5.0)
    theirs = float(handbook.frank_fisher_root(np.array(5.0), 10, 7.071))
    checks.append(Check("root, t = 10, leg 7.071, against Frank-Fisher", root, theirs, 0.03))
    return Checks(
        "Cracks in cruciform joints: K / (σ√(πa))",
        "The toe references are for all four toes of the fused 13/8/10 joint, from a model built apart "
        "from this program; one toe alone is within 3 % of them. A crack analysis cracks one toe.",
        checks,
    )
