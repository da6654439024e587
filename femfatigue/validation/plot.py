"""The charts of validation evidence."""

from femfatigue.drawing.charts import MARKERS
from femfatigue.drawing.sheet import Sheet
from femfatigue.validation.evidence import Chart


def draw_chart(chart: Chart, sheet: Sheet) -> None:
    axes = sheet.chart(chart.x_label, chart.y_label)
    for index, series in enumerate(chart.series):
        marker = MARKERS[index % len(MARKERS)] if not series.joined or len(series.x) < 16 else ""
        style = {"linestyle": "-" if series.joined else "", "marker": marker, "markersize": 5, "alpha": 0.85}
        axes.plot(series.x, series.y, label=series.label, **style)  # type: ignore[arg-type]
    axes.set(xscale="log" if chart.log_x else "linear", yscale="log" if chart.log_y else "linear")
    sheet.legend_outside(axes, "right upper")
