import re
import tomllib
from pathlib import Path

import pytest

from femfatigue import run_case

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_readme_links_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def test_the_readmes_examples_run_and_agree(capsys):
    result = run_case(tomllib.loads(blocks(PAGES[0], "toml")[0]))
    exec(blocks(PAGES[0], "python")[0], {})
    assert float(capsys.readouterr().out.split()[0]) == result.sites["toe"]["rounding"].factor.membrane


def test_the_key_reference_is_current(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    from key_reference import key_reference

    for name, text in key_reference().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == text, "run scripts/make_docs.py"
