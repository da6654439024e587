"""The `[load]` table, which is the same in every fatigue analysis."""

from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Field, StrictInt, StrictStr, model_validator

from femfatigue.errors import InputError
from femfatigue.schema import DataFile, Inputs, Number, Stress, changed_keys
from femfatigue.sharing import shared

if TYPE_CHECKING:
    from femfatigue.loads.loading import Loading

Kind: TypeAlias = Literal["constant", "spectrum", "history", "weibull"]

_Range: TypeAlias = Annotated[Stress, Field(ge=0)]
_Count: TypeAlias = Annotated[Number, Field(ge=0)]


def _check_level(level: object) -> object:
    if not isinstance(level, list | tuple) or len(level) not in (2, 3):
        raise InputError(f"write each level as [range, cycles] or [range, cycles, mean], not {level!r:.60}.")
    return level


def _check_spectrum(spectrum: object) -> object:
    if isinstance(spectrum, bool | int | float | dict) or (
        isinstance(spectrum, list | tuple) and not spectrum
    ):
        raise InputError(
            f"expected levels such as [[110, 4e4], [64, 3e5]] or a file name, not {spectrum!r:.60}."
        )
    return spectrum


def _check_column(column: object) -> object:
    if isinstance(column, float) and column.is_integer():
        return int(column)
    if isinstance(column, bool) or not isinstance(column, str | int):
        raise InputError(f"expected a column's name in quotes or its number from 1, not {column!r:.60}.")
    return column


_Level: TypeAlias = Annotated[
    tuple[_Range, _Count] | tuple[_Range, _Count, Stress], BeforeValidator(_check_level)
]
_Spectrum: TypeAlias = Annotated[tuple[_Level, ...] | DataFile, BeforeValidator(_check_spectrum)]
_Column: TypeAlias = Annotated[StrictStr | StrictInt, BeforeValidator(_check_column)]

_STEEL_MODULUS = 210_000.0
_NAMES: dict[Kind, str] = {
    "constant": "a constant range",
    "spectrum": "a spectrum",
    "history": "a history",
    "weibull": "a Weibull spectrum",
}
_KEYS: dict[Kind, set[str]] = {
    "constant": {"membrane", "bending", "cycles", "mean", "stress_ratio"},
    "spectrum": {"spectrum", "bending_share", "mean", "stress_ratio", "sheet", "unit", "youngs_modulus"},
    "weibull": {"weibull", "cycles", "bending_share", "mean", "stress_ratio"},
    "history": {
        *("history", "column", "bending_column", "bending_share", "sheet", "unit", "youngs_modulus"),
        *("offset", "gate", "residue", "drop_gaps"),
    },
}
_KEYS_OF_ALL = {"scale", "repeats", "repeats_per_year", "cycles_per_year"}
_INSTEAD = {
    "cycles": "`repeats` says how often it occurs.",
    "membrane": "Give one of the two; `scale` multiplies its stresses.",
    "bending": "`bending_share` says how much of it is bending.",
    "mean": "It has its own means; `offset` adds a static stress.",
    "offset": "Use `mean`.",
    "unit": 'Write the unit with the number, as in "12 ksi".',
}
_EXCLUSIVE = (
    ("mean", "stress_ratio"),
    ("bending_column", "bending_share"),
    ("repeats_per_year", "cycles_per_year"),
)


class Weibull(Inputs):
    """Long-term stress ranges with P(range > S) = exp(−(S/q)^shape), as under waves."""

    shape: Number = Field(gt=0, description="The shape parameter h; about 0.7 to 1.3 under waves.")
    range: Stress = Field(gt=0, description="The stress range that is exceeded once in `once_in` cycles.")
    once_in: Number | None = Field(None, gt=1, description="By default the load's `cycles`.")


