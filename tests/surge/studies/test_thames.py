"""The built-in studies on the real Thames records."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

from surge import compare_return_levels, evaluate, load_study, reconstruct, return_levels
from surge.studies.loading import StudyTides
from surge.teaching import collected_warnings

pytestmark = [pytest.mark.usefixtures("real_data"), pytest.mark.xdist_group("thames")]

TARGETS = ["walton", "margate", "coryton", "tilbury"]
FLOOD = slice("1953-02-01 00:00", "1953-02-01 06:00")


@cache
def evaluated(target):
    with collected_warnings():
        return evaluate(load_study(f"thames-{target}"))


def test_the_papers_methods_at_walton():
    rmse = evaluated("walton").scores.rmse
    assert rmse["roxane-ols"] <= 0.135
    assert rmse["roxane-rf"] <= 0.135
    assert rmse["mgpred"] <= 0.17


def test_1953_leads_waltons_reconstruction_and_is_flagged():
    with collected_warnings():
        tides = reconstruct(load_study("thames-walton")).tides
    assert np.isfinite(tides.select_dtypes("number")).all().all()
    for _, storms in tides.groupby("method"):
        largest = storms.nlargest(2, "surge").set_index("time").sort_index()
        assert largest[FLOOD].flag.tolist() == ["extrapolated"]


def test_rewriting_waltons_early_ledger_changes_no_prediction(real_data, tmp_path):
    header, *rows = (real_data / "thames/Walton_on_Naze.txt").read_text().splitlines()
    rng, lines = np.random.default_rng(0), [header]
    for row in rows:
        time, level, high = row.split(",")
        change = rng.normal(0.2, 0.1) if int(time[6:10]) < 1982 else 0
        lines.append(f"{time},{float(level) + change:.4f},{high}")
    (tmp_path / "walton.txt").write_text("\n".join(lines))
    study = load_study("thames-walton")
    study = replace(study, target=replace(study.target, real=None, path=tmp_path / "walton.txt"))
    with collected_warnings():
        again = evaluate(study, StudyTides(study).table(study.split))
    assert (again.scores.bias < -0.15).all()
    for method, tides in evaluated("walton").tides.items():
        # Quality control may set aside a few other test tides, which are then not scored.
        both = tides.index.intersection(again.tides[method].index)
        assert len(both) > 0.99 * len(tides)
        columns = ["predicted", "lower", "upper"]
        np.testing.assert_allclose(
            again.tides[method].loc[both, columns], tides.loc[both, columns], atol=1e-9
        )


def test_conditional_beats_the_line_with_honest_intervals():
    scores = pd.concat({target: evaluated(target).scores for target in TARGETS})
    crps = scores.crps.unstack()
    assert (crps.conditional <= crps.linear).all()
    assert (crps.conditional / crps.linear).mean() <= 0.92
    assert (crps.conditional < crps.mgpred).all()
    assert scores.coverage.unstack().conditional.between(0.90, 0.995).all()
    top = pd.concat(evaluated(target).tides["conditional"].query("top") for target in TARGETS)
    assert top.observed.between(top.lower, top.upper).mean() >= 0.88


def test_the_blind_test_at_tilbury():
    truth = evaluated("tilbury").fit
    blind = reconstruct(replace(truth.study, methods=["conditional"]), truth.table)
    flood = blind.tides.query("method == 'conditional'").set_index("time")[FLOOD].iloc[0]
    recorded = truth.table.level["Tilbury"][FLOOD].iloc[0]
    assert flood.level == pytest.approx(recorded, abs=0.15)
    assert flood.level_lower < recorded < flood.level_upper
    extended = compare_return_levels(blind.fit).surge["extended", 100]
    assert extended == pytest.approx(return_levels([truth.target]).surge[100], abs=0.15)
