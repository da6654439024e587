"""The part of a report that describes its load."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.fatigue.cycles import CycleSet
from femfatigue.fatigue.damage import equivalent_range
from femfatigue.loads.loading import Loading
from femfatigue.loads.random_stress import RandomLoading
from femfatigue.report.document import Block, Chapter, Picture, Table, number, percent

if TYPE_CHECKING:
    from femfatigue.fatigue.channels import Channels
    from femfatigue.loads.load_cases import AnyLoading

_MOST_LEVELS_LISTED = 20


def cycle_count(cycles: float) -> str:
    """In full while it is a count of whole and half cycles that can be read."""
    is_countable = cycles < 1e9 and math.isclose(2 * cycles, round(2 * cycles), rel_tol=1e-12)
    return f"{cycles:,.1f}".removesuffix(".0") if is_countable else number(cycles)


def load_section(loading: Loading, title: str = "Load", subject: str = "") -> Chapter:
    """The nominal load's figures and, unless it is a constant range, its pictures."""
    blocks: list[Block] = [Table(loading.title, ("Quantity", "Value", "Unit"), list(_figures(loading)))]
    if loading.kind == "spectrum" and len(loading.nominal) <= _MOST_LEVELS_LISTED:
        blocks.append(_levels(loading))
    if isinstance(loading, RandomLoading):
        from femfatigue.report.spectral import random_stress_blocks

        blocks += random_stress_blocks(loading.stress)
    if not loading.is_constant:
        blocks += _pictures(loading)
    return Chapter(title, blocks, subject)


def solved_load_chapters(
    load: "AnyLoading | None", channels: "Channels | None", names: Sequence[str]
) -> Iterator[Chapter]:
    """For a model that another solver has solved: its one `load`, or the histories of its load cases."""
    from femfatigue.drawing.loads import channel_traces

    if isinstance(load, Loading):
        yield load_section(load)
    if channels:
        caption = f"One pass of {channels.repeats:,.6g}, in multiples of each solved load."
        yield Chapter("Load", [Picture("history", caption, partial(channel_traces, names, channels.values))])


def _figures(loading: Loading) -> Iterator[tuple[str, str, str]]:
    load, cycles = loading.load, loading.nominal
    if loading.history is not None:
        yield "Samples", f"{loading.history.record.samples:,}", ""
    for name, stress in (loading.figures or {"Largest range": cycles.largest_range}).items():
        yield name, number(stress), "MPa"
    if loading.is_constant and cycles.means is not None:
        yield "Mean stress", number(float(cycles.means[0])), "MPa"
    if not loading.is_constant and cycles.largest_range:
        yield "Root-mean-square range (m = 2)", number(equivalent_range(cycles, 2)), "MPa"
        yield "Root-mean-cube range (m = 3)", number(equivalent_range(cycles, 3)), "MPa"
    if load.bending_share:
        yield "Share of bending", percent(load.bending_share), ""
    if load.repeats != 1:
        yield "Cycles in one repeat", cycle_count(cycles.total / load.repeats), ""
        yield "Repeats", cycle_count(load.repeats), ""
    if loading.has_cycles:
        yield "Cycles in all", cycle_count(cycles.total), ""
    if loading.cycles_per_year is not None:
        yield "Cycles in a year", cycle_count(loading.cycles_per_year), ""
    if loading.has_cycles and loading.years is not None:
        yield "Duration", number(loading.years, 3), "years"


def _levels(loading: Loading) -> Table:
    cycles = loading.nominal
    columns = {"Range (MPa)": list(map(number, cycles.ranges))}
    if cycles.means is not None:
        columns["Mean (MPa)"] = list(map(number, cycles.means))
    columns["Cycles in all"] = list(map(cycle_count, cycles.counts))
    return Table("Levels", list(columns), list(zip(*columns.values(), strict=True)))


def _pictures(loading: Loading) -> Iterator[Picture]:
    from femfatigue.drawing import loads

    cycles, history = loading.nominal, loading.history
    if history is not None:
        is_thinned = len(history.outlines[0].samples) < history.record.samples
        thinned = ", drawn through the highest and lowest sample of each stretch" if is_thinned else ""
        yield Picture(
            "history", f"One pass of the history{thinned}.", partial(loads.history_trace, history.outlines)
        )
    has_tail = loading.is_distribution
    of = " of membrane plus bending stress" if loading.mix is None else ""
    has_matrix = history is not None or (
        cycles.means is not None and len(np.unique(cycles.means)) > 1 and not has_tail
    )
    yield from cycle_pictures(cycles, has_matrix=has_matrix, has_tail=has_tail, of=of)


def cycle_pictures(
    cycles: CycleSet, *, has_matrix: bool, has_tail: bool = False, of: str = ""
) -> Iterator[Picture]:
    """A distribution `has_tail`: ranges that occur less than once, which are left out."""
    from femfatigue.drawing import loads

    if not cycles.largest_range:
        return
    yield Picture(
        "exceedance",
        f"How many cycles{of} reach each range, in all repeats.",
        partial(loads.exceedance_chart, cycles, from_one_cycle=has_tail),
        half=True,
    )
    shown = (
        cycles.select(np.cumsum(cycles.counts[::-1])[::-1] >= min(1, cycles.total / 100))
        if has_tail
        else cycles
    )
    yield Picture(
        "histogram", "Cycles in each class of range.", partial(loads.histogram_chart, shown), half=True
    )
    if has_matrix:
        yield Picture("matrix", "Cycles by range and mean.", partial(loads.matrix_chart, cycles))
