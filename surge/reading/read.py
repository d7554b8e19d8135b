"""Read the files of one gauge into a `Record`."""

import os
import re
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.errors import SurgeError
from surge.flags import FLAG_COLUMNS, REASONS, with_reasons
from surge.reading.folders import read_files
from surge.reading.layouts.refmar import WORSE_SOURCE, prefer_best_source
from surge.reading.levels import FLAGGED
from surge.reading.options import Kind, ReadOptions
from surge.reading.origin import Origin
from surge.reading.spacing import find_kind, usual_step, without_low_waters
from surge.reading.spelling import parse_latitude
from surge.records import Record


def read_gauge(
    path: str | Path,
    *,
    name: str | None = None,
    options: ReadOptions | None = None,
    pattern: str = "*",
    **settings: Any,
) -> Record:
    """Read one gauge from a file, a folder of files or an archive.

    The layout is recognised from the content. Levels come back in metres and times in UTC;
    of a ledger of high and low waters, only the high waters are kept.

    Parameters
    ----------
    path
        A text, JSON, xlsx or NetCDF file, or a folder, gzip file or zip file of them.
    name
        The gauge's name. By default, the station named in the file, or else the file's name.
    options
        What the files leave open, such as the unit.
    pattern
        In a folder, the names of the files to read, such as ``"71_*"``.
    **settings
        The same options one by one, as in ``unit="cm", utc_offset=1``.

    Raises
    ------
    SurgeError
        If a file is unreadable or ambiguous. The message names the option that settles it.

    Examples
    --------
    >>> import tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = Path(folder.name) / "Le_Havre.csv"
    >>> _ = file.write_text("Date;Hauteur (cm)\\n31/01/2020 06:00;412,5\\n31/01/2020 07:00;-999")
    >>> record = read_gauge(file)
    >>> record.name, record.kind, record.values.tolist(), record.flags["reason"].tolist()
    ('Le Havre', 'samples', [4.125], ['missing-value code'])
    >>> folder.cleanup()
    """
    _check_arguments(path, name, options, pattern, settings)
    path, options = Path(path).expanduser(), replace(options or ReadOptions(), **settings)
    gauge = Origin(str(path), options)
    rows, notes = read_files(gauge, pattern), gauge.notes
    name = name or notes.get("station") or name_from(path)
    _require_values(gauge, rows)

    prefer_best_source(gauge, rows)
    kind = find_kind(gauge, rows[rows["code"] != WORSE_SOURCE])
    if kind == "high_waters":
        rows = without_low_waters(gauge, rows)
    _set_repeats_aside(gauge, rows, kind)
    _require_values(gauge, rows)

    sound = (rows["code"] == "").to_numpy()
    index = pd.DatetimeIndex(rows["time"].to_numpy()[sound], name="time")
    values = pd.Series(rows["value"].to_numpy()[sound], index, name=name)
    tide = pd.Series(rows["tide"].to_numpy()[sound], index, name=name)
    aside = rows[~sound].astype({"code": object}).reset_index(drop=True)
    flags = with_reasons(aside.assign(gauge=name, action="set aside"))[FLAG_COLUMNS]
    notes["usual step"] = usual_step(index)
    latitude = options.latitude
    if latitude is None:
        latitude = parse_latitude(notes.get("latitude", ""))
    else:
        notes["latitude"] = f"{latitude:g} (option)"
    return Record(name, kind, values, flags, notes, latitude, tide if tide.notna().any() else None)


def name_from(path: Path) -> str:
    """Name a gauge after its file or folder."""
    name = re.sub(
        r"(?i)(\.(gz|zip|txt|[ct]sv|dat|json|xls[xm]|dia|nc|rdata))+$", "", path.resolve().name
    )
    return name.replace("_", " ") or "gauge"


def _check_arguments(path: Any, name: Any, options: Any, pattern: Any, settings: dict) -> None:
    if not isinstance(path, str | os.PathLike) or path == "" or "\0" in str(path):
        raise SurgeError(
            f"A gauge is read from the path of a file or a folder, not from {path!r:.40}. For "
            "levels that are in a pandas Series already, make a `Record`."
        )
    if not isinstance(name, str | None) or not (isinstance(pattern, str) and pattern):
        raise SurgeError("The gauge's `name` and the files' `pattern` must be text.")
    if not isinstance(options, ReadOptions | None):
        raise SurgeError("`options` must be a ReadOptions. Or give them one by one: unit='cm'.")
    known = [option.name for option in fields(ReadOptions)]
    if unknown := sorted(settings.keys() - known):
        raise SurgeError(f"The option {unknown[0]!r} is unknown. Use {', '.join(known)}.")


def _require_values(gauge: Origin, rows: pd.DataFrame) -> None:
    if not (rows["code"] == "").any():
        counts = rows["code"].astype(str).value_counts()
        causes = ", ".join(f"{REASONS[code]}: {count:,}" for code, count in counts.items())
        cause = f"no valid levels are left ({causes or 'low waters only'})."
        if FLAGGED in counts:
            raise gauge.error(cause, "To keep flagged levels, list their flags in {--good-flags}.")
        raise gauge.error(cause, "Download a period in which the gauge ran.")


def _set_repeats_aside(gauge: Origin, rows: pd.DataFrame, kind: Kind) -> None:
    sound = rows["code"] == ""
    times = rows["time"].to_numpy()[sound]  # sorted
    if not len(repeated := times[1:][times[1:] == times[:-1]]):
        return
    shared = rows.loc[sound & rows["time"].isin(repeated), ["time", "value"]]
    copies = shared.duplicated()
    rows.loc[copies.index[copies], "code"] = "repeated"
    shared = shared[~copies]
    conflicts = shared[shared["time"].duplicated(keep=False)]
    if len(conflicts) > max(10, 0.2 * len(times)):
        raise gauge.error(
            f"{len(conflicts):,} rows share their time with a different value, first at "
            f"{conflicts['time'].iloc[0]}. Give one gauge at a time, with a 24-hour time of day "
            "in every row."
        )
    # Two high waters with one stamp are two tides, one of them 12 hours off: that is mended later.
    if kind != "high_waters":
        rows.loc[conflicts.index, "code"] = "conflicting"
