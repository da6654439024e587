"""From traffic on a grillage to the fatigue damage of each crossing and hinge site."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from femfatigue.analyses.grillage.results import named_places
from femfatigue.analyses.grillage.traffic_crack import SiteCrackLife, site_crack_life
from femfatigue.analyses.grillage.traffic_inputs import Fatigue, Structure
from femfatigue.analyses.grillage.traffic_sites import SiteStresses
from femfatigue.arrays import Floats
from femfatigue.assessment.check import Check, code_check, deciding_method, unassessed_roots
from femfatigue.assessment.code_rules import CodeRules
from femfatigue.assessment.life import Life, MildNotch, notes_of
from femfatigue.assessment.site import DesignRules, SiteCheck, SiteStress
from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.grillage.model import Point
from femfatigue.io.fields import FieldMesh
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.joints.cruciform import Cruciform
from femfatigue.loads.loading import Loading
from femfatigue.notes import Note, Noted, assumption, no_effect, warning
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
    mild_notch: MildNotch | None
    assessment: Life = field(metadata=NOT_IN_JSON, repr=False)
    lives: tuple[Life, ...] = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class TrafficFatigue(Noted):
    """`damage` is that of the `worst` site in `years`. `histories` are its (distance, stress) by vehicle."""

    years: float
    damage: float
    life_years: float | None
    life_note: str | None
    passed: bool | None
    worst: SiteDamage
    crack: SiteCrackLife | None
    sites: tuple[SiteDamage, ...]
    check: Check | None = field(metadata=NOT_IN_JSON, repr=False)
    histories: tuple[tuple[Floats, Floats], ...] = field(metadata=NOT_IN_JSON, repr=False)
    notes: tuple[Note, ...] = field(metadata=NOT_IN_JSON)

    def damage_field(self) -> FieldMesh:
        values = {
            DAMAGE: np.array([site.damage for site in self.sites]),
            "largest range (MPa)": np.array([site.largest_range for site in self.sites]),
        }
        points = np.array([site.position for site in self.sites])
        return FieldMesh(points, {"vertex": np.arange(len(points))[:, None]}, values)


def traffic_fatigue(fatigue: Fatigue, structure: Structure) -> TrafficFatigue:
    mesh, years = structure.frame.mesh, structure.design.target_years or 1.0
    stresses = SiteStresses(fatigue, structure)
    classes = list(zip(mesh.axis[stresses.places.span].tolist(), stresses.kinds, strict=True))
    (checks, notes), sites = _checks(fatigue, structure, set(classes)), []
    for site, (name, position) in enumerate(named_places(mesh, stresses.places)):
        announce("Summing the damage", site, len(classes))
        yearly = stresses.yearly_cycles(site)
        sites.append(_site_damage(name, position, stresses.kinds[site], yearly, years, checks[classes[site]]))
    # Mirror images differ in their last digits only; the first of them is taken on every machine.
    worst = max(sites, key=lambda each: (float(f"{each.damage:.7g}"), round(each.largest_range, 6)))
    site, crack = sites.index(worst), None
    if fatigue.crack:
        place, joint = stresses.places[np.array([site])], _joint(fatigue, structure, classes[site][0])
        crack = site_crack_life(fatigue.crack, structure, place, stresses.yearly_cycles(site), joint)
    lives = [life for each in sites for life in each.lives]
    check = code_check(structure.code, lives) if structure.code else None
    is_complete = not any(note.severity == "failure" for note in notes)
    verdicts = [(check or worst.assessment).passed, is_complete, crack is None or crack.lasts(years)]
    notes += [
        *_assumptions(fatigue, structure),
        *fatigue.vehicle_notes(structure.grid.size),
        *(check.notes if check else notes_of(lives)),
        *stresses.warnings(max(each.largest_range for each in sites)),
        *_warnings(fatigue, sites, worst),
        *(crack.notes if crack else ()),
    ]
    return TrafficFatigue(
        years=years,
        damage=worst.damage,
        life_years=worst.life_years,
        life_note=worst.life_note,
        passed=all(verdicts) if structure.design.target_years else None,
        worst=worst,
        crack=crack,
        sites=tuple(sites),
        check=check,
        histories=stresses.histories(site),
        notes=tuple(dict.fromkeys(notes)),
    )


def _joint(fatigue: Fatigue, structure: Structure, axis: int) -> Cruciform | None:
    if fatigue.joint is None:
        return None
    own, other = (structure.section_of(direction) for direction in (axis, 1 - axis))
    return fatigue.joint.cruciform(axis, min(own.outer_first().layers[0]), other.web[0])


def _checks(
    fatigue: Fatigue, structure: Structure, needed: set[tuple[int, str]]
) -> tuple[dict[tuple[int, str], list[SiteCheck]], list[Note]]:
    """For each direction and kind of site, the ways in which it can crack; and the notes of the joints."""
    axes = {axis for axis, kind in needed if fatigue.curve is None or (fatigue.joint and kind == "crossing")}
    of_joints = {axis: _joint_checks(fatigue, structure, axis) for axis in sorted(axes)}
    checks, notes = {}, [note for _, each in of_joints.values() for note in each]
    for axis, kind in sorted(needed):
        if fatigue.curve is None or (fatigue.joint and kind == "crossing"):
            checks[axis, kind] = of_joints[axis][0]
        else:
            thickness = min(structure.section_of(axis).outer_first().layers[0])
            stress = SiteStress(reading=1.0, name="nominal", thickness=thickness, stress_kind="nominal")
            rules = DesignRules(
                structure.design,
                fatigue.curve,
                curve_key="fatigue.curve",
                yield_strength=structure.material.yield_strength,
                code=structure.code and replace(structure.code, curve_key="fatigue.curve"),
            )
            checks[axis, kind] = [SiteCheck(stress, rules)]
    return checks, notes


def _joint_checks(fatigue: Fatigue, structure: Structure, axis: int) -> tuple[list[SiteCheck], list[Note]]:
    from femfatigue.assessment.joint_rules import code_settings
    from femfatigue.assessment.joint_sites import loaded_roots
    from femfatigue.assessment.local_stress import joint_stress
    from femfatigue.notch.factors import notch_factors
    from femfatigue.notch.settings import NotchSettings
    from femfatigue.notch.validity import ROOT_NOT_ASSESSED

    joint = _joint(fatigue, structure, axis)
    assert joint
    assert fatigue.joint
    method, material, code = fatigue.joint.method, structure.joint_material, structure.code
    settings = NotchSettings(methods=(method,))
    if code and method != "rounding":
        raise InputError(
            f"fatigue.joint.method: {code.code.title} does not have the {method} method. With `code`, the "
            'effective notch stress decides, or the hot-spot stress with check.method = "hot_spot". Remove '
            "the key."
        )
    if code:
        settings = code_settings(code, settings, joint)[1]
    found = shared(notch_factors, joint, settings, material)
    stresses = {
        site: {
            name: joint_stress(name, each, joint, settings, material)
            for name, each in by_method.items()
            if not each.advisory
        }
        for site, by_method in found.sites.items()
    }
    roots, notes = loaded_roots(joint), [note for note in found.notes if note.code != ROOT_NOT_ASSESSED]
    if code:
        stresses = _by_code(code, joint, stresses)
    for notch in joint.section().notches:
        if notch.assessed and notch.name not in stresses and not (code and notch.beside_loaded_plate):
            raise InputError(
                f"fatigue.joint.method: {method} cannot assess the {notch.name}. {' '.join(found.warnings)}"
            )
    if code is None:
        notes += unassessed_roots(dict.fromkeys(roots, (method,)), "fatigue.joint.method")
    rules = DesignRules(structure.design, fatigue.joint.curve, curve_key="fatigue.joint.curve", code=code)
    return [SiteCheck(stress, rules) for each in stresses.values() for stress in each.values()], notes


def _by_code(
    code: CodeRules, joint: Cruciform, stresses: dict[str, dict[str, SiteStress]]
) -> dict[str, dict[str, SiteStress]]:
    """Only the stress that decides, at each site that the code checks."""
    from femfatigue.assessment.joint_sites import sites_to_check
    from femfatigue.assessment.local_stress import throat_stress

    chosen = {}
    for site, kind in sites_to_check(joint).items():
        found = stresses.get(site, {})
        if kind == "root" and (throat := throat_stress(joint, site)):
            found = found | {throat.method: throat}
        if method := deciding_method(code.keys, kind, found):
            chosen[site] = {method: found[method]}
    return chosen


def _site_damage(
    beam: str, position: Point, kind: str, yearly: CycleSet, years: float, checks: Sequence[SiteCheck]
) -> SiteDamage:
    loading = Loading.yearly(yearly, years)
    lives = {check.stress.name: check.assess(loading) for check in checks}
    detail = max(lives, key=lambda name: lives[name].severity)
    worst = lives[detail]
    return SiteDamage(
        beam=beam,
        position=position,
        kind=kind,
        detail=detail,
        curve=worst.curve,
        factor=abs(float(worst.plane.factors[0])),
        largest_range=yearly.largest_range,
        cycles_per_year=yearly.total,
        damage=worst.damage or 0.0,
        life_years=worst.life_years,
        life_note=worst.life_note,
        mild_notch=worst.mild_notch,
        assessment=worst,
        lives=tuple(lives.values()),
    )


def _warnings(fatigue: Fatigue, sites: Sequence[SiteDamage], worst: SiteDamage) -> Iterator[Note]:
    if fatigue.joint and fatigue.curve and all(site.kind == "crossing" for site in sites):
        yield no_effect("fatigue.curve", "every site is a crossing, which the joint assesses")
    if fatigue.crack and fatigue.joint and worst.detail == "nominal":
        yield warning(
            "crack-not-at-joint",
            "The worst site is not a crossing, but its crack is grown as if the joint's weld stood there.",
            "fatigue.crack",
        )
    if fatigue.crack and worst.detail == "root":
        yield warning(
            "crack-not-at-root",
            "The weld's root takes more damage than its toe, and the crack that is grown is at the toe.",
            "fatigue.crack",
        )


def _assumptions(fatigue: Fatigue, structure: Structure) -> Iterator[Note]:
    yield assumption(
        "traffic",
        "Vehicles cross one at a time, slowly and with no sideways scatter. Each pass is counted by "
        "rainflow from the unloaded deck, and the highest peaks of all the traffic are paired with its "
        "lowest troughs.",
        "fatigue.traffic",
    )
    yield assumption(
        "beam-stress",
        "The nominal stress is the beam's bending stress at its outer fibre. Shear, local bending of the "
        "plating, and details away from the sites are not assessed.",
        "fatigue.sites",
    )
    if fatigue.joint:
        elsewhere = "" if fatigue.curve else " The same joint stands in at the sites that are not crossings."
        yield assumption(
            "joint-stress",
            "That stress is taken as membrane stress in the joint's loaded plate, the outer flange or "
            f"bar{'' if structure.code else ', with no misalignment'}.{elsewhere}",
            "fatigue.joint",
        )
    if structure.design.target_years is None:
        yield assumption(
            "one-year",
            "Damage is that of one year. design.target_years sets the service life, and gives a pass or "
            "fail.",
            "design.target_years",
        )
