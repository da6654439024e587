"""From a case and its files to a stress field with a unit load for each load case."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from femfatigue.analyses.imported.case import FieldCase, MeshCase
from femfatigue.analyses.imported.field_checks import field_notes
from femfatigue.analyses.imported.inputs import LoadCase
from femfatigue.analyses.imported.materials import stress_by_material
from femfatigue.analyses.imported.metres import refuse_box_in_metres
from femfatigue.analyses.imported.shells import (
    refuse_marked_shells,
    refuse_movement_across,
    refuse_shear_across,
    shells_in,
)
from femfatigue.analyses.imported.solutions import Solution, Source, read_solution
from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError, naming, unknown_name
from femfatigue.fem.field import MeshField
from femfatigue.fem.imported.mesh import build_mesh
from femfatigue.fem.imported.places import in_space
from femfatigue.fem.imported.ties import TiedSurface, join_ties
from femfatigue.fem.imported.topology import nodes_in_box
from femfatigue.fem.mesh import Mesh, place_text
from femfatigue.fem.surface import Skin, Surface, skin_of, surface_of
from femfatigue.io.results import quantities
from femfatigue.io.results.content import MeshFile
from femfatigue.io.results.likely_units import SMALL_FOR_MILLIMETRES
from femfatigue.notes import Note, Noted, assumption, warning


@dataclass(frozen=True, eq=False, kw_only=True)
class Model(Noted):
    """`check` is a coarser solution, where there is one. No hot spot is sought among the nodes `excluded`.

    A mesh that `is_refined` at its sites must keep them, as they are the only places where it is accurate.
    `displacements` (loads, nodes, axes) show where it is held. `doubled_nodes` were added between materials.
    `shell_nodes` are those of shells that were expanded to solids and meet each other.
    """

    stress_field: MeshField
    surface: Surface
    sources: tuple[Source, ...]
    is_refined: bool = False
    check: MeshField | None = None
    excluded: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    displacements: Floats | None = None
    doubled_nodes: int = 0
    shell_nodes: Ints = field(default_factory=lambda: np.empty(0, np.int64))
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
        refuse_box_in_metres(case, mesh, name, corners)
        if len(inside := nodes_in_box(mesh, corners)) == 0:
            raise InputError(f"groups.{name}: the box holds no node. {span_text(mesh)}")
        return inside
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
    mesh, first, solutions, notes = _read_solutions(case, open_file)
    sources = tuple(each.source for each in solutions)
    _refuse_unused_keys(case, sources)
    parted, nodal, of_materials = stress_by_material(case, mesh, first, solutions)
    known = [each.displacements for each in solutions if each.displacements is not None]
    moved = np.array(known)[:, parted.origins, : mesh.dimension] if len(known) == len(solutions) else None
    surface = surface_of(parted.mesh, mesh.neighbours)
    shell_nodes, of_shells = shells_in(surface, first, parted.origins)
    if len(shell_nodes) == 0:
        surface = join_ties(surface, nodal, moved, parted.origins)
    for solution, stress in zip(solutions, nodal, strict=True):
        with naming(solution.source.file):
            refuse_shear_across(surface, solution, stress)
        notes += field_notes(case, surface, parted, solution, stress)
    is_solved = not any(each.is_stress for each in solutions)
    return Model(
        stress_field=MeshField(
            parted.mesh, tuple(s.name for s in sources), nodal, moved if is_solved else None
        ),
        surface=surface,
        sources=sources,
        displacements=moved,
        doubled_nodes=len(parted.origins) - len(mesh.points),
        shell_nodes=shell_nodes,
        notes=(
            *size_warning(case, mesh),
            *of_shells,
            *notes,
            *of_materials,
            *_assumptions(case, surface, sources),
        ),
    )


def _read_solutions(
    case: MeshCase, open_file: Callable[[LoadCase], tuple[str, MeshFile]]
) -> tuple[Mesh, MeshFile, list[Solution], list[Note]]:
    """The mesh, the file that it came from, each load case on it, and the readers' notes."""
    notes: list[Note] = []
    solutions: list[Solution] = []
    for number, each in enumerate(case.load_cases or (LoadCase(),)):
        name, file = open_file(each)
        with naming(name):
            if number == 0:
                refuse_marked_shells(file)
                first, mesh = file, build_mesh(file, case.millimetres)
            _require_same_nodes(mesh, file.points * case.millimetres)
            array = quantities.choose_array(file, each.field or case.field, mesh.dimension)
            source = Source(
                name=(case.load_names or [array.name])[number],
                file=name,
                format=file.format,
                field=array.name,
                quantity="",
                step=file.step,
                increment=file.frame.increment,
            )
            solutions.append(read_solution(case, mesh, file, array, source))
            refuse_movement_across(mesh, solutions[-1])
        notes += [replace(note, text=f"{name}: {note.text}") for note in file.notes]
    return mesh, first, solutions, notes


def _require_same_nodes(mesh: Mesh, points: Floats) -> None:
    if (
        len(points) != len(mesh.points)
        or np.abs(points[:, : mesh.dimension] - mesh.points).max() > 1e-5 * mesh.extent
    ):
        raise InputError("its nodes are not those of the first load case. Solve every load case on one mesh.")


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
    if mesh.extent >= SMALL_FOR_MILLIMETRES or "length_unit" in case.model_fields_set:
        return []
    text = (
        f"The model is only {mesh.extent:.3g} mm across, which suggests that it is in metres. If so, set "
        'length_unit = "m". Setting it to "mm" ends this warning.'
    )
    return [warning("looks-like-metres", text, "length_unit")]


def _assumptions(case: MeshCase, surface: Surface, sources: tuple[Source, ...]) -> Iterator[Note]:
    mesh = surface.mesh
    if isinstance(surface, TiedSurface):
        yield assumption(
            "faces-joined",
            f"{surface.is_closed.sum():,} faces touch others without sharing nodes, and the solution shows "
            "them tied, glued or held in contact. They count as inside the material. Faces that slide or "
            "part stay open.",
        )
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
