"""Number the tides by the Moon, and list the slow cycles that make one differ from the next.

Tide number ``n`` follows the ``n``-th transit of the mean Moon, upper or lower, since the
epoch. Seen only at high water, every tidal constituent becomes a slow cycle in ``n``, which is
what Horn's harmonic representation of inequalities fits.
"""

from math import prod

import numpy as np
import pandas as pd

from analysis.arrays import Array
from surge.tides.waves import WaveMatrix
from surge.years import TIDE_HOURS, TIDES_PER_YEAR

EPOCH = pd.Timestamp("2000-01-01")

# Cycles a day of the mean longitudes of the Moon (s), Sun (h), perigee (p) and node (N).
_RATES = 1 / np.array([27.32158224, 365.2421897, 3231.4957, 6798.3835])

# The causes of inequality: multiples of (s, h, p, N), whether the cause changes sign from one
# transit to the next, and the rough size of each of its harmonics. Sizes are in spreads of the
# high waters.
_CAUSES = {
    "springs and neaps": ((2, -2, 0, 0, 0), [0.45, 0.12, 0.04, 0.015, 0.006]),
    "distance": ((1, 0, -1, 0, 0), [0.25, 0.03]),
    "declination": ((1, 0, 0, 0, 1), [0.2, 0.15, 0.015, 0.005]),
    "seasons": ((0, 1, 0, 0, 0), [0.04, 0.03]),
    "nodal cycle": ((0, 0, 0, 1, 0), [0.03]),
    "thrice-daily tide": ((0, 0, 0, 0, 1), [0.02]),
}
_SMALLEST_SIZE = 0.003


def to_hours(times: pd.Index | pd.Timestamp) -> Array:
    """Return times as hours since the epoch."""
    return (np.asarray(times, "M8[us]") - EPOCH.to_datetime64()) / np.timedelta64(1, "h")


def to_times(hours: Array) -> pd.DatetimeIndex:
    """Return hours since the epoch as times, to the second."""
    seconds = np.rint(np.asarray(hours) * 3600).astype("int64").astype("timedelta64[s]")
    return pd.DatetimeIndex(EPOCH.to_datetime64() + seconds, name="time").as_unit("us")


def mean_lag(hours: Array) -> tuple[float, float]:
    """Return the mean delay of these times after the Moon's transit, and how regular it is.

    The regularity is 1 for a fixed delay and near 0 for times that ignore the Moon.
    """
    resultant = np.exp(2j * np.pi * hours / TIDE_HOURS).mean()
    return float(np.angle(resultant) / (2 * np.pi) * TIDE_HOURS), float(abs(resultant))


def tide_numbers(hours: Array, lag: float) -> Array:
    """Return the number of the nearest mean high water, `lag` hours after a transit."""
    return np.rint((hours - lag) / TIDE_HOURS).astype(int)


def _list_cycles() -> tuple[Array, Array]:
    """Combine the causes. A combination's size is the product of its parts' sizes."""
    causes = np.array([cause for cause, _ in _CAUSES.values()])
    sizes = [np.array([1.0, *harmonics]) for _, harmonics in _CAUSES.values()]
    orders = np.mgrid[[slice(1 - len(each), len(each)) for each in sizes]].reshape(len(sizes), -1).T
    combined = prod(each[np.abs(order)] for each, order in zip(sizes, orders.T, strict=True))
    # The node tilts the Moon's orbit, so it acts mostly through the declination.
    combined = combined * np.where(orders[:, 2] * orders[:, 4], 5, 1)
    large = combined >= _SMALLEST_SIZE
    cycles: dict[tuple[int, ...], float] = {}
    for (*multiples, alternates), size in zip(orders[large] @ causes, combined[large], strict=True):
        if np.dot(multiples, _RATES) > 0 or (alternates % 2 and not any(multiples)):
            key = (*multiples, alternates % 2)
            cycles[key] = max(size, cycles.get(key, 0.0))
    table = np.array(list(cycles))
    per_tide = table[:, :4] @ _RATES * TIDE_HOURS / 24 + table[:, 4] / 2
    return per_tide, np.array(list(cycles.values()))


_FREQUENCIES, _SIZES = _list_cycles()
_FINE = np.exp(2j * np.pi * np.outer(np.arange(256), _FREQUENCIES))

#: For each column of `cycle_matrix`: its rough size, and its period in years.
CYCLE_SIZES = np.repeat(_SIZES, 2)
CYCLE_YEARS = np.repeat(1 / _FREQUENCIES / TIDES_PER_YEAR, 2)
#: Which columns are the annual and the half-yearly cycle of the sea's level.
SEASONAL = np.isclose(CYCLE_YEARS, 1, rtol=1e-3) | np.isclose(CYCLE_YEARS, 0.5, rtol=1e-3)


def cycle_matrix(numbers: Array) -> WaveMatrix:
    """Return the cosine and the sine of every cycle at these tides."""
    blocks, q = np.unique(numbers // 256, return_inverse=True)
    coarse = np.exp(2j * np.pi * np.outer(256 * blocks, _FREQUENCIES))
    return WaveMatrix(coarse, q, _FINE, numbers % 256)
