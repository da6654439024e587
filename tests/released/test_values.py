"""Every released case, command and call gives its released keys, attributes and values.

One case:       pytest "tests/released/test_values.py::test_released[crane]"
The quick ones: pytest tests/released -k "not (3d or longitudinal or pontoon or wheel)"
After a change that should leave the meshes alone, FEMFATIGUE_SAME_MESH=1 narrows the tolerances to 0.01 %.

A value may move only through a correction: see corrections/README.md. Never edit cases/ or records/.
"""

import re

import pytest
from guard import RELEASE, ROOT
from guard.comparing import differences
from guard.corrections import read_corrections
from guard.members import accepts_released_calls, public_members, released_members
from guard.records import RECORDS, read_record
from guard.subjects import SUBJECTS, lay_out

from femfatigue import __version__


@pytest.mark.parametrize("name", SUBJECTS)
def test_released(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lay_out(tmp_path)
    if lines := differences(name, read_record(name), SUBJECTS[name](), read_corrections()):
        pytest.fail("\n".join([f"{name} differs from {RELEASE}", f"[{name}]", *lines]), pytrace=False)


def test_every_record_is_checked():
    assert {path.stem for path in RECORDS.glob("*.json")} == set(SUBJECTS)


def test_released_methods_and_attributes_take_the_released_calls():
    now = public_members()
    broken = {
        name + arguments: now.get(name, "gone")
        for name, arguments in released_members().items()
        if name not in now or not accepts_released_calls(arguments, now[name])
    }
    assert broken == {}


def numbers(version):
    return tuple(int(part) for part in re.findall(r"\d+", version)[:3])


def test_each_correction_is_in_the_manual_and_in_a_later_version():
    page = (ROOT / "docs" / "upgrading.md").read_text(encoding="utf-8")
    table = page.split(f"## Results of {RELEASE} that were wrong and should be run again")[1].split("\n#")[0]
    rows = [[cell.strip() for cell in line.split("|")] for line in table.splitlines()]
    for correction in read_corrections():
        assert set(correction.values) <= set(SUBJECTS), f"{correction.file} names an unknown record"
        assert numbers(RELEASE) < numbers(correction.version) <= numbers(__version__), "raise version.py"
        assert correction.reason, correction.file
        assert any({correction.version, correction.reason} <= set(row) for row in rows), (
            f"docs/upgrading.md needs the row: | {correction.version} | {correction.reason} | ... |"
        )
