"""Notch factors along the weld of a solid joint, refined until the tolerance or a limit of size is met."""

from contextlib import suppress
from itertools import count

import numpy as np

from femfatigue.errors import InputError
from femfatigue.fem.field import Cut, StressField
from femfatigue.fem.grading import Grading
from femfatigue.fem.material import Material
from femfatigue.fem.memory import available_bytes, require_memory
from femfatigue.fem.prism_field import PrismField
from femfatigue.fem.prism_tetrahedra import PLANES_SHOWN
from femfatigue.fem.prisms import at_planes, through_layers
from femfatigue.fem.sites import sharp_site
from femfatigue.fem.sweeping import UP, subdivided
from femfatigue.fem.threads import one_blas_thread
from femfatigue.joints.base import Joint
from femfatigue.joints.solid import LOADS, SolidJoint
from femfatigue.notch.along import AlongWeld, Station, WeldReading, peak_error, position_of
from femfatigue.notch.methods import METHODS, PLANE_METHODS
from femfatigue.notch.readings import NotApplicable, Reading, closing_loads, left_out_at, opening_combinations
from femfatigue.notch.results import LEAST_FACTOR_FOR_ERRORS, Factor, LocalStress, Model, Solved
from femfatigue.notch.settings import NotchSettings
from femfatigue.notch.solid_models import Equations, SolidModel, plan_solids
from femfatigue.notch.structural import PlateReading, flat_hot_spot
from femfatigue.notes import Note, warning
from femfatigue.progress import announce

# What both orders share on the default mesh, so that their difference cannot show it: the sampling rules,
# the rings at a tip and the prisms' shape.
_UNSEEN_ERROR = 1e-3
_HIGHEST_RISE, _DENSITY_AT_ROOT = 3, 5
_SMALLER_MODEL = "Use fewer rows of bead, an even weld (leg), or only the methods that you need"


@one_blas_thread()
def solve_along_weld(
    joint: Joint, settings: NotchSettings, material: Material, level: int
) -> tuple[list[Solved], list[Note]]:
    """Each model that the methods need, on a mesh of `level`, and warnings about what had to be left out."""
    assert isinstance(joint, SolidJoint)
    _refuse_plane_settings(joint, settings, material)
    plans, warnings = plan_solids(joint, settings)
    every = [_first_equations(SolidModel.meshed(joint, plan, settings, level)) for plan in plans]
    return [_converge(equations, settings, material, level) for equations in every], warnings


def _refuse_plane_settings(joint: SolidJoint, settings: NotchSettings, material: Material) -> None:
    if material.plane == "stress":
        raise InputError(f"material.plane is for plane models, and {joint.type} is a solid. Drop it.")
    for name in settings.methods:
        if name in PLANE_METHODS and name not in joint.methods_to_verify:
            raise InputError(
                f"notch.methods: {name} is for plane models. For {joint.type}, choose from: "
                f"{', '.join(joint.methods_to_verify)}."
            )


def _first_equations(solid: SolidModel) -> Equations:
    """At the default order or, where that is too large, at the one below it."""
    equations = solid.at_order(0)
    if _limit(equations):
        equations = solid.at_order(-1)
    require_memory(equations.unknowns, _SMALLER_MODEL, equations.fronts.needed_bytes)
    return equations


def _converge(equations: Equations, settings: NotchSettings, material: Material, level: int) -> Solved:
    """Each order is checked against the one below it."""
    solid = equations.model
    solution = solid.at_order(equations.rise - 1).solve(material)
    for rise in count(equations.rise):
        check, solution = solution, equations.solve(material)
        solved = read_model(solid, settings, solution, check, level + max(rise, 0))
        rough = [
            f"{method} at the {site} ({100 * stress.error:.2g} %)"
            for (site, method), stress in solved.stresses.items()
            if stress.error > settings.tolerance
        ]
        if not rough:
            break
        equations = solid.at_order(rise + 1)
        if limit := "The elements have their highest degree." if rise == _HIGHEST_RISE else _limit(equations):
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


