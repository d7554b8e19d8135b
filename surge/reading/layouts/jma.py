"""The Japan Meteorological Agency's text: 24 levels a row, in centimetres and UTC+9."""

import re

from surge.reading.formats import File
from surge.reading.layouts.packed import hourly_rows, matching_lines
from surge.reading.rows import Rows

_ROW = re.compile(
    r"^(?P<levels>[-\d ]{72})(?P<year>[ \d]\d)(?P<month>[ 01]\d)(?P<day>[ 0-3]\d)"
    r"(?P<station>[A-Z][A-Z\d]|\d[A-Z])[-\d ]*$",
    re.MULTILINE | re.ASCII,
)


def read(file: File) -> Rows | None:
    if not _ROW.search(file.head):
        return None
    lines, _ = matching_lines(file, _ROW, hours=24)
    station = file.choose_station(list(lines["station"].unique()))
    lines = lines[lines["station"] == station]
    named = re.match(r"(?:hry|org|h)(1[89]\d\d|20\d\d)", file.name)
    earliest = int(named[1]) if named else 1950
    years = earliest + (lines["year"].astype(int) - earliest) % 100
    rows = hourly_rows(file, lines.assign(year=years), width=3, missing=999)
    rows.usual_unit, rows.usual_clock, rows.notes["station number"] = "cm", "UTC+9", station
    if file.name == f"{station}.txt":
        text = "JMA names its tide predictions so, and they look like observations."
        file.warn("predictions", text, "Check that these are observed levels.")
    return rows
