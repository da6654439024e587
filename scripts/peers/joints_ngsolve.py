"""Each plane joint modelled again in NGSolve, beside the stored factors. Needs the `bench` extra.

The models share nothing with femfatigue but their dimensions. They are whole joints without mirrors, with
plates that run out to their real supports, narrow slots for unfused faces, and exact circles for caps.
It computes the references of `femfatigue validate joints` again. Points are x + iy, in mm.
"""

import cmath
import math
import sys
from dataclasses import dataclass, field

import ngsolve as ng
import numpy as np
from netgen import occ
from netgen.meshing import MeshingParameters
from stored import compare

from femfatigue.validation.sources.joints import CASES

ng.SetNumThreads(1)

SHEAR, LAME = 1 / 2.6, 0.3 / (1.3 * 0.4)
SLOT, ORDER, DISTANCE = 0.004, 5, 0.28
WEDGE = 0.001  # half the angle between a crack's faces


@dataclass
class Body:
    """`outline` has points, and (start, middle, end) for arcs. `ends` has (middle, outward unit vector,
    thickness, force, clockwise moment) for each load. `toes` has (corner, inward bisector, rim), and `cracks`
    has (mouth, tip)."""

    outline: list = field(default_factory=list)
    slots: list = field(default_factory=list)
    roots: list = field(default_factory=list)
    toes: list = field(default_factory=list)
    cracks: list = field(default_factory=list)
    ends: dict = field(default_factory=dict)
    largest_element: float = 8


def unit(vector):
    return vector / abs(vector)


def toe(before, corner, after, radius, body):
    """A corner between two straight faces, rounded if it has a radius."""
    one, other = unit(before - corner), unit(after - corner)
    half = abs(cmath.phase(one / other)) / 2
    inward = -unit(one + other)
    centre = corner - inward * radius / math.sin(half)
    setback = radius / math.tan(half)
    return rim(corner, inward, centre, corner + one * setback, corner + other * setback, body)


def rim(corner, inward, centre, start, end, body):
    if start == end:
        body.toes.append((corner, inward, None))
        return corner
    turns = cmath.phase((end - centre) / (start - centre)) * np.linspace(0.01, 0.99, 99)
    points = centre + (start - centre) * np.exp(1j * turns)
    body.toes.append((corner, inward, centre + 1.0001 * (points - centre)))
    return start, points[49], end


def fillet(body, root, along, up, leg, height, radius, undercut=0, upper_radius=0):
    """From the loaded plate's toe to the other's."""
    foot, top = root + leg * along, root + height * up
    if undercut:
        # The groove's circle reaches the full depth, and rises through half of it to a straight wall.
        wall = math.acos(1 - undercut / (2 * radius)) if radius else math.pi / 4
        face, rise = unit(top - foot), math.cos(wall) * along + math.sin(wall) * up
        flank = math.atan2(height, leg)
        depth = undercut + radius * (math.cos((flank - wall) / 2) / math.cos((flank + wall) / 2) - 1)
        apex = foot - face * depth / math.sin(flank)
        lip = apex + rise * depth / math.sin(wall)
        return [lip, toe(lip, apex, top, radius, body), top]
    first = toe(foot + along, foot, top, radius, body)
    return [first, toe(foot, top, top + up, upper_radius, body) if upper_radius else top]


def backward(path):
    return [piece[::-1] if isinstance(piece, tuple) else piece for piece in path[::-1]]


def pull_and_bend(body, right, left, thickness, along=1, back=-1, lever=0.0):
    """A pull along x whose line is `lever` above the right end and as far below the left."""
    t = thickness
    body.ends["membrane"] = [(right, along, t, t, t * lever), (left, back, t, -t, t * lever)]
    body.ends["bending"] = [(right, along, t, 0, t**2 / 6), (left, back, t, 0, -(t**2) / 6)]


