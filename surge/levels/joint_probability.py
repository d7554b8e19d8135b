"""The skew surge joint probability method: every surge is tried on every tide of its kind."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import boxcox

from analysis.arrays import Array
from analysis.errors import SurgeError
from surge.gp_posterior import ShapePrior
from surge.levels.surge_levels import PeaksOverThreshold, storm_peaks
from surge.levels.withholding import MONTHS
from surge.years import STORM_TIDES, TIDES_PER_YEAR, decimal_years

_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_CLASSES = 36
# Years this far apart share a random weight, which keeps a long record quick.
_YEAR_GROUPS = 30
_MIN_TIDES_A_MONTH = 20
# Clustering is measured up to the height that this many storms reach, and held constant beyond.
_FEWEST_STORMS = 15
_FEWEST_YEARS = 5  # to tell how much years differ
_PAIRED_TIDES = 1_000_000


class JointProbability:
    r"""Combine a gauge's tides with the distribution of its surges, or of any imputation of them.

    Tides are sorted into classes: by month, and into the low, middle and high third of each
    month. With :math:`\bar F_c` the chance that a surge of class c passes a height, and
    :math:`x_t` the predicted high waters of n years, storms pass the level z at the yearly rate

    .. math:: \Lambda(z) = \frac{\theta(z)}{n} \sum_t \bar F_{c(t)}(z - x_t).

    Each class has its own surges up to a threshold, and its own chance of passing it. The
    generalised Pareto distribution of the excesses is shared.

    Storms crowd into the years of high mean level, or of high tides in the nodal cycle. So a
    year's count is negative binomial, and its maximum stays below z with chance
    :math:`(1 + v \Lambda)^{-1/v}`, which is Poisson's :math:`e^{-\Lambda}` when v is 0.

    Parameters
    ----------
    surge, tide
        The observed surges without trend and their predicted high waters, on one time index
        with every tide as a row.
    cycle
        The predicted high waters of a nodal cycle, on a time index.

    Attributes
    ----------
    heights, theta
        Water levels without the trend, and the extremal index θ at each.
    dispersion
        The relative variance v of the storms' rate from year to year.
    """

    def __init__(self, surge: pd.Series, tide: pd.Series, cycle: pd.Series) -> None:
        cycle, seen = cycle.dropna(), tide[surge.notna()].dropna()
        months = seen.index.month.to_numpy()
        _require_every_month(months, "surges")
        _require_every_month(cycle.index.month.to_numpy(), "predicted tides")
        cuts = np.array([_thirds(seen.to_numpy()[months == month]) for month in range(1, 13)])
        self._class, classes = _classes(tide, cuts), _classes(cycle, cuts)
        self._year = surge.index.year.to_numpy(dtype=int) % _YEAR_GROUPS

        storms, values = PeaksOverThreshold.of(surge), surge.dropna().to_numpy()
        scale, top = storms.excesses.mean(), storms.threshold + 5 * storms.excesses.mean()
        self._edges = _grid(np.quantile(values, 0.01), top, scale, 200)
        self.heights = _grid(cycle.quantile(0.9) + storms.median, cycle.max() + top, scale, 100)
        self.theta = _level_index(values, cycle.to_numpy(), self.heights)
        self.dispersion = _dispersion(_by_year(surge), _by_year(cycle))
        # By class, surge and height: the tides in a year that this surge would lift past it.
        needed = self.heights - (self._edges[1:] + self._edges[:-1])[:, None] / 2
        per_year = TIDES_PER_YEAR * _DAYS / _DAYS.sum() / np.bincount(classes // 3)
        self._lifted = np.empty((_CLASSES, *needed.shape))
        for c in range(_CLASSES):
            own = np.sort(cycle.to_numpy()[classes == c])
            self._lifted[c] = per_year[c // 3] * (own.size - np.searchsorted(own, needed, "right"))

    def bins(self, surge: Array) -> Array:
        """Return the bin of each surge's height."""
        return np.maximum(np.searchsorted(self._edges, surge) - 1, 0)

    def draw_levels(
        self,
        surge: Array,
        bins: Array,
        storms: PeaksOverThreshold,
        periods: Sequence[float],
        prior: ShapePrior,
        size: int,
        rng: np.random.Generator,
        frequency: float = 1.0,
    ) -> Array:
        """Draw the levels that a year's maximum passes with chance 1 / period: (periods, size).

        Each draw has its own tail, and its own random weight for each month of each year. Storms
        come `frequency` times as often as they do in `surge`, whose `bins` are given too.
        """
        u, present = storms.threshold, np.isfinite(surge)
        n_years, n_bins = _YEAR_GROUPS, int(np.searchsorted(self._edges[:-1], u, "right"))
        bins = np.where(surge > u, n_bins, np.minimum(bins, n_bins - 1))
        cells = (self._class * n_years + self._year) * (n_bins + 1) + bins
        counts = np.bincount(cells[present], minlength=_CLASSES * n_years * (n_bins + 1))
        counts = counts.reshape(_CLASSES, n_years, -1)
        shares = counts / np.maximum(counts.sum(axis=(1, 2), keepdims=True), 1)

        by_month = _by_month(counts.sum(axis=2))
        weights = rng.standard_exponential((size, 12, n_years))
        weights *= (by_month.sum(axis=1) / np.einsum("dmy,my->dm", weights, by_month))[:, :, None]

        def yearly(lifted: Array) -> Array:  # from (class, year, height) to (draw, height)
            return weights.reshape(size, -1) @ _by_month(lifted).reshape(12 * n_years, -1)

        # The tail begins within the body's last bin.
        first, passing = n_bins - 1, shares[:, :, -1:]
        chances = _tail(self._edges[first:] - u, *storms.draw_tide_tail(prior, size, rng))
        rate = chances @ np.tensordot(passing.sum(axis=(1, 2)), self._lifted, 1)[first:]
        # The weights also make the threshold's crossings more or less frequent.
        usual = passing * (chances.mean(axis=0) @ self._lifted[:, first:])[:, None]
        rate *= yearly(usual * frequency / np.maximum(usual.sum(axis=(0, 1)), 1e-300))
        rate += yearly(shares[:, :, :-1] @ self._lifted[:, :n_bins])

        rarity = np.maximum.accumulate(-np.log(np.maximum(self.theta * rate, 1e-15)), axis=1)
        wanted = -np.log(_rate_for(1 / np.asarray(periods, dtype=float), self.dispersion))
        return np.transpose([np.interp(wanted, draw, self.heights) for draw in rarity])


