import re

import numpy as np
import pytest

from femfatigue import Cruciform, InputError, notch_factors, run_case
from femfatigue.fem.imported.step import _coloured
from femfatigue.io.gmsh_session import gmsh_model
from femfatigue.plugins import trusting
from femfatigue.validation import kirsch

QUARTER_JOINT = """
Point(1) = {0, 0, 0}; Point(2) = {65, 0, 0}; Point(3) = {65, 6.5, 0}; Point(4) = {13, 6.5, 0};
Point(5) = {5, 14.5, 0}; Point(6) = {5, 40.5, 0}; Point(7) = {0, 40.5, 0};
For i In {1:7}
  Line(i) = {i, i % 7 + 1};
EndFor
Curve Loop(1) = {1:7}; Plane Surface(1) = {1};
Physical Curve("mid") = {1}; Physical Curve("end") = {2}; Physical Curve("axis") = {7};
Physical Point("toe") = {4}; Physical Surface("steel") = {1};
"""
CASE = """
analysis = "imported"
file = "{file}"
[model]
supports = [{{group = "mid", axes = "y"}}, {{group = "axis", axes = "x"}}]
loads = [{{group = "end", traction = [1, 0]}}]
[[sites]]
name = "toe"
group = "toe"
"""


def test_a_geo_script_gives_the_factors_of_the_same_joint(cli, tmp_path):
    (tmp_path / "joint.geo").write_text(QUARTER_JOINT)
    (tmp_path / "case.toml").write_text(CASE.format(file="joint.geo"))
    done = cli("run", "case.toml", "--allow-scripts", "--json", "--no-report")
    assert (done.status, done.json()["warnings"]) == (0, [])
    ours = notch_factors(Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1)).sites["toe"]
    for method in ("point", "line", "area"):
        found = done.json()["sites"]["toe"][method]
        assert found["stress"] == pytest.approx(ours[method].factor.membrane, rel=0.01)
        assert 0 < found["error"] < 0.03


@pytest.mark.parametrize(
    "name", ["part.geo", "part.msh", "part.step", "part.GEO", "part.vtu", "part.geo_unrolled"]
)
@pytest.mark.parametrize("solved", [True, False])
def test_no_script_runs_without_the_flag(cli, tmp_path, name, solved):
    """The script only writes a file of its own, which shows whether it ran."""
    script = f'Printf("ran") > "{(tmp_path / "ran.txt").as_posix()}";\n{QUARTER_JOINT}'
    case = CASE.format(file=name) if solved else f'analysis = "imported"\nfile = "{name}"\n'
    (tmp_path / "case.toml").write_text(case)
    for content in (
        script,
        f"// ISO-10303-21;\n{script}// END-ISO-10303-21;",
        f"// $MeshFormat\n{script}// $EndNodes",
    ):
        (tmp_path / name).write_text(content)
        done = cli("run", "case.toml", "--no-report")
        assert done.status == 2
        assert not (tmp_path / "ran.txt").exists()
    if solved and name == "part.geo":
        assert "--allow-scripts" in done.err
        assert cli("run", "case.toml", "--no-report", "--allow-scripts").status == 0
        assert (tmp_path / "ran.txt").exists()


@pytest.fixture(scope="module")
def shapes(tmp_path_factory):
    """A plate with a hole as STEP and a bar as STEP and as a mesh, each with a script in its option file."""
    folder = tmp_path_factory.mktemp("shapes")
    with gmsh_model() as gmsh:
        occ = gmsh.model.occ
        occ.cut([(2, occ.addRectangle(0, 0, 0, 100, 100))], [(2, occ.addDisk(0, 0, 0, 2, 2))])
        occ.synchronize()
        gmsh.write(str(folder / "plate.step"))
    with gmsh_model({"Mesh.MeshSizeMax": 5}) as gmsh:
        gmsh.model.occ.addBox(0, -5, -4, 60, 10, 8)
        gmsh.model.occ.synchronize()
        gmsh.write(str(folder / "bar.step"))
        for name, dimension, tag in (("wall", 2, 1), ("tip", 2, 2), ("bar", 3, 1)):
            gmsh.model.addPhysicalGroup(dimension, [tag], name=name)
        gmsh.model.mesh.generate(3)
        gmsh.write(str(folder / "bar.msh"))
    for path in list(folder.iterdir()):
        path.with_name(f"{path.name}.opt").write_text(
            f'Printf("ran") > "{(folder / "ran.txt").as_posix()}";\n'
        )
    yield folder
    assert not (folder / "ran.txt").exists()


def test_a_step_plate_with_a_hole_gives_kirschs_stress(shapes):
    groups = {"x": [[0, 0], [0, 100]], "y": [[0, 0], [100, 0]], "top": [[0, 100], [100, 100]]}
    supports = [{"group": "x", "axes": "x"}, {"group": "y", "axes": "y"}]
    model = {"supports": supports, "loads": [{"group": "top", "force": [0, "30 kN"]}], "thickness": 3}
    case = {"analysis": "imported", "file": shapes / "plate.step", "groups": groups, "model": model}
    result = run_case(case | {"hot_spots": 1})
    assert result.places["hot_spot_1"].position == pytest.approx((2, 0), abs=0.014)  # one element
    assert result.sites["hot_spot_1"]["line"].stress == pytest.approx(kirsch.ligament_mean(0.56), rel=0.005)
    assert result.sites["hot_spot_1"]["peak"].stress == pytest.approx(300, rel=0.005)


