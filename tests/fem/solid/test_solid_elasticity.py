import numpy as np
import pytest
import skfem
from scipy import sparse
from skfem.models.elasticity import linear_elasticity

from femfatigue import InputError, Material, SolveError
from femfatigue.fem.section import Mirror
from femfatigue.fem.solid import memory, shapes
from femfatigue.fem.solid.assembly import elimination_ranks, lower_triangle
from femfatigue.fem.solid.elasticity import solve_solid, surface_forces
from femfatigue.fem.solid.field import Cut
from femfatigue.fem.solid.mesh import SolidMesh, from_gmsh, tidy_mesh
from femfatigue.fem.tensors import as_matrix
from femfatigue.io.gmsh_session import gmsh_model
from femfatigue.progress import listening

STEEL = Material()
OCTANT = (Mirror(0), Mirror(1), Mirror(2))


def shell(size):
    """An eighth of a hollow sphere with radii 1 and 2."""
    with gmsh_model({"Mesh.MeshSizeMax": size, "Mesh.MeshSizeMin": size}) as gmsh:
        occ = gmsh.model.occ
        balls = [(3, occ.addSphere(0, 0, 0, radius, -1, 0, np.pi / 2, np.pi / 2)) for radius in (2, 1)]
        occ.cut(balls[:1], balls[1:])
        occ.synchronize()
        for _, tag in gmsh.model.getEntities(2):
            if max(gmsh.model.getBoundingBox(2, tag)) < 1.5:
                gmsh.model.addPhysicalGroup(2, [tag], name="bore")
        gmsh.model.mesh.generate(3)
        return from_gmsh(gmsh)


def pressed(mesh, mirrors=OCTANT):
    forces = surface_forces(mesh, mesh.groups["bore"], lambda _, normals: -normals)[None]
    return solve_solid(mesh, STEEL, ("pressure",), forces, np.zeros(forces.shape, dtype=bool), mirrors)


def lame(points):
    """The stress in that sphere under a pressure of 1 MPa."""
    radii = np.linalg.norm(points, axis=1)[:, None, None]
    radial = points[:, :, None] * points[:, None] / radii**2
    return ((1 - 8 / radii**3) * radial + (1 + 4 / radii**3) * (np.eye(3) - radial)) / 7


def in_shell(count, low=1.0, high=2.0):
    random = np.random.default_rng(0)
    directions = random.normal(size=(count, 3))
    return directions / np.linalg.norm(directions, axis=1)[:, None] * random.uniform(low, high, (count, 1))


@pytest.fixture(scope="module")
def sphere():
    return pressed(shell(0.16))


@pytest.fixture
def box():
    linear = skfem.MeshTet.init_tensor(*(np.linspace(0, length, 3) for length in (6, 1, 2)))
    return linear, tidy_mesh(linear.p.T, linear.t.T)


def test_stress_in_a_hollow_sphere_converges_at_second_order_in_every_octant(sphere):
    points, rough = in_shell(2000), pressed(shell(0.32))
    coarse, fine = (
        np.sqrt(np.mean((as_matrix(field.stress(points)[0]) - lame(points)) ** 2))
        for field in (rough, sphere)
    )
    assert fine < 0.003
    size_ratio = (sphere.mesh.unknowns / rough.mesh.unknowns) ** (1 / 3)
    assert np.log(coarse / fine) / np.log(size_ratio) > 1.7


def test_there_is_stress_on_a_curved_surface_and_none_past_it(sphere):
    assert np.isfinite(sphere.stress(np.vstack([in_shell(200, 1, 1), in_shell(200, 2, 2)]))).all()
    outside = np.vstack([in_shell(200, 0, 0.99), in_shell(200, 2.01, 50), [[np.nan, 0, 0]]])
    assert np.isnan(sphere.stress(outside)).all()


