"""Judge regular samples by their own curve. No other gauge has a say.

Water moves smoothly and never stops following the Moon. An instrument can jump, stick or lose
the tide. So the rules look at the shape of the curve, and a smooth rise and fall is weather.
"""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from analysis.arrays import Array
from surge.flags import LOWER_BOUNDS
from surge.quality.ceilings import at_ceiling
from surge.records import Record
from surge.tides.curve import TidalCurve
from surge.tides.high_waters import COARSEST_STEP, NEAR_PEAK, gaps
from surge.tides.lunar import tide_numbers, to_hours
from surge.tides.numbering import NumberedRecord, number_tides
from surge.tides.series import NORMAL_SD_PER_MAD, median, run_starts, spread

#: No surge on record has reached this many metres.
ABSURD = 10.0

# A sample's verdict is its place in this list. The weightier come later, and prevail.
_DOUBTS = ["", "damped", "stranded", "jump", "sharp", "stopped", "flat_top", "ceiling"]
_FAULTS = ["offset", "spike", "magnified", "no_tide", "stuck", "absurd"]
_CODES = np.array(_DOUBTS + _FAULTS)
_VERDICT = {code: place for place, code in enumerate(_DOUBTS + _FAULTS)}

_SMALLEST_JUMP = 0.2  # metres
_BRIEF = 3  # hours; a longer displacement is an offset, and no spike
_LONGEST_OFFSET = 30 * 24  # hours; a longer one is a change of datum
_BEYOND_SQUALLS = 1.4  # squalls make real jumps a little above the limit
_WEAKEST_TIDE = 0.04  # metres an hour; the weather can cancel a weaker one
_STORM = 3.0  # spreads of the samples about the curve


def judge_samples(record: Record, curve: TidalCurve) -> Array:
    """Return each sample's verdict, which `is_fault` and `number_samples` understand."""
    hours, levels = to_hours(record.values.index), record.values.to_numpy()
    if not record.automatic_rules or len(hours) < 3:
        return np.zeros(len(hours), dtype=np.int8)
    tide = curve.at(hours)
    by_range = _wrong_range(hours, levels, tide)
    residuals = _about_mean_level(hours, levels - tide)
    flat, verdicts = _flat_runs(hours, levels, tide, residuals / curve.scatter)
    verdicts = np.where(verdicts > 0, verdicts, by_range)
    verdicts[np.abs(residuals) > ABSURD] = _VERDICT["absurd"]
    # The edges of a fault already found are no news.
    rest = ~is_fault(verdicts)
    if rest.sum() > 2:
        shapes = _odd_shapes(hours[rest], residuals[rest], curve.scatter)
        verdicts[rest] = np.maximum(verdicts[rest], shapes)
    # At a ceiling the level stands still, and yet the gauge is not stuck.
    rest = ~is_fault(verdicts) | (flat & (residuals < ABSURD))
    if rest.any():
        rest[rest] = at_ceiling(hours[rest], levels[rest])
        verdicts[rest] = _VERDICT["ceiling"]
    if len(record.kept):
        vouched = tide_numbers(to_hours(record.kept), curve.lag)
        verdicts[np.isin(tide_numbers(hours, curve.lag), vouched)] = 0
    return verdicts


def is_fault(verdicts: Array) -> Array:
    """Mark the samples that are to be set aside."""
    return verdicts >= len(_DOUBTS)


