"""What is said of the valleys between a measured weld's passes: a warning only where one may govern."""

from collections.abc import Iterator, Mapping

from femfatigue.fem.section import Section
from femfatigue.notch.methods import METHODS
from femfatigue.notch.results import LocalStress
from femfatigue.notch.settings import NotchSettings
from femfatigue.notes import Note, assumption, warning

_NEARLY_GOVERNS = 0.9
_ADDED_RADIUS = " The rounding method adds to its measured radius, which can overstate the life."


def valley_notes(
    section: Section, sites: Mapping[str, Mapping[str, LocalStress]], settings: NotchSettings
) -> Iterator[Note]:
    valleys = {notch.name: sites.get(notch.name, {}) for notch in section.notches if notch.is_valley}
    if unseen := [name for name, found in valleys.items() if not found]:
        yield warning(
            "valley-not-assessed",
            f"None of the chosen methods assesses these valleys between passes: {', '.join(unseen)}. Add "
            "line or energy to notch.methods.",
            "notch.methods",
        )
    shares = {name: _greatest_share(name, sites) for name, found in valleys.items() if found}
    worst = max(shares, key=lambda name: shares[name], default=None)
    if worst and shares[worst] >= _NEARLY_GOVERNS:
        rounded = valleys[worst].get("rounding")
        yield warning(
            "valley-governs",
            f"Between two passes, {worst} has up to {shares[worst]:.2f} times the stress of the worst toe, "
            "so a crack may start there. It counts in the life, and is never taken as treated."
            + _ADDED_RADIUS
            * bool(rounded and rounded.site.radius > settings.added_radius),
            "joint.bead",
        )
    able = [method for method in settings.methods if not METHODS[method].toes_only]
    for name, share in shares.items():
        if missing := [method for method in able if method not in valleys[name]]:
            yield (warning if share >= _NEARLY_GOVERNS else assumption)(
                "method-left-out",
                f"At {name}, with {share:.2f} times the stress of the worst toe, these methods do not apply "
                f"or have no room: {', '.join(missing)}.",
                "notch.methods",
            )


def is_negligible(name: str, sites: Mapping[str, Mapping[str, LocalStress]]) -> bool:
    """A valley that has no room for the fictitious radius, and that the other methods clear."""
    found = sites.get(name, {})
    is_valley = any(stress.site.is_valley for stress in found.values())
    return is_valley and "rounding" not in found and _greatest_share(name, sites) < _NEARLY_GOVERNS


def _greatest_share(name: str, sites: Mapping[str, Mapping[str, LocalStress]]) -> float:
    return max(_share_of_toes(stress, method, sites) for method, stress in sites[name].items())


def _share_of_toes(valley: LocalStress, method: str, sites: Mapping[str, Mapping[str, LocalStress]]) -> float:
    """The greater of the shares under membrane and bending stress."""
    others = (found[method] for found in sites.values() if method in found)
    toes = [each.factor for each in others if each.site.kind == "toe" and not each.site.is_valley]
    if not toes:
        return 1.0
    return max(
        abs(valley.factor.membrane) / max(abs(toe.membrane) for toe in toes),
        abs(valley.factor.bending) / max(abs(toe.bending) for toe in toes),
    )
