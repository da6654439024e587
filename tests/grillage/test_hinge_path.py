import numpy as np
import pytest

from femfatigue.grillage.hinge_path import hinge_path
from femfatigue.grillage.mesh import mesh_grillage
from femfatigue.grillage.model import Beam, Grillage
from femfatigue.grillage.plating import Line, Patch
from femfatigue.grillage.solving import LoadSet, solve


def follow(mesh, loads):
    solution = solve(mesh, loads)
    return hinge_path(solution.collapse, solution.fixed), solution.collapse


def test_a_fixed_beam_under_a_line_load(one_beam):
    path, _ = follow(one_beam("fixed", "fixed"), LoadSet(standing=(Line(1, (0, 0.5), (1, 0.5)),)))
    assert [step.load_factor for step in path] == pytest.approx([0, 12, 16])
    assert [step.deflection for step in path] == pytest.approx([0, 1 / 32, 1 / 12])
    assert [step.new_hinges[:, 0].tolist() for step in path] == [[], [0, 1], [pytest.approx(0.5)]]


def test_three_hinges_one_after_another(one_beam):
    # Neal's fixed beam with the load at a third of its span: 27/4, 243/28 and 9.
    path, _ = follow(one_beam("fixed", "fixed"), LoadSet(standing=(Patch(1, (1 / 3, 0.5)),)))
    assert [step.load_factor for step in path] == pytest.approx([0, 27 / 4, 243 / 28, 9])
    assert path[-1].deflection == pytest.approx(2 / 27)


def test_hinges_from_the_fixed_loads_close_when_the_load_turns(one_beam):
    line = Line(14, (0, 0.5), (1, 0.5))
    path, _ = follow(
        one_beam("fixed", "fixed"), LoadSet(fixed=(line,), standing=(Line(-1, line.start, line.end),))
    )
    # The ends unload elastically through twice their plastic moment.
    assert [step.load_factor for step in path] == pytest.approx([0, 24, 30])
    assert path[0].deflection == pytest.approx(1 / 32 + 2 * 5 / 384)


def test_a_very_short_span_does_not_hide_the_mechanism():
    beams = [Beam(0, y, 9.3, 8.4e11) for y in (443.6, 1808, 3685, 3696.5)]
    beams += [Beam(1, 1465.2 * index, 13, 3.5e11) for index in range(4)]
    grillage = Grillage((5860.7, 4625.4), tuple(beams), (("free", "fixed"), ("simple", "free")))
    path, collapse = follow(mesh_grillage(grillage), LoadSet(standing=(Patch(1, (0, 4625.4)),)))
    assert path[-1].load_factor == pytest.approx(collapse.lower_bound, rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_the_path_ends_at_the_linear_programs_load(random_mesh, seed):
    mesh = random_mesh(seed)
    first, last = mesh.grillage.beams[0].offset, mesh.grillage.beams[-1].offset
    line = Line(2e4, (0, first), (6000, first))
    path, collapse = follow(
        mesh, LoadSet((line,) * (seed % 2), (Patch(1e5, (last, 1777)), *(line,) * (seed % 3)))
    )
    assert path[-1].load_factor == pytest.approx(collapse.lower_bound, rel=1e-5)
    assert (np.diff([step.load_factor for step in path]) > 0).all()
