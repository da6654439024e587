"""The known misses: where a value is outside its tolerance, why, and how far it may be out."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Literal, TypeAlias

Verdict: TypeAlias = Literal["unsafe", "open", "safe", "source"]

VERDICTS: dict[Verdict, tuple[str, str]] = {
    "unsafe": ("Unsafe", "can give too long a life or too high a load"),
    "open": ("Not settled", "cannot be settled from the sources that we have"),
    "safe": ("Safe side", "err on the safe side"),
    "source": ("The source is off", "lie in a printed value, which other evidence contradicts"),
}
"""Each verdict's label, and what misses of that kind do. The worst is first."""

_MESH_NOISE = 0.003


@dataclass(frozen=True)
class Miss:
    """One cause of values outside their tolerance. `sizes` has each value's recorded deviation, in %.

    `study` is set where `femfatigue validate` cannot compute them, and says what does.
    """

    subject: str
    verdict: Verdict
    reason: str
    sizes: Mapping[str, float] = field(default_factory=dict)
    study: str = ""

    def covers(self, quantity: str, deviation: float) -> bool:
        """Whether `deviation`, a share, is on record for `quantity`: on the same side, and not grown.

        It may grow by what another mesh can move a value, but never by over a tenth of itself.
        """
        if quantity not in self.sizes:
            return False
        size = self.sizes[quantity] / 100
        return deviation * size > 0 and abs(deviation) <= abs(size) + min(_MESH_NOISE, 0.1 * abs(size))


@cache
def known_misses() -> Mapping[str, Miss]:
    tables = tomllib.loads(files(__package__).joinpath("misses.toml").read_text(encoding="utf-8"))
    return {name: Miss(**table) for name, table in tables.items()}
