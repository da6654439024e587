"""The deck analysis as a Python function."""

from femfatigue.analyses.calling import called
from femfatigue.analyses.deck.analysis import DeckResult, run
from femfatigue.analyses.deck.inputs import DeckCase
from femfatigue.python_values import Keys


def design_deck(
    deck: Keys,
    vehicle: Keys,
    material: Keys,
    *,
    design: Keys | None = None,
    title: str | None = None,
    report: Keys | None = None,
) -> DeckResult:
    """The lightest deck of girders and stiffeners that carries a vehicle.

    The beams of each layout are sized so that the deck collapses at `collapse_factor` times the vehicle's
    load, at its worst position. The method follows Hong and Kim (2004), with exact limit analysis in place
    of their formulas.

    The arguments are the keys of a case with `analysis = "deck"`.

    Parameters
    ----------
    deck : dict
        `length` and `width` in mm, `supports`, and the counts of `girders` and `stiffeners` to try.
    vehicle : dict
        Its `weight` in N, the `print_width` and `print_length` of a tyre in mm, and its `wheels`.
    material : dict
        The steel's `yield_strength` in MPa, and its `unit_weight` in N/mm³.
    design : dict, optional
        `collapse_factor`, `least_thickness` in mm, `method`, `sections` and `stock_thicknesses`.
    title : str, optional
        The heading of the report.
    report : dict, optional
        The report's `project`, `document`, `revision`, `author` and `checker`.

    Returns
    -------
    DeckResult
        The `lightest` deck, all the `layouts` that were tried, and the `check` of the lightest.

    Examples
    --------
    >>> import femfatigue as ff
    >>> beams = {"girders": {"count": 1}, "stiffeners": {"count": [2, 3]}, "widen": False}
    >>> vehicle = {"weight": "6 tf", "print_width": 300, "print_length": 420}
    >>> deck = {"length": "3 m", "width": "2.4 m", **beams}
    >>> result = ff.design_deck(deck, vehicle, {"yield_strength": 355})
    >>> len(result.layouts)
    2
    """
    return run(called(DeckCase, locals()))
