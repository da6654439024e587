"""Pictures of weld lines."""

from collections.abc import Sequence

import numpy as np

from femfatigue.analyses.weld_lines.results import WeldResult
from femfatigue.drawing.charts import COLOURS, legend, literal
from femfatigue.drawing.line_scene import LineScene, ValuedLine
from femfatigue.drawing.sheet import Sheet
from femfatigue.weld_lines.shells import ShellMesh

_STRESSES = {
    "structural_stress": "structural",
    "hot_spot_stress": "hot spot",
    "throat_stress": "throat",
    "notch_stress": "effective notch",
}
_STYLES = {"hot_spot_stress": "--", "notch_stress": ".-"}
_WIDEST_LIVES = 1e4


def weld_scene(mesh: ShellMesh, welds: Sequence[WeldResult]) -> LineScene:
    """The welds are coloured by life or, without a load, by structural stress."""
    if welds[0].along.life is None:
        lines = [ValuedLine(each.name, each.line.points, each.along.structural_stress) for each in welds]
        return LineScene(mesh.points, mesh.corners, lines, "Structural stress", "MPa")
    lines = [ValuedLine(each.name, each.line.points, np.asarray(each.along.life)) for each in welds]
    return LineScene(mesh.points, mesh.corners, lines, "Life", "cycles", is_life=True)


def stress_along(weld: WeldResult, sheet: Sheet) -> None:
    axes = sheet.chart(f"Distance along {literal(weld.name)} (mm)", "Stress as solved (MPa)")
    for key, label in _STRESSES.items():
        if (values := getattr(weld.along, key)) is not None:
            shown = np.array(values, dtype=float)
            axes.plot(weld.along.distance, shown, _STYLES.get(key, "-"), label=label)
    axes.set_ylim(0, 1.08 * axes.get_ylim()[1])
    legend(axes)


def life_along(weld: WeldResult, sheet: Sheet) -> None:
    axes = sheet.chart(f"Distance along {literal(weld.name)} (mm)", "Life (cycles)")
    life = np.asarray(weld.along.life)
    shortest = life.min()
    top = np.clip(life[np.isfinite(life)].max(), 5 * shortest, _WIDEST_LIVES * shortest) * 2
    axes.semilogy(weld.along.distance, np.minimum(life, top), ".-", color=COLOURS[0], drawstyle="steps-mid")
    if weld.governing and (target := weld.checks[weld.governing].assessment.target):
        axes.axhline(target, color=COLOURS[1], linestyle="--", label="target")
        legend(axes)
    axes.set_ylim(min(shortest / 2, axes.get_ylim()[0]), max(top, axes.get_ylim()[1] / 2))
