"""Any table of times and levels. The agencies' tables are read by `table_rows` too."""

import re

import numpy as np

from surge.reading import columns, marks, names, titles
from surge.reading.formats import File
from surge.reading.levels import CODE
from surge.reading.origin import NoTableError, quoted
from surge.reading.rows import Rows
from surge.reading.spelling import is_number, parse_number, split_unit, words
from surge.reading.table import Table
from surge.reading.times import read_times

_MISSING = re.compile(r"[-–—.?*/]*|n[/.]?[ad]\.?|nan|null|none|missing|[-+]?inf\w*|#.*|m", re.I)


def read(file: File) -> Rows:
    columns.name_time_parts(file.table)
    rows = table_rows(file.table, is_plain=True)
    if not file.options.column:
        _refuse_predictions(file)
    rows.notes["layout"] = file.table.form
    return rows


def _refuse_predictions(file: File) -> None:
    """Believe a title, or a column of dates, that speaks of predictions and of no observation."""
    table = file.table
    observed = f"(?!source ){names.OBSERVED}|{names.SURGE}|.*resid.*"
    dates = set(table.named(names.TIME))
    if table.named(observed) or set(table.named(names.PREDICTED)) - dates:
        return
    lines = [words(line) for line in [*table.preamble, *(table.names[i] for i in dates)]]
    if not any(re.fullmatch(observed, line) for line in lines):
        if any(re.fullmatch(names.PREDICTED, line) for line in lines):
            raise table.predictions_error("If the title is wrong, set {--column}.")
        if re.fullmatch(names.PREDICTED, words(file.name)):
            table.warn("predictions", "by its name, this file holds predictions.")


def table_rows(
    table: Table,
    *,
    column: int | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    is_plain: bool = False,
) -> Rows:
    """Read a table's rows. A layout may say which `column`, `unit` and `date_order` are usual."""
    if table.cells.empty:
        raise table.error("there are no rows under the header.", kind=NoTableError)
    when = columns.time_columns(table)
    high = marks.high_water_column(table)
    taken = {*when.values(), *([] if high is None else [high])}
    if column is None or table.options.column is not None:
        column = columns.value_column(table, taken)
        if column in table.named(names.PREDICTED):
            table.warn("predictions", f"{table.title(column)} seems to be predictions.")
    taken.add(column)

    times, (codes, zones) = read_times(table, when, date_order)
    lines = table.cells.index
    _skip_prose(table, times, sorted(when.values()), column)
    _one_station(table, times[~np.isnat(times)], taken)
    kept = lines.isin(table.cells.index) if len(lines) > len(table.cells) else slice(None)
    times = times[kept]

    rows = _column_rows(table, column, times, unit)
    rows.zones, rows.clock = (codes[kept], zones), titles.stated_clock(table, list(when.values()))
    rows.notes = titles.stated_facts(table, column) | table.notes | rows.notes
    rows.flags = marks.flags_of(table, column, taken)
    if is_plain:  # an agency's layout knows what its columns mean
        titles.warn_of_unread(table, rows, list(when.values()), column, taken)
    if high is not None:
        rows.high = marks.read_high_waters(table, high)
    is_named = table.options.kind is None and column in table.named(names.SURGE)
    rows.are_surges = table.options.kind == "surges" or is_named
    if rows.are_surges and (beside := columns.column_beside(table, taken)):
        rows.beside = beside[0], _column_rows(table, beside[1], times, unit)
    return rows


