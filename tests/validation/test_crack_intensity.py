import numpy as np
import pytest
import skfem
from skfem.models.elasticity import lame_parameters, linear_elasticity

from femfatigue.fem.material import Material
from femfatigue.fracture.crack_path import CrackPath
from femfatigue.fracture.handbook import tada_edge
from femfatigue.fracture.joint_crack import solve_depth
from femfatigue.validation.sources.crack_intensity import strip


def twice_the_half_strips_energy(depth):
    """Stock scikit-fem on a tensor mesh: none of our meshing, assembly or integral."""
    graded = np.linspace(0, 1, 16) ** 4
    across = np.r_[depth * (1 - graded[::-1]), depth + (1 - depth) * graded[1:]]
    mesh = skfem.MeshTri.init_tensor(4 * np.linspace(0, 1, 32) ** 4, across)
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))
    stiffness = linear_elasticity(*lame_parameters(1, 0.3)).assemble(basis)
    end = basis.boundary(lambda x: x[0] > 4 - 1e-9)
    force = skfem.LinearForm(lambda v, w: (1 - 2 * w.x[1]) * v[0]).assemble(end)
    ligament = basis.get_dofs(lambda x: (x[0] < 1e-12) & (x[1] > depth)).all("u^1")
    return force @ skfem.solve(*skfem.condense(stiffness, force, D=np.r_[ligament, basis.nodal_dofs[1, -1]]))


def test_compliance_sides_with_the_model_where_tadas_bending_fit_is_low():
    release_rate = (twice_the_half_strips_energy(0.301) - twice_the_half_strips_energy(0.299)) / 0.002
    by_compliance = np.sqrt(release_rate / (1 - 0.3**2) / (np.pi * 0.3))
    ours = solve_depth(CrackPath(strip(halved=False), 0j, 1j), 0.3, Material()).factors[1, 0]
    assert ours == pytest.approx(by_compliance, rel=1e-3)
    assert by_compliance / tada_edge(0.3)[1] == pytest.approx(1.024, abs=0.001)
