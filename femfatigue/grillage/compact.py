"""Welded sections from stock plate that are stocky enough for a plastic hinge."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from femfatigue.arrays import Floats, Ints
from femfatigue.errors import InputError
from femfatigue.grillage.scantlings import Shape, least_height
from femfatigue.grillage.sections import CrossSection, built_up, plastic_moduli
from femfatigue.grillage.slenderness import OUTSTAND_IN_EPSILONS, WEB_IN_EPSILONS, epsilon

STOCK_THICKNESSES = tuple(map(float, (5, 6, 8, 10, 12, 15, 18, 20, 22, 25, 30, 35, 40, 50, 60, 80)))

_STEP = 10.0  # mm, of heights and widths
_MOST_SIZES = 24
_TREND_STEP = 0.4  # in ln Zp
_THICKEST_FLANGE = 2.5  # web thicknesses
_NARROWEST_FLANGE = 0.2  # of the web's height


class TooLittleStock(InputError):
    """No section from the stock thicknesses is strong enough."""


def _sizes(least: float, most: float) -> Floats:
    low, high = np.ceil(least / _STEP - 1e-9), np.floor(most / _STEP + 1e-9)
    return np.unique(np.geomspace(low, high, _MOST_SIZES).round()) * _STEP if low <= high else np.empty(0)


@cache
def _catalogue(shape: Shape, stock: tuple[float, ...], yield_strength: float) -> Floats:
    """(4, n): the flange's width and thickness, then the web's thickness and height, by rising area."""
    web_limit, outstand = (epsilon(yield_strength) * each for each in (WEB_IN_EPSILONS, OUTSTAND_IN_EPSILONS))
    rows = []
    for web in stock:
        if shape == "flat":
            rows += [(0.0, 0.0, web, height) for height in _sizes(least_height(shape), outstand * web)]
            continue
        heights = _sizes(max(least_height(shape), web_limit * web / 3), web_limit * web)
        for flange in (each for each in stock if web <= each <= _THICKEST_FLANGE * web):
            widths = _sizes(max(50.0, 3 * web), web + 2 * outstand * flange)
            rows += [(b, flange, web, h) for h in heights for b in widths if b >= _NARROWEST_FLANGE * h]
    sections = np.array(rows).reshape(-1, 4).T
    return sections[:, np.argsort(sections[0] * sections[1] + sections[2] * sections[3], kind="stable")]


@dataclass(frozen=True)
class CompactFamily:
    """Sections under `plating` (breadth, thickness) whose webs have at least `least_web` mm²."""

    shape: Shape
    plating: tuple[float, float]
    stock: tuple[float, ...]
    yield_strength: float
    least_web: float = 0.0

    @cached_property
    def _best(self) -> tuple[Floats, Floats]:
        """The sections that no lighter one is as strong as, and their plastic moduli."""
        sections = _catalogue(self.shape, self.stock, self.yield_strength)
        sections = sections[:, sections[2] * sections[3] >= self.least_web]
        if not sections.size:
            raise self._none_fits()
        plating = np.broadcast_to(np.array(self.plating)[:, None], sections[:2].shape)
        layers = np.vstack([sections, plating])
        moduli = plastic_moduli(layers[::2].T, layers[1::2].T)
        kept: Ints = np.unique(np.maximum.accumulate(moduli), return_index=True)[1]
        return sections[:, kept], moduli[kept]

    @property
    def smallest(self) -> CrossSection:
        return self.sized(0.0)

    def sized(self, plastic_modulus: float) -> CrossSection:
        """The lightest section that has `plastic_modulus` in mm³, with its plating."""
        sections, moduli = self._best
        place = int(moduli.searchsorted(plastic_modulus * (1 - 1e-12)))
        if place == len(moduli):
            raise self._none_fits()
        width, flange, web, height = sections[:, place].tolist()
        return built_up((web, height), (width, flange) if flange else None, self.plating)

    @cached_property
    def _trend(self) -> Floats:
        """ln Zp and ln area, far enough apart to smooth out the steps, and rising steeply past the last."""
        sections, moduli = self._best
        logs = np.log([moduli, sections[0] * sections[1] + sections[2] * sections[3]])
        places = np.linspace(logs[0, 0], logs[0, -1], int(np.ptp(logs[0]) / _TREND_STEP) + 2)
        return np.array([[*places, logs[0, -1] + 20], [*np.interp(places, *logs), logs[1, -1] + 60]])

    def area(self, plastic_modulus: Floats) -> Floats:
        """The trend of the area of `sized` sections, without their plating."""
        areas: Floats = np.exp(np.interp(np.log(plastic_modulus), *self._trend))
        return areas

    def _none_fits(self) -> TooLittleStock:
        return TooLittleStock(
            f"design.stock_thicknesses: no compact {self.shape} section of plate up to {self.stock[-1]:g} mm "
            "is strong enough. Add thicker plate or more beams."
        )
