"""Code_Aster's results of shells, on the global axes.

The file holds neither the shells' thickness nor their axes. The thickness follows from the section forces and
the stresses. The x axis is the projection of a vector, by default the global x; the displacements check that.
"""

from collections.abc import Mapping

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.io.results.axes import axes_from_zx, plane_to_global, shell_normals, vectors_to_global
from femfatigue.io.results.cells import corner_count
from femfatigue.io.results.content import ShellResults
from femfatigue.io.results.med.fields import Part

FORCES = ("NXX", "NYY", "NXY", "MXX", "MYY", "MXY", "QX", "QY")
STRESSES = ("SIXX", "SIYY", "SIXY")
MOVEMENTS = ("DX", "DY", "DZ", "DRX", "DRY", "DRZ")
_LEAST_AGREEMENT = 0.9  # the cosine between the deviators of stress and strain, over a group of cells
_UNLOADED = 1e-6  # of the largest stress


def columns(parts: Mapping[str, Part], labels: tuple[str, ...], wanted: tuple[str, ...]) -> dict[str, Part]:
    chosen = [labels.index(label) for label in wanted]
    return {kind: Part(part.values[..., chosen], part.at_nodes, part.rule) for kind, part in parts.items()}


def shell_results(
    kind: str,
    points: Floats,
    nodes: Ints,
    numbers: Ints,
    families: Ints,
    sections: Part | None,
    stresses: Part | None,
    movements: Floats | None,
) -> ShellResults:
    """From the `FORCES` at the cells' nodes, the `STRESSES` through their thickness and the `MOVEMENTS`."""
    corners = nodes[:, : corner_count(kind)]
    faces = np.full((2, len(nodes), 1, 3), np.nan)  # bottom and top, at the centre
    if stresses is not None:
        layers = stresses.values.reshape(len(nodes), -1, stresses.sub_points, 3).mean(axis=1, keepdims=True)
        faces = np.array([layers[:, :, 0], layers[:, :, -1]])
    thickness, forces = np.full(len(nodes), np.nan), None
    if sections is not None:
        forces = sections.values[:, : corners.shape[1]]
        thickness = _thickness(forces.mean(axis=1), faces[:, :, 0], families)
        depth = thickness[:, None, None]
        faces = np.array(
            [forces[..., :3] / depth + sign * 6 * forces[..., 3:6] / depth**2 for sign in (-1, 1)]
        )
    resultants = (
        forces[..., :6] if forces is not None else np.dstack([faces.sum(axis=0), faces[1] - faces[0]])
    )
    axes = _axes(
        points[corners], families, resultants.mean(axis=1), None if movements is None else movements[corners]
    )
    bottom, top = np.broadcast_to(plane_to_global(faces, axes[:, None]), (2, *corners.shape, 6))
    return ShellResults(
        kind=kind,
        nodes=nodes,
        numbers=numbers,
        properties=families,
        thickness=thickness,
        top=top,
        bottom=bottom,
        at_corners=forces is not None,
        forces=None if forces is None else plane_to_global(forces[..., :3], axes[:, None]),
        moments=None if forces is None else plane_to_global(forces[..., 3:6], axes[:, None]),
        shears=None if forces is None else vectors_to_global(forces[..., 6:], axes[:, None]),
    )


def _thickness(forces: Floats, faces: Floats, families: Ints) -> Floats:
    """From N = σm t or M = σb t²/6, whichever stress is larger. A cell without any takes its group's."""
    stresses = np.array([faces[1] + faces[0], faces[1] - faces[0]]) / 2
    sizes = np.linalg.norm(stresses, axis=2)
    ratios = np.linalg.norm([forces[:, :3], forces[:, 3:6]], axis=2) / np.where(sizes > 0, sizes, np.nan)
    thickness = np.where(sizes[0] > sizes[1], ratios[0], np.sqrt(6 * ratios[1]))
    is_known = sizes.max(axis=0) > _UNLOADED * np.nan_to_num(sizes).max()
    for family in np.unique(families[~is_known]):
        others = thickness[is_known & (families == family)]
        thickness[~is_known & (families == family)] = np.median(others) if len(others) else np.nan
    return np.asarray(thickness)


def _axes(corners: Floats, families: Ints, resultants: Floats, movements: Floats | None) -> Floats:
    """Of each group, from the first global axis that agrees with the displacements. NaN if none does."""
    normals = shell_normals(corners)
    axes = np.full((len(corners), 3, 3), np.nan)
    groups = np.unique(np.c_[families, np.abs(normals[:, 0]) > 1 - 1e-6], axis=0, return_inverse=True)[
        1
    ].ravel()
    for reference in np.eye(3)[: 1 if movements is None else 3]:
        trial = axes_from_zx(normals, reference)
        is_right = np.abs(normals @ reference) < 1 - 1e-6
        if movements is not None:
            is_right &= _agrees(trial, corners, resultants, movements, groups)
        is_new = is_right & np.isnan(axes[:, 0, 0])
        axes[is_new] = trial[is_new]
    return axes


def _agrees(axes: Floats, corners: Floats, resultants: Floats, movements: Floats, groups: Ints) -> np.ndarray:
    """In an isotropic shell, N has the principal directions of the strain and M those of the curvature."""
    plane = axes[:, :2].swapaxes(1, 2)
    slopes = np.linalg.pinv((corners - corners.mean(axis=1, keepdims=True)) @ plane)
    tilts = np.cross(movements[..., 3:], axes[:, None, 2])
    work, most = np.zeros((2, len(axes)))
    for vectors, stress in ((movements[..., :3], resultants[:, :3]), (tilts, resultants[:, 3:])):
        gradient = slopes @ np.nan_to_num(vectors) @ plane
        strain = np.c_[gradient[:, 0, 0] - gradient[:, 1, 1], gradient[:, 0, 1] + gradient[:, 1, 0]]
        deviator = np.nan_to_num(np.c_[stress[:, 0] - stress[:, 1], 2 * stress[:, 2]])
        work += (strain * deviator).sum(axis=1)
        most += np.linalg.norm(strain, axis=1) * np.linalg.norm(deviator, axis=1)
    noise = _UNLOADED * most.mean()
    return np.asarray(
        (np.bincount(groups, work + noise) >= _LEAST_AGREEMENT * np.bincount(groups, most))[groups]
    )
