"""Time counted in tides and in years."""

import pandas as pd

from analysis.arrays import Array

TIDE_HOURS = 12.4206012
TIDES_PER_YEAR = 365.25 * 24 / TIDE_HOURS
#: Peaks closer than three days belong to one storm.
STORM_TIDES = 6


def decimal_years(times: pd.DatetimeIndex) -> Array:
    """Return times as years, such as 1953.085."""
    return (2000 + (times - pd.Timestamp("2000-01-01")) / pd.Timedelta(days=365.2425)).to_numpy()
