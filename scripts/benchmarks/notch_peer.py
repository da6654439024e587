"""The fused cruciform joint in NGSolve, tuned for the least time: the peer of the notch benchmarks.

Element sizes and grading come from a scan for the quickest setting that is within 0.5 % on all of JOINTS.
"""

import math

import harness  # noqa: F401  (one thread, before numpy loads)
import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

ng.SetNumThreads(1)
ng.ngsglobals.msg_level = 0

JOINTS = ((13, 10, 8), (50, 50, 16), (25, 3, 5), (38, 220, 15), (100, 220, 15))  # thickness, attachment, leg
SHEAR, LAME = 1 / 2.6, 0.3 / (1.3 * 0.4)
CRITICAL_DISTANCE = 0.28
ARC_SIZE, GRADING = 0.16, 0.9
TIP_SIZE, TIP_GRADING, TIP_LAYERS = 0.02, 0.4, 2


def make_mesh(thickness, attachment, leg, rounded, arc_size=ARC_SIZE, grading=GRADING):
    x, y = attachment / 2, thickness / 2
    length, height = x + leg + max(4 * thickness, 40), y + leg + max(2 * thickness, 2 * attachment, 20)
    setback = math.tan(math.pi / 8)
    slant = setback / math.sqrt(2)
    geometry = SplineGeometry()

    def add(*points):
        return [geometry.AppendPoint(*point) for point in points]

    origin, end, end_top = add((0, 0), (length, 0), (length, y))
    upper_toe, top, top_middle = add((x, y + leg), (x, height), (0, height))
    if rounded:
        first, corner, last = add((x + leg + setback, y), (x + leg, y), (x + leg - slant, y + slant))
        geometry.Append(["spline3", first, corner, last], bc="free", maxh=arc_size)
    else:
        first = last = geometry.AppendPoint(x + leg, y, maxh=TIP_SIZE, hpref=1)
    sides = [(origin, end, "y0"), (end, end_top, "end"), (end_top, first, "free"), (last, upper_toe, "free")]
    sides += [(upper_toe, top, "free"), (top, top_middle, "top"), (top_middle, origin, "x0")]
    for start, stop, name in sides:
        geometry.Append(["line", start, stop], bc=name)
    return ng.Mesh(
        geometry.GenerateMesh(grading=grading, curvaturesafety=1, segmentsperedge=0.3, optsteps2d=1)
    )


def solve(mesh, order, thickness, bending):
    """The largest principal stress under the membrane load and, if asked, under bending."""
    space = ng.VectorH1(mesh, order=order)
    u, v = space.TnT()
    energy = 2 * SHEAR * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))) + LAME * ng.div(u) * ng.div(
        v
    )
    matrix = ng.BilinearForm(energy * ng.dx, symmetric=True).Assemble().mat
    loads = [(1, ("x0", "y0")), (2 * ng.y / thickness, ("x0|y0", "top"))][: 1 + bending]
    stresses = []
    for pull, held in loads:
        free = ng.VectorH1(mesh, order=order, dirichletx=held[0], dirichlety=held[1]).FreeDofs()
        force = ng.LinearForm(pull * v[0] * ng.ds("end")).Assemble()
        displacement = ng.GridFunction(space)
        displacement.vec.data = matrix.Inverse(free, inverse="sparsecholesky") * force.vec
        stresses.append(ng.Grad(displacement))
    return stresses


def principal(gradient, mesh, x, y):
    xx, xy, yx, yy = gradient(mesh(x, y)).T
    return (SHEAR + LAME) * (xx + yy) + SHEAR * np.hypot(xx - yy, xy + yx)


def peak_on_arc(gradient, mesh, thickness, attachment, leg):
    angles = np.linspace(0.02, math.pi / 4 - 0.02, 24)
    centre = attachment / 2 + leg + math.tan(math.pi / 8), thickness / 2 + 1
    return principal(
        gradient, mesh, centre[0] - 1.0002 * np.sin(angles), centre[1] - 1.0002 * np.cos(angles)
    ).max()


def rounding_factor(thickness, attachment_thickness, leg, **mesh_settings):
    """Mesh, solve at order 3 on curved elements, and read the membrane rounding factor."""
    mesh = make_mesh(thickness, attachment_thickness, leg, rounded=True, **mesh_settings)
    mesh.Curve(3)
    (gradient,) = solve(mesh, 3, thickness, bending=False)
    return peak_on_arc(gradient, mesh, thickness, attachment_thickness, leg)


def critical_distance_factors(gradient, mesh, toe):
    z, weights = np.polynomial.legendre.leggauss(12)
    z, weights = (z + 1) / 2, weights / 2
    bisector, half_wedge = -5 * math.pi / 8, 5 * math.pi / 8

    def at(radii, angles):
        return principal(gradient, mesh, toe[0] + radii * np.cos(angles), toe[1] + radii * np.sin(angles))

    radii, angles = np.meshgrid(1.058 * CRITICAL_DISTANCE * z**2, bisector + half_wedge * (2 * z - 1))
    area_weights = np.outer(weights, 4 * z**3 * weights).ravel()
    return {
        "point": at(np.array([CRITICAL_DISTANCE / 2]), bisector)[0],
        "line": at(2 * CRITICAL_DISTANCE * z**3, bisector) @ (3 * z**2 * weights),
        "area": at(radii.ravel(), angles.ravel()) @ area_weights,
    }


def whole_assessment(thickness, attachment_thickness, leg):
    """Four methods under two loads at orders 4 and 3, whose difference is the error estimate.

    Returns {method: (membrane factor, bending factor, error)}.
    """
    joint = thickness, attachment_thickness, leg
    sharp, rounded = make_mesh(*joint, rounded=False, grading=TIP_GRADING), make_mesh(*joint, rounded=True)
    sharp.RefineHP(TIP_LAYERS, 0.25)
    rounded.Curve(4)
    found = {}
    for order in (4, 3):
        for gradient in solve(sharp, order, thickness, bending=True):
            toe = attachment_thickness / 2 + leg, thickness / 2
            for method, factor in critical_distance_factors(gradient, sharp, toe).items():
                found.setdefault(method, []).append(factor)
        for gradient in solve(rounded, order, thickness, bending=True):
            found.setdefault("rounding", []).append(peak_on_arc(gradient, rounded, *joint))
    return {name: (m, b, max(abs(m3 / m - 1), abs(b3 / b - 1))) for name, (m, b, m3, b3) in found.items()}
