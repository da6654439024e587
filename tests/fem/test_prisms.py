import pickle

import numpy as np
import pytest

from femfatigue import LongitudinalAttachment, Material, NotchSettings, SolveError
from femfatigue.fem import solid_fronts
from femfatigue.fem.elements import element_of
from femfatigue.fem.prism_basis import PrismBasis, Space
from femfatigue.fem.prism_field import PrismField
from femfatigue.fem.prism_solving import CellMatrices, end_forces
from femfatigue.fem.solid_fronts import Fronts, dissect
from femfatigue.notch.solid_models import SolidModel, plan_solids

JOINT = LongitudinalAttachment(thickness=12, width=60, attachment_thickness=10, attachment_length=80, leg=8)


@pytest.fixture(scope="module")
def model():
    settings = NotchSettings(methods=["line"])
    return SolidModel.meshed(JOINT, plan_solids(JOINT, settings)[0][0], settings, 0)


@pytest.mark.parametrize("degree", [2, 5, 9])
def test_a_space_holds_every_polynomial_of_its_degree_with_its_derivatives(degree):
    space, random = Space(degree, tuple(range(degree, 0, -1))), np.random.default_rng(degree)
    points = np.column_stack([random.dirichlet([1] * 3, 1500)[:, 1:], random.random(1500)])
    slope, shapes = random.normal(size=3) / 2, space.evaluate(points)
    weights = np.linalg.lstsq(shapes[:, 0], (1 + points @ slope) ** degree)[0]
    expected = np.outer(degree * (1 + points @ slope) ** (degree - 1), slope)
    assert shapes[:, 1:] @ weights == pytest.approx(expected, abs=1e-6)


def test_neighbours_agree_on_their_faces_where_degrees_differ_and_cells_collapse(model):
    prisms, random = model.prisms, np.random.default_rng(0)
    basis = PrismBasis(prisms, random.integers(2, 6, len(model.degrees)), (3, 2, 1), model.is_turning)
    weights = np.append(random.normal(size=basis.count), 0)

    def value(cells, reference):
        return (basis.space.evaluate(reference)[:, 0] * weights[basis.numbers[cells]]).sum(axis=1)

    faces, cells = np.nonzero(prisms.across >= 0)
    middles = np.array([(0.3, 0, 0.4), (0.3, 0.7, 0.4), (0, 0.7, 0.4), (0.2, 0.3, 0), (0.2, 0.3, 1)])
    others, place = prisms.across[faces, cells], prisms.mapped_each(cells, middles[faces])[:, 0]
    every = [*middles, (0.7, 0, 0.4), (0.7, 0.3, 0.4), (0, 0.3, 0.4)]
    gaps = [
        np.linalg.norm(prisms.mapped(others, at[None])[:, 0, 0] - place, axis=1) for at in np.array(every)
    ]
    assert np.min(gaps, axis=0).max() < 1e-9
    assert value(others, np.array(every)[np.argmin(gaps, axis=0)]) == pytest.approx(
        value(cells, middles[faces])
    )


