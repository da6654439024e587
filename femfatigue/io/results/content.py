"""What a mesh file holds, whatever its format."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import FemFatigueError, InputError
from femfatigue.io.formats import FileFormat
from femfatigue.notes import Note, Noted

VTK_ORDER = ("xx", "yy", "zz", "xy", "yz", "xz")
CORNERS = {
    "vertex": 1, "line": 2, "triangle": 3, "quad": 4, "tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8,
}  # fmt: skip
_TAIL_BYTES = 4096


@dataclass(frozen=True, eq=False)
class Array:
    """`values` is (nodes, components), or else (cells, components) for each kind of cell.

    `labels` are the components' names, where the file gives them.
    """

    name: str
    values: Floats | Mapping[str, Floats]
    labels: tuple[str, ...] = ()

    @property
    def on_nodes(self) -> bool:
        return not isinstance(self.values, Mapping)

    @property
    def width(self) -> int:
        sample = next(iter(self.values.values())) if isinstance(self.values, Mapping) else self.values
        return int(sample.shape[1])


@dataclass(frozen=True, eq=False, kw_only=True)
class MeshFile(Noted):
    """`cells` holds node numbers from 0 by meshio's names of kinds, and `sets` the nodes of named sets.

    `order` is the format's order of six unnamed tensor components. The arrays are those of `step` (from 1).
    """

    format: str
    points: Floats
    cells: Mapping[str, Ints]
    arrays: tuple[Array, ...] = ()
    sets: Mapping[str, Ints] = field(default_factory=dict)
    order: tuple[str, ...] = VTK_ORDER
    step: int = 1
    steps: int = 1
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ResultFormat(FileFormat):
    """`read(path, step)` gives the mesh and the arrays of a step (from 1; None is the last).

    `linked_files(path)` names the files that are read with it. Sweeps watch them and send them to a cluster.
    """

    read: Callable[[Path, int | None], MeshFile]
    linked_files: Callable[[Path], list[str]] = lambda _: []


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


def chosen_step(step: int | None, steps: int) -> int:
    """The step to read, from 1; by default the last."""
    steps = max(steps, 1)
    if step is not None and step > steps:
        raise InputError(f"there is no step {step}: the file has {steps}.")
    return step or steps


def require_ending(path: Path, ending: bytes) -> None:
    """Some readers return what they got from a file that is cut off, and say nothing."""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _TAIL_BYTES))
        words = file.read().split()
    if not words or not words[-1].startswith(ending):
        raise InputError(
            f"is cut off: it does not end with {ending.decode()}. Let the solver finish, or copy it again."
        )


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
        cause = " ".join(str(error.__cause__ or error).split())[:200] or type(error).__name__
        raise InputError(
            f"{path.name}: cannot be read as {kind} ({cause}). It may be cut off, damaged or of another "
            "format. Export it again."
        ) from None
