"""The stresses and the life of every weld in a shell model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from femfatigue.analyses.base import Governing, Result
from femfatigue.analyses.scope import with_scope
from femfatigue.analyses.weld_lines.case import TABLE_FILE, ShellLoadCase, WeldInput, WeldLinesCase
from femfatigue.analyses.weld_lines.checking import WeldCheck
from femfatigue.analyses.weld_lines.describing import as_point, describe_weld
from femfatigue.analyses.weld_lines.doubts import doubt_notes, method_notes, weld_doubts
from femfatigue.analyses.weld_lines.duty import Duty, resolve_duty
from femfatigue.analyses.weld_lines.listing import Listed, list_welds
from femfatigue.analyses.weld_lines.results import Source, TableRow, WeldResult, greatest_stress
from femfatigue.analyses.weld_lines.saving import forces_csv, line_mesh, ranked_csv, table_csv
from femfatigue.assessment.check import Check, code_check
from femfatigue.assessment.life import NO_LOAD, Life, notes_of
from femfatigue.codes import iiw
from femfatigue.codes.base import code_named
from femfatigue.errors import InputError, naming
from femfatigue.io.fields import FieldMesh
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notes import Note, assumption, unverified, warning
from femfatigue.progress import announce
from femfatigue.weld_lines.files import ShellFileKeys, read_shells
from femfatigue.weld_lines.line import SAME_THICKNESS
from femfatigue.weld_lines.loading import LoadedLine, load_lines, shells_beside
from femfatigue.weld_lines.notch_validity import coupling_notes
from femfatigue.weld_lines.rims import Rims, find_rims
from femfatigue.weld_lines.shells import ShellMesh, ShellModel
from femfatigue.weld_lines.stresses import Weld

CASE = WeldLinesCase

_THINNEST, _THICKEST = 0.3, 500.0  # mm: outside these, the unit is more likely wrong than the plate so thick
_IMPLAUSIBLE_STRESS = 1e5  # MPa
_MOST_WITH_OWN_NOTES = 3


@dataclass(frozen=True, kw_only=True, eq=False)
class WeldLinesResult(Result):
    """`welds` are ranked, the worst first. `life`, `damage` and `utilisation` are the worst of any weld."""

    _main_table = "welds"
    _headline = ("passed", "life", "structural_stress", "governing.site")

    case: WeldLinesCase = field(metadata=NOT_IN_JSON, repr=False)
    governing: Governing | None
    life: float | None
    life_note: str | None
    life_years: float | None
    damage: float | None
    utilisation: float | None
    structural_stress: float
    shells: int
    sources: tuple[Source, ...]
    welds: tuple[WeldResult, ...]
    check: Check | None
    table: tuple[TableRow, ...] = field(metadata=NOT_IN_JSON, repr=False)
    mesh: ShellMesh = field(metadata=NOT_IN_JSON, repr=False)
    duty: Duty | None = field(metadata=NOT_IN_JSON, repr=False)

    def fields(self) -> dict[str, FieldMesh]:
        return {"welds": line_mesh(self.welds)}

    def _text_files(self) -> dict[str, str]:
        files = {
            "welds.csv": ranked_csv(self.welds),
            "line_forces.csv": forces_csv(self.welds, self.case.load_names),
        }
        return files if self.case.weld_table else files | {TABLE_FILE: table_csv(self.table)}


def run(case: WeldLinesCase) -> WeldLinesResult:
    duty = resolve_duty(case)
    mesh, listed, loaded, sources, notes = _read(case)
    assessed, plate_names = [each for each in listed if each.is_assessed], _plate_names(mesh)
    found = []
    for count, (each, line) in enumerate(zip(assessed, loaded, strict=True), start=1):
        with naming(f"weld {each.name}"):
            found.append(_assess(case, duty, each, line, plate_names))
        announce("Assessing the welds", count, len(loaded))
    found.sort(key=lambda each: _rank(each[0]), reverse=True)
    peak = max(greatest_stress(result) for result, *_ in found)
    doubts = [
        (result, doubt)
        for result, weld, rims in found
        for doubt in weld_doubts(case, weld, result, rims, peak)
    ]
    refused = {result.name for result, doubt in doubts if doubt.fails and result.passed}
    welds = tuple(replace(each, passed=False) if each.name in refused else each for each, *_ in found)
    lives = [place.assessment for weld in welds for place in weld.checks.values()]
    worst = max(
        welds, key=lambda weld: weld.checks[weld.governing].assessment.severity if weld.governing else 0
    )
    check = _code_check(case, lives)
    notes += [*doubt_notes(doubts), *_size_notes(peak), *method_notes(case, welds)]
    notes += [*(duty.load.notes if duty else ()), *_once_each(check.notes if check else notes_of(lives))]
    notes += coupling_notes({result.name: rims.coupling for result, *_, rims in found if rims.coupling})
    verdicts = [weld.passed for weld in welds if weld.passed is not None]
    passed = all(verdicts) and not any(note.severity == "failure" for note in notes) if verdicts else None
    result = WeldLinesResult(
        case=case,
        passed=passed,
        notes=tuple(notes),
        governing=Governing(worst.name, worst.checks[worst.governing].method) if worst.governing else None,
        life=worst.life,
        life_note=worst.life_note if duty else NO_LOAD,
        life_years=worst.life_years,
        damage=worst.damage,
        utilisation=welds[0].utilisation,
        structural_stress=max(weld.structural_stress for weld in welds),
        shells=len(mesh.nodes),
        sources=tuple(sources),
        welds=welds,
        check=check and replace(check, passed=passed),
        table=tuple(
            TableRow(
                e.name, as_point(e.position), e.is_assessed, WeldInput.model_construct(**e.own), e.found.line
            )
            for e in listed
        ),
        mesh=mesh,
        duty=duty,
    )
    return with_scope(result, duty.load if duty else None)


def _read(case: WeldLinesCase) -> tuple[ShellMesh, list[Listed], list[LoadedLine], list[Source], list[Note]]:
    """The load cases of one file are read together. The first file's mesh gives the welds."""
    keys = ShellFileKeys(case.length_unit, case.stress_unit, case.thickness, case.top, case.bottom)
    cases, by_file = case.load_cases or (ShellLoadCase(),), dict[Path, list[int]]()
    for place, each in enumerate(cases):
        by_file.setdefault((each.file or case.file).path, []).append(place)
    # Without a code, the points are the same on every mesh: DNV's, which are IIW's for a coarse one too.
    rule = code_named(case.code or "dnv-2016").hot_spot_points() or iiw.CODE.hot_spot_points()
    parts, sources, notes, first = [], {}, list[Note](), None
    for path, places in by_file.items():
        announce(f"Reading {path.name}", 0, None)
        steps = [cases[place].step or case.step for place in places]
        model = read_shells(path, steps, keys)
        if first is None:
            first = model.mesh
            notes += _unit_notes(case, model.mesh)
            welds, listed, of_listing = list_welds(case, model.mesh)
            notes += of_listing
            lines = [each.found for each in listed if each.is_assessed]
        elif not _is_same_mesh(first, model.mesh):
            raise InputError(
                f"{path.name}: has another mesh than the first load case. Solve all on one mesh."
            )
        notes += [*model.notes, *model.check(shells_beside(welds, lines))]
        found = load_lines(model, replace(welds, mesh=model.mesh), lines, rule.value.at, case.end_length)
        parts.append(found.lines)
        notes += _reading_notes(path, model, steps, found.has_nodal_forces, found.lacking)
        for place, step in zip(places, model.steps, strict=True):
            origin = "nodal forces" if found.has_nodal_forces else "extrapolation"
            written = (cases[place].file or case.file).written
            sources[place] = Source(case.load_names[place], written, model.format, step, origin)
    order = np.argsort([place for places in by_file.values() for place in places])
    loaded = [LoadedLine.joined(same, order) for same in zip(*parts, strict=True)]
    text = f"The hot-spot stress is {rule.reason}"
    notes.append(
        assumption("hot-spot-rule", f"{text}.") if rule.seen else unverified(f"{text} ({rule.clause})")
    )
    return welds.mesh, listed, loaded, [sources[place] for place in range(len(cases))], notes


