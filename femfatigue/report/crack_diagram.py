"""A flaw on the failure assessment diagram, worked so that a checker can repeat every line."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from femfatigue.assessment.cracks.diagram import FlawOnDiagram
from femfatigue.assessment.cracks.life import CrackLife
from femfatigue.assessment.cracks.toughness import CharpyEstimate
from femfatigue.fracture.diagram import Diagram, DiagramPoint
from femfatigue.fracture.ellipses import Ellipse, EmbeddedCrack
from femfatigue.fracture.laws import ROOT_METRE
from femfatigue.fracture.option_one import LARGEST_CHI, STRONGEST_WITH_PLATEAU, AssessmentLine
from femfatigue.fracture.reference_stress import bends_in_plane, is_pinned
from femfatigue.fracture.shapes import BrokenThrough, CentreCrack, EdgeCrack, Shape
from femfatigue.report.crack_factors import crack_length, factor_steps, factors_at
from femfatigue.report.document import Block, Calculation, Picture, Step, number
from femfatigue.report.worked import worked

_K = "N/mm^1.5"
_CONTINUOUS = "(0.3 + 0.7 × exp(−{μ} × {Lr}^6)) / √(1 + {Lr}² / 2)"


def place(point: DiagramPoint) -> str:
    return f"Lr = {point.lr:.3f}, Kr = {point.kr:.3f}, against f(Lr) = {point.limit:.3f}"


def diagram_blocks(found: CrackLife) -> list[Block]:
    """Empty for a crack that is not on the diagram."""
    from femfatigue.drawing.diagram import diagram_chart

    if (fad := found.fad) is None:
        return []
    flaw, last = found.flaw, found.stages[-1]
    blocks: list[Block] = [
        f"On BS 7910's Option 1 diagram the flaw is {'' if fad.acceptable else 'not '}acceptable: "
        f"{place(fad.initial)}. A factor of {number(fad.reserve_factor)} on the primary stresses puts it on "
        "the line.",
        Picture("fad", "The failure assessment diagram, with the crack's path.", partial(diagram_chart, fad)),
        Calculation([*_toughness_steps(fad), *_line_steps(fad.diagram.line)]),
        *_point_blocks(
            "The flaw as it is", fad.diagram, fad.initial, flaw.shape, found.stages[0].curve[:2, 0]
        ),
    ]
    if fad.path.cycles[-1] and math.isfinite(found.final.delta_k):
        blocks += _point_blocks(
            "At the end of its growth", fad.diagram, fad.final, last.shape, last.curve[:2, -1]
        )
    return blocks


def _toughness_steps(fad: FlawOnDiagram) -> Iterator[Step]:
    if fad.charpy:
        yield from _charpy_steps(fad.charpy)
    yield worked(
        "Toughness Kmat",
        "{Kmat in MPa√m} × √(1000)",
        {"Kmat in MPa√m": fad.toughness / ROOT_METRE},
        fad.toughness,
        _K,
    )


def _charpy_steps(charpy: CharpyEstimate) -> Iterator[Step]:
    known = {"B": charpy.thickness, "Cv": charpy.energy or 0.0, "(T − T27J)": charpy.above_transition or 0.0}
    formula = "20 + (12 × √({Cv}) − 20) × (25 / {B})^0.25"
    if charpy.above_transition is not None:
        formula = "20 + (11 + 77 × exp(0.019 × ({(T − T27J)} + 18 − 25))) × (−ln(0.95) × 25 / {B})^0.25"
    yield worked("Toughness from Charpy tests", formula, known, charpy.correlation / ROOT_METRE, "MPa√m")
    if charpy.cap:
        yield worked("Its cap", "0.54 × {Cv} + 55", known, charpy.cap / ROOT_METRE, "MPa√m")


def _line_steps(line: AssessmentLine) -> Iterator[Step]:
    known = {"fy": line.yield_strength, "fu": line.tensile_strength or 0.0, "E": line.youngs_modulus}
    known |= {"μ": line.mu, "λ": line.plateau_strain, "Lr": 1.0}
    if line.yielding != "plateau":
        yield worked("μ", "min(0.001 × {E} / {fy}, 0.6)", known, line.mu)
    if not line.tensile_strength:
        yield Step("End of the line Lr,max", "1, without a tensile strength", "", "1")
        return
    yield worked("End of the line Lr,max", "({fy} + {fu}) / (2 × {fy})", known, line.lr_max)
    yield worked("Strain hardening N", "0.3 × (1 − {fy} / {fu})", known, line.hardening)
    forms = ["(0.3 + 0.7 × exp(−{μ})) / √(1.5)"] * (line.yielding != "plateau")
    if line.yielding != "continuous" and line.yield_strength < STRONGEST_WITH_PLATEAU:
        yield worked("Plateau λ", "1 + 0.0375 × (1 − {fy} / 1000) × {E} / {fy}", known, line.plateau_strain)
        forms.append("1 / √({λ} + 1 / (2 × {λ}))")
    yield worked("f(1)", f"min({', '.join(forms)})" if forms[1:] else forms[0], known, line.at_yield)


def _point_blocks(
    title: str, diagram: Diagram, point: DiagramPoint, shape: Shape, size: np.ndarray
) -> list[Block]:
    a, c = map(float, size)
    sizes = f"a = {number(a)} mm" + f" and c = {number(c)} mm" * shape.grows_in_length
    if isinstance(shape, BrokenThrough):
        sizes = f"a = {number(c)} mm, which was its c before it broke through"
    where = f" The end of {point.front} governs." if isinstance(shape, Ellipse) else ""
    bending = "in the plate's plane" if point.in_plane else "through the thickness"
    stresses = (
        f"Pm = {number(point.membrane)} MPa"
        + f" and Pb = {number(point.bending)} MPa {bending}" * bool(point.bending)
    )
    steps = [
        *_reference_steps(diagram, point, shape, a, c),
        *factor_steps(shape, a, c, with_bending=bool(point.bending)),
        *_fracture_steps(diagram, point, shape, a, c),
        _limit_step(diagram.line, point),
    ]
    return [f"{title}: {shape.name} crack with {sizes}, under {stresses}.{where}", Calculation(steps)]


def _reference_steps(
    diagram: Diagram, point: DiagramPoint, shape: Shape, a: float, c: float
) -> Iterator[Step]:
    terms = {name: float(np.ravel(term)[0]) for name, term in vars(point.ligament).items()}
    known = {"Pm": terms["membrane"], "Pb": terms["bending"], "α": terms["alpha"], "X": terms["x"]}
    known |= {
        "d": terms["d"],
        "n": terms["n"],
        "σref": point.reference_stress,
        "fy": diagram.line.yield_strength,
    }
    if not np.allclose([known["Pm"], known["Pb"]], np.abs([point.membrane, point.bending]), atol=1e-3):
        source = "in the cracked plate or ligament, from the joint's model"
        yield Step("Pm for Lr", source, "", f"{number(known['Pm'])} MPa")
        yield Step("Pb for Lr", source, "", f"{number(known['Pb'])} MPa")
    if isinstance(shape, BrokenThrough):
        shape, a = shape.across, c
    known |= {"a": a, "c": c}
    formulas = _ligament_formulas(shape, known, point.in_plane, is_pinned(shape, diagram.pinned))
    names = {"α": "Cracked share α", "X": "Bending term X", "d": "Ligament term d", "n": "Net share n"}
    for symbol, formula in formulas.items():
        yield worked(names[symbol], formula, known, known[symbol], "MPa" * (symbol == "X"))
    x, d, n = "{X}" if "X" in formulas else "{Pb}", " × {d}" * ("d" in formulas), " × {n}" * ("n" in formulas)
    formula = f"({x} + √({x}² + 9 × {{Pm}}²{d})) / (3{d}{n})"
    yield worked("Reference stress σref", formula, known, point.reference_stress, "MPa")
    yield worked("Load ratio Lr", "{σref} / {fy}", known, point.lr)


def _ligament_formulas(shape: Shape, known: dict[str, float], in_plane: bool, pinned: bool) -> dict[str, str]:
    """By symbol, leaving out those that are trivial. Adds the shape's dimensions to what is `known`."""
    free = {"X": "{Pb} + 3 × {α} × {Pm}"}
    restraint, squared = free if pinned else {}, {"d": "(1 − {α})²"}
    if isinstance(shape, Ellipse):
        known |= {"B": shape.thickness, "W": shape.width}
        side = "{W}" if shape.name == "corner" else "{W} / 2"
        reach = f"min({{c}} + {{B}}, {side})" if math.isfinite(shape.width) else "({c} + {B})"
        alpha = "({a} / {B}) × {c} / " + reach
        if not isinstance(shape, EmbeddedCrack):
            return {"α": alpha} | restraint | squared
        known["p"] = shape.centre_depth - known["a"]
        return {"α": f"2 × {alpha}"} | free | {"d": "(1 − {α})² + 4 × {p} × {α} / {B}"}
    if not isinstance(shape, CentreCrack | EdgeCrack):
        return {}
    known |= {"B": shape.span, "W": shape.span}
    if isinstance(shape, CentreCrack):
        return {"α": "2 × {a} / {W}"} | (free | {"d": "1 − {α}²"} if in_plane else {"n": "1 − {α}"})
    if shape.name == "extended":
        return {"α": "{a} / {B}"} | restraint | squared
    net = {"n": "√({α}² + (1 − {α})²) − {α}" if pinned else "1 − {α}"}
    return {"α": "{a} / {W}"} | (restraint | squared if in_plane else net)


