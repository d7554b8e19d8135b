"""The built-in studies of real gauges: what the book claims for the methods that use context."""

import runpy
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest

from surge import load_study, reconstruct
from surge.levels import outlook
from surge.teaching import (
    DATA,
    REAL_STUDIES,
    collected_warnings,
    contest,
    real_evaluation,
    real_tides,
)

pytestmark = [pytest.mark.usefixtures("real_data"), pytest.mark.xdist_group("three seas")]

METHODS = ("linear-context", "conditional")


@cache
def evaluated(label):
    return real_evaluation(REAL_STUDIES[label], methods=METHODS)


@pytest.mark.parametrize("label", ["Vlissingen", "Hoek"])
def test_the_hours_bring_the_dutch_errors_down(label):
    rmse = evaluated(label).scores.rmse
    assert rmse[list(METHODS)].max() < min(0.07, 0.93 * rmse["linear"])


def test_both_methods_with_context_beat_the_plain_line_with_honest_intervals():
    scores = pd.concat({label: evaluated(label).scores for label in REAL_STUDIES})
    crps, coverage = scores.crps.unstack().mean(), scores.coverage.unstack()[list(METHODS)]
    assert crps[list(METHODS)].max() < 0.92 * crps["linear"]
    assert crps["conditional"] == pytest.approx(crps["linear-context"], rel=0.03)
    assert coverage.min(axis=None) > 0.85
    assert coverage.mean().between(0.93, 0.97).all()


def test_the_intervals_hold_most_tides_at_kushiro_whose_land_sank():
    assert (real_evaluation("world-kushiro", methods=METHODS).scores.coverage > 0.8).all()


def test_the_contests_stored_scores_are_what_the_code_gives():
    script = runpy.run_path(str(DATA / "contest" / "score.py"))
    stored = contest()
    assert list(stored["study"].unique()) == list(script["STUDIES"])
    stored = stored[stored["study"] == "Hoek"].reset_index(drop=True)
    pd.testing.assert_frame_equal(script["study_rows"]("Hoek"), stored, rtol=0.02, atol=5e-4)


def test_the_rule_rejects_florida_alone_from_the_training_years():
    fits = {label: evaluated(label).fit for label in REAL_STUDIES}
    works = {label: outlook(fit.surges[fit.study.split :]).works for label, fit in fits.items()}
    assert [label for label in works if not works[label]] == ["Canaveral"]


def test_vlissingen_reaches_back_to_1953_from_southend_alone():
    study = replace(load_study("north-sea-vlissingen-1953"), methods=METHODS)
    with collected_warnings():
        past = reconstruct(study, real_tides(study))
    for method in METHODS:  # `conditional` comes last
        tides = past.tides[(past.tides.method == method) & (past.tides.time < "1976")]
        flood = tides.loc[tides.level.idxmax()]
        assert f"{flood.time:%Y-%m-%d}" == "1953-02-01"
    assert flood.level_lower < 4.55 < flood.level_upper  # as measured, above NAP
