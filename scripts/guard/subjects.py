"""What the guard runs: the released cases, commands and Python calls, through public entry points only."""

import contextlib
import hashlib
import io
import json
import shutil
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

import femfatigue as ff
from femfatigue.cli import main
from guard import RELEASED, ROOT

CASES = RELEASED / "cases"


@dataclass(frozen=True)
class Outcome:
    """What a program reads: as `json`, as attributes of a `python` object, or both ways."""

    json: Any = None
    python: Any = None


def checksum(path):
    # Git may change the line ends in a checkout.
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def lay_out(folder):
    """Copy the released cases and their data. A data file comes from models/ while it is unchanged there."""
    for line in (CASES / "data.sha256").read_text(encoding="utf-8").splitlines():
        released, name = line.split()
        source = CASES / name if (CASES / name).exists() else ROOT / "models" / name
        if not source.exists() or checksum(source) != released:
            raise AssertionError(f"models/{name} has changed. Put the released one in tests/released/cases/.")
        shutil.copy(source, folder)
    for path in [*CASES.glob("*.toml"), *CASES.glob("*.py")]:
        shutil.copy(path, folder)


def case(file, settings=None):
    result = ff.run_case(file, settings)
    return Outcome(json.loads(json.dumps(result.to_dict(), allow_nan=False)), result)


def command(line):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed):
        status = main([*line.split(), "--json"])
    assert printed.getvalue(), f"`femfatigue {line}` ended with status {status}"
    return {"exit_status": status, **json.loads(printed.getvalue())}


def commands():
    failed = command("run damage_spectrum.toml --set load.scale=1.5 --no-report --out failed")
    found = {
        "count": command("count synthetic_gauge.csv --gate 100 --out cycles.csv"),
        "count_repeat": command("count bracket_loads.csv --column 2 --residue repeat --gate 12"),
        "fit": command("fit fatigue_tests.csv"),
        "curves": command("curves en1993:160"),
        "run": {"exit_status": failed["exit_status"], "passed": failed["passed"]},
    }
    found["count"]["columns"] = Path("cycles.csv").read_text(encoding="utf-8").splitlines()[0]
    ff.save_result(ff.run_case("cruciform.toml"), "saved", report=False)
    saved = json.loads(Path("saved/result.json").read_text(encoding="utf-8"))
    found["run"]["files"] = {name: Path("saved", name).exists() for name in saved["files"]}
    return Outcome(json=found)


def catalogue():
    """Each curve's strength at 1e4, 2e6 and 1e9 cycles, its life at half strength, and its thickness rule."""
    found = {}
    for listed in command("curves")["curves"]:
        curve = ff.find_curve(listed["name"])
        strengths = curve.strength([1e4, 2e6, 1e9]).tolist()
        life = curve.life(strengths[1] / 2, variable=True)
        found[listed["name"]] = [*strengths, life, listed["thickness_exponent"], listed["survival"]]
    return Outcome(python=found)


def sweep(file, settings, responses):
    table = ff.run_sweep(file, settings, jobs=1)
    columns = {name: table[name].drop_nulls().to_list()[:1] or [None] for name in table.columns}
    values = {name: table[name].to_list() for name in ["number", "status", *responses]}
    return Outcome(json={"column": {name: first[0] for name, first in columns.items()}, "values": values})


def plugin():
    keys = {"analysis": "weld", "joint": {"type": "taper", "thickness": 10, "step": 4}}
    keys |= {"notch": {"methods": ["line", "inside"]}, "curves": {"line": "yard:A"}}
    with ff.trusting(["plugin.py"]):
        return case(keys | {"load": {"membrane": 120, "cycles": 1e5}})


def fitted_curve():
    return ff.fit_curve([200, 150, 110, 80], [2.4e5, 6.5e5, 1.4e6, 5e6], run_outs=[False, False, False, True])


def fitted_formula():
    import polars as pl

    x = np.geomspace(5, 50, 20)
    return ff.fit_formula(pl.DataFrame({"x": x, "y": 2 * x**0.3 + 0.01 * x}), "y", ["x"], degree=1)


def skfem_field():
    import skfem

    mesh = skfem.MeshTri().refined(4).scaled((10, 10))
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))
    solution = basis.project(lambda x: np.array([1e-4 * x[0] * x[1], 0 * x[1]]))
    return ff.field_from_skfem(basis, solution, ff.Material(plane="stress"))


