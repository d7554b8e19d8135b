"""The astronomical tide of the simulated coast: a harmonic curve and its high waters."""

import numpy as np
import pandas as pd

from analysis.arrays import Array
from surge.paths import DATA
from surge.tides.lunar import to_hours
from surge.tides.waves import speeds, waves

LATITUDE = 48.0

_M2_HIGH_WATER = pd.Timestamp("1999-12-31 22:45")  # a mean high water of this coast
_M2_PERIOD = pd.Timedelta(hours=2 * np.pi / speeds(["M2"])[0])


def tidal_constants() -> pd.DataFrame:
    """Return the stored complex amplitudes: a row per constituent, a column per gauge."""
    rows = pd.read_csv(DATA / "brittany" / "tides.csv", index_col=["constituent", "gauge"])
    waves = rows["amplitude"] * np.exp(-1j * np.radians(rows["phase"]))
    # Before pandas 3, `unstack(sort=False)` puts values under the wrong labels.
    return waves.unstack().loc[rows.index.unique("constituent"), rows.index.unique("gauge")]


def harmonics(times: pd.DatetimeIndex, names: list[str]) -> pd.DataFrame:
    """Return each constituent's complex wave of unit amplitude, nodal modulation included."""
    return pd.DataFrame(waves(to_hours(times), names, LATITUDE), times, names)


def tide_curve(waves: pd.DataFrame, constants: pd.Series, hours: Array) -> Array:
    """Return one gauge's tide some `hours` after each time of `waves`: shape (times, hours)."""
    turns = np.exp(1j * np.outer(speeds(list(waves.columns)), hours))
    return (waves.to_numpy() @ (constants[waves.columns].to_numpy()[:, None] * turns)).real


def high_waters(constants: pd.DataFrame, start: str, end: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the times and the heights of the curve's maxima: a row per tide, a column per gauge.

    Of a double high water, which Saint-Nazaire has at some neaps, the higher counts.
    """
    first = _M2_HIGH_WATER - (_M2_HIGH_WATER - pd.Timestamp(start)) // _M2_PERIOD * _M2_PERIOD
    mean_times = pd.date_range(first, end, freq=_M2_PERIOD)
    waves = harmonics(mean_times, list(constants.index))
    step = 0.25
    hours = np.arange(-3.5, 3.5 + step, step)
    times, heights = {}, {}
    for gauge in constants:
        curve = tide_curve(waves, constants[gauge], hours)
        top = curve[:, 1:-1].argmax(axis=1) + 1
        before, peak, after = (curve[np.arange(len(top)), top + k] for k in (-1, 0, 1))
        vertex = (after - before) / (2 * (2 * peak - before - after))  # of the parabola, in steps
        minutes = np.round(60 * (hours[top] + step * vertex)).astype("timedelta64[m]")
        times[gauge] = (mean_times.round("min") + minutes).as_unit("ns")
        heights[gauge] = peak + vertex * (after - before) / 4
    return pd.DataFrame(times), pd.DataFrame(heights)
