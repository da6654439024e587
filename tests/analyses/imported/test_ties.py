"""Tied faces are joined, and unfused ones stay open."""

from dataclasses import replace

import numpy as np
import pytest

from femfatigue.analyses.imported.analysis import assess_model
from femfatigue.analyses.imported.case import MeshCase
from femfatigue.analyses.imported.loads import Duty
from femfatigue.analyses.imported.model import read_model
from femfatigue.io.results.files import read_mesh_file


def assess(file, **keys):
    case = MeshCase(**keys)
    return assess_model(case, read_model(case, lambda _: ("model", file)), Duty())


def extrapolated(result, x, y):
    near, far = result.model.stress_field.stress([[x + 3.2, y, 8], [x + 8, y, 8]])[0, :, 0]
    return 1.67 * near - 0.67 * far


def stiffener(deck, along, *, unfused=False):
    """Half a stiffener on a plate under 100 MPa. The toe is at x = 12, z = 8, and any root at x = 4."""

    def weld(start, end):
        def place(s):
            x = start + s[:, 0] * (end - start)
            return np.column_stack([x * (1 - s[:, 2] * 7 / 12), 10 * s[:, 1], 8 + 7 * s[:, 2]])

        return place

    deck.block((along, 2, 3), [(0, 0, 0), (40, 10, 8)])
    deck.block((2, 3, 3), weld(0, 4), body=1).block((4, 3, 3), weld(4, 12), body=1)
    deck.hold(lambda x, y, z, b: x == 0 and (unfused or not (b and z == 8)), 1, 1)
    deck.hold(lambda x, y, z, b: y == 0 and not (b and z == 8), 2, 2).hold(lambda x, y, z, b: z == 0, 3, 3)
    deck.tie(lambda x, y, z, b: b and z == 8 and x >= 4 * unfused, lambda x, y, z, b: not b and z == 8)
    if unfused:
        deck.press(lambda x, y, z, b: z == 15, -60)
    return read_mesh_file(deck.press(lambda x, y, z, b: x == 40, -100).solve())


@pytest.mark.parametrize(("element", "along"), [("C3D20R", 17), ("C3D10", 13), ("C3D8", 37), ("C3D4", 23)])
def test_a_tied_toe_is_a_toe_whatever_the_meshes(deck, element, along):
    file = stiffener(deck(element), along)
    for each in (file, replace(file, displacement=None)):
        sites = [
            {"name": str(y), "position": [x, y, 8], "thickness": 8}
            for x, y in ((12, 4.3), (11.9, 10), (12.1, 0))
        ]
        result = assess(each, sites=sites, hot_spots=1, notch={"methods": ["line", "hot_spot"]})
        for name, place in result.places.items():
            assert (place.opening, *place.position[::2]) == pytest.approx((135, 12, 8), abs=0.01), name
        assert result.places["4.3"].plate_direction == pytest.approx((1, 0, 0))
        assert result.sites["4.3"]["hot_spot"].stress == pytest.approx(
            extrapolated(result, 12, 4.3), rel=0.01
        )
        assert {note.code for note in result.notes} & {"faces-joined", "field-checked"} == {
            "faces-joined",
            "field-checked",
        }


@pytest.mark.parametrize(("element", "along"), [("C3D20R", 20), ("C3D20R", 17), ("C3D10", 27), ("C3D8", 37)])
def test_an_unfused_face_beside_a_tie_stays_open(deck, element, along):
    file = stiffener(deck(element), along, unfused=True)
    sites = [{"name": "root", "position": [4, 5, 8]}, {"name": "toe", "position": [12, 5, 8]}]
    places = assess(file, sites=sites, notch={"methods": ["line"]}).places
    assert (places["root"].opening, places["toe"].opening) == pytest.approx((0, 135), abs=0.01)
    assert (*places["root"].position, *places["root"].direction) == pytest.approx(
        (4, 5, 8, 1, 0, 0), abs=0.02
    )


def test_a_butt_tie_makes_no_notch(deck):
    model = deck("C3D20R").block((4, 2, 2), [(0, 0, 0), (20, 10, 8)])
    model.block((5, 3, 3), [(20, 0, 0), (40, 10, 8)], body=1).hold(lambda x, y, z, b: x == 0)
    model.tie(lambda x, y, z, b: b and x == 20, lambda x, y, z, b: not b and x == 20)
    file = read_mesh_file(model.press(lambda x, y, z, b: x == 40, -100).solve())
    for each in (file, replace(file, displacement=None)):
        result = assess(
            each, sites=[{"name": "a", "position": [20, 4, 8], "thickness": 8, "plate_direction": [1, 0, 0]}]
        )
        assert (result.places["a"].opening, *result.places["a"].direction) == pytest.approx((180, 0, 0, -1))
        assert result.sites["a"]["hot_spot"].stress == pytest.approx(extrapolated(result, 20, 4), rel=0.01)


def test_a_tie_in_a_plane_model(deck):
    model = deck("CPE8").block((17, 4), [(0, 0), (40, 8)])
    model.block(
        (6, 4), lambda s: np.column_stack([12 * s[:, 0] * (1 - s[:, 1] * 7 / 12), 8 + 7 * s[:, 1]]), body=1
    )
    model.hold(lambda x, y, z, b: x == 0 and not (b and y == 8), 1, 1).hold(lambda x, y, z, b: y == 0, 2, 2)
    model.tie(lambda x, y, z, b: b and y == 8, lambda x, y, z, b: not b and y == 8)
    file = read_mesh_file(model.press(lambda x, y, z, b: x == 40, -100).solve(output=",OUTPUT=2D"))
    (place,) = assess(file, hot_spots=1).places.values()
    assert (place.opening, *place.position) == pytest.approx((135, 12, 8))


def test_a_sleeve_tied_on_a_tube(deck):
    def wall(inner, outer, length):
        def place(s):
            radius, angle = inner + (outer - inner) * s[:, 0], s[:, 1] * np.pi / 2
            return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), length * s[:, 2]])

        return place

    def is_between(x, y):
        return abs(np.hypot(x, y) - 24) < 1e-3

    model = deck("C3D20R").block((2, 5, 11), wall(20, 24, 40)).block((2, 7, 6), wall(24, 28, 15), body=1)
    for axis in range(3):
        model.hold(
            lambda *at, axis=axis: at[axis] == 0 and not (at[3] and is_between(*at[:2])), axis + 1, axis + 1
        )
    model.tie(lambda x, y, z, b: b and is_between(x, y), lambda x, y, z, b: not b and is_between(x, y))
    file = read_mesh_file(model.press(lambda x, y, z, b: z == 40, -100).solve())
    result = assess(
        file, sites=[{"name": "a", "position": [24 * np.cos(0.7), 24 * np.sin(0.7), 15], "thickness": 4}]
    )
    assert result.places["a"].opening == pytest.approx(90, abs=0.5)
    assert result.places["a"].plate_direction == pytest.approx((0, 0, 1), abs=0.01)
    assert {"line", "hot_spot"} <= set(result.sites["a"])
