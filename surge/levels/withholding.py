"""The rules that withhold a level without support, and the words that say so.

A table of levels has a `status` for people, and a `reason` for programs: a message if the level is
withheld, and otherwise None.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from analysis.arrays import Array
from analysis.errors import Message
from surge.flags import with_codes
from surge.records import TideTable

# A common rule of thumb: a record speaks for return periods up to about four times its length.
REACH = 4
# A shorter record cannot show how much one year's storms differ from another's.
SHORT_YEARS = 3
# The largest ratio of an interval's upper end to its estimate that still says something.
MAX_RATIO = 3
# An interval that reaches higher, in metres, comes from the tail's shape and not from any sea.
MAX_SURGE = 10
# The share below which each is warned of, and below which the levels are withheld.
_SEASON = 0.45, 0.25
_UNBROKEN = 0.8, 0.5
# An hour is unwatched if it has under this share of the recorded tides of the opposite hour.
_UNWATCHED = 0.2

MONTHS = pd.date_range("2000", periods=12, freq="MS").month_name()
_WITHHELD = "The {levels} are withheld: {reason}."
_CEILING = "the gauge's ceiling cut off {tides:,} high waters, which puts the levels too low"
_SHORT = "{years:.1f} years of record are too few for so long a period"
_WIDE = f"the surge's interval reaches above {MAX_RATIO} times its estimate"
_ABSURD = f"the surge's interval reaches above {MAX_SURGE} m"


def record_faults(
    surge: pd.Series, table: TideTable | None, lent: Array | float = 0.0
) -> Iterator[tuple[Message, bool]]:
    """Yield each fault that biases a gauge's levels, and whether it is grave: that withholds all.

    `surge` has a row for every tide, and `lent` is the weight with which neighbours stand in there.
    """
    if table is not None:
        suspects = with_codes(table.suspects)
        cut = (suspects["gauge"] == surge.name) & (suspects["code"] == "ceiling")
        if tides := suspects["time"][cut].nunique(dropna=False):
            yield Message("ceiling", _CEILING, {"tides": tides}), True
    if not isinstance(surge.index, pd.DatetimeIndex):
        return
    present = surge.notna().to_numpy()
    if (followed := _followed(present)) < _UNBROKEN[0]:
        words = (
            "only {percent:.0f} % of the recorded tides are followed by another, and a list of "
            "daily maxima or of storms would put the levels too high"
        )
        # Tides picked by the clock, as by a keeper who slept, are not picked for their height.
        by_hour = np.bincount(surge.index.hour[present], minlength=24)
        watched = (by_hour >= _UNWATCHED * np.roll(by_hour, 12))[surge.index.hour]
        grave = _followed(present[watched]) < _UNBROKEN[1]
        yield Message("picked-tides", words, {"percent": 100 * followed}), grave
    counts = np.bincount(surge.index.month - 1, present + lent, minlength=12).round().astype(int)
    if (share := counts.min() / max(counts.max(), 1)) < _SEASON[0]:
        words = (
            "{least} has {fewest:,} recorded tides against {count:,} in {most}, and a record that "
            "lacks a stormy season, or a calm one, miscounts a year's storms"
        )
        least, most = MONTHS[counts.argmin()], MONTHS[counts.argmax()]
        values = {"least": least, "fewest": counts.min(), "most": most, "count": counts.max()}
        yield Message("missing-season", words, values), share < _SEASON[1]


def objection(surge: pd.Series, table: TideTable | None, lent: Array | float = 0) -> Message | None:
    """Return the first grave one of `record_faults`, if there is any."""
    return next((reason for reason, grave in record_faults(surge, table, lent) if grave), None)


def _followed(present: Array) -> float:
    """Return the share of the recorded tides whose next tide is recorded too."""
    return float((present[:-1] & present[1:]).sum() / max(present.sum() - 1, 1))


def support(heights: pd.DataFrame, years: float) -> dict[str, list]:
    """Give a `status` and a `reason` to return levels that are measured from the median surge."""
    periods, upper = heights.index.to_numpy(), heights["upper"].to_numpy()
    wide = periods[(upper > MAX_RATIO * heights["surge"].to_numpy()) & (periods > 1)]
    absurd = periods[upper > MAX_SURGE]

    def reason(period: float) -> Message | None:
        if years < SHORT_YEARS and period > REACH * years:
            return Message("short-record", _SHORT, {"years": years})
        if (period >= wide).any():
            return Message("wide-interval", _WIDE)
        return Message("absurd-interval", _ABSURD) if (period >= absurd).any() else None

    status = ["extrapolated" if period > REACH * years else "ok" for period in periods]
    return {"status": status, "reason": [reason(period) for period in periods]}


def blanked(table: pd.DataFrame) -> pd.DataFrame:
    """Put NaN for the estimates that have a `reason` to be withheld, and give it as the status."""
    if not (withheld := table["reason"].notna()).any():
        return table
    table = table.copy()
    table.loc[withheld, table.columns.intersection(["surge", "level", "lower", "upper"])] = np.nan
    table.loc[withheld, "status"] = [f"withheld: {why}" for why in table["reason"][withheld]]
    return table


def withheld_messages(tables: Mapping[str, pd.DataFrame]) -> list[Message]:
    """Say which levels of these named tables are withheld, in one message for each reason."""
    reasons: dict[str, tuple[Message, dict[str, list[float]]]] = {}
    for name, table in tables.items():
        for row in table.reset_index().to_dict("records"):
            if reason := row["reason"]:
                _, subjects = reasons.setdefault(str(reason), (reason, {}))
                subject = f"{row['record']} {name}" if "record" in row else name
                subjects.setdefault(subject, []).append(row["period_years"])
    return [
        Message("withheld", _WITHHELD, {"levels": _listed(subjects), "reason": reason})
        for reason, subjects in reasons.values()
    ]


def _listed(subjects: dict[str, list[float]]) -> str:
    parts = [
        f"{subject} of {min(periods):,g} years{' and more' * (len(periods) > 1)}"
        for subject, periods in subjects.items()
    ]
    return ", and the ".join(parts) + "," * (len(parts) > 1)
