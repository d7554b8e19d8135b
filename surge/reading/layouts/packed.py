"""What the layouts with many hours in a row share."""

import re

import numpy as np
import pandas as pd

from surge.reading.formats import File
from surge.reading.levels import CODE
from surge.reading.origin import quoted
from surge.reading.rows import Rows


def matching_lines(
    file: File, row: re.Pattern[str], *, hours: int
) -> tuple[pd.DataFrame, list[str]]:
    """Return the named groups of each row of levels, by line number, and the other lines."""
    file.loader.spend(rows=(hours - 1) * file.text.count("\n"))
    found, others = {}, []
    for number, line in enumerate(file.text.split("\n"), start=1):
        if match := row.match(line):
            found[number] = match.groups()
        elif (
            sum(map(str.isdigit, line.lstrip("9"))) > 12  # a row of nines may end the file
            and sum(map(str.isalpha, line)) < 12
            and not re.search(r"\d[NS] ", line)
        ):
            cause = f"{quoted(line)} is not a whole row of {hours} levels in their fixed places."
            raise file.at(number).error(cause, "Download the file again.")
        elif line.strip():
            others.append(line)
    return pd.DataFrame(list(found.values()), list(found), list(row.groupindex), object), others


def hourly_rows(
    file: File, lines: pd.DataFrame, *, width: int, missing: int, first_hour: np.ndarray | int = 0
) -> Rows:
    """Unpack the column `levels`, of `width` characters an hour, dated by year, month and day."""
    days = pd.to_datetime(lines[["year", "month", "day"]].astype(int), errors="coerce")
    if days.isna().any():
        raise file.at(days.isna().idxmax()).error("no such date. Mend the line.")
    cells = np.frombuffer("".join(lines["levels"]).encode(), f"S{width}").reshape(len(lines), -1)
    codes, distinct = pd.factorize(cells.ravel().astype(object))
    numbers = pd.to_numeric([cell.decode() for cell in distinct], errors="coerce")
    values = numbers.astype(float)[codes]
    hours = np.reshape(first_hour, (-1, 1)) + np.arange(cells.shape[1])
    times = (days.to_numpy()[:, None] + hours.astype("timedelta64[h]")).ravel()
    return Rows(file.label, file.options, times, values, faults={CODE: values == missing})
