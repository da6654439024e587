"""The power spectral density of a stress."""

from collections.abc import Sequence

from femfatigue.drawing.charts import legend
from femfatigue.drawing.sheet import Sheet
from femfatigue.fatigue.spectral import Psd

_MOST_DRAWN = 6


def psd_chart(states: Sequence[tuple[float, Psd]], scale: float, sheet: Sheet) -> None:
    """Of many states, those that do the most damage on a slope of 3."""
    axes = sheet.chart("Frequency (Hz)", "PSD (MPa²/Hz)", height=3.4)
    ranked = sorted(enumerate(states, start=1), key=lambda each: -each[1][0] * each[1][1].moments[0] ** 1.5)
    for place, (share, psd) in ranked[:_MOST_DRAWN]:
        axes.plot(psd.frequencies, scale**2 * psd.density, label=f"state {place}, {share:.2%} of the time")
    axes.set(xlim=(0, None), ylim=(0, None))
    if len(states) > 1:
        legend(axes)
