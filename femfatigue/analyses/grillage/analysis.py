"""`analysis = "grillage"`: how a grid of beams collapses, where a vehicle is worst, and when it cracks."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from femfatigue.analyses.base import Case, Result
from femfatigue.analyses.grillage.hinges import BeamFamily, HingeCheck, check_hinges
from femfatigue.analyses.grillage.inputs import BeamMaterial, Grid, GrillageDesign
from femfatigue.analyses.grillage.loads import DeckLoad, load_set, unused_load_warnings
from femfatigue.analyses.grillage.metres import refuse_metres
from femfatigue.analyses.grillage.results import (
    BOUNDS_APART,
    CollapseLoad,
    Elastic,
    as_point,
    beam_field,
    collapse_load,
    collapse_warnings,
    elastic_results,
    position_field,
)
from femfatigue.analyses.grillage.traffic import TrafficFatigue, traffic_fatigue
from femfatigue.analyses.grillage.traffic_inputs import Fatigue, Structure
from femfatigue.analyses.scope import life_not_checked
from femfatigue.assessment.check import Check
from femfatigue.assessment.code_keys import CodeKeys
from femfatigue.assessment.design import CurveInput, Design
from femfatigue.errors import InputError
from femfatigue.grillage.elastic import Frame, Response
from femfatigue.grillage.formulas import hong_kim_for
from femfatigue.grillage.hinge_path import hinge_path
from femfatigue.grillage.mesh import mesh_grillage
from femfatigue.grillage.model import DIRECTIONS, Grillage, Point
from femfatigue.grillage.moving import PositionMap
from femfatigue.grillage.plating import Plating
from femfatigue.grillage.sections import BREADTH_IN_THICKNESSES
from femfatigue.grillage.shakedown import Shakedown, shakedown
from femfatigue.grillage.solving import LoadSet, Solution, solve
from femfatigue.io.fields import FieldMesh
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notes import Note, assumption, no_effect, warning
from femfatigue.schema import ONE_OR_LIST, changed_keys

MOST_CROSSINGS_TO_SEARCH = 1600
MOST_CROSSINGS_TO_FOLLOW = 625


class GrillageCase(CodeKeys, Case):
    """Plastic collapse, elastic response and fatigue of a grid of beams."""

    analysis: str = Field("grillage", description="The kind of analysis.")
    grillage: Grid = Field(description="The beams and their supports.")
    material: BeamMaterial = Field(default_factory=BeamMaterial, description="The beams' material.")
    loads: Annotated[tuple[DeckLoad, ...], Field(max_length=2000), ONE_OR_LIST] = Field(
        description="The loads, all at once."
    )
    design: GrillageDesign = Field(default_factory=GrillageDesign, description="What the grillage must meet.")
    fatigue: Fatigue | None = Field(None, description="Traffic, and the details that it damages.")

    @model_validator(mode="wrap")
    @classmethod
    def _not_in_metres(cls, table: Any, parse: ModelWrapValidatorHandler[Self]) -> Self:
        case = parse(table)
        refuse_metres(table, case.grillage.size)
        return case

    @model_validator(mode="after")
    def _check(self) -> Self:
        moving = sum(load.position == "worst" for load in self.loads)
        if moving > 1:
            raise InputError(
                'loads: only one load can be "worst". Give loads that move together as its wheels.'
            )
        if all(load.fixed for load in self.loads):
            raise InputError("loads: there is no load to scale. Give at least one that is not fixed.")
        if (moving or self.fatigue) and self.grillage.crossings > MOST_CROSSINGS_TO_SEARCH:
            raise InputError(
                f"grillage: a moving load takes at most {MOST_CROSSINGS_TO_SEARCH:,} crossings, not "
                f"{self.grillage.crossings:,}. Give the load a position, or model a part of the deck."
            )
        if self.fatigue is None and (idle := changed_keys(self.design, *Design.model_fields)):
            raise InputError(f"design.{idle[0]} has no effect without a [fatigue] table. Leave it out.")
        if self.fatigue is None and self.code:
            raise InputError(
                "code has no effect without a [fatigue] table: it is a code for welds. Leave it out."
            )
        if self.fatigue:
            self.fatigue.check_against(self.grillage, self.design)
        return self

    def named_curves(self) -> Mapping[str, tuple[str, CurveInput]]:
        found, fatigue = {}, self.fatigue
        if fatigue and fatigue.curve:
            found["fatigue.curve"] = ("nominal", fatigue.curve)
        if fatigue and fatigue.joint and fatigue.joint.curve:
            found["fatigue.joint.curve"] = ("nominal", fatigue.joint.curve)
        return found

    def has_spectrum(self) -> bool | None:
        return True if self.fatigue else None


@dataclass(frozen=True)
class ClosedForm:
    """Hong and Kim's factor, with the load at the share `z` of its beam. `ratio` is theirs over the exact."""

    load_factor: float
    z: float
    ratio: float


