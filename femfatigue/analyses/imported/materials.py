"""The stress at the nodes of a model of several materials, with no averaging between them."""

import numpy as np

from femfatigue.analyses.imported.case import MeshCase
from femfatigue.analyses.imported.solutions import Solution
from femfatigue.arrays import Floats, Ints
from femfatigue.errors import naming
from femfatigue.fem.imported.materials import Parted, part_materials, unaveraged_at_boundaries
from femfatigue.fem.mesh import Mesh
from femfatigue.io.results.content import MeshFile
from femfatigue.notes import Note, assumption, warning


def stress_by_material(
    case: MeshCase, mesh: Mesh, file: MeshFile, solutions: list[Solution]
) -> tuple[Parted, Floats, list[Note]]:
    """The mesh, parted where that changes the stress, and that stress (loads, nodes, 6) in MPa."""
    materials, whole = _materials(mesh, file), Parted(mesh, np.arange(len(mesh.points)))
    in_cells = [means for each in solutions if (means := each.cell_means(mesh)) is not None]
    parted = part_materials(mesh, materials, in_cells) if any(each.is_stress for each in solutions) else whole
    notes: list[Note] = []
    nodal, is_parted = [], bool(in_cells) and len(parted.doubled) > 0
    for each in solutions:
        with naming(each.source.file):
            nodal.append(each.nodal_stress(case, parted))
        if materials is None or each.in_cells or each.unaveraged:
            continue
        if not each.is_stress:
            text = (
                f"{each.source.file} numbers several materials or properties, but the stress comes from its "
                "displacements with the one [material]. If they differ in stiffness, export the stress."
            )
            notes.append(warning("one-material-assumed", text, "material"))
        elif len(parted.doubled):
            mended = None
            if each.displacements is not None:
                moved = each.displacements[parted.origins, : mesh.dimension]
                mended = unaveraged_at_boundaries(parted, materials, nodal[-1], moved)
            notes += _averaging_notes(each, mended is not None) if mended is not nodal[-1] else []
            if mended is not None and mended is not nodal[-1]:
                nodal[-1], is_parted = mended, True
    if not is_parted:
        return whole, np.array(nodal)[:, : len(mesh.points)], notes
    text = (
        f"Stresses are not averaged across the boundaries between materials, which have "
        f"{len(np.unique(parted.origins[parted.doubled])):,} nodes. They were found from "
        f"{'jumps in the stress' if materials is None else 'the numbers of the materials'}."
    )
    return parted, np.array(nodal), [*notes, assumption("materials-apart", text)]


def _materials(mesh: Mesh, file: MeshFile) -> Ints | None:
    """The number of each cell's material, if the file has more than one."""
    if not all(len(file.materials.get(block.element.kind, ())) == len(block.nodes) for block in mesh.blocks):
        return None
    numbers = np.concatenate([file.materials[block.element.kind] for block in mesh.blocks])
    return numbers if np.ptp(numbers) else None


def _averaging_notes(solution: Solution, is_mended: bool) -> list[Note]:
    start = f"The solver averaged '{solution.source.field}' at the nodes between its materials."
    if is_mended:
        return [
            assumption("averaging-undone", f"{start} The jump there was restored from the displacements.")
        ]
    text = (
        f"{start} If they differ in stiffness, the stress there is too low on the stiffer side. Export the "
        "stress for each element, or with the displacements."
    )
    return [warning("averaged-across-materials", text, "field")]
