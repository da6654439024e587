"""The blocks of a .frd file, as text or binary. The layout is that of the cgx manual, "Result Format".

The file is first indexed, and only the blocks of one solution are then read.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from mmap import mmap

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.results.content import by_kind, cut_off, damaged, numbers_in

# The kind and the number of nodes of each type of element.
ELEMENTS = {
    1: ("hexahedron", 8), 2: ("wedge", 6), 3: ("tetra", 4), 4: ("hexahedron20", 20), 5: ("wedge15", 15),
    6: ("tetra10", 10), 7: ("triangle", 3), 8: ("triangle6", 6), 9: ("quad", 4), 10: ("quad8", 8),
    11: ("line", 2), 12: ("line3", 3), 15: ("pyramid", 5), 16: ("pyramid13", 13),
}  # fmt: skip
_SHORT_TEXT, _LONG_TEXT, _FLOATS = 0, 1, 2  # and 3 for doubles
_ELEMENT_HEAD = 4  # its number, type, group and material
_HEADER_WIDTH = 75
_BYTES_AT_ONCE = 1 << 23
_VALUE_AND_COUNT = re.compile(rb"\s*(\S+?)\s+(\d+)")
_NOT_A_NUMBER = re.compile(rb"-?1\.#[A-Z]+\d*(?:E\+0{2,3})?|-?NAN(?:\(IND\))?|-?INF(?:INITY)?|\*{12}")


@dataclass(frozen=True)
class Span:
    """Where the `count` records of a block lie, and in which of the four encodings."""

    start: int
    end: int
    count: int
    encoding: int


@dataclass(frozen=True)
class Block:
    """One result. `counters` are its increment and step, if given; `analysis` is the manual's ICTYPE."""

    name: str
    labels: tuple[str, ...]
    span: Span
    value: float
    analysis: int
    solution: int
    counters: tuple[int, ...]


@dataclass
class Index:
    nodes: list[Span] = field(default_factory=list)
    elements: list[Span] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    program: bytes = b""


def index_of(data: mmap) -> Index:
    index, counters = Index(), tuple[int, ...]()
    while line := data.readline():
        key = line.strip()
        if key == b"9999":
            return index
        if not line.endswith(b"\n"):
            break
        if key.startswith(b"1PSTEP"):
            counters = tuple(map(int, key[6:].split()[1:3]))
        elif key.startswith(b"1UPGM"):
            index.program = key[5:].strip()
        elif key.startswith((b"2C", b"3C")):
            count, encoding, *_ = [*map(int, key[2:].split()), 0, 0]
            is_nodes = key.startswith(b"2C")
            (index.nodes if is_nodes else index.elements).append(_span(data, count, encoding, 3 * is_nodes))
        elif key.startswith(b"100C"):
            index.blocks.append(_block(data, line.rstrip(), counters))
            counters = ()
    if not (index.nodes or data[:80].lstrip().startswith(b"1C")):
        raise InputError("is not a CalculiX result: it has no block of nodes. Name the solver's .frd file.")
    raise cut_off("it does not end with 9999")


def _block(data: mmap, header: bytes, counters: tuple[int, ...]) -> Block:
    match = _VALUE_AND_COUNT.match(header, 12)
    title = data.readline()
    if not title.endswith(b"\n"):
        raise cut_off("it ends in the heading of a result")
    if not match or not title.startswith(b" -4"):
        raise damaged("the heading of a result is broken")
    tail = header[max(len(header) - _HEADER_WIDTH, 0) :]  # a wide number moves the later columns
    labels = []
    while data[data.tell() : data.tell() + 3] == b" -5":
        line = data.readline()
        if line[33:38].strip() != b"1":  # such a component, as ALL, is left for the viewer to work out
            labels.append(line[5:13].strip().decode("latin-1"))
    return Block(
        name=title[5:13].strip().decode("latin-1"),
        labels=tuple(labels),
        span=_span(data, int(match[2]), int(tail[73:75].strip() or 0), len(labels)),
        value=float(match[1].replace(b",", b".")),
        analysis=int(tail[56:58].strip() or 0),
        solution=int(tail[58:63].strip() or 0),
        counters=counters,
    )


def _span(data: mmap, count: int, encoding: int, width: int) -> Span:
    """Step over the records, which are elements if they have no `width`."""
    start = data.tell()
    if encoding <= _LONG_TEXT:
        end = data.find(b"\n -3", start - 1) + 1
    elif width:
        end = start + count * _record(encoding, width).itemsize
    else:
        end = start + sum(run.nbytes for run in _binary_elements(data, start, count))
    if not start <= end <= len(data):
        raise cut_off("it ends inside a block")
    data.seek(end)
    return Span(start, end, count, encoding)


