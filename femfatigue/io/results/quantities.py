"""Finding the stress or the displacement among a file's arrays, and the order of its components."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femfatigue.arrays import COMPONENTS, Floats, Ints
from femfatigue.errors import InputError, unknown_name
from femfatigue.io.results.content import (
    Array,
    MeshFile,
    highest_dimension,
)
from femfatigue.io.results.names import (
    ONE_COMPONENT,
    component_name,
    names_a_displacement,
    names_a_strain,
    names_a_stress,
    names_a_tensor,
    names_a_vector,
    stem_and_rank,
    symmetric_name,
)

PLANE_MATRIX = "a symmetric 2 × 2 matrix"
_SHEAR_NAMES = {"tau": "sigma", "Tau": "Sigma", "TAU": "SIGMA", "τ": "σ"}
_MATERIAL_NAME = re.compile(
    r"(mat|material|prop|property)s?[_ ]?(ids?|number|index|type)?|pid", re.IGNORECASE
)
_FULL_ORDER = ("xx", "xy", "xz", "yx", "yy", "yz", "zx", "zy", "zz")
_MOST_LISTED = 30
_ROUNDING, _MOST_SKEW = 1e-5, 0.05  # of the largest component


@dataclass(frozen=True)
class Order:
    """The names of a tensor's components as the file holds them, and how that is known."""

    components: tuple[str, ...]
    reason: str


def with_roles(file: MeshFile) -> MeshFile:
    """The file with its tensors and vectors gathered, and with its `displacement` and `materials` found."""
    arrays = tuple(gathered(file.arrays))
    dimension = highest_dimension(file.cells)
    moved = [each for each in arrays if names_a_displacement(each.name) and is_displacement(each, dimension)]
    displacement, stems = (
        file.displacement,
        {stem_and_rank(each.name)[0] for each in _stresses(arrays, dimension)},
    )
    if displacement is None and len(moved) == 1 and not moved[0].fault and len(stems) <= 1:
        values = np.asarray(moved[0].values)[:, :3]
        displacement = np.pad(values, ((0, 0), (0, 3 - values.shape[1])))
    materials = file.materials or next(filter(None, map(_as_materials, arrays)), {})
    return replace(file, arrays=arrays, displacement=displacement, materials=materials)


def _as_materials(array: Array) -> dict[str, Ints]:
    if not (isinstance(array.values, Mapping) and _MATERIAL_NAME.fullmatch(array.name) and array.width == 1):
        return {}
    numbers = {kind: np.nan_to_num(values[:, 0]) for kind, values in array.values.items()}
    is_whole = all((each == np.round(each)).all() for each in numbers.values())
    return {kind: each.astype(np.int64) for kind, each in numbers.items()} if is_whole else {}


def gathered(arrays: Sequence[Array]) -> list[Array]:
    """The arrays, with those that are one component each, such as stress_xx and stress_xy, made into one."""
    groups: dict[tuple[str, bool], list[Array]] = {}
    for array in arrays:
        if array.width == 1 and (stem := _stem(array.name)):
            groups.setdefault((stem, array.on_nodes), []).append(array)
    found = list(map(_trimmed, arrays))
    for (name, _), parts in groups.items():
        if chosen := [parts[place] for place in _components([part.name for part in parts])]:
            found = [array for array in found if array not in chosen]
            found.append(_stacked(name, sorted(chosen, key=_vtk_place)))
    return found


def _stem(label: str) -> str | None:
    """What stands before the axes in the name of a component."""
    match = ONE_COMPONENT.fullmatch(label.strip())
    return _SHEAR_NAMES.get(match[1], match[1]) if match else None


def _components(labels: Sequence[str]) -> list[int]:
    """The places of those `labels`, all of one stem, that make up a tensor or a vector."""
    # S1, S2 and S3 are principal stresses, which often stand beside the components.
    plain = [place for place, label in enumerate(labels) if not re.search(r"(?<!\d)[123]$", label)]
    for places in (plain, list(range(len(labels)))):
        names = [component_name(labels[place]) for place in places]
        if names_a_tensor(names) or names_a_vector(names):
            return places
    return []


