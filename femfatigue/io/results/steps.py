"""The solutions that a file holds, and which of them `step` and `increment` mean."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from femfatigue.errors import InputError
from femfatigue.notes import Note, assumption, failure, warning

FrameKind: TypeAlias = Literal["load", "mode", "preload", "buckling", "harmonic"]

_SHAPES = {
    "mode": "mode shape",
    "preload": "preload",
    "buckling": "buckling shape",
    "harmonic": "harmonic response",
}
_VALUES = {"load": "time", "mode": "frequency", "buckling": "load factor", "harmonic": "frequency"}
_MOST_LISTED = 12


@dataclass(frozen=True)
class Frame:
    """One solution in a file. `step` and `increment` are the solver's numbers; a mode's is its `increment`.

    `value` is the time of a load, the frequency of a mode or a harmonic response, or a buckling factor.
    A "preload" is the static state that a buckling step starts from.
    """

    step: int = 1
    increment: int = 1
    value: float | None = None
    kind: FrameKind = "load"

    def describe(self) -> str:
        shape = [_SHAPES[self.kind]] if self.kind in _SHAPES else []
        value = [] if self.value is None else [f"{_VALUES[self.kind]} {self.value:.6g}"]
        detail = f" ({', '.join(shape + value)})" if shape or value else ""
        return f"step {self.step}, increment {self.increment}{detail}"


Choose: TypeAlias = Callable[[Sequence[Frame]], int]
"""Takes all the frames of a file, in its order, and gives the place of the one to read."""


def one_step_each(times: Iterable[float | None]) -> list[Frame]:
    """The frames of a format that has times but no increments."""
    return [Frame(step, value=time) for step, time in enumerate(times, start=1)]


def frames_by_step(frames: Sequence[Frame]) -> dict[int, list[Frame]]:
    steps: dict[int, list[Frame]] = {}
    for frame in frames:
        steps.setdefault(frame.step, []).append(frame)
    return steps


def step_text(frames: Sequence[Frame]) -> str:
    """What one step holds, such as "4 mode shapes"."""
    counts = {kind: sum(frame.kind == kind for frame in frames) for kind in ("load", *_SHAPES)}
    return " and ".join(
        f"{count} {_SHAPES.get(kind, 'increment')}{'s' * (count > 1)}"
        for kind, count in counts.items()
        if count
    )


def _listing(frames: Sequence[Frame]) -> str:
    steps = frames_by_step(frames)
    if all(frame.kind == "load" and frame.step == place for place, frame in enumerate(frames, start=1)):
        return f"the file has {len(frames)}"
    parts = [f"step {step} ({step_text(each)})" for step, each in list(steps.items())[:_MOST_LISTED]]
    return f"the file has {', '.join(parts)}{', ...' * (len(steps) > _MOST_LISTED)}"


def chosen_frame(frames: Sequence[Frame], step: int | None, increment: int | None) -> int:
    """The place in `frames` of the solution to read. By default it is the last one of a load."""
    loads = [place for place, frame in enumerate(frames) if frame.kind == "load"]
    steps = frames_by_step(frames)
    if step is None:
        first = next((frame for frame in frames if frame.kind != "preload"), frames[0])
        if not loads and (increment is None or len(steps) > 1):
            raise InputError(
                f"has no solution under a static or transient load: {_listing(frames)}. Solve a static step. "
                f"To scale a shape yourself, name it: step = {first.step} and "
                f"increment = {first.increment}."
            )
        step = frames[loads[-1] if loads else 0].step
    if step not in steps:
        if increment is None and step <= len(frames):
            return step - 1
        raise InputError(f"there is no step {step}: {_listing(frames)}.")
    places = [place for place, frame in enumerate(frames) if frame.step == step]
    if increment is None:
        return max((place for place in places if frames[place].kind == "load"), default=places[0])
    if found := [place for place in places if frames[place].increment == increment]:
        return found[0]
    known = [str(frame.increment) for frame in steps[step]]
    shown = known if len(known) <= _MOST_LISTED else [*known[: _MOST_LISTED - 1], "...", known[-1]]
    raise InputError(f"step {step} has no increment {increment} in the file. It has: {', '.join(shown)}.")


def frame_notes(
    frames: Sequence[Frame], frame: Frame, step: int | None, increment: int | None
) -> Iterator[Note]:
    """What the user should know about the `frame` that was read for `step` and `increment`."""
    steps = frames_by_step(frames)
    if step is not None and step not in steps:
        yield warning(
            "step-counts-increments",
            f"there is no step {step}, so the number was taken as a count of the stored solutions, and "
            f"{frame.describe()} was read. Write step = {frame.step} and increment = {frame.increment}.",
            "step",
        )
    elif step is None and len(steps) > 1:
        which = "the last" if frame.step == frames[-1].step else "the last that is a load"
        yield warning(
            "last-step-read",
            f"has {len(steps)} steps, and {which} was read: {frame.describe()}. `step` chooses another.",
            "step",
        )
    elif len(frames) > 1:
        last = ", the last of its step" if increment is None and frame.kind == "load" else ""
        yield assumption("step-read", f"{frame.describe()} was read{last}.", "increment")
    if frame.kind in ("load", "preload"):
        return
    text = (
        "has a real and an imaginary part. One part alone is not the amplitude, and near a resonance it is "
        "far less."
        if frame.kind == "harmonic"
        else "is not the response to a load. The size of its stresses is arbitrary, so the load must be the "
        "factor on this shape."
    )
    if increment is None:
        mend = f"It gives no pass unless you name it: step = {frame.step} and increment = {frame.increment}."
        yield failure("not-a-load", f"{frame.describe()} {text} {mend}", "increment")
    else:
        yield warning("not-a-load", f"{frame.describe()} {text}", "step")
