"""The report of an imported model."""

from collections.abc import Iterator
from functools import partial

from femfatigue.analyses.imported.analysis import ImportedResult
from femfatigue.analyses.imported.sites import SiteValue, method_called
from femfatigue.assessment.life import Life
from femfatigue.fem.mesh import place_text
from femfatigue.loads.loading import Loading
from femfatigue.report.check import check_chapter, check_verdict, checks_table
from femfatigue.report.document import (
    Block,
    Chapter,
    Picture,
    Step,
    Summary,
    Table,
    life,
    number,
    percent,
    words,
)
from femfatigue.report.lives import (
    check_sentences,
    governing_sentence,
    life_blocks,
    lives_table,
    mild_notch_table,
    sn_picture,
)
from femfatigue.report.load import solved_load_chapters

_MOST_SITES_DRAWN = 8


def _entries(result: ImportedResult) -> list[tuple[str, str, SiteValue]]:
    return [
        (site, method, each) for site, methods in result.sites.items() for method, each in methods.items()
    ]


def summary(result: ImportedResult) -> Summary:
    title = f"Local stresses of {result.sources[0].file or 'a scikit-fem solution'}"
    checks = [checks_table(result.check)] if result.check else []
    tables = [*checks, _results_table(result), _places_table(result), *_load_peaks(result)]
    return Summary(title, _verdict(result), tables)


def _load_peaks(result: ImportedResult) -> Iterator[Table]:
    rows = [(place_text(each.position, 4), number(each.stress), each.cause) for each in result.load_peaks]
    if rows:
        yield Table("Peaks at supports and point loads", ("Position (mm)", "Stress (MPa)", "Cause"), rows)


def _highest(result: ImportedResult) -> str:
    site, method, value = max(_entries(result), key=lambda each: (not each[2].advisory, each[2].stress))
    return f"{value.stress:.4g} MPa at '{site}' by the {words(method)} method"


def _governing_life(result: ImportedResult) -> Life | None:
    worst = result.governing
    return result.sites[worst.site][worst.method].assessment if worst else None


def _verdict(result: ImportedResult) -> str:
    found = _governing_life(result)
    if result.governing is None or found is None:
        return f"As solved, the highest stress is {_highest(result)}. A [load] table adds the lives."
    if result.check:
        return " ".join([check_verdict(result.check), *check_sentences(found)])
    site, method = result.governing.site, words(result.governing.method)
    if result.life is None:
        return f"The life is infinite at every site. At '{site}' by the {method} method: {result.life_note}"
    return " ".join([governing_sentence(f"'{site}'", method, found), *check_sentences(found)])


def _results_table(result: ImportedResult) -> Table:
    entries = _entries(result)
    values = [each for *_, each in entries]
    columns = {
        "Site": [site for site, _, _ in entries],
        "Method": [words(method) + "*" * each.advisory for _, method, each in entries],
    }
    if len(result.sources) == 1:
        columns["Stress (MPa)"] = [number(round(each.stress, 6)) for each in values]
        if any(each.reversed_stress > each.stress for each in values):
            columns["Load reversed (MPa)"] = [number(round(each.reversed_stress, 6)) for each in values]
    if result.model.check:
        columns["Error"] = [percent(each.error) for each in values]
    columns["Elements (mm)"] = [number(each.element_size, 2) + " coarse" * each.too_coarse for each in values]
    caption = "Local stresses" + " (* set by the mesh; does not govern)" * any(v.advisory for v in values)
    return lives_table(caption, columns, [each.assessment for each in values], _governing_life(result))


def _places_table(result: ImportedResult) -> Table:
    rows = [
        (
            name,
            place_text(place.position, 4),
            place_text(place.direction, 3),
            f"sharp, open {place.opening:.0f}°" if place.reader.place.is_sharp else "smooth",
            {"given": "position", "group": "group", "found": "search"}[place.origin],
        )
        for name, place in result.places.items()
    ]
    return Table("Sites", ("Site", "Position (mm)", "Into the material", "Notch", "From"), rows)


def sections(result: ImportedResult) -> list[Chapter]:
    worst_first = sorted(result.sites, key=lambda site: max(v.severity for v in result.sites[site].values()))[
        ::-1
    ]
    drawn = [site for site in result.sites if site in worst_first[:_MOST_SITES_DRAWN]]
    return [
        Chapter("Model", list(_model_blocks(result))),
        *solved_load_chapters(result.duty.load, result.duty.channels, result.model.stress_field.loads),
        *(Chapter(f"Site {site}", list(_site_blocks(result, site)), site) for site in drawn),
        *([Chapter("Damage map", list(_map_blocks(result)))] if result.map else []),
        *([check_chapter(result.check, partial(_stress_steps, result))] if result.check else []),
        *([Chapter("Life", list(_life_blocks(result)))] if result.governing else []),
    ]


