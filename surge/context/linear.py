"""The straight line that is given a tide's whole context."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import nnls
from sklearn.linear_model import Ridge

from analysis.arrays import Array
from analysis.predictors.base import as_probabilities
from surge.context.base import ContextPredictor

# The calm weight and the penalty did best in blocked cross-validation inside the training periods.
_CALM_WEIGHT, _PENALTY = 0.1, 3.0


class LinearContext(ContextPredictor):
    r"""Ridge regression on a tide's context, with a spread that grows with the storm.

    .. math:: Y = \beta_0 + \beta^\top W + (a + b\,\bar X_+)\,\varepsilon,

    where :math:`W` holds the inputs' surges at the tide and at two tides on either side, their
    60-day and yearly means, the height of the tide, and any hourly residuals. Calm tides
    count a tenth as much as storms, and a light penalty steadies the terms that hardly vary in a
    short record. The spread is a second line, through the training storms' absolute residuals
    against the mean input :math:`\bar X`. Their scaled residuals give the distribution of
    :math:`\varepsilon`. Gaps are filled by their conditional means, and widen the intervals.

    `X` is the result of :func:`with_context`, or some of its rows. `y` may have gaps.

    Examples
    --------
    >>> from surge import with_context
    >>> rng = np.random.default_rng(1)
    >>> times = pd.date_range("2000-01-01", periods=4000, freq="745min")
    >>> gauges = pd.DataFrame(rng.gumbel(0, 0.1, (4000, 1)) + rng.normal(0, 0.03, (4000, 3)), times)
    >>> gauges.iloc[2000] = [0.6, np.nan, np.nan]
    >>> X = with_context(gauges[[0, 1]])
    >>> LinearContext().fit(X, gauges[2]).predict(X.iloc[[2000]]).round(1)
    array([0.6])
    """

    def predict_with_quantiles(
        self, X: pd.DataFrame, probabilities: ArrayLike
    ) -> tuple[Array, Array]:
        """Return both `predict` and `predict_quantiles`, filling the gaps once."""
        year_means = self._year_means(self._checked(X))
        covariates, gap_variance = self._covariates(X, self.line_.coef_[: -self.n_inputs_])
        centre = np.hstack([covariates, year_means]) @ self.line_.coef_ + self.line_.intercept_
        widening = np.sqrt(1 + gap_variance / self.residuals_.var())
        errors = np.quantile(self.noise_, as_probabilities(probabilities))
        return centre, centre[:, None] + np.outer(widening * self._spread(covariates), errors)

    def _fit(
        self, X: pd.DataFrame, covariates: Array, target: Array, stormy: Array, weights: Array
    ) -> None:
        terms = np.hstack([covariates, self._year_means(X)])
        weights = weights * np.where(stormy, 1, _CALM_WEIGHT)
        storm_terms = terms[stormy]  # the fit overwrites the others, which spares it a copy
        self.line_ = Ridge(alpha=_PENALTY, copy_X=False).fit(terms, target, weights)
        self.residuals_ = target[stormy] - self.line_.predict(storm_terms)
        size = self._size(covariates[stormy]).clip(0)
        self.smallest_storm_ = float(size.min())
        # Neither coefficient may be negative, or some storm's spread would be.
        self.spread_ = nnls(np.column_stack([np.ones_like(size), size]), np.abs(self.residuals_))[0]
        self.noise_ = self.residuals_ / self._spread(covariates[stormy])

    def _spread(self, covariates: Array) -> Array:
        size = self._size(covariates).clip(self.smallest_storm_)
        return np.maximum(self.spread_[0] + self.spread_[1] * size, np.finfo(float).eps)
