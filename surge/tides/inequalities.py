"""Robust regression of high waters' heights or times on the lunar and solar cycles."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array
from surge.tides.lunar import CYCLE_SIZES, CYCLE_YEARS, SEASONAL, cycle_matrix
from surge.tides.series import median, spread
from surge.tides.waves import WaveMatrix
from surge.years import TIDES_PER_YEAR

_HUBER = 2.0
_ITERATIONS = 8
# Weather lasts for days, so it looks this many times louder to a slow cycle than white noise.
_PERSISTENCE = 2.0
# Prior sizes that owe nothing to the tide's range: metres (or hours), and the same a year.
_SEASON = 0.05
_TREND = 0.01


def _robust_ridge(cycles: WaveMatrix, others: Array, y: Array, prior: Array) -> Array:
    """Regress on the cycles and other columns, with Huber's loss and centred normal priors.

    Each pass pulls the outliers in towards the fit and solves the same normal equations.
    """
    cross = np.array([cycles.against(column) for column in others.T])
    gram = np.block([[cycles.gram(), cross.T], [cross, others.T @ others]])
    residual = y - median(y)
    fitted, coefficients = y - residual, np.zeros(len(prior))
    # An overfitted short record must not talk its own noise, and so the prior, down to nothing.
    inflation = np.sqrt(1 + min(len(prior) / len(y), 2))
    for step in range(_ITERATIONS):
        noise = spread(residual) * inflation
        limit = (_HUBER if step else 3 * _HUBER) * noise
        ridged = gram + np.diag((_PERSISTENCE * noise / prior) ** 2)
        pulled = fitted + residual.clip(-limit, limit)
        coefficients = np.linalg.solve(ridged, np.append(cycles.against(pulled), pulled @ others))
        amplitudes, slopes = np.split(coefficients, [len(CYCLE_SIZES)])
        fitted = cycles.times(amplitudes) + others @ slopes
        residual = y - fitted
    return coefficients


@dataclass(frozen=True)
class Inequalities:
    """A fitted height or time of high water: a mean, cycles, and a share of each guide."""

    mean: float
    amplitudes: Array
    shares: Array

    def predict(self, numbers: Array, guides: Array | None = None) -> Array:
        """Return the value at these tides, with neither trend nor weather."""
        guided = 0.0 if guides is None else guides @ self.shares
        return self.mean + cycle_matrix(numbers).times(self.amplitudes) + guided


def fit_inequalities(
    numbers: Array,
    y: Array,
    *,
    guides: Array | None = None,
    weather: Array | None = None,
    size: float,
) -> Inequalities:
    """Fit Horn's harmonic representation of inequalities.

    Parameters
    ----------
    numbers, y
        Tide numbers, and the height or the delay of each high water. Shape (n,).
    guides
        Other predictions of the same tides, shape (n, g). They become part of the prediction.
    weather
        Other gauges' surges, shape (n, w). Like the linear trend, they are fitted so that they
        do not leak into the cycles, and then left out of the prediction.
    size
        What `CYCLE_SIZES` are relative to, in the unit of `y`. It sets the prior of the cycles.
    """
    empty = np.empty((len(y), 0))
    guides, weather = (empty if part is None else part for part in (guides, weather))
    covariates = np.column_stack([guides, weather, numbers / TIDES_PER_YEAR])
    centre, level = covariates.mean(axis=0), median(y)
    # A cycle much longer than the record is only a second, wilder trend.
    seen = np.minimum(np.ptp(numbers) / TIDES_PER_YEAR / CYCLE_YEARS, 1).clip(0.05) ** 2
    sizes = np.where(SEASONAL, _SEASON, size * CYCLE_SIZES) * seen
    prior = np.concatenate([sizes, np.ones(covariates.shape[1] - 1), [_TREND, 100.0]])
    others = np.column_stack([covariates - centre, np.ones(len(y))])
    fitted = _robust_ridge(cycle_matrix(numbers), others, y - level, prior)
    amplitudes, shares, _ = np.split(fitted, [len(sizes), len(sizes) + guides.shape[1]])
    return Inequalities(level + fitted[-1] - centre[: len(shares)] @ shares, amplitudes, shares)
