"""A collapse load as a checker can repeat it: the mechanism, its hinges and its virtual work."""

from collections.abc import Mapping, Sequence
from functools import partial

from femfatigue.analyses.grillage.results import MOMENT_SHARE, CollapseLoad, beam_field
from femfatigue.grillage.model import Point
from femfatigue.grillage.plating import Patch
from femfatigue.grillage.solving import LoadSet, Solution
from femfatigue.report.document import Block, Calculation, Picture, Step, Table, number

MOST_ROWS = 30


def place(point: Point) -> str:
    return f"[{point[0]:.6g}, {point[1]:.6g}]"


def shortened(caption: str, rows: Sequence[Mapping[str, str]]) -> Table:
    """The first rows of a table that may be long."""
    if len(rows) > MOST_ROWS:
        caption += f" (the first {MOST_ROWS} of {len(rows):,}; result.json has them all)"
    return Table.of_rows(caption, rows[:MOST_ROWS])


def mechanism_picture(solution: Solution, loads: LoadSet) -> Picture:
    from femfatigue.analyses.grillage.plot_scenes import mechanism_scene

    size = solution.fixed.mesh.grillage.size
    x, y = solution.worst.position if solution.worst else (0, 0)
    arrows = [(x + wheel.centre[0], y + wheel.centre[1]) for wheel in loads.wheels]
    arrows += [part.centre for part in loads.standing if isinstance(part, Patch) and part.size != size]
    return Picture(
        "mechanism",
        "The mechanism. Hinges are orange in sagging and blue in hogging; arrows mark the scaled forces. An "
        "edge is drawn thick if fixed, medium if simple and thin if free.",
        partial(mechanism_scene, solution.collapse, arrows),
    )


def moment_picture(solution: Solution) -> Picture:
    from femfatigue.analyses.grillage.plot_scenes import moment_scene

    return Picture(
        "moments",
        "A field of moments that carries the lower bound. Outside the mechanism it is one of many that "
        "would do.",
        partial(
            moment_scene,
            solution.fixed.mesh,
            beam_field(solution.collapse),
            MOMENT_SHARE,
            "Sagging moment / plastic moment",
        ),
    )


def collapse_blocks(found: CollapseLoad, solution: Solution) -> list[Block]:
    rows = [
        {
            "Beam": hinge.beam,
            "Position (mm)": place(hinge.position),
            "Moment (N·mm)": number(hinge.moment),
            "Rotation (rad)": number(hinge.rotation),
            "Work (N·mm)": number(hinge.moment * hinge.rotation),
        }
        for hinge in found.hinges
    ]
    mechanism = solution.collapse.mechanism
    inner = number(float(mechanism.dissipation().sum()), 7)
    fixed, scaled = (number(mechanism.work(loads), 7) for loads in (solution.fixed, solution.collapse.scaled))
    formula, numbers = "Σ Mp·|θ| / Σ P·w", f"{inner} / {scaled}"
    if len(solution.fixed):
        formula, numbers = "(Σ Mp·|θ| − Σ P_fixed·w) / Σ P·w", f"({inner} − {fixed}) / {scaled}"
    steps = [
        Step("Upper bound, from the mechanism", formula, numbers, number(found.upper_bound, 7)),
        Step(
            "Lower bound, from the moments",
            "in equilibrium, with |M| ≤ Mp everywhere",
            "",
            number(found.lower_bound, 7),
        ),
    ]
    if found.lower_bound_anywhere is not None:
        steps.append(
            Step(
                "Lower bound for every position",
                "the same, over the whole deck",
                "",
                number(found.lower_bound_anywhere, 7),
            )
        )
    return [
        shortened("Hinges, for a largest deflection of 1 mm; sagging is positive", rows),
        Calculation(steps),
    ]
