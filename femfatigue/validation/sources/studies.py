"""Misses that take too long to compute here, or need data that is not shipped."""

from femfatigue.validation.evidence import Evidence
from femfatigue.validation.misses import known_misses


def validate() -> Evidence:
    return Evidence(
        "Longer studies",
        "These figures are records: femfatigue validate does not compute them, and no count includes them. "
        "Each script that is named exits with 1 if its miss has grown.",
        [miss for miss in known_misses().values() if miss.study],
    )
