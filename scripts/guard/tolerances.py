"""Which values the guard compares, and how closely."""

import os
import re

# Only the keys and the kinds of these are promised.
UNSTEADY = re.compile(
    "|".join(
        [
            # Wording, and the machine.
            r"\b(warnings|assumptions|note|life_note|message|reason|source|solution|components_from)$",
            r"\bversions\b",
            # The mesh, and the points at which a curve is sampled.
            r"\b(error|elements|unknowns|along|joint_factors)\b|models.*level",
            r"\bcurve\.(cycles|depth|half_length)$(?<!input\.curve\.cycles)|monte_carlo\.curve",
            # A symmetric grillage has several places and mechanisms of the same load.
            r"\b(hinges|hinge_path)\b|^(collapse|check\.\w+|elastic\.\w+)\.(position|beam)$",
            # A sweep's columns, of which `values` holds the main ones.
            r"^column\b",
        ]
    )
)

# In these long lists the first row stands for the others' details. Their totals are recorded.
OMITTED = re.compile(r"^layouts\[[1-9]\d*\]\.(girders|stiffeners)|\.events\[[1-9]")

_ROUNDING = 2e-6
_SEARCHED = 1e-4  # an iteration or an integration stops at its own tolerance
_PLANE_MESH = 3e-3
_SOLID_MESH = 1e-2

_RELATIVE = {
    **dict.fromkeys(["bridge", "concrete", "crane", "catalogue", "commands", "functions"], _ROUNDING),
    **dict.fromkeys(["damage_history", "damage_spectrum", "damage_waves"], _ROUNDING),
    **dict.fromkeys(["bridge_measured", "crack_surface", "crack_thesis", "fields", "imported"], _SEARCHED),
    **dict.fromkeys(["grillage", "pontoon"], _SEARCHED),
    **dict.fromkeys(["cruciform_3d", "longitudinal_attachment"], _SOLID_MESH),
}
_AS_STRESS_CUBED = re.compile(r"life|lives|damage|cycles|interval|spread|years|passes|transitions")
# A small one of these is as exact as one of size 1.
_MAY_BE_NEARLY_ZERO = re.compile(
    r"factor\.(membrane|bending)|quantities|direction|position|moment|force|undercut|stress_field|field_from_skfem"
)


def tolerance(name, path):
    """The relative and the absolute tolerance of one value."""
    relative = _RELATIVE.get(name, _PLANE_MESH)
    if path.startswith("input."):
        return min(relative, _SEARCHED), 0.0
    if os.environ.get("FEMFATIGUE_SAME_MESH"):
        relative = min(relative, _SEARCHED)
    if _AS_STRESS_CUBED.search(path):
        return 3 * relative, 0.0
    return relative, relative if _MAY_BE_NEARLY_ZERO.search(path) else 0.0
