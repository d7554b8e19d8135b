"""Apply to each gauge the rules that suit its kind of record, and list what they find."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.arrays import Array
from surge.flags import stacked, with_codes
from surge.quality.neighbours import (
    anomalies,
    find_closures,
    find_repeats,
    fit_scales,
    judge_heights,
)
from surge.quality.samples import ABSURD, is_fault, judge_samples, number_samples
from surge.records import SUSPECT_COLUMNS, Record
from surge.tides.curve import TidalCurve
from surge.tides.lunar import tide_numbers, to_hours
from surge.tides.numbering import NumberedRecord, fit_clock, number_tides
from surge.tides.timetable import Timetable

_BENDS_THE_TIDE = 0.002  # the share of faulty samples that is worth a second analysis


def first_look(record: Record, *, usual_lag: float, repair: bool, progress: bool) -> NumberedRecord:
    """Number a record's tides and fit their heights, with no help from other gauges."""
    clock = fit_clock(record, usual_lag=usual_lag, progress=progress)
    if repair and isinstance(clock, TidalCurve):
        verdicts = judge_samples(record, clock)
        if not _BENDS_THE_TIDE < is_fault(verdicts).mean() < 1:
            return number_samples(record, clock, verdicts).fitted()
        sound = replace(record, values=record.values[~is_fault(verdicts)])
        clock = fit_clock(sound, usual_lag=usual_lag, progress=progress)
    return judge_repeats(on_clock(record, clock, repair=repair).fitted())


def judge_repeats(gauge: NumberedRecord) -> NumberedRecord:
    """Return a ledger with its flat runs and its ceiling flagged."""
    if gauge.kind != "high_waters" or gauge.tides.empty:
        return gauge
    hours, levels, tides = gauge.tides[["hours", "value", "predicted"]].to_numpy().T
    return _flagged(gauge, gauge.tides.index, *find_repeats(hours, levels, tides))


def on_clock(record: Record, clock: Timetable | TidalCurve, *, repair: bool) -> NumberedRecord:
    """Number a record's tides by a known clock. Regular samples are judged first."""
    if repair and isinstance(clock, TidalCurve):
        return number_samples(record, clock, judge_samples(record, clock))
    return number_tides(record, clock, repair=repair)


def judge_closures(gauges: list[NumberedRecord], surge: pd.DataFrame) -> list[NumberedRecord]:
    """Return the gauges with the closures of a barrier flagged in their ledgers."""
    if len(gauges) < 2 or all(gauge.kind != "high_waters" for gauge in gauges):
        return gauges
    scales, numbers = fit_scales(surge.to_numpy()), surge.index.to_numpy()
    return [
        _flagged(gauge, surge.index, *find_closures(i, gauge.tide(numbers), scales))
        if gauge.kind == "high_waters"
        else gauge
        for i, gauge in enumerate(gauges)
    ]


def judge_gauges(
    gauges: list[NumberedRecord], surge: pd.DataFrame, *, all_heard: bool
) -> list[NumberedRecord]:
    """Return the inputs judged by the columns of `surge`, of which theirs are the first."""
    if all(gauge.kind == "samples" for gauge in gauges):
        return gauges
    scales = fit_scales(surge.to_numpy())
    read = pd.DataFrame({i: gauge.tides["value"] for i, gauge in enumerate(gauges)}, surge.index)
    twins = [read.eq(read[i], axis=0).sum(axis=1).to_numpy() > 1 for i in read]
    return [
        _flagged(gauge, surge.index, *judge_heights(i, scales, twins[i], all_heard=all_heard))
        for i, gauge in enumerate(gauges)
    ]


def judge_target(
    gauge: NumberedRecord, inputs: pd.DataFrame, own: pd.Series, training: pd.Series
) -> NumberedRecord:
    """Return the target with its `own` surges judged by `inputs`, on the scales of `training`."""
    if gauge.kind == "samples":
        return gauge
    scales = fit_scales(inputs.join(training).to_numpy())
    if own is not training:
        scales = replace(scales, z=anomalies(inputs.join(own).to_numpy()) / scales.surge)
    return _flagged(gauge, inputs.index, *judge_heights(inputs.shape[1], scales, target=True))


def _flagged(
    gauge: NumberedRecord, numbers: pd.Index, codes: Array, proven: Array
) -> NumberedRecord:
    """Flag the values that have a code, and take out those of a ledger that are proven wrong."""
    if gauge.kind == "samples":
        return gauge
    action = np.where(proven & (gauge.kind == "high_waters"), "set aside", "doubted")
    found = pd.DataFrame({"action": action, "code": codes, "number": numbers}, numbers)[codes != ""]
    found = gauge.tides[~gauge.tides["vouched"]].join(found, how="inner")
    # One verdict to a value: an earlier doubt gives way, but a ceiling stays known.
    old = gauge.flags
    doubts = (old["action"] == "doubted") & (old["code"] != "ceiling")
    gauge = gauge.flagged(found, doubts & old["number"].isin(found.index))
    return replace(gauge, tides=gauge.tides.drop(found.index[found["action"] == "set aside"]))


def list_suspects(gauge: NumberedRecord, tide: pd.Series, rows: pd.Series) -> pd.DataFrame:
    """Return a gauge's part of `TideTable.suspects`. The two series are by tide number.

    Of its flags from reading only ours count. What the file itself rejects is no suspect: its
    makers knew the gauge.
    """
    marked = with_codes(gauge.as_read)
    marked = marked[marked["code"].isin(["conflicting", "local_time", "other"])]
    numbers = tide_numbers(to_hours(pd.DatetimeIndex(marked["time"])), gauge.lag)
    marked = marked.assign(number=numbers, value=marked["value"].astype(float))
    plausible = (marked["value"] - gauge.tides["value"].median()).abs() < ABSURD
    flags = stacked(gauge.flags, marked[plausible])
    flags = flags[(flags["action"] != "repaired") & flags["number"].isin(rows.index)]
    numbers, aside = flags["number"].to_numpy(), (flags["action"] == "set aside").to_numpy()
    predicted = 0 if gauge.kind == "surges" else tide[numbers].to_numpy()
    foreseen = np.asarray(flags.get("foreseen", np.nan), dtype=float)
    entered = np.fmax(flags["value"].to_numpy() - predicted, foreseen)
    kept = gauge.surge().reindex(numbers).to_numpy()
    flags = flags.assign(surge=np.where(aside, entered, np.fmax(kept, foreseen)))
    # A value below the one that its tide has kept would change nothing.
    flags = flags[flags["surge"].notna() & ~(aside & (entered <= kept))]
    if gauge.daily:  # each value stands for the empty row before it too
        twins = flags.assign(number=flags["number"] - 1)
        flags = stacked(twins[twins["number"].isin(rows.index.difference(gauge.numbers))], flags)
    flags = flags.assign(row=rows[flags["number"]].to_numpy())
    order = np.lexsort([flags["surge"], flags["code"] == "ceiling"])
    flags = flags.iloc[order].groupby(["row", "action"]).tail(1)
    return flags[SUSPECT_COLUMNS].sort_values("row", kind="stable")
