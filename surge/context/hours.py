"""When the surge came: an input's hourly residuals around the target's high water."""

import numpy as np
import pandas as pd

from analysis.arrays import Array
from surge.context.checks import numbers, tide_times

#: Hours after the target's predicted high water. Chosen by cross-validation in training years.
HOURS = tuple(range(-18, 13))
# A residual is read between two samples at most this many hours apart, and is otherwise missing.
_LONGEST_STEP = 1.5


def around_high_water(residuals: pd.Series, name: str, times: pd.DatetimeIndex) -> Array:
    """Return a gauge's residuals, with a row for each of `times` and a column for each hour."""
    what = f"residuals of {name}"
    hours, values = _hours(tide_times(residuals, what)), numbers(residuals, what).ravel()
    known = np.flatnonzero(np.isfinite(values))
    known = known[np.argsort(hours[known], kind="stable")]
    if known.size < 2:
        return np.full((len(times), len(HOURS)), np.nan)
    hours, values = hours[known], values[known]
    # A NaN inside each gap keeps the interpolation from bridging it.
    ends = np.flatnonzero(np.diff(hours) > _LONGEST_STEP) + 1
    hours, values = np.insert(hours, ends, hours[ends] - 1), np.insert(values, ends, np.nan)
    return np.interp(np.add.outer(_hours(times), HOURS), hours, values, np.nan, np.nan)


def _hours(times: pd.DatetimeIndex) -> Array:
    return (times.to_numpy("datetime64[s]") - np.datetime64("2000")) / np.timedelta64(1, "h")