def number_samples(record: Record, curve: TidalCurve, verdicts: Array) -> NumberedRecord:
    """Find the high waters among the sound samples, and flag each tide that has others."""
    faulty = is_fault(verdicts)
    # If nothing is sound there is nothing to number, but the flags are still wanted.
    sound = replace(record, values=record.values[~faulty]) if 0 < faulty.mean() < 1 else record
    gauge = number_tides(sound, curve, repair=True)
    if faulty.all():
        gauge = replace(gauge, tides=gauge.tides.iloc[:0], flags=gauge.flags.iloc[:0])
    odd = record.values[verdicts > 0]
    hours = to_hours(odd.index)
    rows = pd.DataFrame(
        {
            "time": odd.index,
            "value": odd.to_numpy(),
            "action": np.where(faulty[verdicts > 0], "set aside", "doubted"),
            "code": _CODES[verdicts[verdicts > 0]],
            "number": tide_numbers(hours, curve.lag),
        }
    )
    # A doubt matters only where it touches a high water that is kept, or may hide one.
    at_peak = np.abs(gauge.tides["hours"].reindex(rows["number"]).to_numpy() - hours) <= NEAR_PEAK
    rows = rows[at_peak | (rows["action"] == "set aside") | rows["code"].isin(LOWER_BOUNDS)]
    rows = rows.sort_values("value", kind="stable").groupby(["number", "action"]).tail(1)
    # One flag tells of a gap in a storm, and one of the gap that a fault leaves.
    own, stopped = gauge.flags, rows["code"] == "stopped"
    if stopped.any() and gauge.residuals is not None:
        last = gauge.residuals.dropna().reindex(rows["time"], method="nearest").to_numpy()
        told = rows["number"].isin(own["number"][own["code"].isin(LOWER_BOUNDS)])
        rows = rows.assign(foreseen=np.where(stopped, last, np.nan))[~(stopped & told)]
    lost = rows[rows["action"] == "set aside"].set_index("number")["value"]
    left_by_fault = (own["code"] == "gap") & (own["value"] <= own["number"].map(lost))
    return gauge.flagged(rows, left_by_fault)


def _about_mean_level(hours: Array, residuals: Array) -> Array:
    """Take out the running median of a year's residuals, which follows the rise of the sea."""
    daily = run_starts(np.floor(hours / 25))
    medians = pd.Series(residuals[daily]).rolling(351, center=True, min_periods=1).median()
    return residuals - np.repeat(medians.to_numpy(), np.diff(daily, append=len(hours)))


def _flat_runs(hours: Array, levels: Array, tide: Array, spreads: Array) -> tuple[Array, Array]:
    """Mark where the level repeats itself while the tide should move it, and give the verdicts."""
    changes = np.abs(np.diff(levels, prepend=np.inf))
    starts = np.flatnonzero((changes > 0) | (np.diff(hours, prepend=0) > COARSEST_STEP + 0.1))
    long = np.flatnonzero(np.diff(starts, append=len(levels)) >= 3)
    ends = np.append(starts[1:], len(levels))[long]
    lasting = hours[ends - 1] - hours[starts[long]] > 1.99
    flat, verdicts = np.zeros(len(hours), dtype=bool), np.zeros(len(hours), dtype=np.int8)
    for run, end in zip(long[lasting], ends[lasting], strict=True):
        start = starts[run]
        span, moved = hours[end - 1] - hours[start], np.ptp(tide[start:end])
        # Even a sea with no tide does not lie still for two days.
        if span < 48 and moved < 0.15:
            continue
        steps = changes[starts[max(run - 10, 0) : run + 10]]
        if span < 48 and moved < 5 * steps[steps > 1e-6].min(initial=0.1):
            continue  # the heights of those days are rounded
        flat[start:end] = span < 24
        # A storm may lift the float to the top of its well. It comes and goes with no leap.
        beside = [max(start - 1, 0), min(end, len(levels) - 1)]
        stormy = spreads[beside].max() > max(_STORM, spreads[start] / 2)
        if stormy and span < 24 and levels[start] > levels[beside].max():
            verdicts[start:end] = _VERDICT["flat_top"]
        elif span > 3.99 and end - start >= 4:
            verdicts[start:end] = _VERDICT["stuck"]
    return flat, verdicts


