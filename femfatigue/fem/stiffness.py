"""Element stiffness matrices of isotropic elasticity, for all elements in one matrix product."""

import numpy as np

from femfatigue.arrays import Floats


def element_stiffness(gradients: Floats, weights: Floats, lame: float, shear: float) -> Floats:
    """K[ia, jb] = ∫ λ ∂aφi ∂bφj + μ ∂bφi ∂aφj + μ δab ∇φi·∇φj, in two or three dimensions.

    `gradients` is (elements, points, axes, nodes) of a scalar basis, and `weights` (elements, points) the
    quadrature weights times the Jacobians. Unknowns run node by node: i·axes + a.
    """
    count, points, axes, nodes = gradients.shape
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