def _trimmed(array: Array) -> Array:
    """Without the columns that stand beside a named tensor or displacement, such as a von Mises stress."""
    stems = [_stem(label) for label in array.labels]
    for stem in dict.fromkeys(stem for stem in stems if stem is not None):
        alike = [place for place, each in enumerate(stems) if each == stem]
        columns = [alike[place] for place in _components([array.labels[place] for place in alike])]
        labels = tuple(array.labels[column] for column in columns)
        is_wanted = names_a_tensor(list(map(component_name, labels))) or names_a_displacement(array.name)
        if is_wanted and 0 < len(columns) < array.width:
            values, own = (_columns(each, columns) for each in (array.values, array.unaveraged))
            return replace(array, values=values, labels=labels, unaveraged=own)
    return array


def _columns(values: Any, columns: list[int]) -> Any:
    if isinstance(values, Mapping):
        return {kind: part[..., columns] for kind, part in values.items()}
    return None if values is None else values[..., columns]


def _vtk_place(array: Array) -> int:
    return COMPONENTS.index(symmetric_name(component_name(array.name)))


def _stacked(name: str, parts: Sequence[Array]) -> Array:
    def joined(columns: list[Any]) -> Any:
        if any(each is None for each in columns):
            return None
        if isinstance(columns[0], Mapping):
            kinds = [kind for kind in columns[0] if all(kind in each for each in columns)]
            return {kind: np.concatenate([each[kind] for each in columns], axis=-1) for kind in kinds}
        return np.hstack(columns)

    return Array(
        name,
        joined([part.values for part in parts]),
        tuple(part.name for part in parts),
        joined([part.unaveraged for part in parts]),
        any(part.partial for part in parts),
    )


def _is_tensor(array: Array, dimension: int) -> bool:
    names = [component_name(label) for label in array.labels]
    if names_a_tensor(names) or names_a_vector(names):
        return names_a_tensor(names)
    if _names_other_things(array):
        return False
    is_plane_tensor = array.width == 4 or (array.width == 3 and names_a_stress(array.name))
    return array.width in (6, 9) or bool(dimension == 2 and is_plane_tensor)


def _names_other_things(array: Array) -> bool:
    """Whether the components have names of their own, as contact results do, and are not just numbered."""
    is_numbered = len({re.sub(r"\d+", "", label) for label in array.labels}) <= 1
    return not is_numbered and not names_a_tensor([component_name(label) for label in array.labels])


def is_displacement(array: Array, dimension: int) -> bool:
    """Whether `array` can be taken for one."""
    if names_a_displacement(array.name):  # with rotations, it has six components
        return array.on_nodes and array.width in (dimension, 3, 6)
    is_vector = array.on_nodes and dimension <= array.width <= 3 and not _is_tensor(array, dimension)
    return is_vector and not names_a_stress(array.name)


def looks_like_strain(array: Array) -> bool:
    """By its name, or else by those of its components."""
    if names_a_stress(array.name):
        return False
    return names_a_strain(array.name) or names_a_strain(_stem(array.labels[0]) or "" if array.labels else "")


def largest_value(array: Array) -> float:
    parts = array.values.values() if isinstance(array.values, Mapping) else [array.values]
    return max(float(np.abs(part).max(initial=0, where=np.isfinite(part))) for part in parts)


def _is_strain(array: Array) -> bool:
    """A letter such as E may also name a load case, whose values are then too large for a strain."""
    return looks_like_strain(array) and (
        names_a_strain(array.name, in_short=False) or largest_value(array) < 1
    )


def quantity_of(array: Array, dimension: int) -> str:
    """One of "displacement", "strain", "stress", "tensor", "scalar" and "other"."""
    if names_a_displacement(array.name) and is_displacement(array, dimension):
        return "displacement"
    if array.width > 1 and looks_like_strain(array):
        return "strain"
    if not _is_tensor(array, dimension):
        return "scalar" if array.width == 1 else "other"
    labelled = array.labels and _stem(array.labels[0]) in ("S", "SI")
    return "stress" if labelled or names_a_stress(array.name) else "tensor"


