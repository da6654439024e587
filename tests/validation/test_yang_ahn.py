"""Yang and Ahn (2010), A Comparative Study of the Fatigue Strength on Cruciform Joints by Local Stress
Methods."""

import numpy as np
import pytest

from femfatigue.validation.evidence import Listing
from femfatigue.validation.sources import cruciform


@pytest.fixture(scope="module")
def evidence():
    return cruciform.validate()


def test_reference_factors_scatter_and_convergence(evidence):
    assert len(evidence.checks) == 96 + 22
    assert max(abs(check.deviation) for check in evidence.checks) < 0.01

    scatter, convergence = (part for part in evidence.parts if isinstance(part, Listing))
    assert scatter.rows[0][1] == pytest.approx(0.122, abs=5e-4)
    assert [row[1] for row in scatter.rows[2:]] == pytest.approx([0.033, 0.034, 0.045], abs=6e-4)
    for _, _, fused, unfused in scatter.rows[1:]:
        assert 0.0295 < fused < 0.0315
        assert 0.0245 < unfused < 0.0265

    sizes, peak, _, line, area, rounding = np.array(convergence.rows, dtype=float).T
    assert np.polyfit(np.log(sizes), np.log(peak), 1)[0] == pytest.approx(-0.326, abs=0.02)
    assert area[sizes <= 0.2] == pytest.approx(2.06, rel=0.01)
    assert line[sizes < 0.2] == pytest.approx(1.922, rel=0.05)
    assert rounding == pytest.approx(2.614, rel=0.015)
