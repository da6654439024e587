"""The report of a shell model's welds."""

from collections.abc import Iterator, Sequence
from functools import partial

from femfatigue.analyses.weld_lines.analysis import WeldLinesResult
from femfatigue.analyses.weld_lines.results import WeldResult
from femfatigue.fem.mesh import place_text
from femfatigue.loads.loading import Loading
from femfatigue.report.document import (
    Block,
    Chapter,
    Picture,
    Step,
    Summary,
    Table,
    life,
    number,
    outcome,
    percent,
    words,
)
from femfatigue.report.lives import check_sentences, life_blocks
from femfatigue.report.load import load_section, solved_load_chapters

_MOST_IN_SUMMARY, _MOST_DRAWN, _MOST_LISTED = 10, 5, 1000
_PLACES = {"toe": "toe", "end": "plate ahead of the end", "root": "root", "along": "stress along the weld"}


def summary(result: WeldLinesResult) -> Summary:
    count = len(result.welds)
    caption = f"The worst {_MOST_IN_SUMMARY} of {count:,} welds" if count > _MOST_IN_SUMMARY else "Welds"
    table = _ranked_table(caption, result.welds[:_MOST_IN_SUMMARY])
    return Summary(f"Weld lines of {result.case.file.path.name}", _verdict(result), [table])


def _governing(result: WeldLinesResult) -> WeldResult:
    return next(weld for weld in result.welds if not result.governing or weld.name == result.governing.site)


def _verdict(result: WeldLinesResult) -> str:
    weld, count = _governing(result), len(result.welds)
    if weld.governing is None:
        return (
            f"As solved, the highest structural stress is {weld.structural_stress:.4g} MPa, at {weld.name}. "
            "A [load] table adds the lives."
        )
    place = weld.checks[weld.governing]
    where = f"{weld.name} ({_PLACES[weld.governing]}, at {place_text(place.position, 5)} mm)"
    if weld.life is None:
        return f"The life of every weld is infinite. At {where}: {weld.life_note}"
    years = f" ({life(weld.life_years)} years)" if weld.life_years else ""
    sentences = [f"{where} governs, with a life of {life(weld.life)} cycles{years}."]
    sentences += check_sentences(place.assessment)
    if result.passed is not None:
        passing = sum(bool(each.passed) for each in result.welds)
        code = f" to {result.check.title}" if result.check else ""
        sentences.append(f"Welds that pass{code}: {passing:,} of {count:,}.")
    return " ".join(sentences)


def _size(value: float | None) -> str:
    return "–" if value is None else f"{value:g}"


def _ranked_table(caption: str, welds: Sequence[WeldResult]) -> Table:
    rows = []
    for weld in welds:
        row = {"Weld": weld.name, "Kind": weld.kind, "Length (mm)": f"{weld.length:,.0f}"}
        row["Structural stress (MPa)"] = _stress(weld.structural_stress)
        if weld.governing:
            is_sized = weld.passed is not None and weld.type != "full_penetration"
            row |= {
                "Governs": weld.governing,
                "Life (cycles)": life(weld.life),
                "Utilisation": "–" if weld.utilisation is None else f"{weld.utilisation:.2f}",
                "Leg (mm)": _size(weld.leg),
                "Least leg (mm)": "none" if is_sized and weld.least_leg is None else _size(weld.least_leg),
                "Check": "–" if weld.passed is None else outcome(weld.passed),
            }
        rows.append(row)
    marked = [row for row, weld in enumerate(welds) if weld.passed is False]
    return Table.of_rows(caption, rows, marked).without_empty_columns()


def _stress(value: float | None) -> str:
    return "–" if value is None else number(round(value, 6), 3)


def sections(result: WeldLinesResult) -> list[Chapter]:
    return [
        Chapter("Model", list(_model_blocks(result))),
        *_load_chapters(result),
        Chapter("All welds", list(_all_welds(result))),
        *(
            Chapter(f"Weld {weld.name}", list(_weld_blocks(weld)), weld.name)
            for weld in result.welds[:_MOST_DRAWN]
        ),
        *([Chapter("Life", list(_life_blocks(result)))] if result.governing else []),
    ]


def _model_blocks(result: WeldLinesResult) -> Iterator[Block]:
    from femfatigue.analyses.weld_lines.plot import weld_scene
    from femfatigue.report.view import View

    length, thickness = sum(weld.length for weld in result.welds), result.mesh.thickness
    yield (
        f"The model has {result.shells:,} shells, from {thickness.min():.4g} to {thickness.max():.4g} mm "
        f"thick. Welds assessed: {len(result.welds):,}, with a length of {number(length / 1000, 3)} m in all."
    )
    shown = "life" if result.governing else "structural stress as solved"
    yield View.of(f"The welds, coloured by {shown}.", weld_scene(result.mesh, result.welds))
    rows = [(e.name, f"{e.file} ({e.format})", str(e.step), e.forces_from) for e in result.sources]
    yield Table("What was read", ("Load case", "File", "Step", "Line forces from"), rows)


