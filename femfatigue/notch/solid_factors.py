"""Notch factors along the weld of a solid joint, refined until the tolerance or a limit of size is met."""

from contextlib import suppress
from dataclasses import replace
from itertools import count

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fem.elasticity import solve
from femfatigue.fem.field import Cut, MeshField, StressField
from femfatigue.fem.grading import Grading
from femfatigue.fem.material import Material
from femfatigue.fem.memory import available_bytes, needed_bytes, require_memory
from femfatigue.fem.meshing import Focus
from femfatigue.fem.sites import sharp_site
from femfatigue.fem.sweeping import UP, swept_dof_count, swept_mesh, with_midpoints
from femfatigue.fem.triangles import TriangleMesh
from femfatigue.joints.base import Joint
from femfatigue.joints.solid import LOADS, SolidJoint
from femfatigue.notch.along import AlongWeld, Station, WeldReading, peak_error, position_of
from femfatigue.notch.methods import METHODS, PLANE_METHODS
from femfatigue.notch.plans import ModelPlan, plan_models, site_foci
from femfatigue.notch.readings import NotApplicable, Reading, closing_loads, left_out_at, opening_combinations
from femfatigue.notch.results import LEAST_FACTOR_FOR_ERRORS, Factor, LocalStress, Model, Solved
from femfatigue.notch.settings import NotchSettings
from femfatigue.notch.structural import PlateFrame, PlateReading, flat_hot_spot
from femfatigue.notes import Note, warning
from femfatigue.progress import announce

# Two meshes can agree by chance. This much of the default mesh's error is taken to be there regardless.
_UNSEEN_ERROR = {"toe": 3e-3, "root": 8e-3}
# A section that is coarser still errs by several per cent, which says nothing of the default mesh.
_COARSEST_SECTION = -0.7
_HOT_SPOT_SIZE, _HOT_SPOT_PLACE = 0.1, 0.4  # of the thickness
_SMALLER_MODEL = "Use fewer rows of bead, an even weld (leg), or only the methods that you need"


def solve_along_weld(
    joint: Joint, settings: NotchSettings, material: Material, level: int
) -> tuple[list[Solved], list[Note]]:
    """Each model that the methods need, and warnings about what had to be left out."""
    assert isinstance(joint, SolidJoint)
    _refuse_plane_settings(joint, settings, material)
    plans, warnings = plan_models(joint.section(), settings)
    plans = [plan for plan in plans if plan.caveat is None]
    if joint.bead_varies and any(plan.rounded for plan in plans):
        plans = [plan for plan in plans if not plan.rounded]
        warnings = [
            warning(
                "method-left-out",
                "Rounding was left out: it needs an even weld, and this bead varies.",
                "notch.methods",
            )
        ]
    for plan in plans:
        require_memory(_dof_count(joint, plan, settings, level), _SMALLER_MODEL)
    return [_converge(joint, plan, settings, material, level) for plan in plans], warnings


def _refuse_plane_settings(joint: SolidJoint, settings: NotchSettings, material: Material) -> None:
    if material.plane == "stress":
        raise InputError(f"material.plane is for plane models, and {joint.type} is a solid. Drop it.")
    for name in settings.methods:
        if name in PLANE_METHODS and name not in joint.methods_to_verify:
            raise InputError(
                f"notch.methods: {name} is for plane models. For {joint.type}, choose from: "
                f"{', '.join(joint.methods_to_verify)}."
            )


def section_mesh(plan: ModelPlan, settings: NotchSettings, level: int) -> TriangleMesh:
    grading, sites = Grading(max(level, _COARSEST_SECTION)), plan.shaped.sites
    foci = [focus for name in plan.sites for focus in site_foci(plan, sites[name], settings, grading)]
    for site in (sites[name] for name in plan.sites if "hot_spot" in plan.methods):
        if site.kind == "toe":
            x, y = PlateFrame.at(site).points(_HOT_SPOT_PLACE, 0.0)
            foci.append(Focus((x, y), _HOT_SPOT_SIZE * site.thickness * grading.scale))
    return grading.mesh(plan.shaped.section, foci, sites.values())


def _dof_count(joint: SolidJoint, plan: ModelPlan, settings: NotchSettings, level: int) -> int:
    return swept_dof_count(section_mesh(plan, settings, level), joint.sweep().stations(level))


def _solve(
    joint: SolidJoint, plan: ModelPlan, settings: NotchSettings, material: Material, level: int
) -> MeshField:
    sweep = joint.sweep()
    mesh = swept_mesh(section_mesh(plan, settings, level), sweep, sweep.stations(level))
    return solve(mesh, material, LOADS, joint.forces(mesh), joint.held(mesh), joint.mirrors())


def _converge(
    joint: SolidJoint, plan: ModelPlan, settings: NotchSettings, material: Material, first: int
) -> Solved:
    """Each mesh is checked against the one before it."""
    solution = _solve(joint, plan, settings, material, first - 1)
    for level in count(first):
        check, solution = solution, _solve(joint, plan, settings, material, level)
        mesh = solution.mesh
        model = Model(plan.name, len(mesh.block.nodes), mesh.dof_count, level, plan.shaped, solution)
        solved = _read(joint, plan, settings, model, check)
        rough = [
            f"{method} at the {site} ({100 * stress.error:.2g} %)"
            for (site, method), stress in solved.stresses.items()
            if stress.error > settings.tolerance
        ]
        if not rough:
            break
        if limit := _limit(joint, _dof_count(joint, plan, settings, level + 1)):
            solved.warnings.append(
                warning(
                    "not-converged",
                    f"The estimated error is over the tolerance of {100 * settings.tolerance:g} % for "
                    f"{', '.join(rough)}. {limit}",
                    "notch.tolerance",
                )
            )
            break
    return solved


