"""The weld analysis as a Python function."""

from collections.abc import Mapping

from femfatigue.analyses.calling import called
from femfatigue.analyses.weld.analysis import WeldResult, run
from femfatigue.analyses.weld.case import WeldCase
from femfatigue.assessment.design import Design
from femfatigue.codes.base import CodeName
from femfatigue.fatigue.curves import SNCurve
from femfatigue.fem.material import Material
from femfatigue.joints.base import Joint
from femfatigue.loads.inputs import Load
from femfatigue.notch.settings import NotchSettings
from femfatigue.python_values import Keys


def assess_weld(
    joint: Joint | Keys,
    load: Load | Keys | None = None,
    *,
    code: CodeName | None = None,
    check: Keys | None = None,
    material: Material | Keys | None = None,
    notch: NotchSettings | Keys | None = None,
    curves: Mapping[str, SNCurve | str | Keys] | None = None,
    design: Design | Keys | None = None,
    flaw: Keys | None = None,
    verify: Keys | None = None,
    title: str | None = None,
    report: Keys | None = None,
) -> WeldResult:
    """The stress concentration factors and the fatigue life of a welded joint.

    The joint is meshed and solved under membrane stress and under bending. Each local method gives a factor
    for each at every toe and root. For the life, the two stress fields are added as σ = Δσm·σm + Δσb·σb, and
    the method's effective stress of that sum is read on its S-N curve. With `code`, that design code's check
    gives the life and the verdict.

    The arguments are the keys of a case with `analysis = "weld"`.

    Parameters
    ----------
    joint : Joint
        The joint, such as a `Cruciform` or a `ButtJoint`.
    load : Load, optional
        The nominal stress in the loaded plate. Without it, the result is the factors.
    code : str, optional
        The design code whose check decides: "iiw", "en1993-2005", "en1993-2025", "dnv-2016" or "dnv-2024".
    check : dict, optional
        Settings of the code's check, such as `method`, `environment` and `km`.
    material : Material, optional
        Elastic constants. By default those of steel.
    notch : NotchSettings, optional
        The local methods and their constants.
    curves : dict, optional
        The S-N curve of a method, by the name of the method, instead of its usual one.
    design : Design, optional
        Partial factors, corrections and the target life.
    flaw : dict, optional
        Adds crack-growth lives from an assumed flaw: its `depth` in mm, its `law` and so on.
    verify : dict, optional
        Checks a claimed detail class: `curve`, `root_curve` and `transition`.
    title : str, optional
        The heading of the report.
    report : dict, optional
        The report's `project`, `document`, `revision`, `author` and `checker`.

    Returns
    -------
    WeldResult
        `life` in cycles (None if it is infinite), `damage`, `passed`, `governing`, the code's `check`, and
        `sites[site][method]` with each `factor` and `life`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> joint = ff.Cruciform(thickness=13, attachment_thickness=10, leg=8, penetration=1.0)
    >>> result = ff.assess_weld(joint, ff.Load(membrane=100, cycles=5e5), code="iiw")
    >>> result.passed, result.governing.site
    (True, 'toe')
    """
    return run(called(WeldCase, locals()))