def _is_same_mesh(first: ShellMesh, second: ShellMesh) -> bool:
    return (
        np.array_equal(first.nodes, second.nodes)
        and np.allclose(first.positions, second.positions, rtol=0, atol=0.01 * first.thickness.min())
        and np.allclose(first.thickness, second.thickness, rtol=1e-3)
    )


def _unit_notes(case: WeldLinesCase, mesh: ShellMesh) -> Iterator[Note]:
    """Stresses alone are right in any units, but a life or a leg is not."""
    usual = float(np.median(mesh.thickness))
    if usual > np.ptp(mesh.positions, axis=(0, 1)).max():
        raise InputError(
            f"the plates, of {usual:.3g} mm, are thicker than the model is wide. Check length_unit."
        )
    if not _THINNEST <= usual <= _THICKEST:
        text = (
            f"The plates are {usual:.3g} mm thick, outside {_THINNEST:g} to {_THICKEST:g} mm. Give the "
            "file's "
            'units, such as length_unit = "m" and stress_unit = "Pa".'
        )
        if case.has_load or case.all_welds.leg:
            raise InputError(text)
        yield warning("implausible-thickness", text, "length_unit")


def _size_notes(peak: float) -> Iterator[Note]:
    if peak > _IMPLAUSIBLE_STRESS:
        yield warning(
            "implausible-stress", f"The stress reaches {peak:.3g} MPa. Check its unit.", "stress_unit"
        )
    elif peak == 0:
        yield warning("no-stress", "No weld has any stress. Check that the step has a load.", "step")