@dataclass(frozen=True)
class PathPoint:
    """The `deflection` in mm of the point that moves most at collapse, and the hinges just formed."""

    load_factor: float
    deflection: float
    new_hinges: tuple[Point, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class GrillageResult(Result):
    """`elastic`, `hinge_path` and `shakedown` need the beams' stiffness, and the last a moving load.

    With a code, `life` in cycles and `damage` are those of its `check`.
    """

    _main_table = "collapse.hinges"
    _headline = ("passed", "collapse.load_factor", "life")

    case: GrillageCase = field(metadata=NOT_IN_JSON, repr=False)
    collapse: CollapseLoad
    hinge_check: HingeCheck
    closed_form: ClosedForm | None
    elastic: Elastic | None = None
    hinge_path: tuple[PathPoint, ...] | None = None
    shakedown: Shakedown | None = None
    fatigue: TrafficFatigue | None = None
    check: Check | None = None
    life: float | None = None
    damage: float | None = None
    model: Grillage = field(metadata=NOT_IN_JSON, repr=False)
    loads: LoadSet = field(metadata=NOT_IN_JSON, repr=False)
    solution: Solution = field(metadata=NOT_IN_JSON, repr=False)
    response: Response | None = field(default=None, metadata=NOT_IN_JSON, repr=False)

    @cached_property
    def position_map(self) -> PositionMap | None:
        """A moving load's collapse factor by position. It is solved when first asked for."""
        return self.solution.moving.position_map() if self.solution.moving else None

    def fields(self) -> dict[str, FieldMesh]:
        meshes = {"grillage": beam_field(self.solution.collapse, self.response)}
        if self.position_map:
            meshes["positions"] = position_field(self.position_map)
        if self.fatigue:
            meshes["damage"] = self.fatigue.damage_field()
        return meshes


CASE = GrillageCase


def run(case: GrillageCase) -> GrillageResult:
    model, loads = case.grillage.build(case.material), load_set(case.loads, case.grillage.size)
    mesh = mesh_grillage(model)
    plating = Plating(mesh)
    unused = tuple(unused_load_warnings(case.loads, plating))
    solution = solve(mesh, loads)
    positions = (load.position for load in case.loads if not load.fixed and isinstance(load.position, tuple))
    collapse = collapse_load(solution, next(positions, None))
    required = case.design.collapse_factor
    hinges = check_hinges(_families(case.grillage), case.material.yield_strength, solution, required)
    result = GrillageResult(
        case=case,
        collapse=collapse,
        hinge_check=hinges,
        closed_form=_closed_form(model, loads, collapse.load_factor),
        model=model,
        loads=loads,
        solution=solution,
    )
    checks = [collapse.load_factor >= required * (1 - BOUNDS_APART)] if required else []
    if case.grillage.has_stiffness:
        result = _with_elastic(result, case, Frame(mesh))
    if result.fatigue and result.fatigue.passed is not None:
        checks.append(result.fatigue.passed)
    crack = result.fatigue.crack if result.fatigue else None
    if crack and crack.growth and crack.growth.is_unacceptable:
        checks.append(False)
    notes = (*case.grillage.notes(), *unused, *_warnings(result, case, plating), *hinges.notes)
    notes += tuple(_assumptions(result, case))
    notes += result.fatigue.notes if result.fatigue else ()
    if checks and result.fatigue and result.fatigue.passed is None:
        notes += (life_not_checked(),)
    return replace(result, passed=all(checks) if checks else None, notes=notes)


def _families(grid: Grid) -> list[BeamFamily]:
    return [
        BeamFamily(
            name=f"{DIRECTIONS[axis]} beams",
            key=f"grillage.{DIRECTIONS[axis]}",
            axis=axis,
            section=beams.section.build(grid.spacing(axis, grid.offsets(axis)[0])) if beams.section else None,
            stiffened=beams.stiffened,
            shear_reinforced=beams.shear_reinforced,
        )
        for axis, beams in grid.families.items()
    ]


def _closed_form(model: Grillage, loads: LoadSet, exact: float) -> ClosedForm | None:
    is_lone_point = len(loads.wheels) == 1 and not any((*loads.wheels[0].size, loads.fixed, loads.standing))
    found = hong_kim_for(model) if is_lone_point else None
    if found is None:
        return None
    factor = found.force / abs(loads.wheels[0].force)
    return ClosedForm(factor, found.z, factor / exact)


def _with_elastic(result: GrillageResult, case: GrillageCase, frame: Frame) -> GrillageResult:
    solution, loads = result.solution, result.loads
    total = solution.force + sum(part.force for part in loads.fixed)
    elastic, response = elastic_results(frame, solution, total)
    result = replace(result, elastic=elastic, response=response)
    if case.grillage.crossings <= MOST_CROSSINGS_TO_FOLLOW:
        path = tuple(
            PathPoint(step.load_factor, step.deflection, tuple(map(as_point, step.new_hinges)))
            for step in hinge_path(solution.collapse, solution.fixed)
        )
        repeated = shakedown(solution.moving, solution.worst) if solution.moving and solution.worst else None
        result = replace(result, hinge_path=path, shakedown=repeated)
    if case.fatigue is None:
        return result
    code = case.code_rules("fatigue.joint.curve")
    structure = Structure(case.grillage, case.material, case.design, frame, loads, solution, code)
    fatigue = traffic_fatigue(case.fatigue, structure)
    if check := fatigue.check:
        result = replace(result, check=check, life=check.governing.life, damage=check.governing.damage)
    return replace(result, fatigue=fatigue)


def _warnings(result: GrillageResult, case: GrillageCase, plating: Plating) -> Iterator[Note]:
    yield from collapse_warnings(result.solution.collapse)
    if result.closed_form and result.closed_form.ratio > 1 + BOUNDS_APART:
        yield warning(
            "formulas-unsafe",
            f"The Hong-Kim formula gives {result.closed_form.load_factor:.4g}, higher than the exact "
            f"{result.collapse.load_factor:.4g}. It is unsafe here: it misses the mechanism that governs.",
        )
    if (result.loads.wheels or case.fatigue) and plating.has_gaps():
        yield warning(
            "unsupported-plating",
            "Some plating does not span between two beams or supported edges. A moving load is not applied "
            "there.",
            "grillage.plating_rests_on",
        )
    has_sections = any(beams.section for beams in case.grillage.families.values())
    if case.material.yield_strength and not has_sections:
        yield no_effect("material.yield_strength", "no beam is given by its section")
    if not result.elastic and case.material.model_copy(update={"yield_strength": None}) != BeamMaterial():
        yield warning(
            "no-effect",
            "The elastic constants have no effect until all beams have a second_moment or a section.",
            "material",
        )
    if result.elastic and result.hinge_path is None:
        yield warning(
            "hinge-path-left-out",
            f"Past {MOST_CROSSINGS_TO_FOLLOW} crossings, the hinge-by-hinge path and shakedown are left out.",
        )
    if result.hinge_path and abs(result.hinge_path[-1].load_factor / result.collapse.load_factor - 1) > 1e-3:
        yield warning(
            "hinge-path-inaccurate",
            "The hinge-by-hinge path misses the collapse load, as the spans' stiffnesses differ too widely. "
            "Do not rely on the elastic results.",
        )
    if result.shakedown and result.shakedown.load_factor < 1:
        yield warning(
            "no-shakedown",
            "The shakedown factor is below 1: the moving load as given yields the beams again at each pass.",
        )
    first_yield = result.elastic.first_yield_factor if result.elastic else None
    if first_yield is not None and first_yield < 1:
        yield warning(
            "beams-yield",
            "The beams yield under the loads as given, so the elastic deflections are too small.",
        )


def _assumptions(result: GrillageResult, case: GrillageCase) -> Iterator[Note]:
    grid = case.grillage
    yield assumption(
        "rigid-plastic",
        "Collapse is rigid-plastic, with the same plastic moment in sagging and hogging. Torsion, membrane "
        "action and hardening add nothing. Lateral buckling, crushing of a web under a load and failure of "
        "the plating are not checked.",
    )
    yield assumption("rigid-supports", "Supports and pillars are rigid, and hold down as well as up.")
    spans = {"both": "both ways, shared so that two crossing strips deflect alike"}
    yield assumption(
        "plating-load-path",
        "A load on a beam goes straight into it. The plating spans "
        f"{spans.get(grid.plating_rests_on, f'between the {grid.plating_rests_on} beams')}, and passes its "
        "load to the beams and supported edges by the lever rule.",
        "grillage.plating_rests_on",
    )
    sections = [beams.section for beams in grid.families.values() if beams.section]
    if any(section.plate_thickness and not section.plate_breadth for section in sections):
        yield assumption(
            "effective-breadth",
            f"The effective breadth of the plating is {BREADTH_IN_THICKNESSES} thicknesses, or the beams' "
            "spacing if less. section.plate_breadth sets another.",
        )
    if result.loads.wheels and result.collapse.lower_bound_anywhere is None:
        yield assumption(
            "moving-load-search",
            "The moving load keeps its heading, and wheels off the deck carry nothing. Its worst position "
            "comes from a map refined around its low points; the bounds hold for that position.",
        )
    if result.elastic is None:
        yield assumption(
            "no-elastic-results",
            "Elastic results and shakedown are left out: they need a second_moment or a section for all "
            "beams.",
        )
        return
    torsion = (
        "St Venant torsion is counted, but not in shakedown or the path to collapse"
        if grid.torsion
        else "torsion is left out"
    )
    yield assumption(
        "euler-bernoulli",
        f"Elastic results are for small deflections of Euler-Bernoulli beams; {torsion}.",
        "grillage.torsion",
    )
    if result.shakedown and any(math.isinf(beam.yield_moment) for beam in result.model.beams):
        yield assumption(
            "no-yield-moment",
            "Without a yield_moment, shakedown takes a beam to be elastic up to its plastic moment.",
        )
