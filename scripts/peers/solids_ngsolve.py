"""The solid joints in NGSolve: curved tetrahedra, graded to each peak, with prisms along the sharp edges.

It shares no code with femfatigue. Run by itself, it computes the stored references again, in ten minutes.
"""

import math
import sys
from typing import NamedTuple

import ngsolve as ng
import numpy as np
from netgen import occ
from netgen.meshing import MeshingParameters
from scipy.optimize import brentq
from stored import compare

from femfatigue.validation.sources.solids import CASES

SHEAR, LAME = 1 / 2.6, 0.3 / (1.3 * 0.4)
DISTANCE = 0.28
GAP = 0.002  # mm: the unfused face is a void this high at its middle


class Settings(NamedTuple):
    """The longest edge is `size` mm at a peak, and `growth` times the distance from there. `layers` of
    prisms are then cut along the sharp edges."""

    order: int
    size: float
    growth: float
    layers: int = 0


class Joint:
    """An eighth, or a quarter of a one-sided attachment.

    Without `attachment_length` it is a cruciform joint.
    """

    def __init__(
        self,
        thickness,
        width,
        attachment_thickness,
        leg,
        attachment_length=None,
        flank_angle=45,
        penetration=0,
        both_sides=True,
    ):
        self.y, self.edge, self.leg, self.flank = thickness / 2, width / 2, leg, math.radians(flank_angle)
        self.is_across, self.is_fused, self.both_sides = not attachment_length, penetration == 1, both_sides
        self.x = (attachment_length or attachment_thickness) / 2
        self.z = self.edge if self.is_across else attachment_thickness / 2
        self.weld_height = leg * math.tan(self.flank)
        # It is told where the factors peak, and need not be accurate elsewhere. That favours the peer.
        self.peaks = (0, 0.77 * self.z) if self.is_across else (0,)
        self.top = self.y + self.weld_height + max(2 * thickness, 2 * attachment_thickness, 20)
        self.end = self.x + leg + max(4 * thickness, 40, width)

    def outward(self, points):
        """How far from the attachment, seen from above."""
        return np.linalg.norm(np.maximum(points - (self.x, 1e9, self.z), 0), axis=-1)

    def on_sharp_edge(self, points, radius):
        out = self.outward(points)
        on_root = out + np.abs(points - (self.x, 0, self.z))[..., ::2].min(axis=-1) < 1e-6
        is_sharp = on_root & (not self.is_fused) | np.isclose(out, self.leg) & (not radius)
        return is_sharp & np.isclose(points[..., 1], self.y)

    def weld_face(self, radius, origin, outward):
        def at(out, up):
            return occ.Pnt(*(np.array(origin) + out * np.array(outward) + (0, up, 0)))

        setback, flank = radius * math.tan(self.flank / 2), self.flank
        foot = self.leg + setback
        arc = [
            at(foot - radius * math.sin(turn), radius * (1 - math.cos(turn)))
            for turn in (0, flank / 2, flank)
        ]
        curves = [occ.Segment(at(0, 0), arc[0]), *([occ.ArcOfCircle(*arc)] if radius else [])]
        curves += [
            occ.Segment(arc[2], at(0, self.weld_height)),
            occ.Segment(at(0, self.weld_height), at(0, 0)),
        ]
        return occ.Face(occ.Wire(curves))

    def shape(self, radius):
        x, y, z = self.x, self.y, self.z
        body = occ.Box((0, 0 if self.both_sides else -y, 0), (self.end, y, self.edge))
        body += occ.Box((0, y, 0), (x, self.top, z))
        body += self.weld_face(radius, (x, y, 0), (1, 0, 0)).Extrude(occ.Vec(0, 0, z))
        if not self.is_across:
            body += self.weld_face(radius, (x, y, z), (1, 0, 0)).Revolve(occ.Axis((x, y, z), occ.Y), -90)
            body += self.weld_face(radius, (0, y, z), (0, 0, 1)).Extrude(occ.Vec(x, 0, 0))
        if not self.is_fused:
            body -= self.unfused_face()
        return body

    def unfused_face(self):
        """Two flat wedges, cut by each other: sharp at the attachment's end and at its side."""

        def wedge(tip, along):
            corners = [occ.Pnt(0, self.y - GAP, 0), occ.Pnt(*tip), occ.Pnt(0, self.y + GAP, 0)]
            sides = [occ.Segment(corners[index - 1], corners[index]) for index in range(3)]
            return occ.Face(occ.Wire(sides)).Extrude(occ.Vec(*along))

        return wedge((self.x, self.y, 0), (0, 0, 2 * self.z)) * wedge((0, self.y, self.z), (2 * self.x, 0, 0))


