"""Fit a study's methods to a training period, and ask them for predictions."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone

from analysis.arrays import INTERVAL, Array
from analysis.errors import Message, SurgeError, collected_messages
from analysis.predictors.base import Predictor
from surge.context.drift import with_drift
from surge.records import TideTable
from surge.studies.absent_inputs import smaller_sets
from surge.studies.as_published import Unfitted, settings
from surge.studies.methods import make_predictor
from surge.studies.preparation import PreparedStudy, prepare_from
from surge.studies.study import Study

_NUMBERS = ["predicted", "lower", "upper"]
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
        model, (features, offset) = self.models[method], self._features(method, rows)
        if not rows.any():
            empty = pd.DataFrame(index=features.index, columns=[*_NUMBERS, "flag"])
            return empty, np.empty((0, np.size(probabilities)))
        levels = np.append([0.5, *INTERVAL], probabilities)
        values = np.column_stack(model.predict_with_quantiles(features, levels))
        for name, tides, columns, own in self._partial:
            if name == method and (chosen := tides[np.asarray(rows)]).any():
                answer = own.predict_with_quantiles(features.loc[chosen, columns], levels)
                values[chosen] = np.column_stack(answer)
        mean, median, quantiles = values[:, 0], values[:, 1], values[:, 2:]
        if not self.study.as_published:
            quantiles = with_drift(median, quantiles, levels[1:], self.trend_sd[rows].to_numpy())
        values = np.column_stack([mean, quantiles]) + offset[:, None]
        frame = pd.DataFrame(values[:, :3], features.index, _NUMBERS)
        return frame.assign(flag=model.predict_flags(features)), values[:, 3:]

    def _features(self, method: str, rows: pd.Series) -> tuple[pd.DataFrame, Array]:
        """Return what a method is given, and what must be added to its answer."""
        if not self.models[method].uses_context:
            return self.inputs[rows], np.zeros(rows.sum())
        # The tide is known, so these methods always model the surge, and add the tide back.
        tide = self.table.tide.loc[rows, self.table.target].to_numpy()
        return self.context[rows], tide if self.study.variable == "level" else np.zeros(rows.sum())


def fit_study(study: Study, table: TideTable, train_from: pd.Timestamp | None = None) -> StudyFit:
    """Remove the trends and fit each method, seeing the target only from `train_from` on."""
    fit = StudyFit(**vars(prepare_from(study, table, train_from)), models={})
    seen = table.surge.index >= (train_from or table.surge.index[0])
    with collected_messages() as messages:
        for method in study.methods:
            model = make_predictor(method, **settings(study))
            try:
                if model.uses_context:
                    model.fit(fit.context[seen], fit.surges.loc[seen, table.target])
                    _fit_without_absent_inputs(fit, method, model, seen)
                else:
                    model.fit(fit.inputs[fit.training], fit.target[fit.training])
            except SurgeError as error:
                # The paper's censoring keeps so few tides that its fit alone may fail.
                if not (study.as_published and method == "mgpred"):
                    raise
                values = {"method": method, "cause": error.message}
                fit.messages.append(Message("unfitted", _UNFITTED, values))
                model = Unfitted()
            fit.models[method] = model
    fit.messages.extend(message for message in messages if message not in fit.messages)
    if study.as_published:  # which overrides the origin, so that the usual advice would not help
        fit.messages[:] = map(_origin_kept, fit.messages)
    return fit


def _origin_kept(message: Message) -> Message:
    if message.code != "outlying-origin":
        return message
    advice = "As published, it stays the origin."
    return replace(message, values={**message.values, "advice": advice})


def _fit_without_absent_inputs(fit: StudyFit, method: str, model: Predictor, seen: Array) -> None:
    context, target = fit.context, fit.surges.loc[seen, fit.table.target]
    for tides, columns in smaller_sets(context, context["now"].notna().any(axis=1).to_numpy()):
        # If those inputs have too short an overlap by themselves, the full model answers.
        with suppress(SurgeError):
            own = clone(model).fit(context.loc[seen, columns], target)
            fit._partial.append((method, tides, columns, own))
