"""One file, as text and as a `Table`, whether it is delimited text, JSON or a workbook."""

import csv
import datetime as dt
import io
import json
import re
import unicodedata
import warnings
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import pandas as pd

from surge.reading.delimited import find_separator, head_of, read_delimited
from surge.reading.files import ZIP, Loader
from surge.reading.origin import NoRowsError, NoTableError, Origin
from surge.reading.table import Table

_SET_SHEET = "Set {--sheet} to one of them."
_AS_CSV = "Save the times and levels as CSV."
_FROM_R = "In R, load the table and save it with write.csv."
_BINARY = {
    rb"RD[XAB][23]\n|[XA]\n\0\0\0[\2\3]": f"R data. {_FROM_R}",
    rb"BZh\d1AY|\xfd7zXZ": f"R data or an archive, packed by bzip2 or xz. Unpack it. {_FROM_R}",
    rb"7z\xbc\xaf|Rar!": "a 7z or RAR archive. Unpack it, and give the folder.",
    rb"%PDF": f"a PDF document. {_AS_CSV}",
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook. Save it as xlsx or CSV.",
    rb"MATLAB \d": f"a MATLAB file. {_AS_CSV}",
    rb"PAR1": f"a Parquet file. {_AS_CSV}",
    rb"(?s).{257}ustar": "a tar archive. Unpack it, and give the folder.",
}


@dataclass
class File(Origin):
    """One file's content. Its other forms are made when a layout asks for them."""

    content: bytes
    loader: Loader

    @property
    def name(self) -> str:
        """The file's name, without its folder."""
        return re.split(r"[/\\]", self.label)[-1]

    @cached_property
    def text(self) -> str:
        """The text, with ``\\n`` for line ends. A workbook gives its sheet, with tabs."""
        for mark, cause in _BINARY.items():
            if re.match(mark, self.content):
                raise self.error(f"this is {cause}", kind=NoTableError)
        text = _sheet(self) if self.content.startswith(ZIP) else _decode(self.content)
        _refuse_other_text(self, text)
        return text

    @cached_property
    def head(self) -> str:
        """The first lines of the text."""
        return "\n".join(head_of(self.text))

    @cached_property
    def table(self) -> Table:
        """The text split into a preamble, a header and cells."""
        if re.match(r'\s*(\{|\[\s*[\[{\]"])', self.text):
            return _read_json(self)
        table = read_delimited(self, self.text)
        if sheet := self.notes.get("sheet"):
            table.label, table.row_word = f"{self.label}, sheet {sheet!r}", "row"
            table.form = "xlsx workbook"
        return table


def _refuse_other_text(file: File, text: str) -> None:
    head = "\n".join(head_of(text))
    if "\0" in text:
        raise file.error(f"not a text file, or a damaged one. {_AS_CSV}", kind=NoTableError)
    if len(text) < 1000 and "No data was found" in text:  # NOAA's reply
        raise file.error("the agency found no data in this period.", kind=NoRowsError)
    if re.match(r"\d{3}[A-Z] .* \d{4}-\d{4} \d{5}[NS] \d{6}[EW] \d ", head):  # UHSLC's
        raise file.means_error("daily" if re.search(r"\dJ ", head) else "monthly")
    if re.match(r"\s*<[?!a-zA-Z][^>]*>\s*(<|.*</)", head):
        is_page = re.search(r"(?i)<(!doctype html|html|body|table|div|pre)\b", head)
        kind = "HTML, a web page" if is_page else "XML"
        raise file.error(f"this is {kind}. Download the levels as CSV or JSON.", kind=NoTableError)


def _decode(content: bytes) -> str:
    encoding = json.detect_encoding(content)  # UTF-8, 16 or 32, with or without its mark
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # Figures are the same in every legacy code page; at worst an accent in a name is wrong.
        text = content.decode("cp1252" if encoding == "utf-8" else encoding, errors="replace")
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("\ufeff", "")
    return text.rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")  # DOS ends with Ctrl-Z