def test_the_patch_test_holds_round_the_turn(model):
    """A linear displacement loads no inner function, and gives its own stress everywhere."""
    prisms, random = model.prisms, np.random.default_rng(1)
    basis = PrismBasis(prisms, np.full(len(model.degrees), 2), (3, 1), np.zeros_like(model.is_turning))
    gradient, reference = random.normal(size=(3, 3)), random.random((80, 3)) * (0.5, 0.5, 1)
    in_cells = (
        np.linalg.pinv(basis.space.evaluate(reference)[:, 0]) @ prisms.mapped(slice(None), reference)[:, :, 0]
    )
    weights = np.zeros((basis.count + 1, 3))
    weights[basis.numbers] = in_cells @ gradient
    weights[-1], forces = 0, np.zeros(weights.shape)
    for cells, matrices in CellMatrices(basis, Material())(np.arange(prisms.cell_count)):
        numbers = basis.numbers[cells]
        np.add.at(
            forces,
            numbers,
            (matrices @ weights[numbers].reshape(len(cells), -1, 1)).reshape(*numbers.shape, 3),
        )
    steps = 1e-5 * np.vstack([np.eye(3), -np.eye(3)])
    is_clear = basis.points[:, 1] < 5.99  # of the unfused face
    is_inner = is_clear & (
        (basis.points[:, None] + steps > 0) & (basis.points[:, None] + steps < prisms.planes.max(axis=(0, 1)))
    ).all(axis=(1, 2))
    assert is_inner.sum() > 500
    # Gauss's rule is not quite exact on an arc.
    assert np.abs(forces[:-1][is_inner]).max() < 1e-6 * np.abs(forces[:-1]).max()

    field = pickle.loads(
        pickle.dumps(PrismField(basis, model.walk, ("load",), weights[None, :-1], Material(), ()))
    )
    strain = (gradient + gradient.T) / 2
    stress = 210000 / 1.3 * (strain + 0.3 / 0.4 * np.trace(strain) * np.eye(3))
    found = field.stress(random.random((200, 3)) * (60, 6, 30))[0]
    assert found == pytest.approx(np.tile(stress[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]], (200, 1)), abs=1)
    assert np.isnan(field.stress(np.array([[70.0, 6.5, 20], [np.nan, 0, 0], [1e4, 0, 0]]))).all()


def test_the_end_carries_the_nominal_force_and_moment(model):
    basis = model.at_order(-1).basis
    membrane, bending = end_forces(basis, JOINT.tractions())[..., 0]
    corners = element_of("wedge").nodes
    at_corners = np.unique(basis.numbers[:, basis.space.evaluate(corners)[:, 0].max(axis=0) > 0.5])
    assert membrane[at_corners].sum() == pytest.approx(6 * 30)
    assert bending[at_corners] @ basis.points[at_corners, 1] == pytest.approx(30 * 6**2 / 3)


def random_equations(seed):
    """A ring of cells that share functions with their neighbours."""
    random, count = np.random.default_rng(seed), 40
    numbers = (3 * np.arange(count)[:, None] + np.arange(7)) % (3 * count)
    numbers[::5, 6], numbers[1::5, 5] = -1, numbers[1::5, 4]
    roots = random.normal(size=(count, 21, 21))
    across = (np.arange(count) + np.array([[1], [-1]])) % count
    return numbers, roots @ roots.transpose(0, 2, 1), dissect(across), random


@pytest.mark.parametrize("most_waiting", [0, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_fronts_solve_as_a_dense_matrix_does_under_supports_that_differ(seed, most_waiting, monkeypatch):
    monkeypatch.setattr(solid_fronts, "_MOST_WAITING", most_waiting)
    numbers, matrices, leaves, random = random_equations(seed)
    forces, fixed = (
        random.normal(size=(2, 120, 3)),
        (random.random((2, 120, 3)) < 0.05) | (random.random((120, 3)) < 0.1),
    )
    found = Fronts(numbers, leaves, fixed).solve(lambda cells: [(cells, matrices[cells])], forces)

    whole, dofs = np.zeros((363, 363)), (3 * (numbers % 121)[..., None] + np.arange(3)).reshape(40, -1)
    np.add.at(whole, (dofs[:, :, None], dofs[:, None]), matrices)
    for load, free in enumerate(np.flatnonzero(~each) for each in fixed):
        assert found[load].ravel()[free] == pytest.approx(
            np.linalg.solve(whole[np.ix_(free, free)], forces[load].ravel()[free])
        )
    assert not found[fixed].any()


def test_a_solid_without_supports_is_refused(model):
    basis = PrismBasis(model.prisms, np.ones_like(model.degrees), (3,), model.is_turning)
    fronts = Fronts(basis.numbers, model.leaves, np.zeros((2, basis.count, 3), dtype=bool))
    with pytest.raises(SolveError, match="can move without straining"):
        fronts.solve(CellMatrices(basis, Material()), end_forces(basis, JOINT.tractions()))
