"""The `[crack]`, `[plate]` and `[law]` tables, which every analysis with crack growth shares."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, TypeAlias

from pydantic import Field, field_validator, model_validator

from femfatigue.assessment.cracks.fracture_keys import FractureKeys
from femfatigue.errors import InputError, unknown_name
from femfatigue.fracture.laws import PRESETS, ROOT_METRE, Form, GrowthLaw, coefficient_in_mm
from femfatigue.notes import Note, no_effect, warning
from femfatigue.python_values import Keys, Quantity
from femfatigue.schema import Inputs, Length, Number, StressIntensity, one_of

ShapeName: TypeAlias = Literal["centre", "edge", "extended", "embedded", "surface", "corner", "toe", "root"]
Size: TypeAlias = Annotated[Length, Field(ge=1e-3, le=1e5)]
_Coefficient: TypeAlias = Annotated[Number, Field(ge=1e-40, le=1)]
_Exponent: TypeAlias = Annotated[Number, Field(ge=1, le=12)]

ELLIPSES = ("embedded", "surface", "corner")

# The measured size that gives a, then the one that gives c, each with the share of it that they are.
_FROM_RECTANGLE: dict[str, tuple[tuple[str, float], ...]] = {
    "centre": (("measured_length", 0.5),),
    "edge": (("measured_length", 1),),
    "extended": (("measured_height", 1),),
    "embedded": (("measured_height", 0.5), ("measured_length", 0.5)),
    "surface": (("measured_height", 1), ("measured_length", 0.5)),
    "corner": (("measured_height", 1), ("measured_length", 1)),
    "toe": (("measured_height", 1),),
    "root": (("measured_height", 0.5),),
}
_ONLY_FOR = {
    "ligament": ("embedded",),
    "final_half_length": ELLIPSES,
    "attachment_length": ("extended", "surface", "corner"),
    "site": ("toe", "root"),
    "neighbours": ("centre", "embedded", "surface"),
}
_LOWEST_THRESHOLD, _LOWEST_TOUGHNESS = 15, 300  # N/mm^1.5; less is likely to be in MPa·√m


class Neighbour(Inputs):
    """Another flaw in the crack's plane, by the rectangle round it."""

    offset: Length = Field(
        ge=-1e5, le=1e5, description="From the crack's centre to this flaw's, across the width, with a sign."
    )
    measured_length: Size = Field(description="Its size across the width.")
    measured_height: Size | None = Field(
        None, description="Its size through the thickness. The neighbour of a centre crack has none."
    )
    ligament: Length = Field(
        0.0, ge=0, description="From the surface that is nearer to the crack to its edge; 0 at that surface."
    )


