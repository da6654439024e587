"""Draw the pictures of docs/theory/ into docs/images/, from the product's own values."""

import numpy as np
from matplotlib.figure import Figure
from saving import save

import femfatigue as ff


def stress_levels(axes):
    thickness, attachment, leg = 13, 10, 8
    joint = ff.Cruciform(thickness=thickness, attachment_thickness=attachment, leg=leg, load_carrying=True)
    factors = ff.notch_factors(joint, ff.NotchSettings(methods=["line", "rounding", "hot_spot"]))
    distances = np.geomspace(0.02, 1.5 * thickness, 200)
    points = np.column_stack([attachment / 2 + leg + distances, np.full(200, thickness / 2 - 1e-6)])
    axes.plot(
        distances, factors.models[0].solution.stress(points)[0, :, 0], label="Surface, with a sharp toe"
    )
    axes.axhline(1, color="grey", linestyle=":", label="Nominal stress")
    for method, label, marker in (("rounding", "Effective notch", "s"), ("hot_spot", "Hot-spot", "o")):
        factor = factors.sites["toe"][method].factor.membrane
        axes.plot(0, factor, marker, label=f"{label} stress: {factor:.2f}")
    axes.set(xlabel="Distance from the toe (mm)", ylabel="Stress / nominal stress (-)", ylim=(0, 5))
    axes.set_title("A load-carrying cruciform joint with a 13 mm plate and 8 mm legs", fontsize=10)
    axes.legend()


def sn_curve(axes):
    curve, lives = ff.find_curve("en1993:80"), np.geomspace(1e5, 1e9, 400)
    axes.loglog(lives, curve.strength(lives), label="Constant range")
    axes.loglog(lives, curve.strength(lives, variable=True), "--", label="Spectrum")
    for life, text in ((2e6, "Class"), (5e6, "Knee, at the fatigue limit"), (1e8, "Cut-off")):
        strength = curve.strength(life, variable=True)
        axes.plot(life, strength, "ko", markersize=4)
        axes.annotate(text, (life, strength), (5, 6), textcoords="offset points")
    axes.set(xlabel="Life N (cycles)", ylabel="Stress range S (MPa)", ylim=(25, 230))
    axes.set_yticks(ticks := [30, 50, 80, 120, 200], map(str, ticks))
    axes.set_yticks([], minor=True)
    axes.set_title("Category 80 of EN 1993-1-9:2005", fontsize=10)
    axes.legend()


def rainflow(axes):
    history = np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    cycles = ff.rainflow(history)
    (closed,) = np.column_stack([cycles.starts, cycles.ends])[cycles.counts == 1]
    axes.plot(history, ".-", label="History")
    axes.plot(closed, history[closed], "o-", linewidth=3, label="Closed cycle")
    axes.set(xlabel="Reversal (-)", ylabel="Stress (MPa)")
    axes.legend(loc="upper left")


if __name__ == "__main__":
    for draw in (stress_levels, sn_curve, rainflow):
        figure = Figure(figsize=(6.4, 3.4))
        draw(figure.subplots())
        save(figure, draw.__name__, dpi=100, colours=96)
