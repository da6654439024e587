"""Studies from Python."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec

from femfatigue.analyses.base import Result
from femfatigue.analyses.calling import case_table
from femfatigue.analyses.running import ANALYSES
from femfatigue.errors import InputError
from femfatigue.loads.samples import table_file
from femfatigue.python_values import FileName, Keys, has_headings
from femfatigue.schema import as_written
from femfatigue.study.pool import Workers
from femfatigue.study.saved import StudyResult, study_result
from femfatigue.study.sweeping import swept_folder

_Arguments = ParamSpec("_Arguments")


class Study:
    """A parametric study: an analysis and its base design, whose keys `run` varies.

    Parameters
    ----------
    function : callable
        The analysis, such as `assess_weld`, `grow_crack` or `collapse`. It is not called here.
    *args, **kwargs
        The arguments of that function, which are the base design.

    Examples
    --------
    >>> import femfatigue as ff
    >>> study = ff.Study(ff.assess_damage, "iiw:90", ff.Load(membrane=100))
    >>> designs = study.run({"load.membrane": [90, 180]}, jobs=1)
    >>> designs.to_table()["life"].round().to_list()
    [2000000.0, 250000.0]
    """

    def __init__(
        self, function: Callable[_Arguments, Result], /, *args: _Arguments.args, **kwargs: _Arguments.kwargs
    ) -> None:
        modules = {f"femfatigue.analyses.{name}.api": name for name in ANALYSES}
        is_analysis = inspect.isfunction(function) and function.__module__ in modules
        if not is_analysis or function.__name__ == "assess_field":  # no worker has a field that is in memory
            raise InputError(
                "function: expected an analysis, such as femfatigue.assess_weld without brackets, not "
                f"{function!r:.60}."
            )
        arguments = inspect.signature(function).bind_partial(*args, **kwargs).arguments
        self._name = function.__name__
        self._table: dict[str, Any] = {"analysis": modules[function.__module__], **case_table(arguments)}
        # A sweep names the keys of the long forms: law.threshold, loads[1].force.
        if isinstance(self._table.get("law"), str):
            self._table["law"] = {"name": self._table["law"]}
        if self._table["analysis"] == "grillage" and isinstance(self._table.get("loads"), dict):
            self._table["loads"] = [self._table["loads"]]

    def __repr__(self) -> str:
        return f"<Study of {self._name}, with {', '.join(list(self._table)[1:]) or 'no arguments'}>"

    def run(
        self,
        sweep: Keys,
        *,
        out: FileName | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        timeout: float | None = None,
    ) -> StudyResult:
        """Run every design, in parallel. One that cannot be solved has its `status` and `message`.

        Parameters
        ----------
        sweep : dict
            The [sweep] table of a case. Each dotted key, such as "joint.leg", has a list or an array of
            values, a range or a distribution, or follows another key. Every combination is a design.
            "designs" can be a pandas or polars table, with keys as headings and a design in each row.
        out : path, optional
            A folder that keeps the designs as they end. Only the missing ones are run.
        jobs : int, optional
            The number of local processes. By default one for each core.
        scheduler : str, optional
            Instead: the address of a Dask cluster's scheduler.
        timeout : float, optional
            A design that takes more seconds than this is stopped.

        Returns
        -------
        StudyResult
            Its `to_table()` has a row for each design, with the varied keys, the results and the inputs.
        """
        if not isinstance(sweep, Mapping) or not sweep:
            raise InputError(f'sweep: expected a dict such as {{"joint.leg": [6, 8]}}, not {sweep!r:.60}.')
        if has_headings(sweep.get("designs")):
            sweep = {**sweep, "designs": table_file("designs", sweep["designs"], as_text=True)}
        case = {**self._table, "sweep": as_written(sweep)}
        with swept_folder(case, {}, out, Workers(jobs, scheduler, timeout)) as folder:
            return study_result(folder)
