"""Notes: what a result assumed, what it warns of, and what stops it from passing."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, Self, TypeAlias

Severity: TypeAlias = Literal["assumption", "warning", "failure"]

UNVERIFIED = "unverified-constant"


@dataclass(frozen=True)
class Note:
    """`code` names the kind of note and never changes, so programs test it and not the `text`.

    `key` is the case key that mends or sets the matter, if there is one. A result that has a note of the
    severity "failure" does not pass, whatever its numbers say.
    """

    code: str
    severity: Severity
    text: str
    key: str | None = None
    is_verified: bool = field(default=True, metadata={"json": False}, compare=False, repr=False)

    def not_verified(self) -> Self:
        """The same note, for a rule or constant that the report lists among those to verify."""
        return replace(self, is_verified=False)

    def under(self, table: str) -> Self:
        """The same note, for an analysis whose keys stand inside `table`."""
        return replace(self, key=self.key and f"{table}.{self.key}")


def assumption(code: str, text: str, key: str | None = None) -> Note:
    return Note(code, "assumption", text, key)


def warning(code: str, text: str, key: str | None = None) -> Note:
    return Note(code, "warning", text, key)


def failure(code: str, text: str, key: str | None = None) -> Note:
    return Note(code, "failure", text, key)


def no_effect(key: str, reason: str) -> Note:
    """A key was given that changes nothing."""
    return warning("no-effect", f"{key} has no effect: {reason}.", key)


def unverified(constant: str, key: str | None = None) -> Note:
    """The result used this constant or formula, which was not verified against its standard."""
    return assumption(
        UNVERIFIED, f"{constant.rstrip('.')}. Not verified against the standard.", key
    ).not_verified()


def warning_texts(notes: Iterable[Note]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(note.text for note in notes if note.severity != "assumption"))


def assumption_texts(notes: Iterable[Note]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(note.text for note in notes if note.severity == "assumption"))


class Noted:
    """Gives a class that has `notes` their texts too."""

    notes: tuple[Note, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        return warning_texts(self.notes)

    @property
    def assumptions(self) -> tuple[str, ...]:
        return assumption_texts(self.notes)
