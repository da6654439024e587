import json

from femfatigue.study.report import StudyReport
from femfatigue.study.saved import open_study
from femfatigue.study.store import open_journal
from femfatigue.study.sweeping import Outcome, Sweep, Workers

CASE = {
    "analysis": "damage",
    "curve": "iiw:90",
    "load": {"membrane": 100},
    "sweep": {"load.membrane": [80, 90]},
}


def test_warnings_group_by_code_and_a_folder_without_codes_by_wording(tmp_path):
    texts = [["Thin at 5 mm | check.", "Root too."], ["Other words."]]
    study = Sweep(CASE, {}, tmp_path, Workers())
    with open_journal(tmp_path) as journal:
        for key, own in zip(study._keys, texts, strict=True):
            notes = [{"code": "thin", "severity": "warning", "text": text, "key": None} for text in own]
            result = {"versions": {}, "notes": notes, "warnings": ["Thin at 5 mm.", f"Low {len(own)}."]}
            journal.add(key, Outcome("ok", "", json.dumps(result)))
        study.run(journal)
    assert StudyReport(open_study(tmp_path)).warnings() == [
        "Design 1 and 1 more: Thin at 5 mm | check.",
        "Design 1: Root too.",
    ]
    described = json.loads((tmp_path / "study.json").read_text())
    del described["design_warnings"]
    (tmp_path / "study.json").write_text(json.dumps(described))
    assert open_study(tmp_path).design_warnings == [(1, "Thin at 5 mm.", 2), (1, "Low 2.", 2)]
