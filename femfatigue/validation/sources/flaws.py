"""Flaws on BS 7910's Option 1 diagram, beside a separate calculation from the same equations."""

from typing import Any

from femfatigue.analyses.crack.analysis import CrackCase, run
from femfatigue.assessment.cracks.diagram import FlawOnDiagram
from femfatigue.fracture.laws import ROOT_METRE
from femfatigue.validation.evidence import Check, Checks, Evidence

_TOLERANCE = 0.005
_STEEL = {"yield_strength": 355, "tensile_strength": 510}
_STRESSES = {"peak_stress": 150, "peak_bending": 50}
_QUANTITIES = ("Lr", "Kp (MPa√m)", "Ks (MPa√m)", "Kr", "f(Lr)", "Reserve factor")


def _assessed(crack: dict[str, Any], **plate: Any) -> FlawOnDiagram:
    table = {
        "crack": crack,
        "plate": _STEEL | plate,
        "material": {"youngs_modulus": 207_000},
        "law": {"name": "iiw"},
        "load": {"membrane": 1},
    }
    fad = run(CrackCase.from_table(table)).fad
    assert fad is not None
    return fad


def _checks(fad: FlawOnDiagram, references: tuple[float, ...]) -> list[Check]:
    point = fad.initial
    intensities = point.primary_k / ROOT_METRE, point.secondary_k / ROOT_METRE
    ours = (point.lr, *intensities, point.kr, point.limit, fad.reserve_factor)
    return [Check(*row, _TOLERANCE) for row in zip(_QUANTITIES, ours, references, strict=True)]


def validate() -> Evidence:
    surface = _assessed(
        {"shape": "surface", "depth": 5, "half_length": 15},
        thickness=25,
        width=500,
        residual_stress="relaxed",
        charpy_27j_temperature=-50,
        service_temperature=0,
        **_STRESSES,
    )
    through = _assessed(
        {"shape": "centre", "depth": 20},
        width=300,
        peak_stress=220,
        residual_stress="heat-treated",
        yielding="plateau",
        toughness=80 * ROOT_METRE,
    )
    tough = {"toughness": 100 * ROOT_METRE, **_STRESSES}
    embedded = _assessed(
        {"shape": "embedded", "depth": 3, "half_length": 15, "ligament": 5}, thickness=25, width=500, **tough
    )
    edge = _assessed({"shape": "edge", "depth": 20}, width=200, **tough)
    parts = [
        Checks(
            "A surface flaw that is acceptable",
            "a = 5, c = 15, B = 25 and W = 500 mm, under Pm = 150 and Pb = 50 MPa with relaxed residual "
            "stress, 50 °C above the 27 J temperature. In all cases fy = 355, fu = 510 and E = 207,000 MPa.",
            [
                Check("Kmat (MPa√m)", surface.toughness / ROOT_METRE, 108.19, _TOLERANCE),
                *_checks(surface, (0.5149, 24.20, 44.70, 0.7271, 0.9325, 1.687)),
            ],
            basis="worked",
        ),
        Checks(
            "A through flaw that is not",
            "a = 20 and W = 300 mm, under Pm = 220 and Qm = 71 MPa, with a plateau and Kmat = 80 MPa√m.",
            _checks(through, (0.7151, 55.76, 17.80, 0.9539, 0.8924, 0.930)),
            basis="worked",
        ),
        Checks(
            "Reference stresses in MPa",
            "Under Pm = 150 MPa, and Pb = 50 MPa through the thickness.",
            [
                Check(
                    "Embedded: a 3, c 15, p 5, B 25, W 500",
                    embedded.initial.reference_stress,
                    195.13,
                    _TOLERANCE,
                ),
                Check("Edge: a 20, W 200", edge.initial.reference_stress, 186.21, _TOLERANCE),
            ],
            basis="worked",
        ),
    ]
    citation = (
        "BS 7910:2013, Option 1, as the public library critflaw gives it. The references were calculated "
        "separately from those equations: they test our code, and do not confirm the standard's constants."
    )
    return Evidence("Flaws on the failure assessment diagram", citation, parts)
