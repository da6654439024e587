"""A shell model from a results file of any format."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from femfatigue.arrays import Bools, Floats, Ints
from femfatigue.errors import InputError, naming, unknown_name
from femfatigue.fem.imported.topology import first_at_each_place
from femfatigue.io.results.cells import corner_count
from femfatigue.io.results.content import Array, MeshFile, ShellResults, cell_dimension
from femfatigue.io.results.files import read_mesh_file
from femfatigue.io.results.names import names_a_strain
from femfatigue.io.results.quantities import component_order, gathered, in_vtk_order
from femfatigue.notes import Note, warning
from femfatigue.units import conversion_factor
from femfatigue.weld_lines.calculix import read_calculix
from femfatigue.weld_lines.shells import (
    NoSuchStress,
    ShellMesh,
    ShellModel,
    ShellStress,
    StressPlace,
    StressSource,
    in_slots,
)

_KINDS = ("triangle", "triangle6", "quad", "quad8", "quad9")
_NAMES = {
    "top": r"top|upper|(?<![a-z])(s?pos(itive)?|sup|z2)(?![a-z])",
    "bottom": r"bottom|lower|(?<![a-z])(bot|s?neg(ative)?|inf|z1)(?![a-z])",
    "thickness": r"thick|epais|dicke|^(t|h|sth)$",
}
_SAME_POINT = 1e-3  # of the thinnest plate
_FOR_FORCES = "Only CalculiX's printed stresses give line forces that do not depend on the mesh."


@dataclass(frozen=True)
class ShellFileKeys:
    """What a case says of its file. A unit that is None is the file's own, or else mm or MPa.

    `thickness` is in mm, for all shells or by group, or else the name of an array, as `top` and `bottom` are.
    """

    length_unit: str | None = None
    stress_unit: str | None = None
    thickness: float | str | Mapping[str, float] | None = None
    top: str | None = None
    bottom: str | None = None

    def factors(self, own: tuple[str, str] | None = None) -> tuple[float, float]:
        length, stress = own or ("mm", "MPa")
        return conversion_factor(self.length_unit or length, "mm"), conversion_factor(
            self.stress_unit or stress, "MPa"
        )


def read_shells(path: Path, steps: Sequence[int | None], keys: ShellFileKeys) -> ShellModel:
    """One load for each of the `steps`."""
    if path.suffix.lower() == ".frd":
        if idle := [key for key in ("thickness", "top", "bottom") if getattr(keys, key)]:
            raise InputError(f"{idle[0]}: a CalculiX job has this in its own files. Leave the key out.")
        return read_calculix(path, steps, *keys.factors())
    files = [read_mesh_file(path, step) for step in steps]
    with naming(path.name):
        return _model(files, keys)


def _model(files: Sequence[MeshFile], keys: ShellFileKeys) -> ShellModel:
    first, (millimetres, megapascals) = files[0], keys.factors(files[0].units)
    parts, place = (first.shells, _place(first.shells)) if first.shells else _from_arrays(first, keys)
    loads = [parts, *(file.shells or _from_arrays(file, keys)[0] for file in files[1:])]
    nodes = np.vstack([in_slots(part.nodes[:, :8]) for part in parts])
    numbers = np.concatenate([part.numbers for part in parts])
    if any(not np.array_equal(np.concatenate([part.numbers for part in each]), numbers) for each in loads):
        raise InputError("its steps have stresses for different elements. Ask for the same output in each.")
    thickness = np.concatenate([part.thickness for part in parts]) * millimetres
    plates = {
        name: np.flatnonzero(np.isin(nodes[:, :4], each).all(axis=1)) for name, each in first.sets.items()
    }
    thickness = _given_thickness(thickness, keys, plates)
    if not (thickness > 0).all():
        raise InputError(
            f"element {numbers[np.argmin(thickness > 0)]} has no thickness. Export it as a cell array called "
            "thickness, or give it in the case: thickness = 10, or by group, thickness = "
            "{web = 8, flange = 12}."
        )
    points = first.points * millimetres
    same: Ints = np.arange(len(points))
    if not first.shells:  # such files often give each plate, or each cell, points of its own
        same = first_at_each_place(points, _SAME_POINT * thickness.min())
        nodes = np.where(nodes >= 0, same[nodes], -1)
    groups = {name: same[each] for name, each in first.sets.items()}
    mesh = ShellMesh(points, nodes, thickness, numbers, np.zeros(len(points), bool), groups, plates)
    faces = np.array([_faces(each, thickness / millimetres) for each in loads]) * megapascals

    def read(shells: Ints, _: Bools) -> ShellStress:
        if len(bare := shells[~np.isfinite(faces[:, shells]).all(axis=(0, 2, 3, 4))]):
            raise NoSuchStress(f"element {numbers[bare[0]]}, beside a weld, has no stress on its two faces")
        return ShellStress(faces[:, shells])

    notes = [*(note for file in files for note in file.notes), *_other_cells(first, len(nodes))]
    steps = [file.step for file in files]
    return ShellModel(first.format, mesh, steps, 1, [StressSource(place, read)], _FOR_FORCES, notes=notes)


def _place(parts: Sequence[ShellResults]) -> StressPlace:
    return "corners" if all(part.at_corners for part in parts) else "centres"


def _faces(parts: Sequence[ShellResults], thickness: Floats) -> Floats:
    """(shells, 4, 2, 6). Where the file has only section forces, the thickness makes stresses of them."""
    found, start = [], 0
    for part in parts:
        faces, own = (
            np.stack([part.top, part.bottom], axis=2),
            thickness[start:][: len(part.nodes), None, None],
        )
        if part.forces is not None and part.moments is not None:
            membrane, bending = part.forces / own, 6 * part.moments / own**2
            faces = np.where(
                np.isnan(faces), np.stack([membrane + bending, membrane - bending], axis=2), faces
            )
        found.append(faces[:, np.minimum(np.arange(4), faces.shape[1] - 1)])
        start += len(faces)
    return np.concatenate(found)


def _given_thickness(thickness: Floats, keys: ShellFileKeys, plates: Mapping[str, Ints]) -> Floats:
    """The case's thickness serves only where the file has none: stresses belong to the solved one."""
    given = np.full(len(thickness), keys.thickness if isinstance(keys.thickness, float) else np.nan)
    for name, size in keys.thickness.items() if isinstance(keys.thickness, Mapping) else ():
        if name not in plates:
            raise InputError(f"thickness: {unknown_name('group', name, plates)}")
        given[plates[name]] = size
    if (differs := np.abs(given - thickness) > 0.01 * np.where(thickness > 0, thickness, np.inf)).any():
        raise InputError(
            f"thickness: the file has {thickness[differs][0]:.4g} mm where the case gives "
            f"{given[differs][0]:.4g} mm. Leave the key out, or check length_unit."
        )
    return np.where(thickness > 0, thickness, given)


