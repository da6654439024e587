"""Several solved loads, each of which follows its own history."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, TypeAlias

import numpy as np

from femfatigue.fatigue.cycles import CycleSet
from femfatigue.loads.loading import Loading
from femfatigue.notes import Note

if TYPE_CHECKING:
    from femfatigue.fatigue.channels import Channels


@dataclass(frozen=True, eq=False)
class LoadCases:
    """`channels` are in multiples of the solved loads, and take `years` where that is known."""

    channels: "Channels"
    years: float | None = None
    notes: tuple[Note, ...] = ()

    is_constant: ClassVar[bool] = False
    has_cycles: ClassVar[bool] = True

    def cycles(self, *factors: float) -> CycleSet:
        """The cycles of the sum of the channels, each times its factor."""
        return self.channels.cycles(np.array(factors))[0]


AnyLoading: TypeAlias = Loading | LoadCases