def _column_rows(table: Table, column: int, times: np.ndarray, usual: str | None) -> Rows:
    unit = titles.stated_unit(table, column, in_titles=usual is None)
    marked = (cell for cell in table.distinct(column) if re.search(r"[,.]\d", cell))
    # No gauge measures microns: in these units, 5,176 has a separator of thousands.
    grouped = (table.options.unit or unit or usual) in ("cm", "mm") and all(
        re.fullmatch(r"-?[1-9]\d?(?:[,.]\d{3})+\D*|-?999[,.].*", cell) for cell in marked
    )
    values = table.convert(column, lambda cell: _parse_level(cell, grouped), float)
    rows = Rows(table.label, table.options, times, values, unit, usual_unit=usual, place=table.at)
    rows.notes["column"] = table.names[column] or f"number {column + 1}"
    unreadable = np.isnan(values) & ~table.convert(column, _MISSING.fullmatch, bool)
    if count := int(unreadable.sum()):
        row = int(unreadable.argmax())
        place, cause = table.at(row), f"{quoted(table.texts(column)[row])} is not a number"
        if count > max(1, 0.05 * len(values)):
            cause += f", and {count:,} cells of column {table.title(column)} are like it"
            raise place.error(f"{cause}. Leave such cells empty, or write the level in them.")
        place.warn("not_a_number", f"{cause}. Such cells are set aside ({count:,} in all).")
    code = parse_number(table.stated(r"(?:null|missing|fill)[ _]?value") or "")
    rows.faults = {"unreadable": unreadable, CODE: values == code}
    return rows


def _parse_level(cell: str, grouped: bool) -> float:
    cell = re.sub(r"(?<=\d)[ ,.](?=\d{3}\b)" if grouped else r"(?<=\d) (?=\d{3}\b)", "", cell)
    number = parse_number(split_unit(cell)[0])
    return number if abs(number) < 1e100 else np.nan


def _one_station(table: Table, times: np.ndarray, taken: set[int]) -> None:
    """Note the station that the rows name, and take out those of any other."""
    # A sensor that replaces another goes on with its record; two that alternate are two records.
    in_turn = {i: table.coded(i)[0][np.argsort(times)] for i in table.named("sensor")}
    sensors = [i for i, used in in_turn.items() if np.count_nonzero(np.diff(used)) > 9]
    named = {i: table.distinct(i) for i in sensors + table.named(names.STATION) if i not in taken}
    # Where there is a code it decides, since a name may be respelled.
    codes = table.named(".*(id|code|no|number|nummer|platform)")
    for column in sorted(filter(named.get, named), key=lambda i: i not in codes)[:1]:
        by_name = [i for i in named if words(table.options.station or "") in map(words, named[i])]
        column = by_name[0] if table.options.station and by_name else column
        if len(named[column]) > 1:
            station = words(table.choose_station(named[column]))
            table.keep(table.matches(column, f"{re.escape(station)}|"))
    for column in sorted(named.keys() - sensors):
        for station in table.distinct(column)[:1]:
            is_code = column in codes or is_number(station)
            table.notes["station number" if is_code else "station"] = station


def _skip_prose(table: Table, times: np.ndarray, when: list[int], level: int) -> None:
    """Take repeated headers and notes out of the table. Any other row must have a time."""
    dated = ~np.isnat(times)
    first, last = dated.argmax(), len(dated) - 1 - dated[::-1].argmax()
    undated = np.flatnonzero(~dated)
    for row, cells in zip(undated.tolist(), table.cells.iloc[undated].to_numpy(), strict=True):
        stamp = " ".join(cells[when]).strip()
        fault = f"{quoted(stamp)} is not a valid date and time."
        is_note = len(dated) - 20 <= last < row
        if is_note and is_number(cells[level].strip()):
            table.at(row).warn("row_skipped", fault, "It is taken for a note under the table.")
        is_row = is_number(cells[level].strip()) or (stamp[:1].isdigit() and row > first)
        if (is_row and not is_note) or not dated.any():
            raise table.at(row).error(fault, "Write it like 2020-01-31 06:00.")
        is_header = words(stamp) == words(" ".join(table.names[i] for i in when)) != ""
        if is_header and words(cells[level]) != words(table.names[level]):
            advice = "Save each table as a file of its own, in one folder."
            raise table.at(row).error("a second header, unlike the first.", advice)
    if lines := [*table.cells.index[undated], *table.footer]:
        table.notes["text skipped"] = f"{len(lines):,}, first at {table.row_word} {lines[0]}"
    table.keep(dated)
