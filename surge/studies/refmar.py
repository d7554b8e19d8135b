"""The paper's five gauges from a folder, read and analysed only once.

Each gauge comes as SHOM's downloads, or as a ready-made table of time, level and skew surge.
"""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.errors import SurgeError
from surge.assembly import add_target, prepare_inputs
from surge.cache import cached, stamp
from surge.reading.options import ReadOptions
from surge.reading.read import read_gauge
from surge.reading.spelling import words
from surge.records import Record, TideTable

STATIONS = {"Brest": 3, "Saint-Nazaire": 37, "Concarneau": 160, "Le Crouesty": 185, "Port Tudy": 71}
_LAST_YEAR = "2023"  # the paper's


def find_gauge(folder: Path, name: str) -> tuple[Path, str]:
    """Return the folder that holds a gauge's files, and the pattern of their names."""
    if name not in STATIONS:
        raise SurgeError(f"The paper has no gauge {name!r}. Use {', '.join(STATIONS)}.")
    if not folder.is_dir():
        raise SurgeError(f"{folder} is not a folder. Give the one with the REFMAR downloads.")
    station, last_word = str(STATIONS[name]), words(name).split()[-1]
    own = [
        path
        for path in sorted(folder.iterdir())
        if path.is_dir() and (path.name == station or last_word in path.name.lower())
    ]
    if len(own) > 1:
        raise SurgeError(f"{own[0]} and {own[1]} could both be {name}. Keep one of them.")
    # Files may be numbered as SHOM's are, or named in any case, as in PortTudy.csv.
    by_name = "*" + "".join(f"[{letter}{letter.upper()}]" for letter in last_word) + "*"
    if own:
        return own[0], "*"
    found = {
        pattern: {path for path in folder.rglob(pattern) if path.is_file()}
        for pattern in (f"{station}_*", f"{station}.*", by_name)
    }
    pattern = max(found, key=lambda pattern: len(found[pattern]))
    if others := set().union(*found.values()) - found[pattern]:
        raise SurgeError(
            f"{min(found[pattern])} and {min(others)} could both be {name}. Keep one of them."
        )
    if not found[pattern]:
        raise SurgeError(
            f"{folder} has no files of {name}. Download REFMAR's station {station}, and put its "
            f"files there, named like {station}_2015.txt or in a sub-folder {name!r}. "
            f"Or give a table of time, level and skew surge, named like {name}.csv."
        )
    return folder, pattern


def refmar_table(
    folder: Path, names: list[str], train_from: pd.Timestamp | None = None
) -> TideTable:
    """Return the tides of these gauges. The last one's tide is fitted from `train_from` on."""
    *inputs, target = names
    stamps = [stamp(*find_gauge(folder, name)) for name in names]

    def prepare() -> Any:
        return prepare_inputs([_record(folder, name) for name in inputs])

    def pair() -> TideTable:
        prepared = cached(prepare, inputs, stamps[:-1])
        return add_target(prepared, _record(folder, target), train_from=train_from)

    return cached(pair, names, stamps, str(train_from))


def _record(folder: Path, name: str) -> Record:
    path, pattern = find_gauge(folder, name)

    def read() -> Record:
        record = read_gauge(path, name=name, pattern=pattern)
        if record.kind == "high_waters":
            # With one row a tide, a column of surges beside the levels holds skew surges.
            with suppress(SurgeError):
                options = ReadOptions(kind="surges")
                table = read_gauge(path, name=name, pattern=pattern, options=options)
                record = record if table.tide is None else table
        values = record.values.loc[:_LAST_YEAR]
        if values.empty:
            raise SurgeError(f"{name} has no levels up to {_LAST_YEAR}. Download earlier years.")
        flags = record.flags[record.flags["time"] <= values.index[-1]]
        tide = None if record.tide is None else record.tide.loc[:_LAST_YEAR]
        # A ready-made table is taken as it stands, so that it can be set beside the paper's.
        rules = record.kind != "surges"
        return replace(record, values=values, flags=flags, tide=tide, automatic_rules=rules)

    return cached(read, name, stamp(path, pattern))
