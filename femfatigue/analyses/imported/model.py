"""From a case and its files to a stress field with a unit load for each load case."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from femfatigue.analyses.imported.case import FieldCase, MeshCase
from femfatigue.analyses.imported.inputs import LoadCase
from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError, unknown_name
from femfatigue.fem.field import MeshField
from femfatigue.fem.imported.mesh import build_mesh
from femfatigue.fem.imported.places import in_space
from femfatigue.fem.mesh import Mesh, place_text
from femfatigue.fem.recovery import stress_from_cells, stress_from_displacements
from femfatigue.fem.surface import Skin, Surface, skin_of, surface_of
from femfatigue.fem.tensors import as_matrix
from femfatigue.io.results import quantities
from femfatigue.io.results.content import VTK_ORDER, Array, MeshFile, node_means
from femfatigue.notes import Note, Noted, assumption, warning
from femfatigue.units import conversion_factor

_SMALL_FOR_MILLIMETRES = 5.0
_LARGE_FOR_MEGAPASCALS = 5e4
_COMMON_ORDERS = {
    3: ("xx yy xy", "xx xy yy"),
    4: ("xx yy zz xy", "xx yy xy zz", "xx xy yx yy"),
    6: ("xx yy zz xy yz xz", "xx yy zz xy xz yz", "xx yy zz yz xz xy", "xx xy xz yy yz zz"),
}
_FREE_FACE = 0.08  # traction over stress


@dataclass(frozen=True, kw_only=True)
class Source:
    """Where one load case's stress came from. `components` is the order in which the file was read."""

    name: str
    file: str | None = None
    format: str
    field: str
    quantity: str
    step: int | None = None
    increment: int | None = None
    components: tuple[str, ...] | None = None
    components_from: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Model(Noted):
    """`check` is a coarser solution, where there is one. No hot spot is sought among the nodes `excluded`.

    A mesh that `is_refined` at its sites must keep them, as they are the only places where it is accurate.
    """

    stress_field: MeshField
    surface: Surface
    sources: tuple[Source, ...]
    is_refined: bool = False
    check: MeshField | None = None
    excluded: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    notes: tuple[Note, ...] = ()

    @property
    def mesh(self) -> Mesh:
        return self.stress_field.mesh

    @cached_property
    def skin(self) -> Skin:
        return skin_of(self.surface)


def group_nodes(case: FieldCase, mesh: Mesh, name: str) -> Ints:
    """A box of the case, or else a set of the file, whose name may be in any case of letters."""
    if name in case.groups:
        corners = np.array([in_space(np.array(corner))[: mesh.dimension] for corner in case.groups[name]])
        margin = 1e-6 * mesh.extent
        inside = (mesh.points >= corners.min(axis=0) - margin) & (mesh.points <= corners.max(axis=0) + margin)
        if not inside.all(axis=1).any():
            raise InputError(f"groups.{name}: the box holds no node. {span_text(mesh)}")
        return np.flatnonzero(inside.all(axis=1))
    for known in sorted(mesh.sets, key=lambda each: each != name):
        if known.lower() == name.lower():
            return np.asarray(mesh.sets[known])
    if not (mesh.sets or case.groups):
        raise InputError(f"there is no group '{name}': the mesh has no named sets. Add a box to [groups].")
    raise InputError(unknown_name("group", name, [*mesh.sets, *case.groups]))


def span_text(mesh: Mesh) -> str:
    points = mesh.points[mesh.used]
    return f"The mesh reaches from {place_text(points.min(axis=0))} to {place_text(points.max(axis=0))} mm."


def read_model(case: MeshCase, open_file: Callable[[LoadCase], tuple[str, MeshFile]]) -> Model:
    """`open_file` gives the name and the content of a load case's file."""
    warnings: list[Note] = []
    parts: list[tuple[Source, Floats]] = []
    moved: list[Floats] = []
    surface: Surface | None = None
    for number, each in enumerate(case.load_cases or (LoadCase(),)):
        name, file = open_file(each)
        try:
            surface = surface or surface_of(build_mesh(file, case.millimetres))
            _require_same_nodes(surface.mesh, file.points * case.millimetres)
            array = quantities.choose_array(file, each.field or case.field, surface.mesh.dimension)
            source, nodal, displacements = _nodal_stress(case, surface.mesh, file, array)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        moved += [] if displacements is None else [displacements]
        parts.append((replace(source, file=name, name=(case.load_names or [array.name])[number]), nodal))
        warnings += _field_warnings(case, surface, parts[-1][0], array, nodal)
        warnings += [replace(note, text=f"{name}: {note.text}") for note in file.notes]
    assert surface
    sources = tuple(source for source, _ in parts)
    _refuse_unused_keys(case, sources)
    stress = MeshField(
        surface.mesh,
        tuple(each.name for each in sources),
        np.array([nodal for _, nodal in parts]),
        np.array(moved) if len(moved) == len(parts) else None,
    )
    return Model(
        stress_field=stress,
        surface=surface,
        sources=sources,
        notes=(*size_warning(case, surface.mesh), *warnings, *_assumptions(case, surface.mesh, sources)),
    )


