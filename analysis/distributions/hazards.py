"""The GP and EGP distributions as cumulative hazards, −log(1 − F), and their inverses.

Everything goes through logarithms of survival probabilities: on real data κ reaches the
thousands, and 1 − F rounds to 0 long before the events that matter.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from analysis.arrays import Array


def log1mexp(x: ArrayLike, *, ceiling: float = -1e-300) -> Array:
    """Return log(1 − exp(x)) for x ≤ 0, to full precision at both ends.

    `x` is first cut off at `ceiling`. The default keeps the result finite where rounding has
    left x at 0 or above, and a ceiling of 0 gives the exact −∞ there.
    """
    x = np.minimum(x, ceiling)
    with np.errstate(divide="ignore"):
        return np.where(x > -np.log(2), np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


def _power_of_cdf(minus_log_sf: ArrayLike, power: ArrayLike) -> Array:
    """Given −log(1 − G), return −log(1 − G**power)."""
    exact = -log1mexp(log1mexp(np.negative(minus_log_sf), ceiling=0) * power, ceiling=0)
    # Far out, exp underflows but 1 − G**power is power × (1 − G) to the last digit.
    return np.where(np.greater(minus_log_sf, 600), minus_log_sf - np.log(power), exact)


def gp_hazard(x: ArrayLike, xi: ArrayLike) -> Array:
    """Return −log(1 − G(x)) for the GP distribution G of unit scale."""
    product = np.maximum(np.multiply(xi, x), -1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.multiply(x, np.where(product == 0, 1, np.log1p(product) / product))


def gp_quantile(hazard: ArrayLike, xi: ArrayLike) -> Array:
    """Return the x at which a GP distribution of unit scale has survival exp(−hazard)."""
    return np.multiply(hazard, special.exprel(np.multiply(xi, hazard)))


def to_exponential(x: ArrayLike, kappa: ArrayLike, xi: ArrayLike) -> Array:
    """Return −log(1 − F(x)) for the EGP distribution F of unit scale."""
    return _power_of_cdf(gp_hazard(x, xi), kappa)


def from_exponential(e: ArrayLike, kappa: ArrayLike, xi: ArrayLike) -> Array:
    """Invert :func:`to_exponential`."""
    return gp_quantile(_power_of_cdf(e, np.divide(1, kappa)), xi)
