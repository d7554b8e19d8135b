"""The tidal curve of a gauge with regular samples, analysed a year at a time."""

from dataclasses import dataclass, field
from functools import cached_property
from math import ceil

import numpy as np
import pandas as pd
from tqdm import tqdm

from analysis.arrays import Array
from analysis.errors import SurgeError
from surge.tides.lunar import mean_lag, tide_numbers
from surge.tides.series import median, run_starts, spread
from surge.tides.waves import fit_waves, modulation, rotations, separable, waves
from surge.years import TIDE_HOURS

YEAR_HOURS = 8766.0
#: For a gauge whose latitude is not given. It weighs the satellites of the nodal correction.
USUAL_LATITUDE = 45.0
COARSEST_STEP = 3.0  # hours; with sparser samples a storm may pass unseen
_FEWEST_HOURS = 28 * 24
_MOST_YEARS = 19  # a nodal cycle's worth, spread over the record, is plenty for the constants
_BLOCK_TIDES = 4096
_STEPS = 24  # steps of the predicted curve from one edge of a tide's window to the other
_OFFSETS = (np.arange(-1, _STEPS + 2) / _STEPS - 0.5) * TIDE_HOURS  # and one beyond each edge
# The waves are found at the middle of every four tides of a block, and turned from there.
_MIDDLES = np.arange(1.5, _BLOCK_TIDES, 4) * TIDE_HOURS
_FROM_MIDDLE = np.add.outer(np.arange(-1.5, 2) * TIDE_HOURS, _OFFSETS)
_MARGIN = 0.1  # hours


@dataclass(frozen=True)
class TidalCurve:
    """Harmonic constants, and the curve and the high waters that they predict at any date.

    A tide is a window of 12.42 hours, centred on the high water of M2, which comes `lag` hours
    after the Moon's transit. The windows tile all time, and a tide's high water is the highest
    level in its window. So the sea may be diurnal, solar or nearly tideless.

    `constants` are complex amplitudes by constituent, `scatter` is the spread of the samples
    about the curve, and `years` the span fitted.
    """

    constants: pd.Series
    lag: float
    scatter: float
    years: float
    latitude: float = USUAL_LATITUDE
    _blocks: dict[int, Array] = field(default_factory=dict, repr=False)

    @cached_property
    def _rotations(self) -> list[Array]:
        return [rotations(hours, self.constants.index) for hours in (_MIDDLES, _FROM_MIDDLE)]

    def _block(self, block: int) -> Array:
        """Return a row for each tide of a block: the curve, then its top's time and height."""
        if block not in self._blocks:
            numbers = block * _BLOCK_TIDES + np.arange(_BLOCK_TIDES)
            names = self.constants.index.tolist()
            start, (to_middles, onwards) = numbers[0] * TIDE_HOURS + self.lag, self._rotations
            middles = modulation(start + _MIDDLES, names, self.latitude) * to_middles
            turned = self.constants.to_numpy() * rotations(start, names) * onwards
            levels = (middles.view(float) @ turned.conj().view(float).T).reshape(_BLOCK_TIDES, -1)
            top = tops(self._grid(numbers), levels[:, 1:-1])
            self._blocks[block] = np.column_stack([levels, *top])
        return self._blocks[block]

    def _grid(self, numbers: Array) -> Array:
        return np.add.outer(numbers * TIDE_HOURS + self.lag, _OFFSETS[1:-1])

    def _rows(self, numbers: Array, columns: slice) -> Array:
        blocks, rows = np.divmod(numbers, _BLOCK_TIDES)
        parts = np.split(np.arange(len(numbers)), run_starts(blocks))[1:]
        found = [self._block(int(blocks[part[0]]))[rows[part], columns] for part in parts]
        return np.vstack(found or [self._block(0)[:0, columns]])

    def around(self, numbers: Array) -> tuple[Array, Array]:
        """Return the hours and the levels of the curve across these tides, a row a tide."""
        return self._grid(numbers), self._rows(numbers, slice(1, -3))

    def at(self, hours: Array) -> Array:
        """Return the curve at these times, by the cubic through the four nearest points."""
        if len(hours) > 2**14:  # in parts, which stay in the processor's cache
            return np.concatenate([self.at(half) for half in np.array_split(hours, 2)])
        numbers = tide_numbers(hours, self.lag)
        starts = run_starts(numbers)
        levels = self._rows(numbers[starts], slice(-2)).ravel()
        x = ((hours - self.lag) / TIDE_HOURS - numbers + 0.5) * _STEPS
        step = np.minimum(x.astype(int), _STEPS - 1)
        x -= step
        step += np.repeat(np.arange(len(starts)) * len(_OFFSETS), np.diff(starts, append=len(x)))
        a, b, c, d = (levels[k:][step] for k in range(4))
        bend = (2 - x) * (a - 2 * b + c) + (1 + x) * (b - 2 * c + d)
        return b + x * (c - b - (1 - x) * bend / 6)

    def high_waters(self, numbers: Array) -> tuple[Array, Array]:
        """Return the hours and the heights, above mean level, of these tides' high waters."""
        hours, heights = self._rows(numbers, slice(-2, None)).T
        return hours, heights

    def due(self, numbers: Array) -> Array:
        """Return the predicted times of these tides."""
        return self.high_waters(numbers)[0]


