"""What a table states of its unit, clock, station and datum, and what is not understood."""

import re

import numpy as np

from surge.reading import names, spelling
from surge.reading.origin import quoted
from surge.reading.rows import Rows
from surge.reading.spelling import is_date, is_number, is_unit, unaccented, unit_in, words
from surge.reading.table import Table


def _word(pattern: str, flags: int = re.IGNORECASE) -> re.Pattern[str]:
    return re.compile(rf"(?<![A-Za-z])(?:{pattern})(?![A-Za-z])", flags)


# The clock
_UTC = _word(r"(?:utc|gmt|(?-i:TU|UT))(?:\s*[-+]\s*\d[\d:.h]*)?")
_REGION = _word(r"(?:europe|america|asia|africa|australia|pacific|atlantic|indian|etc)/[\w+-]+")
# Abbreviations are not trusted: many name several zones, and "CET" often includes summer time.
_SUMMER = r"[cwem]est|mesz|bst|(?:[ecmpahnl]|a[eck]|nz)dt"
_LETTERS = rf"{_SUMMER}|[cwem]et|eet|eest|mez|(?:[ecmpahnjkil]|a[ecwk]|nz|sa)st|hkt|sgt|brt|msk"
_SUMMER_TIME = _word(rf"{_SUMMER}|dst|summer|daylight|l[eé]gale|sommerzeit|zomertijd|verano|ete")
_LOCAL_TIME = _word(
    r"(?:local|standard|summer|winter|daylight(?: savings?)?|civil|clock|legal|european|eastern"
    r"|central|western|pacific|atlantic|mountain|dutch|french|german|italian|spanish|uk) time"
    r"|(?:ahead of|behind) (?:utc|gmt)|(?:utc|gmt) (?:plus|minus)|\w*europ\w+ (?:zeit|tijd)|nl tijd"
    r"|(?:heure|h?ora|orario|horario)s? (?:locale?s?|legale?|solare|oficial|civile?|italiana"
    r"|peninsular|espanola|francaise|de verano|de invierno|d.ete|d.hiver|d.europe|de paris)"
    r"|(?:lokale|nederlandse|plaatselijke|wettelijke) tijd"
    r"|(?:orts|lokal|somm[ae]r|zomer|[vw]inter|norma+l|standard) ?(?:zeit|tij?d)"
    r"|(?:gesetzliche|lokale|deutsche)r? zeit"
)
_LOCAL = _word(rf"locale?|lokale?|legale|solare|{_LETTERS}")
_LOCAL_IN_CAPITALS = _word(_LETTERS.upper(), 0)
_LOCAL_IN_TITLES = _word(rf"(?!WES?T|MET )(?:{_LETTERS.upper()})", 0)  # but not KEY WEST
# These name one offset, and rule out summer time.
_FIXED = {r"ora\W+solare|wintertijd|winterzeit": "UTC+1", "(?-i:JST)": "UTC+9"}
_ABOUT_TIME = r"\b(times?|dates?|heures?|tijd\w*|\w*zeit\w*|h?ora\w*|ore)\b"

# The unit. In a title, "3 m", "m/s", "Ft. Myers" and "FT PULASKI" state none for the levels.
_IN_PROSE = re.compile(
    r"(?<![\w/:.'-])(?<!\d )(?!in$|english|foot|(?-i:Ft\.? [A-Z][a-z]|(?<!IN )FT\.? [A-Z]))"
    rf"({spelling.ANY_UNIT})(?![\w/:'-]|\.\w)",
    re.IGNORECASE,
)
_TIME_FORMAT = re.compile(r"(?i)(yy|dd|hh)\W{1,2}mm|mm\W{1,2}(dd|yy)|(utc|gmt) ?[-+][\d:]+")
_NOT_OURS = re.compile(r"(?i)fathom|brasse|yard|tenth|bar\b|pa\b|psi")