def _fracture_steps(
    diagram: Diagram, point: DiagramPoint, shape: Shape, a: float, c: float
) -> Iterator[Step]:
    front, length = "ac".index(point.front), crack_length(shape, a, c)
    known = {
        "a": length,
        "Pm": point.membrane,
        "Pb": point.bending,
        "Lr": point.lr,
        "Kmat": diagram.toughness,
    }
    known["Ym"], known["Yb"] = factors_at(shape, a, c, front, (point.membrane, point.bending))
    known |= {"Kp": point.primary_k, "Ks": point.secondary_k, "Qm": point.residual_stress}
    stress = "({Ym} × {Pm} + {Yb} × {Pb})" if point.bending else "{Ym} × {Pm}"
    if point.bending and bends_in_plane(shape) and not point.in_plane:
        stress = "{Ym} × ({Pm} + {Pb})"
    elif isinstance(shape, BrokenThrough):
        face = point.primary_k / float(shape.uniform_intensities(np.array([a]), np.array([c]))[1, 0])
        known["Ym"] = factors_at(shape.across, c, 1.0, 0, (1.0, 0.0))[0]
        known["P"], stress = face, "{Ym} × {P}"
        yield Step("Stress P", "Pm + Pb, at the worse face", "", f"{number(face)} MPa")
    if not point.primary_k:
        stress = f"max({stress}, 0)"
    yield worked("Primary Kp", stress + " × √(π × {a})", known, point.primary_k, _K)
    if not point.secondary_k:
        yield worked("Fracture ratio Kr", "{Kp} / {Kmat}", known, point.kr)
        return
    if diagram.relaxes:
        known |= {"fy": diagram.line.yield_strength, "Lr,max": diagram.line.lr_max}
        formula = "{fy} × min(max(1.4 − {Lr} / {Lr,max}, 0.4), 1)"
        yield worked("Residual stress Qm", formula, known, point.residual_stress, "MPa")
    known["Y0"] = point.secondary_k / (point.residual_stress * math.sqrt(math.pi * length))
    source = (
        f"F{point.front} / √Q"
        if isinstance(shape, Ellipse)
        else "Ym of a plain plate, infinitely wide if the crack is inside it"
    )
    yield Step("Y0, for residual stress", source, "", number(known["Y0"]))
    yield worked("Secondary Ks", "{Y0} × {Qm} × √(π × {a})", known, point.secondary_k, _K)
    yield from _interaction_steps(point, known)


