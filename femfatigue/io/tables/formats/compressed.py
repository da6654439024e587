"""A table of text, or a logger's text file, inside gzip, bzip2, xz or zip."""

from femfatigue.io.tables.archives import BZIP2, GZIP, XZ, ZIP
from femfatigue.io.tables.formats.text import read_columns
from femfatigue.io.tables.grids import TableFormat

# A workbook is a zip file too, so the name of the first member decides.
_ZIPPED_TEXT = ZIP + rb"(?s:.{26,300}?)\.(?i:csv|tsv|txt|dat|asc|lvm|out)"

FORMAT = TableFormat(
    title="compressed text",
    endings=(".gz", ".bz2", ".xz", ".zip"),
    signature=b"|".join((GZIP, BZIP2, XZ, _ZIPPED_TEXT)),
    read=read_columns,
)
