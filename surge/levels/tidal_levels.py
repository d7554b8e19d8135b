"""The levels of the tide alone, against which design levels are read."""

from typing import NamedTuple

import pandas as pd

from surge.tides.series import peak_rows

# Springs come every 28 tides, so two peaks that are closer than this belong to the same springs.
_SPRINGS_APART = 20
# On semidiurnal coasts, the higher spring tide passes the mean of the two by less, in metres.
_UNEQUAL = 0.15


class TidalLevels(NamedTuple):
    """The `highest` astronomical tide (HAT), and mean high water `springs` (MHWS).

    On a mixed or diurnal coast the mean of a day's two tides says little. The tide `is_unequal`
    there, and only the higher of the two counts for `springs`.
    """

    highest: float
    springs: float
    is_unequal: bool


def tidal_levels(cycle: pd.Series, mean_level: float = 0.0) -> TidalLevels:
    """Find them in the predicted high waters of a nodal cycle, raised by `mean_level` metres.

    MHWS is the mean, over all spring tides, of the two successive high waters at their top.

    Examples
    --------
    >>> import numpy as np
    >>> tides = pd.Series(3 + np.cos(2 * np.pi * np.arange(13_000) / 28.53))
    >>> np.round(tidal_levels(tides, 0.1)[:2], 1)
    array([4.1, 4.1])
    """

    def at_springs(daily: pd.Series) -> float:
        heights = daily.dropna().to_numpy()
        peaks = peak_rows(heights, _SPRINGS_APART)
        peaks = peaks[(peaks > 1) & (peaks < heights.size - 2)]  # an end may fall short of springs
        return float(heights[peaks].mean() if peaks.size else heights.max())

    days = cycle.rolling(2, min_periods=1)
    both, higher = at_springs(days.mean()), at_springs(days.max())
    is_unequal = higher - both > _UNEQUAL
    springs = higher if is_unequal else both
    return TidalLevels(float(cycle.max() + mean_level), springs + mean_level, is_unequal)
