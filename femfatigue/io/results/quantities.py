"""Finding the stress or the displacement among a file's arrays, and the order of its components."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.errors import InputError, unknown_name
from femfatigue.io.results.content import VTK_ORDER, Array, MeshFile

PLANE_MATRIX = "a symmetric 2 × 2 matrix"
_AXES = str.maketrans("123", "xyz")
_ONE_COMPONENT = re.compile(r"(.*?)[_.: -]?([xyz]{1,2}|[123]{2}|(?<!\d)[123])", re.IGNORECASE)
_STRESS_NAME = re.compile(r"stress|sig|sie[fq]|cauchy|^s$", re.IGNORECASE)
_STRAIN_NAME = re.compile(r"strain|eps|^(e|le|ee|pe|ne|the|epel|epto)$", re.IGNORECASE)
_DISPLACEMENT_NAME = re.compile(r"disp|depl|^(u|ut|d)$", re.IGNORECASE)
_SHEAR_NAMES = {"tau": "sigma", "Tau": "Sigma", "TAU": "SIGMA", "τ": "σ"}
_FULL_ORDER = ("xx", "xy", "xz", "yx", "yy", "yz", "zx", "zy", "zz")
_MOST_LISTED = 30
_ROUNDING, _MOST_SKEW = 1e-5, 0.05  # of the largest component


@dataclass(frozen=True)
class Order:
    """The names of a tensor's components as the file holds them, and how that is known."""

    components: tuple[str, ...]
    reason: str


def component_name(label: str) -> str:
    """`SIXY`, `S12` and `xy` all give "xy"; `SX` gives "xx". Empty for a label that names no component."""
    match = _ONE_COMPONENT.fullmatch(label.strip())
    axes = match[2].lower().translate(_AXES) if match else ""
    return axes * 2 if len(axes) == 1 else axes


def _symmetric(name: str) -> str:
    return "".join(sorted(name))


def names_a_tensor(names: Sequence[str]) -> bool:
    """Whether `names` are distinct, and make up a plane or a full stress tensor."""
    plane, held = {"xx", "yy", "xy"}, set(map(_symmetric, names))
    return len(set(names)) == len(names) and held in (plane, plane | {"zz"}, set(VTK_ORDER))


def _names_a_vector(names: Sequence[str]) -> bool:
    return sorted(names) in (["xx", "yy"], ["xx", "yy", "zz"])


def gathered(arrays: Sequence[Array]) -> list[Array]:
    """The arrays, with those that are one component each, such as stress_xx and stress_xy, made into one."""
    groups: dict[tuple[str, bool], list[Array]] = {}
    for array in arrays:
        match = _ONE_COMPONENT.fullmatch(array.name) if array.width == 1 else None
        if match and match[1]:
            groups.setdefault((_SHEAR_NAMES.get(match[1], match[1]), array.on_nodes), []).append(array)
    found = list(arrays)
    for (name, _), parts in groups.items():
        # S1, S2 and S3 are principal stresses, which often stand beside the components.
        components = [part for part in parts if not re.search(r"(?<!\d)[123]$", part.name)]
        for chosen in (components, parts):
            names = [component_name(part.name) for part in chosen]
            if names_a_tensor(names) or _names_a_vector(names):
                in_order = [part for _, part in sorted(zip(names, chosen, strict=True), key=_vtk_place)]
                found = [array for array in found if array not in chosen] + [_stacked(name, in_order)]
                break
    return found


def _vtk_place(pair: tuple[str, Array]) -> int:
    return VTK_ORDER.index(_symmetric(pair[0]))


def _stacked(name: str, parts: Sequence[Array]) -> Array:
    labels, first = tuple(part.name for part in parts), parts[0].values
    columns: list[Any] = [part.values for part in parts]
    if isinstance(first, Mapping):
        return Array(name, {kind: np.hstack([each[kind] for each in columns]) for kind in first}, labels)
    return Array(name, np.hstack(columns), labels)


def _is_tensor(array: Array, dimension: int) -> bool:
    names = [component_name(label) for label in array.labels]
    if names_a_tensor(names) or _names_a_vector(names):
        return names_a_tensor(names)
    is_plane_tensor = array.width == 4 or (array.width == 3 and _STRESS_NAME.search(array.name))
    return array.width in (6, 9) or bool(dimension == 2 and is_plane_tensor)


def is_displacement(array: Array, dimension: int) -> bool:
    """Whether `array` can be taken for one."""
    if _DISPLACEMENT_NAME.search(array.name):  # with rotations, it has six components
        return array.on_nodes and array.width in (dimension, 3, 6)
    is_vector = array.on_nodes and dimension <= array.width <= 3 and not _is_tensor(array, dimension)
    return is_vector and not _STRESS_NAME.search(array.name)


