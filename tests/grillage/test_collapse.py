import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from femfatigue.errors import InputError
from femfatigue.grillage.mesh import mesh_grillage
from femfatigue.grillage.model import WeakSpot, regular_grillage
from femfatigue.grillage.plating import Line, Patch
from femfatigue.grillage.solving import LoadSet, critical_moment, solve

WHOLE_BEAM = Line(1.0, (0, 0.5), (1, 0.5))


def factor(mesh, *standing, fixed=()):
    collapse = solve(mesh, LoadSet(fixed=fixed, standing=standing)).collapse
    assert collapse.upper_bound == pytest.approx(collapse.lower_bound, rel=1e-7)
    return collapse.lower_bound


def by_kinematic_theorem(grillage, loads):
    """The least plastic work for unit work of `loads`, {point on a beam: force}; shares nothing with ours."""
    nodes, rows, strengths, held = {}, [], [], set(grillage.pillars)
    for beam in grillage.beams:
        axis, ends = beam.axis, grillage.supports[beam.axis]
        stops = {0.0, grillage.size[axis], *(other.offset for other in grillage.beams if other.axis != axis)}
        stops = sorted(
            stops | {at[axis] for at in (*loads, *grillage.pillars) if at[1 - axis] == beam.offset}
        )
        points = [(beam.offset, stop) if axis else (stop, beam.offset) for stop in stops]
        held |= {point for point, end in zip((points[0], points[-1]), ends, strict=True) if end != "free"}
        pick = np.eye(200)[[nodes.setdefault(point, len(nodes)) for point in points]]
        slopes = np.diff(pick, axis=0) / np.diff(stops)[:, None] * 1e3
        turns = [
            *np.diff(slopes, axis=0),
            *(slopes[at] for at, end in zip((0, -1), ends, strict=True) if end == "fixed"),
        ]
        rows += turns
        strengths += [beam.plastic_moment / 1e8] * len(turns)
    turns, work = np.array(rows), sum(force * np.eye(200)[nodes[at]] for at, force in loads.items()) / 1e5
    slack, fixed = np.eye(len(turns)), {nodes[point] for point in held}
    bounds = [(0, 0) if node in fixed else (None, None) for node in range(200)] + [(0, None)] * len(turns)
    limits = np.block([[turns, -slack], [-turns, -slack]])
    unit_work = [np.pad(work, (0, len(turns)))]
    return linprog(np.pad(strengths, (200, 0)), limits, np.zeros(len(limits)), unit_work, [1], bounds).fun


def loads_on_beams(grillage, seed):
    random, loads = np.random.default_rng(seed), {}
    for beam in random.choice(grillage.beams, 3):
        along = float(random.uniform(0.05, 0.95) * grillage.size[beam.axis])
        loads[(beam.offset, along) if beam.axis else (along, beam.offset)] = random.uniform(-0.5, 1) * 1e5
    return loads


@pytest.mark.parametrize(
    ("ends", "load", "expected"),
    [
        (("simple", "simple"), Patch(1, (0.5, 0.5)), 4),
        (("simple", "simple"), Patch(-1, (0.2, 0.5)), 1 / 0.16),
        (("fixed", "fixed"), Patch(1, (0.5, 0.5)), 8),
        (("fixed", "simple"), Patch(1, (0.5, 0.5)), 6),
        (("fixed", "free"), Patch(1, (1, 0.5)), 1),
        (("simple", "simple"), WHOLE_BEAM, 8),
        (("fixed", "fixed"), WHOLE_BEAM, 16),
        (("free", "fixed"), WHOLE_BEAM, 2),
        (("fixed", "fixed"), Patch(1, (0.5, 0.5), (0.6, 0)), 16 / 1.4),
    ],
)
def test_single_beams(one_beam, ends, load, expected):
    assert factor(one_beam(*ends), load) == pytest.approx(expected, rel=1e-7)


def test_the_hinge_of_a_propped_cantilever_is_located(one_beam):
    mesh = one_beam("fixed", "simple")
    collapse = solve(mesh, LoadSet(standing=(WHOLE_BEAM,))).collapse
    places, rotation, _ = collapse.mechanism.hinges()
    assert collapse.lower_bound == pytest.approx(6 + 4 * math.sqrt(2), rel=1e-7)
    assert places.t == pytest.approx([0, 2 - math.sqrt(2)], abs=1e-4)
    assert np.sign(rotation).tolist() == [-1, 1]


def test_fixed_loads_keep_their_size(one_beam):
    # P/4 + w/8 = 1, and P/4 + w/8 = 2 with fixed ends.
    dead, point = replace(WHOLE_BEAM, force=6), Patch(1, (0.5, 0.5))
    assert factor(one_beam(), point, fixed=(dead,)) == pytest.approx(1)
    assert factor(one_beam("fixed", "fixed"), point, fixed=(dead,)) == pytest.approx(5)
    assert factor(one_beam(), replace(point, force=-1), fixed=(dead,)) == pytest.approx(7, rel=0.02)
    with pytest.raises(InputError, match=r"fixed loads alone .* at 0\.8 times"):
        factor(one_beam(), point, fixed=(replace(WHOLE_BEAM, force=10),))


