"""The Port of London Authority's ledgers of high and low waters, as digitised."""

from surge.reading.formats import File
from surge.reading.layouts.plain import table_rows
from surge.reading.rows import Rows
from surge.reading.spelling import is_number


def read(file: File) -> Rows | None:
    table = file.table
    if not (marks := table.named("hw 1 or lw 0")):
        return None
    for flag in table.named("flag"):  # the header names a column that the rows do not have
        if not any(map(is_number, table.sample(marks[0]))):
            table.names[flag], table.names[marks[0]] = table.names[marks[0]], "comment"
    return table_rows(table, date_order="dmy")
