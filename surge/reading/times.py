"""Turn the time columns of a table into times on the file's own clock.

Two centuries of hours have few distinct dates and times of day, so each is parsed once.
"""

import re
from collections.abc import Callable
from functools import cache
from itertools import chain
from pathlib import PurePath

import numpy as np
import pandas as pd

from analysis.errors import SurgeError
from surge.reading import spelling
from surge.reading.names import DAY_FIRST
from surge.reading.origin import Origin, quoted
from surge.reading.spelling import Date, is_date, is_number, parse_number, words
from surge.reading.table import Coded, Table

ORDER_NAMES = {"dmy": "day first", "mdy": "month first"}
_SECONDS_IN = {"millisecond": 0.001, "second": 1, "minute": 60, "hour": 3600, "day": 86400}
_EPOCH = re.compile(
    rf"({'|'.join(_SECONDS_IN)})s?[ _]since[ _](\d{{4}}-\d\d?-\d\d?(?:[ T]\d\d?:\d\d(?::\d\d)?)?)"
    r"(?:\.0+)? ?(z|utc\b\S*|[-+]\d\d?:?\d\d)?",
    re.IGNORECASE,
)
_SPREADSHEET = "days since 1899-12-30"
# Counted from 1950 or 1970, such day numbers would lie in the future.
_SPREADSHEET_DAYS = (30000, 50000)
_SET_ORDER = "Set {--date-order} to dmy or mdy."
_SET_EPOCH = "Set {--epoch} to what they count, as in 'days since 1970-01-01' or 'seconds since…'."


class DateOrderError(SurgeError):
    """Dates that read both ways. Another file of the same gauge may settle the order."""


def read_times(table: Table, parts: dict[str, int], usual: str | None) -> tuple[np.ndarray, Coded]:
    """Return each row's time, NaT where it is unreadable, and the zone written after it."""
    if "date" in parts and (counted := _counted_times(table, parts["date"])):
        return counted
    dates, clocks = _stamps(table, parts)
    for suffix in ("half", "zone"):
        if suffix in parts:
            clocks = _joined(clocks, " ", table.coded(parts[suffix]))
    usual = "dmy" if parts.get("date") in table.named(DAY_FIRST) else usual
    days = _read_days(table, dates, usual)
    parsed = [spelling.parse_clock(clock) or (np.nan, "") for clock in clocks[1]]
    # pandas 2.2's own conversion reads unset memory at a NaN, and now and then warns of it.
    seconds = np.round([seconds for seconds, _ in parsed]).astype("m8[s]")
    return days[dates[0]] + seconds[clocks[0]], (clocks[0], [zone for _, zone in parsed])


def _stamps(table: Table, parts: dict[str, int]) -> tuple[Coded, Coded]:
    """Return the date and the time of day of each row, as text."""

    def part(name: str, spell: Callable[[str], str] = _two_digits) -> Coded:
        if name not in parts:
            return np.zeros(len(table.cells), int), ["00"]
        codes, texts = table.coded(parts[name])
        return codes, [spell(text) for text in texts]

    if "date" not in parts:
        dates = _joined(_joined(part("year"), "-", part("month")), "-", part("day"))
    else:
        dates, clocks = _split(table.texts(parts["date"]))
        # Spreadsheets write midnight after a bare date.
        if not {"clock", "hour"} & parts.keys() or re.search("[1-9]", "".join(clocks[1])):
            return dates, clocks
    if "clock" in parts:
        return dates, part("clock", lambda cell: cell or "?")
    if "hour" in parts and "minute" not in parts:
        codes, texts = table.coded(parts["hour"])
        return dates, (codes, _hours_as_clocks(texts))
    return dates, _joined(_joined(part("hour"), ":", part("minute")), ":", part("second"))


