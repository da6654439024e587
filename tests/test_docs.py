"""The manual's links and generated pages. `scripts/manual` checks the site that is built from them."""

import json
import re
from pathlib import Path

import pytest

import femfatigue

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
NOTEBOOKS = sorted(DOCS.glob("gallery/*.ipynb"))
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md")), *NOTEBOOKS]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors(target)


def test_the_site_lists_every_page():
    listed = set(re.findall(r"[\w/-]+\.md", (ROOT / "mkdocs.yml").read_text(encoding="utf-8")))
    pages = {page.relative_to(DOCS).with_suffix(".md").as_posix() for page in PAGES[1:]}
    assert pages - listed == set(), "add them to nav in mkdocs.yml"


def test_the_api_reference_has_every_public_name():
    text = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("api/*.md"))
    listed = set(re.findall(r"^::: femfatigue\.(\w+)", text, re.MULTILINE))
    assert listed == set(femfatigue.__all__) - {"__version__"}


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda notebook: notebook.name)
def test_notebooks_are_kept_without_outputs(notebook):
    assert not any(cell.get("outputs") for cell in json.loads(notebook.read_bytes())["cells"])


@pytest.mark.parametrize("page", sorted(DOCS.glob("how-to/*.md")), ids=lambda page: page.name)
def test_each_task_takes_under_fifteen_lines(page):
    program = re.search(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)[1]
    assert len(program.splitlines()) < 15


def test_the_key_reference_is_current(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    from key_reference import key_reference

    for name, text in key_reference().items():
        assert (DOCS / name).read_text(encoding="utf-8") == text, "run scripts/make_docs.py"
