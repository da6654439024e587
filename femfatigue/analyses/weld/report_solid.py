"""The parts of a weld report that belong to a joint solved as a solid."""

from collections.abc import Iterator
from functools import partial

from femfatigue.analyses.weld.analysis import WeldResult
from femfatigue.joints.base import Joint
from femfatigue.notch.methods import METHODS
from femfatigue.report.document import Block, Picture, Table, percent


def sketch(joint: Joint) -> Picture:
    from femfatigue.analyses.weld.plot_solid_sketch import solid_sketch
    from femfatigue.joints.solid import SolidJoint

    assert isinstance(joint, SolidJoint)
    return Picture("sketch", "The joint, with dimensions in mm.", partial(solid_sketch, joint))


def contours(result: WeldResult, caption: str) -> Picture:
    from femfatigue.analyses.weld.plot_solids import solid_contours

    every = (each for methods in result.sites.values() for each in methods.values())
    worst = max(every, key=lambda each: each.severity)
    ball = f"The white ball is where the {worst.site.name.replace('_', ' ')} governs."
    return Picture(
        "contours",
        f"{caption} {ball * (worst.site.kind == 'toe')}",
        partial(solid_contours, result, worst),
        main=True,
    )


def accuracy(result: WeldResult) -> str:
    return (
        "Each model is a section of triangles, carried along the weld as curved prisms of high order. It is "
        "solved on one side of each plane of symmetry. The error is estimated from the difference to a "
        "solution of one order less, both across the weld and along it. The order is raised until every "
        f"estimate is within {100 * result.case.notch.tolerance:g} %, or a warning says why not."
    )


def site_blocks(result: WeldResult, site: str) -> Iterator[Block]:
    from femfatigue.analyses.weld.plot_solids import CLOSE_UP_HEIGHT, cut_open, factors_along

    methods, words = result.sites[site], site.replace("_", " ")
    yield Picture(
        "along",
        f"The factors along the {words}. Dots mark the greatest, and bands the estimated error.",
        partial(factors_along, methods),
    )
    rows = [
        (
            name.replace("_", " "),
            *(f"{length:.1f}" for length in (along.governing.distance, *along.governing.point)),
            percent(each.error, 2),
        )
        for name, each in methods.items()
        if (along := each.along)
    ]
    columns = ("Method", "Along the weld (mm)", "x (mm)", "y (mm)", "z (mm)", "Error")
    yield Table("Where each method governs, on the modelled part", columns, rows)
    first_on_model = {each.model.name: name for name, each in reversed(list(methods.items()))}
    for model, name in sorted(first_on_model.items()):
        if METHODS[name].sampled_length(result.case.notch):
            yield Picture(
                "rounded" if METHODS[name].rounded else "close_up",
                f"The {words} of the {model} model, cut open where it governs. The view is "
                f"{CLOSE_UP_HEIGHT:g} mm high.",
                partial(cut_open, result, methods[name]),
                half=True,
            )
