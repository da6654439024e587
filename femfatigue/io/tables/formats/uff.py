"""Universal File Format, dataset 58 as text or binary, by pyuff. It is read whole."""

from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from femfatigue.errors import InputError
from femfatigue.io.tables.channels import Channel, array_channels, read_channels, refuse_if_too_large
from femfatigue.io.tables.grids import TableFormat

_FUNCTION = 58
_UNKNOWN, _TIME_RESPONSE = 0, 1
_FREQUENCY = 18


def _channels(path: Path, _: ExitStack) -> Iterator[Channel]:
    import pyuff

    refuse_if_too_large(path.stat().st_size, "with fewer channels")
    with path.open("rb") as raw:
        raw.seek(max(0, path.stat().st_size - 1000))
        if not raw.read().rstrip(b" \r\n\0\x1a").endswith(b"    -1"):
            raise InputError("is cut short: its last dataset has no end. Copy or save it again.")
    file = pyuff.UFF(str(path))
    functions = [file.read_sets(int(at)) for at in np.flatnonzero(file.get_set_types() == _FUNCTION)]
    histories = [each for each in functions if _is_history(each)]
    if functions and not histories:
        raise InputError(
            "holds functions of frequency or the like, and no time response. Give a power spectral density "
            "of stress as load.psd, in a table."
        )
    titles = Counter(each["id1"] for each in histories)
    for each in histories:
        name, unit = each["id1"].strip(), each["ordinate_axis_units_lab"].strip()
        if titles[each["id1"]] > 1 or name in ("", "NONE"):
            name = f"node {each['rsp_node']} direction {each['rsp_dir']}".replace(
                "direction -", "direction minus "
            )
        if len(each["data"]) < each["num_pts"]:
            raise InputError(f"'{name}' is shorter than its header says. Copy or save the file again.")
        yield from array_channels(name, each["data"][: each["num_pts"]], "" if unit == "NONE" else unit)


def _is_history(function: dict[str, Any]) -> bool:
    is_frequency = (
        function["abscissa_spec_data_type"] == _FREQUENCY or function["abscissa_axis_units_lab"] == "Hz"
    )
    is_real = not np.iscomplexobj(function["data"])
    return function["func_type"] in (_UNKNOWN, _TIME_RESPONSE) and is_real and not is_frequency


FORMAT = TableFormat(
    title="UFF58",
    endings=(".uff", ".unv"),
    # A column of whole numbers can start with -1 too, but has no words or further numbers on its third line.
    signature=rb"\s*?    -1 *\r?\n +\d{2,4}(?:b| *\r?\n[^\n]*?(?:[A-Za-z]{2}|\d +\d)| *\r?\n *\r?\n)",
    extra="loggers",
    read=partial(read_channels, _channels),
    has_sheets=True,
)
