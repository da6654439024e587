"""What a pass covers when the case gives no service life."""

from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from femfatigue.notes import Note, assumption, warning

if TYPE_CHECKING:
    from femfatigue.analyses.base import Result
    from femfatigue.loads.load_cases import AnyLoading

NO_TARGET = "no-target-life"
"""The code of the note with which a verdict opens."""

_Result = TypeVar("_Result", bound="Result")
_SPANS = (("year", 1.0), ("day", 365.25), ("hour", 365.25 * 24), ("second", 365.25 * 86400))
_ONE_YEAR = 1 + 1e-9


def with_scope(result: _Result, loading: "AnyLoading | None") -> _Result:
    """The result, with a note if it passes for the load's own cycles alone. An infinite life needs none."""
    design = getattr(result.case, "design")  # noqa: B009
    if design.target_life or design.target_years or not (result.passed and getattr(result, "life", None)):
        return result
    if loading is None or not loading.has_cycles:
        return result
    return replace(result, notes=(*result.notes, _load_only(loading)))


def life_not_checked() -> Note:
    """For a result that passes another check, and has a fatigue life that nothing was asked of."""
    text = "The fatigue life is not checked: give design.target_years for that."
    return warning(NO_TARGET, text, "design.target_years")


def _load_only(loading: "AnyLoading") -> Note:
    from femfatigue.loads.loading import Loading

    sizes, is_one_pass = [_time(loading.years)] if loading.years else [], False
    if isinstance(loading, Loading):
        sizes.insert(0, _counted(loading.nominal.total, "cycle"))
        is_one_pass = loading.kind == "history" and loading.repeats == 1
    span = "one pass of the record" if is_one_pass else "the load as given"
    span += f" ({', '.join(sizes)})" if sizes else ""
    # A load of a year or less is a sample of the service, and not the whole of it.
    if loading.years and loading.years <= _ONE_YEAR:
        text = f"Checked only for {span}, not for a service life: give design.target_years for that."
        return warning(NO_TARGET, text, "design.target_years")
    if is_one_pass:
        text = f"Checked only for {span}, not for a service life: give load.repeats for that."
        return assumption(NO_TARGET, text, "load.repeats")
    return assumption(NO_TARGET, f"Checked for {span}.", "design.target_life")


def _time(years: float) -> str:
    unit, in_a_year = next((span for span in _SPANS if years * span[1] * _ONE_YEAR >= 1), _SPANS[-1])
    return _counted(years * in_a_year, unit)


def _counted(amount: float, unit: str) -> str:
    figures = f"{amount:,.0f}" if 100 <= amount < 1e9 else f"{amount:.3g}"
    return f"{figures} {unit}{'s' * (figures != '1')}"
