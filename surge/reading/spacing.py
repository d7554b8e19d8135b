"""Tell regular samples, high waters and skew surges apart by the spacing of their times."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from surge.reading.options import Kind
from surge.reading.origin import Origin

# Steps in hours. Successive high waters are 12.4 h apart, or up to 24.8 h on a mixed sea.
_MAX_SAMPLE_STEP = 3.5
_MAX_TURN_STEP = 9.0  # from a high water to the next low water
_TIDE_STEPS = 11.5, 26.0
_PERIOD_DAYS = {"daily": (1, 1), "monthly": (28, 31), "yearly": (365, 366)}


def find_kind(gauge: Origin, rows: pd.DataFrame) -> Kind:
    """Decide what sorted rows are, or check what the user or the header says they are."""
    if rows["surge"].any() != rows["surge"].all():
        raise gauge.error("some files hold levels and others surges. Keep them apart.")
    kind: Kind | None = "surges" if rows["surge"].iloc[0] else gauge.options.kind
    if kind is None and rows["high"].notna().any():
        kind = "high_waters"
    if kind is not None:
        tides = _steps(rows["time"][rows["high"] != 0])
        if kind != "samples" and len(tides) > 2 and np.median(tides) <= _MAX_SAMPLE_STEP:
            advice = "Give the water levels themselves, of one gauge."
            if kind == gauge.options.kind:
                advice = "If they are water levels, set {--kind} to samples."
            elif rows["tide"].notna().any():
                advice = "If a column holds the water levels, set {--column} to it."
            step = _in_words(np.median(tides))
            cause = f"come once a tide, but these rows are about {step} apart."
            raise gauge.error(f"{kind.replace('_', ' ')} {cause}", advice)
        return kind
    if not len(steps := _steps(rows["time"])):
        raise gauge.error("all rows have the same time. Check the column of times.")
    if (step := np.median(steps)) <= _MAX_SAMPLE_STEP:
        return "samples"
    refuse_means(gauge, rows["time"])
    if np.mean(steps % step == 0) > 0.9 and (24 % step == 0 or step % 24 == 0):  # on the clock
        return "samples"
    if _TIDE_STEPS[0] <= step <= _TIDE_STEPS[1] or _alternates(rows):
        return "high_waters"
    raise gauge.error(
        f"rows about {_in_words(step)} apart are neither regular samples nor one a tide.",
        "If they are high waters or skew surges, set {--kind} to high_waters or surges.",
    )


def refuse_means(origin: Origin, times: ArrayLike) -> None:
    """Refuse rows that come once a day, a month or a year."""
    steps = _steps(np.sort(np.asarray(times)))
    if not len(steps) or 2 * len(steps) < np.size(times) - 1:
        return  # many rows a day, whose time of day is lost
    for period, (low, high) in _PERIOD_DAYS.items():
        if np.mean((steps >= 24 * low) & (steps <= 24 * high)) > 0.75:
            raise origin.means_error(period)


def without_low_waters(gauge: Origin, rows: pd.DataFrame) -> pd.DataFrame:
    """Take the low waters out of sorted turning points, by their marks or their neighbours."""
    sound = rows[rows["code"] == ""]
    is_low = sound["high"] == 0
    if sound["high"].isna().any() and _alternates(sound):
        value, near = sound["value"], pd.Timedelta(hours=_MAX_TURN_STEP)
        before = np.sign(value.diff()).where(sound["time"].diff() < near, 0)
        after = np.sign(value.diff(-1)).where(sound["time"].diff(-1) > -near, 0)
        votes = before + after
        is_low |= sound["high"].isna() & ((votes < 0) | ((votes == 0) & (value < value.mean())))
    if is_low.any():
        gauge.notes["low waters"] = f"{is_low.sum():,} more valid levels, not used"
    return rows[rows["high"] != 0].drop(sound.index[is_low], errors="ignore")


def usual_step(times: ArrayLike) -> str:
    """Return the median step between sorted times, for people to read."""
    steps = _steps(times)
    return _in_words(np.median(steps)) if len(steps) else "none"


def _alternates(rows: pd.DataFrame) -> bool:
    rows = rows[rows["code"] == ""].drop_duplicates("time")
    if len(rows) < 4 or np.median(_steps(rows["time"])) > _MAX_TURN_STEP:
        return False
    rises = np.diff(rows["value"]) > 0
    return bool(np.mean(rises[1:] != rises[:-1]) > 0.75)


def _steps(times: ArrayLike) -> np.ndarray:
    """Return the hours between the distinct ones of sorted times."""
    steps = np.diff(np.asarray(times)) / np.timedelta64(1, "h")
    return steps[steps > 0]


def _in_words(hours: float) -> str:
    if hours < 1:
        return f"{60 * hours:.3g} min"
    return f"{hours:.3g} h" if hours < 48 else f"{hours / 24:.0f} days"