def make_mesh(joint, site, radius, settings):
    """netgen's mesh, bisected toward the peaks. Along a sharp edge, the elements are half as large."""
    body = joint.shape(radius)
    for face in body.faces:
        at = face.center
        places = {"end": at.x - joint.end, "x0": at.x, "z0": at.z, "y0": at.y if joint.both_sides else 1}
        face.name = next((name for name, place in places.items() if abs(place) < 1e-7), "free")
    for edge in (each for each in body.edges if each.mass > 1e-6):  # the tip of the cone is an edge too
        points = np.array([tuple(edge.start), tuple(edge.end)])
        if joint.on_sharp_edge(points, radius).all() and np.ptp(joint.outward(points)) < 1e-6:
            edge.hpref = 1
    sizes = MeshingParameters(
        maxh=3 * joint.y, grading=0.7, curvaturesafety=1, segmentsperedge=0.2, closeedgefac=0
    )
    mesh = ng.Mesh(occ.OCCGeometry(body).GenerateMesh(sizes))
    peaks = np.array([(joint.x + joint.leg * (site == "toe"), joint.y, z) for z in joint.peaks])
    while True:
        corners = mesh.ngmesh.Coordinates()[mesh.ngmesh.Elements3D().NumPy()["nodes"][:, :4] - 1]
        lengths = np.linalg.norm(corners[:, :, None] - corners[:, None], axis=-1).max(axis=(1, 2))
        distances = np.linalg.norm(corners.mean(axis=1)[:, None] - peaks, axis=-1).min(axis=1)
        is_sharp = joint.on_sharp_edge(corners, radius).any(axis=1)
        wanted = np.maximum(settings.size, settings.growth * distances * np.where(is_sharp, 0.5, 1))
        if (lengths <= wanted).all():
            break
        mesh.SetRefinementFlags((lengths > wanted).tolist())
        mesh.Refine(onlyonce=True)
    if settings.layers:
        mesh.RefineHP(settings.layers, 0.25)
    mesh.Curve(min(settings.order, 4))
    return mesh


def solve(joint, mesh, order):
    """The stress under each load. The supports against rigid motion are springs too weak to matter."""
    stresses = []
    loads = ((1, {"dirichlety": "y0"}), (ng.y / joint.y, {"dirichletx": "x0|y0", "dirichletz": "z0|y0"}))
    for group in [[load] for load in loads] if joint.both_sides else [[(load, {}) for load, _ in loads]]:
        space = ng.VectorH1(mesh, order=order, **{"dirichletx": "x0", "dirichletz": "z0"} | group[0][1])
        u, v = space.TnT()
        form = ng.BilinearForm(space, symmetric=True, condense=True)
        gradient = ng.Grad(u)
        stress = SHEAR * (gradient + gradient.trans) + LAME * ng.Trace(gradient) * ng.Id(3)
        form += ng.InnerProduct(stress, ng.Grad(v)).Compile() * ng.dx
        form += 1e-6 * u[1] * v[1] / joint.edge**3 * ng.ds("x0")
        form.Assemble()
        inverse = form.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
        for load, _ in group:
            solution = ng.GridFunction(space)
            solution.vec.data = inverse * ng.LinearForm(load * v[0] * ng.ds("end")).Assemble().vec
            solution.vec.data += form.harmonic_extension * solution.vec
            stresses.append(hooke(solution))
    return stresses


