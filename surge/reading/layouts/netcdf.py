"""NetCDF in the CF conventions, as UHSLC and Copernicus Marine write it, read by xarray."""

import io
import math
import re
import warnings
from typing import Any

import numpy as np

from analysis.errors import SurgeError
from surge.reading.files import NETCDF
from surge.reading.formats import File
from surge.reading.marks import COPERNICUS_GOOD
from surge.reading.rows import Flags, Rows
from surge.reading.spelling import unit_in
from surge.reading.times import on_the_minute

_LEVEL = r"slev|(sea|water)_?level|(sea|water)_surface_(height|elevation)(_above_\w+)?"
_OUTSIDE = "outside the file's valid range"


def read(file: File) -> Rows | None:
    if not file.content.startswith(NETCDF):
        return None
    import xarray as xr  # slow to import, and few files need it

    try:
        is_classic = file.content.startswith(b"CDF")
        counted = 0 if is_classic else _count_unopened(file)
        engine = "scipy" if is_classic else "h5netcdf"
        with warnings.catch_warnings(action="ignore", category=xr.SerializationWarning):
            data = xr.open_dataset(io.BytesIO(file.content), engine=engine, decode_times=False)
            with data:
                level = _level(file, data)
                file.loader.spend(rows=max(0, level.size - counted))
                return _rows(file, data, level)
    except SurgeError:
        raise
    except Exception as error:  # the libraries have no one error for a damaged file
        cause = f"damaged NetCDF, or not a CF time series ({str(error)[:100]})"
        raise file.error(f"{cause}. Download it again, or save the levels as CSV.") from error


def _count_unopened(file: File) -> int:
    """Hold a compressed file to the limits by its shapes: xarray loads the times on opening."""
    import h5py

    items: list[Any] = []
    with h5py.File(io.BytesIO(file.content)) as root:
        root.visititems(lambda _, item: items.append(item))
        arrays = [item for item in items if isinstance(item, h5py.Dataset) and item.shape]
        size = sum(max(a.size, math.prod(a.chunks or ())) * a.dtype.itemsize for a in arrays)
        rows = max((max(array.shape) for array in arrays), default=0)
    file.loader.spend(size=max(0, size - len(file.content)), rows=rows)
    return rows


def _level(file: File, data: Any) -> Any:
    series = {str(name): v for name, v in data.data_vars.items() if _time_of(data, v) is not None}
    standard = {name: str(v.attrs.get("standard_name", "")) for name, v in series.items()}
    if column := file.options.column:
        names = [name for name in series if name.lower() == column.lower()]
    else:
        names = [name for name in series if re.fullmatch(_LEVEL, name.lower())]
        names = names or [name for name in series if re.fullmatch(_LEVEL, standard[name])]
    if len(names) == 1:
        return series[names[0]]
    if not names and not column and any(s.startswith("tidal_") for s in standard.values()):
        raise file.predictions_error()
    lengths = names or [n for n, v in series.items() if unit_in(str(v.attrs.get("units", "")))]
    cause = "no one variable is a time series of sea level."
    if lengths:
        raise file.error(f"{cause} It may be {', '.join(lengths[:20])}.", "Set {--column} to it.")
    raise file.error(f"{cause} Download the sea levels of a tide gauge.")


def _time_of(data: Any, variable: Any) -> Any:
    times = [
        data[name]
        for name, v in data.variables.items()
        if v.ndim == 1 and v.dims[0] in variable.dims and " since " in str(v.attrs.get("units"))
    ]
    times.sort(key=lambda time: (str(time.name).lower() != "time", -time.size))
    return times[0] if times else None


def _rows(file: File, data: Any, level: Any) -> Rows:
    import xarray as xr

    time = _time_of(data, level)
    along = time.dims[0]
    level = level.load()
    for other in [name for name in level.dims if name != along]:
        counts = level.count([name for name in level.dims if name != other])
        where = counts.argmax(other)
        if (filled := np.count_nonzero(counts)) > 1:
            if not str(other).lower().startswith("dep"):
                raise file.error("holds more than one station. Download one alone.")
            text = f"{filled} sensors have levels; the fullest is read"
            if level.count(other).max() == 1:  # the level's place changes as sensors come and go
                where, text = level.notnull().argmax(other), f"{filled} depths in turn are joined"
            file.warn("several_sensors", f"{text}.")
        data, level = (part.isel({other: where.variable}) for part in (data, level))
    times = xr.decode_cf(xr.Dataset({"t": time.variable.to_base_variable()}))["t"].to_numpy()
    dated = ~np.isnat(times)
    values = np.round(level.to_numpy().astype(float), 5)[dated]
    unit = str(level.attrs.get("units", ""))
    rows = Rows(file.label, file.options, on_the_minute(times[dated]), values, clock="UTC")
    rows.unit = unit_in(unit) or unit or None

    outside = _outside_range(level, values)
    if 2 * outside.sum() > np.isfinite(values).sum():
        file.warn("valid_range", f"most levels lie {_OUTSIDE}, so that range is not used.")
    else:
        rows.faults["out_of_range"] = outside
        rows.warn_of_levels("valid_range", outside, f"lie {_OUTSIDE}: set aside.")
    for name, variable in data.variables.items():
        if variable.dims != (along,):
            continue
        if name in (f"{level.name}_QC", f"{level.name}_qc", "TIME_QC"):
            codes = variable.to_numpy()[dated]
            codes = codes.astype(str) if codes.dtype.kind in "SO" else codes
            good = COPERNICUS_GOOD + "|8" * (name == "TIME_QC")
            rows.flags.append(Flags(repr(name), codes, good, binding=name == "TIME_QC"))
        elif name == "quality" and "uhslc_id" in data:
            rows.flags.append(Flags("'quality'", variable.to_numpy()[dated], ".*"))
    rows.notes = _facts(file, data, data.attrs | level.attrs) | {"column": str(level.name)}
    return rows


def _outside_range(level: Any, values: np.ndarray) -> np.ndarray:
    default = level.attrs.get("valid_min", -np.inf), level.attrs.get("valid_max", np.inf)
    scale, offset = level.encoding.get("scale_factor", 1), level.encoding.get("add_offset", 0)
    stored = np.dtype(level.encoding.get("dtype", float)).kind
    # A limit of the stored type is packed as the values are.
    low, high = (
        round(float(x * scale + offset if np.asarray(x).dtype.kind == stored else x), 5)
        for x in level.attrs.get("valid_range", default)
    )
    return (values < low) | (values > high)


def _facts(file: File, data: Any, attributes: dict[str, Any]) -> dict[str, str]:
    def texts(*names: str) -> list[str]:
        variables = {str(name).lower(): variable for name, variable in data.variables.items()}
        for name in names:
            cells = np.unique(variables[name]) if name in variables else [attributes.get(name, "")]
            found = [c.decode(errors="replace") if isinstance(c, bytes) else str(c) for c in cells]
            if found := [text.strip() for text in found if text.strip() not in ("", "nan")]:
                return found
        return []

    datums = [f"UHSLC's zero, version {v.upper()}" for v in texts("version") if "uhslc_id" in data]
    facts = {
        "station": texts("station_name", "platform_name"),
        "station number": texts("uhslc_id", "platform_code"),
        "datum": datums or texts("vertical_datum", "sea_level_datum", "datum")[:1],
        "latitude": texts("lat", "latitude", "geospatial_lat_min")[:1],
    }
    return {fact: file.only_one(fact, found) for fact, found in facts.items() if found}
