"""The stresses and section forces of Nastran's shells, turned from the elements' axes to the basic ones."""

from collections.abc import Sequence

import numpy as np

from femfatigue.arrays import Floats, unit
from femfatigue.io.results.axes import axes_from_zx, plane_to_global, shell_normals, vectors_to_global
from femfatigue.io.results.cells import Numbering, corner_count
from femfatigue.io.results.content import CORNERS, ShellResults
from femfatigue.io.results.nastran.model import Model
from femfatigue.io.results.nastran.records import Tables, reals
from femfatigue.io.results.nastran.results import FORCE, STRESS, Block

_AT_CENTRE, _AT_CORNERS = (33, 74, 227, 228), (64, 70, 75, 82, 144)  # types of element
_WORDS = {STRESS: 16, FORCE: 8}  # at each point


def shell_results(tables: Tables, model: Model, blocks: Sequence[Block], kind: str) -> ShellResults:
    axes = _element_axes(kind, model.points[model.cells[kind]])
    stresses, at_corners = _values(tables, model, blocks, kind, STRESS)
    forces, forces_at_corners = _values(tables, model, blocks, kind, FORCE)
    # The stresses are those of two fibres, which need not be the faces.
    lower, upper, half = stresses[..., :4], stresses[..., 8:12], model.thickness[kind][:, None, None] / 2
    apart = upper[..., :1] - lower[..., :1]
    slope = (upper[..., 1:] - lower[..., 1:]) / np.where(apart == 0, np.inf, apart)
    bottom, top = (lower[..., 1:] + slope * (sign * half - lower[..., :1]) for sign in (-1, 1))
    has_forces = not np.isnan(forces).all()
    return ShellResults(
        kind=kind,
        nodes=model.cells[kind],
        numbers=model.numbers[kind],
        properties=model.properties[kind],
        thickness=model.thickness[kind],
        top=plane_to_global(top, axes),
        bottom=plane_to_global(bottom, axes),
        at_corners=at_corners,
        forces=plane_to_global(forces[..., :3], axes) if has_forces else None,
        # Nastran's positive moment stretches the bottom.
        moments=plane_to_global(-forces[..., 3:6], axes) if has_forces else None,
        shears=vectors_to_global(forces[..., 6:], axes) if has_forces else None,
        forces_at_corners=forces_at_corners,
    )


def _values(
    tables: Tables, model: Model, blocks: Sequence[Block], kind: str, code: int
) -> tuple[Floats, bool]:
    """(cells, corners, words), and whether every cell that has values has them at its corners."""
    size, corners = _WORDS[code], corner_count(kind)
    values, at_corners = np.full((len(model.cells[kind]), corners, size), np.nan), True
    for block in (each for each in blocks if each.code == code):
        is_centre = block.element_type in _AT_CENTRE and block.width == 1 + size
        if is_centre or (block.element_type in _AT_CORNERS and block.width == 2 + (corners + 1) * (size + 1)):
            numbers, words = block.rows(tables)
            rows, is_own = Numbering(model.numbers[kind]).find(numbers)
            points = words[is_own, 0 if is_centre else 3 + size :].reshape(
                -1, 1 if is_centre else corners, size + 1
            )
            values[rows[is_own]] = reals(points[..., 1:])
            at_corners &= not (is_centre and is_own.any())
    return values, at_corners


def _element_axes(kind: str, nodes: Floats) -> Floats:
    """(cells, 1 or corners, 3, 3), as the Quick Reference Guide draws them for each element."""
    if kind in CORNERS:  # along the first edge of a triangle, and halfway between a quadrilateral's diagonals
        along = nodes[:, 1] - nodes[:, 0]
        if kind == "quad":
            along = unit(nodes[:, 2] - nodes[:, 0]) + unit(nodes[:, 1] - nodes[:, 3])
        return axes_from_zx(shell_normals(nodes), along)[:, None]
    corners, middles = np.split(nodes, 2, axis=1)
    ahead = 4 * middles - 3 * corners - np.roll(corners, -1, axis=1)
    behind = 4 * np.roll(middles, 1, axis=1) - 3 * corners - np.roll(corners, 1, axis=1)
    normals = unit(np.cross(ahead, behind))
    if kind == "triangle6":  # along ξ
        along = np.stack([ahead[:, 0], -behind[:, 1], behind[:, 2] - ahead[:, 2]], axis=1)
        return axes_from_zx(normals, along)
    xi = np.stack([ahead[:, 0], -behind[:, 1], -ahead[:, 2], behind[:, 3]], axis=1)
    eta = np.stack([behind[:, 0], ahead[:, 1], -behind[:, 2], -ahead[:, 3]], axis=1)
    return axes_from_zx(normals, unit(xi) + np.cross(unit(eta), normals))  # as near to ξ as y is to η
