"""The University of Hawaii Sea Level Center's text files, in millimetres and UTC."""

import re

from surge.reading.columns import name_time_parts
from surge.reading.formats import File
from surge.reading.layouts.packed import hourly_rows, matching_lines
from surge.reading.layouts.plain import table_rows
from surge.reading.rows import Flags, Rows
from surge.reading.spelling import is_number, parse_number
from surge.reading.times import on_the_minute

_LEVEL = "sea level( millimeters)?"
_ROW = re.compile(
    r"^(?P<station>.{3})(?P<version>[A-Za-z] )?.{0,9}?(?P<year>(?:1[89]|20)\d\d)(?P<month>[ 01]\d)"
    r"(?P<day>[ 0-3]\d)(?P<half>[12])(?P<levels>(?:[- \d]{4}\d){12})[ \t]*$",
    re.MULTILINE | re.ASCII,
)
# The research archive's header: the position, the hours ahead of UTC in tenths, and the unit.
_ARCHIVE = re.compile(
    r"^.{5}(.{18}).*\d{4} ([ \d]\d)([ \d]\d)(\d)([NS]) +\d+[EW] +(-?\d+) .*?(MM|CM|FT)?\s*$"
)


def read_csv(file: File) -> Rows | None:
    table = file.table
    if any(table.names) or len(table.names) != 5:
        return None
    name_time_parts(table)
    levels = [parse_number(cell) for cell in table.sample(4) if is_number(cell)]
    if table.names[:4] != ["year", "month", "day", "hour"] or any(x % 1 for x in levels):
        return None
    rows = table_rows(table)
    rows.usual_unit = "mm"
    if named := re.match(r"h(\d{3})([a-z])?(?![a-z\d])", file.name):
        rows.notes["station number"] = named[1]
        _note_version(rows, [named[2]])
    return rows


def read_erddap(file: File) -> Rows | None:
    table = file.table
    its_own = re.search(r"(?i)uhslc.id|record.id|UTC.*millimeters|millimeters.*UTC", file.head)
    if not (its_own and table.named(_LEVEL)):
        return None
    for column in table.named("uhslc id"):
        table.names[column] = "station id"
    for column in table.named("last rq date.*"):
        table.cells[column] = ""
    rows = table_rows(table, column=table.named(_LEVEL)[0], unit="mm")
    rows.times = on_the_minute(rows.times)
    # The flag is a grade, 4 for research quality and 3 for fast delivery, and rejects nothing.
    rows.flags = Flags.of(table, "quality", ".*")
    for column in (table.named("version") or table.named("record id"))[:1]:
        _note_version(rows, table.distinct(column))
    return rows


def read_twelve(file: File) -> Rows | None:
    if not _ROW.search(file.head):
        return None
    lines, headers = matching_lines(file, _ROW, hours=12)
    first_hour = 12 * (lines["half"] == "2").to_numpy()
    rows = hourly_rows(file, lines, width=5, missing=9999, first_hour=first_hour)
    rows.usual_unit, rows.usual_clock = "mm", "UTC"
    rows.notes["station number"] = file.only_one("station", lines["station"])
    _note_version(rows, list(lines["version"].dropna().unique()))
    clocks = []
    for line in headers:
        if found := _ARCHIVE.match(line):
            rows.notes["station"] = found[1].strip()
            rows.notes["latitude"] = f"{found[2]} {found[3]}.{found[4]}{found[5]}".strip()
            rows.unit = found[7] and found[7].lower()
            clocks.append(f"UTC{int(found[6]) / 10:+g}")
        if found := re.search(r"LAT=\s*([\d. ]+[NS])", line):
            rows.notes["latitude"] = found[1]
        clocks += re.findall(r"(?:TIME|TM) ?ZONE=\s*(\S+(?: ?[-+] ?[\d.:]+)?)", line)
    rows.clock = " and ".join(dict.fromkeys(clocks)) or None
    return rows


def _note_version(rows: Rows, letters: list[str]) -> None:
    """A station's versions, A to Z, are the parts of its record that share no benchmark."""
    if versions := [f"UHSLC's zero, version {x.strip().upper()}" for x in letters if x]:
        rows.notes["datum"] = rows.only_one("datum", versions)