# The station and the datum
_FACTS = {
    "station": r"site name|station[ _]name|name(?=:)"
    rf"|(?:{names.STATION_WORD}|stationsname|pegelname)(?=\s*[:=,;\t])|pegel(?=\s*:)",
    "station number": r"station[ _](?:number|id)|codigo de la estacion|(?:pegel|stations)nummer",
    "datum": r"datum information|(?:datum|reference verticale)(?=\s*[:=,;\t])",
}
_DATUMS = (
    r"(?-i:A?CD|A?ODN?|NAP|NH?N|PNP|TAW|M[ST]L|MLL?WS?|LAT|ZH|ZMPS|AHD|NGF|STND)"
    r"|(?:NAVD|NGVD|IGN|RH|DVR|CGVD|NN) ?\d{2,4}|(?:chart|ordnance|station) datum(?: newlyn)?"
    r"|zero hydrographique|mean sea level|gauge zero|mean lower low water|pegelnull\w*"
)
_DATUM = re.compile(rf"(?i)(?:\b|_|(?<=\bm)|(?<=\bcm))({_DATUMS})(?![a-z])")
_ABOVE = r"(?i)\b(above|relative to|boven|t\.?o\.?v|uber|over|sopra|sobre|dessus|rapport)\b.{,30}"
#: What a title of times may say without saying anything of the clock.
_FORMAT = r"[ymdhsajtnig]+|\d+|iso\w*|and|et|am|pm|hours?|format"


def stated_unit(table: Table, column: int, *, in_titles: bool = True) -> str | None:
    """Look in the cells, the header and the preamble, in that order.

    A statement that names no one unit of ours is returned as it is, to be refused.
    """
    cells = [spelling.split_unit(cell)[1] for cell in table.distinct(column)]
    after = table.sample(column + 1) if table.names[column + 1 : column + 2] == [""] else []
    for other in table.named(rf"({names.UNIT})( code)?") or [column + 1] * any(map(is_unit, after)):
        cells += table.distinct(other)
    if len(units := sorted(filter(None, set(map(unit_in, set(cells)))))) > 1:
        raise table.error(f"the rows mix {' and '.join(units)}. Use one unit.")
    if unit := units[0] if units else unit_in(table.names[column]):
        return unit
    declared = table.stated(rf"(?:\w+ )?(?:{names.UNIT})", mid_line=True) or ""
    if _NOT_OURS.search(first := re.split(r"[,;]", declared)[0]):
        return first
    if unit := unit_in(first) or unit_in(declared):
        return unit
    firsts = ["".join(table.sample(i)[:1]) for i in table.columns]
    dated = [n for n, cell in zip(table.names, firsts, strict=True) if is_date(cell) or ":" in cell]
    return _unit_in_titles([*table.preamble, *dated]) if in_titles else None


def _unit_in_titles(lines: list[str]) -> str | None:
    about_levels = rf"(?i){names.LEVEL_WORD}|surge|surcote|value|valeur|waarde|wert|valor|marea"
    lines = [_TIME_FORMAT.sub("", unaccented(line)) for line in lines]
    for titles in ([line for line in lines if re.search(about_levels, line)], lines):
        found = {unit_in(word) for line in titles for word in _IN_PROSE.findall(line)}
        if units := sorted(filter(None, found)):
            return " or ".join(units)
    return None


def stated_clock(table: Table, columns: list[int]) -> str | None:
    """Return what the header, or else the preamble, says about the clock."""
    is_named = table.named(names.TIME)
    header = " ".join(table.names[column] for column in columns).replace("_", " ")
    header = re.sub(r"(?i)\b(tu|ut)\b|(?<=[(\[])(?=[-+]\d[\d:]*[)\]])", "UTC", header)
    if is_named and (found := _statement(header, _LOCAL)):
        return found
    key = rf"time[ _]?zone hours|{names.ZONE}|time (?:system|reference)|zeitbezug"
    if declared := table.stated(key, mid_line=True):
        return _statement(declared, _LOCAL) or declared
    timed = [line for line in table.preamble if re.search(_ABOUT_TIME, words(line))]
    others = [name for i, name in enumerate(table.names) if i not in is_named]
    for line in [*timed, *table.preamble, *others]:
        stamped = len(re.findall(r"(?<![-+:\d])\d\d?:\d\d\b", line)) == 1  # two are a period
        if stamped and not re.search(r"(?i)\b(start|begin|from|period|von|van|dal|desde)", line):
            continue  # the time of the export, not a statement about the rows
        if found := _statement(line, _LOCAL_IN_CAPITALS if line in timed else _LOCAL_IN_TITLES):
            return found
    return _statement(header, _word(r"locale?|lokale?|(?<=[(\[])\w+ (?:time|tid)(?<!date time)"))


