from dataclasses import replace

import pytest

from femfatigue.validation.sources import crane, elasticity


def test_validate_prints_and_writes_a_report(cli, tmp_path):
    done = cli("validate", "elasticity")
    assert done.status == 0
    assert "PASS  Published and exact values: 4 of 4 values met." in done.out
    assert "NAFEMS LE1" in (tmp_path / "results" / "validate" / "report.html").read_text(encoding="utf-8")


def test_a_value_outside_its_tolerance_fails_the_command(cli, monkeypatch):
    evidence = elasticity.validate()
    part = evidence.parts[0]
    spoiled = replace(part, checks=[replace(part.checks[0], ours=3.1)])
    monkeypatch.setattr(elasticity, "validate", lambda: replace(evidence, parts=[spoiled]))
    done = cli("validate", "elasticity", "--no-report")
    assert done.status == 1
    assert "FAILS" in done.out


def test_a_known_miss_has_its_verdict_and_status_0_but_no_pass(cli, tmp_path):
    done = cli("validate", "crane", "studies")
    assert done.status == 0
    for text in (done.out, (tmp_path / "results" / "validate" / "report.html").read_text(encoding="utf-8")):
        assert "Verdict: the source is off." in text
        assert "recorded, not computed now" in text
        assert "PASS" not in text


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({"ours": 0.6}, 0),
        ({"ours": 0.58}, 1),
        ({"ours": 0.8}, 1),
        ({"ours": float("nan")}, 1),
        ({"quantity": "new"}, 1),
    ],
    ids=["smaller", "grown", "other side", "no number", "new"],
)
def test_a_miss_fails_the_command_unless_its_record_covers_it(cli, monkeypatch, change, status):
    evidence = crane.validate()
    (part,) = (table for table in evidence.tables if table.miss)
    changed = replace(part, checks=[replace(part.checks[0], **change)])
    monkeypatch.setattr(crane, "validate", lambda: replace(evidence, parts=[changed]))
    assert cli("validate", "crane", "--no-report").status == status


def test_an_unknown_source_lists_the_valid_ones(cli):
    assert "cruciform" in cli("validate", "nothing").err
