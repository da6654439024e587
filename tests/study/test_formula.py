import math

import numpy as np
import polars as pl
import pytest

from femfatigue import InputError, fit_formula
from femfatigue.study.influence import rank_parameters


def samples(count, low=1.0, high=10.0):
    return pl.DataFrame(
        np.random.default_rng(3).uniform(low, high, (count, 3)), ["a", "b", "c"], orient="row"
    )


def as_printed(formula, design):
    """Work the formula out from its text alone."""
    body, _, meanings = str(formula).replace("^", "**").partition(" = ")[2].partition(", where ")
    names = {"ln": math.log, "exp": math.exp, **design}
    for meaning in filter(None, meanings.split(", ")):
        name, _, text = meaning.partition(" = ")
        names[name] = eval(text, {}, names)
    return eval(body, {}, names)


def test_a_power_law_is_recovered_with_no_further_term():
    table = samples(40).with_columns(y=7 * pl.col("a") ** -3 * pl.col("b") ** 0.25)
    formula = fit_formula(table, "y", ["a", "b"])
    assert formula.exponents == {"a": -3, "b": 0.25}
    assert (formula.fitted, len(formula.held_out), formula.largest_error < 1e-5) == (32, 8, True)
    assert formula.predict({"a": 2, "b": [4, 9]}) == pytest.approx([7 / 8 * 2**0.5, 7 / 8 * 3**0.5], rel=1e-5)
    assert as_printed(formula, {"a": 2, "b": 4}) == pytest.approx(7 / 8 * 2**0.5, rel=1e-5)
    with pytest.raises(InputError, match="holds for a from"):
        formula.predict({"a": 11, "b": 4})


@pytest.mark.parametrize(
    ("low", "truth"),
    [
        (1, 1 + pl.col("a") ** 0.5 / pl.col("b") ** 0.3),
        (-10, pl.col("a") * pl.col("b") - pl.col("a") ** 3 / 50),
        (-3, (pl.col("a") * pl.col("b") / 40).exp()),
    ],
)
def test_the_printed_formula_has_the_stated_error(low, truth):
    table = samples(200, low).with_columns(y=truth)
    formula, plain = (fit_formula(table, "y", ["a", "b", "c"], degree=degree) for degree in (3, 1))
    found = np.array([as_printed(formula, row) for row in table[formula.held_out].iter_rows(named=True)])
    true = table["y"].to_numpy()[formula.held_out]
    errors = found / true - 1 if formula.logarithmic else found - true
    assert np.abs(errors).max() == pytest.approx(formula.largest_error, rel=1e-4, abs=1e-9)
    assert formula.rms_error < plain.rms_error / 10


def test_held_out_designs_take_no_part_in_the_fit():
    table = samples(30).with_columns(y=pl.col("a") ** 2)
    clean = fit_formula(table, "y", "a")
    table[int(clean.held_out[0]), "y"] *= 2
    spoilt = fit_formula(table, "y", "a")
    assert (spoilt.coefficients, spoilt.largest_error) == (clean.coefficients, pytest.approx(0.5, abs=1e-4))


def test_parameters_that_move_together_or_not_at_all_do_not_upset_the_fit():
    table = samples(30).with_columns(b=2 * pl.col("a"), c=pl.lit(5.0), y=pl.col("a") ** 2)
    assert fit_formula(table, "y", ["a", "b", "c"]).exponents == {"a": 2}
    with pytest.raises(InputError, match="needs 5 designs"):
        fit_formula(table.head(4), "y", ["a"])


def test_the_ranking_finds_sobols_total_indices():
    # Variances: 4/3 from a, 1/3 from b, and 1 from the product of b and c, of 8/3 in all.
    table = samples(5000, -1, 1).with_columns(y=2 * pl.col("a") + pl.col("b") + 3 * pl.col("b") * pl.col("c"))
    table = table.with_columns(kind=pl.Series(["x", "y"] * 2500))
    found = rank_parameters(table, "y", ["kind", "c", "b", "a"])
    assert found.shares == pytest.approx({"a": 1 / 2, "b": 1 / 2, "c": 3 / 8, "kind": 0}, abs=0.025)
    assert list(found.shares)[2:] == ["c", "kind"]
    assert found.unexplained < 1e-9
