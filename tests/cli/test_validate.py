from dataclasses import replace

from femfatigue.validation.sources import elasticity


def test_validate_prints_and_writes_a_report(cli, tmp_path):
    done = cli("validate", "elasticity")
    assert done.status == 0
    assert "4 of 4 values" in done.out
    assert "NAFEMS LE1" in (tmp_path / "results" / "validate" / "report.html").read_text(encoding="utf-8")


def test_a_value_outside_its_tolerance_fails_the_command(cli, monkeypatch):
    evidence = elasticity.validate()
    part = evidence.parts[0]
    spoiled = replace(part, checks=[replace(part.checks[0], ours=3.1)])
    monkeypatch.setattr(elasticity, "validate", lambda: replace(evidence, parts=[spoiled]))
    done = cli("validate", "elasticity", "--no-report")
    assert done.status == 1
    assert "FAILS" in done.out


def test_an_unknown_source_lists_the_valid_ones(cli):
    assert "cruciform" in cli("validate", "nothing").err
