"""The `[notch]` table."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from pydantic import field_validator

from femfatigue.notch.constants import MethodSettings
from femfatigue.notch.names import method_name
from femfatigue.python_values import Quantity


class NotchSettings(MethodSettings):
    """Which local methods to apply, and their constants. The defaults are those of welded steel.

    Examples
    --------
    >>> import femfatigue as ff
    >>> ff.NotchSettings(methods=["effective_notch", "hot_spot"]).methods
    ('rounding', 'hot_spot')
    """

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            methods: Sequence[str] = ...,
            critical_distance: Quantity = ...,
            threshold: Quantity | None = ...,
            fatigue_limit: Quantity | None = ...,
            support_length: Quantity = ...,
            support_factor: Quantity = ...,
            fictitious_radius: Quantity | None = ...,
            add_real_radius: bool = ...,
            rounding_stress: str = ...,
            least_kw: Quantity = ...,
            extrapolation: str = ...,
            control_radius: Quantity = ...,
            tolerance: Quantity = ...,
        ) -> None: ...

    @field_validator("methods")
    @classmethod
    def _known_methods(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        from femfatigue.notch.methods import METHODS

        names = tuple(dict.fromkeys(map(method_name, names)))
        for name in names:
            METHODS[name]  # refuses one that is unknown, or whose plug-in is broken
        return names
