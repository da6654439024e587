"""Whole commands that a user waits for, as multiples of the time to import the libraries under them."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import harness

MODELS = Path(__file__).parents[2] / "models"
IMPORTS = ("-c", "import gmsh, skfem, scipy.sparse.linalg")


def python(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)


def run_case(model, *options):
    """The exit status may be a failed check, so the result's file shows that the run came to its end."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "femfatigue", "run", MODELS / model, "--out", out, *options]
        ended = subprocess.run(command, capture_output=True, text=True, check=False)
        assert (Path(out) / "result.json").exists(), ended.stderr


def compare(what, target, model, *options):
    imports, ours = harness.best_times(
        partial(python, *IMPORTS), partial(run_case, model, *options), rounds=3
    )
    detail = f"{ours:.2f} s against {imports:.2f} s"
    harness.row(f"{what}: time in imports of the libraries", ours / imports, at_most=target, detail=detail)


def attachment(what, *options):
    compare(what, 15, "longitudinal_attachment.toml", *options)
    with tempfile.TemporaryDirectory() as out:
        command = [
            sys.executable,
            "-m",
            "femfatigue",
            "run",
            MODELS / "longitudinal_attachment.toml",
            "--out",
            out,
        ]
        harness.row("The same, peak memory in MB", harness.peak_megabytes([*command, *options]), at_most=2000)
        sites = json.loads(Path(out, "result.json").read_text())["sites"]
    error = max(method["error"] for site in sites.values() for method in site.values())
    harness.row("The same, greatest estimated error in %", 100 * error, at_most=0.5)


if __name__ == "__main__":
    compare("The README's case with its report", 4, "cruciform.toml")
    compare("Wheel to crack, no report", 9, "wheel_to_crack.toml", "--no-report")
    compare("Pontoon, no report", 5, "pontoon.toml", "--no-report")
    for what, penetration in (("its toe", 1), ("its toe and root", 0)):
        sizes = {"thickness": 14, "width": 90, "attachment_thickness": 10, "attachment_length": 120, "leg": 7}
        keys = [f"joint.{key}={value}" for key, value in (sizes | {"penetration": penetration}).items()]
        options = [word for key in (*keys, 'notch.methods=["line", "rounding"]') for word in ("--set", key)]
        attachment(f"A longitudinal attachment by line and rounding, {what}", "--no-report", *options)
    million = "--set", "monte_carlo.samples=1000000"
    compare("A million random cracks, no report", 5, "crack_surface.toml", "--no-report", *million)
