from pathlib import Path

from pypdf import PdfReader

HOSTILE = '#panic("x") *a* $b$ <script>] @c \\'
CASE = f"""analysis = "damage"
title = '{HOSTILE}'
curve = "jssc:E"
[load]
spectrum = [[110, 4e4], [64, 3e5]]
[report]
project = 'Bridge #1 <b>'
document = "C-104"
revision = 2
author = "Autor Ä"
checker = "Checker B"
"""


def test_the_pdf_has_its_heading_and_page_numbers_and_users_text_stays_text(cli):
    Path("case.toml").write_text(CASE, encoding="utf-8")
    assert cli("run", "case.toml", "--pdf").status == 0
    pages = [page.extract_text() for page in PdfReader("results/case/report.pdf").pages]
    assert len(pages) > 1
    for number, text in enumerate(pages, start=1):
        assert f"Page {number} of {len(pages)}" in text
        assert all(part in text for part in ("Bridge #1 <b>", "C-104", "Revision 2"))
    assert HOSTILE in pages[0]
    assert "Checked by Checker B" in pages[-1]
    html = Path("results/case/report.html").read_text(encoding="utf-8")
    assert "Bridge #1 &lt;b&gt;" in html
    assert "Prepared by Autor Ä" in html


def test_a_run_without_pdf_removes_the_earlier_one(cli):
    Path("case.toml").write_text(CASE, encoding="utf-8")
    cli("run", "case.toml", "--pdf", "--no-report")
    assert sorted(path.name for path in Path("results/case").iterdir()) == ["report.pdf", "result.json"]
    cli("run", "case.toml", "--no-report")
    assert [path.name for path in Path("results/case").iterdir()] == ["result.json"]
