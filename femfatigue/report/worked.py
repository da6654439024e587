"""A step of a calculation whose formula is written once, and shown both in symbols and in numbers."""

from collections.abc import Mapping

from femfatigue.report.document import Step, number


def worked(quantity: str, template: str, symbols: Mapping[str, float], value: float, unit: str = "") -> Step:
    """`template` has its symbols in braces, such as "{Pm} × √(π × {a})"."""
    formula = template.format_map({name: name for name in symbols}).replace(" × ", "·")
    numbers = template.format_map({name: _figure(figure) for name, figure in symbols.items()})
    return Step(quantity, formula, numbers, f"{number(value)} {unit}".strip())


def _figure(value: float) -> str:
    text = f"{float(f'{abs(value):.5g}'):g}" if abs(value) < 1e5 else f"{abs(value):.6g}"
    return f"(−{text})" if value < 0 else text