def _record(encoding: int, width: int) -> np.dtype[np.void]:
    return np.dtype([("number", "<i4"), ("values", "<f4" if encoding == _FLOATS else "<f8", (width,))])


def _node_count(code: int) -> int:
    if code not in ELEMENTS:
        raise InputError(f"has elements of type {code}, which is not one of CalculiX's. Leave them out.")
    return ELEMENTS[code][1]


def _binary_elements(data: mmap, start: int, count: int) -> Iterator[Ints]:
    """Runs of elements of one type. Each look ahead is twice the last run, which keeps the time linear."""
    ahead = 1
    while count > 0:
        code = int.from_bytes(data[start + 4 : start + 8], "little")
        if start + 8 > len(data) or start + 4 * (width := _ELEMENT_HEAD + _node_count(code)) > len(data):
            raise cut_off("it ends among its elements")
        size = min(ahead, count, (len(data) - start) // (4 * width))
        rows = np.frombuffer(data[start : start + 4 * width * size], "<i4").reshape(size, width)
        rows = rows[: np.append(rows[:, 1] != code, True).argmax()]
        yield rows
        start, count, ahead = start + rows.nbytes, count - len(rows), 2 * len(rows)


def _pieces(data: mmap, span: Span) -> Iterator[bytes]:
    """The text of a block in whole lines."""
    start = span.start
    while start < span.end:
        end = data.find(b"\n", min(start + _BYTES_AT_ONCE, span.end - 1)) + 1
        yield data[start:end]
        start = end


def _real_numbers(text: bytes) -> Floats:
    """Columns touch, and are wider where exponents have three digits. So a number is found by its point."""
    text = text.upper().replace(b",", b".")
    if any(sign in text for sign in (b"N", b"#", b"*")):
        text = _NOT_A_NUMBER.sub(b" NAN ", text)
    letters = np.frombuffer(b"\n" + text + b" " * 8, np.uint8).copy()
    letters[np.flatnonzero(letters == ord("\n"))[:, None] + np.arange(1, 4)] = ord(" ")  # the keys -1 and -2
    points = np.flatnonzero(letters == ord("."))
    points = points[letters[points + 6] == ord("E")]
    starts = points - 1 - (letters[points - 2] == ord("-"))
    return numbers_in(np.insert(letters, starts, ord(" ")).tobytes(), float)


def nodal_values(data: mmap, span: Span, width: int) -> tuple[Ints, Floats]:
    """The numbers of the nodes, and their values (nodes, width)."""
    if span.encoding > _LONG_TEXT:
        records = np.frombuffer(data[span.start : span.end], _record(span.encoding, width))
        return records["number"], records["values"].astype(float)
    numbers = np.concatenate([np.empty(0), *map(_real_numbers, _pieces(data, span))])
    lines = sum(piece.count(b"\n -1") + piece.startswith(b" -1") for piece in _pieces(data, span))
    if len(numbers) != lines * (width + 1):
        raise damaged(f"a block has {len(numbers):,} numbers, which is not {width + 1} for each of its nodes")
    rows = numbers.reshape(-1, width + 1)
    return rows[:, 0].astype(np.int64), rows[:, 1:]


def element_rows(data: mmap, span: Span) -> dict[str, Ints]:
    """For each kind, rows of an element's number, type, group, material and nodes."""
    if span.encoding > _LONG_TEXT:
        return by_kind(
            (ELEMENTS[run[0, 1]][0], run) for run in _binary_elements(data, span.start, span.count)
        )
    pieces = _pieces(data, span)
    if span.encoding == _SHORT_TEXT:  # numbers of five digits touch
        pieces = (re.sub(rb"(?m)^ -[12]|[ \d]{4}\d", rb"\g<0> ", piece) for piece in pieces)
    numbers = np.concatenate([np.empty(0, np.int64), *(numbers_in(piece, np.int64) for piece in pieces)])
    numbers = numbers[numbers != -2]
    starts = np.flatnonzero(numbers == -1)
    sizes, codes = np.diff(starts, append=len(numbers)), numbers.take(starts + 2, mode="clip")
    rows = {}
    for code in np.unique(codes).tolist():
        width = _ELEMENT_HEAD + _node_count(code)
        if (sizes[codes == code] != width + 1).any():
            raise damaged(f"some of its elements of type {code} lack nodes, or have too many")
        rows[ELEMENTS[code][0]] = numbers[starts[codes == code, None] + np.arange(1, width + 1)]
    return rows
