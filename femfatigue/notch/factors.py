"""Notch factors of a joint by each local method, refined until their estimated error meets the tolerance."""

import math
from collections.abc import Mapping
from itertools import product

from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.fem.field import MeshField
from femfatigue.fem.grading import Grading
from femfatigue.fem.material import Material
from femfatigue.fem.pairing import paired
from femfatigue.fem.plane import solve_section
from femfatigue.fem.sites import Site
from femfatigue.joints.base import Joint
from femfatigue.notch.methods import METHODS
from femfatigue.notch.names import ByMethod
from femfatigue.notch.plans import ModelPlan, plan_models, site_foci
from femfatigue.notch.readings import (
    DetailedReading,
    NotApplicable,
    closing_loads,
    left_out_at,
    opening_combinations,
)
from femfatigue.notch.results import LEAST_FACTOR_FOR_ERRORS, Factor, LocalStress, Model, NotchFactors, Solved
from femfatigue.notch.settings import NotchSettings
from femfatigue.notch.structural import PlateReading, structural_method
from femfatigue.notch.validity import model_assumptions, validity_warnings
from femfatigue.notch.valleys import valley_notes
from femfatigue.notes import warning, warning_texts
from femfatigue.python_values import Keys

_ORDER = 4
_FINEST_LEVEL, _MOST_DOFS = 5, 600_000
_GAIN_PER_LEVEL, _REFINING_MARGIN = 3.0, 1.2
# What the sampling rules add on the default mesh. Both orders share them, so their difference cannot show it.
_SAMPLING_ERROR = 1.8e-3
# The error that spreads from a crack tip falls so slowly with the order that the difference of two
# orders understates it. It is in proportion to the element at the tip, so the mesh keeps it small.
_UNREAD_CRACK_SCALE = 0.15


def notch_factors(
    joint: Joint, settings: NotchSettings | Keys | None = None, material: Material | Keys | None = None
) -> NotchFactors:
    """The stress concentration factors (SCF) of a joint at each toe and root, by each local method.

    A factor is the method's stress over the nominal stress, under membrane stress and under bending alone.
    The mesh is refined until the estimated error is within the settings' `tolerance`.

    Parameters
    ----------
    joint : Joint
        The joint, such as a `Cruciform`. Lengths in mm.
    settings : NotchSettings or dict, optional
        The methods and their constants. By default point, line, area and rounding, for welded steel.
    material : Material or dict, optional
        By default steel, in plane strain.

    Returns
    -------
    NotchFactors
        `sites[site][method]` has each `factor` and its relative `error`. `to_table()` lists them all.

    Examples
    --------
    >>> import femfatigue as ff
    >>> joint = ff.Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1.0)
    >>> factors = ff.notch_factors(joint, ff.NotchSettings(methods=["line"]))
    >>> round(factors.sites["toe"]["line"].factor.membrane, 1)
    1.9
    """
    if not isinstance(joint, Joint):
        raise InputError(f"joint: expected a joint such as femfatigue.Cruciform(...), not {joint!r:.60}.")
    settings = NotchSettings(**settings) if isinstance(settings, Mapping) else settings
    material = Material(**material) if isinstance(material, Mapping) else material
    return factors_from_level(joint, settings or NotchSettings(), material or Material(), 0)


def factors_from_level(
    joint: Joint, settings: NotchSettings, material: Material, level: float
) -> NotchFactors:
    """`notch_factors`, starting from a mesh that is `level` refinements finer than the default."""
    section = joint.section()
    if joint.is_solid:
        from femfatigue.notch.solid_factors import solve_along_weld

        solved, warnings = solve_along_weld(joint, settings, material, round(level))
    else:
        plans, warnings = plan_models(section, settings, joint.section_for_rounding)
        solved = [_converge(plan, settings, material, level) for plan in plans]
    found = {key: stress for each in solved for key, stress in each.stresses.items()}
    sites = {
        site: ByMethod(methods)
        for site in (notch.name for notch in section.notches)
        if (methods := {name: found[site, name] for name in settings.methods if (site, name) in found})
    }
    warnings += [note for each in solved for note in each.warnings]
    if not sites:
        raise InputError(
            " ".join(["None of the chosen methods can be applied to this joint.", *warning_texts(warnings)])
        )
    return NotchFactors(
        sites,
        tuple(each.model for each in solved),
        (
            *joint.notes(),
            *validity_warnings(section, settings, material),
            *warnings,
            *valley_notes(section, sites, settings),
            *model_assumptions(settings, material, solid=joint.is_solid),
        ),
        joint,
        settings,
        material,
    )


