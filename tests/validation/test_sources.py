"""Every source of `femfatigue validate`, and the record of its misses."""

import re
from pathlib import Path

import numpy as np
import pytest

from femfatigue.validation.evidence import Listing
from femfatigue.validation.misses import VERDICTS, known_misses
from femfatigue.validation.report import extent
from femfatigue.validation.running import gather_evidence, source_names
from femfatigue.validation.sources import pontoon

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / "validation" / f"{name}.md").read_text(encoding="utf-8")


# test_solids.py runs the solids.
@pytest.mark.parametrize("name", [name for name in source_names() if name != "solids"])
def test_each_value_is_met_or_is_a_known_miss_that_has_not_grown(name):
    # The pontoon is sized by the quicker of its two methods.
    evidence = pontoon.validate(["formulas"]) if name == "pontoon" else gather_evidence([name])[name]
    assert evidence.checks or evidence.misses
    assert evidence.failures == []
    for table in evidence.tables:
        quantities = [check.quantity for check in table.checks]
        assert len(set(quantities)) == len(quantities) > 0
        on_record = known_misses()[table.miss].sizes if table.miss else ()
        assert [check for check in table.checks if check.passed and check.quantity in on_record] == []
        # SciPy fits the curves in each run.
        assert bool(table.peer) == (table.basis == "solver" and table.title != "Fitting")
        assert (ROOT / "scripts" / "peers" / table.peer).exists()
        assert f"## {table.title}\n" in page(name), "run scripts/validation_pages.py"
    if name == "cruciform":
        check_scatter_and_singularity(evidence)


def check_scatter_and_singularity(evidence):
    """Yang and Ahn (2010): a local stress removes most of the scatter. Williams: the peak has no bound."""
    scatter, convergence = (part for part in evidence.parts if isinstance(part, Listing))
    (_, nominal, *_), *local = scatter.rows
    assert all(unfused < fused < nominal / 3 for *_, fused, unfused in local)
    sizes, peak, *_ = np.array(convergence.rows, dtype=float).T
    assert np.polyfit(np.log(sizes), np.log(peak), 1)[0] == pytest.approx(-0.326, abs=0.02)


def test_the_manual_gives_every_miss_its_verdict():
    sections = {each.partition("\n")[0]: each for each in page("misses").split("\n## ")}
    for miss in known_misses().values():
        section = sections[VERDICTS[miss.verdict][0]]
        assert f"### {miss.subject}\n\n[{extent(miss)}]" in section, "run scripts/validation_pages.py"
        assert miss.reason in section
    assert page("misses").count("\n### ") == len(known_misses())


def test_the_readme_has_the_counts_of_the_manual():
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    counts = re.findall(r"^\| ([^|]+) \| (\d+) \| (\d+) \| \d+ \|", page("../validation"), re.MULTILINE)
    assert len(counts) >= 3
    for label, total, met in counts:
        assert f"{label.lower()}, {met} of {total}" in readme
    assert f"{len(known_misses())} causes" in readme
