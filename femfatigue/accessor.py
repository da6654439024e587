"""`mesh.fatigue` on any pyvista dataset. pyvista imports this module when that name is first used."""

import warnings
from typing import TYPE_CHECKING, Any

import pyvista

if TYPE_CHECKING:
    from femfatigue.analyses.imported.analysis import ImportedResult
    from femfatigue.analyses.imported.case import MeshCase
    from femfatigue.analyses.imported.model import Model
    from femfatigue.fem.field import MeshField


@pyvista.register_dataset_accessor("fatigue", pyvista.DataSet)
class FatigueAccessor:
    """Every method takes the keys of an imported case, except `file`, `step` and `model`."""

    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset

    def assess(self, **keys: Any) -> "ImportedResult":
        """The local stresses at the sites and, with a load, their lives and the damage map."""
        from femfatigue.analyses.imported.analysis import assess_model
        from femfatigue.analyses.imported.loads import resolve_duty

        case, model = self._read(keys)
        return assess_model(case, model, resolve_duty(case))

    def damage_map(self, **keys: Any) -> Any:
        """The surface in mm, with arrays of damage and life. Warnings are in its field data."""
        from femfatigue.drawing.scenes import to_grid
        from femfatigue.errors import InputError

        result = self.assess(**keys)
        if result.map is None:
            raise InputError("a damage map needs `load` or `load_cases`.")
        surface = to_grid(result.fields()["surface"])
        if result.warnings:
            surface.field_data["warnings"] = [
                text.encode("ascii", "replace").decode() for text in result.warnings
            ]
        return surface

    def stress_field(self, **keys: Any) -> "MeshField":
        """Its `stress(points)` is the tensor in MPa at any points in mm, or NaN outside the mesh.

        Doubts about the mesh, such as its unit, come as Python warnings.
        """
        model = self._read(keys)[1]
        for text in model.warnings:
            warnings.warn(text, stacklevel=2)
        return model.stress_field

    def _read(self, keys: dict[str, Any]) -> tuple["MeshCase", "Model"]:
        from femfatigue.analyses.imported.case import MeshCase
        from femfatigue.analyses.imported.model import read_model
        from femfatigue.errors import InputError
        from femfatigue.io.results.pyvista_grids import from_pyvista
        from femfatigue.io.results.quantities import with_roles

        case = MeshCase(**keys)
        if any(each.file or each.step or each.increment is not None for each in case.load_cases):
            raise InputError("load_cases: a loaded mesh has no `file` or `step`. Name an array as `field`.")
        content = with_roles(from_pyvista(self._dataset))
        return case, read_model(case, lambda _: ("the mesh", content))
