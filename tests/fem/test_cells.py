import numpy as np
import pytest
from vtkmodules.vtkCommonDataModel import vtkGenericCell

from femfatigue.fem.elements import KINDS, element_of
from femfatigue.fem.field import MeshField
from femfatigue.fem.imported.mesh import build_mesh
from femfatigue.fem.material import Material
from femfatigue.fem.recovery import stress_from_cells, stress_from_displacements
from femfatigue.fem.surface import surface_of
from femfatigue.fem.tractions import Patch
from femfatigue.io.results.content import MeshFile
from femfatigue.validation.kirsch import grid_cells

VTK_TYPES = dict(zip(KINDS, (5, 22, 9, 23, 28, 10, 24, 13, 26, 32, 12, 25, 29), strict=True))


def skewed_block(kind, counts=(3, 3, 3)):
    skew = np.array([[10, 1, 2], [0, 8, 1], [0, 0, 6]])
    points, nodes = grid_cells(kind, counts, lambda at: at @ skew[: at.shape[1], : at.shape[1]])
    return MeshFile(format="test", points=points, cells={kind: nodes})


@pytest.mark.parametrize("kind", KINDS)
def test_shape_functions_are_those_of_vtk(kind):
    cell, theirs = element_of(kind), vtkGenericCell()
    theirs.SetCellType(VTK_TYPES[kind])
    for place in np.random.default_rng(0).uniform(0, 0.33, (5, 3)):
        weights = [0.0] * len(cell.nodes)
        theirs.InterpolateFunctions(place, weights)
        assert cell.values(place[None, : cell.dimension])[0] == pytest.approx(weights, abs=1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_points_are_located_and_outside_is_nan(kind):
    file = skewed_block(kind)
    shuffled = file.cells[kind].copy()
    corners = element_of(kind).corner_count
    shuffled[:, corners:] = np.roll(shuffled[:, corners:], 1, axis=1)
    mesh = build_mesh(MeshFile(format="test", points=file.points, cells={kind: shuffled}))

    def exact(points):
        return np.outer(
            points[:, 0] + points[:, 0] ** element_of(kind).order - points[:, -1], np.arange(1, 7)
        )

    field = MeshField(mesh, ("one",), exact(mesh.points)[None])
    inside = np.random.default_rng(1).uniform(3, 5.9, (200, mesh.dimension))
    assert field.stress(inside)[0] == pytest.approx(exact(inside))
    assert field.stress(mesh.points)[0] == pytest.approx(exact(mesh.points), abs=1e-9)
    assert np.isnan(field.stress(inside * [-0.01, 1, 1][: mesh.dimension] - 0.02)).all()


@pytest.mark.parametrize("kind", KINDS)
def test_the_surface_encloses_the_volume(kind):
    mesh = build_mesh(skewed_block(kind))
    patch = Patch(surface_of(mesh).faces)
    flux = patch.areas @ (patch.points * patch.normals).sum(axis=1)
    assert flux / mesh.dimension == pytest.approx(80 if mesh.dimension == 2 else 480)


@pytest.mark.parametrize(("kind", "plane", "expected"), [
    ("quad8", "stress", [200, 0, 0, 0, 0, 0]),
    ("triangle", "strain", [220, 20, 60, 0, 0, 0]),
    ("wedge15", "strain", [200, 0, 0, 0, 0, 0]),
])  # fmt: skip
def test_hookes_law(kind, plane, expected):
    mesh = build_mesh(skewed_block(kind))
    moved = mesh.points * [1e-3, -0.25e-3, -0.25e-3][: mesh.dimension]
    stress = stress_from_displacements(
        mesh, moved[None], Material(youngs_modulus=2e5, poissons_ratio=0.25, plane=plane)
    )[0]
    assert stress == pytest.approx(np.tile(expected, (len(stress), 1)), abs=1e-6)


@pytest.mark.parametrize("kind", ["quad", "triangle6", "tetra"])
def test_cell_stresses_are_carried_out_to_the_surface(kind):
    mesh = build_mesh(skewed_block(kind, (8, 8, 4)))
    (block,) = mesh.blocks
    centres = mesh.points[block.nodes[:, : block.element.corner_count]].mean(axis=1)
    nodal = stress_from_cells(mesh, {kind: np.tile(centres[:, 1:2], 6)})
    half_a_cell = 0.5
    assert (
        np.median(
            np.abs(nodal[:, 0] - mesh.points[:, 1])[np.isclose(mesh.points[:, 1], mesh.points[:, 0] / 10)]
        )
        < 0.25 * half_a_cell
    )


def test_cells_with_their_own_nodes_are_joined():
    file = skewed_block("hexahedron")
    nodes = file.cells["hexahedron"]
    apart = MeshFile(
        format="test",
        points=file.points[nodes.ravel()],
        cells={"hexahedron": np.arange(nodes.size).reshape(nodes.shape)},
    )
    assert sum(len(faces.nodes) for faces in surface_of(build_mesh(apart)).faces) == 6 * 9


def test_hexahedra_collapsed_to_wedges_work():
    file = skewed_block("wedge")
    collapsed = file.cells["wedge"][:, [0, 1, 2, 2, 3, 4, 5, 5]]
    mesh = build_mesh(MeshFile(format="test", points=file.points, cells={"hexahedron": collapsed}))
    nodal = stress_from_displacements(mesh, mesh.points[None] * [1e-3, -3e-4, -3e-4], Material())
    assert MeshField(mesh, ("one",), nodal).stress(mesh.points)[0, :, 0] == pytest.approx(210)
    assert len(surface_of(mesh).nodes) == 4**3 - 2**3


@pytest.mark.parametrize("kind", [*KINDS, "triangle10", "triangle15", "line4", "line5"])
def test_shape_derivatives_are_the_rates_of_change_of_the_shape_functions(kind):
    element = element_of(kind)
    place, steps = np.full((1, element.dimension), 0.21), 1e-6 * np.eye(element.dimension)
    differences = (element.values(place + steps) - element.values(place - steps)) / 2e-6
    assert element.shape_derivatives(place)[0] == pytest.approx(differences, abs=1e-7)


def test_points_are_found_in_a_mixed_mesh_whose_parts_share_no_nodes():
    one, other = skewed_block("hexahedron20", (14, 14, 14)), skewed_block("tetra", (2, 2, 2))
    cells = {**one.cells, "tetra": other.cells["tetra"] + len(one.points)}
    points = np.vstack([one.points, other.points + np.array([10, 1, 2])])
    mesh = build_mesh(MeshFile(format="test", points=points, cells=cells))
    field = MeshField(mesh, ("one",), np.tile(mesh.points, 2)[None])
    inside = np.random.default_rng(2).random((3000, 3)) @ [[20, 2, 4], [0, 8, 1], [0, 0, 6]]
    assert field.stress(inside)[0, :, :3] == pytest.approx(inside)
