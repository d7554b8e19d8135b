"""Make one tide number mean one physical tide at every gauge."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.arrays import Array
from analysis.errors import Message, SurgeError, warn
from surge.tides.lunar import to_times
from surge.tides.numbering import NumberedRecord
from surge.years import TIDE_HOURS

FEWEST_SHARED = 20
_WEAK_CORRELATION = 0.3
_NO_FAULT = ["gap", "adrift", "late", "early", "crowded", "stray_time"]


def pair_with(gauge: NumberedRecord, others: Sequence[NumberedRecord]) -> NumberedRecord:
    """Renumber a gauge's tides so that one number is one physical tide at every gauge.

    Times cannot tell a tide that comes 7 hours later from one 5.4 hours earlier. The surges can:
    the nearest tide in time is kept unless the one before or after correlates better.
    """
    own, best, shift = gauge.surge(), -np.inf, 0
    for other in others:
        nearest, theirs = round((gauge.lag - other.lag) / TIDE_HOURS), other.surge()
        for step in (0, -1, 1):
            rho = correlation(own.set_axis(own.index + nearest + step), theirs)
            # A difference within the noise is no reason to leave the nearest tide.
            score = rho - abs(step) * 2 * (1 - rho**2) / np.sqrt(min(len(own), len(theirs)))
            if score > best:
                best, shift = score, nearest + step
    return gauge.shifted(shift)


def tide_span(gauges: Sequence[NumberedRecord]) -> Array:
    """Return the number of every tide from the first to the last that any gauge has.

    A fault counts, since a record often ends in one. A bare gap or a stray time does not.
    """
    ends = []
    for gauge in gauges:
        faults = gauge.flags["number"][~gauge.flags["code"].isin(_NO_FAULT)]
        ends += [gauge.numbers[0], gauge.numbers[-1], *faults]
    return np.arange(min(ends), max(ends) + 1)


def correlation(a: pd.Series, b: pd.Series) -> float:
    """Return the rank correlation on the tides that two series share, or 0 if there is none."""
    both = np.array([a.to_numpy(), b.reindex(a.index).to_numpy()])
    both = both[:, np.isfinite(both).all(axis=0)]
    if both.shape[1] < FEWEST_SHARED or not np.ptp(both, axis=1).all():
        return 0.0
    return float(np.corrcoef([_ranks(values) for values in both])[0, 1])


def _ranks(values: Array) -> Array:
    _, places, ties = np.unique(values, return_inverse=True, return_counts=True)
    return (ties.cumsum() - ties / 2)[places]


def check_overlap(inputs: pd.DataFrame, target: pd.Series, name: str, period: str) -> None:
    """Refuse an input that shares too few tides with the target."""
    for gauge, surge in inputs.items():
        shared = int(surge.reindex(target.index).notna().sum())
        if shared < FEWEST_SHARED:
            raise SurgeError(
                f"{gauge} ({_years(surge)}) and {name} ({_years(target)}) do not overlap{period}: "
                f"they share {shared} tides, and {FEWEST_SHARED} is the very least. "
                "Choose gauges, and a split, that leave them years in common."
            )


def check_correlations(inputs: pd.DataFrame, target: pd.Series, name: str) -> None:
    """Warn of an input whose surges have little to do with the target's."""
    for gauge, surge in inputs.items():
        if (rho := correlation(surge, target)) < _WEAK_CORRELATION:
            shared = surge.reindex(target.dropna().index).count()
            words = (
                "The surges at {gauge} and {target} hardly correlate ({rho:.2f} over {shared} "
                "tides). Check their dates and time zones, or choose a nearer input."
            )
            values = {"target": name, "rho": rho, "shared": int(shared)}
            warn(Message("weak_correlation", words, values, str(gauge)))


def _years(series: pd.Series) -> str:
    numbers = series.dropna().index.to_numpy()
    return " to ".join(to_times(numbers[[0, -1]] * TIDE_HOURS).strftime("%Y-%m"))
