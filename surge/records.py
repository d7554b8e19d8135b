"""What the records layer hands on: one gauge as read, and several gauges tide by tide."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from analysis.errors import SurgeError
from surge.flags import FLAG_COLUMNS, stacked, with_codes
from surge.reading.options import Kind, ReadOptions
from surge.years import TIDES_PER_YEAR

SUSPECT_COLUMNS = ["gauge", "time", "row", "surge", "action", "reason", "code"]
#: The tides in the 18.61 years that the Moon's node takes to go round.
NODAL_TIDES = round(18.613 * TIDES_PER_YEAR)


def no_flags() -> pd.DataFrame:
    """Return an empty table of flags. The last column, the code, is optional."""
    return pd.DataFrame(columns=FLAG_COLUMNS[:-1])


def join_flags(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Return one table of flags, by gauge and time."""
    flags = stacked(*map(with_codes, [no_flags(), *parts]))[FLAG_COLUMNS]
    return flags.sort_values(["gauge", "time"], kind="stable", ignore_index=True)


def utc_times(given: Any, what: str) -> pd.DatetimeIndex:
    """Return times in UTC, without a zone. Times that have no zone are taken to be UTC."""
    times = given if isinstance(given, pd.Index) else pd.Index(given)
    if not isinstance(times, pd.DatetimeIndex):
        if len(times) and pd.api.types.is_numeric_dtype(times):
            raise SurgeError(f"{what} must be times, not numbers. See pandas.to_datetime.")
        times = pd.to_datetime(times, utc=True, format="ISO8601", errors="coerce")
    if times.hasnans:
        raise SurgeError(f"{what} must be times, with none missing. See pandas.to_datetime.")
    return times if times.tz is None else times.tz_convert(None)


def _in_time_order(data: Any, form: Any, what: str) -> Any:
    """Return numbers as floats, NaN where they are missing, on sorted UTC times."""
    if not isinstance(data, form):
        raise SurgeError(f"{what} must be a pandas {form.__name__}, indexed by time.")
    times = utc_times(data.index, f"{what}: the index")
    try:
        numbers = data.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise SurgeError(f"{what} must be numbers. See pandas.to_numeric.") from None
    if np.isinf(numbers).any():
        raise SurgeError(f"{what} must be finite. Mark a missing value with NaN.")
    if times is not data.index or np.any(data.dtypes != np.float64):
        data = data.mask(data.isna(), np.nan).astype(float).set_axis(times)
    return data if times.is_monotonic_increasing else data.sort_index(kind="stable")


@dataclass(frozen=True)
class Record:
    """One gauge, as read from its files.

    Attributes
    ----------
    name
        The gauge's name.
    kind
        ``"samples"`` for levels at a regular step, ``"high_waters"`` for one level a tide,
        ``"surges"`` for ready-made skew surges.
    values
        In metres, indexed by time. They are put in order, on UTC times without a zone, and
        those that are missing are left out.
    flags
        Values that were repaired or set aside on reading: gauge, time, value, action, reason,
        and perhaps a code, for programs to read.
    notes
        What was understood of the files (layout, unit, time zone), for people to read.
    latitude
        In degrees north, if a file or the user gave it.
    tide
        For ready-made surges, the predicted high waters that came with them, on the same index.
    kept, dropped, automatic_rules
        The times of the values that the analyst vouches for or has left out, and whether the
        rules may judge the others. See :class:`~surge.quality.decisions.Decisions`.
    """

    name: str
    kind: Kind
    values: pd.Series
    flags: pd.DataFrame = field(default_factory=no_flags)
    notes: dict[str, str] = field(default_factory=dict)
    latitude: float | None = None
    tide: pd.Series | None = None
    kept: pd.DatetimeIndex = field(default_factory=lambda: pd.DatetimeIndex([]))
    automatic_rules: bool = True
    dropped: pd.DatetimeIndex = field(default_factory=lambda: pd.DatetimeIndex([]))

    def __post_init__(self) -> None:
        if self.kind not in get_args(Kind):
            raise SurgeError(f"The kind must be one of {get_args(Kind)}, not {self.kind!r}.")
        ReadOptions(latitude=None if self.latitude is None else float(self.latitude))
        values = _in_time_order(self.values, pd.Series, f"The values of {self.name}")
        vars(self)["values"] = values.dropna() if values.hasnans else values
        if self.tide is not None:
            vars(self)["tide"] = _in_time_order(self.tide, pd.Series, f"The tide of {self.name}")
        for name in ("kept", "dropped"):
            vars(self)[name] = utc_times(getattr(self, name), name).sort_values()


