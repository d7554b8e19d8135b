"""The Hüsler–Reiss kernel, its censored likelihood, and the search for the best one.

The kernel is ``exp(-y) φ(x - y; mean, covariance)``, for inputs x and target y. Its logarithm is
quadratic, so any components given the others are normal, and censoring them leaves a normal
probability.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from analysis.arrays import Array
from analysis.distributions.mgp.checks import Censoring, check_rows, rows_that_count
from analysis.distributions.mgp.likelihood import ascend, whitening
from analysis.distributions.mgp.orthant import orthant_moments
from analysis.errors import SurgeError

# The mass enters the likelihood once for every row, so it needs far more precision than a row.
_ROW_POINTS, _MASS_POINTS = 2**5, 2**13
_NO_BOUND = 1e6
_LIMIT = 12.0  # on every free parameter
_MAX_ASCENTS = 6
_SETTLED = 0.2  # standard errors from the maximum, for each parameter


@dataclass(frozen=True)
class GaussianKernel:
    """The kernel in which the inputs less the target have this mean and covariance."""

    mean: Array
    covariance: Array

    @classmethod
    def from_variogram(cls, variogram: Array, beta: Array) -> "GaussianKernel":
        """The kernel of a variogram (D, D) and locations (D,)."""
        to_target = variogram[:-1, -1]
        covariance = (to_target + to_target[:, None] - variogram[:-1, :-1]) / 2
        return cls(beta[:-1] - beta[-1] - to_target / 2, covariance)

    def to_variogram(self) -> tuple[Array, Array]:
        """The variogram, and the locations with the target's at 0."""
        padded = np.pad(self.covariance, (0, 1))
        variances = np.diag(padded)
        return variances + variances[:, None] - 2 * padded, np.append(self.mean, 0) + variances / 2

    @cached_property
    def precision(self) -> Array:
        """The inverse of the covariance."""
        return np.linalg.inv(self.covariance)

    def log(self, z: Array) -> Array:
        """The kernel's logarithm at points of shape (..., D)."""
        off = z[..., :-1] - z[..., -1:] - self.mean
        log_det = np.linalg.slogdet(2 * np.pi * self.covariance)[1]
        return -z[..., -1] - (((off @ self.precision) * off).sum(axis=-1) + log_det) / 2

    def integrate(self, z: Array, hidden: Array, points: int) -> tuple[Array, Array]:
        """Integrate each row's `hidden` components from minus infinity up to their values in `z`.

        Returns the log of each integral, and the mean under it of the differences and their
        products.
        """
        n, size = z.shape
        contrasts = np.column_stack([np.eye(size - 1), -np.ones(size - 1)])
        curvature = contrasts.T @ self.precision @ contrasts
        slope = contrasts.T @ self.precision @ self.mean - np.eye(size)[-1]
        log_integral, centre, spread = np.empty(n), z.copy(), np.zeros((n, size, size))
        counts = hidden.sum(axis=1)
        for count in np.unique(counts):
            rows = np.flatnonzero(counts == count)
            pick = np.eye(size)[hidden[rows].nonzero()[1].reshape(rows.size, count)]
            known = np.where(hidden[rows], 0, z[rows])
            covariance = np.linalg.inv(pick @ curvature @ pick.mT)
            mode = covariance @ pick @ (slope - known @ curvature)[..., None]
            bound = pick @ z[rows, :, None]
            log_chance, offset, scatter = orthant_moments(
                (mode - bound)[..., 0], covariance, points=points
            )
            log_area = np.linalg.slogdet(2 * np.pi * covariance)[1] / 2
            log_integral[rows] = self.log(known + (pick.mT @ mode)[..., 0]) + log_area + log_chance
            centre[rows] += (pick.mT @ offset[..., None])[..., 0]
            spread[rows] = pick.mT @ scatter @ pick
        differences = centre @ contrasts.T
        products = contrasts @ spread @ contrasts.T + differences[:, None] * differences[..., None]
        return log_integral, np.column_stack([differences, products.reshape(n, (size - 1) ** 2)])

    def mass(self, *, inputs_only: bool = False) -> tuple[float, Array]:
        """Like `integrate`, over the region where a component, or an input, exceeds 0."""
        # Sliding every component up by t multiplies the kernel by exp(-t), whose integral is 1.
        # So the part where j is the largest equals the integral with j at 0 and the rest below.
        hidden = ~np.eye(self.mean.size + 1, dtype=bool)[: -1 if inputs_only else None]
        bounds = np.zeros(hidden.shape)
        bounds[:, -1] = _NO_BOUND * inputs_only
        log_parts, moments = self.integrate(bounds, hidden, _MASS_POINTS)
        return float(special.logsumexp(log_parts)), special.softmax(log_parts) @ moments


