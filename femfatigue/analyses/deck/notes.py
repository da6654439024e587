"""What a deck's result says about its search, its plate and its sections."""

from collections.abc import Iterator

from femfatigue.analyses.deck.inputs import DeckCase
from femfatigue.analyses.deck.search import edges_reached
from femfatigue.grillage.deck import DeckRequirements, Layout, panel_width, spacings
from femfatigue.grillage.scantlings import THICKEST_T_WEB, plate_thickness
from femfatigue.grillage.sections import BREADTH_IN_THICKNESSES
from femfatigue.notes import Note, assumption, warning

MEMBERS = ("girders", "stiffeners")


def search_notes(case: DeckCase, sized: Layout, final: Layout, offered: Layout) -> Iterator[Note]:
    """`sized` is the lightest layout, `final` the same as it was checked, and `offered` the best of all."""
    if offered is not sized:
        yield warning(
            "search-limit",
            "The lightest listed deck is at the end of a list, so the search went on. It found "
            f"{offered.counts[0]} × {offered.counts[1]} beams, which weigh {offered.weight / 1000:.4g} kN, "
            f"{1 - offered.weight / sized.weight:.1%} less. deck.widen = true takes and checks that deck.",
            "deck.widen",
        )
    elif case.deck.widen is not False and list(edges_reached(case, sized.counts)):
        yield assumption(
            "search-widened",
            "The search went on past the listed counts, until no neighbouring layout was lighter. "
            "deck.widen = false keeps to the lists.",
            "deck.widen",
        )
    for axis in edges_reached(case, sized.counts) if case.deck.widen is False else ():
        most = "most" if sized.counts[axis] == case.deck.counts[axis][-1] else "fewest"
        yield warning(
            "search-limit",
            f"The lightest deck has the {most} {MEMBERS[axis]} that were tried. A wider search may find a "
            "lighter one.",
            "deck.widen",
        )
    if final is not sized:
        yield warning(
            "strengthened",
            f"The lightest layout was made {final.weight / sized.weight - 1:.1%} heavier for the final "
            "check, with shear and its own weight. The other layouts were not checked, and one may be "
            "lighter.",
        )


def layout_notes(layout: Layout) -> Iterator[Note]:
    yield from (*_plate_warnings(layout), *_web_warnings(layout), *_assumptions(layout.requirements))


def _plate_warnings(layout: Layout) -> Iterator[Note]:
    requirements = layout.requirements
    width, length = sorted(spacings(requirements.size, layout.counts))
    counted = panel_width(requirements, layout.counts)
    by_rule = plate_thickness(requirements.tyre_load, requirements.tyre_print[0], counted)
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
        *["the print is wider than a panel"] * (requirements.tyre_print[0] > counted),
    ]
    if counted > width and requirements.plate_thickness is None:
        yield assumption(
            "narrow-panels",
            "The panels are narrower than the print, and have the plate of panels that are as wide as it.",
            "deck.plate_thickness",
        )
    if outside and requirements.plate_thickness is None:
        yield warning(
            "plate-formula-range",
            "The plate formula is fitted for a print ratio of 1.4 on a panel ratio of 2.5 or more, but "
            f"{' and '.join(outside)}. Check the thickness against the rules, or give deck.plate_thickness.",
            "deck.plate_thickness",
        )


def _web_warnings(layout: Layout) -> Iterator[Note]:
    requirements = layout.requirements
    for name, shape, section in zip(MEMBERS, requirements.shapes, layout.sections, strict=True):
        if shape == "T" and section.web[0] > THICKEST_T_WEB and not requirements.stock:
            yield warning(
                "thick-web",
                f"The {name}' webs are over {THICKEST_T_WEB:g} mm thick, past the T proportions. Try a "
                "girder.",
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
        ).not_verified()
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
        "with its own weight, and with shear and slenderness. That weight is not counted in sizing.",
    )
    yield assumption(
        "rigid-plastic",
        "Collapse is rigid-plastic. Lateral buckling, crushing of a web under a tyre, deflection and fatigue "
        f"are not checked. {'' if requirements.stock else 'Sizes are not rounded. '}Weights leave out "
        "welds and brackets.",
    )
