from dataclasses import replace

import numpy as np
import pytest

from femfatigue.errors import InputError
from femfatigue.grillage.continuous import continuous_beam_influence
from femfatigue.grillage.elastic import Frame
from femfatigue.grillage.mesh import Places, mesh_grillage
from femfatigue.grillage.model import Beam, Grillage, regular_grillage
from femfatigue.grillage.plating import Line, Patch, Plating

MIDDLE = Places(np.array([0]), np.array([0.5]))
WHOLE_BEAM, CENTRAL = Line(1.0, (0, 0.5), (1, 0.5)), Patch(1, (0.5, 0.5))


def respond(mesh, *loads):
    return Frame(mesh).respond(Plating(mesh).carry(loads))


@pytest.mark.parametrize(
    ("ends", "load", "deflection", "moment", "left_reaction"),
    [
        (("simple", "simple"), CENTRAL, 1 / 48, 1 / 4, 1 / 2),
        (("simple", "simple"), WHOLE_BEAM, 5 / 384, 1 / 8, 1 / 2),
        (("fixed", "fixed"), CENTRAL, 1 / 192, 1 / 8, 1 / 2),
        (("fixed", "fixed"), WHOLE_BEAM, 1 / 384, 1 / 24, 1 / 2),
        (("fixed", "simple"), WHOLE_BEAM, 1 / 192, 1 / 16, 5 / 8),
        (("fixed", "free"), WHOLE_BEAM, 17 / 384, -1 / 8, 1),
    ],
)
def test_the_middle_of_a_single_beam(one_beam, ends, load, deflection, moment, left_reaction):
    response = respond(one_beam(*ends), load)
    assert response.deflection_at(MIDDLE) == pytest.approx([deflection])
    assert response.moments.at(MIDDLE) == pytest.approx([moment])
    assert response.reaction[0] == pytest.approx(left_reaction)


def test_two_crossing_beams_share_a_load_by_their_stiffness():
    mesh = mesh_grillage(regular_grillage((2, 1), (1, 1), (1, 1)))
    assert respond(mesh, Patch(1, (1, 0.5))).deflection.max() == pytest.approx(1 / (48 / 8 + 48))


def test_a_bent_cantilever_twists():
    beams = Beam(0, 0.0, 1, 3.0, 2.0), Beam(1, 2.0, 1, 3.0, 2.0)
    mesh = replace(
        mesh_grillage(Grillage((2.0, 1.0), beams, (("fixed", "free"), ("free", "fixed")))),
        grillage=Grillage((2.0, 1.0), beams, (("fixed", "free"), ("free", "free"))),
    )
    # P·(a³ + b³)/(3EI) + P·a·b²/GJ
    assert respond(mesh, Patch(1, (2, 1))).deflection.max() == pytest.approx(9 / 9 + 2 / 2)


@pytest.mark.parametrize(("seed", "twisting"), [(1, 1e-9), (2, 0.4), (5, 0.4), (7, 1e-9)])
def test_agrees_with_pynite(random_mesh, seed, twisting):
    frame_model = pytest.importorskip("Pynite").FEModel3D
    grillage = random_mesh(seed).grillage
    beams = tuple(
        replace(beam, torsional_stiffness=twisting * beam.bending_stiffness) for beam in grillage.beams
    )
    mesh = mesh_grillage(replace(grillage, beams=beams))
    first, last = beams[0].offset, beams[-1].offset
    loads = Plating(mesh).carry([Patch(1e5, (last, 1234)), Line(2e5, (700, first), (5100, first))])
    ours = Frame(mesh).respond(loads)

    # PyNite's Y is up, so our y is its Z.
    peer = frame_model()
    peer.add_material("steel", 1.0, 1.0, 0.3, 0.0)
    for node, (x, y) in enumerate(mesh.points):
        peer.add_node(str(node), x, 0, y)
        edges = [
            supports[int(at > 0)]
            for at, side, supports in zip((x, y), grillage.size, grillage.supports, strict=True)
            if at in (0, side)
        ]
        edge, on_end = (edges or ["free"])[0], x in (0, 6000)
        slope, twist = edge == "fixed", edge != "free"
        peer.def_support(
            str(node),
            True,
            bool(mesh.supported[node]),
            True,
            twist if on_end else slope,
            True,
            slope if on_end else twist,
        )
    for span, (start, end) in enumerate(mesh.nodes):
        beam = beams[mesh.beam[span]]
        peer.add_section(
            f"s{span}", 1e6, beam.bending_stiffness, beam.bending_stiffness, beam.torsional_stiffness
        )
        peer.add_member(f"m{span}", str(start), str(end), "steel", f"s{span}")
    for span, start, end, force in zip(loads.span, loads.start, loads.end, loads.force, strict=True):
        length = mesh.length[span]
        if start == end:
            peer.add_member_pt_load(f"m{span}", "FY", -force, start * length)
        else:
            intensity = -force / (end - start) / length
            peer.add_member_dist_load(f"m{span}", "FY", intensity, intensity, start * length, end * length)
    peer.analyze_linear(check_stability=False)

    def close(found, expected):
        assert found == pytest.approx(np.array(expected), abs=1e-6 * np.abs(expected).max())

    close(ours.reaction, [node.RxnFY["Combo 1"] for node in peer.nodes.values()])
    places = Places(np.arange(len(mesh.beam)), np.full(len(mesh.beam), 0.37))
    members = list(zip(peer.members.values(), 0.37 * mesh.length, strict=True))
    close(ours.deflection_at(places), [-member.deflection("dy", at) for member, at in members])
    close(ours.moments.at(places), [-member.moment("Mz", at) for member, at in members])


def test_influence_lines_of_two_spans_with_overhangs():
    lines = continuous_beam_influence(12, [1, 6, 11], sections=[3.5, 6], positions=[0, 3.5, 20])
    assert lines.reaction == pytest.approx(
        np.array([[1.25, -0.3, 0.05], [13 / 32, 11 / 16, -3 / 32], [0, 0, 0]])
    )
    assert lines.moment == pytest.approx(np.array([[-3 / 8, 1 / 4], [5 * 13 / 64, -5 * 3 / 32], [0, 0]]))
    assert lines.shear[1] == pytest.approx([13 / 32 - 1, 3 / 32])


@pytest.mark.parametrize("supports", [[3], [3, 3], [0, 13]])
def test_a_continuous_beam_needs_two_supports_on_it(supports):
    with pytest.raises(InputError, match="supports"):
        continuous_beam_influence(12, supports, [1], [1])