class Load(Inputs):
    """The nominal stress: a constant range, a spectrum, a measured history or a Weibull spectrum."""

    membrane: Stress = Field(0.0, ge=0, description="A constant range of membrane stress.")
    bending: Stress = Field(0.0, ge=0, description="A constant range of bending stress, in phase with it.")
    cycles: Number | None = Field(
        None, gt=0, description="Cycles of a constant range or a Weibull spectrum. They give a damage."
    )
    spectrum: _Spectrum | None = Field(
        None, description="Levels of [range, cycles] or [range, cycles, mean], or a file with such columns."
    )
    weibull: Weibull | None = Field(None, description="A Weibull spectrum of `cycles` ranges.")
    history: DataFile | None = Field(None, description="A file of stress or strain against time.")
    column: _Column | None = Field(
        None, description="The history's column, by name or by number from 1. By default its only signal."
    )
    bending_column: _Column | None = Field(
        None, description="A second column with the bending stress; `column` is then the membrane stress."
    )
    bending_share: Number = Field(
        0.0, ge=0, le=1, description="The share of a spectrum's or a history's stress that is bending."
    )
    sheet: str | None = Field(None, description="The sheet of a workbook. By default the first with numbers.")
    unit: str | None = Field(
        None, description="The file's unit, such as ksi or microstrain. By default its heading's, or MPa."
    )
    youngs_modulus: Stress | None = Field(
        None, ge=1000, description="Turns strain into stress. By default the material's, or 210 GPa."
    )
    scale: Number = Field(1.0, description="Multiplies the stresses, once they are in MPa.")
    offset: Stress = Field(0.0, description="A static stress added to a history's `column`, after `scale`.")
    mean: Stress | None = Field(None, description="The mean stress of every cycle, before `scale`.")
    stress_ratio: Number | None = Field(None, description="R, the least stress of a cycle over its greatest.")
    gate: Stress = Field(0.0, ge=0, description="A history's ranges below this are dropped, after `scale`.")
    residue: Literal["half", "repeat"] = Field(
        "half", description="What stays open after the last repeat: half cycles, or closed as by one more."
    )
    drop_gaps: bool = Field(False, description="Count across a history's rows that have no number.")
    repeats: Number = Field(1.0, gt=0, description="How often the cycles, spectrum or history occur in all.")
    repeats_per_year: Number | None = Field(
        None, gt=0, description="How often they occur in a year, which gives a life in years."
    )
    cycles_per_year: Number | None = Field(None, gt=0, description="The same, as a number of cycles.")

    _materials_modulus: float | None = None

    @property
    def strain_modulus(self) -> float:
        """In MPa: the load's own, or else the material's, or else that of steel."""
        return self.youngs_modulus or self._materials_modulus or _STEEL_MODULUS

    @property
    def kind(self) -> Kind:
        if self.history is not None:
            return "history"
        if self.spectrum is not None:
            return "spectrum"
        return "constant" if self.weibull is None else "weibull"

    def resolve(self, modulus: float | None = None) -> "Loading":
        """Read the file, if there is one, and count its cycles. `modulus` is that of the case's material."""
        from femfatigue.loads.loading import resolve_load

        load = self.model_copy()
        load._materials_modulus = modulus
        return shared(resolve_load, load) if self.history else resolve_load(load)

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        given = changed_keys(self)
        if self.kind == "constant" and not {"membrane", "bending"} & self.model_fields_set:
            raise InputError("give a stress range (membrane, bending), a spectrum, a history or weibull.")
        allowed = _KEYS[self.kind] | _KEYS_OF_ALL
        if isinstance(self.spectrum, tuple):
            allowed -= {"sheet", "unit", "youngs_modulus"}
        for key in given:
            if key not in allowed:
                raise InputError(
                    f"`{key}` does not go with {_NAMES[self.kind]}. {_INSTEAD.get(key, 'Leave it out.')}"
                )
        for first, second in _EXCLUSIVE:
            if first in given and second in given:
                raise InputError(f"give `{first}` or `{second}`, not both.")
        if self.cycles is None and self.kind == "weibull":
            raise InputError("a Weibull spectrum needs `cycles`, their number in all.")
        if self.cycles is None and self.kind == "constant" and {"repeats", "repeats_per_year"} & set(given):
            raise InputError("repeats need `cycles`, the number in each. Give `cycles` or `cycles_per_year`.")
        return self

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        if self.scale == 0 or (self.scale < 0 and self.kind != "history"):
            raise InputError("`scale` must be above 0. Only a history can be turned over by a negative one.")
        if self.stress_ratio == 1:
            raise InputError("a `stress_ratio` of 1 is a static stress. Give a ratio such as 0.1 or −1.")
        if isinstance(self.spectrum, tuple) and len({len(level) for level in self.spectrum}) > 1:
            raise InputError("give a mean stress for every level of the spectrum, or for none.")
        return self