def _load_chapters(result: WeldLinesResult) -> Iterator[Chapter]:
    if duty := result.duty:
        channels = duty.histories.channels if duty.histories else None
        yield from solved_load_chapters(duty.load, channels, result.case.load_names)
    for name, each in zip(result.case.load_names, result.case.load_cases, strict=False):
        if each.load:
            yield load_section(each.load.resolve(), f"Load case {name}", name)


def _all_welds(result: WeldLinesResult) -> Iterator[Block]:
    welds = result.welds[:_MOST_LISTED]
    if result.governing and len(welds) > _MOST_IN_SUMMARY:
        yield _ranked_table(
            "The welds, the worst first. Utilisation is the load over the most that passes.", welds
        )
    rows = [
        {
            "Weld": weld.name,
            "Middle (mm)": place_text(weld.position, 5).replace(" ", "\u00a0"),
            "Structural": _stress(weld.structural_stress),
            "Hot spot": _stress(weld.hot_spot_stress),
            "Ahead of end": _stress(weld.end_stress),
            "Throat": _stress(weld.throat_stress),
            "Toe notch": _stress(weld.notch_stress),
            "Root notch": _stress(weld.root_notch_stress),
            "Shear": _stress(weld.shear_stress),
            "Along": _stress(weld.along_stress),
            "Imbalance": percent(weld.imbalance),
        }
        for weld in welds
    ]
    caption = "The greatest stresses under any load case as solved (MPa), and the balance of each junction"
    yield Table.of_rows(caption, rows).without_empty_columns()
    yield "welds.csv has these values for all welds, line_forces.csv their forces, and welds.vtu their lines."


def _weld_blocks(weld: WeldResult) -> Iterator[Block]:
    from femfatigue.analyses.weld_lines.plot import life_along, stress_along

    leg = f" with a leg of {weld.leg:g} mm" if weld.leg else ""
    yield (
        f"This {weld.kind} line is {number(weld.length)} mm long, from {place_text(weld.start, 5)} to "
        f"{place_text(weld.end, 5)} mm. Its weld is of the type {words(weld.type)}{leg}."
    )
    yield Picture(
        "stress", "The greatest stresses under any load case.", partial(stress_along, weld), half=True
    )
    if weld.life is not None:
        caption = "The shortest life of any place. A life at the top edge is longer, or infinite."
        yield Picture("life", caption, partial(life_along, weld), half=True)
    rows = [
        {
            "Plate": f"{count} {plate.name or ''}{' (welded on)' * plate.attached}",
            "Direction": place_text(plate.direction, 2),
            "t (mm)": f"{plate.thickness:.4g}",
            "Load case": load,
            "N (N/mm)": _force(forces.normal),
            "M (N·mm/mm)": _force(forces.moment),
            "Q (N/mm)": _force(forces.transverse_shear),
            "S (N/mm)": _force(forces.shear),
        }
        for count, plate in enumerate(weld.plates, start=1)
        for load, forces in plate.line_forces.items()
    ]
    yield Table.of_rows("The greatest line forces as solved. The structural stress is N/t ± 6 M/t².", rows)
    checks = [
        {
            "Place": _PLACES[kind],
            "Stress": words(each.method),
            "Plate": str(each.plate),
            "At (mm)": f"{each.distance:,.0f}",
            "Curve": each.curve,
            "Range (MPa)": _stress(each.stress_range),
            "Life (cycles)": life(each.life),
            "Damage": number(each.damage, 3),
            "Utilisation": "–" if each.utilisation is None else f"{each.utilisation:.2f}",
        }
        for kind, each in weld.checks.items()
    ]
    if weld.governing:
        marked = [list(weld.checks).index(weld.governing)]
        yield Table.of_rows("The worst place of each kind", checks, marked).without_empty_columns()


def _force(value: float) -> str:
    return number(round(value, 4) + 0.0, 3)


def _life_blocks(result: WeldLinesResult) -> Iterator[Block]:
    weld = _governing(result)
    assert weld.governing
    assert result.duty
    place = weld.checks[weld.governing]
    found = place.assessment
    if result.check:
        from femfatigue.report.check import settings_table

        yield settings_table(result.check)
    if isinstance(loading := result.duty.load, Loading):
        solved = abs(found.plane.factors[0]) * result.duty.reference
        formula = "σ × load range / reference load"
        numbers = f"{number(solved)} × {number(loading.nominal.largest_range)} / {result.duty.reference:g}"
    else:
        formula = "counted from Σ σᵢ × loadᵢ"
        factors = zip(result.case.load_names, found.plane.factors, strict=False)
        numbers = ", ".join(f"{name}: {number(factor)} MPa" for name, factor in factors)
    largest = Step("Largest range", formula, numbers, f"{number(place.stress_range)} MPa")
    drawn = {_PLACES[kind]: each.assessment for kind, each in weld.checks.items()}
    yield from life_blocks(f"The worst places of {weld.name}.", drawn, place.method, found, [largest])
