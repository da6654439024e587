"""`analysis = "deck"`: the lightest plated deck that carries a vehicle anywhere."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from femfatigue.analyses.base import Result
from femfatigue.analyses.deck.inputs import DeckCase
from femfatigue.analyses.deck.notes import MEMBERS, layout_notes, search_notes
from femfatigue.analyses.deck.search import lightest, size_layouts, wider_layouts
from femfatigue.analyses.grillage.hinges import BeamFamily, HingeCheck, check_hinges
from femfatigue.analyses.grillage.results import (
    BOUNDS_APART,
    CollapseLoad,
    beam_field,
    collapse_load,
    collapse_warnings,
)
from femfatigue.errors import InputError
from femfatigue.grillage.collapse import FixedLoadsCollapse
from femfatigue.grillage.compact import TooLittleStock
from femfatigue.grillage.deck import Layout, strengthened
from femfatigue.grillage.mesh import mesh_grillage
from femfatigue.grillage.plating import Patch
from femfatigue.grillage.solving import LoadSet, Solution, solve
from femfatigue.io.fields import FieldMesh
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notes import Note, warning

_MOST_STRENGTHENINGS = 6


@dataclass(frozen=True, kw_only=True)
class Scantlings:
    """The beams of one direction, in mm, N·mm and N. `section` has the keys that a grillage case takes.

    `governed_by` is overall collapse, local collapse or least size; for compact sections also shear or the
    final check.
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
    """`wider` is a lighter layout past the ends of the case's lists, which was sized but not checked."""

    _main_table = "layouts"
    _headline = ("passed", "lightest.weight")

    lightest: SizedDeck
    check: FinalCheck
    hinge_check: HingeCheck
    layouts: tuple[SizedDeck, ...]
    wider: SizedDeck | None
    layout: Layout = field(metadata=NOT_IN_JSON, repr=False)
    solutions: tuple[tuple[LoadSet, Solution], ...] = field(metadata=NOT_IN_JSON, repr=False)

    def fields(self) -> dict[str, FieldMesh]:
        names = ("point_load", "tyres")
        return {
            name: beam_field(found.collapse) for name, (_, found) in zip(names, self.solutions, strict=True)
        }


CASE = DeckCase


@dataclass(frozen=True, eq=False)
class _OnTyres:
    """A deck's limit analysis under the tyres and its own weight."""

    layout: Layout
    loads: LoadSet
    solution: Solution
    hinges: HingeCheck


def run(case: DeckCase) -> DeckResult:
    layouts = size_layouts(case)
    wider = [] if case.deck.widen is False else wider_layouts(case, layouts)
    if case.deck.widen or case.design.stock:
        layouts, wider = sorted(layouts + wider, key=lambda layout: layout.counts), []
    sized, offered = lightest(layouts), lightest(layouts + wider)
    final = _made_to_pass(case, sized) if case.design.stock else _on_tyres(case, sized)
    best, as_point = final.layout, LoadSet(wheels=(Patch(case.vehicle.weight),))
    solutions = (as_point, solve(final.solution.fixed.mesh, as_point)), (final.loads, final.solution)
    check = FinalCheck(*(collapse_load(solution) for _, solution in solutions))
    result = DeckResult(
        case=case,
        passed=check.tyres.load_factor >= case.design.collapse_factor * (1 - BOUNDS_APART),
        lightest=_sized(best),
        check=check,
        hinge_check=final.hinges,
        layouts=tuple(map(_sized, layouts)),
        wider=None if offered is sized else _sized(offered),
        layout=best,
        solutions=solutions,
    )
    notes = (
        *_warnings(result, case),
        *(final.hinges.notes if case.design.stock else map(_with_advice, final.hinges.notes)),
        *search_notes(case, sized, best, offered),
        *layout_notes(best),
    )
    return replace(result, notes=notes)


def _on_tyres(case: DeckCase, layout: Layout) -> _OnTyres:
    vehicle, requirements = case.vehicle, layout.requirements
    size, force = requirements.size, vehicle.weight / len(vehicle.wheels)
    loads = LoadSet(
        fixed=(Patch(layout.weight, (size[0] / 2, size[1] / 2), size),),
        wheels=tuple(Patch(force, at, requirements.tyre_print) for at in vehicle.wheels),
    )
    try:
        solution = solve(mesh_grillage(layout.grillage()), loads)
    except FixedLoadsCollapse:
        raise InputError(
            "deck: beams that are sized for this vehicle cannot carry the deck's own weight. Check the "
            "units, or add that weight to vehicle.weight."
        ) from None
    families = [
        BeamFamily(
            name=name,
            key=f"deck.{name}",
            axis=axis,
            section=layout.sections[axis],
            stiffened=getattr(case.deck, name).stiffened,
            shear_reinforced=requirements.shear_reinforced[axis],
        )
        for axis, name in enumerate(MEMBERS)
    ]
    hinges = check_hinges(families, requirements.yield_strength, solution, requirements.collapse_factor)
    return _OnTyres(layout, loads, solution, hinges)


def _made_to_pass(case: DeckCase, layout: Layout) -> _OnTyres:
    """Sizing counts neither the deck's own weight nor overall shear, so the sections may have to grow."""
    final, required = _on_tyres(case, layout), case.design.collapse_factor
    for _ in range(_MOST_STRENGTHENINGS):
        in_bending = final.solution.collapse.lower_bound
        with_shear = final.hinges.load_factor_with_shear
        least = in_bending if with_shear is None else with_shear
        if least >= required * (1 - BOUNDS_APART):
            break
        # Where shear costs little, thicker webs would gain little.
        short = required / max(least, required / 2)
        factors = (1.0, short) if least < 0.95 * in_bending and in_bending > required else (short, 1.0)
        try:
            final = _on_tyres(case, strengthened(final.layout, *factors))
        except TooLittleStock:
            break
    return final


def _with_advice(note: Note) -> Note:
    """Only a deck can size its beams anew."""
    if note.severity != "failure":
        return note
    return replace(note, text=f'{note.text} design.sections = "compact" sizes beams that pass.')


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
            f'{required:g}: the formulas miss the mechanism that governs. design.method = "exact" sizes '
            "for it.",
            "design.method",
        )
    elif not result.passed:
        yield warning(
            "own-weight-fails",
            "The deck's own weight, which sizing leaves out, makes it fail. Raise design.collapse_factor.",
            "design.collapse_factor",
        )
    yield from collapse_warnings(result.solutions[1][1].collapse)
