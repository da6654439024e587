"""Which sites of a joint are checked, and the plate that they are judged by."""

from typing import Literal

from femfatigue.fem.sites import sharp_site
from femfatigue.joints.base import Joint


def sites_to_check(joint: Joint) -> dict[str, Literal["toe", "root"]]:
    """The toes that can govern, and the roots that the load passes round."""
    section = joint.section()
    notches = (notch for notch in section.notches if notch.assessed and not notch.beside_loaded_plate)
    return {notch.name: sharp_site(section, notch).kind for notch in notches}


def loaded_roots(joint: Joint) -> list[str]:
    return [site for site, kind in sites_to_check(joint).items() if kind == "root"]


def plate_thickness(joint: Joint) -> float:
    """That of the loaded plate, in mm."""
    return joint.section().notches[0].thickness
