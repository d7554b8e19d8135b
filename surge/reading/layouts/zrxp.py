"""ZRXP, in which German gauges are exchanged: ``#KEYvalue|*|`` lines, then time and level."""

import re

from surge.reading.formats import File
from surge.reading.layouts.plain import table_rows
from surge.reading.rows import Flags, Rows

_KEYS = {"SNAME": "station", "SANR": "station number", "CUNIT": "unit", "TZ": "time zone"}
_DEFAULTS = {"RINVAL": "-777", "LAYOUT": "(timestamp,value)"}
_COLUMNS = {"timestamp": "date", "value": "level", "status": "status", "primary_status": "status"}


def read(file: File) -> Rows | None:
    if not re.match(r"(\s*##.*\n)*\s*#.*[|;]\*[|;]", file.head):
        return None

    def key(name: str, fact: str) -> str:
        found = re.findall(rf"(?m)(?:^#|[|;]){name}(.+?)\s*(?:[|;]\*|$)", keys)
        return file.only_one(fact, found or [_DEFAULTS.get(name, "")])

    table, keys = file.table, "\n".join(re.findall(r"(?m)^#(?!#).*", file.text))
    layout = re.findall(r"\w+", key("LAYOUT", "layout").lower())
    if "forecast" in layout:
        raise file.predictions_error()
    table.names = [_COLUMNS.get(name, "") for name in (layout + table.names)[: len(table.names)]]
    facts = _KEYS | {"RINVAL": "missing value"}
    table.preamble = [f"{fact}: {key(name, fact)}" for name, fact in facts.items()]
    rows = table_rows(table, column=next(iter(table.named("level")), None))
    # A status of 255 is a missing value. The others mean what each agency likes.
    rows.flags = Flags.of(table, "status", "(?!255$).*")
    codes = sorted({x for i in table.named("status") for x in table.distinct(i)} - {"255"})
    if len(codes) > 1 and file.options.good_flags is None:
        text = f"the statuses {codes[:10]} are the agency's own, and all are kept."
        file.warn("unread_column", text, "To keep fewer, set {--good-flags}.")
    return rows
