"""The `[load]` table, which is the same in every fatigue analysis."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
from pydantic import model_validator

from femfatigue.errors import InputError
from femfatigue.fatigue.cycles import CycleSet
from femfatigue.loads import constant, history, psd, sea, spectrum, traffic, weibull
from femfatigue.loads.loading import LARGEST_RANGE, Loading, LoadKind
from femfatigue.loads.samples import naming_keys
from femfatigue.notes import Note, warning
from femfatigue.python_values import FileName, Keys, Quantity, Values
from femfatigue.schema import changed_keys

# Each is chosen by the key of its own name. A load with none of them is a constant range.
_KINDS = (history.KIND, spectrum.KIND, weibull.KIND, psd.KIND, sea.KIND, traffic.KIND)
_KEYS_OF_ALL = {"scale", "repeats", "repeats_per_year", "cycles_per_year"}
_INSTEAD = {
    "cycles": "`repeats` says how often it occurs.",
    "membrane": "Give one of the two; `scale` multiplies its stresses.",
    "bending": "`bending_share` says how much of it is bending.",
    "mean": "It has its own means. A history's `offset`, or traffic's `dead_stress`, adds a static stress.",
    "offset": "Use `mean`.",
    "unit": 'Write the unit with the number, as in "12 ksi".',
}
_EXCLUSIVE = (
    ("mean", "stress_ratio"),
    ("bending_column", "bending_share"),
    ("repeats_per_year", "cycles_per_year"),
)
# No structural metal takes a nominal range above the one, and no file in MPa stays below the other.
_IMPLAUSIBLY_HIGH, _IMPLAUSIBLY_LOW = 3000.0, 0.05
_MOST_CYCLES = 1e30


class Load(
    traffic.TrafficKeys,
    sea.SeaKeys,
    psd.PsdKeys,
    history.HistoryKeys,
    weibull.WeibullKeys,
    spectrum.SpectrumKeys,
    constant.ConstantKeys,
):
    """The nominal stress: a constant range, a spectrum, a history, a PSD, a sea or standard traffic.

    Give one of `membrane` and `bending`, `spectrum`, `history`, `weibull`, `psd`, `sea` and `traffic`. Every
    stress is a range in MPa, never an amplitude. A spectrum, a history or a PSD is a file, a list, an array,
    or a pandas or polars column or table. A table's headings are read as a file's are. A spectrum can also
    be a `CycleSet`.

    Examples
    --------
    >>> import numpy as np
    >>> import femfatigue as ff
    >>> constant = ff.Load(membrane="12 ksi", cycles=5e5)
    >>> spectrum = ff.Load(spectrum=[[110, 4e4], [64, 3e5]], repeats_per_year=1)
    >>> waves = ff.Load(weibull={"shape": 1.0, "range": 250}, cycles=1e8)
    >>> vibration = ff.Load(psd=[[1, 0], [2, 60], [4, 0]], duration="200 hour")
    >>> ff.Load(history=60 * np.sin(np.arange(500) / 3), repeats=1e4).kind
    'history'
    """

    _misplaced: ClassVar[dict[str, str]] = dict.fromkeys(
        ("stress", "range", "stress_range", "amplitude"),
        "A constant stress range is `membrane` or `bending`, and a range is twice the amplitude.",
    )

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            membrane: Quantity | None = ...,
            bending: Quantity | None = ...,
            cycles: Quantity | None = ...,
            spectrum: Values | CycleSet | FileName | None = ...,
            history: Values | FileName | None = ...,
            psd: Values | FileName | None = ...,
            weibull: Keys | None = ...,
            sea: Keys | None = ...,
            traffic: Keys | None = ...,
            repeats: Quantity | None = ...,
            repeats_per_year: Quantity | None = ...,
            cycles_per_year: Quantity | None = ...,
            scale: Quantity | None = ...,
            mean: Quantity | None = ...,
            stress_ratio: Quantity | None = ...,
            bending_share: Quantity | None = ...,
            column: str | int | None = ...,
            bending_column: str | int | None = ...,
            sheet: str | None = ...,
            unit: str | None = ...,
            matrix: str | None = ...,
            headings: Keys | None = ...,
            youngs_modulus: Quantity | None = ...,
            offset: Quantity | None = ...,
            gate: Quantity | None = ...,
            duration: Quantity | None = ...,
            residue: str = ...,
            drop_gaps: bool = ...,
            spectral_method: str = ...,
            simulate: bool = ...,
            seed: int = ...,
        ) -> None: ...

    @property
    def _kind(self) -> LoadKind:
        return next((kind for kind in _KINDS if getattr(self, kind.name) is not None), constant.KIND)

    @property
    def kind(self) -> str:
        return self._kind.name

    def resolve(self, modulus: float | None = None) -> Loading:
        """Read the file, if there is one, and count its cycles. `modulus` is that of the case's material."""
        load = self.model_copy()
        load._materials_modulus = modulus
        with np.errstate(over="ignore", invalid="ignore"), naming_keys(load):
            loading = self._kind.resolve(load)
        largest, total = loading.nominal.largest_range, loading.nominal.total
        if not (largest < LARGEST_RANGE and total < _MOST_CYCLES):
            raise InputError(
                f"load: {total:g} cycles of up to {largest:g} MPa is past the limit of "
                f"{_MOST_CYCLES:g} cycles or {LARGEST_RANGE:g} MPa. Check the units, scale and repeats."
            )
        return replace(loading, notes=(*loading.notes, *self._size_warnings(loading)))

    def _size_warnings(self, loading: Loading) -> Iterator[Note]:
        largest = loading.nominal.largest_range
        if largest == 0:
            gated = " above the gate" if self.gate else ""
            yield warning("no-cycles", f"The load has no stress cycles{gated}, so it does no damage.", "load")
        elif largest > _IMPLAUSIBLY_HIGH and not loading.is_distribution:
            text = (
                f"The largest nominal range is {largest:.4g} MPa, beyond any structural metal. "
                "Check the unit."
            )
            yield warning("implausible-stress", text, "load.unit")
        elif largest < _IMPLAUSIBLY_LOW:
            text = (
                f"The largest nominal range is only {largest:.4g} MPa. If these are strains, set load.unit."
            )
            yield warning("implausible-stress", text, "load.unit")

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        given = changed_keys(self)
        if self.kind == "constant" and not {"membrane", "bending"} & self.model_fields_set:
            raise InputError(
                "give a stress range (membrane, bending), or one of "
                + ", ".join(kind.name for kind in _KINDS)
                + "."
            )
        allowed = self._kind.keys | _KEYS_OF_ALL
        if isinstance(self.spectrum, tuple):
            allowed -= {"sheet", "unit", "youngs_modulus", "headings", "matrix"}
        for key in given:
            if key not in allowed:
                raise InputError(
                    f"`{key}` does not go with {self._kind.title}. {_INSTEAD.get(key, 'Leave it out.')}"
                )
        for first, second in _EXCLUSIVE:
            if first in given and second in given:
                raise InputError(f"give `{first}` or `{second}`, not both.")
        if self.cycles is None and self.kind == "weibull":
            raise InputError("a Weibull spectrum needs `cycles`, their number in all.")
        if self.cycles is None and self.kind == "constant" and {"repeats", "repeats_per_year"} & set(given):
            raise InputError("repeats need `cycles`, the number in each. Give `cycles` or `cycles_per_year`.")
        return self

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        if self.scale == 0 or (self.scale < 0 and self.kind != "history"):
            raise InputError("`scale` must be above 0. Only a history can be turned over by a negative one.")
        if self.stress_ratio == 1:
            raise InputError("a `stress_ratio` of 1 is a static stress. Give a ratio such as 0.1 or −1.")
        if isinstance(self.spectrum, tuple) and len({len(level) for level in self.spectrum}) > 1:
            raise InputError("give a mean stress for every level of the spectrum, or for none.")
        return self