def _wrong_range(hours: Array, levels: Array, tide: Array) -> Array:
    """Find where the hourly changes are far smaller than the tide's, or a multiple of them."""
    first = run_starts(np.floor(hours + 1e-6))
    if len(first) < len(hours):  # the rules are for hourly levels
        hourly = _wrong_range(hours[first], levels[first], tide[first])
        return np.repeat(hourly, np.diff(first, append=len(hours)))
    known = np.diff(hours, prepend=-np.inf) <= 2
    seen, due = (np.diff(each, prepend=each[0]) * known for each in (levels, tide))
    verdicts = np.zeros(len(hours), dtype=np.int8)

    def mark(found: Array, window: int, code: str) -> None:
        if found.any():
            found &= uniform_filter1d(known, window, output=float, mode="constant") > 0.8
            verdicts[maximum_filter1d(found, window + 1 + window % 2)] = _VERDICT[code]

    for window, share, code in [(50, 0.5, "damped"), (25, 0.3, "no_tide"), (12, 0.15, "no_tide")]:
        mean = partial(uniform_filter1d, size=window)
        total, tidal = (mean(each**2) - mean(each) ** 2 for each in (seen, due))
        # Twice a month, a mixed tide all but vanishes of its own accord. Some seas have none.
        strong = tidal > max(median(tidal[::window]) / 9, _WEAKEST_TIDE**2)
        mark(strong & (total < share**2 * tidal), window, code)
        if code == "damped":
            # A storm or a tsunami adds to the changes too, but not in step with the tide.
            shared = mean(seen * due)
            in_step = shared**2 > 0.9 * tidal * total
            mark(strong & in_step & (shared > 2.2 * tidal), window, "magnified")
    # A stuck gauge may flicker in its last digit.
    still = np.abs(np.diff(levels, append=levels[-1])) < 0.025
    around = (np.flatnonzero(still) + np.arange(-3, 3)[:, None]).clip(0, len(levels) - 1)
    still[still] = (np.ptp(levels[around], axis=0) < 0.025) & (np.ptp(tide[around], axis=0) > 0.5)
    mark(still, 6, "no_tide")
    return verdicts


def _odd_shapes(hours: Array, residuals: Array, scatter: float) -> Array:
    """Give the verdicts on jumps, and on what happens next to gaps."""
    gap, spreads = gaps(hours), residuals / scatter
    verdicts = _jumps(hours, residuals, gap, _STORM * scatter)

    # A stretch between gaps that never nears mean level may have a wrong zero.
    starts = np.flatnonzero(np.append(True, gap))
    counts = np.diff(starts, append=len(hours))
    lowest, highest = np.minimum.reduceat(spreads, starts), np.maximum.reduceat(spreads, starts)
    span = hours[starts + counts - 1] - hours[starts]
    brief = (span >= 24) & (span < _LONGEST_OFFSET)  # a gauge that dries has a gap every tide
    stranded = np.repeat(brief & ((lowest > 2) | (highest < -2)), counts)
    verdicts[stranded] = verdicts[stranded].clip(_VERDICT["stranded"])

    # The last sample before a long gap is a lower bound, if a storm was then still rising.
    last = 1 + np.flatnonzero(np.diff(hours[1:], append=np.inf) > 6)
    rising = (spreads[last - 1] > spreads[last] / 3) & (spreads[last] > spreads[last - 1])
    # A tide that is merely mistimed swings up from far below.
    stopped = last[rising & (spreads[(last - 2).clip(0)] > 0) & (spreads[last] > _STORM + 1)]
    verdicts[stopped] = verdicts[stopped].clip(_VERDICT["stopped"])
    return verdicts


def _jumps(hours: Array, residuals: Array, gap: Array, storm: float) -> Array:
    """Find the samples between a jump and a jump back, and doubt those beside a lone jump."""
    changes = np.diff(residuals)
    unbroken = np.where(gap, 0, changes)
    usual = _usual_change(np.where(gap, np.nan, changes))
    limits = np.maximum(6 * usual, _SMALLEST_JUMP)
    edges = _edges(changes, unbroken, limits)
    verdicts, explained = np.zeros(len(hours), dtype=np.int8), np.zeros(len(edges), dtype=bool)
    # The closest pairs go first, so that a spike inside an offset does not end it.
    for apart in range(1, min(len(edges), 8)):
        starts, ends = edges[:-apart], edges[apart:]
        span, undone = hours[ends] - hours[starts + 1], -changes[ends] / changes[starts]
        # The weather may change in a gap, so one can hide no more than one side of a spike.
        longest = np.select([gap[starts] & gap[ends], gap[starts] | gap[ends]], [0, 1], np.inf)
        possible = (span < np.minimum(longest, _LONGEST_OFFSET)) & (undone > 0.5) & (undone < 2)
        for i in np.flatnonzero(possible):
            start, end = starts[i], ends[i]
            if explained[i] or explained[i + apart]:
                continue
            brief = span[i] < _BRIEF
            if code := _judge_pair(
                residuals, start, end, brief=brief, usual=usual[start], storm=storm
            ):
                between = slice(start + 1, end + 1)
                verdicts[between] = np.maximum(verdicts[between], _VERDICT[code])
                explained[[i, i + apart]] = True
    for edge in edges[~explained & ~gap[edges]]:
        # A gale makes many rough changes together, and an instrument makes one.
        next_largest = np.sort(np.abs(unbroken[max(edge - 3, 0) : edge + 4]))[:-1].max(initial=0)
        rough = np.clip(3 * next_largest, _BEYOND_SQUALLS * limits[edge], 4 * limits[edge])
        if abs(changes[edge]) > rough:
            beside = _displaced(hours, residuals, edge)
            verdicts[beside] = np.maximum(verdicts[beside], _VERDICT["jump"])
    return verdicts


