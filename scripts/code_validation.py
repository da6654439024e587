"""Writes docs/validation/codes.md: `code = "iiw"` against fatigue tests, and against the codes' tables.

Usage: python scripts/code_validation.py weld_tests.csv
Exits with 1 if a miss has grown.
"""

import csv
import sys
from collections import Counter
from functools import cache
from pathlib import Path

from key_reference import markdown_table
from make_docs import DOCS
from peers.stored import compare_miss

from femfatigue import notch_factors, run_case
from femfatigue.analyses.weld.analysis import assess_joint
from femfatigue.analyses.weld.case import WeldCase
from femfatigue.analyses.weld.tables import class_strength, table_classes
from femfatigue.codes.base import Fabrication, code_named
from femfatigue.report.document import Table
from femfatigue.validation.misses import known_misses
from femfatigue.validation.report import verdict_text

LONGEST_LIFE = 5e6
NOMINAL_CLASSES = {"butt": "iiw:90", "transverse_attachment": "iiw:80"}
CODES = ("iiw", "en1993-2005", "dnv-2016")
THICKNESSES = (6, 8, 12, 16, 20, 25, 40, 60)


def butt(t):
    return {"type": "butt", "thickness": t, "cap_width": t + 4, "reinforcement": (t + 4) / 10}


def fillets(kind, t, **more):
    return {"type": kind, "thickness": t, "leg": max(0.6 * t, 5)} | more


def attachment(t):
    return fillets("cruciform", t, attachment_thickness=t)


TESTED_JOINTS = {"butt": butt, "transverse_attachment": attachment}
MAPPED_JOINTS = {
    "Butt weld": butt,
    "Attachment on both sides": attachment,
    "Attachment on one side": lambda t: fillets("one_sided_attachment", t, attachment_thickness=t),
    "Cruciform, fused": lambda t: attachment(t) | {"load_carrying": True, "penetration": 1},
    "Cruciform, fillets with legs of t": lambda t: attachment(t) | {"load_carrying": True, "leg": t},
    "T joint, fused, on a base of 3 t over 10 t": lambda t: fillets(
        "t_joint", t, base_thickness=3 * t, span=10 * t, penetration=1
    ),
    "Double lap, straps and legs of t": lambda t: fillets("lap", t, overlap=6 * t, strap_thickness=t, leg=t),
    "Single lap, legs of t": lambda t: fillets("lap", t, overlap=6 * t, leg=t),
    "Cover plate of t, 15 t long": lambda t: fillets("cover_plate", t, cover_thickness=t, length=15 * t),
    "Longitudinal attachment, 150 mm long": lambda t: fillets(
        "longitudinal_attachment",
        t,
        attachment_thickness=t,
        attachment_length=150,
        width=8 * t,
        penetration=1,
    ),
}


def shortfalls(path):
    """By joint: the number of failures, and how many came before each kind of design life."""
    solve, counts = cache(notch_factors), {joint: Counter() for joint in TESTED_JOINTS}
    with Path(path).open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["run_out"] == "0"]
    for row in rows:
        stress, cycles = float(row["stress_range"]), float(row["cycles"])
        if cycles > LONGEST_LIFE:
            continue
        case = WeldCase(
            code="iiw",
            joint=TESTED_JOINTS[row["joint"]](float(row["thickness"])),
            notch={"methods": ["rounding"]},
            load={"membrane": stress},
        )
        life = assess_joint(case, solve(case.joint, case.notch), case.load.resolve()).life
        by_class = (
            2e6 * (class_strength(case.design, case.joint, NOMINAL_CLASSES[row["joint"]]) / stress) ** 3
        )
        counts[row["joint"]].update(tests=1, ours=life is None or cycles < life, nominal=cycles < by_class)
    return counts


def tests_table(counts):
    rows = [
        (
            joint.replace("_", " ").capitalize(),
            str(count["tests"]),
            *(f"{count[key]} ({100 * count[key] / count['tests']:.1f} %)" for key in ("ours", "nominal")),
        )
        for joint, count in counts.items()
    ]
    columns = ("Joint", "Failures", 'Short of our life with `code = "iiw"`', "Short of FAT 90 or FAT 80")
    return Table("", columns, rows)


def strengths_of(joint_at):
    """By thickness, our strength and the tables': for the toe, and any root with a class of its own."""
    cells = {}
    for thickness in THICKNESSES:
        joint = joint_at(thickness)
        notch = {"methods": ["rounding"], "tolerance": 0.03 if "width" in joint else 0.005}
        result = run_case({"analysis": "weld", "code": "iiw", "joint": joint, "notch": notch, "verify": {}})
        case = result.case
        for kind in result.verify.proposed:
            listed = (table_classes(code_named(code), case.joint, Fabrication()).get(kind) for code in CODES)
            strengths = (
                each and class_strength(case.design, case.joint, each.curve, on_throat=kind == "root")
                for each in listed
            )
            ours = getattr(result.verify, kind).local_strength
            cells.setdefault(kind, []).append((ours, *strengths))
    return cells


def cell(ours, *listed):
    return f"**{ours:.0f}** ({', '.join(f'{each:.0f}' if each else '–' for each in listed)})"


def page(counts, strengths):
    rows = [
        (name + ": root" * (kind == "root"), *(cell(*each) for each in row))
        for name, sites in strengths.items()
        for kind, row in sites.items()
    ]
    classes = Table("", ("Joint", *(f"{each} mm" for each in THICKNESSES)), rows)
    return f"""# The check to a code, against tests and tables

`scripts/code_validation.py` writes this page. No constant was tuned to it.

## Fatigue tests

Axial tests of as-welded steel joints that failed from the toe within 5e6 cycles. They were filtered by script
from the database of Deng et al. 2025 (doi 10.6084/m9.figshare.29254265.v2, CC BY 4.0), and not checked
against its papers. It has no weld sizes. A butt's cap is taken as t + 4 mm wide and a tenth of that high; an
attachment as t thick, with legs of 0.6 t and at least 5 mm.

{markdown_table(tests_table(counts))}

The nominal class in the last column is taken on a slope of 3, with its thickness correction.

{verdict_text(known_misses()["tests_short"])}

## Our class beside the tables'

Nominal strength at 2e6 cycles in MPa, by the plate's thickness t. **Bold** is our effective notch stress with
IIW's usual km. In brackets are the classes of IIW, EN 1993-1-9:2005 and DNV-RP-C203 (2016), each after its
code's thickness correction. A root's figures are for the throat stress. Welds are sized as above unless the
row says otherwise.

{markdown_table(classes)}

A single lap bends under its own offset: our figure is for the membrane stress, and the tables' for a stress
that includes the bending.

{verdict_text(known_misses()["class_tables"])}
"""


def main(path):
    counts = shortfalls(path)
    strengths = {name: strengths_of(joint_at) for name, joint_at in MAPPED_JOINTS.items()}
    (DOCS / "validation" / "codes.md").write_text(page(counts, strengths), encoding="utf-8")
    rows = (row for name, sites in strengths.items() if "Longitudinal" not in name for row in sites.values())
    beside_iiw = [ours / iiw - 1 for row in rows for ours, iiw, *_ in row]
    return max(
        compare_miss("tests_short", {"share of tests": counts["butt"]["ours"] / counts["butt"]["tests"]}),
        compare_miss("class_tables", {"lowest": min(beside_iiw), "highest": max(beside_iiw)}),
    )


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
