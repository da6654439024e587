"""The bridge analysis as a Python function."""

from femfatigue.analyses.bridge.analysis import BridgeResult, run
from femfatigue.analyses.bridge.inputs import BridgeCase
from femfatigue.analyses.calling import called
from femfatigue.assessment.cracks.inputs import Crack, Plate
from femfatigue.assessment.design import Design
from femfatigue.codes.base import CodeName
from femfatigue.fatigue.curves import SNCurve
from femfatigue.loads.inputs import Load
from femfatigue.python_values import Keys, Quantity, Values


def assess_bridge(
    *,
    category: str | None = None,
    detail: str | Keys | None = None,
    load_path: str | None = None,
    cycles: Quantity | None = None,
    road: str | None = None,
    member: str | None = None,
    live_load: str | None = None,
    stress_range: Quantity | None = None,
    dead_stress: Quantity | None = None,
    live_stress: Quantity | Values | None = None,
    impact: Quantity | None = None,
    load: Load | Keys | None = None,
    traffic: Keys | None = None,
    curve: SNCurve | str | Keys | None = None,
    design: Design | Keys | None = None,
    crack: Crack | Keys | None = None,
    plate: Plate | Keys | None = None,
    law: str | Keys | None = None,
    code: CodeName | None = None,
    check: Keys | None = None,
    title: str | None = None,
    report: Keys | None = None,
) -> BridgeResult:
    """The check of a steel bridge's detail against its allowable range, and its remaining life.

    A design range is compared with the table of allowable ranges, by category, load path and cycles. A
    measured `load` gives the remaining life by Miner's sum on the category's curve N = A / S³.

    The arguments are the keys of a case with `analysis = "bridge"`.

    Parameters
    ----------
    category : str, optional
        One of A, B, B', C', C, D, E, E' and F.
    detail : str or dict, optional
        Instead: the type of detail, or keys that describe it.
    load_path : str, optional
        "redundant", or "single" where this member's failure would bring the span down.
    cycles : float, optional
        The design cycles.
    road : str, optional
        Instead of cycles, with `member`: "major" or "other".
    member : str, optional
        "main" or "transverse".
    live_load : str, optional
        "truck" (the default) or "lane".
    stress_range : float, optional
        The design range with impact, in MPa.
    dead_stress : float, optional
        Instead: the dead-load stress in MPa, tension positive.
    live_stress : float or list, optional
        With it: the live-load stress in MPa, or its least and greatest.
    impact : float, optional
        `live_stress` is multiplied by 1 + impact.
    load : Load, optional
        The measured stress: a history or a spectrum.
    traffic : dict, optional
        How often it occurs, as by `trucks_per_day` and `trucks_recorded`.
    curve : str or SNCurve or dict, optional
        The curve for the remaining life. By default AASHTO's for the category.
    design : Design, optional
        Partial factors, corrections and the target life.
    crack : Crack, optional
        A flaw that was found, whose growth limits the life.
    plate : Plate, optional
        The plate that the flaw or the detail is in.
    law : str or dict, optional
        The flaw's growth law. By default "jssc-design".
    code : str, optional
        The design code whose check decides: "iiw", "en1993-2005", "en1993-2025", "dnv-2016" or "dnv-2024".
    check : dict, optional
        Settings of the code's check, such as `method`, `environment` and `km`.
    title : str, optional
        The heading of the report.
    report : dict, optional
        The report's `project`, `document`, `revision`, `author` and `checker`.

    Returns
    -------
    BridgeResult
        `allowable_range` and `stress_range` in MPa, their `ratio`, `passed`, and the `service` life under a
        measured load.

    Examples
    --------
    >>> import femfatigue as ff
    >>> result = ff.assess_bridge(category="E", load_path="redundant", cycles=2e6, stress_range=60)
    >>> round(result.allowable_range), result.passed
    (55, False)
    """
    return run(called(BridgeCase, locals()))
