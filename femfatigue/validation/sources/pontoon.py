"""The lightest pontoon deck, beside the one that Hong and Kim print."""

from collections.abc import Sequence

from femfatigue.analyses.case_files import read_case_table, with_settings
from femfatigue.analyses.deck.inputs import DeckCase
from femfatigue.analyses.deck.search import size_layouts
from femfatigue.analyses.examples import MODELS
from femfatigue.grillage.deck import Layout
from femfatigue.validation.evidence import Chart, Evidence, Listing, Series
from femfatigue.validation.sources.grillages import CITATION

_PRINTED = {"simple": ("5 × 11", 6), "fixed": ("5 × 12", 10)}
_FIRST_DESIGN = (2, 6)


def validate(methods: Sequence[str] = ("formulas", "exact")) -> Evidence:
    table = read_case_table(MODELS / "pontoon.toml")
    rows: list[Sequence[str | float | None]] = []
    studies = {}
    for supports, (counts, saving) in _PRINTED.items():
        rows.append((supports, "printed", counts, None, f"about {saving}", "56 to 88"))
        for method in methods:
            case = DeckCase.from_table(
                with_settings(table, {"deck.supports": supports, "design.method": method})
            )
            studies[supports, method] = size_layouts(case)
            rows.append((supports, f"ours, {method}", *_figures(studies[supports, method])))
    listing = Listing(
        "The lightest of 1 to 5 girders and 3 to 12 stiffeners",
        "The paper prints neither its tyre load nor its effective breadth, so there is no verdict. We take "
        "33 t on each of the two prints, and 40 plate thicknesses or the spacing if less. Panels are as "
        "wide as their shorter side, and the formulas are doubled for fixed edges. The printed share of "
        "plating is for all its decks together. Like the paper, this study takes every beam to reach its "
        "plastic moment: the girders' webs are too slender for that unless they are stiffened.",
        ("Edges", "Source", "Lightest", "Weight (kN)", "Under 2 × 6 (%)", "Plating, all layouts (%)"),
        rows,
    )
    return Evidence("Pontoon deck", CITATION, [listing, _chart(studies["simple", methods[-1]], methods[-1])])


def _figures(layouts: Sequence[Layout]) -> tuple[str, float, str, str]:
    best = min(layouts, key=lambda layout: layout.weight)
    first = next(layout for layout in layouts if layout.counts == _FIRST_DESIGN)
    shares = [100 * layout.plate_weight / layout.weight for layout in layouts]
    saving = 100 * (1 - best.weight / first.weight)
    return (
        "{} × {}".format(*best.counts),
        best.weight / 1000,
        f"{saving:.1f}",
        f"{min(shares):.0f} to {max(shares):.0f}",
    )


def _chart(layouts: Sequence[Layout], method: str) -> Chart:
    series = []
    for girders in sorted({layout.counts[0] for layout in layouts}):
        row = [layout for layout in layouts if layout.counts[0] == girders]
        label = f"{girders} girder{'s' * (girders > 1)}"
        series.append(Series(label, [each.counts[1] for each in row], [each.weight / 1000 for each in row]))
    caption = f"The simply supported pontoon deck, by the method {method}."
    return Chart("pontoon_weights", caption, "Number of stiffeners", "Weight (kN)", series)
