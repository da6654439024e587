"""What a mesh file holds, whatever its format."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from femfatigue.arrays import COMPONENTS, Bools, Floats, Ints
from femfatigue.errors import FemFatigueError, InputError
from femfatigue.io.formats import FileFormat
from femfatigue.io.results.steps import Choose, Frame
from femfatigue.notes import Note, Noted

TENSOR_LABELS = ("SXX", "SYY", "SZZ", "SXY", "SYZ", "SXZ")
CORNERS = {
    "vertex": 1, "line": 2, "triangle": 3, "quad": 4, "tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8,
}  # fmt: skip
_TAIL_BYTES = 4096
_LAST_NUMBER = 918_273_645  # is put after a text, to show that all of it was read


@dataclass(frozen=True, eq=False)
class Array:
    """`values` is (nodes, components), or else (cells, components) for each kind of cell.

    `labels` are the components' names, where the file gives them.

    `unaveraged` is there if each cell gives its own values at its nodes, whose means are then the `values`.
    For each kind it is (cells, nodes of a cell, components), in the order of `MeshFile.cells[kind]`.

    An array that is `partial` was written for a part of the mesh only, and is NaN elsewhere. One with a
    `fault` cannot be used; the text follows its name, and gives the cause and the mend.
    """

    name: str
    values: Floats | Mapping[str, Floats]
    labels: tuple[str, ...] = ()
    unaveraged: Mapping[str, Floats] | None = None
    partial: bool = False
    fault: str | None = None

    @property
    def on_nodes(self) -> bool:
        return not isinstance(self.values, Mapping)

    @property
    def width(self) -> int:
        sample = next(iter(self.values.values())) if isinstance(self.values, Mapping) else self.values
        return int(sample.shape[1])


@dataclass(frozen=True, eq=False, kw_only=True)
class ShellResults:
    """The results of shell cells of one `kind`, in the file's units, unaveraged, on the global axes.

    `nodes` (cells, nodes of a cell) are rows of `MeshFile.points`, corners first. The normal follows the
    corners by the right-hand rule, and `top` is the face that it points to. `numbers` are the solver's
    numbers of the cells, `properties` those of their sections, and `thickness` is NaN where it is not known.

    `top` and `bottom` are stress tensors (cells, corners, 6) in `COMPONENTS`. If `at_corners` is false, the
    file has one value for each cell, that at its centre, and it is repeated at every corner.

    Where the file has section forces, `forces` is N = ∫σ dz and `moments` is M = ∫σ z dz, with z along the
    normal, as tensors (cells, corners, 6); so top = N/t + 6 M/t². `shears` (cells, corners, 3) is the
    vector Q = ∫σ·n dz, which lies in the shell's plane. These three have their own `forces_at_corners`.

    Any value is NaN in the cells for which the file does not give it.
    """

    kind: str
    nodes: Ints
    numbers: Ints
    properties: Ints
    thickness: Floats
    top: Floats
    bottom: Floats
    at_corners: bool = True
    forces: Floats | None = None
    moments: Floats | None = None
    shears: Floats | None = None
    forces_at_corners: bool = True


@dataclass(frozen=True, eq=False, kw_only=True)
class MeshFile(Noted):
    """A mesh with the arrays of one solution, in the file's own units.

    `cells` holds node numbers from 0 by meshio's names of kinds, and `sets` the nodes of named sets.
    `order` is the format's order of six unnamed tensor components.

    `materials` gives, for each kind, the number of each cell's material or property. It is empty if the file
    does not say. Cells with different numbers may still be of the same material.

    `is_shell` marks, for each kind that has any, the cells that the file or its input deck shows to be
    shells. Marked wedges and hexahedra are CalculiX's expanded shells, whose first and second faces are the
    shell's bottom and top. A format such as VTK does not say, and marks none. `shells` has the results of
    shell cells, where the format holds both their faces.

    `displacement` (nodes, 3) belongs to the same solution as the stress, on the global axes. It is None if
    the file has none, or if it is not clear which displacement goes with which stress.

    `units` are those of length and stress, if the file states them. `frames` are all the file's solutions,
    and `frame` is the one that was read. A reader leaves these two out.
    """

    format: str
    points: Floats
    cells: Mapping[str, Ints]
    arrays: tuple[Array, ...] = ()
    sets: Mapping[str, Ints] = field(default_factory=dict)
    order: tuple[str, ...] = COMPONENTS
    materials: Mapping[str, Ints] = field(default_factory=dict)
    is_shell: Mapping[str, Bools] = field(default_factory=dict)
    shells: tuple[ShellResults, ...] = ()
    displacement: Floats | None = None
    units: tuple[str, str] | None = None
    frames: tuple[Frame, ...] = (Frame(),)
    frame: Frame = field(default_factory=Frame)
    notes: tuple[Note, ...] = ()

    @property
    def step(self) -> int:
        return self.frame.step

    @property
    def has_shells(self) -> bool:
        """Whether any cell is known to be a shell, expanded or not."""
        return any(marks.any() for marks in self.is_shell.values())


@dataclass(frozen=True, kw_only=True)
class ResultFormat(FileFormat):
    """`read(path, choose)` gives the mesh and the arrays of one solution.

    If the file can hold several, `read` passes their `Frame`s to `choose`, and reads the one at the place
    that it returns. A reader that is `isolated` runs in a process of its own, as its library can abort.

    `linked_files(path)` names the files that are read with it. Sweeps watch them and send them to a cluster.
    """

    read: Callable[[Path, Choose], MeshFile]
    linked_files: Callable[[Path], list[str]] = lambda _: []
    isolated: bool = False


def cell_family(kind: str) -> str:
    """The linear cell of the same shape: "tetra" for "tetra10"."""
    return kind.rstrip("0123456789")


def cell_dimension(kind: str) -> int:
    """Points count as lines: both only mark sets."""
    if re.match("line|vertex", kind):
        return 1
    return 2 if re.search("triangle|polygon|quad(?!ratic)", kind) else 3


def highest_dimension(kinds: Iterable[str]) -> int:
    return max(map(cell_dimension, kinds), default=0)


def as_rows(values: Floats) -> Floats:
    return np.asarray(values, dtype=float).reshape(len(values), -1)


def cell_kind(family: str, nodes: int) -> str:
    """meshio's name: that of a linear cell has no count of nodes. An unknown family keeps its own name."""
    return family if nodes == CORNERS.get(family, nodes) else f"{family}{nodes}"


