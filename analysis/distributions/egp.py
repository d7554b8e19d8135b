"""The extended generalised Pareto (EGP) distribution, and the threshold that it suggests."""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import integrate, optimize, special, stats

from analysis.arrays import Array, as_floats
from analysis.distributions.hazards import (
    from_exponential,
    gp_hazard,
    gp_quantile,
    log1mexp,
    to_exponential,
)
from analysis.errors import Message, warn

# For large κ and small ξ, Algorithm 1's threshold sits near this quantile.
FALLBACK_QUANTILE = 0.7


def _moment(order: int, kappa: float, xi: float) -> float:
    """Return E[X**order] at unit scale, which is finite only for ξ < 1 / order."""
    if order * xi >= 1:
        return np.inf
    if order * xi > 0.5:  # The integrand below falls too slowly, but this sum no longer cancels.
        j = np.arange(order + 1)
        powers = np.exp(np.log(kappa) + special.betaln(kappa, 1 - j * xi))
        return special.comb(order, j) * (-1.0) ** (order - j) @ powers / xi**order
    return integrate.quad(
        lambda e: from_exponential(e, kappa, xi) ** order * np.exp(-e), 0, 200, points=[1, 10]
    )[0]


def _restarted_simplex(loss: Callable, start: Array, args: tuple, disp: int) -> Array:
    """Nelder–Mead stalls on the ridge between κ and σ, so start it again until it gains nothing."""
    for _ in range(20):
        before = loss(start, *args)
        start = optimize.fmin(loss, start, args, disp=disp)
        if not loss(start, *args) < before - 1e-3:
            break
    return start


class _Egp(stats.rv_continuous):
    r"""The EGP of Papastathopoulos and Tawn (2013) and Naveau et al. (2016), for `scipy.stats`.

    .. math:: F(x) = \left[1 - (1 + \xi x / \sigma)^{-1/\xi}\right]^\kappa, \qquad x \ge 0.

    Call it as ``egp(kappa, xi, scale=sigma)``. κ shapes the lower tail and ξ the upper one;
    κ = 1 gives the generalised Pareto distribution.

    Examples
    --------
    >>> from analysis import egp
    >>> fitted = egp(20.7, -0.076, scale=0.12)
    >>> print(f"{fitted.median():.3f} {fitted.isf(1e-4):.3f}")
    0.361 0.956
    """

    def _argcheck(self, kappa: Array, xi: Array) -> Array:
        return (kappa > 0) & np.isfinite(kappa) & np.isfinite(xi)

    def _get_support(self, kappa: Array, xi: Array) -> tuple[Array, Array]:
        with np.errstate(divide="ignore", over="ignore"):
            end = np.where(np.less(xi, 0), np.divide(-1, xi), np.inf)
        return np.zeros_like(end), end

    def _shape_info(self) -> list[SimpleNamespace]:
        # What `stats.fit` and `stats.make_distribution` ask of each shape parameter.
        common = {"integrality": False, "inclusive": (False, False)}
        ends = {"kappa": (np.finfo(float).tiny, np.inf), "xi": (-np.inf, np.inf)}
        return [SimpleNamespace(name=k, domain=v, endpoints=v, **common) for k, v in ends.items()]

    def _fitstart(self, data: Any, args: Any = None, loc: float | None = None) -> tuple[float, ...]:
        # At ξ = 0 there is no end point, and the EGP is near a Gumbel with median σ log(κ / log 2).
        if isinstance(data, stats.CensoredData):  # whose values SciPy alone can read
            return super()._fitstart(data, (1.0, 0.01))
        values = np.ravel(data)
        scale = 0.8 * float(np.std(values)) or 1.0
        loc = values.min() - 0.1 * scale if loc is None else loc
        return np.log(2) * np.exp(min((np.median(values) - loc) / scale, 50)), 0.01, loc, scale

    def fit(self, data: Any, *args: float, **kwds: Any) -> tuple[float, ...]:
        """Return (κ, ξ, loc, σ), as SciPy does. With the origin at 0, `fit_egp` is far faster."""
        if not isinstance(data, stats.CensoredData):
            data = as_floats(data, complete=True)
        *shapes, loc, scale = self._fitstart(data, loc=kwds.get("floc", kwds.get("loc")))
        defaults = {"loc": loc, "scale": scale, "optimizer": _restarted_simplex}
        return super().fit(data, *args, *shapes[len(args) :], **defaults | kwds)

    def _munp(self, n: int, kappa: Array, xi: Array) -> Array:
        return np.vectorize(_moment, otypes=[float])(int(n), kappa, xi)

    def _logpdf(self, x: Array, kappa: Array, xi: Array) -> Array:
        hazard = gp_hazard(x, xi)
        with np.errstate(invalid="ignore"):
            lower_tail = np.where(kappa == 1, 0, (kappa - 1) * log1mexp(-hazard, ceiling=0))
        return np.log(kappa) - (1 + xi) * hazard + lower_tail

    def _pdf(self, x: Array, kappa: Array, xi: Array) -> Array:
        return np.exp(self._logpdf(x, kappa, xi))

    def _logcdf(self, x: Array, kappa: Array, xi: Array) -> Array:
        return kappa * log1mexp(-gp_hazard(x, xi), ceiling=0)

    def _cdf(self, x: Array, kappa: Array, xi: Array) -> Array:
        return np.exp(self._logcdf(x, kappa, xi))

    def _logsf(self, x: Array, kappa: Array, xi: Array) -> Array:
        return -to_exponential(x, kappa, xi)

    def _sf(self, x: Array, kappa: Array, xi: Array) -> Array:
        return np.exp(self._logsf(x, kappa, xi))

    def _ppf(self, q: Array, kappa: Array, xi: Array) -> Array:
        return from_exponential(-np.log1p(-q), kappa, xi)

    def _isf(self, q: Array, kappa: Array, xi: Array) -> Array:
        return from_exponential(-np.log(q), kappa, xi)


egp = _Egp(a=0.0, name="egp", shapes="kappa, xi")


def convexity_threshold(sigma: float, xi: float, kappa: float) -> float:
    """Return the point above which the EGP density is convex (Huet et al. 2025, Algorithm 1).

    The rule picks out no tail for κ ≤ 1, where the density is convex throughout, nor for
    ξ ≤ −1/2, where it is not convex near its end. The distribution's 70 % quantile is then
    returned, with a warning.

    Examples
    --------
    >>> round(convexity_threshold(0.12, -0.076, 20.7), 6)
    0.426683
    """
    if kappa <= 1 or xi <= -0.5:
        # The words hold no estimate, so that a study which fits twice warns once.
        words = (
            "With {cause}, convexity gives no threshold, so the {quantile:.0%} quantile is used. "
            "Check the fit, or set {--threshold-quantile}."
        )
        values = {"cause": "κ ≤ 1" if kappa <= 1 else "ξ ≤ −½", "quantile": FALLBACK_QUANTILE}
        warn(Message("no-convexity-threshold", words, values))
        return float(egp.ppf(FALLBACK_QUANTILE, kappa, xi, scale=sigma))
    # The second derivative has the sign of a X² − b X + c, with X the GP survival at x.
    a = (kappa + xi) * (kappa + 2 * xi)
    b = (1 + xi) * (3 * kappa + 4 * xi - 1)
    c = (1 + xi) * (1 + 2 * xi)
    smaller_root = 2 * c / (b + np.sqrt(max(b * b - 4 * a * c, 0)))
    return float(sigma * gp_quantile(-np.log(smaller_root), xi))
