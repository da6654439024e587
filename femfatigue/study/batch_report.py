"""A batch of cases: what a worker sends back, and the summary."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from femfatigue.analyses.base import Result
from femfatigue.analyses.output import save_result, summarise
from femfatigue.report.document import Table
from femfatigue.study.jobs import Outcome, exit_status


@dataclass(frozen=True)
class PackedResult:
    """A result's verdict and files, which a worker without a shared disk can send."""

    verdict: str
    passed: bool | None
    warnings: tuple[str, ...]
    files: dict[str, bytes] = field(repr=False)


@dataclass(frozen=True)
class BatchLine:
    case: Path
    word: str
    text: str
    folder: Path | None
    exit_status: int

    @classmethod
    def of(cls, case: Path, folder: Path, outcome: Outcome) -> "BatchLine":
        if outcome.status != "ok":
            cause = outcome.message.removeprefix(f"{case}: ").partition("\n")[0]
            return cls(case, outcome.status, cause, None, exit_status(outcome.status, None))
        packed: PackedResult = outcome.content
        word = {True: "PASS", False: "FAIL", None: "ok"}[packed.passed]
        return cls(case, word, packed.verdict, folder, exit_status("ok", packed.passed))


def pack(result: Result, *, report: bool, pdf: bool) -> PackedResult:
    with tempfile.TemporaryDirectory() as folder:
        save_result(result, folder, report=report, pdf=pdf)
        files = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
    return PackedResult(summarise(result).verdict, result.passed, result.warnings, files)


def batch_table(lines: Sequence[BatchLine]) -> Table:
    words = [line.word for line in lines]
    counts = ", ".join(f"{words.count(word)} {word}" for word in dict.fromkeys(words))
    return Table(
        f"{len(lines)} case{'s' * (len(lines) != 1)}: {counts}",
        ("Case", "Status", "Result", "Folder"),
        [(str(line.case), line.word, line.text, str(line.folder or "–")) for line in lines],
        [place for place, line in enumerate(lines) if line.exit_status],
    )
