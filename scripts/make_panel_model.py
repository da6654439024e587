"""Solve the shell model of models/stiffened_panel.toml with CalculiX, and write its load histories.

A deck plate has two longitudinal T stiffeners, which pass through a transverse frame and are joined to it by
brackets on their flanges. x runs along the stiffeners, y across them, and z up from the plate. In N and mm.
"""

import gzip
import shutil
import tempfile
from pathlib import Path

import numpy as np

from femfatigue.validation.shell_decks import Plates, solve

MODELS = Path(__file__).parents[1] / "models"
NAME = "stiffened_panel"
HALF_LENGTH, WIDTH, STIFFENERS = 1200, 1200, (300, 900)
WEB, FLANGE, FRAME, BRACKET, NOSE = 200, 50, 450, 200, 20
# The elements at the brackets' toes are as long as the flange is thick.
FROM_FRAME = [0, 60, 130, 168, 184, BRACKET, 216, 232, 270, 400, 750, HALF_LENGTH]
FROM_WEB = [-FLANGE, -16, 0, 16, FLANGE]
UP_BRACKET = np.array([0, 0.25, 0.6, 1])


def panel() -> Plates:
    plates = Plates()
    xs = np.union1d(FROM_FRAME, np.negative(FROM_FRAME))
    ys = np.union1d([0, 150, 450, 600, 750, 1050, WIDTH], np.add.outer(STIFFENERS, FROM_WEB))
    zs = [0, 100, *(WEB + BRACKET * UP_BRACKET), FRAME]
    plates.add("DECK", 14, lambda x, y: (x, y, 0), xs, ys)
    plates.add("FRAME", 12, lambda y, z: (0, y, z), ys, zs)
    plates.add("FRAME_FLANGE", 16, lambda x, y: (x, y, FRAME), [-75, 0, 75], ys)
    for at in STIFFENERS:
        plates.add("WEB", 10, lambda x, z, at=at: (x, at, z), xs, zs[:3])
        plates.add("FLANGE", 16, lambda x, y, at=at: (x, at + y, WEB), xs, FROM_WEB)
        for side in (-1, 1):

            def bracket(x, up, at=at, side=side):
                return side * x, at, WEB + up * (BRACKET - (BRACKET - NOSE) * x / BRACKET)

            plates.add("BRACKET", 12, bracket, [x for x in FROM_FRAME if x <= BRACKET], UP_BRACKET)
    return plates


def deck(plates: Plates) -> str:
    """The panel repeats on all sides. Its frame is held at its ends, as by two girders."""
    supports = [
        plates.fixed(lambda x, y, z: x == -HALF_LENGTH, 1, 1),
        plates.fixed(lambda x, y, z: (x == 0) & ((y == 0) | (y == WIDTH)), 3, 3),
        plates.fixed(lambda x, y, z: (x == 0) & (y == 0), 2, 2),
    ]
    sections = (
        (14, lambda x, y, z: (x == HALF_LENGTH) & (z == 0)),
        (10, lambda x, y, z: (x == HALF_LENGTH) & np.isin(y, STIFFENERS)),
        (16, lambda x, y, z: (x == HALF_LENGTH) & (z == WEB)),
    )
    tension = "\n".join(plates.edge_load(where, (10 * thickness, 0, 0)) for thickness, where in sections)
    output = "*NODE OUTPUT, NSET=CORNER\nU\n*EL PRINT, ELSET=EALL, GLOBAL=YES\nS"
    corner = {"CORNER": lambda x, y, z: (x == HALF_LENGTH) & (y == 0)}
    return plates.deck("\n".join(supports), [tension, "*DLOAD\nDECK, P, 0.01"], sets=corner, output=output)


def histories() -> str:
    """Ten minutes of a sea of 8 to 12 s waves, in which the pressure lags the hull girder's stress."""
    rng, time = np.random.default_rng(4), np.arange(600.0)
    phases = 2 * np.pi * (time[:, None] / rng.uniform(8, 12, 30) + rng.uniform(size=30))
    stress, pressure = 1.3 * np.cos(phases).sum(axis=1), 0.75 * np.cos(phases - 1).sum(axis=1)
    rows = [f"{t:g},{s:.2f},{p:.2f}" for t, s, p in zip(time, stress, pressure, strict=True)]
    return "\n".join(["time (s),hull_girder (MPa),pressure (kPa)", *rows, ""])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        results = solve(deck(panel()), Path(folder), NAME)
        for ending in (".inp", ".frd"):
            shutil.copy(results.with_suffix(ending), MODELS)
        packed = gzip.compress(results.with_suffix(".dat").read_bytes(), mtime=0)
        (MODELS / f"{NAME}.dat.gz").write_bytes(packed)
    (MODELS / f"{NAME}_loads.csv").write_text(histories())
