"""Which of an imported model's lives decide: those of the design code's check, or else all of them."""

from collections.abc import Iterator, Mapping
from typing import TypeAlias

from femfatigue.analyses.imported.case import FieldCase
from femfatigue.analyses.imported.inputs import PEAK
from femfatigue.analyses.imported.sites import SiteValue
from femfatigue.assessment.check import Check, SiteKind, code_check, unassessed_roots
from femfatigue.assessment.life import notes_of
from femfatigue.errors import InputError
from femfatigue.notes import Note, warning

_Deciding: TypeAlias = Mapping[tuple[str, str], SiteValue]


def imported_check(case: FieldCase, deciding: _Deciding, kinds: Mapping[str, SiteKind]) -> Check | None:
    """`deciding` has the values that are not advisory, by site and method."""
    if (code := case.rules.code) is None:
        return None
    try:
        return code_check(code, (each.assessment for each in deciding.values() if each.assessment), kinds)
    except InputError as error:
        raise InputError(
            f"code: {error} For the hot-spot stress, give each site its `thickness`. For the notch stress, "
            "model the toes and roots with a radius of 1 mm, and keep peak in notch.methods."
        ) from None


def verdict_notes(check: Check | None, deciding: _Deciding, kinds: Mapping[str, SiteKind]) -> Iterator[Note]:
    if check is None:
        roots = (site for site, kind in kinds.items() if kind == "root")
        methods = {root: [method for site, method in deciding if site == root] for root in roots}
        yield from unassessed_roots(methods, "notch.methods", "line or point")
        yield from notes_of(each.assessment for each in deciding.values() if each.assessment)
        return
    yield from check.notes
    if any(entry.assessment.subject.method == PEAK for entry in check.entries.values()):
        yield warning(
            "radius-not-checked",
            "The peak stress is taken as the effective notch stress. That holds only if the weld is modelled "
            'with a radius of 1 mm, which was not checked. Otherwise set check.method = "hot_spot".',
            "check.method",
        )