def _tail(excesses: Array, sigma: Array, xi: Array) -> Array:
    """Return each draw's chance that a surge above the threshold falls between two `excesses`."""
    growth = np.outer(xi / sigma, np.maximum(excesses, 0))
    above = np.exp(np.log1p(np.maximum(growth, -1 + 1e-15)) / -xi[:, None]) * (growth > -1)
    above[:, -1] = 0  # so that the last bin takes all that lies beyond it
    return above[:, :-1] - above[:, 1:]


def _require_every_month(months: Array, name: str) -> None:
    counts = np.bincount(months - 1, minlength=12)
    if counts.min() < _MIN_TIDES_A_MONTH:
        raise SurgeError(
            f"Design levels need every season, and {MONTHS[counts.argmin()]} has {counts.min()} "
            f"{name}. Use a longer record."
        )


def _thirds(tides: Array) -> Array:
    """Return the two heights that part the tides, or infinity where ties leave none above."""
    cuts = np.quantile(tides, [1 / 3, 2 / 3], method="lower")
    return np.where(cuts < tides.max() - 1e-6, cuts, np.inf)


def _classes(tide: pd.Series, cuts: Array) -> Array:
    month = tide.index.month.to_numpy(dtype=int) - 1
    return 3 * month + sum(tide.to_numpy() > cut[month] for cut in cuts.T)


def _by_month(by_class: Array) -> Array:
    return by_class.reshape(12, 3, *by_class.shape[1:]).sum(axis=1)


def _grid(start: float, end: float, scale: float, count: int) -> Array:
    """Return `count` even steps to `end`, then steps that grow, far into any tail."""
    beyond = 5 * scale * (np.geomspace(1, 100, count // 2)[1:] - 1)
    return np.concatenate([np.linspace(start, end, count), end + beyond])


def _level_index(surge: Array, tide: Array, heights: Array) -> Array:
    """Return the water level's extremal index at each height.

    The record alone has too few high waters. So its surges, in their order, are laid on the tide
    at many different starts.
    """
    count = int(np.clip(_PAIRED_TIDES // surge.size, 8, 64))
    starts = np.arange(count) * tide.size * (np.sqrt(5) - 1) / 2  # in step with no tidal cycle
    levels = np.array([surge + np.resize(np.roll(tide, int(at)), surge.size) for at in starts])
    best = levels.max(axis=0)
    highest = best[storm_peaks(best, _FEWEST_STORMS)[-1]]
    known = np.linspace(min(np.quantile(levels, 0.995), highest), highest, 6) - 1e-9
    high = np.flatnonzero(levels > known[0])
    above = [high[levels.flat[high] > at] for at in known]
    return np.interp(heights, known, [_storm_count(rows) / rows.size for rows in above])


def _storm_count(rows: Array) -> int:
    """Count the runs among these tides, as the runs estimator of the extremal index does."""
    return int((np.diff(rows, prepend=-STORM_TIDES) >= STORM_TIDES).sum())


def _rate_for(chance: Array | float, dispersion: Array | float) -> Array:
    """Return the storms a year at which a year has this chance of at least one."""
    return boxcox(1 / (1 - chance), dispersion)


def _by_year(series: pd.Series) -> Array:
    """Return a row for each year that is at least half full. Other years fill its gaps."""
    years = decimal_years(series.index[:1]) + np.arange(len(series)) / TIDES_PER_YEAR
    year, season = np.divmod(years - np.floor(years[0]), 1)
    table = np.full((int(year[-1]) + 1, int(TIDES_PER_YEAR)), np.nan)
    table[year.astype(int), (season * table.shape[1]).astype(int)] = series
    full = np.isfinite(table).mean(axis=1) >= 0.5
    return pd.DataFrame(table).ffill().bfill().fillna(series.median()).to_numpy()[full]


def _dispersion(surges: Array, tides: Array) -> float:
    """Lay each year's surges on each year's tides, and fit v at the median of the maxima."""
    if len(surges) < _FEWEST_YEARS or not len(tides):
        return 0.0
    levels = (surges[:, None] + tides).reshape(-1, surges.shape[1])
    rate = _storm_count(np.flatnonzero(levels >= np.median(levels.max(axis=1)))) / len(levels)
    candidates = np.linspace(0, 10, 201)
    return float(np.interp(rate, _rate_for(0.5, candidates), candidates))
