"""Solids against NAFEMS's thick plate and NGSolve, and a slice of a weld against the plane model."""

from typing import Any

import numpy as np

from femfatigue.fem.elasticity import solve
from femfatigue.fem.imported.mesh import build_mesh
from femfatigue.fem.material import Material
from femfatigue.fem.mesh import Mesh
from femfatigue.fem.section import Mirror
from femfatigue.fem.surface import surface_of
from femfatigue.fem.tractions import Patch
from femfatigue.io.gmsh_session import gmsh_model
from femfatigue.io.results.formats.msh import current_mesh
from femfatigue.joints.cruciform import Cruciform
from femfatigue.joints.cruciform_3d import Cruciform3D
from femfatigue.joints.registry import JOINTS
from femfatigue.notch.factors import notch_factors
from femfatigue.notch.settings import NotchSettings
from femfatigue.validation.evidence import Check, Checks, Evidence

_LE10_STRESS = -5.38  # MPa
_HALF_THICKNESS = 300.0  # mm
_TOLERANCE, _OUR_TOLERANCE = 0.02, 0.005


_ATTACHMENT: dict[str, Any] = {"type": "longitudinal_attachment"}
# Each joint's table, and its (membrane, bending) factors from scripts/peers/solids_ngsolve.py.
CASES: dict[str, tuple[dict[str, Any], dict[tuple[str, str], tuple[float, float]]]] = {
    "Attachment with a root": (
        _ATTACHMENT
        | {"thickness": 14, "width": 90, "attachment_thickness": 10, "attachment_length": 120, "leg": 7},
        {
            ("toe", "line"): (2.8773, 2.6646),
            ("toe", "rounding"): (3.8904, 3.6964),
            ("root", "line"): (2.0267, 0.8998),
        },
    ),
    "Fused attachment on one side": (
        _ATTACHMENT
        | {"thickness": 12, "width": 80, "attachment_thickness": 12, "attachment_length": 150, "leg": 8}
        | {"flank_angle": 35, "penetration": 1, "both_sides": False},
        {("toe", "line"): (1.9496, 2.3954), ("toe", "rounding"): (2.6903, 3.3880)},
    ),
    "Fused cruciform joint": (
        {
            "type": "cruciform_3d",
            "thickness": 13,
            "width": 40,
            "attachment_thickness": 10,
            "leg": 8,
            "penetration": 1,
        },
        {("toe", "line"): (1.9595, 1.5956), ("toe", "rounding"): (2.6657, 2.2307)},
    ),
}


def thick_plate_mesh() -> Mesh:
    """A quarter of LE10's plate, with nodes on its mid-plane, z = 0, and finer toward point D."""
    with gmsh_model({"Mesh.MeshSizeMax": 200}) as gmsh:
        geo = gmsh.model.geo
        corners = ((0, 0), (0, 1000), (0, 2750), (3250, 0), (2000, 0))
        centre, a, b, c, d = (geo.addPoint(x, y, -_HALF_THICKNESS) for x, y in corners)
        edges = [geo.addLine(d, c), geo.addEllipseArc(c, centre, c, b), geo.addLine(b, a)]
        face = (2, geo.addPlaneSurface([geo.addCurveLoop([*edges, geo.addEllipseArc(a, centre, d, d)])]))
        outer = []
        for _ in range(2):
            face, _, _, (_, rim), *_ = geo.extrude([face], 0, 0, _HALF_THICKNESS)
            outer.append(rim)
        geo.synchronize()
        gmsh.model.addPhysicalGroup(2, outer, name="outer")
        sizes = gmsh.model.mesh.field
        sizes.setString(sizes.add("MathEval", 1), "F", "25+0.3*sqrt((x-2000)^2+y^2+(z-300)^2)")
        sizes.setAsBackgroundMesh(1)
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.setOrder(2)
        return build_mesh(current_mesh(gmsh))


def _thick_plate() -> Checks:
    mesh = thick_plate_mesh()
    top = Patch(surface_of(mesh).among(mesh.nodes_on(2, _HALF_THICKNESS)).faces)
    forces = top.forces(lambda _, normals: -normals)[None]
    fixed_dofs, outer = np.zeros(forces.shape, dtype=bool), mesh.sets["outer"]
    fixed_dofs[0, outer, :2] = fixed_dofs[0, np.intersect1d(outer, mesh.nodes_on(2, 0)), 2] = True
    field = solve(mesh, Material(), ("pressure",), forces, fixed_dofs, (Mirror(0), Mirror(1)))
    stress = float(field.stress(np.array([[2000, 0, _HALF_THICKNESS]]))[0, 0, 1])
    return Checks(
        "NAFEMS LE10",
        f"A thick elliptical plate under a pressure of 1 MPa, on a free mesh of {mesh.dof_count:,} unknowns. "
        "The target was taken from secondary sources.",
        [Check("σyy at point D (MPa)", stress, _LE10_STRESS, _TOLERANCE)],
        basis="published",
    )


def _against_ngsolve() -> Checks:
    checks = []
    for name, (table, stored) in CASES.items():
        ours = notch_factors(
            JOINTS[table["type"]](**table), NotchSettings(methods=("line", "rounding"))
        ).sites
        checks += [
            Check(
                f"{name}: {site}, {method}, {load}",
                getattr(ours[site][method].factor, load),
                theirs,
                _OUR_TOLERANCE,
            )
            for (site, method), factors in stored.items()
            for load, theirs in zip(("membrane", "bending"), factors, strict=True)
        ]
    note = (
        "The references are from fourth-order tetrahedra and prisms, on their own geometry and free meshes."
    )
    return Checks("Joints against NGSolve", note, checks, basis="solver", peer="solids_ngsolve.py")


def _slice(title: str, methods: tuple[str, ...], **sizes: Any) -> Checks:
    plane = notch_factors(Cruciform(**sizes), NotchSettings(methods=methods, tolerance=0.002))
    joint = Cruciform3D(**sizes, width=10, edges="held")
    solid = notch_factors(joint, NotchSettings(methods=methods))
    checks = [
        Check(
            f"{site}, {method.replace('_', ' ')}, {load}",
            getattr(solid.sites[site][method].factor, load),
            getattr(reference.factor, load),
            _OUR_TOLERANCE,
        )
        for site, found in plane.sites.items()
        for method, reference in found.items()
        for load in ("membrane", "bending")
    ]
    note = (
        "A slice 10 mm wide with its edges held, on the default 3D mesh. The reference is the plane-strain "
        "model on quartic triangles."
    )
    return Checks(f"Slice of the {title}", note, checks, basis="self")


def validate() -> Evidence:
    every = Cruciform3D.methods_to_verify
    fused = _slice("fused 13/8/10 joint", every, thickness=13, leg=8, attachment_thickness=10, penetration=1)
    unfused = _slice(
        "load-carrying 12/7.071/12 joint",
        ("point", "line", "area", "volume", "rounding"),
        thickness=12,
        leg=7.071,
        attachment_thickness=12,
        load_carrying=True,
    )
    return Evidence(
        "Solids",
        "NAFEMS, The Standard NAFEMS Benchmarks, test LE10; NGSolve 6.2; this package's plane models.",
        [_thick_plate(), _against_ngsolve(), fused, unfused],
    )
