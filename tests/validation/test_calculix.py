"""CalculiX (Dhondt and Wittig, calculix.de) solves the models; we only read its .frd files."""

import shutil
import subprocess

import numpy as np
import pytest

from femfatigue import Cruciform, NotchSettings, notch_factors, run_case
from femfatigue.fem.elements import element_of
from femfatigue.fem.imported.mesh import build_mesh
from femfatigue.fem.mesh import Block, Mesh
from femfatigue.fem.surface import surface_of
from femfatigue.fem.tractions import Patch
from femfatigue.io.gmsh_session import gmsh_model
from femfatigue.io.results.files import read_mesh_file
from femfatigue.io.results.formats.msh import current_mesh
from femfatigue.validation.kirsch import components

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")

JOINT = Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1)
METHODS = ["point", "line", "area", "hot_spot"]
TOE, WIDTH = (13, 6.5), 0.8


def slab(hexahedra):
    """A slice of a quarter of the joint, graded into its toe."""
    options = {"Mesh.MeshSizeExtendFromBoundary": 0, "Mesh.SecondOrderIncomplete": 1}
    with gmsh_model(options | {"Mesh.RecombinationAlgorithm": 3}) as gmsh:
        geo, sizes = gmsh.model.geo, gmsh.model.mesh.field
        corners = [geo.addPoint(*corner.point, 0) for corner in JOINT.section().outline]
        lines = [geo.addLine(a, b) for a, b in zip(corners, corners[1:] + corners[:1], strict=True)]
        face = geo.addPlaneSurface([geo.addCurveLoop(lines)])
        if hexahedra:
            geo.mesh.setRecombine(2, face)
        geo.extrude([(2, face)], 0, 0, WIDTH, [1], recombine=hexahedra)
        geo.synchronize()
        sizes.setString(sizes.add("MathEval", 1), "F", "min(3,0.012+0.25*sqrt((x-13)^2+(y-6.5)^2))")
        sizes.setAsBackgroundMesh(1)
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.setOrder(2)
        return build_mesh(current_mesh(gmsh))


def solve(folder, mesh, steps, sets=()):
    """Each step is (displacements by node and axis, nodal forces)."""
    (block,) = mesh.blocks
    lines = ["*NODE", *(f"{n}, {x:.10g}, {y:.10g}, {z:.10g}" for n, (x, y, z) in enumerate(mesh.points, 1))]
    lines.append(f"*ELEMENT, TYPE=C3D{block.nodes.shape[1]}, ELSET=ALL")
    for number, nodes in enumerate(block.nodes + 1, start=1):
        row = [str(each) for each in (number, *nodes)]
        lines.append(",\n".join(",".join(row[start : start + 12]) for start in range(0, len(row), 12)))
    for name, nodes in dict(sets).items():
        lines += [f"*NSET, NSET={name}", *(f"{node + 1}," for node in nodes)]
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", "210000, 0.3", "*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL"]
    for moved, forces in steps:
        lines += ["*STEP", "*STATIC", "*BOUNDARY, OP=NEW"]
        lines += [f"{n + 1}, {a + 1}, {a + 1}, {moved[n, a]:.8e}" for n, a in np.argwhere(~np.isnan(moved))]
        lines += [
            "*CLOAD, OP=NEW",
            *(f"{n + 1}, {a + 1}, {forces[n, a]:.8e}" for n, a in np.argwhere(forces)),
        ]
        lines += ["*NODE FILE", "U", "*EL FILE", "S", "*END STEP"]
    (folder / "job.inp").write_text("\n".join(lines) + "\n")
    subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
    return folder / "job.frd"


