"""The constants of the local methods, and how accurately to apply them."""

import math
from typing import Literal, Self

from pydantic import Field, StrictBool, model_validator

from femfatigue.errors import InputError
from femfatigue.schema import Inputs, Length, Number, Stress, StressIntensity

STEEL_CRITICAL_DISTANCE = 0.28  # mm; welded steel, as used by Yang and Ahn (2010)
STEEL_CONTROL_RADIUS = 0.28  # mm; welded steel (Lazzarin and Zambardi), seen in secondary sources
THIN_SHEET_RADIUS = 0.05  # mm; IIW
_SHORTEST, _LONGEST = 0.005, 20.0  # mm


class MethodSettings(Inputs):
    """`NotchSettings` as a method sees them, without the check of names that needs the methods themselves."""

    methods: tuple[str, ...] = Field(
        ("point", "line", "area", "rounding"),
        min_length=1,
        description="The local methods to apply; there are also volume, hot_spot, structural, intensity "
        "and energy. `effective_notch` is a second name for rounding. With [verify], all that suit the joint "
        "by default.",
    )
    critical_distance: Length = Field(
        STEEL_CRITICAL_DISTANCE,
        ge=_SHORTEST,
        le=_LONGEST,
        description="Lc. Or give `threshold` and `fatigue_limit`, for Lc = (ΔKth/Δσ0)²/π.",
    )
    threshold: StressIntensity | None = Field(None, gt=0, description="ΔKth, the crack-growth threshold.")
    fatigue_limit: Stress | None = Field(None, gt=0, description="Δσ0, the plain fatigue limit as a range.")
    support_length: Length = Field(0.4, ge=0.001, le=10, description="ρ*, Neuber's microstructural length.")
    support_factor: Number = Field(2.5, ge=1, le=10, description="s. Rounding adds s·ρ* to the real radius.")
    fictitious_radius: Length | None = Field(
        None, ge=0.01, le=100, description="The radius to add, instead of s·ρ*: 0.05 for sheet under 5 mm."
    )
    add_real_radius: StrictBool = Field(
        True, description="False: rounding gives a toe the fictitious radius alone, as it does with `code`."
    )
    rounding_stress: Literal["principal", "von_mises"] = Field(
        "principal", description="The stress that the rounding method reads. Each has its own curve."
    )
    least_kw: Number = Field(
        1.6,
        ge=0,
        le=10,
        description="A toe's life by rounding takes at least this multiple of the structural stress.",
    )
    extrapolation: Literal["linear", "quadratic"] = Field(
        "linear", description="How the hot_spot method extrapolates the surface stress to the toe."
    )
    control_radius: Length = Field(
        STEEL_CONTROL_RADIUS,
        ge=_SHORTEST,
        le=_LONGEST,
        description="R0, for the energy and intensity methods.",
    )
    tolerance: Number = Field(
        0.005, ge=1e-5, le=0.2, description="The relative discretisation error to refine to; 0.005 is 0.5 %."
    )

    @model_validator(mode="after")
    def _derive_critical_distance(self) -> Self:
        if self.threshold is None and self.fatigue_limit is None:
            return self
        if self.threshold is None or self.fatigue_limit is None:
            raise InputError("give both threshold and fatigue_limit, or critical_distance alone.")
        derived = min(self.threshold / self.fatigue_limit, 1e9) ** 2 / math.pi
        if not _SHORTEST <= derived <= _LONGEST:
            raise InputError(
                f"threshold and fatigue_limit give Lc = {derived:.3g} mm, outside {_SHORTEST:g} to "
                f'{_LONGEST:g} mm. A bare threshold is in N/mm^1.5; otherwise write "6 MPa*m^0.5".'
            )
        if "critical_distance" in self.model_fields_set and not math.isclose(derived, self.critical_distance):
            raise InputError(
                f"threshold and fatigue_limit give Lc = {derived:.3g} mm. Drop critical_distance."
            )
        object.__setattr__(self, "critical_distance", derived)
        return self

    @model_validator(mode="after")
    def _one_radius(self) -> Self:
        by_support = self.support_factor * self.support_length
        if self.fictitious_radius and not any(
            math.isclose(by_support, r) for r in (1, self.fictitious_radius)
        ):
            raise InputError("give either fictitious_radius, or support_length and support_factor.")
        return self

    @property
    def area_radius(self) -> float:
        """rc = 0.337 (ΔKth/Δσ0)² in mm (Yang and Ahn 2010)."""
        return 0.337 * math.pi * self.critical_distance

    @property
    def is_for_thin_sheet(self) -> bool:
        return math.isclose(self.added_radius, THIN_SHEET_RADIUS, rel_tol=0.05)

    @property
    def added_radius(self) -> float:
        """The fictitious radius in mm: as given, or s·ρ* (Neuber)."""
        return self.fictitious_radius or self.support_factor * self.support_length
