"""The lives of one weld. A quick count ranks its places, and the worst go through the shared check."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from femfatigue.analyses.weld_lines.case import WeldInput, WeldLinesCase
from femfatigue.analyses.weld_lines.duty import Duty
from femfatigue.arrays import Floats, Ints
from femfatigue.assessment.code_rules import ALONG, THROAT
from femfatigue.assessment.design import CurveInput, to_curve
from femfatigue.assessment.life import Life
from femfatigue.assessment.master_curve import MasterCurve
from femfatigue.assessment.site import DesignRules, SiteCheck, SiteStress
from femfatigue.assessment.weld_stress import notch_stress, weld_stress
from femfatigue.codes import iiw
from femfatigue.errors import InputError
from femfatigue.joints.base import Detail
from femfatigue.weld_lines.rims import NOTCH, find_rims
from femfatigue.weld_lines.stresses import PlaceKind, Places, Weld

SMALLEST_LEG, LEG_STEP = 3.0, 0.5  # mm
_LARGEST_LEG = 2.0  # in thicknesses of the thickest plate
_SHEAR_WEIGHTS = (1.0, 0.0, 3.0)  # the rules for shear differ, so each of these names a worst place
_NEARLY_WORST, _WORST_WITH_MEANS = 0.75, 0.5
_WORK_PER_WELD, _LEAST_ROWS, _FEWEST_STRETCHES = 80_000, 400, 8
_FAR_FROM_FAILING = 0.4
_NOMINAL_CURVES = {THROAT: iiw.CODE.throat_curve("air"), ALONG: iiw.CODE.along_curve("air")}


@dataclass(frozen=True, eq=False)
class PlaceLife:
    """The life at one `row` of `places`."""

    places: Places
    row: int
    life: Life

    @property
    def station(self) -> int:
        return int(self.places.stations[self.row])

    @cached_property
    def utilisation(self) -> float | None:
        factor = self.life.load_factor()
        return None if factor is None else 1 / factor if factor else np.inf


@dataclass(frozen=True, eq=False)
class WeldLives:
    """The worst place of each kind, and the life (cycles) and the damage at each station."""

    worst: dict[PlaceKind, PlaceLife]
    life: Floats
    damage: Floats


@dataclass(frozen=True)
class _Rating:
    """What the check makes of like places: their km, and their strengths in MPa at 2e6 cycles."""

    km: float
    strength: float
    shear_strength: float
    uses_means: bool


@dataclass(eq=False)
class _Ranked:
    """`index` (weights, rows) is near each place's equivalent range over its strength."""

    places: Places
    index: Floats
    uses_means: bool
    lives: dict[int, PlaceLife] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class WeldCheck:
    """One weld, with its `settings`, under the case's rules and its `duty`."""

    case: WeldLinesCase
    duty: Duty
    name: str
    settings: WeldInput
    _ratings: dict[tuple[str, str, int], _Rating] = field(default_factory=dict)

    def lives(self, weld: Weld) -> WeldLives:
        ranked = [self._ranked(weld, places) for places in self._deciding(weld)]
        count = len(weld.line.points)
        stretches = max(_FEWEST_STRETCHES, _WORK_PER_WELD // max(self.duty.rows, _LEAST_ROWS))
        life, damage = np.full(count, np.inf), np.zeros(count)
        parts = np.array_split(np.arange(count), min(stretches, count))
        for stations in parts:
            self._worst(weld, ranked, stations)
        kinds = dict.fromkeys(each.places.kind for each in ranked)
        worst = {kind: self._worst(weld, [e for e in ranked if e.places.kind == kind]) for kind in kinds}
        found = sorted((each for one in ranked for each in one.lives.values()), key=_severity)
        starts = [stations[0] for stations in parts]
        for each in found:  # a stretch of several stations has the life of its worst
            stations = parts[np.searchsorted(starts, each.station, side="right") - 1]
            life[stations], damage[stations] = each.life.life or np.inf, each.life.damage or 0.0
        return WeldLives(worst, life, damage)

    def least_legs(self, weld: Weld, lives: WeldLives) -> tuple[float | None, float | None]:
        """The least legs, in mm, at which the root passes and the whole weld does. None if none does."""
        worst, by_notch = (
            lives.worst,
            "effective_notch" in (self.case.toe_method, self.case.check.root_method),
        )
        root = self._least_leg(weld, SMALLEST_LEG, ("root",), worst.get("root", worst["toe"]).station)
        if root is None or any(not worst[kind].life.passed for kind in ("end", "along") if kind in worst):
            return root, None
        if (worst["toe"].utilisation or 0) < _FAR_FROM_FAILING and not by_notch:
            return root, root
        return root, self._least_leg(
            weld, root, ("root", "toe") if by_notch else ("toe",), worst["toe"].station
        )

    def _least_leg(self, weld: Weld, start: float, kinds: Sequence[PlaceKind], likely: int) -> float | None:
        """By halving, at the `likely` station and those that have failed. The answer is checked at all."""
        largest = max(_LARGEST_LEG * weld.line.thickness.max(), 2 * SMALLEST_LEG, start)
        legs, low, watched = np.arange(start, largest + LEG_STEP / 2, LEG_STEP).tolist(), 0, [likely]

        def worst(leg: float, stations: Ints | None = None) -> PlaceLife:
            sized = replace(weld, leg=leg)
            places = (
                each if stations is None else each.at(stations) for each in self._deciding(sized, kinds)
            )
            return self._worst(
                sized, [self._ranked(sized, each) for each in places if len(each.stations)], stations
            )

        while True:
            middle, high = low, len(legs)  # the smallest leg is tried first, as it mostly passes
            while low < high:
                low, high = (
                    (low, middle)
                    if worst(legs[middle], np.array(watched)).life.passed
                    else (middle + 1, high)
                )
                middle = (low + high) // 2
            if low == len(legs):
                return None
            if (found := worst(legs[low])).life.passed:
                return float(legs[low])
            low, watched = low + 1, [*watched, found.station]

    def _deciding(
        self, weld: Weld, kinds: Sequence[PlaceKind] = ("toe", "end", "root", "along")
    ) -> Iterator[Places]:
        """Where the notch stress does not hold, the structural or the throat stress stands in for it."""
        method, root_method = self.case.toe_method, self.case.check.root_method
        wanted = {"toe": method == "effective_notch", "root": (root_method or method) == "effective_notch"}
        notches = (
            find_rims(weld, self.case.material, self.duty.spread).deciding if any(wanted.values()) else []
        )
        for kind in kinds:
            if kind in ("end", "along"):
                yield from weld.ends() if kind == "end" else weld.along()
                if kind == "end" and method != "hot_spot":
                    yield from (each for each in weld.ends("structural") if each.method == "structural")
                continue
            own = [each for each in notches if each.kind == kind and wanted[kind]]
            yield from own
            rest = np.setdiff1d(
                np.arange(len(weld.line.points)), [station for each in own for station in each.stations]
            )
            usual = weld.hot_spot() if method == "hot_spot" else weld.structural()
            if len(rest):
                yield from (
                    each.at(rest) for each in (usual if kind == "toe" else weld.throats(self.duty.spread))
                )

    def _rating(self, weld: Weld, places: Places) -> _Rating:
        key = places.kind, places.method, places.arm
        if key not in self._ratings:
            check = self._check(weld, places, np.array([[1.0, 0, 0]]))
            basis = check.basis
            strength = basis.design_curve.reference_strength
            # The classes in shear are nearly the same for a toe and a throat, whose own differ widely.
            in_shear = strength * max(0.7, 80 / basis.curve.reference_strength)
            self._ratings[key] = _Rating(check.subject.km, strength, in_shear, basis.uses_means)
        return self._ratings[key]

    def _ranked(self, weld: Weld, places: Places) -> _Ranked:
        rating, rows = self._rating(weld, places), np.arange(len(places.stations))
        components, sizes = _with_km(places, rating.km), []
        for stress in (rating.km * components[..., 0], components[..., 1]):
            points = np.linalg.norm(stress @ self.duty.spread.T, axis=-1).argmax(axis=1)
            sizes.append(self.duty.sizes(stress[rows, points]))
        index = np.hypot(
            sizes[0] / rating.strength, np.outer(_SHEAR_WEIGHTS, sizes[1] / rating.shear_strength)
        )
        return _Ranked(places, index, rating.uses_means)

    def _worst(self, weld: Weld, ranked: Sequence[_Ranked], stations: Ints | None = None) -> PlaceLife:
        """Of all these places or, with less care, of those at some `stations`."""
        indices = [
            each.index
            if stations is None
            else np.where(np.isin(each.places.stations, stations), each.index[:1], -1)
            for each in ranked
        ]
        tops = np.max([index.max(axis=1) for index in indices], axis=0)
        share = _NEARLY_WORST if stations is None else 1.0
        share = _WORST_WITH_MEANS if any(each.uses_means for each in ranked) else share
        for each, index in zip(ranked, indices, strict=True):
            for row in set(index.argmax(axis=1)[index.max(axis=1) >= share * tops].tolist()) - set(
                each.lives
            ):
                each.lives[row] = PlaceLife(each.places, row, self._life(weld, each.places, row))
        return max((life for each in ranked for life in each.lives.values()), key=_severity)

    def _life(self, weld: Weld, places: Places, row: int) -> Life:
        case, scale = self.case, 1 / self.duty.reference
        if case.toe_method == "master_curve" and places.kind in ("toe", "end") and places.bending is not None:
            if self.settings.curve:
                raise InputError('curve: has no effect with method = "master_curve". Leave one of them out.')
            keys, bending = case.master_curve, places.bending[row, 0, :, :2] * scale
            curve = MasterCurve(keys.band, keys.metal, case.material.poissons_ratio, keys.yield_strength)
            membrane = places.components[row, 0, :, :2] * scale - bending
            return curve.assess(membrane, bending, places.thickness, case.design, self.duty.load)
        components = _with_km(places, self._rating(weld, places).km)[row] * scale
        plate = None if places.plate is None else places.plate[row] * scale
        life = self._check(weld, places, components, plate).assess(self.duty.load)
        if places.kind == "along":  # whether a key has an effect shows at the toes
            return replace(life, notes=tuple(note for note in life.notes if note.code != "no-effect"))
        return life

    def _check(
        self, weld: Weld, places: Places, components: Floats, plate: Floats | None = None
    ) -> SiteCheck:
        is_root, detail = places.kind == "root", _detail(weld, places)
        described: dict[str, Any] = {
            "name": f"{self.name} {places.kind}",
            "kind": "root" if is_root else "toe",
            "thickness": places.thickness,
            "load_is_nominal": False,
            "detail": None if self.case.check.joint_type else detail,
        }
        stress: SiteStress
        if places.method == NOTCH:
            stress = notch_stress(components, plate, **described)
        else:
            usual = iiw.CODE.hot_spot_curve(detail, "air") if detail else _NOMINAL_CURVES[places.method]
            kind = None if detail else "nominal"
            stress = weld_stress(
                components, method=places.method, stress_kind=kind, usual_curve=usual.value, **described
            )
        (curve, key), design = self._curve(places), self.case.design
        if places.kind == "along":  # treating a toe does nothing for the ripples of the weld
            design = design.model_copy(update={"improvement": None})
        return SiteCheck(stress, DesignRules(design, curve, curve_key=key, code=self.case.code_rules(key)))

    def _curve(self, places: Places) -> tuple[CurveInput | None, str]:
        """A curve for notch stress serves only that stress, and no other curve does."""
        key = {"root": "root_curve", "along": "along_curve"}.get(places.kind, "curve")
        curve: CurveInput | None = getattr(self.settings, key)
        if isinstance(curve, str) and (to_curve(curve).stress == "notch") != (places.method == NOTCH):
            if "effective_notch" not in (self.case.toe_method, self.case.check.root_method):
                raise InputError(
                    f'{key}: {curve} is a curve for notch stress. Set method = "effective_notch".'
                )
            curve = None
        elif curve and not isinstance(curve, str) and places.method == NOTCH:
            raise InputError(
                f'{key}: with the notch stress, name a curve of the catalogue, such as "iiw:225".'
            )
        return curve, key


def _severity(found: PlaceLife) -> tuple[bool, float, float]:
    return found.life.passed is False, *found.life.severity


def worst_of(lives: Iterable[PlaceLife]) -> PlaceLife:
    return max(lives, key=_severity)


def _with_km(places: Places, km: float) -> Floats:
    """The check multiplies all the stress across the weld by km, which belongs only on its membrane part."""
    if km == 1 or places.bending is None:
        return places.components
    return np.asarray(places.components - places.bending * np.array([1 - 1 / km, 0, 0]))


def _detail(weld: Weld, places: Places) -> Detail | None:
    """Fillets are taken to carry load, which gives the lower class."""
    line, throat_ratio = weld.line, 1.0 if weld.has_fillets else None
    if places.kind in ("root", "along"):
        return None
    one_sided, attached = line.kind != "cruciform", float(line.thickness[weld.is_attached].max(initial=0.0))
    if places.kind == "end":
        return Detail(
            "longitudinal_attachment", line.length, one_sided=one_sided, attached_thickness=attached
        )
    if line.kind == "butt":
        return Detail("butt", 0.0)
    footprint = attached + 2 * (weld.leg or 0.0)
    if weld.is_attached[places.arm] or line.kind == "corner":
        return Detail("cruciform", footprint, throat_ratio)
    return Detail("attachment", footprint, throat_ratio, one_sided=one_sided, attached_thickness=attached)
