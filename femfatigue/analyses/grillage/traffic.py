"""From traffic on a grillage to the fatigue damage of each crossing and hinge site."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from femfatigue.analyses.grillage.results import named_places
from femfatigue.analyses.grillage.traffic_crack import SiteCrackLife, site_crack_life
from femfatigue.analyses.grillage.traffic_inputs import Fatigue, Structure
from femfatigue.analyses.grillage.traffic_sites import SiteStresses
from femfatigue.arrays import Floats
from femfatigue.assessment.basis import Basis, design_basis
from femfatigue.assessment.life import Assessment, assess_cycles
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.grillage.model import Point
from femfatigue.io.fields import FieldMesh
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.joints.cruciform import Cruciform
from femfatigue.progress import announce
from femfatigue.sharing import shared

DAMAGE = "damage"


@dataclass(frozen=True, kw_only=True, eq=False)
class SiteDamage:
    """One beam at one place. `largest_range` is nominal, in MPa; `factor` turns it into the curve's stress.

    `kind` is crossing, support, hinge or given, and `detail` is nominal, or the joint's toe or root.
    """

    beam: str
    position: Point
    kind: str
    detail: str
    curve: str
    factor: float
    largest_range: float
    cycles_per_year: float
    damage: float
    life_years: float | None
    life_note: str | None
    assessment: Assessment = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class TrafficFatigue:
    """`damage` is that of the `worst` site in `years`. `histories` are its (distance, stress) by vehicle."""

    years: float
    damage: float
    life_years: float | None
    life_note: str | None
    passed: bool | None
    worst: SiteDamage
    crack: SiteCrackLife | None
    sites: tuple[SiteDamage, ...]
    histories: tuple[tuple[Floats, Floats], ...] = field(metadata=NOT_IN_JSON, repr=False)
    warnings: tuple[str, ...] = field(metadata=NOT_IN_JSON)
    assumptions: tuple[str, ...] = field(metadata=NOT_IN_JSON)

    def damage_field(self) -> FieldMesh:
        values = {
            DAMAGE: np.array([site.damage for site in self.sites]),
            "largest range (MPa)": np.array([site.largest_range for site in self.sites]),
        }
        points = np.array([site.position for site in self.sites])
        return FieldMesh(points, {"vertex": np.arange(len(points))[:, None]}, values)


@dataclass(frozen=True, eq=False)
class _Detail:
    name: str
    factor: float
    basis: Basis
    warnings: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()


def traffic_fatigue(fatigue: Fatigue, structure: Structure) -> TrafficFatigue:
    mesh, years = structure.frame.mesh, structure.design.target_years or 1.0
    stresses = SiteStresses(fatigue, structure)
    classes = list(zip(mesh.axis[stresses.places.span].tolist(), stresses.kinds, strict=True))
    details, sites = _details(fatigue, structure, set(classes)), []
    for site, (name, position) in enumerate(named_places(mesh, stresses.places)):
        announce("Summing the damage", site, len(classes))
        yearly = stresses.yearly_cycles(site)
        sites.append(
            _site_damage(name, position, stresses.kinds[site], yearly, years, details[classes[site]])
        )
    # Mirror images differ in their last digits only; the first of them is taken on every machine.
    worst = max(sites, key=lambda each: (float(f"{each.damage:.7g}"), round(each.largest_range, 6)))
    site, crack = sites.index(worst), None
    if fatigue.crack:
        place, joint = stresses.places[np.array([site])], _joint(fatigue, structure, classes[site][0])
        crack = site_crack_life(fatigue.crack, structure, place, stresses.yearly_cycles(site), joint)
    checks = [worst.assessment.passed, crack is None or crack.lasts(years)]
    used = [detail for choices in details.values() for detail in choices]
    warnings = [
        *(note for detail in used for note in detail.warnings),
        *worst.assessment.warnings,
        *stresses.warnings(max(each.largest_range for each in sites)),
        *_warnings(fatigue, sites, worst),
        *(crack.warnings if crack else ()),
    ]
    assumptions = [
        *_assumptions(fatigue, structure),
        *(note for detail in used for note in (*detail.assumptions, *detail.basis.assumptions)),
        *worst.assessment.assumptions,
        *(crack.assumptions if crack else ()),
    ]
    return TrafficFatigue(
        years=years,
        damage=worst.damage,
        life_years=worst.life_years,
        life_note=worst.life_note,
        passed=all(checks) if structure.design.target_years else None,
        worst=worst,
        crack=crack,
        sites=tuple(sites),
        histories=stresses.histories(site),
        warnings=tuple(dict.fromkeys(warnings)),
        assumptions=tuple(dict.fromkeys(assumptions)),
    )


def _joint(fatigue: Fatigue, structure: Structure, axis: int) -> Cruciform | None:
    if fatigue.joint is None:
        return None
    own, other = (structure.section_of(direction) for direction in (axis, 1 - axis))
    return fatigue.joint.cruciform(axis, min(own.outer_first().layers[0]), other.web[0])


def _details(
    fatigue: Fatigue, structure: Structure, needed: set[tuple[int, str]]
) -> dict[tuple[int, str], list[_Detail]]:
    """For each direction and kind of site, the ways in which it can crack."""
    notches = {axis: list(_notches(fatigue, structure, axis)) for axis in structure.grid.families}
    details = {}
    for axis, kind in sorted(needed):
        if fatigue.curve is None or (fatigue.joint and kind == "crossing"):
            details[axis, kind] = notches[axis]
        else:
            thickness = min(structure.section_of(axis).outer_first().layers[0])
            basis = design_basis(fatigue.curve, structure.design, thickness=thickness)
            details[axis, kind] = [_Detail("nominal", 1.0, basis, warnings=basis.warnings)]
    return details


def _notches(fatigue: Fatigue, structure: Structure, axis: int) -> Iterator[_Detail]:
    joint = _joint(fatigue, structure, axis)
    if joint is None or fatigue.joint is None:
        return
    from femfatigue.notch.factors import notch_factors
    from femfatigue.notch.methods import METHODS
    from femfatigue.notch.settings import NotchSettings

    method = fatigue.joint.method
    found = shared(notch_factors, joint, NotchSettings(methods=(method,)), structure.joint_material)
    missing = [
        notch.name for notch in joint.section().notches if notch.assessed and notch.name not in found.sites
    ]
    if missing:
        raise InputError(
            f"fatigue.joint.method: {method} cannot assess the {missing[0]}. {' '.join(found.warnings)}"
        )
    # Advice on the keys of a weld case's [joint] table does not apply here.
    assumptions = tuple(note for note in found.assumptions if "[joint" not in note)
    for name, by_method in found.sites.items():
        if not by_method[method].advisory:
            basis = design_basis(METHODS[method].curve, structure.design, treatable=name != "root")
            warnings = (*found.warnings, *basis.warnings)
            yield _Detail(name, by_method[method].factor.membrane, basis, warnings, assumptions)


def _site_damage(
    beam: str, position: Point, kind: str, yearly: CycleSet, years: float, details: Sequence[_Detail]
) -> SiteDamage:
    found = [
        assess_cycles(
            yearly.scaled(detail.factor).repeated(years), detail.basis, cycles_per_year=yearly.total
        )
        for detail in details
    ]
    detail, worst = max(
        zip(details, found, strict=True), key=lambda pair: (pair[1].damage or 0, pair[0].factor)
    )
    return SiteDamage(
        beam=beam,
        position=position,
        kind=kind,
        detail=detail.name,
        curve=worst.curve,
        factor=detail.factor,
        largest_range=yearly.largest_range,
        cycles_per_year=yearly.total,
        damage=worst.damage or 0.0,
        life_years=worst.life_years,
        life_note=worst.life_note,
        assessment=worst,
    )


def _warnings(fatigue: Fatigue, sites: Sequence[SiteDamage], worst: SiteDamage) -> Iterator[str]:
    if fatigue.joint and fatigue.curve and all(site.kind == "crossing" for site in sites):
        yield "fatigue.curve has no effect: every site is a crossing, which the joint assesses."
    if fatigue.crack and fatigue.joint and worst.detail == "nominal":
        yield "The worst site is not a crossing, but its crack is grown as if the joint's weld stood there."
    if fatigue.crack and worst.detail == "root":
        yield "The weld's root takes more damage than its toe, and the crack that is grown is at the toe."


def _assumptions(fatigue: Fatigue, structure: Structure) -> Iterator[str]:
    yield (
        "Vehicles cross one at a time, slowly and with no sideways scatter. Each pass is counted by "
        "rainflow from the unloaded deck, and the highest peaks of all the traffic are paired with its "
        "lowest troughs."
    )
    yield (
        "The nominal stress is the beam's bending stress at its outer fibre. Shear, local bending of the "
        "plating, and details away from the sites are not assessed."
    )
    if fatigue.joint:
        elsewhere = "" if fatigue.curve else " The same joint stands in at the sites that are not crossings."
        yield (
            "That stress is taken as membrane stress in the joint's loaded plate, the outer flange or "
            f"bar, with no misalignment.{elsewhere}"
        )
    if structure.design.target_years is None:
        yield (
            "Damage is that of one year. design.target_years sets the service life, and gives a pass or fail."
        )