def looks_like_strain(array: Array) -> bool:
    return bool(_STRAIN_NAME.search(array.name)) and not _STRESS_NAME.search(array.name)


def _listing(arrays: Sequence[Array]) -> str:
    names = [f"{array.name} ({array.width})" for array in arrays[:_MOST_LISTED]]
    more = ", ..." if len(arrays) > _MOST_LISTED else ""
    return (
        f"Its fields, with their numbers of components: {', '.join(names)}{more}."
        if names
        else "It has no fields."
    )


def choose_array(file: MeshFile, name: str | None, dimension: int) -> Array:
    """The array called `name`; or else the only stress tensor or, failing that, the only displacement."""
    arrays = sorted(gathered(file.arrays), key=lambda array: not array.on_nodes)
    if name is not None:
        named = [array for array in arrays if array.name == name]
        named = named or [array for array in arrays if array.name.lower() == name.lower()]
        if not named:
            known = dict.fromkeys(array.name for array in arrays)
            raise InputError(unknown_name("field", name, known) if known else _listing(arrays))
        if named[0].width == 1:
            raise InputError(
                f"'{name}' is a scalar, and the methods need a stress tensor. {_listing(arrays)}"
            )
        return named[0]
    vectors = [array for array in arrays if is_displacement(array, dimension)]
    tensors = [array for array in arrays if _is_tensor(array, dimension) and array not in vectors]
    candidates = tensors if not all(map(looks_like_strain, tensors)) else []
    candidates = candidates or [array for array in vectors if _DISPLACEMENT_NAME.search(array.name)]
    if not candidates:
        raise InputError(
            f"has no stress field. {_listing(arrays)} Export the stress tensor, or name a displacement as "
            "`field` and add a [material] table."
        )
    names = list(dict.fromkeys(array.name for array in candidates))
    if len(names) > 1:
        raise InputError(
            f"has several fields that may be the stress: {', '.join(names)}. Choose one: "
            f'field = "{names[0]}".'
        )
    return candidates[0]


def component_order(array: Array, file: MeshFile, given: Sequence[str] | None, dimension: int) -> Order:
    order = _order(array, file, given)
    if order is None or len(order.components) != array.width:
        raise InputError(
            f"'{array.name}' has {array.width} components, "
            + (f"but `components` names {len(given)}." if given else "which is not a stress tensor.")
        )
    if dimension == 3 and array.width < len(VTK_ORDER):
        raise InputError(f"'{array.name}' has {array.width} components, and a solid's stress has 6 or 9.")
    if order.components == _FULL_ORDER and not given and _skew(array, 3) > _MOST_SKEW:
        raise InputError(
            f"'{array.name}' is not a symmetric 3 × 3 matrix, as a stress is. Choose another `field`, or "
            'give its order, such as components = "xx yy zz xy yz xz yx zy zx".'
        )
    return order


def _skew(array: Array, size: int) -> float:
    """How far the rows are from symmetric matrices of this size, over their largest component."""
    parts = array.values.values() if isinstance(array.values, Mapping) else [array.values]
    rows = np.vstack([part[np.isfinite(part).all(axis=1)] for part in parts])
    matrices = rows.reshape(-1, size, size)
    return float(np.abs(matrices - matrices.swapaxes(1, 2)).max(initial=0) / np.abs(rows).max(initial=1e-300))


def _order(array: Array, file: MeshFile, given: Sequence[str] | None) -> Order | None:
    if given:
        return Order(tuple(given), "given in the case")
    if names_a_tensor(names := [component_name(label) for label in array.labels]):
        return Order(tuple(names), "named in the file")
    if array.width == 4:
        if _skew(array, 2) <= _ROUNDING:
            return Order(("xx", "xy", "yx", "yy"), PLANE_MATRIX)
        return Order(VTK_ORDER[:4], "usual for four components")
    return {
        3: Order(("xx", "yy", "xy"), "usual for three components"),
        6: Order(file.order, f"usual in {file.format} files"),
        9: Order(_FULL_ORDER, "a 3 × 3 matrix"),
    }.get(array.width)


def in_vtk_order(values: Floats, components: Sequence[str]) -> Floats:
    """(n, 6) from columns named `components`. One that is missing is zero; xy and yx are averaged."""
    shares = np.array([[_symmetric(name) == wanted for wanted in VTK_ORDER] for name in components], float)
    return np.asarray(values @ (shares / np.maximum(shares.sum(axis=0), 1)))