def cruciform(radius, thickness, attachment_thickness, leg, load_carrying=False, penetration=0, **more):
    body, t, x = Body(), thickness, attachment_thickness / 2
    off = more.get("misalignment", {})
    axial, tilt = off.get("axial", 0), math.radians(off.get("angular", 0)) / 2
    height = more.get("attachment_leg", leg * math.tan(math.radians(more.get("flank_angle", 45))))
    length, top = off.get("length", max(90, x + leg + 3 * t)), max(60, t / 2 + height + 3 * x)
    body.largest_element = max(8, x, t / 2)
    ends = {}
    for side, up in ((1, 1), (-1, 1), (-1, -1), (1, -1)):
        start, along = complex(side * x, -side * axial / 2), complex(side * math.cos(tilt), math.sin(tilt))
        ends[side] = start + along * (length - x), along
        root = start + 0.5j * up * t / math.cos(tilt)
        weld = fillet(body, root, along, 1j * up, leg, height, radius, more.get("undercut", 0))
        path = [ends[side][0] + 0.5j * side * up * t * along, *weld, complex(side * x, up * top)]
        body.outline += path if side == up else backward(path)
        if load_carrying and penetration < 1:
            tip = start + 0.5j * up * t * (1 - penetration)
            body.roots.append((tip, 1j * up))
            body.slots.append((start, tip))
        elif penetration < 1 and side == 1:
            assert not penetration
            body.slots.append((root + 0.5j * up * SLOT, root + 0.5j * up * SLOT - 2 * x))
    pull_and_bend(body, ends[1][0], ends[-1][0], t, ends[1][1], ends[-1][1])
    line = unit(ends[1][0] - ends[-1][0])
    body.ends["membrane"] = [(*ends[side], t, side * t * line, 0) for side in (1, -1)]
    return body


def one_sided_attachment(radius, thickness, attachment_thickness, leg):
    body, x, y = Body(), attachment_thickness / 2, thickness / 2
    right, left = (fillet(body, complex(side * x, y), side, 1j, leg, leg, radius) for side in (1, -1))
    body.outline = [90 - 1j * y, 90 + 1j * y, *right, x + 60j, -x + 60j, *backward(left)]
    body.outline += [-90 + 1j * y, -90 - 1j * y]
    body.slots = [(complex(-x, y + SLOT / 2), complex(x, y + SLOT / 2))]
    pull_and_bend(body, 90, -90, thickness)
    return body


def t_joint(radius, thickness, base_thickness, span, leg):
    body, t, y, back = Body(), thickness, thickness / 2, -base_thickness
    upper, lower = (fillet(body, 1j * up * y, 1, 1j * up, leg, leg, radius, 0, radius) for up in (1, -1))
    top = 0.5j * span
    body.outline = [90 + 1j * y, *upper, top, back + top, back - top, -top, *backward(lower), 90 - 1j * y]
    body.slots, body.roots = [(-1j * y, 1j * y)], [(1j * y, 1j), (-1j * y, -1j)]
    for load, force, moment in (("membrane", t, 0), ("bending", 0, t**2 / 6)):
        supports = [
            (back / 2 + up * top, 1j * up, base_thickness, -force / 2 - up * moment / span, 0)
            for up in (1, -1)
        ]
        body.ends[load] = [(90, 1, t, force, moment), *supports]
    return body


def cover_plate(radius, thickness, cover_thickness, length, leg, free_to_bend):
    assert free_to_bend
    body, x, y = Body(), length / 2, thickness / 2
    right, left = (fillet(body, complex(side * x, y), side, 1j, leg, leg, radius) for side in (1, -1))
    end, top = x + 100, 1j * (y + cover_thickness)
    body.outline = [end - 1j * y, end + 1j * y, *right, x + top, top - x, *backward(left)]
    body.outline += [-end + 1j * y, -end - 1j * y]
    body.slots = [(complex(-x, y), complex(x, y))]
    body.roots = [(complex(x, y), 1), (complex(-x, y), -1)]
    pull_and_bend(body, end, -end, thickness)
    return body


def lap(radius, thickness, overlap, leg, strap_thickness=None):
    body, t, end = Body(), thickness, overlap + 90
    if strap_thickness is None:
        for way in (1, -1):
            root = way * overlap / 2
            weld = fillet(body, root, way, 1j * way, leg, leg, radius)
            body.outline += [way * end, *weld, root + 1j * way * t, way * complex(-end, t)]
            body.roots.append((root, way))
        body.slots = [(-overlap / 2, overlap / 2)]
        pull_and_bend(body, complex(end, -t / 2), complex(-end, t / 2), t, lever=t / 2)
        return body
    for side, up in ((1, 1), (-1, 1), (-1, -1), (1, -1)):
        root = complex(side * (t / 2 + overlap), up * t / 2)
        weld = fillet(body, root, side, 1j * up, leg, leg, radius)
        path = [complex(side * end, root.imag), *weld, root + 1j * up * strap_thickness]
        body.outline += path if side == up else backward(path)
        body.slots.append((1j * root.imag, root))
        body.roots.append((root, side))
    body.slots.append((-t / 2, t / 2, t))
    pull_and_bend(body, end, -end, t)
    return body


