"""Notch factors of cruciform joints: Yang and Ahn (2010), and reference solutions by other FE programs."""

import csv
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from femfatigue.fem.material import Material
from femfatigue.fem.meshing import Focus, mesh_section
from femfatigue.fem.plane import solve_section
from femfatigue.fem.rounding import round_notches
from femfatigue.fem.tensors import largest_principal
from femfatigue.joints.cruciform import Cruciform
from femfatigue.notch.factors import notch_factors
from femfatigue.notch.methods import METHODS as LOCAL_METHODS
from femfatigue.notch.results import NotchFactors
from femfatigue.notch.settings import NotchSettings
from femfatigue.validation.evidence import Chart, Check, Checks, Evidence, Listing, Part, Series

METHODS = ("point", "line", "area", "rounding")
PLACES = (*(("toe", method) for method in METHODS), ("root", "rounding"))
_TOLERANCE = 0.01
_ELEMENT_SIZES = (1.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01)  # mm

_PEER = "cruciform_ngsolve.py"

BASIC: dict[str, Any] = {"thickness": 13, "attachment_thickness": 10, "leg": 8, "penetration": 1}
_CARRYING = {"thickness": 12, "attachment_thickness": 12, "leg": 7.071, "load_carrying": True}
# Name, joint, load, then the toe's four factors and the root's rounding factor.
FURTHER: tuple[tuple[str, dict[str, Any], str, tuple[float, ...]], ...] = (
    ("13/8/10 fused, bending", BASIC, "bending", (1.572, 1.475, 1.604, 2.064)),
    ("13/8/10 fused, 30° flank", BASIC | {"flank_angle": 30}, "membrane", (1.787, 1.688, 1.806, 2.329)),
    ("13/8/10 fused, 60° flank", BASIC | {"flank_angle": 60}, "membrane", (2.128, 2.052, 2.158, 2.717)),
    ("12/7.071/12 load-carrying", _CARRYING, "membrane", (3.347, 3.140, 3.416, 4.568, 5.572)),
    ("12/7.071/12 load-carrying, bending", _CARRYING, "bending", (1.644, 1.533, 1.681, 2.212, 1.185)),
)


@cache
def series() -> list[dict[str, float]]:
    text = files(__package__).joinpath("cruciform_series.csv").read_text(encoding="utf-8")
    return [{key: float(value) for key, value in row.items()} for row in csv.DictReader(text.splitlines())]


def _factors(row: Mapping[str, float], penetration: float) -> NotchFactors:
    dimensions = {key: row[key] for key in ("thickness", "attachment_thickness", "leg")}
    return notch_factors(Cruciform.from_table(dimensions | {"penetration": penetration}))


def validate() -> Evidence:
    ours: dict[str, list[float]] = {}
    for face, penetration in (("fused", 1), ("unfused", 0)):
        toes = [_factors(row, penetration).sites["toe"] for row in series()]
        ours |= {f"{face}_{method}": [toe[method].factor.membrane for toe in toes] for method in METHODS}
    return Evidence(
        "Notch factors of cruciform joints",
        "Yang and Ahn (2010), A Comparative Study of the Fatigue Strength on Cruciform Joints by Local "
        "Stress Methods; tests by Maddox (1987) and Gurney (1991), collected by Lazzarin and Tovo (1998). "
        "The reference factors are from NGSolve, at order 5.",
        [
            *(_series_checks(method, ours) for method in METHODS),
            _further(),
            _printed(ours),
            *_scatter(ours),
            *_convergence(),
        ],
    )


def _series_checks(method: str, ours: Mapping[str, list[float]]) -> Checks:
    checks = [
        Check(
            "Series {series:g}, {thickness:g}/{leg:g}/{attachment_thickness:g}, ".format_map(row) + face,
            factor,
            row[f"{face}_{method}"],
            _TOLERANCE,
        )
        for face in ("fused", "unfused")
        for row, factor in zip(series(), ours[f"{face}_{method}"], strict=True)
    ]
    note = "Membrane factors at the toe; joints are thickness/leg/attachment in mm."
    return Checks(f"The 12 test series by the {method} method", note, checks, basis="solver", peer=_PEER)


def _printed(ours: Mapping[str, list[float]]) -> Checks:
    checks = [
        Check(f"Series {row['series']:g}, {method}", factor, row[f"printed_{method}"], 0.02)
        for method in METHODS[1:]
        for row, factor in zip(series(), ours[f"fused_{method}"], strict=True)
    ]
    note = (
        "Fused joints. The paper prints no factors for the point method, and states no accuracy: 2 % is our "
        "allowance for its meshes."
    )
    return Checks(
        "The factors that the paper prints", note, checks, basis="published", miss="printed_factors"
    )