def _require_same_nodes(mesh: Mesh, points: Floats) -> None:
    if (
        len(points) != len(mesh.points)
        or np.abs(points[:, : mesh.dimension] - mesh.points).max() > 1e-5 * mesh.extent
    ):
        raise InputError("its nodes are not those of the first load case. Solve every load case on one mesh.")


def _nodal_stress(
    case: MeshCase, mesh: Mesh, file: MeshFile, array: Array
) -> tuple[Source, Floats, Floats | None]:
    """Also gives the displacements in mm, if the stress comes from them."""
    source = Source(
        name="",
        format=file.format,
        field=array.name,
        quantity="",
        step=file.step,
        increment=file.frame.increment,
    )
    values, moved = _checked_values(mesh, array), None
    if case.components is None and quantities.is_displacement(array, mesh.dimension):
        if case.material is None:
            plane = ' In 2D, plane = "stress" or "strain" matters too.' if mesh.dimension == 2 else ""
            raise InputError(
                f"'{array.name}' is taken for a displacement, so the stress needs a [material] table; an "
                f"empty one is steel.{plane} If it is a stress, give its `components`."
            )
        assert not isinstance(values, Mapping)
        moved = values[:, : mesh.dimension] * case.millimetres
        nodal = stress_from_displacements(mesh, moved[None], case.material)[0]
        source = replace(source, quantity="displacement at nodes")
    else:
        order = quantities.component_order(array, file, case.components, mesh.dimension)
        if isinstance(values, Mapping):
            tensors = {kind: quantities.in_vtk_order(part, order.components) for kind, part in values.items()}
            nodal, where = stress_from_cells(mesh, tensors), "in cells"
        else:
            nodal, where = quantities.in_vtk_order(values, order.components), "at nodes"
        nodal *= conversion_factor(case.stress_unit, "MPa")
        source = replace(
            source, quantity=f"stress {where}", components=order.components, components_from=order.reason
        )
    nodal[~mesh.used] = 0
    if not nodal.any():
        raise InputError(
            f"'{array.name}' gives no stress anywhere in step {file.step}. Choose a loaded `step`."
        )
    return source, nodal, moved


def _checked_values(mesh: Mesh, array: Array) -> Floats | Mapping[str, Floats]:
    """The array's values on the mesh's own nodes or cells, all of which must have usable numbers."""
    if mesh.merged_into is not None and not isinstance(array.values, Mapping):
        array = replace(array, values=node_means(len(mesh.points), [(mesh.merged_into, array.values)]))
    if isinstance(array.values, Mapping):
        parts = [(array.values.get(block.element.kind), block.nodes[:, 0], "cells") for block in mesh.blocks]
    else:
        whole = len(array.values) == len(mesh.points)
        parts = [(array.values[mesh.used] if whole else None, np.flatnonzero(mesh.used), "nodes")]
    for values, nodes, what in parts:
        if values is None or len(values) != len(nodes):
            raise InputError(f"'{array.name}' does not cover all the {what}. Export it for the whole mesh.")
        if (bad := ~(np.abs(values) < 1e30).all(axis=1)).any():
            raise InputError(
                f"'{array.name}' is NaN or infinite at {bad.sum():,} of {len(nodes):,} {what}, the first at "
                f"{place_text(mesh.points[nodes[bad.argmax()]])} mm. Check that the solver converged, and "
                "export only the part that has results."
            )
    if isinstance(array.values, Mapping):
        return {block.element.kind: array.values[block.element.kind] for block in mesh.blocks}
    return np.where(mesh.used[:, None], array.values, 0)


def _refuse_unused_keys(case: MeshCase, sources: tuple[Source, ...]) -> None:
    if not any(source.components for source in sources) and case.stress_unit != "MPa":
        raise InputError(
            "stress_unit: has no effect on displacements. Give material.youngs_modulus its unit."
        )
    origins = [(source.file, source.field, source.step, source.increment) for source in sources]
    for index, origin in enumerate(origins):
        if origin in origins[:index]:
            raise InputError(
                f"load_cases[{index + 1}]: reads the same stress as load_cases[{origins.index(origin) + 1}]. "
                "Give each its own `field`, `step`, `increment` or `file`."
            )


