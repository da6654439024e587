"""A folder that is torn, edited or another program's gives one of our errors, or else a result that works."""

import json
import shutil
from contextlib import suppress
from pathlib import Path

import polars as pl
import pytest

import femfatigue as ff

TESTS = Path(__file__).parents[1]
USES = (repr, ff.plot.figures, lambda each: (each._repr_html_(), each.to_table(), each.case, each.warnings))


@pytest.fixture(params=["result.json", "study.json"])
def file(request, tmp_path):
    if request.param == "study.json":
        shutil.copytree(TESTS / "study" / "format_1", tmp_path, dirs_exist_ok=True)
    else:
        ff.save_result(ff.assess_damage("iiw:90", ff.Load(membrane=180)), tmp_path, report=False)
    return tmp_path / request.param


def test_a_file_that_is_not_ours_is_refused_by_its_name(file):
    text = file.read_text()
    for other in (text[: len(text) // 2], "[" * 100_000, '{"format": 1}', json.dumps({"format": 99})):
        file.write_text(other)
        with pytest.raises(ff.InputError, match=file.parent.name):
            ff.load_result(file.parent)


def test_no_edited_key_gives_a_bare_error(file):
    saved, refused = json.loads(file.read_text()), set()
    for key in {"design_warnings", "notes", *saved}:
        for change in ({}, {key: None}, {key: "x"}, {key: [1]}):
            file.write_text(json.dumps({name: saved[name] for name in saved.keys() - {key}} | change))
            try:
                loaded = ff.load_result(file.parent)
            except ff.InputError:
                refused.add(key)
                continue
            for use in USES[: 1 + 2 * (key in ("input", "files", "design_warnings"))]:
                with suppress(ff.FemFatigueError):
                    use(loaded)
    assert refused >= {"format", "versions", "notes"}


@pytest.mark.parametrize("file", ["study.json"], indirect=True)
def test_another_table_is_not_taken_for_the_studys(file):
    path = file.with_name("results.parquet")
    table, swept = pl.read_parquet(path), json.loads(file.read_text())["parameters"][0]["key"]
    for other in (pl.DataFrame({"a": [1]}), table.drop(swept)):
        other.write_parquet(path)
        with pytest.raises(ff.InputError, match=r"results\.parquet: cannot be read"):
            ff.load_result(file.parent)
