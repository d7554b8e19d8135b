"""Trends in mean level: removed before fitting, and put back in the reconstruction."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.arrays import Array
from analysis.errors import SurgeError
from surge.context.checks import at_rows, numbers, tide_times
from surge.context.drift import fit_drift
from surge.years import TIDES_PER_YEAR, decimal_years

# Few coasts rise or sink faster, in metres a year. This steadies the slope of a short record.
_SLOPE_PRIOR_SD = 0.01
# A first guess at the scatter of yearly means, as a share of the surges'. It counts as two years.
_YEARLY_SHARE = 0.2
#: A gauge's own line overrules one from its neighbours at this many standard deviations.
CONTRADICTION = 3


def linear_trend(series: pd.Series) -> pd.Series:
    """Return the least-squares line through the values present, at every time of the index.

    Examples
    --------
    >>> times = pd.date_range("2000-01-01", periods=3)
    >>> linear_trend(pd.Series([0.0, np.nan, 0.2], times)).round(2).add(0).tolist()
    [0.0, 0.1, 0.2]
    """
    years, values = decimal_years(tide_times(series, "values")), numbers(series, "values")
    present = np.isfinite(values)
    if values.ndim != 1 or present.sum() < 2:
        raise SurgeError("A trend needs one gauge with two values or more. Give such a Series.")
    line = np.polynomial.Polynomial.fit(years[present], values[present], 1)
    return pd.Series(line(years), series.index, name=series.name)


def trend_slopes(trend: pd.DataFrame) -> pd.Series:
    """Return each column's mean slope from its first time to its last, in metres a year."""
    years = decimal_years(tide_times(trend, "trends"))
    return (trend.iloc[years.argmax()] - trend.iloc[years.argmin()]) / np.ptp(years)


def fit_trends(surge: pd.DataFrame, training: Array) -> pd.DataFrame:
    """Return each gauge's trend at every tide. The target, last, is seen only in `training`.

    An input's trend is the line through its whole record. A short record's own line is mostly
    weather and cannot be carried back for decades. So the target follows the inputs' mean line,
    and departs from it by the land motion that the overlap shows between them.
    """
    return trends_with_error(surge, training)[0]


def trends_with_error(surge: pd.DataFrame, training: Array) -> tuple[pd.DataFrame, pd.Series]:
    """Return `fit_trends`, and the standard deviation of the target's trend at every tide."""
    years = decimal_years(tide_times(surge, "surges"))
    if surge.ndim != 2 or surge.shape[1] < 2:
        raise SurgeError("Trends need an input and a target. For one gauge, use linear_trend.")
    surge = pd.DataFrame(numbers(surge, "surges"), surge.index, surge.columns)
    training = (at_rows(training, surge, "training marks") == 1) & surge.notna().all(axis=1)
    if not training.any():
        raise SurgeError("No training tide has a value at every gauge. Mark a longer period.")
    inputs, target = surge.iloc[:, :-1], surge.iloc[:, -1]
    trend = inputs.apply(linear_trend)
    regional = trend.mean(axis=1)

    anomalies = (inputs - trend)[training]
    local = (target - regional)[training]
    slow = (anomalies - anomalies.mean()).to_numpy()
    slopes = np.linalg.lstsq(slow, local - local.mean())[0]
    residuals = (local - local.mean()).to_numpy() - slow @ slopes
    motion, sd = fit_drift(years[training], residuals, covariates=slow).land_motion(years)
    # The intercept is the target's level when its neighbours are at their own trend lines.
    intercept = local.mean() - anomalies.mean() @ slopes
    trend[target.name] = regional + intercept + motion - motion[training].mean()
    return trend, pd.Series(sd, surge.index)


@dataclass(frozen=True)
class MeanLevel:
    """A straight line through a gauge's yearly mean surges, with its uncertainty.

    It passes through `height` in the year `centre`, and rises by `slope` metres a year.

    Examples
    --------
    >>> years = np.arange(1980, 2020, 1 / 706)
    >>> surge = 0.003 * (years - 2000) + np.random.default_rng(1).normal(0, 0.1, years.size)
    >>> print(f"{MeanLevel.of(years, surge).at(2020):.2f}")
    0.06
    """

    centre: float
    height: float
    slope: float
    height_sd: float
    slope_sd: float

    @classmethod
    def of(cls, years: Array, surge: Array) -> "MeanLevel":
        """Fit the line to surges with gaps, at times in decimal years."""
        years, surge = years[np.isfinite(surge)], surge[np.isfinite(surge)]
        block = (years - years[0]).astype(int)
        counts = np.bincount(block)
        time, mean = (
            np.bincount(block, x)[counts > 0] / counts[counts > 0] for x in (years, surge)
        )
        weights = counts[counts > 0] / TIDES_PER_YEAR
        time, mean = time - years.mean(), mean - surge.mean()
        spread, lean = weights @ time**2, weights @ (time * mean)
        residuals = np.sqrt(weights) * (mean - time * lean / max(spread, 1e-9))
        squares = residuals @ residuals + 2 * (_YEARLY_SHARE * surge.std()) ** 2 + 1e-12
        # High years follow high years, so there are fewer independent ones than it seems.
        memory = np.clip(residuals[1:] @ residuals[:-1] / squares, 0, 0.8)
        variance = squares / max(time.size, 2) * (1 + memory) / (1 - memory)
        precision = spread / variance + _SLOPE_PRIOR_SD**-2
        slope, height_sd = lean / variance / precision, np.sqrt(variance / weights.sum())
        return cls(years.mean(), surge.mean(), slope, height_sd, precision**-0.5)

    def at(self, years: Array | float) -> Array:
        """Return the line's height."""
        return self.height + self.slope * (np.asarray(years) - self.centre)

    def sd(self, year: float) -> float:
        """Return the standard deviation of the line's height."""
        return float(np.hypot(self.height_sd, self.slope_sd * (year - self.centre)))


def without_trend(surge: pd.Series) -> pd.Series:
    """Return one gauge's surges less their own :class:`MeanLevel`."""
    years = decimal_years(surge.index)
    return surge - MeanLevel.of(years, surge.to_numpy()).at(years)
