"""From the sites of a case to places on the mesh."""

from dataclasses import dataclass, replace

import numpy as np

from femfatigue.analyses.imported.case import FieldCase
from femfatigue.analyses.imported.hot_spots import HotSpots, LoadPeak
from femfatigue.analyses.imported.inputs import SiteInput
from femfatigue.analyses.imported.metres import refuse_position_in_metres
from femfatigue.analyses.imported.model import Model, group_nodes, span_text
from femfatigue.analyses.imported.shells import require_hot_spot_site
from femfatigue.arrays import Bools, Floats, Ints, unit
from femfatigue.assessment.stress_variation import variation
from femfatigue.errors import InputError, naming
from femfatigue.fem.imported.places import Place, in_space, place_at
from femfatigue.fem.mesh import place_text
from femfatigue.notes import Note, warning

_NEAR_SURFACE, _FAR_OUTSIDE = 1e-3, 1e-2  # of the model's extent
_HAIR = 1e-5  # of a face's size


@dataclass(frozen=True, eq=False)
class Located:
    """`origin` is "given", "group" or "found"."""

    site: SiteInput
    place: Place
    origin: str
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class Search:
    """The `sites`, and the `load_peaks` that were set apart from them.

    `is_open` marks the nodes of the skin that are neither left out by the case nor close to such a peak.
    """

    sites: list[Located]
    load_peaks: tuple[LoadPeak, ...]
    is_open: Bools


def locate_sites(case: FieldCase, model: Model, spread: Floats, ranking: Floats) -> Search:
    """`ranking` holds a stress for each node of the model's skin, by which hot spots are found."""
    finder = _Finder(case, model, spread, ranking)
    located: list[Located] = []
    for number, site in enumerate(case.all_sites, start=1):
        with naming(f"sites[{number}] ('{site.name}')"):
            found = finder.locate(site)
        if found is None and (number <= len(case.sites) or not located):
            raise InputError(
                f"sites: there is no separate hot spot left for '{site.name}'. Give its position."
            )
        located += [found] if found else []
    return Search(located, *finder.hot_spots.set_apart())


