"""The life by each method at each site of a joint, and which of them govern."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from femfatigue.assessment.check import SiteKind, deciding_method
from femfatigue.assessment.code_rules import CheckKeys
from femfatigue.assessment.joint_sites import sites_to_check
from femfatigue.assessment.life import ReadingLife
from femfatigue.joints.base import Joint
from femfatigue.notch.results import LocalStress
from femfatigue.notch.valleys import is_negligible

_MESH_NOISE = 2e-3


@dataclass(frozen=True, kw_only=True, eq=False)
class LocalLife(ReadingLife, LocalStress):
    """A method's life at a site, in cycles. `stress` is the largest effective range in MPa, at the worst of
    the site's mirror images. Without a load, it and the life are None.

    With [verify], `nominal_strength` is the nominal range in MPa that lasts 2e6 cycles."""

    curve: str
    stress: float | None = None
    nominal_strength: float | None = None
    supported_class: str | None = None

    @property
    def severity(self) -> tuple[float, float]:
        return self.assessment.severity if self.assessment else (0.0, self.factor.membrane)


def deciding(sites: Mapping[str, Mapping[str, LocalLife]]) -> list[LocalLife]:
    return [each for methods in sites.values() for each in methods.values() if not each.advisory]


def required_sites(joint: Joint, sites: Mapping[str, Mapping[str, LocalLife]]) -> dict[str, SiteKind]:
    """The sites that a code checks."""
    return {site: kind for site, kind in sites_to_check(joint).items() if not is_negligible(site, sites)}


def by_code(
    keys: CheckKeys, joint: Joint, sites: Mapping[str, Mapping[str, LocalLife]]
) -> list[tuple[str, LocalLife]]:
    """The code's local method, and its value, at each site where there is one."""
    chosen = []
    for site, kind in required_sites(joint, sites).items():
        found = {method: each for method, each in sites.get(site, {}).items() if not each.advisory}
        is_valley = any(each.site.is_valley for each in found.values())
        if method := deciding_method(keys, kind, found, is_valley=is_valley):
            chosen.append((method, found[method]))
    return chosen


def governing_sites(sites: Mapping[str, Mapping[str, LocalLife]]) -> dict[str, str]:
    """For each method, the site with the shortest life."""
    rivals: dict[str, list[LocalLife]] = {}
    for methods in sites.values():
        for method, each in methods.items():
            if not each.advisory:
                rivals.setdefault(method, []).append(each)
    return {
        method: first_of_worst(found, _damage_or_nearness(found)).site.name
        for method, found in rivals.items()
    }


def comparable_lives(sites: Mapping[str, Mapping[str, LocalLife]], site: str) -> dict[str, LocalLife]:
    """The shortest life by each method that assesses `site`. The other methods are left out."""
    return {
        method: sites[weakest][method]
        for method, weakest in governing_sites(sites).items()
        if method in sites[site] and not sites[site][method].advisory
    }


def _damage_or_nearness(rivals: Sequence[LocalLife]) -> Callable[[LocalLife], float]:
    index = 0 if any(each.severity[0] for each in rivals) else 1
    return lambda each: each.severity[index]


def first_of_worst(rivals: Sequence[LocalLife], severity: Callable[[LocalLife], float]) -> LocalLife:
    """Sites that are each other's images differ only by their meshes, and the first of them is named."""
    worst = max(rivals, key=severity)
    alike = (each for each in rivals if worst.site.name.endswith(each.site.name))
    return next(each for each in alike if severity(each) >= (1 - _MESH_NOISE) * severity(worst))