def butt(radius, thickness, cap_width, reinforcement, penetration=1, single_sided=False, misalignment=None):
    body, t, drop = Body(), thickness, 0.5j * (misalignment or {}).get("axial", 0)
    cap_radius = (cap_width**2 / 4 + reinforcement**2) / (2 * reinforcement)
    for way in (1,) if single_sided else (1, -1):
        # The back is the front, turned half round.
        right, left = complex(cap_width / 2, t / 2) - drop, complex(-cap_width / 2, t / 2) + drop
        hub = (right + left) / 2 - 1j * (right - left) / cap_width * (cap_radius - reinforcement)
        reach, toes = abs(right - hub), []
        for corner, side in ((right, 1), (left, -1)):
            rise = corner.imag + radius - hub.imag
            centre = hub + complex(side * math.sqrt((reach + radius) ** 2 - rise**2), rise)
            ends = (centre - 1j * radius, hub + reach * unit(centre - hub)) if radius else (corner, corner)
            inward = -unit(side + 1j * side * unit(corner - hub))
            toes.append(rim(*(way * each for each in (corner, inward, centre, *ends)), body))
        first, last = (piece[2] if radius else piece for piece in toes)
        cap = first, way * (hub + 1j * reach), last
        body.outline += [way * complex(120, right.imag), toes[0], cap, *backward(toes[1:])]
        body.outline.append(way * complex(-120, left.imag))
    unfused = (1 - penetration) * t
    if single_sided:
        body.outline += [complex(-120, -t / 2), complex(120, -t / 2)]
        body.slots, body.roots = [(-1j * t, 1j * (unfused - t / 2))], [(1j * (unfused - t / 2), 1j)]
    elif unfused:
        body.slots, body.roots = (
            [(-0.5j * unfused, 0.5j * unfused)],
            [(0.5j * unfused * up, 1j * up) for up in (1, -1)],
        )
    pull_and_bend(body, 120 - drop, drop - 120, t, lever=drop.imag)
    return body


BUILDERS = {
    each.__name__: each for each in (cruciform, one_sided_attachment, t_joint, cover_plate, lap, butt)
}


def face_of(outline):
    def vertex(place):
        return occ.Pnt(complex(place).real, complex(place).imag, 0)

    pieces = [piece if isinstance(piece, tuple) else (piece,) for piece in outline]
    edges = []
    for piece, following in zip(pieces, pieces[1:] + pieces[:1], strict=True):
        if len(piece) == 3:
            edges.append(occ.ArcOfCircle(*map(vertex, piece)))
        if abs(piece[-1] - following[0]) > 1e-9:
            edges.append(occ.Segment(vertex(piece[-1]), vertex(following[0])))
    return occ.Face(occ.Wire(edges))


def make_mesh(body, radius):
    shape, sizes = face_of(body.outline), MeshingParameters(maxh=body.largest_element, grading=0.4)
    for start, end, *width in body.slots:
        side = 0.5j * unit(end - start) * (width[0] if width else SLOT)
        shape -= face_of([start - side, end - side, end + side, start + side])
    for mouth, tip in body.cracks:
        side = 1j * WEDGE * (tip - mouth)
        shape -= face_of([mouth - side, tip, mouth + side, mouth - 0.01 * (tip - mouth)])
    for tip, ahead in body.roots if radius else ():
        centre = complex(tip - radius * ahead)
        shape -= occ.WorkPlane().Circle(centre.real, centre.imag, radius).Face()
    for index, (middle, *_) in enumerate(body.ends["membrane"]):
        shape.edges.Nearest(occ.Pnt(complex(middle).real, complex(middle).imag, 0)).name = f"end{index}"
    sharp = [corner for corner, _, points in body.toes if points is None]
    # The line method starts at the singular corner, and only the first toe is read.
    fine = [(corner, 0.05 if index else 5e-5) for index, corner in enumerate(sharp)]
    fine += [(place, 0.1) for *_, points in body.toes if points is not None for place in points[::10]]
    fine += [(tip, 0.1 if radius else SLOT) for tip, _ in body.roots[:1]]
    fine += [(tip, 0.003 * abs(tip - mouth)) for mouth, tip in body.cracks]
    for place, size in fine:
        sizes.RestrictH(complex(place).real, complex(place).imag, 0, size)
    mesh = ng.Mesh(occ.OCCGeometry(shape, dim=2).GenerateMesh(mp=sizes))
    mesh.Curve(ORDER)
    return mesh


