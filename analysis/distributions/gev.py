"""The generalised extreme value (GEV) distribution of block maxima."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from analysis.arrays import Array, Interval, as_floats
from analysis.distributions.diagnostics import plot_diagnostics
from analysis.distributions.hazards import gp_quantile
from analysis.distributions.newton import MIN_VALUES, BoundaryError, hazard_derivatives, maximise
from analysis.distributions.profile import profile_interval
from analysis.errors import Message, SurgeError, warn


@dataclass(frozen=True)
class GevFit:
    """A fitted GEV: location `mu`, scale `sigma` and shape `xi`, each with its standard error."""

    mu: float
    sigma: float
    xi: float
    mu_se: float
    sigma_se: float
    xi_se: float
    loglik: float
    n: int
    values: Array = field(repr=False, compare=False)

    @property
    def distribution(self) -> Any:
        """The fit as a frozen `scipy.stats` distribution, whose own shape is −ξ."""
        return stats.genextreme(-self.xi, self.mu, self.sigma)

    def return_level(self, period: ArrayLike, *, confidence: float = 0.95) -> Interval:
        """Return the level that one maximum in `period` passes, with its profile interval."""
        periods, least = as_floats(period), self.values.min()
        if not (np.isfinite(periods) & (periods > 1)).all():
            raise SurgeError("A return period must be longer than one block. Give one above 1.")
        above = (
            self.mu - least + self.sigma * gp_quantile(-np.log(-np.log1p(-1 / periods)), self.xi)
        )
        tau = self.xi / (self.sigma + self.xi * (least - self.mu))
        found = profile_interval(_gumbel, self.values - least, tau, above, periods, confidence)
        return Interval(*(least + part for part in found))

    def plot_diagnostics(self) -> Any:
        """Return a figure of the PP, QQ, density and return-level plots."""
        return plot_diagnostics(self.distribution, self.values, 1, self.return_level)


def fit_gev(maxima: ArrayLike) -> GevFit:
    r"""Fit the GEV distribution by maximum likelihood (Coles 2001, chapter 3).

    .. math:: G(x) = \exp\left[-\left(1 + \xi (x - \mu) / \sigma\right)^{-1/\xi}\right].

    `maxima` has one value a block, and blocks without a value are left out.

    Examples
    --------
    >>> fit = fit_gev(np.random.default_rng(1).gumbel(3, 0.2, 100))
    >>> np.round(fit.return_level(100), 1)
    array([4. , 3.7, 4.6])
    """
    values = as_floats(maxima, ndim=1)
    values = as_floats(values[~np.isnan(values)], complete=True)
    if values.size < MIN_VALUES:
        raise SurgeError(f"Only {values.size} maxima are given, and a fit needs {MIN_VALUES}.")
    if np.ptp(values) == 0:
        raise SurgeError("The values are constant. Check that the right column was read.")
    n, centre = values.size, values.mean()
    unit = np.abs(values - centre).mean()
    x = (values - centre) / unit
    try:
        point, (loglik, *_), covariance = maximise(lambda p: _loglik(p, x), np.array([-0.5, 0, 0]))
    except BoundaryError:  # The maximum is then known, but has no standard errors.
        point, covariance = np.array([0, np.log(x.max()), -1]), np.full((3, 3), np.nan)
        loglik = -n * (1 + point[1])
    mu, sigma, xi = float(centre + unit * point[0]), float(unit * np.exp(point[1])), float(point[2])
    if xi <= -0.5:
        words = "With ξ = {xi:.2f} ≤ −½, standard errors and intervals are unreliable (Smith 1985)."
        warn(Message("irregular-shape", words, {"xi": xi}))
    mu_se, sigma_se, xi_se = (np.sqrt(np.diag(covariance)) * [unit, sigma, 1]).tolist()
    return GevFit(
        mu, sigma, xi, mu_se, sigma_se, xi_se, float(loglik - n * np.log(unit)), n, values
    )


def _loglik(point: Array, x: Array) -> tuple[float, Array, Array] | None:
    """The log-likelihood at (μ, log σ, ξ), its gradient and its Hessian."""
    mu, log_sigma, xi = point
    sigma = np.exp(log_sigma)
    u = (x - mu) / sigma
    hazard, by_xi, by_xi_twice = hazard_derivatives(u, xi)
    rate, total, w = np.exp(-hazard), hazard.sum(), 1 / (1 + xi * u)
    value = -x.size * log_sigma - (1 + xi) * total - rate.sum()
    if xi <= -1 or w.min() <= 0 or not np.isfinite(value):
        return None
    weight, a, v = rate - (1 + xi), w / sigma, u * w
    first = np.array([-a, -v, by_xi])
    second = [[-xi * a * a, a * w, a * v], [a * w, v * w, v * v], [a * v, v * v, by_xi_twice]]
    hessian = np.array(second) @ weight - (first * rate) @ first.T
    hessian[2] -= first.sum(axis=1)
    hessian[:, 2] -= first.sum(axis=1)
    return value, first @ weight - [0, x.size, total], hessian


def _gumbel(hazards: Array, at_level: Array, tau: Array, period: float) -> Array:
    """The best Gumbel log-likelihood of each row of `hazards`, given its return level."""
    n, rate, d = hazards.shape[1], -np.log1p(-1 / period), hazards - at_level[:, None]
    # It is concave in b = 1 / scale. The floor keeps ξ ≥ −1, and the ceiling stops an overflow.
    ceiling = (4 - np.log(rate)) / np.maximum(-d.min(axis=1), 1e-300)
    b = np.minimum(1 / hazards.std(axis=1), ceiling)
    for _ in range(10):
        weighted = rate * d * np.exp(-b[:, None] * d)
        step = (n / b + (weighted - d).sum(axis=1)) / (n / b**2 + (weighted * d).sum(axis=1))
        b = np.maximum(np.clip(b + step, b / 4, ceiling), -tau)
    return n * np.log(rate * b) - b * d.sum(axis=1) - rate * np.exp(-b[:, None] * d).sum(axis=1)
