"""A constant stress range as a load."""

from pydantic import Field

from femfatigue.fatigue.cycles import CycleSet
from femfatigue.loads.keys import LoadKeys
from femfatigue.loads.loading import Loading, LoadKind, levels_loading
from femfatigue.schema import Stress


class ConstantKeys(LoadKeys):
    membrane: Stress = Field(0.0, ge=0, description="A constant range of membrane stress.")
    bending: Stress = Field(0.0, ge=0, description="A constant range of bending stress, in phase with it.")


def _resolve(load: ConstantKeys) -> Loading:
    size = load.membrane + load.bending
    figures = {"Membrane range": load.membrane * load.scale}
    if load.bending:
        figures["Bending range"] = load.bending * load.scale
    return levels_loading(
        load,
        CycleSet.from_ranges(size, load.cycles or 1.0),
        kind="constant",
        title="A constant range of nominal stress",
        figures=figures,
        shares=(load.membrane / size, load.bending / size) if size else None,
    )


KIND = LoadKind(
    "constant", "a constant range", {"membrane", "bending", "cycles", "mean", "stress_ratio"}, _resolve
)
