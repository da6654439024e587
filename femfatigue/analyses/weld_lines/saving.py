"""The tables and the mesh that are saved beside a result of weld lines."""

from collections.abc import Sequence

import numpy as np

from femfatigue.analyses.weld_lines.listing import SETTING_COLUMNS
from femfatigue.analyses.weld_lines.results import TableRow, WeldResult
from femfatigue.io.fields import LIFE_SHOWN_FOR_INFINITE, FieldMesh
from femfatigue.io.tables.writing import csv_text

_RANKED = {
    "name": "", "kind": "", "length": "mm", "utilisation": "", "passed": "", "life": "cycles",
    "life_years": "", "damage": "", "governing": "", "type": "", "leg": "mm", "least_leg": "mm",
    "least_root_leg": "mm",
    "structural_stress": "MPa", "hot_spot_stress": "MPa", "end_stress": "MPa", "throat_stress": "MPa",
    "notch_stress": "MPa", "root_notch_stress": "MPa", "shear_stress": "MPa", "along_stress": "MPa",
    "imbalance": "",
}  # fmt: skip
_AXES = ("x (mm)", "y (mm)", "z (mm)")


def ranked_csv(welds: Sequence[WeldResult]) -> str:
    """The position is that of the worst place or, without a load, of the weld's middle."""
    rows = []
    for weld in welds:
        cells = {key: getattr(weld, key) for key in _RANKED}
        if weld.governing and weld.life is None:
            cells["life"] = "inf"
        rows.append([*cells.values(), *(weld.checks[weld.governing] if weld.governing else weld).position])
    return csv_text([*(f"{key} ({unit})" if unit else key for key, unit in _RANKED.items()), *_AXES], rows)


def table_csv(rows: Sequence[TableRow]) -> str:
    """An empty setting is that of [all_welds], or the default."""

    def cells(row: TableRow) -> list[object]:
        own = [getattr(row.own, key) for key in SETTING_COLUMNS[1:]]
        plates = " + ".join(f"{each:.4g}" for each in row.line.thickness)
        return [
            row.name,
            *(round(each, 3) + 0.0 for each in row.position),
            "yes" if row.is_assessed else "no",
            *(each if isinstance(each, str | int | float) else None for each in own),
            row.line.kind,
            round(row.line.length, 1),
            f"t = {plates}",
        ]

    settings = ("leg (mm)" if key == "leg" else key for key in SETTING_COLUMNS)
    return csv_text(["name", *_AXES, *settings, "kind", "length (mm)", "plates"], map(cells, rows))


def forces_csv(welds: Sequence[WeldResult], loads: Sequence[str]) -> str:
    """One row for each load case, plate and station."""
    rows = []
    for weld in welds:
        places = [
            ",".join(f"{x:.7g}" for x in row) for row in np.c_[weld.line.distance, weld.line.points].tolist()
        ]
        for load, arms in zip(loads, np.moveaxis(weld.forces.stacked()[:4], 0, -1).tolist(), strict=True):
            for plate, stations in enumerate(arms, start=1):
                start = csv_text([weld.name, load, str(plate)], []).removesuffix("\n")
                rows += [
                    f"{start},{place},{n:.5g},{m:.5g},{q:.5g},{s:.5g}\n"
                    for place, (n, m, q, s) in zip(places, stations, strict=True)
                ]
    forces = ("N (N/mm)", "M (N*mm/mm)", "Q (N/mm)", "S (N/mm)")
    return csv_text(["weld", "load_case", "plate", "distance (mm)", *_AXES, *forces], []) + "".join(rows)


def line_mesh(welds: Sequence[WeldResult]) -> FieldMesh:
    """`rank` is the weld's row in the ranked table. A stress that a weld does not have is NaN."""
    counts = np.array([len(weld.line.points) for weld in welds])
    firsts = np.setdiff1d(np.arange(counts.sum()), np.cumsum(counts) - 1)
    arrays = {}
    for key in ("life", "damage", "structural_stress", "hot_spot_stress", "throat_stress", "notch_stress"):
        parts = [getattr(weld.along, key) for weld in welds]
        if any(part is not None for part in parts):
            unit = {"life": " (cycles)", "damage": ""}.get(key, " (MPa)")
            filled = [
                np.full(n, np.nan) if part is None else part for part, n in zip(parts, counts, strict=True)
            ]
            arrays[key.replace("_", " ") + unit] = np.minimum(
                np.concatenate(filled).astype(float), LIFE_SHOWN_FOR_INFINITE
            )
    by_cell = {"rank": np.repeat(np.arange(1.0, len(welds) + 1), counts - 1)}
    if welds[0].utilisation is not None:
        by_cell["utilisation"] = np.repeat([weld.utilisation or 0.0 for weld in welds], counts - 1)
    points = np.vstack([weld.line.points for weld in welds])
    return FieldMesh(points, {"line": np.column_stack([firsts, firsts + 1])}, arrays, by_cell)
