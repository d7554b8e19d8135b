r"""Extend a short record of storms with its neighbours' storms from other years.

A neighbour's storm peaks are scaled by the ratio of the two gauges' mean peaks, as in the index
method. They then join the gauge's own in one generalised Pareto likelihood, but each counts for
less than one. If a share χ of the gauges' storms coincide, N years of the neighbour are worth

.. math:: W = \left(\frac{1}{N} + \frac{1}{K}\right)^{-1}, \qquad
          K = K_0 \frac{(\chi - \chi_0)^2}{1 - \chi}

years of the gauge's own. The term 1/N is the neighbour's sampling variance, and 1/K stands for the
difference between the two tails, which no length of record removes. K is lowered where the overlap
is short, or where the largest storms do not keep to the ratio. The scaling is the index-flood
assumption of regional frequency analysis (Hosking and Wallis, 1997).
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from analysis.arrays import Array
from analysis.errors import SurgeError
from surge.levels.surge_levels import PeaksOverThreshold, observed_years, storm_peaks

# K₀, in years. It was chosen on the pairs of data/extension that are not held out.
TRUST = 200
# χ₀: so many storms coincide merely because they come in the same season.
CHANCE = 0.15
_STORMS_PER_YEAR = 6
_LAG_TIDES = 2
# The ratio of the largest storms may stray this many standard errors from that of them all.
_STRAY = 3
# A short overlap shows only how the small storms compare, so it caps K at this multiple of itself.
_REACH = 10
_FEWEST_YEARS = 1


class Link(NamedTuple):
    """How two gauges' storms compare in their overlap.

    `chi` is the share of the target's storms that were the neighbour's too. `ratio` is that of
    their mean peaks, and `ratio_sd` the standard error of its logarithm. `limit` is the most years
    of the target's record that the neighbour can be worth.
    """

    chi: float
    ratio: float
    ratio_sd: float
    limit: float


@dataclass(frozen=True)
class Neighbour:
    """What one gauge lends to a target.

    Attributes
    ----------
    name, link
        The gauge, and how its storms compare with the target's.
    surge, peaks
        Its scaled surges at the tides that it lends, with NaN elsewhere, and their storm peaks.
    years, worth
        The length of what it lends, and how many years of the target's own record that is worth.
    """

    name: str
    link: Link
    surge: Array
    peaks: Array
    years: float
    worth: float

    @property
    def weight(self) -> float:
        """What one of its storms counts for, where one of the target's own counts for 1."""
        return self.worth / self.years if self.worth else 0.0


def link(target: Array, neighbour: Array) -> Link:
    """Compare two series of surges without trend, on the tides that both recorded."""
    shared = np.isfinite(target) & np.isfinite(neighbour)
    if not shared.any():
        raise SurgeError("The gauges have no tide in common. Give gauges that ran together.")
    own, other = (
        PeaksOverThreshold.of(np.where(shared, x - x[shared].mean(), np.nan), _STORMS_PER_YEAR)
        for x in (target, neighbour)
    )
    count = own.rows.size
    # One more storm that did not coincide keeps a few from proving perfect dependence.
    chi = (np.abs(own.rows[:, None] - other.rows).min(axis=1) <= _LAG_TIDES).sum() / (count + 1)

    def log_ratio(largest: int) -> tuple[float, float]:
        first, second = (x.threshold + x.excesses[:largest].mean() for x in (own, other))
        # The mean of the k largest exponential peaks has the variance 2σ²/k.
        sd = own.excesses.mean() / first * np.sqrt(4 * (1 - chi) / largest)
        return np.log(first / second), sd

    (ratio, sd), (top_ratio, top_sd) = log_ratio(count), log_ratio(count // _STORMS_PER_YEAR)
    # River floods, or a barrier, set a gauge's great storms apart while its common ones agree.
    agreement = np.exp(min(_STRAY**2 - ((top_ratio - ratio) / top_sd) ** 2, 0) / 2)
    limit = TRUST * max(chi - CHANCE, 0) ** 2 / (1 - chi) * agreement
    limit = min(limit, _REACH * own.years)
    return Link(float(chi), float(np.exp(ratio)), float(sd), float(limit))


def neighbours(surges: pd.DataFrame) -> list[Neighbour]:
    """Take each tide that the target, which is last, lacks from the best neighbour that has it.

    They are all the gauges with enough overlap, and the best is first.
    """
    target, links = surges.iloc[:, -1].to_numpy(), {}
    for name in surges.columns[:-1]:
        with suppress(SurgeError):
            links[name] = link(target, surges[name].to_numpy())
    lacking, found = np.isnan(target), []
    for name, each in sorted(links.items(), key=lambda item: (-item[1].limit, -item[1].chi)):
        scaled = each.ratio * surges[name].to_numpy()
        lent, rows = np.where(lacking, scaled, np.nan), storm_peaks(scaled)
        years = observed_years(lent)
        worth = years * each.limit / (years + each.limit) if years else 0.0
        if worth >= _FEWEST_YEARS:
            lacking = lacking & np.isnan(lent)
        else:
            worth = 0.0
        found.append(Neighbour(name, each, lent, lent[rows][np.isfinite(lent[rows])], years, worth))
    return found


def pooled(storms: PeaksOverThreshold, lenders: Sequence[Neighbour]) -> PeaksOverThreshold:
    """Add the neighbours' storms above a target's threshold to its own, with their weights."""
    u, years = storms.threshold, storms.years + sum(each.worth for each in lenders)
    for each in (each for each in lenders if each.worth):
        peaks, tides = each.peaks[each.peaks > u] - u, each.surge[each.surge > u] - u
        storms = replace(
            storms,
            excesses=np.append(storms.excesses, peaks),
            weights=np.append(storms.weights, np.full(peaks.size, each.weight)),
            tide_excesses=np.append(storms.tide_excesses, tides),
            tide_weights=np.append(storms.tide_weights, np.full(tides.size, each.weight)),
            scale_sd=storms.scale_sd + each.link.ratio_sd * each.worth / years,
        )
    return replace(storms, years=years)
