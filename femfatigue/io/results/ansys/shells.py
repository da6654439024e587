"""The results of SHELL181 and SHELL281 elements."""

import numpy as np

from femfatigue.arrays import Floats, Ints, as_matrix
from femfatigue.io.results.ansys.solution import ShellValues
from femfatigue.io.results.axes import shell_normals
from femfatigue.io.results.cells import corner_count
from femfatigue.io.results.content import ShellResults

_MOST_MISMATCH = 0.05


def shell_results(
    kind: str,
    cells: Ints,
    numbers: Ints,
    sections: Ints,
    section_thickness: Floats,
    values: ShellValues,
    points: Floats,
    rotations: Floats,
) -> ShellResults:
    """Section forces are given only if they fit the faces, which those of an offset or a sandwich do not."""
    count = corner_count(kind)
    corners, (top, bottom) = cells[:, :count], values.faces[:, :, :count]
    if _bending_work(points[corners], rotations[corners], (top - bottom).mean(axis=1)) < 0:
        top, bottom = bottom, top
    thickness = np.where(np.isnan(values.thickness), section_thickness, values.thickness)
    depth = thickness[:, None]
    from_forces = values.forces[:, 0] / depth + 6 * values.moments[:, 0] / depth**2
    has_forces = not np.isnan(values.thickness).all()
    mismatch = np.nansum((from_forces - top.mean(axis=1)) ** 2)
    fits = has_forces and mismatch <= _MOST_MISMATCH**2 * np.nansum(top.mean(axis=1) ** 2)
    return ShellResults(
        kind=kind,
        nodes=cells,
        numbers=numbers,
        properties=sections,
        thickness=thickness,
        top=top,
        bottom=bottom,
        forces=values.forces[:, :count] if fits else None,
        moments=values.moments[:, :count] if fits else None,
        shears=values.shears[:, :count] if has_forces else None,
        forces_at_corners=False,
    )


def _bending_work(corners: Floats, rotations: Floats, top_less_bottom: Floats) -> float:
    """Positive if the faces are the right way round. Files have either first, so the curvature decides."""
    normals = shell_normals(corners)[:, None]
    offsets = corners - corners.mean(axis=1, keepdims=True)
    offsets -= (offsets * normals).sum(axis=2, keepdims=True) * normals
    curvature = np.linalg.pinv(offsets, 1e-9) @ np.cross(rotations, normals)
    return float(np.nansum(curvature * as_matrix(top_less_bottom)))