def _limit(equations: Equations) -> str | None:
    """Why these will not be solved."""
    needed = equations.fronts.needed_bytes
    need = f"The next refinement has {equations.unknowns:,} unknowns and needs about {needed / 1e9:.2g} GB"
    if needed > available_bytes():
        return f"{need}, which is more than is free."
    is_allowed = equations.unknowns <= equations.model.joint.max_unknowns
    return None if is_allowed else f"{need}: raise joint.max_unknowns to solve it."


def _stations(solid: SolidModel, model: Model, name: str) -> list[Station]:
    """One at every plane of nodes. Each cut runs through the notch as the prisms have it."""
    joint, site, sweep = solid.joint, model.shaped.sites[name], solid.joint.sweep()
    notch = np.array([site.position])
    frames = at_planes(
        solid.prisms.stations, lambda at: np.array([sweep.place(at, notch)[0], sweep.frame(at)[1]])
    )
    points, outwards = through_layers(frames, PLANES_SHOWN).swapaxes(0, 1)
    outwards /= np.linalg.norm(outwards, axis=1, keepdims=True)
    tangents = np.gradient(points, axis=0) if joint.bead_varies else np.cross(outwards, UP)
    tangents /= np.linalg.norm(tangents, axis=1, keepdims=True)
    stations = []
    distances = subdivided(solid.prisms.stations, PLANES_SHOWN).tolist()
    for distance, point, outward, tangent in zip(distances, points, outwards, tangents, strict=True):
        if joint.bead_varies:
            section = joint.section_at(distance)
            site = next(sharp_site(section, notch) for notch in section.notches if notch.name == name)
        axes = np.array([outward, UP, np.cross(outward, UP)])
        stations.append(
            Station(distance, Cut(model.solution, point - site.position @ axes[:2], axes, tangent), site)
        )
    return stations


def read_model(
    solid: SolidModel, settings: NotchSettings, solution: PrismField, check: StressField, level: int
) -> Solved:
    """Every method at every site. The sampling rules are those of `level` refinements."""
    sizes = solid.prisms.cell_count, 3 * solution.basis.count
    model = Model(solid.plan.name, *sizes, level, solid.plan.shaped, solution.on_tetrahedra())
    plan, solved = solid.plan, Solved(model, {}, list(solid.plan.shaped.warnings))
    for name in plan.sites:
        stations = _stations(solid, model, name)
        is_toe = stations[0].site.kind == "toe"
        for method in (method for method in plan.methods if is_toe or not METHODS[method].toes_only):
            reading, gaps = _read_along(stations, method, settings, model)
            solved.warnings.extend(gaps)
            if reading:
                plate = _greatest_hot_spot(stations, settings) if plan.rounded and is_toe else None
                solved.stresses[name, method] = _local_stress(solid.joint, reading, model, check, plate)
    return solved


def _read_along(
    stations: list[Station], method: str, settings: NotchSettings, model: Model
) -> tuple[WeldReading | None, list[Note]]:
    """The method at the stations where it applies, and a warning about the others."""
    read = flat_hot_spot if method == "hot_spot" else METHODS[method].read
    readings: dict[Station, Reading] = {}
    reasons: dict[float, NotApplicable] = {}
    name, density = stations[0].site.name, 1 / Grading(model.level).scale
    for done, station in enumerate(stations):
        announce(
            f"Reading the {name} by the {method} method, {model.unknowns:,} unknowns", done, len(stations)
        )
        try:
            readings[station] = read(station.cut, station.site, settings, density)
        except NotApplicable as reason:
            reasons[station.distance] = reason
    if readings and method == "area" and stations[0].site.kind == "root":
        # Where a root's front has a corner, the cut runs along that front, and the usual rule reads low.
        for load in np.eye(len(LOADS)):
            peak = max(readings, key=lambda station: readings[station].effective(load))
            readings[peak] = read(peak.cut, peak.site, settings, _DENSITY_AT_ROOT * density)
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
    factors, unseen = values.max(axis=1), _UNSEEN_ERROR * Grading(model.level).scale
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
