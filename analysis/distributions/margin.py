"""One variable's margin: the map between its own scale and the exponential or Pareto scale."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal, get_args

import numpy as np
import scipy
from numpy.typing import ArrayLike

from analysis.arrays import Array, as_floats, check_choice
from analysis.distributions.egp_fit import EgpFit, fit_egp, fit_gp
from analysis.distributions.hazards import from_exponential, gp_hazard, gp_quantile, to_exponential
from analysis.distributions.newton import MIN_VALUES, BoundaryError
from analysis.errors import Message, SurgeError, warn

Origin = Literal["minimum", "robust"]
Body = Literal["egp", "empirical"]
Tail = Literal["auto", "exponential", "gp", "egp"]

# The shares of the values that lie above the join of an exponential tail, and of a GP tail.
TAIL_SHARE, GP_SHARE = 0.01, 0.1
_MIN_TAIL_VALUES, _MIN_GP_VALUES = 20, 60
_ADVICE = Message("try-robust", "Try setting {--origin} to robust.")


@dataclass(frozen=True)
class Margin:
    """An EGP distribution above an origin (Huet et al. 2025), continued by a GP tail.

    The bulk of the data sets the EGP's ξ. A negative one puts an end point just above the
    largest training value, and a larger value then has no finite Pareto value. So above a
    join, the tail is fitted to the largest values alone: see `fit_margin`.

    Attributes
    ----------
    fit
        The EGP distribution of the values minus the origin.
    origin, threshold, join, largest
        The lower end of the support, the start of the extremes, the start of the tail and the
        largest value fitted, none of them shifted. With the EGP's own tail, the join is infinite.
    tail_scale, tail_shape
        The tail's σ and ξ. Where ξ is 0, σ is the mean excess over the join.

    Examples
    --------
    >>> margin = fit_margin(np.random.default_rng(1).gumbel(0.1, 0.1, 5000))
    >>> print(f"{margin.to_pareto(0.5):.0f} {margin.from_pareto(margin.to_pareto(3.0)):.1f}")
    60 3.0
    """

    fit: EgpFit
    origin: float
    threshold: float
    join: float
    largest: float
    tail_scale: float
    tail_shape: float = 0.0

    @property
    def end_point(self) -> float:
        """Where `fit` alone would end; infinite for ξ ≥ 0."""
        return self.origin - self.fit.sigma / self.fit.xi if self.fit.xi < 0 else np.inf

    def to_exponential(self, x: ArrayLike) -> Array:
        """Return −log(1 − F(x)). It is 0 at and below the origin, and infinite past any end."""
        x = as_floats(x)
        tail = gp_hazard(np.maximum(x - self.join, 0) / self.tail_scale, self.tail_shape)
        return self._body(np.clip(x, self.origin, self.join)) + tail

    def from_exponential(self, e: ArrayLike) -> Array:
        """Invert :meth:`to_exponential`."""
        e, at_join = as_floats(e), self._body(self.join) if self.join < np.inf else np.inf
        excess = np.maximum(e - at_join, 0)
        tail = gp_quantile(excess, self.tail_shape) if self.tail_shape else excess
        return self._body_inverse(np.clip(e, 0, at_join)) + self.tail_scale * tail

    def to_pareto(self, x: ArrayLike) -> Array:
        """Return 1 / (1 − F(x))."""
        return np.exp(self.to_exponential(x))

    def from_pareto(self, p: ArrayLike) -> Array:
        """Invert :meth:`to_pareto`. Values below 1 give the origin."""
        return self.from_exponential(np.log(np.maximum(as_floats(p), 1)))

    def _body(self, x: Array | float) -> Array:
        return to_exponential((x - self.origin) / self.fit.sigma, self.fit.kappa, self.fit.xi)

    def _body_inverse(self, e: Array) -> Array:
        return self.origin + self.fit.sigma * from_exponential(e, self.fit.kappa, self.fit.xi)


@dataclass(frozen=True, kw_only=True)
class EmpiricalMargin(Margin):
    """An empirical body and a GP tail (Heffernan and Tawn 2004). `fit` is that of the excesses."""

    _knots: tuple[Array, Array] = field(repr=False, compare=False)

    @property
    def end_point(self) -> float:
        """Where `fit` alone would end; infinite for ξ ≥ 0."""
        return super().end_point - self.origin + self.join

    def _body(self, x: Array | float) -> Array:
        return np.asarray(np.interp(x, *self._knots))

    def _body_inverse(self, e: Array) -> Array:
        return np.interp(e, *self._knots[::-1])


def fit_margin(
    x: ArrayLike,
    *,
    origin: Origin = "minimum",
    threshold_quantile: float | None = None,
    tail: Tail = "auto",
    body: Body = "egp",
) -> Margin:
    """Fit the body and the tail of one variable's distribution, and choose its threshold.

    Parameters
    ----------
    x : shape (n,)
        The values of one variable.
    origin
        ``"minimum"`` is the paper's shift. ``"robust"`` first leaves out low outliers: values
        further below the 1 % quantile than that quantile is below the median.
    threshold_quantile
        Put the threshold at this quantile instead of using Algorithm 1.
    tail
        ``"exponential"`` joins at the 99 % quantile, and ``"gp"`` at the 90 % quantile, with a
        shape of either sign. ``"auto"`` is exponential unless the GP's ξ is 1.5 standard errors
        above 0.05, and passes smoothly to the GP by 2.5. So it follows a heavy tail, and has no
        end point. ``"egp"`` keeps the EGP distribution all the way up, as the paper does.
    body
        ``"empirical"`` uses the values' own distribution up to the threshold, by default their
        90 % quantile, and joins the tail there.
    """
    check_choice(origin, "origin", get_args(Origin))
    check_choice(body, "body", get_args(Body))
    check_choice(tail, "tail", get_args(Tail)[: None if body == "egp" else -1])
    if threshold_quantile is not None and not 0 < threshold_quantile < 1:
        words = "{--threshold-quantile} is {given}. Give a value in (0, 1)."
        raise SurgeError(Message("bad-quantile", words, {"given": threshold_quantile}))
    values = np.sort(as_floats(x, ndim=1, complete=True))
    if values.size == 0:
        raise SurgeError("There are no values. Check that the right column was read.")
    if body == "empirical":
        return _fit_empirical(values, threshold_quantile or 1 - GP_SHARE, tail)
    low, median = np.quantile(values, [0.01, 0.5])
    outlying = values < low - (median - low)
    if origin == "robust":
        values = values[~outlying]
    elif outlying.any():
        words = (
            "The origin, {origin:.2f}, is an outlier ({count} of {size} values lie far below the "
            "rest) and distorts the fit. {advice}"
        )
        facts = {"origin": values[0], "count": outlying.sum(), "size": values.size}
        warn(Message("outlying-origin", words, facts | {"advice": _ADVICE}))
    shift, largest = float(values[0]), float(values[-1])
    fit = fit_egp(values - shift)
    threshold = fit.distribution.ppf(threshold_quantile) if threshold_quantile else fit.threshold
    if tail == "egp":
        return Margin(fit, shift, shift + float(threshold), np.inf, largest, fit.sigma)

    counts = np.divide([_MIN_TAIL_VALUES, _MIN_GP_VALUES], values.size)
    shares = np.clip(counts, [TAIL_SHARE, GP_SHARE], 0.5)
    gp = _fit_above(values, float(np.quantile(values, 1 - shares[1])))
    weight = _gp_weight(gp, tail)
    share = np.interp(weight, [0, 1], shares)
    join = float(np.quantile(values, 1 - share))
    if join >= largest:
        raise SurgeError(
            f"The largest values are all {join:.2f}, as if the record were clipped. "
            "Remove the clipped stretch from the record."
        )
    scale, shape = _tail(values[values > join] - join, share * values.size, gp, weight)
    return Margin(fit, shift, shift + float(threshold), join, largest, scale, shape)


def _fit_empirical(values: Array, quantile: float, tail: Tail) -> Margin:
    join = float(np.quantile(values, quantile, method="lower"))
    gp = _fit_above(values, join)
    if gp.n < MIN_VALUES:
        raise SurgeError(f"Too few values ({gp.n}) exceed the quantile {quantile}. Lower it.")
    knots = np.unique(values[values <= join])
    hazards = -np.log1p(-np.searchsorted(values, knots, side="right") / (values.size + 1))
    scale, shape = _tail(gp.values, gp.n, gp, _gp_weight(gp, tail))
    return EmpiricalMargin(
        gp, values[0], join, join, values[-1], scale, shape, _knots=(knots, hazards)
    )


def _fit_above(values: Array, threshold: float) -> EgpFit:
    """The GP fit, or the uniform (ξ = −1) if the excesses end abruptly or are too few to tell."""
    excesses = values[values > threshold] - threshold
    if excesses.size >= MIN_VALUES and np.ptp(excesses) > 0:
        with suppress(BoundaryError):
            return fit_gp(excesses)
    end = float(excesses.max(initial=0)) * (1 + 1 / max(excesses.size, 1))
    return EgpFit(end, -1.0, 1.0, np.nan, np.nan, 0.0, np.nan, excesses.size, excesses)


def _gp_weight(gp: EgpFit, tail: Tail) -> float:
    """Say how far to go from the exponential tail (0) to the GP tail (1)."""
    # A sudden switch would give similar variables different tails, and spoil their comparison.
    evidence = (gp.xi - 0.05) * np.sqrt(gp.n)  # near ξ = 0, the standard error is 1 / √n
    return float(np.clip(evidence - 1.5, 0, 1) if tail == "auto" else tail == "gp")


def _tail(excesses: Array, count: float, gp: EgpFit, weight: float) -> tuple[float, float]:
    """Return the tail's σ and ξ. Between the two tails, σ maximises the likelihood given ξ."""
    xi, mean = weight * gp.xi, float(excesses.sum() / count)
    if weight in (0, 1):
        return (gp.sigma, xi) if weight else (mean, 0.0)
    x = excesses / excesses.max()
    scale = scipy.optimize.brentq(lambda s: np.mean(x / (s + xi * x)) - 1 / (1 + xi), 0, 2)
    return excesses.max() * scale, xi