def size_warning(case: MeshCase, mesh: Mesh) -> list[Note]:
    if mesh.extent >= _SMALL_FOR_MILLIMETRES or "length_unit" in case.model_fields_set:
        return []
    text = (
        f"The model is only {mesh.extent:.3g} mm across, which suggests that it is in metres. If so, set "
        'length_unit = "m". Setting it to "mm" ends this warning.'
    )
    return [warning("looks-like-metres", text, "length_unit")]


def _field_warnings(
    case: MeshCase, surface: Surface, source: Source, array: Array, nodal: Floats
) -> Iterator[Note]:
    if source.components is None:
        return
    if case.material is not None:
        yield warning(
            "no-effect", f"[material] has no effect on '{array.name}', which is a stress.", "material"
        )
    if quantities.looks_like_strain(array):
        yield warning(
            "looks-like-strain",
            f"'{array.name}' was read as a stress, but its name suggests a strain.",
            "field",
        )
    if (peak := np.abs(nodal).max()) > _LARGE_FOR_MEGAPASCALS and "stress_unit" not in case.model_fields_set:
        yield warning(
            "looks-like-pascals",
            f"'{array.name}' reaches {peak:.3g} MPa, as if in pascals. If so, set stress_unit = \"Pa\".",
            "stress_unit",
        )
    if source.components_from == quantities.PLANE_MATRIX and nodal[:, 1].any() and not nodal[:, 3].any():
        yield warning(
            "component-order",
            f"The middle two components of '{array.name}' are zero, so its last may be yy or xy. It was read "
            'as yy. Set components = "xx xy yx yy" or "xx yy zz xy".',
            "components",
        )
    if source.components_from != "named in the file" and (better := _likelier_order(surface, source, nodal)):
        yield warning(
            "component-order",
            f"Read as {' '.join(source.components)}, '{array.name}' leaves stress on faces "
            "that would be free of "
            f'it in the order {better}. If that is how it was written, set components = "{better}".',
            "components",
        )


def _likelier_order(surface: Surface, source: Source, nodal: Floats) -> str | None:
    """Most of a part's surface is free of traction, but only with the components in their right order."""
    assert source.components
    if len(source.components) not in _COMMON_ORDERS or source.components_from == quantities.PLANE_MATRIX:
        return None
    middles = np.vstack([nodal[faces.nodes].mean(axis=1) for faces in surface.faces])
    normals = np.pad(
        np.vstack([faces.normals for faces in surface.faces]), ((0, 0), (0, 3 - surface.mesh.dimension))
    )
    as_written = middles[:, [VTK_ORDER.index("".join(sorted(name))) for name in source.components]]

    def free_share(order: str) -> float:
        stress = quantities.in_vtk_order(as_written, order.split())
        tractions = [np.linalg.norm(as_matrix(stress) @ normals[..., None], axis=(1, 2))]
        if surface.mesh.dimension == 2:  # those are its edges; the faces of a plane model carry no shear
            tractions.append(np.linalg.norm(stress[:, 4:], axis=1))
            stress[:, 2] = 0  # says nothing of either, and would make any traction look small
        return float(np.sum(tractions < _FREE_FACE * np.linalg.norm(stress, axis=1)) / len(stress))

    best = max(_COMMON_ORDERS[len(source.components)], key=free_share)
    return best if free_share(best) > free_share(" ".join(source.components)) + 0.15 else None


def _assumptions(case: MeshCase, mesh: Mesh, sources: tuple[Source, ...]) -> Iterator[Note]:
    yield assumption(
        "length-unit",
        f"Lengths in the file are in {case.length_unit}. Its coordinates are those of the unloaded part.",
        "length_unit",
    )
    if mesh.merged_into is not None:
        yield assumption(
            "nodes-merged",
            "Every cell has its own nodes. Those that coincide were merged, so any crack is closed.",
        )
    for source in sources:
        if source.components:
            yield assumption(
                "stress-components",
                f"'{source.field}' is in {case.stress_unit}, on the global axes, with its components in "
                f"the order {' '.join(source.components)} ({source.components_from}).",
                "components",
            )
        else:
            assert case.material
            plane = f", in plane {case.material.plane}" if mesh.dimension == 2 else ""
            yield assumption(
                "stress-from-displacements",
                f"Stresses come from the displacements '{source.field}' by Hooke's law{plane}, with one "
                "material and no thermal strain, and are averaged at the nodes.",
                "material",
            )
        if source.quantity == "stress in cells":
            yield assumption(
                "stress-from-cells",
                "Each cell's stress is taken as that at its centre, and carried to the "
                "nodes with its gradient.",
            )
    yield assumption(
        "imported-solution",
        "The solution is linear elastic. Its own discretisation error is not known here: "
        "check it by refining.",
    )
