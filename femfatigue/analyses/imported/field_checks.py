"""Whether a field that was read can be a solution on its mesh. One that cannot gives no pass."""

from collections.abc import Iterator

import numpy as np

from femfatigue.analyses.imported.case import MeshCase
from femfatigue.analyses.imported.solutions import Solution, Source
from femfatigue.arrays import COMPONENTS, Floats
from femfatigue.fem.imported.checks import continuity
from femfatigue.fem.imported.checks.balance import Balance
from femfatigue.fem.imported.checks.displacements import Agreement, compare_with_displacements
from femfatigue.fem.imported.materials import Parted
from femfatigue.fem.mesh import Mesh
from femfatigue.fem.surface import Surface
from femfatigue.fem.tensors import as_matrix
from femfatigue.io.results import quantities
from femfatigue.io.results.content import Array
from femfatigue.io.results.likely_units import LARGE_FOR_MEGAPASCALS
from femfatigue.io.results.names import names_a_tensor, symmetric_name
from femfatigue.notes import Note, assumption, failure, warning
from femfatigue.units import conversion_factor

_COMMON_ORDERS = {
    3: ("xx yy xy", "xx xy yy"),
    4: ("xx yy zz xy", "xx yy xy zz", "xx xy yx yy"),
    6: ("xx yy zz xy yz xz", "xx yy zz xy xz yz", "xx yy zz yz xz xy", "xx xy xz yy yz zz"),
}
_FREE_FACE = 0.08  # traction over stress

_SOFTEST = 300.0  # MPa: a Young's modulus below this is taken for a fault
_YOUNGS_OVER_SHEAR = 2.6
_UNBALANCED = 0.5  # the divergence of a plane stress, over its gradient


def field_notes(
    case: MeshCase, surface: Surface, parted: Parted, solution: Solution, nodal: Floats
) -> Iterator[Note]:
    """What is wrong or doubtful about one load case, whose stress is `nodal`; or else what was checked."""
    source, mesh = solution.source, surface.mesh
    if solution.is_stress:
        yield from _doubts(case, source, solution.array, nodal)
    agreement = None
    if solution.is_stress and solution.displacements is not None:
        moved = solution.displacements[parted.origins, : mesh.dimension]
        in_cells = None if solution.in_cells is None else solution.cell_means(mesh)
        agreement = compare_with_displacements(mesh, moved, nodal, in_cells)
    common = likelier_order(surface, source, nodal) if solution.is_stress and not agreement else None
    balance = Balance(surface, nodal)
    fault = _scrambling(mesh, parted, solution, nodal) or (
        _against_displacements(case, source, agreement)
        if agreement
        else _against_balance(case, solution, balance, common)
    )
    if fault:
        text = f"'{source.field}' of {source.file} {fault.text}"
        if case.check_field:
            yield failure(fault.code, f"{text} Until this is mended, the case cannot pass.", fault.key)
        else:
            yield warning(fault.code, f"{text} It is used all the same, as check_field is false.", fault.key)
        return
    if common:
        assert source.components
        text = (
            f"Read as {' '.join(source.components)}, '{source.field}' leaves stress on faces that would be "
            f'free of it in the order {common}. If that is how it was written, set components = "{common}".'
        )
        yield warning("component-order", text, "components")
    elif mesh.dimension == 2 and not agreement and balance.divergence() > _UNBALANCED:
        text = (
            f"'{source.field}' is not in equilibrium in its plane. That is right under body forces or in an "
            'axisymmetric model. If it is the stress on one face of a shell, use analysis = "weld_lines".'
        )
        yield warning("may-be-shell", text, "analysis")
    checks = "agrees with the file's displacements" if agreement else "is in balance on its surface"
    yield assumption("field-checked", f"'{source.field}' is continuous between elements, and {checks}.")


def _scrambling(mesh: Mesh, parted: Parted, solution: Solution, nodal: Floats) -> Note | None:
    mend = "Its values may be in another order than the {}. Export the mesh and the field together."
    if (in_cells := solution.cell_means(mesh)) is not None and continuity.is_noise_in_cells(mesh, in_cells):
        text = f"is not continuous: cells that touch are no more alike than any two. {mend.format('cells')}"
    elif solution.unaveraged and continuity.is_noise_within_cells(mesh, solution.unaveraged):
        text = f"is not continuous: cells disagree at their shared nodes. {mend.format('nodes of a cell')}"
    elif in_cells is None and continuity.is_noise_at_nodes(mesh, _as_given(solution, parted, nodal)):
        text = f"is not continuous: neighbouring nodes are no more alike than any two. {mend.format('nodes')}"
    else:
        return None
    return failure("field-not-continuous", text, "file")


def _as_given(solution: Solution, parted: Parted, nodal: Floats) -> Floats:
    if solution.is_stress or solution.displacements is None:
        return nodal
    return np.pad(solution.displacements[parted.origins], ((0, 0), (0, 3)))


