"""The conditional extremes model, which allows for asymptotic dependence and independence."""

from collections.abc import Hashable, Mapping
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from analysis.arrays import Array, Seed, as_floats, check_choice
from analysis.dependence.ranks import uniform_margins
from analysis.distributions.hazards import log1mexp
from analysis.distributions.margin import fit_margin
from analysis.distributions.newton import MIN_VALUES
from analysis.errors import SurgeError, about


class ConditionalExtremes:
    r"""The other variables given that one passes its `quantile` (Heffernan and Tawn 2004).

    On Laplace margins, :math:`Y = a x + x^b Z` given a large :math:`X = x`. Asymptotic dependence
    is a = 1 and b = 0. If `constrained`, no quantile of Y may lie beyond those of complete
    dependence, positive or negative, however large x is (Keef, Papastathopoulos and Tawn 2013).

    Attributes
    ----------
    a_, b_, residuals_
        Each other variable's a and b, fitted as if Z were normal, and the observed values of Z.
    margins_
        Each variable's empirical body and GP tail, which lead back to the data's units.

    Examples
    --------
    >>> data = np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], 20_000)
    >>> model = ConditionalExtremes().fit(data, given=0)
    >>> print(f"{model.a_[1]:.1f} {model.probability({0: 2, 1: 2}):.3f}")
    0.5 0.007
    """

    def __init__(self, quantile: float = 0.9, *, constrained: bool = True) -> None:
        self.quantile, self.constrained = quantile, constrained

    def fit(self, data: ArrayLike, given: Hashable) -> Self:
        """Fit to a table with one column a variable, of which `given` names one."""
        uniform = uniform_margins(data, self.quantile)
        check_choice(given, "column", tuple(uniform))
        if self.quantile < 0.5:
            raise SurgeError(f"The quantile is {self.quantile}. Give one between 0.5 and 1.")
        y = uniform[uniform[given] > self.quantile].apply(stats.laplace.ppf)
        x, self.given_, self.margins_, fits = y.pop(given), given, {}, {}
        for name, values in zip(uniform, as_floats(data).T, strict=True):
            with about(str(name)):
                self.margins_[name] = fit_margin(
                    values[~np.isnan(values)],
                    body="empirical",
                    tail="gp",
                    threshold_quantile=self.quantile,
                )
                if name != given:
                    fits[name] = self._fit_one(*np.c_[x, y[name]][y[name].notna()].T)
        self.a_, self.b_ = (row for _, row in pd.DataFrame(fits, ["a", "b"]).iterrows())
        column = x.to_numpy()[:, None]
        self.residuals_ = (y - column * self.a_.to_numpy()) / column ** self.b_.to_numpy()
        return self

    def simulate(self, size: int, *, above: float | None = None, seed: Seed = 0) -> pd.DataFrame:
        """Draw rows in the data's units, with the given variable `above` a level.

        The level is its threshold by default. Residuals are drawn by whole rows, which keeps
        the dependence among the other variables.
        """
        rng, z = np.random.default_rng(seed), self._residuals(list(self.a_.index))
        x = self._start(above) + rng.standard_exponential((size, 1))
        if np.isinf(x).any():
            raise SurgeError(f"{above} is past the fitted margin's end point. Lower it.")
        y = x * self.a_.to_numpy() + x ** self.b_.to_numpy() * rng.choice(z, size)
        laplace = dict(zip([self.given_, *self.a_.index], np.c_[x, y].T, strict=True))
        hazards = {name: -stats.laplace.logsf(values) for name, values in laplace.items()}
        return pd.DataFrame({k: m.from_exponential(hazards[k]) for k, m in self.margins_.items()})

    def probability(self, levels: Mapping[Hashable, float]) -> float:
        """Return the chance that a row passes all the named `levels`, the given one's included."""
        if not {self.given_} <= set(levels.keys()) <= set(self.margins_):
            raise SurgeError(f"Give a level for {self.given_!r}, and any of {list(self.a_.index)}.")
        others = [name for name in self.a_.index if name in levels]
        start, z = self._start(levels[self.given_]), self._residuals(others)
        if start == np.inf:
            return 0.0
        a, b = self.a_.loc[others].to_numpy(), self.b_.loc[others].to_numpy()
        limits = np.array([self._laplace(name, levels[name]) for name in others])
        edges = start + np.linspace(0, 5, 501) ** 2
        middles = (edges[1:] + edges[:-1]) / 2
        shares = [(a * x + x**b * z > limits).all(axis=1).mean() for x in middles]
        return float(-np.diff(stats.laplace.sf(edges)) @ shares)

    def _laplace(self, name: Hashable, level: float) -> float:
        e = self.margins_[name].to_exponential(level)
        return float(e - np.log(2) if e > np.log(2) else np.log(2) + log1mexp(-e))

    def _start(self, level: float | None) -> float:
        threshold = self.margins_[self.given_].threshold
        if level is not None and not level >= threshold:
            raise SurgeError(f"The model holds above the threshold {threshold:g}. Raise the level.")
        return self._laplace(self.given_, threshold if level is None else level)

    def _residuals(self, names: list) -> Array:
        z = self.residuals_[names].dropna().to_numpy()
        if len(z) < MIN_VALUES:
            raise SurgeError(f"Too few exceedances ({len(z)}) have all of {names}. Drop some.")
        return z

    def _fit_one(self, x: Array, y: Array) -> Array:
        """Search finer and finer grids of (a, b), since the constraints' edge is not smooth."""
        if x.size < MIN_VALUES:
            raise SurgeError(f"Too few exceedances ({x.size}) have a value. Lower the quantile.")
        best = np.zeros(2)
        for width in 0.5 ** np.arange(12):
            a, b = np.clip(best[:, None] + np.linspace(-width, width, 13), -1, [[1.0], [0.99]])
            z = (y - a[:, None, None] * x) / x ** b[:, None]
            loss = np.log(z.var(axis=2) + 1e-12) / 2 + b * np.log(x).mean()
            for sign in (1, -1) if self.constrained else ():
                loss[~_within_dependence(sign * a[:, None], b, sign * z, x, sign * y)] = np.inf
            i, j = np.unravel_index(loss.argmin(), loss.shape)
            best = np.array([a[i], b[j]])
        return best


@np.errstate(all="ignore")
def _within_dependence(a: Array, b: Array, z: Array, x: Array, y: Array) -> Array:
    """Say whether a t + t^b Z ≤ t + (Y − X) for all t beyond the data, at both ends of Z."""
    ends, bounds = np.array([z.min(axis=2), z.max(axis=2)]), np.sort(y - x)[[0, -1], None, None]
    start = max(10, x.max())
    # The gap between the two sides is least at the start, or where its slope is 0.
    t = np.clip(np.nan_to_num((b * ends / (1 - a)) ** (1 / (1 - b))), start, 1e12)
    gaps = [(1 - a) * at - at**b * ends + bounds for at in (start, t)]
    return np.min(gaps, axis=(0, 1)) >= -1e-9
