"""Maximum likelihood for the EGP distribution, and for its special case κ = 1, the GP."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import analysis.distributions  # whose names load on first use, as scipy.stats is slow to import
from analysis.arrays import Array, Interval, as_floats
from analysis.distributions.diagnostics import plot_diagnostics
from analysis.distributions.hazards import from_exponential
from analysis.distributions.newton import MIN_VALUES, hazard_derivatives, maximise
from analysis.distributions.profile import profile_interval
from analysis.errors import SurgeError

# With an origin far below the data, the likelihood can rise for ever as κ grows and σ shrinks,
# towards a Fréchet distribution.
MAX_KAPPA = 1e40


@dataclass(frozen=True)
class EgpFit:
    """A fitted EGP distribution.

    Attributes
    ----------
    sigma, xi, kappa
        Scale, upper-tail shape and lower-tail shape.
    sigma_se, xi_se, kappa_se
        Standard errors from the observed information. They assume independent values, so
        they are too small for a dependent series. κ stops at 10⁴⁰, where the data no longer
        determine it and `kappa_se` is infinite.
    loglik
        The maximised log-likelihood.
    n, values
        How many values were fitted, and those values.
    """

    sigma: float
    xi: float
    kappa: float
    sigma_se: float
    xi_se: float
    kappa_se: float
    loglik: float
    n: int
    values: Array = field(default_factory=lambda: np.empty(0), repr=False, compare=False)

    @property
    def threshold(self) -> float:
        """The point above which the fitted density is convex (Algorithm 1)."""
        return analysis.distributions.convexity_threshold(self.sigma, self.xi, self.kappa)

    @property
    def distribution(self) -> Any:
        """The fit as a frozen `scipy.stats` distribution."""
        return analysis.egp(self.kappa, self.xi, scale=self.sigma)

    law = distribution

    def return_level(self, years: ArrayLike, *, per_year: float) -> Array:
        """Return the level passed once in `years`, given `per_year` independent values a year."""
        expected = as_floats(years) * per_year
        if not np.all(expected > 1):
            raise SurgeError("A return period must span more than one value. Ask for a longer one.")
        return self.sigma * from_exponential(np.log(expected), self.kappa, self.xi)

    def profile_interval(
        self, years: ArrayLike, *, per_year: float, confidence: float = 0.95
    ) -> Interval:
        """Return a GP fit's `return_level` with its profile interval, taking the rate as known."""
        if self.kappa != 1 or self.values.size == 0:
            raise SurgeError("Only a result of fit_gp has a profile interval.")
        levels, periods = self.return_level(years, per_year=per_year), as_floats(years) * per_year
        tau = self.xi / self.sigma
        return profile_interval(_exponential, self.values, tau, levels, periods, confidence)

    def plot_diagnostics(self, *, per_year: float = 1) -> Any:
        """Return a figure of the PP, QQ, density and return-level plots."""
        if self.values.size == 0:
            raise SurgeError("These parameters were given, not estimated. Fit some values first.")
        band = partial(self.profile_interval, per_year=per_year) if self.kappa == 1 else None
        return plot_diagnostics(self.distribution, self.values, per_year, band)


def fit_egp(x: ArrayLike) -> EgpFit:
    """Fit the EGP distribution (Naveau et al. 2016) by maximum likelihood.

    Parameters
    ----------
    x : shape (n,)
        Values of at least 0. Exact zeros, which a shift by the minimum always makes, have no
        finite log-density and are left out.

    Examples
    --------
    >>> from analysis import egp, fit_egp
    >>> fit = fit_egp(egp(20.7, -0.076, scale=0.12).rvs(9000, random_state=1))
    >>> print(f"{fit.sigma:.2f} {fit.xi:.2f} {fit.threshold:.2f}")
    0.12 -0.08 0.43
    """
    return _fit(_positive_values(x), free_kappa=True)


def fit_gp(excesses: ArrayLike) -> EgpFit:
    """Fit the GP distribution, the EGP with κ = 1, to threshold excesses (Davison and Smith 1990).

    Examples
    --------
    >>> excesses = np.random.default_rng(1).exponential(0.1, 5000)
    >>> print(f"{fit_gp(excesses).sigma:.2f}")
    0.10
    """
    return _fit(_positive_values(excesses), free_kappa=False)