def _reading_notes(
    path: Path, model: ShellModel, steps: Sequence[int | None], has_forces: bool, lacking: Sequence[str]
) -> Iterator[Note]:
    if None in steps and model.step_count > 1:
        text = f"{path.name} has {model.step_count} steps, and the last was read. `step` chooses another."
        yield warning("last-step-read", text, "step")
    if has_forces:
        text = f"The line forces of {path.name} come from the nodal forces of the elements beside each weld."
        yield assumption("nodal-forces", text)
    else:
        cause = f", as {' and '.join(lacking)}" if lacking else ""
        text = (
            f"The line forces of {path.name} are extrapolated from stresses on the plates' faces{cause}. So "
            f"they depend on the mesh, and their balance is not checked. {model.for_forces}"
        )
        yield warning("stresses-extrapolated", text)


def _plate_names(mesh: ShellMesh) -> np.ndarray:
    """For each shell, the smallest set of one thickness that has it, other than a set of all."""
    names = np.full(len(mesh.nodes), None)
    for name, shells in sorted(mesh.plates.items(), key=lambda item: -len(item[1])):
        if (
            0 < len(shells) < len(names)
            and np.ptp(mesh.thickness[shells]) <= SAME_THICKNESS * mesh.thickness[shells[0]]
        ):
            names[shells] = name
    return names


def _assess(
    case: WeldLinesCase, duty: Duty | None, listed: Listed, loaded: LoadedLine, plate_names: np.ndarray
) -> tuple[WeldResult, Weld, Rims]:
    settings = listed.settings(case)
    weld = Weld(loaded, settings.type or "fillet", settings.leg, settings.attached and settings.attached - 1)
    rims = find_rims(weld, case.material, duty.spread if duty else None)
    lives = None
    legs: tuple[float | None, float | None] = (None, None)
    if duty:
        check = WeldCheck(case, duty, listed.name, settings)
        lives = check.lives(weld)
        if weld.has_fillets and weld.is_attached.any() and lives.worst["toe"].life.passed is not None:
            legs = check.least_legs(weld, lives)
    sides = listed.found.sides
    names = plate_names[sides[:, sides.shape[1] // 2] // 4].tolist()
    describe = partial(describe_weld, listed.name, listed.position, weld, rims.places, names, case.load_names)
    return describe(lives, legs, case.toe_method == "master_curve"), weld, replace(rims, places=[])


def _rank(weld: WeldResult) -> tuple[float, ...]:
    severity = weld.checks[weld.governing].assessment.severity if weld.governing else ()
    # Welds that mirror each other then stay in the order of their names.
    return tuple(
        float(f"{each:.6g}") for each in (weld.utilisation or 0.0, *severity, weld.structural_stress)
    )


def _code_check(case: WeldLinesCase, lives: Sequence[Life]) -> Check | None:
    """Each of these lives is the one that decides at its place."""
    rules = case.code_rules("all_welds.curve")
    if rules is None or not lives:
        return None
    return code_check(
        replace(rules, keys=rules.keys.model_copy(update={"method": None, "root_method": None})), lives
    )


def _once_each(notes: Sequence[Note]) -> Iterator[Note]:
    """Hundreds of welds would repeat a note with their own numbers. Those of the worst few stand for all."""
    counts: dict[tuple[str, str], int] = {}
    for note in dict.fromkeys(notes):
        kind = note.code, note.severity
        counts[kind] = counts.get(kind, 0) + 1
        if (
            note.severity == "assumption"
            or note.code.startswith("curve")
            or counts[kind] <= _MOST_WITH_OWN_NOTES
        ):
            yield note
