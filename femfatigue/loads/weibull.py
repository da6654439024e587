"""A long-term Weibull distribution of stress ranges as a load."""

from pydantic import Field

from femfatigue.loads.keys import LoadKeys
from femfatigue.loads.loading import Loading, LoadKind, levels_loading
from femfatigue.notes import assumption
from femfatigue.schema import Inputs, Number, Stress

_UNCUT = assumption(
    "weibull-tail", "The Weibull spectrum is not cut off: its tail counts, in fractions of a cycle."
)


class Weibull(Inputs):
    """Long-term stress ranges with P(range > S) = exp(−(S/q)^shape), as under waves."""

    shape: Number = Field(gt=0, description="The shape parameter h; about 0.7 to 1.3 under waves.")
    range: Stress = Field(gt=0, description="The stress range that is exceeded once in `once_in` cycles.")
    once_in: Number | None = Field(None, gt=1, description="By default the load's `cycles`.")


class WeibullKeys(LoadKeys):
    weibull: Weibull | None = Field(None, description="A Weibull spectrum of `cycles` ranges.")


def _resolve(load: WeibullKeys) -> Loading:
    from femfatigue.fatigue.weibull import weibull_cycles

    assert load.weibull
    assert load.cycles
    shape, size, once_in = load.weibull.shape, load.weibull.range, load.weibull.once_in
    return levels_loading(
        load,
        weibull_cycles(shape, size, load.cycles, once_in),
        kind="weibull",
        title=f"A Weibull spectrum of nominal stress ranges, of shape {shape:g}",
        figures={f"Range exceeded once in {once_in or load.cycles:,.12g} cycles": size * load.scale},
        notes=(_UNCUT,),
        is_distribution=True,
    )


KIND = LoadKind(
    "weibull", "a Weibull spectrum", {"weibull", "cycles", "bending_share", "mean", "stress_ratio"}, _resolve
)
