"""Fill the gaps in a tide's covariates, as if they were jointly normal."""

from collections.abc import Iterator

import numpy as np

from analysis.arrays import Array

_SMALLEST_VARIANCE = 0.005
_FEWEST_PAIRS = 30


def pairwise_covariance(values: Array) -> Array:
    """Return the covariance of standardised columns with gaps, made positive definite."""
    missing = np.isnan(values)
    present, known = 1.0 - missing, np.where(missing, 0, values)
    pairs, sums = present.T @ present, known.T @ present
    covariance = (known.T @ known - sums * sums.T / pairs.clip(1)) / (pairs - 1).clip(1)
    variances, axes = np.linalg.eigh(np.where(pairs >= _FEWEST_PAIRS, covariance, 0))
    return (axes * np.maximum(variances, _SMALLEST_VARIANCE)) @ axes.T


def fill_gaps(values: Array, covariance: Array, weights: Array) -> tuple[Array, Array]:
    """Replace missing entries by their Gaussian conditional means, given the rest of the row.

    Also return, for each row, the variance that its gaps leave in ``row @ weights``.

    Examples
    --------
    >>> covariance = np.array([[1, 0.8], [0.8, 1]])
    >>> fill_gaps(np.array([[2, np.nan]]), covariance, np.array([1, 1]))
    (array([[2. , 1.6]]), array([0.36]))
    """
    missing = np.isnan(values)
    filled, variance = np.where(missing, 0, values), np.zeros(len(values))
    precision = np.linalg.inv(covariance)
    pull = filled @ precision
    for rows, gaps in _gap_patterns(missing):
        left = np.linalg.inv(precision[gaps[:, :, None], gaps[:, None, :]])
        entries = rows[:, :, None], gaps[:, None, :]
        filled[entries] = -pull[entries] @ left
        variance[rows] = np.einsum("pi,pij,pj->p", weights[gaps], left, weights[gaps])[:, None]
    return filled, variance


def _gap_patterns(missing: Array) -> Iterator[tuple[Array, Array]]:
    """Yield p patterns of gaps at a time: their rows, shape (p, r), and columns, shape (p, c).

    Patterns with equally many rows and gaps come together, so that NumPy can solve them at once.
    """
    rows = np.flatnonzero(missing.any(axis=1))
    packed = np.ascontiguousarray(np.packbits(missing[rows], axis=1))
    codes = packed.view(f"V{packed.shape[1]}").ravel()
    _, pattern, repeats = np.unique(codes, return_inverse=True, return_counts=True)
    shape = repeats[pattern] * missing.shape[1] + missing[rows].sum(axis=1) - 1
    order = np.lexsort([pattern, shape])
    for alike in np.split(order, np.flatnonzero(np.diff(shape[order])) + 1) if rows.size else []:
        group = rows[alike].reshape(-1, repeats[pattern[alike[0]]])
        yield group, np.nonzero(missing[group[:, 0]])[1].reshape(len(group), -1)
