"""The master S-N curve of ASME VIII-2 (5.5.5 and Table 3-F.2M), on the equivalent structural stress.

    r = |Δσb| / (|Δσm| + |Δσb|)
    I = (1.23 − 0.364 r − 0.17 r²) / (1.007 − 0.306 r − 0.178 r²)
    ΔS = Δσ / ((1 − ν²) · t^(−2/9) · I · fM)        N = (C / ΔS)^(1/h)

These and the constants were seen in a public implementation, not in the standard. The rule for shear is
recalled. Stresses are in MPa and t in mm.
"""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from femfatigue.arrays import Floats
from femfatigue.assessment.design import Design, OwnCurve
from femfatigue.assessment.life import Life
from femfatigue.assessment.multiaxial import effective_ranges
from femfatigue.assessment.site import DesignRules, SiteCheck, SiteStress
from femfatigue.assessment.stress_paths import LoadPath, paired
from femfatigue.codes.shear import EffectiveRange
from femfatigue.errors import InputError
from femfatigue.fatigue.curves import REFERENCE_CYCLES, normal_share
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.loads.load_cases import AnyLoading
from femfatigue.notes import Note, assumption, unverified, warning

Band: TypeAlias = Literal["design", "lower-2", "lower-1", "mean"]
Metal: TypeAlias = Literal["steel", "aluminium"]

_DEVIATIONS = {"mean": 0, "lower-1": 1, "lower-2": 2, "design": 3}
_CONSTANTS = {
    "steel": ((19930.2, 16629.7, 13875.7, 11577.9), 0.3195),
    "aluminium": ((3495.13, 2845.42, 2316.48, 1885.87), 0.27712),
}
_THINNEST, _THICKEST = 16.0, 150.0
_CRACK_EXPONENT = 3.6
_SHEAR = EffectiveRange(
    "ΔS = √(ΔSσ² + 3 ΔSτ²), times √2 out of phase; shear up to a third of the normal range is left out",
    3.0,
    out_of_phase_factor=2**0.5,
    negligible_share=1 / 3,
)


@dataclass(frozen=True)
class MasterCurve:
    """The `design` band lies three standard deviations under the mean. `yield_strength` (MPa) sets fM."""

    band: Band = "design"
    metal: Metal = "steel"
    poissons_ratio: float = 0.3
    yield_strength: float | None = None

    @property
    def curve(self) -> OwnCurve:
        (constants, exponent), deviations = _CONSTANTS[self.metal], _DEVIATIONS[self.band]
        return OwnCurve(
            name=f"ASME master curve ({self.metal}, {self.band})",
            strength=constants[deviations] / REFERENCE_CYCLES**exponent,
            slope=1 / exponent,
            survival=normal_share(deviations),
        )

    def assess(
        self, membrane: Floats, bending: Floats, thickness: float, design: Design, loading: AnyLoading
    ) -> Life:
        """The life at one toe. Its `cycles` are those of ΔS.

        `membrane` and `bending` are (loads, 2), in MPa per unit load: the structural stress across the weld
        and the shear along it. `bending` is that on the toe's face.
        """
        for key in ("mean_stress", "improvement", "thickness_exponent", "reference_thickness", "survival"):
            if getattr(design, key) is not None:
                raise InputError(f"design.{key} does not go with the ASME master curve. Remove it.")
        path = LoadPath(loading, len(membrane))
        normal, shear = (membrane + bending).T
        cycles, ranges = paired(path.cycles(normal), path.cycles(shear))
        largest = ranges.max(axis=1, initial=0.0).tolist()
        counts_shear = largest[1] > _SHEAR.negligible_share * largest[0]
        in_phase = path.in_phase((membrane + bending)[None])
        size = min(max(thickness, _THINNEST), _THICKEST) ** (1 / _CRACK_EXPONENT - 1 / 2)
        modes = [_mode_factor(self._bending_ratio(path, membrane[:, k], bending[:, k])) for k in (0, 1)]
        across = ranges[0] / ((1 - self.poissons_ratio**2) * size * modes[0] * self._mean_factors(cycles))
        parts = np.array([across, counts_shear * ranges[1] / (size * modes[1]), 0 * across])
        rule = replace(_SHEAR, negligible_share=0.0)
        equivalent = CycleSet(effective_ranges(parts, rule, in_phase=in_phase), cycles.counts)
        stress = SiteStress(reading=1.0, method="master_curve", symmetry_signs=np.ones((1, 2)))
        life = SiteCheck(stress, DesignRules(design, self.curve)).assess(path.of_cycles(equivalent))
        kept = (note for note in life.notes if note.code not in ("curve", "mean-stress-ignored", "no-effect"))
        notes = (*self._notes(cycles, largest[0], counts_shear), *kept)
        return replace(life, plane=path.plane(normal), notes=notes)

    def _bending_ratio(self, path: LoadPath, membrane: Floats, bending: Floats) -> float:
        """Under loads that vary apart, from the two ranges that would do the same damage as each part."""
        slope = 1 / _CONSTANTS[self.metal][1]
        sizes = [(c.counts @ c.ranges**slope) ** (1 / slope) for c in map(path.cycles, (membrane, bending))]
        return float(sizes[1] / (sum(sizes) or 1))

    def _mean_factors(self, cycles: CycleSet) -> Floats | float:
        """fM = (1 − R)^(1/3.6) where R > 0, the mean reaches half yield and the range is within twice it."""
        if self.yield_strength is None or cycles.means is None:
            return 1.0
        ranges, means = cycles.ranges, cycles.means
        counts = (
            (means > ranges / 2) & (means >= self.yield_strength / 2) & (ranges <= 2 * self.yield_strength)
        )
        peaks = np.where(counts, means + ranges / 2, 1.0)
        return np.where(counts & (ranges > 0), (ranges / peaks) ** (1 / _CRACK_EXPONENT), 1.0)

    def _notes(self, cycles: CycleSet, largest: float, counts_shear: bool) -> list[Note]:
        notes = [
            assumption(
                "curve",
                f"The {self.curve.name} is that of ASME VIII-2, 5.5.5, for air at room temperature. Its "
                "constants were seen in a secondary source, not in the original. Stresses are elastic: "
                "Neuber's correction is not made.",
            )
        ]
        if self.yield_strength is None or cycles.means is None:
            text = (
                "The master curve's factor for a high mean stress is 1: it needs a yield strength and means."
            )
            notes.append(assumption("mean-stress-ignored", text))
        if self.yield_strength and largest > 2 * self.yield_strength:
            text = (
                f"A structural range of {largest:.4g} MPa is over twice the yield strength, where the master "
                "curve needs Neuber's correction. The life is too long."
            )
            notes.append(warning("range-beyond-yield", text))
        if counts_shear:
            notes.append(unverified(f"ASME's rule for shear, {_SHEAR.formula}"))
        return notes


def _mode_factor(ratio: float) -> float:
    return (1.23 - 0.364 * ratio - 0.17 * ratio**2) / (1.007 - 0.306 * ratio - 0.178 * ratio**2)
