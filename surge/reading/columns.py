"""Decide which columns hold the time and which holds the level."""

import re
from collections.abc import Callable

import numpy as np

from surge.reading import names
from surge.reading.origin import NoTableError
from surge.reading.spelling import is_clock, is_date, is_number, parse_number, unit_in, words
from surge.reading.table import Table

_RANGES = {"year": (1700, 2200), "month": (1, 12), "day": (1, 31), "hour": (0, 24)}


def name_time_parts(table: Table) -> None:
    """Name the year, month, day and so on by their values, where the header does not."""
    if all(table.named(names.TIME_PARTS[part]) for part in ("year", "month")):
        return
    levels = table.named(f"(?!h$)({names.LEVEL})")  # 0 to 59 cm are not minutes
    for first in range(min(3, len(table.names))):
        parts: list[str] = []
        for part, limits in (_RANGES | {"minute": (0, 59), "second": (0, 59)}).items():
            column = first + len(parts)
            is_level = column == len(table.names) - 1 or (len(parts) > 3 and column in levels)
            values = np.empty(0) if is_level else _numbers(table, column)
            if not _within(values, *limits) or (part != "hour" and (values % 1).any()):
                break
            parts.append(part)
        if len(parts) > 1 and not _columns_of(table, is_date):
            for column, part in enumerate(["row"] * first + parts):
                zone = re.findall(r"\(.*\)", table.names[column])
                table.names[column] = " ".join([part, *zone])
            return


def time_columns(table: Table) -> dict[str, int]:
    """Return the columns that make up the time, by the part that each one holds."""
    parts = {
        part: found[0]
        for part, name in names.TIME_PARTS.items()
        if (found := [i for i in table.named(name) if _mostly(table, i, is_number)])
    }
    dates, clocks = _columns_of(table, is_date), _columns_of(table, is_clock)
    for column in dates[1:]:  # 01.30.00 after a date is a time of day
        if _mostly(table, column, re.compile(r"\d\d?\.[0-5]\d\.[0-5]\d").fullmatch):
            dates.remove(column)
            clocks.append(column)
    if table.options.time_column is not None:
        dates = [chosen(table, table.options.time_column, "time-column")]
    if not dates and {"year", "month", "day"} <= parts.keys():
        columns = parts
    else:
        date = _the_one_in_utc(table, dates or _undated(table, parts))
        columns = {"date": date}
        columns |= {p: parts[p] for p in ("hour", "minute", "second") if parts.get(p, date) != date}
        is_timed = re.search(r"[1-9]\d?:|:\d?[1-9]", " ".join(table.sample(date)))
        if is_timed and "hour" in columns and (_numbers(table, columns["hour"]) % 1).any():
            del columns["hour"]  # the levels, under a title that speaks of time
        if not clocks and _hours_follow(table, date):
            columns.setdefault("hour", date + 1)
    if clocks:
        columns["clock"] = _the_one_in_utc(table, clocks)
    for column in _columns_of(table, lambda cell: cell.lower() in ("am", "pm")):
        if "am" in {cell.lower() for cell in table.sample(column)}:  # PM is also "pleine mer"
            columns["half"] = column
    for column in table.named(names.ZONE):
        columns["zone"] = column
    return columns


def value_column(table: Table, taken: set[int]) -> int:
    """Return the column of levels or of skew surges, among those not yet taken."""
    if table.options.column is not None:
        return chosen(table, table.options.column)
    filled = [i for i in _filled(table) if i not in taken]
    other = table.named(f"{names.QUALITY}|{names.OTHER}|{names.PREDICTED}|{names.STATION}")
    free = [i for i in table.columns if i not in taken and i not in other]
    surges = [i for i in table.named(names.SURGE) if i in free]
    levels = [i for i in table.named(names.LEVEL) if i in free and i not in surges]
    if table.options.kind == "surges":
        named = surges or levels
    elif table.options.kind is not None:
        named = levels
    else:  # beside a level, a plain "surge" is the residual at that instant
        named = [i for i in table.named(".*(skew|scheve).*") if i in surges] or levels or surges
    candidates = [i for i in named if i in filled] or named[:1] or [i for i in free if i in filled]
    if len(candidates) > 1 and len(table.named("(msl|mhw|mlw)( .*)?")) > 1:
        raise table.means_error("monthly")
    if len(candidates) == 24 and taken == {max(taken)} and ":" not in table.sample(max(taken))[0]:
        raise table.at(0).error("a row holds a whole day. Give each hour a row of its own.")
    if len(candidates) > 1:
        candidates = [i for i in candidates if not _counts_up(table, i)] or candidates
    remarks = [i for i in candidates if not table.names[i] and len(table.distinct(i)) < 10]
    if all("(" in table.names[i] or i in remarks for i in candidates):  # "rad(m)", not "bat(V)"
        candidates = [i for i in candidates if unit_in(table.names[i])] or candidates
    if candidates:
        return the_level(table, candidates)
    if table.named(names.PREDICTED) and not table.named(names.OBSERVED):
        raise table.predictions_error()
    cause = f"no column holds observed levels or skew surges, of {_list(table)}."
    advice = "If one of them does, set {--column} to it." if filled else "Add the levels."
    raise table.at(0).error(cause, advice)


