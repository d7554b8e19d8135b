"""Shom's REFMAR downloads, in metres. Each row names its source, and sources overlap."""

import re

import numpy as np
import pandas as pd

from surge.reading.formats import File
from surge.reading.layouts.plain import table_rows
from surge.reading.origin import NoRowsError, Origin
from surge.reading.rows import Rows
from surge.reading.table import Table

WORSE_SOURCE = "worse_source"
_HOUR = pd.Timedelta(hours=1)
# The best first.
_SOURCES = {
    4: "validated hourly",
    3: "validated",
    5: "raw hourly",
    2: "raw delayed",
    1: "raw real-time",
    6: "high and low waters",
}


def read_text(file: File) -> Rows | None:
    if re.search(r"(?is)fuseau horaire.*date\W+valeur\W+source\W*\Z", file.head):
        raise file.error("there are no rows under the header.", kind=NoRowsError)
    table = file.table
    if any(table.names):
        credited = any("refmar" in line.lower() for line in table.preamble)
        is_refmar = table.named("source") and (table.named("valeur") or credited)
        return _rows(table) if is_refmar else None
    if table.stated("fuseau horaire") and table.stated("station") and len(table.names) in (3, 4):
        table.rename(["valeur", "source"])
        return _rows(table)
    return None


def read_json(file: File) -> Rows | None:
    return _rows(file.table) if file.table.named("idsource") else None


def _rows(table: Table) -> Rows:
    rows = table_rows(table, unit="m", date_order="dmy")
    for column in table.named("(id)?source"):
        numbers = table.numbers(column)
        rows.source = np.where(np.isin(numbers, list(_SOURCES)), numbers, 0).astype(int)
    return rows


def prefer_best_source(gauge: Origin, rows: pd.DataFrame) -> None:
    """Use a source only an hour or more from any level of a better one, in any of the files."""
    if not rows["source"].any():
        return
    sound = rows.loc[(rows["code"] == "") & (rows["source"] > 0), ["time", "source"]]
    worse = (sound["source"] == 6) & (sound["source"] != 6).any()
    for rank, source in enumerate(_SOURCES):
        better = sound["time"].where(sound["source"].isin(list(_SOURCES)[:rank]))
        near = (sound["time"] - better.ffill() < _HOUR) | (better.bfill() - sound["time"] < _HOUR)
        worse |= near & (sound["source"] == source)
    rows.loc[worse.index[worse], "code"] = WORSE_SOURCE
    counts = sound["source"][~worse].value_counts()
    used = [f"{name} ({counts[source]:,})" for source, name in _SOURCES.items() if source in counts]
    gauge.notes["sources"] = ", ".join(used)
    if raw := sum(counts.get(source, 0) for source in (1, 2, 5)):
        gauge.warn("unvalidated", f"{raw:,} levels are raw, for want of validated ones.")
