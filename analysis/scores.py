"""Scores of predictions against what the target really recorded."""

import numpy as np
import pandas as pd
import scoringrules
from numpy.typing import ArrayLike

from analysis.arrays import Array, Seed, as_floats, in_time_order
from analysis.bootstrap import block_resamples
from analysis.errors import SurgeError

TOP_SHARE = 0.05
# CRPS and PIT are read off the predictive quantiles at these probabilities.
PROBABILITIES = (np.arange(100) + 0.5) / 100


def crps(observed: ArrayLike, quantiles: Array) -> Array:
    """Return each row's continuous ranked probability score (Gneiting and Raftery 2007).

    `quantiles` has a row for each observation, and a column for each of the PROBABILITIES.

    Examples
    --------
    >>> from scipy.stats import norm
    >>> crps([0.0], norm.ppf(PROBABILITIES)[None]).round(3)
    array([0.234])
    """
    observed, quantiles = as_floats(observed), as_floats(quantiles)
    if quantiles.shape != (*observed.shape, PROBABILITIES.size):
        raise SurgeError(f"The quantiles have shape {quantiles.shape}. Give 100 an observation.")
    return scoringrules.crps_quantile(observed, quantiles, PROBABILITIES, backend="numpy")


def pit(observed: ArrayLike, quantiles: Array) -> Array:
    """Return the predictive probability below each observation, to the nearest 1 %."""
    return (quantiles <= as_floats(observed, ndim=2)).mean(axis=1)


def is_top(inputs: pd.DataFrame) -> pd.Series:
    """Mark the 5 % of rows with the largest mean input."""
    mean = pd.DataFrame(as_floats(inputs, ndim=2), pd.DataFrame(inputs).index).mean(axis=1)
    return mean >= mean.quantile(1 - TOP_SHARE)


def paper_errors(errors: ArrayLike) -> dict[str, float]:
    """Return RMSE and MAE, with the paper's SSE = var(e²)^¼ / √n and ASE = sd(abs(e)) / √n.

    Examples
    --------
    >>> paper_errors([0.3, -0.3, 0.3, -0.3])
    {'rmse': 0.3, 'sse': 0.0, 'mae': 0.3, 'ase': 0.0}
    """
    size = np.abs(as_floats(errors))
    if size.size == 0:
        return dict.fromkeys(["rmse", "sse", "mae", "ase"], np.nan)
    return {
        "rmse": float(np.sqrt(np.mean(size**2))),
        "sse": float(np.var(size**2) ** 0.25 / np.sqrt(size.size)),
        "mae": float(size.mean()),
        "ase": float(size.std() / np.sqrt(size.size)),
    }


def score(tides: pd.DataFrame, *, seed: Seed = 0) -> dict[str, float]:
    """Summarise one method's test rows, which are in time order or indexed by time.

    Parameters
    ----------
    tides
        Columns `observed`, `predicted`, `lower`, `upper`, `crps` and `top`.

    Returns
    -------
    dict
        `_ext` scores use the upper half by the target, as in the paper, and `_top` scores the
        5 % with the largest mean input. SSE and ASE treat rows as independent; `rmse_se` and
        `mae_se` are block-bootstrap standard errors, which do not.
        `n` counts the rows scored, and `n_unanswered` those left out because the method has no
        finite prediction. A score of no rows is NaN.
    """
    columns = ["observed", "predicted", "lower", "upper", "crps", "top"]
    if absent := [name for name in columns if name not in getattr(tides, "columns", [])]:
        raise SurgeError(f"The table has no column {absent[0]!r}. Give the columns {columns}.")
    table = pd.DataFrame(as_floats(in_time_order(tides[columns])), columns=columns)
    table = table.dropna(subset="observed")
    answered = np.isfinite(table["predicted"].to_numpy())
    # Both subsets are those of all the rows, so that they are the same for every method.
    upper_half = (table["observed"] >= table["observed"].median()).to_numpy()[answered]
    table = table[answered]
    top = table["top"].to_numpy() == 1
    errors = table["predicted"] - table["observed"]
    covered = table["observed"].between(table["lower"], table["upper"])
    width = table["upper"] - table["lower"]
    resamples = block_resamples(errors.size, 200, seed) if errors.size else [np.arange(0)]
    resampled = pd.DataFrame(paper_errors(errors.to_numpy()[rows]) for rows in resamples)
    return {
        "n": errors.size,
        **paper_errors(errors),
        **{f"{name}_ext": value for name, value in paper_errors(errors[upper_half]).items()},
        "crps": table["crps"].mean(),
        "coverage": covered.mean(),
        "rmse_top": paper_errors(errors[top])["rmse"],
        "coverage_top": covered[top].mean(),
        "bias": errors.mean(),
        "width": width.mean(),
        "rmse_se": resampled["rmse"].std(),
        "mae_se": resampled["mae"].std(),
        "width_top": width[top].mean(),
        "crps_top": table["crps"][top].mean(),
        "n_unanswered": int((~answered).sum()),
    }