def the_level(table: Table, candidates: list[int]) -> int:
    """Return the one column that may hold the level, or ask which it is."""
    if len(candidates) > 1:
        cause = f"the columns {_list(table, candidates)} could each be the level."
        raise table.at(0).error(cause, "Set {--column} to one of them.")
    return candidates[0]


def column_beside(table: Table, taken: set[int]) -> tuple[str, int] | None:
    """Find the predicted high waters, or else the observed ones, that stand beside surges."""
    taken = taken | set(table.named(f"{names.SURGE}|{names.QUALITY}|{names.OTHER}|{names.TIME}"))
    free = set(_filled(table)) - taken
    levels = free & set(table.named(names.LEVEL))
    tides = free & set(table.named(names.PREDICTED))
    tides = tides or (free - levels) & set(table.named("(.* )?(tide|maree|getij|marea)( .*)?"))
    found = tides or levels
    return ("tide" if tides else "level", found.pop()) if len(found) == 1 else None


def chosen(table: Table, choice: str, option: str = "column") -> int:
    """Return the column that the user names or numbers."""
    titles = [words(name) for name in table.names]
    matches = [i for i, title in enumerate(titles) if title and title == words(choice)]
    if not matches and choice.isdecimal() and 1 <= int(choice) <= len(titles):
        return int(choice) - 1
    matches = matches or [i for i, t in enumerate(titles) if t.startswith(words(choice) + " ")]
    if len(matches) != 1:
        cause = f"{choice!r} does not name one column of {_list(table)}."
        raise table.error(cause, f"Set {{--{option}}} to a name, or to a number from 1.")
    return matches[0]


def _undated(table: Table, parts: dict[str, int]) -> list[int]:
    """Return the column most like a time where none holds dates, or say what the rows are."""
    if {"year", "month"} <= parts.keys() or _mostly(table, 0, re.compile(r"\d{4}-\d\d").fullmatch):
        raise table.means_error("monthly")
    if _within(_numbers(table, 0), *_RANGES["year"]):
        step = np.median(np.diff(table.numbers(0), prepend=0))
        if 0.07 < step < 0.1 or step == 1:
            raise table.means_error("yearly" if step == 1 else "monthly")
    timed = [i for i in table.named(f"{names.TIME}|.* since .*") if table.sample(i)]
    if not timed and not table.names[0] and _counts_up(table, 0) and _numbers(table, 0)[0] > 1e4:
        timed = [0]
    if not timed:
        cause = "no column holds dates, so the values cannot be matched with tides."
        advice = "Give each row a time, such as 2020-01-31 06:00."
        raise table.at(0).error(cause, advice, NoTableError)
    return timed[:1]


def _hours_follow(table: Table, date: int) -> bool:
    """Tell whether bare dates are followed by a nameless column of hours, and then by more."""
    if date + 2 >= len(table.names) or table.names[date + 1]:
        return False
    hours = _numbers(table, date + 1)
    return ":" not in "".join(table.sample(date)) and _within(hours, 0, 24) and np.ptp(hours) > 18


def _the_one_in_utc(table: Table, columns: list[int]) -> int:
    in_utc = [i for i in table.named(r"(.* )?(utc|gmt|tu)") if i in columns]
    named = [i for i in table.named(names.TIME) if i in columns]
    varying = [i for i in columns if len(set(table.sample(i))) > 1]
    for candidates in (columns, varying, in_utc, named):
        if len(candidates) == 1:
            return candidates[0]
    cause = f"the columns {_list(table, columns)} could each be the time."
    are_dates = is_date(table.sample(columns[0])[0])
    advice = "Set {--time-column} to one of them." if are_dates else "Delete all but one."
    raise table.at(0).error(cause, advice)


def _filled(table: Table) -> list[int]:
    """Return the columns that hold numbers, other than a code such as -999999999."""
    number = re.compile(r"(?![-+]?9{6})[-+]?[.,]?\d")
    return [i for i in table.columns if any(map(number.match, table.sample(i)))]


def _counts_up(table: Table, column: int) -> bool:
    values = _numbers(table, column)
    return len(values) > 2 and values[0] < values[-1] and bool((np.diff(values) >= 0).all())


def _numbers(table: Table, column: int) -> np.ndarray:
    values = np.array([parse_number(cell.rstrip(")")) for cell in table.sample(column)])
    return values[~np.isnan(values)]


def _within(values: np.ndarray, low: float, high: float) -> bool:
    return bool(len(values) and low <= values.min() and values.max() <= high)


def _columns_of(table: Table, test: Callable[[str], object]) -> list[int]:
    return [column for column in table.columns if _mostly(table, column, test)]


def _mostly(table: Table, column: int, test: Callable[[str], object]) -> bool:
    cells = table.sample(column)
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def _list(table: Table, columns: list[int] | None = None) -> str:
    return ", ".join(table.title(column) for column in (columns or table.columns)[:20])
