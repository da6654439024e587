"""Validation evidence as report blocks."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from femfatigue.report.document import Block, Chapter, Picture, Summary, Table, number
from femfatigue.validation.evidence import BASES, Chart, Check, Checks, Evidence, Listing, Outcome
from femfatigue.validation.misses import VERDICTS, Miss

_OUTCOMES: dict[Outcome, str] = {"met": "Met", "known": "Known misses", "failed": "New or grown misses"}


def _counts(tables: Iterable[Checks]) -> Counter[Outcome]:
    return Counter(table.outcome(check) for table in tables for check in table.checks)


def _tally(caption: str, heading: str, groups: Mapping[str, Iterable[Checks]]) -> Table:
    counts = {name: found for name, tables in groups.items() if (found := _counts(tables))}
    rows = [
        (name, str(each.total()), *(str(each[outcome]) for outcome in _OUTCOMES))
        for name, each in counts.items()
    ]
    failed = [row for row, each in enumerate(counts.values()) if each["failed"]]
    return Table(caption, (heading, "Values", *_OUTCOMES.values()), rows, failed)


def tally_by_basis(evidence: Iterable[Evidence]) -> Table:
    tables = [table for each in evidence for table in each.tables]
    groups = {label: [each for each in tables if each.basis == basis] for basis, (label, _) in BASES.items()}
    return _tally("By kind of reference", "Reference", groups)


def worst_first(evidence: Iterable[Evidence]) -> list[Miss]:
    misses = (miss for each in evidence for miss in each.misses)
    return sorted(misses, key=lambda miss: list(VERDICTS).index(miss.verdict))


def extent(miss: Miss) -> str:
    """The range of the recorded deviations."""
    sizes = sorted(miss.sizes.values())
    ends = dict.fromkeys(f"{size:+.{1 if abs(size) < 20 else 0}f}" for size in sizes[:1] + sizes[-1:])
    return f"{' to '.join(ends)} %" if ends else "–"


def validation_passed(evidence: Mapping[str, Evidence]) -> bool | None:
    """False for a new or grown miss. A known one fails nothing, but it leaves None and so gives no PASS."""
    if any(each.failures for each in evidence.values()):
        return False
    return None if worst_first(evidence.values()) else True


def validation_summary(evidence: Mapping[str, Evidence]) -> Summary:
    by_basis, misses = tally_by_basis(evidence.values()), worst_first(evidence.values())
    sentences = [f"{label}: {met} of {total} values met." for label, total, met, *_ in by_basis.rows]
    if failures := sum(len(each.failures) for each in evidence.values()):
        sentences.insert(0, f"Misses that are new or have grown: {failures}.")
    if verdicts := Counter(VERDICTS[miss.verdict][0].lower() for miss in misses):
        each_kind = ", ".join(f"{label} {count}" for label, count in verdicts.items())
        sentences.append(f"Causes of known misses: {len(misses)} ({each_kind}).")
    rows = [
        (
            miss.subject + " (recorded, not computed now)" * bool(miss.study),
            extent(miss),
            VERDICTS[miss.verdict][0],
        )
        for miss in misses
    ]
    tables = [
        by_basis,
        _tally("By source", "Source", {name: each.tables for name, each in evidence.items()}),
        Table("Known misses", ("Subject", "Off by", "Verdict"), rows),
    ]
    return Summary("Our values beside their references", " ".join(sentences), [t for t in tables if t.rows])


def _difference(check: Check, value: float, sign: str) -> str:
    if math.isnan(value):
        return "–"
    if check.absolute:
        return f"{value:{sign}.2g}" if abs(value) > 1e-12 else "0"
    if abs(value) >= 0.0995:
        return f"{100 * value:{sign}.0f} %"
    return f"{100 * value:{sign}.2g} %" if abs(value) > 1e-12 else "0 %"


def _listing_table(part: Listing) -> Table:
    rows = [
        [cell if isinstance(cell, str) else number(cell, part.digits) for cell in row] for row in part.rows
    ]
    return Table(part.title, part.columns, rows)


def _checks_table(part: Checks) -> Table:
    words = {"met": "met", "known": "known miss", "failed": "FAILS"}
    rows = [
        (
            check.quantity,
            number(check.reference, part.digits),
            "no number" if math.isnan(check.ours) else number(check.ours, part.digits),
            _difference(check, check.deviation, "+"),
            _difference(check, check.tolerance, ""),
            words[part.outcome(check)],
        )
        for check in part.checks
    ]
    missed = [row for row, check in enumerate(part.checks) if not check.passed]
    return Table(
        part.title, ("Quantity", "Reference", "Ours", "Deviation", "Tolerance", "Outcome"), rows, missed
    )


def verdict_text(miss: Miss) -> str:
    return f"Verdict: {VERDICTS[miss.verdict][0].lower()}. {miss.reason}"


def part_blocks(part: Checks | Listing | Miss) -> list[str | Table]:
    """A table, and then the paragraphs that go with it."""
    if isinstance(part, Listing):
        return [_listing_table(part), part.note]
    if isinstance(part, Miss):
        rows = [(quantity, f"{size:+g} %") for quantity, size in part.sizes.items()]
        return [Table(part.subject, ("Quantity", "Recorded"), rows), part.study, verdict_text(part)]
    basis = f"Kind of reference: {BASES[part.basis][0].lower()}"
    basis += f" (scripts/peers/{part.peer})." if part.peer else "."
    verdicts = [verdict_text(miss) for miss in Evidence("", "", [part]).misses]
    return [_checks_table(part), f"{basis} {part.note}", *verdicts]


def as_picture(chart: Chart) -> Picture:
    from femfatigue.validation.plot import draw_chart

    return Picture(chart.name, chart.caption, partial(draw_chart, chart))


def _blocks(evidence: Evidence) -> Iterator[Block]:
    yield evidence.citation
    for part in evidence.parts:
        if isinstance(part, Chart):
            yield as_picture(part)
        else:
            yield from part_blocks(part)


def validation_sections(evidence: Mapping[str, Evidence]) -> list[Chapter]:
    return [Chapter(each.title, list(_blocks(each))) for each in evidence.values()]
