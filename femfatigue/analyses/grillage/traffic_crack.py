"""A crack at a grillage's most damaged site, grown until the grillage is no longer strong enough."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from femfatigue.analyses.grillage.traffic_inputs import SiteCrack, Structure
from femfatigue.assessment.cracks.inputs import Crack, Plate
from femfatigue.errors import InputError, naming
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.grillage.mesh import Places
from femfatigue.grillage.sections import CrossSection
from femfatigue.grillage.solving import critical_moment
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.joints.cruciform import Cruciform
from femfatigue.loads.loading import Loading
from femfatigue.notes import Note, Noted, assumption
from femfatigue.sharing import remembering

if TYPE_CHECKING:
    from femfatigue.assessment.cracks.life import CrackLife


@dataclass(frozen=True)
class CriticalCrack:
    """The crack that leaves the section the `plastic_moment` (N·mm) that the required collapse factor needs.

    It has cut `area` mm² out of the section, up to `height` mm from the outer fibre.
    """

    plastic_moment: float
    moment_share: float
    area: float
    height: float


@dataclass(frozen=True, kw_only=True, eq=False)
class SiteCrackLife(Noted):
    """`critical` is None where the grillage keeps its collapse factor with the beam cut through.

    `stopped_by` is "collapse" when the crack reaches the critical size. `growth` is None if it starts there.
    """

    life_years: float | None
    life_note: str
    stopped_by: str
    critical: CriticalCrack | None
    growth: "CrackLife | None"
    notes: tuple[Note, ...] = field(default=(), metadata=NOT_IN_JSON)

    def lasts(self, years: float) -> bool:
        return self.life_years is None or self.life_years >= years


@remembering()  # the crack may be grown twice, but its joint is solved once
def site_crack_life(
    given: SiteCrack, structure: Structure, site: Places, yearly: CycleSet, joint: Cruciform | None
) -> SiteCrackLife:
    """`yearly` are the site's nominal cycles in a year."""
    section = structure.sections[int(structure.frame.mesh.beam[site.span[0]])].outer_first()
    critical = _critical(structure, site, section)
    area, is_flat = critical.area if critical else math.inf, section.layers[0] == section.web
    thickness, width = sorted(section.layers[0])
    plate = _plate(given, thickness, width, structure.material.yield_strength)
    loading = Loading.yearly(yearly.scaled(structure.design.partial_load_factor))
    from_joint = joint.attachment_thickness + 2 * joint.leg if joint and is_flat else None

    def grow(**stop: Any) -> "CrackLife":
        """The crack in the section's outer layer, which is taken as a plate under uniform stress."""
        from femfatigue.assessment.cracks.life import crack_life

        try:
            crack = Crack(
                shape="corner" if is_flat else "surface",
                solution="newman-raju",
                depth=given.depth,
                half_length=given.half_length,
                attachment_length=given.attachment_length or from_joint,
                **stop,
            )
            at_toe = None if is_flat else joint
            return crack_life(
                crack, plate, given.law, loading, at_toe, structure.joint_material, only_grows=True
            )
        except InputError as error:
            raise InputError(f"fatigue.{error}") from None

    growth = grow()
    stop = _size_at_area(growth, area)
    if stop == {} and not growth.is_unacceptable:
        note = "There is no life left: with this crack the collapse factor is already below the required one."
        return SiteCrackLife(
            life_years=0.0, life_note=note, stopped_by="collapse", critical=critical, growth=None
        )
    note, stopped_by = growth.life_note, growth.stopped_by
    if stop:
        growth, stopped_by = grow(**stop), "collapse"
        note = "The life ends when the crack has lowered the collapse factor to the required one."
    elif stopped_by == "severed":
        beyond = (
            "The critical crack is larger still"
            if critical
            else "The grillage is strong enough with the beam cut here"
        )
        note = f"The life ends when the crack has cut the {'bar' if is_flat else 'flange'}. {beyond}."
    asked = yearly.total * (structure.design.target_years or 0)
    return SiteCrackLife(
        life_years=growth.life_years,
        life_note=note,
        stopped_by=stopped_by,
        critical=critical,
        growth=growth,
        notes=(
            *_assumptions(given, is_flat),
            *(
                replace(note, key=note.key and "fatigue.crack")
                for note in (*growth.notes, *growth.check_pass(asked))
            ),
        ),
    )


def _plate(given: SiteCrack, thickness: float, width: float, yield_strength: float | None) -> Plate:
    """With a toughness, the beams' yield strength puts the crack on the failure assessment diagram."""
    keys = given.fracture_keys()
    if given.has_toughness and not given.yield_strength:
        keys["yield_strength"] = yield_strength
    with naming("fatigue.crack"):
        return Plate(thickness=thickness, width=width, **keys)


def _critical(structure: Structure, site: Places, section: CrossSection) -> CriticalCrack | None:
    from scipy.optimize import brentq

    mesh, required = structure.frame.mesh, structure.design.collapse_factor or 0.0
    beam, along = int(mesh.beam[site.span[0]]), float(site.between(mesh.along)[0])
    intact = mesh.grillage.beams[beam].plastic_moment
    if structure.solution.collapse.upper_bound <= required:
        return CriticalCrack(intact, 1.0, 0.0, 0.0)
    moment = critical_moment(mesh.grillage, structure.loads, beam, along, required)
    if moment == 0:
        return None
    modulus = moment / intact * section.plastic_modulus
    area = brentq(lambda lost: section.without_area(lost).plastic_modulus - modulus, 0, section.area)
    return CriticalCrack(moment, moment / intact, area, section.height - section.without_area(area).height)


def _size_at_area(growth: "CrackLife", area: float) -> dict[str, float] | None:
    """The stop at which the crack has cut `area`. It is empty if it starts so, and None if it never does."""
    sides = 1 if growth.initial.shape == "corner" else 2
    reached: dict[str, float] = {}
    for stage in growth.stages:
        depth, half_length, _ = stage.curve
        is_ellipse = stage.shape.grows_in_depth
        cut = sides * depth * half_length * (math.pi / 4 if is_ellipse else 1)
        key, size = ("final_depth", depth) if is_ellipse else ("final_half_length", half_length)
        if cut[0] >= area:
            return reached
        if cut[-1] >= area:
            return {
                key: float(
                    np.interp(math.sqrt(area), np.sqrt(cut), size) if is_ellipse else area / sides / depth[0]
                )
            }
        reached = {key: float(size[-1])}
    return None


def _assumptions(given: SiteCrack, is_flat: bool) -> Iterator[Note]:
    where = "at the edge of the bar" if is_flat else "in the middle of the outer flange"
    yield assumption(
        "crack-site",
        f"The crack starts {where}, under the outer fibre's stress throughout. It takes its own area out of "
        "the section, in sagging and hogging alike, and sheds no load to other beams as it grows.",
        "fatigue.crack",
    )
    if not given.has_toughness:
        yield assumption(
            "tough-enough",
            "The steel is tough enough to reach its plastic moment with the crack in it.",
            "fatigue.crack.toughness",
        )
    else:
        yield assumption(
            "toughness-under-traffic",
            "The diagram is checked under the traffic's greatest stress, or fatigue.crack.peak_stress if "
            "that is more, and not at the collapse load.",
            "fatigue.crack.peak_stress",
        )
