"""Two simple ways to extend a record, against which windows.py measures the pooled storms."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from analysis.arrays import Seed
from analysis.errors import SurgeError
from surge.levels.neighbours import Link, neighbours
from surge.levels.surge_levels import PERIODS, PeaksOverThreshold, surge_table


def index_method(
    surges: pd.DataFrame, *, periods: Sequence[float] = PERIODS, seed: Seed = 0
) -> pd.DataFrame:
    """Scale the best neighbour's return levels by the ratio of the two gauges' mean storm peaks.

    `surges` has no trend, one row per tide and one column per gauge, with the target last. The
    result is as from :func:`surge.return_levels`. Its interval carries the uncertainty of the
    neighbour's level and of the ratio, and takes the two tails to have the same shape.
    """
    name, link = _best(surges)
    storms = replace(PeaksOverThreshold.of(link.ratio * surges[name]), scale_sd=link.ratio_sd)
    return surge_table([storms], periods, None, seed).drop(columns=["status", "reason"])


def move1(
    surges: pd.DataFrame, *, periods: Sequence[float] = PERIODS, seed: Seed = 0
) -> pd.DataFrame:
    r"""Fill the target's gaps from its best neighbour by MOVE.1, and estimate return levels.

    The line of Hirsch (1982), :math:`\bar y + (x - \bar x) s_y / s_x`, keeps the variance that the
    overlap has. The interval takes the filled values for measured ones. See `index_method`.
    """
    pair = surges[[_best(surges)[0], surges.columns[-1]]]
    (mean_x, mean_y), (sd_x, sd_y) = pair.dropna().mean(), pair.dropna().std()
    filled = pair.iloc[:, 1].fillna(mean_y + (pair.iloc[:, 0] - mean_x) * sd_y / sd_x)
    table = surge_table([PeaksOverThreshold.of(filled)], periods, None, seed)
    return table.drop(columns=["status", "reason"])


def _best(surges: pd.DataFrame) -> tuple[str, Link]:
    found = neighbours(surges)
    if not found:
        raise SurgeError("Give a DataFrame of gauges that ran together, with the target last.")
    return found[0].name, found[0].link