def _model_blocks(result: ImportedResult) -> Iterator[Block]:
    from femfatigue.analyses.imported.plot_scenes import stress_overview

    cells = " and ".join(f"{count:,} {kind}" for kind, count in result.mesh["cells"].items())
    yield (
        f"The {'solid' if result.mesh['dimension'] == 3 else 'plane'} model is "
        f"{number(result.mesh['extent'])} mm across, with {result.mesh['nodes']:,} nodes and {cells} cells."
    )
    rows = [
        (
            each.name,
            f"{each.file or '–'} ({each.format})",
            f"{each.field}: {each.quantity}",
            str(each.step or "–"),
            f"{' '.join(each.components)} ({each.components_from})" if each.components else "–",
        )
        for each in result.sources
    ]
    yield Table("What was read", ("Load case", "File", "Field", "Step", "Order of components"), rows)
    for index, source in enumerate(result.sources[:_MOST_SITES_DRAWN]):
        yield Picture(
            f"stress.{source.name}" if result.sources[1:] else "stress",
            f"The principal stress of greatest size under '{source.name}', as solved, with the sites.",
            partial(stress_overview, result, index),
        )
    curves = {method: each.curve or "–" for _, method, each in _entries(result)}
    settings = result.case.notch.settings
    methods = [(words(name), method_called(name).describe(settings), curve) for name, curve in curves.items()]
    yield Table("Methods", ("Method", "Effective stress", "S-N curve"), methods)


def _site_blocks(result: ImportedResult, site: str) -> Iterator[Block]:
    from femfatigue.analyses.imported.plot_charts import site_profile, site_section

    several = len(result.sources) > 1
    under = " over the largest swing of the loads" if several else ""
    yield Picture(
        "close_up",
        f"The plane that cuts the notch{under}, with the cells that it meets and the "
        "sampling point, line and area.",
        partial(site_section, result, site),
        half=True,
    )
    yield Picture(
        "profiles",
        f"Stress along the way into the material{under}.",
        partial(site_profile, result, site),
        half=True,
    )
    if several:
        rows = [
            (words(name), *map(number, each.load_cases.values())) for name, each in result.sites[site].items()
        ]
        yield Table(
            "Effective stress under each load case alone (MPa; negative in compression)",
            ("Method", *result.model.stress_field.loads),
            rows,
        )
    yield from dict.fromkeys(each.note for each in result.sites[site].values() if each.note)
    for method, each in result.sites[site].items():
        if each.mild_notch:
            yield mild_notch_table(method, each.mild_notch, result.case.notch.settings.least_kw)


def _map_blocks(result: ImportedResult) -> Iterator[Block]:
    from femfatigue.analyses.imported.plot_scenes import damage_overview

    found = result.map
    assert found
    where = f"Of {found.nodes:,} nodes, the worst is at {place_text(found.position, 4)} mm"
    if found.life is None:
        yield (
            f"{where}, with a range of {number(found.stress_range)} MPa. None takes damage on {found.curve}."
        )
        return
    yield (
        f"{where}: a largest range of {number(found.stress_range)} MPa and a life of {life(found.life)} "
        f"cycles on {found.curve}. The values at every node are in surface.vtu."
    )
    if found.damage is not None:
        yield Picture(
            "damage",
            "Damage on each node's worst plane. The darkest colour includes none.",
            partial(damage_overview, result, "damage"),
            half=True,
        )
    caption = "Life. Every life past the end of the scale has its last colour."
    yield Picture("life", caption, partial(damage_overview, result, "life"), half=found.damage is not None)


def _life_blocks(result: ImportedResult) -> Iterator[Block]:
    assert result.governing
    site, method = result.governing.site, result.governing.method
    drawn = {words(name): each.assessment for name, each in result.sites[site].items() if not each.advisory}
    found, caption = result.sites[site][method].assessment, f"Each method's stress at '{site}'."
    assert found
    if result.check:
        yield sn_picture(caption, drawn, found)
    else:
        yield from life_blocks(caption, drawn, method, found, _stress_steps(result, found))


def _stress_steps(result: ImportedResult, found: Life) -> list[Step]:
    value, km = result.sites[found.subject.site][found.subject.method], found.subject.km
    factors = found.plane.factors / km
    if isinstance(loading := result.duty.load, Loading):
        solved = abs(factors[0]) * result.duty.reference
        formula = "σ × load range / reference load"
        numbers = f"{number(solved)} × {number(loading.nominal.largest_range)} / {result.duty.reference:g}"
    else:
        formula = "counted from Σ σᵢ × loadᵢ(t) on the worst plane"
        numbers = ", ".join(
            f"{name}: {number(f)} MPa" for name, f in zip(value.load_cases, factors, strict=True)
        )
    if km != 1:
        formula, numbers = f"km × ({formula})", f"{km:.3f} × ({numbers})"
    return [Step("Largest effective range", formula, numbers, f"{number(value.stress_range)} MPa")]