def tops(hours: Array, levels: Array) -> tuple[Array, Array]:
    """Return the time and the height of each row's top, by a parabola. Levels may be NaN.

    A top on the edge of a window is timed a few minutes inside, so that the time tells the tide.
    """
    rows, top = np.arange(len(levels)), np.fmax(levels, -np.inf).argmax(axis=1)
    before, peak, after = (levels[rows, (top + k).clip(0, _STEPS)] for k in (-1, 0, 1))
    bend, slope = 2 * peak - before - after, np.nan_to_num(after - before) / 2
    inside = (top > 0) & (top < _STEPS) & (bend > 0)
    shift = np.divide(slope, bend, out=np.zeros(len(top)), where=inside)
    when = hours[rows, top] + shift * TIDE_HOURS / _STEPS
    return when.clip(hours[:, 0] + _MARGIN, hours[:, -1] - _MARGIN), peak + slope * shift / 2


def fit_curve(
    name: str, hours: Array, levels: Array, *, latitude: float | None = None, progress: bool = False
) -> TidalCurve:
    """Analyse the samples year by year, and keep the median of the years' constants.

    One set of constants serves the whole record, so a stormy or mistimed year cannot bend its
    own tide, and the tide can be predicted long before the record begins.
    """
    hourly = run_starts(np.floor(hours + 1e-6))
    hours, levels = hours[hourly], levels[hourly]
    if len(hours) < _FEWEST_HOURS:
        raise SurgeError(
            f"{name} has {len(hours)} hours of levels to fit a tide to, and needs at least "
            f"{_FEWEST_HOURS}. Give a longer record or, for a target, an earlier split."
        )
    blocks = _fullest_blocks(hours)
    steps = [np.diff(hours[block]) for block in blocks]
    # Gaps blur neighbouring frequencies as a shorter record would.
    span = min(min(each.sum(), 1.5 * each.clip(max=COARSEST_STEP).sum()) for each in steps)
    ties = separable(span / 24, max(map(median, steps)))
    if "M2" not in ties.index:
        raise SurgeError(
            f"The levels at {name} come in bursts too brief to show the tide. Give whole days of "
            "levels or, if the bursts surround the high waters, only the highest of each."
        )
    latitude = USUAL_LATITUDE if latitude is None else latitude
    hidden = None if progress else True  # None hides the bar from anything but a terminal
    bar = tqdm(blocks, desc=f"Tide at {name}", unit="year", disable=hidden, leave=False)
    yearly = np.array([fit_waves(hours[block], levels[block], ties, latitude) for block in bar])
    typical = np.median(yearly.real, axis=0) + 1j * np.median(yearly.imag, axis=0)
    constants = pd.Series(typical, ties.index)

    last = blocks[-1]
    predicted = (waves(hours[last], list(ties.index), latitude) @ typical).real
    scatter = spread(levels[last] - predicted, floor=0.01)
    lag = _lag_of_m2(constants["M2"], latitude)
    return TidalCurve(constants, lag, scatter, np.ptp(hours) / YEAR_HOURS, latitude)


def _fullest_blocks(hours: Array) -> list[Array]:
    """Cut the record into equal spans of at least a year, and choose some with few gaps."""
    count = max(int(np.ptp(hours) / (YEAR_HOURS + 24)), 1)
    edges = np.searchsorted(hours, np.linspace(hours[0], hours[-1], count + 1)[1:-1])
    blocks = np.split(np.arange(len(hours)), edges)
    full = [block for block in blocks if len(block) >= 0.8 * max(map(len, blocks))]
    return full[:: ceil(len(full) / _MOST_YEARS)]


def _lag_of_m2(amplitude: complex, latitude: float) -> float:
    """Return the hours from the Moon's transit to high water of the main lunar tide alone."""
    hours = np.arange(0, TIDE_HOURS, 0.05)
    return mean_lag(hours[[(waves(hours, ["M2"], latitude) * amplitude).real.argmax()]])[0]