def _against_displacements(case: MeshCase, source: Source, agreement: Agreement) -> Note | None:
    modulus = _YOUNGS_OVER_SHEAR * agreement.shear_modulus
    is_stated = case.material and 0.5 < modulus / case.material.youngs_modulus < 2
    if modulus < _SOFTEST and not is_stated and (agreement.is_parallel or modulus < 10):
        text = (
            f"is too small for the file's displacements: Young's modulus would be about {modulus:.2g} MPa. "
            "It may be a strain, or in another unit than `stress_unit` says. If the material is so soft, "
            "give material.youngs_modulus."
        )
        return failure("field-too-small", text, "field")
    if agreement.order:
        text = f"would fit the displacements in another order. {_order_mend(source, agreement.order)}"
        return failure("field-out-of-order", text, "components")
    if not agreement.is_parallel:
        reason = f"their directions differ by about {np.degrees(min(agreement.misfit, np.pi / 2)):.0f}°"
    elif not agreement.is_proportional:
        reason = "their sizes are not in proportion"
    else:
        return None
    text = (
        f"does not agree with the strain of the file's displacements: {reason}. It may be on local axes, out "
        "of order or of another step. A material that is far from isotropic or elastic does this too; only "
        "then set check_field = false."
    )
    return failure("field-against-displacements", text, "field")


def _against_balance(case: MeshCase, solution: Solution, balance: Balance, common: str | None) -> Note | None:
    if not solution.is_stress:
        return None
    is_rough = solution.in_cells is not None or balance.is_coarse
    if balance.is_strain(conversion_factor(case.stress_unit, "MPa")):
        text = (
            "behaves like a strain: it is not zero across the free surfaces, but Hooke's law would make it "
            "so. Export the stress tensor."
        )
        return failure("field-is-strain", text, "field")
    if order := balance.better_order(is_rough=is_rough):
        mend = f'Set components = "{common}".' if common else _order_mend(solution.source, order)
        return failure(
            "field-out-of-order", f"would be in far better balance in another order. {mend}", "components"
        )
    if share := balance.sheared_share():
        text = (
            f"leaves shear on {100 * share:.0f} % of the surface, most of which should be free. It may be on "
            "local axes or out of order. If the mesh was cut out of a larger one on all sides, set "
            "check_field = false."
        )
        return failure("field-not-in-balance", text, "field")
    return None


def _order_mend(source: Source, order: tuple[int, ...]) -> str:
    assert source.components
    names = [COMPONENTS[order.index(COMPONENTS.index(symmetric_name(name)))] for name in source.components]
    axes = "Check that it is on the global axes."
    return f'{axes} If so, set components = "{" ".join(names)}".' if names_a_tensor(names) else axes


def _doubts(case: MeshCase, source: Source, array: Array, nodal: Floats) -> Iterator[Note]:
    if case.material is not None:
        yield warning(
            "no-effect", f"[material] has no effect on '{array.name}', which is a stress.", "material"
        )
    if quantities.looks_like_strain(array):
        yield warning(
            "looks-like-strain",
            f"'{array.name}' was read as a stress, but its name suggests a strain.",
            "field",
        )
    if (peak := np.abs(nodal).max()) > LARGE_FOR_MEGAPASCALS and "stress_unit" not in case.model_fields_set:
        yield warning(
            "looks-like-pascals",
            f"'{array.name}' reaches {peak:.3g} MPa, as if in pascals. If so, set stress_unit = \"Pa\".",
            "stress_unit",
        )
    if source.components_from == quantities.PLANE_MATRIX and nodal[:, 1].any() and not nodal[:, 3].any():
        yield warning(
            "component-order",
            f"The middle two components of '{array.name}' are zero, so its last may be yy or xy. It was read "
            'as yy. Set components = "xx xy yx yy" or "xx yy zz xy".',
            "components",
        )


def likelier_order(surface: Surface, source: Source, nodal: Floats) -> str | None:
    """Most of a part's surface is free of traction, but only with the components in their right order."""
    assert source.components
    is_certain = source.components_from in (quantities.PLANE_MATRIX, "named in the file")
    if is_certain or len(source.components) not in _COMMON_ORDERS:
        return None
    middles = np.vstack([nodal[faces.nodes].mean(axis=1) for faces in surface.faces])
    normals = np.pad(
        np.vstack([faces.normals for faces in surface.faces]), ((0, 0), (0, 3 - surface.mesh.dimension))
    )
    as_written = middles[:, [COMPONENTS.index("".join(sorted(name))) for name in source.components]]

    def free_share(order: str) -> float:
        stress = quantities.in_vtk_order(as_written, order.split())
        tractions = [np.linalg.norm(as_matrix(stress) @ normals[..., None], axis=(1, 2))]
        if surface.mesh.dimension == 2:  # those are its edges; the faces of a plane model carry no shear
            tractions.append(np.linalg.norm(stress[:, 4:], axis=1))
            stress[:, 2] = 0  # says nothing of either, and would make any traction look small
        return float(np.sum(tractions < _FREE_FACE * np.linalg.norm(stress, axis=1)) / len(stress))

    best = max(_COMMON_ORDERS[len(source.components)], key=free_share)
    return best if free_share(best) > free_share(" ".join(source.components)) + 0.15 else None
