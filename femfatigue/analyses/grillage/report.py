"""The report of a grillage analysis."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import groupby

from femfatigue.analyses.grillage.analysis import GrillageResult
from femfatigue.analyses.grillage.report_collapse import (
    collapse_blocks,
    mechanism_picture,
    moment_picture,
    place,
    shortened,
)
from femfatigue.analyses.grillage.report_hinges import hinge_sections, hinge_verdict
from femfatigue.analyses.grillage.results import ELASTIC_MOMENT, Elastic, beam_field
from femfatigue.report.check import checks_table
from femfatigue.report.document import Block, Chapter, Picture, Summary, Table, life, number, percent


def summary(result: GrillageResult) -> Summary:
    counts = (len(result.model.indices(axis)) for axis in (0, 1))
    table = Table("", ("Quantity", "Value", "Note"), list(_rows(result)))
    checks = [checks_table(result.check)] if result.check else []
    return Summary("Grillage of {} × {} beams".format(*counts), " ".join(_verdict(result)), [*checks, table])


def _verdict(result: GrillageResult) -> Iterator[str]:
    collapse, design, fatigue = result.collapse, result.case.design, result.fatigue
    required = f", against the {design.collapse_factor:g} required" if design.collapse_factor else ""
    yield f"It collapses at {number(collapse.load_factor)} times the scaled loads{required}."
    if result.solution.worst and collapse.position:
        yield f"The worst position is {place(collapse.position)} mm."
    yield from hinge_verdict(result.hinge_check, collapse.load_factor)
    if fatigue:
        target = f" The target is {design.target_years:g} years." if design.target_years else ""
        crack = f", and that of the crack {_years(fatigue.crack.life_years)}" if fatigue.crack else ""
        yield f"The fatigue life is {_years(fatigue.life_years)}{crack}.{target}"
    if result.check and result.check.utilisation is not None:
        yield f"To {result.check.title}, a weld's utilisation reaches {result.check.utilisation:.3f}."


def _years(years: float | None) -> str:
    return "infinite" if years is None else f"{life(years)} years"


def _rows(result: GrillageResult) -> Iterator[tuple[str, str, str]]:
    collapse, elastic, repeated, fatigue = result.collapse, result.elastic, result.shakedown, result.fatigue
    yield (
        "Collapse factor, lower bound",
        number(collapse.lower_bound, 6),
        f"{number(collapse.load / 1000)} kN",
    )
    yield "Collapse factor, upper bound", number(collapse.upper_bound, 6), f"{len(collapse.hinges)} hinges"
    if (with_shear := result.hinge_check.load_factor_with_shear) is not None:
        at = result.hinge_check.position
        yield "Collapse factor with shear", number(with_shear), f"at {place(at)}" if at else ""
    if result.closed_form:
        note = f"{percent(result.closed_form.ratio)} of the exact factor"
        yield "Hong-Kim formula", number(result.closed_form.load_factor, 6), note
    if repeated:
        yield (
            "Shakedown factor",
            number(repeated.load_factor),
            f"{repeated.limited_by}; ± {percent(repeated.error, 2)}",
        )
    first_yield, when = (
        elastic.first_yield_factor if elastic else None,
        "with the loads placed as for collapse",
    )
    if repeated and repeated.first_yield_factor is not None and not result.case.grillage.torsion:
        first_yield, when = repeated.first_yield_factor, "at the position that is worst for it"
    if first_yield is not None:
        yield "First-yield factor", number(first_yield), when
    if elastic:
        yield (
            "Elastic deflection (mm)",
            number(elastic.deflection.value),
            f"at {place(elastic.deflection.position)}",
        )
    if fatigue:
        where = f"{fatigue.worst.beam} at {place(fatigue.worst.position)}"
        yield f"Damage in {fatigue.years:g} year{'s' * (fatigue.years != 1)}", number(fatigue.damage), where
        if fatigue.crack:
            yield (
                "Life of the crack (years)",
                life(fatigue.crack.life_years),
                f"stopped by {fatigue.crack.stopped_by}",
            )


def sections(result: GrillageResult) -> list[Chapter]:
    solution, given = result.solution, result.case.fatigue
    mechanism = replace(mechanism_picture(solution, result.loads), main=True)
    collapse = [mechanism, *collapse_blocks(result.collapse, solution)]
    found = [
        Chapter("Beams", [_beams_table(result)]),
        Chapter("Collapse", [*collapse, moment_picture(solution)]),
        *hinge_sections(result.hinge_check),
    ]
    if result.position_map:
        found.append(Chapter("The moving load", list(_moving_blocks(result))))
    if result.elastic:
        found.append(
            Chapter(
                "Elastic response and the path to collapse", list(_elastic_blocks(result, result.elastic))
            )
        )
    if result.fatigue and given:
        from femfatigue.analyses.grillage.report_traffic import fatigue_sections

        found += fatigue_sections(result.fatigue, given, solution.fixed.mesh)
    return found


def _beams_table(result: GrillageResult) -> Table:
    case, model = result.case, result.model
    sections = case.grillage.sections()

    def cells(index: int) -> dict[str, str]:
        beam, section = model.beams[index], sections[index]
        inertia = beam.bending_stiffness / case.material.youngs_modulus if result.elastic else None
        return {
            "Plastic moment (N·mm)": number(beam.plastic_moment),
            "Yield moment (N·mm)": number(beam.yield_moment if math.isfinite(beam.yield_moment) else None),
            "Second moment (mm⁴)": number(inertia),
            "Effective breadth (mm)": number(section.layers[-1][0] if section and section.plated else None),
        }

    rows = []
    for axis in (0, 1):
        for values, alike in groupby(model.indices(axis), cells):
            first, *others = alike
            last = f"–{model.name(others[-1]).split()[-1]}" if others else ""
            rows.append({"Beams": model.name(first) + last, **values})
    caption = "Longitudinal beams run along x. Each direction is numbered from the origin"
    return Table.of_rows(caption, rows).without_empty_columns()


def _moving_blocks(result: GrillageResult) -> Iterator[Block]:
    from femfatigue.analyses.grillage.plot_scenes import position_scene

    chart, collapse, position = result.position_map, result.collapse, result.collapse.position
    assert chart is not None
    assert position is not None
    yield Picture(
        "positions",
        f"The collapse factor by the load's position, from {chart.factor.size:,} positions. The white ball "
        "is the worst of all; its mirror images, if any, are as bad.",
        partial(position_scene, result.solution.fixed.mesh, chart, position, collapse.load_factor),
    )
    if result.closed_form:
        yield (
            f"Hong and Kim's formula gives {number(result.closed_form.load_factor)}, with the load at z = "
            f"{result.closed_form.z:.3f} of its beam. It is an estimate, and neither an upper nor a lower "
            "bound."
        )
    if result.shakedown:
        yield (
            f"A load that goes on moving over the deck brings {result.shakedown.limited_by} above a factor "
            f"of {number(result.shakedown.load_factor)}, which is "
            f"{percent(result.shakedown.load_factor / collapse.load_factor)} of the collapse factor."
        )


def _elastic_blocks(result: GrillageResult, elastic: Elastic) -> Iterator[Block]:
    from femfatigue.analyses.grillage.plot_charts import path_chart
    from femfatigue.analyses.grillage.plot_scenes import moment_scene

    collapse, path = result.solution.collapse, result.hinge_path
    yield Picture(
        "elastic_moments",
        "Elastic moments under the loads as given, placed as for collapse.",
        partial(
            moment_scene,
            collapse.mechanism.mesh,
            beam_field(collapse, result.response),
            ELASTIC_MOMENT,
            "Sagging moment (N mm)",
        ),
    )
    extremes = {
        "Deflection (mm)": elastic.deflection,
        "Greatest moment (N·mm)": elastic.sagging_moment,
        "Least moment (N·mm)": elastic.hogging_moment,
    }
    rows = [
        (name, number(found.value), found.beam, place(found.position)) for name, found in extremes.items()
    ]
    yield Table(
        "Extremes; downwards and sagging are positive", ("Quantity", "Value", "Beam", "Position (mm)"), rows
    )
    if path:
        levels = {
            "Collapse": result.collapse.load_factor,
            "Shakedown": result.shakedown.load_factor if result.shakedown else None,
            "First yield": elastic.first_yield_factor,
        }
        yield Picture(
            "path", "From hinge to hinge, with perfectly plastic sections.", partial(path_chart, path, levels)
        )
    reactions = [
        {
            "Position (mm)": place(each.position),
            "Upward force (N)": number(each.force),
            "End moment (N·mm)": number(each.moment),
        }
        for each in elastic.reactions
    ]
    yield shortened("Reactions of the beams", reactions)
    if elastic.plating_reaction:
        yield (
            f"The plating passes another {number(elastic.plating_reaction)} N straight to the supported "
            "edges."
        )