def _stresses(arrays: Sequence[Array], dimension: int) -> list[Array]:
    """Those that are named as a stress or, without any, all the tensors that may be one."""
    kinds = [(array, quantity_of(array, dimension)) for array in arrays]
    named = [array for array, quantity in kinds if quantity == "stress" and names_a_stress(array.name)]
    return named or [array for array, quantity in kinds if quantity in ("stress", "tensor")]


def _listing(arrays: Sequence[Array]) -> str:
    names = [f"{array.name} ({array.width})" for array in arrays[:_MOST_LISTED]]
    more = ", ..." if len(arrays) > _MOST_LISTED else ""
    return (
        f"Its fields, with their numbers of components: {', '.join(names)}{more}."
        if names
        else "It has no fields."
    )


def choose_array(file: MeshFile, name: str | None, dimension: int) -> Array:
    """The array called `name`; or else the stress in its best form or, failing that, the displacement."""
    arrays = sorted(gathered(file.arrays), key=lambda array: not array.on_nodes)
    stresses = sorted(
        _stresses(arrays, dimension),
        key=lambda each: (bool(each.fault), each.partial, stem_and_rank(each.name)[1]),
    )
    array = _named(arrays, name, stresses) if name is not None else _usual(arrays, stresses, dimension)
    if array.fault:
        raise InputError(f"'{array.name}' {array.fault}")
    if array.partial and largest_value(array) == 0:
        raise InputError(
            f"'{array.name}' gives no stress anywhere in step {file.step}. Choose a loaded `step`."
        )
    return array


def _named(arrays: Sequence[Array], name: str, stresses: Sequence[Array]) -> Array:
    named = [array for array in arrays if array.name == name]
    named = named or [array for array in arrays if array.name.lower() == name.lower()]
    if not named:
        known = dict.fromkeys(array.name for array in arrays)
        raise InputError(unknown_name("field", name, known) if known else _listing(arrays))
    array = max(named, key=lambda each: each.width > 1)
    mend = f'Take the stress: field = "{stresses[0].name}".' if stresses else "Export the stress tensor."
    if array.width == 1:
        raise InputError(f"'{name}' is a scalar, and the methods need a stress tensor. {_listing(arrays)}")
    if _is_strain(array):
        raise InputError(f"'{array.name}' is a strain, and the methods need a stress. {mend}")
    if (
        array.width > 3
        and _names_other_things(array)
        and not names_a_displacement(array.name)
        and not names_a_stress(array.name)
    ):
        raise InputError(
            f"'{array.name}' is not a stress tensor: its components are {', '.join(array.labels)}. {mend}"
        )
    return array


def _usual(arrays: Sequence[Array], stresses: Sequence[Array], dimension: int) -> Array:
    candidates = stresses or [array for array in arrays if quantity_of(array, dimension) == "displacement"]
    if not candidates:
        raise InputError(
            f"has no stress field. {_listing(arrays)} Export the stress tensor, or name a displacement as "
            "`field` and add a [material] table."
        )
    best: dict[str, str] = {}
    for array in candidates:
        best.setdefault(stem_and_rank(array.name)[0], array.name)
    if len(names := list(best.values())) > 1:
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
    if dimension == 3 and array.width < len(COMPONENTS):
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
        return Order(COMPONENTS[:4], "usual for four components")
    return {
        3: Order(("xx", "yy", "xy"), "usual for three components"),
        6: Order(file.order, f"usual in {file.format} files"),
        9: Order(_FULL_ORDER, "a 3 × 3 matrix"),
    }.get(array.width)


def in_vtk_order(values: Floats, components: Sequence[str]) -> Floats:
    """(n, 6) from columns named `components`. One that is missing is zero; xy and yx are averaged."""
    shares = np.array(
        [[symmetric_name(name) == wanted for wanted in COMPONENTS] for name in components], float
    )
    return np.asarray(values @ (shares / np.maximum(shares.sum(axis=0), 1)))