def solve(body, mesh):
    """Each load's displacement gradient. The loads balance, and a very soft bed stops the body drifting."""
    space = ng.VectorH1(mesh, order=ORDER)
    u, v = space.TnT()
    energy = 2 * SHEAR * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))) + LAME * ng.div(u) * ng.div(
        v
    )
    matrix = ng.BilinearForm((energy + 1e-12 * u * v) * ng.dx, symmetric=True).Assemble().mat
    inverse, gradients = matrix.Inverse(inverse="sparsecholesky"), {}
    for load, ends in body.ends.items():
        form = ng.LinearForm(space)
        for index, (middle, outward, t, force, moment) in enumerate(ends):
            (x, y), (nx, ny), (fx, fy) = (
                (complex(z).real, complex(z).imag) for z in (middle, outward, force)
            )
            bending = 12 * moment / t**3 * ((ng.y - y) * nx - (ng.x - x) * ny)
            form += ((fx / t + bending * nx) * v[0] + (fy / t + bending * ny) * v[1]) * ng.ds(f"end{index}")
        displacement = ng.GridFunction(space)
        displacement.vec.data = inverse * form.Assemble().vec
        gradients[load] = ng.Grad(displacement)
    return gradients


def principal(gradient, mesh, points):
    points = np.atleast_1d(np.asarray(points, dtype=complex))
    xx, xy, yx, yy = gradient(mesh(points.real.copy(), points.imag.copy())).T
    return (SHEAR + LAME) * (xx + yy) + SHEAR * np.hypot(xx - yy, xy + yx)


def across(gradient, mesh, tip, ahead):
    """The stress that opens a root, just ahead of it."""
    place, ahead = complex(tip + 0.02 * ahead), complex(ahead)
    xx, _, _, yy = gradient(mesh(place.real, place.imag))
    return LAME * (xx + yy) + 2 * SHEAR * (yy * ahead.real**2 + xx * ahead.imag**2)


def peer_factors(table):
    """(membrane, bending) by site and method, at the first toe and root of the body."""
    dimensions = {key: value for key, value in table.items() if key != "type"}
    build, found = BUILDERS[table["type"]], {}
    sharp, rounded = build(0, **dimensions), build(1, **dimensions)
    mesh, (corner, inward, _) = make_mesh(sharp, 0), sharp.toes[0]
    gradients, (z, weights) = solve(sharp, mesh).values(), np.polynomial.legendre.leggauss(20)
    z = (z + 1) / 2
    found["toe", "point"] = [principal(each, mesh, corner + inward * DISTANCE / 2)[0] for each in gradients]
    line = corner + inward * 2 * DISTANCE * z**3
    found["toe", "line"] = [principal(each, mesh, line) @ (1.5 * z**2 * weights) for each in gradients]
    if table["type"] == "cruciform" and table.keys().isdisjoint({"undercut", "misalignment"}):
        flank = math.radians(table.get("flank_angle", 45))
        turns = np.exp(1j * (z - 0.5) * (math.pi + flank))
        sector = (corner + inward * 1.058 * DISTANCE * np.outer(z**3, turns)).ravel()
        shares = np.outer(3 * z**5 * weights, weights / 2).ravel()
        found["toe", "area"] = [principal(each, mesh, sector) @ shares for each in gradients]
    closes = [bool(sharp.roots) and across(each, mesh, *sharp.roots[0]) < 0 for each in gradients]
    mesh = make_mesh(rounded, 1)
    gradients, rims = solve(rounded, mesh).values(), {"toe": rounded.toes[0][2]}
    if table["type"] == "t_joint":
        rims["attachment_toe"] = rounded.toes[1][2]
    for tip, ahead in rounded.roots[:1]:
        rims["root"] = tip - ahead + 1.0001 * ahead * np.exp(1j * np.radians(np.arange(-170, 170.1, 0.5)))
    for site, points in rims.items():
        # Where a load presses a root shut, femfatigue gives the greater of its factor and its reverse's.
        found[site, "rounding"] = [
            max(
                principal(sense * each, mesh, points).max()
                for sense in ((1, -1) if shut and site == "root" else (1,))
            )
            for each, shut in zip(gradients, closes, strict=True)
        ]
    return found


def rows():
    for name, (table, stored) in CASES.items():
        found = peer_factors(table)
        for key, factors in stored.items():
            for load, *values in zip(("membrane", "bending"), factors, found[key], strict=True):
                yield f"{name}: {', '.join(key)}, {load}", *values


if __name__ == "__main__":
    sys.exit(compare(rows(), 0.001))
