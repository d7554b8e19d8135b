"""Rijkswaterstaat's DIA and WIA files, whose clock is UTC+1 all year.

Blocks of ``KEY;field;field`` lines are each followed by ``[WRD]`` and their values: a series as
``level/quality:``, or high and low waters as ``date;time;type/quality;level:``.
"""

import io
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.errors import SurgeError
from surge.reading.formats import File
from surge.reading.rows import Flags, Rows
from surge.reading.spelling import unit_in, words

#: Quality codes from 50 are rejected or missing, but for 90 and 91: odd, and found to be real.
GOOD_CODES = r"|[1-4]?\d|9[01]"
_STEPS = {"s": "s", "min": "min", "h": "h", "uur": "h", "d": "D"}
# Where high and low waters are, the level is the second quantity, with keys of its own.
_SECOND = {"MXP;2": "PAR", "MXG;2": "GHD", "MXE;2": "EHD", "MXH;2": "HDH"}

_Keys = dict[str, list[str]]


def read(file: File) -> Rows | None:
    if not re.search(r"(?m)^\s*\[W3H\]", file.head):
        return None
    file.loader.spend(rows=max(0, file.text.count(":") - file.text.count("\n")))
    try:
        blocks = _wanted(file)
        table = pd.concat([_values(file, *block) for block in blocks])
        keys = blocks[0][0]
        unit = file.only_one("unit", [block["EHD"][1] for block, _ in blocks])
        notes = {"station": keys["LOC"][:2][-1], "station number": keys["LOC"][0]}
        if datums := [block["HDH"][0] for block, _ in blocks if "HDH" in block]:
            notes["datum"] = file.only_one("datum", datums)
        if len(keys["LOC"]) > 5 and keys["LOC"][3] == "RD":
            notes["latitude"] = _latitude(float(keys["LOC"][4]) / 100, float(keys["LOC"][5]) / 100)
    except SurgeError:
        raise
    except (KeyError, IndexError, ValueError, OverflowError) as error:
        cause = f"a key or a value is missing or unreadable ({str(error).strip()[:80]})"
        raise file.error(f"this DIA file is damaged: {cause}. Download it again.") from None
    rows = Rows(file.label, file.options, table["time"].to_numpy(), table["level"].to_numpy())
    rows.unit, rows.usual_clock, rows.notes = unit_in(unit) or unit, "UTC+1", notes
    rows.flags = [Flags("the quality codes", table["quality"].to_numpy(), GOOD_CODES)]
    if "type" in table:  # 1 is a high water; 2 to 5 are low waters and the agger between two
        rows.high = np.where(table["type"].isna(), np.nan, table["type"] == 1)
    return rows


def _blocks(text: str) -> Iterator[tuple[_Keys, str]]:
    """Yield the keys in force for each list of values. A block need not repeat them all."""
    keys: _Keys = {}
    parts = re.split(r"\[(\w{3})[^\]\n]*\]", text)
    for section, body in zip(parts[1::2], parts[2::2], strict=True):
        if section == "WRD":
            yield dict(keys), body
            continue
        if re.search(r"(?m)^\s*(PAR|GHD|MX[PG];2);", body):
            keys = {key: keys[key] for key in keys.keys() - {"PAR", "GHD"}}
        for line in map(str.strip, body.split("\n")):
            line = _SECOND[line[:5]] + line[5:] if line[:5] in _SECOND else line
            keys[line[:3]] = [field.strip() for field in line.rstrip(";").split(";")[1:]]


def _wanted(file: File) -> list[tuple[_Keys, str]]:
    """Keep one station's observed levels: its series, or its high and low waters."""
    blocks = list(_blocks(file.text))
    quantities = [(keys.get("GHD") or keys["PAR"])[0] for keys, _ in blocks]
    if not blocks:
        raise ValueError("[WRD]")
    blocks = [block for block, name in zip(blocks, quantities, strict=True) if name == "WATHTE"]
    if not blocks and any(name.startswith("WATHT") for name in quantities):
        raise file.predictions_error()
    if not blocks:
        raise file.error(f"holds {quantities[0]}, and no water level. Download WATHTE.")
    names = [keys["LOC"][:2][-1] for keys, _ in blocks]
    station = words(file.choose_station(names))
    blocks = [block for block, name in zip(blocks, names, strict=True) if words(name) == station]
    series = file.options.kind != "high_waters"
    return [block for block in blocks if (len(block[0]["TYD"]) > 4) == series] or blocks


def _values(file: File, keys: _Keys, body: str) -> pd.DataFrame:
    lines = re.sub(r"\s+|(?<=:);+", "", body).translate(str.maketrans(":/,", "\n;."))
    cells = pd.read_csv(io.StringIO(lines), sep=";", header=None, dtype=float)
    period = keys["TYD"]
    start, end = (pd.Timestamp(f"{period[i]} {period[i + 1]}") for i in (0, 2))
    if len(period) > 4:
        step = pd.Timedelta(int(period[4]), _STEPS[period[5].lower()])
        if len(cells) != (expected := (end - start) // step + 1):
            counts = f"should have {expected:,} values and has {len(cells):,}"
            cause = f"the series from {start} {counts}, so their times are unknown."
            raise file.error(cause, "Download the file again.")
        times = pd.date_range(start, periods=len(cells), freq=step)
        return pd.DataFrame({"time": times, "level": cells[0], "quality": cells[1]})
    clock = (60 * (cells[1] // 100) + cells[1] % 100).to_numpy().astype("m8[m]")
    times = pd.to_datetime(cells[0].astype(int).astype(str), format="%Y%m%d") + clock
    level = {"level": cells[2]} if cells.shape[1] == 4 else {"type": cells[2], "level": cells[4]}
    return pd.DataFrame({"time": times, "quality": cells[3], **level})


def _latitude(x: float, y: float) -> str:
    """Convert from the Dutch grid, in metres, to a hundredth of a degree."""
    east, north = (x - 155_000) / 1e5, (y - 463_000) / 1e5
    return f"{52.155 + 0.8988 * north - 0.009 * east**2:.2f}"
