"""Nothing large goes quietly: the suspect values that would rank among a gauge's largest storms."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analysis.errors import Message, warn
from surge.flags import LOWER_BOUNDS, with_codes
from surge.quality.periods import PASTE, Period, toml_line
from surge.records import TideTable
from surge.tides.series import peak_rows
from surge.years import STORM_TIDES

#: The codes of the messages about the values of `find_notices`, by what was done with them.
NOTICE_CODES = {"set aside": "large_set_aside", "doubted": "large_doubted"}
LARGEST = 10
_NAMED = 3
_MANY = 0.2
_LOSES_A_TIDE = ["gap", "gap_in_storm", "adrift", "stray_time", "no_tide"]
_ABSURD = ["absurd", "beyond", "shared"]
_TEMPLATES = {
    "many_set_aside": "At {gauge}, {percent:.0f} % of the recorded tides are set aside, most often "
    "for this reason: {reason}. See flags.csv for their dates.",
    "absurd": "At {gauge}, absurd readings on {tides:,} of the tides are set aside, such as "
    "{level:.2f} m on {time:%Y-%m-%d %H:%M} ({reason}). See flags.csv.",
    "ceiling": "The gauge at {gauge} has a ceiling at {level:.2f} m: {tides:,} high waters from "
    "{start:%Y-%m-%d} to {end:%Y-%m-%d} stop there. They were at least this high, so the record "
    "understates its storms. Give the true heights, or `drop` the years with that ceiling.",
    "stopped_in_storm": "The gauge at {gauge} missed the peak of what would rank among its ten "
    "largest storms: {listed}. These are lower bounds, so the rarest levels may be too low. Look "
    "for a flood mark, or a neighbour's record of that day.",
    "large_set_aside": "At {gauge}, what is set aside would rank among its ten largest storms: "
    "{listed}. Check it against what is known of that day. To keep it, " + PASTE,
    "large_doubted": "At {gauge}, what is kept but doubted would rank among its ten largest "
    "storms: {listed}. Check it against what is known of that day. To drop it, " + PASTE,
}


@dataclass(frozen=True)
class Notice:
    """One gauge's run of values, all set aside or all doubted, and the rank of its largest.

    `values` are rows of `TideTable.suspects`.
    """

    values: pd.DataFrame
    rank: int

    @property
    def peak(self) -> pd.Series:
        """The row with the largest surge."""
        return self.values.loc[self.values["surge"].idxmax()]

    @property
    def period(self) -> Period:
        """The times that a study file names to overrule the rules."""
        return Period(self.values["time"].min(), self.values["time"].max())


def find_notices(table: TideTable) -> list[Notice]:
    """Return the runs of suspect values that would be among a gauge's ten largest storms."""
    notices, listed = [], with_codes(table.suspects)
    listed = listed[~listed["code"].isin([*_ABSURD, "ceiling"])]  # they have their own warnings
    for (gauge, _), suspects in listed.groupby(["gauge", "action"], sort=False):
        surge, suspects = table.surge[gauge].to_numpy(), suspects.sort_values("row")
        rows = table.surge.index.get_indexer(suspects["row"])
        values = suspects["surge"].to_numpy(float)
        # Suspects do not push one another out of the ten, nor tilt the trend in mean level.
        sound, tides = np.isfinite(surge), np.arange(len(surge))
        sound[rows] &= surge[rows] != values
        line = np.polyfit(tides[sound], surge[sound], 1) if sound.sum() > 1 else [0]
        trend = np.polyval(line, tides)
        storms = np.where(sound, surge - trend, np.nan)
        peaks = storms[peak_rows(storms, STORM_TIDES, LARGEST)]
        ranks = 1 + (peaks > (values - trend[rows])[:, None]).sum(axis=1)
        runs = np.cumsum(np.diff(rows, prepend=rows[0]) > 1)
        notices += [
            Notice(suspects[runs == run], int(ranks[runs == run].min()))
            for run in np.unique(runs[ranks <= LARGEST])
        ]
    return sorted(notices, key=lambda notice: (notice.rank, -notice.peak["surge"]))


def grouped(notices: Sequence[Notice]) -> dict[tuple[str, str], list[Notice]]:
    """Gather notices by gauge and action: a study file takes one line for each such group."""
    groups: dict[tuple[str, str], list[Notice]] = {}
    for notice in notices:
        groups.setdefault((notice.peak["gauge"], notice.peak["action"]), []).append(notice)
    return groups


def overruling_line(notices: Sequence[Notice]) -> str:
    """Return the line that keeps a group of values set aside, or drops a group of doubted ones."""
    key = "keep" if notices[0].peak["action"] == "set aside" else "drop"
    return toml_line(key, [notice.period for notice in notices])


def warn_of_suspects(table: TideTable) -> None:
    """Warn, once for each gauge and kind, of the suspect values that are large or many."""

    def tell(code: str, gauge: str, **values: Any) -> None:
        warn(Message(code, _TEMPLATES[code], values, gauge))

    flags = with_codes(table.flags)
    flags = flags[flags["code"].isin([*_LOSES_A_TIDE, *_ABSURD, "ceiling"])]
    for gauge, own in flags.groupby("gauge"):
        lost = own[own["code"].isin(_LOSES_A_TIDE)]
        if (share := len(lost) / max(len(lost) + table.surge[gauge].count(), 1)) > _MANY:
            tell("many_set_aside", gauge, percent=100 * share, reason=lost["reason"].mode()[0])
        if len(cut := own[own["code"] == "ceiling"]):
            dates = {"start": cut["time"].min(), "end": cut["time"].max()}
            tell("ceiling", gauge, level=cut["value"].median(), tides=len(cut), **dates)
        if len(absurd := own[own["code"].isin(_ABSURD) & (own["action"] == "set aside")]):
            time, level, reason = absurd[["time", "value", "reason"]].iloc[0]
            tell("absurd", gauge, level=level, tides=len(absurd), time=time, reason=reason)

    groups: dict[tuple[str, str], list[Notice]] = {}
    for notice in find_notices(table):
        gauge, action, code = notice.peak[["gauge", "action", "code"]]
        kind = "stopped_in_storm" if code in LOWER_BOUNDS else NOTICE_CODES[action]
        groups.setdefault((kind, gauge), []).append(notice)
    for (kind, gauge), notices in groups.items():
        named = [
            f"{peak['time']:%Y-%m-%d %H:%M}, a surge of {peak['surge']:.2f} m ({peak['reason']})"
            for peak in (notice.peak for notice in notices[:_NAMED])
        ]
        more = f"; and {len(notices) - _NAMED} more" if len(notices) > _NAMED else ""
        first = {"rank": notices[0].rank, **notices[0].peak[["surge", "time"]]}
        line = {"line": overruling_line(notices)} if kind in NOTICE_CODES.values() else {}
        tell(kind, gauge, listed="; ".join(named) + more, **first, **line)
