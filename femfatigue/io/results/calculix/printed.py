"""Stresses at the integration points, as *EL PRINT writes them to a .dat file. It is read in pieces."""

import gzip
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.progress import announce

_PIECE_BYTES = 1 << 24
_HEADING = b" stresses (elem, integ.pnt."
_END_OF_TABLE = re.compile(rb"\n\r?\n")
_ELEMENT, _POINT, _NUMBER = 10, 4, 14  # the widths of the columns
_WIDTH = _ELEMENT + _POINT + 6 * _NUMBER
_TO_VTK_ORDER = [0, 1, 2, 3, 5, 4]
_SAME_TIME = 1e-6


class NotPrinted(InputError):
    """The file lacks stresses that are needed, or has them in local axes."""


def printed_file(job: Path) -> Path | None:
    """The job's .dat file, which may be packed by gzip."""
    return next((path for path in map(job.with_suffix, (".dat", ".dat.gz")) if path.is_file()), None)


def read_printed(path: Path, times: Sequence[float], numbers: Ints, counts: Ints) -> Floats:
    """(times, points, 6) in VTK's order: the `counts` points of each of the sorted element `numbers`."""
    starts = np.cumsum(counts) - counts
    stress = np.full((len(times), int(counts.sum()), 6), np.nan)
    is_local = False
    for time, rows in _tables(path):
        steps = np.flatnonzero(np.abs(np.subtract(times, time)) <= _SAME_TIME * time)
        if not len(steps):
            continue
        elements = _integers(rows[:, :_ELEMENT])
        found = np.searchsorted(numbers, elements).clip(max=len(numbers) - 1)
        wanted = numbers[found] == elements
        rows, found = rows[wanted], found[wanted]
        points = _integers(rows[:, _ELEMENT : _ELEMENT + _POINT]) - 1
        if (points >= counts[found]).any():
            raise InputError(f"{path.name} is of another model than the deck. Solve the deck again.")
        # The name of an orientation follows stresses that are in its axes.
        is_global = (rows[:, _WIDTH:] <= ord(" ")).all(axis=1)
        is_local |= not is_global.all()
        places = starts[found] + points
        is_new = is_global & np.isnan(stress[steps[0], places, 0])  # later steps may print at the same time
        stress[steps[:, None], places[is_new]] = _floats(rows[is_new, _ELEMENT + _POINT : _WIDTH])
    if np.isnan(stress).any():
        if is_local:
            raise NotPrinted(f"{path.name} has its stresses in the elements' own axes")
        lacking = np.isnan(stress[..., 0]).any(axis=0)
        element = numbers[np.searchsorted(starts, lacking.argmax(), side="right") - 1]
        what = "stresses in this step" if lacking.all() else f"stresses of element {element}, beside a weld"
        raise NotPrinted(f"{path.name} has no {what}")
    return stress


def _tables(path: Path) -> Iterator[tuple[float, np.ndarray]]:
    """The time and the characters (rows, columns) of each table of stresses, or of each part of one."""
    time: float | None = None
    for piece in _pieces(path):
        at = 0
        while at < len(piece):
            if time is None:
                if (heading := piece.find(_HEADING, at)) < 0:
                    break
                at = piece.index(b"\n", heading) + 1
                time = float(piece[heading:at].split()[-1])
                at = piece.index(b"\n", at) + 1 if at < len(piece) else at
                continue
            end = _END_OF_TABLE.search(piece, at)
            stop = end.start() + 1 if end else len(piece)
            if len(rows := _rows(piece[at:stop])):
                yield time, rows
            time, at = None if end else time, stop


def _pieces(path: Path) -> Iterator[bytes]:
    """Whole lines. A piece ends before its last line of text, so that the next never starts with a gap."""
    rest, size = b"", path.stat().st_size
    with path.open("rb") as stored:
        file = gzip.GzipFile(fileobj=stored) if path.suffix == ".gz" else stored
        while more := file.read(_PIECE_BYTES):
            piece = rest + more
            cut = piece.rfind(b"\n", 0, piece.rfind(b"E", 0, piece.rfind(b"\n") + 1) + 1) + 1
            rest = piece[cut:]
            yield piece[:cut]
            announce(f"Reading {path.name}", stored.tell(), size)
    yield rest[: rest.rfind(b"\n") + 1]


def _rows(text: bytes) -> np.ndarray:
    width = text.find(b"\n") + 1
    characters = np.frombuffer(text, np.uint8)
    if width > _WIDTH and len(text) % width == 0 and (characters[width - 1 :: width] == ord("\n")).all():
        return characters.reshape(-1, width)
    lines = [line for line in text.splitlines() if len(line) >= _WIDTH]
    return np.array(lines, dtype=f"S{_WIDTH + 4}").view(np.uint8).reshape(-1, _WIDTH + 4)


def _integers(characters: np.ndarray) -> Ints:
    """Right-aligned. The last four bits of a digit are its value, and those of a blank are 0."""
    return np.asarray((characters & 15) @ 10 ** np.arange(characters.shape[1])[::-1])


def _floats(characters: np.ndarray) -> Floats:
    cells = np.array(characters, order="C").reshape(-1, _NUMBER)
    # Fortran drops the E before an exponent of three digits. So small a stress is zero.
    cells[(cells[:, -4] == ord("-"))] = np.frombuffer(b"0".rjust(_NUMBER), np.uint8)
    return np.asarray(cells.view(f"S{_NUMBER}").astype(float).reshape(-1, 6)[:, _TO_VTK_ORDER])
