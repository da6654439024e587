"""The parts of a report that belong to a load given by PSDs."""

import math
from functools import partial

from femfatigue.assessment.spectral import SpectralLives
from femfatigue.loads.random_stress import SECONDS_IN_A_YEAR, RandomStress
from femfatigue.report.document import Block, Calculation, Picture, Step, Table, life, number, percent

_MOST_STATES_LISTED = 30


def spectral_table(found: SpectralLives) -> Table:
    chosen = found.methods[found.method]
    shortest = min((each.life_seconds for each in found.methods.values() if each.life_seconds), default=0)
    unit, seconds = ("years", SECONDS_IN_A_YEAR) if shortest > SECONDS_IN_A_YEAR else ("hours", 3600)
    rows = [
        {
            "Method": name,
            "Damage": number(each.damage),
            f"Life under the load ({unit})": life(each.life_seconds and each.life_seconds / seconds),
            f"Damage over {found.method}": number(each.damage / chosen.damage, 3) if chosen.damage else "–",
            "Standard error": percent(each.standard_error),
        }
        for name, each in found.methods.items()
    ]
    caption = f"Spectral methods where the life is shortest; {found.method} decides"
    return Table.of_rows(caption, rows, [list(found.methods).index(found.method)]).without_empty_columns()


def random_stress_blocks(stress: RandomStress) -> list[Block]:
    """The PSDs, their moments, and the distributions of range that follow from them."""
    from femfatigue.drawing.spectral import psd_chart

    scale, method = stress.load.scale, stress.load.spectral_method
    states = [(share, psd) for share, psd in stress.states if psd.terms(method)]
    moments = [
        {
            "State": str(place),
            "Share": percent(share, 2),
            **{
                name: number(scale**2 * moment)
                for name, moment in zip(("m0 (MPa²)", "m1", "m2", "m4"), psd.moments, strict=True)
            },
            "ν0 = √(m2/m0) (Hz)": number(math.sqrt(psd.moments[2] / psd.moments[0])),
            "α2 = m2/√(m0 m4)": number(psd.moments[2] / math.sqrt(psd.moments[0] * psd.moments[3]), 3),
        }
        for place, (share, psd) in enumerate(states[:_MOST_STATES_LISTED], start=1)
    ]
    caption = "Spectral moments, mk = ∫ f^k G df with f in Hz"
    blocks: list[Block] = [
        Picture("psd", "The one-sided PSD of the nominal stress.", partial(psd_chart, stress.states, scale)),
        Table.of_rows(
            caption + f", of the first {_MOST_STATES_LISTED}" * (len(states) > len(moments)), moments
        ),
    ]
    if len(states) == 1:
        steps = [
            Step(
                f"Ranges by {method}, term {place}",
                "ν cycles a second, with P(range > S) = exp(−(S/q)^h)",
                f"q = {number(scale * term.scale)} MPa, h = {term.shape:g}",
                f"{number(term.rate)} Hz",
            )
            for place, term in enumerate(states[0][1].terms(method), start=1)
        ]
        blocks.append(Calculation(steps))
    return blocks if states else []
