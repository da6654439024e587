"""scikit-fem's own form and interpolation, on the basis that we give, against our matrix and stresses."""

import numpy as np
import pytest
import pyvista
import skfem
from scipy import sparse
from skfem.helpers import sym_grad
from skfem.models.elasticity import linear_elasticity, linear_stress

from femfatigue import (
    Cruciform,
    Cruciform3D,
    InputError,
    Material,
    NotchSettings,
    field_from_skfem,
    field_to_skfem,
    notch_factors,
)
from femfatigue.fem.assembly import assemble, element_matrices
from femfatigue.fem.elasticity import solve
from femfatigue.fem.elements import KINDS, element_of
from femfatigue.fem.field import MeshField
from femfatigue.fem.imported.mesh import build_mesh
from femfatigue.fem.tensors import as_matrix
from femfatigue.io.results.content import MeshFile
from femfatigue.validation.kirsch import holed_disc
from femfatigue.validation.sources.elasticity import solve_kirsch

STEEL = Material()
MODULI = STEEL.lame_modulus, STEEL.shear_modulus
SHARED_KINDS = [kind for kind in KINDS if element_of(kind).skfem_class]


def curved_field(kind):
    if kind in ("triangle10", "triangle15"):
        return solve_kirsch(0.5, element_of(kind).order)
    points, nodes = holed_disc(kind, 3, 3, 0.25)
    mesh = build_mesh(MeshFile(format="test", points=points, cells={kind: nodes}))
    return MeshField(mesh, ("wave",), None, 1e-3 * np.sin(mesh.points[None, :, ::-1]), STEEL)


def numbers(field, basis):
    """Our degree of freedom for each of the basis's."""
    nodes = np.linalg.norm(basis.doflocs.T[:, None] - field.mesh.points, axis=-1).argmin(axis=1)
    return field.mesh.dimension * nodes + np.arange(basis.N) % field.mesh.dimension


def stock_stress(basis, solution):
    """The quadrature points, and scikit-fem's stress there."""
    stress = linear_stress(*MODULI)(sym_grad(basis.interpolate(solution)))
    axes = len(stress)
    return np.reshape(basis.global_coordinates(), (axes, -1)).T, stress.reshape(axes, axes, -1).T


@pytest.mark.parametrize("kind", [*SHARED_KINDS, "triangle10", "triangle15"])
def test_the_stock_form_gives_our_stiffness_and_interpolation_our_stress(kind):
    field = curved_field(kind)
    mesh, axes = field.mesh, field.mesh.dimension
    basis, solution = field_to_skfem(field)
    stock, order = linear_elasticity(*MODULI).assemble(basis).toarray(), numbers(field, basis)
    dofs = (axes * mesh.block.nodes[..., None] + np.arange(axes)).reshape(len(mesh.block.nodes), -1)
    ours = np.zeros_like(stock)
    np.add.at(ours, (dofs[:, :, None], dofs[:, None]), element_matrices(mesh, slice(None), STEEL))
    assert np.abs(ours[np.ix_(order, order)] - stock).max() < 1e-10 * np.abs(stock).max()

    points, theirs = stock_stress(basis, solution)
    for each in (field, field_from_skfem(basis, solution)):
        stress = as_matrix(each.stress(points)[0])[:, :axes, :axes]
        assert np.abs(stress - theirs).max() < 1e-6 * np.abs(theirs).max()


@pytest.mark.parametrize("kind", ["quad9", "tetra10", "hexahedron20"])
def test_the_assembled_matrix_and_its_solution_are_scikit_fems(kind):
    field = curved_field(kind)
    mesh, axes, (basis, _) = field.mesh, field.mesh.dimension, field_to_skfem(field)
    stock, order = linear_elasticity(*MODULI).assemble(basis), numbers(field, basis)
    ours = assemble(mesh, STEEL)
    lower = np.tril(sparse.coo_array((ours.values, (ours.rows, ours.columns))).toarray())
    ranks = axes * np.argsort(ours.order)[order // axes] + order % axes
    assert np.abs((lower + np.tril(lower, -1).T)[np.ix_(ranks, ranks)] - stock).max() < 1e-10 * stock.max()

    forces = np.random.default_rng(0).normal(size=(1, *mesh.points.shape))
    fixed_dofs = np.zeros(forces.shape, dtype=bool)
    fixed_dofs[0, mesh.nodes_on(1, 0)] = True
    _, solution = field_to_skfem(solve(mesh, STEEL, ("noise",), forces, fixed_dofs))
    fixed = np.flatnonzero(fixed_dofs.ravel()[order])
    theirs = skfem.solve(*skfem.condense(stock, forces.ravel()[order], D=fixed))
    assert np.abs(solution - theirs).max() < 1e-8 * np.abs(theirs).max()


def test_a_plane_joint_with_a_slit_and_a_keyhole_keeps_its_stress():
    joint = Cruciform(thickness=12, attachment_thickness=12, leg=7, load_carrying=True)
    for model in notch_factors(joint).models:
        points, theirs = stock_stress(*field_to_skfem(model.solution, "bending"))
        assert as_matrix(model.solution.stress(points)[1])[:, :2, :2] == pytest.approx(theirs, abs=1e-5)
    with pytest.raises(InputError, match="several loads: membrane, bending"):
        field_to_skfem(model.solution)
    with pytest.raises(InputError, match="Did you mean 'bending'"):
        field_to_skfem(model.solution, "bendin")
    with pytest.raises(InputError, match="Give the `solution`"):
        field_to_skfem(model)


def test_a_solid_joints_samples_on_tetrahedra_carry_its_load():
    joint = Cruciform3D(thickness=12, attachment_thickness=12, leg=7, width=4, penetration=1)
    (model,) = notch_factors(joint, NotchSettings(methods=["point"], tolerance=0.2)).models
    basis, solution = field_to_skfem(model.solution, "membrane")
    stress = linear_stress(*MODULI)(sym_grad(basis.interpolate(solution)))
    # ∫σxx dV is the end's force times its distance from the mirror. Tetrahedra only sample the prisms.
    length, _, width = basis.mesh.p.max(axis=1)
    assert (stress[0, 0] * basis.dx).sum() == pytest.approx(6 * width * length, rel=1e-3)


def test_an_imported_displacement_is_handed_over_in_millimetres():
    grid = pyvista.ImageData(dimensions=(3, 3, 3), spacing=(0.01,) * 3).to_hexahedra()
    grid["displacement"] = grid.points * [1e-3, -3e-4, -3e-4]
    grid["stress"] = np.ones((grid.n_points, 6))
    field = grid.fatigue.stress_field(field="displacement", material={}, length_unit="m")
    points, stress = stock_stress(*field_to_skfem(field))
    assert points.max() > 15
    assert stress[:, 0, 0] == pytest.approx(210)
    with pytest.raises(InputError, match="read from stresses"):
        field_to_skfem(grid.fatigue.stress_field(field="stress", length_unit="m"))


def test_cells_that_scikit_fem_lacks_are_refused():
    with pytest.raises(InputError, match="wedge15 cells"):
        field_to_skfem(curved_field("wedge15"))
