"""Costly steps that one design of a study hands on to the next."""

import io
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias, TypeVar, TypeVarTuple

_Inputs = TypeVarTuple("_Inputs")
_Answer = TypeVar("_Answer")
_Answers: TypeAlias = dict[Callable[..., Any], dict[bytes, Any]]


@dataclass
class Memory:
    """What the last design worked out, and what the present one has."""

    last: _Answers = field(default_factory=dict)
    present: _Answers = field(default_factory=dict)


_memory: ContextVar[Memory | None] = ContextVar("shared_steps", default=None)


@contextmanager
def next_design(memory: Memory) -> Iterator[None]:
    """Let `shared` use, inside the block, what it worked out in the last block with this `memory`."""
    memory.last, memory.present = memory.present or memory.last, {}
    token = _memory.set(memory)
    try:
        yield
    finally:
        _memory.reset(token)


@contextmanager
def remembering() -> Iterator[None]:
    """Let `shared` work out each step once inside the block. In a study, its memory goes on serving."""
    with nullcontext() if _memory.get() else next_design(Memory()):
        yield


def shared(step: Callable[[*_Inputs], _Answer], *inputs: *_Inputs) -> _Answer:
    """`step(*inputs)`, which must depend on nothing else. Leave its answer unchanged: it may serve again.

    Inputs are compared by their pickles, so one that holds a closure, as a `Section` does, is never shared.
    """
    memory = _memory.get()
    key = _fingerprint(inputs) if memory else None
    if memory is None or key is None:
        return step(*inputs)
    answers: dict[bytes, _Answer] = memory.present.setdefault(step, {})
    if key in memory.last.get(step, ()):
        answers[key] = memory.last[step][key]
    elif key not in answers:
        memory.last.pop(step, None)  # a large model must go before the next one is built
        answers[key] = step(*inputs)
    return answers[key]


class _ByValue(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """A plain object counts by its attributes, less those that it has cached since it was made."""
        kind: Any = type(value)
        cached = [name for name, member in vars(kind).items() if isinstance(member, cached_property)]
        if cached and kind.__getstate__ is object.__getstate__:
            return kind, tuple(item for item in vars(value).items() if item[0] not in cached)
        return NotImplemented


def _fingerprint(inputs: object) -> bytes | None:
    stream = io.BytesIO()
    pickler = _ByValue(stream)
    pickler.fast = True  # equal values give equal bytes, whether or not they are one object
    try:
        pickler.dump(inputs)
    except (pickle.PicklingError, AttributeError, TypeError, ValueError, RecursionError):
        return None
    return stream.getvalue()
