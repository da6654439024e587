"""The tables of an imported case: sites, load cases, and the supports and loads of a geometry."""

from copy import copy
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    StrictInt,
    field_validator,
    model_validator,
)

from femfatigue.errors import InputError, unknown_name
from femfatigue.io.results.names import component_name, names_a_tensor
from femfatigue.loads.case_histories import CaseHistory, as_list
from femfatigue.loads.solved import Name, Step
from femfatigue.notch.methods import METHODS
from femfatigue.notch.names import method_name
from femfatigue.notch.settings import NotchSettings
from femfatigue.schema import DataFile, Force, Inputs, Length, Moment, Number, Stress, StressIntensity

PEAK, VOLUME = "peak", "volume"
_ONLY_FOR_JOINTS = ("intensity", "energy")


def _two_or_three(value: Any) -> Any:
    value = as_list(value)
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        raise InputError(f"expected [x, y] or [x, y, z], not {value!r:.60}.")
    return value


def _not_zero(vector: tuple[float, ...]) -> tuple[float, ...]:
    if not any(vector):
        raise InputError("cannot be all zeros.")
    return vector


def _component_names(value: Any) -> tuple[str, ...]:
    labels = value.replace(",", " ").split() if isinstance(value, str) else value
    names = tuple(component_name(str(label)) for label in labels) if isinstance(labels, list | tuple) else ()
    if not names_a_tensor(names):
        raise InputError(f'name each component once, such as "xx yy zz xy xz yz", not {value!r:.80}.')
    return names


_Shaped = BeforeValidator(_two_or_three)
Position: TypeAlias = Annotated[tuple[Annotated[Length, Field(ge=-1e12, le=1e12)], ...], _Shaped]
Direction: TypeAlias = Annotated[tuple[Number, ...], _Shaped, AfterValidator(_not_zero)]
Components: TypeAlias = Annotated[tuple[str, ...], BeforeValidator(_component_names)]
Increment: TypeAlias = Annotated[StrictInt, Field(ge=0)]


class SiteInput(Inputs):
    """A place to assess. With neither position nor group, it is the next hot spot that is found."""

    name: Name = Field(description="What the result calls the site.")
    position: Position | None = Field(
        None, description="A point at the notch. Bare numbers are mm, whatever the file's unit."
    )
    group: Name | None = Field(
        None, description="A named set of the mesh; the site is its most stressed node."
    )
    direction: Direction | None = Field(
        None, description="The way into the material. By default the normal, or a sharp notch's bisector."
    )
    thickness: Length | None = Field(
        None, gt=0, description="The plate's thickness, for the hot-spot method and the thickness correction."
    )
    plate_direction: Direction | None = Field(
        None, description="For the hot-spot method: along the plate, away from the weld. By default found."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.position and self.group:
            raise InputError("give `position` or `group`, not both.")
        if self.plate_direction and self.thickness is None:
            raise InputError("`plate_direction` serves the hot-spot method, which needs `thickness`. Add it.")
        return self


def _as_for_a_joint(key: str) -> Any:
    return copy(NotchSettings.model_fields[key])


class ImportedNotch(Inputs):
    """Which local methods to apply to an imported result, and their constants."""

    methods: tuple[str, ...] = Field(
        (),
        description="By default point, line, area and peak; volume in a solid; hot_spot where there is a "
        "thickness. Also structural.",
    )
    critical_distance: Length = _as_for_a_joint("critical_distance")
    threshold: StressIntensity | None = _as_for_a_joint("threshold")
    fatigue_limit: Stress | None = _as_for_a_joint("fatigue_limit")
    extrapolation: Literal["linear", "quadratic"] = _as_for_a_joint("extrapolation")

    @field_validator("methods")
    @classmethod
    def _known_methods(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in (name for name in names if name != PEAK):
            if method_name(name) not in METHODS:
                raise InputError(unknown_name("method", name, [*METHODS, PEAK]))
            if METHODS[method_name(name)].rounded:
                raise InputError(f'{name} changes the geometry. Model the radius yourself, and use "{PEAK}".')
            if name in _ONLY_FOR_JOINTS:
                raise InputError(f'{name} needs the meshes of analysis = "weld". Leave it out.')
        return tuple(dict.fromkeys(names))

    @model_validator(mode="after")
    def _derive_critical_distance(self) -> Self:
        object.__setattr__(self, "critical_distance", self.settings.critical_distance)
        return self

    @property
    def settings(self) -> NotchSettings:
        return NotchSettings(**{key: getattr(self, key) for key in self.model_fields_set - {"methods"}})


class LoadCase(CaseHistory):
    """One solved load, and the history that multiplies it."""

    name: Name | None = Field(None, description="What the result calls it. By default its field or column.")
    file: DataFile | None = Field(None, description="Its results, on the same mesh. By default the case's.")
    field: Name | None = Field(None, description="Its field, or the name of its loads in [model].")
    step: Step | None = Field(None, description="The solver's step that holds it.")
    increment: Increment | None = Field(None, description="Its increment or mode within that step.")


class GroupSupport(Inputs):
    """Holds the nodes of a group."""

    group: Name = Field(description="A named group of the geometry, or a box of [groups].")
    axes: Literal["x", "y", "z", "xy", "yz", "xz", "xyz"] | None = Field(
        None, description="The axes along which it is held; one for a plane of symmetry. By default all."
    )


class GroupLoad(Inputs):
    """A load on the outer faces of a group; in a plane model, on its outer edges."""

    group: Name = Field(description="A named group of the geometry, or a box of [groups].")
    name: Name = Field("load", description="Loads of one name act together, and make the field of that name.")
    force: Annotated[tuple[Force, ...], _Shaped] | None = Field(None, description="A force, spread evenly.")
    moment: Annotated[tuple[Moment, ...], Field(min_length=3, max_length=3)] | None = Field(
        None, description="A moment [x, y, z], as a traction that is linear about the centroid."
    )
    traction: Annotated[tuple[Stress, ...], _Shaped] | None = Field(None, description="A force per area.")
    pressure: Stress | None = Field(None, description="Acts against the outward normal; negative pulls.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not any([*(self.force or ()), *(self.moment or ()), *(self.traction or ()), self.pressure]):
            raise InputError("give a force, moment, traction or pressure that is not zero.")
        return self


class OwnModel(Inputs):
    """The supports, loads and element sizes with which to solve a geometry."""

    supports: tuple[GroupSupport, ...] = Field(min_length=1, description="Where it is held.")
    loads: tuple[GroupLoad, ...] = Field(min_length=1, description="Where it is loaded.")
    thickness: Length | None = Field(
        None, gt=0, description="The thickness of a plane model, over which a force or a moment is spread."
    )
    size: Length | None = Field(
        None, gt=0, description="The largest element. By default 1/30 of the model in 2D, and 1/12 in 3D."
    )
    notch_size: Length | None = Field(
        None, ge=1e-4, description="The elements at the sites. By default Lc/20 in 2D, and Lc/7 in 3D."
    )
