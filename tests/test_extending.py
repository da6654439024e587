"""A new analysis is one folder, and a new code or file of curves is one file."""

import shutil
import subprocess
import sys
from pathlib import Path

import femfatigue

ANALYSIS = """
from dataclasses import dataclass
from femfatigue.analyses.base import Case, Result
from femfatigue.assessment.design import Design
from femfatigue.assessment.site import DesignRules, SiteCheck, SiteStress
from femfatigue.loads.inputs import Load

class CASE(Case):
    load: Load

@dataclass(frozen=True, kw_only=True)
class BoltResult(Result):
    life: float

def run(case):
    check = SiteCheck(SiteStress(reading=2.0), DesignRules(Design(), "jssc-2012:X"))
    found = check.assess(case.load.resolve())
    return BoltResult(case=case, life=found.life, notes=found.notes)
"""
CODE = """
from femfatigue.codes.base import DesignCode
from femfatigue.notes import assumption

class Jssc(DesignCode):
    def spectrum_notes(self, damage_limit):
        return (assumption("from-the-code", "The code was asked."),)

CODE = Jssc()
"""
CURVES = """
[jssc-2012]
title = "A later edition"
code = "jssc-2012"
slopes = [3]
classes = { X = { strength = 100 } }
"""
USE = """
import femfatigue
result = femfatigue.run_case({"analysis": "bolt", "load": {"spectrum": [[100, 1]]}})
print(result.life, result.notes[-1].code, round(femfatigue.find_curve("jssc:E").reference_strength))
"""


def test_new_files_are_found_without_a_change_to_the_others(tmp_path):
    source, package = Path(femfatigue.__file__).parent, tmp_path / "femfatigue"
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    group = '[project.entry-points."femfatigue.curves"]\n'
    manifest = (source.parent / "pyproject.toml").read_text(encoding="utf-8")
    entry = 'jssc-2012 = "femfatigue.fatigue.catalogue:shipped_family"\n'
    (tmp_path / "pyproject.toml").write_text(manifest.replace(group, group + entry), encoding="utf-8")
    (package / "analyses" / "bolt").mkdir()
    (package / "analyses" / "bolt" / "analysis.py").write_text(ANALYSIS)
    (package / "codes" / "jssc_2012.py").write_text(CODE)
    (package / "fatigue" / "curve_data" / "jssc_2012.toml").write_text(CURVES)
    done = subprocess.run([sys.executable, "-c", USE], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["250000.0", "from-the-code", "80"], done.stderr
