"""What every MGP family asks of its data, and which rows a likelihood counts."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from analysis.arrays import Array, as_floats, check_choice
from analysis.errors import SurgeError

Censoring = Literal["any", "inputs", "inputs-unnormalised", "all-unnormalised"]

_ROWS_PER_PARAMETER = 5


def as_points(values: ArrayLike, name: str, *, width: int | None) -> Array:
    """Return finite points with one column per variable."""
    points = as_floats(values)
    if points.ndim == 0 or width not in {None, points.shape[-1]}:
        raise SurgeError(
            f"{name} has shape {points.shape}. Give one column per variable, {width or 2} in all."
        )
    if unusable := np.count_nonzero(~np.isfinite(points)):
        raise SurgeError(f"{name} has {unusable} missing or infinite values. Drop those rows.")
    return points


def as_excesses(z: ArrayLike, *, width: int | None = None) -> Array:
    """Return the table ``max(z, 0)``."""
    if np.ma.isMaskedArray(z) and z.ndim == 2:
        z = np.ma.compress_rows(z)
    # Censoring first lets minus infinity through: it is below 0 like any other value.
    excess = np.atleast_2d(as_points(np.maximum(as_floats(z), 0), "z", width=width))
    if excess.ndim != 2 or excess.shape[1] < 2:
        raise SurgeError(f"z has shape {np.shape(z)}. Give a table of inputs, then the target.")
    return excess


def rows_that_count(exceeds: Array, censoring: Censoring) -> Array:
    """Mark the rows that a likelihood uses, given which components exceed 0."""
    check_choice(censoring, "censoring", get_args(Censoring))
    if censoring == "all-unnormalised":
        return np.all(exceeds, axis=1)
    return np.any(exceeds if censoring == "any" else exceeds[:, :-1], axis=1)


def check_rows(excess: Array, family: str, n_parameters: int) -> None:
    """Refuse excesses, of shape (n, D), that cannot determine a family's parameters."""
    needed = _ROWS_PER_PARAMETER * n_parameters
    if len(excess) < needed:
        raise SurgeError(
            f"Too few extreme rows to fit {family}: {len(excess)}, where "
            f"{needed} are needed. Use a longer record, lower thresholds or fewer variables."
        )
    for column, values in enumerate(excess.T, start=1):
        if np.ptp(values) == 0:
            cause = "is constant" if values[0] else "never exceeds its threshold"
            raise SurgeError(
                f"Column {column} of {excess.shape[1]} {cause} in the extreme rows. "
                "Check that variable's record and threshold, or leave it out."
            )
    if not ((excess > 0).sum(axis=1) > 1).any():
        raise SurgeError(
            "No two variables ever exceed their thresholds together, so there is no dependence "
            "to fit. Check that the rows pair the same events, or choose other variables."
        )
