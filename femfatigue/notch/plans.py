"""Which models of a joint the chosen methods need, and where a method does not suit the joint."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from femfatigue.fem.rounding import DoesNotFit, Shaped, round_notches
from femfatigue.fem.section import Notch, Section
from femfatigue.notch.methods import METHODS
from femfatigue.notch.settings import NotchSettings

_KEYHOLE_OVERSTATES = (
    "A keyhole here cuts into the loaded plate, which the real root does not, so it overstates the stress. "
    "It comes from a separate model and does not govern."
)


@dataclass(frozen=True)
class Plan:
    """A model to solve, and the sites and methods to read from it. A `caveat` makes its values advisory."""

    name: str
    shaped: Shaped
    sites: tuple[str, ...]
    methods: tuple[str, ...]
    rounded: bool = False
    caveat: str | None = None


def plan_models(
    section: Section, settings: NotchSettings, with_room: Callable[[float], Section] | None = None
) -> tuple[list[Plan], list[str]]:
    """The plans, and warnings about the sites that cannot be rounded.

    `with_room` is the joint's `section_for_rounding`.
    """
    notches = [notch for notch in section.notches if notch.assessed]
    plans: list[Plan] = []
    warnings: list[str] = []
    if as_built := tuple(name for name in settings.methods if not METHODS[name].rounded):
        plans.append(Plan("as-built", round_notches(section), tuple(n.name for n in notches), as_built))
    if rounded := tuple(name for name in settings.methods if METHODS[name].rounded):
        for name, group, caveat in _rounded_together(notches):
            radii: dict[str, float] = {}
            to_round = section
            if with_room and caveat is None:
                # A toe that still has no room says so below.
                with suppress(DoesNotFit):
                    to_round = with_room(settings.added_radius)
            for notch in group:
                try:
                    shaped = round_notches(to_round, radii | {notch.name: settings.added_radius})
                    radii[notch.name] = settings.added_radius
                except DoesNotFit as reason:
                    warnings.append(f"Rounding was left out at the {notch.name}: {reason}")
            if radii:
                plans.append(Plan(name, shaped, tuple(radii), rounded, rounded=True, caveat=caveat))
    return plans, warnings


def _rounded_together(notches: list[Notch]) -> Iterator[tuple[str, list[Notch], str | None]]:
    yield "rounded", [notch for notch in notches if not notch.beside_loaded_plate], None
    for notch in notches:
        if notch.beside_loaded_plate:
            yield f"{notch.name}-keyhole", [notch], _KEYHOLE_OVERSTATES