def test_a_cut_turns_the_tensor_into_its_own_axes(sphere):
    axes = np.array([[2, 2, 1], [-2, 1, 2], [1, -2, 2]]) / 3
    stress = Cut(sphere, 0.5 * axes[0], axes, axes[2]).stress(np.array([[1.0, 0.0]]))[0, 0]
    radial, hoop = np.diag(lame(np.array([[1.5, 0, 0]]))[0])[:2]
    assert stress == pytest.approx([radial, hoop, hoop, 0, 0, 0], abs=0.006)


def test_the_matrix_is_that_of_scikit_fems_own_form(box):
    linear, mesh = box
    basis = skfem.Basis(linear, skfem.ElementVector(skfem.ElementTetP2()))
    theirs = linear_elasticity(STEEL.lame_modulus, STEEL.shear_modulus).assemble(basis).toarray()
    ranks = elimination_ranks(mesh)
    values, rows, columns = lower_triangle(mesh, STEEL, ranks)
    lower = sparse.coo_array((values, (rows, columns))).toarray()
    nodes = np.linalg.norm(basis.doflocs.T[:, None] - mesh.points, axis=-1).argmin(axis=1)
    order = 3 * ranks[nodes] + np.arange(len(nodes)) % 3
    assert (lower + np.tril(lower, -1).T)[np.ix_(order, order)] == pytest.approx(theirs, abs=1e-6)


def test_pure_bending_is_exact_beyond_an_antisymmetric_mirror(box):
    _, mesh = box
    forces = surface_forces(mesh, mesh.faces_on(0, 6)[:, [0, 2, 1, 5, 4, 3]], lambda at, n: n * at[:, 1:2])[
        None
    ]
    held = np.zeros(forces.shape, dtype=bool)
    held[0, 0, 1] = True
    heard = []
    with listening(lambda *news: heard.append(news)):
        field = solve_solid(mesh, STEEL, ("M",), forces, held, (Mirror(0), Mirror(1, ("M",)), Mirror(2)))
    points = np.random.default_rng(1).uniform(-1, 1, (50, 3)) * (6, 1, 2)
    assert field.stress(points)[0] == pytest.approx(np.outer(points[:, 1], [1, 0, 0, 0, 0, 0]), abs=1e-9)
    assert heard[-1] == ("Solving 375 unknowns", 1, 1)


def test_shape_functions_are_one_at_their_own_node_only():
    assert shapes.values(shapes.NODES) == pytest.approx(np.eye(10))


def test_a_loose_solid_is_refused():
    with pytest.raises(SolveError, match="can move without straining"):
        pressed(shell(0.6), OCTANT[:2])


def test_an_element_turned_inside_out_is_refused_with_its_place(box):
    _, mesh = box
    points = mesh.points.copy()
    points[mesh.tetrahedra[0, 4]] += 5
    forces = np.ones((1, *points.shape))
    with pytest.raises(SolveError, match=r"inside out, the first near \("):
        solve_solid(SolidMesh(points, mesh.tetrahedra), STEEL, ("f",), forces, forces < 0, OCTANT)


def test_a_group_that_is_not_in_the_solid_is_refused():
    points = np.vstack([np.eye(4)[:, 1:], [[9, 9, 9]]])
    with pytest.raises(InputError, match="'lug' is not part of the solid"):
        tidy_mesh(points, np.array([[0, 1, 2, 3]]), {"lug": np.array([[4]])})


def test_a_containers_limit_counts_against_the_memory(tmp_path, monkeypatch):
    (tmp_path / "max").write_text("max\n")
    (tmp_path / "limit").write_text("3000000000\n")
    monkeypatch.setattr(memory, "_CONTAINER_LIMITS", [tmp_path / name for name in ("none", "max", "limit")])
    memory.require_memory(1000)
    with pytest.raises(SolveError, match=r"400,000 unknowns needs about 8\.\d+ GB .* Use larger elements"):
        memory.require_memory(400_000)
