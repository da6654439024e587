"""Hooke's law for an isotropic material, in two or three dimensions: as stress, and as element stiffness."""

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.fem.material import Material
from femfatigue.fem.tensors import FIRST_AXIS, SECOND_AXIS


def _moduli(material: Material, axes: int) -> tuple[float, float]:
    """Lamé's λ and μ in MPa."""
    return material.lame_modulus if axes == 3 else material.plane_lame_modulus, material.shear_modulus


def hooke(gradients: Floats, material: Material) -> Floats:
    """σ = λ tr(∇u) I + μ (∇u + ∇uᵀ): (..., 6) in MPa, from displacement gradients (..., axes, axes)."""
    axes = gradients.shape[-1]
    lame, shear = _moduli(material, axes)
    stress = np.zeros((*gradients.shape[:-2], 6))
    for component, (a, b) in enumerate(zip(FIRST_AXIS, SECOND_AXIS, strict=True)):
        if b < axes:
            stress[..., component] = shear * (gradients[..., a, b] + gradients[..., b, a])
    pressed = 3 if axes == 3 or material.plane == "strain" else 2
    stress[..., :pressed] += lame * np.einsum("...aa->...", gradients)[..., None]
    return stress


def element_stiffness(gradients: Floats, weights: Floats, material: Material) -> Floats:
    """K[ia, jb] = ∫ λ ∂aφi ∂bφj + μ ∂bφi ∂aφj + μ δab ∇φi·∇φj in N/mm, for all elements in one product.

    `gradients` is (elements, points, axes, nodes) of a scalar basis, and `weights` (elements, points) the
    quadrature weights times the Jacobians. Degrees of freedom run node by node: i·axes + a.
    """
    count, points, axes, nodes = gradients.shape
    lame, shear = _moduli(material, axes)
    flat = gradients.reshape(count, points, axes * nodes)
    products = (flat.transpose(0, 2, 1) @ (flat * weights[..., None])).reshape(
        count, axes, nodes, axes, nodes
    )
    laplacian = shear * sum(products[:, a, :, a] for a in range(axes))
    stiffness = np.empty((count, nodes, axes, nodes, axes))
    for a in range(axes):
        stiffness[:, :, a, :, a] = (lame + shear) * products[:, a, :, a] + laplacian
        for b in range(a):
            block = lame * products[:, a, :, b] + shear * products[:, b, :, a]
            stiffness[:, :, a, :, b] = block
            stiffness[:, :, b, :, a] = block.transpose(0, 2, 1)
    return stiffness.reshape(count, nodes * axes, nodes * axes)
