"""Several gauges, tide by tide: from records to the table that every study starts from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.arrays import Array
from analysis.errors import SurgeError
from surge.flags import CUT_SHORT, stacked
from surge.quality.jumps import check_clock, check_datums, warn_of_jumps
from surge.quality.notices import warn_of_suspects
from surge.quality.units import check_unit
from surge.quality.verdicts import (
    first_look,
    judge_closures,
    judge_gauges,
    judge_repeats,
    judge_target,
    list_suspects,
    on_clock,
)
from surge.records import NODAL_TIDES, Record, TideTable, join_flags, utc_times
from surge.tides.lunar import to_hours, to_times
from surge.tides.numbering import NumberedRecord
from surge.tides.pairing import check_correlations, check_overlap, pair_with, tide_span
from surge.years import TIDE_HOURS


@dataclass(frozen=True)
class PreparedInputs:
    """The input gauges, cleaned and fitted without any target. Rows are tide numbers.

    `gauges` are not yet judged by one another, as those in `judged` and their `surge` are: a
    target may still speak for a value or against it.
    """

    gauges: list[NumberedRecord]
    judged: list[NumberedRecord]
    surge: pd.DataFrame
    control_quality: bool

    @property
    def flags(self) -> pd.DataFrame:
        """The values that were repaired, set aside or doubted."""
        return _flags(self.judged)


def tide_table(
    inputs: Sequence[Record],
    target: Record,
    *,
    train_from: pd.Timestamp | None = None,
    control_quality: bool = True,
    progress: bool = False,
) -> TideTable:
    """Return the predicted high water and the skew surge of every gauge, one row per tide.

    The skew surge is the highest level of a tide less its predicted high water, whenever each
    occurs. The seasons count as tide. The trend in mean level stays in the surge.

    Parameters
    ----------
    inputs, target
        The long records and the short one, of any kinds.
    train_from
        The target's earlier values take no part in any fit or rule. They are only judged, so
        changing them changes nothing but their own surges and flags. Nor do they lengthen the
        table: those from before the inputs begin are left out.
    control_quality
        If false, no time is mended and no height doubted. A tide still takes only one value.
    progress
        Show a bar during the harmonic analysis of regular samples.

    See Also
    --------
    prepare_inputs, add_target : The two halves, to use the same inputs more than once.

    Examples
    --------
    >>> times = pd.date_range("2001-01-01", periods=700, freq="44714s")
    >>> weather = np.random.default_rng(0).normal(0, 0.1, 700)
    >>> weather[100] = 1.0
    >>> far = Record("Far", "high_waters", pd.Series(3 + weather, times))
    >>> near = Record("Near", "high_waters", pd.Series(2 + weather, times + pd.Timedelta("2h")))
    >>> tide_table([far], near).surge.iloc[100].round(1).to_dict()
    {'Far': 1.0, 'Near': 1.0}
    """
    prepared = prepare_inputs(
        inputs, control_quality=control_quality, progress=progress, warn=False
    )
    table = add_target(prepared, target, train_from=train_from, progress=progress, warn=False)
    return _reviewed(table)


def skew_surges(
    record: Record, *, control_quality: bool = True, progress: bool = False
) -> pd.DataFrame:
    """Return one gauge's usable tides: the ``time`` and ``level`` observed, ``tide`` and ``surge``.

    Regular samples are judged by their own curve. In a ledger, with no neighbour to compare, only
    absurd heights are set aside. For ready-made surges that came with no tide, level and tide are
    NaN. The flags are those of `gauge_table`.

    Examples
    --------
    >>> times = pd.date_range("2001-01-01", periods=24 * 90, freq="h")
    >>> levels = 2 * np.cos(2 * np.pi * np.arange(len(times)) / 12.4206)
    >>> levels += 0.5 * np.exp(-(((np.arange(len(times)) - 1006) / 12) ** 2))
    >>> surges = skew_surges(Record("Quay", "samples", pd.Series(levels, times)))
    >>> surges[["level", "tide", "surge"]].max().round(1).to_dict()
    {'level': 2.5, 'tide': 2.0, 'surge': 0.5}
    """
    return gauge_tides(record, control_quality=control_quality, progress=progress)[1]


def gauge_table(
    record: Record, *, control_quality: bool = True, progress: bool = False
) -> TideTable:
    """Return one gauge alone as a table: a row for every tide, gaps included, and its flags.

    Examples
    --------
    >>> times = pd.date_range("2001-01-01", periods=700, freq="44714s").delete(5)
    >>> levels = np.random.default_rng(0).normal(3, 0.1, 699)
    >>> table = gauge_table(Record("Quay", "high_waters", pd.Series(levels, times)))
    >>> len(table.surge), len(table.surge.dropna()), len(table.nodal_cycle)
    (700, 699, 13136)
    """
    return gauge_tides(record, control_quality=control_quality, progress=progress)[0]


def gauge_tides(
    record: Record, *, control_quality: bool = True, progress: bool = False
) -> tuple[TideTable, pd.DataFrame]:
    """Return what `gauge_table` and `skew_surges` do, from one analysis."""
    inputs = prepare_inputs(
        [record], control_quality=control_quality, progress=progress, warn=False
    )
    (gauge,) = inputs.judged
    tides = _tides([gauge], inputs.surge.index.to_numpy())
    surge, tide = gauge.surge().to_numpy(), tides.loc[gauge.numbers, gauge.name].to_numpy()
    table = _reviewed(_table([gauge], inputs.surge, tides))
    time = to_times(gauge.tides["hours"].to_numpy())
    return table, pd.DataFrame({"time": time, "level": tide + surge, "tide": tide, "surge": surge})


def prepare_inputs(
    inputs: Sequence[Record],
    *,
    control_quality: bool = True,
    progress: bool = False,
    warn: bool = True,
) -> PreparedInputs:
    """Clean the inputs and fit their tides, once for any number of targets and splits.

    With `warn`, this and `add_target` warn of gross jumps in a clock or a datum. The finer
    warnings need the whole table, and come from `tide_table` or a study.
    """
    inputs = [inputs] if isinstance(inputs, Record) else inputs
    if not len(inputs):
        raise SurgeError("There is no input gauge. Give at least one long record.")
    names = _names(inputs)
    gauges: list[NumberedRecord] = []
    # Ready-made surges go last, since they may need another gauge's times of high water.
    for record in sorted(inputs, key=lambda record: record.kind == "surges"):
        if control_quality:
            check_unit(record)
        gauges.append(_paired(record, gauges, control_quality, progress))
    gauges.sort(key=lambda gauge: names.index(gauge.name))

    # Closures go first: left in, they would make the real storm next door look like the fault.
    numbers = tide_span(gauges)
    gauges = judge_closures(gauges, _surges(gauges, numbers))
    judged = judge_gauges(gauges, _surges(gauges, numbers), all_heard=False)
    surge = _surges(judged, numbers)
    if warn:
        for gauge in gauges:
            check_clock(gauge.name, gauge.late)
        check_datums(surge, names)
    return PreparedInputs(gauges, judged, surge, control_quality)


def add_target(
    inputs: PreparedInputs,
    target: Record,
    *,
    train_from: pd.Timestamp | None = None,
    progress: bool = False,
    warn: bool = True,
) -> TideTable:
    """Fit the target's tide with the inputs' help, and return the table of `tide_table`."""
    name, repair = _names([target], inputs.surge.columns)[-1], inputs.control_quality
    train_from = None if train_from is None else utc_times([train_from], "train_from")[0]
    if repair:
        check_unit(target)
    training, early = _split(target, train_from)
    gauge = _paired(training, inputs.gauges, repair, progress)
    numbers = tide_span([*inputs.gauges, gauge])
    tide, surge = _tides(inputs.gauges, numbers), inputs.surge.reindex(numbers)
    period = "" if train_from is None else f" from {train_from:%Y-%m-%d} on"
    unaided = gauge.surge()
    check_overlap(surge, unaided, name, period)
    if warn:
        check_correlations(surge, unaided, name)

    # The inputs' tides bring the slow cycles that a short record cannot see. Their surges take
    # out the weather, which would otherwise pass for tide.
    guides, cycle = tide.dropna(axis=1), tide.index.to_numpy()
    gauge = gauge.fitted(guides.loc[gauge.numbers].to_numpy(), _weather(surge.loc[gauge.numbers]))
    tide[name] = gauge.tide(cycle, guides.to_numpy())

    # The training period is judged on the target's unaided tide, so that no input changes what
    # another says of it. It alone is a witness to the inputs, and gives the scales.
    others = _surges(inputs.gauges, numbers)
    judged = judge_gauges(inputs.gauges, others.join(unaided), all_heard=True)
    whole = judge_target(gauge, others, unaided, unaided)
    if train_from is not None and len(early.values):
        before = on_clock(early, gauge.clock, repair=repair).shifted(gauge.shift)
        free = numbers[(gauge.due(numbers) < to_hours(train_from)) & (numbers < gauge.numbers[0])]
        before = replace(before, tides=before.tides[before.tides.index.isin(free)])
        before = judge_repeats(before.under(tide[name][before.numbers].to_numpy()))
        before = judge_target(before, others, before.surge(), gauge.surge())
        whole = replace(
            whole,
            tides=stacked(before.tides, whole.tides),
            late=stacked(before.late, whole.late),
            flags=stacked(before.flags, whole.flags),
        )
    if target.tide is not None:  # the early tides' own predictions, which no fit has seen
        tide[name] = whole.tide(cycle, guides.to_numpy())
        whole = whole.under(tide[name][whole.numbers].to_numpy())
    surge = _surges([*judged, whole], numbers)
    if warn:
        check_clock(name, whole.late)
        check_datums(surge, [name])
    table = _table([*judged, whole], surge, tide)
    if train_from is None:
        return table
    # The split cuts a tide in two, but the gauge missed nothing there.
    own = table.suspects[(table.suspects["gauge"] == name) & table.suspects["code"].isin(CUT_SHORT)]
    cut = own.index[abs(to_hours(own["time"]) - to_hours(train_from)) < TIDE_HOURS / 2]
    return replace(table, suspects=table.suspects.drop(cut))


def _table(gauges: list[NumberedRecord], surge: pd.DataFrame, tide: pd.DataFrame) -> TideTable:
    """Replace the tide numbers by the last gauge's times. `tide` may begin before `surge`."""
    times, count = to_times(gauges[-1].due(tide.index.to_numpy())), len(surge)
    rows = pd.Series(times[-count:], surge.index)
    suspects = stacked(*(list_suspects(gauge, tide[gauge.name], rows) for gauge in gauges))
    surge, tide = surge.copy(), tide.copy()
    for gauge in gauges:
        if gauge.daily:
            surge[gauge.name], tide[gauge.name] = _whole_days(gauge, tide[gauge.name])
    tide = tide.set_axis(times)
    return TideTable(
        surge.set_axis(times[-count:]),
        tide.iloc[-count:],
        _flags(gauges),
        {gauge.name: gauge.residuals for gauge in gauges[:-1] if gauge.residuals is not None},
        tide.iloc[:-count],
        suspects.reset_index(drop=True),
        {gauge.name: gauge.late for gauge in gauges},
    )


