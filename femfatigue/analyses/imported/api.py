"""The imported analysis as a Python function."""

from collections.abc import Mapping, Sequence
from typing import Any

from femfatigue.analyses.calling import called
from femfatigue.analyses.imported.analysis import ImportedResult, assess_model, run
from femfatigue.analyses.imported.case import FieldCase, ImportedCase
from femfatigue.analyses.imported.geometry import chosen_loads
from femfatigue.analyses.imported.loads import resolve_duty
from femfatigue.analyses.imported.model import Model
from femfatigue.analyses.imported.solutions import Source
from femfatigue.assessment.design import Design
from femfatigue.codes.base import CodeName
from femfatigue.errors import InputError
from femfatigue.fatigue.curves import SNCurve
from femfatigue.fem.field import MeshField
from femfatigue.fem.material import Material
from femfatigue.fem.surface import surface_of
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


def assess_field(stress_field: MeshField, /, **keys: Any) -> ImportedResult:
    """Local stresses and lives of a stress field that is in memory, as `assess_imported` gives for a file.

    Parameters
    ----------
    stress_field : MeshField
        From `field_from_skfem`. In mm and MPa.
    **keys
        The arguments of `assess_imported` that are not about its file, such as `sites`, `load` and `curve`.

    Returns
    -------
    ImportedResult
        `sites[site][method]`, and with a load also `life` in cycles, `damage` and `passed`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> import numpy as np, skfem
    >>> mesh = skfem.MeshTri().refined(3).scaled((10, 10))
    >>> basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()))
    >>> stretch = basis.project(lambda x: np.array([1e-4 * x[0], -0.3e-4 * x[1]]))
    >>> field = ff.field_from_skfem(basis, stretch, ff.Material(plane="stress"))
    >>> edge = {"name": "edge", "position": [5, 10]}
    >>> result = ff.assess_field(field, sites=[edge], notch={"methods": ["peak"]})
    >>> round(result.sites["edge"]["peak"].stress)  # E·ε
    21
    """
    case = called(FieldCase, keys)
    if any(each.file or each.step or each.increment is not None for each in case.load_cases):
        raise InputError("load_cases: a live field has no `file` or `step`. Name its solution as `field`.")
    names = chosen_loads(case, stress_field.loads)
    chosen = stress_field.only(names, tuple(case.load_names or names))
    sources = [
        Source(name=label, format="scikit-fem", field=name, quantity="displacement")
        for label, name in zip(chosen.loads, names, strict=True)
    ]
    model = Model(stress_field=chosen, surface=surface_of(chosen.mesh), sources=tuple(sources))
    return assess_model(case, model, resolve_duty(case))
