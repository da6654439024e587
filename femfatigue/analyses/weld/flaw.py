"""The weld analysis's `[flaw]` table: crack-growth lives from an assumed flaw, beside the S-N lives."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Self

from pydantic import Field, model_validator

from femfatigue.assessment.cracks.fracture_keys import FractureKeys
from femfatigue.assessment.cracks.inputs import Crack, Law, Plate, ShapeName, Size
from femfatigue.errors import InputError
from femfatigue.fem.material import Material
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.joints.base import Joint
from femfatigue.notes import Note, Noted
from femfatigue.schema import Number

# Every weld case loads this module, so crack growth itself is imported only once there is a flaw.
if TYPE_CHECKING:
    from femfatigue.assessment.cracks.life import CrackLife
    from femfatigue.loads.loading import Loading


class AssumedFlaw(FractureKeys):
    """A flaw that welding may have left at the toe. A root that carries load starts from its unfused face."""

    depth: Size = Field(0.15, description="The flaw's depth at the toe.")
    half_length: Size | None = Field(
        None, description="Makes it a half ellipse. By default its front is straight."
    )
    final_share: Number = Field(
        0.5, gt=0, le=0.8, description="The life ends when a crack has cut this share of the plate or weld."
    )
    law: Law = Field(
        default_factory=lambda: Law(name="iiw"), description="The growth law: a preset's name, or a table."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.half_length and self.depth > 2 * self.half_length:
            raise InputError("half_length must be at least half of depth.")
        self.check_fracture_keys()
        return self


@dataclass(frozen=True, kw_only=True, eq=False)
class FlawLives(Noted):
    """The shortest `life` in cycles, None when no crack grows, and the `site` that has it."""

    life: float | None
    life_years: float | None
    site: str
    sites: dict[str, "CrackLife"]
    notes: tuple[Note, ...] = field(metadata=NOT_IN_JSON)

    @property
    def is_unacceptable(self) -> bool:
        return any(life.is_unacceptable for life in self.sites.values())


def flaw_lives(flaw: AssumedFlaw, joint: Joint, material: Material, loading: "Loading") -> FlawLives:
    """Grow the flaw at the site named "toe", and the unfused face at every root that carries load."""
    from femfatigue.assessment.cracks.life import crack_life

    sites = {
        name: crack_life(
            crack, Plate(**flaw.fracture_keys()), flaw.law, loading, joint, material, is_assumed=True
        )
        for name, crack in _cracks(flaw, joint, material).items()
    }
    site = min(sites, key=lambda name: sites[name].growth.life)
    return FlawLives(
        life=sites[site].life,
        life_years=sites[site].life_years,
        site=site,
        sites=sites,
        notes=tuple(
            replace(
                note,
                key="flaw" if note.key else None,
                text=note.text if note.severity == "assumption" else f"Crack at the {name}: {note.text}",
            )
            for name, life in sites.items()
            for note in life.notes
        ),
    )


def _cracks(flaw: AssumedFlaw, joint: Joint, material: Material) -> dict[str, Crack]:
    from femfatigue.assessment.cracks.joint import plane_section
    from femfatigue.assessment.joint_sites import loaded_roots
    from femfatigue.fracture.crack_path import crack_path

    section, cracks = plane_section(joint), {}
    for toe in (notch for notch in section.notches if notch.name == "toe"):
        final = flaw.final_share * toe.thickness
        if flaw.depth >= final:
            raise InputError(f"flaw.depth: it must be under final_share of the plate, {final:g} mm.")
        shape: ShapeName = "surface" if flaw.half_length else "toe"
        cracks["toe"] = Crack(shape=shape, depth=flaw.depth, half_length=flaw.half_length, final_depth=final)
    for name in loaded_roots(joint):
        path = crack_path(section, name, material)
        final = path.unfused + flaw.final_share * (path.span - path.unfused)
        cracks[name] = Crack(shape="root", site=name, final_depth=final)
    return cracks
