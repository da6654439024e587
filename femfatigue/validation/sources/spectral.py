"""Damage from a PSD and from a sea, and the moments under standard lorries."""

from femfatigue.analyses.running import run_case
from femfatigue.fatigue.spectral import SPECTRAL_METHODS
from femfatigue.loads.inputs import Load
from femfatigue.loads.lorries import LORRIES
from femfatigue.validation.evidence import Check, Checks, Evidence

PSD = [[1, 0], [2, 60], [3, 60], [4, 2], [9, 2], [10, 20], [11, 20], [12, 0]]
_SEA = {"states": [[1.5, 6, 0.6], [3, 8, 0.3], [6, 11, 0.1]], "rao": [[0.2, 0], [0.6, 20], [1, 10], [2, 0]]}
_ONE_SLOPE = {"strength": 71}
_TWO_SLOPES = {"strength": 71, "slope": [3, 5], "knee_cycles": 1e7}
_DAMAGES = (
    (
        "An hour of the PSD, one slope",
        {"psd": PSD, "duration": 3600},
        _ONE_SLOPE,
        (1.97656e-3, 1.49095e-3, 1.52830e-3),
    ),
    (
        "An hour of the PSD, two slopes",
        {"psd": PSD, "duration": 3600},
        _TWO_SLOPES,
        (1.82231e-3, 1.33170e-3, 1.33557e-3),
    ),
    ("A year of the sea, two slopes", {"sea": _SEA}, _TWO_SLOPES, (0.25488, 0.24876, 0.24367)),
)
COUNTED = {"An hour of the PSD, one slope": 1.621e-3, "An hour of the PSD, two slopes": 1.472e-3}
"""The damage by rainflow counting of about 40 simulated hours."""
_MOMENTS = (1536, 842.5, 1325, 1590.5, 1210, 1318, 897.25)  # kN·m, in the order of LORRIES


def validate() -> Evidence:
    damages = []
    against_count: dict[str, list[Check]] = {method: [] for method in SPECTRAL_METHODS}
    for title, load, curve, references in _DAMAGES:
        methods = run_case({"analysis": "damage", "curve": curve, "load": load}).to_dict()["spectral"][
            "methods"
        ]
        damages += [
            Check(f"{title}: {method}", methods[method]["damage"], reference, 0.003)
            for method, reference in zip(SPECTRAL_METHODS, references, strict=True)
        ]
        for method in SPECTRAL_METHODS if title in COUNTED else ():
            against_count[method].append(
                Check(f"{title}: {method}", methods[method]["damage"], COUNTED[title], 0.05)
            )
    narrow, *wide = against_count.values()
    moments = []
    for lorry, reference in zip(LORRIES.values(), _MOMENTS, strict=True):
        # On this section modulus, 1 kN·m gives 1 MPa.
        cycles = (
            Load(traffic={"vehicle": lorry.name, "span": "20 m", "section_modulus": 1e6}).resolve().nominal
        )
        moments.append(Check(lorry.name, cycles.largest_range / lorry.impact, reference, 0.003))
    return Evidence(
        "Spectral fatigue and standard traffic",
        "Dirlik (1985); Benasciutti and Tovo (2005); EN 1991-2; AASHTO LRFD Bridge Design Specifications.",
        [
            Checks(
                "Damage from a PSD",
                f"The PSD is straight between the points {PSD} (Hz, MPa²/Hz). The curve is FAT 71, with "
                "slope 3 or with slope 5 beyond 1e7 cycles. The sea has three JONSWAP states. The "
                "references are the methods' closed forms.",
                damages,
                basis="worked",
            ),
            *(
                Checks(
                    f"{name} against a rainflow count",
                    "The reference counts about 40 simulated hours. 5 % is our own aim.",
                    checks,
                    basis="solver",
                    peer="spectral_rainflow.py",
                    miss=miss,
                )
                for name, checks, miss in (
                    ("The narrow-band method", narrow, "narrow_band"),
                    ("The wide-band methods", [check for each in wide for check in each], "wide_band"),
                )
            ),
            Checks(
                "Greatest moment at the middle of a 20 m span, in kN·m",
                "By statics, from axles that were seen in secondary sources. The AASHTO truck is without "
                "its impact.",
                moments,
                basis="worked",
            ),
        ],
    )
