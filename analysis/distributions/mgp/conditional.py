"""The distribution of the target given the inputs, for many rows of inputs at once."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import roots_sh_legendre

from analysis.arrays import Array, Seed, as_floats
from analysis.errors import SurgeError

_QUADRATURE_NODES = 80


class ConditionalDistribution(ABC):
    """The distributions of the last component of an MGP vector given n rows of the others.

    Arguments broadcast as for a frozen scipy distribution whose parameters have shape (n,). A
    scalar or an (n,) array gives (n,); an (m, 1) or an (m, n) array gives (m, n).

    Everything is computed from the log of the mass above a point, so the upper tail keeps its
    relative precision however far out the inputs or the lower bound lie.

    Attributes
    ----------
    lower : array of shape (n,)
        Where each distribution starts.

    Examples
    --------
    >>> from analysis.distributions.mgp.gumbel import GumbelT
    >>> distribution = GumbelT(1.91, [-0.22, 0.05, 0]).conditional([[1, 0.5], [4, 5]])
    >>> distribution.mean().round(3)
    array([0.663, 4.472])
    >>> distribution.ppf([[0.025], [0.975]]).shape
    (2, 2)
    """

    lower: Array

    def logpdf(self, y: ArrayLike) -> Array:
        """Log-density."""
        y = self._checked(y)
        return np.where(y < self.lower, -np.inf, self._log_kernel(y) - self._log_total)

    def pdf(self, y: ArrayLike) -> Array:
        """Density."""
        return np.exp(self.logpdf(y))

    def cdf(self, y: ArrayLike) -> Array:
        """Probability of a value at or below `y`."""
        return np.abs(np.expm1(self._log_sf(y)))

    def sf(self, y: ArrayLike) -> Array:
        """Probability of a value above `y`."""
        return np.exp(self._log_sf(y))

    def ppf(self, q: ArrayLike) -> Array:
        """Quantiles: `lower` at 0, infinity at 1, and finite between."""
        q = self._checked(q)
        if not ((q >= 0) & (q <= 1)).all():
            raise SurgeError("Quantile levels must lie between 0 and 1. Give 0.95 for 95 %.")
        inside = self._quantile(np.log1p(-np.where(q < 1, q, 0)))
        return np.where(q == 0, self.lower, np.where(q == 1, np.inf, inside))

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Seed = None) -> Array:
        """Exact draws. As in scipy, `size` is the result's shape: (m, n) for m draws a row."""
        n, rng = self.lower.size, np.random.default_rng(random_state)
        draws = rng.standard_exponential(n if size is None else size)
        if n != 1 and draws.shape[-1:] != (n,):
            raise SurgeError(f"size {size} does not match {n} rows. For m draws, give (m, {n}).")
        return self._quantile(-draws)

    def mean(self) -> Array:
        """The mean of each distribution, of shape (n,)."""
        return self.expect(lambda y: y)

    def expect(self, func: Callable[[Array], Array]) -> Array:
        """``E[func(Y)]`` for each row, as the integral of ``func(ppf(q))`` over q in (0, 1).

        `func` is called once, on an (m, n) array. It may be as steep as a logarithm at `lower`,
        and should grow no faster than a polynomial.
        """
        # Gauss-Legendre after q = 3t² - 2t³, which flattens the singularities at both ends.
        t, weights = roots_sh_legendre(_QUADRATURE_NODES)
        y = self._quantile(np.log1p(-t * t * (3 - 2 * t))[:, None])
        return (6 * t * (1 - t) * weights) @ func(y)

    def _checked(self, values: ArrayLike) -> Array:
        values = as_floats(values)
        n = self.lower.size
        if n != 1 and values.shape[-1:] not in {(), (1,), (n,)}:
            raise SurgeError(
                f"Shape {values.shape} does not match {n} rows of inputs. "
                "To use every value on every row, pass a column: values[:, None]."
            )
        if np.isnan(values).any():
            raise SurgeError("The conditional distribution was given NaN. Drop the missing values.")
        return values

    @cached_property
    def _log_total(self) -> Array:
        return self._log_tail(self.lower)

    def _log_sf(self, y: ArrayLike) -> Array:
        log_tail = self._log_tail(np.maximum(self._checked(y), self.lower))
        return np.minimum(log_tail - self._log_total, 0)

    def _quantile(self, log_sf: Array) -> Array:
        return np.maximum(self._invert_tail(self._log_total + log_sf), self.lower)

    @abstractmethod
    def _log_kernel(self, y: Array) -> Array:
        """The log-density up to a constant for each row. It is concave in every family."""

    @abstractmethod
    def _log_tail(self, y: Array) -> Array:
        """Log of the kernel's mass above `y`."""

    @abstractmethod
    def _invert_tail(self, log_tail: Array) -> Array:
        """The inverse of `_log_tail`."""
