"""The pictures of each kind of thing that can be drawn. They are taken from its report's own pages."""

import sys
from collections.abc import Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from femfatigue.errors import InputError
from femfatigue.report.document import Block, Chapter, Picture, named_pictures


class Gallery(NamedTuple):
    """`pictures` by name, with the main one first. `missing` says why there are no more."""

    pictures: dict[str, Picture]
    missing: str = ""


def gallery_of(source: object) -> Gallery:
    if isinstance(source, str | PathLike):
        return _of_folder(Path(source))
    if folder := getattr(source, "_folder", None):
        return _of_folder(folder)
    for kind, pages in _PAGES.items():
        module, _, name = kind.rpartition(".")
        # A class that was never imported has no instances, and importing them all would be slow.
        if isinstance(source, getattr(sys.modules.get(f"femfatigue.{module}"), name, ())):
            pictures = _main_first(pages(source))
            return Gallery(pictures, "" if pictures else "Its report has only text and tables.")
    if hasattr(source, "columns"):
        raise InputError(
            "a table does not say how its designs were varied. Give run_sweep a folder, `out`, and draw "
            "that. Or use `Study`, whose result has `plot`."
        )
    raise InputError(
        "source: must be a result, a study, the folder of one, notch factors, a joint, counted cycles, a fit "
        f"or an S-N curve, not {source!r:.60}."
    )


def _main_first(pages: Sequence[Chapter]) -> dict[str, Picture]:
    named = named_pictures(pages)
    return dict([each for each in named.items() if each[1].main][:1]) | named


def _of_folder(folder: Path) -> Gallery:
    from femfatigue.plot.saved import MISSING, saved_pages
    from femfatigue.study.store import STUDY_FILE

    if folder.is_file():
        raise InputError(f"{folder}: is a file. Give a result, or the folder that holds one.")
    if (folder / STUDY_FILE).is_file():
        from femfatigue.study.saved import open_study

        return gallery_of(open_study(folder))
    return Gallery(_main_first(saved_pages(folder)), MISSING)


def _one_page(blocks: Sequence[Block]) -> list[Chapter]:
    return [Chapter("", blocks)]


def _of_result(result: Any) -> Sequence[Chapter]:
    from femfatigue.analyses.output import report_document

    return report_document(result).chapters


def _of_study(study: Any) -> Sequence[Chapter]:
    from femfatigue.study.report import StudyReport

    return StudyReport(study).sections()


def _of_factors(factors: Any) -> Sequence[Chapter]:
    from femfatigue.analyses.weld.analysis import assess_joint
    from femfatigue.analyses.weld.case import WeldCase

    case = WeldCase(joint=factors.joint, notch=factors.settings, material=factors.material)
    return _of_result(assess_joint(case, factors, None))


def _of_joint(joint: Any) -> Sequence[Chapter]:
    from femfatigue.analyses.weld.report import sketch

    return _one_page([sketch(joint)])


def _of_cycles(cycles: Any) -> Sequence[Chapter]:
    from femfatigue.report.load import cycle_pictures

    if not cycles.largest_range:
        raise InputError("there are no cycles to draw.")
    return _one_page(list(cycle_pictures(cycles, has_matrix=cycles.means is not None)))


def _of_fit(fit: Any) -> Sequence[Chapter]:
    from femfatigue.analyses.fit.report import fit_pictures

    return _one_page(fit_pictures(fit))


def _of_curve(curve: Any) -> Sequence[Chapter]:
    from femfatigue.drawing.sn import LoadOnCurve, sn_diagram

    def picture(name: str, use: str, *, variable: bool) -> Picture:
        entry = LoadOnCurve(curve.name + ", for a spectrum" * variable, curve, variable=variable)
        caption = f"The curve for {use}. It is not valid in the grey band."
        return Picture(name, caption, partial(sn_diagram, [entry]))

    return _one_page(
        [picture("sn", "a constant range", variable=False), picture("spectrum", "a spectrum", variable=True)]
    )


_PAGES = {
    "analyses.base.Result": _of_result,
    "study.saved.SavedStudy": _of_study,
    "notch.results.NotchFactors": _of_factors,
    "joints.base.Joint": _of_joint,
    "fatigue.cycles.CycleSet": _of_cycles,
    "fatigue.fitting.SNFit": _of_fit,
    "fatigue.curves.SNCurve": _of_curve,
}
