"""GESLA: ``#`` lines, then date, time, level in metres, quality flag and use flag."""

from surge.reading.formats import File
from surge.reading.layouts.plain import table_rows
from surge.reading.rows import Flags, Rows
from surge.reading.spelling import words


def read(file: File) -> Rows | None:
    table = file.table
    if not (table.stated("null value") and table.stated("time zone hours")) or len(table.names) < 4:
        return None
    residual = ["residual", "its mark"] * (len(table.names) == 7)  # in version 2
    table.rename(["level", "quality", *residual, "use"])
    rows = table_rows(table, unit="m")
    # 0 unchecked, 1 correct, 2 interpolated, 3 doubtful, 4 a spike, 5 missing
    rows.flags = Flags.of(table, "quality", "|[0-3]") + Flags.of(table, "use", "1", binding=True)
    if verdict := table.stated("overall record quality"):
        rows.notes["record quality"] = verdict
        if words(verdict) != "no obvious issues":
            file.warn("agency_verdict", f"GESLA's verdict is {verdict!r}.")
    return rows