def _further() -> Checks:
    checks = []
    for name, dimensions, load, references in FURTHER:
        sites = notch_factors(Cruciform(**dimensions)).sites
        checks += [
            Check(
                f"{name}: {site}, {method}", getattr(sites[site][method].factor, load), reference, _TOLERANCE
            )
            for (site, method), reference in zip(PLACES, references, strict=False)
        ]
    return Checks(
        "Bending, other flanks and a load-carrying joint",
        "On default settings.",
        checks,
        basis="solver",
        peer=_PEER,
    )


def _scatter(ours: Mapping[str, list[float]]) -> Iterator[Part]:
    nominal = np.array([row["strength_5e6"] for row in series()])

    def deviation(factors: Any) -> float:
        return float(np.std(np.log10(nominal * factors), ddof=1))

    def printed(method: str) -> float | None:
        return None if method == "point" else deviation([row[f"printed_{method}"] for row in series()])

    rows: list[list[str | float | None]] = [["nominal", *[deviation(1)] * 3]]
    rows += [[m, printed(m), deviation(ours[f"fused_{m}"]), deviation(ours[f"unfused_{m}"])] for m in METHODS]
    yield Listing(
        "Scatter of the 12 series' mean strengths",
        "The standard deviation of log10 strength at 5e6 cycles. A local stress removes most of the scatter "
        "that the geometry puts into the nominal one.",
        ("Stress", "Printed factors", "Ours, fused", "Ours, unfused"),
        rows,
        digits=3,
    )
    numbers = [row["series"] for row in series()]
    strengths = {"nominal": nominal} | {method: nominal * ours[f"unfused_{method}"] for method in METHODS}
    yield Chart(
        "cruciform-scatter",
        "Each series' strength over the geometric mean of all 12, with unfused faces.",
        "Test series",
        "Strength at 5e6 cycles / mean (–)",
        [
            Series(name, numbers, (values / np.exp(np.log(values).mean())).tolist(), joined=False)
            for name, values in strengths.items()
        ],
    )


def factors_at_size(size: float) -> dict[str, float]:
    """Series 1 on quadratic triangles of one `size` (mm) round the toe, as in the paper's study."""
    section, found = Cruciform.from_table(BASIC).section(), {}
    for radius, methods in ((0.0, METHODS[:3]), (1.0, METHODS[3:])):
        shaped = round_notches(section, {"toe": radius})
        toe = shaped.sites["toe"]
        mesh = mesh_section(shaped.section, [Focus(toe.position, size, min(0.6, 12 * size))], 0.25)
        solution = solve_section(shaped.section, mesh, Material(), 2)
        if radius == 0:
            found["sharp peak"] = float(largest_principal(solution.nodal[0]).max())
        for method in methods:
            found[method] = (
                LOCAL_METHODS[method].read(solution, toe, NotchSettings(), 2).effective(np.array([1.0, 0]))
            )
    return found


def _convergence() -> Iterator[Part]:
    found = [factors_at_size(size) for size in _ELEMENT_SIZES]
    yield Listing(
        "Mesh convergence of series 1",
        "The paper's study, on quadratic triangles. A sharp toe's peak grows without bound, the averaged "
        "stresses settle (the line, which starts at the tip, last), "
        "and the rounding factor hardly moves.",
        ("Element size (mm)", *found[0]),
        [[f"{size:g}", *factors.values()] for size, factors in zip(_ELEMENT_SIZES, found, strict=True)],
    )
    yield Checks(
        "Whether they have settled under 0.2 mm",
        "The paper finds that the line and area values have. The references are NGSolve's factors.",
        [
            Check(f"{method}, {size:g} mm", factors[method], series()[0][f"fused_{method}"], _TOLERANCE)
            for method in ("line", "area")
            for size, factors in zip(_ELEMENT_SIZES, found, strict=True)
            if size < 0.2
        ],
        basis="solver",
        peer=_PEER,
        miss="line_on_coarse_mesh",
    )
    yield Chart(
        "cruciform-convergence",
        "Factors of series 1 as the elements shrink.",
        "Element size at the toe (mm)",
        "Stress / nominal stress (–)",
        [Series(name, _ELEMENT_SIZES, [factors[name] for factors in found]) for name in found[0]],
        log_x=True,
    )