def _other_cells(file: MeshFile, shells: int) -> Iterator[Note]:
    if others := sum(len(each) for kind, each in file.cells.items() if cell_dimension(kind) > 1) - shells:
        text = f"{others:,} elements are not shells with stresses. Their joints are not assessed."
        yield warning("other-elements", text)


def _from_arrays(file: MeshFile, keys: ShellFileKeys) -> tuple[tuple[ShellResults, ...], StressPlace]:
    cells = {kind: nodes for kind, nodes in file.cells.items() if kind in _KINDS}
    if not cells:
        raise InputError('has no shell elements. For a model of solids, use analysis = "imported".')
    arrays = gathered(file.arrays)
    faces = [_array(arrays, key, getattr(keys, key), (6, 9)) for key in ("top", "bottom")]
    if None in faces or faces[0] is faces[1]:
        listing = ", ".join(f"{array.name} ({array.width})" for array in arrays[:30]) or "none"
        raise InputError(
            "needs the stress tensors on both faces of the shells, with six components in global axes. "
            "Export them as stress_top and stress_bottom, or name them in `top` and `bottom`. Its fields: "
            f"{listing}."
        )
    sizes = _array(arrays, "thickness", keys.thickness if isinstance(keys.thickness, str) else None, (1,))
    parts, start = [], 1
    for kind, nodes in cells.items():
        corners = nodes[:, : corner_count(kind)]
        top, bottom = (
            in_vtk_order(_at_corners(array, kind, corners), component_order(array, file, None, 3).components)
            for array in faces
            if array
        )
        thickness = _at_corners(sizes, kind, corners)[..., 0] if sizes else np.full(corners.shape, np.nan)
        if (np.ptp(thickness, axis=1) > 0.02 * thickness.max(axis=1)).any():
            raise InputError(
                "its thickness is given at nodes, where plates mix it. Export it as a cell array."
            )
        numbers, start = start + np.arange(len(nodes)), start + len(nodes)
        part = ShellResults(
            kind=kind,
            nodes=nodes,
            numbers=numbers,
            properties=0 * numbers,
            thickness=thickness.mean(axis=1),
            top=top,
            bottom=bottom,
        )
        parts.append(replace(part, at_corners=all(array and array.on_nodes for array in faces)))
    is_shared = np.bincount(np.concatenate([nodes.ravel() for nodes in cells.values()])).max() > 1
    is_averaged = is_shared and any(array and array.on_nodes and not array.unaveraged for array in faces)
    return tuple(parts), "averaged" if is_averaged else _place(parts)


def _array(arrays: Sequence[Array], key: str, name: str | None, widths: Sequence[int]) -> Array | None:
    fitting = sorted((array for array in arrays if array.width in widths), key=lambda array: array.on_nodes)
    if name:
        found = [array for array in fitting if array.name == name]
        if not found:
            raise InputError(f"{key}: {unknown_name('field', name, [array.name for array in fitting])}")
    else:
        named = (array for array in fitting if re.search(_NAMES[key], array.name.lower()))
        found = [array for array in named if not names_a_strain(array.name)]
    if len(names := list(dict.fromkeys(array.name for array in found))) > 1:
        raise InputError(
            f'has several fields for `{key}`: {", ".join(names)}. Choose one: {key} = "{names[0]}".'
        )
    if found and found[0].fault:
        raise InputError(f"'{found[0].name}' {found[0].fault}")
    return found[0] if found else None


def _at_corners(array: Array, kind: str, corners: Ints) -> Floats:
    if array.unaveraged:
        return array.unaveraged[kind][:, : corners.shape[1]]
    if isinstance(array.values, Mapping):
        return np.repeat(array.values[kind][:, None], corners.shape[1], axis=1)
    return array.values[corners]
