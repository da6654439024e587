"""The crack analysis as a Python function."""

from femfatigue.analyses.calling import called
from femfatigue.analyses.crack.analysis import CrackCase, CrackResult, run
from femfatigue.assessment.cracks.inputs import Crack, Plate
from femfatigue.assessment.design import Design
from femfatigue.fem.material import Material
from femfatigue.joints.base import Joint
from femfatigue.loads.inputs import Load
from femfatigue.python_values import Keys


def grow_crack(
    crack: Crack | Keys,
    load: Load | Keys,
    *,
    law: str | Keys,
    plate: Plate | Keys | None = None,
    joint: Joint | Keys | None = None,
    material: Material | Keys | None = None,
    design: Design | Keys | None = None,
    monte_carlo: Keys | None = None,
    title: str | None = None,
    report: Keys | None = None,
) -> CrackResult:
    """The remaining life of a flaw, by fracture mechanics.

    The growth law, such as Paris's da/dN = C·ΔK^m with ΔK = Y·Δσ·√(πa), is integrated until the crack
    reaches its final size, breaks the plate or leaves the failure assessment diagram. Y is from Tada's
    handbook or from Newman and Raju, or from the finite-element model of `joint`.

    The arguments are the keys of a case with `analysis = "crack"`.

    Parameters
    ----------
    crack : Crack
        The flaw.
    load : Load
        The nominal stress, which repeats until the life ends.
    law : str or dict
        A preset such as "iiw" or "bs7910-air-mean", or your own `C`, `m` and `threshold`. C is for mm/cycle
        and N/mm^1.5, unless `C_unit` is "m".
    plate : Plate, optional
        The plate that the flaw is in, and its strengths.
    joint : Joint, optional
        For a toe or root crack, or a surface crack at a toe.
    material : Material, optional
        Elastic constants. By default those of steel.
    design : dict or Design, optional
        `target_life` in cycles or `target_years`, `detectable_depth` in mm and `inspection_factor`.
    monte_carlo : dict, optional
        `depth_cov` and `C_cov`, which give the probability of failure over time.
    title : str, optional
        The heading of the report.
    report : dict, optional
        The report's `project`, `document`, `revision`, `author` and `checker`.

    Returns
    -------
    CrackResult
        `life` in cycles (None if the flaw does not grow), `stopped_by`, the `initial` and `final` crack,
        the growth `curve`, `fad`, `inspection` and `passed`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> crack = ff.Crack(shape="surface", depth=2, half_length=6, final_depth=10)
    >>> plate = ff.Plate(thickness=20, width=400)
    >>> result = ff.grow_crack(crack, ff.Load(membrane=80), law="iiw", plate=plate)
    >>> f"{result.life:.1e} cycles to {result.final.depth:.0f} mm"
    '7.9e+05 cycles to 10 mm'
    """
    return run(called(CrackCase, locals()))