def _statement(text: str, abbreviations: re.Pattern[str]) -> str | None:
    """Return an offset if the text gives just one, and otherwise its words for the clock."""
    text = unaccented(text)
    in_utc = _UTC.findall(text)
    offsets = [found for found in in_utc if spelling.parse_offset(found)]
    offsets = offsets or [zone for name, zone in _FIXED.items() if _word(name).search(text)]
    if region := _REGION.search(text):
        return region[0]
    if offsets and (len(set(map(spelling.parse_offset, offsets))) > 1 or _SUMMER_TIME.search(text)):
        return text.strip()
    local = _LOCAL_TIME.search(text) or abbreviations.search(text)
    return offsets[0] if offsets else local[0] if local else in_utc[0] if in_utc else None


def stated_facts(table: Table, level: int) -> dict[str, str]:
    """Return the station, its number, its datum and its latitude, as far as they are stated."""
    facts = {fact: table.stated(key) for fact, key in _FACTS.items()}
    facts["latitude"] = table.stated(names.LATITUDE, mid_line=True)
    for column in table.named(rf"({names.LATITUDE})( .*)?"):
        facts["latitude"] = next(filter(is_number, table.sample(column)), facts["latitude"])
    facts["datum"] = facts["datum"] or _datum(table, level)
    # In Dutch and German, "Datum" is the date.
    return {fact: text for fact, text in facts.items() if text and not is_date(text)}


def _datum(table: Table, level: int) -> str | None:
    """Return the datum that a column of datums gives, or the levels' title, or a line above."""
    for column in table.named("(vertical )?(datum|reference( level)?)|referentievlak"):
        if not any(is_date(cell) or is_number(cell) for cell in table.sample(column)):
            return table.only_one("datum", table.distinct(column))
    above = [found[0] for line in table.preamble if (found := re.search(_ABOVE, unaccented(line)))]
    found = _DATUM.search("\n".join([unaccented(table.names[level]), *above]))
    return found and found[1]


def warn_of_unread(table: Table, rows: Rows, when: list[int], level: int, taken: set[int]) -> None:
    """Where a clock or a unit is assumed, or a column unused, quote what may have been meant."""
    if not (rows.clock or rows.options.time_zone or rows.options.utc_offset is not None):
        said = [x for x in table.preamble if re.match(r"(all )?times (are|in)\b", words(x))]
        said += [x for i in when for x in _remarks(table.names[i]) if not _is_format(x)]
        if said and not (rows.zones and all(rows.zones[1])) and "since" not in said[0]:
            text = f"{quoted(said[0])} is not understood, and UTC is assumed."
            table.warn("unread_clock", text, "Set {--utc-offset} or {--time-zone}.")
    said = [x for x in _remarks(table.names[level]) if not _DATUM.fullmatch(x)]
    if said and not (rows.unit or rows.options.unit):
        text = f"{quoted(said[0])} is not understood, and metres are assumed."
        table.warn("unread_unit", text, "Set {--unit} to confirm or change this.")
    known = table.named(f"{names.OTHER}|{names.STATION}|{names.UNIT}|{names.TIME}|sensor")
    known += [i for i in table.columns if table.title(i) in [x.name for x in rows.flags]]
    for column in sorted(set(table.columns) - taken - set(known)):
        counts, codes = np.bincount(table.coded(column)[0]), table.coded(column)[1]
        are_codes = 1 < len(codes) <= 10 and all(re.fullmatch(r"[^.,\s]{,12}", x) for x in codes)
        is_remarks = not table.names[column] and "" in codes
        if are_codes and not is_remarks and 2 * counts.max() > counts.sum():
            text = f"column {table.title(column)} holds the codes {codes}, unread."
            table.warn("unread_column", text, "If they are quality flags, name the column 'flag'.")


def _remarks(title: str) -> list[str]:
    return re.findall(r"[(\[](.+?)[)\]]", title)


def _is_format(remark: str) -> bool:
    known = f"{_FORMAT}|{names.TIME}"
    return is_unit(remark) or all(re.fullmatch(known, word) for word in words(remark).split())
