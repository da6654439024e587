"""What a result of weld lines assumes, what it warns of, and which welds it cannot pass."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from femfatigue.analyses.weld_lines.case import WeldLinesCase
from femfatigue.analyses.weld_lines.checking import SMALLEST_LEG
from femfatigue.analyses.weld_lines.results import WeldResult, greatest_stress
from femfatigue.errors import first_few
from femfatigue.notes import Note, assumption, failure, warning
from femfatigue.weld_lines.rims import Rims
from femfatigue.weld_lines.stresses import Weld

COARSE = 2.0  # elements larger than this many thicknesses miss a stress peak
# The utilisation above which a stress that such elements understate may fail.
_END_MAY_FAIL, _TOE_MAY_FAIL = 0.6, 0.8
_IMBALANCE, _GROSS_IMBALANCE = 0.05, 0.25
_SLIGHT_STRESS = 0.05  # of the highest in the model


@dataclass(frozen=True)
class Doubt:
    """A matter that one note gives for all the welds that have it. `text` follows their names."""

    code: str
    text: str
    key: str | None = None
    fails: bool = False


def weld_doubts(
    case: WeldLinesCase,
    weld: Weld,
    found: WeldResult,
    rims: Rims,
    peak: float,
) -> Iterator[Doubt]:
    """`peak` is the model's `greatest_stress`."""
    loaded, matters = weld.loaded, greatest_stress(found) > _SLIGHT_STRESS * peak
    shares = {kind: each.utilisation or 0.0 for kind, each in found.checks.items()}
    if any(each.size > COARSE * weld.line.thickness[each.arm] for each in loaded.ahead) and matters:
        yield Doubt(
            "coarse-weld-end",
            f"the elements ahead of an end are over {COARSE:g} times the plate's thickness, and understate "
            "the stress there by up to a half. Mesh the ends with elements of the plate's thickness.",
            fails=shares.get("end", 0.0) > _END_MAY_FAIL,
        )
    is_extrapolated = loaded.residual is None or case.toe_method == "hot_spot"
    if is_extrapolated and matters and (loaded.sizes > COARSE * weld.line.thickness[:, None]).any():
        yield Doubt(
            "coarse-extrapolation",
            f"stresses are extrapolated over elements of more than {COARSE:g} times the plate's thickness, "
            "which miss a steep rise. The codes ask for elements of the plate's thickness.",
            fails=max(shares.values(), default=0.0) > _TOE_MAY_FAIL,
        )
    if matters and (found.imbalance or 0.0) > _IMBALANCE:
        yield Doubt(
            "junction-out-of-balance",
            f"the plates' forces miss balance by over {100 * _IMBALANCE:g} %. A load or a joint acts there "
            "that was not read, or the .dat file is not of this deck.",
            fails=(found.imbalance or 0.0) > _GROSS_IMBALANCE,
        )
    if shares.get("root", 0.0) > _END_MAY_FAIL and _root_is_at_a_tip(weld, found):
        yield Doubt(
            "root-at-a-tip",
            "the root is worst at the tip of an attachment, where its throat stress can grow as the mesh is "
            "refined. Compare with a finer mesh, or a solid model of the tip.",
        )
    if weld.is_tight:
        text = "the plate is so tightly curved that the structural stress at the intersection counts too."
        yield Doubt("tight-curve", text)
    if weld.has_fillets and weld.line.kind == "cruciform" and weld.is_attached.all():
        text = (
            "the mesh does not show which plate runs through, so both are checked as welded on. Give "
            "`attached`."
        )
        yield Doubt("through-plate-unknown", text, "welds")
    if rims.reason and (weld.leg or case.toe_method == "effective_notch"):
        yield Doubt(
            "no-notch-stress", f"the notch stress is not found, and does not decide: {rims.reason}", "method"
        )
    if found.checks and weld.has_fillets and weld.leg is None and found.least_root_leg != SMALLEST_LEG:
        yield _unsized(found)


def _root_is_at_a_tip(weld: Weld, found: WeldResult) -> bool:
    root = found.checks["root"]
    tips = (found.along.distance[each.station] for each in weld.loaded.ahead)
    return any(abs(tip - root.distance) <= weld.line.thickness.min() for tip in tips)


def _unsized(found: WeldResult) -> Doubt:
    mend = 'Give `leg`, or type = "full_penetration", in [all_welds] or the table.'
    if found.passed is None:
        return Doubt(
            "root-not-assessed", f"no leg is given, so the life is not that of the root. {mend}", "all_welds"
        )
    if found.least_root_leg is None:
        text = (
            "no fillet is large enough for the root. If the weld is fully fused, set type = "
            '"full_penetration".'
        )
        return Doubt("no-fillet-passes", text, "all_welds", fails=True)
    text = f"no leg is given, and the root passes only from least_root_leg upwards. {mend}"
    return Doubt("root-not-assessed", text, "all_welds", fails=True)


def doubt_notes(doubts: Sequence[tuple[WeldResult, Doubt]]) -> Iterator[Note]:
    """One note for each matter. Only a weld that would pass needs a failure to stop it."""
    by_doubt: dict[tuple[Doubt, bool], list[str]] = {}
    for weld, doubt in doubts:
        plain = Doubt(doubt.code, doubt.text, doubt.key)
        by_doubt.setdefault((plain, doubt.fails and bool(weld.passed)), []).append(weld.name)
    for (doubt, fails), names in by_doubt.items():
        text = f"At {first_few(names)}, {doubt.text}"
        yield (
            failure(doubt.code, f"{text} Until then there is no pass.", doubt.key)
            if fails
            else warning(doubt.code, text, doubt.key)
        )


def method_notes(case: WeldLinesCase, welds: Sequence[WeldResult]) -> Iterator[Note]:
    yield assumption(
        "welds-found",
        "A weld is where three or more shells meet, or two at over 20° or of different thickness, or along a "
        "named group. Folds look like welds, and a butt weld in one flat plate is not found. Laps, cover "
        "plates and the edges of plates are not assessed.",
        "weld_table",
    )
    length = f"{case.end_length:g} mm" if case.end_length else "the thinnest plate's thickness"
    yield assumption(
        "ends-averaged",
        f"Line forces are singular at a weld's ends, so there they are averaged over ± {length}. The plate "
        "ahead of an end is assessed by its hot-spot stress.",
        "end_length",
    )
    if any(weld.leg is None and weld.kind != "butt" for weld in welds):
        text = "Where no leg is given, the toes are taken at the intersection of the plates' mid-surfaces."
        yield assumption("toes-at-intersection", text, "all_welds.leg")
    if any(weld.kind == "cruciform" for weld in welds):
        text = (
            "At a cruciform joint the thicker plate is taken to run through, unless `attached` names another."
        )
        yield assumption("through-plate", text, "welds")
    if any(weld.type == "single_fillet" for weld in welds):
        text = (
            "A single fillet is checked on either face of its plate. It takes the whole moment of the "
            "plate's force about its throat, which is on the safe side."
        )
        yield assumption("single-fillet", text)
    if case.has_load and not case.code:
        text = (
            "No allowance is made for misalignment that the model does not have. A `code` adds the usual one."
        )
        yield assumption("no-misalignment", text, "code")
