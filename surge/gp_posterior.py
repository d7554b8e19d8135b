"""Posterior draws of a generalised Pareto distribution's parameters, and priors for its shape."""

from collections.abc import Callable
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

import numpy as np
from scipy import special

from analysis.arrays import Array, as_floats
from analysis.errors import Message, SurgeError

#: None or ``"martins-stedinger"``, ``"flat"``, or a normal prior's mean and standard deviation.
ShapePrior = str | tuple[float, float] | None

# Below ξ = −1 the likelihood has no maximum, and one above 3 is not met in practice.
_SHAPES = (-1, 3)
_CELLS = 64
# Values of log(1 + τ × largest excess), where τ = ξ/σ. An even count keeps τ = 0 off the grid.
_TAUS = np.linspace(-12, 12, 400)


class ShapeDistribution(NamedTuple):
    """A prior of ξ, without the slow import of `scipy.stats`. Its `logpdf` omits a constant."""

    logpdf: Callable[[Array], Array]
    cdf: Callable[[Array], Array]
    ppf: Callable[[Array], Array]


def _beta(a: int, b: int, low: float, high: float) -> ShapeDistribution:
    return ShapeDistribution(
        lambda xi: special.xlogy(a - 1, xi - low) + special.xlogy(b - 1, high - xi),
        lambda xi: special.betainc(a, b, np.clip((xi - low) / (high - low), 0, 1)),
        lambda share: low + (high - low) * special.betaincinv(a, b, share),
    )


def _normal(mean: float, sd: float) -> ShapeDistribution:
    return ShapeDistribution(
        lambda xi: -(((xi - mean) / sd) ** 2) / 2,
        lambda xi: special.ndtr((xi - mean) / sd),
        lambda share: mean + sd * special.ndtri(share),
    )


def shape_distribution(prior: ShapePrior) -> ShapeDistribution:
    """Return the distribution that a prior for the shape ξ stands for.

    Examples
    --------
    >>> shape_distribution(None).ppf(np.array([0.025, 0.5, 0.975])).round(2)
    array([-0.15,  0.1 ,  0.32])
    """
    match prior:
        case None | "martins-stedinger":
            return _beta(9, 6, -0.5, 0.5)
        case "flat":
            return _beta(1, 1, *_SHAPES)
        case (mean, sd) if isinstance(mean, Real) and isinstance(sd, Real):
            if abs(float(mean)) < 1 and 1e-6 <= float(sd) < np.inf:
                return _normal(float(mean), float(sd))
    words = (
        "{--shape-prior} is {prior!r}. Give 'flat', 'martins-stedinger', or a mean between −1 "
        "and 1 and a standard deviation of at least 0.000001, such as 0 and 0.1."
    )
    raise SurgeError(Message("bad-shape-prior", words, {"prior": prior}))


def sample_gp_posterior(
    excesses: Array,
    size: int,
    rng: np.random.Generator,
    *,
    prior: ShapePrior = "flat",
    weight: float | Array = 1.0,
) -> tuple[Array, Array]:
    r"""Draw (σ, ξ) given the n excesses x of a threshold. The prior is flat in log σ.

    .. math:: p(\log\sigma, \xi \mid x) \propto
              \pi(\xi)\,\sigma^{-n} \prod_i (1 + \xi x_i / \sigma)^{-1 - 1/\xi}.

    The density is tabulated on a coarse grid, and again on a fine one around its bulk. `prior`
    gives π: ``"flat"`` (from −1 to 3), a normal distribution's mean and standard deviation, or
    ``"martins-stedinger"`` (2000), under which ξ + ½ is Beta(9, 6). The likelihood is raised to the
    power `weight`, one for all or one each, which is below 1 for excesses that count for less.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> sigma, xi = sample_gp_posterior(rng.exponential(0.2, 2000), 1000, rng)
    >>> print(f"{sigma.mean():.1f} {xi.std():.2f}")
    0.2 0.02
    """
    excesses = as_floats(excesses, ndim=1, complete=True)
    if excesses.size == 0 or excesses.min() < 0 or excesses.max() == 0:
        raise SurgeError("The excesses must be positive. Subtract the threshold from those above.")
    shape, largest = shape_distribution(prior), excesses.max()
    counts = np.broadcast_to(weight, excesses.shape)
    log_sums = _log_sums(tuple(excesses.tolist()), tuple(counts.tolist()))

    def log_density(log_sigma: Array, xi: Array) -> Array:
        reach = 1 + xi * largest * np.exp(-log_sigma)
        at = np.log(np.maximum(reach, 1e-300))
        penalty = (1 + xi) * np.exp(np.interp(at, _TAUS, log_sums) - log_sigma)
        loglik = np.where(reach > 0, -counts.sum() * log_sigma - penalty, -np.inf)
        return shape.logpdf(xi) + loglik

    shapes = np.clip(shape.ppf(np.array([1e-15, 1 - 1e-15])), *_SHAPES)
    box = np.array([np.log([excesses.mean() / 200, 20 * largest]), shapes])
    for _ in range(3):
        step = np.ptp(box, axis=1) / _CELLS
        centres = box[:, :1] + step[:, None] * (np.arange(_CELLS) + 0.5)
        density = log_density(centres[0, :, None], centres[1])
        weights = np.exp(density - density.max())
        bulk = np.argwhere(weights > 1e-6)
        ends = np.clip([bulk.min(axis=0) - 1, bulk.max(axis=0) + 2], 0, _CELLS).T
        box = box[:, :1] + step[:, None] * ends

    # Evenly spread shares leave less noise in the quantiles than independent ones.
    shares = rng.permutation((np.arange(size) + rng.random(size)) / size)
    cumulative = np.cumsum(weights.T)
    column, row = np.divmod(np.searchsorted(cumulative, shares * cumulative[-1]), _CELLS)
    within = step[:, None] * (rng.random((2, size)) - 0.5)
    sigma, xi = np.exp(centres[0, row] + within[0]), centres[1, column] + within[1]
    return np.maximum(sigma, -xi * largest), xi


@lru_cache(maxsize=16)  # the same storms are tried under several priors
def _log_sums(excesses: tuple[float, ...], counts: tuple[float, ...]) -> Array:
    """The data enter only through Σ log(1 + τx) / τ, a smooth function of τ. Tabulate its log."""
    tau = np.expm1(_TAUS) / max(excesses)
    return np.log(np.log1p(np.outer(tau, excesses)) @ counts / tau)
