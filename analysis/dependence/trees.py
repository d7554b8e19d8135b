"""Many variables: the extremal variogram and its tree.

:class:`analysis.HuslerReiss` takes either as it is, with no likelihood to limit the variables.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import csgraph

from analysis.arrays import as_floats
from analysis.dependence.ranks import MIN_EXCEEDANCES, uniform_margins
from analysis.errors import SurgeError


def variogram(data: ArrayLike, quantile: float, *, ties: str = "first") -> pd.DataFrame:
    """Estimate the extremal variogram (Engelke and Volgushev 2022).

    On exponential margins, it is the variance of two variables' difference over the rows in
    which a variable k passes its `quantile`, averaged over k. A pair that shares too few such
    rows is NaN. Ties are ranked as they come, as in R's graphicalExtremes. If they are many,
    ``ties="average"`` is better, and does not depend on the order of the rows.
    """
    uniform = uniform_margins(data, quantile, ties)
    present, y = uniform.notna().to_numpy(float), -np.log1p(-uniform.fillna(0).to_numpy())
    total, roots = np.zeros((2, y.shape[1], y.shape[1]))
    for rows in (uniform > quantile).to_numpy().T:
        # With 0 in each gap, these products sum over the rows that a pair shares.
        z, seen = y[rows], present[rows]
        n, sums, squares = seen.T @ seen, z.T @ seen, (z * z).T @ seen
        scatter = squares + squares.T - 2 * z.T @ z - (sums - sums.T) ** 2 / np.maximum(n, 1)
        total += (n >= MIN_EXCEEDANCES) * np.maximum(scatter, 0) / np.maximum(n - 1, 1)
        roots += n >= MIN_EXCEEDANCES
    table = total * (1 - np.eye(len(total))) / np.where(roots, roots, np.nan)
    return pd.DataFrame(table, uniform.columns, uniform.columns)


def extremal_tree(variogram: ArrayLike) -> list[tuple]:
    """Return the edges of the variogram's minimum spanning tree (Engelke and Volgushev 2022).

    Examples
    --------
    >>> extremal_tree([[0, 3, 1], [3, 0, 2], [1, 2, 0]])
    [(0, 2), (1, 2)]
    """
    gamma = as_floats(variogram, ndim=2)
    square = gamma.shape == gamma.T.shape and np.allclose(gamma, gamma.T, equal_nan=True)
    if not square or (gamma < 0).any():
        raise SurgeError("A variogram is a symmetric table of values that are 0 or more.")
    # SciPy reads 0 as no edge. Adding 1 to every edge changes no tree.
    ends = csgraph.minimum_spanning_tree(np.triu(np.nan_to_num(gamma + 1), 1)).nonzero()
    if len(ends[0]) < len(gamma) - 1:
        raise SurgeError("Some variables share too few extreme rows with the rest to be linked.")
    names = list(getattr(variogram, "columns", range(len(gamma))))
    return [(names[i], names[j]) for i, j in sorted(zip(*ends, strict=True))]


def tree_variogram(variogram: ArrayLike) -> pd.DataFrame:
    """Keep the tree's edges, and sum them along the path of each pair (Engelke and Hitz 2020)."""
    gamma, names = as_floats(variogram, ndim=2), getattr(variogram, "columns", None)
    ends, lengths = tuple(np.transpose(extremal_tree(gamma))), np.zeros(gamma.shape)
    lengths[ends] = np.maximum(gamma[ends], 1e-6)  # copies of a variable would have no density
    return pd.DataFrame(csgraph.shortest_path(lengths, directed=False), names, names)
