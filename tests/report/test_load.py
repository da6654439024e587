import pytest

from femfatigue.drawing.sheet import Sheet
from femfatigue.loads.inputs import Load
from femfatigue.report.document import Picture
from femfatigue.report.load import load_section


def drawn(picture):
    sheet = Sheet()
    picture.draw(sheet)
    return sheet.figure


@pytest.mark.parametrize(
    ("keys", "row", "pictures"),
    [
        ({"membrane": 40, "scale": 2}, ("Membrane range", "80.00", "MPa"), 0),
        ({"spectrum": [[10, 7], [0, 1]], "repeats": 2}, ("Cycles in all", "16", ""), 2),
        ({"spectrum": [[10, 1], [70, 1]]}, ("Root-mean-square range (m = 2)", "50.00", "MPa"), 2),
        (
            {"weibull": {"shape": 1, "range": 90}, "cycles": 1e8, "cycles_per_year": 5e6},
            ("Duration", "20.0", "years"),
            2,
        ),
        ({"history": "two.csv", "bending_column": "b"}, ("Largest range", "7.000", "MPa"), 4),
        ({"history": "two.csv", "column": "m", "gate": 50}, ("Cycles in all", "0", ""), 1),
    ],
)
def test_every_kind_of_load_is_described(tmp_path, keys, row, pictures):
    (tmp_path / "two.csv").write_text("m,b\n0,0\n5,2\n0,1\n")
    blocks = load_section(Load.from_table(keys, tmp_path).resolve()).blocks
    assert row in blocks[0].rows
    figures = [drawn(block) for block in blocks if isinstance(block, Picture)]
    assert len(figures) == pictures
    assert all(figure.axes[0].get_xlabel() and figure.axes[0].get_ylabel() for figure in figures)