def _converge(plan: ModelPlan, settings: NotchSettings, material: Material, level: float) -> Solved:
    while True:
        solved = _solve(plan, settings, material, Grading(level, _UNREAD_CRACK_SCALE))
        excess = max((stress.error for stress in solved.stresses.values()), default=0) / settings.tolerance
        # Each level about doubles the unknowns.
        finest = min(_FINEST_LEVEL, level + math.floor(math.log2(_MOST_DOFS / solved.model.unknowns)))
        if excess <= 1 or level >= finest:
            break
        needed = math.log(_REFINING_MARGIN * excess, _GAIN_PER_LEVEL)
        level = min(level + math.ceil(2 * needed) / 2, finest)
    solved.warnings.extend(
        warning(
            "not-converged",
            f"The {method} factor at the {site} has an estimated error of {100 * stress.error:.2g} % on the "
            f"finest mesh, over the tolerance of {100 * settings.tolerance:g} %.",
            "notch.tolerance",
        )
        for (site, method), stress in solved.stresses.items()
        if stress.error > settings.tolerance
    )
    return solved


def _solve(plan: ModelPlan, settings: NotchSettings, material: Material, grading: Grading) -> Solved:
    section, sites = plan.shaped.section, plan.shaped.sites
    foci = [focus for name in plan.sites for focus in site_foci(plan, sites[name], settings, grading)]
    mesh = grading.mesh(section, foci, sites.values())
    quartic, cubic = (solve_section(section, mesh, material, order) for order in (_ORDER, _ORDER - 1))
    model = Model(plan.name, len(mesh.triangles), quartic.mesh.dof_count, grading.level, plan.shaped, quartic)
    solution, check = paired(quartic, cubic)
    solved = Solved(model, {}, list(plan.shaped.warnings))
    closed = {name: closing_loads(solution, sites[name]) for name in plan.sites}
    left_out: dict[tuple[str, str], list[str]] = {}
    for name, method in product(plan.sites, plan.methods):
        if METHODS[method].toes_only and (sites[name].kind != "toe" or sites[name].is_valley):
            continue
        try:
            reading = METHODS[method].read(solution, sites[name], settings, 1 / grading.scale)
        except NotApplicable as reason:
            if not sites[name].is_valley:  # which has notes of its own
                left_out.setdefault((method, str(reason)), []).append(name)
            continue
        unit_loads = opening_combinations(reading, solution.loads, closed[name])
        factors = {load: reading.effective(load_combination) for load, load_combination in unit_loads.items()}
        error = max(
            reading.error_estimate(check, load_combination) / max(factors[load], LEAST_FACTOR_FOR_ERRORS)
            for load, load_combination in unit_loads.items()
        )
        detailed = reading if isinstance(reading, DetailedReading) else None
        solved.stresses[name, method] = LocalStress(
            factor=Factor(**factors),
            error=error + _SAMPLING_ERROR * grading.scale**2,
            advisory=plan.caveat is not None,
            note=plan.caveat or (detailed.note if detailed else None),
            quantities=_quantities(detailed, unit_loads) if detailed else {},
            plate=_plate_stress(solution, sites[name], settings) if plan.rounded else None,
            reading=reading,
            site=sites[name],
            model=model,
        )
    solved.warnings.extend(
        left_out_at(method, f"the {', '.join(names)}", reason) for (method, reason), names in left_out.items()
    )
    return solved


def _quantities(reading: DetailedReading, unit_loads: Mapping[str, Floats]) -> dict[str, Factor]:
    by_load = {load: reading.quantities(load_combination) for load, load_combination in unit_loads.items()}
    names = next(iter(by_load.values()))
    return {name: Factor(**{load: found[name] for load, found in by_load.items()}) for name in names}


def _plate_stress(solution: MeshField, site: Site, settings: NotchSettings) -> PlateReading | None:
    try:
        return structural_method(solution, site, settings, 1.0)
    except NotApplicable:
        return None
