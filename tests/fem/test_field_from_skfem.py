import numpy as np
import pytest
import skfem

from femfatigue import InputError, Material
from femfatigue.analyses.imported.api import assess_field
from femfatigue.fem.skfem_fields import field_from_skfem

MATERIAL = Material(youngs_modulus=1e5, poissons_ratio=0)


def bent(basis, power):
    """u = 1e-3 x yⁿ, so σxx = 100 yⁿ."""
    return basis.project(lambda x: np.array([1e-3 * x[0] * x[1] ** power, *(0 * x[1:])]))


@pytest.mark.parametrize(("mesh", "element", "power"), [
    (skfem.MeshTri().refined(2), skfem.ElementTriP4(), 3),
    (skfem.MeshTri2.init_circle(2), skfem.ElementTriP2(), 0),
    (skfem.MeshQuad().refined(1), skfem.ElementQuad2(), 2),
    (skfem.MeshTet().refined(1), skfem.ElementTetP2(), 1),
    (skfem.MeshHex().refined(1), skfem.ElementHex1(), 1),
    (skfem.MeshHex2().refined(1), skfem.ElementHex2(), 2),
    (skfem.MeshTri().refined(1) * skfem.MeshLine(), skfem.ElementWedge1(), 0),
])  # fmt: skip
def test_a_solution_keeps_the_order_of_its_elements(mesh, element, power):
    basis = skfem.Basis(mesh, skfem.ElementVector(element))
    field = field_from_skfem(basis, bent(basis, power), MATERIAL)
    points = np.random.default_rng(0).uniform(0.05, 0.65, (30, mesh.dim()))
    assert field.stress(points)[0, :, 0] == pytest.approx(100 * points[:, 1] ** power, abs=1e-6)
    assert np.isnan(field.stress(points + 2)).all()


def test_named_solutions_and_boundaries_are_assessed():
    mesh = skfem.MeshTri().refined(3).scaled((8, 8)).with_boundaries({"top": lambda x: x[1] == 8})
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))
    field = field_from_skfem(basis, {"pull": bent(basis, 0), "bend": bent(basis, 1)}, MATERIAL)
    assert field.mesh.points[field.mesh.sets["top"], 1] == pytest.approx(np.full(9, 8))
    result = assess_field(
        field, field="pull", sites=[{"name": "edge", "position": [4, 8]}], load={"membrane": 2}
    )
    assert result.sites["edge"]["line"].life == pytest.approx(2e6 * (160 / 200) ** 3)
    with pytest.raises(InputError, match="several loads: pull, bend"):
        assess_field(field)
    with pytest.raises(InputError, match=f"{basis.N} finite numbers"):
        field_from_skfem(basis, np.zeros(3))
    with pytest.raises(InputError, match="ElementVector"):
        field_from_skfem(skfem.Basis(mesh, skfem.ElementTriP1()), np.zeros(81))
