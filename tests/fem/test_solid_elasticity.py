import numpy as np
import pytest

from femfatigue import Material, SolveError
from femfatigue.fem import memory
from femfatigue.fem.elasticity import solve
from femfatigue.fem.field import Cut
from femfatigue.fem.imported.mesh import build_mesh
from femfatigue.fem.section import Mirror
from femfatigue.fem.surface import surface_of
from femfatigue.fem.tensors import as_matrix
from femfatigue.fem.tractions import Patch
from femfatigue.io.gmsh_session import gmsh_model
from femfatigue.io.results.content import MeshFile
from femfatigue.io.results.formats.msh import current_mesh
from femfatigue.progress import listening
from femfatigue.validation.kirsch import grid_cells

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
        gmsh.model.mesh.setOrder(2)
        return build_mesh(current_mesh(gmsh))


def pressed(mesh, mirrors=OCTANT):
    forces = Patch(surface_of(mesh).among(mesh.sets["bore"]).faces).forces(lambda _, normals: -normals)[None]
    return solve(mesh, STEEL, ("pressure",), forces, np.zeros(forces.shape, dtype=bool), mirrors)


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
def mesh():
    points, nodes = grid_cells("tetra10", (2, 2, 2), lambda shares: shares * (6, 1, 2))
    return build_mesh(MeshFile(format="test", points=points, cells={"tetra10": nodes}))


def test_stress_in_a_hollow_sphere_converges_at_second_order_in_every_octant(sphere):
    points, rough = in_shell(2000), pressed(shell(0.32))
    coarse, fine = (
        np.sqrt(np.mean((as_matrix(field.stress(points)[0]) - lame(points)) ** 2))
        for field in (rough, sphere)
    )
    assert fine < 0.003
    size_ratio = (sphere.mesh.dof_count / rough.mesh.dof_count) ** (1 / 3)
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


def test_pure_bending_is_exact_beyond_an_antisymmetric_mirror(mesh):
    forces = Patch(surface_of(mesh).among(mesh.nodes_on(0, 6)).faces).forces(lambda at, n: n * at[:, 1:2])[
        None
    ]
    fixed_dofs = np.zeros(forces.shape, dtype=bool)
    fixed_dofs[0, 0, 1] = True
    heard = []
    with listening(lambda *news: heard.append(news)):
        field = solve(mesh, STEEL, ("M",), forces, fixed_dofs, (Mirror(0), Mirror(1, ("M",)), Mirror(2)))
    points = np.random.default_rng(1).uniform(-1, 1, (50, 3)) * (6, 1, 2)
    assert field.stress(points)[0] == pytest.approx(np.outer(points[:, 1], [1, 0, 0, 0, 0, 0]), abs=1e-9)
    assert heard[-1] == ("Solving 375 unknowns", 1, 1)


def test_a_loose_solid_is_refused():
    with pytest.raises(SolveError, match="can move without straining"):
        pressed(shell(0.6), OCTANT[:2])


def test_an_element_turned_inside_out_is_refused_with_its_place(mesh):
    mesh.points[mesh.block.nodes[0, 4]] += (9, 0, 0)
    forces = np.ones((1, *mesh.points.shape))
    with pytest.raises(SolveError, match=r"the element at \[0, 0, 0\] is flat or turned inside out"):
        solve(mesh, STEEL, ("f",), forces, forces < 0, OCTANT)


def test_a_containers_limit_counts_against_the_memory(tmp_path, monkeypatch):
    (tmp_path / "max").write_text("max\n")
    (tmp_path / "limit").write_text("3000000000\n")
    monkeypatch.setattr(memory, "_CONTAINER_LIMITS", [tmp_path / name for name in ("none", "max", "limit")])
    memory.require_memory(1000)
    with pytest.raises(SolveError, match=r"400,000 unknowns needs about 8\.\d+ GB .* Use larger elements"):
        memory.require_memory(400_000)
