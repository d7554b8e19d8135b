from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis.errors import SurgeError, SurgeWarning, collected_messages
from surge import read_gauge
from surge.assembly import skew_surges, tide_table
from surge.teaching import collected_warnings

pytestmark = pytest.mark.filterwarnings("error::analysis.errors.SurgeWarning")


def delayed(record, hours):
    values = record.values
    values = values.set_axis(values.index + pd.to_timedelta(1 * hours(values.index), unit="h"))
    return replace(record, values=values[~values.index.duplicated()].sort_index())


@pytest.mark.parametrize("kind", ["high_waters", "samples"])
@pytest.mark.parametrize(
    "when",
    [lambda t: t.year >= 1992, lambda t: (t.month >= 4) & (t.month <= 10)],
    ids=["new time zone", "summer time"],
)
def test_local_time_labelled_utc_is_noticed(coast, kind, when):
    with pytest.warns(SurgeWarning, match="tides at A are shifted in time"):
        skew_surges(delayed(coast(years=2.5)[0].record(kind), when))


@pytest.mark.parametrize("gauge", [0, 1, 2])
def test_a_datum_jump_is_laid_at_the_right_gauge(coast, gauge):
    records = [port.high_waters() for port in coast(years=8)]
    values = records[gauge].values
    records[gauge] = replace(records[gauge], values=values + 0.22 * (values.index >= "1994-07-15"))
    with pytest.warns(SurgeWarning, match=rf"datum at {'ABC'[gauge]} .*\+0\.2\d m around 1994"):
        tide_table(records[:2], records[2])


@pytest.mark.parametrize("kind", ["high_waters", "samples"])
@pytest.mark.parametrize("years", [1, 2.5])
def test_a_large_datum_jump_shows_at_a_lone_gauge(coast, kind, years):
    record = coast(years=years)[0].record(kind)
    later = np.arange(len(record.values)) > 0.6 * len(record.values)
    with collected_warnings() as messages:
        skew_surges(replace(record, values=record.values - 1.0 * later))
    assert messages[0].startswith("The datum at A")


def test_unrelated_gauges_are_noticed(coast):
    with pytest.warns(SurgeWarning, match="A and C hardly correlate"):
        tide_table([coast(seed=1)[0].high_waters()], coast()[2].high_waters())


def test_gauges_that_do_not_overlap_are_refused(coast):
    a, _, c = (port.high_waters() for port in coast())
    a = replace(a, values=a.values[:"1991"])
    with pytest.raises(SurgeError, match=r"A \(.* to 1991-12\) and C .* do not overlap"):
        tide_table([a], replace(c, values=c.values["1993":]))
    with pytest.raises(SurgeError, match="do not overlap from 1993-01-01 on"):
        tide_table([a], c, train_from=pd.Timestamp("1993"))


@pytest.mark.parametrize("years", [0.25, 1, 10])
@pytest.mark.parametrize("seed", range(2))
def test_clean_records_raise_no_alarm(coast, years, seed):
    a, b, c = (port.high_waters() for port in coast(years=years, seed=seed))
    assert tide_table([a, b], c).flags.empty


@pytest.mark.parametrize("kind", ["high_waters", "samples"])
def test_a_shift_of_many_hours_is_set_aside_or_refused(coast, kind):
    port = coast()[0]
    with pytest.warns(SurgeWarning, match="shifted in time"):
        found = skew_surges(delayed(port.record(kind), lambda t: 5 * (t >= "1993-07")))
    assert found["time"].max() < pd.Timestamp("1993-07-10")
    with pytest.raises(SurgeError, match="shifted in time"):
        skew_surges(delayed(port.record(kind), lambda t: 5 * (t.year >= 1992)))


def test_surges_with_a_date_and_no_time_are_noticed(coast):
    a, _, c = coast()
    daily = replace(c.surges(), values=c.surges().values.resample("D").max())
    with pytest.warns(SurgeWarning, match="not those of high water"):
        tide_table([a.high_waters()], daily)


def test_two_jumps_of_the_clock_that_are_dated_alike_are_told_as_one(real_data):
    record = read_gauge(real_data / "world" / "Ko_Lak.nc")
    with collected_messages() as messages:
        skew_surges(replace(record, values=record.values["1993-09-21 14:00":"2012-07-20 07:00"]))
    (jump,) = (message.values for message in messages if message.code == "clock_jump")
    assert (jump["how_often"], f"{jump['time']:%Y-%m}") == ("once", "2002-11")