class _Finder:
    def __init__(self, case: FieldCase, model: Model, spread: Floats, ranking: Floats) -> None:
        self._case, self._model, self._spread, self._ranking = case, model, spread, ranking
        self._outer = np.flatnonzero(np.isin(model.skin.nodes, model.surface.nodes))
        self.hot_spots = HotSpots(case, model, spread, ranking, self._at_peak)
        self._peaks = iter(self.hot_spots)

    def _variation(self, points: Floats) -> Floats:
        return variation(self._model.stress_field.stress(points), self._spread)

    def _at_peak(self, point: Floats, members: Ints) -> Place:
        """A sharp notch in a solid is followed, among `members`, to where the stress just below it peaks."""
        model = self._model
        size = model.surface.near(point)[0].size
        # Beside a sharp notch, a solver's highest stress is often one node off the corner.
        place = place_at(model.surface, point, self._variation, 1.1 * size)
        if not place.is_sharp or model.mesh.dimension == 2 or model.is_refined:
            return place
        nodes = model.mesh.points[model.skin.nodes[members]]
        on_edge = np.vstack([place.position, nodes[place.offsets(nodes)[0] <= size / 20]])
        below = self._variation(on_edge + max(size, self._case.notch.critical_distance / 2) * place.inward)
        best = place_at(
            model.surface, on_edge[np.linalg.eigvalsh(np.nan_to_num(below))[:, -1].argmax()], self._variation
        )
        return best if best.is_sharp else place

    def locate(self, site: SiteInput) -> Located | None:
        mesh = self._model.mesh
        warnings: list[Note] = []
        for key in ("direction", "plate_direction"):
            if mesh.dimension == 2 and any((getattr(site, key) or ())[2:]):
                raise InputError(f"`{key}` leaves the plane of the model. Give [x, y].")
        place: Place | None
        if site.position:
            place, remarks = self._at_position(site)
            warnings = [warning("site-off-surface", text, "sites") for text in remarks]
        else:
            place = self._in_group(site.group) if site.group else next(self._peaks, None)
        if place is None:
            return None
        if self._model.doubled_nodes and not place.is_sharp:
            place = self._on_stiffer_side(place)
        if len(self._model.shell_nodes):
            require_hot_spot_site(self._model.stress_field, self._model.shell_nodes, site, place)
        if not place.is_free and not site.position:
            text = (
                f"The surface at '{site.name}' is not free of traction. If a support or a load acts "
                "there, the stress may be an artefact of the model."
            )
            warnings.append(warning("surface-not-free", text, "sites"))
        origin = "given" if site.position else "group" if site.group else "found"
        return Located(
            site,
            place.turned_to(np.array(site.direction)) if site.direction else place,
            origin,
            tuple(warnings),
        )

    def _on_stiffer_side(self, place: Place) -> Place:
        """On a boundary between materials the stress has two values. A tiny step leads to the greater."""
        ways = np.array([place.across, np.cross(place.inward, place.across)])
        step = _HAIR * self._model.surface.near(place.position[: self._model.mesh.dimension])[0].size
        points = place.position + step * np.vstack([np.zeros(3), ways, -ways])
        sizes = np.trace(np.nan_to_num(self._variation(points)), axis1=1, axis2=2)
        return replace(place, position=points[sizes.argmax()]) if sizes.max() > 1.01 * sizes.min() else place

    def _in_group(self, name: str) -> Place:
        nodes = self._model.skin.nodes
        members = self._outer[np.isin(nodes[self._outer], group_nodes(self._case, self._model.mesh, name))]
        if len(members) == 0:
            raise InputError(f"the group '{name}' has no node on the surface.")
        return self._at_peak(
            self._model.mesh.points[nodes[members[self._ranking[members].argmax()]]], members
        )

    def _at_position(self, site: SiteInput) -> tuple[Place, list[str]]:
        mesh, surface = self._model.mesh, self._model.surface
        assert site.position
        if len(site.position) < mesh.dimension and not self._model.stress_field.locator.locate(
            in_space(np.array(site.position))[None]
        ):
            raise InputError(f"the model is a solid, so `position` needs [x, y, z]. {span_text(mesh)}")
        point = in_space(np.array(site.position))[: mesh.dimension]
        refuse_position_in_metres(self._case, surface, site.name, point)
        touch = surface.near(point)[0]
        close = max(touch.size / 4, _NEAR_SURFACE * mesh.extent)
        reach = min(close, max(touch.size / 4, self._case.notch.critical_distance))
        place = place_at(surface, point, self._variation, reach)
        where = f"{place_text(point)} is {touch.distance:.3g} mm"
        units = (
            " Bare numbers are mm, whatever length_unit is."
            if getattr(self._case, "millimetres", 1) != 1
            else ""
        )
        if touch.distance <= close:
            return place, []
        if self._model.stress_field.locator.locate(point[None]):
            inward = unit(in_space(point - touch.position))
            inner = Place(in_space(point), place.inward, place.across).turned_to(inward)
            return inner, [
                f"The site '{site.name}' at {where} below the surface, so it is not at a notch. The "
                "methods start there, and lead away from the nearest surface at "
                f"{place_text(touch.position)}.{units}"
            ]
        if touch.distance > max(min(touch.size, 5 * _FAR_OUTSIDE * mesh.extent), _FAR_OUTSIDE * mesh.extent):
            raise InputError(
                f"the position {where} from the mesh, whose nearest point is {place_text(touch.position)}. "
                f"{span_text(mesh)}{units or ' Check the position and length_unit.'}"
            )
        moved = place_text(place.position[: mesh.dimension])
        return place, [
            f"The site '{site.name}' at {where} outside the mesh, and was moved to {moved}.{units}"
        ]
