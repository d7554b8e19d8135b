"""The censored likelihood of an MGP family: which rows count, and how it is maximised."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np
from scipy.optimize import minimize

from analysis.arrays import Array
from analysis.distributions.mgp.checks import Censoring, check_rows, rows_that_count
from analysis.errors import SurgeError

_LOG_ALPHA_LIMIT = np.log(1e3)
_BETA_LIMIT = 30.0
_MAX_ASCENTS = 12
# Gains in log-likelihood that end a first ascent, a final ascent, and the whole search.
_ROUGH, _FINE, _SETTLED = 1e-3, 1e-9, 1e-5


class Likelihood:
    """The censored likelihood of one family on one table of excesses, ``max(z, 0)``.

    The free parameters ``theta`` are the logs of alpha's distance from its floor, followed by the
    inputs' betas if they are free.
    """

    def __init__(
        self,
        family: Any,  # a subclass of IndependentGenerator
        excess: Array,
        censoring: Censoring,
        *,
        free_alpha: bool = False,
        free_beta: bool = True,
    ) -> None:
        self._family = family
        self._inputs_only = censoring == "inputs"
        # One row per variable, because sums over a few long rows are much faster than the reverse.
        self._excess = np.ascontiguousarray(excess[rows_that_count(excess > 0, censoring)].T)
        self._observed = (self._excess > 0).astype(float)
        dimension, self.n_rows = self._excess.shape

        # Two matrices of zeros and ones spread theta over the D log-alphas and the D betas.
        self._n_alphas = dimension if free_alpha else 1
        unit = np.eye(self._n_alphas + (dimension - 1 if free_beta else 0))
        self._to_alpha = unit[:, np.arange(dimension) % self._n_alphas]
        self._to_beta = np.zeros_like(self._to_alpha)
        if free_beta:
            self._to_beta[:, :-1] = unit[:, self._n_alphas :]
        self._limits = np.where(self._to_alpha.any(axis=1), _LOG_ALPHA_LIMIT, _BETA_LIMIT)

    def parameters(self, theta: Array) -> tuple[Array, Array]:
        """Alpha and beta, each of shape (..., D)."""
        return self._family._alpha_floor + np.exp(theta @ self._to_alpha), theta @ self._to_beta

    def at(self, alpha: Array, beta: Array) -> float:
        """The log-likelihood."""
        terms, _, _ = self._family._censored_terms(alpha, beta, self._excess, self._observed)
        log_mass = self._family._log_mass(alpha, beta, self._inputs_only)
        return float(terms.sum() - self.n_rows * log_mass)

    def with_scores(self, theta: Array) -> tuple[float, Array]:
        """The log-likelihood, and each event's gradient in theta, of shape (len(theta), n)."""
        alpha, beta = self.parameters(theta)
        terms, d_alpha, d_beta = self._family._censored_terms(
            alpha, beta, self._excess, self._observed
        )
        scores = (self._to_alpha * (alpha - self._family._alpha_floor)) @ d_alpha
        scores += self._to_beta @ d_beta

        # The mass is one smooth number that no data enter, so central differences cost nothing.
        step = 1e-6
        shifts = step * np.eye(theta.size)
        around = self.parameters(np.vstack([theta, theta + shifts, theta - shifts]))
        log_mass = self._family._log_mass(*around, self._inputs_only)
        ahead, behind = log_mass[1:].reshape(2, -1, 1)
        scores -= (ahead - behind) / (2 * step)
        return float(terms.sum() - self.n_rows * log_mass[0]), scores

    def maximise(self) -> Array:
        """The theta of greatest likelihood: ascend until a fresh ascent gains nothing."""
        check_rows(self._excess.T, self._family.__name__, self._limits.size)
        guess = self._first_guess()
        theta, value = self._ascend(guess, _ROUGH)
        if kinked := self._family._has_kinks and self._to_beta.any():
            # Rounded data tie most often at beta = 0, so that start alone can be a local maximum.
            # The other puts each component below the target by its share of the exceedances.
            log_counts = np.log(self._observed.sum(axis=1))
            other = self._ascend(guess + self._to_beta @ (log_counts[-1] - log_counts), _ROUGH)
            theta, value = self._restart_along_ridge(*max((theta, value), other, key=itemgetter(1)))
        for _ in range(_MAX_ASCENTS):
            previous = value
            if kinked:  # Ties can trap beta on a sharp ridge, along which alpha must still move.
                theta, _ = self._ascend(theta, _FINE, hold_beta=True)
            theta, value = self._ascend(theta, _FINE)
            if settled := value - previous < _SETTLED:
                break
        if settled and (np.abs(theta) < 0.99 * self._limits).all():
            return theta
        alpha, beta = self.parameters(theta)
        raise SurgeError(
            f"The {self._family.__name__} fit did not converge: it drifted to alpha = "
            f"{alpha[: self._n_alphas].round(3).tolist()}, beta = {beta.round(2).tolist()}. "
            "Check that the variables are extreme together and that none is a copy of another, "
            "or try another family."
        )

    def standard_errors(self, theta: Array) -> dict[str, Any]:
        """Standard errors of alpha and of the D betas."""
        errors = np.linalg.norm(whitening(self.with_scores(theta)[1], ridge=1e-9), axis=1)
        alpha = np.exp(theta @ self._to_alpha) * (errors @ self._to_alpha)
        return {"alpha": alpha if self._n_alphas > 1 else alpha[0], "beta": errors @ self._to_beta}

    def _first_guess(self) -> Array:
        # In every family the components scatter about each other by roughly 1 / alpha.
        scatter = np.sqrt(self._excess.var(axis=0, ddof=1).mean())
        return np.where(self._to_alpha.any(axis=1), -np.log(np.clip(scatter, 0.01, 10)), 0.0)

    def _restart_along_ridge(self, theta: Array, value: float) -> tuple[Array, float]:
        # Kinks break the likelihood's main ridge into small local peaks. So ascend again from two
        # standard errors along it, each way, for as long as that helps.
        sizes, axes = np.linalg.eigh(whitening(self.with_scores(theta)[1], ridge=1.0))
        stride = 2 * sizes[-1] * axes[:, -1]
        for _ in range(_MAX_ASCENTS):
            peaks = [self._ascend(theta + sign * stride, _ROUGH) for sign in (-1, 1)]
            best = max(peaks, key=itemgetter(1))
            if best[1] < value + 10 * _ROUGH:
                break
            theta, value = best
        return theta, value

    def _ascend(
        self, start: Array, tolerance: float, *, hold_beta: bool = False
    ) -> tuple[Array, float]:
        # SLSQP's line search asks only for a decrease, so it copes with kinks.
        held = start.size - self._n_alphas if hold_beta else 0
        options = {"ftol": tolerance, "maxiter": 200}
        return ascend(self.with_scores, start, self._limits, "SLSQP", options, held)[:2]