def _limit(joint: SolidJoint, dof_count: int) -> str | None:
    """Why a mesh of this size will not be solved."""
    needed = needed_bytes(dof_count)
    need = f"The next mesh has up to {dof_count:,} unknowns and needs about {needed / 1e9:.2g} GB"
    if needed > available_bytes():
        return f"{need}, which is more than is free."
    return f"{need}: raise joint.max_unknowns to solve it." if dof_count > joint.max_unknowns else None


def _stations(joint: SolidJoint, model: Model, name: str) -> list[Station]:
    """One at every plane of nodes."""
    sweep, stations = joint.sweep(), []
    for distance in with_midpoints(sweep.stations(int(model.level))).tolist():
        site = model.shaped.sites[name]
        if joint.bead_varies:
            section = joint.section_at(distance)
            site = next(sharp_site(section, notch) for notch in section.notches if notch.name == name)
        origin, outward = sweep.frame(distance)
        axes = np.array([outward, UP, np.cross(outward, UP)])
        stations.append(Station(distance, Cut(model.solution, origin, axes, axes[2]), site))
    tangents = np.gradient([station.point for station in stations], axis=0)
    tangents /= np.linalg.norm(tangents, axis=1, keepdims=True)
    return [replace(at, cut=replace(at.cut, along=way)) for at, way in zip(stations, tangents, strict=True)]


def _read(
    joint: SolidJoint, plan: ModelPlan, settings: NotchSettings, model: Model, check: StressField
) -> Solved:
    solved = Solved(model, {}, list(plan.shaped.warnings))
    for name in plan.sites:
        stations = _stations(joint, model, name)
        is_toe = stations[0].site.kind == "toe"
        for method in (method for method in plan.methods if is_toe or not METHODS[method].toes_only):
            reading, gaps = _read_along(stations, method, settings, model)
            solved.warnings.extend(gaps)
            if reading:
                plate = _greatest_hot_spot(stations, settings) if plan.rounded and is_toe else None
                solved.stresses[name, method] = _local_stress(joint, reading, model, check, plate)
    return solved


def _read_along(
    stations: list[Station], method: str, settings: NotchSettings, model: Model
) -> tuple[WeldReading | None, list[Note]]:
    """The method at the stations where it applies, and a warning about the others."""
    read = flat_hot_spot if method == "hot_spot" else METHODS[method].read
    readings: dict[Station, Reading] = {}
    reasons: dict[float, NotApplicable] = {}
    name = stations[0].site.name
    for done, station in enumerate(stations):
        announce(
            f"Reading the {name} by the {method} method, {model.unknowns:,} unknowns", done, len(stations)
        )
        try:
            readings[station] = read(station.cut, station.site, settings, 1 / Grading(model.level).scale)
        except NotApplicable as reason:
            reasons[station.distance] = reason
    reading = WeldReading(tuple(readings), tuple(readings.values())) if readings else None
    if not reasons:
        return reading, []
    where = f" at {len(reasons)} places between {min(reasons):.3g} and {max(reasons):.3g} mm along the weld"
    return reading, [left_out_at(method, f"the {name}{where * bool(readings)}", reasons[min(reasons)])]


def _greatest_hot_spot(stations: list[Station], settings: NotchSettings) -> PlateReading | None:
    """The structural stress for IIW's checks of a mild notch."""
    found = []
    for station in stations:
        with suppress(NotApplicable):
            found.append(flat_hot_spot(station.cut, station.site, settings, 1.0))
    return max(found, key=lambda reading: reading.factors[0], default=None)


def _local_stress(
    joint: SolidJoint, reading: WeldReading, model: Model, check: StressField, plate: PlateReading | None
) -> LocalStress:
    peak = reading.stations[reading.critical(np.eye(len(LOADS))[0])]
    combinations = list(opening_combinations(reading, LOADS, closing_loads(peak.cut, peak.site)).values())
    values = np.array([reading.values(load_combination) for load_combination in combinations])
    errors = np.array([reading.error_estimates(check, load_combination) for load_combination in combinations])
    factors, unseen = values.max(axis=1), _UNSEEN_ERROR[peak.site.kind] * Grading(model.level).scale ** 2
    scales = np.maximum(factors, LEAST_FACTOR_FOR_ERRORS)
    along = AlongWeld(
        joint.distances_from,
        position_of(reading, combinations[0]),
        np.array([station.distance for station in reading.stations]),
        membrane=values[0],
        bending=values[1],
        error=(errors / scales[:, None]).max(axis=0) + unseen,
        reading=reading,
    )
    return LocalStress(
        factor=Factor(*factors.tolist()),
        error=float((peak_error(values, errors) / scales).max() + unseen),
        along=along,
        plate=plate,
        reading=reading,
        site=peak.site,
        model=model,
    )