def _read_json(file: File) -> Table:
    try:
        # Numbers stay text, like any other cell, and equal ones share their memory.
        document = json.loads(file.text, parse_float=cache(str), parse_int=cache(str))
    except json.JSONDecodeError as error:
        cause = f"the JSON is broken or cut short ({error.msg}). Download it again."
        raise file.at(error.lineno).error(cause) from None
    except RecursionError:
        raise file.error("this JSON is not a list of times and levels.") from None
    preamble: list[str] = []
    lists = _lists_of_entries(document, preamble)
    if not lists and re.search(r"\[\s*\]", file.text):
        raise file.error("the JSON's list of entries is empty.", kind=NoRowsError)
    if len(lists) != 1:
        cause = f"the JSON has {len(lists)} lists of entries with a time and a level, not one."
        raise file.error(cause, "Download the record again, or save it as CSV.", kind=NoTableError)
    entries = [_flat(entry) for entry in lists[0]]
    names = list(dict.fromkeys(key for entry in entries for key in entry))
    if len(names) > 50:
        raise file.error(f"too many keys ({len(names)}). Keep the time and the level.")
    columns = {i: [_as_text(entry.get(name)) for entry in entries] for i, name in enumerate(names)}
    cells = pd.DataFrame(columns, pd.RangeIndex(1, len(entries) + 1), dtype=object)
    return Table(file.label, file.options, cells, names, preamble, "JSON", row_word="entry")


def _flat(entry: dict[str, Any]) -> dict[str, Any]:
    """Lift the facts of the objects within an entry, such as GeoJSON's properties."""
    inner = [value for value in entry.values() if isinstance(value, dict)]
    return {key: x for part in [*inner, entry] for key, x in part.items() if type(x) is not dict}


def _lists_of_entries(node: Any, preamble: list[str], depth: int = 0) -> list[list[dict]]:
    """Collect the lists of objects in a document, and put its other facts in the preamble."""
    if isinstance(node, list):
        return [node] if node and all(isinstance(entry, dict) for entry in node) else []
    found = []
    for key, value in node.items() if depth < 5 else ():
        if isinstance(value, dict | list):
            inner = _lists_of_entries(value, preamble, depth + 1)
            preamble += [f"list of {key}"] * len(inner)
            found += inner
        else:
            preamble.append(f"{key}: {_as_text(value)}")
    return found


def _sheet(file: File) -> str:
    """Return the one sheet of a workbook that holds data, or the one that the user names."""
    sheets, wanted = _sheets_as_text(file), file.options.sheet
    if wanted is not None and wanted not in sheets:
        raise file.error(f"no sheet is named {wanted!r}, of {list(sheets)}.", _SET_SHEET)
    filled = [wanted] if wanted else [n for n in sheets if find_separator(head_of(sheets[n]))]
    if len(filled) > 1:
        raise file.error(f"the sheets {filled} hold data.", _SET_SHEET)
    if not filled:
        raise file.error("no sheet has rows with a date and a level.", kind=NoTableError)
    file.notes["sheet"] = filled[0]
    return sheets[filled[0]]


def _sheets_as_text(file: File) -> dict[str, str]:
    import openpyxl

    sheets = {}
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about unused styles
            book = openpyxl.load_workbook(io.BytesIO(file.content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs declare them wrongly
                text = io.StringIO()
                rows = ([_as_text(c).replace("\n", " ") for c in row] for row in sheet.values)
                csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
                sheets[sheet.title] = _decode(text.getvalue().encode())
    except Exception as error:  # openpyxl has no error of its own for a damaged workbook
        cause = f"not a readable xlsx workbook ({error}). Save it again as xlsx or CSV."
        raise file.error(cause, kind=NoTableError) from error
    return sheets


def _as_text(value: Any) -> str:
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return "" if value is None else str(value)
