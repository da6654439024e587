"""A cruciform joint, fused or with a root, in NGSolve, tuned for the least time: the notch benchmarks' peer.

Element sizes and grading come from a scan for the quickest setting that is within 0.5 % on all of JOINTS.
The unknowns inside elements are condensed, which saves a sixth of the time.
"""

import cmath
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
ROOT_SIZE, ROOT_GRADING, ROOT_LAYERS, RIM_SIZE, KEYHOLE_GRADING = 0.02, 0.5, 2, 0.35, 0.6
UNREAD_TIP_SIZE, UNREAD_GRADING = 1.0, 0.8
GAP = 1e-3  # the angle between the unfused faces, without which Netgen joins their nodes


def add_root(geometry, tip, height, root, toe):
    """The unfused face, which ends in a "sharp" or an "unread" tip or a "keyhole". Returns its two mouths.

    Netgen fails on faces so close together unless they are in two domains, so a line runs on to the `toe`.
    """
    if root == "keyhole":
        reaches_mirror = tip < 2
        widest = math.acos(1 - tip) if reaches_mirror else math.pi - GAP / 2
        places = [complex(tip - 1, height) + cmath.rect(1, turn) for turn in np.linspace(widest, -widest, 9)]
        for index in range(1, 9, 2):  # a spline's middle point is where its tangents meet
            places[index] += (places[index] - complex(tip - 1, height)) * (1 / math.cos(widest / 4) - 1)
        rim = [geometry.AppendPoint(place.real, place.imag) for place in places]
        for index in range(0, 8, 2):
            geometry.Append(
                ["spline3", *rim[index : index + 3]], bc="free", maxh=RIM_SIZE, leftdomain=2 - index // 4
            )
        geometry.Append(["line", rim[4], toe], leftdomain=2, rightdomain=1)
        upper, lower = rim[0], rim[-1]
        if reaches_mirror:
            return upper, lower
    else:
        size = ROOT_SIZE if root == "sharp" else UNREAD_TIP_SIZE
        upper = lower = geometry.AppendPoint(tip, height, maxh=size, hpref=int(root == "sharp"))
        geometry.Append(["line", upper, toe], leftdomain=2, rightdomain=1)
    mouths = [geometry.AppendPoint(0, height + rise) for rise in (GAP * tip, 0)]
    geometry.Append(["line", mouths[0], upper], bc="free", leftdomain=2)
    geometry.Append(["line", lower, mouths[1]], bc="free")
    return mouths


def make_mesh(thickness, attachment, leg, rounded, arc_size=ARC_SIZE, grading=GRADING, root=None):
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
    elif root == "keyhole":
        (first,) = (last,) = add((x + leg, y))
    else:
        first = last = geometry.AppendPoint(x + leg, y, maxh=TIP_SIZE, hpref=1)
    above = 2 if root else 1
    upper, lower = add_root(geometry, x, y, root, last) if root else (origin, None)
    sides = [(origin, end, "y0", 1), (end, end_top, "end", 1), (end_top, first, "free", 1)]
    sides += [
        (last, upper_toe, "free", above),
        (upper_toe, top, "free", above),
        (top, top_middle, "top", above),
    ]
    sides += [(top_middle, upper, "x0", above), *([(lower, origin, "x0", 1)] if root else [])]
    for start, stop, name, domain in sides:
        geometry.Append(["line", start, stop], bc=name, leftdomain=domain)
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
    matrix = ng.BilinearForm(energy * ng.dx, symmetric=True, condense=True).Assemble()
    loads = [(1, ("x0", "y0")), (2 * ng.y / thickness, ("x0|y0", "top"))][: 1 + bending]
    stresses = []
    for pull, held in loads:
        free = ng.VectorH1(mesh, order=order, dirichletx=held[0], dirichlety=held[1]).FreeDofs(True)
        force = ng.LinearForm(pull * v[0] * ng.ds("end")).Assemble()
        displacement = ng.GridFunction(space)
        displacement.vec.data = matrix.mat.Inverse(free, inverse="sparsecholesky") * force.vec
        displacement.vec.data += matrix.harmonic_extension * displacement.vec
        stresses.append(ng.Grad(displacement))
    return stresses


def mohr_circle(gradient, mesh, x, y):
    """Its centre, and its radius as the complex number (σxx − σyy)/2 + iσxy."""
    xx, xy, yx, yy = gradient(mesh(x, y)).T
    return (SHEAR + LAME) * (xx + yy), SHEAR * (xx - yy + 1j * (xy + yx))


def principal(gradient, mesh, x, y):
    mean, deviator = mohr_circle(gradient, mesh, x, y)
    return mean + np.abs(deviator)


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


