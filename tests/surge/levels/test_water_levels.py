"""Design levels where the answer is known: by counting, by symmetry, or from real records."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.signal import lfilter

from analysis import SurgeError, SurgeWarning
from analysis.errors import collected_messages
from surge import TideTable, design_levels, read_gauge, real_file, skew_surges
from surge.assembly import gauge_table
from surge.levels import annual_maxima, storm_peaks, tide_independence
from surge.studies.trend import without_trend
from surge.years import decimal_years

TIMES = pd.date_range("1940-01-01", "2019-12-31", freq="44714s")
YEARS = decimal_years(TIMES)
WINTER = np.cos(2 * np.pi * YEARS)
SPRINGS = np.cos(2 * np.pi * np.arange(TIMES.size) / 28.53)
TIDE = 3 + 0.4 * SPRINGS + 0.1 * np.cos(2 * np.pi * YEARS / 18.613)
EXPONENTIAL = {"shape_prior": (0, 0.001)}


def table(surge, tide=TIDE):
    return TideTable(*(pd.DataFrame({"Quay": values}, TIMES) for values in (surge, tide)))


def plain(rng):
    return rng.exponential(0.1, TIMES.size)


def lasting(rng):
    """Each surge lasts four tides, so θ is about 1/4 where the tide is even."""
    return np.repeat(plain(rng), 4)[: TIMES.size]


COASTS = {
    "plain": (plain, TIDE),
    "no tide": (plain, 3 + 0 * TIDE),
    "storms that span tides": (lasting, 3 + 0.1 * SPRINGS),
    "storms when tides are low": (lambda rng: plain(rng) * (1 + 0.5 * WINTER), TIDE - 0.4 * WINTER),
    "storms that shun springs": (lambda rng: plain(rng) - 0.15 * (SPRINGS > 0.5), TIDE),
}


@pytest.mark.parametrize("coast", COASTS)
def test_the_levels_are_those_counted_in_thousands_of_years(coast):
    weather, tide = COASTS[coast]
    rng, starts = np.random.default_rng(1), np.flatnonzero(np.diff(TIMES.year, prepend=0))
    maxima = [np.maximum.reduceat(tide + weather(rng), starts) for _ in range(50)]
    levels = design_levels(table(weather(rng), tide), periods=[2, 10], **EXPONENTIAL)
    np.testing.assert_allclose(levels["level"], np.quantile(maxima, [0.5, 0.9]), atol=0.035)


@pytest.fixture(scope="module")
def surge():
    return plain(np.random.default_rng(2))


@pytest.mark.parametrize("in_the_tide", [False, True])
def test_levels_follow_the_base_year_and_the_rise(surge, in_the_tide):
    """An agency's predictions may hold the trend in place of its surges."""
    trend = 0.004 * (YEARS - 2019.5)
    rising = table(surge, TIDE + trend) if in_the_tide else table(surge + trend)
    still, last = design_levels(table(surge)), design_levels(rising)
    assert set(last["base_year"]) == {2019}
    np.testing.assert_allclose(last["level"][:4], still["level"][:4], atol=0.005)
    earlier = design_levels(rising, base_year=1969, rise=1.0)
    np.testing.assert_allclose(earlier["level"] - last["level"], 1 - 0.2, atol=0.01)
    np.testing.assert_allclose(annual_maxima(rising), annual_maxima(table(surge)), atol=0.002)


def test_the_one_year_level_is_passed_in_63_per_cent_of_years(surge):
    level = design_levels(table(surge), periods=[1], **EXPONENTIAL)["level"][1]
    rates = pd.Series(np.exp(-(level - TIDE) / 0.1)).groupby(TIMES.year).sum()
    assert 1 - np.exp(-rates).mean() == pytest.approx(0.63, abs=0.05)


def width(levels):
    return (levels["upper"] - levels["lower"]).iloc[0]


def test_the_interval_carries_the_datum_and_the_imputations(surge):
    wander = lfilter([1], [1, -0.999], np.random.default_rng(3).normal(0, 0.002, TIMES.size))
    short = table(np.where(YEARS > 2005, surge + wander, np.nan))
    assert width(design_levels(short, base_year=2060)) > 2 * width(design_levels(short))
    apart = design_levels(table(surge), imputations=[surge - 0.1, surge + 0.1])
    assert width(apart) > 0.2 > 2 * width(design_levels(table(surge)))


def test_imputed_decades_do_not_move_a_sea_level_that_was_measured(surge):
    """The sea rose until the gauge opened, so one line through all the years ends too high."""
    short = table(np.where(YEARS > 1990, surge, np.nan))
    history = surge + 0.008 * np.minimum(YEARS - 1990, 0)
    options = {"periods": [2], **EXPONENTIAL}
    extended = design_levels(short, imputations=[history], **options)["level"][2]
    assert extended == pytest.approx(design_levels(short, **options)["level"][2], abs=0.03)


