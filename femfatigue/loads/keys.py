"""The keys of `[load]` that several kinds of load share."""

from pydantic import Field

from femfatigue.schema import Inputs, Number, Stress

_STEEL_MODULUS = 210_000.0


class LoadKeys(Inputs):
    """Each kind of load adds its own keys in a subclass."""

    cycles: Number | None = Field(
        None, gt=0, description="Cycles of a constant range or a Weibull spectrum. They give a damage."
    )
    bending_share: Number = Field(
        0.0, ge=0, le=1, description="The share of a spectrum's or a history's stress that is bending."
    )
    sheet: str | None = Field(
        None,
        description="A group of channels, or a workbook's sheet (by default the first with numbers).",
    )
    unit: str | None = Field(
        None, description="The file's unit, such as ksi or microstrain. By default its heading's, or MPa."
    )
    youngs_modulus: Stress | None = Field(
        None, ge=1000, description="Turns strain into stress. By default the material's, or 210 GPa."
    )
    scale: Number = Field(1.0, description="Multiplies the stresses, once they are in MPa.")
    mean: Stress | None = Field(None, description="The mean stress of every cycle, before `scale`.")
    stress_ratio: Number | None = Field(None, description="R, the least stress of a cycle over its greatest.")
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
