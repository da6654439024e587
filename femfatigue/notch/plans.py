"""Which models of a joint the chosen methods need, and where their meshes must be fine."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from femfatigue.fem.grading import Grading
from femfatigue.fem.meshing import Focus
from femfatigue.fem.rounding import DoesNotFit, Shaped, round_notches
from femfatigue.fem.section import Notch, Section
from femfatigue.fem.sites import Site
from femfatigue.notch.methods import METHODS
from femfatigue.notch.readings import left_out_at
from femfatigue.notch.settings import NotchSettings
from femfatigue.notes import Note

_PLATE_SIZE = 0.25  # of the thickness, where a method reads the plate beside a toe
_KEYHOLE_OVERSTATES = (
    "A keyhole here cuts into the loaded plate, which the real root does not, so it overstates the stress. "
    "It comes from a separate model and does not govern."
)


@dataclass(frozen=True)
class ModelPlan:
    """A model to solve, and the sites and methods to read from it. A `caveat` makes its values advisory."""

    name: str
    shaped: Shaped
    sites: tuple[str, ...]
    methods: tuple[str, ...]
    rounded: bool = False
    caveat: str | None = None


def plan_models(
    section: Section, settings: NotchSettings, with_room: Callable[[float], Section] | None = None
) -> tuple[list[ModelPlan], list[Note]]:
    """The plans, and warnings about the sites that cannot be rounded.

    `with_room` is the joint's `section_for_rounding`.
    """
    notches = [notch for notch in section.notches if notch.assessed]
    plans: list[ModelPlan] = []
    warnings: list[Note] = []
    if as_built := tuple(name for name in settings.methods if not METHODS[name].rounded):
        plans.append(ModelPlan("as-built", round_notches(section), tuple(n.name for n in notches), as_built))
    if rounded := tuple(name for name in settings.methods if METHODS[name].rounded):
        for name, group, caveat in _rounded_together(notches):
            radii: dict[str, float] = {}
            to_round = section
            if with_room and caveat is None:
                # A toe that still has no room says so below.
                with suppress(DoesNotFit):
                    to_round = with_room(settings.added_radius)
            if not settings.add_real_radius:
                sharp = tuple(replace(n, radius=0.0) if n.assessed else n for n in to_round.notches)
                to_round = replace(to_round, notches=sharp)
            # A valley that has no room for the added radius is no notch of that section.
            kept = {notch.name for notch in to_round.notches}
            for notch in (each for each in group if each.name in kept):
                try:
                    shaped = round_notches(to_round, radii | {notch.name: settings.added_radius})
                    radii[notch.name] = settings.added_radius
                except DoesNotFit as reason:
                    if not notch.is_valley:
                        warnings.append(left_out_at("rounding", f"the {notch.name}", reason))
            if radii:
                plans.append(ModelPlan(name, shaped, tuple(radii), rounded, rounded=True, caveat=caveat))
    return plans, warnings


def _rounded_together(notches: list[Notch]) -> Iterator[tuple[str, list[Notch], str | None]]:
    yield "rounded", [notch for notch in notches if not notch.beside_loaded_plate], None
    for notch in notches:
        if notch.beside_loaded_plate:
            yield f"{notch.name}-keyhole", [notch], _KEYHOLE_OVERSTATES


def site_foci(plan: ModelPlan, site: Site, settings: NotchSettings, grading: Grading) -> Iterator[Focus]:
    if plan.rounded:
        yield from grading.at_site(site)
        return
    for length in dict.fromkeys(METHODS[name].sampled_length(settings) for name in plan.methods):
        yield from grading.at_site(site, length)
        if not length and site.kind == "toe":
            yield Focus(site.position, _PLATE_SIZE * site.thickness * grading.scale, site.thickness)
