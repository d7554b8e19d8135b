"""Rijkswaterstaat's two CSV exports: the bulk download in UTC+1, and a chart's in legal time."""

import numpy as np
import pandas as pd

from surge.reading.delimited import read_delimited
from surge.reading.formats import File
from surge.reading.layouts.dia import GOOD_CODES
from surge.reading.layouts.plain import table_rows
from surge.reading.layouts.refmar import WORSE_SOURCE
from surge.reading.names import PREDICTED
from surge.reading.rows import Flags, Rows
from surge.reading.spelling import parse_number
from surge.reading.table import Table

# The bulk export has some forty columns. These are read, under plainer names.
_COLUMNS = {
    "meetpunt identificatie": "station",
    "grootheid code": "quantity",
    "groepering code": "group",
    "eenheid code": "unit",
    "hoedanigheid code": "reference",
    "waarnemingdatum": "date",
    "waarnemingtijd.*": "time",
    "referentie": "misplaced",
    "numeriekewaarde": "level",
    "alfanumeriekewaarde": "text",
    "kwaliteitsoordeel code": "kwaliteitsoordeel",
    "statuswaarde": "checked",
    "waardebepalingsmethode code": "method",
    "proces ?type.*": "process",
    "lat": "latitude",
    "epsg": "grid",
    "y": "northing",
}
_GOOD = rf"{GOOD_CODES}|normale waarde|.*(interpol|goedgekeurd|extreme situatie|spreiding).*"
_BAD = r"\d+|.*(hiaat|afgekeurd|afwijkend|niet plausibel).*"
_NO_LEVELS = "holds no water levels. Download 'Waterhoogte'."


def read_bulk(file: File) -> Rows | None:
    if "waarnemingdatum" not in file.head.lower():
        return None
    table = read_delimited(file, file.text, only="|".join(_COLUMNS))
    at = {name: found[0] for key, name in _COLUMNS.items() if (found := table.named(key))}
    in_utc = table.named("waarnemingtijd (utc|gmt)")
    if {"time", "misplaced"} <= at.keys() and not table.sample(at["time"]):
        at["time"] = at.pop("misplaced")  # some exports have these two names the wrong way round
    table.names = [next((n for n, i in at.items() if i == k), "") for k in table.columns]
    if not {"date", "time"} <= at.keys() or not {"level", "text"} & at.keys():
        raise file.error("the time or the level is missing. Download it again.")

    def stamps() -> pd.Series:
        return table.cells[at["date"]] + table.cells[at["time"]]

    highs = set(stamps()[table.matches(at["text"], "hoogwater")]) if "text" in at else set()
    if "quantity" in at:
        _keep_observed(table, at["quantity"], "wathte", "watht.*")
    if "process" in at:
        _keep_observed(table, at["process"], "meting|", ".*")
    if "method" in at:
        _keep_observed(table, at["method"], "(?!other f012).*", ".*")  # F012 is the harmonic tide
    # Of a series with its high and low waters, or of levels on two datums, one is kept.
    series = "getet.*" if file.options.kind == "high_waters" else "(?!getet).*"
    for name, preferred in [("group", series), ("reference", "nap")]:
        if name in at and (rows_of_it := table.matches(at[name], preferred)).any():
            # A level on another datum repeats the same moment; a high water, the same day.
            moments = stamps() if name == "reference" else table.cells[at["date"]]
            if lost := (~moments.isin(moments[rows_of_it])).sum():
                both = " and ".join(table.distinct(at[name]))
                file.warn("rows_lost", f"the rows mix {both}. {lost:,} are left out.")
            table.keep(rows_of_it)
    level = at["level"] if "level" in at and table.sample(at["level"]) else at.get("text")
    rows = table_rows(table, column=level, unit="cm", date_order="dmy")
    rows.clock, rows.usual_clock, rows.high = "UTC" if in_utc else None, "UTC+1", np.nan
    if highs and (is_high := stamps().isin(highs).to_numpy()).mean() > 0.15:
        rows.high = is_high.astype(float)
    rows.flags = Flags.of(table, "kwaliteitsoordeel", _GOOD, bad=_BAD)
    if {"grid", "northing"} <= at.keys() and table.distinct(at["grid"]) == ["25831"]:
        northing = parse_number("".join(table.sample(at["northing"])[:1]))
        rows.notes.setdefault("latitude", f"{52.1 + (northing - 5_773_000) / 111_250:.1f}")
    _prefer_checked(rows, table, at)
    return rows


def _prefer_checked(rows: Rows, table: Table, at: dict[str, int]) -> None:
    """Of levels with one time, keep those that are checked, and then those of the usual method."""
    raw = np.zeros(len(rows.times), bool)
    if "checked" in at:
        raw = table.matches(at["checked"], "ongecontroleerd")
    method = table.coded(at["method"])[0] if "method" in at else np.zeros(len(raw), int)
    rank = pd.Series(2 * raw + (method != np.bincount(method).argmax()))
    rank = rank.where(np.abs(rows.values) < 1e8)
    rows.faults[WORSE_SOURCE] = (rank > rank.groupby(rows.times).transform("min")).to_numpy()
    unchecked = ((rank >= 2) & ~rows.faults[WORSE_SOURCE]).to_numpy()
    rows.warn_of_levels("unvalidated", unchecked, "are raw, not yet checked.")


def read_chart(file: File) -> Rows | None:
    table = file.table
    is_old = table.named("meting") and table.named("parameter|bemonsteringshoogte|referentievlak")
    if not (table.named("datum") and (is_old or table.named("tijd nl tijd"))):
        return None
    for parameter in table.named("parameter"):
        _keep_observed(table, parameter, f"(?!{PREDICTED}$)water(hoogte|stand).*", "waterhoogte.*")
    observed = table.named(f"meting|(?!{PREDICTED}$)water(hoogte|stand).*")
    if not observed or not table.sample(observed[0]):
        raise table.predictions_error() if table.named(PREDICTED) else table.error(_NO_LEVELS)
    rows = table_rows(table, column=observed[0], unit="cm", date_order="dmy")
    rows.clock, rows.usual_clock, rows.high = None, "Europe/Amsterdam", np.nan
    return rows


def _keep_observed(table: Table, column: int, observed: str, computed: str) -> None:
    if not (wanted := table.matches(column, observed)).any():
        is_computed = table.matches(column, computed).any()
        raise table.predictions_error() if is_computed else table.error(_NO_LEVELS)
    table.keep(wanted)