def threshold_stability(x: ArrayLike, thresholds: ArrayLike) -> pd.DataFrame:
    """Fit the GP distribution above each threshold u (Coles 2001, section 4.3).

    Where it holds, the `mean_excess` is linear in u, and `xi` and the `modified_scale` σ − ξu
    are constant. Each has a standard error (`_se`), which takes the `n` excesses as independent.
    They are NaN where the excesses are too few to fit.

    Examples
    --------
    >>> x = np.random.default_rng(1).exponential(2, 20_000)
    >>> threshold_stability(x, [1, 3]).mean_excess.round(1).tolist()
    [2.0, 2.0]
    """
    values, levels, rows = as_floats(x, ndim=1), as_floats(thresholds).ravel(), []
    for u in levels:
        excesses = values[values > u] - u
        row: dict[str, float] = {"n": excesses.size}
        with suppress(SurgeError):
            fit = fit_gp(excesses)
            row |= {"mean_excess": excesses.mean(), "mean_excess_se": pd.Series(excesses).sem()}
            # In large samples, σ and ξ have the correlation −1 / √(2 + 2ξ).
            a, b, rho = fit.sigma_se, u * fit.xi_se, -1 / np.sqrt(max(2 + 2 * fit.xi, 1))
            row |= {"xi": fit.xi, "xi_se": fit.xi_se, "modified_scale": fit.sigma - fit.xi * u}
            row["modified_scale_se"] = np.sqrt(a * a + b * b - 2 * rho * a * b)
        rows.append(row)
    table = pd.DataFrame(rows, pd.Index(levels, name="threshold"))
    if "xi" not in table:
        raise SurgeError("Too few distinct values exceed any of the thresholds. Give lower ones.")
    return table


def _positive_values(x: ArrayLike) -> Array:
    values = as_floats(x, ndim=1, complete=True)
    if (values < 0).any():
        raise SurgeError("Some values are negative. Subtract their minimum before fitting.")
    if values.size > 1 and np.ptp(values) == 0:
        raise SurgeError("The values are constant. Check that the right column was read.")
    values = values[values > 0]
    if values.size < MIN_VALUES:
        raise SurgeError(
            f"Only {values.size} values are positive, and a fit needs {MIN_VALUES}. "
            "Use a longer record or a lower threshold."
        )
    return values


def _likelihood(point: Array, x: Array, free_kappa: bool) -> tuple | None:
    """The log-likelihood at (log σ, ξ) and the best κ: two derivatives, κ, and log κ's slope."""
    log_sigma, xi = point
    n, u = x.size, x * np.exp(-log_sigma)
    if xi <= -1 or xi * u.max() <= -1:
        return None
    hazard, by_xi, by_xi_twice = hazard_derivatives(u, xi)
    w = 1 / (1 + xi * u)
    v = u * w
    first = np.array([-v, by_xi])

    odds = 1 / np.expm1(hazard) if free_kappa else np.zeros(n)
    log_cdf_sum = -np.log1p(odds).sum()
    kappa = min(n / abs(log_cdf_sum), MAX_KAPPA) if free_kappa else 1.0
    hazard_sum = hazard.sum()
    value = n * (np.log(kappa) - log_sigma) - (1 + xi) * hazard_sum + (kappa - 1) * log_cdf_sum

    weight = (kappa - 1) * odds - (1 + xi)
    gradient = first @ weight - [n, hazard_sum]
    first_sum = first.sum(axis=1)
    mixed = weight @ (v * v) - first_sum[0]
    hessian = np.array(
        [[weight @ (v * w), mixed], [mixed, weight @ by_xi_twice - 2 * first_sum[1]]]
    )
    slope = kappa * (first @ odds) / n * (kappa < MAX_KAPPA)
    if free_kappa:
        hessian -= (kappa - 1) * (first * odds) @ (first * (1 + odds)).T
        hessian += n * np.outer(slope, slope)
    return (value, gradient, hessian, kappa, slope) if np.isfinite(value + hessian.sum()) else None


def _fit(x: Array, *, free_kappa: bool) -> EgpFit:
    # At ξ = 0 the distribution is near a Gumbel (or, for κ = 1, is an exponential).
    start = np.array([np.log(0.8 * x.std() if free_kappa else x.mean()), 0.0])
    point, best, covariance = maximise(lambda p: _likelihood(p, x, free_kappa), start)
    loglik, _, _, kappa, slope = best
    sigma = float(np.exp(point[0]))
    log_sigma_se, xi_se = np.sqrt(np.diag(covariance))
    log_kappa_se = np.sqrt(1 / x.size + slope @ covariance @ slope) if free_kappa else 0.0
    return EgpFit(
        sigma=sigma,
        xi=float(point[1]),
        kappa=float(kappa),
        sigma_se=float(sigma * log_sigma_se),
        xi_se=float(xi_se),
        kappa_se=float(kappa * log_kappa_se) if kappa < MAX_KAPPA else np.inf,
        loglik=float(loglik),
        n=x.size,
        values=x,
    )


def _exponential(hazards: Array, at_level: Array, tau: Array, period: float) -> Array:
    """The exponential log-likelihood of each row of `hazards`, given its return level."""
    rate = np.log(period) / at_level
    loglik = hazards.shape[1] * np.log(rate) - rate * hazards.sum(axis=1)
    return np.where(rate >= -tau, loglik, -np.inf)  # ξ ≥ −1
