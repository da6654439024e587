"""The models of a solid joint: their prisms, and their solution at any order."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from femfatigue.arrays import Bools, Ints
from femfatigue.errors import SolveError
from femfatigue.fem.elasticity import with_mirror_supports
from femfatigue.fem.material import Material
from femfatigue.fem.mesh import Mesh
from femfatigue.fem.prism_basis import PrismBasis
from femfatigue.fem.prism_field import PrismField
from femfatigue.fem.prism_grading import Sampled, graded_section
from femfatigue.fem.prism_solving import CellMatrices, end_forces
from femfatigue.fem.prisms import Prisms
from femfatigue.fem.solid_fronts import Fronts, dissect
from femfatigue.fem.sweeping import FINER
from femfatigue.fem.walking import Walk
from femfatigue.joints.solid import LOADS, SolidJoint
from femfatigue.notch.methods import METHODS
from femfatigue.notch.plans import ModelPlan, plan_models
from femfatigue.notch.settings import NotchSettings
from femfatigue.notes import Note, warning
from femfatigue.progress import announce

_DEGREE_ALONG = 4
_WIDE_TURN = math.radians(35)
_MOST_ATTEMPTS = 4


def plan_solids(joint: SolidJoint, settings: NotchSettings) -> tuple[list[ModelPlan], list[Note]]:
    """The models that the methods need, and warnings about what had to be left out."""
    plans, warnings = plan_models(joint.section(), settings)
    plans = [plan for plan in plans if plan.caveat is None]
    if joint.bead_varies and any(plan.rounded for plan in plans):
        plans = [plan for plan in plans if not plan.rounded]
        text = "Rounding was left out: it needs an even weld, and this bead varies."
        warnings = [warning("method-left-out", text, "notch.methods")]
    sweep = joint.sweep()
    # Where a root wants other layers than the toe, two models are several times cheaper than one for both.
    if plans and "root" in plans[0].sites and not np.array_equal(sweep.stations(0), sweep.stations(0, True)):
        both, *others = plans
        methods = tuple(name for name in both.methods if not METHODS[name].toes_only)
        root = replace(both, name="root", sites=("root",), methods=methods)
        plans = [replace(both, sites=("toe",)), *others, *[root] * bool(methods)]
    return plans, warnings


@dataclass(frozen=True, eq=False)
class SolidModel:
    """`degrees` are those of the section's triangles at the default order."""

    joint: SolidJoint
    plan: ModelPlan
    prisms: Prisms
    degrees: Ints

    @classmethod
    def meshed(cls, joint: SolidJoint, plan: ModelPlan, settings: NotchSettings, level: int) -> "SolidModel":
        """A mesh that the sweep would fold is made finer."""
        lengths = {METHODS[name].sampled_length(settings) for name in plan.methods}
        read = {
            name: Sampled(
                () if plan.rounded else tuple(sorted(filter(None, lengths))),
                rim=plan.rounded,
                plate=plan.shaped.sites[name].kind == "toe" and (plan.rounded or None in lengths),
            )
            for name in plan.sites
        }
        for finer in range(level, level + _MOST_ATTEMPTS):
            section, degrees = graded_section(plan.shaped, read, FINER**finer)
            sweep = joint.sweep()
            prisms = Prisms.along(section, sweep, sweep.stations(finer, "root" in plan.sites))
            if prisms.is_sound:
                return cls(joint, plan, prisms, degrees)
        raise SolveError(
            "some elements are flat or turned inside out. Change a dimension or a radius slightly."
        )

    @cached_property
    def walk(self) -> Walk:
        return Walk(self.prisms)

    @cached_property
    def leaves(self) -> Ints:
        return dissect(self.prisms.across)

    @cached_property
    def is_turning(self) -> Bools:
        """(layers,): those that turn through a wide angle."""
        outwards = np.array([self.joint.sweep().frame(at)[1] for at in self.prisms.stations])
        return np.asarray((outwards[1:] * outwards[:-1]).sum(axis=1) < math.cos(_WIDE_TURN))

    def at_order(self, rise: int) -> "Equations":
        """With every degree `rise` above the default."""
        along = tuple(range(_DEGREE_ALONG + rise, 0, -1))
        basis = PrismBasis(self.prisms, self.degrees + rise, along, self.is_turning)
        places = Mesh(basis.points, ())
        fixed_dofs = with_mirror_supports(places, self.joint.held(places), self.joint.mirrors(), LOADS)
        return Equations(self, rise, basis, Fronts(basis.numbers, self.leaves, fixed_dofs))


@dataclass(frozen=True, eq=False)
class Equations:
    """A model at one order. Its size is known before it is solved."""

    model: SolidModel
    rise: int
    basis: PrismBasis
    fronts: Fronts

    @property
    def unknowns(self) -> int:
        return 3 * self.basis.count

    def solve(self, material: Material) -> PrismField:
        joint, task = (
            self.model.joint,
            f"Solving the {self.model.plan.name} model, {self.unknowns:,} unknowns",
        )
        announce(task, 0, 1)
        weights = self.fronts.solve(
            CellMatrices(self.basis, material), end_forces(self.basis, joint.tractions())
        )
        announce(task, 1, 1)
        return PrismField(self.basis, self.model.walk, LOADS, weights, material, joint.mirrors())
