"""Notch stresses from CalculiX's shells against solid models, on coarse meshes of both."""

import shutil
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")


@pytest.mark.parametrize("is_cruciform", [False, True])
def test_toes_and_roots_agree_in_tension_bending_and_shear(tmp_path, monkeypatch, is_cruciform):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts" / "peers")
    from weld_solids import errors, joint

    found = errors(joint(is_cruciform, 0.0), [0, 20], tmp_path, size=20, level=-1, layers=(0, 20, 55, 100))
    for load in ("upright pulled", "base pulled", "bending", "shear"):
        for kind in ("toe", "root"):
            assert found[load, kind][0] == pytest.approx(0, abs=0.05), (load, kind)