def bar(shapes, file="bar.msh", model=(), **keys):
    loads = [
        {"group": "tip", "name": "pull", "pressure": -10},
        {"group": "tip", "name": "bend", "moment": [0, "16 Nm", 0]},
    ]
    own = {"supports": [{"group": "wall"}], "loads": loads} | dict(model)
    sites = [{"name": "top", "position": [35, 0, 4]}]
    case = {"analysis": "imported", "file": shapes / file, "model": own, "sites": sites}
    return run_case(case | {"notch": {"methods": ["point", "peak"]}} | keys)


@pytest.mark.parametrize("file", ["bar.msh", "bar.step"])
def test_a_solid_bar_under_two_load_cases_follows_beam_theory(shapes, file):
    cases = [{"name": "pull", "values": [0, 1, 0]}, {"name": "bend", "values": [0, 1, 0]}]
    groups = (
        {"wall": [[0, -5, -4], [0, 5, 4]], "tip": [[60, -5, -4], [60, 5, 4]]} if file == "bar.step" else {}
    )
    result = bar(shapes, file, {"notch_size": 1} if groups else {}, load_cases=cases, groups=groups)
    assert result.sites["top"]["peak"].load_cases == pytest.approx({"pull": 10, "bend": 150}, rel=0.002)
    assert result.sites["top"]["point"].stress_range == pytest.approx(10 + 150 * (4 - 0.14) / 4, rel=0.002)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "several loads: pull, bend"),
        (
            {"field": "pull", "model": {"supports": [{"group": "wall", "axes": "x"}]}},
            "free to move along y and z",
        ),
        ({"field": "pull", "model": {"supports": [{"group": "wal"}]}}, r"supports\[1\]: unknown group 'wal'"),
        ({"field": "pull", "model": {"supports": [{"group": "tip"}]}}, "only where the model is held"),
        ({"field": "pull", "model": {"size": 3}}, "model.size: has no effect"),
        ({"field": "pull", "file": "bar.step", "model": {"size": 0.01}}, "over the limit"),
        (
            {
                "model": {"loads": [{"group": "dot", "pressure": 1}]},
                "groups": {"dot": [[60, 5, 4], [61, 6, 5]]},
            },
            "no outer face",
        ),
    ],
)
def test_bad_models(shapes, keys, message):
    with pytest.raises(InputError, match=message):
        bar(shapes, **keys)


def test_a_broken_script_is_named(tmp_path):
    (tmp_path / "part.geo").write_text("Point(1) = {0, 0;\n")
    model = {"supports": [{"group": "a"}], "loads": [{"group": "b", "pressure": np.float64(1)}]}
    with trusting(scripts=True), pytest.raises(InputError, match=r"part\.geo: cannot be read"):
        run_case({"analysis": "imported", "file": tmp_path / "part.geo", "model": model})


def test_a_weld_toe_in_a_solid_is_one_hot_spot(tmp_path):
    solid = QUARTER_JOINT.partition("Physical")[0] + "Extrude {0, 0, 10} { Surface{1}; }\n"
    (tmp_path / "solid.geo").write_text(solid)
    groups = {"x": [[0, 0, 0], [0, 50, 10]], "y": [[0, 0, 0], [70, 0, 10]], "z": [[0, 0, 0], [70, 50, 0]]}
    groups |= {"z2": [[0, 0, 10], [70, 50, 10]], "end": [[65, 0, 0], [65, 7, 10]]}
    supports = [{"group": name, "axes": name[0]} for name in ("x", "y", "z", "z2")]
    model = {"supports": supports, "loads": [{"group": "end", "force": [65, 0, 0]}], "notch_size": 0.08}
    case = {"analysis": "imported", "file": tmp_path / "solid.geo", "groups": groups, "model": model}
    with trusting(scripts=True):
        result = run_case(case | {"notch": {"methods": ["area"]}})
    assert [place.position[:2] for place in result.places.values()].count((13, 6.5)) == 1
    ours = notch_factors(Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1)).sites["toe"]
    assert result.sites["hot_spot_1"]["area"].stress == pytest.approx(ours["area"].factor.membrane, rel=0.02)


def test_bodies_of_a_step_file_are_joined_and_keep_their_names(shapes):
    with gmsh_model() as gmsh:
        gmsh.model.occ.addBox(0, -5, -4, 20, 10, 8)
        gmsh.model.occ.addBox(20, -5, -4, 40, 10, 8)
        gmsh.model.occ.synchronize()
        gmsh.write(str(shapes / "two.step"))
    names = iter(["wall", *["NONE"] * 6, "tip", *[""] * 4])
    text = re.sub(
        r"ADVANCED_FACE\(''", lambda _: f"ADVANCED_FACE('{next(names)}'", (shapes / "two.step").read_text()
    )
    faces = re.findall(r"(#\d+) = ADVANCED_FACE", text)
    (shapes / "two.step").write_text(
        _coloured(text, [faces[7:8], faces[2:4], faces[:1]])
    )  # as from a CAD program
    result = bar(shapes, "two.step", {"notch_size": 5}, field="bend")
    mesh = result.model.mesh
    assert {name: set(mesh.points[nodes, 0].round(6)) for name, nodes in mesh.sets.items()} == {
        "wall": {0},
        "tip": {60},
    }
    assert result.sites["top"]["peak"].stress == pytest.approx(150, rel=0.002)


def test_a_plane_model_away_from_z_0_is_refined_and_cannot_be_held_along_z(tmp_path):
    (tmp_path / "joint.geo").write_text(QUARTER_JOINT + "Translate {0, 0, 50} { Surface{1}; }\n")
    (tmp_path / "case.toml").write_text(CASE.format(file="joint.geo"))
    with trusting(scripts=True):
        result = run_case(tmp_path / "case.toml")
        with pytest.raises(InputError, match="not z"):
            run_case(tmp_path / "case.toml", {"model.supports[1].axes": "z"})
    assert result.sites["toe"]["line"].element_size < 0.05
    assert result.warnings == ()
