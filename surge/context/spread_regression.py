"""Robust regression of a location and a spread together."""

from dataclasses import dataclass

import numpy as np

from analysis.arrays import Array

_DEGREES_OF_FREEDOM = 5
_STEPS = 8
# Consecutive tides are not independent: about this many count as one.
_REDUNDANCY = 3.0


@dataclass(frozen=True)
class SpreadRegression:
    """The model y = A·location + exp(B·log_spread) × Student noise."""

    location: Array
    location_covariance: Array
    log_spread: Array


def fit_spread_regression(
    location_terms: Array, spread_terms: Array, y: Array, weights: Array, prior_sd: Array
) -> SpreadRegression:
    """Maximise a weighted Student likelihood, by reweighted least squares and Fisher scoring.

    Both sets of terms start with a column of ones. `prior_sd` holds the standard deviation of
    a normal prior about 0 for each location coefficient.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> terms = np.column_stack([np.ones(9000), rng.normal(size=9000)])
    >>> y = terms @ [1, 2] + np.exp(terms @ [-1, 0.5]) * rng.standard_t(5, 9000)
    >>> fit = fit_spread_regression(terms, terms, y, np.ones(9000), np.array([10, 10]))
    >>> fit.location.round(1), fit.log_spread.round(1)
    (array([1., 2.]), array([-1. ,  0.5]))
    """
    nu, weights = _DEGREES_OF_FREEDOM, weights / _REDUNDANCY
    information = 2 * nu / (nu + 3) * (spread_terms.T * weights) @ spread_terms
    # The identity steadies a term that hardly varies, such as the disagreement of one input.
    information += np.eye(len(information))
    log_spread = np.zeros(len(information))
    trust, weighted = np.ones_like(y), np.empty_like(location_terms.T, float)
    for step in range(_STEPS):
        roots = np.sqrt(weights * trust) * np.exp(-(spread_terms @ log_spread))
        # A matrix times its own transpose takes half the time.
        np.multiply(location_terms.T, roots, out=weighted)
        covariance = np.linalg.inv(weighted @ weighted.T + np.diag(prior_sd**-2.0))
        location = covariance @ (weighted @ (roots * y))
        residuals = y - location_terms @ location
        if step == 0:
            log_spread[0] = np.log(np.abs(residuals).mean())
        squares = residuals**2 * np.exp(-2 * spread_terms @ log_spread)
        trust = (nu + 1) / (nu + squares)
        log_spread += np.linalg.solve(
            information, spread_terms.T @ (weights * (trust * squares - 1))
        )
    return SpreadRegression(location, covariance, log_spread)
