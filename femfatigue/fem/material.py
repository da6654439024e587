"""The linear elastic material."""

from typing import Literal

from pydantic import Field

from femfatigue.schema import Inputs, Number, Stress


class Material(Inputs):
    """An isotropic, linear elastic material; steel by default."""

    youngs_modulus: Stress = Field(210_000.0, gt=0, description="Young's modulus.")
    poissons_ratio: Number = Field(0.3, ge=0, le=0.49, description="Poisson's ratio.")
    plane: Literal["strain", "stress"] = Field(
        "strain", description="Plane strain suits a long weld; plane stress a thin slice. For 2D models."
    )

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
