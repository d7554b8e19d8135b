"""Runs, peaks and robust measures of long series."""

import numpy as np

from analysis.arrays import Array

NORMAL_SD_PER_MAD = 1.482602218505602


def median(values: Array) -> float:
    """Return the median of values with no NaN, several times faster than `numpy.median`."""
    middle = len(values) // 2
    parted = np.partition(values, middle)
    return float(parted[middle] + parted[: len(values) - middle].max()) / 2


def spread(values: Array, *, floor: float = 1e-3) -> float:
    """Return a standard deviation that ignores outliers and NaN, and is at least `floor`."""
    finite = values[np.isfinite(values)]
    deviation = median(np.abs(finite - median(finite))) if finite.size else 0.0
    return max(deviation * NORMAL_SD_PER_MAD, floor)


def run_starts(keys: Array) -> Array:
    """Return the place of the first of each run of equal keys."""
    return np.flatnonzero(np.append(True, keys[1:] != keys[:-1])[: len(keys)])


def peak_rows(values: Array, apart: int, most: int | None = None) -> Array:
    """Return the rows of the `most` highest local maxima that are `apart` from any higher one.

    It is `scipy.signal.find_peaks`, largest first, but it stops early, and of two equal peaks the
    earlier always wins. A flat top peaks in its middle. NaN, and what lies beyond the ends, is
    lower than any value.

    Examples
    --------
    >>> peak_rows(np.array([0.5, 0.6, np.nan, 0.4, 0, 0, 0, 0, 0.9, 0.1]), 6)
    array([8, 1])
    """
    padded = np.pad(np.fmax(values, -np.inf), 1, constant_values=-np.inf)
    steps = np.flatnonzero(padded[1:] != padded[:-1])
    rising = padded[steps + 1] > padded[steps]
    rows = ((steps[:-1] + steps[1:] - 1) // 2)[rising[:-1] & ~rising[1:]]
    if most and rows.size > most * apart:  # a peak hides fewer than `apart` others
        rows = rows[values[rows] >= np.sort(values[rows])[-most * apart]]
    peaks, hidden = [], np.zeros(values.size, dtype=bool)
    for row in rows[np.argsort(-values[rows], kind="stable")].tolist():
        if not hidden[row]:
            peaks.append(row)
            hidden[max(row + 1 - apart, 0) : row + apart] = True
    return np.array(peaks[:most], dtype=int)
