"""Text in columns, with any separator. A file of no other format is read as this."""

from pathlib import Path

from femfatigue.errors import InputError
from femfatigue.io.tables.archives import open_table_text
from femfatigue.io.tables.delimited import find_separator, is_comment, split_rows
from femfatigue.io.tables.grids import Grid, ReadOptions, TableFormat, UnknownFormatError


def read_columns(path: Path, options: ReadOptions) -> Grid:
    with open_table_text(path) as file:
        text = file.read(options.most_characters)
        is_complete = not file.read(1)
    if sum(text.count(control) for control in "\0\1\2\3\4\5\6\7") > 1 + len(text) // 200:
        raise UnknownFormatError
    lines = text.rstrip("\x1a").replace("\ufeff", "").split("\n")[: None if is_complete else -1]
    if not lines:
        raise InputError("has a very long first line. Write one row of the table on each line.")
    separator = find_separator(lines, may_be_one_column=options.may_be_one_column)
    comments = [(number, line) for number, line in enumerate(lines, 1) if is_comment(line)]
    return Grid(list(split_rows(lines, separator)), is_complete, separator, comments)


FORMAT = TableFormat(title="text", endings=(".csv", ".tsv", ".txt"), read=read_columns)