def ascend(
    with_scores: Callable, start: Array, limits: Any, method: str, options: dict, held: int = 0
) -> tuple[Array, float, Array]:
    """Climb, with the last `held` parameters fixed. Return theta, its likelihood and its slopes.

    Steps and slopes are measured in standard errors, which makes the surface round whatever the
    parameters and D are.
    """
    start, moving = np.clip(start, -limits, limits), start.size - held
    start_value, scores = with_scores(start)
    basis = np.zeros((start.size, moving))
    basis[:moving] = whitening(scores[:moving], ridge=1.0)

    def position(step: Array) -> Array:
        return np.clip(start + basis @ step, -limits, limits)

    def loss(step: Array) -> tuple[float, Array]:
        theta = position(step)
        try:
            value, rows = with_scores(theta) if step.any() else (start_value, scores)
        except np.linalg.LinAlgError:  # a trial step so long that a covariance is singular
            return 1e12, step
        return start_value - value, -(rows.sum(axis=1) * (np.abs(theta) < limits)) @ basis

    result = minimize(loss, np.zeros(moving), jac=True, method=method, options=options)
    if not result.fun < 0:
        return start, start_value, result.jac
    return position(result.x), start_value - result.fun, result.jac


def whitening(scores: Array, *, ridge: float) -> Array:
    """The inverse square root of the information. The ridge keeps flat directions finite."""
    values, vectors = np.linalg.eigh(scores @ scores.T)
    return vectors / np.sqrt(np.maximum(values, 0) + ridge) @ vectors.T
