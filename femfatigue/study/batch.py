"""Several case files at once, each with a folder of its own."""

from collections import Counter
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from femfatigue.analyses.base import Case, Result
from femfatigue.analyses.case_files import read_case_table, with_settings
from femfatigue.analyses.running import naming_case, parse_case, without_sweep
from femfatigue.progress import announce
from femfatigue.study.inputs import Sources
from femfatigue.study.jobs import Job, Outcome, Setup
from femfatigue.study.pool import Workers


def folder_names(cases: Sequence[Path]) -> list[str]:
    """Each case's name. Equal names get their folder's name in front and, if needed, a number behind."""
    stems = [case.stem.casefold() for case in cases]  # as Windows and macOS compare names
    counts = Counter(stems)
    taken = {stem for stem in stems if counts[stem] == 1}
    names = []
    for case, stem in zip(cases, stems, strict=True):
        name = case.stem
        if counts[stem] > 1:
            name = first = f"{case.absolute().parent.resolve().name}-{case.stem}"
            number = 1
            while name.casefold() in taken:
                number += 1
                name = f"{first}-{number}"
            taken.add(name.casefold())
        names.append(name)
    return names


def run_batch(
    cases: Sequence[Path],
    settings: Mapping[str, Any],
    finish: Callable[[Result], Any],
    workers: Workers,
    before_solving: Callable[[int, Case], None] = lambda place, case: None,
) -> Generator[tuple[int, Outcome], None, None]:
    """Each case's place in `cases` and its outcome, as they end. A message starts with the case's name."""
    sources, jobs = Sources(), {}
    for number, path in enumerate(cases):
        try:
            table = read_case_table(path)
            with naming_case(path):
                table = with_settings(table, settings)
                case = parse_case(without_sweep(table), path.parent)
                before_solving(number, case)
                jobs[number] = Job(number, table, sources.of_case(case))
        except Exception as error:
            yield number, Outcome.of_error(error)
    setup = Setup.as_trusted(finish, sources, workers.timeout)
    with closing(workers.run([[number] for number in jobs], jobs.__getitem__, setup)) as finished:
        for done, (job, outcome) in enumerate(finished, start=1):
            announce(f"Running {len(jobs):,} cases", done, len(jobs))
            yield (
                job.number,
                replace(outcome, message=outcome.message and f"{cases[job.number]}: {outcome.message}"),
            )
