"""The README's picture: a load-carrying joint, its toe as built and its root rounded."""

from matplotlib.figure import Figure
from saving import ROOT, save

from femfatigue import run_case

if __name__ == "__main__":
    result = run_case(ROOT / "models" / "cruciform_load_carrying.toml")
    figure = Figure(figsize=(14, 3.7), layout="constrained")
    panels = figure.subplots(1, 3, width_ratios=(2.5, 1, 1))
    for name, axes in zip(("contours", "toe.close_up", "root.rounded"), panels, strict=True):
        result.plot(name, ax=axes)
    save(figure, "overview", dpi=120, colours=200)
