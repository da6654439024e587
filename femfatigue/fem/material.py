"""The linear elastic material."""

from typing import TYPE_CHECKING, ClassVar, Literal

from pydantic import Field

from femfatigue.python_values import Quantity
from femfatigue.schema import Inputs, Number, Stress


class Material(Inputs):
    """An isotropic, linear elastic material; steel by default.

    Hooke's law takes the shear modulus G = E / (2·(1 + ν)).

    Examples
    --------
    >>> import femfatigue as ff
    >>> round(ff.Material(youngs_modulus="70 GPa", poissons_ratio=0.33).shear_modulus)
    26316
    """

    _misplaced: ClassVar[dict[str, str]] = {
        "yield_strength": "A weld has it in `design`, and a crack in `plate`. For a grillage or a deck, give "
        'a dict: material={"yield_strength": 355}.'
    }

    youngs_modulus: Stress = Field(210_000.0, gt=0, description="Young's modulus.")
    poissons_ratio: Number = Field(0.3, ge=0, le=0.49, description="Poisson's ratio.")
    plane: Literal["strain", "stress"] = Field(
        "strain", description="Plane strain suits a long weld; plane stress a thin slice. For 2D models."
    )

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            youngs_modulus: Quantity = ...,
            poissons_ratio: Quantity = ...,
            plane: str = ...,
        ) -> None: ...

    @property
    def shear_modulus(self) -> float:
        return self.youngs_modulus / (2 * (1 + self.poissons_ratio))

    @property
    def lame_modulus(self) -> float:
        """Lamé's λ in MPa, for a solid."""
        return 2 * self.shear_modulus * self.poissons_ratio / (1 - 2 * self.poissons_ratio)

    @property
    def plane_lame_modulus(self) -> float:
        """The λ that relates the stresses and strains in the plane."""
        if self.plane == "strain":
            return self.lame_modulus
        return 2 * self.shear_modulus * self.poissons_ratio / (1 - self.poissons_ratio)
