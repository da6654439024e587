"""A result read back from its result.json. Nothing in the file is unpickled, imported or run."""

from copy import deepcopy
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any, get_type_hints

from femfatigue.analyses.base import Case, GoverningName, GoverningTable, Result
from femfatigue.analyses.running import ANALYSES, module_name
from femfatigue.errors import InputError, NotSavedError
from femfatigue.io.rebuilding import Rebuilt, rebuild, rebuild_inputs
from femfatigue.io.result_json import COMMON_KEYS, RESULT_FILE, read_notes, read_result, refusing_foreign
from femfatigue.io.result_tables import Tabulated
from femfatigue.joints.registry import JOINTS
from femfatigue.notch.names import ByMethod
from femfatigue.notes import Note

_ABOUT_THE_FOLDER = ("files", "checksums")
_MODULES = {name: module_name(name) for name in ANALYSES} | {"fit": "femfatigue.analyses.fit.fitting"}


class Loaded(Rebuilt):
    """What a loaded result does in another way than a fresh one."""

    _place: Path
    _content: dict[str, Any]
    notes: tuple[Note, ...]

    @property
    def _folder(self) -> Path:
        """Where its pictures are, unless another run has taken their place."""
        if _content_of(self._place) != self._content:
            raise InputError(f"{self._place} now holds another result, so this one cannot be drawn.")
        return self._place

    @property
    def analysis(self) -> str:
        return str(self._content["analysis"])

    @property
    def format(self) -> int:
        return int(self._content["format"])

    @property
    def versions(self) -> dict[str, str]:
        return dict(self._content["versions"])

    @cached_property
    def case(self) -> Case:
        """As it was saved, and not checked again: the files and plug-ins that it names may be gone."""
        with refusing_foreign(self._place / RESULT_FILE):
            table = self._content["input"]
            case: Case = rebuild_inputs(import_module(_MODULES[self.analysis]).CASE, table)
            joint = table.get("joint")
            if joint and JOINTS.is_built_in(joint["type"]):
                return case.model_copy(update={"joint": rebuild_inputs(JOINTS[joint["type"]], joint)})
        return case

    def to_dict(self) -> dict[str, Any]:
        return deepcopy(self._content)

    def _saved_fields(self) -> dict[str, Any]:
        return super()._saved_fields() | {"notes": self.notes}

    def _text_files(self) -> dict[str, str]:
        raise NotSavedError(
            f"{self._origin} cannot be saved: it lacks the fields and the pictures' data. Copy its folder, "
            "or run the case again."
        )

    def __repr__(self) -> str:
        return f"{Result.__repr__(self)[:-1]}, saved by {self.versions['femfatigue']}>"  # type: ignore[arg-type]

    def _repr_html_(self) -> str:
        """The report's summary needs what is not saved."""
        return Tabulated._repr_html_(self)  # type: ignore[arg-type]

    def __reduce__(self) -> tuple[Any, ...]:
        return _loaded, (self._content, self._place)

    __eq__, __hash__ = object.__eq__, object.__hash__


def _content_of(folder: Path) -> dict[str, Any]:
    return {key: value for key, value in read_result(folder).items() if key not in _ABOUT_THE_FOLDER}


def load_case_result(folder: Path) -> Result:
    with refusing_foreign(folder / RESULT_FILE):
        return _loaded(_content_of(folder), folder.resolve())


def _loaded(content: dict[str, Any], folder: Path) -> Result:
    kind = get_type_hints(import_module(_MODULES[content["analysis"]]).run)["return"]
    origin = f"The result that femfatigue {content['versions']['femfatigue']} saved in {folder}"
    saved = {key: value for key, value in content.items() if key not in COMMON_KEYS}
    result: Result = rebuild(kind, saved, origin, Loaded)
    vars(result).update(notes=read_notes(content), _place=folder, _content=content)
    _restore_own_types(vars(result), content["analysis"])
    return result


def _restore_own_types(values: dict[str, Any], analysis: str) -> None:
    """These behave as more than their annotations say."""
    if analysis == "crane":
        values["governing"] = GoverningName(values["governing"])
    elif analysis == "imported" and values["governing"]:
        values["governing"] = GoverningTable(**vars(values["governing"]))
    elif analysis == "weld":
        values["sites"] = {site: ByMethod(found) for site, found in values["sites"].items()}
        if values["verify"]:
            vars(values["verify"])["methods"] = ByMethod(values["verify"].methods)
