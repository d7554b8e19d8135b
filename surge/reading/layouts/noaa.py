"""NOAA CO-OPS: the CSV of its web pages, and the CSV and JSON of its API."""

import re

import numpy as np

from surge.reading.formats import File
from surge.reading.layouts.plain import table_rows
from surge.reading.rows import Rows
from surge.reading.spelling import is_number

_PRELIMINARY = "are preliminary, not yet verified."


def read_web(file: File) -> Rows | None:
    table = file.table
    if not (table.named("verified.*") and table.named("(preliminary|predicted).*")):
        return None
    columns = table.named("verified.*") + table.named("preliminary.*")
    filled = [column for column in columns if any(map(is_number, table.distinct(column)))]
    if not filled and len(table.cells):
        raise file.predictions_error()
    rows = table_rows(table, column=(filled or columns)[0])
    if rows.notes["column"].lower().startswith("preliminary"):
        rows.warn_of_levels("unvalidated", np.isfinite(rows.values), _PRELIMINARY)
    elif len(filled) > 1:
        unused = table.convert(filled[1], is_number, bool) & np.isnan(rows.values)
        rows.warn_of_levels("unvalidated", unused, "are only preliminary, and are left out.")
    return _with_number(rows, file)


def _is_api(file: File) -> bool:
    table = file.table
    if len(table.named("t|v")) == 2:
        return table.form == "JSON" or bool(table.named("f"))
    its_own = table.named("sigma|ty") or re.match("Date Time, Water Level *\n", file.head)
    return len(table.named("date time|water level")) == 2 and bool(its_own)


def read_api(file: File) -> Rows | None:
    if not _is_api(file):
        return None
    table = file.table
    if "list of predictions" in table.preamble:
        raise file.predictions_error()
    flags = table.named("f" if table.named("v") else "i|o or i.*")
    if flags and not table.named("s|ty|q") and table.matches(flags[0], r"\d \d \d").all():
        cause = "by its three flags, this is a temperature or other weather"
        raise file.error(f"{cause}. Download water_level, hourly_height or high_low.")
    rows = table_rows(table)
    if not (file.options.unit or rows.unit):
        text = "NOAA's API states neither unit nor time zone: m and UTC are assumed."
        file.warn("unread_unit", text, "Set {--unit} to ft for English units, or to m to confirm.")
    measured, preliminary = ~np.isnan(rows.values), np.zeros(len(rows.values), bool)
    for column in table.named("q|quality"):
        preliminary = table.matches(column, "p") & measured
    if file.options.good_flags is None or "p" in file.options.good_flags.lower():
        rows.warn_of_levels("unvalidated", preliminary, _PRELIMINARY)
    # The first flag marks a verified level as inferred. Of a preliminary one it counts outliers.
    for column in flags if file.options.good_flags != "all" else []:
        rows.faults["inferred"] = table.matches(column, "1( .*)?") & ~preliminary
        text = "are inferred, not measured, and are set aside."
        advice = "To keep them, set {--good-flags} to all."
        rows.warn_of_levels("inferred", rows.faults["inferred"] & measured, text, advice)
    if number := table.stated("id(?=:)"):
        rows.notes["station number"] = number
    return _with_number(rows, file)


def _with_number(rows: Rows, file: File) -> Rows:
    if named := re.match(r"CO-OPS_+(\d{7})", file.name):
        rows.notes.setdefault("station number", named[1])
    return rows