def root_factors(gradient, mesh, tip):
    """The point and line methods take the ray of a fan that has the greatest stress across it.

    A load may press a root shut, so each is taken in its worse sense.
    """
    z, weights = np.polynomial.legendre.leggauss(12)
    z, weights = (z + 1) / 2, weights / 2

    def on_worst_ray(radii, shares):
        rays = np.exp(1j * np.radians(np.arange(-130, 131, 10)))[:, None]
        places = (complex(*tip) + rays * radii).ravel()
        mean, deviator = np.reshape(mohr_circle(gradient, mesh, places.real, places.imag), (2, len(rays), -1))
        across = (mean - deviator / rays**2).real @ shares
        return max(
            at_peak(sense * across, (sense * mean.real + np.abs(deviator)) @ shares) for sense in (1, -1)
        )

    radii, angles = np.meshgrid(1.058 * CRITICAL_DISTANCE * z**2, math.pi * np.r_[-z, z])
    x, y = (tip[0] + radii * np.cos(angles)).ravel(), (tip[1] + radii * np.sin(angles)).ravel()
    mean, deviator = mohr_circle(gradient, mesh, x, y)
    areas = np.outer(np.tile(weights, 2), 2 * z**3 * weights).ravel()
    # One point stands for the first 4 % of the line, where no element can follow a stress of 1/√r.
    along = 0.2 + 0.8 * z
    return {
        "point": on_worst_ray(np.array([CRITICAL_DISTANCE / 2]), np.ones(1)),
        "line": on_worst_ray(
            2 * CRITICAL_DISTANCE * np.r_[0.01, along**2], np.r_[0.04, 1.6 * along * weights]
        ),
        "area": abs(mean @ areas) + np.abs(deviator) @ areas,
    }


def at_peak(samples, values):
    """`values`, interpolated by a parabola to where evenly spaced `samples` peak."""
    top = samples.argmax()
    if top in (0, len(samples) - 1):
        return values[top]
    before, here, after = samples[top - 1 : top + 2]
    shift = (after - before) / (2 * (2 * here - before - after))
    return values[top - 1 : top + 2] @ [shift * (shift - 1) / 2, 1 - shift**2, shift * (shift + 1) / 2]


def peak_on_keyhole(gradient, mesh, tip):
    widest = math.acos(max(-1, 1 - tip[0])) - 0.02
    places = complex(tip[0] - 1, tip[1]) + 1.0002 * np.exp(1j * np.linspace(-widest, widest, 121))
    mean, deviator = mohr_circle(gradient, mesh, places.real, places.imag)
    return (np.abs(mean) + np.abs(deviator)).max()


def whole_assessment(thickness, attachment_thickness, leg, with_root=False):
    """Four methods under two loads at orders 4 and 3, whose difference is the error estimate.

    A root adds a site, and a model for its keyhole. Returns {(site, method): (membrane, bending, error)}.
    """
    joint = thickness, attachment_thickness, leg
    toe, tip = (attachment_thickness / 2 + leg, thickness / 2), (attachment_thickness / 2, thickness / 2)
    if with_root:
        sharp = make_mesh(*joint, rounded=False, grading=ROOT_GRADING, root="sharp")
        keyhole = make_mesh(*joint, rounded=False, grading=KEYHOLE_GRADING, root="keyhole")
        keyhole.Curve(4)
        rounded = make_mesh(*joint, rounded=True, grading=UNREAD_GRADING, root="unread")
    else:
        sharp = make_mesh(*joint, rounded=False, grading=TIP_GRADING)
        rounded = make_mesh(*joint, rounded=True)
    sharp.RefineHP(ROOT_LAYERS if with_root else TIP_LAYERS, 0.25)
    rounded.Curve(4)
    found = {}

    def record(site, factors):
        for method, factor in factors.items():
            found.setdefault((site, method), []).append(factor)

    for order in (4, 3):
        for gradient in solve(sharp, order, thickness, bending=True):
            record("toe", critical_distance_factors(gradient, sharp, toe))
            if with_root:
                record("root", root_factors(gradient, sharp, tip))
        for gradient in solve(rounded, order, thickness, bending=True):
            record("toe", {"rounding": peak_on_arc(gradient, rounded, *joint)})
        for gradient in solve(keyhole, order, thickness, bending=True) if with_root else ():
            record("root", {"rounding": peak_on_keyhole(gradient, keyhole, tip)})
    return {name: (m, b, max(abs(m3 / m - 1), abs(b3 / b - 1))) for name, (m, b, m3, b3) in found.items()}
