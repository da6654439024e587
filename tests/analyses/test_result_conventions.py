import copy
import re
from collections.abc import Mapping

import pytest

from femfatigue.analyses.base import Governing
from femfatigue.analyses.examples import MODELS
from femfatigue.analyses.running import run_case
from femfatigue.io.result_json import to_plain

SLOW = {
    "cruciform_3d",
    "longitudinal_attachment",
    "pontoon",
    "wheel_to_crack",
    "measured_bead",
    "root_or_toe",
    "verify",
    "crack_toe",
    "crack_root",
}
SMALL_DECK = {"deck.girders.count": [1], "deck.stiffeners.count": [3]}


def missing(plain, value, path):
    """The keys of `plain` that `value` lacks, or has with another content."""
    if isinstance(plain, dict):
        for written, item in plain.items():
            key = "detail_class" if written == "class" else written  # a word that Python reserves
            if isinstance(value, Mapping):
                yield from missing(
                    item, {str(name): each for name, each in value.items()}[key], f"{path}.{key}"
                )
            elif hasattr(value, key):
                yield from missing(item, getattr(value, key), f"{path}.{key}")
            else:
                yield f"{path}.{key}"
    elif isinstance(plain, list):
        for item, each in zip(plain[:3], value, strict=False):
            yield from missing(item, each, f"{path}[]")
    elif isinstance(plain, float) and plain != to_plain(value):
        yield path


@pytest.mark.parametrize("name", sorted({path.stem for path in MODELS.glob("*.toml")} - SLOW | {"pontoon"}))
def test_every_json_key_is_an_attribute_and_notes_are_typed(name):
    result = run_case(MODELS / f"{name}.toml", SMALL_DECK if name == "pontoon" else None)
    assert set(missing(result.to_dict(), result, "result")) == set()
    assert all(re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", note.code) for note in result.notes)


def test_the_cranes_governing_is_its_name_and_a_governing():
    result = run_case(MODELS / "crane.toml")
    governing = copy.deepcopy(result.governing)
    assert isinstance(governing, Governing)
    assert governing == governing.site == result.to_dict()["governing"]
    assert result.details[governing].ratio == result.ratio
