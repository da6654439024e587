"""Writes docs/validation.md, the pages under docs/validation/, and the README's headline.

Usage: python scripts/validation_pages.py

It takes about two minutes, and needs `ccx`. scripts/code_validation.py writes docs/validation/codes.md.
"""

import re
import shutil
import sys
import textwrap
from collections import Counter
from pathlib import Path

from key_reference import markdown_table

from femfatigue.report.document import Table
from femfatigue.validation.evidence import BASES, Chart
from femfatigue.validation.misses import VERDICTS, known_misses
from femfatigue.validation.report import as_picture, extent, part_blocks, tally_by_basis, worst_first
from femfatigue.validation.running import gather_evidence

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
HEADLINE = re.compile(r"(?<=<!-- validation -->\n).*?(?=<!-- /validation -->)", re.DOTALL)


def text_of(blocks):
    return "\n\n".join(markdown_table(b) if isinstance(b, Table) else b for b in blocks if b) + "\n"


def anchor(heading):
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def source_page(name, evidence):
    blocks = [f"# {evidence.title}", evidence.citation, f"`femfatigue validate {name}` prints this page."]
    for part in evidence.parts:
        if isinstance(part, Chart):
            (DOCS / "images" / f"{part.name}.png").write_bytes(as_picture(part).png())
            blocks += [f"![{part.caption}](../images/{part.name}.png)", part.caption]
        else:
            table, first, *rest = part_blocks(part)
            blocks += [f"## {table.caption}", first, table, *rest]
    return text_of(blocks)


def misses_page(evidence):
    blocks = [
        "# Known misses",
        "Each cause of values outside their tolerance, with its verdict. A deviation is ours over the "
        "reference, less one. So a stress that is too low, or a life that is too high, is unsafe.",
    ]
    for verdict, (label, meaning) in VERDICTS.items():
        blocks += [f"## {label}", f"These {meaning}."]
        for name, each in evidence.items():
            for miss in (miss for miss in each.misses if miss.verdict == verdict):
                blocks += [f"### {miss.subject}", f"[{extent(miss)}]({name}.md). {miss.reason}"]
    return text_of(blocks)


def headline(evidence):
    counts = [
        f"{label.lower()}, {met} of {total}"
        for label, total, met, *_ in tally_by_basis(evidence.values()).rows
    ]
    verdicts = Counter(miss.verdict for miss in worst_first(evidence.values()))
    kinds = [f"{count} {VERDICTS[verdict][1]}" for verdict, count in verdicts.items()]
    bullets = (
        f"[Validation](docs/validation.md) counts the values within tolerance apart: {'; '.join(counts)}.",
        f"The [misses](docs/validation/misses.md), with those of longer studies, have {verdicts.total()} "
        f"causes: {'; '.join(kinds)}.",
    )
    wrap = {"initial_indent": "- ", "subsequent_indent": "  ", "break_on_hyphens": False}
    return "".join(textwrap.fill(bullet, 120, **wrap) + "\n" for bullet in bullets)


def overview(evidence):
    meanings = dict(BASES.values())
    kinds = [(*row[:4], meanings[row[0]]) for row in tally_by_basis(evidence.values()).rows]
    misses = [
        (
            f"[{miss.subject}](validation/misses.md#{anchor(miss.subject)})",
            extent(miss),
            VERDICTS[miss.verdict][0],
        )
        for miss in worst_first(evidence.values())
    ]
    sources = []
    for name, each in evidence.items():
        met = {label: f"{met} of {total}" for label, total, met, *_ in tally_by_basis([each]).rows}
        sources.append((f"[{each.title}](validation/{name}.md)", *(met.get(label, "") for label in meanings)))
    return text_of(
        [
            "# Validation",
            "`femfatigue validate` computes our values again and sets each beside its reference. References "
            "differ in what they prove, so they are counted apart.",
            Table("", ("Reference", "Values", "Met", "Missed", "What it is"), kinds),
            "Nearly all of this shows that the program solves its equations correctly. Little of it shows "
            "that a real structure lasts as long. For that, see "
            "[the check to a code against fatigue tests](validation/codes.md). No design code was read in "
            "the original.",
            "## Known misses",
            "The last column says what each means for your result. Those of the "
            "[longer studies](validation/studies.md) are records, and are not in the counts.",
            Table("", ("Subject", "Off by", "Verdict"), misses),
            "## Exit status",
            Table(
                "",
                ("The values", "Stamp", "Status"),
                [
                    ("All are within their tolerance", "PASS", "0"),
                    ("Some are known misses, and none has grown", "None", "0"),
                    ("A miss is new, has grown, or has changed sides", "FAIL", "1"),
                ],
            ),
            "Each known miss has its size on record, value by value. It has grown if it passes that size by "
            "0.3 percentage points, or by a tenth of itself if that is less. So status 0 says that your "
            "installation is as accurate as these pages say. It does not say that nothing is missed.",
            "## Values met, by subject",
            Table("", ("Subject", *meanings), sources),
            "## Computing the references again",
            "Each table names its script in `scripts/peers/`. A script prints its values beside the stored "
            'ones, and exits with 1 if they differ. `pip install ".[bench]"` installs NGSolve for them. '
            "`scripts/validation_pages.py` writes these pages.",
        ]
    )


def main():
    if not shutil.which("ccx"):
        return "Install CalculiX (ccx): the pages would lack the weld lines that it solves."
    evidence = gather_evidence()
    if failures := [check.quantity for each in evidence.values() for check in each.failures]:
        return f"These misses are new or have grown: {'; '.join(failures)}."
    shown = worst_first(evidence.values())
    if gone := [name for name, miss in known_misses().items() if miss not in shown]:
        return f"These no longer miss; take them out of misses.toml: {', '.join(gone)}."
    pages = {f"validation/{name}.md": source_page(name, each) for name, each in evidence.items()}
    pages |= {"validation.md": overview(evidence), "validation/misses.md": misses_page(evidence)}
    for name, text in pages.items():
        (DOCS / name).write_text(text, encoding="utf-8")
    readme = ROOT / "README.md"
    readme.write_text(HEADLINE.sub(headline(evidence), readme.read_text(encoding="utf-8")), encoding="utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main())
