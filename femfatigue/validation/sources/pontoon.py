"""The lightest pontoon deck, beside the one that Hong and Kim print."""

from collections.abc import Sequence

from femfatigue.analyses.case_files import read_case_table, with_settings
from femfatigue.analyses.deck.inputs import DeckCase
from femfatigue.analyses.deck.search import size_layouts
from femfatigue.analyses.examples import MODELS
from femfatigue.grillage.deck import Layout
from femfatigue.validation.evidence import Chart, Check, Checks, Evidence, Series
from femfatigue.validation.sources.grillages import CITATION

# The girders and stiffeners of the lightest deck, and its weight over that of the first design.
_PRINTED = {"simple": (5, 11, 0.94), "fixed": (5, 12, 0.90)}
_FIRST_DESIGN = (2, 6)
_PLATING = {"least": 0.56, "greatest": 0.88}


def validate(methods: Sequence[str] = ("formulas", "exact")) -> Evidence:
    table, checks = read_case_table(MODELS / "pontoon.toml"), []
    for method in methods:
        settings = ({"deck.supports": supports, "design.method": method} for supports in _PRINTED)
        simple, fixed = (size_layouts(DeckCase.from_table(with_settings(table, each))) for each in settings)
        checks += _lightest(method, "simple", simple) + _lightest(method, "fixed", fixed)
        shares = [layout.plate_weight / layout.weight for layout in (*simple, *fixed)]
        checks += [
            Check(f"{method}: {end} share of plating", ours, printed, 0.01)
            for (end, printed), ours in zip(_PLATING.items(), (min(shares), max(shares)), strict=True)
        ]
    lightest = Checks(
        "The lightest of 1 to 5 girders and 3 to 12 stiffeners",
        "By each of our two methods, with simple and with fixed edges. We take 33 t on each of the two tyre "
        "prints, and an effective breadth of 40 plate thicknesses or the spacing if less. Panels are as wide "
        "as their shorter side, and the formulas are doubled for fixed edges. The share of plating is in the "
        "weight of every layout. Like the paper, this study takes every beam to reach its plastic moment: "
        "the girders' webs are too slender for that unless they are stiffened.",
        checks,
        3,
        basis="published",
        miss="pontoon",
    )
    return Evidence("Pontoon deck", CITATION, [lightest, _chart(simple, methods[-1])])


def _lightest(method: str, supports: str, layouts: Sequence[Layout]) -> list[Check]:
    best = min(layouts, key=lambda layout: layout.weight)
    first = next(layout for layout in layouts if layout.counts == _FIRST_DESIGN)
    (girders, stiffeners, weight), name = _PRINTED[supports], f"{method}, {supports}"
    return [
        Check(f"{name}: girders", best.counts[0], girders, 0),
        Check(f"{name}: stiffeners", best.counts[1], stiffeners, 0),
        Check(f"{name}: weight over that of 2 × 6", best.weight / first.weight, weight, 0.01),
    ]


def _chart(layouts: Sequence[Layout], method: str) -> Chart:
    series = []
    for girders in sorted({layout.counts[0] for layout in layouts}):
        row = [layout for layout in layouts if layout.counts[0] == girders]
        label = f"{girders} girder{'s' * (girders > 1)}"
        series.append(Series(label, [each.counts[1] for each in row], [each.weight / 1000 for each in row]))
    caption = f"The simply supported pontoon deck, by the method {method}."
    return Chart("pontoon_weights", caption, "Number of stiffeners", "Weight (kN)", series)
