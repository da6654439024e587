"""Line forces of shell models against statics."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from femfatigue.analyses.weld_lines.analysis import run
from femfatigue.analyses.weld_lines.case import WeldLinesCase
from femfatigue.analyses.weld_lines.results import WeldResult
from femfatigue.validation.evidence import Check, Checks, Evidence
from femfatigue.validation.shell_decks import solve, tee, tee_deck, tube_deck
from femfatigue.validation.shell_files import write_pushed_tee
from femfatigue.validation.sources.imports import oblique_turn

_TOLERANCE = 0.01
_TEE = {"pulled": 60.0, "pushed": 93.75, "under pressure": 300.0}
_PLACES = {"centres": "the cells' centres", "corners": "each cell's corners", "nodes": "shared nodes"}


def _solved(deck: str, folder: Path) -> WeldResult:
    case = WeldLinesCase(
        analysis="weld_lines", file=solve(deck, folder), load_cases=[{"step": k} for k in (1, 2, 3)]
    )
    return run(case).welds[0]


def _tee_checks(folder: Path) -> Iterator[Check]:
    for size in (50, 25, 12.5):
        stresses = _solved(tee_deck(tee(size)), folder).load_cases.values()
        for (load, exact), ours in zip(_TEE.items(), stresses, strict=True):
            yield Check(f"T {load}, {size:g} mm elements: structural stress (MPa)", ours, exact, _TOLERANCE)


def _tube_checks(folder: Path) -> Iterator[Check]:
    weld = _solved(tube_deck(25), folder)
    tube, forces = int(np.argmin(weld.line.thickness)), weld.forces
    bent = np.abs(forces.normal[2, tube]).max() + np.abs(forces.moment[2, tube]).max() / 50
    yield Check("Tube pulled: N (N/mm)", forces.normal[0, tube].max(), 1e4 / (100 * np.pi), _TOLERANCE)
    yield Check("Tube twisted: S (N/mm)", np.abs(forces.shear[1, tube]).max(), 200 / np.pi, _TOLERANCE)
    yield Check("Tube bent: N + M/R (N/mm)", bent, 400 / np.pi, _TOLERANCE)


def _extrapolated(folder: Path) -> Iterator[Check]:
    for place, words in _PLACES.items():
        write_pushed_tee(folder / "tee.vtu", tee(12.5, "S4", jitter=0.2), place, oblique_turn())
        ours = run(WeldLinesCase(analysis="weld_lines", file=folder / "tee.vtu")).structural_stress
        yield Check(f"Stresses at {words}: structural stress (MPa)", ours, _TEE["pushed"], _TOLERANCE)


def validate() -> Evidence:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        note = (
            "An upright, 100 mm high and 8 thick, stands on a simply supported plate of span 200 and "
            "thickness 10. It is pushed sideways by 10 N/mm. Its exact stresses are written to a VTK file, "
            "on a distorted mesh that is turned about all three axes."
        )
        parts = [Checks("Extrapolation from stresses", note, list(_extrapolated(folder)), basis="published")]
        if shutil.which("ccx"):
            note = (
                "CalculiX solves the same T with S8R elements and ν = 0: pulled by 20 N/mm, pushed, and with "
                "1 MPa on its plate. A tube of radius 50 mm, with 12 elements round it, stands on a ring "
                "plate under 10 kN, and under 1 kN·m of torque and of bending. These rows need `ccx`."
            )
            parts.append(
                Checks("Nodal forces", note, [*_tee_checks(folder), *_tube_checks(folder)], basis="published")
            )
    return Evidence("Weld lines", "Statics of a T joint and of a tube on a plate.", parts)
