"""A shell model is neither a plane nor a solid. Its welds are assessed by `analysis = "weld_lines"`."""

import numpy as np

from femfatigue.analyses.imported.field_checks import likelier_order
from femfatigue.analyses.imported.inputs import SiteInput
from femfatigue.analyses.imported.solutions import Solution
from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.fem.field import MeshField
from femfatigue.fem.imported.checks.sampling import sample
from femfatigue.fem.imported.places import Place
from femfatigue.fem.imported.topology import bodies, marked, shortest_edges
from femfatigue.fem.locating import Locator
from femfatigue.fem.mesh import Mesh, place_text
from femfatigue.fem.surface import Surface
from femfatigue.io.results.content import MeshFile, cell_dimension
from femfatigue.notes import Note, warning

USE_WELD_LINES = 'Use analysis = "weld_lines" for the welds of a shell model.'
AT_A_CORNER = (
    "For the hot-spot method here, give a site with `thickness`, and a `position` in the corner where the "
    "plates' surfaces meet, not on their mid-planes."
)
_MOVES_ACROSS, _SHEARS_ACROSS = 1e-3, 1e-3  # of the largest displacement or stress
_FACES_TRIED = 20_000
_BEYOND_FACE, _DEEP_INSIDE = (
    0.005,
    0.2,
)  # of a cell; one that only touches the face holds that point at its edge


def refuse_marked_shells(file: MeshFile) -> None:
    if (file.has_shells or file.shells) and max(map(cell_dimension, file.cells), default=2) == 2:
        raise _flat_shell("its elements are shells")


def refuse_movement_across(mesh: Mesh, solution: Solution) -> None:
    """A flat shell looks like a plane model, until it bends."""
    if mesh.dimension == 2 and solution.displacements is not None:
        spans = np.ptp(solution.displacements[mesh.used], axis=0)
        if spans[2] > _MOVES_ACROSS * spans.max():
            raise _flat_shell("it is flat, but moves out of its plane")


def refuse_shear_across(surface: Surface, solution: Solution, nodal: Floats) -> None:
    """Components in the wrong order look the same, and get their own note."""
    is_sheared = (
        surface.mesh.dimension == 2 and np.abs(nodal[:, 4:]).max() > _SHEARS_ACROSS * np.abs(nodal).max()
    )
    # A plane stress has two components that are zero, wherever they stand.
    has_two_zeros = (np.abs(nodal).max(axis=0) <= 1e-9 * np.abs(nodal).max()).sum() >= 2
    if is_sheared and not (has_two_zeros and likelier_order(surface, solution.source, nodal)):
        raise _flat_shell(
            f"it is flat, but '{solution.array.name}' has shear across its plane (if it is a plane model, "
            "check the order of its `components`)"
        )


def _flat_shell(sign: str) -> InputError:
    return InputError(
        f"is a shell model: {sign}. Read as a plane model, it would lose its bending stress. "
        f"{USE_WELD_LINES} That needs the stress on both faces; in CalculiX, leave out OUTPUT=2D."
    )


def shells_in(surface: Surface, file: MeshFile, origins: Ints) -> tuple[Ints, list[Note]]:
    """The nodes of expanded shells, if any of them meet; and what a user must know of the file's shells.

    Where expanded shells meet they overlap or gape, so the mesh has no true notch. One sheet alone is sound.
    """
    mesh, none = surface.mesh, np.empty(0, np.int64)
    notes = []
    left_out = sum(int(marks.sum()) for kind, marks in file.is_shell.items() if cell_dimension(kind) == 2)
    if left_out:
        text = f"{left_out:,} shell elements were left out: only the solids are assessed. {USE_WELD_LINES}"
        notes.append(warning("shells-left-out", text, "analysis"))
    parts = [
        b.nodes[file.is_shell[b.element.kind]].ravel() for b in mesh.blocks if b.element.kind in file.is_shell
    ]
    nodes = np.unique(np.concatenate([none, *parts]))
    if len(nodes) == 0 and _are_overlapping_sheets(surface):
        nodes = np.flatnonzero(mesh.used)
    if len(nodes) == 0:
        return none, notes
    labels = bodies(mesh)
    is_one_sheet = np.ptp(labels[mesh.used]) == 0
    reach = (
        "They give the stress on the plate's surfaces, but none of a weld or a notch."
        if is_one_sheet
        else "Only the hot-spot method holds where they meet, so no hot spot is sought on them."
    )
    text = f"The model has shells that the solver expanded to solids. {reach} {USE_WELD_LINES}"
    return none if is_one_sheet else nodes, [*notes, warning("expanded-shells", text, "analysis")]


def _are_overlapping_sheets(surface: Surface) -> bool:
    """Expanded shells in a file that does not mark them: one layer of cells, some of which lie in others."""
    mesh = surface.mesh
    if mesh.dimension == 2 or any(block.element.linear_kind == "tetra" for block in mesh.blocks):
        return False
    is_one_layer = all(marked(mesh, surface.nodes)[block.corners].all() for block in mesh.blocks)
    if not is_one_layer or np.ptp(bodies(mesh)[mesh.used]) == 0:
        return False
    locator, shortest = Locator(mesh), shortest_edges(mesh)
    for faces in surface.faces:
        rows = sample(np.arange(len(faces.nodes)), _FACES_TRIED)
        centres = faces.element.values(faces.element.centre[None])[0] @ mesh.points[faces.nodes[rows]]
        sizes = shortest[faces.corners[rows]].min(axis=1)
        for found in locator.locate(centres + _BEYOND_FACE * sizes[:, None] * faces.normals[rows]):
            if (found.block.element.depths(found.reference).min(axis=0) > _DEEP_INSIDE).any():
                return True
    return False


def is_on_shells(field: MeshField, shell_nodes: Ints, position: Floats) -> bool:
    found = field.locator.locate(position[None]) if len(shell_nodes) else []
    return any(np.isin(each.nodes, shell_nodes).all() for each in found)


def require_hot_spot_site(field: MeshField, shell_nodes: Ints, site: SiteInput, place: Place) -> None:
    """On shells, a site must be one at which the hot-spot method reads a plate's outer surface."""
    if not is_on_shells(field, shell_nodes, place.position):
        return
    if site.thickness is None:
        reason = "the site has no `thickness`, and the other methods would read the overlap of the plates"
    elif field.locator.locate((place.position - site.thickness / 20 * place.inward)[None]):
        reason = f"{place_text(place.position)} lies inside the plates"
    elif not (place.is_sharp or site.plate_direction):
        reason = f"there is no corner at {place_text(place.position)}"
    else:
        return
    raise InputError(
        f"the model is of shells, expanded to solids, and {reason}. {USE_WELD_LINES} {AT_A_CORNER}"
    )
