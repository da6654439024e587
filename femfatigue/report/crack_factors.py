"""The geometry factors Y = K / (σ·√(πa)) of one crack, worked out from the handbooks' formulas."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femfatigue.fracture import handbook
from femfatigue.fracture.ellipses import SURFACE_POINT_DEPTH, Ellipse, EmbeddedCrack, SurfaceCrack
from femfatigue.fracture.reference_stress import bends_in_plane
from femfatigue.fracture.shapes import BrokenThrough, CentreCrack, EdgeCrack, Shape
from femfatigue.report.document import Step, number
from femfatigue.report.worked import worked

_CENTRE = "(1 − 0.025 × {s}² + 0.06 × {s}^4) / √(cos(π × {s} / 2))"
_CENTRE_BENDING = (
    "{s} / 2 × √(1 − {s}) / (1 − {s}^3) × (1 + {s} / 2 + 0.375 × {s}² − 0.6875 × {s}^3 + 0.464 × {s}^4)"
)
_EDGE = "√(tan({θ}) / {θ}) / cos({θ}) × "
_SURFACE = (
    "1.13 − 0.09 × {r} + (0.89 / (0.2 + {r}) − 0.54) × {s}² + (0.5 − 1 / (0.65 + {r}) + 14 × (1 − {r})^24) "
    "× {s}^4"
)
_DEEP_SURFACE = "(√({r}) × (1 + 0.04 × {r}) + {r}^4 × (0.2 × {s}² − 0.11 × {s}^4)) × √({r})"
_CORNER = (
    "(1.08 − 0.03 × {r} + (1.06 / (0.3 + {r}) − 0.44) × {s}² + (0.25 × {r} − 0.5 + 14.8 × (1 − {r})^15) "
    "× {s}^4) × (1.08 + 0.15 × {s}²)"
)
_DEEP_CORNER = (
    "(√({r}) × (1.08 − 0.03 × {r}) + {r}² × (0.375 × {s}² − 0.25 × {s}^4)) × (1.08 + 0.15 × ({r} × {s})²) "
    "× √({r})"
)
_EMBEDDED = "0.05 / (0.11 + ({a} / {c})^1.5) × {s}² + 0.29 / (0.23 + ({a} / {c})^1.5) × {s}^4"


def crack_length(shape: Shape, depth: float, half_length: float) -> float:
    """The length under the root in K: a, or the c of a crack that has broken through."""
    return depth if shape.grows_in_depth else half_length


def factors_at(
    shape: Shape, depth: float, half_length: float, front: int, stresses: tuple[float, float]
) -> tuple[float, float]:
    """Ym and Yb at the end of the axis `front`, for the tip that these stresses open most."""
    tips = shape.unit_intensities(np.array([depth]), np.array([half_length]))[:, :, front, 0]
    membrane, bending = tips[(tips @ stresses).argmax()] / math.sqrt(
        math.pi * crack_length(shape, depth, half_length)
    )
    return float(membrane), float(bending)


def factor_steps(shape: Shape, depth: float, half_length: float, *, with_bending: bool) -> Iterator[Step]:
    """Up to Ym, and `with_bending` Yb, at each end of the axes that grows."""
    if isinstance(shape, BrokenThrough):
        shape, depth = shape.across, half_length
        with_bending = False
    if isinstance(shape, CentreCrack | EdgeCrack):
        yield from _straight(
            shape, depth, with_bending and (bool(shape.bending) or not bends_in_plane(shape))
        )
    elif isinstance(shape, Ellipse):
        yield from _ellipse(shape, depth, half_length, with_bending)
    else:
        factors = factors_at(shape, depth, half_length, 0, (shape.membrane, shape.bending))
        for name, factor in list(zip(("Ym", "Yb"), factors, strict=True))[: 1 + with_bending]:
            yield Step(name, "between the solved depths of the joint", f"a = {number(depth)}", number(factor))


def _straight(shape: CentreCrack | EdgeCrack, depth: float, with_bending: bool) -> Iterator[Step]:
    is_centre, span = isinstance(shape, CentreCrack), "B" if shape.name == "extended" else "W"
    share = (1 + is_centre) * depth / shape.span
    known = {"a": depth, span: shape.span, "s": share, "θ": math.pi * share / 2}
    yield worked("Cracked share s", f"{'2 × ' * is_centre}{{a}} / {{{span}}}", known, share)
    if isinstance(shape, CentreCrack):
        formulas = [_CENTRE, _CENTRE_BENDING]
    elif shape.jssc:
        formulas = [f"1.12 × {_CENTRE}"]
    else:
        yield worked("Angle θ", "π × {s} / 2", known, known["θ"], "rad")
        formulas = [
            _EDGE + "(0.752 + 2.02 × {s} + 0.37 × (1 − sin({θ}))^3)",
            _EDGE + "(0.923 + 0.199 × (1 − sin({θ}))^4)",
        ]
    magnification = getattr(shape, "magnification", None)
    factors = shape.unit_intensities(np.array([depth]), np.ones(1))[0, :, 0, 0] / math.sqrt(math.pi * depth)
    for load, formula in enumerate(formulas[: 1 + with_bending]):
        name = ("Ym", "Yb")[load]
        if magnification:
            known["Mk"], formula = float(magnification(np.array([depth]))[load][0]), f"{{Mk}} × {formula}"
            yield _mk_step(name, shape, load, depth, known["Mk"])
        yield worked(name, formula, known, float(factors[load]))


def _mk_step(name: str, shape: Shape, load: int, depth: float, mk: float) -> Step:
    toe = getattr(shape, "magnification", None)
    if not isinstance(toe, handbook.ToeMagnification):
        return Step(f"Mk for {name}", "from the joint's model", f"at a depth of {number(depth)}", number(mk))
    share = toe.length / toe.thickness
    v, w = map(float, handbook.toe_power_laws(np.array(depth / toe.thickness), share)[load])
    known = {"v": v, "w": w, "z": depth, "B": toe.thickness}
    return worked(f"Mk for {name}, with L/B = {share:.3g}", "max({v} × ({z} / {B})^{w}, 1)", known, mk)


def _ellipse(shape: Ellipse, a: float, c: float, with_bending: bool) -> Iterator[Step]:
    reach = shape.centre_depth if isinstance(shape, EmbeddedCrack) else shape.thickness
    q = float(handbook.ellipse_q(np.array(a / c)))
    known = {"a": a, "c": c, "B": shape.thickness, "W": shape.width, "p": reach - a}
    known |= {"r": min(a / c, c / a), "s": a / reach, "Q": q}
    yield worked("Aspect r", "{a} / {c}" if a <= c else "{c} / {a}", known, known["r"])
    over = "({a} + {p})" if isinstance(shape, EmbeddedCrack) else "{B}"
    yield worked("Share of the depth s", "{a} / " + over, known, known["s"])
    yield worked("Shape factor Q", "1 + 1.464 × {r}^1.65", known, q)
    size = np.array([[a], [c]])
    plain = shape.residual_intensities(*size)[:, 0] * math.sqrt(q / (math.pi * a))
    known["Fa"], known["Fc"] = plain.tolist()
    for name, formula in zip(("Fa", "Fc"), _front_formulas(shape, a > c), strict=True):
        yield worked(f"{name}, at the end of {name[1]}", formula, known, known[name])
    in_width = ""
    if math.isfinite(shape.width) and not shape.jssc:
        wide = replace(shape, width=math.inf).uniform_intensities(*size)
        known["fw"], in_width = float((shape.uniform_intensities(*size) / wide)[0, 0]), " × {fw}"
        formula = "1 / √(cos(π × {c} / {W} × √({s})))"
        if shape.name == "corner":
            known["λ"] = c / shape.width * math.sqrt(known["s"])
            yield worked("λ", "{c} / {W} × √({s})", known, known["λ"])
            formula = "1 − 0.2 × {λ} + 9.4 × {λ}² − 19.4 × {λ}^3 + 27.1 × {λ}^4"
        yield worked("Width correction fw", formula, known, known["fw"])
    for front, axis in enumerate("ac"):
        at = (a, min(a, SURFACE_POINT_DEPTH))[front]
        mks = np.array(shape.magnified(np.array(at))) if isinstance(shape, SurfaceCrack) else np.ones(2)
        factors = factors_at(shape, a, c, front, (1.0, 1.0))
        for load, name in enumerate((f"Ym at {axis}", f"Yb at {axis}")[: 1 + with_bending]):
            formula = f"{{F{axis}}}{in_width} / √({{Q}})"
            if load:
                known["H"], formula = factors[1] / mks[1] / (factors[0] / mks[0]), "{H} × " + formula
                yield _bending_step(shape, axis, known, a > c)
            if (mks != 1).any():
                known["Mk"], formula = float(mks[load]), "{Mk} × " + formula
                yield _mk_step(name, shape, load, at, known["Mk"])
            yield worked(name, formula, known, factors[load])


def _front_formulas(shape: Ellipse, is_deep: bool) -> tuple[str, str]:
    to_end, share = "{Fa} × √({a} / {c})", "({r} × {s})" if is_deep else "{s}"
    if shape.jssc:
        return "(1.12 − 0.12 × {r}) × " * isinstance(shape, SurfaceCrack) + _CENTRE, to_end
    if isinstance(shape, EmbeddedCrack):
        return (
            f"(√({{r}}) + {_EMBEDDED}) × √({{r}})" if is_deep else f"1 + {_EMBEDDED}",
            to_end + " × (1 − {s}^4 × √(2.6 − 2 × {s}) / (1 + 4 × {a} / {c}))",
        )
    if shape.name == "corner":
        faces = f" × (1.08 + 0.4 × {share}²) / (1.08 + 0.15 × {share}²)"
        return _DEEP_CORNER if is_deep else _CORNER, to_end + faces
    return _DEEP_SURFACE if is_deep else _SURFACE, to_end + f" × (1.1 + 0.35 × {'{r} × ' * is_deep}{{s}}²)"


def _bending_step(shape: Ellipse, axis: str, known: dict[str, float], is_deep: bool) -> Step:
    name, first = f"Bending factor H at {axis}", "0.64" if shape.name == "corner" else "0.55"
    if isinstance(shape, EmbeddedCrack):
        known["k"] = float(handbook.gradient_reach(np.array(known["a"] / known["c"])))
        formula = "1 − 2 × ({p} + {a}" + " − {k} × {a}" * (axis == "a") + ") / {B}"
        name += ", with Kassir and Sih's k" * (axis == "a")
    elif shape.jssc:
        formula = "0"
    elif axis == "a" and is_deep:
        formula = "1 + (0.77 × {r} − 2.11) × {s} + (" + first + " − 0.72 × {r}^0.75 + 0.14 × {r}^1.5) × {s}²"
    elif axis == "a":
        formula = "1 − (1.22 + 0.12 × {r}) × {s} + (" + first + " − 1.05 × {r}^0.75 + 0.47 × {r}^1.5) × {s}²"
    elif is_deep:
        formula = "1 − (0.04 + 0.41 × {r}) × {s} + (0.55 − 1.93 × {r}^0.75 + 1.38 × {r}^1.5) × {s}²"
    else:
        formula = "1 − (0.34 + 0.11 × {r}) × {s}"
    return worked(name, formula, known, known["H"])
