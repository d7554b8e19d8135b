"""From a study's description to its table of tides."""

from functools import cached_property
from itertools import combinations

import pandas as pd

import surge
from analysis.errors import SurgeError, collected_messages, warn
from surge.assembly import PreparedInputs, add_target, prepare_inputs
from surge.quality.jumps import warn_of_jumps
from surge.quality.notices import warn_of_suspects
from surge.records import Record, TideTable
from surge.studies.study import Study


class StudyTides:
    """A study's gauges, read once, from which tables for any training period are cheap.

    Attributes
    ----------
    records
        The gauges as read, with the target last. Gauges that have only a name have none.
    split
        The study's split, or else the middle of the target's overlap with the inputs.
    """

    def __init__(self, study: Study, *, progress: bool = False) -> None:
        self._study, self._progress = study, progress
        self._warned: set[tuple[str, str | None]] = set()
        self._names = [gauge.name for gauge in study.gauges]
        self.records = study.records
        refuse_unusable(self.records)
        series = [record.values for record in self.records]
        series = series or [column.dropna() for _, column in self.table().surge.items()]
        self.split = _checked_split(study, [each.index for each in series])

    def table(self, train_from: pd.Timestamp | None = None) -> TideTable:
        """Return one row per tide, with the target's tide fitted from `train_from` on."""
        if self._study.simulated:
            return self._simulated
        if self._study.refmar:
            from surge.studies.refmar import refmar_table  # its cache is slow to import

            return refmar_table(self._study.refmar, self._names, train_from)
        target = self.records[-1]
        table = add_target(
            self._inputs, target, train_from=train_from, progress=self._progress, warn=False
        )
        # Each warning is given once: of jumps at once, since they may explain an error, and of
        # single values for the table that the reconstruction uses.
        with collected_messages() as messages:
            warn_of_jumps(table)
        # Two tables give one warning slightly different figures.
        warn(*(each for each in messages if (each.code, each.gauge) not in self._warned))
        self._warned |= {(each.code, each.gauge) for each in messages}
        if train_from is None or self._study.blind:
            warn_of_suspects(table)
        return table

    @cached_property
    def _simulated(self) -> TideTable:
        coast = surge.simulate_coast().observed  # looked up late, since it is slow to import
        for name in self._names:
            if name not in coast.surge:
                known = ", ".join(coast.surge)
                raise SurgeError(f"The simulated coast has no gauge {name!r}. Use {known}.")
        return coast.select(self._names)

    @cached_property
    def _inputs(self) -> PreparedInputs:
        return prepare_inputs(self.records[:-1], progress=self._progress, warn=False)


def split_and_table(
    study: Study, table: TideTable | None, *, whole: bool = False
) -> tuple[pd.Timestamp | None, TideTable]:
    """Check a study and any tides that come with it, or else read its gauges.

    The target's tide is fitted from the split on, or to the `whole` record unless that is hidden.
    """
    if not isinstance(study, Study):
        raise SurgeError(f"{study!r} is not a study. Get one from load_study.")
    if table is None:
        tides = StudyTides(study)
        return tides.split, tides.table(None if whole and not study.blind else tides.split)
    if not (isinstance(table, TideTable) and table.inputs):
        raise SurgeError("The tides must be a TideTable of inputs and a target. See tide_table.")
    return study.split, table


def refuse_unusable(records: list[Record]) -> None:
    """Refuse a record that is constant, or that is given twice."""
    for record in records:
        if record.values.min() == record.values.max():
            raise SurgeError(
                f"{record.name}: the values are constant. Check that the right column was read."
            )
    for first, second in combinations(records, 2):
        if first.values.equals(second.values):
            raise SurgeError(
                f"{first.name} and {second.name} are the same record. Give each gauge once."
            )


def _checked_split(study: Study, times: list[pd.DatetimeIndex]) -> pd.Timestamp:
    start, end = max(index[0] for index in times), min(index[-1] for index in times)
    overlap = times[-1][(times[-1] >= start) & (times[-1] <= end)]
    if overlap.empty:
        spans = ", ".join(
            f"{gauge.name} {index[0]:%Y-%m-%d} to {index[-1]:%Y-%m-%d}"
            for gauge, index in zip(study.gauges, times, strict=True)
        )
        raise SurgeError(f"The gauges do not overlap ({spans}). Choose gauges that ran together.")
    if study.split is None:
        return overlap[len(overlap) // 2].normalize()
    if not start < study.split < end:
        raise SurgeError(
            f"{study.target.name}: the split, {study.split:%Y-%m-%d}, is outside its overlap with "
            f"the inputs, {start:%Y-%m-%d} to {end:%Y-%m-%d}. Choose a date between the two."
        )
    return study.split
