"""Whole histories of a target's surges, by multiple imputation of the tides that it lacks."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone

from analysis.arrays import Array, Seed
from analysis.errors import SurgeError
from surge.studies.fitting import StudyFit, smaller_sets
from surge.studies.trend import MeanLevel
from surge.years import decimal_years


def observed_surge(fit: StudyFit) -> pd.Series:
    """Return the target's own skew surges without their trend, one row per tide."""
    return fit.surges[fit.table.target]


def extended_records(
    fit: StudyFit, size: int = 100, seed: Seed = 0, *, amended: bool = True
) -> Iterator[Array]:
    """Yield `size` versions of the target's surges, their gaps drawn from `conditional`.

    A tide that no gauge recorded stays NaN. If `amended`, the draws for a long stretch without some
    input come from a model that is fitted without it. For return levels, prefer
    :func:`surge.compare_return_levels`: drawn storms run low where the neighbours see only part.
    """
    model: Any = next((each for each in fit.models.values() if hasattr(each, "simulate")), None)
    if model is None:
        raise SurgeError("An extended record needs the method 'conditional'. Add it to the study.")
    observed, rng = observed_surge(fit).to_numpy(), np.random.default_rng(seed)
    gaps = np.isnan(observed) & fit.context["now"].notna().any(axis=1).to_numpy()
    parts = [(gaps, model.simulate(fit.context[gaps], size, rng.spawn(1)[0]))] if gaps.any() else []
    for rows, columns in smaller_sets(fit.context, gaps) if amended else []:
        own = clone(model).fit(fit.context[columns], observed)
        parts.append((rows, own.simulate(fit.context[columns][rows], size, rng.spawn(1)[0])))
    for _ in range(size if parts else 1):
        record = observed.copy()
        for rows, draws in parts:
            record[rows] = next(draws)
        yield record


def about_own_trends(records: Iterable[Array], times: pd.DatetimeIndex) -> Iterator[Array]:
    """Yield each history less its own trend, which is mean sea level and not surge."""
    years = decimal_years(times)
    return (record - MeanLevel.of(years, record).at(years) for record in records)
