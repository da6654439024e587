"""The report of a deck design."""

from collections.abc import Iterator
from functools import partial

from femfatigue.analyses.deck.analysis import DeckResult, Scantlings
from femfatigue.analyses.grillage.report_collapse import collapse_blocks, mechanism_picture, place
from femfatigue.analyses.grillage.report_hinges import hinge_sections, hinge_verdict
from femfatigue.grillage.deck import Layout, panel_width, spacings
from femfatigue.grillage.scantlings import print_coefficient
from femfatigue.report.document import Calculation, Chapter, Picture, Step, Summary, Table, number, percent
from femfatigue.units import TONNE

_NAMES = ("Girders", "Stiffeners")


def summary(result: DeckResult) -> Summary:
    best, check = result.lightest, result.check
    verdict = (
        f"The lightest deck has {best.girders.count} × {best.stiffeners.count} beams under "
        f"{number(best.plate_thickness, 3)} mm of plate, and weighs {number(best.weight / 1000)} kN, of "
        f"which the plating is {percent(best.plate_weight / best.weight, 0)}. It collapses at "
        f"{number(check.tyres.load_factor)} times the vehicle on its tyres, and "
        f"{number(check.point_load.load_factor)} times its weight as one point load; "
        f"{result.layout.requirements.collapse_factor:g} is required."
    )
    rows = [_row(name, beams) for name, beams in zip(_NAMES, (best.girders, best.stiffeners), strict=True)]
    verdict = " ".join([verdict, *hinge_verdict(result.hinge_check, check.tyres.load_factor)])
    caption = "Scantlings, " + ("from stock plate" if result.layout.requirements.stock else "not rounded")
    return Summary("Least-weight deck", verdict, [Table.of_rows(caption, rows)])


def _row(name: str, beams: Scantlings) -> dict[str, str]:
    def pair(first: str, second: str) -> str:
        return f"{beams.section[first]:.1f} × {beams.section[second]:.2f}" if first in beams.section else "–"

    return {
        "Beams": name,
        "Count": str(beams.count),
        "Web (mm)": pair("web_height", "web_thickness"),
        "Flange (mm)": pair("flange_width", "flange_thickness"),
        "Plastic moment (N·mm)": number(beams.plastic_moment),
        "Weight (kN)": number(beams.weight / 1000),
        "Governed by": beams.governed_by,
    }


def sections(result: DeckResult) -> list[Chapter]:
    from femfatigue.analyses.deck.plot import section_chart, weight_chart

    drawings = [
        Picture(
            name.lower(),
            f"{name}, with the plating that works with them.",
            partial(section_chart, section),
            half=True,
        )
        for name, section in zip(_NAMES, result.layout.sections, strict=True)
    ]
    curves = Picture(
        "weights", "The least weight of each layout.", partial(weight_chart, result.layouts, result.lightest)
    )
    found = [
        Chapter("Weight by layout", [curves, _weights(result)]),
        Chapter("Scantlings", [Calculation(list(_steps(result.layout))), *drawings]),
        *hinge_sections(result.hinge_check),
    ]
    titles = {"point_load": "the weight as one point load", "tyres": "the tyres, with the deck's own weight"}
    checks = (result.check.point_load, result.check.tyres)
    for (subject, title), check, (loads, solution) in zip(
        titles.items(), checks, result.solutions, strict=True
    ):
        where = f"The worst position is {place(check.position or (0, 0))} mm."
        blocks = [where, mechanism_picture(solution, loads), *collapse_blocks(check, solution)]
        found.append(Chapter(f"Limit analysis under {title}", blocks, subject))
    return found


def _weights(result: DeckResult) -> Table:
    weights = {(each.girders.count, each.stiffeners.count): each.weight / 1000 for each in result.layouts}
    girders, stiffeners = (sorted({counts[axis] for counts in weights}) for axis in (0, 1))
    rows = [[str(n), *(number(weights.get((m, n))) for m in girders)] for n in stiffeners]
    columns = ("Stiffeners", *(f"{m} girder{'s' * (m > 1)}" for m in girders))
    return Table("Weight (kN)", columns, rows, [stiffeners.index(result.lightest.stiffeners.count)])


def _steps(layout: Layout) -> Iterator[Step]:
    requirements, gaps = layout.requirements, spacings(layout.requirements.size, layout.counts)
    if requirements.plate_thickness is None:
        panel = panel_width(requirements, layout.counts)
        coefficient = number(print_coefficient(requirements.tyre_print[0], panel))
        numbers = f"0.335 × ({requirements.tyre_print[0]:g} / {number(panel)})^−0.776"
        yield Step("Print coefficient", "A = 0.335 (print width / panel width)^−0.776", numbers, coefficient)
        yield Step(
            "Plate thickness",
            f"t = 4.6 √(A·Pw) + 1.5, and at least {requirements.thinnest:g}"
            + ", up to stock" * bool(requirements.stock),
            f"4.6 √({coefficient} × {number(requirements.tyre_load / TONNE)} t) + 1.5",
            f"{number(layout.plate_thickness)} mm",
        )
    for axis, (name, section) in enumerate(zip(_NAMES, layout.sections, strict=True)):
        span, length = gaps[1 - axis], requirements.tyre_print[axis]
        intensity, free = (
            requirements.collapse_factor * requirements.tyre_load / length,
            max(span - length, 0),
        )
        yield Step(
            f"{name}: moment for local collapse",
            "w (l − 2a)(l + 2a) / 16",
            f"{number(intensity)} × {number(span - free)} × {number(span + free)} / 16",
            f"{number(layout.local_moments[axis])} N·mm",
        )
        yield Step(
            f"{name}: plastic moment",
            "Mp = fy·Zp",
            f"{requirements.yield_strength:g} × {number(section.plastic_modulus)}",
            f"{number(requirements.yield_strength * section.plastic_modulus)} N·mm",
        )
    parts = " + ".join(number(weight / 1000) for weight in (layout.plate_weight, *layout.beam_weights))
    yield Step("Weight", "plating + girders + stiffeners", parts, f"{number(layout.weight / 1000)} kN")
