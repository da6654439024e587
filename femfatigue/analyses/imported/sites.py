"""The local methods at one place of an imported model, and whether its mesh is fine enough for them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from femfatigue.analyses.imported.case import FieldCase
from femfatigue.analyses.imported.inputs import PEAK, VOLUME
from femfatigue.analyses.imported.loads import Duty
from femfatigue.analyses.imported.model import Model
from femfatigue.analyses.imported.places import Located
from femfatigue.analyses.imported.shells import is_on_shells
from femfatigue.arrays import Floats, unit
from femfatigue.assessment.life import ReadingLife
from femfatigue.assessment.local_stress import method_stress
from femfatigue.assessment.site import SiteCheck
from femfatigue.assessment.stress_variation import variation_size
from femfatigue.fem.field import Cut, StressField
from femfatigue.fem.imported.places import Place, in_space, square_to
from femfatigue.fem.sites import Site
from femfatigue.io.result_json import NOT_IN_JSON
from femfatigue.notch.constants import MethodSettings
from femfatigue.notch.methods import METHODS, Method
from femfatigue.notch.readings import NotApplicable, PathReading, Reading, left_out_at
from femfatigue.notch.volume import ball_reading
from femfatigue.notes import Note, warning

PEAK_CURVE = "iiw:225"
PEAK_CAVEAT = (
    f"The peak stress is assessed on {PEAK_CURVE}, with the checks for a mild notch only where the site has "
    "`thickness` and `plate_direction`. That curve belongs to a steel weld modelled with a radius of 1 mm, "
    "and to no other notch."
)
# The plane methods take a site with a radius as smooth; this one is too small to move any point.
_SMOOTH = 1e-9
_SLIT = math.radians(5)
# By the order of the elements: their largest size in Lc, and the largest change of stress across one.
_LARGEST_IN_DISTANCES = {1: 0.35, 2: 0.7}
_LARGEST_CHANGE = {1: 0.1, 2: 0.3}
_SMOOTH_LENIENCY, _HOT_SPOT_ELEMENT = 10, 0.4
_FIRST_POINT = 0.07  # in Lc, at a density of 1
_LEAST_DENSITY = {"toe": 0.2, "root": 0.5}  # which cost under 0.1 % on an exact field
_SINGULAR = (
    "The stress at a sharp notch grows without bound as the mesh is refined, so the peak does not govern."
)


def _peak(cut: StressField, site: Site, settings: MethodSettings, density: float) -> PathReading:
    return PathReading.take(cut, np.zeros((1, 1, 2)), np.ones(1))


def _volume(cut: StressField, site: Site, settings: MethodSettings, density: float) -> PathReading:
    return ball_reading(cut, np.zeros(3), settings.area_radius, density)


def method_called(name: str) -> Method:
    if name == PEAK:
        return Method(_peak, PEAK_CURVE, lambda _: "σ1 at the site itself")
    if name == VOLUME:
        return replace(METHODS[VOLUME], read=_volume)  # a sphere in a solid of any shape, not along a weld
    return METHODS[name]


def methods_at(case: FieldCase, dimension: int, thickness: float | None) -> tuple[str, ...]:
    usual = ("point", "line", "area", *[VOLUME] * (dimension == 3), *["hot_spot"] * bool(thickness), PEAK)
    return case.notch.methods or usual


@dataclass(frozen=True, kw_only=True, eq=False)
class SiteValue(ReadingLife):
    """One method at one site, in MPa and cycles.

    `stress` is the effective stress of the model as it was solved, and `reversed_stress` that under the
    opposite load; with several load cases they are the first's. `load_cases` has the greater of the two for
    each, negative if it is the reversed one. `stress_range` is the largest range under the load. `error` is
    known only for a model meshed here.
    """

    stress: float
    reversed_stress: float
    load_cases: Mapping[str, float]
    element_size: float
    needed_size: float = field(metadata=NOT_IN_JSON)
    too_coarse: bool
    error: float | None
    advisory: bool
    note: str | None
    curve: str | None = None
    stress_range: float | None = None
    reading: Reading = field(metadata=NOT_IN_JSON, repr=False)

    @property
    def severity(self) -> tuple[float, float]:
        return self.assessment.severity if self.assessment else (0.0, max(self.stress, self.reversed_stress))


@dataclass(frozen=True, eq=False)
class SiteReader:
    """Reads a model in the plane that cuts a site squarely, whose x runs into the material."""

    case: FieldCase
    model: Model
    duty: Duty
    located: Located

    @cached_property
    def place(self) -> Place:
        place, along = self.located.place, self.located.site.plate_direction
        if along and not place.is_sharp:
            return replace(place, across=square_to(place.inward, in_space(np.array(along)), place.across))
        return place

    def cut(self, stress_field: StressField) -> Cut:
        normal = np.cross(self.place.inward, self.place.across)
        return Cut(
            stress_field,
            self.place.position,
            np.array([self.place.inward, self.place.across, normal]),
            normal,
        )

    @cached_property
    def site(self) -> Site:
        place, thickness = self.place, self.located.site.thickness
        along = self.plate_direction
        in_plane = None if along is None else np.array([along @ place.inward, along @ place.across])
        return Site(
            self.located.site.name,
            "root" if place.opening < _SLIT else "toe",
            (0.0, 0.0),
            0.0,
            place.opening if place.opening >= _SLIT else 0.0,
            thickness or self.model.mesh.extent,
            0.0 if place.is_sharp else _SMOOTH,
            plate_direction=None if in_plane is None else tuple(unit(in_plane).tolist()),
        )

    @cached_property
    def plate_direction(self) -> Floats | None:
        """As given, or along that face of a sharp toe which stays flat for longer."""
        given, place = self.located.site, self.place
        if given.plate_direction:
            return square_to(np.cross(place.inward, place.across), in_space(np.array(given.plate_direction)))
        if given.thickness is None or not place.is_sharp or place.opening < _SLIT:
            return None
        runs = []
        for flank in place.flanks:
            line = place.position + np.outer(np.arange(1, 50) * given.thickness / 8, flank)
            skin = given.thickness / 100 * square_to(flank, place.inward)
            under, over = (
                np.isnan(self.model.stress_field.stress(line + s * skin)[0, :, 0]) for s in (1, -1)
            )
            runs.append(np.argmin(np.append(over & ~under, False)))
        return place.flanks[int(np.argmax(runs))]

    def read(self) -> tuple[dict[str, SiteValue], list[Note]]:
        """The value by each method that can be applied, and the warnings."""
        values, warnings, name = {}, list(self.located.notes), self.site.name
        methods = methods_at(self.case, self.model.mesh.dimension, self.located.site.thickness)
        if is_on_shells(self.model.stress_field, self.model.shell_nodes, self.place.position):
            methods = tuple(method for method in methods if method_called(method).toes_only) or ("hot_spot",)
        for method in methods:
            try:
                values[method] = self._value(method, self._reading(method))
            except NotApplicable as reason:
                warnings.append(left_out_at(method, f"'{name}'", reason))
        return values, [*warnings, *self._mesh_warnings(values)]

    def _reading(self, name: str) -> Reading:
        method, cut, settings = (
            method_called(name),
            self.cut(self.model.stress_field),
            self.case.notch.settings,
        )
        if method.toes_only and self.located.site.thickness is None:
            raise NotApplicable("it needs the plate's `thickness`. Add it to the site.")
        if method.toes_only and self.plate_direction is None and self.site.kind == "toe":
            raise NotApplicable(
                "there is no sharp toe here. Put the site at the toe, and give `plate_direction`."
            )
        if name in ("area", VOLUME) and np.isnan(cut.stress(np.array([[settings.area_radius, 0]]))).any():
            raise NotApplicable("its sampling points leave the material.")
        return method.read(cut, self.site, settings, self._line_density() if name == "line" else 1.0)

    def _line_density(self) -> float:
        """At a sharp notch, a sparser rule starts further out: past the first element, which is the worst."""
        if not self.place.is_sharp:
            return 1.0
        length = self.case.notch.critical_distance
        size = self._cell_size(np.array([[1e-3 * length, 0]]), self.place.inward[None])
        return float(np.clip(_FIRST_POINT * length / max(size, 1e-12), _LEAST_DENSITY[self.site.kind], 1))

    def _value(self, name: str, reading: Reading) -> SiteValue:
        loads, check = self.model.stress_field.loads, self.model.check
        combinations = np.eye(len(loads))
        senses = [
            (reading.effective(combination), reading.effective(-combination)) for combination in combinations
        ]
        is_singular = name == PEAK and self.place.is_sharp
        error = None
        if check is not None and not is_singular:
            main = max((sign * self.duty.spread[0] for sign in (1, -1)), key=reading.effective)
            error = reading.error_estimate(self.cut(check), main) / max(reading.effective(main), 1e-300)
        size, needed = self._resolution(name, reading)
        value = SiteValue(
            stress=senses[0][0],
            reversed_stress=senses[0][1],
            load_cases={
                load: own if own >= other else -other
                for load, (own, other) in zip(loads, senses, strict=True)
            },
            element_size=size,
            needed_size=needed,
            too_coarse=size > 1.05 * needed,
            error=error,
            advisory=is_singular,
            note=_SINGULAR if is_singular else None,
            reading=reading,
        )
        if self.duty.load is None:
            return value
        found = self._check(name, reading).assess(self.duty.load)
        return replace(value, **found.result_keys(), stress_range=found.cycles.largest_range)

    def _check(self, name: str, reading: Reading) -> SiteCheck:
        case, loads = self.case, self.model.stress_field.loads
        stress = method_stress(
            name,
            method_called(name),
            reading,
            self.site,
            case.notch.settings,
            getattr(case, "material", None),
            plate=self._plate_reading() if name == PEAK else None,
        )
        stress = replace(
            stress,
            scale=1 / self.duty.reference,
            symmetry_signs=np.ones((1, len(loads))),
            thickness=self.located.site.thickness,
            curve_caveats=(
                *stress.curve_caveats,
                *[PEAK_CAVEAT] * (name == PEAK and not self.place.is_sharp and not case.code),
            ),
        )
        return SiteCheck(stress, case.rules)

    def _plate_reading(self) -> Reading | None:
        """The structural stress beside a toe that was modelled with its radius, for the mild-notch checks."""
        try:
            return None if self.place.is_sharp else self._reading("structural")
        except NotApplicable:
            return None

    @cached_property
    def _order(self) -> int:
        from_cells = any(source.quantity == "stress in cells" for source in self.model.sources)
        return 1 if from_cells else min(block.element.order for block in self.model.mesh.blocks)

    def _cell_size(self, points: Floats, directions: Floats) -> float:
        """The greatest length, along any of `directions`, of the cells that hold `points` of the cut."""
        mesh = self.model.mesh
        found = self.model.stress_field.locator.locate(
            self.cut(self.model.stress_field).in_space(points)[:, : mesh.dimension]
        )
        lengths = [
            np.ptp(mesh.points[each.nodes] @ directions[:, : mesh.dimension].T, axis=1).max()
            for each in found
        ]
        return float(max(lengths, default=0.0))

    def _resolution(self, name: str, reading: Reading) -> tuple[float, float]:
        """The size of the elements that a method reads, and the largest that would do."""
        place, length = self.place, method_called(name).sampled_length(self.case.notch.settings)
        if length is None:
            along = place.across if self.plate_direction is None else self.plate_direction
            size = self._cell_size(reading.sampled_points(self.duty.spread[0])[:1], along[None])
            return size, _HOT_SPOT_ELEMENT * self.site.thickness
        directions = np.array([place.inward, place.across] if place.is_sharp else [place.inward])
        size = self._cell_size(
            np.array([[1e-3, 0], *([] if name == PEAK else [[0.5, 0]])]) * length, directions
        )
        limit = _LARGEST_IN_DISTANCES[self._order] * length * (0.7 if name == "point" else 1)
        if place.is_sharp:
            return size, math.inf if name == PEAK else limit
        stress = self.cut(self.model.stress_field).stress(np.array([[0, 0], [0.999 * size, 0]]))
        top, below = variation_size(np.nan_to_num(stress), self.duty.spread)
        by_gradient = float(
            size * _LARGEST_CHANGE[self._order] * top / max(abs(top - below), 1e-9 * top, 1e-300)
        )
        # A very coarse mesh may not even show the gradient.
        return size, by_gradient if name == PEAK else min(max(limit, by_gradient), _SMOOTH_LENIENCY * limit)

    def _mesh_warnings(self, values: Mapping[str, SiteValue]) -> Iterator[Note]:
        for at_notch, where in ((True, "at the notch"), (False, "along the plate")):
            coarse = {
                m: v for m, v in values.items() if v.too_coarse and method_called(m).toes_only != at_notch
            }
            if coarse:
                yield warning(
                    "mesh-too-coarse",
                    f"The mesh at '{self.site.name}' is too coarse for {', '.join(coarse)}, so the stress "
                    f"may be too low. Its elements are {max(v.element_size for v in coarse.values()):.2g} mm "
                    f"{where}; refine them to under {min(v.needed_size for v in coarse.values()):.2g} mm.",
                )
