"""The mesh, the sets and the list of solutions in an Abaqus .fil file."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.io.results.abaqus.elements import is_shell, kind_of
from femfatigue.io.results.abaqus.records import Batch, batches
from femfatigue.io.results.content import by_kind
from femfatigue.io.results.steps import Frame, FrameKind

STRESS, DISPLACEMENT = 11, 101
SOLUTION_KEYS = (_INCREMENT, _MODE) = (2000, 1980)
_ELEMENT, _NODE, _MORE_NODES, _LABEL = 1900, 1901, 1990, 1940
_NODE_SET, _ELEMENT_SET = 1931, 1933  # each is continued by the next key
_KINDS: dict[int, FrameKind] = {
    41: "mode",
    42: "buckling",
    93: "mode",
    94: "harmonic",
    95: "harmonic",
    98: "harmonic",
}


@dataclass(frozen=True)
class Model:
    """`cells` hold the numbers of nodes. `frames` are by their place among the `SOLUTION_KEYS` records."""

    node_numbers: Ints
    points: Floats
    cells: dict[str, Ints]
    numbers: dict[str, Ints]
    is_shell: dict[str, np.ndarray]
    node_sets: dict[str, Ints]
    element_sets: dict[str, Ints]
    frames: dict[int, Frame]
    left_out: Counter[str]


@dataclass
class _Scan:
    nodes: list[tuple[Ints, Floats]] = field(default_factory=list)
    elements: list[tuple[str, Ints]] = field(default_factory=list)
    sets: list[tuple[int, str, Ints]] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    frames: list[Frame] = field(default_factory=list)
    with_results: set[int] = field(default_factory=set)

    def add(self, batch: Batch) -> None:
        keys, starts = batch.keys, batch.starts
        nodes = starts[keys == _NODE]
        self.nodes.append((batch.integers[nodes + 2], batch.real_table(nodes, 4)[:, 1:]))
        places = len(self.frames) - 1 + np.cumsum(np.isin(keys, SOLUTION_KEYS))
        self.with_results.update(np.unique(places[np.isin(keys, (STRESS, DISPLACEMENT))]).tolist())
        is_other = (keys >= _ELEMENT) & (keys != _NODE)
        for key, start in zip(keys[is_other].tolist(), starts[is_other].tolist(), strict=True):
            self._add_record(batch, key, start)

    def _add_record(self, batch: Batch, key: int, start: int) -> None:
        words = batch.attributes(start).copy()
        if key == _ELEMENT:
            self.elements.append((batch.text(start + 3), words))
        elif key == _MORE_NODES:
            self.elements[-1] = (self.elements[-1][0], np.concatenate([self.elements[-1][1], words]))
        elif key in (_NODE_SET, _ELEMENT_SET):
            self.sets.append((key, batch.text(start + 2), words[1:]))
        elif key - 1 in (_NODE_SET, _ELEMENT_SET):
            self.sets.append((key - 1, self.sets[-1][1], words))
        elif key == _LABEL:
            self.labels[str(words[0])] = batch.text(start + 3, start + 2 + len(words))
        elif key == _INCREMENT:
            kind = _KINDS.get(int(words[4]), "load")
            value = float(batch.reals[start + 2 + (9 if kind == "harmonic" else 0)])
            self.frames.append(
                Frame(int(words[5]), int(words[6]), value if kind in ("load", "harmonic") else None, kind)
            )
        elif key == _MODE:
            last, value = self.frames[-1], float(batch.reals[start + 3])
            value = value if last.kind == "buckling" else math.sqrt(abs(value)) / math.tau
            self.frames.append(replace(last, increment=int(words[0]), value=value))


def read_model(path: Path) -> Model:
    scan = _Scan()
    for batch in batches(path):
        scan.add(batch)
    groups: dict[tuple[str, int], list[Ints]] = {}
    for name, words in scan.elements:
        groups.setdefault((name, len(words) - 2), []).append(words)
    blocks = [
        (kind, name, np.array(rows)) for (name, size), rows in groups.items() if (kind := kind_of(name, size))
    ]
    if not blocks:
        raise InputError(
            "holds no solid, plane or shell elements. Name the first run's .fil file, not a restart's."
        )
    node_sets, element_sets = (
        by_kind((scan.labels.get(name, name), members) for key, name, members in scan.sets if key == wanted)
        for wanted in (_NODE_SET, _ELEMENT_SET)
    )
    return Model(
        node_numbers=np.concatenate([numbers for numbers, _ in scan.nodes]),
        points=np.vstack([points for _, points in scan.nodes]),
        cells=by_kind((kind, rows[:, 2:]) for kind, _, rows in blocks),
        numbers=by_kind((kind, rows[:, 0]) for kind, _, rows in blocks),
        is_shell=by_kind((kind, np.full(len(rows), is_shell(name))) for kind, name, rows in blocks),
        node_sets=node_sets,
        element_sets=element_sets,
        frames={place: frame for place, frame in enumerate(scan.frames) if place in scan.with_results},
        left_out=Counter(
            {name: len(rows) for (name, size), rows in groups.items() if not kind_of(name, size)}
        ),
    )
