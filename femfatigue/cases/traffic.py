"""From traffic on a grillage to the fatigue damage of each crossing and hinge site."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.cases.assessment import Assessment, assess_cycles
from femfatigue.cases.basis import Basis, design_basis
from femfatigue.cases.grillage_results import named_places
from femfatigue.cases.traffic_crack import SiteCrackLife, site_crack_life
from femfatigue.cases.traffic_inputs import Fatigue, Structure
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.grillage.mesh import Places
from femfatigue.grillage.model import Point
from femfatigue.grillage.traffic import Passage, passage, traffic_cycles
from femfatigue.io.fields import FieldMesh
from femfatigue.io.results import NOT_IN_JSON
from femfatigue.joints.cruciform import Cruciform
from femfatigue.progress import announce

DAMAGE = "damage"


@dataclass(frozen=True, kw_only=True, eq=False)
class SiteDamage:
    """One beam at one place. `largest_range` is nominal, in MPa; `factor` turns it into the curve's stress.

    `kind` is crossing, support or hinge, and `detail` is nominal, or the joint's toe or root.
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
    places, kinds = _sites(structure)
    beams = mesh.beam[places.span]
    to_stress = np.array([1 / section.outer_modulus for section in structure.sections])[beams]
    passages = _passages(fatigue, structure, places)
    resting = structure.frame.respond(structure.solution.fixed).moments.at(places) * to_stress
    peak = max(np.abs(each.moments * to_stress + resting).max() for each in passages)
    passes = [traffic.passes_per_year for traffic in fatigue.traffic]
    details = _details(fatigue, structure, set(zip(mesh.axis[places.span].tolist(), kinds, strict=True)))

    def yearly_cycles(site: int) -> CycleSet:
        cycles = traffic_cycles([each.moments[:, site] * to_stress[site] for each in passages], passes)
        return replace(cycles, means=None if cycles.means is None else cycles.means + resting[site])

    sites = []
    for site, (name, position) in enumerate(named_places(mesh, places)):
        announce("Summing the damage", site, len(places))
        choices = details[int(mesh.axis[places.span[site]]), kinds[site]]
        sites.append(_site_damage(name, position, kinds[site], yearly_cycles(site), years, choices))
    # Mirror images differ in their last digits only; the first of them is taken on every machine.
    site = max(
        range(len(sites)), key=lambda i: (float(f"{sites[i].damage:.7g}"), round(sites[i].largest_range, 6))
    )
    worst, crack = sites[site], None
    axis = int(mesh.axis[places.span[site]])
    if fatigue.crack:
        joint = _joint(fatigue, structure, axis)
        crack = site_crack_life(
            fatigue.crack, structure, places[np.array([site])], yearly_cycles(site), joint
        )
    checks = [worst.assessment.passed, crack is None or crack.lasts(years)]
    used = [detail for choices in details.values() for detail in choices]
    warnings = [
        *(note for detail in used for note in detail.warnings),
        *worst.assessment.warnings,
        *_warnings(fatigue, structure, sites, worst, float(peak)),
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
        histories=tuple((each.distance, each.moments[:, site] * to_stress[site]) for each in passages),
        warnings=tuple(dict.fromkeys(warnings)),
        assumptions=tuple(dict.fromkeys(assumptions)),
    )


def _sites(structure: Structure) -> tuple[Places, list[str]]:
    """Each beam at each crossing, pillar and fixed end, and the hinges inside spans."""
    mesh, inside = structure.frame.mesh, structure.solution.collapse.mechanism.inside
    stations = mesh.station_places
    nodes = mesh.nodes[stations.span, stations.t.astype(int)]
    kinds = np.where(np.bincount(nodes)[nodes] > 1, "crossing", "support")[mesh.capacity > 0]
    return stations[mesh.capacity > 0] + inside, [*kinds.tolist(), *["hinge"] * len(inside)]


def _passages(fatigue: Fatigue, structure: Structure, places: Places) -> list[Passage]:
    passages = []
    for number, traffic in enumerate(fatigue.traffic, start=1):
        passages.append(passage(structure.frame, traffic.patches(traffic.force), traffic.path, places))
        if np.abs(passages[-1].moments).max() <= 1e-9 * abs(traffic.force) * min(structure.grid.size):
            raise InputError(
                f"fatigue.traffic[{number}].path: it runs off the deck or along a support, so it bends no "
                "beam."
            )
    return passages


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
    found = notch_factors(joint, NotchSettings(methods=(method,)), structure.joint_material)
    missing = [
        notch.name for notch in joint.section().notches if notch.assessed and notch.name not in found.sites
    ]
    if missing:
        raise InputError(
            f"fatigue.joint.method: {method} cannot assess the {missing[0]}. {' '.join(found.warnings)}"
        )
    for name, by_method in found.sites.items():
        if not by_method[method].advisory:
            basis = design_basis(METHODS[method].curve, structure.design, treatable=name != "root")
            warnings = (*found.warnings, *basis.warnings)
            yield _Detail(name, by_method[method].factor.membrane, basis, warnings, found.assumptions)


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


def _warnings(
    fatigue: Fatigue, structure: Structure, sites: Sequence[SiteDamage], worst: SiteDamage, peak: float
) -> Iterator[str]:
    if peak > (structure.material.yield_strength or 0):
        yield (
            f"Traffic and fixed loads reach {peak:.4g} MPa, above yield. The elastic stress histories do not "
            "hold."
        )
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
        "plating, and details away from crossings, supports and hinges are not assessed."
    )
    if fatigue.joint:
        elsewhere = "" if fatigue.curve else " The same joint stands in at supports and hinges."
        yield (
            "That stress is taken as membrane stress in the joint's loaded plate, the outer flange or "
            f"bar.{elsewhere}"
        )
    if structure.design.target_years is None:
        yield (
            "Damage is that of one year. design.target_years sets the service life, and gives a pass or fail."
        )
