"""Warn of what no rule can mend, a clock or a datum that jumps, and offer the line that does."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.errors import Message, warn
from surge.quality.periods import PASTE, Period, toml_line
from surge.records import TideTable
from surge.tides.lunar import to_hours, to_times
from surge.tides.pairing import check_correlations
from surge.tides.series import spread
from surge.years import TIDE_HOURS, TIDES_PER_YEAR

_WEEK, _FORTNIGHT, _MONTH, _YEAR = 14, 28, 57, round(TIDES_PER_YEAR)
_NO_GAUGE = ""  # a column of zeros: the difference from it is a gauge's own surge
_CLOCK = (
    "The tides at {gauge} are shifted in time over part of the record: {how_often} by "
    "{size:+.2f} h around {time:%Y-%m}. Local or summer time may be labelled UTC, which the option "
    "{--time-zone} mends. Otherwise check which part is wrong, and `drop` it or " + PASTE
)
_DATUM = (
    "The datum at {gauge} seems to jump: {how_often} by {size:+.2f} m around {time:%Y-%m}. The "
    "jump stays in the surges. Check the gauge's history{caveat}. To bring the record to its last "
    "datum, " + PASTE
)


class _Jump(NamedTuple):
    """A step in `series`, which is one gauge's surges less the `other`'s."""

    gauge: str
    other: str
    series: pd.Series
    window: int
    at: int
    size: float


def warn_of_jumps(table: TideTable) -> None:
    """Warn of every clock and datum in a table that jumps, and of inputs that are unrelated."""
    numbers = np.arange(len(table.surge)) + round(
        float(to_hours(table.surge.index[0])) / TIDE_HOURS
    )
    surges = table.surge.set_axis(numbers)
    check_correlations(surges[table.inputs], surges[table.target], table.target)
    for name, late in table.late.items():
        check_clock(name, late)
    check_datums(surges, list(surges), small=True)


def check_clock(name: str, late: pd.Series) -> None:
    """Warn if the high waters abruptly start to come earlier or later than predicted."""
    late = late[~late.index.duplicated()].dropna()
    # The fitted seasons soak up part of a summer time, so only its sharp edges give it away.
    jumps = _jumps(_steps(late, _FORTNIGHT), max(0.65, 2 * _scatter(late)))
    if len(jumps):
        # A chart that is an hour off for a fortnight is common in old records, and harmless.
        jumps = jumps[_steps(late, 3 * _FORTNIGHT).reindex(jumps.index) * np.sign(jumps) > 0.3]
    if len(jumps):
        jumps = pd.Series({_date(late, at, _FORTNIGHT): size for at, size in jumps.items()})
        line = toml_line("shift_clock", _mistimed(late - late.median(), jumps), "hours")
        warn(Message("clock_jump", _CLOCK, _describe(jumps) | {"line": line}, name))


def _mistimed(late: pd.Series, jumps: pd.Series) -> list[Period]:
    """Return the period on the wrong side of each jump, with the hours that mend it."""
    periods, covered = [], -np.inf
    for at, jump in jumps.items():
        if at <= covered + _FORTNIGHT:
            continue  # the way back
        before, after = _sides(late, at, _FORTNIGHT)
        ways_back = jumps.index[(jumps.index > at) & (jumps * jump < 0)]
        start, earlier = at, late.loc[: at - 1][::-1]
        began = _comes_back(earlier, after, -jump, _FORTNIGHT) + 1
        # With summer time, the fitted seasons leave both sides of a jump half wrong.
        if min(-before / jump, after / jump) > 0.25 and (ways_back < at + _YEAR).any():
            end = ways_back[0]
        elif abs(before) > abs(after) and (began < at or len(earlier) < len(late) / 4):
            start, end, jump = max(began, covered) if began < at else covered, at, -jump
        else:
            end = _comes_back(late.loc[at:], before, jump, _FORTNIGHT)
        periods.append(Period(_time(start), _time(end), -np.sign(jump) * max(round(abs(jump)), 1)))
        covered = end
    return periods


def check_datums(surges: pd.DataFrame, names: Sequence[str], *, small: bool = False) -> None:
    """Warn if one of the named gauges steps up or down and stays there.

    Weather moves the level for months, so a step must be large to show at a gauge alone. It
    cancels between neighbours, whose difference shows a much smaller one. With `small`, look for
    steps of a few centimetres too.
    """
    surges = surges.copy()
    surges[_NO_GAUGE] = 0.0
    pairs = {(a, b): (surges[a] - surges[b]).dropna() for a, b in combinations(surges, 2)}
    scatters = {pair: _scatter(series) for pair, series in pairs.items()}
    wanders = {pair: _wander(series) for pair, series in pairs.items()}
    found: list[_Jump] = []
    for window in [_YEAR, _MONTH, *[2 * _YEAR] * small]:
        # The steadiest pair speaks first, and the others need not repeat it.
        for a, b in sorted(pairs, key=scatters.__getitem__):
            noise = scatters[a, b], wanders[a, b]
            for at, size in _datum_jumps(pairs[a, b], window, *noise, alone=b == _NO_GAUGE).items():
                jump = _Jump(a, b, pairs[a, b], window, at, size)
                if _share(surges, jump) < 0.5:
                    jump = _Jump(b, a, -jump.series, window, at, -size)
                if not any(_explains(known, jump) for known in found):
                    found.append(jump)
    for name in names:
        if jumps := [jump for jump in found if jump.gauge == name]:
            unsure = [jump.other for jump in jumps if jump.window > _YEAR]
            caveat = ", and that of {}: a small step between two gauges may be either's"
            shifts = _off_datum(jumps)
            facts = _describe(pd.Series({at: period.amount for at, period in shifts.items()}))
            facts["caveat"] = caveat.format(unsure[0]) if unsure else ""
            facts["line"] = toml_line("shift_datum", [*shifts.values()][::-1], "metres")
            warn(Message("datum_jump", _DATUM, facts, name))


def _wander(series: pd.Series) -> float:
    """Return the usual change from one year to the next, or 0 if the record is too short."""
    return spread(_steps(series, _YEAR).to_numpy()) if len(series) > 8 * _YEAR else 0.0


def _datum_jumps(
    series: pd.Series, window: int, scatter: float, wander: float, *, alone: bool
) -> pd.Series:
    """Return the steps between spans of `window` tides that are too large to be weather."""
    if window <= _YEAR:
        limit = max(0.25 if alone else 0.15, 2 * scatter, 5 * wander)
        jumps = _jumps(_steps(series, window), limit if window == _YEAR else 2 * limit)
    elif alone or not wander:
        return pd.Series(dtype=float)
    else:
        # A small step must last for years. A steady drift shows as the same step at every date.
        steps, lasting = (_steps(series, span) for span in (window, 2 * window))
        jumps = _jumps(steps - steps.median(), max(0.05, 3.5 * wander))
        lasting = (lasting - 2 * steps.median()).reindex(jumps.index)
        # Where there is a decade on either side, half of it must show between those too.
        decades = _steps(series, 5 * window).reindex(jumps.index)
        jumps = jumps[(lasting * np.sign(jumps) > 2.5 * wander) & ~(decades / jumps < 0.5)]
    # The fitted cycles take up part of a step, and least of it close by.
    span = window if alone else max(window // 2, _MONTH)
    dates = [_date(series, at, window) for at in jumps.index]
    sizes = pd.Series({at: _step_at(series, at, span) for at in dates}, dtype=float).dropna()
    # The ocean can stand high for a year, as in El Niño, but takes weeks to rise and to fall.
    sudden = [_step_at(series, at, _WEEK // 2) / size > 0.6 for at, size in sizes.items()]
    return sizes[np.array(sudden, dtype=bool)] if alone else sizes


def _share(surges: pd.DataFrame, jump: _Jump) -> float:
    """Return the first gauge's share of a step between two, against the steadiest third."""
    pair = surges[[jump.gauge, jump.other]].dropna()
    # Weather takes longer to average out than the wandering between near gauges.
    window = 5 * _YEAR if jump.window > _YEAR else jump.window
    shares = {np.inf: 1.0}
    for third in surges.drop(columns=pair):
        sides = pair.sub(surges[third], axis=0).dropna()
        near = sides.loc[jump.at - 10 * _YEAR : jump.at + 10 * _YEAR]
        ours, theirs = (_step_at(near[gauge], jump.at, window, jump.window // 2) for gauge in pair)
        if abs(ours - theirs) > 0:
            shares[sum(_scatter(sides[gauge]) for gauge in pair)] = ours / (ours - theirs)
    return shares[min(shares)]


def _explains(known: _Jump, new: _Jump) -> bool:
    """Tell whether a jump is a known one seen again, or its echo in the fitted tide."""
    if (known.other, known.window) == (new.other, new.window) and new.window <= _YEAR:
        return False
    if new.window > _YEAR:  # a jump bends the fitted tide for years around it
        reach = 6 * _YEAR if known.window > _YEAR else 10 * _YEAR
        return known.gauge in (new.gauge, new.other) and abs(known.at - new.at) < reach
    return known.gauge == new.gauge and abs(known.at - new.at) < max(known.window, 2 * new.window)


def _off_datum(jumps: list[_Jump]) -> dict[int, Period]:
    """Return what each step displaces: all before it, back to any part on the later datum."""
    periods, covered = {}, np.inf
    for jump in sorted(jumps, key=lambda jump: -jump.at):
        if jump.at > covered - jump.window:
            continue  # the way there
        earlier = jump.series.loc[: jump.at - 1].tail(10 * _YEAR)[::-1]
        later, start = _sides(jump.series, jump.at, jump.window)[1], np.inf
        if jump.window <= _YEAR:  # the way to a small step is lost in the weather
            covered = start = _comes_back(earlier, later, -jump.size, jump.window) + 1
        size, between = jump.size, earlier[earlier.index >= start]
        if len(between):
            start = between.index[-1]
            size = (_sides(jump.series, start, jump.window)[0] + later) / 2 - between.median()
        periods[jump.at] = Period(_time(start), _time(jump.at), round(size, 2))
    return periods


def _comes_back(series: pd.Series, level: float, jump: float, window: int) -> float:
    """Return the first tide, or infinity, at which a series that left `level` is near it again."""
    away = ((series - level) / jump).clip(0, 1) - 0.5
    back = (away.rolling(window, center=True, min_periods=1).mean() < 0).to_numpy()
    if len(back) < 2 or not back.any():
        return np.inf
    last_away = away.iloc[: back.argmax() + window].cumsum().iloc[:-1].argmax()
    return series.index[last_away + 1]


def _sides(series: pd.Series, at: int, window: int) -> tuple[float, float]:
    """Return the medians of the `window` values before a tide, and from it on."""
    return series.loc[: at - 1].tail(window).median(), series.loc[at:].head(window).median()


def _step_at(series: pd.Series, at: int, window: int, least: int | None = None) -> float:
    """Return the step at a tide, or NaN if a side has under `least` values, or half a window."""
    place, (before, after) = series.index.searchsorted(at), _sides(series, at, window)
    return after - before if min(place, len(series) - place) >= (least or window // 2) else np.nan


def _date(series: pd.Series, near: int, window: int) -> int:
    """Return the first tide after the single step that best fits the values around `near`."""
    middle = series.index.searchsorted(near)
    part = series.iloc[max(middle - window, 0) : middle + window]
    values = part.clip(*part.quantile([0.1, 0.9])).to_numpy()
    return int(part.index[np.abs(np.cumsum(values - values.mean())[:-1]).argmax() + 1])


def _time(number: float) -> pd.Timestamp | None:
    """Return a whole hour between this tide and the one before, or None for an open end."""
    hours = np.array([(number - 0.5) * TIDE_HOURS])
    return to_times(hours)[0].round("h") if np.isfinite(number) else None


def _scatter(series: pd.Series) -> float:
    """Return the spread of a series from its changes over a week, which a jump barely touches."""
    return spread(series.diff(_WEEK).to_numpy()) / np.sqrt(2)


def _steps(series: pd.Series, window: int) -> pd.Series:
    """Return, at each value, the median of the next `window` less that of the last `window`."""
    block = _WEEK if window >= _YEAR else 1  # years go by weekly medians, which is quicker
    count, span = len(series) // block, window // block
    blocks = np.sort(series.to_numpy(float)[: count * block].reshape(count, block))
    values = (blocks[:, (block - 1) // 2] + blocks[:, block // 2]) / 2
    padded = pd.Series(np.pad(values, (1, span), constant_values=np.nan))
    medians = padded.rolling(span, min_periods=span // 2).median().to_numpy()
    return pd.Series(medians[span:-1] - medians[:count], series.index[::block][:count]).dropna()


def _jumps(steps: pd.Series, limit: float) -> pd.Series:
    """Return one step for each run beyond the limit: the run's largest, dated at its middle."""
    if not (steps.abs() > limit).any():
        return steps.iloc[:0]
    side = np.sign(steps).where(steps.abs() > limit / 2, 0)
    runs = steps[side != 0].groupby((side != side.shift()).cumsum()[side != 0])
    return pd.Series(
        {
            run.index[len(run) // 2]: run[run.abs().idxmax()]
            for _, run in runs
            if run.abs().max() > limit
        },
        dtype=float,
    )


def _describe(jumps: pd.Series) -> dict[str, Any]:
    largest = jumps.abs().idxmax()
    how_often = "once" if len(jumps) == 1 else f"{len(jumps)} times, at most"
    return {"how_often": how_often, "size": float(jumps[largest]), "time": _time(largest)}