def _interaction_steps(point: DiagramPoint, known: dict[str, float]) -> Iterator[Step]:
    chi = known["χ"] = point.secondary_k * point.lr / point.primary_k if point.primary_k else math.inf
    if point.primary_k:
        yield worked("χ", "{Ks} × {Lr} / {Kp}", known, chi)
    if point.v is not None:
        known["V"] = point.v
        formula = "min(1 + 0.2 × {Lr} + 0.02 × {χ} × (1 + 2 × {Lr}), 3.1 − 2 × {Lr})"
        formula = formula if point.primary_k else "3.1 − 2 × {Lr}"
        yield worked("Plasticity factor V", "1" if point.v == 1 else formula, known, point.v)
        yield worked("Fracture ratio Kr", "({Kp} + {V} × {Ks}) / {Kmat}", known, point.kr)
        return
    known["ρ"] = point.rho or 0.0
    formula = "(0.1 × {χ}^0.714 − 0.007 × {χ}² + 0.00003 × {χ}^5)" if chi < LARGEST_CHI else "0.25"
    yield worked("Plasticity term ρ", formula + " × min(max(4 × (1.05 − {Lr}), 0), 1)", known, known["ρ"])
    yield worked("Fracture ratio Kr", "({Kp} + {Ks}) / {Kmat} + {ρ}", known, point.kr)


def _limit_step(line: AssessmentLine, point: DiagramPoint) -> Step:
    known = {"Lr": point.lr, "μ": line.mu, "N": line.hardening, "f(1)": line.at_yield}
    if point.lr >= line.lr_max:
        return Step("Limit f(Lr)", "0, from Lr,max on", "", "0")
    formula = "1 / √(1 + {Lr}² / 2)" if line.yielding == "plateau" else _CONTINUOUS
    if point.lr >= 1:
        formula = "{f(1)} × {Lr}^(({N} − 1) / (2 × {N}))"
    return worked("Limit f(Lr)", formula, known, point.limit)
