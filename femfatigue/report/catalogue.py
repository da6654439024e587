"""S-N curves as tables and as records."""

from typing import Any

from femfatigue.fatigue.catalogue import CurveFamily
from femfatigue.fatigue.curves import Form, SNCurve
from femfatigue.report.document import Table, life, number


def family_table(family: CurveFamily) -> Table:
    sources = dict.fromkeys(curve.source for curve in family.curves.values() if curve.source)
    rows = [
        {
            "Name": curve.name,
            "Stress": curve.stress,
            "At 2e6": number(curve.reference_strength),
            "Slopes": ", ".join(f"{line.slope:g}" for line in curve.variable.lines),
            "Knee": ", ".join(f"{cycles:.1e}".replace("e+0", "e") for cycles, _ in curve.variable.knees)
            or "–",
            "Fatigue limit": number(curve.constant.limit or None),
            "Cut-off": number(curve.variable.limit or None),
            "Thickness n": f"{curve.thickness_rule.exponent:g}" if curve.thickness_rule else "–",
            "Constants": curve.status,
        }
        for curve in family.curves.values()
    ]
    return Table.of_rows(f"{family.title}. Source: {'; '.join(sources) or 'not given'}", rows)


def lines_table(caption: str, form: Form) -> Table:
    """Each line of a curve's form, with the ranges over which it holds."""
    lower = [*(at for _, at in form.knees), 0.0]
    rows = []
    for line, knee in zip(form.lines, lower, strict=True):
        end = max(knee, form.limit)
        cycles = life(line.life_at(end)) if end else "–"
        rows.append((f"{line.slope:.4g}", f"{line.log_constant:.4f}", number(end), cycles))
        if knee <= form.limit * (1 + 1e-9):
            break
    return Table(caption, ("Slope m", "log K, in N·S^m = K", "Down to (MPa)", "At cycles"), rows)


def curve_record(curve: SNCurve) -> dict[str, Any]:
    rule = curve.thickness_rule
    return {
        **{key: getattr(curve, key) for key in ("name", "source", "status", "note", "stress", "survival")},
        "free_corrosion": curve.free_corrosion,
        "strength": curve.reference_strength,
        "slopes": [line.slope for line in curve.variable.lines],
        "log_constants": [line.log_constant for line in curve.variable.lines],
        "knee_cycles": [cycles for cycles, _ in curve.variable.knees],
        "knee_ranges": [at for _, at in curve.variable.knees],
        "fatigue_limit": curve.constant.limit or None,
        "cut_off": curve.variable.limit or None,
        "thickness_exponent": rule.exponent if rule else None,
        "reference_thickness": rule.reference if rule else None,
    }
