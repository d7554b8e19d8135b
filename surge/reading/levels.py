"""Bring any layout's rows to metres and UTC, and find those that are not measurements."""

import numpy as np
import pandas as pd

from surge.flags import REASONS
from surge.reading.marks import find_flagged
from surge.reading.options import METRES_IN, known_zones
from surge.reading.origin import quoted
from surge.reading.rows import Rows
from surge.reading.spacing import refuse_means
from surge.reading.spelling import parse_offset

CODE, FLAGGED = "missing_code", "rejected"
_FAULTS = ["", *REASONS]
_NINES = [(10**digits - 1) / 10**places for digits in range(2, 9) for places in range(digits)]
_CODES = [code for code in [*_NINES, 32767, 32768] if code > 9.9]  # of either sign

# In metres. The largest tides on Earth span 16 m from the lowest water to the highest.
_MAX_SPREAD = 16.0
_MAX_SURGE_SPREAD = 4.0
_MAX_DEPARTURE = 25.0
_SET_UNIT = "Set {--unit} to m, cm, mm or ft."
_SET_CLOCK = "Set {--utc-offset} in hours, or {--time-zone} if the clock follows summer time."


def standardise(rows: Rows) -> pd.DataFrame:
    """Return the columns time, value, code (empty if sound), high, source, tide and surge."""
    utc = to_utc(rows)
    unit = _find_unit(rows)
    coded = rows.faults.get(CODE, np.zeros(len(utc), bool))
    coded = coded | find_codes(np.where(coded, np.nan, rows.values), rows.times, METRES_IN[unit])
    values = np.where(coded, np.nan, rows.values)
    flagged = find_flagged(rows, ~np.isnan(values))
    faults = rows.faults | {"missing": np.isnan(rows.values), CODE: coded, FLAGGED: flagged}
    sound = ~np.any(list(faults.values()), axis=0)
    metres = np.round(values * METRES_IN[unit], 7)
    if sound.any():
        _check_unit(rows, sound, unit)
        faults["impossible"] = np.abs(metres - np.median(metres[sound])) > _MAX_DEPARTURE
    faults["local_time"] = np.isnat(utc)

    first_fault = np.select(list(faults.values()), [np.int8(_FAULTS.index(x)) for x in faults])
    columns = {
        "time": np.where(np.isnat(utc), rows.times, utc).astype("datetime64[ns]", copy=False),
        "value": metres,
        "code": pd.Categorical.from_codes(first_fault, _FAULTS),
        "tide": _tide(rows, metres, unit),
        "high": np.float32(rows.high),
        "source": np.int8(rows.source),
        "surge": rows.are_surges,
    }
    return pd.DataFrame(columns, copy=False)


def to_utc(rows: Rows) -> np.ndarray:
    """Convert by the offsets in the stamps, or else the options, or else what the file says.

    A local time that a change of the clocks skips, or leaves in doubt, becomes NaT.
    """
    codes, zones = rows.zones or (np.zeros(len(rows.times), int), [""])
    hours = np.array([parse_offset(zone) if zone else None for zone in zones], dtype=float)
    bare = np.isnan(hours)[codes]
    given = rows.options.time_zone or rows.options.utc_offset
    utc = rows.times - _as_duration(np.nan_to_num(hours))[codes]
    if not bare.any():
        if given is not None:
            rows.warn("option_overrides", "each time's own UTC offset is used.")
        rows.notes["time zone"] = "given with each time"
        return utc

    if given is None and ((np.array(zones) != "") & (hours != 0))[codes].any():
        row = int(bare.argmax())
        zone = quoted(zones[codes[row]].upper()) if zones[codes[row]] else "missing, unlike others"
        raise rows.at(row).error(f"the time zone is {zone}.", _SET_CLOCK)
    statement = rows.clock or rows.usual_clock
    is_region = statement and "/" in statement and statement in known_zones()
    stated = statement if is_region else parse_offset(statement or "UTC")
    clock = stated if given is None else given
    if clock is None:
        raise rows.at(0).error(f"times are in {quoted(str(statement))}, not UTC.", _SET_CLOCK)
    if statement and stated not in (None, clock):
        rows.warn("option_overrides", f"the option overrides the file's {statement}.")
    if isinstance(clock, str):
        utc[bare] = _from_zone(rows.times[bare], clock)
    else:
        utc[bare] -= _as_duration(np.array(clock))
        clock = f"UTC{clock:+g}" if clock else "UTC"
    origin = "stated" if rows.clock else "usual in this layout" if statement else "assumed"
    rows.notes["time zone"] = f"{clock} ({origin if given is None else 'option'})"
    return utc


def _from_zone(times: np.ndarray, zone: str) -> np.ndarray:
    index = pd.DatetimeIndex(times)
    try:
        local = index.tz_localize(zone, ambiguous="infer", nonexistent="NaT")
    except Exception:  # the error's class depends on the version of pandas
        local = index.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    return local.tz_convert(None).to_numpy()


