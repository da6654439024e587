"""What a user's type checker must accept and infer. mypy checks this file; it is not run."""

from pathlib import Path
from typing import assert_type

import numpy as np
import pint
import polars as pl

import femfatigue as ff

units: pint.UnitRegistry[float] = pint.UnitRegistry()

joint = ff.Cruciform(thickness="0.5 in", attachment_thickness=np.int64(10), leg=units.Quantity(8, "mm"))
butt = ff.ButtJoint(thickness=20, cap_width=22, reinforcement=2, misalignment={"axial": 2})
loads = [
    ff.Load(spectrum=[[110, 4e4], [64, 3e5]]),
    ff.Load(history=np.zeros(9)),
    ff.Load(history=pl.Series([0, 80, 0])),
    ff.Load(history=Path("gauge.csv"), column=2),
]
weld = ff.assess_weld(joint, loads[0], code="iiw", notch=ff.NotchSettings(methods=["rounding"]))
assert_type(weld.life, float | None)
assert_type(weld.sites["toe"]["rounding"].factor.membrane, float)
assert_type(weld.to_table(), pl.DataFrame)

flaw = ff.grow_crack(ff.Crack(shape="edge", depth=1), loads[1], law="iiw", plate=ff.Plate(width=100))
assert_type(flaw.final.depth, float)

grillage = ff.Grillage(length="9 m", width=6000, longitudinal=ff.Beams(count=2, plastic_moment=8e8))
assert_type(ff.collapse(grillage, [ff.DeckLoad(force=1e5, position="worst")]).collapse.load_factor, float)

study = ff.Study(ff.assess_weld, joint, loads[0], material=ff.Material(youngs_modulus="70 GPa"))
assert_type(study.run({"joint.leg": np.linspace(6, 9, 4)}).to_table(), pl.DataFrame)

# In strict mode, mypy fails if one of these is not an error.
ff.Load(membrain=80)  # type: ignore[call-arg]
ff.Cruciform(leg=8)  # type: ignore[call-arg]
ff.assess_weld(joint, code="iiv")  # type: ignore[arg-type]
ff.Study(ff.assess_weld, joint, lode=loads[0])  # type: ignore[call-arg]
