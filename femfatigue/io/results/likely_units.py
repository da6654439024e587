"""The units that a result is likely to be in. Few files state them, and those that do can be wrong."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from femfatigue.arrays import as_matrix
from femfatigue.io.results.cells import corner_count
from femfatigue.io.results.content import (
    CORNERS,
    Array,
    MeshFile,
    cell_dimension,
    cell_family,
    highest_dimension,
)
from femfatigue.io.results.names import component_name
from femfatigue.io.results.quantities import in_vtk_order, largest_value, quantity_of
from femfatigue.notes import warning

SMALL_FOR_MILLIMETRES, LARGE_FOR_MEGAPASCALS = 5.0, 5e4
# Young's modulus of metals, from magnesium to steel, in each unit; and the unit of length that goes with it.
_MODULI = {
    "MPa": (3.5e4, 3e5, "mm"),
    "psi": (5e6, 3.3e7, "in"),
    "kPa": (6e7, 3e8, "mm"),
    "Pa": (3.5e10, 3e11, "m"),
}
_CELLS_SAMPLED, _LEAST_AGREEMENT = 2000, 0.8
_LARGE_FOR_PSI, _LARGE_FOR_METALS = 1e6, 5e3
_POISSON = 0.3


@dataclass(frozen=True)
class LikelyUnits:
    """Units that are not `is_clear` are too doubtful to put in a case."""

    length: str
    stress: str
    reason: str
    is_clear: bool = True


def likely_units(file: MeshFile, stress: Array | None) -> LikelyUnits:
    extent = float(np.ptp(file.points, axis=0).max())
    is_small = extent < SMALL_FOR_MILLIMETRES
    if file.units:
        return LikelyUnits(*file.units, "the file states them")
    modulus = None if stress is None else _youngs_modulus(file, stress)
    for unit, (least, most, length) in _MODULI.items():
        if modulus and least <= modulus <= most:
            reason = (
                f"stress over strain gives a Young's modulus near {modulus:.2g}, that of a metal in {unit}"
            )
            return LikelyUnits("m" if is_small and length == "mm" and unit != "MPa" else length, unit, reason)
    peak = 0.0 if stress is None else largest_value(stress)
    is_large = peak > LARGE_FOR_MEGAPASCALS
    is_clear = peak > _LARGE_FOR_PSI or (not is_small and peak < _LARGE_FOR_METALS)
    reason = f"a guess from the size, {extent:.3g}" + (
        f", and the largest stress, {peak:.3g}" if peak else ""
    )
    return LikelyUnits("m" if is_small or is_large else "mm", "Pa" if is_large else "MPa", reason, is_clear)


def with_stated_units(file: MeshFile, given: Collection[str]) -> MeshFile:
    """With a warning if the file states other units than mm and MPa, and the `given` keys set none."""
    if file.units in (None, ("mm", "MPa")) or {"length_unit", "stress_unit"} & set(given):
        return file
    assert file.units
    text = (
        f"states its units as {' and '.join(file.units)}, but was read in mm and MPa. If the file is right, "
        f'set length_unit = "{file.units[0]}" and stress_unit = "{file.units[1]}".'
    )
    return replace(file, notes=(warning("units-stated", text, "stress_unit"), *file.notes))


def _youngs_modulus(file: MeshFile, stress: Array) -> float | None:
    """From s = 2 G e, the deviators of stress and strain at the centres of a sample of the cells."""
    dimension = highest_dimension(file.cells)
    names = [component_name(label) for label in stress.labels] or {6: list(file.order)}.get(stress.width)
    names = names or (
        list(map("".join, zip("xxxyyyzzz", "xyzxyzxyz", strict=True))) if stress.width == 9 else []
    )
    kinds = [
        kind for kind in file.cells if cell_dimension(kind) == dimension and cell_family(kind) in CORNERS
    ]
    if (
        file.displacement is None
        or not (kinds and names and all(names))
        or quantity_of(stress, dimension) != "stress"
    ):
        return None
    kind = max(kinds, key=lambda each: len(file.cells[each]))
    rows = slice(None, None, len(file.cells[kind]) // _CELLS_SAMPLED + 1)
    corners = file.cells[kind][rows, : corner_count(kind)]
    if isinstance(stress.values, Mapping) and kind not in stress.values:
        return None
    means = (
        stress.values[kind][rows]
        if isinstance(stress.values, Mapping)
        else stress.values[corners].mean(axis=1)
    )
    if stress.unaveraged and kind in stress.unaveraged:
        means = stress.unaveraged[kind][rows, : corner_count(kind)].mean(axis=1)
    places = file.points[corners, :dimension]
    gradient = (
        np.linalg.pinv(places - places.mean(axis=1, keepdims=True)) @ file.displacement[corners, :dimension]
    )
    pair = np.array(
        [
            as_matrix(in_vtk_order(means, names))[:, :dimension, :dimension],
            (gradient + gradient.swapaxes(1, 2)) / 2,
        ]
    )
    pair -= np.trace(pair, axis1=2, axis2=3)[..., None, None] * np.eye(dimension) / dimension
    deviator, strain = np.where(np.isfinite(pair).all(axis=0), pair, 0)
    work, sizes = float((deviator * strain).sum()), float(np.linalg.norm(deviator) * np.linalg.norm(strain))
    return (1 + _POISSON) * float((deviator**2).sum()) / work if work > _LEAST_AGREEMENT * sizes else None