def test_a_short_record_gets_the_tides_of_a_whole_nodal_cycle(surge):
    nodal = np.cos(2 * np.pi * YEARS / 18.613)
    whole = table(np.where((YEARS > 2008) & (nodal < 0), surge, np.nan), TIDE + 0.3 * nodal)
    cut = TideTable(whole.surge.dropna(), whole.tide[whole.surge["Quay"].notna()])
    full, part = (design_levels(x, periods=[2], **EXPONENTIAL)["level"][2] for x in (whole, cut))
    assert full > part + 0.3


def test_the_test_of_independence_sees_the_tide_but_not_a_shared_season(surge):
    seasonal = tide_independence(table(surge * (1 + 0.5 * WINTER), TIDE + 0.4 * WINTER))
    shy = tide_independence(table(surge * (1 - 0.05 * SPRINGS)))
    assert seasonal.p > 0.05
    assert tide_independence(table(surge, 3 + 0 * TIDE)).p > 0.05
    assert shy.p < 0.001
    assert shy.rank < 0.45


@pytest.mark.parametrize(("rate", "shyness"), [(0.3, 0), (0.3, 0.1), (3, 0), (3, 0.02)])
def test_the_test_of_independence_is_kolmogorov_and_smirnovs(surge, rate, shyness):
    tides = table(surge * (1 - shyness * SPRINGS))
    found = tide_independence(tides, storms_per_year=rate)
    ranks = tides.tide["Quay"].groupby(TIMES.month).rank(pct=True)
    storms = storm_peaks(without_trend(tides.surge["Quay"]), found.storms)
    assert found.p == pytest.approx(stats.kstest(ranks.iloc[storms], "uniform").pvalue, abs=0.01)


def test_a_frame_of_tides_in_any_order_gives_the_same_levels(surge):
    frame = pd.DataFrame({"time": TIMES.tz_localize("UTC"), "tide": TIDE, "surge": surge})[-14000:]
    recent = TideTable(table(surge).surge[-14000:], table(surge).tide[-14000:])
    levels = design_levels(frame.sample(frac=1, random_state=0), periods=[2, 10])
    np.testing.assert_allclose(levels, design_levels(recent, periods=[2, 10]), atol=0.01)


def test_what_the_record_cannot_support_is_withheld_or_refused(surge):
    with pytest.warns(SurgeWarning, match="10 years and more are withheld: 2.0 years"):
        levels = design_levels(table(np.where(YEARS > 2018, surge, np.nan)))
    assert levels["level"].dropna().index.tolist() == [2, 5]
    for tides, options, message in [
        (table(np.where(TIMES.month == 1, np.nan, surge)), {}, "January has 0"),
        (table(surge, np.nan * TIDE), {}, "predicted tide"),
        (pd.DataFrame({"surge": surge}), {}, "need a time, a tide and a surge"),
        (surge, {}, "one gauge"),
        (table(surge), {"periods": 100}, "a list of years"),
        (table(surge), {"periods": [0.5]}, "longer periods"),
        (table(surge), {"imputations": [surge[1:]]}, "every row"),
    ]:
        with pytest.raises(SurgeError, match=message):
            design_levels(tides, **options)


def real(name):
    return read_gauge(real_file(name))


def test_lowestoft_is_within_ten_centimetres_of_eslestimation(real_data, reference):
    theirs = reference("lowestoft_levels").set_index("period_years")["level"]
    tides = skew_surges(real("north_sea/Lowestoft.RData"))
    ours = design_levels(tides, base_year=2000, shape_prior=(0.0119, 0.0343))
    np.testing.assert_allclose(ours["level"][theirs.index], theirs, atol=0.10)


@pytest.mark.parametrize(
    "name",
    [
        "thames/Southend.txt",
        "thames/Tilbury.txt",
        "north_sea/VLISSGN_obs19.txt",
        "north_sea/HOEKVHLD_obs19.txt",
    ],
)
@pytest.mark.filterwarnings("ignore::analysis.SurgeWarning")
def test_as_many_years_pass_the_levels_as_should(real_data, name):
    tides = gauge_table(real(name))
    maxima = annual_maxima(tides)
    for period, level in design_levels(tides, periods=[2, 10])["level"].items():
        fewest, most = stats.binom.interval(0.95, len(maxima), 1 / period)
        assert fewest <= (maxima > level).sum() <= most


def test_the_two_year_level_holds_where_the_mean_level_swings_from_year_to_year():
    rng = np.random.default_rng(0)
    surge = rng.normal(0, 0.04, TIMES.size) + rng.normal(0, 0.03, 80)[TIMES.year - 1940]
    tides = table(surge, 3 + 0.4 * SPRINGS)
    passed = annual_maxima(tides) > design_levels(tides, periods=[2]).level[2]
    assert passed.mean() == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize("cyclones", [0, 25])
def test_a_few_cyclones_among_the_usual_storms_are_warned_of(cyclones):
    rng = np.random.default_rng(0)
    surge = plain(rng)
    surge[rng.choice(TIMES.size, cyclones)] = 0.6 + rng.exponential(0.8, cyclones)
    with collected_messages() as messages:
        design_levels(table(surge), periods=[100])
    assert ("heavy-tail" in {message.code for message in messages}) == bool(cyclones)
