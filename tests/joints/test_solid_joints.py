import math

import numpy as np
import pytest

from femfatigue import Cruciform3D, InputError, LongitudinalAttachment, NotchSettings
from femfatigue.fem.elements import element_of
from femfatigue.fem.mapping import invert
from femfatigue.fem.prism_tetrahedra import as_tetrahedra
from femfatigue.fem.surface import surface_of
from femfatigue.fem.tractions import Patch
from femfatigue.notch.solid_models import SolidModel, plan_solids

PLATES = {"thickness": 12, "width": 60, "attachment_thickness": 10}
ROWS = [(0, 8, 45), (20, 6, 55), (60, 9, 40)]


def random_joint(kind, seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return math.exp(random.uniform(math.log(low), math.log(high)))

    while True:
        t = between(2, 80)
        sizes = {
            "thickness": t,
            "width": t * between(1, 100),
            "attachment_thickness": t * between(0.2, 4),
            "attachment_height": random.choice([None, t * between(0.3, 30)]),
            "leg": t * between(0.15, 3),
            "flank_angle": random.uniform(15, 75),
            "penetration": random.choice([0, 1, random.uniform()]),
            "toe_radius": random.choice([0, 0, between(0.05, 4)]),
        }
        if kind is LongitudinalAttachment:
            sizes |= {"attachment_length": t * between(1, 100), "both_sides": bool(random.integers(2))}
        else:
            sizes["load_carrying"] = bool(random.integers(2))
        if kind is Cruciform3D and seed % 2:
            leg, angle, _ = (sizes.pop(key) for key in ("leg", "flank_angle", "toe_radius"))
            positions = np.linspace(0, sizes["width"], random.integers(2, 5))
            sizes["bead"] = [
                (z, leg * between(0.55, 1.8), angle + random.uniform(-15, 15)) for z in positions
            ]
        try:
            return kind(**sizes)
        except InputError:
            continue


def modelled(joint, method="line", which=0):
    settings = NotchSettings(methods=[method])
    plans = plan_solids(joint, settings)[0]
    return SolidModel.meshed(joint, plans[which], settings, 0) if plans else modelled(joint)


def meshed(joint):
    return as_tetrahedra(modelled(joint).prisms)[0]


def sharp_volume(joint, prisms):
    """Of the modelled part, from the joint's dimensions."""
    (length, top, width), y, x = (
        prisms.planes.max(axis=(0, 1)),
        joint.thickness / 2,
        joint.attachment_thickness / 2,
    )
    assert width == pytest.approx(joint.width if joint.bead_varies else joint.width / 2)
    if isinstance(joint, LongitudinalAttachment):
        side, section = joint.attachment_length / 2, joint.leg * joint.weld_height / 2
        weld = section * (side + x + math.pi / 2 * joint.leg / 3)
        return length * width * y * (1 if joint.both_sides else 2) + side * x * (top - y) + weld
    rows = np.array(joint.bead or [(z, joint.leg, joint.flank_angle) for z in (0, width)])
    z = np.linspace(0, width, 4001)
    heights = np.interp(z, rows[:, 0], rows[:, 1] * np.tan(np.radians(rows[:, 2])))
    return (length * y + x * (top - y)) * width + np.trapezoid(np.interp(z, *rows.T[:2]) * heights / 2, z)


@pytest.mark.parametrize("kind", [Cruciform3D, LongitudinalAttachment])
def test_100_random_joints_mesh_without_a_folded_element_and_have_their_volume(kind):
    for seed in range(100):
        joint, is_rounded = random_joint(kind, seed), seed % 4 == 0
        prisms = modelled(joint, "rounding" if is_rounded else "line", -(seed % 3 == 0)).prisms
        reference, weights = element_of("wedge").quadrature(9)
        jacobians = invert(prisms.mapped(slice(None), reference)[:, :, 1:])[1]
        volumes = jacobians * prisms.handedness[:, None] * weights
        assert volumes.min() > 0, seed
        if not is_rounded and not joint.toe_radius:
            assert volumes.sum() == pytest.approx(sharp_volume(joint, prisms), rel=1e-5), seed


@pytest.mark.parametrize("penetration", [0, 0.4, 1])
def test_the_only_surfaces_of_an_attachment_are_its_outside_and_its_unfused_face(penetration):
    joint = LongitudinalAttachment(**PLATES, attachment_length=100, leg=8, penetration=penetration)
    mesh = meshed(joint)
    area = Patch(surface_of(mesh).faces).areas.sum()
    length, height = mesh.points[:, 0].max(), mesh.points[:, 1].max() - 6
    plate = 2 * (length * 30 + length * 6 + 30 * 6)
    on_mirrors, faces = 55 * height + 2 * 32, 55 * (height - 8)
    weld = (math.sqrt(2) - 1) * (55 * 8 + math.pi * 16)
    unfused = 2 * (50 - 5 * penetration) * 5 * (1 - penetration)
    assert area == pytest.approx(plate + on_mirrors + faces + weld + unfused, rel=1e-5)


@pytest.mark.parametrize(
    "joint",
    [
        LongitudinalAttachment(**PLATES, attachment_length=100, leg=8),
        Cruciform3D(**PLATES, bead=ROWS, load_carrying=True),
    ],
)
def test_points_are_found_in_thin_curved_elements_and_beside_slits(joint):
    model, random = modelled(joint, which=-1), np.random.default_rng(0)
    cells = random.integers(model.prisms.cell_count, size=5000)
    places = np.column_stack([random.dirichlet([1] * 3, 5000)[:, 1:], random.random(5000)])
    found, at = model.walk.locate(model.prisms.mapped_each(cells, places)[:, 0])
    assert (found == cells).all()
    assert at == pytest.approx(places, abs=1e-4)


@pytest.mark.parametrize("kind", [Cruciform3D, LongitudinalAttachment])
def test_finer_levels_have_more_layers(kind):
    for seed in range(10):
        stations = [random_joint(kind, seed).sweep().stations(level) for level in range(3)]
        assert len(stations[0]) < len(stations[1]) <= len(stations[2])
        assert all((np.diff(each) > 0).all() for each in stations)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("position,leg,flank_angle\n0,8,45\n20,6,55\n60,9,40\n", "utf-8"),
        ("Scan 4\n\nAngle (deg);Leg (cm);Position (mm)\n40;0,9;60\n55;0,6;20\n45;0,8;0\n", "utf-16"),
        ("0 8 45\n20 6 55\n60 9 40\n", "ascii"),
    ],
)
def test_a_bead_file_gives_the_joint_that_its_rows_do(tmp_path, text, encoding):
    (tmp_path / "bead.csv").write_text(text, encoding=encoding)
    read = Cruciform3D(**PLATES, bead=tmp_path / "bead.csv")
    corners = [
        np.array([corner.point for corner in joint.section_at(31).outline])
        for joint in (read, Cruciform3D(**PLATES, bead=ROWS))
    ]
    assert corners[0] == pytest.approx(corners[1])
    assert read.warnings() == ()


