"""A T joint as a VTK file of shells, with the stresses that statics gives."""

from pathlib import Path
from typing import Any, Literal

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.tensors import FIRST_AXIS, SECOND_AXIS
from femfatigue.io.results.content import node_means
from femfatigue.validation.shell_decks import Plates

_KINDS = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8"}


def pushed_tee(plates: Plates, place: Literal["centres", "corners", "nodes"], turn: Floats) -> Any:
    """A `meshio.Mesh` of `shell_decks.tee`, under 10 N/mm across its top edge, in the axes of `turn`.

    Stresses at the "nodes" are averaged over all plates. At "corners", each cell has its own points.
    """
    import meshio

    points, cells = np.array(plates.points), np.array([*plates.cells["BASE"], *plates.cells["UPRIGHT"]]) - 1
    is_base = (np.arange(len(cells)) < len(plates.cells["BASE"]))[:, None]
    x, _, z = points[cells].transpose(2, 0, 1)
    side = np.sign(x.mean(axis=1, keepdims=True))
    thickness = np.where(is_base, plates.thickness["BASE"], plates.thickness["UPRIGHT"])
    membrane = 10 * (is_base & (side < 0)) / thickness
    bending = -6 * np.where(is_base, 5 * (100 * side - x), 10 * (100 - z)) / thickness**2
    axes = np.where(is_base, turn[:, 0], turn[:, 2])
    pattern = (axes[:, FIRST_AXIS] * axes[:, SECOND_AXIS])[:, None]
    faces = {"stress_top": membrane + bending, "stress_bottom": membrane - bending}
    faces = {name: values[..., None] * pattern for name, values in faces.items()}
    in_cells, at_points = {}, {}
    if place == "centres":
        in_cells = {name: [values.mean(axis=1)] for name, values in faces.items()}
    elif place == "nodes":
        at_points = {name: node_means(len(points), [(cells, values)]) for name, values in faces.items()}
    else:
        at_points = {name: values.reshape(-1, 6) for name, values in faces.items()}
        points, cells = points[cells.ravel()], np.arange(cells.size).reshape(cells.shape)
    in_cells["thickness"] = [thickness[:, 0] * 1.0]
    return meshio.Mesh(points @ turn.T, [(_KINDS[cells.shape[1]], cells)], at_points, in_cells)


def write_pushed_tee(path: Path, *arguments: Any) -> None:
    pushed_tee(*arguments).write(path)
