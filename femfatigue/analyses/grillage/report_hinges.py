"""The checks that the hinges can form, as a checker can repeat them."""

import math
from collections.abc import Iterator

from femfatigue.analyses.grillage.hinges import HingeCheck
from femfatigue.analyses.grillage.report_collapse import place
from femfatigue.grillage.slenderness import epsilon
from femfatigue.report.document import Block, Calculation, Chapter, Step, Table, number, outcome
from femfatigue.report.worked import worked


def hinge_verdict(check: HingeCheck, in_bending: float) -> Iterator[str]:
    """Sentences for a summary, where slenderness or shear matters."""
    if (factor := check.load_factor_with_shear) is not None and number(factor) != number(in_bending):
        yield f"Shear lowers the factor of {number(in_bending)} to {number(factor)}."
    if slender := dict.fromkeys(part.beams for part in check.slenderness if not part.passed):
        yield f"The {' and the '.join(slender)} are too slender to reach their plastic moment."


def hinge_sections(check: HingeCheck) -> list[Chapter]:
    if not (check.slenderness and check.yield_strength):
        return []
    rows = [
        {
            "Beams": part.beams,
            "Part": part.part,
            "Width / thickness (mm)": f"{number(part.width)} / {number(part.thickness)}",
            "Ratio": number(part.ratio, 3),
            "Limit": f"{part.epsilons}ε = {number(part.limit, 3)}",
            "Utilisation": number(part.ratio / part.limit, 3),
            "Check": "stiffened" if part.stiffened else outcome(part.passed),
        }
        for part in check.slenderness
    ]
    blocks: list[Block] = [
        Calculation(list(_steps(check, check.yield_strength))),
        Table.of_rows("Slenderness of the parts in compression", rows),
    ]
    if check.load_factor_with_shear is not None:
        where = f", with the moving load at {place(check.position)} mm" if check.position else ""
        blocks.append(
            "The limit analysis is repeated with |V| ≤ Vp, and above Vp/2 with the web's yield strength "
            f"times 1 − (2V/Vp − 1)². It gives a collapse factor of {number(check.load_factor_with_shear)}"
            f"{where}."
        )
    return [Chapter("Slenderness and shear", blocks)]


def _steps(check: HingeCheck, yield_strength: float) -> Iterator[Step]:
    yield worked("ε", "√(235 / {fy})", {"fy": yield_strength}, epsilon(yield_strength))
    for family in check.families:
        if family.section and not family.shear_reinforced:
            known = dict(zip(("tw", "hw"), family.section.web, strict=True)) | {"fy": yield_strength}
            force = math.prod(known.values()) / math.sqrt(3)
            yield worked(f"Vp of the {family.name}", "{hw} × {tw} × {fy} / √(3)", known, force, "N")
