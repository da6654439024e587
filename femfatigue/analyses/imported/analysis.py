"""`analysis = "imported"`: local stresses, lives and damage maps of a model from elsewhere."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any

import numpy as np

from femfatigue.analyses.base import Governing, GoverningTable, Result
from femfatigue.analyses.imported.case import FieldCase, ImportedCase
from femfatigue.analyses.imported.geometry import solve_geometry
from femfatigue.analyses.imported.hot_spots import LoadPeak, excluded_by_case
from femfatigue.analyses.imported.inputs import PEAK, LoadCase
from femfatigue.analyses.imported.loads import Duty, resolve_duty
from femfatigue.analyses.imported.model import Model, read_model
from femfatigue.analyses.imported.places import locate_sites
from femfatigue.analyses.imported.sites import PEAK_CURVE, SiteReader, SiteValue, methods_at
from femfatigue.analyses.imported.solutions import Source
from femfatigue.analyses.imported.verdict import imported_check, verdict_notes
from femfatigue.analyses.scope import with_scope
from femfatigue.arrays import Bools, Floats
from femfatigue.assessment.basis import Basis, design_basis
from femfatigue.assessment.check import Check
from femfatigue.assessment.damage_map import NodeDamage, node_damage
from femfatigue.assessment.spectral import SpectralLives, spectral_lives
from femfatigue.assessment.stress_variation import variation_size
from femfatigue.errors import InputError, unknown_name
from femfatigue.fem.mesh import place_text
from femfatigue.fem.tensors import principal_range
from femfatigue.io.fields import LIFE_SHOWN_FOR_INFINITE, FieldMesh
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.io.results.content import MeshFile
from femfatigue.io.results.coverage import covered_part
from femfatigue.io.results.files import read_mesh_file
from femfatigue.io.results.likely_units import with_stated_units
from femfatigue.loads.load_cases import AnyLoading
from femfatigue.notes import Note, assumption, failure, warning, warning_texts

_DOUBTFUL_ERROR = 0.03
_HOTTER_ELSEWHERE = 1.2
_MINOR_SITE = 1 / 3  # of the governing stress range
_BEYOND_ANY_METAL = 5000.0  # MPa


@dataclass(frozen=True, kw_only=True, eq=False)
class SitePlace:
    """Where a site came to lie, in mm. `opening` is the angle of its gap in degrees: 180 if it is smooth."""

    position: tuple[float, ...]
    direction: tuple[float, ...]
    plate_direction: tuple[float, ...] | None
    opening: float
    origin: str
    reader: SiteReader = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class DamageMap:
    """The worst of the `nodes` of the surface. `lives` are in cycles; infinite without damage."""

    nodes: int
    curve: str
    position: tuple[float, ...]
    stress_range: float
    damage: float | None
    life: float | None
    life_years: float | None
    at_nodes: NodeDamage = field(metadata=NOT_IN_JSON, repr=False)
    lives: Floats = field(metadata=NOT_IN_JSON, repr=False)
    basis: Basis = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class ImportedResult(Result):
    """`life` and `damage` are those of the `governing` site and method, which has the shortest life."""

    _main_table = "sites"
    _first_columns = ("site", "method", "life", "damage", "passed")
    _headline = ("passed", "life", "damage", "governing.site")

    case: FieldCase = field(metadata=NOT_IN_JSON, repr=False)
    governing: Governing | None
    life: float | None
    life_note: str | None
    life_years: float | None
    damage: float | None
    sites: Mapping[str, Mapping[str, SiteValue]]
    places: Mapping[str, SitePlace]
    check: Check | None
    load_peaks: tuple[LoadPeak, ...]
    map: DamageMap | None
    spectral: SpectralLives | None
    sources: tuple[Source, ...]
    mesh: Mapping[str, Any]
    model: Model = field(metadata=NOT_IN_JSON, repr=False)
    duty: Duty = field(metadata=NOT_IN_JSON, repr=False)

    def fields(self) -> dict[str, FieldMesh]:
        skin, stress, arrays = self.model.skin, self.model.stress_field, {}
        if self.map:
            sums, limit = self.map.at_nodes, self.case.design.damage_limit
            if self.map.damage is not None:
                arrays["damage (-)"] = sums.damage
            arrays["life (cycles)"] = self.map.lives
            if years := self.duty.load and self.duty.load.years:
                arrays["life (years)"] = _over(limit * years, sums.damage)
            arrays["largest stress range (MPa)"] = sums.largest_range
        for name, tensors in zip(stress.loads, stress.nodal[:, skin.nodes], strict=True):
            arrays[f"principal stress, {name} (MPa)"] = principal_range(tensors)
            arrays[f"stress, {name} (MPa)"] = tensors
        # meshio writes names into XML as they are.
        plain = {ord(sign): "_" for sign in '<>&"'} | dict.fromkeys(range(32), " ")
        finite = {name.translate(plain): np.minimum(v, LIFE_SHOWN_FOR_INFINITE) for name, v in arrays.items()}
        return {"surface": FieldMesh(stress.mesh.points[skin.nodes], {"triangle": skin.triangles}, finite)}


CASE = ImportedCase


def run(case: ImportedCase) -> ImportedResult:
    duty = resolve_duty(case)
    if case.model is not None:
        return assess_model(
            case, solve_geometry(case, case.model, partial(_site_positions, case, duty)), duty
        )
    read = cache(read_mesh_file)

    def open_file(each: LoadCase) -> tuple[str, MeshFile]:
        path = (each.file or case.file).path
        increment = case.increment if each.increment is None else each.increment
        content = with_stated_units(read(path, each.step or case.step, increment), case.model_fields_set)
        return path.name, covered_part(content, each.field or case.field)

    return assess_model(case, read_model(case, open_file), duty)


def _stress_ranking(model: Model, duty: Duty) -> Floats:
    return variation_size(model.stress_field.nodal[:, model.skin.nodes], duty.spread)


def _site_positions(case: FieldCase, duty: Duty, model: Model) -> list[Floats]:
    search = locate_sites(case, model, duty.spread, _stress_ranking(model, duty))
    return [each.place.position for each in search.sites]


def assess_model(case: FieldCase, model: Model, duty: Duty) -> ImportedResult:
    _check_curves(case, model)
    damage_map = (
        _damage_map(case, model, duty.load, duty.reference) if duty.load and case.damage_map else None
    )
    ranking = (
        _damage_ranking(damage_map) if damage_map and not model.is_refined else _stress_ranking(model, duty)
    )
    search = locate_sites(case, model, duty.spread, ranking)
    readers = [SiteReader(case, model, duty, each) for each in search.sites]
    readings = {reader.site.name: reader.read() for reader in readers}
    sites = {name: values for name, (values, _) in readings.items() if values}
    notes = [
        *model.notes,
        *(duty.load.notes if duty.load else ()),
        *(note for _, each in readings.values() for note in each),
    ]
    if not sites:
        raise InputError(" ".join(["No method can be applied at any site.", *warning_texts(notes)]))
    values = {(site, method): each for site, methods in sites.items() for method, each in methods.items()}
    deciding = {key: each for key, each in values.items() if not each.advisory}
    if duty.load and not deciding:
        raise InputError(
            " ".join(
                ["No method gives a life: the peak at a sharp notch has no limit.", *warning_texts(notes)]
            )
        )
    key, worst = max((deciding or values).items(), key=lambda item: item[1].severity)
    passed = None if worst.passed is None else all(each.passed for each in deciding.values())
    kinds = {reader.site.name: reader.site.kind for reader in readers}
    if check := imported_check(case, deciding, kinds):
        subject = check.governing.assessment.subject
        key, passed = (subject.site, subject.method), check.passed
        worst = values[key]
    result = ImportedResult(
        case=case,
        passed=passed,
        check=check,
        governing=GoverningTable(*key) if duty.load else None,
        life=worst.life,
        life_note=worst.life_note,
        life_years=worst.life_years,
        damage=worst.damage,
        sites=sites,
        places={reader.site.name: _site_place(reader) for reader in readers},
        load_peaks=search.load_peaks,
        map=damage_map,
        spectral=spectral_lives(worst.assessment, duty.load),
        sources=model.sources,
        mesh={
            "dimension": model.mesh.dimension,
            "nodes": int(model.mesh.used.sum()) - model.doubled_nodes,
            "cells": {block.element.kind: len(block.nodes) for block in model.mesh.blocks},
            "extent": model.mesh.extent,
        },
        model=model,
        duty=duty,
    )
    notes += verdict_notes(check, deciding, kinds)
    result = replace(
        result,
        notes=(
            *notes,
            *_coarse_pass(result),
            *_load_warnings(result),
            *_model_warnings(result, ranking, search.is_open),
            *_assumptions(result),
        ),
    )
    return with_scope(result, duty.load)


def _check_curves(case: FieldCase, model: Model) -> None:
    used = dict.fromkeys(
        m for site in case.all_sites for m in methods_at(case, model.mesh.dimension, site.thickness)
    )
    for method in case.curves:
        if method not in used and not (method == PEAK and case.damage_map):
            raise InputError(f"curves: {unknown_name('method', method, used)}")


def _site_place(reader: SiteReader) -> SitePlace:
    def plain(vector: Floats) -> tuple[float, ...]:
        return tuple((np.round(vector[: reader.model.mesh.dimension], 12) + 0.0).tolist())

    return SitePlace(
        position=plain(reader.place.position),
        direction=plain(reader.place.inward),
        plate_direction=None if reader.plate_direction is None else plain(reader.plate_direction),
        opening=math.degrees(reader.place.opening),
        origin=reader.located.origin,
        reader=reader,
    )


def _over(amount: Floats | float, damage: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.where(damage > 0, amount / np.where(damage > 0, damage, 1), np.inf)


def _damage_map(case: FieldCase, model: Model, load: AnyLoading, reference: float) -> DamageMap:
    basis = design_basis(case.curves.get(PEAK, case.curve or PEAK_CURVE), case.design)
    nodes, limit = model.skin.nodes, case.design.damage_limit
    sums = node_damage(model.stress_field.nodal[:, nodes] / reference, load, basis, model.mesh.dimension)
    worst = np.lexsort((sums.largest_range, sums.damage, ~excluded_by_case(case, model)))[-1]
    lives, damage = _over(limit * sums.cycles, sums.damage), float(sums.damage[worst])
    return DamageMap(
        nodes=len(nodes),
        curve=basis.curve.name,
        position=tuple(model.mesh.points[nodes[worst]].tolist()),
        stress_range=float(sums.largest_range[worst]),
        damage=damage if load.has_cycles else None,
        life=float(lives[worst]) if damage else None,
        life_years=limit * load.years / damage if damage and load.years else None,
        at_nodes=sums,
        lives=lives,
        basis=basis,
    )


def _damage_ranking(damage_map: DamageMap) -> Floats:
    """A stress that rises with damage. Nodes that take none come after the others, by their range."""
    sums = damage_map.at_nodes
    by_range = sums.largest_range / (sums.largest_range.max() or 1)
    if not 0 < sums.damage.max() < math.inf:
        return np.asarray(by_range)
    by_damage = (sums.damage / sums.damage.max()) ** (1 / damage_map.basis.design_curve.slope)
    return np.asarray(np.where(sums.damage > 0, by_damage, by_range * by_damage[sums.damage > 0].min()))


def _coarse_pass(result: ImportedResult) -> Iterator[Note]:
    """A coarse mesh gives too low a stress. Only a minor, smooth hot spot may have one."""
    if not (result.passed and result.governing):
        return
    largest = result.sites[result.governing.site][result.governing.method].stress_range or 0
    subjects = [each.assessment.subject for each in result.check.entries.values()] if result.check else []
    checked = {(subject.site, subject.method) for subject in subjects}  # a code's verdict rests on these
    unproven = []
    for name, methods in result.sites.items():
        place = result.places[name]
        deciding = [v for m, v in methods.items() if ((name, m) in checked if checked else not v.advisory)]
        is_minor = (
            place.origin == "found"
            and not place.reader.place.is_sharp
            and all((each.stress_range or 0) < _MINOR_SITE * largest for each in deciding)
        )
        if deciding and all(each.too_coarse for each in deciding) and not is_minor:
            unproven.append(f"'{name}'")
    if unproven:
        yield failure(
            "pass-on-coarse-mesh",
            f"The case cannot pass: at {', '.join(unproven)} the mesh is too coarse for every method that "
            "gives a life. Refine it there or, at a weld toe, give the site's `thickness` for the hot-spot "
            "method.",
            "sites",
        )


def _load_warnings(result: ImportedResult) -> Iterator[Note]:
    if result.map and result.case.design.improvement and not result.map.basis.improvement:
        text = (
            "The damage map is as welded: the conditions of design.improvement, on the nominal strength and "
            "the stress ratio, are checked only at sites."
        )
        yield warning("improvement-not-mapped", text, "design.improvement")
    worst = result.governing
    if worst and (largest := result.sites[worst.site][worst.method].stress_range or 0) > _BEYOND_ANY_METAL:
        yield warning(
            "implausible-stress",
            f"The range at '{worst.site}' is {largest:,.0f} MPa. The load multiplies the model's "
            "stresses: if the model was not solved for a load of 1, give its size as `reference_load`.",
            "reference_load",
        )


def _model_warnings(result: ImportedResult, ranking: Floats, allowed: Bools) -> Iterator[Note]:
    case, model = result.case, result.model
    for site, values in result.sites.items():
        if (error := max(each.error or 0 for each in values.values())) > _DOUBTFUL_ERROR:
            yield warning(
                "not-converged",
                f"The stresses at '{site}' differ by up to {100 * error:.2g} % between the last two meshes. "
                "Make model.notch_size and model.size smaller.",
                "model.notch_size",
            )
    if peaks := result.load_peaks:
        listed = "; ".join(
            f"{float(format(each.stress, '.4g')):,g} MPa at {place_text(each.position, 4)}"
            for each in peaks[:3]
        )
        yield warning(
            "load-peaks",
            f"A support or a point load makes {len(peaks)} of the peaks of stress: {listed}. They are listed "
            "in load_peaks, and count as hot spots only where nothing else is as highly stressed as their "
            "surroundings. If one is a real detail, add a site there.",
            "sites",
        )
    points = model.mesh.points[model.skin.nodes]
    gaps = (np.linalg.norm(points - place.position, axis=1) for place in result.places.values())
    at_sites = np.concatenate([np.flatnonzero(each == each.min()) for each in gaps])  # nodes may be doubled
    hottest = np.flatnonzero(allowed)[ranking[allowed].argmax()] if allowed.any() else at_sites[0]
    if ranking[hottest] > _HOTTER_ELSEWHERE * ranking[at_sites].max() and not any(
        math.dist(points[hottest], place.position) < case.notch.critical_distance
        for place in result.places.values()
    ):
        yield warning(
            "hotter-elsewhere",
            f"The surface is more highly stressed at {place_text(points[hottest])} than at any site. "
            "Unless that is a support or a point load, add a site there.",
            "sites",
        )


def _assumptions(result: ImportedResult) -> Iterator[Note]:
    if any(place.origin == "found" for place in result.places.values()):
        yield assumption(
            "hot-spots-found",
            "Hot spots are the separate peaks of nodal stress on the surface. At sharp corners that "
            "stress depends on the mesh, so check that no notch is missed, and that none of them is only "
            "a support or a point load.",
            "sites",
        )
    if any(
        "line" in found and result.places[name].reader.place.is_sharp for name, found in result.sites.items()
    ):
        yield assumption(
            "line-method-reads-low",
            "At a sharp notch, the line method reads about 3 % low on the coarsest mesh that it accepts.",
        )
    if result.case.exclude:
        yield assumption(
            "groups-excluded", f"No hot spot was sought in: {', '.join(result.case.exclude)}.", "exclude"
        )
    if result.duty.load and not result.case.curve:
        yield assumption(
            "usual-curves", "Each method's usual curve and constants are those of welded steel.", "curves"
        )
    if result.map:
        yield assumption(
            "damage-map",
            f"The map takes the nodal stress on {result.map.curve}, without a thickness correction, so at "
            "a sharp notch it depends on the mesh. It shows where to look; the verdict is that of the sites.",
            "damage_map",
        )
