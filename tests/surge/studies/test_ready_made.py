"""The paper's gauges from tables of time, level and skew surge, made from the simulated coast."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import SurgeError
from surge import evaluate
from surge.records import TideTable
from surge.simulated.coast import simulate_coast
from surge.studies.refmar import find_gauge
from surge.teaching.studies import coast_study, coast_table

pytestmark = pytest.mark.xdist_group("tables")

# Each gauge has its own way of naming the file and the columns.
FILES = {
    "Brest": ("brest.csv", "time", "level", "skew surge"),
    "Saint-Nazaire": ("data_SaintNazaire.csv", "date", "sea_level", "skew_surge"),
    "Port Tudy": ("Port Tudy.csv", "time", "level", "surge"),
    "Concarneau": ("160.csv", "Date", "hauteur", "surcote"),
    "Le Crouesty": ("LeCrouesty/table.csv", "time", "level", "skew surge"),
}


@pytest.fixture(scope="module")
def written():
    coast = simulate_coast().observed
    surge = coast.surge["2016":].round(3)
    surge.loc[surge["Port Tudy"].dropna().index[700], "Port Tudy"] = 1.9  # a rule would doubt it
    return TideTable(surge, coast.tide["2016":].round(3))


@pytest.fixture(scope="module")
def folder(written, tmp_path_factory):
    root = tmp_path_factory.mktemp("ready") / "tables"
    for gauge, (name, time, level, surge) in FILES.items():
        rows = pd.DataFrame({level: written.level[gauge], surge: written.surge[gauge]}).dropna()
        (root / name).parent.mkdir(exist_ok=True)
        rows.round(3).to_csv(root / name, index_label=time, date_format="%Y-%m-%d %H:%M")
    return root


@pytest.fixture
def tables(folder, monkeypatch):
    monkeypatch.setenv("SURGE_REFMAR", str(folder))
    monkeypatch.setenv("SURGE_CACHE", str(folder.parent / "cache"))


def test_every_surge_and_level_comes_back_as_written(tables, written):
    read = coast_table()
    for part in ("surge", "level"):
        given = getattr(written, part)
        got = getattr(read, part).reindex(given.index, method="nearest", tolerance="2h")
        np.testing.assert_allclose(got[given.columns], given, atol=1e-6)


@pytest.mark.parametrize("variable", ["surge", "level"])
def test_as_published_the_files_score_as_the_table_does(tables, written, monkeypatch, variable):
    monkeypatch.setenv("SURGE_AS_PUBLISHED", "1")
    study = coast_study("Port Tudy", split="2020-01-01", methods=["roxane-ols"], variable=variable)
    assert study.as_published
    assert not coast_study("Port Tudy", as_published=False).as_published
    same = replace(study, refmar=None, simulated=True)
    expected = evaluate(same, written.select(["Brest", "Saint-Nazaire", "Port Tudy"])).scores
    pd.testing.assert_frame_equal(evaluate(study).scores, expected, atol=1e-5)


def test_a_gauge_given_twice_is_refused(tmp_path):
    (tmp_path / "71_tudy.csv").touch()
    assert find_gauge(tmp_path, "Port Tudy") == (tmp_path, "71_*")
    (tmp_path / "71_2015.txt").touch()
    (tmp_path / "PORT_TUDY.csv").touch()
    with pytest.raises(SurgeError, match="could both be Port Tudy"):
        find_gauge(tmp_path, "Port Tudy")
