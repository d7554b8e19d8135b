"""Find the separator, the header and the rows in a text file."""

import csv
import io
import re
from itertools import pairwise, zip_longest

import numpy as np
import pandas as pd

from surge.reading.files import MAX_ROWS
from surge.reading.names import TIME
from surge.reading.origin import NoTableError, Origin, quoted
from surge.reading.spelling import is_clock, is_date, is_number, is_unit, split_unit, words
from surge.reading.table import Table

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_HEAD_LINES = 200  # the table must start within these
_MAX_CELLS = 10 * MAX_ROWS
_COMMENT = re.compile(r'^ *"?[#%](?!N/A|[A-Z/0]+[!?]).*', re.MULTILINE)  # but not #N/A or #REF!
# Between spaces, a name keeps its second word and its unit: "water level (m)".
_SPACED_CELL = re.compile(
    r'"[^"]*"|(?:(?:water|sea|skew) )?\S+(?: [(\[][^)\]]*[)\]])?', re.IGNORECASE
)


def head_of(text: str) -> list[str]:
    """Return the lines within which a table must start."""
    return text[: 1000 * _HEAD_LINES].split("\n", _HEAD_LINES)[:_HEAD_LINES]


def read_delimited(file: Origin, text: str, *, only: str | None = None) -> Table:
    """Split text into a preamble, a header and cells.

    Of a wide table, `only` keeps the columns whose names match it.
    """
    lines = head_of(text)
    if not text.strip():
        raise file.error("the file is empty. Export or download it again.", kind=NoTableError)
    if (separator := find_separator(lines)) is None:
        start_of_file = quoted(text.lstrip()[:60])
        cause = f"found no rows with a date and a level; the file starts with {start_of_file}."
        advice = "Each row needs a time, such as 2020-01-31 06:00, and a value."
        raise file.error(cause, advice, kind=NoTableError)
    rows = [_split(line, separator) for line in lines]
    is_data = [_is_data(row) and not _COMMENT.match(lines[i]) for i, row in enumerate(rows)]
    header, start = _find_header(lines, rows, is_data, separator)
    names = _join_header([rows[i] for i in header])
    first = next((i for i in range(start, len(lines)) if is_data[i]), start)
    example = rows[min(first, len(rows) - 1)]
    wanted = [i for i, name in enumerate(names) if only and re.fullmatch(only, words(name))]

    body = text[sum(len(line) + 1 for line in lines[:start]) :]
    body, notes = _without_notes(body, separator, example)
    width = max(len(row) for row in [names, *rows[start : start + body.count("\n") + 1]]) + 1
    cells = read_cells(file, body, separator, width, first_line=start + 1, columns=wanted)
    # What was taken for the header may be a title, whose unit and clock must not be lost.
    is_sure = _is_surely_header(names, example, separator)
    above = [line for i, line in enumerate(lines[:first]) if i not in header or not is_sure]
    above += notes  # they may state the unit or the clock
    preamble = [line.replace('"', "").strip("#% \t") for line in above]
    names = [names[i] for i in wanted] or names
    table = Table(file.label, file.options, cells, names, preamble)
    table.form = f"table separated by {_SEPARATORS[separator]}"
    end = start + body.count("\n") + 2
    table.footer = [end + i for i, line in enumerate(notes) if re.match(r"[^#%]*\w", line)]
    if separator == " ":
        _mend_spaced(table)
    # A header's empty cells leave room for remarks, but after a comma they may hide decimals.
    _match_names(table, len(rows[header[0]]) if header and separator != "," else 0)
    return table


def _without_notes(body: str, separator: str, example: list[str]) -> tuple[str, list[str]]:
    """Split off the lines under the last that begins as a row does, and is not a sentence."""

    def is_row(cells: list[str]) -> bool:
        worded = sum(bool(re.search(r"[^\W\d]{2}", cell)) for cell in cells[len(example) - 1 :])
        return worded < 3 and (any(map(is_date, cells)) or any(map(is_number, cells[:1])))

    lines = body.rsplit("\n", _HEAD_LINES)
    notes: list[str] = []
    while is_row(example) and len(lines) > 1:
        if not _COMMENT.match(lines[-1]) and is_row(_split(lines[-1], separator)):
            break
        notes.insert(0, lines.pop())
    return ("\n".join(lines), notes) if len(notes) < _HEAD_LINES else (body, [])