def _flags(gauges: list[NumberedRecord]) -> pd.DataFrame:
    return join_flags([flags for gauge in gauges for flags in (gauge.as_read, gauge.flags)])


def _whole_days(gauge: NumberedRecord, tide: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Let a high water that comes once a day stand for the empty row before it, which is no gap.

    A row whose value was set aside is not empty, so the value can be put back.
    """
    surge, following = gauge.surge().reindex(tide.index), tide.shift(-1)
    empty = surge.isna() & ~tide.index.isin(gauge.flags["number"])
    # Where there is no record, a day's high water is the higher of its two predictions.
    unseen = np.fmax(tide, following).where(empty.shift(-1, fill_value=True), following)
    return surge.mask(empty, surge.shift(-1)), tide.mask(empty, unseen)


def _reviewed(table: TideTable) -> TideTable:
    warn_of_jumps(table)
    warn_of_suspects(table)
    return table


def _paired(
    record: Record, others: Sequence[NumberedRecord], repair: bool, progress: bool
) -> NumberedRecord:
    lag = others[0].lag if others else 0.0
    return pair_with(first_look(record, usual_lag=lag, repair=repair, progress=progress), others)


def _surges(gauges: Sequence[NumberedRecord], numbers: Array) -> pd.DataFrame:
    return pd.DataFrame({gauge.name: gauge.surge() for gauge in gauges}, index=numbers)


def _tides(gauges: Sequence[NumberedRecord], numbers: Array) -> pd.DataFrame:
    """Predict these tides, and as many earlier ones as it takes to fill a nodal cycle."""
    cycle = np.arange(min(numbers[0], numbers[-1] + 1 - NODAL_TIDES), numbers[-1] + 1)
    return pd.DataFrame({gauge.name: gauge.tide(cycle) for gauge in gauges}, index=cycle)


def _split(record: Record, train_from: pd.Timestamp | None) -> tuple[Record, Record]:
    """Return the record from `train_from` on, and before."""
    values = record.values
    cut = 0 if train_from is None else int((values.index < train_from).sum())
    if 0 < cut == len(values):
        raise SurgeError(
            f"{record.name} ends on {values.index[-1]:%Y-%m-%d}, before the split at "
            f"{train_from:%Y-%m-%d}. Choose a split inside its record."
        )
    return replace(record, values=values.iloc[cut:]), replace(record, values=values.iloc[:cut])


def _weather(surges: pd.DataFrame) -> Array:
    """Fill each input's gaps from the other inputs or, failing that, with calm."""
    centred = surges - surges.mean()
    shared = centred.mean(axis=1).fillna(0)
    return centred.apply(lambda column: column.fillna(shared)).to_numpy()


def _names(records: Sequence[Record], taken: Sequence[str] = ()) -> list[str]:
    """Return the names that are taken, then those of the records. Each must be new."""
    names = list(taken)
    for record in records:
        if not isinstance(record, Record):
            raise SurgeError(
                f"Give a gauge's record, not a {type(record).__name__}: read_gauge(path), or "
                'Record(name, "samples", levels) for a Series of levels.'
            )
        if record.name in names:
            raise SurgeError(
                f"Two gauges are both called {record.name}. Give each once, under its own name."
            )
        names.append(record.name)
    return names
