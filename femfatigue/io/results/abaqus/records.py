"""The records of an Abaqus .fil file, as text or binary, in batches.

A record is its length in words, its key and its attributes. See "Results file output format" in the manual.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.results.content import cut_off, damaged, numbers_in

END_OF_INCREMENT = 2001
_BLOCK = np.dtype([("before", "<i4"), ("words", "<f8", (512,)), ("after", "<i4")])
_BLOCKS_AT_ONCE, _BYTES_AT_ONCE, _LINE = 2048, 1 << 23, 80


@dataclass(frozen=True)
class Batch:
    """Whole records. Each word is in `integers` and in `reals`, and `word_text` gives it as 8 letters."""

    integers: Ints
    reals: Floats
    word_text: Callable[[int], bytes]
    starts: Ints

    @property
    def keys(self) -> Ints:
        return self.integers[self.starts + 1]

    def attributes(self, start: int) -> Ints:
        return self.integers[start + 2 : start + self.integers[start]]

    def text(self, first: int, end: int | None = None) -> str:
        return b"".join(map(self.word_text, range(first, end or first + 1))).decode("latin-1").strip()

    def table(self, starts: Ints, width: int) -> Ints:
        """The places (records, width) of the first attributes. Past a record's end, the place is -1."""
        places = starts[:, None] + 2 + np.arange(width)
        return np.where(places < (starts + self.integers[starts])[:, None], places, -1)

    def real_table(self, starts: Ints, width: int) -> Floats:
        places = self.table(starts, width)
        return np.where(places < 0, 0.0, self.reals[places])


def batches(path: Path) -> Iterator[Batch]:
    with path.open("rb") as file:
        head = file.read(4)
    if head[:2] != b"*I" and head != (8 * 512).to_bytes(4, "little"):
        raise InputError("is not an Abaqus results file. Ask for one with *EL FILE and *NODE FILE.")
    last_key = 0
    for batch in _text_batches(path) if head[:2] == b"*I" else _binary_batches(path):
        if len(batch.starts):
            last_key = int(batch.keys[-1])
            yield batch
    if last_key != END_OF_INCREMENT:
        raise cut_off("it ends inside an increment")


def _record_starts(integers: Ints) -> tuple[Ints, int]:
    """Those of the whole records, and where the rest starts."""
    starts, at, words = [], 0, np.ascontiguousarray(integers).data
    while at < len(words) and at + (length := words[at]) <= len(words):
        if length < 2:
            raise damaged("a record has no length")
        starts.append(at)
        at += length
    return np.array(starts, np.int64), at


def _binary_batches(path: Path) -> Iterator[Batch]:
    if path.stat().st_size % _BLOCK.itemsize:
        raise cut_off("it ends inside a block")
    rest = np.empty(0)
    with path.open("rb") as file:
        while len(blocks := np.fromfile(file, _BLOCK, _BLOCKS_AT_ONCE)):
            words = np.concatenate([rest, blocks["words"].ravel()])
            integers = words.view("<i4")[::2].astype(np.int64)
            starts, end = _record_starts(integers)
            yield Batch(integers, words, words.view("V8").item, starts)
            rest = words[end:]
    if len(rest):
        raise cut_off("it ends inside a record")


def _text_batches(path: Path) -> Iterator[Batch]:
    rest = b""
    with path.open("rb") as file:
        while lines := file.readlines(_BYTES_AT_ONCE):
            text = rest + b"".join(line.rstrip(b"\r\n").ljust(_LINE) for line in lines)
            cut = max(text.rfind(b"*I "), 0)
            text, rest = text[:cut], text[cut:]
            yield _parsed(text)
    if not re.fullmatch(rb"\*I 12I 42001\s*", rest):
        raise cut_off("it ends inside an increment")
    yield _parsed(rest)


def _parsed(text: bytes) -> Batch:
    """An integer is I, its count of digits and its digits. A real is D and 22 letters, and a text A and 8."""
    texts: dict[bytes, bytes] = {}
    text = re.sub(
        rb"A.{8}", lambda match: texts.get(match[0]) or texts.setdefault(match[0], b" %d " % len(texts)), text
    )
    letters = np.frombuffer(text + b" " * 24, np.uint8).copy()
    letters[np.flatnonzero(letters == ord("I"))[:, None] + np.arange(3)] = ord(" ")
    marks = np.flatnonzero((letters == ord("D")) | (letters == ord("E")))
    reals = marks[letters[marks + 3] == ord(".")]
    letters[marks] = ord("E")
    wide = reals[letters[reals + 19] != ord("E")]  # an exponent of three digits has no letter
    letters[wide + 20], letters[wide + 19] = letters[wide + 19], ord("E")
    letters[wide[:, None] + [21, 22]] = ord("9")
    letters[reals] = letters[letters == ord("*")] = ord(" ")
    words = numbers_in(letters.tobytes(), float) if text else np.empty(0)
    integers, names = np.clip(words, -1e18, 1e18).astype(np.int64), [each[1:] for each in texts]
    starts, end = _record_starts(integers)
    if end < len(words):
        raise damaged("a record is shorter than it says")
    return Batch(integers, words, lambda place: names[integers[place]], starts)
