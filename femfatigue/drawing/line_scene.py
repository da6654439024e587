"""A structure's plates with lines on them, coloured by a value: what its still and its turning view share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib import colormaps, ticker
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize

from femfatigue.arrays import Floats, Ints
from femfatigue.drawing.scenes import COLOUR_MAP
from femfatigue.io.results.axes import shell_normals

INFINITE_COLOUR, MISSING_COLOUR = "#3a3f4a", "#c9a3d6"
AZIMUTH, ELEVATION = np.radians(-55), np.radians(25)
"""Where the eye is at first, with z upwards."""

_WIDEST_RATIO = 1e4
_FOLD = np.cos(np.radians(25))


@dataclass(frozen=True, eq=False)
class ValuedLine:
    """`points` (n, 3) and their `values` (n,), or one for all. A value may be infinite, or NaN if none."""

    name: str
    points: Floats
    values: Floats | float


@dataclass(frozen=True, eq=False)
class LineScene:
    """`faces` (n, 3 or 4) are corners among `points` (m, 3); among quadrilaterals, a triangle repeats one.

    `quantity` and `unit` name the colour bar. Red is the highest value or, for a quantity that `is_life`,
    the lowest, on a logarithmic scale.
    """

    points: Floats
    faces: Ints
    lines: Sequence[ValuedLine]
    quantity: str
    unit: str
    is_life: bool = False

    @property
    def title(self) -> str:
        return f"{self.quantity} ({self.unit or '-'})"

    @cached_property
    def line_values(self) -> list[Floats]:
        return [
            np.broadcast_to(np.asarray(each.values, dtype=float), len(each.points)) for each in self.lines
        ]

    @cached_property
    def values(self) -> Floats:
        return np.concatenate([np.empty(0), *self.line_values])

    @cached_property
    def worst(self) -> Floats:
        """Of each line; NaN where it has no value."""
        pick = np.fmin if self.is_life else np.fmax
        return np.array([pick.reduce(values) for values in self.line_values])

    @cached_property
    def limits(self) -> tuple[float, float]:
        """Lives far beyond the shortest share one colour, so that the short ones can be told apart."""
        finite = self.values[np.isfinite(self.values)]
        if self.is_life:
            finite = finite[finite > 0]
            low, high = (finite.min(), finite.max()) if len(finite) else (1e4, 1e8)
            return float(low), float(np.clip(high, 10 * low, _WIDEST_RATIO * low))
        low, high = finite.min(initial=0.0), finite.max(initial=0.0)
        return float(low), float(high if high > low else low + 1)

    @property
    def norm(self) -> Normalize:
        return (LogNorm if self.is_life else Normalize)(*self.limits)

    @property
    def is_capped(self) -> bool:
        return bool((self.values[np.isfinite(self.values)] > self.limits[1]).any())

    @property
    def colour_map(self) -> Colormap:
        """Without the darkest ends of the usual map, which look alike on a thin line."""
        shares = np.linspace(0.1, 0.93, 256)
        return ListedColormap(colormaps[COLOUR_MAP](shares[::-1] if self.is_life else shares))

    def shares(self, values: Floats) -> Floats:
        """Places on the colour bar, from 0 to 1."""
        low, high = self.limits
        return np.asarray(self.norm(np.nan_to_num(values, nan=low).clip(low, high)))

    @property
    def ticks(self) -> Floats:
        low, high = self.limits
        if self.is_life:
            locator: ticker.Locator = ticker.LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5))
        else:
            locator = ticker.MaxNLocator(6, steps=[1, 2, 5, 10])
        ticks = np.asarray(locator.tick_values(low, high))
        return np.asarray(ticks[(ticks >= low) & (ticks <= high)])

    @property
    def other_colours(self) -> dict[str, str]:
        """Those that are in use and not on the bar, by their meaning."""
        kinds = (("infinite", INFINITE_COLOUR, np.isinf), ("not assessed", MISSING_COLOUR, np.isnan))
        return {name: colour for name, colour, test in kinds if test(self.values).any()}

    @cached_property
    def surface(self) -> tuple[Floats, Ints]:
        """The points that are used, in the order in which they first are, and the faces (n, 4) among them."""
        faces = self.faces[:, [0, 1, 2, -1]]
        used, first, inverse = np.unique(faces, return_index=True, return_inverse=True)
        order = np.argsort(first)
        return self.points[used[order]], np.argsort(order)[inverse].reshape(faces.shape)

    @cached_property
    def edges(self) -> Ints:
        """(n, 2) among the `surface`'s points: free edges, folds and junctions."""
        points, faces = self.surface
        normals = shell_normals(points[faces])
        ends = np.sort(np.stack([faces, np.roll(faces, -1, axis=1)], axis=-1).reshape(-1, 2), axis=1)
        keys = ends[:, 0] * len(points) + ends[:, 1]
        order = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        counts = np.diff(starts, append=len(keys))
        first, last = order[starts], order[starts + counts - 1]
        is_fold = np.abs((normals[first // 4] * normals[last // 4]).sum(axis=1)) < _FOLD
        found = ends[first[(counts != 2) | is_fold]]
        return np.asarray(found[found[:, 0] != found[:, 1]])

    @cached_property
    def box(self) -> tuple[Floats, float]:
        """The middle of everything, and the radius of a sphere there that holds it."""
        every = np.vstack([self.surface[0], *(line.points for line in self.lines)])
        middle = (every.min(axis=0) + every.max(axis=0)) / 2
        return middle, float(np.linalg.norm(every - middle, axis=1).max()) or 1.0


def view_axes() -> Floats:
    """Rows: to the right, upwards, and towards the eye."""
    right = np.array([-np.sin(AZIMUTH), np.cos(AZIMUTH), 0])
    eye = np.array([*np.cos(ELEVATION) * np.array([np.cos(AZIMUTH), np.sin(AZIMUTH)]), np.sin(ELEVATION)])
    return np.array([right, np.cross(eye, right), eye])


def short_number(value: float) -> str:
    """To three figures, as 2.5e6."""
    mantissa, _, exponent = f"{float(f'{value:.3g}'):.5g}".partition("e")
    return f"{mantissa}e{int(exponent)}" if exponent else mantissa
