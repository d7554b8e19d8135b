"""How one word, date, time of day, number or unit can be spelled."""

import re
import unicodedata
from typing import NamedTuple

_MONTHS = [
    "january february march april may june july august september october november december",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "januar februar marz april mai juni juli august september oktober november dezember",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
]
MONTH_NUMBER = {"mrt": 3, "mrz": 3, "maerz": 3, "janner": 1, "setiembre": 9} | {
    name[:length]: number
    for language in _MONTHS
    for number, name in enumerate(language.split(), start=1)
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_WEEKDAY = re.compile(
    r"(?i)^((mon|tue|wed|thu|fri|sat|sun|lun|mard|mart|mer|jeu|ven|sam|dim|giov|s[aá]b|dom|mi[eé]"
    r"|jue|vie)\w*|\w+[dt]ag|mittwoch|m[aoi]|d[io]|[wzs]o|[vf]r|[zs]a)\b[.,]* *"
)
_FILLER = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b|((?<=\d)t|\b(at?|om|um|ore))$|\bdel?\b")
_YEAR_FIRST = re.compile(r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/. ](\d\d?)[-/. ](\d{4}|\d\d)")
_COMPACT = re.compile(r"((?:1[7-9]|20)\d\d)([01]\d)([0-3]\d)")
_DAY_FIRST_FIGURES = re.compile(r"([0-3]\d)([01]\d)(19\d\d|20\d\d)(\d{4})")  # no month is 19 or 20
_WITHOUT_COLON = re.compile(
    r"(\d{8})[T ]?(\d{2,6}Z?)"
    r"|(.{8,}?)[T ]+(\d\d?(?:\d\d|\s?[hH].*|\s?[apAP][mM]|(?:[. ]\d\d){1,2})?Z?)"
)
_CLOCK = re.compile(
    r"(\d\d?)(?:\s?[:h.]\s?| (?=\d)|(?=(?:\d\d){1,2}z?$)|(?!\d))([0-5]\d)?"
    r"(?:[:. ]?([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?\s?m\.?|u[hu]r|hrs|h\b)?"
    r"\s*([-+a-z(].*)?"
)
_OFFSET = re.compile(
    r"(?:z|utc|gmt|ut|tu)?\s*(?:([-+]?)\s*(\d\d?)(?:[:h]?([0-5]\d)(?::00)?|(\.\d+)|h)?)?"
)
_NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
_LATITUDE = re.compile(
    r"([-+]?)(\d+(?:[.,]\d+)?)(?:[°:\s]+(\d\d?(?:[.,]\d+)?)(?:['′:\s]+(\d\d?(?:[.,]\d+)?))?)?"
    r"[°'′\"\s]*([nsNS])?"
)
# A lone "m" comes last, since it also abbreviates other words: "livello s.l.m. in cm".
_UNITS = {
    "dm": "dm|de[cz]imet(?:er|re|ri|ro)[sn]?",
    "cm": "cm(?:nap)?|[cz]entimet(?:er|re|ri|ro)[sn]?",
    "mm": "mm|mill?imet(?:er|re|ri|ro)[sn]?",
    "ft": "ft|feet|foot|pieds?|voet|fuss|piedi|pies|english",
    "in": "in$|inch(?:es)?",
    "m": "m|met(?:er|re|ri|ro)[sn]?|metric|m(?:[ao]od|odn?|a?cd|nap)",
}
ANY_UNIT = "|".join(_UNITS.values())
_WITH_UNIT = re.compile(rf"([-+]?[\d., ]*\d)\s*({ANY_UNIT})(?:\.| [A-Z]{{2,4}})?", re.IGNORECASE)


def unaccented(text: str) -> str:
    """Strip accents from letters."""
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def words(text: str) -> str:
    """Reduce a name to lower-case words, so that its spellings compare equal.

    >>> words("maxSeaLevel_m"), words(" Qualité ")
    ('max sea level m', 'qualite')
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unaccented(text))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


class Date(NamedTuple):
    """A date as written. Where `either_way` is set, day and month may be the other way round."""

    year: int
    month: int
    day: int
    either_way: bool = False


def split_stamp(stamp: str) -> tuple[str, str]:
    """Split a time stamp into its date and its time of day, which may be empty.

    >>> split_stamp("2020-01-31T06:30Z"), split_stamp("31/01/2020 6h30")
    (('2020-01-31T', '06:30Z'), ('31/01/2020', '6h30'))
    """
    colon = stamp.find(":")
    if colon > 1:
        return stamp[: colon - 2], stamp[colon - 2 :]
    if match := _DAY_FIRST_FIGURES.fullmatch(stamp.strip()):
        return "/".join(match.groups()[:3]), match[4]
    match = None if parse_date(stamp) else _WITHOUT_COLON.fullmatch(stamp.strip())
    return (match[1] or match[3], match[2] or match[4]) if match else (stamp, "")


def parse_date(text: str) -> Date | None:
    """Read a date in figures, or with the month named in one of six languages.

    >>> parse_date("1er févr. 1953")
    Date(year=1953, month=2, day=1, either_way=False)
    """
    text = text.rstrip(" \t,T_").lstrip()
    if text[:1].isalpha():
        text = _WEEKDAY.sub("", text)
    if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
        return Date(int(match[1]), int(match[2]), int(match[3]))
    if match := _YEAR_LAST.fullmatch(text):
        return Date(int(match[3]), int(match[2]), int(match[1]), either_way=True)
    if len(text) > 40:
        return None
    parts = re.findall(r"[0-9]+|[a-z]+", _FILLER.sub("", unaccented(text).lower()))
    months = [MONTH_NUMBER[part] for part in parts if part in MONTH_NUMBER]
    numbers = [int(part) for part in parts if part.isdigit() and len(part) <= 4]
    if len(parts) != 3 or len(months) != 1 or len(numbers) != 2:
        return None
    day, year = reversed(numbers) if numbers[0] > 999 else numbers
    return Date(year, months[0], day)


def parse_clock(text: str) -> tuple[float, str] | None:
    """Read a time of day as seconds since midnight, and the zone written after it.

    >>> parse_clock("1:30 PM +01:00")
    (48600.0, '+01:00')
    """
    text = text.strip().lower()
    if not text:
        return 0.0, ""
    if not (match := _CLOCK.fullmatch(text)):
        return None
    hour = int(match[1])
    if match[4]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (match[4] == "p")
    seconds = 3600 * hour + 60 * int(match[2] or 0) + parse_number(match[3] or "0")
    return (seconds, match[5] or "") if seconds <= 86400 else None


def parse_offset(zone: str) -> float | None:
    """Read a zone such as ``Z``, ``UTC+1`` or ``-03:30`` as hours ahead of UTC."""
    match = _OFFSET.fullmatch(zone.lower().strip(" ()"))
    if not match:
        return None
    hours = int(match[2] or 0) + int(match[3] or 0) / 60 + float(match[4] or 0)
    return None if hours > 14 else -hours if match[1] == "-" else hours


def parse_number(text: str) -> float:
    """Read a number with a decimal point or comma. Anything else is NaN."""
    return float(text.replace(",", ".")) if is_number(text) else float("nan")


def parse_latitude(text: str) -> float | None:
    """Read degrees north, as a decimal or with minutes and seconds.

    >>> parse_latitude("-33,5"), parse_latitude("33° 30.0' S"), parse_latitude("5772806")
    (-33.5, -33.5, None)
    """
    match = _LATITUDE.match(text.strip())
    if not match or re.match(r"([cm]?m|ft|met\w+)\b", text.strip()[match.end() :]):
        return None  # LAT is also the lowest astronomical tide
    degrees = sum(parse_number(match[i + 2] or "0") / 60**i for i in range(3))
    south = match[1] == "-" or (match[5] or "").upper() == "S"
    return None if degrees > 90 else round(-degrees if south else degrees, 5)


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number."""
    return len(cell) < 40 and _NUMBER.fullmatch(cell) is not None


def is_date(cell: str) -> bool:
    """Tell whether a cell is a date, with or without a time of day."""
    if len(cell) > 60:
        return False
    date, clock = split_stamp(cell)
    return parse_date(date) is not None and parse_clock(clock) is not None


def is_clock(cell: str) -> bool:
    """Tell whether a cell is a time of day, and could not be a number."""
    return bool(re.match(r"\d\d?(:\d|\s?[hH]|\s?[apAP][mM])", cell) and parse_clock(cell))


def is_unit(cell: str) -> bool:
    """Tell whether a cell is a unit of length. "M" is a flag in British files."""
    return cell != "M" and re.fullmatch(ANY_UNIT, cell.lower()) is not None


def split_unit(cell: str) -> tuple[str, str]:
    """Split a cell such as ``3.56 m`` into its number and its unit, which may be empty."""
    match = _WITH_UNIT.fullmatch(cell) if not cell[-1:].isdigit() else None
    return (match[1], match[2]) if match and is_unit(match[2]) else (cell, "")


def unit_in(text: str) -> str | None:
    """Return the unit in a name. Brackets come first: "Ft Myers (m)" is in metres."""
    for part in [*re.findall(r"[(\[](.*?)[)\]]", text), text]:
        for unit, spellings in _UNITS.items():
            if re.search(rf"\b(?:{spellings})\b", words(part)):
                return unit
    return None
