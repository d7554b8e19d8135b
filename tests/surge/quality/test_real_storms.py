"""Known storms are kept, as target and as input, whatever the neighbours."""

from dataclasses import replace
from itertools import combinations

import pandas as pd
import pytest

from analysis.errors import collected_messages
from surge import evaluate, load_study
from surge.assembly import add_target, gauge_table, prepare_inputs, skew_surges, tide_table
from surge.reading.read import read_gauge
from surge.records import Record
from surge.studies.loading import StudyTides
from surge.studies.study import Gauge, Study
from surge.teaching import collected_warnings

pytestmark = pytest.mark.filterwarnings("ignore::analysis.errors.SurgeWarning")

DAY = pd.Timedelta(days=1)
FILES = {
    "Vlissingen": "north_sea/VLISSGN_obs19.txt",
    "Hoek": "north_sea/HOEKVHLD_obs19.txt",
    "Lowestoft": "north_sea/Lowestoft.RData",
    "Canaveral": "florida/h774a_PortCanaveralFL.csv",
    "Virginia Key": "florida/h755a_VirginiaKeyFL.csv",
    "Southend": "thames/Southend.txt",
    "London": "thames/London_Bridge.txt",
    "Tilbury": "thames/Tilbury.txt",
}
THAMES = {"1944-02-04": 1.3, "1949-03-01": 1.3, "1953-02-01": 1.7, "1936-12-14": -1.9}
STORMS = {
    "Vlissingen": {"1992-11-11": 0.9},
    "Hoek": {"1992-11-11": 0.75},
    "Lowestoft": {"2007-11-09": 1.65, "2013-12-05": 2.06},
    "Canaveral": {"1995-08-02": 0.55, "2004-09-05": 0.75, "2004-09-26": 0.7, "2017-09-11": 0.9},
    "Virginia Key": {"2017-09-10": 0.8},
    "Southend": THAMES | {"1938-02-12": 1.7},
    "London": THAMES | {"1938-02-12": 1.6},
    "Tilbury": THAMES,
}


@pytest.fixture(scope="module")
def whole(real_data):
    return {name: read_gauge(real_data / file, name=name) for name, file in FILES.items()}


def in_years(record, years):
    return replace(record, values=record.values[record.values.index.year.isin(years)])


def as_ledger(record):
    return Record(record.name, "high_waters", skew_surges(record).set_index("time")["level"])


def check_every_choice(records):
    """Take each gauge as the target of every set of the others."""
    checked = 0
    for count in range(1, len(records)):
        for inputs in combinations(records, count):
            prepared = prepare_inputs([records[name] for name in inputs], warn=False)
            for target in records.keys() - inputs:
                table = add_target(prepared, records[target], warn=False)
                for name in table.surge:
                    for day, size in STORMS[name].items():
                        day = pd.Timestamp(day)  # the rows have the target's times
                        near = table.surge.loc[day - DAY / 2 : day + 1.5 * DAY, name]
                        assert (near / size).max() > 1, (name, day, inputs, target)
                        checked += 1
    assert checked


@pytest.mark.parametrize("kind", [lambda record: record, as_ledger], ids=["samples", "ledgers"])
def test_the_north_sea(whole, kind):
    dutch = {name: kind(in_years(whole[name], [1992, 1993])) for name in ("Vlissingen", "Hoek")}
    lowestoft = in_years(whole["Lowestoft"], [1992, 1993, 2007, 2013])
    check_every_choice(dutch | {"Lowestoft": lowestoft})


@pytest.mark.parametrize("kind", [lambda record: record, as_ledger], ids=["samples", "ledgers"])
def test_florida_and_a_gauge_an_ocean_away(whole, kind):
    years = [1995, 2004, 2017]
    records = {name: kind(in_years(whole[name], years)) for name in ("Canaveral", "Virginia Key")}
    check_every_choice(records | {"Lowestoft": in_years(whole["Lowestoft"], [*years, 2007, 2013])})


def test_the_thames(whole):
    names = ("Southend", "London", "Tilbury")
    check_every_choice({name: in_years(whole[name], range(1936, 1954)) for name in names})


