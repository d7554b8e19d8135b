"""What the standard multivariate generalised Pareto (MGP) families have in common.

A standard MGP vector is ``Z = E + T - max(T)``, with ``E`` a unit exponential independent of the
generator ``T``. A *T family* gives the distribution of ``T`` itself. A *U family* gives a vector
``U``, and ``T`` has the distribution of ``U`` reweighted by ``exp(max(U))``.

Data have one row per event and one column per variable, on the exponential scale with each
threshold moved to 0. The target is the last column, and the other columns are the inputs.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from analysis.arrays import Array, Seed, as_floats
from analysis.distributions.mgp.checks import Censoring, as_excesses, as_points
from analysis.distributions.mgp.conditional import ConditionalDistribution
from analysis.distributions.mgp.likelihood import Likelihood
from analysis.errors import SurgeError


class MGP(ABC):
    """A standard MGP distribution (Rootzén and Tajvidi 2006; Rootzén, Segers and Wadsworth 2018).

    Attributes
    ----------
    loglik, aic, n_parameters, n_rows, standard_errors
        Only on a distribution returned by `fit`.
    """

    beta: Array
    _log_constant: Any  # the log of the kernel's mass

    def logpdf(self, z: ArrayLike) -> Array:
        """Log-density at points of shape (..., D); minus infinity where no component exceeds 0."""
        z = as_points(z, "z", width=self.beta.size)
        log_density = self._log_kernel(z) - self._log_constant
        return np.where(z.max(axis=-1) > 0, log_density, -np.inf)[()]

    def pdf(self, z: ArrayLike) -> Array:
        """Density at points of shape (..., D)."""
        return np.exp(self.logpdf(z))

    def censored_loglik(self, z: ArrayLike, *, censoring: Censoring = "any") -> float:
        """Total log-likelihood of `z` (n, D), with the components below 0 integrated out.

        The rows that count are chosen by `censoring`, as in `fit`.
        """
        return self._loglik(as_excesses(z, width=self.beta.size), censoring)

    def rvs(self, size: int, random_state: Seed = None) -> Array:
        """Exact draws, of shape (size, D)."""
        rng = np.random.default_rng(random_state)
        t = self._draw_spectral(size, rng)
        return rng.standard_exponential((size, 1)) + (t - t.max(axis=1, keepdims=True))

    def conditional(self, x: ArrayLike, *, lower: ArrayLike = -np.inf) -> ConditionalDistribution:
        """The distribution of the last component given the others.

        Parameters
        ----------
        x : array of shape (n, D - 1) or (D - 1,)
            The inputs. Where none exceeds 0 the target must, so its distribution lies above 0.
        lower : float or array of shape (n,)
            Also condition on the target being above this.
        """
        x, lower = as_points(x, "x", width=self.beta.size - 1), as_floats(lower)
        if x.ndim > 2 or lower.shape not in {(), (1,), x.shape[:-1]} or not (lower < np.inf).all():
            raise SurgeError(
                f"Cannot condition on x of shape {x.shape} and lower of shape {lower.shape}. "
                "Give rows of inputs, and one bound or one per row, neither NaN nor +inf."
            )
        x = np.atleast_2d(x)
        return self._conditional(x, np.maximum(lower, np.where(x.max(axis=1) > 0, -np.inf, 0.0)))

    @cached_property
    def standard_errors(self) -> dict[str, Any]:
        """Standard errors of a fit, by the parameters' names (0 where fixed).

        The information is estimated by the variance of the rows' scores, which exists even where
        the likelihood has kinks. It takes the rows as independent and the model as right.
        """
        if not hasattr(self, "_likelihood"):
            raise SurgeError("These parameters were given, not estimated. Call fit(z) first.")
        return self._likelihood.standard_errors(self._theta)

    def _as_fitted(self, likelihood: Any, theta: Array, loglik: float) -> Self:
        self._likelihood, self._theta, self.loglik = likelihood, theta, loglik
        self.n_parameters, self.n_rows = theta.size, likelihood.n_rows
        self.aic = 2 * (theta.size - loglik)
        return self

    def _draw_spectral(self, size: int, rng: np.random.Generator) -> Array:
        """Draws of T in a U family, of shape (size, D)."""
        # Thinning by max / sum leaves the weight exp(max(U)), and keeps at least one draw in D.
        kept = np.empty((0, self.beta.size))
        while len(kept) < size:
            u = self._draw_mixture(size, rng)
            kept = np.vstack([kept, u[rng.random(size) < softmax(u, axis=1).max(axis=1)]])
        return kept[:size]

    @abstractmethod
    def _draw_mixture(self, size: int, rng: np.random.Generator) -> Array:
        """Draws of U reweighted by ``sum(exp(U))``: a mixture that tilts one component a time."""

    @abstractmethod
    def _loglik(self, excess: Array, censoring: Censoring) -> float:
        """`censored_loglik`, for checked arguments."""

    @abstractmethod
    def _log_kernel(self, z: Array) -> Array:
        """The log-density before division by its mass."""

    @abstractmethod
    def _conditional(self, x: Array, lower: Array) -> ConditionalDistribution:
        """`conditional`, for checked arguments."""


class IndependentGenerator(MGP):
    """The four families of Kiriliouk et al. (2019) whose generator has independent components.

    `alpha` is the strength of dependence, and `beta` (D,) holds the generator's locations.
    Adding a constant to all the locations changes nothing.
    """

    _tilt: ClassVar[int]  # the power of exp(max) that reweights the generator: 0 (T) or 1 (U)
    _alpha_floor: ClassVar[float] = 0.0
    _alpha_may_vary: ClassVar[bool] = False
    _has_kinks: ClassVar[bool] = False  # in the likelihood, as a function of beta

    def __init__(self, alpha: ArrayLike, beta: ArrayLike) -> None:
        name = type(self).__name__
        self.beta = np.array(beta, dtype=float)
        if self.beta.ndim != 1 or self.beta.size < 2 or not np.isfinite(self.beta).all():
            raise SurgeError(f"{name} got beta = {self.beta}. Give two or more finite numbers.")
        given = np.array(alpha, dtype=float)
        if given.ndim and not (self._alpha_may_vary and given.shape == self.beta.shape):
            other = f", or {self.beta.size} of them" if self._alpha_may_vary else ""
            raise SurgeError(f"{name} got alpha = {given}. Give one number{other}.")
        if not (np.isfinite(given) & (given > self._alpha_floor)).all():
            raise SurgeError(
                f"{name} got alpha = {given}. Give a finite alpha above {self._alpha_floor:g}."
            )
        self.alpha: float | Array = given if given.ndim else float(given)
        self._alphas = np.broadcast_to(given, self.beta.shape)
        self._log_constant = self._log_mass(self._alphas, self.beta, False)

    def __repr__(self) -> str:
        alpha, beta = np.round(self.alpha, 4).tolist(), self.beta.round(4).tolist()
        return f"{type(self).__name__}(alpha={alpha}, beta={beta})"

    @classmethod
    def fit(
        cls,
        z: ArrayLike,
        *,
        censoring: Censoring = "any",
        free_alpha: bool | None = None,
        free_beta: bool = True,
    ) -> Self:
        """Fit by maximum censored likelihood (Kiriliouk et al. 2019).

        Parameters
        ----------
        z : array of shape (n, D)
            Any rows: `censoring` picks those that count. Of a component below 0, only that
            fact is used.
        censoring : str
            ``"any"`` takes the rows where some component exceeds 0. ``"inputs"`` takes those
            where an input does, and divides by the model's probability of that. Both are
            consistent. The two readings of the paper are not, and serve for comparison:
            ``"inputs-unnormalised"`` leaves that division out, and ``"all-unnormalised"`` takes
            only the rows where every component exceeds.
        free_alpha : bool, optional
            One alpha per component. By default, wherever the family allows it.
        free_beta : bool
            One beta per input, the target's being 0. Otherwise all are 0.

        Raises
        ------
        SurgeError
            If there are too few rows, or the likelihood has no maximum.
        """
        if free_alpha and not cls._alpha_may_vary:
            raise SurgeError(
                f"{cls.__name__} has a closed form only with one alpha. Leave free_alpha out."
            )
        free_alpha = cls._alpha_may_vary if free_alpha is None else free_alpha
        likelihood = Likelihood(
            cls, as_excesses(z), censoring, free_alpha=free_alpha, free_beta=free_beta
        )
        theta = likelihood.maximise()
        alpha, beta = likelihood.parameters(theta)
        fitted = cls(alpha if free_alpha else alpha[0], beta)
        return fitted._as_fitted(likelihood, theta, likelihood.at(alpha, beta))

    def _loglik(self, excess: Array, censoring: Censoring) -> float:
        return Likelihood(type(self), excess, censoring).at(self._alphas, self.beta)

    def _draw_spectral(self, size: int, rng: np.random.Generator) -> Array:
        return super()._draw_spectral(size, rng) if self._tilt else self._draw_generator(size, rng)

    def _draw_mixture(self, size: int, rng: np.random.Generator) -> Array:
        u = self._draw_generator(size, rng)
        tilted = rng.choice(self.beta.size, size, p=softmax(self._log_mean_exp()))
        u[np.arange(size), tilted] = self._draw_tilted(tilted, rng)
        return u

    @abstractmethod
    def _draw_generator(self, size: int, rng: np.random.Generator) -> Array:
        """Draws of the generator's independent components, of shape (size, D)."""

    @abstractmethod
    def _draw_tilted(self, components: Array, rng: np.random.Generator) -> Array:
        """One draw of each listed component ``U_j``, reweighted by ``exp(U_j)``."""

    @abstractmethod
    def _log_mean_exp(self) -> Array:
        """``log E[exp(U_j)]`` for each component, up to a common constant."""

    @classmethod
    @abstractmethod
    def _censored_terms(
        cls, alpha: Array, beta: Array, excess: Array, observed: Array
    ) -> tuple[Array, Array, Array]:
        """Each event's censored log-kernel (n,) and its derivatives in alpha and beta (D, n).

        `excess` is ``max(z, 0)`` and `observed` is 1 where ``z > 0``, both of shape (D, n).
        """

    @classmethod
    @abstractmethod
    def _log_mass(cls, alpha: Array, beta: Array, inputs_only: bool) -> Array:
        """Log of the kernel's mass where a component, or an input, exceeds 0.

        The parameters have shape (..., D).
        """
