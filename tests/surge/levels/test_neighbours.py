"""Neighbours sharpen a short record's levels where they can, and never mislead it."""

import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from analysis import SurgeError, SurgeWarning
from surge import TideTable, design_levels, return_levels
from surge.levels.neighbours import link, neighbours
from surge.levels.pipeline import Estimator
from surge.paths import DATA
from surge.records import SUSPECT_COLUMNS
from surge.studies.level_options import LevelOptions

RIVALS = runpy.run_path(str(DATA / "extension" / "rivals.py"))
index_method, move1 = RIVALS["index_method"], RIVALS["move1"]
TIMES = pd.date_range("1940-01-01", "2019-12-31", freq="44714s")
SPRINGS = np.cos(2 * np.pi * np.arange(TIMES.size) / 28.53)
RECENT = TIMES.year >= 2010
pytestmark = pytest.mark.filterwarnings("ignore:The data fight the prior")


def coast(seed, shared=0.85, scale=0.1):
    """Two gauges with exponential surges, the Quay's half as large again, at most tides alike."""
    rng = np.random.default_rng(seed)
    far, local = rng.exponential(scale, (2, TIMES.size)) - scale
    quay = 1.5 * np.where(rng.random(TIMES.size) < shared, far, local)
    return pd.DataFrame({"Far": far, "Quay": quay}, TIMES)


def cut(surges, kept=RECENT):
    return surges.assign(Quay=surges["Quay"].where(kept))


def tides(surges):
    return TideTable(surges, (0 * surges.fillna(0)).add(3 + 0.4 * SPRINGS, axis=0))


def century(surges, record="extended", **options):
    estimator = Estimator.of(tides(surges), LevelOptions(**options), 0)
    return estimator.estimate("surge", record, [100]).iloc[0]


def test_the_error_falls_and_the_intervals_hold_the_true_level():
    truth, rows = 0.15 * (np.log(100 * 705.8) - 1), []
    for seed in range(30):
        surges = cut(coast(seed))
        rows += [century(surges, name).rename(name) for name in ("observed", "extended")]
        rows.append(index_method(surges, periods=[100]).iloc[0].rename("index"))
    found = pd.DataFrame(rows)
    error = ((found["surge"] - truth) ** 2).groupby(level=0).mean() ** 0.5
    held = ((found["lower"] < truth) & (truth < found["upper"])).groupby(level=0).mean()
    assert max(error["extended"], error["index"]) < 0.65 * error["observed"]
    assert held.min() >= 0.85


def test_the_ratios_standard_error_is_its_scatter():
    found = pd.DataFrame(link(*cut(coast(seed, 0.6)).to_numpy().T[::-1]) for seed in range(80))
    errors = np.log(found["ratio"] / 1.5) / found["ratio_sd"]
    assert errors.std() == pytest.approx(1, abs=0.25)
    assert found["chi"].mean() == pytest.approx(0.6, abs=0.03)


def test_a_neighbour_is_worth_less_as_it_shares_fewer_storms():
    worth = [neighbours(cut(coast(0, shared)))[0].worth for shared in (1, 0.7, 0.4, 0)]
    assert 70 > worth[0] >= worth[1] > worth[2] > worth[3] == 0


@pytest.mark.parametrize("surges", [cut(coast(0, 0)), coast(0)], ids=["unrelated", "no longer"])
def test_a_neighbour_that_adds_nothing_leaves_the_gauges_own_levels(surges):
    with pytest.warns(SurgeWarning, match="neighbours add nothing to the levels of Quay"):
        extended = design_levels(tides(surges), extended=True)
    assert extended.equals(design_levels(tides(surges)))


def test_one_year_of_overlap_cannot_vouch_for_a_long_record():
    assert neighbours(cut(coast(0, 1), TIMES.year == 2019))[0].worth < 10


def test_a_year_is_lent_once_and_by_the_best_neighbour():
    surges = cut(coast(0))
    surges.insert(1, "Near", coast(0)["Quay"].where(TIMES.year >= 1980))
    near, far = neighbours(surges)
    assert (near.name, round(near.years), round(far.years)) == ("Near", 30, 40)


