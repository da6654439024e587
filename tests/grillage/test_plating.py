from dataclasses import replace

import numpy as np
import pytest

from femfatigue.errors import InputError
from femfatigue.grillage.mesh import Places, mesh_grillage
from femfatigue.grillage.model import Beam, Grillage, regular_grillage
from femfatigue.grillage.plating import Line, Patch, Plating

GRID = regular_grillage((4000, 3000), (2, 3), (1, 1))


def by_beam(grillage, *loads):
    mesh = mesh_grillage(grillage)
    carried = Plating(mesh).carry(loads)
    return np.bincount(mesh.beam[carried.span], carried.force, len(grillage.beams))


def test_a_load_on_a_beam_goes_into_it_whichever_way_the_plating_spans():
    for carriers in ("both", "longitudinal", "transverse"):
        grillage = replace(GRID, plating_rests_on=carriers)
        assert by_beam(grillage, Patch(1, (1300, 1000))) == pytest.approx([1, 0, 0, 0, 0])
        assert by_beam(grillage, Line(1, (2000, 100), (2000, 2900))) == pytest.approx([0, 0, 0, 1, 0])


def test_crossing_strips_share_a_load_so_that_they_deflect_alike():
    along_x, along_y = 1 / (0.25 * 0.75) ** 2, 1 / (0.5 * 0.5) ** 2
    expected = np.array([along_y / 2, along_y / 2, 0.75 * along_x, 0.25 * along_x, 0]) / (along_x + along_y)
    assert by_beam(GRID, Patch(1, (1250, 1500))) == pytest.approx(expected)


def test_one_way_plating_gives_each_beam_its_strip_of_pressure():
    shares = by_beam(replace(GRID, plating_rests_on="transverse"), Patch(4, (2000, 1500), (4000, 3000)))
    assert shares == pytest.approx([0, 0, 1, 1, 1])


@pytest.mark.parametrize(
    "load", [Patch(7, (1234, 777)), Patch(7, (2100, 1900), (2500, 333)), Line(7, (3900, 50), (200, 2500))]
)
def test_the_resultant_and_its_position_are_kept(load):
    beams = (*GRID.beams, Beam(0, 0, 1), Beam(0, 3000, 1), Beam(1, 0, 1), Beam(1, 4000, 1))
    pillars = ((0, 0), (4000, 0), (0, 3000), (4000, 3000), (1440, 2000))
    mesh = mesh_grillage(Grillage(GRID.size, beams, (("free", "free"), ("free", "free")), pillars))
    carried = Plating(mesh).carry([load])
    centre = load.centre if isinstance(load, Patch) else np.mean([load.start, load.end], axis=0)
    assert 0 <= carried.start.min() <= carried.end.max() <= 1
    assert carried.force.sum() == pytest.approx(7)
    middles = mesh.coordinates(Places(carried.span, (carried.start + carried.end) / 2))
    assert carried.force @ middles / 7 == pytest.approx(centre)


def test_wheels_off_the_deck_carry_nothing():
    wheels = [Patch(1), Patch(2, (2000, 0), (400, 400))]
    plating = Plating(mesh_grillage(GRID))
    assert [plating.on_deck(wheels, np.array([x, 1500])) for x in (1000, 2100, -1, 5000)] == pytest.approx(
        [3, 1.5, 2, 0]
    )


def test_plating_that_nothing_carries_is_refused():
    plating = Plating(mesh_grillage(replace(GRID, supports=(("fixed", "free"), ("fixed", "free")))))
    assert plating.has_gaps()
    assert not Plating(mesh_grillage(GRID)).has_gaps()
    with pytest.raises(InputError, match=r"plating at \[3500, 2500\] does not span"):
        plating.carry([Patch(1, (3500, 2500))])
