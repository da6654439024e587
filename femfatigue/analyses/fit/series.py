"""Several series of tests: each with its own line, and whether they may be pooled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from femfatigue.arrays import Bools
from femfatigue.errors import InputError
from femfatigue.fatigue.catalogue import CurveFamily
from femfatigue.fatigue.fitting import SNFit, fit_curve
from femfatigue.fatigue.series import Comparison, compare_series
from femfatigue.io.tables.specimens import Specimens
from femfatigue.notes import Note, assumption, warning

SIGNIFICANCE = 0.05
_MOST_SERIES = 200


@dataclass(frozen=True, kw_only=True, eq=False)
class SeriesFit(SNFit):
    name: str
    characteristic_class: str | None


def joined(sheets: dict[str, Specimens]) -> Specimens:
    """The tests of several sheets, each of which is a series or holds several."""
    parts = sheets.values()
    return Specimens(
        np.concatenate([part.ranges for part in parts]),
        np.concatenate([part.cycles for part in parts]),
        np.concatenate([part.run_outs for part in parts]),
        [row for part in parts for row in part.rows],
        tuple(
            replace(note, text=f"Sheet '{sheet}': {note.text}")
            for sheet, part in sheets.items()
            for note in part.notes
        ),
        [
            f"{sheet}: {name}" if name else sheet
            for sheet, part in sheets.items()
            for name in part.series or [""] * len(part.rows)
        ],
    )


def fit_series(
    tests: Specimens, stopped: Bools, slope: float | None, family: CurveFamily
) -> tuple[tuple[SeriesFit, ...], Comparison | None, list[Note]]:
    """A series that cannot have a line of its own is left out of the comparison."""
    names, labels = list(dict.fromkeys(tests.series)), np.array(tests.series)
    if len(names) > _MOST_SERIES:
        raise InputError(f"has {len(names)} series, and the limit is {_MOST_SERIES}. Check --series-column.")
    fits, notes = list[SeriesFit](), list[Note]()
    places = np.full(len(tests.rows), -1)
    for name in names:
        own = labels == name
        try:
            fit = fit_curve(tests.ranges[own], tests.cycles[own], stopped[own], slope=slope)
        except InputError as error:
            notes.append(warning("series-not-fitted", f"Series '{name}' is not compared: {error}", "slope"))
            continue
        reached = family.supported_by(fit.characteristic_strength)
        places[own] = len(fits)
        values = {item.name: getattr(fit, item.name) for item in fields(fit)}
        fits.append(SeriesFit(name=name, characteristic_class=reached.name if reached else None, **values))
    if len(fits) < 2:
        text = "Fewer than two series have a line of their own, so none are compared."
        return (
            tuple(fits),
            None,
            [*notes, warning("nothing-to-compare", text, "series_column")] if names else [],
        )
    kept = places >= 0
    comparison = compare_series(
        tests.ranges[kept], tests.cycles[kept], stopped[kept], places[kept], fits, slope
    )
    return tuple(fits), comparison, [*notes, *_comparison_notes(fits, comparison)]


def chances(comparison: Comparison) -> dict[str, float]:
    slope = {} if comparison.p_slope is None else {"slope": comparison.p_slope}
    return {**slope, "strength": comparison.p_strength, "scatter": comparison.p_scatter}


def differences(comparison: Comparison) -> list[str]:
    return [name for name, chance in chances(comparison).items() if chance < SIGNIFICANCE]


def _comparison_notes(fits: Sequence[SeriesFit], comparison: Comparison) -> Iterator[Note]:
    approximate = " With run-outs, both are approximate." if any(fit.run_outs for fit in fits) else ""
    yield assumption(
        "series-compared",
        "Slopes and strengths are compared by analysis of covariance, which takes one scatter for all "
        f"series, and scatters by Bartlett's test.{approximate}",
    )
    if found := differences(comparison):
        yield warning(
            "series-differ",
            f"The series differ in {' and '.join(found)} (p < {SIGNIFICANCE:g}), so the line through all "
            "tests holds for none of them. Use each series' own strength and class.",
            "series_column",
        )