def find_separator(lines: list[str]) -> str | None:
    """Return what separates the cells, or None if no line looks like data."""
    lines = [line for line in lines if line.strip() and not _COMMENT.match(line)]
    counts = {
        separator: sum(_is_data(_split(line, separator)) for line in lines[-20:] + lines[:20])
        for separator in _SEPARATORS
    }
    # Spaces and commas also occur inside cells, so they are the last to be believed.
    return next((key for key, count in counts.items() if 2 * count > max(counts.values())), None)


def _split(line: str, separator: str) -> list[str]:
    line = line.lstrip("#% ")[:100_000]
    if separator == " ":
        return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _is_data(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    numbers = sum(map(is_number, filled))
    if len(row) < 2 or not filled:
        return False
    if numbers >= 2 and 2 * numbers >= len(filled):
        return True
    measured = numbers or any(split_unit(cell)[1] for cell in filled)
    if measured and re.fullmatch(r"\d{4}-\d\d", filled[0]):
        return True  # a month, to be refused as such
    return any(map(is_date, filled if measured else filled[:1]))


def _find_header(
    lines: list[str], rows: list[list[str]], is_data: list[bool], separator: str
) -> tuple[list[int], int]:
    """Return the positions of the header's lines, and of the first line of data."""
    filled = [i for i, row in enumerate(rows) if any(cell.strip("-= ") for cell in row)]
    data = [i for i in filled if is_data[i]] or [len(rows) - 1]
    # A line of metadata can pass for data; the table proper is the first run of several.
    runs = (i for i, j in pairwise(filled) if is_data[i] and is_data[j])
    start = next(runs, data[-1])
    above = [i for i in filled if i < start]

    def could_name_columns(i: int) -> bool:
        if any(is_date(cell) or is_number(cell) for cell in rows[i]):
            return False
        return not (_COMMENT.match(lines[i]) and re.search(r"(?i)[:=]\s|^\W*column \d", lines[i]))

    def names_time(i: int) -> bool:
        cells = [words(cell) for cell in rows[i]]
        if separator == " ":  # these are English words too
            cells[1:] = [cell for cell in cells[1:] if cell not in ("data", "datum")]
        return any(re.fullmatch(TIME, cell) for cell in cells)

    headers = [i for i in above if could_name_columns(i) and len(rows[i]) > 1 and names_time(i)]
    headers = [i for i in headers if i in above[-3:] or not _COMMENT.match(lines[i])]
    if headers:
        top = headers[-1]
        if top - 1 in headers and _is_units(rows[top]):
            top -= 1
        below = [i for i in above if i > top and not _COMMENT.match(lines[i])]
        if below and _is_units(rows[below[0]]):
            return [top, below[0]], below[0] + 1
        return [top], top + 1
    last = above[-1] if above else None
    if last is not None and could_name_columns(last) and not _COMMENT.match(lines[last]):
        names, cells = (sum(map(bool, rows[i])) for i in (last, start))
        fits = cells - names in (0, 1) or (separator != " " and cells < names <= len(rows[start]))
        if fits and (names > 1 or not any(map(is_date, rows[start]))):
            return [last], start
    return [], data[0]


def _is_surely_header(names: list[str], row: list[str], separator: str) -> bool:
    if len(names) > len(row) or any(re.search(r"[:=](\s|$)", name) for name in names):
        return False
    timed = [
        cell for name, cell in zip(names, row, strict=False) if re.fullmatch(TIME, words(name))
    ]
    return any(separator == " " or is_date(c) or is_clock(c) or c.isdigit() for c in timed)


def _is_units(row: list[str]) -> bool:
    """Tell whether a row under the header goes on describing the columns."""
    unit = re.compile(r"([cm]?m|ft|feet|\w*met[er]+s?|utc)\b")
    describes = any(cell.startswith(("(", "[")) or unit.match(words(cell)) for cell in row)
    return describes and not any(is_date(cell) or is_number(cell) for cell in row)


def _join_header(rows: list[list[str]]) -> list[str]:
    names = [
        f"{name} ({unit[0].strip('()[]')})" if any(unit) else name
        for name, *unit in zip_longest(*rows, fillvalue="")
    ]
    while names and not names[-1]:
        names.pop()
    return names


def read_cells(
    file: Origin, body: str, separator: str, width: int, first_line: int, columns: list[int]
) -> pd.DataFrame:
    """Split rows into `width` cells of text, and keep these `columns` or else all."""
    if "#" in body or "%" in body:
        body = _COMMENT.sub("", body)
    line_count = body.count("\n") + (not body.endswith("\n"))
    if (len(columns) or width) * line_count > _MAX_CELLS:
        raise file.error(f"too many columns ({width - 1}). Keep the time and the level.")
    # A full first row fixes the number of columns, however short the others are.
    content = (separator.join("x" * width) + "\n" + body).encode()
    try:
        cells = pd.read_csv(
            io.BytesIO(content),
            sep=r"\s+" if separator == " " else separator,
            header=None,
            usecols=columns or None,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        ).iloc[1:]
    except pd.errors.ParserError as error:
        if ragged := re.search(r"in line (\d+), saw (\d+)", str(error)):
            cause = f"{ragged[2]} cells, which is more than in the lines above."
            line = int(ragged[1]) + first_line - 2
            raise file.at(line).error(cause, "Mend or delete the line.") from None
        cells = None
    if cells is None or len(cells) < line_count - 1:
        odd = (i for i, line in enumerate(body.split("\n")) if line.count('"') % 2)
        cause = "a quotation mark is not closed on the same line. Close or delete it."
        raise file.at(first_line + next(odd, 0)).error(cause)
    cells.index = pd.RangeIndex(first_line, first_line + len(cells))
    cells.columns = pd.RangeIndex(cells.shape[1])
    maybe_blank = cells[cells[0].to_numpy() == ""]
    blank = maybe_blank.index[(maybe_blank.to_numpy() == "").all(axis=1)]
    return cells.drop(blank) if len(blank) else cells


def _mend_spaced(table: Table) -> None:
    """Undo what spaces do as separators: they split time stamps and hide empty cells."""
    cells = table.cells
    share_filled = (cells.iloc[:: len(cells) // 5000 | 1].to_numpy() != "").mean(axis=0)
    width = int((share_filled > 0.5).sum())
    if width and all(map(is_unit, table.sample(width - 1))) and len(table.names) < width:
        width -= 1  # "3.56 m" is one cell
    clocks = [i for i in range(1, width) if all(map(is_clock, table.sample(i)[:1]))]
    for clock in clocks[:1]:
        if clock <= len(table.names) < width:
            table.names.insert(clock, "")
        if width > clock + 2:  # in a short row, there is no telling which cell is missing
            cells.loc[cells[width - 1].to_numpy() == "", clock + 1 :] = ""
    if len(table.names) > max(width, int((share_filled > 0).sum())) + 1:
        table.preamble.append(" ".join(table.names))  # a title, not a header
        table.names = []


def _match_names(table: Table, room: int) -> None:
    """Give each column a name, and refuse numbers that spill beyond the header."""
    filled = [column for column in table.cells if table.sample(column)]
    width = max([len(table.names), *(column + 1 for column in filled)])
    if table.names and width == len(table.names) + 1:
        counts_rows = np.all(np.diff(table.numbers(0)) >= 1)
        if counts_rows and not any(map(is_date, table.sample(0))):
            table.names.insert(0, "row")  # R writes row numbers without a name
    for column in range(max(len(table.names), room), width) if table.names else ():
        if (spilled := table.convert(column, is_number, bool)).any():
            raise table.at(int(spilled.argmax())).error(
                "more cells than the header has names. If the levels have decimal commas, save "
                "the file with semicolons between the cells; otherwise name every column."
            )
    table.names += [""] * (width - len(table.names))
    table.cells = table.cells.iloc[:, :width]
