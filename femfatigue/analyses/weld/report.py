"""The report of a weld analysis."""

from collections.abc import Iterator
from functools import partial

from femfatigue.analyses.weld import report_solid
from femfatigue.analyses.weld.analysis import WeldResult
from femfatigue.analyses.weld.lives import comparable_lives, governing_sites
from femfatigue.analyses.weld.report_flaw import flaw_sections, flaw_table
from femfatigue.assessment.life import Life
from femfatigue.notch.methods import METHODS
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
)

_MOST_SITES_SHOWN = 3


def summary(result: WeldResult) -> Summary:
    tables = [_results_table(result), *([flaw_table(result.flaw)] if result.flaw else [])]
    verdict = _verdict(result)
    if result.verify:
        from femfatigue.analyses.weld.report_verify import verify_tables, verify_verdict

        verdict = f"{verify_verdict(result.verify)} {verdict if result.loading else ''}".strip()
        tables = [*verify_tables(result.verify), *tables]
    if result.bead:
        from femfatigue.analyses.weld.report_bead import bead_table

        tables.append(bead_table(result.bead))
    return Summary(result.case.joint.description(), verdict, tables)


def _governing_life(result: WeldResult) -> Life | None:
    worst = result.governing
    return result.sites[worst.site][worst.method].assessment if worst else None


def _verdict(result: WeldResult) -> str:
    found = _governing_life(result)
    if result.governing is None or found is None:
        return "These are the notch factors per unit nominal stress. A [load] table adds the lives."
    site, method = words(result.governing.site), words(result.governing.method)
    if result.life is None:
        return (
            f"The life is infinite by every method. At the {site} by the {method} method: {result.life_note}"
        )
    sentences = [governing_sentence(f"The {site}", method, found)]
    if along := result.sites[result.governing.site][result.governing.method].along:
        distance = f"{along.governing.distance:.1f} mm"
        sentences.append(f"That is {distance} along the weld from {along.distances_from}.")
    sentences += check_sentences(found)
    rivals = comparable_lives(result.sites, result.governing.site)
    if len(rivals) > 1:
        longest = min(rivals, key=lambda name: rivals[name].severity)
        most = rivals[longest].life
        amount = f"{life(most)} cycles" if most else "an infinite life"
        sentences.append(f"The most favourable method, {words(longest)}, gives {amount}.")
    if len(set(governing_sites(result.sites).values())) > 1:
        sentences.append("The methods disagree on the site.")
    return " ".join(sentences)


def _results_table(result: WeldResult) -> Table:
    entries = [
        (site, method, each) for site, methods in result.sites.items() for method, each in methods.items()
    ]
    columns = {
        "Site": [words(site) for site, _, _ in entries],
        "Method": [words(method) + "*" * each.advisory for _, method, each in entries],
        "Membrane factor": [f"{each.factor.membrane:.3f}" for *_, each in entries],
        "Bending factor": [f"{each.factor.bending:.3f}" for *_, each in entries],
        "Error": [percent(each.error, 2) for *_, each in entries],
    }
    caption = "Local stresses" + " (* overstated; does not govern)" * any(e.advisory for *_, e in entries)
    return lives_table(caption, columns, [each.assessment for *_, each in entries], _governing_life(result))


def sections(result: WeldResult) -> list[Chapter]:
    from femfatigue.analyses.weld.report_verify import verify_section
    from femfatigue.report.load import load_section

    return [
        Chapter("Joint", list(_joint_blocks(result))),
        *([verify_section(result)] if result.verify else []),
        *([load_section(result.loading)] if result.loading else []),
        Chapter("Model and methods", list(_model_blocks(result))),
        *(
            Chapter(words(site).capitalize(), list(_site_blocks(result, site)))
            for site in _shown_sites(result)
        ),
        *([Chapter("Life", list(_life_blocks(result)))] if result.loading else []),
        *(flaw_sections(result.flaw) if result.flaw else []),
    ]


def _joint_blocks(result: WeldResult) -> Iterator[Block]:
    from femfatigue.analyses.weld.plot_sketch import joint_sketch

    if result.case.joint.is_solid:
        yield report_solid.sketch(result)
        return
    yield Picture("The section, with dimensions in mm.", partial(joint_sketch, result.case.joint))
    if result.bead:
        from femfatigue.analyses.weld.report_bead import bead_blocks

        yield from bead_blocks(result.bead)


def _shown_sites(result: WeldResult) -> list[str]:
    """Of many sites, the two main ones and any other that governs by some method."""
    wanted = {"toe", "root", *governing_sites(result.sites).values()}
    return [site for site in result.sites if site in wanted or len(result.sites) <= _MOST_SITES_SHOWN]


def _shown_load(result: WeldResult) -> str:
    if result.largest_load is None:
        return "a membrane stress of 1 MPa"
    membrane, bending = result.largest_load
    return f"{membrane:.4g} MPa of membrane and {bending:.4g} MPa of bending stress"


