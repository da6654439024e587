"""The shipped cases."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from femfatigue.analyses.case_files import read_case_table
from femfatigue.errors import InputError, unknown_name

_PACKAGE = Path(__file__).parents[1]
# The wheel carries the cases inside the package; a checkout has them beside it.
MODELS = _PACKAGE / "models" if (_PACKAGE / "models").is_dir() else _PACKAGE.parent / "models"


def example_descriptions() -> dict[str, str]:
    """Each case's name, and the comment on its first line."""
    return {
        path.stem: path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
        for path in sorted(MODELS.glob("*.toml"))
    }


def example_files(name: str) -> list[Path]:
    """The case file, then the data files that its keys or its comments name."""
    name = name.removesuffix(".toml")
    if name not in example_descriptions():
        raise InputError(unknown_name("example", name, example_descriptions()))
    case = MODELS / f"{name}.toml"
    named = {*_texts(read_case_table(case)), *case.read_text(encoding="utf-8").replace("`", " ").split()}
    return [
        case,
        *(path for path in sorted(MODELS.iterdir()) if path.name in named and path.suffix != ".toml"),
    ]


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping | list):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)