class Crack(Inputs):
    """A flaw, by its semi-axes or by the rectangle that an inspector measured round it.

    Examples
    --------
    >>> import femfatigue as ff
    >>> ff.Crack(shape="surface", measured_height=2, measured_length=12).semi_axes
    (2.0, 6.0)
    """

    shape: Annotated[ShapeName, one_of("shape", ShapeName)] = Field(
        description="The kind of crack. A toe or root crack needs a [joint]."
    )
    depth: Size | None = Field(
        None,
        description="a: the half length of a centre crack, the half height of an embedded one. A root crack "
        "runs from the middle of the unfused face, and by default is that face.",
    )
    half_length: Size | None = Field(None, description="c of an ellipse: the whole length of a corner crack.")
    measured_height: Size | None = Field(None, description="Instead: the flaw's size through the thickness.")
    measured_length: Size | None = Field(None, description="Instead: the flaw's size across the width.")
    ligament: Size | None = Field(
        None, description="From an embedded flaw's edge to the nearer surface. By default it is central."
    )
    final_depth: Size | None = Field(None, description="The a at which the life ends.")
    final_half_length: Size | None = Field(
        None, description="The c at which the life ends, before or after the crack breaks through."
    )
    solution: Literal["default", "jssc", "newman-raju"] = Field(
        "default",
        description="By default Tada and Newman-Raju, but for a corner crack the JSSC product Fe·Fs·Ft·Fg.",
    )
    attachment_length: Size | None = Field(
        None,
        description="From toe to toe. Puts the crack at a weld toe with the handbook Mk, without a [joint].",
    )
    site: str | None = Field(
        None, description="The joint's site that is cracked. By default the shape's name."
    )
    neighbours: Annotated[tuple[Neighbour, ...], Field(max_length=12)] | None = Field(
        None, description="Other flaws in the same plane. Those that are close are merged; the worst governs."
    )

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            shape: str,
            depth: Quantity | None = ...,
            half_length: Quantity | None = ...,
            measured_height: Quantity | None = ...,
            measured_length: Quantity | None = ...,
            ligament: Quantity | None = ...,
            final_depth: Quantity | None = ...,
            final_half_length: Quantity | None = ...,
            solution: str = ...,
            attachment_length: Quantity | None = ...,
            site: str | None = ...,
            neighbours: Sequence[Keys] | None = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, shapes in _ONLY_FOR.items():
            if getattr(self, key) is not None and self.shape not in shapes:
                raise InputError(f"{key} is only for the shapes {', '.join(shapes)}. Leave it out.")
        if self.solution == "jssc" and self.shape in ("toe", "root"):
            raise InputError(f"a {self.shape} crack takes K from the joint's model. Leave out solution.")
        if self.solution == "newman-raju" and self.shape not in ELLIPSES:
            raise InputError(f"Newman and Raju's formulas are for {', '.join(ELLIPSES)}. Leave out solution.")
        for key, (measured, _) in zip(("depth", "half_length"), _FROM_RECTANGLE[self.shape], strict=False):
            given = [name for name in (key, measured) if getattr(self, name) is not None]
            if len(given) == 2:
                raise InputError(f"give {key} or {measured}, not both.")
            if not given and self.shape != "root":
                raise InputError(f"the shape {self.shape} needs {key} or {measured}.")
        for key, start in zip(("depth", "half_length"), self.semi_axes, strict=True):
            final = getattr(self, f"final_{key}")
            if start and final and final <= start:
                raise InputError(f"final_{key} ({final:g} mm) must be more than the initial {start:g} mm.")
        for number, other in enumerate(self.neighbours or (), start=1):
            if self.shape == "centre" and (other.measured_height or other.ligament):
                raise InputError(
                    f"neighbours[{number}]: beside a centre crack it is a through crack too. Leave out "
                    "measured_height and ligament."
                )
            if self.shape != "centre" and not other.measured_height:
                raise InputError(f"neighbours[{number}] needs measured_height.")
        return self

    @property
    def semi_axes(self) -> tuple[float | None, float | None]:
        """a and c. A straight front has no c, and a root crack may leave a to its joint."""
        axes: list[float | None] = [None, None]
        for index, (key, share) in enumerate(_FROM_RECTANGLE[self.shape]):
            measured = getattr(self, key)
            axes[index] = (self.depth, self.half_length)[index] if measured is None else measured * share
        return axes[0], axes[1]

    def notes(self) -> Iterator[Note]:
        if self.shape not in ELLIPSES:
            for key in ("half_length", "measured_height", "measured_length"):
                if getattr(self, key) is not None and key != _FROM_RECTANGLE[self.shape][0][0]:
                    yield no_effect(f"crack.{key}", f"the shape {self.shape} has a straight front")


class Plate(FractureKeys):
    """The cracked plate, and the strengths that end the growth.

    A bare toughness is in N/mm^1.5, and 1 MPa√m is 31.6 of those. With a toughness and a yield strength, the
    flaw is put on the failure assessment diagram of BS 7910.

    Examples
    --------
    >>> import femfatigue as ff
    >>> plate = ff.Plate(thickness=20, width=400, toughness="100 MPa√m", yield_strength=355)
    >>> round(plate.toughness)
    3162
    """

    thickness: Size | None = Field(
        None, description="Extended, embedded, surface and corner cracks deepen through this."
    )
    width: Length | None = Field(
        None, gt=0, description="Centre and edge cracks run across this. For an ellipse, infinite by default."
    )

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            thickness: Quantity | None = ...,
            width: Quantity | None = ...,
            toughness: Quantity | None = ...,
            charpy_energy: Quantity | None = ...,
            charpy_27j_temperature: Quantity | None = ...,
            service_temperature: Quantity | None = ...,
            yield_strength: Quantity | None = ...,
            tensile_strength: Quantity | None = ...,
            yielding: str = ...,
            peak_stress: Quantity | None = ...,
            peak_bending: Quantity | None = ...,
            residual_stress: Quantity | None = ...,
            plasticity_correction: str = ...,
            pinned: bool | None = ...,
        ) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.check_fracture_keys()
        return self

    def notes(self) -> Iterator[Note]:
        if self.toughness and self.toughness < _LOWEST_TOUGHNESS:
            yield _unit_warning("plate.toughness", self.toughness)