class GaussianLikelihood:
    """The censored likelihood of a table of excesses, ``max(z, 0)``.

    The free parameters ``theta`` are the covariance's Cholesky factor, with logs on its diagonal,
    followed by the inputs' betas if they are free. Every theta gives a valid variogram.
    """

    def __init__(self, excess: Array, censoring: Censoring, *, free_beta: bool = True) -> None:
        self.excess = excess[rows_that_count(excess > 0, censoring)]
        self.n_rows = len(self.excess)
        self._inputs_only, self._free_beta = censoring == "inputs", free_beta
        self._triangle = np.tril_indices(excess.shape[1] - 1)

    def kernel(self, theta: Array) -> GaussianKernel:
        """The kernel that theta stands for."""
        entries, beta = np.split(theta, [self._triangle[0].size])
        factor = np.zeros((self.excess.shape[1] - 1,) * 2)
        factor[self._triangle] = entries
        np.fill_diagonal(factor, np.exp(np.diag(factor)))
        covariance = factor @ factor.T
        return GaussianKernel((beta if beta.size else 0) - np.diag(covariance) / 2, covariance)

    def at(self, kernel: GaussianKernel) -> tuple[float, Array]:
        """The log-likelihood, and how far each row's moments lie from the model's."""
        terms, moments = kernel.integrate(self.excess, self.excess == 0, _ROW_POINTS)
        log_mass, expected = kernel.mass(inputs_only=self._inputs_only)
        return float(terms.sum() - terms.size * log_mass), moments - expected

    def with_scores(self, theta: Array) -> tuple[float, Array]:
        """The log-likelihood, and each row's gradient in theta, of shape (len(theta), n)."""
        # The family is exponential in the differences and their products, so the gradient in their
        # coefficients is observed less expected.
        value, residuals = self.at(self.kernel(theta))
        return value, self._slopes(theta, natural=True) @ residuals.T

    def maximise(self) -> Array:
        """The theta of greatest likelihood."""
        inputs = self.excess.shape[1] - 1
        check_rows(self.excess, "HuslerReiss", self._triangle[0].size + inputs * self._free_beta)
        differences = self.excess[:, :-1] - self.excess[:, -1:]
        if np.linalg.matrix_rank(differences - differences.mean(axis=0)) == inputs:
            factor = np.linalg.cholesky(
                np.atleast_2d(np.cov(differences.T)) + 1e-9 * np.eye(inputs)
            )
            np.fill_diagonal(factor, np.log(np.diag(factor)))
            theta = np.append(factor[self._triangle], np.zeros(inputs * self._free_beta))
            # Beyond three variables the likelihood is simulated, and finer steps would chase noise.
            tolerance = 1e-6 if inputs <= 2 else _SETTLED / 2
            options = {"gtol": tolerance, "ftol": 1e-12, "maxiter": 50, "maxls": 8}
            for _ in range(_MAX_ASCENTS):
                theta, _, slopes = ascend(self.with_scores, theta, _LIMIT, "L-BFGS-B", options)
                if np.abs(slopes).max() < _SETTLED and np.abs(theta).max() < 0.99 * _LIMIT:
                    return theta
        raise SurgeError(
            "The HuslerReiss fit did not converge. Check that the variables are extreme together "
            "and that none is a copy of another, or try another family."
        )

    def standard_errors(self, theta: Array) -> dict[str, Array]:
        """Standard errors of the variogram and of the locations."""
        root = whitening(self.with_scores(theta)[1], ridge=1e-9)
        errors = np.linalg.norm(root @ self._slopes(theta, natural=False), axis=0)
        size = self.excess.shape[1]
        variogram, beta = errors[:-size].reshape(size, size), errors[-size:] * self._free_beta
        return {"variogram": variogram, "beta": beta}

    def _slopes(self, theta: Array, *, natural: bool) -> Array:
        """Derivatives in theta of the kernel's coefficients, or else of (variogram, beta)."""

        def values(point: Array) -> Array:
            k = self.kernel(point)
            parts = (k.precision @ k.mean, -k.precision / 2) if natural else k.to_variogram()
            return np.append(*parts)

        steps = 1e-6 * np.eye(theta.size)
        return np.array([values(theta + step) - values(theta - step) for step in steps]) / 2e-6
