"""Profile-likelihood intervals for return levels (Coles 2001, sections 3.3 and 4.3).

With τ = ξ/σ fixed, the hazard h(x) = log(1 + τx) / τ turns GP excesses into exponential values,
and GEV maxima into Gumbel ones. So each profile is a search along τ alone. It is made on finer
and finer grids, which cannot fail to converge.
"""

from collections.abc import Callable

import numpy as np
import scipy

from analysis.arrays import Array, Interval, check_probability
from analysis.distributions.hazards import gp_hazard

#: From h at the data (m, n), h at the level (m,), τ (m,) and a period, to the best log-likelihood.
Hazards = Callable[[Array, Array, Array, float], Array]


def profile_interval(
    loglik: Hazards, x: Array, tau: float, levels: Array, periods: Array, confidence: float
) -> Interval:
    """Return the `levels` fitted to `x` ≥ 0, with the ends at which each one's profile has fallen.

    An end that the data do not determine is infinite.
    """
    check_probability(confidence, "confidence")
    fitted = np.log(max(1 + tau * x.max(), 1e-4))

    @np.errstate(all="ignore")  # A level outside a trial's support gives NaN.
    def profile(level: float, period: float) -> float:
        centre = fitted
        for width in 8 / 12.0 ** np.arange(4):
            grid = centre + np.linspace(-width, width, 25)
            taus = np.expm1(grid) / x.max()
            hazards = gp_hazard(x, taus[:, None])
            values = loglik(hazards, gp_hazard(level, taus), taus, period)
            values = np.nan_to_num(values - taus * hazards.sum(axis=1), nan=-1e300, neginf=-1e300)
            centre = grid[values.argmax()]
        return values.max()

    def end(level: float, period: float, sign: int) -> float:
        cut = profile(level, period) - scipy.stats.chi2.ppf(confidence, 1) / 2
        inside, step = level, sign * (abs(level) + x.mean()) / np.sqrt(x.size)
        for outside in level + step * 2.0 ** np.arange(30):
            if profile(outside, period) < cut:
                gap = lambda z: max(profile(z, period) - cut, -50)  # noqa: E731
                return scipy.optimize.brentq(gap, inside, outside, xtol=1e-5 * abs(step))
            inside = outside
        return sign * np.inf

    ends = np.frompyfunc(end, 3, 1)
    return Interval(levels[()], *(np.asarray(ends(levels, periods, s), float)[()] for s in (-1, 1)))
