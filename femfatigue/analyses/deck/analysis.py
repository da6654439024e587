"""`analysis = "deck"`: the lightest plated deck that carries a vehicle anywhere."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product

from femfatigue.analyses.base import Result
from femfatigue.analyses.deck.inputs import DeckCase
from femfatigue.analyses.grillage.results import (
    BOUNDS_APART,
    CollapseLoad,
    beam_field,
    collapse_load,
    collapse_warnings,
)
from femfatigue.errors import InputError
from femfatigue.grillage.collapse import FixedLoadsCollapse
from femfatigue.grillage.deck import DeckRequirements, Layout, size_layout, spacings
from femfatigue.grillage.mesh import mesh_grillage
from femfatigue.grillage.plating import Patch
from femfatigue.grillage.scantlings import THICKEST_T_WEB, plate_thickness
from femfatigue.grillage.sections import BREADTH_IN_THICKNESSES
from femfatigue.grillage.solving import LoadSet, Solution, solve
from femfatigue.io.fields import FieldMesh
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notes import Note, assumption, warning
from femfatigue.progress import announce

_STOCKY_WEB = 83
"""The height over thickness at which a web of 235 MPa still reaches its plastic moment (EN 1993-1-1)."""


@dataclass(frozen=True, kw_only=True)
class Scantlings:
    """The beams of one direction, in mm, N·mm and N. `section` has the keys that a grillage case takes.

    `governed_by` is overall collapse, local collapse or least size.
    """

    count: int
    section: dict[str, str | float]
    plastic_moment: float
    local_moment: float
    governed_by: str
    weight: float


@dataclass(frozen=True, kw_only=True)
class SizedDeck:
    """Weights are in N."""

    weight: float
    plate_thickness: float
    plate_weight: float
    girders: Scantlings
    stiffeners: Scantlings


@dataclass(frozen=True)
class FinalCheck:
    """Limit analysis under the weight as a `point_load`, and on its `tyres` with the deck's own weight."""

    point_load: CollapseLoad
    tyres: CollapseLoad


@dataclass(frozen=True, kw_only=True, eq=False)
class DeckResult(Result):
    lightest: SizedDeck
    check: FinalCheck
    layouts: tuple[SizedDeck, ...]
    layout: Layout = field(metadata=NOT_IN_JSON, repr=False)
    solutions: tuple[tuple[LoadSet, Solution], ...] = field(metadata=NOT_IN_JSON, repr=False)

    def fields(self) -> dict[str, FieldMesh]:
        names = ("point_load", "tyres")
        return {
            name: beam_field(found.collapse) for name, (_, found) in zip(names, self.solutions, strict=True)
        }


CASE = DeckCase


def size_layouts(case: DeckCase) -> list[Layout]:
    requirements, tried = (
        case.requirements(),
        list(product(case.deck.girders.counts, case.deck.stiffeners.counts)),
    )
    layouts = []
    for done, counts in enumerate(tried):
        announce("Sizing the layouts", done, len(tried))
        layouts.append(size_layout(requirements, counts))
    return layouts


def run(case: DeckCase) -> DeckResult:
    layouts = size_layouts(case)
    best = min(layouts, key=lambda layout: layout.weight)
    mesh, vehicle, size = mesh_grillage(best.grillage()), case.vehicle, best.requirements.size
    own_weight = Patch(best.weight, (size[0] / 2, size[1] / 2), size)
    tyres = tuple(
        Patch(vehicle.weight / len(vehicle.wheels), at, best.requirements.tyre_print) for at in vehicle.wheels
    )
    load_sets = LoadSet(wheels=(Patch(vehicle.weight),)), LoadSet(fixed=(own_weight,), wheels=tyres)
    try:
        solutions = tuple((loads, solve(mesh, loads)) for loads in load_sets)
    except FixedLoadsCollapse:
        raise InputError(
            "deck: beams that are sized for this vehicle cannot carry the deck's own weight. Check the "
            "units, or add that weight to vehicle.weight."
        ) from None
    check = FinalCheck(*(collapse_load(solution) for _, solution in solutions))
    result = DeckResult(
        case=case,
        passed=check.tyres.load_factor >= case.design.collapse_factor * (1 - BOUNDS_APART),
        lightest=_sized(best),
        check=check,
        layouts=tuple(map(_sized, layouts)),
        layout=best,
        solutions=solutions,
    )
    notes = (*_warnings(result, case), *_plate_warnings(best), *_web_warnings(best))
    return replace(result, notes=(*notes, *_assumptions(best.requirements)))


def _sized(layout: Layout) -> SizedDeck:
    return SizedDeck(
        weight=layout.weight,
        plate_thickness=layout.plate_thickness,
        plate_weight=layout.plate_weight,
        girders=_scantlings(layout, 0),
        stiffeners=_scantlings(layout, 1),
    )


def _scantlings(layout: Layout, axis: int) -> Scantlings:
    *flange, web, plating = layout.sections[axis].layers
    section: dict[str, str | float] = {
        "shape": "T" if flange else "flat",
        "web_height": web[1],
        "web_thickness": web[0],
    }
    for width, thickness in flange:
        section |= {"flange_width": width, "flange_thickness": thickness}
    return Scantlings(
        count=layout.counts[axis],
        section=section | {"plate_thickness": plating[1], "plate_breadth": plating[0]},
        plastic_moment=layout.sections[axis].plastic_modulus * layout.requirements.yield_strength,
        local_moment=layout.local_moments[axis],
        governed_by=layout.governed_by[axis],
        weight=float(layout.beam_weights[axis]),
    )


