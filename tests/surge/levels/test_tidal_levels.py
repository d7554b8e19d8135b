import numpy as np
import pandas as pd
import pytest
from scipy.signal import find_peaks

from surge.levels.water_levels import tidal_levels

M2, S2, N2, K1, O1 = 12.4206012, 12.0, 12.6583475, 23.9344696, 25.8193417


def high_waters(amplitudes):
    hours = np.arange(0, 5 * 8766, 0.1)
    curve = sum(size * np.cos(2 * np.pi * hours / period) for period, size in amplitudes.items())
    return pd.Series(curve[find_peaks(curve)[0]])


def test_springs_are_m2_and_s2_together_and_the_highest_tide_has_all():
    found = tidal_levels(high_waters({M2: 2.0, S2: 0.7, N2: 0.2, K1: 0.05}), 4.0)
    assert found.springs == pytest.approx(6.7, abs=0.02)
    assert found.highest == pytest.approx(6.95, abs=0.02)
    assert not found.is_unequal


def test_where_a_days_tides_are_unequal_the_higher_counts():
    tides = high_waters({M2: 0.5, S2: 0.1, K1: 0.35, O1: 0.2})
    found = tidal_levels(tides)
    assert found.is_unequal
    assert tides.rolling(2).max().mean() < found.springs < found.highest