def test_a_bead_file_is_read_again_when_it_changes_and_names_unused_columns(tmp_path):
    path = tmp_path / "bead.csv"
    path.write_text("position,leg\n0,8\n60,9\n")
    assert Cruciform3D(**PLATES, bead=path, flank_angle=30).detail().footprint == 28
    path.write_text("position,leg,radius\n0,8,1\n60,10,1\n")
    joint = Cruciform3D(**PLATES, bead=path)
    assert joint.detail().footprint == 30
    assert joint.warnings() == ("bead.csv: these columns were not used: radius.",)


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        ({}, "give either leg"),
        ({"leg": 8, "bead": ROWS}, "give either leg"),
        ({"bead": [(0, 8, 45), (60, "7 kg")]}, r"^bead\[2\]\[2\]: 'kg' cannot be converted"),
        ({"bead": ROWS[:1]}, "bead: needs 2 to 200 rows"),
        ({"bead": ROWS[:2]}, "0 to 60 mm"),
        ({"bead": [*ROWS, (20, 7, 50)]}, "near position 20 mm"),
        ({"bead": [(0, 8, 45), (60, 8, 85)]}, "flank angle at position 60 mm is 85"),
        ({"bead": [(0, 2), (60, 8)]}, "3 to 1"),
        ({"bead": [(0, 8), (2, 6), (60, 8)]}, "1 mm per mm after position 0"),
        ({"bead": ROWS, "flank_angle": 30}, "Drop flank_angle"),
        ({"bead": ROWS, "toe_radius": 1}, "Drop toe_radius"),
        ({"leg": 8, "toe_radius": 100}, "toe_radius"),
        ({"leg": 8, "attachment_height": 8}, "attachment_height must be at least 8.8 mm"),
        ({"leg": 8, "width": 3000}, "Write 2400 mm"),
        ({"leg": 8, "attachment_length": 15}, "at least 2 times"),
        ({"leg": 24, "attachment_length": 100}, "width must be at least 64 mm"),
    ],
)
def test_bad_dimensions_are_refused_with_the_mend(sizes, message):
    kind = LongitudinalAttachment if "attachment_length" in sizes else Cruciform3D
    with pytest.raises(InputError, match=message):
        kind(**PLATES | sizes)
