"""Recognise a gauge's ceiling: a height that the water often reaches, and never passes."""

import numpy as np
from scipy.special import pdtrc

from analysis.arrays import Array
from surge.tides.curve import YEAR_HOURS
from surge.tides.series import run_starts

_SHORTEST_HOURS = 30 * 24
_BY_CHANCE = 1e-5  # a century of records has a hundred yearly maxima to try
_FLAT_BY_CHANCE = 0.003  # that a high water stays at one level; no single one counts for more
_FEWEST = 300  # values, to tell their resolution in a year that has few
_FINEST = 0.005  # metres; a gauge at its ceiling may flicker by this much


def at_ceiling(hours: Array, levels: Array) -> Array:
    """Mark the levels that a ceiling has cut off.

    High waters grow rarer with height, so the highest should be no commoner than those just
    below, nor flat at the top. Each year's highest is tried, over the period in which nothing
    passes it, because a gauge may be raised or replaced.
    """
    starts = run_starts(np.floor(hours / YEAR_HOURS))
    ends, tops = np.append(starts[1:], len(hours)), np.maximum.reduceat(levels, starts)
    cut, approach = np.zeros(len(hours), dtype=bool), max(levels.std(), 0.5)
    for year, (start, end, top) in enumerate(zip(starts, ends, tops, strict=True)):
        higher = tops > top + _FINEST
        since = starts[:year][higher[:year]].max(initial=0)
        until = ends[year:][higher[year:]].min(initial=len(hours))
        passing = since + np.flatnonzero(levels[since:until] > top + _FINEST)
        first = passing[passing < start].max(initial=-1) + 1
        last = passing[passing >= start].min(initial=len(hours))
        if hours[last - 1] - hours[first] < _SHORTEST_HOURS:
            continue  # any level is the highest of some days
        near = first + np.flatnonzero(levels[first:last] > top - approach)
        at = near[levels[near] >= top - _FINEST]
        # A gauge that sticks on a code for "out of order" does not come to it by degrees.
        if (reached := _count_high_waters(hours[at])) < 2 or len(at) == len(near):
            continue
        years = np.unique(np.searchsorted(starts, at, side="right") - 1)
        step = max(
            _resolution(levels[max(starts[y] - _FEWEST, 0) : ends[y] + _FEWEST]) for y in years
        )
        band = max(0.05, 3 * step)
        below = _count_high_waters(hours[near[levels[near] > top - band - step / 2]]) - reached
        # On a weak tide, the water may stay in the band from one high water to the next.
        chance = pdtrc(reached - 2, (max(below, 0) + 1) * step / band)  # Poisson's upper tail
        # The more the curve bends, the rarer are two equal levels an hour apart.
        hourly = start + run_starts(np.floor(hours[start:end] + 1e-6))
        bend = np.median(np.abs(np.diff(levels[hourly], 2))) if len(hourly) > 2 else 0.0
        for top_hours in np.split(hours[at], np.flatnonzero(np.diff(hours[at]) > 1.25) + 1):
            level_for = int(np.ptp(top_hours) + 0.01)
            chance *= max((2 * step / max(bend, 2 * step)) ** level_for, _FLAT_BY_CHANCE)
        cut[at] |= chance < _BY_CHANCE
    return cut


def _resolution(levels: Array) -> float:
    """Return the step between the heights that are written, rare ones apart."""
    heights, counts = np.unique(levels, return_counts=True)
    common = heights[:-1][counts[:-1] >= counts[:-1].sum() / len(counts) / 2]
    return max(float(np.median(np.diff(common))), _FINEST) if len(common) > 1 else 1.0


def _count_high_waters(hours: Array) -> int:
    return int((np.diff(hours, prepend=-np.inf) > 6).sum())