def _usual_change(changes: Array) -> Array:
    """Return the spread of the changes, widened in any month of rougher or sparser samples."""
    sizes = np.pad(np.abs(changes), (0, -len(changes) % 720), constant_values=np.nan)
    months = np.sort(sizes.reshape(-1, 720))  # NaN goes last
    rows, counts = np.arange(len(months)), np.isfinite(months).sum(axis=1)
    medians = (months[rows, (counts - 1) // 2] + months[rows, counts // 2]) / 2
    local = NORMAL_SD_PER_MAD * maximum_filter1d(np.nan_to_num(medians), 3)
    overall = spread(changes[:: len(changes) // 100_000 * 2 + 1])
    return np.repeat(np.maximum(local, overall), 720)[: len(changes)]


def _edges(changes: Array, unbroken: Array, limits: Array) -> Array:
    """Return the places of the changes that are large, and come with no rise before or after."""
    edges = np.flatnonzero(np.abs(changes) > limits)
    around = np.pad(unbroken, 6)[edges[:, None] + np.arange(13)]
    size = np.abs(changes[edges])
    run_up = (around[:, [5, 7]] * np.sign(changes[edges, None])).max(axis=1)
    # A harbour that sloshes in a gale zigzags for hours on end.
    restless = np.minimum(4 * np.median(np.abs(around), axis=1), np.maximum(3 * limits[edges], 1.5))
    return edges[size > np.maximum(2.5 * run_up, restless)]


def _judge_pair(
    residuals: Array, start: int, end: int, *, brief: bool, usual: float, storm: float
) -> str:
    """Return the code of the samples between a jump after `start` and a jump back after `end`."""
    between = residuals[start + 1 : end + 1]
    there, back = between[0] - residuals[start], residuals[end + 1] - between[-1]
    # From one high spike to the next there is also a jump down and a jump up.
    if np.median(between) / there < (0.0 if brief else 0.4):
        return ""
    size, side = (abs(there) + abs(back)) / 2, np.sign(there)
    before, after = residuals[max(start - 1, 0) : start + 1], residuals[end + 1 : end + 8]
    small = size <= _BEYOND_SQUALLS * max(6 * usual, _SMALLEST_JUMP)
    # What is left without the jumps. If that is a storm, the jumps may well be part of it.
    weather = max(before[-1], after[0], between.max() - there)
    if not brief:
        rough = size < 6 * np.median(np.abs(np.diff(residuals[max(start - 6, 0) : end + 8])))
        return "" if small or rough or weather > max(storm, 2 * size / 3) else "offset"
    # However sharp, a real peak begins before its steepest rise, and lingers after.
    flanks = side * (before[-1] - before[0]), side * (after[0] - after[:2][-1])
    shoulders = min(flanks) > max(4 * usual, size / 8)
    # A tsunami or a seiche draws the water down as well, and rings on for hours.
    ringing = np.median(np.abs(np.diff(after, prepend=after[0]))) > max(2 * usual, size / 15)
    ringing &= (side * before).max() - (side * after).min() > size / 5
    real = shoulders or ringing or weather > max(storm, size / 4)
    return "sharp" if small or real else "spike"


def _displaced(hours: Array, residuals: Array, edge: int) -> slice:
    """Return the samples on a jump's far side from the mean, until the level has come back."""
    direction = 1 if abs(residuals[edge + 1]) > abs(residuals[edge]) else -1
    near, far = (edge, edge + 1)[::direction]
    reach = np.searchsorted(hours, hours[far] + direction * _LONGEST_OFFSET)
    onward = residuals[far:reach] if direction > 0 else residuals[reach : far + 1][::-1]
    returned = (onward - residuals[near]) / (residuals[far] - residuals[near]) < 0.5
    ends_there = reach in (0, len(hours))
    count = returned.argmax() if returned.any() else len(onward) if ends_there else 1
    return slice(far, far + count) if direction > 0 else slice(far + 1 - count, far + 1)
