"""From the `[crack]` and `[plate]` tables to a shape whose formula covers the flaw."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from femfatigue.assessment.cracks.inputs import Crack, Plate
from femfatigue.assessment.cracks.joint import plane_section
from femfatigue.errors import InputError, unknown_name
from femfatigue.fem.material import Material
from femfatigue.fracture.ellipses import SURFACE_POINT_DEPTH, EmbeddedCrack, SurfaceCrack
from femfatigue.fracture.handbook import ToeMagnification
from femfatigue.fracture.shapes import SMALLEST_DEPTH, CentreCrack, EdgeCrack, Shape
from femfatigue.joints.base import Joint
from femfatigue.notes import Note, no_effect
from femfatigue.sharing import shared

if TYPE_CHECKING:
    from femfatigue.fracture.crack_path import CrackPath
    from femfatigue.fracture.joint_crack import IntensityTable

_ACROSS_WIDTH = ("centre", "edge")


def build_shape(
    crack: Crack,
    plate: Plate,
    shares: tuple[float, float],
    joint: Joint | None,
    material: Material,
    only_grows: bool = False,
) -> tuple[Shape, float]:
    """The shape under these `shares` of membrane and bending stress, and the initial depth."""
    common: dict[str, Any] = {"name": crack.shape, "membrane": shares[0], "bending": shares[1]}
    is_jssc = crack.solution == "jssc" or (crack.shape == "corner" and crack.solution == "default")
    if shares[1] and is_jssc:
        other = (
            'Set crack.solution = "newman-raju"' if crack.shape == "corner" else "Leave out crack.solution"
        )
        raise InputError(
            f"load: the JSSC product has no bending. {other}, or give the whole stress as membrane, which is "
            "on the safe side."
        )
    if joint is None and crack.shape in ("toe", "root"):
        raise InputError(f"a {crack.shape} crack needs a [joint] table.")
    if joint is None:
        shape, depth = _in_plate(crack, plate, common, is_jssc), crack.semi_axes[0]
        assert depth is not None
    else:
        shape, depth = _in_joint(crack, plate, common, joint, material, only_grows)
    _check_range(shape, depth, crack.semi_axes[1])
    return shape, depth


def _in_plate(crack: Crack, plate: Plate, common: dict[str, Any], is_jssc: bool) -> Shape:
    key = "width" if crack.shape in _ACROSS_WIDTH else "thickness"
    span, depth = getattr(plate, key), crack.semi_axes[0] or 0.0
    if span is None:
        raise InputError(f"plate.{key}: this key is missing; the shape {crack.shape} grows through it.")
    _check_fit(crack, plate, depth, span, f"the plate's {key}")
    if crack.shape == "centre":
        return CentreCrack(**common, span=span)
    magnification = ToeMagnification(crack.attachment_length, span) if crack.attachment_length else None
    if crack.shape in ("edge", "extended"):
        return EdgeCrack(**common, span=span, jssc=is_jssc, magnification=magnification)
    common = common | {"thickness": span, "width": plate.width or math.inf, "jssc": is_jssc}
    if crack.shape != "embedded":
        return SurfaceCrack(**common, magnification=magnification)
    centre_depth = span / 2 if crack.ligament is None else crack.ligament + depth
    if centre_depth > span / 2 * (1 + 1e-9):
        raise InputError(
            f"crack.ligament: it is measured to the nearer surface, so it is at most {span / 2 - depth:g} mm."
        )
    return EmbeddedCrack(**common, centre_depth=centre_depth)


def _path_at(joint: Joint, site: str, material: Material) -> "CrackPath":
    from femfatigue.fracture.crack_path import crack_path

    return crack_path(plane_section(joint), site, material)


def _intensities_at(joint: Joint, site: str, material: Material, shallowest: float) -> "IntensityTable":
    from femfatigue.fracture.joint_crack import solve_depths

    return solve_depths(shared(_path_at, joint, site, material), shallowest, material)


def _in_joint(
    crack: Crack, plate: Plate, common: dict[str, Any], joint: Joint, material: Material, only_grows: bool
) -> tuple[Shape, float]:
    from femfatigue.fracture.joint_crack import DEEPEST_SHARE, JointCrack, ToeSurfaceCrack

    if crack.shape not in ("toe", "root", "surface"):
        raise InputError(f"a [joint] goes with the shapes toe, root and surface, not {crack.shape}.")
    if crack.attachment_length:
        raise InputError("crack.attachment_length: the [joint] gives its own Mk. Leave one of the two out.")
    section, kind = plane_section(joint), "root" if crack.shape == "root" else "toe"
    name, notches = crack.site or kind, {notch.name: notch for notch in section.notches}
    if name not in notches:
        fused = "This joint is fused right through. " if name == "root" else ""
        raise InputError(f"crack: {fused}{unknown_name('site', name, notches)}")
    thickness = notches[name].thickness
    if plate.thickness and not math.isclose(plate.thickness, thickness, rel_tol=1e-6):
        raise InputError(f"plate.thickness: the joint's plate is {thickness:g} mm thick. Leave this key out.")
    path = shared(_path_at, joint, name, material)
    if bool(path.unfused) != (kind == "root"):
        raise InputError(f"crack.site: '{name}' is not a {kind}. Change the site or the shape.")
    depth = crack.semi_axes[0] or path.unfused
    if depth < path.unfused * (1 - 1e-6):
        raise InputError(
            f"crack.depth: a root crack includes the unfused face, so it is at least {path.unfused:.6g} mm. "
            "Leave depth out to start from there."
        )
    _check_fit(crack, plate, depth, path.span, "the way to the far surface")
    if depth >= DEEPEST_SHARE * path.span:
        raise InputError(
            f"crack: at {depth:g} mm it is past {DEEPEST_SHARE:g} of the {path.span:.4g} mm to the far "
            "surface, where K is not solved. Treat the joint as failed."
        )
    if depth < path.finest_depth / 10:
        raise InputError(
            f"crack.depth: a joint of this size needs a crack of at least {path.finest_depth / 10:.2g} mm."
        )
    # A spline is least exact at its ends, so even a crack that only grows is solved from half its depth.
    start = min(depth, SURFACE_POINT_DEPTH)
    shallowest = path.unfused or min(start, max(SMALLEST_DEPTH, path.finest_depth, only_grows * start / 2))
    table = shared(_intensities_at, joint, name, material, shallowest)
    common = common | {"table": table, "smallest_depth": shallowest}
    if crack.shape != "surface":
        return JointCrack(**common), depth
    width, is_jssc = plate.width or math.inf, crack.solution == "jssc"
    return ToeSurfaceCrack(**common, thickness=thickness, width=width, jssc=is_jssc), depth


def _check_fit(crack: Crack, plate: Plate, depth: float, span: float, words: str) -> None:
    tips = 2 if crack.shape in ("centre", "embedded") else 1
    if tips * depth >= span:
        size = f"2a = {2 * depth:g}" if tips == 2 else f"a = {depth:g}"
        raise InputError(f"crack.depth: the crack ({size} mm) must be smaller than {words} ({span:.4g} mm).")
    deepest = span / 2 if crack.shape == "centre" else span
    if (crack.final_depth or 0) > deepest * (1 + 1e-9):
        raise InputError(f"crack.final_depth: {words} ({span:.4g} mm) allows at most {deepest:.4g} mm.")
    longest = (plate.width or math.inf) / (1 if crack.shape == "corner" else 2)
    for key, length in (("half_length", crack.semi_axes[1]), ("final_half_length", crack.final_half_length)):
        if (length or 0) > longest:
            raise InputError(
                f"crack.{key}: the plate's width ({plate.width:g} mm) allows at most {longest:g} mm."
            )


def _check_range(shape: Shape, depth: float, half_length: float | None) -> None:
    for limit, ratio in shape.limits(np.array([depth]), np.array([half_length or 1.0])).items():
        if ratio[0] > 1 + 1e-9:
            raise InputError(
                f"crack: this {shape.name} crack is outside the range of its formula ({shape.solution}), in "
                f"which {limit.words}. {limit.mend}"
            )


def unused_plate_keys(crack: Crack, plate: Plate) -> Iterator[Note]:
    if plate.thickness and crack.shape in _ACROSS_WIDTH and not plate.has_charpy:
        yield no_effect("plate.thickness", f"the shape {crack.shape} runs across the width")
    if plate.width and crack.shape in ("extended", "toe", "root"):
        yield no_effect("plate.width", f"the shape {crack.shape} has a straight front along all of it")