def _unit_warning(key: str, value: float) -> Note:
    return warning(
        "stress-intensity-unit",
        f"The {key.partition('.')[2]} is {value:g} N/mm^1.5, or only {value / ROOT_METRE:.3g} MPa√m. "
        f'If you meant MPa√m, write "{value:g} MPa√m".',
        key,
    )


class Law(Inputs):
    """The growth law: a preset by name, or constants of your own."""

    name: str | None = Field(None, description=f"One of {', '.join(PRESETS)}.")
    C: _Coefficient | None = Field(None, description="The coefficient of da/dN = C·ΔK^m.")
    m: _Exponent | None = Field(None, description="Its exponent.")
    C2: _Coefficient | None = Field(None, description="C of a second, flatter stage. The lower line applies.")
    m2: _Exponent | None = Field(None, description="m of the second stage.")
    C_unit: Literal["mm", "m"] = Field(
        "mm", description='Of C and C2 only: "mm" for mm/cycle with N/mm^1.5, "m" for m/cycle with MPa√m.'
    )
    threshold: StressIntensity | None = Field(
        None, ge=0, le=1e5, description="No growth at or under this ΔK. By default the preset's, or 0."
    )
    form: Form | None = Field(
        None,
        description='"paris" has a cut-off; "jssc" is C(ΔK^m − ΔKth^m). A preset has its own.',
    )
    walker_exponent: Number | None = Field(
        None, gt=0, le=1, description="γ: a range counts as ΔK / (1 − R)^(1 − γ), with constants for R = 0."
    )

    @model_validator(mode="before")
    @classmethod
    def _name_as_table(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @field_validator("name")
    @classmethod
    def _known_name(cls, name: str | None) -> str | None:
        if name is not None and name.lower() not in PRESETS:
            raise InputError(unknown_name("law", name, PRESETS))
        return name and name.lower()

    @model_validator(mode="after")
    def _check(self) -> Self:
        own = [key for key in ("C", "m", "C2", "m2") if getattr(self, key) is not None]
        if self.name and (own or self.C_unit != "mm"):
            raise InputError(f"give a name or {own[0] if own else 'C_unit'}, not both.")
        if not self.name and (self.C is None or self.m is None):
            raise InputError('give both C and m, or a preset such as name = "iiw".')
        if (self.C2 is None) != (self.m2 is None):
            raise InputError("a second stage needs both C2 and m2.")
        if self.m and self.m2 and self.m2 >= self.m:
            raise InputError("m2 must be less than m: the second stage is the flatter one, at higher ΔK.")
        return self

    def build(self) -> GrowthLaw:
        pairs = [(c, m) for c, m in ((self.C, self.m), (self.C2, self.m2)) if c and m]
        lines = tuple((coefficient_in_mm(c, m, self.C_unit), m) for c, m in pairs)
        law = PRESETS[self.name] if self.name else GrowthLaw(lines, source="your own constants")
        return replace(
            law,
            threshold=law.threshold if self.threshold is None else self.threshold,
            form=self.form or law.form,
            walker_exponent=self.walker_exponent,
        )

    def with_constants(self) -> Self:
        """With every constant filled in, in N and mm."""
        law = self.build()
        constants = dict(zip(("C", "m", "C2", "m2"), chain(*law.lines), strict=False))
        return self.model_copy(
            update={**constants, "C_unit": "mm", "threshold": law.threshold, "form": law.form}
        )

    def notes(self) -> Iterator[Note]:
        law = self.build()
        if not self.name and law.rate_over_steel() != 1:
            other: Literal["mm", "m"] = "m" if self.C_unit == "mm" else "mm"
            fits = self.model_copy(update={"C_unit": other}).build().rate_over_steel() == 1
            mend = f'It looks like a C for law.C_unit = "{other}".' if fits else "Check the unit of C."
            yield warning(
                "unusual-growth-rate",
                f"At ΔK = 20 MPa√m this law gives {float(law.line_rate(20 * ROOT_METRE)):.2g} mm/cycle, "
                f"{'faster' if law.rate_over_steel() > 1 else 'slower'} than is usual for steel. {mend}",
                "law.C_unit",
            )
        if 0 < law.threshold < _LOWEST_THRESHOLD:
            yield _unit_warning("law.threshold", law.threshold)
        if self.name and self.walker_exponent:
            yield warning(
                "walker-with-preset",
                f"Walker's law takes constants for R = 0, and those of {self.name} already allow for a "
                "high R.",
                "law.walker_exponent",
            )
