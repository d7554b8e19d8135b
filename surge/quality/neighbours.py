"""Judge one value a tide, as in a ledger, by the other gauges and the tides before and after.

Surges are in units of each gauge's own spread, so that no rule is tied to one coast. Only a near
gauge can speak against a value, and any gauge can speak for it. A storm goes only if every
other gauge speaks against it, so one more gauge can save a storm and can never remove one.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from analysis.arrays import Array
from surge.quality.ceilings import at_ceiling
from surge.quality.samples import ABSURD
from surge.tides.series import spread
from surge.years import TIDES_PER_YEAR

_SLOW_TIDES = 241  # four months: datums and river flow wander on this scale, faults do not
_CALM = 3.0  # a surge of fewer spreads than this is no sign of a storm
_NEAR = 0.8  # the largest usual difference of near gauges: a correlation of about 0.7


@dataclass(frozen=True)
class Scales:
    """The usual spread of each gauge's surge (g,), and of each pair's difference (g, g).

    `storm` (g,) is the surge, in spreads, that three tides a year pass, and at least 3.
    `z` (tides, g) holds the anomalies that were measured, in spreads.
    """

    surge: Array
    difference: Array
    storm: Array
    z: Array


def anomalies(surges: Array) -> Array:
    """Take the slow median out: the trend, and any wandering of the datum."""
    slow = pd.DataFrame(surges).rolling(_SLOW_TIDES, center=True, min_periods=15).median()
    return surges - slow.to_numpy()


def fit_scales(surges: Array) -> Scales:
    """Measure the usual spreads of surges of shape (tides, gauges)."""
    fast = anomalies(surges)
    size = np.array([spread(column, floor=0.01) for column in fast.T])
    z = fast / size
    difference = np.full((len(size), len(size)), np.inf)
    for i, j in combinations(range(len(size)), 2):
        gap = z[:, i] - z[:, j]
        if np.isfinite(gap).sum() >= 30:
            # Measured from zero, as the disagreements will be.
            difference[i, j] = difference[j, i] = spread(np.append(gap, -gap), floor=0.1)
    rare = pd.DataFrame(z).quantile(1 - 3 / TIDES_PER_YEAR).to_numpy()
    return Scales(size, difference, np.fmax(rare, _CALM), z)


def judge_heights(
    gauge: int,
    scales: Scales,
    twin: Array | bool = False,
    *,
    target: bool = False,
    all_heard: bool = True,
) -> tuple[Array, Array]:
    """Return the code of a doubt about each of a gauge's values, or "", and whether it is proof.

    Parameters
    ----------
    gauge
        Its column of the anomalies in `scales`.
    twin
        Marks the tides on which another gauge has the very same reading.
    target
        Use wider limits: a target trimmed to agree with its inputs would flatter every score.
    all_heard
        False while a gauge that could speak for a high value is still to come.
    """
    own, others = scales.z[:, [gauge]], np.delete(scales.z, gauge, axis=1)
    usual = np.delete(scales.difference[gauge], gauge)
    limits = np.maximum(9 * usual, 5) if target else np.maximum(6 * usual, 3)
    size, side = np.abs(own), np.sign(own)

    # Gauges differ more in a storm, so the limit grows with the surge that the two share.
    shared = np.clip(0, np.minimum(own, others), np.maximum(own, others))
    heard = (usual <= _NEAR) & np.isfinite(others)
    against = heard & (np.abs(own - others) > limits * np.hypot(1, shared / 4))
    # A storm may reach the next gauge a tide earlier or later.
    echo = np.fmax(side * others, np.fmax(*(side * _adjacent(others))))
    confirmed = (echo > size / 2).any(axis=1)
    disputed = against.any(axis=1) & (against == heard).all(axis=1)
    alone = (np.fmax(*(side * _adjacent(own))) < np.maximum(_CALM, size / 4))[:, 0]
    metres = own[:, 0] * scales.surge[gauge]

    # Of two gauges in dispute, the one farther from calm is the suspect.
    above = disputed & (against & (own > np.abs(others))).any(axis=1)
    high = above & ~confirmed
    calm = against & (echo < _CALM) & (others > -_CALM)
    storm = own[:, 0] > scales.storm[gauge]
    # A storm lifts the tides on either side a little, which shows against a near gauge.
    shoulder = np.fmax(*_adjacent(own - others)) > 3 * usual
    slip = alone & all_heard & (calm & ~shoulder).all(axis=1)
    refuted = high & np.where(storm, slip, alone & calm.any(axis=1))
    # Beside a storm, a low value must also be odd in itself: far below calm, or a sudden dip.
    dip = np.fmin(*_adjacent(own)) - own > limits / 4
    odd = (-own > np.abs(others)) | (-own > limits) | dip
    low = disputed & ~storm & (against & (own < others) & odd).any(axis=1)
    low &= ~((others < own / 2) & (own < 0) & ~against).any(axis=1)
    # Two gauges against one need no such care, unless a storm is at stake on either side.
    quiet = against & (np.abs(others) <= np.delete(scales.storm, gauge))
    refuted |= disputed & ~storm & ((quiet & (own > others)).sum(axis=1) >= 2) & (own[:, 0] > 0)
    low |= disputed & ~storm & ((quiet & (own < others)).sum(axis=1) >= 2)
    later = above & storm & ~(others > own / 2).any(axis=1)
    missed = disputed & ((against & (others > np.maximum(own, _CALM))).sum(axis=1) >= 2)
    spike = alone & (size[:, 0] > 10) & ~confirmed & ~heard.any(axis=1)
    vast = (own[:, 0] > 25) & (metres > 4)
    absurd = alone & ((own[:, 0] < -18) | vast) & ~confirmed
    # Two gauges can share a fault, as in one logger or one spreadsheet. No storm so vast leaves
    # the tides beside it calm, or gives two gauges one reading.
    absurd |= vast & (np.fmax(*_adjacent(own)) < size / 10)[:, 0]
    copy = twin & (size[:, 0] > np.where(alone, 15, 25))
    beyond = np.abs(metres) > ABSURD

    proofs = [(copy, "shared"), (refuted, "too_high"), (low, "too_low")]
    proofs += [(absurd, "lone_spike"), (beyond, "beyond")]
    doubts = [(high, "higher"), (later, "later"), (missed, "lower"), (spike, "lone_spike")]
    codes = np.full(len(own), "", dtype=object)
    for found, code in reversed(proofs + doubts):
        codes[found] = code
    return codes, np.any([found for found, _ in proofs], axis=0)


def find_closures(gauge: int, tide: Array, scales: Scales) -> tuple[Array, Array]:
    """Find the closures of a barrier, partial ones included. Returns as `judge_heights` does.

    A barrier shows as years in which a gauge's gross shortfalls crowd on the tides that should
    have been highest. In those years, on those tides, a much smaller shortfall is a closure too.
    A value that is a storm even so is only doubted.
    """
    z, witness = scales.z, int(scales.difference[gauge].argmin())
    usual, shortfall = scales.difference[gauge, witness], z[:, witness] - z[:, gauge]
    expected = tide + z[:, witness] * scales.surge[gauge]
    compared = np.isfinite(expected + shortfall)
    held = np.zeros(len(z), dtype=bool)
    if usual <= _NEAR and compared.any():
        # On a neap tide, a level that high is more likely the witness's own mistake.
        high = (expected > np.quantile(expected[compared], 0.95)) & (tide > np.median(tide))
        gross = (shortfall > max(6 * usual, 3)) & (z[:, gauge] < -_CALM)
        counts = pd.DataFrame({"on high": gross & high, "on any": gross})
        years = counts.rolling(int(6 * TIDES_PER_YEAR), center=True, min_periods=1)
        on_high, on_any = years.sum().to_numpy().T
        held = (on_high >= 3) & (on_high >= on_any / 5) & high & (shortfall > 3 * usual)
    return np.where(held, "held_down", ""), held & (z[:, gauge] <= scales.storm[gauge])


def find_repeats(hours: Array, levels: Array, tides: Array) -> tuple[Array, Array]:
    """Find a ceiling, and one number copied down a ledger. Returns as `judge_heights` does."""
    runs = pd.Series(tides).groupby(np.cumsum(np.diff(levels, prepend=np.nan) != 0))
    moved = runs.transform("max") - runs.transform("min")
    copied = ((runs.transform("size") >= 6) & (moved > spread(tides))).to_numpy()
    cut = np.zeros(len(levels), dtype=bool)
    if not copied.all():
        cut[~copied] = at_ceiling(hours[~copied], levels[~copied])
    cut |= copied & np.isin(levels, levels[cut])
    return np.select([cut, copied], ["ceiling", "copied"], ""), copied & ~cut


def _adjacent(z: Array) -> Array:
    """Stack the tide before and the tide after, along a new first axis."""
    padded = np.pad(z, [(1, 1), (0, 0)], constant_values=np.nan)
    return np.stack([padded[:-2], padded[2:]])
