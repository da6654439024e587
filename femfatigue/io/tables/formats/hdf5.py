"""HDF5 and netCDF-4. Each dataset of one or two dimensions gives channels."""

from functools import partial

from femfatigue.io.tables.channels import read_channels
from femfatigue.io.tables.grids import TableFormat
from femfatigue.io.tables.hierarchies import hdf5_channels

FORMAT = TableFormat(
    title="HDF5",
    endings=(".h5", ".hdf5", ".nc"),
    signature=rb"\x89HDF\r\n\x1a\n",
    read=partial(read_channels, hdf5_channels),
    has_sheets=True,
)