def _as_duration(hours: np.ndarray) -> np.ndarray:
    return np.round(3600 * hours).astype("int64").astype("timedelta64[s]")


def find_codes(values: np.ndarray, times: np.ndarray, factor: float) -> np.ndarray:
    """Find codes such as -999 where the record cannot have reached them: -99 cm is a level too."""
    metres, size = values * factor, np.abs(values)
    suspect = (np.isin(size, _CODES) & ((metres < 0) | (metres > 5))) | (size > 1e8)
    codes = suspect & (np.abs(metres) > _MAX_DEPARTURE)
    if (codes == suspect).all():
        return codes
    order = np.argsort(times, kind="stable")
    order = order[~(np.isnan(values) | codes)[order]]
    series, doubtful = metres[order], suspect[order]
    sound = series[~doubtful]
    if len(sound) < 3:
        return suspect
    # Out of reach: the number is commoner than all the levels anywhere near it put together.
    near = np.ptp(np.quantile(sound, [0.005, 0.995])) / 4
    distinct, counts = np.unique(series[doubtful], return_counts=True)
    alone = np.isin(series, distinct[counts > [np.sum(abs(sound - x) <= near) for x in distinct]])
    # Within reach, only a leap from the curve, far beyond any other in the record, betrays it.
    curve = np.interp(np.arange(len(series)), np.flatnonzero(~doubtful), sound)
    usual, extreme = np.quantile(np.abs(np.diff(sound, 2)) / 2, [0.9, 0.999])
    leaps = np.abs(series - curve) > np.where(alone, 1.5 * usual, max(3 * extreme, 0.15))
    steps = np.diff(times[order]).astype(float)
    gap = steps > 1.5 * np.median(steps)
    leaps &= alone | ~(np.r_[True, gap] | np.r_[gap, True])
    run = np.cumsum(np.diff(series, prepend=np.nan) != 0)
    codes[order] = doubtful & np.isin(run, run[leaps])
    return codes


def _find_unit(rows: Rows) -> str:
    stated = rows.unit or rows.usual_unit
    unit = rows.options.unit or stated or "m"
    if unit not in METRES_IN:
        raise rows.at(0).error(f"the file gives the unit as {quoted(unit)}.", _SET_UNIT)
    if rows.unit in METRES_IN and rows.unit != unit:
        rows.warn("option_overrides", f"the file says {rows.unit}; {unit} is used.")
    origin = "stated" if rows.unit else "usual in this layout" if stated else "assumed"
    rows.notes["unit"] = f"{unit} ({'option' if rows.options.unit else origin})"
    return unit


def _check_unit(rows: Rows, sound: np.ndarray, unit: str) -> None:
    """Refuse values that the unit makes implausible as a whole."""
    values = rows.values[sound]
    plausible = _plausible_units(values, _MAX_SURGE_SPREAD if rows.are_surges else _MAX_SPREAD)
    assumed = not (rows.options.unit or rows.unit or rows.usual_unit)
    farthest = 1.5 if rows.are_surges else 20
    far = assumed and abs(np.quantile(values, 0.5, method="nearest")) > farthest
    if unit in plausible and not far:
        return
    if rows.options.kind is None and not rows.are_surges:
        refuse_means(rows, rows.times)  # no option would help with those
    low, high = np.quantile(values, [0.05, 0.95], method="nearest")
    cause = "no unit is stated, and as metres" if assumed else f"read in {unit},"
    most = f"most lie from {low * METRES_IN[unit]:g} to {high * METRES_IN[unit]:g} m"
    cause += f" values such as {high:g} are implausible ({most})."
    advice = _SET_UNIT if plausible else "Check that the column holds water levels."
    raise rows.at(int((rows.values == high).argmax())).error(cause, advice)


def _plausible_units(values: np.ndarray, widest: float) -> list[str]:
    spread = np.ptp(np.quantile(values, [0.05, 0.95], method="nearest"))
    narrowest = 0.02 if len(values) >= 24 and spread else 0
    fitting = [unit for unit, size in METRES_IN.items() if spread * size <= widest]
    return [unit for unit in fitting if unit == "m" or spread * METRES_IN[unit] >= narrowest]


def _tide(rows: Rows, surges: np.ndarray, unit: str) -> np.ndarray | float:
    """Return the predicted high waters that came with ready-made surges, in metres."""
    if rows.beside is None:
        return np.nan
    what, other = rows.beside
    unit = other.unit if other.unit in METRES_IN else unit
    known = ~np.isnan(other.values) & ~find_codes(other.values, rows.times, METRES_IN[unit])
    if not known.any() or unit not in _plausible_units(other.values[known], _MAX_SPREAD):
        text = f"the column {other.notes['column']!r} is implausible in {unit}."
        rows.warn("no_tide", text, "So the surges have no tide. Write its unit, as in 'tide (m)'.")
        return np.nan
    rows.notes["tide"] = other.notes["column"] + (" less the surge" if what == "level" else "")
    metres = np.where(known, other.values * METRES_IN[unit], np.nan)
    return np.round(metres - surges if what == "level" else metres, 7)