def test_validated_samples_lose_nothing_and_a_step_of_8_cm_is_seen(whole):
    inputs, target = [whole["Hoek"], whole["Lowestoft"]], whole["Vlissingen"]
    # In 1986 it would be missed: the two Dutch gauges then step 4 cm the other way by themselves.
    raised = replace(target, values=target.values + 0.08 * (target.values.index >= "1990-01"))
    with collected_warnings() as messages:
        table = tide_table(inputs, raised)
    aside = table.flags.query("action == 'set aside' and gauge != 'Lowestoft'")
    assert aside["reason"].str.startswith("gap").all()
    (datum,) = (message for message in messages if "datum" in message)
    assert "Vlissingen" in datum and "Hoek" in datum  # Lowestoft is too far to say whose it is
    assert abs(pd.Timestamp(datum.split("to = ")[1][:10]) - pd.Timestamp("1990-01")).days < 90


def test_st_augustines_datum_is_noticed_once_and_only_its_low_part_is_shifted(real_data):
    near = Gauge(name="Canaveral", real=FILES["Canaveral"])
    short = Gauge(name="St Augustine", real="florida/h262a_StAugustineFL.csv")
    with collected_warnings() as messages:
        tides = StudyTides(Study(name="test", inputs=(near,), target=short))
        tides.table(tides.split)
        tides.table()
    (datum,) = (message for message in messages if "datum" in message)
    assert "St Augustine" in datum
    assert "shift_datum = [{from = 1985-0" in datum


def test_the_rules_lower_the_error_of_a_reconstruction_on_the_thames(real_data):
    study = replace(load_study("thames-margate"), methods=("conditional",))
    *inputs, target = study.records
    scored = []
    for rules in (True, False):
        table = tide_table(inputs, target, train_from=study.split, control_quality=rules)
        scored.append(evaluate(study, table).scores.crps["conditional"])
    assert scored[0] < 0.95 * scored[1]


def world(real_data, name, years):
    return in_years(read_gauge(real_data / "world" / f"{name}.nc", name=name), years)


@pytest.mark.parametrize(
    ("name", "time", "level"),
    [
        ("Charleston", "1989-09-22 04:00", 4.33),  # Hugo
        ("Galveston_Pleasure_Pier", "1971-09-10 08:00", 2.79),
        ("La_Libertad", "1998-03-28 22:00", 4.07),
        ("Crescent_City", "2011-03-11 17:00", 3.73),  # the tsunami from Japan
    ],
)
def test_the_sharpest_real_peaks_are_kept(real_data, name, time, level):
    time = pd.Timestamp(time)
    tides = skew_surges(world(real_data, name, range(time.year - 2, time.year + 3)))
    assert tides["level"][(tides["time"] - time).abs() < DAY / 12].max() > level - 0.01


@pytest.mark.parametrize(
    ("name", "times"),
    [("Baltra", ["2020-02-02 02:00", "2021-04-23 17:00"]), ("Cananeia", ["1999-10-29 16:00"])],
)
def test_real_spikes_are_set_aside(real_data, name, times):
    times = pd.DatetimeIndex(times)
    table = gauge_table(world(real_data, name, times.year))
    assert set(times) <= set(table.flags.query("code == 'spike'")["time"])
    assert table.surge[name].max() < 1


def test_the_pier_that_ike_destroyed_is_warned_of(real_data):
    with collected_messages() as messages:
        gauge_table(world(real_data, "Galveston_Pleasure_Pier", range(2006, 2011)))
    (stopped,) = (message.values for message in messages if message.code == "stopped_in_storm")
    assert (stopped["time"].normalize(), stopped["rank"]) == (pd.Timestamp("2008-09-13"), 1)


def test_brest_is_not_blamed_for_la_corunas_datum(real_data):
    *inputs, brest = (
        world(real_data, name, range(1846, 2024)) for name in ("Newlyn", "La_Coruna", "Brest")
    )
    with collected_messages() as messages:
        tide_table(inputs, brest)
    (jump,) = (message for message in messages if message.code == "datum_jump")
    assert jump.gauge == "La_Coruna"
    assert jump.values["line"].startswith("shift_datum = [{from = 1963")


def test_el_nino_is_no_jump_of_the_datum(real_data):
    with collected_messages() as messages:
        gauge_table(world(real_data, "Baltra", range(1985, 2024)))
    assert "datum_jump" not in [message.code for message in messages]
