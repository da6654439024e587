"""The concrete analysis as a Python function."""

from collections.abc import Sequence

from femfatigue.analyses.calling import called
from femfatigue.analyses.concrete.analysis import ConcreteResult, run
from femfatigue.analyses.concrete.inputs import ConcreteCase
from femfatigue.python_values import FileName, Keys, Quantity, Values


def assess_concrete(
    stages: Values,
    final_level: Quantity,
    *,
    target_life: Quantity | None = None,
    curve: Keys | None = None,
    theta: Quantity | Values | None = None,
    exponent: Quantity | None = None,
    tests: FileName | Sequence[Keys] | None = None,
    title: str | None = None,
    report: Keys | None = None,
) -> ConcreteResult:
    """The remaining life of concrete in flexure after stages of load, by three damage rules.

    The rules are Miner's Σ n / N, and Oh's equivalent-damage and nonlinear rules. A level is the greatest
    stress over the static strength.

    The arguments are the keys of a case with `analysis = "concrete"`.

    Parameters
    ----------
    stages : list or array
        [level, cycles] of each stage so far, in order.
    final_level : float
        The level at which the remaining life is wanted.
    target_life : float, optional
        The cycles at the final level that every rule must leave.
    curve : dict, optional
        Your own S-N line, by `intercept` and `slope` or by `points`. By default Oh's.
    theta : float or list, optional
        θ of the nonlinear rule, or [level, θ] pairs. By default Oh's.
    exponent : float, optional
        p of the equivalent-damage rule. By default Oh's 18.21.
    tests : path or list of dict, optional
        Staged tests to fit p to.
    title : str, optional
        The heading of the report.
    report : dict, optional
        The report's `project`, `document`, `revision`, `author` and `checker`.

    Returns
    -------
    ConcreteResult
        The `remaining` cycles and the `damage` by each rule, and `passed`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> result = ff.assess_concrete([[0.80, 900], [0.68, 25000]], final_level=0.70)
    >>> sorted(result.remaining)
    ['equivalent', 'miner', 'nonlinear']
    """
    return run(called(ConcreteCase, locals()))
