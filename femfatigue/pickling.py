"""Results that can be pickled and copied."""

import pickle
from typing import Any


class Picklable:
    """A joint's loads are functions, a plug-in's too, and pickle alone refuses those that are made on the
    spot.
    """

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        return _restored, (type(self), cloudpickle.dumps(vars(self)))


def _restored(kind: type[object], state: bytes) -> object:
    restored = object.__new__(kind)
    vars(restored).update(pickle.loads(state))
    return restored
