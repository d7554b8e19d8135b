"""The stationary block bootstrap (Politis and Romano 1994), and the paper's use of it."""

from collections.abc import Callable, Iterator, Mapping
from itertools import chain
from math import isqrt
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.typing import ArrayLike
from sklearn.base import clone

from analysis.arrays import Array, Interval, Seed, as_floats, check_probability, in_time_order
from analysis.errors import collected_messages


def block_resamples(n: int, replicates: int, seed: Seed, block: int = 50) -> Iterator[Array]:
    """Yield the row numbers of stationary-bootstrap resamples, with this mean `block` length."""
    from arch.bootstrap import StationaryBootstrap  # slow to import, and workers do not need it

    bootstrap = StationaryBootstrap(block, np.arange(n), seed=np.random.default_rng(seed))
    for (rows,), _ in bootstrap.bootstrap(replicates):
        yield rows


def bootstrap_interval(
    statistic: Callable,
    data: ArrayLike,
    *args: Any,
    replicates: int = 200,
    block: int | None = None,
    confidence: float = 0.95,
    seed: Seed = 0,
) -> Interval:
    """Return ``statistic(data, *args)``, and its percentile interval in the same form.

    The rows are resampled in blocks, whose mean length, by default near √n / 2, should be well
    above that of a cluster of extremes.
    """
    check_probability(confidence, "confidence")
    data = in_time_order(data)
    values, estimate = as_floats(data), statistic(data, *args)
    rows = data.iloc if isinstance(data, pd.Series | pd.DataFrame) else values
    resamples = block_resamples(len(values), replicates, seed, block or isqrt(len(values)) // 2 + 1)
    with collected_messages():  # A resample's warnings would only repeat the data's own.
        draws = np.array([statistic(rows[chosen], *args) for chosen in resamples])
    ends = np.quantile(draws, [(1 - confidence) / 2, (1 + confidence) / 2], axis=0)
    return Interval(estimate, *(0 * estimate + end for end in ends))  # which keeps any names


def bootstrap_fits(
    model: Any,
    training: ArrayLike,
    test: ArrayLike,
    per_year: Mapping[str, float],
    *,
    replicates: int = 1000,
    seed: Seed = 0,
    n_jobs: int = 1,
) -> pd.DataFrame:
    """Refit a predictor on resamples of the `training` rows (Huet, Naveau and Sabourin 2025).

    Both tables have the target last. `per_year` names their columns, and gives each one's number
    of independent values a year. Row 0 of the result is the fit to the data as they are. Each
    variable has its margin's `sigma`, `xi`, `kappa`, `threshold` (above the origin) and 100-year
    `level_100`, and the target has the `rmse` on the `test` rows. `n_jobs` changes no number.
    """
    fitted, held_out = (as_floats(in_time_order(table), ndim=2) for table in (training, test))
    n, seeds = len(fitted), np.random.default_rng(seed).spawn(replicates)
    resamples = chain([np.arange(n)], (next(block_resamples(n, 1, each)) for each in seeds))
    jobs = (delayed(_refit)(clone(model), fitted[rows], held_out, per_year) for rows in resamples)
    frame = pd.DataFrame(Parallel(n_jobs)(jobs)).rename_axis("replicate")
    return frame.set_axis(pd.MultiIndex.from_tuples(frame, names=["variable", "quantity"]), axis=1)


def _refit(model: Any, training: Array, test: Array, per_year: Mapping[str, float]) -> dict:
    with collected_messages():
        model.fit(training[:, :-1], training[:, -1])
    row: dict[tuple[str, str], float] = {}
    margins = [*model.input_margins_, model.target_margin_]
    for (name, rate), margin in zip(per_year.items(), margins, strict=True):
        row |= {(name, key): getattr(margin.fit, key) for key in ("sigma", "xi", "kappa")}
        row[name, "threshold"] = margin.threshold - margin.origin
        row[name, "level_100"] = margin.origin + margin.fit.return_level(100, per_year=rate)
    errors = model.predict(test[:, :-1]) - test[:, -1]  # as published, some have no answer
    return row | {(name, "rmse"): np.sqrt(np.nanmean(errors**2))}
