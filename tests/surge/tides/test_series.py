import numpy as np
import pytest
from scipy.signal import find_peaks

from surge.tides.series import median, peak_rows


@pytest.mark.parametrize("count", [1, 2, 3, 4, 999, 1000])
def test_the_median_is_numpys(count):
    values = np.random.default_rng(0).normal(size=count).round(2)
    assert median(values) == np.median(values)


@pytest.mark.parametrize("most", [None, 10])
@pytest.mark.parametrize("apart", [1, 6, 20])
def test_the_peaks_are_scipys_with_gaps_and_flat_tops(apart, most):
    rng = np.random.default_rng(0)
    values = np.repeat(rng.normal(size=2000), rng.integers(1, 4, 2000))
    values[0], values[500:520] = 9, np.nan
    padded = np.pad(np.nan_to_num(values, nan=-np.inf), 1, constant_values=-np.inf)
    rows = find_peaks(padded, distance=apart)[0] - 1
    expected = rows[np.argsort(-values[rows])][:most]
    np.testing.assert_array_equal(peak_rows(values, apart, most), expected)
