"""The report of a weld analysis."""

from collections.abc import Iterator
from functools import partial

from femfatigue.analyses.weld import report_solid
from femfatigue.analyses.weld.aligned import usual_km
from femfatigue.analyses.weld.analysis import WeldResult
from femfatigue.analyses.weld.lives import comparable_lives, governing_sites
from femfatigue.analyses.weld.report_flaw import flaw_sections, flaw_table
from femfatigue.assessment.code_rules import THROAT
from femfatigue.assessment.joint_sites import plate_thickness
from femfatigue.assessment.life import Life
from femfatigue.assessment.local_stress import given_km
from femfatigue.joints.base import Joint
from femfatigue.joints.laps import CoverPlate
from femfatigue.notch.methods import METHODS
from femfatigue.notch.validity import ROOT_NOT_ASSESSED
from femfatigue.report.assessment import endurance_steps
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

_MOST_SITES_SHOWN = 3


def summary(result: WeldResult) -> Summary:
    tables = [_results_table(result), *([flaw_table(result.flaw)] if result.flaw else [])]
    verdict = _verdict(result)
    if result.check and result.check.entries:
        tables.insert(0, checks_table(result.check))
    if result.verify:
        from femfatigue.analyses.weld.report_verify import verify_tables, verify_verdict

        parts = [verify_verdict(result), *([verdict] if result.loading else [])]
        # What fails is said first.
        verdict = " ".join(parts[::-1] if result.verify.passed and not result.passed else parts)
        tables = [*verify_tables(result), *tables]
    if result.loading or result.verify:
        verdict = " ".join([*_reservations(result), verdict])
    if result.bead:
        from femfatigue.analyses.weld.report_bead import bead_table

        tables.append(bead_table(result.bead))
    return Summary(result.case.joint.description(), verdict, tables)


def _reservations(result: WeldResult) -> Iterator[str]:
    """What a reader must know before the verdict of a case without a code."""
    if result.check:
        return
    if km := usual_km(result.case):
        allowed = f"with IIW's usual allowance, km = {km:.3g},"
        if allowance := result.usual_allowance:
            span = f"{life(allowance.life)} cycles" if allowance.life else "infinite"
            failing = ", and the check fails" * (bool(result.passed) and not allowance.passed)
            yield f"The joint is taken as perfectly aligned; {allowed} the life is {span}{failing}."
        else:
            yield f"The joint is taken as perfectly aligned; {allowed} a toe is {1 - 1 / km:.0%} weaker."
    if any(note.code == ROOT_NOT_ASSESSED for note in result.notes):
        yield "The root is not assessed, so there is no pass."


def _verdict(result: WeldResult) -> str:
    found = result.assessment
    if result.governing is None or found is None:
        return "These are the notch factors per unit nominal stress. A [load] table adds the lives."
    if result.check:
        return " ".join([check_verdict(result.check), *check_sentences(found)])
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
    caption = "Local stresses" + ", for comparison" * bool(result.check and result.loading)
    caption += " (* overstated; does not govern)" * any(e.advisory for *_, e in entries)
    return lives_table(caption, columns, [each.assessment for *_, each in entries], result.assessment)


def sections(result: WeldResult) -> list[Chapter]:
    from femfatigue.analyses.weld.report_verify import verify_section
    from femfatigue.report.load import load_section

    return [
        Chapter("Joint", list(_joint_blocks(result))),
        *([verify_section(result)] if result.verify else []),
        *([load_section(result.loading)] if result.loading else []),
        Chapter("Model and methods", list(_model_blocks(result))),
        *(
            Chapter(words(site).capitalize(), list(_site_blocks(result, site)), site)
            for site in _shown_sites(result)
        ),
        *([check_chapter(result.check, partial(_stress_steps, result))] if result.check else []),
        *([Chapter(_life_title(result), list(_life_blocks(result)))] if result.loading else []),
        *(flaw_sections(result.flaw) if result.flaw else []),
    ]


def sketch(joint: Joint) -> Picture:
    from femfatigue.analyses.weld.plot_sketch import joint_sketch

    if joint.is_solid:
        return report_solid.sketch(joint)
    if isinstance(joint, CoverPlate):
        joint = joint.model_copy(update={"free_to_bend": True})  # as it is built, and not as it is held
    return Picture("sketch", "The section, with dimensions in mm.", partial(joint_sketch, joint))


