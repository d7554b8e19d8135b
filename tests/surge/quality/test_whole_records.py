"""Faults of a whole record or era, on every kind of sea: ceilings, units and sampling steps."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from analysis.errors import SurgeError, collected_messages
from surge import Decisions, Record, read_gauge
from surge.assembly import gauge_table, skew_surges, tide_table
from surge.quality.ceilings import at_ceiling
from surge.quality.units import check_unit

# Amplitudes in metres, by period in hours.
SEAS = {
    "semidiurnal": {12.4206012: 2.0, 12.0: 0.5},
    "diurnal": {23.9344696: 0.4, 25.8193417: 0.35, 12.4206012: 0.05},
    "solar": {12.0: 0.4, 12.4206012: 0.25},
    "tideless": {12.4206012: 0.02},
}
on_every_sea = pytest.mark.parametrize("kind", SEAS)


def sea(kind="semidiurnal", years=3, step="h", weather=0.03, seed=1):
    times = pd.date_range("2001", str(2001 + years), freq=step, inclusive="left", name="time")
    hours = ((times - times[0]) / pd.Timedelta("1h")).to_numpy()
    shocks = weather * np.random.default_rng(seed).standard_t(10, int(hours[-1]) + 2)
    level = np.interp(hours, np.arange(shocks.size), lfilter([1], [1, -0.95], shocks))
    level += sum(size * np.cos(2 * np.pi * hours / period) for period, size in SEAS[kind].items())
    return pd.Series(level.round(3), times, name="level (m)")


def run(levels, kind="samples"):
    with collected_messages() as messages:
        table = gauge_table(levels if isinstance(levels, Record) else Record("Quay", kind, levels))
    return table, {message.code: message.values for message in messages}


@on_every_sea
def test_a_single_hour_far_above_the_rest_is_set_aside_and_nothing_else(kind):
    levels = sea(kind, years=1)
    spikes = levels.index[500::1001]
    table, _ = run(levels + 1.0 * levels.index.isin(spikes))
    aside = table.flags.query("action == 'set aside' and code != 'gap'")
    assert aside["time"].tolist() == spikes.tolist()
    assert table.level["Quay"].max() < levels.max() + 0.1


@on_every_sea
@pytest.mark.parametrize("share", [0.999, 0.95])
def test_a_ceiling_is_named_and_what_it_cuts_is_kept(kind, share):
    levels = sea(kind)
    ceiling = round(levels.quantile(share), 3)
    table, messages = run(levels.clip(upper=ceiling))
    assert list(messages) == ["ceiling"]
    assert messages["ceiling"]["level"] == pytest.approx(ceiling, abs=0.01)
    cut = table.suspects.query("code == 'ceiling'")["row"]
    assert table.level["Quay"][cut].min() > ceiling - 0.01
    over = levels.index[levels > ceiling]
    nearest = table.surge.index[table.surge.index.get_indexer(over, method="nearest")]
    assert nearest.isin(cut).mean() > 0.8


def test_a_ceiling_that_was_later_raised_is_dated():
    levels = sea(years=4)
    levels[:"2002-08"] = levels[:"2002-08"].clip(upper=2.65)
    ceiling = run(levels)[1]["ceiling"]
    assert ceiling["start"] < pd.Timestamp("2001-04") < pd.Timestamp("2002-04") < ceiling["end"]
    assert ceiling["end"] < pd.Timestamp("2002-09")


def test_a_ceiling_that_only_two_storms_reach_shows_in_their_flat_tops():
    levels = sea()
    for day in ("2001-11-20", "2003-01-15"):
        hours = (levels.index - levels[day].idxmax()) / pd.Timedelta("1h")
        levels += (4.3 - levels[day].max()) * np.exp(-((hours / 6) ** 2))
    assert run(levels.clip(upper=3.3).round(2))[1]["ceiling"]["tides"] == 2


@pytest.mark.parametrize("high_waters", [20, 300])
def test_a_ledger_can_have_a_ceiling(coast, high_waters):
    levels = coast([0])[0].high_waters().values.round(2)
    table, messages = run(levels.clip(upper=levels.nlargest(high_waters).min()), "high_waters")
    assert list(messages) == ["ceiling"]
    assert messages["ceiling"]["tides"] >= high_waters
    assert table.surge.notna().all().all()


@pytest.mark.parametrize("step", [0.001, 0.01, 0.03048, 0.1])
@on_every_sea
def test_rounding_makes_no_ceiling(kind, step):
    levels = (sea(kind, years=30).to_numpy() / step).round() * step
    assert not at_ceiling(np.arange(len(levels)), levels).any()


@on_every_sea
@pytest.mark.parametrize(("factor", "start"), [(1 / 0.3048, "2006"), (0.01, "2005-03-10")])
def test_a_change_of_unit_is_named_and_the_offered_line_leaves_it_out(kind, factor, start):
    levels = sea(kind, years=6)
    levels[start:] *= factor
    record = Record("Quay", "samples", levels)
    with pytest.raises(SurgeError, match="unit at Quay seems to change") as error:
        skew_surges(record)
    facts = error.value.message.values
    assert facts["factor"] == pytest.approx(factor)
    rest = Decisions.from_settings(tomllib.loads(facts["line"])).apply(record)
    check_unit(rest)
    assert pd.Timedelta(0) < pd.Timestamp(start) - rest.values.index[-1] < pd.Timedelta(days=100)


def test_months_in_centimetres_are_named_though_reading_sets_them_aside(tmp_path):
    levels = sea(years=6) + 5
    levels["2003-04":"2003-05"] *= 100
    levels.to_csv(tmp_path / "quay.csv")
    record = read_gauge(tmp_path / "quay.csv")
    with pytest.raises(SurgeError, match="metres and centimetres") as error:
        check_unit(record)
    line = error.value.message.values["line"]
    check_unit(Decisions.from_settings(tomllib.loads(line)).apply(record))


def test_a_blocked_well_is_no_change_of_unit():
    levels = sea() + 5
    levels["2002-04":"2002-07"] = 5 + 0.3 * (levels["2002-04":"2002-07"] - 5)
    assert "damped" in set(run(levels)[0].flags["code"])


@pytest.mark.parametrize("metres", [0.6, 12])
def test_a_change_of_datum_is_named_however_large(metres):
    levels = sea()
    levels["2003":] += metres
    assert run(levels)[1]["datum_jump"]["size"] == pytest.approx(metres, rel=0.2)


def test_finer_samples_later_cost_no_earlier_tide():
    levels = sea(years=2, step="10min", weather=0.05)
    hourly = levels.index.minute == 0
    tables = [run(levels[rows])[0] for rows in (hourly, hourly | (levels.index.year == 2002))]
    alone, followed = (table.surge["Quay"][:"2001"].count() for table in tables)
    assert followed >= 0.99 * alone > 680


def test_sparser_samples_make_no_jump_and_hide_no_spike():
    levels = sea(years=9)
    levels["2002-05-05 03:00"] += 2
    table, messages = run(levels[(levels.index.hour % 3 == 0) | (levels.index.year >= 2006)])
    assert list(messages) == ["sparse_samples", "large_set_aside"]
    assert table.flags.query("code == 'spike'")["time"].tolist() == [pd.Timestamp("2002-05-05 03")]


@pytest.mark.parametrize("readings", [(15.0, 15.0), (9.0, 9.0), (13.0, 13.4)])
def test_an_absurd_reading_at_both_inputs_is_no_storm(coast, readings):
    *inputs, target = (port.high_waters() for port in coast(years=2))
    for record, reading in zip(inputs, readings, strict=True):
        record.values.iloc[300] = reading
    with collected_messages() as messages:
        table = tide_table(inputs, target)
    assert table.surge.iloc[300].isna().tolist() == [True, True, False]
    assert sorted(message.gauge for message in messages) == ["A", "B"]


def test_what_the_file_rejects_is_counted_and_not_offered_back(tmp_path):
    rows = sea(years=1).to_frame().assign(flag="good")
    rows.loc["2001-02-10", ["level (m)", "flag"]] = 9.0, "bad"
    rows.to_csv(tmp_path / "quay.csv")
    table, messages = run(read_gauge(tmp_path / "quay.csv"))
    assert (table.flags["code"] == "rejected").sum() == 24
    assert not messages


@on_every_sea
def test_the_last_hours_of_a_record_are_no_ceiling(kind):
    levels = sea(kind, years=2, weather=0.01).to_numpy().round(2)
    for start in range(0, 8000, 20):
        for left_over in (1, 8, 30):  # hours, in a year of their own
            piece = levels[start : start + 8766 + left_over]
            assert not at_ceiling(np.arange(len(piece)), piece).any()
