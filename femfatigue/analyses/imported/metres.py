"""Bare numbers are mm, whatever the file's unit. Those that fit the mesh only as metres are refused."""

from collections.abc import Iterable

import numpy as np

from femfatigue.analyses.imported.case import FieldCase
from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fem.imported.topology import nodes_in_box
from femfatigue.fem.mesh import Mesh, place_text
from femfatigue.fem.surface import Surface

_METRE = 1000.0
_ON_SURFACE, _AT_NODE, _BESIDE_MESH = 1e-3, 1e-6, 0.05  # of the model's extent
_LEAST_USUAL = 1.0  # mm; few positions have only smaller coordinates
_WIDEST_BOX = 3.0  # in the mesh's largest coordinate


def refuse_position_in_metres(case: FieldCase, surface: Surface, name: str, point: Floats) -> None:
    mesh = surface.mesh
    is_bare = np.array([*case.bare_numbers("site", name), False, False, False][: len(point)])
    if not point[is_bare].any():
        return
    nodes, margin = mesh.points[surface.nodes], _BESIDE_MESH * mesh.extent

    def is_on_surface(place: Floats) -> bool:
        return surface.near(place)[0].distance <= _ON_SURFACE * mesh.extent

    for unit, factor in _units(case).items():
        meant = np.where(is_bare, point * factor, point)
        if (meant < nodes.min(axis=0) - margin).any() or (meant > nodes.max(axis=0) + margin).any():
            continue
        is_at_node = np.linalg.norm(nodes - point, axis=1).min() <= _AT_NODE * mesh.extent
        is_likely = is_at_node or (np.abs(point[is_bare]).max() >= _LEAST_USUAL and is_on_surface(point))
        if factor == _METRE == getattr(case, "millimetres", 1) or (not is_likely and is_on_surface(meant)):
            raise InputError(f"the position {place_text(point)} {_message(point, unit)}")


def refuse_box_in_metres(case: FieldCase, mesh: Mesh, name: str, corners: Floats) -> None:
    """Such a box shrinks to a speck by the origin, where it holds one node or none."""
    if not (any(case.bare_numbers("group", name)) and corners.any()):
        return
    held, meant = (len(nodes_in_box(mesh, corners * factor)) for factor in (1, _METRE))
    is_speck = np.abs(corners).max() * _METRE <= _WIDEST_BOX * np.abs(mesh.points).max()
    if getattr(case, "millimetres", 1) == _METRE:
        is_short = not any(
            np.isin(b.corners, nodes_in_box(mesh, corners)).sum(axis=1).max() > 1 for b in mesh.blocks
        )
        is_metres = meant > held and (is_speck or is_short)
    else:
        is_metres = meant > held and is_speck and held <= 1
    if is_metres:
        raise InputError(
            f"groups.{name}: the box {_message(corners[np.abs(corners).sum(axis=1).argmax()], 'm')}"
        )


def _units(case: FieldCase) -> dict[str, float]:
    """The units in which a user may have thought: the file's own, and metres."""
    own = getattr(case, "millimetres", 1)
    return ({getattr(case, "length_unit", ""): own} if own not in (1, _METRE) else {}) | {"m": _METRE}


def _message(point: Iterable[float], unit: str) -> str:
    written = ", ".join(f'"{value:g} {unit}"' for value in point)
    return (
        f"looks as if it is in {'metres' if unit == 'm' else unit}. Bare numbers are mm, whatever "
        f'length_unit is. Write the unit, as in [{written}], or "mm" if that is meant.'
    )
