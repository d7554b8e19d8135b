"""One gauge of any kind: its values numbered by tide, and its predicted high waters."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.arrays import Array
from analysis.errors import Message, SurgeError, warn
from surge.flags import FLAG_COLUMNS, stacked, with_reasons
from surge.reading.options import Kind
from surge.records import Record
from surge.tides.curve import COARSEST_STEP, TidalCurve, fit_curve
from surge.tides.high_waters import LONGEST_STEP, NEAR_PEAK, find_high_waters, gaps, hourly, smooth
from surge.tides.inequalities import Inequalities, fit_inequalities
from surge.tides.lunar import mean_lag, tide_numbers, to_hours
from surge.tides.series import median, run_starts, spread
from surge.tides.timetable import (
    Timetable,
    comes_daily,
    crowding,
    fit_timetable,
    place,
    roomiest_lag,
    vague_timetable,
)
from surge.years import TIDE_HOURS

_MONTH = 57  # tides
_FEWEST_TIDES = 50  # nearly two spring-neap cycles
_CROWDED = 0.2  # the share of values with no tide of their own that no sea explains
# The prior size of the cycles, in spreads of the high waters: alone, and once another
# prediction has done most of the work.
_ALONE, _GUIDED = 1.2, 0.1


@dataclass(frozen=True)
class NumberedRecord:
    """A record whose values are on their tides.

    Attributes
    ----------
    clock
        When its high waters are due.
    tides
        Indexed by tide number: ``time`` and ``value`` as recorded, and the mended time in
        ``hours`` since the epoch. Ready-made surges may bring their predicted ``tide``.
        No rule may touch a value that is ``vouched`` for. A fit adds the ``predicted`` height.
    late
        The hours by which each high water trails the clock, those set aside included.
    as_read, flags
        Its flags from reading, and those found since, with the ``number`` of each one's tide.
    residuals
        For regular samples, the hourly level less the mean level and the tidal curve.
    heights
        The fitted heights of high water, if any. With `on_curve` they add to the clock's.
    shift
        What was added to its own tide numbers to match the other gauges'.
    """

    name: str
    kind: Kind
    clock: Timetable | TidalCurve
    tides: pd.DataFrame
    late: pd.Series
    as_read: pd.DataFrame
    flags: pd.DataFrame
    residuals: pd.Series | None
    heights: Inequalities | None = None
    on_curve: bool = False
    shift: int = 0

    @property
    def numbers(self) -> Array:
        """The numbers of the tides that have a value."""
        return self.tides.index.to_numpy()

    @property
    def lag(self) -> float:
        """The hours by which its mean high water follows the transit that has the same number."""
        return self.clock.lag - self.shift * TIDE_HOURS

    @property
    def daily(self) -> bool:
        """Whether its values are those of a sea with one high water on many days."""
        return self.kind != "samples" and comes_daily(self.tides["hours"].to_numpy())

    def shifted(self, by: int) -> "NumberedRecord":
        """Return the gauge with its tides renumbered."""
        tides = self.tides.set_axis(self.numbers + by)
        flags = self.flags.assign(number=self.flags["number"] + by)
        return replace(self, tides=tides, flags=flags, shift=self.shift + by)

    def due(self, numbers: Array) -> Array:
        """Return the predicted times of these tides, in hours since the epoch."""
        return self.clock.due(numbers - self.shift)

    def tide(self, numbers: Array, guides: Array | None = None) -> Array:
        """Return the predicted heights of these tides: NaN for surges that came with none."""
        if self.heights is None:
            return np.full(len(numbers), np.nan)
        fitted = self._curve(numbers) + self.heights.predict(numbers - self.shift, guides)
        if "tide" not in self.tides:
            return fitted
        given = self.tides["tide"].reindex(numbers).to_numpy()
        return np.where(np.isnan(given), fitted, given)

    def surge(self) -> pd.Series:
        """Return the skew surges by tide number."""
        predicted = 0 if self.kind == "surges" else self.tides["predicted"]
        return (self.tides["value"] - predicted).rename(self.name)

    def under(self, predicted: Array) -> "NumberedRecord":
        """Return the gauge with these predicted heights for its own `numbers`."""
        return replace(self, tides=self.tides.assign(predicted=predicted))

    def flagged(self, rows: pd.DataFrame, superseded: pd.Series) -> "NumberedRecord":
        """Return the gauge with more flags, and without the earlier ones that are marked."""
        flags = stacked(self.flags[~superseded], _as_flags(self.name, rows))
        return replace(self, flags=flags.reset_index(drop=True))

    def fitted(self, guides: Array | None = None, weather: Array | None = None) -> "NumberedRecord":
        """Fit the heights, given other gauges' tides and surges at the gauge's own `numbers`."""
        ready_made, guided = self.kind == "surges", guides is not None and guides.size > 0
        levels = self.tides.reindex(columns=["tide" if ready_made else "value"]).to_numpy()[:, 0]
        known = np.isfinite(levels)
        if ready_made and known.sum() < _FEWEST_TIDES:
            return self
        if self.kind == "samples" and known.sum() < _FEWEST_TIDES:
            raise SurgeError(
                f"Only {known.sum()} high waters at {self.name} are free of gaps and faults, "
                f"and {_FEWEST_TIDES} are needed. Give a longer or a fuller record."
            )
        # Constants from under a year fit their own months well, and other years badly.
        on_curve = isinstance(self.clock, TidalCurve) and (self.clock.years > 0.95 or not guided)
        gauge = replace(self, on_curve=on_curve)
        heights = fit_inequalities(
            self.numbers[known] - self.shift,
            levels[known] - gauge._curve(self.numbers[known]),
            size=(_GUIDED if guided or on_curve else _ALONE) * spread(levels),
            guides=None if guides is None else guides[known],
            weather=None if ready_made else weather,
        )
        gauge = replace(gauge, heights=heights)
        return gauge.under(gauge.tide(self.numbers, guides))

    def _curve(self, numbers: Array) -> Array:
        if self.on_curve and isinstance(self.clock, TidalCurve):
            return self.clock.high_waters(numbers - self.shift)[1]
        return np.zeros(len(numbers))


def fit_clock(record: Record, *, usual_lag: float, progress: bool) -> Timetable | TidalCurve:
    """Learn when a record's high waters are due. Surges at odd times take `usual_lag`."""
    name, hours = record.name, to_hours(record.values.index)
    if not len(hours):
        raise SurgeError(f"{name} has no values. Check its files with `surge inspect`.")
    step = median(np.diff(hours)) if len(hours) > 1 else np.nan
    if record.kind == "samples":
        if step > LONGEST_STEP * COARSEST_STEP:
            raise SurgeError(
                f"{name} has a level every {step:.1f} hours, too few to find its high waters. "
                f"Give levels at least every {COARSEST_STEP:g} hours, or the high waters."
            )
        hours, levels = smooth(record.values)
        _warn_of_sparse(name, hours)
        _refuse_two_clocks(name, hours, ((levels - median(levels)) / spread(levels)).clip(-3, 3))
        return fit_curve(name, hours, levels, latitude=record.latitude, progress=progress)
    if record.kind == "high_waters":
        if len(hours) < _FEWEST_TIDES:
            raise SurgeError(
                f"{name} has {len(hours)} high waters to fit a tide to, and needs at least "
                f"{_FEWEST_TIDES}. Give a longer record or, for a target, an earlier split."
            )
        _refuse_two_clocks(name, hours, np.ones(len(hours)))
    elif step < TIDE_HOURS / 2:
        raise SurgeError(
            f"{name} has several surges on most tides, so they are not skew surges. "
            "Give one value a tide, or the water levels themselves."
        )
    lag, regularity = mean_lag(hours)
    roomiest = roomiest_lag(hours, lag if regularity > 0.5 else usual_lag)
    if len(hours) >= _FEWEST_TIDES and regularity > 0.5 and roomiest == lag:
        return fit_timetable(hours, lag)
    if crowding(hours, roomiest) > _CROWDED or len(np.unique((hours % 24).round(2))) < 4:
        if record.kind == "high_waters":
            raise SurgeError(
                f"The times at {name} are not those of high water. Check that low waters are not "
                "mixed in, and that the times have their hours and one time zone."
            )
        words = (
            "The times of the {count} surges at {gauge} are not those of high water, so each "
            "goes to the nearest tide, perhaps the wrong one. Give the times if you can."
        )
        warn(Message("vague_times", words, {"count": len(hours)}, name))
    return vague_timetable(roomiest)


