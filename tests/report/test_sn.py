import numpy as np
import pytest

from femfatigue import run_case
from femfatigue.drawing.sheet import Sheet
from femfatigue.drawing.sn import LoadOnCurve, sn_diagram


def test_a_shared_curve_is_drawn_once_and_a_load_without_cycles_sits_at_its_life():
    def entry(label, curve, size):
        result = run_case({"analysis": "damage", "curve": curve, "load": {"membrane": size}})
        return LoadOnCurve.of(label, result.assessment)

    entries = [entry("point", "iiw:225", 450), entry("line", "iiw:225", 225), entry("low", "iiw:80", 20)]
    sn_diagram(entries, sheet := Sheet())
    lines = {line.get_label(): line for line in sheet.figure.axes[0].lines}
    assert list(lines) == ["iiw:225", "point", "line", "iiw:80", "low"]
    assert lines["point"].get_xydata() == pytest.approx(np.array([[2.5e5, 450]]))
