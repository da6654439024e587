"""The damage analysis as a Python function."""

from femfatigue.analyses.calling import called
from femfatigue.analyses.damage.analysis import DamageCase, DamageResult, run
from femfatigue.assessment.design import Design
from femfatigue.codes.base import CodeName
from femfatigue.fatigue.curves import SNCurve
from femfatigue.loads.inputs import Load
from femfatigue.python_values import Keys, Quantity


def assess_damage(
    curve: SNCurve | str | Keys,
    load: Load | Keys,
    *,
    code: CodeName | None = None,
    check: Keys | None = None,
    thickness: Quantity | None = None,
    stress_factor: Quantity | None = None,
    yield_strength: Quantity | None = None,
    equivalent_slope: Quantity | None = None,
    design: Design | Keys | None = None,
    title: str | None = None,
    report: Keys | None = None,
) -> DamageResult:
    """The damage and the life of a classified detail under a stress that you know.

    Miner's sum is D = Σ n / N(S), with N from the S-N curve after its thickness rule and the partial
    factors. A constant range takes the curve's constant-amplitude form. Any other load takes its form for a
    spectrum. `miner_damage` gives the bare sum, without factors, notes or a verdict.

    The arguments are the keys of a case with `analysis = "damage"`.

    Parameters
    ----------
    curve : str or SNCurve or dict
        A name such as "en1993:71", a curve object, or the keys of a curve of your own.
    load : Load
        The stress at the detail.
    code : str, optional
        The design code whose check decides: "iiw", "en1993-2005", "en1993-2025", "dnv-2016" or "dnv-2024".
    check : dict, optional
        Settings of the code's check, such as `method`, `environment` and `km`.
    thickness : float, optional
        The plate's thickness in mm, for the curve's thickness rule.
    stress_factor : float, optional
        Turns the load into the stress that the curve is for. By default 1.
    yield_strength : float, optional
        In MPa. Gives a warning when the ranges are not elastic.
    equivalent_slope : float, optional
        m of the equivalent range. By default the curve's first slope.
    design : Design, optional
        Partial factors, corrections and the target life.
    title : str, optional
        The heading of the report.
    report : dict, optional
        The report's `project`, `document`, `revision`, `author` and `checker`.

    Returns
    -------
    DamageResult
        `damage`, `life` in cycles (None if it is infinite), `life_years`, `passed`, `equivalent_range` in
        MPa, and the damage `by_range`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> result = ff.assess_damage("iiw:90", ff.Load(membrane=180, cycles=1e5))
    >>> round(result.life), round(result.damage, 3)
    (250000, 0.4)
    """
    return run(called(DamageCase, locals()))
