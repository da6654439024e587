"""The errors that femfatigue raises, and the wording that they share."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class FemFatigueError(Exception):
    """Base of the errors whose message is written for the user.

    Examples
    --------
    >>> import femfatigue as ff
    >>> issubclass(ff.InputError, ff.FemFatigueError) and issubclass(ff.SolveError, ff.FemFatigueError)
    True
    """

    exit_status = 3


class InputError(FemFatigueError, ValueError):
    """Bad input. The message names the argument, file, key or row, and the mend. It is a `ValueError` too.

    Examples
    --------
    >>> import femfatigue as ff
    >>> try:
    ...     ff.Load(membrane=80, cycles=-1)
    ... except ff.InputError as error:
    ...     print(error)
    cycles: must be greater than 0, not -1.
    """

    exit_status = 2


class SolveError(FemFatigueError, RuntimeError):
    """Valid input that could not be meshed or solved. It is a `RuntimeError` too.

    Examples
    --------
    >>> import femfatigue as ff
    >>> ff.SolveError.exit_status  # that of the command
    3
    """


class NotSavedError(FemFatigueError, AttributeError):
    """A result that was read from its folder lacks what was asked for."""


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Start the message of any `InputError` with the file or the key that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def first_few(names: Iterable[str], most: int = 8) -> str:
    """A list for a message: at most `most` of the names, and how many more there are."""
    every = list(names)
    return ", ".join(every[:most]) + (f" and {len(every) - most:,} more" if len(every) > most else "")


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
