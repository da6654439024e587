"""One response of a study: its curves and map, the parameters that matter, its extremes and its formula."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import islice

import numpy as np
import polars as pl

from femfatigue.errors import InputError
from femfatigue.report.document import Block, Chapter, Picture, Table, number, percent
from femfatigue.study.columns import Column, cell
from femfatigue.study.formula import Formula, fit_formula
from femfatigue.study.influence import Influence, rank_parameters
from femfatigue.study.saved import SavedStudy

_EXTREMES, _MOST_CURVES, _MOST_FORMULAS, _MOST_PARAMETERS_SHOWN = 5, 6, 6, 8
_FEWEST_FOR_QUANTILES = 20
# The summary offers a power law only where one is a fair description.
_FAIR_ERROR = 0.1


class ResponseReport:
    def __init__(self, study: SavedStudy, key: str) -> None:
        self._study, self._response = study, Column.of_result(key)
        self._solved = study.solved
        self._valued = self._solved.drop_nulls(key)
        self._values = self._valued[key]
        self._free = {each.key: each for each in study.free_parameters()}

    def headline(self) -> str:
        response, values = self._response, self._values
        if values.is_empty():
            return f"No design has a finite {response.key}."
        if not values.dtype.is_numeric():
            counts = sorted(values.value_counts().iter_rows(), key=lambda row: (-row[1], row[0]))
            shares = [f"{cell(value)} in {count:,}" for value, count in counts[:_EXTREMES]]
            return f"{response.key} is {', '.join(shares)}{', …' if counts[_EXTREMES:] else '.'}"
        unit = f" {response.unit}" if response.unit.strip("–") else ""
        text = f"{response.key} runs from {cell(values.min())} to {cell(values.max())}{unit}"
        if len(self._free) > 1 and self._influence and max(self._influence.shares.values()) > 0.05:
            text += f", and depends most on {next(iter(self._influence.shares))}"
        if missing := len(self._solved) - len(values):
            text += (
                f"; {missing:,} more have {'an infinite life, or none' if response.is_life else 'no value'}"
            )
        return f"{text}."

    def power_laws(self) -> list[tuple[str, ...]]:
        return [
            (f"{law}{where}", *_errors(law, law.largest_error, law.largest_fitted_error))
            for where, _, law in self._formulas(1)
            if law.exponents and max(law.largest_error, law.largest_fitted_error) < _FAIR_ERROR
        ]

    def section(self) -> Chapter:
        blocks: list[Block] = [self.headline()]
        if len(self._valued) < len(self._solved):
            blocks.append("The designs without a value are left out of this section.")
        if not self._values.is_empty():
            blocks += self._pictures()
            if self._values.dtype.is_numeric():
                blocks += [*self._scatter(), *self._extremes(), *self._formula_blocks()]
        return Chapter(self._response.key, blocks, self._response.key)

    @cached_property
    def _influence(self) -> Influence | None:
        if not self._values.dtype.is_numeric():
            return None
        return rank_parameters(self._valued, self._response.key, list(self._free))

    def _pictures(self) -> Iterator[Block]:
        from femfatigue.study import plot as pictures

        ranked = list(dict.fromkeys([*(self._influence.shares if self._influence else ()), *self._free]))
        columns = [Column(key, self._free[key].unit) for key in ranked]
        numeric = [each for each in columns if self._valued[each.key].dtype.is_numeric()]
        is_number = self._values.dtype.is_numeric()
        for x in columns[:_MOST_CURVES] if is_number or len(numeric) < 2 else ():
            by = next((each for each in columns if each != x and self._is_grid(each.key)), None)
            rows, fixed = self._slice([x, *filter(None, [by])])
            is_line = self._is_whole([x, *filter(None, [by])]) and x in numeric and is_number
            draw = partial(pictures.response_curves, rows, x, self._response, by, lines=is_line)
            yield Picture(x.key, f"Against {x.key}{fixed}.", draw, half=len(columns) > 1)
        if len(numeric) > 1:
            x, y = numeric[:2]
            rows, fixed = self._slice([x, y])
            is_filled = self._is_whole([x, y]) and self._is_grid(x.key) and self._is_grid(y.key)
            draw = partial(pictures.response_map, rows, x, y, self._response, filled=is_filled)
            yield Picture("map", f"Over {x.key} and {y.key}{fixed}.", draw, half=is_number)
        if self._influence and len(self._influence.shares) > 1:
            found = self._influence
            caption = (
                f"What matters: the share of the variance of {'log ' * found.logarithmic}"
                f"{self._response.key} that a polynomial fit loses without each parameter. Interactions "
                "count for both sides, and parameters that change together hide each other. The fit leaves "
                f"{percent(found.unexplained)} unexplained."
            )
            yield Picture("ranking", caption, partial(pictures.ranking, found.shares), half=True)

    def _is_grid(self, key: str) -> bool:
        return self._free[key].kind == "grid"

    def _is_whole(self, shown: Sequence[Column]) -> bool:
        """Whether one design is left at each point, once the other keys of the grid are fixed."""
        return all(self._is_grid(key) for key in self._free.keys() - {each.key for each in shown})

    def _slice(self, shown: Sequence[Column]) -> tuple[pl.DataFrame, str]:
        """The designs whose other grid keys have their middle value, and the words for that."""
        rows, fixed = self._valued, []
        for key, parameter in self._free.items():
            if self._is_grid(key) and all(key != each.key for each in shown):
                levels = rows[key].unique(maintain_order=True)
                middle = (levels.sort() if levels.dtype.is_numeric() else levels)[(len(levels) - 1) // 2]
                rows = rows.filter(rows[key] == middle)
                fixed.append(f"{key} = {cell(middle)} {parameter.unit}".strip())
        others = "" if self._is_whole(shown) else "; the other parameters vary from point to point"
        return rows, (f", at {', '.join(fixed)}" if fixed else "") + others

    def _scatter(self) -> Iterator[Block]:
        """Only where all parameters are random do the designs stand for a population."""
        from femfatigue.study.plot import histogram

        if {each.kind for each in self._free.values()} != {"sample"} or len(
            self._values
        ) < _FEWEST_FOR_QUANTILES:
            return
        values = self._values.cast(pl.Float64).to_numpy()
        yield Picture(
            "histogram", "How the samples are spread.", partial(histogram, values, self._response), half=True
        )
        figures = [values.mean(), values.std(ddof=1), *np.quantile(values, (0.05, 0.5, 0.95))]
        yield Table(
            f"{self._response.label} of {len(values):,} out of {len(self._study.table):,} samples",
            ("Mean", "Standard deviation", "5 % below", "Median", "95 % below"),
            [[number(float(figure)) for figure in figures]],
        )

    def _extremes(self) -> Iterator[Table]:
        response = self._response
        rising = self._valued.sort(response.key, "number")
        count = min(_EXTREMES, (len(rising) + 1) // 2)
        names = {True: ("Worst", "Best"), False: ("Best", "Worst"), None: ("Lowest", "Highest")}
        lowest, highest = names[response.more_is_better]
        ends = {lowest: rising.head(count), highest: rising.tail(count).reverse()}
        shown = [Column(each.key, each.unit) for each in self._study.parameters[:_MOST_PARAMETERS_SHOWN]]
        among = f" with a finite {response.key}" * (response.is_life and len(rising) < len(self._solved))
        for name in sorted(ends, reverse=True):
            rows = ends[name].select("number", *(each.key for each in shown), response.key).iter_rows()
            labels = ("Design", *(each.label for each in shown), response.label)
            yield Table(
                f"{name} designs{among}", labels, [[str(row[0]), *map(cell, row[1:])] for row in rows]
            )

    def _formulas(self, degree: int) -> Iterator[tuple[str, pl.DataFrame, Formula]]:
        """One for each combination of the parameters that are not numbers, where there are designs enough."""
        numeric = [key for key in self._free if self._valued[key].dtype.is_numeric()]
        named = [key for key in self._free if key not in numeric]
        groups = self._valued.group_by(named, maintain_order=True) if named else [((), self._valued)]
        for levels, rows in islice(groups, _MOST_FORMULAS):
            where = ", ".join(f"{key} = {cell(level)}" for key, level in zip(named, levels, strict=True))
            try:
                formula = fit_formula(rows, self._response.key, numeric, degree=degree)
            except InputError:
                continue
            yield where and f", for {where}", rows, formula

    def _formula_blocks(self) -> Iterator[Block]:
        from femfatigue.study.plot import formula_against_designs

        pairs = list(zip(self._formulas(1), self._formulas(3), strict=True))
        if not pairs:
            yield "No formula is fitted: that needs numeric parameters, and four more designs than those."
        for (where, rows, plain), (_, _, full) in pairs:
            formulas = [plain] if full.terms == plain.terms else [plain, full]
            yield Table(
                f"Fitted to {full.fitted:,} designs{where}, and tried on {len(full.held_out):,} held out",
                ("Formula", "RMS error, held out", "Largest, held out", "Largest, fitted"),
                [
                    (str(f), *_errors(f, f.rms_error, f.largest_error, f.largest_fitted_error))
                    for f in formulas
                ],
            )
            ranges = "; ".join(
                f"{each.key} from {each.least:.6g} to {each.greatest:.6g} {self._free[each.key].unit}".strip()
                for each in full.variables
            )
            if links := [each.key for each in self._study.parameters if each.kind == "link"]:
                ranges += f"; {', '.join(links)} in proportion"
            yield (
                f"It is valid only within the designs that were solved: {ranges}. "
                "Its errors add to the errors of the designs."
            )
            draw = partial(formula_against_designs, rows, full, self._response)
            yield Picture(
                "formula", f"The error of the last formula{where}, design by design.", draw, half=True
            )


def _errors(formula: Formula, *errors: float) -> list[str]:
    return [percent(error, 2) if formula.logarithmic else number(error, 2) for error in errors]
