"""A signal that has been read and checked once, and can be gone through again in bounded memory."""

import tempfile
import weakref
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.files import file_stamp
from femfatigue.io.tables.outliers import outlier_notes
from femfatigue.io.tables.signals import SignalFile
from femfatigue.notes import Note, Noted, warning

_MOST_SAMPLES_HELD = 2_000_000
_SAMPLES_PER_BLOCK = 1 << 20
_OUTLINE_POINTS = 4000
_MOST_NOTES_OF_A_KIND = 3


@dataclass(frozen=True, eq=False)
class Outline:
    """The highest and lowest samples of each stretch of a channel, which draw the same as all of them."""

    samples: Ints
    values: Floats


@dataclass(frozen=True, eq=False)
class Record(Noted):
    """`blocks()` gives the samples in arrays of shape (channels, samples), as often as it is called."""

    samples: int
    outlines: Sequence[Outline]
    blocks: Callable[[], Iterator[Floats]]
    notes: tuple[Note, ...]

    @property
    def is_long(self) -> bool:
        """Whether its cycles may be too many to hold."""
        return self.samples > _MOST_SAMPLES_HELD


def read_record(file: SignalFile, columns: Sequence[int], *, drop_gaps: bool, mend: str) -> Record:
    """Read the columns to their end. `mend` tells the user how to drop gaps, as in "add --drop-gaps".

    The keys of the notes are bare, such as `drop_gaps`: see `Note.under`.
    """
    is_binary = file.grid.array is not None
    store = _Store(len(columns), spills=not is_binary)
    notes = store.take(file, columns, drop_gaps, mend)
    blocks: Callable[[], Iterator[Floats]] = store.blocks
    if is_binary and store.samples > _MOST_SAMPLES_HELD:
        blocks = partial(_read_again, file, columns, file_stamp(file.path))
    names = [f"{file.path.name}, {file.layout.describe(index)}" for index in columns]
    return _checked_record(names, store, blocks, notes, mend)


def read_records(
    name: str,
    files: Iterable[tuple[SignalFile, Sequence[int]]],
    notes: list[Note],
    *,
    drop_gaps: bool,
    mend: str,
) -> Record:
    """Files, each with its columns, end to end. Only the first few notes of each kind are kept."""
    store, names, seen = None, [], Counter[str]()
    for file, columns in files:
        store = store or _Store(len(columns), spills=True)
        names = [f"{name}, {file.layout.describe(index)}" for index in columns]
        for note in store.take(file, columns, drop_gaps, mend):
            seen[note.code] += 1
            notes = [*notes, note] if seen[note.code] <= _MOST_NOTES_OF_A_KIND else notes
    assert store is not None
    notes += [
        warning("more-records", f"{name}: {count:,} records in all have a note of the kind '{code}'.")
        for code, count in seen.items()
        if count > _MOST_NOTES_OF_A_KIND and any(n.code == code and n.severity == "warning" for n in notes)
    ]
    return _checked_record(names, store, store.blocks, notes, mend)


def _checked_record(
    names: list[str], store: "_Store", blocks: Callable[[], Iterator[Floats]], notes: list[Note], mend: str
) -> Record:
    for channel, (where, line) in enumerate(zip(names, store.outlines, strict=True)):
        notes += outlier_notes(where, line.values, partial(_of_channel, blocks, channel), mend)
    return Record(store.samples, store.outlines, blocks, tuple(notes))


def _of_channel(blocks: Callable[[], Iterator[Floats]], channel: int) -> Iterator[Floats]:
    return (block[channel] for block in blocks())


def _read_again(file: SignalFile, columns: Sequence[int], stamp: tuple[int, int] | None) -> Iterator[Floats]:
    if file_stamp(file.path) != stamp:
        raise InputError(f"{file.path}: changed while it was being counted. Run again.")
    return file.blocks(file.sample_filter(columns, drop_gaps=True, mend=""))


class _Store:
    """Blocks in memory; past the limit, in a temporary file if it `spills`, so that text is parsed once."""

    def __init__(self, channels: int, *, spills: bool) -> None:
        self.samples = 0
        self.outlines = [Outline(np.empty(0, np.int64), np.empty(0)) for _ in range(channels)]
        self._channels, self._spills = channels, spills
        self._held: list[Floats] = []
        self._path: Path | None = None

    def take(self, file: SignalFile, columns: Sequence[int], drop_gaps: bool, mend: str) -> list[Note]:
        """Add a file's samples, and say what was left out."""
        sample_filter = file.sample_filter(columns, drop_gaps=drop_gaps, mend=mend)
        for block in file.blocks(sample_filter):
            self._add(block)
        return sample_filter.notes()

    def _add(self, block: Floats) -> None:
        pairs = zip(self.outlines, block, strict=True)
        self.outlines = [_extended(line, values, self.samples) for line, values in pairs]
        self.samples += block.shape[1]
        self._held.append(block)
        if self.samples > _MOST_SAMPLES_HELD:
            if self._spills:
                self._spill()
            self._held.clear()

    def _spill(self) -> None:
        try:
            if self._path is None:
                with tempfile.NamedTemporaryFile(prefix="femfatigue-", delete=False) as made:
                    self._path = Path(made.name)
                weakref.finalize(self, self._path.unlink, missing_ok=True)
            with self._path.open("ab") as file:
                file.writelines(block.T.tobytes() for block in self._held)
        except OSError as error:
            raise InputError(
                f"a long history needs 8 bytes a sample in the temporary folder ({error.strerror}). "
                "Make room there, or set TMPDIR."
            ) from None

    def blocks(self) -> Iterator[Floats]:
        if self._path is None:
            yield from self._held
            return
        with self._path.open("rb") as file:
            while len(values := np.fromfile(file, float, _SAMPLES_PER_BLOCK * self._channels)):
                yield values.reshape(-1, self._channels).T


def _extended(outline: Outline, values: Floats, first_sample: int) -> Outline:
    total = first_sample + len(values)
    # A power of two, so that earlier stretches merge into later ones without a seam.
    stretch = 1 << (total // _OUTLINE_POINTS).bit_length()
    if stretch <= 2:
        return Outline(
            np.append(outline.samples, first_sample + np.arange(len(values))),
            np.append(outline.values, values),
        )
    whole = len(values) // stretch * stretch
    pieces = values[:whole].reshape(-1, stretch)
    starts = np.arange(0, whole, stretch)
    picked = [starts + pieces.argmin(axis=1), starts + pieces.argmax(axis=1)]
    if whole < len(values):
        picked.append(whole + np.array([values[whole:].argmin(), values[whole:].argmax()]))
    new = np.unique(np.concatenate(picked))
    return _thinned(
        np.append(outline.samples, first_sample + new), np.append(outline.values, values[new]), stretch
    )


def _thinned(samples: Ints, values: Floats, stretch: int) -> Outline:
    order = np.lexsort((values, samples // stretch))
    is_edge = np.diff(samples[order] // stretch, prepend=-1, append=-1) != 0
    kept = np.sort(order[is_edge[:-1] | is_edge[1:]])
    return Outline(samples[kept], values[kept])
