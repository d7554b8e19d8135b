"""Refuse a record whose unit changes part of the way through."""

import numpy as np
import pandas as pd

from analysis.errors import Message, SurgeError
from surge.flags import with_codes
from surge.quality.periods import PASTE, Period, toml_line
from surge.records import Record
from surge.tides.series import median, spread

_RATIOS = {
    "feet and metres": 1 / 0.3048,
    "centimetres and millimetres": 10.0,
    "feet and centimetres": 30.48,
    "metres and centimetres": 100.0,
    "metres and millimetres": 1000.0,
}
_SPRING_TO_SPRING = pd.Timedelta(days=14.765)
_FAR = np.log(1.8)  # halfway to the least of the ratios
_CHANGED = (
    "The unit at {gauge} seems to change within the record: {period}, the levels are about "
    "{factor:.3g} times those of the rest, as between {units}. Convert one part, or put each in a "
    "file that states its unit. To leave that part out, " + PASTE
)


def check_unit(record: Record) -> None:
    """Refuse a record in which the range and the mean level both change by a ratio of units."""
    flags = with_codes(record.flags)
    far = flags[flags["code"] == "impossible"].set_index("time")["value"].astype(float)
    values = pd.concat([record.values, far]) if len(far) else record.values
    values = values.drop(record.kept) if len(record.kept) else values
    if not record.automatic_rules or values.empty:
        return
    fortnights = ((values.index - values.index.min()) // _SPRING_TO_SPRING).to_numpy()
    counts = np.bincount(fortnights)
    means = np.bincount(fortnights, values) / counts.clip(1)
    squares = np.bincount(fortnights, (values.to_numpy() - means[fortnights]) ** 2)
    full = (counts >= min(median(counts[counts > 0]) / 2, 100)) & (counts >= 10) & (squares > 1e-18)
    levels = pd.Series(means)[full]
    sizes = pd.Series(np.log(squares[full] / (counts[full] - 1)) / 2, levels.index)
    # Where the weather is most of the range, only whole years compare with one another.
    for window in (3, 25):
        smooth = sizes.rolling(window, center=True, min_periods=window // 2 + 1).median()
        # If half the record is in each unit, its median lies at the edge of one half.
        excess = smooth - smooth[(smooth - smooth.quantile(0.5, "lower")).abs() < _FAR].median()
        noise = spread(smooth.diff(window // 2 + 6).to_numpy()) / np.sqrt(2)
        odd = excess.abs() > _FAR
        for _, run in excess[odd].groupby((~odd).cumsum()[odd]):
            misfits = {units: abs(abs(run.median()) - np.log(r)) for units, r in _RATIOS.items()}
            units = min(misfits, key=misfits.__getitem__)
            factor, usual = _RATIOS[units] ** np.sign(run.median()), levels[~odd].median()
            # A blocked well shrinks the range too, but leaves the mean level where it was.
            moved = levels[run.index].median() / factor - usual
            scaled = abs(moved) < 0.15 * abs(usual) + 3 * spread(levels[~odd].to_numpy())
            if scaled and abs(run.median()) > 6 * noise and misfits[units] < max(0.15, 2 * noise):
                period = _period(values.index, run.index, window)
                facts = {"period": str(period), "factor": factor, "units": units}
                facts["line"] = toml_line("drop", [period])
                raise SurgeError(Message("unit_change", _CHANGED, facts, record.name))


def _period(times: pd.Index, fortnights: pd.Index, window: int) -> Period:
    """Return the time of these fortnights, with a margin, since the change is not dated exactly."""
    margin = 1 + window // 6
    ends = [fortnights[0] - margin, fortnights[-1] + 1 + margin]
    start, end = ((times.min() + n * _SPRING_TO_SPRING).round("h") for n in ends)
    return Period(max(start, times.min().floor("h")), min(end, times.max().ceil("h")))
