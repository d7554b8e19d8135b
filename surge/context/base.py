"""What the methods that use context share: their covariates, without gaps, and their flags."""

from abc import abstractmethod
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from analysis.arrays import Array
from analysis.errors import SurgeError
from analysis.predictors.base import MIN_EXTREMES, Predictor
from surge.context.checks import at_rows
from surge.context.context import NEIGHBOURS
from surge.context.gaps import fill_gaps, pairwise_covariance

_STORM_SHARE = 0.3  # of the training tides, the largest by the mean input
_GAP_WEIGHT = 0.3  # of a tide with an input missing
_FEWEST_WITH_HOURS = 350  # training tides: half a year
_SURGES = ("now", *NEIGHBOURS, "60 days")


class ContextPredictor(Predictor):
    """A predictor whose `X` is the result of :func:`with_context`, or some of its rows.

    Attributes
    ----------
    unit_
        The standard deviation of the inputs' surges. Every covariate that is a surge is in this
        unit, and is measured from its mean over the training tides.
    n_inputs_
        The first `n_inputs_` covariates are the tide's own surges. Then come the neighbouring
        tides, the 60-day means, the tide's height, and any hourly residuals.
    """

    uses_context = True

    def fit(self, X: pd.DataFrame, y: ArrayLike) -> Self:
        """Fit to the tides at which the target and at least one input have a value."""
        X, target = _training_rows(X, y)
        self.n_features_in_, self.n_inputs_ = X.shape[1], X["now"].shape[1]
        self.unit_ = float(X["now"].std().mean())
        self._means, self._largest = X.mean().fillna(0), (X["now"] + X["year mean"]).max()

        quantity = X.columns.get_level_values("quantity")
        # An hour that few training tides have would only add noise, so it is left out.
        hours = quantity.str.endswith(" h") & (X.count() >= _FEWEST_WITH_HOURS).to_numpy()
        parts = [*(quantity == name for name in (*_SURGES, "tide")), hours]
        self._columns = np.concatenate([np.flatnonzero(part) for part in parts])
        tide_sd = float(X["tide", "target"].std()) or 1.0
        self._scales = np.where(quantity[self._columns] == "tide", tide_sd, self.unit_)
        standardised = self._standardised(X)
        self._covariance = pairwise_covariance(standardised)
        covariates, _ = fill_gaps(standardised, self._covariance, np.zeros(self._columns.size))
        size = self._size(covariates)
        stormy = size > np.quantile(size, 1 - _STORM_SHARE)
        self._fit(X, covariates, target, stormy, np.where(_has_gap(X), _GAP_WEIGHT, 1))
        return self

    def predict(self, X: pd.DataFrame) -> Array:
        """Return the predictive mean, in metres."""
        return self.predict_with_quantiles(X, [])[0]

    def predict_quantiles(self, X: pd.DataFrame, probabilities: ArrayLike) -> Array:
        """Return the predictive quantiles at m probabilities, with shape (n, m), in metres."""
        return self.predict_with_quantiles(X, probabilities)[1]

    def predict_flags(self, X: pd.DataFrame) -> Array:
        """Say of each row: ``"ok"``, ``"extrapolated"`` or ``"input missing"``."""
        beyond = (self._checked(X)["now"] + X["year mean"] > self._largest).any(axis=1)
        return np.select([beyond, _has_gap(X)], ["extrapolated", "input missing"], "ok")

    @abstractmethod
    def _fit(
        self, X: pd.DataFrame, covariates: Array, target: Array, stormy: Array, weights: Array
    ) -> None: ...

    def _covariates(self, X: pd.DataFrame, slopes: Array) -> tuple[Array, Array]:
        """Return the covariates with their gaps filled, and what variance that hides in a sum."""
        return fill_gaps(self._standardised(X), self._covariance, slopes)

    def _size(self, covariates: Array) -> Array:
        """Return the mean of the inputs' surges."""
        return covariates[:, : self.n_inputs_].mean(axis=1)

    def _year_means(self, X: pd.DataFrame) -> Array:
        return (X["year mean"].to_numpy() - self._means["year mean"].to_numpy()) / self.unit_

    def _standardised(self, X: pd.DataFrame) -> Array:
        values = self._checked(X).to_numpy(float).T[self._columns].T  # a copy, of whole columns
        values -= self._means.to_numpy()[self._columns]
        return np.divide(values, self._scales, out=values)

    def _checked(self, X: pd.DataFrame) -> pd.DataFrame:
        check_is_fitted(self)
        if not _context(X).columns.equals(self._means.index):
            raise SurgeError(
                "These are not the gauges of the fit. Give the same, in that order, and "
                "residuals for the same ones."
            )
        return X


def _context(X: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(X, pd.DataFrame) or X.columns.names != ["quantity", "gauge"]:
        raise SurgeError("This method needs each tide's context. Pass it with_context(inputs).")
    return X


def _training_rows(X: pd.DataFrame, y: ArrayLike) -> tuple[pd.DataFrame, Array]:
    """Keep, in time order, the tides at which the target and at least one input have a value."""
    target = at_rows(y, _context(X), "target's values")
    usable = np.flatnonzero(np.isfinite(target) & X["now"].notna().any(axis=1).to_numpy())
    if usable.size * _STORM_SHARE < MIN_EXTREMES or np.ptp(target[usable]) == 0:
        raise SurgeError(
            f"{getattr(y, 'name', None) or 'The target'}: its {usable.size} training values "
            "are too few, or constant. Use a longer overlap with the inputs."
        )
    usable = usable[np.argsort(X["year", "target"].to_numpy()[usable], kind="stable")]
    return X.iloc[usable], target[usable]


def _has_gap(X: pd.DataFrame) -> Array:
    return X["now"].isna().any(axis=1).to_numpy()