def _joint_blocks(result: WeldResult) -> Iterator[Block]:
    yield sketch(result.case.joint)
    if result.bead and not result.case.joint.is_solid:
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
    adds_km = result.check and result.check.km != 1 and given_km(result.case.joint) is None
    return f"{membrane:.4g} MPa of membrane and {bending:.4g} MPa of bending stress" + ", before km" * bool(
        adds_km
    )


def _model_blocks(result: WeldResult) -> Iterator[Block]:
    from femfatigue.analyses.weld.plot_notches import joint_contours

    is_solid = result.case.joint.is_solid
    caption = f"Principal stress range under {_shown_load(result)}. Notch peaks are off the scale."
    yield (
        report_solid.contours(result, caption)
        if is_solid
        else Picture("contours", caption, partial(joint_contours, result), main=True)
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
            "rounded" if is_rounded else "close_up",
            f"The {words(site)} {'rounded' if is_rounded else 'as built'}, with its mesh. {marks}",
            partial(plot_notches.close_up, result, read_here),
            half=True,
        )
    yield Picture(
        "profiles",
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


def _life_title(result: WeldResult) -> str:
    return "Other methods, for comparison" if result.check else "Life"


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
    ratio = "Over the code's" if result.check else "Over the shortest"
    yield Table("Where the methods disagree", ("Method", "Governing site", "Life (cycles)", ratio), rows)
    drawn = {f"{words(name)}, {words(each.site.name)}": each.assessment for name, each in by_method.items()}
    method, found = result.governing.method, result.assessment
    assert found
    caption = "Each method's effective stress at its governing site."
    if result.check:
        yield sn_picture(caption, drawn, found)
        return
    yield from life_blocks(
        caption, drawn, method, found, [*_stress_steps(result, found), *endurance_steps(found)]
    )


def _stress_steps(result: WeldResult, found: Life) -> list[Step]:
    assert result.loading
    membrane, bending = found.plane.factors
    value, subject = f"{number(found.cycles.largest_range)} MPa", found.subject
    if result.loading.mix is None:
        numbers = f"{membrane:.3f} σm {bending:+.3f} σb"
        held = ", with km in Km" * (subject.km != 1)
        return [
            Step(
                "Largest effective range",
                f"counted from Km σm + Kb σb on the worst plane{held}",
                numbers,
                value,
            )
        ]
    numbers = f"{abs(membrane):.3f} × {number(result.loading.nominal.largest_range)}"
    return [
        *_factor_steps(result, found),
        Step("Largest effective range", "Δσ = K Δσ_nominal", numbers, value),
    ]


def _factor_steps(result: WeldResult, found: Life) -> Iterator[Step]:
    """From the factors of the table to K, the one for this load."""
    assert result.loading
    assert result.loading.mix
    subject, (membrane, bending), joint = found.subject, result.loading.mix, result.case.joint
    value, km = f"{abs(found.plane.factors[0]):.3f}", subject.km
    if subject.method == THROAT:
        detail, thickness = joint.detail(), plate_thickness(joint)
        assert detail
        assert detail.throat_ratio
        on_membrane, on_bending = detail.throat_ratio, detail.throat_bending_ratio or detail.throat_ratio
        numbers = f"{thickness:g} / {thickness / on_membrane:.4g}"
        yield Step("Throat over plate stress", "Km = t / Σ a", numbers, f"{on_membrane:.3f}")
    else:
        factor = result.sites[subject.site][subject.method].factor
        on_membrane, on_bending = factor.membrane, factor.bending
        km = km if given_km(joint) is None else 1.0  # the factors hold the joint's own
    formula, numbers = "K = Km", f"{on_membrane:.3f}"
    if km != 1:
        formula, numbers = "K = km Km", f"{km:.3f} × {numbers}"
    if bending:
        formula += " × membrane share + Kb × bending share, summed as tensors"
        numbers += f" × {membrane:.3g} + {on_bending:.3f} × {bending:.3g}"
    if (mild := found.mild_notch) and mild.limited_by != "notch":
        multiple = result.case.notch.least_kw if mild.limited_by == "least_kw" else 1
        formula, numbers = (
            f"K = {multiple:g} × ({formula[4:]}) / Kw",
            f"{multiple:g} × ({numbers}) / {mild.kw:.3f}",
        )
    yield Step("Factor for this load", formula, numbers, value)
