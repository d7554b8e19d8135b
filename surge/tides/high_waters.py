"""From levels at a regular step to one observed high water a tide."""

import numpy as np
import pandas as pd

from analysis.arrays import Array
from surge.tides.curve import COARSEST_STEP, TidalCurve, tops
from surge.tides.lunar import tide_numbers, to_hours, to_times
from surge.tides.series import median, run_starts
from surge.years import TIDE_HOURS

LONGEST_STEP = 1.25  # hours; anything longer is a gap in hourly or finer samples
NEAR_PEAK = 1.5  # hours on either side of a high water that must be free of gaps
_STORM = 2.5  # spreads of the samples about the curve
_RISING = 4.0  # more, because away from high water a mere delay of the tide gives a residual
_CLEAR = 3.0  # times the usual weather, for a tide to tell the time


def smooth(values: pd.Series) -> tuple[Array, Array]:
    """Return hours and levels, averaged over quarters of an hour.

    Otherwise waves and noise would lift the maximum of frequent samples above that of hourly ones.
    """
    hours = to_hours(values.index)
    starts = run_starts(np.floor(4 * hours + 1e-6))
    if len(starts) == len(hours):
        return hours, values.to_numpy()
    count = np.diff(starts, append=len(hours))
    hours, levels = (np.add.reduceat(each, starts) / count for each in (hours, values.to_numpy()))
    return hours, levels


def gaps(hours: Array) -> Array:
    """Mark the steps from one sample to the next that are gaps, given the usual step nearby."""
    steps = np.diff(hours)
    marked = steps > LONGEST_STEP
    long = np.flatnonzero(marked)
    usual = np.median(steps.take(long[:, None] + np.arange(-4, 5), mode="clip"), axis=1)
    marked[long] = steps[long] > LONGEST_STEP * usual.clip(1, COARSEST_STEP)
    return marked


def _between(at: Array, hours: Array, values: Array) -> Array:
    """Interpolate between samples, and give NaN in the gaps."""
    found = np.interp(at, hours, values)
    found[_near_gap(hours, at.ravel(), -0.1).reshape(at.shape)] = np.nan
    return found


def hourly(hours: Array, residuals: Array) -> pd.Series:
    """Return the residuals, less their median, at every whole hour: NaN in the gaps."""
    grid = np.arange(np.ceil(hours[0] - 1e-6), hours[-1] + 1e-6)
    return pd.Series(_between(grid, hours, residuals - median(residuals)), to_times(grid))


def find_high_waters(
    hours: Array, levels: Array, residuals: Array, curve: TidalCurve, *, repair: bool
) -> pd.DataFrame:
    """Return each tide's highest level. Between samples, the level follows the tidal curve.

    The columns are those of `surge.tides.timetable.place`, with ``time`` and ``value``.
    Where a gap hides a storm's high water, the last residual is the surge ``foreseen``.
    """
    owners = tide_numbers(hours, curve.lag)
    starts = run_starts(owners)
    highest = np.repeat(np.maximum.reduceat(levels, starts), np.diff(starts, append=len(hours)))
    peaks = np.flatnonzero(levels == highest)
    peaks, numbers = peaks[run_starts(owners[peaks])], owners[starts]

    grid, predicted = curve.around(numbers)
    weather = _between(grid, hours, residuals)
    (due, tide), (when, height) = curve.high_waters(numbers), tops(grid, predicted + weather)
    broken = _near_gap(hours, hours[peaks], NEAR_PEAK) | _near_gap(hours, due, NEAR_PEAK)
    when = np.where(broken, hours[peaks], when)
    height = np.where(broken, levels[peaks], np.fmax(height, levels[peaks]))
    del grid  # a century of it is large
    late = _lateness(predicted, weather)

    # A storm can delay one tide by hours, but not a fortnight of them.
    share = pd.Series(np.abs(late) > 2).rolling(29, center=True, min_periods=15).mean()
    adrift = repair & (share.to_numpy() > 0.5)
    # Gauges fail in storms. A level that is known to be high is worth more than none.
    mean = median(residuals)
    sound = broken & ~adrift
    sound[sound] = _borne_out(hours, residuals - mean, peaks[sound])
    stormy = sound & (height - tide - mean > _STORM * curve.scatter)
    rising = sound & ~stormy & (residuals[peaks] - mean > _RISING * curve.scatter)
    kept = ~adrift & (~broken | stormy)
    code = np.full(len(peaks), "", dtype=object)
    code[adrift], code[broken] = "adrift", "gap"
    code[stormy], code[rising] = "gap_at_peak", "gap_in_storm"
    return pd.DataFrame(
        {
            "number": numbers,
            "hours": when,
            "late": late,
            "kept": kept,
            "code": code,
            "foreseen": np.where(rising, residuals[peaks] - mean, np.nan),
            "time": to_times(hours[peaks]),
            "value": np.where(kept, height, levels[peaks]),
        }
    )


def _borne_out(hours: Array, residuals: Array, peaks: Array) -> Array:
    """Tell whether two more samples within three hours show a third of each peak's residual."""
    others = peaks[:, None] + [-2, -1, 1, 2]
    exists, others = (others >= 0) & (others < len(hours)), others.clip(0, len(hours) - 1)
    near = exists & (np.abs(hours[others] - hours[peaks, None]) <= 3)
    return (near & (residuals[others] > residuals[peaks, None] / 3)).sum(axis=1) >= 2


def _near_gap(hours: Array, centres: Array, reach: float) -> Array:
    """Tell whether a gap comes within `reach` hours of each sorted time, or overlaps it if < 0."""
    broken = np.flatnonzero(gaps(hours))
    starts, ends = hours[np.append(broken, -1)], np.append(hours[np.append(0, broken + 1)], np.inf)
    # Each time can only be in the last gap that began before it.
    firsts = np.searchsorted(centres + reach, starts, side="right")
    return np.repeat(ends, np.diff(firsts, prepend=0, append=len(centres))) > centres - reach


def _lateness(predicted: Array, weather: Array) -> Array:
    """Return the hours by which each tide trails its curve: 0 if it is too weak to tell the time.

    A wave that comes late is a sum of the wave and its slope. That is steadier than the time of
    its top, which jumps between humps. The arguments, a row a tide, are overwritten.
    """
    unseen, points = np.isnan(weather), weather.shape[1]
    slope = predicted @ np.gradient(np.eye(points), TIDE_HOURS / (points - 1), axis=1)
    speed = slope.std() / max(predicted.std(), 1e-9)
    parts, count = (predicted, slope, weather), np.maximum(points - unseen.sum(axis=1), 1)
    for part in parts:
        part[unseen] = 0
    sums = [part @ np.ones(points) for part in parts]
    ww, ws, wr, ss, sr, rr = (
        np.vecdot(parts[i], parts[j]) - sums[i] * sums[j] / count
        for i, j in zip(*np.triu_indices(3), strict=True)
    )
    # The two coefficients of least squares, without the denominator that they share.
    in_phase, behind = (ww + wr) * ss - (ws + sr) * ws, wr * ws - sr * ww
    clear = (ww > _CLEAR**2 * median(rr)) & (count > 0.4 * points)
    return clear * np.arctan2(speed * behind, in_phase) / max(speed, 1e-9)
