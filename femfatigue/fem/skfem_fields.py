"""A scikit-fem basis and solution as a stress field, and the other way round."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import skfem
from numpy.typing import ArrayLike
from skfem.assembly import Dofs

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError, refuse_masked, unknown_name
from femfatigue.fem.elements import KINDS, Element, element_of
from femfatigue.fem.field import MeshField
from femfatigue.fem.hooke import hooke
from femfatigue.fem.material import Material
from femfatigue.fem.mesh import Block, Found, Mesh
from femfatigue.io.results.content import node_means

# scikit-fem's straight and curved meshes of each family.
_MESHES = {
    "triangle": (skfem.MeshTri1, skfem.MeshTri2),
    "quad": (skfem.MeshQuad1, skfem.MeshQuad2),
    "tetra": (skfem.MeshTet1, skfem.MeshTet2),
    "wedge": (skfem.MeshWedge1, None),
    "hexahedron": (skfem.MeshHex1, skfem.MeshHex2),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class _LiveField(MeshField):
    """Reads the basis itself, so that elements of any order keep their accuracy."""

    basis: Any
    solutions: Floats

    def only(self, loads: Sequence[str], labels: tuple[str, ...]) -> Self:
        solutions = self.solutions[[self.loads.index(name) for name in loads]]
        return replace(super().only(loads, labels), solutions=solutions)

    def stress_in(self, found: Found) -> Floats:
        return self.stress_at(found.cells, found.reference)

    def stress_at(self, cells: Ints, reference: Floats) -> Floats:
        basis, places = self.basis, reference.T[:, :, None]
        gradients = sum(
            self.solutions[:, dofs[cells], None, None]
            * np.moveaxis(basis.elem.gbasis(basis.mapping, places, index, tind=cells)[0].grad[..., 0], -1, 0)
            for index, dofs in enumerate(basis.dofs.element_dofs)
        )
        return hooke(np.asarray(gradients), self.material or Material())


def field_from_skfem(
    basis: Any, solution: ArrayLike | Mapping[str, ArrayLike], material: Material | None = None
) -> MeshField:
    """The stress field of a scikit-fem solution, for `assess_field`.

    Parameters
    ----------
    basis : skfem.Basis
        Of an `ElementVector`, on a mesh in mm. Its named boundaries and subdomains become groups.
    solution : array or dict of arrays
        The displacement in mm, or several by name.
    material : Material, optional
        By default steel.

    Returns
    -------
    MeshField
        The stress in MPa at any point, by Hooke's law.

    Examples
    --------
    >>> import femfatigue as ff
    >>> import numpy as np, skfem
    >>> basis = skfem.Basis(skfem.MeshTri().refined(2), skfem.ElementVector(skfem.ElementTriP2()))
    >>> stretch = basis.project(lambda x: np.array([1e-4 * x[0], 0 * x[1]]))
    >>> ff.field_from_skfem(basis, {"pull": stretch}).loads
    ('pull',)
    """
    mesh = getattr(basis, "mesh", None)
    if mesh is None or type(basis.elem).__name__ != "ElementVector" or basis.elem.dim != mesh.dim():
        raise InputError(
            "the basis must be a scikit-fem Basis of an ElementVector, with one part for each axis."
        )
    named = dict(solution) if isinstance(solution, Mapping) else {"solution": solution}
    refuse_masked("a solution", *named.values())
    solutions = [np.asarray(values, dtype=float) for values in named.values()]
    if not solutions or any(each.shape != (basis.N,) or not np.isfinite(each).all() for each in solutions):
        raise InputError(f"a solution must be {basis.N} finite numbers, one for each unknown of the basis.")
    element, local = _matching_element(mesh)
    points, nodes = np.ascontiguousarray(mesh.doflocs.T), mesh.dofs.element_dofs[local].T.astype(np.int64)
    sets = {name: np.unique(nodes[cells]) for name, cells in (mesh.subdomains or {}).items()}
    sets |= {
        name: mesh.dofs.get_facet_dofs(facets).flatten() for name, facets in (mesh.boundaries or {}).items()
    }
    ours = Mesh(points, (Block(element, nodes, points),), sets)
    field = _LiveField(
        ours, tuple(named), material=material or Material(), basis=basis, solutions=np.array(solutions)
    )
    cells = np.arange(len(nodes))
    at_nodes = np.stack(
        [field.stress_at(cells, np.tile(node, (len(cells), 1))) for node in element.nodes], axis=2
    )
    nodal = np.array([node_means(len(points), [(nodes, each)]) for each in at_nodes])
    return replace(field, given_stress=nodal)


def _matching_element(mesh: Any) -> tuple[Element, Ints]:
    """Our element for the mesh's cells, and the mesh's number for each of its nodes."""
    theirs = mesh.elem.doflocs
    for element in map(element_of, (*KINDS, "triangle10", "triangle15")):
        if element.nodes.shape == theirs.shape and len(ours := element.nodes_at(theirs)) == len(theirs):
            return element, np.argsort(ours)
    raise InputError(f"a {type(mesh).__name__} is not supported. Use a linear or quadratic mesh in 2D or 3D.")


def field_to_skfem(field: MeshField, load: str | None = None) -> tuple[Any, Floats]:
    """A stress field as a scikit-fem basis and a displacement.

    A symmetric joint gives the part that was modelled, under a nominal stress of 1 MPa.

    Parameters
    ----------
    field : MeshField
        The `solution` of one of a weld's `models`, or an imported result's `model.stress_field`.
    load : str, optional
        One of the field's `loads`. It may be left out if there is only one.

    Returns
    -------
    basis : skfem.Basis
        A vector basis in mm, with the curved elements and the quadrature of our own stiffness matrix.
    A solid joint is solved on prisms, which scikit-fem lacks: it gives samples on quadratic tetrahedra.
    displacement : array
        In mm.

    Examples
    --------
    >>> import femfatigue as ff
    >>> joint = ff.Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1.0)
    >>> field = ff.notch_factors(joint, {"methods": ["line"]}).models[0].solution
    >>> basis, displacement = ff.field_to_skfem(field, "membrane")
    >>> displacement.shape == (basis.N,)
    True
    """
    if not isinstance(field, MeshField):
        raise InputError(
            f"a {type(field).__name__} is not a stress field. Give the `solution` of one of a weld's "
            "`models`, or an imported result's `model.stress_field`."
        )
    if load is None and len(field.loads) > 1:
        raise InputError(f"there are several loads: {', '.join(field.loads)}. Choose one with `load`.")
    if load is not None and load not in field.loads:
        raise InputError(unknown_name("load", load, field.loads))
    row = 0 if load is None else field.loads.index(load)
    if isinstance(field, _LiveField):
        return field.basis, field.solutions[row].copy()
    if field.displacements is None:
        raise InputError(
            "this field was read from stresses. Name a displacement as `field` in every load case."
        )
    basis, nodes = _vector_basis(field.mesh)
    return basis, field.displacements[row, nodes].ravel()


def _vector_basis(mesh: Mesh) -> tuple[Any, Ints]:
    """The basis, and our node for each of its nodes."""
    element = mesh.blocks[0].element
    if len(mesh.blocks) > 1 or element.skfem_class is None:
        raise InputError(
            f"the mesh has {' and '.join(block.element.kind for block in mesh.blocks)} cells. scikit-fem "
            "takes one kind of cell in a mesh, and has no quadratic wedge."
        )
    stock, (straight, curved) = element.skfem_class(), _MESHES[element.linear_kind]
    cells = mesh.block.nodes[:, element.nodes_at(stock.doflocs)].T
    # Corners keep their order, on which the numbering along a cubic or quartic edge depends.
    corners, table = np.unique(np.ascontiguousarray(cells[: element.corner_count]), return_inverse=True)
    theirs = straight(np.ascontiguousarray(mesh.points[corners].T), table, sort_t=False)
    numbers = Dofs(theirs, stock).element_dofs
    nodes = np.empty(numbers.max() + 1, dtype=np.int64)
    nodes[numbers] = cells
    if element.order > 1:
        theirs = curved(np.ascontiguousarray(mesh.points[nodes].T), table, elem=element.skfem_class)
    reference, weights = element.stiffness_quadrature
    return skfem.Basis(theirs, skfem.ElementVector(stock), quadrature=(reference.T, weights)), nodes
