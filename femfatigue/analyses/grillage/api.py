"""The grillage analysis as a Python function."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from femfatigue.analyses.calling import called
from femfatigue.analyses.grillage import inputs
from femfatigue.analyses.grillage import loads as deck_loads
from femfatigue.analyses.grillage.analysis import GrillageCase, GrillageResult, run
from femfatigue.assessment.design import Design
from femfatigue.codes.base import CodeName
from femfatigue.fem.material import Material
from femfatigue.python_values import Keys, Quantity, Values
from femfatigue.schema import KeepsWording


class Beams(inputs.Beams, KeepsWording):
    """The beams of one direction of a `Grillage`. Each runs from edge to edge.

    Give `count` or `positions`, and `plastic_moment` or `section`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> ff.Beams(count=2, plastic_moment="800 kN*m").plastic_moment
    800000000.0
    >>> bars = ff.Beams(count=5, section={"shape": "flat", "web_height": 200, "web_thickness": 12})
    """

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            count: int | None = ...,
            positions: Values | None = ...,
            plastic_moment: Quantity | Values | None = ...,
            second_moment: Quantity | Values | None = ...,
            yield_moment: Quantity | Values | None = ...,
            torsion_constant: Quantity | Values | None = ...,
            section: Keys | None = ...,
            stiffened: bool = ...,
            shear_reinforced: bool = ...,
        ) -> None: ...


class Grillage(inputs.Grid, KeepsWording):
    """A rectangular grid of beams, with its origin at a corner. Give it to `collapse`.

    `longitudinal` and `transverse` are `Beams`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> beams = ff.Beams(count=3, plastic_moment="300 kN*m")
    >>> ff.Grillage(length="9 m", width="6 m", longitudinal=beams, transverse=beams).crossings
    9
    """

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            length: Quantity,
            width: Quantity,
            supports: str | Keys = ...,
            longitudinal: inputs.Beams | Keys | None = ...,
            transverse: inputs.Beams | Keys | None = ...,
            pillars: Values = ...,
            plating_rests_on: str = ...,
            torsion: bool = ...,
        ) -> None: ...


class DeckLoad(deck_loads.DeckLoad, KeepsWording):
    """A force, a line load or a pressure on a `Grillage`. Downwards is positive.

    Examples
    --------
    >>> import femfatigue as ff
    >>> own_weight = ff.DeckLoad(pressure="1.8 kPa", fixed=True)
    >>> axle = ff.DeckLoad(force="120 kN", wheels=[[0, -950], [0, 950]], position="worst")
    >>> axle.force
    120000.0
    """

    if TYPE_CHECKING:

        def __init__(
            self,
            *,
            force: Quantity | None = ...,
            line_load: Quantity | None = ...,
            pressure: Quantity | None = ...,
            position: str | Values | None = ...,
            wheels: Values | None = ...,
            size: Values | None = ...,
            start: Values | None = ...,
            end: Values | None = ...,
            fixed: bool = ...,
        ) -> None: ...


def collapse(
    grillage: inputs.Grid | Keys,
    loads: DeckLoad | Keys | Sequence[DeckLoad | Keys],
    *,
    material: Material | Keys | None = None,
    design: Design | Keys | None = None,
    fatigue: Keys | None = None,
    code: CodeName | None = None,
    check: Keys | None = None,
    title: str | None = None,
    report: Keys | None = None,
) -> GrillageResult:
    """The plastic collapse load of a grid of beams; with stiffnesses, also its elastic response and fatigue.

    Limit analysis finds the greatest factor λ on the loads that moments with |M| ≤ Mp can carry. That is
    the lower-bound theorem, solved as a linear program. The work of its mechanism, λ = Σ Mp·|θ| / Σ F·w,
    gives the upper bound.

    The arguments are the keys of a case with `analysis = "grillage"`.

    Parameters
    ----------
    grillage : Grillage
        The beams and their supports.
    loads : DeckLoad or list of DeckLoad
        The loads, all at once. Those that are not `fixed` are scaled to collapse.
    material : dict or Material, optional
        `yield_strength` in MPa, for beams that are given by their section; `youngs_modulus` and
        `poissons_ratio`.
    design : dict or Design, optional
        `collapse_factor`, the least λ that passes. With `fatigue`, the keys of a `Design` too.
    fatigue : dict, optional
        The `traffic`, and the `curve`, `joint` and `crack` of the details that it damages.
    code : str, optional
        The design code whose check decides: "iiw", "en1993-2005", "en1993-2025", "dnv-2016" or "dnv-2024".
    check : dict, optional
        Settings of the code's check, such as `method`, `environment` and `km`.
    title : str, optional
        The heading of the report.
    report : dict, optional
        The report's `project`, `document`, `revision`, `author` and `checker`.

    Returns
    -------
    GrillageResult
        `collapse.load_factor` with its bounds and hinges, `passed`, `elastic`, `shakedown` and `fatigue`.

    Examples
    --------
    >>> import femfatigue as ff
    >>> beam = ff.Beams(count=1, plastic_moment="100 kN*m")
    >>> cross = ff.Grillage(length="4 m", width="4 m", longitudinal=beam, transverse=beam)
    >>> result = ff.collapse(cross, ff.DeckLoad(force="50 kN", position=["2 m", "2 m"]))
    >>> round(result.collapse.load_factor, 6)  # each beam carries 4·Mp / L = 100 kN
    4.0
    """
    return run(called(GrillageCase, locals()))
