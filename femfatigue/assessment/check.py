"""A design code's check: of all the lives that an analysis found, the ones that decide, and their verdict."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Literal, TypeAlias

from femfatigue.assessment.code_rules import CODE_METHODS, CheckedStress, CheckKeys, CodeRules, Setting
from femfatigue.assessment.life import Life, Subject, notes_of
from femfatigue.errors import InputError
from femfatigue.io.result_json import INLINE, NOT_IN_JSON
from femfatigue.notes import Note, Noted, assumption, failure

SiteKind: TypeAlias = Literal["toe", "root"]

READ_LOW_AT_ROOTS = ("area", "volume")
"""These average over the unstressed flanks of a root too, and overstate its strength by a tenth or more."""


@dataclass(frozen=True, kw_only=True, eq=False)
class CheckEntry:
    """One site, by the stress that decides there. Ranges are in MPa, and `life` is in cycles.

    `design_range` is the largest range, with `km` and γFf in it. `resistance` is the value that it may reach
    in a load of the same shape and length, and `utilisation` is the one over the other. Those two are None
    when the load gives no number of cycles and there is no target.
    """

    site: str
    kind: SiteKind
    method: CheckedStress
    curve: str
    clause: str | None
    km: float
    design_range: float
    resistance: float | None
    utilisation: float | None
    life: float | None
    life_years: float | None
    damage: float | None
    damage_limit: float
    passed: bool | None
    assessment: Life = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class Check(Noted):
    """`km` and `utilisation` are the greatest of the `entries`, which also stand under their sites' names.

    The check does not pass while a site is `unassessed`.
    """

    code: str
    km: float
    utilisation: float | None
    passed: bool | None
    unassessed: tuple[str, ...]
    entries: Mapping[str, CheckEntry] = field(metadata=INLINE)
    settings: tuple[Setting, ...]
    title: str = field(metadata=NOT_IN_JSON)
    notes: tuple[Note, ...] = field(metadata=NOT_IN_JSON, repr=False)

    def __getattr__(self, site: str) -> CheckEntry:
        try:
            entry: CheckEntry = vars(self)["entries"][site]
        except KeyError:
            raise AttributeError(site) from None
        return entry

    @property
    def governing(self) -> CheckEntry:
        """The entry with the shortest life."""
        return max(self.entries.values(), key=lambda entry: entry.assessment.severity)


def deciding_method(
    keys: CheckKeys, kind: SiteKind, methods: Iterable[str], *, is_valley: bool = False
) -> str | None:
    """Which of the `methods` that assessed a site decides there; None if the code has none of them."""
    wanted: Sequence[CheckedStress]
    if is_valley:  # between two passes there is no hot-spot stress
        wanted = ["effective_notch"]
    elif kind == "toe":
        wanted = [keys.method] if keys.method else ["effective_notch", "hot_spot"]
    elif keys.root_method:
        wanted = [keys.root_method]
    else:
        wanted = ["throat", "effective_notch"] if keys.method == "hot_spot" else ["effective_notch", "throat"]
    found = set(methods)
    ranked = (
        name for stress in (*wanted, "nominal") for name, gives in CODE_METHODS.items() if gives == stress
    )
    return next((name for name in ranked if name in found), None)


def code_check(rules: CodeRules, lives: Iterable[Life], sites: Mapping[str, SiteKind] | None = None) -> Check:
    """`lives` come from `SiteCheck`s under the same `rules`, by any methods; of several that share a site
    and a method, the worst counts. Each of their sites must be assessed, and each of `sites` too."""
    by_site: dict[str, dict[str, Life]] = {}
    kinds = dict(sites or {})
    for life in lives:
        subject = life.subject
        kinds.setdefault(subject.site, subject.kind)
        found = by_site.setdefault(subject.site, {})
        found[subject.method] = max(found.get(subject.method, life), life, key=lambda each: each.severity)
    valleys = {
        site for site, found in by_site.items() if any(each.subject.is_valley for each in found.values())
    }
    methods = {
        site: deciding_method(rules.keys, kind, by_site.get(site, ()), is_valley=site in valleys)
        for site, kind in kinds.items()
    }
    deciding = [by_site[site][method] for site, method in methods.items() if method]
    gaps = {site: unassessed(rules, site, kinds[site]) for site, method in methods.items() if not method}
    if not deciding:
        raise InputError(" ".join(note.text for note in gaps.values()))
    entries = {_free_name(life.subject.site, kinds): _entry(life) for life in deciding}
    first = deciding[0]
    settings = (
        *dict.fromkeys(setting for life in deciding for setting in _site_settings(life)),
        *rules.design(first.basis.design, variable=first.variable)[1],
    )
    notes = (
        *gaps.values(),
        *(doubted(note) for life in deciding for note in life.subject.doubts),
        *_setting_notes(rules, settings),
        *(note for note in notes_of(deciding) if not any(note in life.subject.doubts for life in deciding)),
    )
    verdicts = [life.passed for life in deciding if life.passed is not None]
    shares = [entry.utilisation for entry in entries.values() if entry.utilisation is not None]
    return Check(
        code=rules.code.name,
        km=max(entry.km for entry in entries.values()),
        utilisation=max(shares, default=None),
        passed=all(verdicts) and not any(note.severity == "failure" for note in notes) if verdicts else None,
        unassessed=tuple(gaps),
        entries=entries,
        settings=settings,
        title=rules.code.title,
        notes=notes,
    )


def check_without_load(rules: CodeRules, subjects: Iterable[Subject]) -> Check:
    """Only the curves and the misalignment that the code gives these sites."""
    found = list(subjects)
    settings = tuple(dict.fromkeys(setting for subject in found for setting in subject.settings))
    return Check(
        code=rules.code.name,
        km=max((subject.km for subject in found), default=1.0),
        utilisation=None,
        passed=None,
        unassessed=(),
        entries={},
        settings=settings,
        title=rules.code.title,
        notes=tuple(_setting_notes(rules, settings)),
    )


def _setting_notes(rules: CodeRules, settings: Iterable[Setting]) -> Iterator[Note]:
    text = f"The design code is {rules.code.title}. No clause number is verified against the standard."
    yield assumption("code", text, "code")
    yield from (note for setting in settings for note in setting.notes)


def doubted(note: Note) -> Note:
    """A code gives no pass on a curve that was not made for the stress."""
    return failure(note.code, f"{note.text} The code's check gives no pass as it stands.", note.key)


def unassessed(rules: CodeRules, site: str, kind: SiteKind) -> Note:
    chosen = rules.keys.method if kind == "toe" else rules.keys.root_method
    stress = chosen or f"effective_notch or {'hot_spot' if kind == 'toe' else 'throat'}"
    return failure(
        f"{kind}-not-assessed",
        f"The check to {rules.code.title} needs the {stress.replace('_', ' ')} stress at '{site}', and there "
        "is none, so it gives no pass. The other methods are only for comparison.",
        "check.method" if kind == "toe" else "check.root_method",
    )


def unassessed_roots(
    methods_at_roots: Mapping[str, Iterable[str]], key: str, able: str = "rounding, line or point"
) -> Iterator[Note]:
    """For a case without a code: a failure for each loaded root that no method, of those given, can clear."""
    for site, methods in methods_at_roots.items():
        found = list(methods)
        if all(method in READ_LOW_AT_ROOTS for method in found):
            cause = f"the {found[0]} method reads low at a root" if found else "no chosen method assesses it"
            yield failure(
                "root-not-assessed",
                f"The {site.replace('_', ' ')} carries load and can fail first, but {cause}, so there is no "
                f"pass. Use {able} in {key}.",
                key,
            )


def _free_name(site: str, sites: Iterable[str]) -> str:
    """A user's site may have the name of one of the check's own keys."""
    name, taken = site, {each.name for each in fields(Check)} | {"governing"}
    while name in taken or (name != site and name in sites):
        name += "_site"
    return name


def _entry(life: Life) -> CheckEntry:
    subject, factor = life.subject, life.load_factor()
    largest = float(life.design_ranges().max(initial=0.0, where=life.cycles.counts > 0))
    return CheckEntry(
        site=subject.site,
        kind=subject.kind,
        method=CODE_METHODS[subject.method],
        curve=life.curve,
        clause=subject.clause,
        km=subject.km,
        design_range=largest,
        resistance=largest * factor if factor and math.isfinite(factor) else None,
        utilisation=None if factor is None else 1 / factor if factor else math.inf,
        life=life.life,
        life_years=life.life_years,
        damage=life.damage,
        damage_limit=life.basis.design.damage_limit,
        passed=life.passed,
        assessment=life,
    )


def _site_settings(life: Life) -> Iterator[Setting]:
    yield from life.subject.settings
    basis = life.basis
    curve, design = basis.curve, basis.design
    if survival := basis.design_curve.survival:
        source = "given in the case" if design.survival else "that of the code's curve"
        yield Setting("Survival", round(survival, 4), source, "design.survival")
    factor = next((each for each in basis.adjustments if each.name == "thickness"), None)
    source = factor.numbers if factor else "no correction at this thickness"
    if curve.stress == "notch":
        source = "the notch stress holds the effect of thickness"
    name = f"Thickness factor on {curve.name}"
    yield Setting(name, factor.factor if factor else 1.0, source, "design.thickness_exponent")
