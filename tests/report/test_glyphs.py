import subprocess
import sys


def test_a_name_that_the_font_lacks_gives_no_python_warning(tmp_path):
    case = 'analysis = "damage"\ncurve = { strength = 71, name = "용접" }\nload = { membrane = 100 }\n'
    (tmp_path / "case.toml").write_text(case, encoding="utf-8")
    command = [sys.executable, "-m", "femfatigue", "run", "case.toml"]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert b"Glyph" not in ended.stderr
    assert "용접" in (tmp_path / "results/case/report.html").read_text(encoding="utf-8")