def _model_blocks(result: WeldResult) -> Iterator[Block]:
    from femfatigue.analyses.weld.plot_notches import joint_contours

    is_solid = result.case.joint.is_solid
    caption = f"Principal stress range under {_shown_load(result)}. Notch peaks are off the scale."
    yield (
        report_solid.contours(result, caption)
        if is_solid
        else Picture(caption, partial(joint_contours, result))
    )
    every = [(method, each) for methods in result.sites.values() for method, each in methods.items()]
    curves = {name: ", ".join(sorted({each.curve for m, each in every if m == name})) for name, _ in every}
    rows = [(words(name), METHODS[name].describe(result.case.notch), curve) for name, curve in curves.items()]
    yield Table("Methods", ("Method", "Effective stress", "S-N curve"), rows)
    meshes = [(m.name, f"{m.elements:,}", f"{m.unknowns:,}", f"{m.level:g}") for m in result.models]
    yield Table("Meshes", ("Model", "Elements", "Unknowns", "Refinements"), meshes)
    if is_solid:
        yield report_solid.accuracy(result)
        return
    yield (
        "Each model is solved with quartic and with cubic triangles. The factors are those of the quartic "
        "solution, and the error is estimated from the difference. A mesh is refined until every estimate is "
        f"within {100 * result.case.notch.tolerance:g} %."
    )


def _plane_site_pictures(result: WeldResult, site: str) -> Iterator[Block]:
    from femfatigue.analyses.weld import plot_notches, plot_profiles

    methods = result.sites[site]
    for model in result.models:
        near_notch = (name for name in methods if METHODS[name].sampled_length(result.case.notch))
        read_here = {method: methods[method] for method in near_notch if methods[method].model is model}
        if not read_here:
            continue
        is_rounded = METHODS[next(iter(read_here))].rounded
        marks = "The dot is the peak." if is_rounded else "The marks show what the methods sample."
        yield Picture(
            f"The {words(site)} {'rounded' if is_rounded else 'as built'}, with its mesh. {marks}",
            partial(plot_notches.close_up, result, read_here),
            half=True,
        )
    yield Picture(
        f"Stress near the {words(site)} under {_shown_load(result)}.",
        partial(plot_profiles.stress_profiles, result, site),
    )


def _site_blocks(result: WeldResult, site: str) -> Iterator[Block]:
    methods = result.sites[site]
    yield from (report_solid.site_blocks if result.case.joint.is_solid else _plane_site_pictures)(
        result, site
    )
    yield from dict.fromkeys(
        f"{words(name).capitalize()}: {each.note}" for name, each in methods.items() if each.note
    )
    quantities = [
        (words(method), words(name), number(size.membrane), number(size.bending))
        for method, each in methods.items()
        for name, size in each.quantities.items()
    ]
    if quantities:
        yield Table("What the factors come from", ("Method", "Quantity", "Membrane", "Bending"), quantities)
    for method, each in methods.items():
        if each.mild_notch:
            yield mild_notch_table(method, each.mild_notch, result.case.notch.least_kw)


def _life_blocks(result: WeldResult) -> Iterator[Block]:
    assert result.governing
    by_method = {method: result.sites[site][method] for method, site in governing_sites(result.sites).items()}
    rows = [
        (
            words(method),
            words(each.site.name),
            life(each.life),
            number(each.life / result.life, 3) if each.life and result.life else "–",
        )
        for method, each in by_method.items()
    ]
    yield Table(
        "Where the methods disagree", ("Method", "Governing site", "Life (cycles)", "Over the shortest"), rows
    )
    drawn = {f"{words(name)}, {words(each.site.name)}": each.assessment for name, each in by_method.items()}
    method, found = result.governing.method, _governing_life(result)
    assert found
    caption = "Each method's effective stress at its governing site."
    yield from life_blocks(caption, drawn, method, found, list(_stress_steps(result, found)))


def _stress_steps(result: WeldResult, found: Life) -> Iterator[Step]:
    assert result.loading
    membrane, bending = found.plane.factors
    value = f"{number(found.cycles.largest_range)} MPa"
    if result.loading.mix is None:
        numbers = f"{membrane:.3f} σm {bending:+.3f} σb"
        yield Step("Largest effective range", "counted from Km σm + Kb σb on the worst plane", numbers, value)
        return
    numbers = f"{abs(membrane):.3f} × {number(result.loading.nominal.largest_range)}"
    yield Step("Largest effective range", "K Δσ, with K from the summed tensors", numbers, value)
    if found.life and not found.variable:
        stress, curve = float(found.design_ranges()[0]), found.basis.design_curve
        endurance = found.life / found.basis.design.damage_limit
        yield Step(
            "Endurance", "N on the design curve", f"{number(stress)} MPa on {curve.name}", life(endurance)
        )