def number_tides(record: Record, clock: Timetable | TidalCurve, *, repair: bool) -> NumberedRecord:
    """Put a record's values on their tides, one to a tide, and flag those that find none."""
    values, residuals, averaged = record.values, None, pd.DataFrame()
    repair = repair and record.automatic_rules
    if isinstance(clock, TidalCurve):
        hours, levels = smooth(values)
        weather = levels - clock.at(hours)
        rows = find_high_waters(hours, levels, weather, clock, repair=repair)
        averaged = _averaged_away(values, rows, clock) if len(hours) < len(values) else averaged
        rows, residuals = _overrule(rows, record, clock), hourly(hours, weather)
    else:
        vouched = values.index.isin(record.kept)
        # A great storm may peak hours away from its tide, so no year's highest goes for its time.
        highest = values == values.groupby(values.index.year).transform("max")
        claims = 10.0 * vouched + 1e-3 * highest.to_numpy()
        if record.kind == "surges" or clock.vague:  # the larger, if two want one tide
            claims += 1 + values.rank(pct=True).to_numpy()
        elif not record.automatic_rules:
            claims += 1
        rows = place(to_hours(values.index), clock, repair=repair, claims=claims)
        rows = rows.assign(time=values.index, value=values.to_numpy(), vouched=vouched)
        if record.tide is not None:
            rows["tide"] = record.tide.reindex(values.index).to_numpy()
    rows["vouched"] |= not repair
    noted = rows[rows["code"] != ""]
    moved = noted["code"].isin(["late", "early"])
    action = np.select([~noted["kept"], moved], ["set aside", "repaired"], "doubted")
    noted = noted.assign(action=action)[~noted["vouched"] | (action != "doubted")]
    rows = rows.set_index("number").sort_index(kind="stable")
    tides = rows.filter(["time", "value", "hours", "tide", "vouched"])[rows["kept"].to_numpy()]
    flags = _as_flags(record.name, stacked(noted, averaged))
    return NumberedRecord(
        record.name, record.kind, clock, tides, rows["late"], record.flags, flags, residuals
    )


