import numpy as np
import pytest

from surge.tides.lunar import CYCLE_SIZES, CYCLE_YEARS, cycle_matrix
from surge.years import TIDES_PER_YEAR


@pytest.mark.parametrize("count", [900, 9000, 20_000])
def test_the_cycles_act_as_their_matrix_with_gaps_and_repeats(count):
    rng = np.random.default_rng(0)
    numbers = np.sort(rng.integers(-9000, 3000, count))
    angles = 2 * np.pi * np.outer(numbers, 1 / (CYCLE_YEARS[::2] * TIDES_PER_YEAR))
    matrix, cycles = np.exp(1j * angles).view(float), cycle_matrix(numbers)
    amplitudes, values = rng.normal(size=len(CYCLE_SIZES)), rng.normal(size=len(numbers))
    np.testing.assert_allclose(cycles.times(amplitudes), matrix @ amplitudes, atol=1e-7)
    np.testing.assert_allclose(cycles.against(values), values @ matrix, atol=1e-7)
    np.testing.assert_allclose(cycles.gram(), matrix.T @ matrix, atol=1e-5)