@pytest.mark.parametrize("seed", range(15))
def test_agrees_with_the_kinematic_theorem(random_mesh, seed):
    mesh = random_mesh(seed)
    loads = loads_on_beams(mesh.grillage, seed)
    ours = factor(mesh, *(Patch(force, at) for at, force in loads.items()))
    assert ours == pytest.approx(by_kinematic_theorem(mesh.grillage, loads), rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_a_scaled_load_may_be_fixed_at_its_collapse_size(random_mesh, seed):
    mesh = random_mesh(seed)
    beam = mesh.grillage.beams[0]
    spread, point = Line(1e5, (0, beam.offset), (6000, beam.offset)), Patch(2e5, (2222, beam.offset))
    together = factor(mesh, spread, point)
    assert factor(mesh, point, fixed=(replace(spread, force=1e5 * together),)) == pytest.approx(
        together, rel=1e-6
    )


@pytest.mark.parametrize("seed", range(8))
def test_more_strength_never_lowers_the_collapse_load(random_mesh, seed):
    mesh = random_mesh(seed)
    loads = [Patch(force, at) for at, force in loads_on_beams(mesh.grillage, seed).items()]
    before, beams = factor(mesh, *loads), mesh.grillage.beams
    for index, beam in enumerate(beams):
        stronger = (
            *beams[:index],
            replace(beam, plastic_moment=1.5 * beam.plastic_moment),
            *beams[index + 1 :],
        )
        after = factor(replace(mesh, grillage=replace(mesh.grillage, beams=stronger)), *loads)
        assert before * (1 - 1e-9) <= after <= 1.5 * before * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_mirroring_changes_nothing(random_mesh, seed):
    grillage = replace(random_mesh(seed).grillage, supports=(("fixed", "simple"), ("simple", "fixed")))
    mirrored = replace(
        grillage,
        beams=tuple(
            replace(beam, offset=6000 - beam.offset) if beam.axis else beam for beam in grillage.beams
        ),
        supports=(("simple", "fixed"), ("simple", "fixed")),
        pillars=tuple((6000 - x, y) for x, y in grillage.pillars),
    )
    found = []
    for model, x in ((grillage, lambda at: at), (mirrored, lambda at: 6000 - at)):
        standing = Patch(1e5, (x(1700), 2900), (900, 500)), Line(5e4, (x(300), 100), (x(5000), 3500))
        mesh = mesh_grillage(model)
        found.append(
            (factor(mesh, *standing), solve(mesh, LoadSet(wheels=(Patch(1e5),))).collapse.lower_bound)
        )
    assert found[0] == pytest.approx(found[1], rel=1e-6)


def test_the_moment_field_is_safe_and_the_mechanism_is_of_unit_size(random_mesh):
    mesh = mesh_grillage(
        replace(random_mesh(3).grillage, supports=(("fixed", "simple"), ("simple", "simple")))
    )
    collapse = solve(mesh, LoadSet(standing=(Patch(1e5, (3000, 2000), (6000, 4000)),))).collapse
    everywhere = mesh.divided(500)
    use = np.abs(collapse.moments.at(everywhere)) / mesh.plastic_moment[everywhere.span]
    assert 1 - 1e-5 < use.max() <= 1 + 1e-12
    assert collapse.mechanism.deflection_at(everywhere).max() == pytest.approx(1, abs=3e-3)


def test_a_large_grid_goes_through_the_interior_point_solver():
    mesh = mesh_grillage(regular_grillage((1, 1), (23, 23), (1, 1)))
    assert factor(mesh, Patch(1, (0.5, 0.5))) == pytest.approx(96, rel=1e-7)


def test_the_critical_moment_of_one_section(one_beam):
    # With fixed ends and a central load, P/4 = 1 + M at the weak middle.
    grillage, central = one_beam("fixed", "fixed").grillage, LoadSet(standing=(Patch(1, (0.5, 0.5)),))
    assert critical_moment(grillage, central, 0, 0.5, required=7) == pytest.approx(0.75)
    assert critical_moment(grillage, central, 0, 0.5, required=3) == 0
    # Here the fixed load alone would break the beam once it is cut: w/8 + P/4 = M.
    loaded = replace(central, fixed=(replace(WHOLE_BEAM, force=2),))
    assert critical_moment(one_beam().grillage, loaded, 0, 0.5, required=2) == pytest.approx(0.75)


def test_the_critical_moment_gives_the_required_factor_under_a_moving_load():
    grillage, moving = regular_grillage((1, 1), (3, 2), (1, 1)), LoadSet(wheels=(Patch(1),))
    moment = critical_moment(grillage, moving, 1, 1 / 3, required=12.5)
    cracked = mesh_grillage(replace(grillage, weak_spot=WeakSpot(1, 1 / 3, moment)))
    assert 0 < moment < 1
    assert solve(cracked, moving).collapse.lower_bound == pytest.approx(12.5, rel=1e-5)


def test_the_critical_moment_gives_the_required_factor_under_a_vehicle():

    grillage = regular_grillage((3, 2), (1, 2), (1, 0.5), "simple")
    wheels = (Patch(1, (0, 0), (0.2, 0.2)), Patch(3, (1.9, 0.3), (0.2, 0.2)))
    loads = LoadSet(fixed=(Patch(0.5, (1.5, 1), (3, 2)),), wheels=wheels)
    required = 0.95 * solve(mesh_grillage(grillage), loads).collapse.lower_bound
    moment = critical_moment(grillage, loads, 0, 2.0, required)
    weakened = mesh_grillage(replace(grillage, weak_spot=WeakSpot(0, 2.0, moment)))
    assert 0 < moment < 1
    assert solve(weakened, loads).collapse.upper_bound == pytest.approx(required, rel=1e-5)
