"""Refit on the whole overlap, and predict the storms that the target did not record."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.errors import SurgeError
from surge.records import TideTable
from surge.studies.as_published import shortfalls
from surge.studies.fitting import StudyFit, fit_study
from surge.studies.loading import split_and_table
from surge.studies.study import Study

_PARTS = {"": "predicted", "_lower": "lower", "_upper": "upper"}


@dataclass(frozen=True)
class Reconstruction:
    """The target's missing storms.

    Attributes
    ----------
    fit
        The methods, as fitted to the whole overlap (in a blind study, from the split on).
    tides
        One row per method and extreme tide without a record: `time`, `method`, `surge` and
        `level` with their 95 % `_lower` and `_upper`, `tide`, `trend`, `flag` and `trend_sd`. The
        surge is free of trend, so ``level = tide + trend + surge``, and both intervals allow for
        the trend's standard deviation, `trend_sd`. A target that came as skew surges
        has no `tide` and no levels. Only the methods that use context have rows where an input
        is missing. As published, a tide with no finite answer has NaN and the flag "no answer".
    """

    fit: StudyFit
    tides: pd.DataFrame


def reconstruct(study: Study, table: TideTable | None = None) -> Reconstruction:
    """Predict the target at each extreme tide for which it has no record.

    Parameters
    ----------
    study
        What to run.
    table
        Tides to use instead of reading the study's gauges.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from surge import load_study
    >>> study = replace(load_study("brittany-port-tudy"), methods=["linear"])
    >>> reconstruct(study).tides.columns[:5].tolist()
    ['time', 'method', 'surge', 'surge_lower', 'surge_upper']
    """
    split, table = split_and_table(study, table, whole=True)
    if study.blind:
        table = replace(table, surge=_hidden(table.surge, split))
    return _reconstructed(fit_study(study, table))


def reconstruct_blind(fit: StudyFit) -> Reconstruction:
    """Return `reconstruct` of a blind study from its evaluation's fit, which saw the same years."""
    split = fit.study.split
    if fit.study.as_published:  # whose trends saw the hidden years too
        return reconstruct(fit.study, fit.table)
    table = replace(fit.table, surge=_hidden(fit.table.surge, split))
    series = _hidden(fit.series, split)
    return _reconstructed(replace(fit, table=table, series=series, messages=list(fit.messages)))


def _hidden(gauges: pd.DataFrame, split: pd.Timestamp | None) -> pd.DataFrame:
    """Erase the target, which is the last column, before the split."""
    if split is None:
        raise SurgeError("A blind study of a table needs a split. Set the study's `split`.")
    return gauges.mask(np.outer(gauges.index < split, gauges.columns == gauges.columns[-1]))


def _reconstructed(fit: StudyFit) -> Reconstruction:
    tides = pd.concat(_missing_storms(fit, method) for method in fit.models)
    tides = tides.rename_axis("time").reset_index()
    return Reconstruction(fit, tides.sort_values("time", kind="stable", ignore_index=True))


def _missing_storms(fit: StudyFit, method: str) -> pd.DataFrame:
    rows = fit.extreme & fit.target.isna()
    if not fit.models[method].uses_context:
        rows &= fit.inputs.notna().all(axis=1)
    predicted = fit.predict(method, rows)
    outcome = "Their rows have no surge, and are flagged."
    fit.messages.extend(
        shortfalls(method, predicted["flag"], tides="tides to reconstruct", outcome=outcome)
    )
    tide, trend = (frame.loc[rows, fit.table.target] for frame in (fit.table.tide, fit.trend))
    modelled_tide = tide if fit.study.variable == "level" else 0
    surges = {suffix: predicted[part] - modelled_tide for suffix, part in _PARTS.items()}
    columns = {"method": method, **{f"surge{suffix}": surge for suffix, surge in surges.items()}}
    if fit.table.tide[fit.table.target].notna().any():
        columns |= {f"level{suffix}": tide + trend + surge for suffix, surge in surges.items()}
        columns["tide"] = tide
    columns |= {"trend": trend, "flag": predicted["flag"], "trend_sd": fit.trend_sd[rows]}
    return pd.DataFrame(columns)
