"""The imported analysis as a Python function."""

from collections.abc import Mapping, Sequence

from femfatigue.analyses.calling import called
from femfatigue.analyses.imported.analysis import ImportedResult, run
from femfatigue.analyses.imported.case import ImportedCase
from femfatigue.assessment.design import Design
from femfatigue.codes.base import CodeName
from femfatigue.fatigue.curves import SNCurve
from femfatigue.fem.material import Material
from femfatigue.loads.inputs import Load
from femfatigue.python_values import FileName, Keys, Quantity


def assess_imported(
    file: FileName,
    load: Load | Keys | None = None,
    *,
    code: CodeName | None = None,
    check: Keys | None = None,
    field: str | None = None,
    step: int | None = None,
    increment: int | None = None,
    sites: Sequence[Keys] | None = None,
    hot_spots: int | None = None,
    groups: Keys | None = None,
    exclude: Sequence[str] | None = None,
    notch: Keys | None = None,
    load_cases: Sequence[Keys] | None = None,
    reference_load: Quantity | None = None,
    curve: SNCurve | str | Keys | None = None,
    curves: Mapping[str, SNCurve | str | Keys] | None = None,
    design: Design | Keys | None = None,
    damage_map: bool | None = None,
    components: str | Sequence[str] | None = None,
    length_unit: str | None = None,
    stress_unit: str | None = None,
    check_field: bool | None = None,
    material: Material | Keys | None = None,
    model: Keys | None = None,
    title: str | None = None,
    report: Keys | None = None,
) -> ImportedResult:
    """Local stresses, lives and a damage map from another solver's results.

    Use `assess_weld_lines` for the welds of a shell model, and `assess_field` for a field that is in
    memory. The stress at each site is the solved one times load / `reference_load`. Its life is that of the
    worst plane.

    The arguments are the keys of a case with `analysis = "imported"`.

    Parameters
    ----------
    file : path
        The results, such as .frd, .rst, .op2 or .vtu; or a geometry, for `model`.
    load : Load or dict, optional
        The load that multiplies the model. Without it, the result is the stresses. With `load_cases`, a
        dict with their `history` and `repeats`.
    code : str, optional
        The design code whose check decides: "iiw", "en1993-2005", "en1993-2025", "dnv-2016" or "dnv-2024".
    check : dict, optional
        Settings of the code's check, such as `method`, `environment` and `km`.
    field : str, optional
        The array of stress or displacement. By default the stress, if that is clear.
    step : int, optional
        The solver's step to read. By default the last.
    increment : int, optional
        The increment or mode in that step. By default the last.
    sites : list of dict, optional
        The places to assess, each with a `name`, and a `position` in mm or a `group`.
    hot_spots : int, optional
        How many hot spots to find. By default 3, if there are no sites.
    groups : dict, optional
        More named groups: the nodes in a box, by two opposite corners in mm.
    exclude : list of str, optional
        Groups in which no hot spot is sought.
    notch : dict, optional
        The local `methods` and their constants.
    load_cases : list of dict, optional
        Several solved loads, each with its own history.
    reference_load : float, optional
        The size of the load in the solved model. By default 1.
    curve : str or SNCurve or dict, optional
        The S-N curve of every method, instead of its usual one.
    curves : dict, optional
        The S-N curve of one method, by the name of the method.
    design : Design, optional
        Partial factors, corrections and the target life.
    damage_map : bool, optional
        False leaves out the damage at every surface node.
    components : str, optional
        The order of the stress components, such as "xx yy zz xy xz yz".
    length_unit : str, optional
        The unit of the file's coordinates. By default its own, or mm.
    stress_unit : str, optional
        The unit of the file's stresses. By default its own, or MPa.
    check_field : bool, optional
        False only warns of a stress that fails the checks of a solution.
    material : Material, optional
        Elastic constants, for displacements or a `model`.
    model : dict, optional
        The `supports` and `loads` with which to solve a .geo, .msh or STEP file.
    title : str, optional
        The heading of the report.
    report : dict, optional
        The report's `project`, `document`, `revision`, `author` and `checker`.

    Returns
    -------
    ImportedResult
        `sites[site][method]`, `life` in cycles, `damage`, `passed`, `governing` and the damage `map`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> result = ff.assess_imported("bracket.vtu", field="pull", hot_spots=1)  # `femfatigue example imported`
    >>> len(result.sites)
    1
    """
    return run(called(ImportedCase, locals()))
