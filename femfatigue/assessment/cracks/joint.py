"""What a result says about a crack in a joint: its solved factors beside the handbook's, and its caveats."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment.cracks.inputs import Crack
from femfatigue.errors import InputError
from femfatigue.fem.section import Section
from femfatigue.fracture import handbook
from femfatigue.fracture.growth import Growth
from femfatigue.fracture.shapes import Shape
from femfatigue.joints.base import BENDING, Joint
from femfatigue.notes import Note, assumption, warning

if TYPE_CHECKING:
    from femfatigue.fracture.joint_crack import IntensityTable

_SMALL_MODE_TWO = 0.25
_MOST_OF_THE_LIFE = 0.8
_LARGEST_ERROR = 0.01


@dataclass(frozen=True)
class ByLoad:
    membrane: float
    bending: float


@dataclass(frozen=True, kw_only=True)
class JointFactors:
    """The model at one `depth` in mm. `factor` is √(K_I² + K_II²) / (σ·√(πa)), with the sign of K_I.

    `mode_ratio` is |K_II / K_I| under the case's load, and `error` K's estimated error, as a share. A toe has
    `mk`. The handbook's values are None where they do not apply.
    """

    depth: float
    factor: ByLoad
    mode_ratio: float
    error: float
    mk: ByLoad | None
    handbook_mk: ByLoad | None
    frank_fisher_factor: float | None


def table_of(shape: Shape) -> "IntensityTable | None":
    """The finite-element solutions behind a shape. Asking a handbook shape does not load the solver."""
    return getattr(shape, "table", None)


def plane_section(joint: Joint) -> Section:
    if joint.is_solid:
        raise InputError(
            f"joint.type: cracks are solved in plane joints, and {joint.type} is a solid. Use a plane "
            "joint, or "
            'a crack analysis with shape = "surface" and attachment_length.'
        )
    return joint.section()


def site_thickness(joint: Joint, crack: Crack) -> float | None:
    """That of the plate at the cracked site, or the joint's greatest where the site has none."""
    thicknesses = {notch.name: notch.thickness for notch in plane_section(joint).notches}
    name = crack.site or ("root" if crack.shape == "root" else "toe")
    return thicknesses.get(name) or max(thicknesses.values(), default=None)


def reverses_bending(joint: Joint) -> bool:
    """Whether each site has a mirror image that takes the bending stress reversed."""
    return any(mirror.parity(BENDING) < 0 for mirror in joint.section().mirrors)


def _mode_ratios(shape: Shape, factors: Floats) -> Floats:
    opening, sliding = np.abs(shape.mixed(factors)).T
    ratios: Floats = sliding / np.maximum(opening, 1e-12)
    return ratios


def joint_factors(shape: Shape, joint: Joint, site: str | None) -> tuple[JointFactors, ...]:
    table = table_of(shape)
    assert table is not None
    detail, is_main_toe = joint.detail(), not table.path.unfused and site in (None, "toe")
    attachment = detail.footprint if detail and is_main_toe else None
    rows = []
    for solved in table.solved:
        depth = np.array(solved.depth)
        error = np.linalg.norm(shape.mixed(solved.changes)) / np.linalg.norm(shape.mixed(solved.factors))
        theirs = (
            handbook.toe_magnification(depth / table.span, attachment / table.span) if attachment else None
        )
        rows.append(
            JointFactors(
                depth=solved.depth,
                factor=ByLoad(*map(float, table.signed_factors(depth))),
                mode_ratio=float(_mode_ratios(shape, solved.factors)),
                error=float(error),
                mk=None if table.path.unfused else ByLoad(*map(float, table.magnification(depth))),
                handbook_mk=ByLoad(*map(float, theirs)) if theirs else None,
                frank_fisher_factor=_frank_fisher(joint, depth) if table.path.unfused else None,
            )
        )
    return tuple(rows)


def _frank_fisher(joint: Joint, depth: Floats) -> float | None:
    from femfatigue.joints.cruciform import Cruciform

    if not (
        isinstance(joint, Cruciform) and joint.load_carrying and math.isclose(joint.attachment_leg, joint.leg)
    ):
        return None
    factor = float(handbook.frank_fisher_root(depth, joint.thickness, joint.leg))
    return None if math.isnan(factor) else factor


def joint_warnings(growth: Growth, intensity_error: float) -> Iterator[Note]:
    shape, (depths, _, cycles) = growth.stages[0].shape, growth.stages[0].curve
    table = table_of(shape)
    if table is None:
        return
    if intensity_error > _LARGEST_ERROR:
        yield warning(
            "stress-intensity-error",
            f"K may be {intensity_error:.1%} off: the crack is very small beside this joint. Try a deeper "
            "flaw.",
            "crack.depth",
        )
    factors = table.factors(depths[cycles <= _MOST_OF_THE_LIFE * cycles[-1]])
    if (ratio := _mode_ratios(shape, factors).max()) > _SMALL_MODE_TWO:
        yield warning(
            "mixed-mode",
            f"Mode II is not small: K_II reaches {ratio:.2g} of K_I in the first {_MOST_OF_THE_LIFE:.0%} of "
            "the life. A real crack would turn from this straight path, and may grow faster.",
        )
    if (shape.mixed(factors)[:, 0] < 0).any():
        yield warning(
            "closed-crack",
            "Tension in the plate closes this crack. Its whole range of K is counted, which is on the "
            "safe side.",
        )


def joint_assumptions(shape: Shape) -> Iterator[Note]:
    table = table_of(shape)
    if table is None:
        return
    path = (
        "The root crack runs straight on from the unfused face, and its mirror images grow with it."
        if table.path.unfused
        else "One toe is cracked, square to the plate, and the plate's ends are free to turn."
    )
    yield assumption(
        "crack-path",
        f"{path} The faces never touch. K = √(K_I² + K_II²) is solved at {len(table.solved)} depths and "
        "interpolated between them.",
    )
    if shape.grows_in_length:
        yield assumption(
            "surface-crack-mk",
            "The surface crack takes the Mk of this straight-fronted one, but never less than 1, and at "
            "its ends the value at 0.15 mm. That overstates K somewhat. The net section and a through crack "
            "take the plate's stress beside the weld, with any secondary bending.",
        )
