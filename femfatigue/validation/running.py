"""Finding and running the validation sources."""

import pkgutil
from collections.abc import Sequence
from importlib import import_module

from femfatigue.errors import InputError, unknown_name
from femfatigue.progress import announce
from femfatigue.validation import sources
from femfatigue.validation.evidence import Evidence

_FIRST, _LAST = ("cruciform", "elasticity"), "studies"


def source_names() -> list[str]:
    names = sorted(module.name for module in pkgutil.iter_modules(sources.__path__))
    return [*_FIRST, *(name for name in names if name not in (*_FIRST, _LAST)), _LAST]


def gather_evidence(names: Sequence[str] = ()) -> dict[str, Evidence]:
    """Recompute the named sources, or all."""
    for name in names:
        if name not in source_names():
            raise InputError(unknown_name("source", name, source_names()))
    chosen, found = names or source_names(), {}
    for done, name in enumerate(chosen):
        announce("Validating", done, len(chosen))
        found[name] = import_module(f"{sources.__name__}.{name}").validate()
    return found