def _warnings(result: DeckResult, case: DeckCase) -> Iterator[Note]:
    required, point = case.design.collapse_factor, result.check.point_load.load_factor
    if point < required * (1 - BOUNDS_APART):
        yield warning(
            "formulas-unsafe",
            f"Under the weight as one point load, the exact collapse factor is {point:.4g}, not "
            f"{required:g}: the "
            'formulas miss the mechanism that governs. design.method = "exact" sizes for it.',
            "design.method",
        )
    elif not result.passed:
        yield warning(
            "own-weight-fails",
            "The deck's own weight, which sizing leaves out, makes it fail. Raise design.collapse_factor.",
            "design.collapse_factor",
        )
    yield from collapse_warnings(result.solutions[1][1].collapse)
    for name in ("girders", "stiffeners"):
        tried, chosen = getattr(case.deck, name).counts, getattr(result.lightest, name).count
        if len(tried) > 1 and chosen in (tried[0], tried[-1]) and chosen > 1:
            most = "most" if chosen == tried[-1] else "fewest"
            yield warning(
                "search-limit",
                f"The lightest deck has the {most} {name} that were tried. A wider search may find a lighter "
                "one.",
                f"deck.{name}",
            )


def _plate_warnings(layout: Layout) -> Iterator[Note]:
    requirements = layout.requirements
    width, length = sorted(spacings(requirements.size, layout.counts))
    by_rule = plate_thickness(requirements.tyre_load, requirements.tyre_print[0], width)
    if layout.plate_thickness < by_rule:
        yield warning(
            "thin-plate",
            f"deck.plate_thickness is less than the {by_rule:.3g} mm that the tyre print asks for.",
            "deck.plate_thickness",
        )
    print_ratio = requirements.tyre_print[1] / requirements.tyre_print[0]
    outside = [
        *[f"the panels are {length / width:.3g} times as long as wide"] * (length < 2.5 * width),
        *[f"the print is {print_ratio:.3g} times as long as wide"] * (abs(print_ratio - 1.4) > 0.14),
        *["the print is wider than a panel"] * (requirements.tyre_print[0] > width),
    ]
    if outside and requirements.plate_thickness is None:
        yield warning(
            "plate-formula-range",
            "The plate formula is fitted for a print ratio of 1.4 on a panel ratio of 2.5 or more, but "
            f"{' and '.join(outside)}. Check the thickness against the rules, or give deck.plate_thickness.",
            "deck.plate_thickness",
        )


def _web_warnings(layout: Layout) -> Iterator[Note]:
    stocky = _STOCKY_WEB * (235 / layout.requirements.yield_strength) ** 0.5
    for name, shape, section in zip(
        ("girders", "stiffeners"), layout.requirements.shapes, layout.sections, strict=True
    ):
        thickness, height = section.web
        if shape == "T" and thickness > THICKEST_T_WEB:
            yield warning(
                "thick-web",
                f"The {name}' webs are over {THICKEST_T_WEB:g} mm thick, past the T proportions. Try a "
                "girder.",
            )
        if height > stocky * thickness:
            yield warning(
                "slender-web",
                f"The {name}' webs are {height / thickness:.3g} times as high as thick. Past about "
                f"{stocky:.2g} (not verified against EN 1993-1-1), they need stiffening against buckling to "
                "reach their plastic moment.",
            )


def _assumptions(requirements: DeckRequirements) -> Iterator[Note]:
    by = {
        "exact": "exact limit analysis, and the sections are those of least area",
        "formulas": "Hong and Kim's formulas (doubled for fixed edges), and the weight is minimised by their "
        "estimate of area, 0.198·Zp^0.718",
    }
    yield assumption(
        "sizing-method",
        f"The beams are sized for the whole weight as one point load anywhere, by {by[requirements.method]}.",
        "design.method",
    )
    yield assumption(
        "tyre-load",
        f"One tyre carries {requirements.tyre_load / 1000:.4g} kN, for the plate and for local collapse of "
        "a span between crossings.",
    )
    if requirements.plate_thickness is None:
        yield assumption(
            "source-not-verified",
            "The plate formula is Lloyd's Register's of 1995 as Hong and Kim (2004) fit it; it is not "
            "verified against the rules. It does not depend on the yield strength.",
            "deck.plate_thickness",
        )
    breadth = (
        f"{requirements.plate_breadth:g} mm"
        if requirements.plate_breadth
        else f"{BREADTH_IN_THICKNESSES} thicknesses"
    )
    yield assumption(
        "effective-breadth",
        f"The effective breadth of the plating is {breadth}, or the beams' spacing if less.",
        "deck.plate_breadth",
    )
    yield assumption(
        "final-check",
        "Pass or fail is the limit analysis of the final deck under the tyres as given, which do not turn, "
        "with its own weight. That weight is not counted in sizing.",
    )
    yield assumption(
        "rigid-plastic",
        "Collapse is rigid-plastic in bending alone. Shear, buckling, deflection and fatigue are not "
        "checked. Sizes are not rounded, and weights leave out welds and brackets.",
    )
