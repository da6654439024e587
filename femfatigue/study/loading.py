"""The way back from a saved folder, of a case or of a study."""

from pathlib import Path
from typing import Any

from femfatigue.analyses.loading import load_case_result
from femfatigue.errors import InputError
from femfatigue.io.result_json import RESULT_FILE
from femfatigue.python_values import FileName
from femfatigue.study.store import STUDY_FILE


def load_result(folder: FileName) -> Any:
    """Read a result back from its folder, without solving anything.

    The result has the class and the attributes of the fresh one. Meshes and counted cycles
    are not saved, and an earlier release wrote fewer keys: an attribute that is absent for one of these
    reasons raises an error that says so. Only JSON and Parquet are read, so a folder cannot run code.

    Parameters
    ----------
    folder : path
        What `save_result`, `Study.run`, `run_sweep`, or the command `run`, `fit` or `sweep` wrote, in this
        release or in an earlier one.

    Returns
    -------
    Result or StudyResult
        The folder decides which, so annotate it if your type checker should know.

    Examples
    --------
    >>> import femfatigue as ff
    >>> result = ff.assess_damage("iiw:90", ff.Load(membrane=180))
    >>> ff.save_result(result, "results/detail", report=False)
    >>> ff.load_result("results/detail").life == result.life
    True
    """
    path = Path(folder)
    path = path.parent if path.name in (RESULT_FILE, STUDY_FILE) and path.is_file() else path
    has_result, has_study = (path / RESULT_FILE).is_file(), (path / STUDY_FILE).is_file()
    if has_result and has_study:  # `run` and `sweep` of one case share a folder by default
        if path == Path(folder):
            raise InputError(
                f"folder: {path} holds a result and a study. Name its {RESULT_FILE} or {STUDY_FILE}."
            )
        has_study = Path(folder).name == STUDY_FILE
    if has_study:
        from femfatigue.study.saved import study_result

        return study_result(path)
    if not path.is_dir():
        raise InputError(f"folder: there is no folder '{path}'. Name one that holds a result.")
    return load_case_result(path)
