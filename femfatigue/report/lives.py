"""The verdict, the tables and the life chapter of any report that assesses sites by local methods."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from femfatigue.assessment.life import Life, MildNotch
from femfatigue.report.assessment import curve_blocks, life_steps, spectrum_blocks
from femfatigue.report.document import Block, Calculation, Picture, Step, Table, life, number, words


def governing_sentence(site: str, method: str, found: Life) -> str:
    years = f" ({life(found.life_years)} years)" if found.life_years else ""
    return f"{site} governs, with a life of {life(found.life)} cycles{years} by the {method} method."


def check_sentences(found: Life) -> Iterator[str]:
    """What the life was checked against."""
    design = found.basis.design
    if found.damage is not None:
        yield f"Damage is {number(found.damage, 3)} against a limit of {design.damage_limit:g}."
    if target := design.target_years or design.target_life:
        yield f"The target is {life(target)} {'years' if design.target_years else 'cycles'}."


def lives_table(
    caption: str, columns: Mapping[str, Sequence[str]], lives: Sequence[Life | None], governing: Life | None
) -> Table:
    """An analysis's own `columns`, then each row's range, life and damage where there is a load."""
    columns, found = dict(columns), [each for each in lives if each]
    if governing:
        columns["Range (MPa)"] = [number(each.cycles.largest_range) for each in found]
        columns["Life (cycles)"] = [life(each.life) for each in found]
    if governing and governing.damage is not None:
        columns["Damage"] = [number(each.damage, 3) for each in found]
    marked = [row for row, each in enumerate(found) if each is governing]
    return Table(caption, list(columns), list(zip(*columns.values(), strict=True)), marked)


def mild_notch_table(method: str, mild: MildNotch, least_kw: float) -> Table:
    checks = {
        "notch": f"The notch stress, which is Kw = {number(mild.kw, 3)} times the structural stress",
        "least_kw": f"{least_kw:g} times the structural stress, on the same curve",
        "parent_metal": "The structural stress, on the curve of the parent metal (FAT 160)",
    }
    return Table(
        f"{words(method).capitalize()}: IIW's checks for a mild notch (not verified against the standard). "
        "The shortest life counts.",
        ("Check", "Life (cycles)"),
        [(checks[name], life(cycles)) for name, cycles in mild.lives.items()],
        [list(mild.lives).index(mild.limited_by)],
    )


def sn_picture(caption: str, drawn: Mapping[str, Life | None], deciding: Life) -> Picture:
    """The `deciding` life comes first and in full colour, whether or not it is one of those `drawn`."""
    from femfatigue.drawing.sn import LoadOnCurve, sn_diagram

    others = {label: each for label, each in drawn.items() if each and each is not deciding}
    own = f"{words(deciding.subject.method)}, {words(deciding.subject.site)}"
    own = next((label for label, each in drawn.items() if each is deciding), own)
    loads = [LoadOnCurve.of(own + " (decides)" * bool(others), deciding)]
    loads += [replace(LoadOnCurve.of(label, each), is_faint=True) for label, each in others.items()]
    return Picture("sn", f"{caption} No curve is valid in the grey band.", partial(sn_diagram, loads))


def life_blocks(
    caption: str, drawn: Mapping[str, Life | None], method: str, governing: Life, stress_steps: Sequence[Step]
) -> Iterator[Block]:
    """The S-N diagram of the `drawn` lives, by label, and the way from the governing stress to its life."""
    yield sn_picture(caption, drawn, governing)
    yield f"The governing life, by the {words(method)} method:"
    yield from curve_blocks(governing.basis, variable=governing.variable)
    yield from spectrum_blocks(governing)
    yield Calculation([*stress_steps, *life_steps(governing)])
