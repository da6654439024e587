"""A user's own geometry, solved with its [model] table on meshes that are refined at the sites."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from femfatigue.analyses.imported.case import FieldCase, ImportedCase
from femfatigue.analyses.imported.inputs import GroupLoad, OwnModel
from femfatigue.analyses.imported.model import Model, group_nodes, size_warning
from femfatigue.analyses.imported.solutions import Source
from femfatigue.arrays import Bools, Floats
from femfatigue.errors import InputError, naming, unknown_name
from femfatigue.fem.imported.geometry import STEP_ENDINGS, open_geometry
from femfatigue.fem.imported.mesh import build_mesh
from femfatigue.fem.imported.places import in_space
from femfatigue.fem.imported.solving import solve_mesh
from femfatigue.fem.material import Material
from femfatigue.fem.mesh import Mesh
from femfatigue.fem.surface import Surface, surface_of
from femfatigue.fem.tractions import Patch
from femfatigue.io.results.content import MeshFile
from femfatigue.notes import assumption, warning
from femfatigue.progress import announce
from femfatigue.sharing import shared

_ELEMENTS_IN_CRITICAL_DISTANCE = {2: 20, 3: 7}
_COARSER = 1.5


def chosen_loads(case: FieldCase, available: Sequence[str]) -> list[str]:
    """The name among `available` of each load case."""
    names = [
        each.field or case.field or (each.name if each.name in available else None)
        for each in case.load_cases
    ]
    for name in (names := names or [case.field]):
        if name is None and len(available) > 1:
            raise InputError(f"there are several loads: {', '.join(available)}. Choose one with `field`.")
        if name is not None and name not in available:
            raise InputError(f"field: {unknown_name('load', name, available)}")
    if len(set(names)) < len(names):
        raise InputError("load_cases: two of them take the same load. Give each its own `field`.")
    return [name or available[0] for name in names]


def solve_geometry(case: ImportedCase, own: OwnModel, sites_of: Callable[[Model], list[Floats]]) -> Model:
    """A coarse mesh shows where the sites are. Two finer ones follow, whose difference gives the error."""
    _refuse_unused_keys(case, own)
    with open_geometry(case.file.path, case.millimetres) as geometry:
        if geometry.is_meshed:
            return _solve(case, own, geometry.mesh(0, [], 0))
        size = own.size or geometry.usual_size
        fine = (
            own.notch_size
            or case.notch.critical_distance / _ELEMENTS_IN_CRITICAL_DISTANCE[geometry.dimension]
        )
        models: list[Model] = []
        for scale in (_COARSER, _COARSER, 1.0):
            announce("Meshing and solving", len(models), 3)
            foci = sites_of(models[-1]) if models else []
            models.append(
                replace(_solve(case, own, geometry.mesh(size, foci, fine, scale)), is_refined=bool(foci))
            )
    meshes = (
        f"Elements are {fine:.3g} mm at the sites and grow to {size:.3g} mm. The error is the difference "
        f"from a mesh {_COARSER:g} times as coarse."
    )
    return replace(
        models[-1],
        check=models[-2].stress_field,
        notes=(*models[-1].notes, assumption("mesh-sizes", meshes, "model.notch_size")),
    )


def _refuse_unused_keys(case: ImportedCase, own: OwnModel) -> None:
    ending = case.file.path.suffix.lower()
    unused = {
        "components": case.components,
        "step": case.step or any(each.step for each in case.load_cases),
        "increment": {case.increment, *(each.increment for each in case.load_cases)} != {None},
        "check_field": not case.check_field,
        "stress_unit": case.stress_unit != "MPa",
        "load_cases.file": any(each.file for each in case.load_cases),
        "length_unit": ending in STEP_ENDINGS and case.length_unit != "mm",
        "model.size": ending == ".msh" and own.size,
        "model.notch_size": ending == ".msh" and own.notch_size,
    }
    for key, is_given in unused.items():
        if is_given:
            raise InputError(f"{key}: has no effect when a {ending} file is solved. Leave it out.")


def _solve(case: ImportedCase, own: OwnModel, file: MeshFile) -> Model:
    with naming(case.file.path.name):
        mesh = build_mesh(file, case.millimetres)
    if mesh.dimension == 3 and own.thickness:
        raise InputError("model.thickness: is for plane models, and this one is a solid. Leave it out.")
    surface, material = surface_of(mesh), case.material or Material()
    available = list(dict.fromkeys(load.name for load in own.loads))
    names = chosen_loads(case, available)
    forces = np.zeros((len(names), *mesh.points.shape))
    for number, load in enumerate(own.loads, start=1):
        if load.name in names:
            with naming(f"model.loads[{number}]"):
                forces[names.index(load.name)] += _forces(case, own, load, surface)
    fixed_dofs = _fixed_dofs(case, own, mesh)
    if not forces[:, ~fixed_dofs].any(axis=1).all():
        raise InputError("model.loads: a load acts only where the model is held, so it gives no stress.")
    labels = tuple(case.load_names or names)
    plane = f", in plane {material.plane}" if mesh.dimension == 2 else ""
    return Model(
        stress_field=shared(solve_mesh, mesh, material, labels, forces, fixed_dofs),
        surface=surface,
        sources=tuple(
            Source(
                name=label, file=case.file.path.name, format="geometry", field=name, quantity="solved here"
            )
            for label, name in zip(labels, names, strict=True)
        ),
        excluded=np.flatnonzero(fixed_dofs.sum(axis=1) > 1),
        notes=(
            *([] if case.file.path.suffix.lower() in STEP_ENDINGS else size_warning(case, mesh)),
            *(
                warning("no-effect", f"The load '{name}' of [model] is not used.", "model.loads")
                for name in available
                if name not in names
            ),
            assumption(
                "linear-elastic",
                f"The model is linear elastic{plane}, with E = {material.youngs_modulus:g} MPa and ν = "
                f"{material.poissons_ratio:g}, on quadratic elements.",
                "material",
            ),
            assumption(
                "supports-not-searched",
                "Hot spots are not sought at nodes that are held along more than one axis.",
            ),
        ),
    )


def _forces(case: ImportedCase, own: OwnModel, load: GroupLoad, surface: Surface) -> Floats:
    dimension, thickness = surface.mesh.dimension, own.thickness or 1.0
    force, moment, traction = (in_space(np.array(v or ())) for v in (load.force, load.moment, load.traction))
    if dimension == 2 and (force[2] or traction[2] or moment[:2].any()):
        raise InputError("a plane model takes forces along x and y, and moments about z.")
    if dimension == 2 and (load.force or load.moment) and own.thickness is None:
        raise InputError(
            "a force or a moment on a plane model needs model.thickness. Add it, or use `traction`."
        )
    faces = surface.among(group_nodes(case, surface.mesh, load.group)).faces
    if not faces:
        raise InputError(
            f"the group '{load.group}' holds no outer {'face' if dimension == 3 else 'edge'} to load."
        )
    patch = Patch(faces)
    pull = (patch.resultant(force, moment) / thickness + traction)[:, :dimension]
    return patch.forces(lambda _, normals: pull - (load.pressure or 0) * normals)


def _fixed_dofs(case: ImportedCase, own: OwnModel, mesh: Mesh) -> Bools:
    fixed_dofs = np.zeros(mesh.points.shape, dtype=bool)
    for number, support in enumerate(own.supports, start=1):
        with naming(f"model.supports[{number}]"):
            nodes = group_nodes(case, mesh, support.group)
        if mesh.dimension == 2 and support.axes == "z":
            raise InputError(f"model.supports[{number}]: a plane model is held along x or y, not z.")
        fixed_dofs[nodes] |= [axis in (support.axes or "xyz") for axis in "xyz"[: mesh.dimension]]
    return fixed_dofs
