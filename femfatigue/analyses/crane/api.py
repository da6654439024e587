"""The crane analysis as a Python function."""

from collections.abc import Sequence

from femfatigue.analyses.calling import called
from femfatigue.analyses.crane.analysis import run
from femfatigue.analyses.crane.case import CraneCase
from femfatigue.analyses.crane.results import CraneResult
from femfatigue.python_values import Keys


def assess_crane(
    crane: Keys,
    loads: Keys,
    details: Sequence[Keys],
    *,
    duty: Keys | None = None,
    beam: Keys | None = None,
    series: Sequence[Keys] | None = None,
    counting: str | None = None,
    reliability: str | None = None,
    title: str | None = None,
    report: Keys | None = None,
) -> CraneResult:
    """The fatigue check of a quay crane's details, by the classes of BS 5400-10.

    The trolley runs each work cycle over the influence line of each detail, and the ranges are counted.
    Their Σ n·S^m is compared with the constant K2 of the detail's class.

    The arguments are the keys of a case with `analysis = "crane"`.

    Parameters
    ----------
    crane : dict
        `outreach`, `rail_gauge` and `backreach`, in mm.
    loads : dict
        The weights `trolley`, `lifting_system` and `lifted` in N, and their `spectrum` and `impact`.
    details : list of dict
        The places to check. Each has a `name`, a `class`, and an `influence` line or a `position` on the
        beam.
    duty : dict, optional
        The work `cycles`, and the `moves` in all or `moves_per_year`.
    beam : dict, optional
        The `supports` and `hinges` of the boom and girder, in mm.
    series : list of dict, optional
        Members in series, whose reliabilities multiply.
    counting : str, optional
        "reservoir" (the default) or "rainflow". Both give the same cycles.
    reliability : str, optional
        "formula" (the default) or "table".
    title : str, optional
        The heading of the report.
    report : dict, optional
        The report's `project`, `document`, `revision`, `author` and `checker`.

    Returns
    -------
    CraneResult
        `details[name]`, the `governing` one with its `ratio` and `life` in moves, and `passed`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> crane = {"outreach": "60 m", "rail_gauge": "30 m", "backreach": "15 m"}
    >>> loads = {"trolley": "24 t", "lifting_system": "16 t", "lifted": "65 t"}
    >>> stay = {"name": "stay", "class": "E", "position": "50 m", "effect": "reaction", "area": "225 cm2"}
    >>> beam = {"supports": ["-30 m", 0, "26 m", "50 m"], "hinges": ["3 m"]}
    >>> ff.assess_crane(crane, loads, [stay], beam=beam).passed
    True
    """
    return run(called(CraneCase, locals()))
