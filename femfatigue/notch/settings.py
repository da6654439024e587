"""The `[notch]` table."""

from pydantic import field_validator

from femfatigue.notch.constants import MethodSettings
from femfatigue.notch.names import method_name


class NotchSettings(MethodSettings):
    """Which local methods to apply, and their constants. The defaults are those of welded steel."""

    @field_validator("methods")
    @classmethod
    def _known_methods(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        from femfatigue.notch.methods import METHODS

        names = tuple(dict.fromkeys(map(method_name, names)))
        for name in names:
            METHODS[name]  # refuses one that is unknown, or whose plug-in is broken
        return names