def _as_flags(name: str, rows: pd.DataFrame) -> pd.DataFrame:
    return with_reasons(rows.assign(gauge=name)).filter([*FLAG_COLUMNS, "number", "foreseen"])


def _averaged_away(values: pd.Series, rows: pd.DataFrame, curve: TidalCurve) -> pd.DataFrame:
    """Flag each year's highest sample, if averaging has left its tide lower."""
    years = np.split(np.arange(len(values)), run_starts(values.index.to_numpy().astype("M8[Y]")))
    highest = values.iloc[[year[values.to_numpy()[year].argmax()] for year in years[1:]]]
    numbers = tide_numbers(to_hours(highest.index), curve.lag)
    flags = pd.DataFrame({"time": highest.index, "value": highest.to_numpy(), "number": numbers})
    found = rows.set_index("number")["value"].reindex(numbers).to_numpy()
    return flags[~(flags["value"] < found + 0.005)].assign(action="repaired", code="averaged")


def _overrule(rows: pd.DataFrame, record: Record, curve: TidalCurve) -> pd.DataFrame:
    """Keep the tides of the samples that the analyst keeps, and drop those with a dropped peak."""
    rows["vouched"] = rows["number"].isin(tide_numbers(to_hours(record.kept), curve.lag))
    rows["kept"] |= rows["vouched"]
    dropped, peaks = np.append(to_hours(record.dropped), np.inf), rows["hours"].to_numpy()
    hit = dropped[np.searchsorted(dropped, peaks - NEAR_PEAK)] <= peaks + NEAR_PEAK
    emptied = ~rows["kept"] & rows["number"].isin(tide_numbers(dropped[:-1], curve.lag))
    return rows[~(hit | emptied) | rows["vouched"]].copy()


def _warn_of_sparse(name: str, hours: Array) -> None:
    steps = np.diff(hours)[~gaps(hours)]
    if steps[steps > LONGEST_STEP].sum() > 0.1 * steps.sum():
        words = (
            "Much of the record at {gauge} has a level only every 2 or 3 hours. Its tides are "
            "used, but a sharp storm can peak between two levels, so the rare levels may be low."
        )
        warn(Message("sparse_samples", words, gauge=name))


def _refuse_two_clocks(name: str, hours: Array, weights: Array) -> None:
    """Refuse a record that follows the Moon month by month, but not from end to end.

    No one tide fits it. `weights` are standardised levels, or ones for high waters.
    """
    tides = hours / TIDE_HOURS
    months = run_starts(np.floor((tides - tides[0]) / _MONTH))
    angles = (2 * np.pi * (tides - np.rint(tides))).astype(np.float32)  # ample, and far quicker
    phasors = np.add.reduceat(weights * (np.cos(angles) + 1j * np.sin(angles)), months)
    monthly = np.abs(phasors).sum()
    if monthly > 0.35 * len(hours) and abs(phasors.sum()) < 0.6 * monthly:
        raise SurgeError(
            f"The tides at {name} are shifted in time, by hours, over a large part of the record. "
            "Local time may be labelled UTC. Correct the times, or keep one part of the record."
        )
