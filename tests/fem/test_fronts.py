"""The multifrontal solver of plane sections, against scikit-fem's matrix and SciPy's solver."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
from skfem.models.elasticity import linear_elasticity
from threadpoolctl import threadpool_info, threadpool_limits

from femfatigue import Cruciform, Material, SolveError, field_to_skfem
from femfatigue.fem.assembly import element_matrices
from femfatigue.fem.elasticity import solve
from femfatigue.fem.grading import Grading
from femfatigue.fem.pairing import paired
from femfatigue.fem.plane import solve_section
from femfatigue.fem.rounding import round_notches
from femfatigue.fem.triangles import TriangleMesh

STEEL = Material()


@pytest.fixture(scope="module")
def triangles():
    """With an arc, a slit and a keyhole."""
    joint = Cruciform(thickness=12, attachment_thickness=12, leg=7, load_carrying=True)
    shaped = round_notches(joint.section(), {"toe": 1.0, "root": 1.0})
    return Grading().mesh(shaped.section, [], shaped.sites.values())


def random_loads(mesh, seed, shares):
    """Forces on the outer nodes, and for each load a share of them fixed."""
    draw, is_outer = np.random.default_rng(seed), np.zeros((len(mesh.points), 1), dtype=bool)
    is_outer[mesh.block.outer_nodes] = True
    shape = (len(shares), *mesh.points.shape)
    fixed_dofs = is_outer & (draw.random(shape) < np.reshape(shares, (-1, 1, 1)))
    return tuple(map(str, range(len(shares)))), draw.normal(size=shape) * is_outer, fixed_dofs


@pytest.mark.parametrize(
    ("order", "shares"),
    [(1, [0.1]), (1, [0.95]), (1, [1, 0.2]), (2, [0.02, 0.5]), (3, [0.01, 0.01, 0.02]), (4, [0.01, 0.01])],
)
def test_any_supports_give_scikit_fems_solution(triangles, order, shares):
    mesh = triangles.at_order(order)
    names, forces, fixed_dofs = random_loads(mesh, order, shares)
    field = solve(mesh, STEEL, names, forces, fixed_dofs)
    basis, _ = field_to_skfem(field, "0")
    stock = linear_elasticity(STEEL.plane_lame_modulus, STEEL.shear_modulus).assemble(basis)
    for ours, force, is_fixed in zip(field.displacements, forces, fixed_dofs, strict=True):
        theirs = np.zeros(basis.N)
        if not is_fixed.all():
            theirs = skfem.solve(*skfem.condense(stock, force.ravel(), D=np.flatnonzero(is_fixed)))
        assert np.abs(ours.ravel() - theirs).max() <= 1e-8 * np.abs(theirs).max()


def test_straight_triangles_have_the_matrices_of_quadrature(triangles):
    mesh = triangles.at_order(4)
    assert 0 < mesh.is_straight.mean() < 1
    summed = element_matrices(replace(mesh, is_straight=None), slice(None), STEEL)
    assert np.abs(element_matrices(mesh, slice(None), STEEL) - summed).max() < 1e-10 * summed.max()


def test_each_piece_of_a_mesh_needs_its_own_supports():
    corners = np.array([[0.0, 0], [1, 0], [0, 1]])
    mesh = TriangleMesh(np.vstack([corners, corners + 2]), np.array([[0, 1, 2], [3, 4, 5]])).at_order(1)
    forces, fixed_dofs = np.tile([1.0, 0], (1, 6, 1)), np.zeros((1, 6, 2), dtype=bool)
    fixed_dofs[:, [0, 1, 3]] = True
    with pytest.raises(SolveError, match="can move without straining"):
        solve(mesh, STEEL, ("pull",), forces, fixed_dofs)
    fixed_dofs[:, 4] = True
    (moved,) = solve(mesh, STEEL, ("pull",), forces, fixed_dofs).displacements
    assert moved[2] == pytest.approx(moved[5])
    assert moved[2, 0] == pytest.approx(2 / STEEL.shear_modulus)  # simple shear of half a unit square


def test_the_callers_threads_change_nothing_and_are_given_back(triangles):
    mesh, found = triangles.at_order(4), []
    for threads in (1, 3):
        with threadpool_limits(threads):
            before = [pool["num_threads"] for pool in threadpool_info()]
            found.append(solve(mesh, STEEL, *random_loads(mesh, 0, [0.02, 0.02])).displacements)
            assert [pool["num_threads"] for pool in threadpool_info()] == before
    assert np.array_equal(*found)


def test_paired_fields_give_their_own_stresses_at_new_and_at_remembered_points():
    section = Cruciform(thickness=12, attachment_thickness=12, leg=7).section()
    straight = Grading().mesh(section, [])
    fields = [solve_section(section, straight, STEEL, order) for order in (4, 3)]
    points, pair = np.random.default_rng(0).uniform(-15, 15, (40, 2)), paired(*fields)
    astride = points.ravel()[1:9].reshape(-1, 2)
    for asked in (points, points[7:19], points[:0], points[-1:], astride, points[::3], points):
        for alone, together in zip(fields, pair, strict=True):
            assert together.stress(asked) == pytest.approx(alone.stress(asked), abs=1e-9, nan_ok=True)
