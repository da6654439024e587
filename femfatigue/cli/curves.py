"""`femfatigue curves`."""

from typing import Annotated

import typer


def command(
    wanted: Annotated[
        str, typer.Argument(metavar="[FILTER]", help="Part of a name or title: iiw, dnv-2016:F, notch.")
    ] = "",
    as_json: Annotated[bool, typer.Option("--json", help="Print the curves' constants as JSON.")] = False,
) -> None:
    """List the S-N curves that a case can name."""
    from femfatigue.fatigue.catalogue import FAMILIES, matching_families
    from femfatigue.io.result_json import to_json
    from femfatigue.report.catalogue import curve_record, family_table
    from femfatigue.report.terminal import print_table, print_warnings

    print_warnings(FAMILIES.working()[1])
    found = matching_families(wanted)
    if as_json:
        records = [curve_record(curve) for family in found for curve in family.curves.values()]
        typer.echo(to_json({"curves": records}), nl=False)
        return
    for family in found:
        print_table(family_table(family))
    typer.echo(
        "\nRanges are in MPa. The fatigue limit holds for a constant range; the later slopes and the "
        "cut-off for a spectrum.\nThe constants are not verified against the standards; some are from "
        "secondary sources. Check them before use."
    )