def _split(stamps: np.ndarray) -> tuple[Coded, Coded]:
    cut = stamps[len(stamps) // 2].find(":") - 2
    if cut > 0:  # most files have the colon at one place in every row
        dates, clocks = _coded([s[:cut] for s in stamps]), _coded([s[cut:] for s in stamps])
        if all(clock.find(":") == 2 for clock in clocks[1]) and ":" not in "".join(dates[1]):
            return dates, clocks
    halves = list(map(cache(spelling.split_stamp), stamps))
    return _coded([date for date, _ in halves]), _coded([clock for _, clock in halves])


def _coded(texts: list[str]) -> Coded:
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    return codes, distinct.tolist()


def _joined(left: Coded, separator: str, right: Coded) -> Coded:
    size = len(right[1])
    codes, pairs = pd.factorize(left[0] * size + right[0])
    return codes, [left[1][pair // size] + separator + right[1][pair % size] for pair in pairs]


def _two_digits(cell: str) -> str:
    number = parse_number(cell)
    return f"{number:02.0f}" if number.is_integer() else "?"


def _hours_as_clocks(texts: list[str]) -> list[str]:
    """Read half past one from 130, 1.30 or 1.5, by how the whole column is written."""
    hours = np.array([parse_number(text) for text in texts])
    hours[~((hours >= 0) & (hours <= 240000))] = np.nan
    for last in (2400, 24):  # hhmmss, then hhmm
        if 2 * np.sum(hours > last) > np.sum(hours >= 0):
            hours = hours / 100
    hundredths = np.round(100 * (hours % 1), 4)
    used = set(hundredths[hundredths >= 0])
    is_decimal = used <= {0, 25, 50} or max(used) >= 60
    minutes = np.round(60 * hours if is_decimal else 60 * (hours // 1) + hundredths)
    return ["?" if np.isnan(m) else f"{m // 60:02.0f}:{m % 60:02.0f}" for m in minutes]


def _read_days(table: Table, written: Coded, usual: str | None) -> np.ndarray:
    """Return the day that each distinct text names, in the given or else the `usual` order."""
    (codes, texts), order = written, table.options.date_order

    def first(among: np.ndarray) -> Origin:
        code = int(among.argmax())
        place = table.at(int((codes == code).argmax()))
        return Origin(f"{place.label}: {quoted(texts[code].rstrip('T '))}", table.options)

    dates = (spelling.parse_date(text) or Date(-1, 0, 0) for text in texts)
    year, month, day, either_way = np.fromiter(chain.from_iterable(dates), int).reshape(-1, 4).T
    if (short := (year >= 0) & (year < 100)).any():
        named = map(int, re.findall(r"(?<!\d)(?:1[89]|20)\d\d(?!\d)", PurePath(table.label).name))
        start = next((x for x in named if x % 100 == year[short][0]), None)
        if start is None:
            raise first(short).error(
                "this date has no century, and tide records span several. Put the year of the "
                "first row in the file's name, or save the file with years of four digits."
            )
        year[short] = start + np.cumsum((np.diff(year[short], prepend=start) + 50) % 100 - 50)
        table.notes["century"] = "from the file's name"
    open_dates = (either_way == 1) & (day != month)
    if order is None and open_dates.any():
        day_first, month_first = open_dates & (day > 12), open_dates & (month > 12)
        if day_first.any() and month_first.any():
            cause = f"this date has the day first, but {first(month_first).label} the month first."
            raise first(day_first).error(cause, "Write all dates one way.")
        order = "dmy" if day_first.any() else "mdy" if month_first.any() else usual
        if order is None:
            cause = "this date could have the day or the month first, as could the rest."
            raise first(open_dates).error(cause, _SET_ORDER, DateOrderError)
    if order is not None and open_dates.any():
        table.notes["dates"] = ORDER_NAMES[order]
    if order == "mdy":
        month, day = np.where(either_way, day, month), np.where(either_way, month, day)
    converted = (either_way == 0) & (year > 0)
    if converted.any() and open_dates.any() and day[converted].max() <= 12 < day[open_dates].min():
        text = f"this date and {first(open_dates).label} are mixed, as a spreadsheet leaves them if"
        first(converted).warn("mixed_dates", f"{text} it has swapped day and month.", "Check them.")
        swapped = np.where(converted, day, month), np.where(converted, month, day)
        # The rows were in order, so the right reading is the one that jumps about least.
        travel = [abs(np.diff(372 * year + 31 * m + d)).sum() for m, d in [swapped, (month, day)]]
        month, day = swapped if travel[0] < travel[1] else (month, day)

    days = pd.to_datetime({"year": year, "month": month, "day": day}, errors="coerce")
    return days.where((year >= 1700) & (year <= 2200) & (day <= 31)).to_numpy("datetime64[ns]")


def _counted_times(table: Table, column: int) -> tuple[np.ndarray, Coded] | None:
    """Return the times that a column of numbers counts, and their zone; None if it has dates."""
    sample, options = table.sample(column), table.options
    counts = [parse_number(c) for c in sample if is_number(c) and (options.epoch or not is_date(c))]
    if 2 * len(counts) <= len(sample):
        return None
    if options.epoch:
        epoch = _EPOCH.fullmatch(options.epoch.strip())
    else:
        epoch = _EPOCH.search("\n".join([table.names[column], *table.preamble]))
    if epoch is None and not options.epoch and _like_spreadsheet(table.names[column], counts):
        epoch = _EPOCH.fullmatch(_SPREADSHEET)
        text = "the times are day numbers, and are read as a spreadsheet's."
        advice = f"Check the dates. To confirm them, set {{--epoch}} to '{_SPREADSHEET}'."
        table.warn("assumed_epoch", text, advice)
    origin = pd.to_datetime(epoch[2], errors="coerce") if epoch else None
    if epoch is None or origin is None or pd.isna(origin):
        cause = f"the times are numbers such as {quoted(sample[0])}, and their epoch is not stated."
        raise table.at(0).error(cause, _SET_EPOCH)
    table.notes["dates"] = epoch[0]
    seconds = table.numbers(column) * _SECONDS_IN[epoch[1].lower()]
    seconds += (origin.to_datetime64() - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    seconds[~(np.abs(seconds) < 8e9)] = np.nan  # beyond the years that pandas holds
    times = np.round(seconds).astype("M8[s]").astype("M8[ns]")
    return on_the_minute(times), (np.zeros(len(times), int), [(epoch[3] or "").lower()])


def on_the_minute(times: np.ndarray) -> np.ndarray:
    """Undo the rounding of day numbers, by which a time misses the minute by a little."""
    index = pd.DatetimeIndex(times).as_unit("ns")
    minutes = index.round("min").to_numpy()
    nearly = not (np.abs(minutes - times) > np.timedelta64(5, "s")).any()
    return minutes if nearly else index.round("s").to_numpy()


def _like_spreadsheet(name: str, counts: list[float]) -> bool:
    other = re.search(r"jul|jd|since|depuis|\b(s|h|sec\w*)\b", words(name))
    low, high = _SPREADSHEET_DAYS
    days = low < min(counts) and max(counts) < high and any(count % 1 for count in counts)
    return days and not other
