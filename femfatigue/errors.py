"""The errors that femfatigue raises, and the wording that they share."""

import sys
from collections.abc import Iterable
from difflib import get_close_matches


class FemFatigueError(Exception):
    """Base of the errors whose message is written for the user."""

    exit_status = 3


class InputError(FemFatigueError, ValueError):
    """Bad input. The message names the file, key or row, and the mend."""

    exit_status = 2


class SolveError(FemFatigueError, RuntimeError):
    """Valid input that could not be meshed or solved."""


class NotSavedError(FemFatigueError, AttributeError):
    """A result that was read from its folder lacks what was asked for."""


def refuse_masked(name: str, *arrays: object) -> None:
    """NumPy drops a mask when it converts an array, and would then use the values under it."""
    masked = sys.modules.get("numpy.ma")
    if masked is None:
        return
    for array in arrays:
        parts = array if isinstance(array, list | tuple) else [array]
        if any(isinstance(part, masked.MaskedArray) and masked.is_masked(part) for part in parts):
            raise InputError(
                f"{name} must have no masked values. Leave those out first, as compressed() does."
            )


def unknown_name(kind: str, name: object, valid: Iterable[str]) -> str:
    """Say that `name` is not a known `kind`, with the nearest valid name and the list of all."""
    choices = list(valid)
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1)
    hint = f" Did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""
    return f"unknown {kind} '{name}'.{hint} Valid: {', '.join(choices)}."