@pytest.fixture(scope="module", params=[False, True], ids=["tetrahedra", "hexahedra"])
def cruciform(request, tmp_path_factory):
    mesh = slab(request.param)
    assert [block.element.kind for block in mesh.blocks] == ["hexahedron20" if request.param else "tetra10"]
    x, y, z = mesh.points.T
    end = Patch(surface_of(mesh).among(np.flatnonzero(np.isclose(x, x.max()))).faces)
    steps = []
    for bending in (False, True):
        moved = np.full(mesh.points.shape, np.nan)
        moved[np.isclose(x, 0), 0] = moved[np.isclose(z, 0) | np.isclose(z, WIDTH), 2] = 0
        moved[np.isclose(y, 0), 0 if bending else 1] = 0
        if bending:
            moved[np.isclose(x, 0) & np.isclose(y, y.max()), 1] = 0
        stress = end.points[:, 1:2] / 6.5 if bending else 1
        steps.append((moved, end.forces(lambda _, normals, stress=stress: 1000 * stress * normals)))
    toe = np.flatnonzero(np.isclose(x, TOE[0]) & np.isclose(y, TOE[1]))
    return solve(tmp_path_factory.mktemp("ccx"), mesh, steps, {"TOE": toe})


@pytest.fixture(scope="module")
def ours():
    return notch_factors(JOINT, NotchSettings(methods=METHODS)).sites["toe"]


@pytest.mark.parametrize(("step", "load"), [(1, "membrane"), (2, "bending")])
def test_a_cruciform_joint_gives_our_own_factors(cruciform, ours, step, load):
    site = {"name": "toe", "position": [*TOE, WIDTH / 2], "thickness": 13}
    case = {"analysis": "imported", "file": cruciform, "step": step, "notch": {"methods": METHODS}}
    result = run_case(case | {"sites": [site]})
    for method in METHODS:
        assert result.sites["toe"][method].stress / 1000 == pytest.approx(
            getattr(ours[method].factor, load), rel=0.02
        )
    assert result.places["toe"].opening == pytest.approx(135, abs=0.1)
    assert result.places["toe"].plate_direction == pytest.approx((1, 0, 0), abs=1e-3)
    assert result.warnings == ()


@pytest.mark.parametrize("keys", [{"hot_spots": 1}, {"sites": [{"name": "hot_spot_1", "group": "toe"}]}])
def test_the_toe_is_found_and_so_is_its_named_set(cruciform, ours, keys):
    case = {"analysis": "imported", "file": cruciform, "step": 1, "notch": {"methods": ["line", "peak"]}}
    result = run_case(case | keys)
    assert result.places["hot_spot_1"].position[:2] == pytest.approx(TOE, abs=1e-3)
    assert result.sites["hot_spot_1"]["line"].stress / 1000 == pytest.approx(
        ours["line"].factor.membrane, rel=0.02
    )
    assert result.sites["hot_spot_1"]["peak"].advisory


def test_its_displacements_give_the_same_factor_in_the_last_step(cruciform, ours):
    case = {"analysis": "imported", "file": cruciform, "field": "DISP", "material": {}, "hot_spots": 1}
    result = run_case(case | {"notch": {"methods": ["line"]}})
    assert result.sites["hot_spot_1"]["line"].stress / 1000 == pytest.approx(
        ours["line"].factor.bending, rel=0.02
    )
    assert any("2 steps, and the last" in warning for warning in result.warnings)


def test_the_order_of_its_components(tmp_path):
    cell = element_of("hexahedron")
    points = 10 * cell.nodes
    strain = 1e-4 * np.array([[5, 1, 2], [1, -3, 4], [2, 4, 7]])
    mesh = Mesh(points, (Block(cell, np.arange(8)[None], points),))
    path = solve(tmp_path, mesh, [(points @ strain, np.zeros((8, 3)))])
    stress = 210000 / 1.3 * (strain + 0.3 / 0.4 * np.trace(strain) * np.eye(3))
    assert read_mesh_file(path).order == ("xx", "yy", "zz", "xy", "yz", "xz")
    result = run_case({"analysis": "imported", "file": path, "hot_spots": 1})
    assert result.model.stress_field.stress(np.full((1, 3), 5.0))[0] == pytest.approx(
        components(stress[None]), rel=1e-4
    )
