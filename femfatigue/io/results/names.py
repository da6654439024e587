"""What the name of an array, or of a component, says that it is."""

import re
from collections.abc import Sequence

from femfatigue.arrays import COMPONENTS

ONE_COMPONENT = re.compile(r"(.*?)[_.: -]?([xyz]{1,2}|[123]{2}|(?<!\d)[123])", re.IGNORECASE)
_AXES = str.maketrans("123", "xyz")
_STRESS = re.compile(r"stress|spannung|contrainte|cauchy|σ|sigm|(?<![a-z])(sig(?!n)|sie[fq])|^s\d*(?![^\W_])")
_STRAIN = re.compile(
    r"(?<!con)(?<!re)(?<!plane)(?<!plane.)strain(?!ed)|dehnung|ε|epsilon|(?<![a-z])(eps|ep(me|mg|sg|sp|eq))"
)
# The output variables of Abaqus, Ansys and CalculiX, alone or with a place: E, LE_Centroid.
_SHORT_STRAIN = re.compile(r"(e|le|ee|pe|ne|ie|ce|me|the|ep|epel|epto|eppl|epth|epcr)(?![^\W\d_])")
_DISPLACEMENT = re.compile(r"disp(?!i$)|depl|^(u|ut|d)$")
# Where a solver gives one stress in several forms, from the form that says most to that which says least.
_PLACES = (
    "elno",
    "elementnodal",
    "noeu",
    "nodal",
    "nodes",
    "",
    "elga",
    "integrationpoints",
    "centroid",
    "elem",
)
_PLACE = re.compile(rf"[_ .:-]+({'|'.join(filter(None, _PLACES))})$")


def component_name(label: str) -> str:
    """`SIXY`, `S12` and `xy` all give "xy"; `SX` gives "xx". Empty for a label that names no component."""
    match = ONE_COMPONENT.fullmatch(label.strip())
    axes = match[2].lower().translate(_AXES) if match else ""
    return axes * 2 if len(axes) == 1 else axes


def symmetric_name(name: str) -> str:
    return "".join(sorted(name))


def names_a_tensor(names: Sequence[str]) -> bool:
    """Whether `names` are distinct, and make up a plane or a full stress tensor."""
    plane, held = {"xx", "yy", "xy"}, set(map(symmetric_name, names))
    return len(set(names)) == len(names) and held in (plane, plane | {"zz"}, set(COMPONENTS))


def names_a_vector(names: Sequence[str]) -> bool:
    return sorted(names) in (["xx", "yy"], ["xx", "yy", "zz"])


def names_a_stress(name: str) -> bool:
    return bool(_STRESS.search(name.lower()))


def names_a_strain(name: str, *, in_short: bool = True) -> bool:
    """`in_short` also takes a solver's letters, such as E or LE, for a strain."""
    name = name.lower()
    return bool(_STRAIN.search(name) or (in_short and _SHORT_STRAIN.match(name))) and not names_a_stress(name)


def names_a_displacement(name: str) -> bool:
    return bool(_DISPLACEMENT.search(name.lower()))


def stem_and_rank(name: str) -> tuple[str, tuple[int, bool]]:
    """Forms of one stress, such as SIGM_ELNO and SIEF_ELGA, have one stem. The best has the least rank."""
    name = name.lower()
    place = _PLACE.search(name)
    stem = name[: place.start()] if place else name
    return stem.replace("sief", "sigm"), (_PLACES.index(place[1] if place else ""), "sief" in stem)
