"""The CSV of Coriolis's data selection: a column for each quantity, with SLEV the sea level."""

from surge.reading.columns import chosen, the_level
from surge.reading.formats import File
from surge.reading.layouts.plain import table_rows
from surge.reading.marks import COPERNICUS_GOOD
from surge.reading.rows import Flags, Rows


def read(file: File) -> Rows | None:
    table, choice = file.table, file.options.column
    if not table.named(r"date yyyy mm dd ?thh mi ssz|slev level\d+.*"):
        return None
    levels = [column for column in table.named("slev(?!.* qc).*") if table.sample(column)]
    if not levels and not choice:
        raise file.error("holds no sea level. Select the parameter SLEV.")
    level = chosen(table, choice) if choice else the_level(table, levels)
    rows = table_rows(table, column=level, unit="m")
    codes = [table.texts(i) for i in table.named("slev.* qc") if i == level + 1]
    if after := [qc - level for qc in table.named("qc") if qc > level]:
        # One digit for each column before it. A spreadsheet drops the leading zeros.
        back = after[0]
        codes = [table.convert(level + back, lambda digits: digits.zfill(back)[-back], object)]
    rows.flags = [Flags("'QC'", column, COPERNICUS_GOOD) for column in codes]
    return rows
