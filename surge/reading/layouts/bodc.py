"""The UK's network: yearly and monthly files of BODC and NTSLF, in metres and UTC.

A letter after a time or a level flags it: M improbable, N null, T interpolated.
"""

import re
from string import ascii_letters

import numpy as np
import pandas as pd

from surge.reading.columns import chosen
from surge.reading.delimited import read_cells
from surge.reading.formats import File
from surge.reading.layouts.plain import table_rows
from surge.reading.rows import Flags, Rows
from surge.reading.table import Table

_HEADER = re.compile(r"(?im)^\s*cycle\s+date\s+time[ \t]+(\S.*)(\n\s*number\s+yyyy.*)?\n?")


def read(file: File) -> Rows | None:
    if re.match(r"(?is)Port:.*\nSite:.*\b(max|maximum|extremes?|monthly)\b", file.head):
        raise file.means_error("monthly")
    if not _HEADER.search(file.head):
        return None
    above, parameters, _, body = _HEADER.split(file.text, maxsplit=1)
    first_line = file.text.count("\n", 0, len(file.text) - len(body)) + 1
    if "Cycle" in body:  # years joined end to end repeat the lines above the rows
        file.only_one("station", re.findall(r"(?m)^Port:(.*)", file.text))
        body = re.sub(r"(?m)^(?![ \t]*\d+[)\s]).*", "", body)
    names = ["row", "date", "time", *parameters.split(), ""]
    cells = read_cells(file, body.replace(")", " "), " ", len(names), first_line, [])
    table = Table(file.label, file.options, cells, names, above.strip().split("\n"))

    level = chosen(table, file.options.column) if file.options.column else _channel(table)
    letters = _take_letters(table, 2) + _take_letters(table, level)
    cells["letters"] = pd.Series(letters, cells.index, object)
    rows = table_rows(table, column=level, unit="m")
    if len(rows.times) > 2 and np.median(np.diff(rows.times)) > np.timedelta64(2, "D"):
        raise file.means_error("monthly")
    rows.clock, rows.usual_clock = None, "UTC"
    rows.flags = [Flags("the letters after the levels", table.cells["letters"].to_numpy(), "")]
    if port := table.stated("port"):
        rows.notes["station number"] = port
    if "admiralty chart datum" in rows.notes.get("datum", "").lower():  # its wording varies
        rows.notes["datum"] = "Admiralty Chart Datum"
    return rows


def _channel(table: Table) -> int:
    """Return the column of sea level with the most unflagged values."""
    channels = table.named(r"aslv\w*|.*(level|height|elevation).*")
    if not channels:
        cause = f"holds {' '.join(table.names[3:]).strip()}, and no sea level."
        raise table.error(cause, "Download the observed levels, whose code starts with ASLV.")
    best = max(channels, key=lambda i: table.convert(i, lambda c: c[-1:].isdigit(), bool).sum())
    if len(channels) > 1:
        text = f"of {len(channels)} sensors, {table.title(best)} is read."
        advice = "It has the most good levels. For another, set {--column}."
        table.warn("several_sensors", text, advice)
    return best


def _take_letters(table: Table, column: int) -> np.ndarray:
    """Strip the letters from the end of a column's cells, and return them."""
    letters = table.convert(column, lambda cell: cell[len(cell.rstrip(ascii_letters)) :], object)
    table.replace(column, lambda cell: cell.rstrip(ascii_letters))
    return letters
