"""Fit a study's methods to a training period, and ask them for predictions."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone

from analysis.arrays import INTERVAL, Array
from analysis.errors import Message, SurgeError, collected_messages
from analysis.predictors.base import Predictor
from surge.context.drift import with_drift
from surge.records import TideTable
from surge.studies.as_published import Unfitted, origin_kept, settings
from surge.studies.methods import make_predictor
from surge.studies.preparation import PreparedStudy, prepare_from
from surge.studies.study import Study

_FEWEST_TIDES = 700  # a year's: for so long must some inputs be missing, to be fitted without
_MOST_SETS = 4
_UNFITTED = "As published, {method} cannot be fitted. {cause}"


@dataclass(frozen=True)
class StudyFit(PreparedStudy):
    """A prepared study with its methods fitted.

    Attributes
    ----------
    models
        The fitted predictors, by method. One that uses context is also fitted without each set of
        inputs that is missing for long, and `predict` answers those tides from that fit.
    """

    models: dict[str, Predictor]
    _partial: list[tuple[str, Array, list[tuple], Predictor]] = field(default_factory=list)

    def quantiles(self, method: str, rows: pd.Series, probabilities: ArrayLike) -> Array:
        """Return a method's predictive quantiles of `target` at the marked tides."""
        return self.predict_with_quantiles(method, rows, probabilities)[1]

    def predict(self, method: str, rows: pd.Series) -> pd.DataFrame:
        """Return `predicted`, the 95 % `lower` and `upper`, and a `flag`, at the marked tides."""
        return self.predict_with_quantiles(method, rows, [])[0]

    def predict_with_quantiles(
        self, method: str, rows: pd.Series, probabilities: ArrayLike
    ) -> tuple[pd.DataFrame, Array]:
        """Return `predict` and `quantiles`, from one predictive distribution."""
        model, levels = self.models[method], np.append([0.5, *INTERVAL], probabilities)
        features = (self.context if model.uses_context else self.inputs)[rows]
        values, rest = np.empty((len(features), 1 + levels.size)), np.ones(len(features), bool)
        for name, tides, columns, own in self._partial:
            if name == method and (chosen := tides[np.asarray(rows)]).any():
                answer = own.predict_with_quantiles(features.loc[chosen, columns], levels)
                values[chosen], rest[chosen] = np.column_stack(answer), False
        if rest.any():
            values[rest] = np.column_stack(model.predict_with_quantiles(features[rest], levels))
        mean, median, quantiles = values[:, 0], values[:, 1], values[:, 2:]
        if not self.study.as_published:
            quantiles = with_drift(median, quantiles, levels[1:], self.trend_sd[rows].to_numpy())
        values = np.column_stack([mean, quantiles])
        if model.uses_context and self.study.variable == "level":
            # The tide is known, so these methods always model the surge, and add the tide back.
            values += self.table.tide.loc[rows, [self.table.target]].to_numpy()
        frame = pd.DataFrame(values[:, :3], features.index, ["predicted", "lower", "upper"])
        return frame.assign(flag=model.predict_flags(features) if rows.any() else ""), values[:, 3:]


def fit_study(study: Study, table: TideTable, train_from: pd.Timestamp | None = None) -> StudyFit:
    """Remove the trends and fit each method, seeing the target only from `train_from` on."""
    fit = StudyFit(**vars(prepare_from(study, table, train_from)), models={})
    seen = table.surge.index >= (train_from or table.surge.index[0])
    with collected_messages() as messages:
        for method in study.methods:
            model = fit.models[method] = make_predictor(method, **settings(study))
            if model.uses_context:
                _fit_with_context(fit, method, seen)
                continue
            try:
                model.fit(fit.inputs[fit.training], fit.target[fit.training])
            except SurgeError as error:
                # The paper's censoring keeps so few tides that its fit alone may fail.
                if not (study.as_published and method == "mgpred"):
                    raise
                values = {"method": method, "cause": error.message}
                fit.messages.append(Message("unfitted", _UNFITTED, values))
                fit.models[method] = Unfitted()
    fit.messages.extend(message for message in messages if message not in fit.messages)
    if study.as_published:
        fit.messages[:] = map(origin_kept, fit.messages)
    return fit


def _fit_with_context(fit: StudyFit, method: str, seen: Array) -> None:
    context, target = fit.context[seen], fit.surges.loc[seen, fit.table.target]
    model = fit.models[method].fit(context, target)
    recorded = fit.context["now"].notna().any(axis=1).to_numpy()
    for tides, columns in smaller_sets(fit.context, recorded):
        # If those inputs have too short an overlap by themselves, the full model answers.
        with suppress(SurgeError):
            own = clone(model).fit(context[columns], target)
            fit._partial.append((method, tides, columns, own))


def smaller_sets(context: pd.DataFrame, among: Array) -> Iterator[tuple[Array, list[tuple]]]:
    """Yield the marked tides at which the same inputs are long missing, and the others' columns.

    A model of all the inputs fills a missing one from the correlations of all tides, most of them
    calm. In a storm that puts it too low, and leaves out the chance that it had the worst of it.
    """
    absent = context["now"].isna() & context["1 before"].isna() & context["1 after"].isna()
    patterns = absent[among & absent.any(axis=1)].value_counts()
    for pattern in patterns[patterns >= _FEWEST_TIDES].index[:_MOST_SETS]:
        names = absent.columns[list(pattern)]
        # The tide and the year are the target's, even if an input happens to be called "target".
        kept = [key for key in context if key[0] in ("tide", "year") or key[1] not in names]
        yield among & (absent == list(pattern)).all(axis=1).to_numpy(), kept
