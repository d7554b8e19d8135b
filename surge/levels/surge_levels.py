"""Return levels of the skew surge, by peaks over a threshold."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import boxcox

from analysis.arrays import INTERVAL, Array, Seed
from analysis.errors import SurgeError
from surge.gp_posterior import ShapePrior, sample_gp_posterior
from surge.levels.withholding import support
from surge.studies.level_options import STORMS_PER_YEAR
from surge.tides.series import peak_rows
from surge.years import STORM_TIDES, TIDES_PER_YEAR

PERIODS = (10, 20, 50, 100, 200, 500, 1000)
MIN_STORMS = 25
DRAWS = 4000


def storm_peaks(surge: ArrayLike, most: int | None = None) -> Array:
    """Return the rows of the `most` largest storm peaks, or all, in order. A row is a tide.

    Examples
    --------
    >>> storm_peaks([0.5, 0.6, np.nan, 0.4, 0, 0, 0, 0, 0.9, 0.1])
    array([8, 1])
    """
    return peak_rows(np.asarray(surge, dtype=float), STORM_TIDES, most)


def observed_years(surge: ArrayLike) -> float:
    """Return the length of a record in years, leaving out its gaps."""
    return float(np.isfinite(surge).sum() / TIDES_PER_YEAR)


@dataclass(frozen=True)
class PeaksOverThreshold:
    """A record's largest storms.

    Attributes
    ----------
    rows, threshold
        Where the record's own storms peak, largest first, and the height that they pass.
    excesses, weights
        By how much each storm passes it, and what it counts for. A neighbour's counts for under 1.
    tide_excesses, tide_weights
        The same for every tide above the threshold, of which a storm may have several.
    years, median
        The record's length without its gaps, and its median surge.
    scale_sd
        The relative standard error that all the storms share, if some were scaled from elsewhere.
    """

    rows: Array
    threshold: float
    excesses: Array
    weights: Array
    tide_excesses: Array
    tide_weights: Array
    years: float
    median: float
    scale_sd: float = 0.0

    @classmethod
    def of(cls, surge: ArrayLike, storms_per_year: float = STORMS_PER_YEAR) -> "PeaksOverThreshold":
        """Find them in surges without trend, with one row per tide."""
        values = np.asarray(surge, dtype=float)
        years = observed_years(values)
        count = max(round(storms_per_year * years), MIN_STORMS)
        rows = storm_peaks(values, count + 1)
        peaks = values[rows]
        if peaks.size <= count or peaks[0] - peaks[count] < 1e-9:
            raise SurgeError(
                f"Return levels need more than {count} distinct storms, and {years:.1f} years of "
                f"record hold {np.unique(peaks.round(9)).size}. Use a longer record."
            )
        u, median = peaks[count], float(np.nanmedian(values))
        storms, tides = peaks[:count] - u, values[values > u] - u
        return cls(
            rows[:count], u, storms, np.ones(count), tides, np.ones(tides.size), years, median
        )

    @property
    def rate(self) -> float:
        """The number of storms a year."""
        return float(self.weights.sum() / self.years)

    def draw_levels(
        self, periods: Sequence[float], prior: ShapePrior, rng: np.random.Generator
    ) -> Array:
        """Draw the return levels from their posterior, with shape (periods, DRAWS)."""
        sigma, xi = sample_gp_posterior(self.excesses, DRAWS, rng, prior=prior, weight=self.weights)
        rate = rng.gamma(self.weights.sum(), size=DRAWS) / self.years
        levels = self.threshold + sigma * boxcox(np.outer(periods, rate), xi)
        return levels * rng.lognormal(0, self.scale_sd, DRAWS) if self.scale_sd else levels

    def draw_tide_tail(
        self, prior: ShapePrior, size: int, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Draw (σ, ξ) for the excess of any tide. All the tides of one storm count as one."""
        weight = self.tide_weights * min(self.weights.sum() / self.tide_weights.sum(), 1)
        return sample_gp_posterior(self.tide_excesses, size, rng, prior=prior, weight=weight)


def surge_table(
    storms: Sequence[PeaksOverThreshold], periods: Sequence[float], prior: ShapePrior, seed: Seed
) -> pd.DataFrame:
    """Pool the records' return levels, and give each period a `status`. No value is blanked."""
    rng = np.random.default_rng(seed)
    draws = np.hstack([each.draw_levels(periods, prior, rng) for each in storms])
    table = summarised(draws, periods, "surge")
    return table.assign(**support(table - storms[0].median, storms[0].years))


def summarised(draws: Array, periods: Sequence[float], name: str) -> pd.DataFrame:
    """Return the median and the 95 % interval of draws with shape (periods, draws)."""
    quantiles = np.quantile(draws, [0.5, *INTERVAL], axis=1).T
    return pd.DataFrame(quantiles, pd.Index(periods, name="period_years"), [name, "lower", "upper"])
