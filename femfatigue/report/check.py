"""A design code's check, for any report: its verdict, its tables, and each formula with its numbers."""

from collections.abc import Callable, Iterator, Sequence

from femfatigue.assessment.check import Check, CheckEntry
from femfatigue.assessment.life import Life
from femfatigue.report.assessment import curve_blocks, endurance_steps, life_steps, spectrum_blocks
from femfatigue.report.document import Block, Calculation, Chapter, Step, Table, life, number, outcome, words

_MOST_WORKED = 4
_STRESSES = {"effective_notch": "effective notch", "hot_spot": "hot-spot"}


def stress_name(entry: CheckEntry) -> str:
    return f"{_STRESSES.get(entry.method, entry.method)} stress"


def check_verdict(check: Check) -> str:
    """The first sentences of a verdict."""
    worst = check.governing
    place = f"the {words(worst.site)}, by its {stress_name(worst)}" + f" with km = {worst.km:.3g}" * (
        worst.km != 1
    )
    years = f" ({life(worst.life_years)} years)" if worst.life_years else ""
    span = f"{life(worst.life)} cycles{years}" if worst.life else "infinite"
    sentences = [f"To {check.title}, the life is {span} at {place}."]
    if check.utilisation is not None:
        sentences.append(f"The greatest utilisation is {check.utilisation:.3f}.")
    if check.unassessed:
        sentences.append(f"There is no pass, because the {words(check.unassessed[0])} is not assessed.")
    return " ".join(sentences)


def checks_table(check: Check) -> Table:
    entries = list(check.entries.values())
    rows = [
        {
            "Site": words(each.site),
            "Stress": _STRESSES.get(each.method, each.method),
            "Curve": each.curve,
            "km": f"{each.km:.3f}",
            "Design range (MPa)": number(each.design_range),
            "Resistance (MPa)": number(each.resistance),
            "Utilisation": "–" if each.utilisation is None else f"{each.utilisation:.3f}",
            "Life (cycles)": life(each.life),
            "Result": "–" if each.passed is None else outcome(each.passed),
        }
        for each in entries
    ]
    rows += [
        dict.fromkeys(rows[0], "–") | {"Site": words(site), "Result": "NOT ASSESSED"}
        for site in check.unassessed
    ]
    table = Table.of_rows(f"Checks to {check.title}", rows, [entries.index(check.governing)])
    return table.without_empty_columns()


def settings_table(check: Check) -> Table:
    rows = [
        (
            each.name,
            each.value if isinstance(each.value, str) else f"{each.value:.4g}",
            each.source[0].upper() + each.source[1:],
            each.clause or "–",
            each.key,
        )
        for each in check.settings
    ]
    columns = ("Quantity", "Value", "Why", "Clause", "Key that sets it")
    return Table(f"The rules of {check.title}, as applied", columns, rows).without_empty_columns()


def check_chapter(check: Check, stress_steps: Callable[[Life], Sequence[Step]] = lambda _: ()) -> Chapter:
    """`stress_steps` lead from the analysis's load to the largest range of a life, with km in it."""
    blocks: list[Block] = [settings_table(check)]
    worst_first = sorted(check.entries.values(), key=lambda each: each.assessment.severity, reverse=True)
    for entry in worst_first[:_MOST_WORKED]:
        found, clause = entry.assessment, f" ({entry.clause})" if entry.clause else ""
        blocks.append(f"The {words(entry.site)}, by its {stress_name(entry)} on {entry.curve}{clause}:")
        blocks += curve_blocks(found.basis, variable=found.variable) + spectrum_blocks(found)
        steps = [*stress_steps(found), *_range_steps(entry), *endurance_steps(found), *life_steps(found)]
        blocks.append(Calculation([*steps, *_utilisation_steps(entry)]))
    return Chapter(f"Check to {check.title}", blocks)


def _range_steps(entry: CheckEntry) -> Iterator[Step]:
    found = entry.assessment
    numbers = f"{found.basis.design.partial_load_factor:g} × {number(found.cycles.largest_range)}"
    plain = found.basis.design.partial_load_factor * found.cycles.largest_range
    formula = (
        "γFf Δσ" if abs(entry.design_range - plain) <= 1e-9 * plain else "γFf Δσ, corrected for mean stress"
    )
    name = "Largest design range" if found.variable else "Design range"
    yield Step(name, f"Δσ_d = {formula}", numbers, f"{number(entry.design_range)} MPa")


def _utilisation_steps(entry: CheckEntry) -> Iterator[Step]:
    found = entry.assessment
    if entry.resistance is None or entry.utilisation is None:
        return
    cycles = max(found.target or 0, 0 if found.damage is None else found.cycles.total)
    if found.variable:
        formula = "Δσ_R: the largest range, when the whole load is scaled until D = D_limit"
        numbers = f"D_limit = {entry.damage_limit:g} in {number(cycles)} cycles"
    else:
        formula = "Δσ_R = the design curve's range at n / D_limit"
        numbers = f"{number(cycles)} / {entry.damage_limit:g} cycles"
    yield Step("Resistance", formula, numbers, f"{number(entry.resistance)} MPa")
    numbers = f"{number(entry.design_range)} / {number(entry.resistance)}"
    yield Step("Utilisation", "Δσ_d / Δσ_R ≤ 1", numbers, f"{entry.utilisation:.3f}")
