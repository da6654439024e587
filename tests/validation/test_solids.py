import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

from femfatigue import LongitudinalAttachment, Material, NotchSettings, notch_factors
from femfatigue.fem.elasticity import solve
from femfatigue.fem.imported.mesh import build_mesh
from femfatigue.fem.prism_tetrahedra import as_tetrahedra
from femfatigue.io.gmsh_session import gmsh_model
from femfatigue.io.results.formats.msh import current_mesh
from femfatigue.notch.solid_models import SolidModel, plan_solids
from femfatigue.validation.sources.solids import validate


def test_le10_ngsolve_and_the_slices_are_met():
    checks = validate().checks
    assert len(checks) == 1 + 14 + 12 + 20
    assert [check for check in checks if not check.passed] == []


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
def test_an_attachments_displacements_agree_with_calculix(tmp_path):
    calculix = runpy.run_path(str(Path(__file__).parents[2] / "scripts/benchmarks/calculix.py"))
    joint = LongitudinalAttachment(
        thickness=12, width=80, attachment_thickness=10, attachment_length=120, leg=7
    )
    settings = NotchSettings(methods=["rounding"])
    (plan,), _ = plan_solids(joint, settings)
    mesh = as_tetrahedra(SolidModel.meshed(joint, plan, settings, 0).prisms, 4)[0]
    forces, held = joint.forces(mesh)[:1], joint.held(mesh)[:1]
    ours = solve(mesh, Material(), ("membrane",), forces, held, joint.mirrors()).displacements[0]

    calculix["write_job"](tmp_path, mesh, Material())
    calculix["run_job"](tmp_path)
    theirs = calculix["read_displacements"](tmp_path)
    sizes = np.linalg.norm(theirs, axis=1)
    assert (np.linalg.norm(ours - theirs, axis=1) <= 1e-3 * sizes + 1e-12 * sizes.max()).all()


def freely_meshed_attachment():
    """A quarter of the joint below, from gmsh's boxes, prisms and cone."""
    with gmsh_model({"Mesh.MeshSizeMax": 12, "Mesh.MeshSizeExtendFromBoundary": 0}) as gmsh:
        occ = gmsh.model.occ

        def prism(corners, along):
            tags = [occ.addPoint(*corner) for corner in corners]
            loop = occ.addCurveLoop([occ.addLine(tags[index - 1], tags[index]) for index in range(3)])
            return occ.extrude([(2, occ.addPlaneSurface([loop]))], *along)[1]

        parts = [
            (3, occ.addBox(0, 6, 0, 75, 32, 6)),
            prism([(75, 6, 0), (83, 6, 0), (75, 14, 0)], (0, 0, 6)),
            prism([(0, 6, 6), (0, 6, 14), (0, 14, 6)], (75, 0, 0)),
            (3, occ.addCone(75, 6, 6, 0, 8, 0, 8, 0)),
        ]
        whole, _ = occ.fuse([(3, occ.addBox(0, -6, 0, 163, 12, 40))], parts)
        occ.intersect(whole, [(3, occ.addBox(0, -9, 0, 200, 60, 50))])
        occ.synchronize()
        sizes = gmsh.model.mesh.field
        sizes.setString(sizes.add("MathEval", 1), "F", "0.9+0.22*max(0,sqrt((x-84)^2+(y-6)^2+z^2)-5)")
        sizes.setAsBackgroundMesh(1)
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.setOrder(2)
        return build_mesh(current_mesh(gmsh))


def test_the_swept_attachment_has_the_hot_spot_stress_of_a_free_mesh():
    sizes = {"thickness": 12, "width": 80, "attachment_thickness": 12, "attachment_length": 150, "leg": 8}
    joint, mesh = LongitudinalAttachment(**sizes, penetration=1, both_sides=False), freely_meshed_attachment()
    loads = ("membrane", "bending")
    field = solve(mesh, Material(), loads, joint.forces(mesh), joint.held(mesh), joint.mirrors())
    expected = field.stress(np.array([[83 + 4.8, 6, 0], [83 + 12, 6, 0]]))[..., 0] @ [1.67, -0.67]
    swept = notch_factors(joint, NotchSettings(methods=["hot_spot"], tolerance=0.2)).sites["toe"]["hot_spot"]
    assert [swept.factor.membrane, swept.factor.bending] == pytest.approx(expected, rel=0.005)
