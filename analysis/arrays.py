"""The array types, and the one check through which every public function takes its data."""

from numbers import Real
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.errors import SurgeError

Array = NDArray[Any]
Seed = int | np.random.Generator | None
#: The probabilities at the ends of a 95 % interval.
INTERVAL = (0.025, 0.975)


class Interval(NamedTuple):
    """An estimate and the ends of its confidence interval: three numbers, arrays or tables."""

    estimate: Any
    lower: Any
    upper: Any


def check_probability(value: Any, name: str = "quantile") -> None:
    """Refuse anything but one number strictly between 0 and 1."""
    if not (isinstance(value, Real) and 0 < float(value) < 1):
        raise SurgeError(f"The {name} is {value!r}. Give a value between 0 and 1, such as 0.9.")


def check_choice(value: Any, name: str, choices: tuple) -> None:
    """Refuse a setting that is not one of its choices."""
    if value not in choices:
        raise SurgeError(f"Unknown {name} {value!r}. Choose from {choices}.")


def as_floats(data: Any, *, ndim: Literal[1, 2] | None = None, complete: bool = False) -> Array:
    """Return `data` as floats, with NaN for whatever is masked or missing.

    With `ndim`, a single column may stand for a series, or a series for a table. If the values
    must be `complete`, rows with a masked entry are left out, and NaN or infinity is refused.
    """
    masked: Any = False
    try:
        if isinstance(data, pd.Series | pd.DataFrame):
            kinds = pd.DataFrame(data).dtypes
            if any(kind.kind in "mM" for kind in kinds):
                raise TypeError("some are times, which belong in the index")
            if not any(isinstance(kind, np.dtype) for kind in kinds):  # nullable: pandas's mask
                masked = data.isna().to_numpy()
            values = data.where(data.notna()).to_numpy(dtype=float, na_value=np.nan)
        elif np.ma.isMaskedArray(data):
            masked, values = np.ma.getmaskarray(data), np.ma.filled(data.astype(float), np.nan)
        else:
            values = np.asarray(data, dtype=float)
    except (TypeError, ValueError) as error:
        raise SurgeError(f"The values are not all numbers ({error}). Pass only numbers.") from None
    if complete and np.any(masked):
        values = values[~masked.reshape(len(values), -1).any(axis=1)]
    if ndim and values.ndim in (1, 2) and values.size == len(values):
        values = values.reshape((-1, 1)[:ndim])
    if ndim and values.ndim != ndim:
        wanted = "one column at a time" if ndim == 1 else "a table with one column a variable"
        raise SurgeError(f"The values have shape {values.shape}. Give {wanted}.")
    if complete and (unusable := np.count_nonzero(~np.isfinite(values))):
        raise SurgeError(f"{unusable} values are missing or infinite. Drop or mask them.")
    return values


def in_time_order(data: Any) -> Any:
    """Sort the rows of a Series or DataFrame that is indexed by time. Leave anything else."""
    timed = isinstance(getattr(data, "index", None), pd.DatetimeIndex | pd.PeriodIndex)
    return data.sort_index(kind="stable") if timed else data


def complete_rows(X: Any, y: Any, *, keep_gaps: bool = False) -> tuple[Array, Array]:
    """Return the inputs and the target where all have a value, matched and sorted by any times."""
    times = [t for v in (X, y) if isinstance(t := getattr(v, "index", None), pd.DatetimeIndex)]
    if len(times) == 2 and not times[0].equals(times[1]):
        if not (times[1].is_unique and times[0].isin(times[1]).any()):
            raise SurgeError("X and y are indexed by different times. Give them one index.")
        y = y.reindex(times[0])
    inputs, target = as_floats(X, ndim=2), as_floats(y, ndim=1)
    if len(inputs) != len(target):
        raise SurgeError(f"X has {len(inputs)} rows and y {len(target)}. Give one value a row.")
    rows = np.argsort(times[0], kind="stable") if times else np.arange(len(target))
    if np.isinf(inputs).any() or np.isinf(target).any():
        raise SurgeError("Some values are infinite. Drop them, or mark them as missing.")
    rows = rows if keep_gaps else rows[~np.isnan(inputs.sum(axis=1) + target)[rows]]
    if rows.size == 0:
        raise SurgeError("No row has a value of every variable. Use those that overlap.")
    return inputs[rows], target[rows]