def functions():
    signal = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
    cycles, spectrum = ff.rainflow(signal), ff.CycleSet.from_ranges([110, 64, 35], [4e4, 3e5, 2e6])
    curve, fit, formula = ff.find_curve("en1993:71"), fitted_curve(), fitted_formula()
    stages, life = [(0.75, 4000), (0.8, 900)], lambda level: 10 ** (13 - 11.5 * level)
    found = SimpleNamespace(
        rainflow=cycles,
        rainflow_in_chunks=sum(each.total for each in ff.rainflow_in_chunks([signal[:4], signal[4:]])),
        reservoir=sorted(ff.reservoir(signal).ranges),
        range_histogram=ff.range_histogram(cycles, 4),
        range_mean_matrix=ff.range_mean_matrix(cycles, 3),
        miner_damage=ff.miner_damage(spectrum, curve),
        equivalent_range=ff.equivalent_range(spectrum),
        at_survival=ff.find_curve("bs5400:F2").at_survival(0.5).life(100),
        from_strength=ff.SNCurve.from_strength(95, slopes=(3, 5), knees=(1e7,)).life([150, 40]),
        fit_curve=fit,
        fitted_lives=[fit.mean_curve.life(120), fit.characteristic_curve.life(120)],
        fit_formula=[formula.exponents["x"], formula.largest_error, *np.ravel(formula.predict({"x": 7}))],
        miner_rule=ff.miner_rule(stages, 0.85, life),
        equivalent_rule=ff.equivalent_rule(stages, 0.85, life, 17),
        nonlinear_rule=ff.nonlinear_rule(stages, 0.85, life, lambda level: 60 * level),
        fit_exponent=ff.fit_exponent(stages[:1], 0.85, 1900, life),
    )
    return Outcome(python=found)


def notch_factors():
    joint = ff.Cruciform(thickness=13, attachment_thickness=10, leg=8)
    methods = ["volume", "rounding", "hot_spot", "structural", "intensity", "energy"]
    return Outcome(python=ff.notch_factors(joint, ff.NotchSettings(methods=methods)))


def fields():
    import pyvista

    mesh, field = pyvista.read("bracket.vtu"), skfem_field()
    keys = {"field": "pull", "hot_spots": 1, "notch": {"methods": ["line"]}}
    surface = mesh.fatigue.damage_map(**keys, load={"membrane": 20, "cycles": 1e6}, curve="iiw:160")
    arrays = {name: surface[name][np.argmax(surface["damage (-)"])] for name in surface.point_data}
    found = SimpleNamespace(
        assess=mesh.fatigue.assess(**keys),
        damage_map_at_worst=arrays,
        stress_field=mesh.fatigue.stress_field(field="pull").stress([[60, 0, 4]]),
        field_from_skfem=field.stress([[3, 4]]),
        assess_field=ff.assess_field(field, sites=[{"name": "edge", "position": [5, 10]}]),
    )
    return Outcome(python=found)


_COARSE = {"sweep": {"joint.leg": [8, 30], "joint.penetration": [0, 0.8]}}
_FACTORS = {
    "joint.misalignment": {"axial": 1, "model": "km"},
    "load.stress_ratio": -1,
    "design": {"mean_stress": "iiw-stress-relieved", "partial_load_factor": 1.1, "damage_limit": 0.5},
}

# Each runs in a folder that `lay_out` has filled.
SUBJECTS = {
    **{path.stem: partial(case, path.name) for path in sorted(CASES.glob("*.toml"))},
    # Parts of a result that no shipped case fills.
    "weld_with_flaw": partial(case, "cruciform.toml", {"flaw": {}, "notch.methods": ["line"]}),
    "weld_with_factors": partial(case, "cruciform_load_carrying.toml", _FACTORS),
    "sweep_thickness": partial(
        sweep, "thickness_effect.toml", None, ["joint.leg", "sites.toe.line.factor.membrane"]
    ),
    "sweep_failure_map": partial(sweep, "root_or_toe.toml", _COARSE, ["governing.site", "life"]),
    **{run.__name__: run for run in (commands, catalogue, plugin, functions, notch_factors, fields)},
}
