"""The manual's examples run, and print what their pages say.

A `text` block is the output of the `python` block before it. `<!-- not run: why -->` leaves a block out.
"""

import json
import re
import shutil
import tomllib
from decimal import Decimal
from functools import cache
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from femfatigue import run_case
from femfatigue.analyses.running import parse_case

ROOT = Path(__file__).parents[1]
# The solids take minutes, and the architecture shows parts of the source.
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    if page.stem not in ("solids", "architecture")
]
# These take seconds, and the shipped cases like them are run elsewhere.
LIKE_A_SHIPPED_CASE = ("damage-maps", "decks", "joint-cracks", "verifying", "weld-lines")
BLOCK = re.compile(r"(<!-- not run: .*? -->\n)?```(\w*)\n((?s:.*?))```")
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[+-]?\d+)?")


def blocks(page):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [(language, text, bool(left_out)) for left_out, language, text in found]


def pages_with(wanted):
    pages = [page for page in PAGES if any(wanted(*block) for block in blocks(page))]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.relative_to(ROOT).as_posix())


@pytest.fixture
def beside_the_examples(models, tmp_path, monkeypatch):
    shutil.copytree(models, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def about(number):
    """Another mesh may move a life by 1 %, or turn the last decimal that is shown."""
    last_decimal = 10.0 ** Decimal(number).as_tuple().exponent if "." in number else 0
    return pytest.approx(float(number), rel=0.01, abs=1.01 * last_decimal)


def is_code(language, text, left_out):
    return language == "python" and not left_out


@pages_with(is_code)
@pytest.mark.usefixtures("beside_the_examples")
def test_the_code_runs_and_prints_what_the_page_shows(page, capsys):
    names, printed = {}, None
    for language, text, left_out in blocks(page):
        if language == "text" and printed is not None:
            assert NUMBER.sub("#", printed).split() == NUMBER.sub("#", text).split()
            assert list(map(float, NUMBER.findall(printed))) == list(map(about, NUMBER.findall(text)))
        printed = None
        if is_code(language, text, left_out):
            exec(compile(text, str(page), "exec"), names)
            printed = capsys.readouterr().out


def is_case(language, text, left_out):
    return language == "toml" and text.startswith("analysis") and not left_out


@pages_with(is_case)
@pytest.mark.usefixtures("beside_the_examples")
def test_whole_cases_are_accepted_and_the_quick_ones_run(page):
    for block in blocks(page):
        if is_case(*block):
            case = tomllib.loads(block[1])
            case.pop("sweep", None)
            assert parse_case(case, Path()).analysis == case["analysis"]
            if page.stem not in LIKE_A_SHIPPED_CASE:
                assert run_case(case).to_dict()["analysis"] == case["analysis"]


@cache
def schemas_of_parts():
    """The editors' schemas without their required keys, so that a part of a case can meet one."""

    def optional(table):
        return {key: value for key, value in table.items() if not (key == "required" and type(value) is list)}

    files = sorted((ROOT / "docs" / "schemas").glob("*.json"))
    return [Draft202012Validator(json.loads(file.read_bytes(), object_hook=optional)) for file in files]


def is_part_of_a_case(language, text, left_out):
    return language == "toml" and not text.startswith("[project")


@pages_with(is_part_of_a_case)
def test_every_part_of_a_case_has_valid_keys(page):
    for block in blocks(page):
        if is_part_of_a_case(*block):
            assert any(schema.is_valid(tomllib.loads(block[1])) for schema in schemas_of_parts()), block[1]


def test_an_editor_accepts_every_shipped_case(models):
    for file in models.glob("*.toml"):
        case = tomllib.loads(file.read_text(encoding="utf-8"))
        schema = json.loads((ROOT / "docs" / "schemas" / f"{case['analysis']}.json").read_bytes())
        Draft202012Validator(schema).validate(case)


def test_a_misspelt_key_meets_no_schema():
    for part in ({"load": {"membrain": 100}}, {"load": "100"}):
        assert not any(schema.is_valid(part) for schema in schemas_of_parts())
