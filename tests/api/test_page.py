"""The code of docs/python.md runs."""

import math
import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_pages_code_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL):
        assert len(block.splitlines()) < 15
        exec(block, names)
    assert math.isinf(names["curve"].life(40))
    assert names["designs"].to_table()["status"].to_list() == ["ok"] * 3
    assert (tmp_path / "legs.png").is_file()
    assert capsys.readouterr().out.endswith("True\n")
