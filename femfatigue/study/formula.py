"""A parametric formula fitted to a study, and tried on designs that it has not seen."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import polars as pl

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError, refuse_masked, unknown_name
from femfatigue.io.result_tables import Tabulated
from femfatigue.notch.names import method_name

_HELD_OUT_SHARE = 0.2
_MOST_DESIGNS = 20_000
_MOST_TERMS, _MOST_CANDIDATES, _DESIGNS_PER_TERM = 16, 500, 2
_TERM_PENALTY = 1.07  # what a term must cut the error by, on average, to be kept
# A fit closer than the designs' own discretisation error would only follow their meshes.
_TOLERANCE = 1e-3
_DIGITS = 5

Term = tuple[int, ...]


@dataclass(frozen=True)
class Variable:
    """A parameter x with its range, as u = (x − middle) / width or, with no width, u = ln(x / middle)."""

    key: str
    least: float
    greatest: float
    middle: float
    width: float | None

    def scaled(self, values: Any) -> Floats:
        x = np.asarray(values, dtype=float)
        return np.asarray(np.log(x / self.middle) if self.width is None else (x - self.middle) / self.width)

    def __str__(self) -> str:
        if self.width is None:
            return f"ln({self.key} / {self.middle:.12g})"
        return f"({self.key} {'+' if self.middle < 0 else '-'} {abs(self.middle):.12g}) / {self.width:g}"


@dataclass(frozen=True, eq=False)
class Formula:
    """`response`, or its logarithm, as a sum of `coefficients` times products of the variables.

    Each of the `terms` lists its variables by their place. `rms_error` and `largest_error` are those of the
    `held_out` designs, which took no part in the fit. Errors are relative if the formula is `logarithmic`,
    and else in the response's unit.
    """

    response: str
    variables: tuple[Variable, ...]
    terms: tuple[Term, ...]
    coefficients: tuple[float, ...]
    logarithmic: bool
    fitted: int
    held_out: Ints
    rms_error: float = 0.0
    largest_error: float = 0.0
    largest_fitted_error: float = 0.0

    def predict(self, designs: Mapping[str, Any] | pl.DataFrame) -> Floats:
        """The response for a table, or a dict of values by key. Values outside the range are refused."""
        for each in self.variables:
            if each.key not in designs:
                raise InputError(f"the formula needs a value of {each.key}.")
            refuse_masked(each.key, designs[each.key])
            values = np.asarray(designs[each.key], dtype=float)
            if not np.all((values >= each.least) & (values <= each.greatest)):
                raise InputError(
                    f"the formula holds for {each.key} from {each.least:g} to {each.greatest:g}."
                )
        scaled = np.broadcast_arrays(*(each.scaled(designs[each.key]) for each in self.variables))
        total = np.asarray(_products(np.stack(scaled, axis=-1), self.terms) @ self.coefficients)
        return np.exp(total) if self.logarithmic else total

    @property
    def exponents(self) -> dict[str, float]:
        """The power of each parameter, if the formula is a plain product of powers; else empty."""
        used = [(term, value) for term, value in zip(self.terms, self.coefficients, strict=True) if term]
        is_product = self.logarithmic and all(
            len(term) == 1 and self.variables[term[0]].width is None for term, _ in used
        )
        return {self.variables[term[0]].key: value for term, value in used} if is_product else {}

    def __repr__(self) -> str:
        return (
            f"<Formula for {self.response}: {len(self.terms)} terms, largest_error={self.largest_error:.2g}>"
        )

    def __str__(self) -> str:
        if powers := self.exponents:
            middles = {each.key: each.middle for each in self.variables}
            factors = (f" * ({key} / {middles[key]:g})^{power:g}" for key, power in powers.items())
            return f"{self.response} = {math.exp(self.coefficients[0]):.6g}{''.join(factors)}"
        parts = (
            "*".join([f"{value:g}", *(_power(place, term.count(place)) for place in dict.fromkeys(term))])
            for term, value in zip(self.terms, self.coefficients, strict=True)
        )
        total = " + ".join(parts).replace("+ -", "- ")
        used = sorted({place for term in self.terms for place in term})
        meanings = ", ".join(f"u{place + 1} = {self.variables[place]}" for place in used)
        total = f"exp({total})" if self.logarithmic else total
        return f"{self.response} = {total}{', where ' * bool(used)}{meanings}"


def _power(place: int, power: int) -> str:
    return f"u{place + 1}" + (f"^{power}" if power > 1 else "")


def _products(scaled: Floats, terms: Sequence[Term]) -> Floats:
    return np.stack([scaled[..., list(term)].prod(axis=-1) for term in terms], axis=-1)


def fit_formula(table: Any, response: str, parameters: Sequence[str], *, degree: int = 3) -> Formula:
    """Fit a parametric formula to the designs of a study, and try it on designs that it has not seen.

    The formula is a polynomial, in logarithms where the values are positive, so that degree 1 is the power
    law y = c·x1^a1·x2^a2... A fifth of the rows is held out, the same each time.

    Parameters
    ----------
    table : StudyResult or DataFrame
        The designs: a study's result, or a polars or pandas table. Rows that lack a value are left out.
    response : str
        The column to fit.
    parameters : list of str
        The columns that it depends on. The formula is in the units of the table.
    degree : int, default 3
        The highest degree of a term, from 1 to 4.

    Returns
    -------
    Formula
        Print it to read it. It has `predict`, `exponents`, and the `rms_error` and `largest_error` of the
        `held_out` rows.

    Examples
    --------
    >>> import femfatigue as ff
    >>> import polars as pl
    >>> table = pl.DataFrame({"t": [10, 15, 20, 30, 40, 60]}).with_columns(scf=pl.col("t") ** 0.25)
    >>> ff.fit_formula(table, "scf", ["t"], degree=1).exponents
    {'t': 0.25}
    """
    table = table.to_table() if isinstance(table, Tabulated) else table
    parameters = [parameters] if isinstance(parameters, str) else list(parameters)
    if not parameters or not 1 <= degree <= 4:
        raise InputError("a formula needs at least one parameter, and a degree from 1 to 4.")
    columns = np.column_stack([_numbers(table, key) for key in (*parameters, response)])
    rows = np.flatnonzero(np.isfinite(columns).all(axis=1))
    if len(rows) < (fewest := len(parameters) + 4):
        raise InputError(f"a formula for {response} needs {fewest} designs with a value, not {len(rows)}.")
    logarithmic = bool(columns[rows, -1].min() > 0)
    variables = tuple(_variable(key, columns[rows, at], logarithmic) for at, key in enumerate(parameters))
    rows = np.random.default_rng(0).permutation(rows)
    held_out, fitted = np.split(rows, [math.ceil(_HELD_OUT_SHARE * len(rows))])
    fitted, held_out = fitted[:_MOST_DESIGNS], np.sort(held_out)

    scaled = np.column_stack([each.scaled(columns[fitted, at]) for at, each in enumerate(variables)])
    target = np.log(columns[fitted, -1]) if logarithmic else columns[fitted, -1]
    terms = _choose_terms(scaled, target, degree, _TOLERANCE * (1 if logarithmic else np.ptp(target)))
    exact = np.linalg.lstsq(_products(scaled, terms), target)[0]
    # The errors are those of the formula as it is printed.
    coefficients = tuple(
        float(f"{value:.{_DIGITS + (not term)}g}") for term, value in zip(terms, exact, strict=True)
    )
    formula = Formula(response, variables, tuple(terms), coefficients, logarithmic, len(fitted), held_out)

    def errors(some: Ints) -> Floats:
        found, true = formula.predict(dict(zip(parameters, columns[some].T, strict=False))), columns[some, -1]
        return np.asarray(abs(found / true - 1 if logarithmic else found - true))

    return replace(
        formula,
        rms_error=float(np.sqrt(np.mean(errors(held_out) ** 2))),
        largest_error=float(errors(held_out).max()),
        largest_fitted_error=float(errors(fitted).max()),
    )


def _numbers(table: Any, key: str) -> Floats:
    if key not in table.columns:
        key = ".".join(map(method_name, key.split(".")))
    if key not in table.columns:
        raise InputError(unknown_name("column", key, table.columns))
    column = table[key] if isinstance(table, pl.DataFrame) else pl.Series(table[key].to_numpy())
    if not column.dtype.is_numeric():
        raise InputError(f"{key} does not hold numbers. Fit a formula to the rows of each of its values.")
    return column.cast(pl.Float64).to_numpy()


def _variable(key: str, values: Floats, in_logarithms: bool) -> Variable:
    least, greatest = float(values.min()), float(values.max())
    if in_logarithms and least > 0:
        return Variable(key, least, greatest, float(f"{math.sqrt(least * greatest):.2g}"), None)
    width = float(f"{(greatest - least) / 2:.2g}") or 1.0
    return Variable(
        key, least, greatest, round((least + greatest) / 2, 1 - math.floor(math.log10(width))), width
    )


def _choose_terms(scaled: Floats, target: Floats, degree: int, tolerance: float) -> list[Term]:
    """Every linear term that the designs can tell apart, then forward selection by leave-one-out error."""
    count, width = scaled.shape
    terms: list[Term] = [()]
    for place in range(width):
        if np.linalg.matrix_rank(_products(scaled, [*terms, (place,)]), rtol=1e-8) > len(terms):
            terms.append((place,))
    levels = [len(np.unique(column)) for column in scaled.T]
    candidates = [
        term
        for order in range(2, degree + 1)
        if math.comb(width + order - 1, order) <= _MOST_CANDIDATES
        for term in combinations_with_replacement(range(width), order)
        if all(term.count(place) < levels[place] for place in term)
    ]
    pool = _products(scaled, candidates) if candidates else np.empty((count, 0))
    most, best = min(_MOST_TERMS + width, count // _DESIGNS_PER_TERM), (math.inf, len(terms))
    while True:
        basis = np.linalg.qr(_products(scaled, terms))[0]
        residual, orthogonal = target - basis @ (basis.T @ target), pool - basis @ (basis.T @ pool)
        leverage, sizes = (basis**2).sum(axis=1), np.linalg.norm(orthogonal, axis=0)
        error = _leave_one_out_error(residual[:, None], leverage[:, None])[0]
        best = min(best, (error * _TERM_PENALTY ** len(terms), len(terms)))
        usable = np.flatnonzero(sizes > 1e-6 * np.linalg.norm(pool, axis=0))
        if error <= tolerance or len(terms) >= most or not len(usable):
            return sorted(terms[: best[1]], key=lambda term: (len(term), term))
        orthogonal = orthogonal[:, usable] / sizes[usable]
        errors = _leave_one_out_error(
            residual[:, None] - orthogonal * (residual @ orthogonal), leverage[:, None] + orthogonal**2
        )
        terms.append(candidates[usable[errors.argmin()]])


def _leave_one_out_error(residuals: Floats, leverages: Floats) -> Floats:
    """By column, the root mean square of each row's error in a fit without that row (Allen's PRESS)."""
    return np.asarray(np.sqrt(np.mean((residuals / np.maximum(1 - leverages, 1e-9)) ** 2, axis=0)))
