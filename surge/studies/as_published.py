"""What `Study.as_published` changes: the paper's settings, its trend, and their gaps."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from analysis.arrays import Array
from analysis.errors import Message
from analysis.predictors.base import NO_ANSWER, Predictor
from analysis.predictors.mgpred import DRAWS_LOST
from surge.studies.study import Study
from surge.studies.trend import linear_trend

#: The paper's value of each setting that we amend. A predictor takes those that it has.
PUBLISHED = {
    "origin": "minimum",
    "tail": "egp",
    "clip": False,
    "censoring": "all-unnormalised",
    "draws": 100,
}
_SHORTFALLS = {
    NO_ANSWER: (
        "no-answer",
        "As published, {method} has no finite answer at {count} of {total} {tides}. {outcome}",
    ),
    DRAWS_LOST: (
        "draws-lost",
        "As published, {method} drew values below the target's origin at {count} of {total} "
        "{tides}. The paper's formula is undefined there, so the other draws are averaged.",
    ),
}


def settings(study: Study) -> dict[str, Any]:
    """Return the settings of a study's margins and predictors."""
    ours = {
        "origin": study.origin,
        "tail": "auto",
        "threshold_quantile": study.threshold_quantile,
        "censoring": study.censoring,
        "random_state": study.seed,
        "land_motion": False,  # it is in the trend, for every method, or as published nowhere
    }
    return ours | PUBLISHED if study.as_published else ours


def published_trends(surge: pd.DataFrame) -> pd.DataFrame:
    """Return each gauge's own line through the tides that all recorded, test years included."""
    return surge.where(surge.notna().all(axis=1), axis=0).apply(linear_trend)


def origin_kept(message: Message) -> Message:
    """Replace the advice to change the origin, which would not help: the paper's overrides it."""
    kept = {**message.values, "advice": "As published, it stays the origin."}
    return replace(message, values=kept) if message.code == "outlying-origin" else message


def shortfalls(method: str, flags: pd.Series, *, tides: str, outcome: str) -> list[Message]:
    """Count the `tides` that a method left without an answer, or answered from fewer draws."""
    values = {"method": method, "total": flags.size, "tides": tides, "outcome": outcome}
    return [
        Message(code, template, values | {"count": count})
        for flag, (code, template) in _SHORTFALLS.items()
        if (count := int((flags == flag).sum()))
    ]


class Unfitted(Predictor):
    """Stands for a method that could not be fitted as published: it has no answer anywhere."""

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn nothing."""
        return self

    def predict(self, X: ArrayLike) -> Array:
        """Return NaN at each row."""
        return np.full(np.shape(X)[0], np.nan)

    def predict_quantiles(self, X: ArrayLike, probabilities: ArrayLike) -> Array:
        """Return NaN at each row and probability."""
        return np.full((np.shape(X)[0], np.size(probabilities)), np.nan)

    def predict_flags(self, X: ArrayLike) -> Array:
        """Flag every row."""
        return np.full(np.shape(X)[0], NO_ANSWER)