def by_kind(blocks: Iterable[tuple[str, np.ndarray]]) -> dict[str, np.ndarray]:
    """Join the blocks of cells, or of their values, that are of one kind."""
    parts: dict[str, list[np.ndarray]] = {}
    for kind, block in blocks:
        if len(block):
            parts.setdefault(kind, []).append(block)
    return {kind: np.concatenate(each) for kind, each in parts.items()}


def node_means(node_count: int, blocks: Iterable[tuple[Ints, Floats]]) -> Floats:
    """The mean at each node of values (cells, nodes, components) that each cell gives for its own nodes."""
    totals, counts = np.zeros((node_count, 0)), np.zeros((node_count, 1))
    for nodes, values in blocks:  # one at a time, so that a large mesh can come in parts
        width = values.size // nodes.size
        totals = totals if totals.size else np.zeros((node_count, width))
        np.add.at(
            totals.ravel(),
            (nodes.reshape(-1, 1) * np.int64(width) + np.arange(width)).ravel(),
            values.ravel(),
        )
        np.add.at(counts.ravel(), nodes.ravel(), 1.0)
    return np.asarray(totals / np.where(counts > 0, counts, np.nan))


def require_ending(path: Path, ending: bytes) -> None:
    """Some readers return what they got from a file that is cut off, and say nothing."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _TAIL_BYTES))
        words = file.read().split()
    if not words or not (words[-1].startswith(ending) or words[-1].endswith(ending)):
        raise cut_off(f"it does not end with {ending.decode()}")


def xml_root(path: Path, tag: str) -> ElementTree.Element:
    """That of an XML file which lists arrays or files."""
    with path.open("rb") as file:
        if f"<{tag}".encode() not in file.read(_TAIL_BYTES):
            raise InputError(
                f"is not of the format that its ending names: it has no <{tag}>. Export it again."
            )
    require_ending(path, f"</{tag}>".encode())
    try:
        return ElementTree.parse(path).getroot()
    except ElementTree.ParseError as error:
        raise damaged(f"its XML is broken ({error})") from None


def numbers_in(text: bytes, kind: type) -> np.ndarray:
    """Those that stand between blanks."""
    # Before 2.3, NumPy stops at other text with only a warning, and threads share the filters of warnings.
    with suppress(ValueError, DeprecationWarning):
        numbers: np.ndarray = np.fromstring(b"%b %d" % (text, _LAST_NUMBER), kind, sep=" ")
        if len(numbers) and numbers[-1] == _LAST_NUMBER:
            return numbers[:-1]
    raise damaged("it holds text that is not a number")


def cut_off(sign: str) -> InputError:
    return InputError(f"is cut off: {sign}. Let the solver finish, or copy it again.")


def damaged(sign: str) -> InputError:
    return InputError(f"is damaged: {sign}. Write or copy it again.")


@contextmanager
def reading_as(kind: str, path: Path) -> Iterator[None]:
    """Turn whatever a library's reader raises into one message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    except MemoryError:
        raise
    except (Exception, SystemExit) as error:
        if isinstance(error, FemFatigueError) and error.__cause__ is None:
            raise
        if isinstance(error, OSError) and error.strerror and error.filename:
            raise InputError(f"{error.filename}: cannot be opened ({error.strerror}).") from None
        cause = " ".join(str(error.__cause__ or error).split())[:200] or type(error).__name__
        raise InputError(
            f"{path.name}: cannot be read as {kind} ({cause}). It may be cut off, or hold something that "
            "this reader does not know. Export it again, or in another format."
        ) from None
