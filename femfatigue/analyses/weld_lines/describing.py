"""One weld's stresses and lives, as the result gives them."""

from collections.abc import Iterable, Sequence

import numpy as np

from femfatigue.analyses.weld_lines.checking import PlaceLife, WeldLives, worst_of
from femfatigue.analyses.weld_lines.results import (
    PlaceResult,
    PlateForces,
    PlateResult,
    Point,
    Profile,
    WeldResult,
)
from femfatigue.arrays import Floats
from femfatigue.weld_lines.rims import NOTCH
from femfatigue.weld_lines.stresses import Places, Weld


def as_point(values: Floats) -> Point:
    x, y, z = (np.round(values, 6) + 0.0).tolist()
    return x, y, z


def describe_weld(
    name: str,
    position: Floats,
    weld: Weld,
    notches: Sequence[Places],
    plate_names: Sequence[str | None],
    load_names: Sequence[str],
    lives: WeldLives | None,
    least_legs: tuple[float | None, float | None],
    is_master_curve: bool,
) -> WeldResult:
    line, loaded, loads = weld.line, weld.loaded, len(load_names)
    toes, ends = list(weld.structural()), list(weld.ends())
    structural, hot_spot = (
        _greatest(weld, [*toes, *weld.ends("structural")]),
        _greatest(weld, [*weld.hot_spot(), *ends]),
    )
    throats = [each.greatest[:, k] for k in range(loads) for each in weld.throats(np.eye(loads)[[k]])]
    at_toes, at_roots = ([each for each in notches if each.kind == kind] for kind in ("toe", "root"))
    shear = max(float(np.abs(each.components[..., 1]).max()) for each in toes)
    checks = {
        str(kind): _place(weld, each, is_master_curve)
        for kind, each in (lives.worst.items() if lives else ())
    }
    worst = worst_of(lives.worst.values()) if lives else None
    shares = [each.utilisation for each in checks.values() if each.utilisation is not None]
    along = _peak(weld.along()) or 0.0
    scale = max(structural.max(), shear, along)
    return WeldResult(
        name=name,
        kind=line.kind,
        length=line.length,
        position=as_point(position),
        start=as_point(line.points[0]),
        end=as_point(line.points[-1]),
        type=weld.type if weld.has_fillets else "full_penetration",
        leg=weld.leg if line.kind != "butt" else None,
        structural_stress=float(structural.max()),
        hot_spot_stress=float(hot_spot.max()),
        end_stress=_peak(ends),
        throat_stress=float(np.max(throats)) if throats else None,
        notch_stress=_peak(at_toes),
        root_notch_stress=_peak(at_roots),
        shear_stress=shear,
        along_stress=along,
        load_cases=dict(zip(load_names, structural.max(axis=0).tolist(), strict=True)),
        imbalance=None if loaded.residual is None else float(loaded.residual.max() / max(scale, 1e-9)),
        life=worst.life.life if worst else None,
        life_note=worst.life.life_note if worst else None,
        life_years=worst.life.life_years if worst else None,
        damage=worst.life.damage if worst else None,
        utilisation=max(shares, default=None),
        passed=worst.life.passed if worst else None,
        least_root_leg=least_legs[0],
        least_leg=least_legs[1],
        governing=worst.places.kind if worst else None,
        checks=checks,
        plates=tuple(_plate(weld, arm, each, toes, load_names) for arm, each in enumerate(plate_names)),
        along=Profile(
            line.distance,
            structural.max(axis=1),
            hot_spot.max(axis=1),
            np.max(throats, axis=0) if throats else None,
            [each or None for each in _greatest(weld, notches).max(axis=1).tolist()] if notches else None,
            lives.life if lives else None,
            lives.damage if lives and worst and worst.life.damage is not None else None,
        ),
        line=line,
        forces=loaded.forces,
    )


def _greatest(weld: Weld, places: Iterable[Places]) -> Floats:
    """(stations, loads)"""
    found = np.zeros((len(weld.line.points), len(weld.loaded.hot_spot)))
    for each in places:
        found[each.stations] = np.maximum(found[each.stations], each.greatest)
    return found


def _peak(places: Iterable[Places]) -> float | None:
    return max((float(each.greatest.max()) for each in places), default=None)


def _place(weld: Weld, found: PlaceLife, is_master_curve: bool) -> PlaceResult:
    places, life = found.places, found.life
    method = "effective_notch" if places.method == NOTCH else places.method
    return PlaceResult(
        method="master_curve" if is_master_curve and places.kind in ("toe", "end") else method,
        plate=places.arm + 1,
        distance=float(weld.line.distance[found.station]),
        position=as_point(weld.line.points[found.station]),
        curve=life.curve,
        stress_range=life.cycles.largest_range,
        life=life.life,
        damage=life.damage,
        utilisation=found.utilisation,
        passed=life.passed,
        assessment=life,
    )


def _plate(
    weld: Weld, arm: int, name: str | None, toes: Sequence[Places], loads: Sequence[str]
) -> PlateResult:
    forces = weld.loaded.forces.stacked()[:4, :, arm]
    peaks = np.take_along_axis(forces, np.abs(forces).argmax(axis=-1)[..., None], axis=-1)[..., 0]
    return PlateResult(
        name,
        float(weld.line.thickness[arm]),
        as_point(weld.line.directions[arm, len(weld.line.points) // 2]),
        bool(weld.is_attached[arm]),
        _peak(each for each in toes if each.arm == arm) or 0.0,
        {load: PlateForces(*row) for load, row in zip(loads, peaks.T.tolist(), strict=True)},
    )
