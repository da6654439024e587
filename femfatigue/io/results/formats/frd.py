"""CalculiX results (.frd). Sets, shells and local axes come from the deck of the same name."""

import mmap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from femfatigue.errors import InputError
from femfatigue.io.results.calculix.deck import read_deck
from femfatigue.io.results.calculix.local_axes import on_global_axes
from femfatigue.io.results.calculix.records import Block, element_rows, index_of, nodal_values
from femfatigue.io.results.calculix.shells import shell_marks
from femfatigue.io.results.cells import UPRIGHT_EDGES_LAST, Numbering, named_sets
from femfatigue.io.results.content import Array, MeshFile, ResultFormat, by_kind
from femfatigue.io.results.steps import Choose, Frame, FrameKind
from femfatigue.notes import warning

_KINDS: dict[int, FrameKind] = {2: "mode", 4: "buckling"}  # by ICTYPE
_COMPLEX = {"DISPI", "STRESSI", "PDISP", "PSTRESS"}


def read_frd(path: Path, choose: Choose) -> MeshFile:
    with path.open("rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        index = index_of(data)
        if not (index.nodes and index.elements):
            raise InputError("holds no mesh. Ask for results with *EL FILE, and check that the solver ran.")
        solutions = _solutions(index.blocks)
        frame, blocks = solutions[choose([frame for frame, _ in solutions])] if solutions else (Frame(), [])
        numbers, points = map(
            np.concatenate, zip(*(nodal_values(data, each, 3) for each in index.nodes), strict=True)
        )
        nodes = Numbering(numbers)
        rows = by_kind(item for each in index.elements for item in element_rows(data, each).items())
        arrays = [
            _array(data, block, nodes, is_own=index.program == b"CalculiX")
            for block in blocks
            if block.labels
        ]
    cells = {
        kind: nodes.rows(each[:, 4:])[:, UPRIGHT_EDGES_LAST.get(kind, slice(None))]
        for kind, each in rows.items()
    }
    cell_numbers = {kind: each[:, 0] for kind, each in rows.items()}
    deck = read_deck(path.with_suffix(".inp"))
    file = MeshFile(
        format="CalculiX",
        points=points,
        cells=cells,
        arrays=tuple(arrays),
        sets=named_sets(deck.node_sets, deck.element_sets, nodes, cells, cell_numbers),
        materials={kind: each[:, 3].copy() for kind, each in rows.items()},
    )
    file = replace(file, is_shell=shell_marks(file, deck, numbers, cell_numbers))
    if beams := len(deck.elements(r"B\d|T\dD")):
        text = f"{beams:,} elements are beams or trusses. The local methods cannot use their stresses."
        file = replace(file, notes=(warning("beam-elements", text),))
    return on_global_axes(file, deck, frame.step, nodes, cell_numbers)


def _solutions(blocks: Sequence[Block]) -> list[tuple[Frame, list[Block]]]:
    """The blocks of each solution. One without stress or displacement counts only if all are so."""
    groups: list[list[Block]] = []
    for block in blocks:
        last = groups[-1] if groups else []
        is_same = last and (last[0].solution, last[0].value) == (block.solution, block.value)
        if is_same and all(each.name != block.name for each in last):
            last.append(block)
        else:
            groups.append([block])
    frames: list[Frame] = []
    for group in groups:
        frames.append(_frame(group, frames[-1] if frames else Frame(0)))
    solutions = list(zip(frames, groups, strict=True))
    return [each for each in solutions if {"STRESS", "DISP"} & {block.name for block in each[1]}] or solutions


def _frame(blocks: Sequence[Block], previous: Frame) -> Frame:
    first = blocks[0]
    increment, step = first.counters if len(first.counters) == 2 else (1, previous.step + 1)
    kind = _KINDS.get(first.analysis, "harmonic" if _COMPLEX & {each.name for each in blocks} else "load")
    if kind == "buckling":  # CalculiX leaves the number of the step before on these
        if first.value == 0:
            return Frame(max(step, previous.step + 1), 0, kind="preload")
        step = max(step, previous.step + (previous.kind not in ("preload", "buckling")))
    if kind != "load":
        increment = previous.increment + 1 if previous.step == step else 1
    elif previous.step == step:
        increment = max(increment, previous.increment + 1)
    return Frame(step, increment, first.value, kind)


def _array(data: mmap.mmap, block: Block, nodes: Numbering, *, is_own: bool) -> Array:
    """Output can be limited to a set. CalculiX then skips the other nodes, but converters give them zeros."""
    numbers, values = nodal_values(data, block.span, len(block.labels))
    if not is_own and len(block.labels) == 6 and values.any():
        numbers, values = numbers[values.any(axis=1)], values[values.any(axis=1)]
    is_partial = len(numbers) < len(nodes) and not np.isnan(values).any()
    return Array(block.name, nodes.spread(numbers, values), block.labels, partial=is_partial)


FORMAT = ResultFormat(
    title="CalculiX results",
    endings=(".frd",),
    read=read_frd,
    linked_files=lambda path: [path.with_suffix(ending).name for ending in (".inp", ".dat", ".dat.gz")],
)
