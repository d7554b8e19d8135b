"""Design levels from a gauge's tides, surges and mean level, and what they are read against."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import kolmogorov

from analysis.arrays import Array, Seed
from analysis.errors import SurgeError
from surge.levels.joint_probability import JointProbability
from surge.levels.neighbours import Neighbour, pooled
from surge.levels.surge_levels import PeaksOverThreshold, summarised, surge_table
from surge.records import NODAL_TIDES, TideTable
from surge.studies.level_options import STORMS_PER_YEAR, LevelOptions
from surge.studies.trend import CONTRADICTION, MeanLevel, without_trend
from surge.tides.series import peak_rows
from surge.years import TIDES_PER_YEAR, decimal_years

DESIGN_PERIODS = (2, 5, 10, 20, 50, 100, 200, 500, 1000)
# A year with fewer of its tides may well have lost its highest.
FULL_YEAR = 0.8
DESIGN_DRAWS = 3000
# Storms that come at random once a year strike a share 1 − 1/e of the years.
_ONCE_A_YEAR = 1 / (1 - np.exp(-1))
# The Moon's node and perigee, and their halves.
_SLOW_CYCLES = np.array([18.613, 9.306, 8.847, 4.424])
# Springs come every 28 tides, so two peaks that are closer than this belong to the same springs.
_SPRINGS_APART = 20
# On semidiurnal coasts, the higher spring tide passes the mean of the two by less, in metres.
_UNEQUAL = 0.15


class WaterLevels:
    """A table's target, ready to give design levels for any options.

    Its `imputations`, with their trend, may stand in for the gauge's own surges.
    """

    def __init__(self, table: TideTable, imputations: Sequence[Array] | None = None) -> None:
        surge, tide, cycle = (x[table.target] for x in (table.surge, table.tide, table.nodal_cycle))
        if (tide + surge).isna().all():
            raise SurgeError(
                "Design levels need surges and their predicted tide. Give water levels, or a "
                "file with the predicted high water beside each skew surge."
            )
        if any(record.shape != surge.shape for record in imputations or []):
            raise SurgeError("Give imputations that each have one value for every row of tides.")
        self._month = surge.index.month.to_numpy() - 1
        self.first_year, self.last_year = map(int, surge.dropna().index[[0, -1]].year)
        years, slope = decimal_years(surge.index), _tide_slope(tide)
        lift = slope * (years - years[-1])

        def parted(record: Array) -> tuple[MeanLevel, Array]:
            line = MeanLevel.of(years, record + lift)
            return line, record + lift - line.at(years)

        self.mean_level, weather = own = parted(surge.to_numpy())
        self.cycle = cycle - slope * (decimal_years(cycle.index) - years[-1])
        self.method = JointProbability(pd.Series(weather, surge.index), tide - lift, self.cycle)
        records = map(parted, imputations) if imputations else [own]
        self._records = [(line, each, self.method.bins(each)) for line, each in records]

    def table(
        self,
        options: LevelOptions,
        periods: Sequence[float],
        seed: Seed,
        lenders: Sequence[Neighbour] = (),
        draws: int = DESIGN_DRAWS,
    ) -> pd.DataFrame:
        """Give each period a level and a `status`. No value is blanked.

        The `lenders` change the surges' tail, but never how surges go with the seasons and tides.
        """
        if min(periods) < 1:
            raise SurgeError("A design level has no period of under 1 year. Give longer periods.")
        rng, prior = np.random.default_rng(seed), options.shape_prior
        year, size = int(options.base_year or self.last_year), -(-draws // len(self._records))
        yearly = [_ONCE_A_YEAR if period == 1 else period for period in periods]
        levels, storms, seas = [], [], []
        for line, surge, bins in self._records:
            own = PeaksOverThreshold.of(surge, options.storms_per_year)
            storms.append(tail := pooled(own, lenders))
            frequency = tail.rate / self._rate(surge, own) if tail.years > own.years else 1.0
            seas.append(line.at(year + 0.5) + line.sd(year + 0.5) * rng.standard_normal(size))
            drawn = self.method.draw_levels(surge, bins, tail, yearly, prior, size, rng, frequency)
            levels.append(drawn)
        sea = np.hstack(seas)
        measured, sd = self.mean_level.at(year + 0.5), self.mean_level.sd(year + 0.5)
        # Imputed decades may sharpen the base year's sea level, but not contradict the gauge.
        if abs(sea.mean() - measured) > CONTRADICTION * sd:
            sea = measured + sd * rng.standard_normal(sea.size)
        surges = surge_table(storms[:10], periods, prior, rng)
        scale_error = np.outer(surges["surge"], rng.normal(0, tail.scale_sd, sea.size))
        table = summarised(np.hstack(levels) + scale_error + sea + options.rise, periods, "level")
        table.insert(0, "base_year", year)
        return table.assign(status=surges["status"], reason=surges["reason"])

    def _rate(self, surge: Array, storms: PeaksOverThreshold) -> float:
        """Return the storms a year that a record would have had with every month as complete."""
        tides = np.bincount(self._month[np.isfinite(surge)], minlength=12)
        return float((TIDES_PER_YEAR / 12 / tides[self._month[storms.rows]]).sum())


def annual_maxima(table: TideTable, *, base_year: int | None = None) -> pd.Series:
    """Return the target's highest water in each year that has at least 80 % of its tides.

    Each is moved along the record's trend to the mean sea level of the base year, so that it
    compares with :func:`surge.design_levels`.
    """
    surge, years = table.surge[table.target], decimal_years(table.surge.index)
    line = MeanLevel.of(years, surge.to_numpy() + _tide_slope(table.tide[table.target]) * years)
    shift = line.at((base_year or surge.last_valid_index().year) + 0.5) - line.at(years)
    by_year = (table.level[table.target] + shift).groupby(surge.index.year.rename("year"))
    return by_year.max()[by_year.count() >= FULL_YEAR * TIDES_PER_YEAR]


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


class TideTest(NamedTuple):
    """The number of `storms`, the mean `rank` of their tides (0.5 if independent), and `p`."""

    storms: int
    rank: float
    p: float


def tide_independence(table: TideTable, *, storms_per_year: float = STORMS_PER_YEAR) -> TideTest:
    """Test whether the target's largest surges fall on tides of any height alike.

    Each storm's tide is ranked, from 0 to 1, among the recorded tides of the same calendar month,
    so that a season which both share does not pass for dependence. Under independence the ranks
    are uniform, and `p` is from the Kolmogorov–Smirnov test of that.
    """
    surge = table.surge[table.target]
    storms = PeaksOverThreshold.of(without_trend(surge), storms_per_year)
    tide, month = table.tide[table.target].where(surge.notna()), surge.index.month.to_numpy()
    months = {key: own.dropna().to_numpy() for key, own in tide.groupby(month)}
    # Equal tides share a range of ranks, over which their storms are spread evenly.
    spread = np.random.default_rng(0).random(len(surge))

    def rank(row: int) -> float:
        others, own = months[month[row]], tide.to_numpy()[row]
        return ((others < own).sum() + spread[row] * (others == own).sum()) / others.size

    ranks = np.sort([rank(row) for row in storms.rows[tide.iloc[storms.rows].notna()]])
    if not (n := ranks.size):
        return TideTest(0, np.nan, np.nan)
    z = np.sqrt(n) * (np.abs(ranks - (np.arange(n) + 0.5) / n).max() + 0.5 / n)
    # For 25 storms or more, these terms in n bring the limiting distribution within 0.0005.
    p = kolmogorov(z + 1 / (6 * np.sqrt(n)) + (z - 1) / (4 * n))
    return TideTest(n, float(ranks.mean()), float(p))


def _tide_slope(tide: pd.Series) -> float:
    """Return the rise a year that an agency's predictions may hold, and that belongs to the sea.

    In less than a nodal cycle it cannot be told from the cycle itself, and is taken as 0.
    """
    if tide.count() < NODAL_TIDES:
        return 0.0
    years, heights = decimal_years(tide.dropna().index[::5]), tide.dropna().to_numpy()[::5]
    angles = 2 * np.pi * years[:, None] / np.append(_SLOW_CYCLES, [1, 0.5])
    terms = [years - years.mean(), np.ones_like(years), np.cos(angles), np.sin(angles)]
    return float(np.linalg.lstsq(np.column_stack(terms), heights)[0][0])
