"""Draw the pictures of docs/solids.md into docs/images/."""

from pathlib import Path

import matplotlib as mpl
from joints import save

from femfatigue import run_case
from femfatigue.analyses.weld.plot_solid_sketch import solid_sketch
from femfatigue.analyses.weld.plot_solids import factors_along
from femfatigue.plot.charts import STYLE

MODELS = Path(__file__).parents[2] / "models"

if __name__ == "__main__":
    with mpl.rc_context(STYLE):
        for name in ("cruciform_3d", "longitudinal_attachment"):
            result = run_case(MODELS / f"{name}.toml")
            save(solid_sketch(result.case.joint), f"joint_{name}")
        save(factors_along(result.sites["toe"]), "along_weld")
