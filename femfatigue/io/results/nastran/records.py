"""The tables of an .op2 file.

It is a row of Fortran records. A record of one word is a key: a positive one announces data, a negative one
starts the table's next logical record, and zero ends the table.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import sha256
from typing import BinaryIO, Literal

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.results.content import cut_off, damaged

Record = list[tuple[int, int]]  # where its pieces start and end
_BYTES_AT_ONCE = 1 << 24
_TABLE_HEAD = 3  # logical records: the name, the trailer and the header


@dataclass(frozen=True)
class Tables:
    """`records` holds each table's name and logical records. `word` is the type of an integer in the file."""

    stream: BinaryIO
    word: np.dtype[np.signedinteger]
    records: list[tuple[str, list[Record]]]

    def words(self, record: Record, most: int | None = None) -> Ints:
        pieces = (
            record
            if most is None
            else [(start, min(end, start + most * self.word.itemsize)) for start, end in record[:1]]
        )
        return np.frombuffer(b"".join(_read(self.stream, start, end) for start, end in pieces), self.word)

    def rows(self, record: Record, width: int) -> Iterator[Ints]:
        """The record in rows of `width` words, a few megabytes at a time."""
        size, held = width * self.word.itemsize, bytearray()
        spans = [
            (at, min(at + _BYTES_AT_ONCE, end))
            for start, end in record
            for at in range(start, end, _BYTES_AT_ONCE)
        ]
        for span in spans:
            held += _read(self.stream, *span)
            if len(held) >= _BYTES_AT_ONCE or span == spans[-1]:
                whole = len(held) // size * size
                yield np.frombuffer(held[:whole], self.word).reshape(-1, width)
                del held[:whole]
        if held:
            raise damaged("a table of results ends inside a row")

    def cards(self, prefix: str) -> Iterator[tuple[tuple[int, int], Ints]]:
        """The key and the words of each kind of bulk data card in the tables whose names start so."""
        seen = set()  # some solutions write the same table twice
        for name, records in self.records:
            for record in records if name.startswith(prefix) else ():
                words = self.words(record)
                if len(words) > 3 and (digest := sha256(words.data).digest()) not in seen:
                    seen.add(digest)
                    yield (int(words[0]), int(words[1])), words[3:]


def reals(words: Ints, size: int | None = None) -> Floats:
    """The same bytes as real numbers, each of one word or of `size` bytes."""
    kind = np.dtype(f"f{size or words.dtype.itemsize}").newbyteorder(words.dtype.byteorder)
    with np.errstate(invalid="ignore"):  # words that are not reals may be among them
        return np.ascontiguousarray(words).view(kind).astype(float)


def _read(stream: BinaryIO, start: int, end: int) -> bytes:
    stream.seek(start)
    return stream.read(end - start)


def tables_of(stream: BinaryIO) -> Tables:
    first = _read(stream, 0, 4)
    order: Literal["little", "big"] = "little" if first[0] else "big"
    size = int.from_bytes(first, order)
    if size not in (4, 8):
        raise InputError("is not a Nastran .op2 file in binary form. Write one with PARAM,POST,-1.")
    spans, tables = _fortran_records(stream, order), []
    records: list[Record] = [[]]
    for start, end in spans:
        if end - start != size:
            raise damaged("its records are out of step")
        key = int.from_bytes(_read(stream, start, end), order, signed=True)
        if key > 0:
            piece = next(spans, None)
            is_marker = key == 1 and len(records) > 2 and not records[-1]
            records[-1] += [] if piece is None or is_marker else [piece]
        elif key < 0:
            records.append([])
        else:
            name = b"".join(_read(stream, start, end) for start, end in records[0][:1]).replace(b" ", b"")
            tables.append((name.decode("latin-1"), [each for each in records[_TABLE_HEAD:] if each]))
            records = [[]]
    if records != [[]] or not tables or tables[-1][0]:
        raise cut_off("it lacks the mark that ends the file")
    return Tables(stream, np.dtype(f"{'<' if order == 'little' else '>'}i{size}"), tables)


def _fortran_records(stream: BinaryIO, order: Literal["little", "big"]) -> Iterator[tuple[int, int]]:
    at = 0
    while before := _read(stream, at, at + 4):
        end = at + 4 + int.from_bytes(before, order)
        if len(after := _read(stream, end, end + 4)) < 4:
            raise cut_off("it ends inside a record")
        if before != after:
            raise damaged(f"the record at byte {at:,} does not end as it starts")
        yield at + 4, end
        at = end + 4
