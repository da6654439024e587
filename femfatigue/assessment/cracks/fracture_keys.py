"""The keys for the strength of a cracked section, which every table of a flaw shares."""

from typing import Annotated, Any, Literal, TypeAlias, get_args

from pydantic import Field, StrictBool, field_validator

from femfatigue.errors import InputError, unknown_name
from femfatigue.fracture.option_one import STRONGEST_WITH_PLATEAU, Yielding
from femfatigue.schema import Inputs, Stress, StressIntensity, Unit, changed_keys, one_of
from femfatigue.units import CELSIUS

WeldState: TypeAlias = Literal["as-welded", "relaxed", "heat-treated", "heat-treated-across"]
_Temperature: TypeAlias = Annotated[float, Unit(CELSIUS), Field(ge=-200, le=200)]

RESIDUAL_SHARES = {"as-welded": 1.0, "relaxed": 1.0, "heat-treated": 0.2, "heat-treated-across": 0.3}
"""Of the yield strength, before any relaxation under load."""

_DIAGRAM_ONLY = ("tensile_strength", "yielding", "peak_bending", "plasticity_correction", "pinned")


class FractureKeys(Inputs):
    """A toughness and a yield strength together put the flaw on BS 7910's Option 1 diagram."""

    toughness: StressIntensity | None = Field(
        None, gt=0, description='The fracture toughness Kmat, such as "100 MPa√m".'
    )
    charpy_energy: Annotated[float, Unit("J")] | None = Field(
        None, ge=3, le=500, description="Instead: the Charpy energy at the lowest service temperature."
    )
    charpy_27j_temperature: _Temperature | None = Field(
        None, description="Instead, or with it: the temperature at which the Charpy energy is 27 J."
    )
    service_temperature: _Temperature | None = Field(
        None, description="With charpy_27j_temperature: the lowest temperature in service."
    )
    yield_strength: Stress | None = Field(
        None, gt=0, description="With a toughness, gives the diagram. Alone, ends the growth at net yield."
    )
    tensile_strength: Stress | None = Field(
        None, gt=0, description="Carries the diagram on past Lr = 1, where it otherwise ends."
    )
    yielding: Annotated[Yielding, one_of("kind of yielding", Yielding)] = Field(
        "unknown", description='The diagram\'s line: "continuous", "plateau", or by default the lower one.'
    )
    peak_stress: Stress | None = Field(
        None, gt=0, description="A static nominal stress for these checks, where it passes the load's peak."
    )
    peak_bending: Stress | None = Field(
        None,
        ge=0,
        description="A static bending stress through the thickness. peak_stress is then its membrane stress.",
    )
    residual_stress: Annotated[Stress, Field(ge=0)] | WeldState = Field(
        0.0,
        description='A uniform tension for fracture, and for R in Walker\'s law; or "as-welded", "relaxed", '
        '"heat-treated" (a flaw along the weld) or "heat-treated-across".',
    )
    plasticity_correction: Literal["rho", "V"] = Field(
        "rho", description="How the diagram joins residual and primary stress: by ρ or by V."
    )
    pinned: StrictBool | None = Field(
        None,
        description="Nothing holds the plate against bending at the crack, which raises Lr. By default only "
        "for an extended crack.",
    )

    @field_validator("residual_stress", mode="before")
    @classmethod
    def _known_state(cls, value: Any) -> Any:
        if isinstance(value, str) and value[:1].isalpha() and value not in get_args(WeldState):
            raise InputError(unknown_name("state of the weld", value, get_args(WeldState)))
        return value

    @property
    def has_charpy(self) -> bool:
        return self.charpy_energy is not None or self.charpy_27j_temperature is not None

    @property
    def has_toughness(self) -> bool:
        return self.toughness is not None or self.has_charpy

    @property
    def has_diagram(self) -> bool:
        return self.has_toughness and self.yield_strength is not None

    @property
    def unrelaxed_residual_stress(self) -> float:
        """In MPa."""
        given = self.residual_stress
        return RESIDUAL_SHARES[given] * (self.yield_strength or 0.0) if isinstance(given, str) else given

    def fracture_keys(self) -> dict[str, Any]:
        """Those that the case gives."""
        return {key: getattr(self, key) for key in FractureKeys.model_fields if key in self.model_fields_set}

    def check_fracture_keys(self) -> None:
        if self.toughness and self.has_charpy:
            raise InputError("give toughness or the Charpy keys, not both.")
        if (self.charpy_27j_temperature is None) != (self.service_temperature is None):
            raise InputError("charpy_27j_temperature and service_temperature go together. Give both.")
        if self.has_charpy and not self.yield_strength:
            raise InputError("a toughness from Charpy tests needs yield_strength.")
        if isinstance(self.residual_stress, str) and not self.yield_strength:
            raise InputError(f'residual_stress = "{self.residual_stress}" needs yield_strength.')
        if self.peak_stress and not (self.toughness or self.yield_strength):
            raise InputError(
                "peak_stress has no effect without toughness or yield_strength. Add one of them."
            )
        if not self.has_diagram and (idle := changed_keys(self, *_DIAGRAM_ONLY)):
            raise InputError(
                f"{idle[0]} is for the failure assessment diagram, which needs both toughness and "
                "yield_strength."
            )
        if self.tensile_strength and self.tensile_strength <= (self.yield_strength or 0):
            raise InputError("tensile_strength must be more than yield_strength.")
        if self.residual_stress == "relaxed" and not self.tensile_strength:
            raise InputError('residual_stress = "relaxed" needs tensile_strength, for the flow strength.')
        if self.yielding == "plateau" and (self.yield_strength or 0) >= STRONGEST_WITH_PLATEAU:
            raise InputError(
                f"the line for a yield plateau holds for a yield_strength under {STRONGEST_WITH_PLATEAU:g} "
                "MPa. Leave out yielding."
            )
