"""One rule serves every kind of tide and of sampling, and never loses the highest water."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy.signal import find_peaks, lfilter

from analysis.errors import SurgeError, collected_messages
from surge import Decisions, design_levels, read_gauge
from surge.assembly import gauge_table, gauge_tides, skew_surges, tide_table
from surge.cli import main
from surge.flags import CUT_SHORT
from surge.quality.notices import find_notices
from surge.records import Record

pytestmark = pytest.mark.filterwarnings("ignore::analysis.errors.SurgeWarning")

# Amplitudes in metres, by period in hours.
SEMIDIURNAL = {12.4206012: 2.0, 12.0: 0.5}
SEAS = {
    "diurnal": {23.9344696: 0.4, 25.8193417: 0.25, 12.4206012: 0.05},
    "mixed": {23.9344696: 0.4, 25.8193417: 0.25, 12.4206012: 0.25},
    "solar": {12.0: 0.4, 12.4206012: 0.25},
    "tideless": {12.4206012: 0.02},
}


def sea(years=6, step="h", tide=SEMIDIURNAL, weather=0.05):
    times = pd.date_range("2001", str(2001 + years), freq=step, inclusive="left", name="time")
    hours = ((times - times[0]) / pd.Timedelta("1h")).to_numpy()
    shocks = weather * np.random.default_rng(1).standard_t(5, int(hours[-1]) + 2)
    level = np.interp(hours, np.arange(shocks.size), lfilter([1], [1, -0.95], shocks))
    level += sum(height * np.cos(2 * np.pi * hours / period) for period, height in tide.items())
    return pd.Series(level.round(3), times)


def quay(levels, name="Quay"):
    return Record(name, "samples", levels)


def median_of_maxima(levels):
    return levels.groupby(levels.index.year).max().median()


def test_a_storm_that_peaks_at_low_water_is_the_highest_water():
    levels = sea(3, tide={12.4206012: 0.6, 12.0: 0.1}, weather=0.02)
    low = levels["2003-09-14"].idxmin()
    levels += 3.0 * np.exp(-(((levels.index - low) / pd.Timedelta("1.5h")) ** 2))
    assert skew_surges(quay(levels))["level"].max() == pytest.approx(levels.max(), abs=0.05)


def test_a_yearly_highest_sample_that_is_averaged_away_is_flagged():
    levels = sea(1, step="5min")
    levels[levels.idxmax()] += 0.1
    flags = gauge_table(quay(levels)).flags.set_index("time")
    assert flags.loc[levels.idxmax(), ["code", "value"]].tolist() == ["averaged", levels.max()]


@pytest.mark.parametrize("kind", SEAS)
def test_every_sea_has_design_levels_from_its_table_or_its_list_of_surges(kind):
    levels = sea(20, tide=SEAS[kind])
    with collected_messages() as messages:
        table, surges = gauge_tides(quay(levels))
        found = [design_levels(tides, periods=[2]).level[2] for tides in (table, surges)]
    assert table.surge["Quay"].count() > 0.999 * len(table.surge)
    assert table.surge.index.is_unique
    assert found[0] == pytest.approx(median_of_maxima(levels), abs=0.08)
    assert found[1] == pytest.approx(found[0], abs=0.02)
    assert not {"vague_times", "clock_jump"} & {message.code for message in messages}


@pytest.mark.parametrize("kind", SEAS)
def test_two_gauges_of_any_sea_pair_up(kind):
    levels = sea(1, tide=SEAS[kind])
    noise = np.random.default_rng(0).normal(0, 0.02, len(levels))
    table = tide_table([quay(levels, "Far")], quay(1.2 * levels.shift(1) + noise))
    assert table.surge.corr().iloc[0, 1] > 0.9


@pytest.mark.parametrize("form", ["surges", "high_waters"])
@pytest.mark.parametrize("kind", ["diurnal", "mixed", "solar"])
def test_lists_of_high_waters_from_any_sea_have_design_levels(kind, form):
    tide = sea(20, "15min", SEAS[kind], weather=0)
    tide += 1e-6 * np.random.default_rng(0).random(len(tide))  # no ties
    tide = tide.iloc[find_peaks(tide, distance=24)[0]]
    surge = sea(20, "15min", {})[tide.index]
    ready_made = Record("Quay", "surges", surge, tide=tide)
    record = ready_made if form == "surges" else Record("Quay", form, tide + surge)
    table, listed = gauge_tides(record)
    assert len(listed) > 0.95 * len(tide)
    assert table.level["Quay"].max() == pytest.approx((tide + surge).max())
    two_years = design_levels(table, periods=[2]).level[2]
    assert two_years == pytest.approx(median_of_maxima(tide + surge), abs=0.08)


# The next high water comes two rows after day 505's, and only one after day 500's.
@pytest.mark.parametrize(("day", "action"), [(505, "doubted"), (500, "set aside")])
def test_overruling_a_daily_high_water_changes_both_its_rows(day, action):
    tide = sea(3, "15min", {23.9344696: 0.6, 25.8193417: 0.2}, weather=0)
    tide += 1e-6 * np.random.default_rng(0).random(len(tide))  # no ties
    levels = tide.iloc[find_peaks(tide, distance=72)[0]]
    levels = levels + np.random.default_rng(0).normal(0, 0.05, len(levels))
    far = Record(
        "Far", "high_waters", levels + np.random.default_rng(1).normal(0, 0.01, len(levels))
    )
    levels.iloc[day] += 1.5
    record = Record("Quay", "high_waters", levels)
    with collected_messages() as messages:
        table = tide_table([far], record)
    (notice,) = find_notices(table)
    assert (notice.peak["action"], notice.rank) == (action, 1)
    overruled = table.overruled(notice.values)
    changed = ~np.isclose(overruled.surge, table.surge, equal_nan=True)
    assert changed.sum() == 2

    (line,) = (message.values["line"] for message in messages if "large" in message.code)
    pasted = tide_table([far], Decisions.from_settings(tomllib.loads(line)).apply(record))
    np.testing.assert_allclose(overruled.surge, pasted.surge, atol=0.03)
    np.testing.assert_allclose(overruled.level, pasted.level, atol=0.001)


def test_the_command_reconstructs_a_diurnal_gauge_from_another(tmp_path):
    far = sea(4, tide=SEAS["diurnal"], weather=0.03)
    truth = 1.2 * far.shift(1).dropna() + np.random.default_rng(0).normal(0, 0.01, len(far) - 1)
    for name, levels in {"far": far, "near": truth["2002":]}.items():
        levels.rename("level (m)").round(3).to_csv(tmp_path / f"{name}.csv")
    gauges = [f"--input={tmp_path / 'far.csv'}", f"--target={tmp_path / 'near.csv'}"]
    assert (
        main(["reconstruct", *gauges, "--methods", "linear", "--out", str(tmp_path / "out")]) == 0
    )

    storms = pd.read_csv(tmp_path / "out" / "reconstruction.csv")
    assert storms["time"].str.startswith("2001").sum() > 100
    assert storms["level"].max() == pytest.approx(truth["2001"].max(), abs=0.05)
    times = pd.to_datetime(storms["time"]).dt.tz_localize(None).dt.round("h")
    at_high_water = truth.reindex(times).to_numpy()
    assert np.median(np.abs(storms["level"] - at_high_water)) < 0.06
    levels = pd.read_csv(tmp_path / "out" / "design_levels.csv").query("period_years == 2")
    np.testing.assert_allclose(levels["level"], [median_of_maxima(truth)] * 2, atol=0.1)


@pytest.mark.parametrize(("hours", "used"), [(3, True), (6, False)])
def test_years_of_sparse_samples_are_used_or_left_out_whole(hours, used):
    """Their stormy tides alone would pass for a jump of the datum."""
    rng, levels = np.random.default_rng(1), sea(12, weather=0)
    storms = (rng.random(len(levels)) < 0.002) * rng.exponential(0.45, len(levels))
    shocks = rng.normal(0, 0.04, len(levels)) + storms
    levels += lfilter([0.25], [1, -0.75], lfilter([1], [1, -0.95], shocks))
    with collected_messages() as messages:
        tides = skew_surges(
            quay(levels[(levels.index.hour % hours == 0) | (levels.index >= "2007")])
        )
    codes = {message.code for message in messages}
    assert "datum_jump" not in codes
    assert ("sparse_samples" in codes) == used
    early = (tides["time"] < "2006-12-31").sum()
    assert early > 0.99 * 6 * 705 if used else early == 0


def stormy_sea(peak):
    levels = sea(2, tide={12.4206012: 0.3}, weather=0.01)
    return levels + 1.5 * np.exp(-(((levels.index - pd.Timestamp(peak)) / pd.Timedelta("9h")) ** 2))


@pytest.mark.parametrize("side", ["before", "after"])
@pytest.mark.parametrize("day", ["2002-01-01", "2002-02-01", "2002-03-16"])
def test_a_storm_that_a_gap_cuts_short_is_named_on_any_date(day, side):
    levels = stormy_sea(day)
    days = (levels.index - pd.Timestamp(day)).days
    missing = (days >= 0) & (days < 20) if side == "after" else (days < 0) & (days >= -20)
    with collected_messages() as messages:
        table = gauge_table(quay(levels[~missing]))
    assert table.flags["code"].isin(CUT_SHORT).any()
    assert [message.code for message in messages] == ["stopped_in_storm"]


@pytest.mark.parametrize("hour", [0, 3, 6, 9])
def test_a_split_in_a_storm_is_no_failure_of_the_gauge(hour):
    levels, split = stormy_sea("2001-10-10 06:00"), pd.Timestamp(2001, 10, 10, hour)
    with collected_messages() as messages:
        tide_table([quay(levels, "Far")], quay(1.1 * levels), train_from=split)
    assert not messages


def test_a_ledger_keeps_a_storm_that_peaked_away_from_high_water(coast):
    levels = coast([0], years=1)[0].high_waters().values
    time = levels.index[300] + pd.Timedelta("5h")
    levels = pd.concat([levels.drop(levels.index[299:302]), pd.Series(levels.max() + 0.3, [time])])
    assert skew_surges(Record("Quay", "high_waters", levels))["level"].max() == levels.max()


@pytest.mark.parametrize(
    ("tide", "dries"), [(SEMIDIURNAL, False), (SEMIDIURNAL, True), (SEAS["diurnal"], False)]
)
def test_any_clear_tide_tells_how_late_it_is(tide, dries):
    levels = sea(4, tide=tide, weather=0.01)  # enough years for one of them not to bend the curve
    levels["2004-10":] = levels.shift(1)["2004-10":]
    late = gauge_table(quay(levels.mask(dries & (levels < -1)))).late["Quay"]
    # Against the months just before, since this sea lacks the nodal cycle that its curve has.
    assert late.iloc[-150:].median() - late.iloc[-350:-200].median() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("semidiurnal", [0.05, 0.12, 0.16, 0.2, 0.4])
def test_a_list_of_high_waters_is_read_at_any_mix_of_the_two_tides(semidiurnal, tmp_path):
    levels = sea(3, "10min", SEAS["diurnal"] | {12.4206012: semidiurnal}, weather=0.002)
    high = levels.iloc[find_peaks(levels, prominence=0.01)[0]]
    high.rename("level (m)").to_csv(tmp_path / "quay.csv")
    record = read_gauge(tmp_path / "quay.csv")
    assert record.kind == "high_waters"
    assert skew_surges(record)["level"].max() == pytest.approx(levels.max())


def test_levels_that_come_only_around_high_water_are_refused_with_the_reason():
    levels = sea(2, "15min")
    peaks = find_peaks(levels, prominence=1)[0][1:-1]
    bursts = levels.iloc[np.add.outer(peaks, [-1, 0, 1, 2]).ravel()]
    with pytest.raises(SurgeError, match="bursts too brief"):
        skew_surges(quay(bursts))
