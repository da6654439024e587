"""The weld lines analysis as a Python function."""

from collections.abc import Sequence

from femfatigue.analyses.calling import called
from femfatigue.analyses.weld_lines.analysis import WeldLinesResult, run
from femfatigue.analyses.weld_lines.case import WeldLinesCase
from femfatigue.assessment.design import Design
from femfatigue.codes.base import CodeName
from femfatigue.fatigue.curves import SNCurve
from femfatigue.fem.material import Material
from femfatigue.loads.inputs import Load
from femfatigue.python_values import FileName, Keys, Quantity


def assess_weld_lines(
    file: FileName,
    load: Load | Keys | None = None,
    *,
    code: CodeName | None = None,
    check: Keys | None = None,
    step: int | None = None,
    length_unit: str | None = None,
    stress_unit: str | None = None,
    thickness: Quantity | Keys | None = None,
    top: str | None = None,
    bottom: str | None = None,
    search: bool | None = None,
    all_welds: Keys | None = None,
    welds: Sequence[Keys] | None = None,
    weld_table: FileName | None = None,
    method: str | None = None,
    end_length: Quantity | None = None,
    master_curve: Keys | None = None,
    material: Material | Keys | None = None,
    load_cases: Sequence[Keys] | None = None,
    reference_load: Quantity | None = None,
    curve: SNCurve | str | Keys | None = None,
    design: Design | Keys | None = None,
    title: str | None = None,
    report: Keys | None = None,
) -> WeldLinesResult:
    """The structural stress and the life along every weld of a shell model.

    The welds are found where the plates meet. With the line force f and the line moment m in a plate of
    thickness t, the structural stress is f / t + 6·m / t².

    The arguments are the keys of a case with `analysis = "weld_lines"`.

    Parameters
    ----------
    file : path
        A CalculiX .frd, beside its .inp and .dat; Nastran, Ansys or Code_Aster results; or VTK.
    load : Load or dict, optional
        The load that multiplies the model. Without it, the result is the stresses. With `load_cases`, a
        dict with their `history` and `repeats`.
    code : str, optional
        The design code whose check decides: "iiw", "en1993-2005", "en1993-2025", "dnv-2016" or "dnv-2024".
    check : dict, optional
        Settings of the code's check, such as `method`, `environment` and `km`.
    step : int, optional
        The solver's step to read. By default the last.
    length_unit : str, optional
        The unit of the file's coordinates. By default its own, or mm.
    stress_unit : str, optional
        The unit of the file's stresses. By default its own, or MPa.
    thickness : float or dict or str, optional
        In mm, where the file has none: one for all shells, one for each group, or an array's name.
    top : str, optional
        The array of stress on the top face, if its name hides that.
    bottom : str, optional
        The same on the bottom face.
    search : bool, optional
        False assesses only the welds that are named.
    all_welds : dict, optional
        The `type`, `leg` in mm and curves that hold for every weld.
    welds : list of dict, optional
        The same for single welds, each by its `group` or `position`.
    weld_table : path, optional
        An edited copy of a result's weld_table.csv.
    method : str, optional
        What decides at the toes: "structural" (the default), "hot_spot", "effective_notch" or
        "master_curve".
    end_length : float, optional
        The ends of a weld are averaged over this, in mm. By default the thinnest plate's thickness.
    master_curve : dict, optional
        The `band`, `metal` and `yield_strength` for that method.
    material : Material, optional
        Elastic constants. By default those of steel.
    load_cases : list of dict, optional
        Several solved loads, each with its own history.
    reference_load : float, optional
        The size of the load in the solved model. By default 1.
    curve : str or SNCurve or dict, optional
        The S-N curve of all toes.
    design : Design, optional
        Partial factors, corrections and the target life.
    title : str, optional
        The heading of the report.
    report : dict, optional
        The report's `project`, `document`, `revision`, `author` and `checker`.

    Returns
    -------
    WeldLinesResult
        `welds`, each with its `name`, `length` in mm, `structural_stress` in MPa and `life`; and the
        `life`, `damage` and `passed` of the worst.

    Examples
    --------
    >>> import femfatigue as ff
    >>> # `femfatigue example stiffened_panel` writes these files.
    >>> bracket = {"name": "bracket", "group": ["BRACKET", "FLANGE"], "leg": 6}
    >>> result = ff.assess_weld_lines("stiffened_panel.frd", step=1, welds=[bracket], search=False)
    >>> result.structural_stress == max(weld.structural_stress for weld in result.welds)
    True
    """
    return run(called(WeldLinesCase, locals()))
