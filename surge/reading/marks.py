"""Read what marks rows: quality flags, and high or low water."""

import re

import numpy as np
import pandas as pd

from surge.reading import names
from surge.reading.origin import quoted
from surge.reading.rows import Flags, Rows
from surge.reading.spelling import is_number, parse_number, words
from surge.reading.table import Table

# Figures follow the scale that IOC, SeaDataNet and QARTOD share.
_GOOD = (
    "|0|1|2|v|p|ok|good|valid|verified|preliminary|pass|bon|bonne|validee?|correct|goed|gut"
    "|buon[oa]|buen[oa]|valid[oa]"
)
_BAD = (
    "3|4|9|bad|suspect|doubtful|invalide?|fail|missing|spike|error|rejected|mauvaise?|douteu(x|se)"
    "|manquant|slecht|fout|schlecht|fehlerhaft|errato|dubbio|mal[oa]|dudos[oa]"
)
_YES, _NO = "1|true|yes|y|oui|vrai|ja|si", "0|false|no|n|non|faux|nee|nein"
_HIGH = "h|hh|lh|hw|thw|high( water| tide)?|pm|pleine mer|hoogwater|hochwasser|alta|pleamar"
_LOW = "l|ll|hl|[ln]w|tnw|low( water| tide)?|bm|basse mer|laagwater|niedrigwasser|bassa|bajamar"
#: The scale of Copernicus Marine: unchecked, good, probably good, changed and nominal values.
COPERNICUS_GOOD = "|0|1|2|5|7"


def high_water_column(table: Table) -> int | None:
    """Return the column that tells high waters from low waters, if there is one."""
    named = table.named("(is )?(hw|high|high water)|hw 1 or lw 0|hw lw")
    for column in table.columns:
        marks = {_code(cell) for cell in table.sample(column)}
        if _among(marks, _LOW) and _among(marks, _HIGH):
            return column
        if column in named and marks and 2 * len(_among(marks, f"{_YES}|{_NO}")) >= len(marks):
            return column
    return None


def read_high_waters(table: Table, column: int) -> np.ndarray:
    """Return 1 for a high water, 0 for a low water and NaN for a row that is not marked."""
    high = table.convert(column, lambda cell: re.fullmatch(f"{_HIGH}|{_YES}", _code(cell)), bool)
    low = table.convert(column, lambda cell: re.fullmatch(f"{_LOW}|{_NO}", _code(cell)), bool)
    return np.where(high | low, high, np.nan).astype(np.float32)


def flags_of(table: Table, level: int, taken: set[int]) -> list[Flags]:
    """Return a plain table's columns of flags, but for those of other quantities."""
    verdicts = [i for i in table.columns if _holds_verdicts(table, i)]
    columns = sorted({*table.named(names.QUALITY), *verdicts} - taken)
    others = [f"{words(table.names[i])} " for i in table.columns if i not in {*columns, *taken}]
    found = []
    for column in columns:
        owner = re.split(rf"\b({names.FLAG_WORD})\b", words(table.names[column]))[0]
        is_foreign = owner and any(name.startswith(owner) for name in others)
        if is_foreign and not f"{words(table.names[level])} ".startswith(owner):
            continue
        good = _YES if column in table.named("use( flag)?|valide?") else None
        good = f"|{_NO}" if column in table.named("missing") else good
        found.append(Flags(table.title(column), table.texts(column), good))
    return found


def _holds_verdicts(table: Table, column: int) -> bool:
    """Tell a column of words such as "good" and "bad", whatever its title."""
    if not _among({_code(cell) for cell in table.sample(column)}, rf"(?=\D\D)({_GOOD}|{_BAD})"):
        return False
    return all(re.fullmatch(f"{_GOOD}|{_BAD}", _code(cell)) for cell in table.distinct(column))


def find_flagged(rows: Rows, measured: np.ndarray) -> np.ndarray:
    """Find the rows that the file's own quality flags reject, among those `measured`."""
    flagged = np.zeros(len(measured), bool)
    wanted = {"", *map(_code, (rows.options.good_flags or "").split(","))}
    for flags in rows.flags:
        positions, written = pd.factorize(flags.codes, use_na_sentinel=False)
        codes = np.array([_code(str(cell)) for cell in written], dtype=object)
        present = set(codes[pd.unique(positions[measured])])
        unknown: set[str] = set()
        if "all" in wanted:
            good = present
        elif rows.options.good_flags is not None and not flags.binding:
            good = present & wanted
        else:
            good, unknown = _meaning(flags, present)
        if unknown:
            row = int(np.isin(codes, list(unknown))[positions].argmax())
            flag = quoted(codes[positions[row]])
            cause = f"the flag {flag} in column {flags.name} could mean good or bad."
            cause += f" Its flags are {sorted(present)[:10]}."
            raise rows.at(row).error(cause, "Set {--good-flags} to those to keep, or to all.")
        flagged |= ~np.isin(codes, list(good))[positions] & measured
        if good:
            kept = ", ".join(code or "empty" for code in sorted(good)[:10])
            rows.notes[f"flags kept in {flags.name}"] = kept
    return flagged


def _meaning(flags: Flags, present: set[str]) -> tuple[set[str], set[str]]:
    """Return the flags that are good, and those whose meaning is unknown."""
    if flags.good is not None:
        good = _among(present, flags.good)
        return good, present - good - _among(present, flags.bad)
    if len(present) == 1:
        return present - _among(present, _BAD), set()
    if present - {""} == {"0", "1"} or present == {"", "1"}:  # 1 may mean "good" or "flagged"
        return set(), {"1"}
    return _among(present, _GOOD), present - _among(present, f"{_GOOD}|{_BAD}")


def _among(codes: set[str], pattern: str) -> set[str]:
    return {code for code in codes if re.fullmatch(pattern, code)}


def _code(cell: str) -> str:
    cell = cell.strip()
    if cell.lower() == "nan":
        return ""
    return f"{parse_number(cell):g}" if is_number(cell) else words(cell) or cell