@dataclass(frozen=True)
class TideTable:
    """Several gauges, one row per tide and one column per gauge, with the target last.

    The index is the UTC time of the target's predicted high water. No tide is left out, so
    the next row is always the next tide. A tide is a window of 12.42 hours on every sea. In a
    list of high waters or surges that come once a day, each stands for two rows.

    Attributes
    ----------
    surge
        Skew surges in metres, trend included. NaN where a gauge has no usable value.
    tide
        Predicted high waters in metres, without a trend, at every tide. A gauge that came as
        ready-made skew surges, with no predictions, has a column of NaN.
    flags
        Values that were repaired, set aside or doubted: gauge, time, value, action, reason, code.
    residuals
        For each input with regular samples, its level less its mean level and its tidal curve,
        in metres at every hour (UTC). NaN in gaps, and where samples are set aside.
    earlier_tide
        The predicted high waters before the first row that `nodal_cycle` needs, if any.
    suspects
        The values that were doubted or set aside, other than by the analyst: gauge, time, the
        ``row`` of the table, the ``surge`` that each has or would have, action, reason, code.
        A value that stands for two rows is listed under both.
    late
        By gauge and tide number, the hours by which high water trails its predicted time.
    """

    surge: pd.DataFrame
    tide: pd.DataFrame
    flags: pd.DataFrame = field(default_factory=no_flags)
    residuals: dict[str, pd.Series] = field(default_factory=dict)
    earlier_tide: pd.DataFrame | None = None
    suspects: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=SUSPECT_COLUMNS))
    late: dict[str, pd.Series] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("surge", "tide"):
            vars(self)[name] = _in_time_order(getattr(self, name), pd.DataFrame, f"The {name}s")
        if lacking := [gauge for gauge in self.surge if gauge not in self.tide]:
            raise SurgeError(f"The tides lack a column for {lacking[0]}. It may be all NaN.")

    @property
    def nodal_cycle(self) -> pd.DataFrame:
        """Predicted high waters over the 18.61 years that end with the table.

        A table made from records has them however short it is. One made by hand has only its own.
        """
        return pd.concat([self.earlier_tide, self.tide]).iloc[-NODAL_TIDES:]

    @property
    def level(self) -> pd.DataFrame:
        """Observed high waters in metres, each in its gauge's datum."""
        return self.tide + self.surge

    @property
    def inputs(self) -> list[str]:
        """Names of the input gauges."""
        return list(self.surge.columns[:-1])

    @property
    def target(self) -> str:
        """Name of the target gauge."""
        return str(self.surge.columns[-1])

    def select(self, gauges: list[str]) -> "TideTable":
        """Keep these gauges, in this order; the last one becomes the target."""
        flags = self.flags[self.flags["gauge"].isin(gauges)]
        residuals = {name: self.residuals[name] for name in gauges[:-1] if name in self.residuals}
        earlier = None if self.earlier_tide is None else self.earlier_tide[gauges]
        suspects = self.suspects[self.suspects["gauge"].isin(gauges)]
        late = {name: self.late[name] for name in gauges if name in self.late}
        surge, tide = self.surge[gauges], self.tide[gauges]
        return TideTable(surge, tide, flags, residuals, earlier, suspects, late)

    def overruled(self, suspects: pd.DataFrame) -> "TideTable":
        """Return the table with these `suspects` put back if set aside, and left out if doubted."""
        surge = self.surge.copy()
        for (gauge, action), rows in suspects.groupby(["gauge", "action"]):
            values = rows.groupby("row")["surge"].max()
            surge.loc[values.index, gauge] = values if action == "set aside" else float("nan")
        return replace(self, surge=surge)
