from dataclasses import replace

import numpy as np
import pytest

from femfatigue import InputError, Material, SolveError
from femfatigue.fem import elasticity, solvers
from femfatigue.fem.meshing import Focus, mesh_section
from femfatigue.fem.plane import solve_section
from femfatigue.fem.section import Corner, Mirror, Section, Slit, Support, UnitLoad, axial_stress
from femfatigue.validation.sources.elasticity import kirsch_stress, solve_kirsch

PATCH = (
    Corner(0, 0, "all"),
    Corner(7, 0, "all"),
    Corner(9, 4, "all"),
    Corner(4, 3, "all"),
    Corner(-1, 6, "all"),
)
PINS = (Support((0, 0), "xy"), Support((7, 0), "y"))


def uniform(name, tensor, supports=PINS):
    return UnitLoad(name, {"all": lambda _, normals: normals @ np.array(tensor, dtype=float)}, supports)


def solve(section, order=3, material=None, focus=None):
    mesh = mesh_section(section, [focus or Focus((4, 3), 0.3)], 0.5)
    return solve_section(section, mesh, material or Material(), order)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize(("plane", "through"), [("strain", 0.3), ("stress", 0)])
def test_patch_test(order, plane, through):
    solution = solve(Section(PATCH, (uniform("a", [[3, -2], [-2, 5]]),)), order, Material(plane=plane))
    assert np.abs(solution.nodal[0] - [3, 5, through * 8, -2, 0, 0]).max() < 1e-8


def test_displacement_follows_hookes_law():
    material = Material(youngs_modulus=70e3, poissons_ratio=0.33)
    solution = solve(Section(PATCH, (uniform("a", [[100, 0], [0, 0]]),)), 2, material)
    strains = 100 / 70e3 * np.array([1 - 0.33**2, -0.33 * 1.33])
    assert solution.displacements[0] == pytest.approx(solution.mesh.points * strains, abs=1e-11)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_stress_converges_to_kirsch_at_the_rate_of_the_order(order):
    radii, angles = np.meshgrid(np.linspace(1.001, 3, 40), np.linspace(0.01, 1.56, 41))
    points = np.column_stack([(radii * np.cos(angles)).ravel(), (radii * np.sin(angles)).ravel()])
    exact = kirsch_stress(points)[:, [0, 1, 0], [0, 1, 1]]
    errors, sizes = [], []
    for size in (0.2, 0.1, 0.05):
        solution = solve_kirsch(size, order)
        errors.append(np.sqrt(np.mean((solution.stress(points)[0][:, [0, 1, 3]] - exact) ** 2)))
        sizes.append(len(solution.mesh.block.nodes) ** -0.5)
    assert np.polyfit(np.log(sizes), np.log(errors), 1)[0] == pytest.approx(order, abs=0.4)


def test_the_field_is_mirrored_and_is_nan_in_the_hole():
    points = np.array([[1.2, 0.7], [-1.2, 0.7], [1.2, -0.7], [-1.2, -0.7], [0.7, 0.7], [5, 1], [400, 400]])
    stress = solve_kirsch(0.15, 4).stress(points)[0]
    assert stress[:4, [0, 1, 3]] == pytest.approx(
        kirsch_stress(points[:4])[:, [0, 1, 0], [0, 1, 1]], abs=1e-3
    )
    assert np.isnan(stress[4:]).all()


def test_bending_is_antisymmetric_about_its_mirror():
    outline = (Corner(0, 0), Corner(20, 0, "end"), Corner(20, 3), Corner(0, 3))
    load = UnitLoad("bending", {"end": axial_stress(lambda y: y / 3)}, (Support((0, 0), "y"),))
    solution = solve(Section(outline, (load,), mirrors=(Mirror(0), Mirror(1, ("bending",)))))
    assert solution.stress(np.array([[5, 3], [-5, -1.5]]))[0, :, 0] == pytest.approx([1, -0.5])


def test_a_slit_opens_as_griffiths_crack():
    outline = (
        Corner(-300, -300, "all"),
        Corner(300, -300, "all"),
        Corner(300, 300, "all"),
        Corner(-300, 300, "all"),
    )
    pins = (Support((-300, -300), "xy"), Support((300, -300), "y"))
    section = Section(outline, (uniform("a", [[0, 0], [0, 1]], pins),), slits=(Slit((-1, 0), (1, 0)),))
    mesh = mesh_section(section, [Focus((-1, 0), 1e-3), Focus((1, 0), 1e-3)], 0.6)
    ahead = np.array([1.05, 1.5, 3])
    stress = solve_section(section, mesh, Material(), 4).stress(np.column_stack([ahead, 0 * ahead]))
    assert stress[0, :, 1] == pytest.approx(ahead / np.sqrt(ahead**2 - 1), rel=2e-3)


def test_loads_with_the_same_supports_share_one_sparse_factorisation(monkeypatch):
    monkeypatch.setattr(elasticity, "_by_fronts", elasticity._by_sparse_matrix)
    calls, factorise = [], solvers.cholmod.numeric
    monkeypatch.setattr(solvers.cholmod, "numeric", lambda *arguments: calls.append(factorise(*arguments)))
    other_pins = (Support((0, 0), "xy"), Support((-1, 6), "x"))
    loads = (
        uniform("a", [[1, 0], [0, 0]]),
        uniform("b", [[0, 1], [1, 0]], other_pins),
        uniform("c", [[0, 0], [0, 2]]),
    )
    stress = solve(Section(PATCH, loads)).stress(np.array([[3.0, 1.0]]))[:, 0]
    assert len(calls) == 2
    assert stress[:, [0, 1, 3]] == pytest.approx(np.array([[1, 0, 0], [0, 0, 1], [0, 2, 0]]), abs=1e-9)


def test_a_model_that_is_not_held_is_refused():
    pulled_away = UnitLoad("a", {"all": lambda points, _: np.ones_like(points)}, (Support((0, 0), "x"),))
    with pytest.raises(SolveError, match="supports"):
        solve(Section(PATCH, (pulled_away,)))


def test_a_misnamed_edge_is_reported():
    load = replace(uniform("a", np.eye(2)), supports=(Support("al", "xy"),))
    with pytest.raises(InputError, match="Did you mean 'all'"):
        solve(Section(PATCH, (load,)))
