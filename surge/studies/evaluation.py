"""Train on the recent period, and score on the early one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.errors import Message, SurgeError
from analysis.scores import PROBABILITIES, crps, is_top, pit, score
from surge.records import TideTable
from surge.studies.as_published import shortfalls
from surge.studies.fitting import StudyFit, fit_study
from surge.studies.loading import split_and_table
from surge.studies.study import Study

MIN_TEST_TIDES = 10
_TREND_SAW_TEST = Message(
    "trend-saw-test",
    "As published, each gauge's trend is fitted to the test years too, which can flatter the "
    "scores.",
)


@dataclass(frozen=True)
class Evaluation:
    """A study's methods, scored on the same extreme tides before the split.

    Attributes
    ----------
    fit
        The methods, as fitted from the split on.
    test
        Marks the tides before the split at which every gauge has a value.
    tides
        For each method, one row per extreme test tide: `observed`, `predicted`, `lower`,
        `upper`, `flag`, `crps`, `pit` and `top`. Values are in metres, without the trend.
        As published, a tide with no finite answer keeps its row, with NaN and a flag.
    scores
        One row per method; see :func:`analysis.score`.
    """

    fit: StudyFit
    test: pd.Series
    tides: dict[str, pd.DataFrame]
    scores: pd.DataFrame


def evaluate(study: Study, table: TideTable | None = None) -> Evaluation:
    """Score a study's methods on the extreme tides before its split.

    The target's tide, trend, margin and models are all fitted from the split on. Only a study
    run as published fits its trends to the test years too, and `fit.warnings` then says so.

    Parameters
    ----------
    study
        What to run.
    table
        Tides to use instead of reading the study's gauges. The study must then have a split.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from surge import load_study
    >>> study = replace(load_study("brittany-port-tudy"), methods=["roxane-ols"])
    >>> evaluate(study).scores.rmse.round(1).to_dict()
    {'roxane-ols': 0.1, 'linear': 0.1}
    """
    split, table = split_and_table(study, table)
    if split is None:
        raise SurgeError("A table needs a study with a split. Set the study's `split`.")
    fit = fit_study(study, table, split)
    test = fit.series.notna().all(axis=1) & (fit.series.index < split)
    rows = test & fit.extreme
    if rows.sum() < MIN_TEST_TIDES:
        raise SurgeError(
            f"{table.target}: only {rows.sum()} extreme tides lie before the split, and scores "
            f"need {MIN_TEST_TIDES}. Choose a later split."
        )
    tides = {method: _test_tides(fit, method, rows) for method in fit.models}
    if study.as_published:
        fit.messages.append(_TREND_SAW_TEST)
    for method, frame in tides.items():
        outcome = "Its scores leave them out, and so cannot be compared with a full set."
        fit.messages.extend(shortfalls(method, frame["flag"], tides="test tides", outcome=outcome))
    scores = pd.DataFrame(
        [score(frame, seed=study.seed) for frame in tides.values()], pd.Index(tides, name="method")
    )
    return Evaluation(fit, test, tides, scores)


def _test_tides(fit: StudyFit, method: str, rows: pd.Series) -> pd.DataFrame:
    observed = fit.target[rows]
    predicted, quantiles = fit.predict_with_quantiles(method, rows, PROBABILITIES)
    return predicted.assign(
        observed=observed,
        crps=crps(observed, quantiles),
        pit=np.where(predicted["predicted"].isna(), np.nan, pit(observed, quantiles)),
        top=is_top(fit.inputs[rows]),
    )