RIVERS = {
    "floods": lambda x, rng: x + (rng.random(x.size) < 0.002) * rng.exponential(1.0, x.size),
    "overtopped banks": lambda x, _: np.minimum(x, 0.4 + 0.15 * (x - 0.4)),
    "surges only at neaps": lambda x, _: x * (1 - 0.35 * SPRINGS),
}


@pytest.mark.parametrize("river", RIVERS)
def test_an_input_far_up_a_tidal_river_does_no_harm(river):
    errors = []
    for seed in range(3):
        surges = coast(seed)
        whole = design_levels(tides(surges), periods=[100])["level"][100]
        surges["Far"] = RIVERS[river](surges["Far"], np.random.default_rng(seed + 9))
        short = Estimator.of(tides(cut(surges, TIMES.year >= 1995)), LevelOptions(), 0)
        own, found = (short.estimate("level", x, [100]).iloc[0] for x in ("observed", "extended"))
        assert found["lower"] < whole < found["upper"]
        errors.append(abs(found["level"] - whole) - abs(own["level"] - whole))
    assert np.mean(errors) < 0.02


def test_river_floods_mislead_the_index_method_and_not_the_pooled_estimate():
    surges = coast(0)
    surges["Far"] = RIVERS["floods"](surges["Far"], np.random.default_rng(9))
    own = century(cut(surges), "observed")
    assert index_method(cut(surges)).surge[100] > own["upper"]
    assert century(cut(surges))["surge"] == own["surge"]


def test_the_design_levels_learn_that_the_gauges_years_were_calm():
    surges = coast(1, 0.95)
    surges[RECENT] = np.minimum(surges[RECENT], 0.3 + 0.6 * (surges[RECENT] - 0.3))
    surges["Quay"] = 1.5 * surges["Far"]
    whole, own, extended = (
        design_levels(tides(x), periods=[10, 100], extended=on)["level"]
        for x, on in [(surges, False), (cut(surges), False), (cut(surges), True)]
    )
    assert (whole - own).min() > 0.2
    np.testing.assert_allclose(extended, whole, atol=0.04)


def test_a_neighbour_supplies_a_season_that_the_gauge_lacks():
    winter = TIMES.month.isin([12, 1, 2])
    surges = coast(2).mul(1 + 0.5 * winter, axis=0)
    short = cut(surges, (TIMES.year >= 2000) & ~winter)
    assert century(short, "observed")["reason"].code == "missing-season"
    extended = century(short)
    assert extended["reason"] is None
    assert extended["surge"] == pytest.approx(return_levels(surges["Quay"]).surge[100], rel=0.08)
    assert century(short.assign(Far=np.roll(short["Far"], 706)))["reason"].code == "missing-season"


@pytest.mark.parametrize("gauge", ["Far", "Quay"])
def test_a_ceiling_withholds_a_targets_levels_and_disqualifies_a_neighbour(gauge):
    suspects = pd.DataFrame({"gauge": [gauge]}).reindex(columns=SUSPECT_COLUMNS)
    table = replace(tides(cut(coast(0))), suspects=suspects.assign(code="ceiling"))
    with pytest.warns(SurgeWarning, match="ceiling" if gauge == "Quay" else "add nothing"):
        levels = design_levels(table, extended=True)
    assert levels["level"].isna().all() == (gauge == "Quay")


@pytest.mark.parametrize("rival", [index_method, move1])
def test_a_rival_gives_back_the_whole_record_from_a_perfect_neighbour(rival):
    surges = coast(3, 1)
    np.testing.assert_allclose(rival(cut(surges)), return_levels(surges["Quay"]), rtol=0.01)
    with pytest.raises(SurgeError, match="ran together"):
        rival(cut(surges).assign(Far=surges["Far"].where(~RECENT)))


def test_the_index_methods_interval_carries_its_ratio():
    surges = coast(4, 0.5)
    short, long = (
        index_method(cut(surges, TIMES.year >= year), periods=[1]).iloc[0] for year in (2015, 1940)
    )
    assert short["upper"] - short["lower"] > 2 * (long["upper"] - long["lower"])