def hooke(u):
    return 2 * SHEAR * ng.Sym(ng.Grad(u)) + LAME * ng.div(u) * ng.Id(3)


def sampled(stress, mesh, flat, z, reach):
    """(..., 3, 3) at points x + iy. The mean within `reach` of z evens out the noise of a free mesh."""
    cuts = (np.abs(z + share * reach * np.ones(flat.shape)) for share in np.linspace(-1, 1, 12))
    at = [mesh(flat.real.ravel(), flat.imag.ravel(), cut.ravel()) for cut in cuts]
    return np.mean([stress(points) for points in at], axis=0).reshape(*flat.shape, 3, 3)


def line_rule(exponent):
    """Distances and weights for the mean over 2 Lc. One point stands for the singular first twentieth."""
    roots, weights = np.polynomial.legendre.leggauss(10)
    shares = 0.05 ** ((1 - roots) / 2)
    first = 0.05 * exponent ** (1 / (1 - exponent))
    return 2 * DISTANCE * np.append(first, shares), np.append(0.05, math.log(20) / 2 * shares * weights)


def factor(joint, site, method, stress, mesh):
    """The greatest on the cuts across the weld at the joint's peaks."""
    wedge = math.pi + joint.flank
    exponent = brentq(lambda power: math.sin(power * wedge) + power * math.sin(wedge), 0.5, 0.99)
    radii, weights = line_rule(exponent if site == "toe" else 0.5)
    toe, inward = complex(joint.x + joint.leg, joint.y), np.exp(-0.5j * wedge)
    values = []
    for z in joint.peaks:
        if method == "rounding":
            turns = np.exp(0.5j * joint.flank * np.linspace(-1, 1, 31))
            rim = toe - inward / math.cos(joint.flank / 2) + 1.0002 * inward * turns
            values.append(np.linalg.eigvalsh(sampled(stress, mesh, rim, z, 0.6)).max())
        elif site == "toe":
            values.append(
                np.linalg.eigvalsh(sampled(stress, mesh, toe + radii * inward, z, radii))[:, -1] @ weights
            )
        else:
            rays = np.exp(1j * np.radians(np.arange(-130, 131, 5)))
            lines = sampled(stress, mesh, complex(joint.x, joint.y) + np.outer(rays, radii), z, radii)
            normals = np.column_stack([-rays.imag, rays.real, 0 * rays.real])
            opening = np.einsum("pi,pnij,pj,n->p", normals, lines, normals, weights)
            # The ray is where the opening stress peaks. A parabola evens out the noise.
            near = np.flatnonzero(np.abs(np.arange(len(rays)) - opening.argmax()) <= 4)
            bend, slope, _ = np.polyfit(near, opening[near], 2)
            means = np.linalg.eigvalsh(lines[near])[..., -1] @ weights
            values.append(
                np.polyval(np.polyfit(near, means, 2), np.clip(-slope / bend / 2, near[0], near[-1]))
            )
    return float(max(values))


def peer_factors(table, site, method, settings):
    """Under membrane stress and under bending."""
    joint = Joint(**{key: value for key, value in table.items() if key != "type"})
    mesh = make_mesh(joint, site, float(method == "rounding"), settings)
    return [factor(joint, site, method, stress, mesh) for stress in solve(joint, mesh, settings.order)]


FINEST = {
    ("toe", "line"): Settings(4, 0.03, 2.8, 2),
    ("toe", "rounding"): Settings(4, 0.25, 1.5),
    ("root", "line"): Settings(4, 0.02, 2.4, 2),
}


def rows():
    for name, (table, stored) in CASES.items():
        for key, factors in stored.items():
            found = peer_factors(table, *key, FINEST[key])
            for load, *values in zip(("membrane", "bending"), factors, found, strict=True):
                yield f"{name}: {', '.join(key)}, {load}", *values


if __name__ == "__main__":
    sys.exit(compare(rows(), 0.001))
