"""The weld size at which failure moves from the root to the toe."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

from femfatigue.analyses.weld.case import WeldCase
from femfatigue.analyses.weld.verify_inputs import Varied
from femfatigue.arrays import Floats
from femfatigue.errors import InputError
from femfatigue.joints.fillet import FilletJoint
from femfatigue.joints.welded import WeldedJoint
from femfatigue.notch.factors import notch_factors
from femfatigue.notch.methods import METHODS
from femfatigue.progress import announce

_LEGS = (0.1, 0.25, 0.5, 0.9, 1.5, 2.5)  # in plate thicknesses
_PENETRATIONS = (0.0, 0.25, 0.5, 0.65, 0.8, 0.95)
# Of the size that is sought: well inside what the discretisation error leaves open.
_SIZE_TOLERANCE = 2e-3


@dataclass(frozen=True)
class Transition:
    """The `value` (mm for a leg) from which a toe is weaker than every root. If None, `note` says why."""

    value: float | None
    note: str | None = None


def find_transitions(case: WeldCase, key: Varied, combination: Floats) -> dict[str, Transition]:
    """By method. All else stays as it is; a weld whose leg grows keeps its flank angle."""
    joint = case.joint
    assert isinstance(joint, WeldedJoint)
    methods = tuple(name for name in case.notch.methods if not METHODS[name].toes_only)
    trials = _trials(joint, key)
    margins = cache(partial(_margins, case, key, combination))

    def margin_by(method: str, value: float) -> float | None:
        return margins(value, (method,)).get(method)

    found = {}
    for done, method in enumerate(methods):
        announce(f"Finding the {key} at which the toe takes over", done, len(methods))
        scanned = []
        for value in reversed(trials):  # a very small weld can fail from its toe too
            if (margin := margins(value, methods).get(method)) is not None:
                scanned.append((value, margin))
                if margin < 0:
                    break
        found[method] = _crossing(scanned, key, partial(margin_by, method))
    announce(f"Finding the {key} at which the toe takes over", len(methods), len(methods))
    return found


def _trials(joint: WeldedJoint, key: Varied) -> list[float]:
    if key == "penetration":
        return list(_PENETRATIONS)
    assert isinstance(joint, FilletJoint)
    legs = [share * joint.thickness for share in _LEGS]
    return sorted({min(leg, joint.longest_leg) for leg in legs})


def _margins(
    case: WeldCase, key: Varied, combination: Floats, value: float, methods: tuple[str, ...]
) -> dict[str, float]:
    """By method, the logarithm of the weakest root's strength over the weakest toe's."""
    joint = case.joint
    fields = type(joint).model_fields
    given = {fields[name].alias or name: getattr(joint, name) for name in joint.model_fields_set}
    if key == "leg" and isinstance(joint, FilletJoint):
        given |= {"attachment_leg": None, "flank_angle": joint.flank_angle}
    try:
        varied = type(joint)(**given | {key: value})
        sites = notch_factors(varied, case.notch.model_copy(update={"methods": methods}), case.material).sites
    except InputError:  # no such joint can be built, or no method suits it
        return {}
    case, margins = case.model_copy(update={"joint": varied}), {}
    for method in methods:
        least = {"root": math.inf, "toe": math.inf}
        for stress in (found[method] for found in sites.values() if method in found):
            kind = stress.site.kind
            if METHODS[method].rounded and stress.site.radius < case.notch.added_radius:
                continue  # a face too narrow for its keyhole, whose stress is overstated
            least[kind] = min(least[kind], case.class_check(method, stress).nominal_strength(combination))
        if max(least.values()) < math.inf:
            margins[method] = math.log(least["root"] / least["toe"])
    return margins


def _crossing(
    scanned: list[tuple[float, float]], key: Varied, margin_at: Callable[[float], float | None]
) -> Transition:
    """The zero between the last two of the `scanned` (value, margin) pairs."""
    if not scanned:
        return Transition(None, "The method cannot be applied at both the root and the toe.")
    value, margin = scanned[-1]
    size = f"a {key} of {value:.3g}{' mm' * (key == 'leg')}"
    if margin >= 0:
        return Transition(None, f"A toe governs at every size tried, down to {size}.")
    if len(scanned) == 1:
        return Transition(None, f"The root still governs at {size}, the largest that could be tried.")
    from scipy.optimize import brentq

    known, (high, _) = dict(scanned), scanned[-2]
    # A size at which no joint can be built ends the search there.
    size_found = brentq(
        lambda trial: known[trial] if trial in known else margin_at(trial) or 0.0,
        value,
        high,
        xtol=_SIZE_TOLERANCE * high,
    )
    return Transition(size_found)
