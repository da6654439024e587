"""The power spectral density of a stress."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from femfatigue.fatigue.spectral import Psd
from femfatigue.plot.charts import new_chart

_MOST_DRAWN = 6


def psd_chart(states: Sequence[tuple[float, Psd]], scale: float) -> Figure:
    """Of many states, those that do the most damage on a slope of 3."""
    figure, axes = new_chart("Frequency (Hz)", "PSD (MPa²/Hz)")
    figure.set_figheight(3.4)
    ranked = sorted(enumerate(states, start=1), key=lambda each: -each[1][0] * each[1][1].moments[0] ** 1.5)
    for place, (share, psd) in ranked[:_MOST_DRAWN]:
        axes.plot(psd.frequencies, scale**2 * psd.density, label=f"state {place}, {share:.2%} of the time")
    axes.set(xlim=(0, None), ylim=(0, None))
    if len(states) > 1:
        axes.legend()
    return figure
