"""What every case and every result has."""

import re
import sys
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import ConfigDict, Field, model_validator

from femfatigue.drawable import Drawable
from femfatigue.io.result_json import FORMAT, NOT_IN_JSON, to_plain
from femfatigue.io.result_tables import Tabulated
from femfatigue.notes import Note, Noted
from femfatigue.pickling import Picklable
from femfatigue.schema import Inputs
from femfatigue.version import __version__

if TYPE_CHECKING:
    from femfatigue.io.fields import FieldMesh

_LIBRARIES = ("numpy", "scipy", "scikit-fem", "gmsh", "highspy", "cvxopt", "numba", "meshio")


class ReportHeading(Inputs):
    """What the report says of itself, on every page."""

    model_config = ConfigDict(coerce_numbers_to_str=True, str_max_length=200)

    project: str = Field("", description="The project's name.")
    document: str = Field("", description="The document's number or name.")
    revision: str = Field("", description="Its revision.")
    author: str = Field("", description="Who prepared it.")
    checker: str = Field("", description="Who checks it.")


class Case(Inputs):
    """The top level of a case file. Each analysis adds its own keys."""

    _written_files: ClassVar[tuple[str, ...]] = ()
    """Files of the result that an input could have the name of, so that they are refused before solving."""

    analysis: str = Field(description="The kind of analysis.")
    title: str = Field("", description="The heading of the report.")
    report: ReportHeading = Field(
        default_factory=ReportHeading, description="Who and what the report is for."
    )

    @model_validator(mode="after")
    def _history_repeats_until_the_target(self) -> Self:
        load, design = getattr(self, "load", None), getattr(self, "design", None)
        has_target = getattr(design, "target_life", None) or getattr(design, "target_years", None)
        if has_target and load and hasattr(load, "repeating"):
            object.__setattr__(self, "load", load.repeating())
        return self


@dataclass(frozen=True)
class Governing:
    """The site that decides a result, and the method by which it does."""

    site: str
    method: str


class GoverningTable(dict[str, str], Governing):
    """An imported result's `governing`, which was released as a dict."""

    def __init__(self, site: str, method: str) -> None:
        dict.__init__(self, site=site, method=method)
        Governing.__init__(self, site, method)


class GoverningName(str, Governing):
    """A crane's `governing`, which was released as the detail's name."""

    def __new__(cls, site: str, method: str = "nominal") -> Self:
        return super().__new__(cls, site)

    def __init__(self, site: str, method: str = "nominal") -> None:
        Governing.__init__(self, site, method)


@dataclass(frozen=True, kw_only=True, eq=False)
class Result(Tabulated, Noted, Picklable, Drawable):
    """The outcome of any analysis. It is frozen, and can be pickled and copied.

    Each analysis adds attributes, whose names are the keys of result.json. They are in N, mm, MPa and cycles,
    and an infinite life is None.

    Attributes
    ----------
    passed : bool or None
        The verdict. None when the case asks for no design check.
    notes : tuple of Note
        What it assumed and what it warns of, each with a `code`, `severity`, `text` and `key`. `warnings`
        and `assumptions` have the texts alone.

    Examples
    --------
    >>> import femfatigue as ff
    >>> result = ff.assess_damage("iiw:90", ff.Load(membrane=180, cycles=1e5))
    >>> isinstance(result, ff.Result)
    True
    >>> result
    <DamageResult: passed=True, life=2.5e+05, damage=0.4, curve='iiw:90'>
    >>> result.to_table().columns
    ['lower', 'upper', 'cycles', 'damage']
    """

    case: Case = field(metadata=NOT_IN_JSON, repr=False)
    passed: bool | None = None
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        # Any analysis whose load can be a PSD compares the spectral methods under this key.
        of_spectral = getattr(getattr(self, "spectral", None), "notes", ())
        object.__setattr__(self, "notes", tuple(dict.fromkeys((*self.notes, *of_spectral))))
        if self.passed and any(note.severity == "failure" for note in self.notes):
            object.__setattr__(self, "passed", False)

    @property
    def format(self) -> int:
        """The version of result.json's layout."""
        return FORMAT

    @property
    def analysis(self) -> str:
        return self.case.analysis

    @property
    def input(self) -> Case:
        """The case with its defaults filled in."""
        return self.case

    @property
    def versions(self) -> dict[str, str]:
        """Those of femfatigue, Python and the libraries that compute."""
        return dict(library_versions())

    def fields(self) -> dict[str, "FieldMesh"]:
        """The meshes to save as VTU, by file name without its ending."""
        return {}

    def _text_files(self) -> dict[str, str]:
        """Tables to save beside result.json, by file name. One that the user has edited is never replaced."""
        return {}

    def _repr_html_(self) -> str:
        # Found by name when it is called, so that nothing that computes depends on the reports.
        return str(import_module("femfatigue.analyses.output").notebook_html(self))

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        return {
            "format": self.format,
            "analysis": self.analysis,
            "passed": self.passed,
            "warnings": list(self.warnings),
            "assumptions": list(self.assumptions),
            **to_plain(self),
            "input": to_plain(self.input),
            "versions": self.versions,
        }


@cache
def library_versions() -> dict[str, str]:
    from importlib.metadata import distribution

    def version(name: str) -> str:
        # Parsing the whole of each file, as `metadata.version` does, would slow every run.
        found = re.search(r"^Version: (\S+)", distribution(name).read_text("METADATA") or "", re.MULTILINE)
        return found[1] if found else distribution(name).version

    python = ".".join(map(str, sys.version_info[:3]))
    return {"femfatigue": __version__, "python": python} | {name: version(name) for name in _LIBRARIES}
