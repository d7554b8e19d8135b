from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from surge import evaluate, load_study, reconstruct
from surge.records import TideTable
from surge.teaching.evidence import extension_errors
from surge.teaching.hidden_record import (
    blind_storms,
    blind_test_figure,
    large_storm_table,
    large_storms,
    lost_storms,
)

HIDDEN_STORM, MISSED_STORM, LOST_STORM = 1000, 2000, 3000


@pytest.fixture(scope="module")
def blind():
    rng = np.random.default_rng(0)
    times = pd.date_range("1990-01-01", periods=14_000, freq="44714s")
    values = rng.gumbel(0, 0.1, (times.size, 1)) + rng.normal(0, 0.03, (times.size, 3))
    values[HIDDEN_STORM], values[MISSED_STORM] = 2.0, [0.5, 0.5, 1.6]
    values[LOST_STORM] = [1.5, 1.5, np.nan]
    surge = pd.DataFrame(values, times, ["Brest", "Saint-Nazaire", "Port Tudy"])
    table = TideTable(surge, 0 * surge + 3)
    study = load_study("brittany-port-tudy")
    study = replace(
        study, methods=["linear-context", "conditional"], split="2000-01-01", blind=True
    )
    return evaluate(study, table), reconstruct(study, table)


def test_a_missed_storm_is_shown_beside_those_that_were_found(blind):
    storms = blind_storms(*blind)
    assert (storms.index.year < 2000).all()
    np.testing.assert_allclose(storms[["surge", "ledger"]][:2], [[2, 2], [0.5, 1.6]], atol=0.1)


def test_the_figure_draws_the_storms_and_three_records(blind):
    storms = blind_storms(*blind)
    timeline, scatter, levels = blind_test_figure(*blind).axes

    assert any(text.get_text().startswith("2 June 1991") for text in timeline.texts)
    np.testing.assert_array_equal(scatter.collections[1].get_offsets(), storms[["ledger", "surge"]])
    century = [np.interp(100, *line.get_data()) for line in levels.lines]
    labels = [line.get_label() for line in levels.lines]
    assert [label.split(": ")[1] for label in labels] == [f"{level:.2f} m" for level in century]
    assert century[0] < min(century[1:])
    (lost,) = (dots for dots in timeline.collections if dots.get_label() == "Not in the ledger")
    np.testing.assert_allclose(lost.get_offsets(), [[1994.25, 1.5]], atol=0.1)


def test_a_storm_that_the_ledger_lacks_is_found(blind):
    assert lost_storms(*blind).index.tolist() == [blind[0].fit.series.index[LOST_STORM]]


def test_large_storms_are_chosen_by_the_inputs_and_counted_once(blind):
    evaluation, times = blind[0], blind[0].fit.series.index
    storms = large_storms(evaluation, "conditional", 20)
    assert storms.index[0] == times[HIDDEN_STORM]
    assert times[MISSED_STORM] not in storms.index
    assert storms.index.sort_values().diff().min() > pd.Timedelta(days=3)


def test_the_median_error_has_the_interval_of_the_sign_test(blind):
    evaluation = blind[0]
    tides, storms = evaluation.tides["conditional"], large_storms(evaluation, "conditional")
    known = tides.assign(predicted=tides["observed"] - pd.Series(range(1, 51), storms.index) / 100)
    changed = replace(evaluation, tides=evaluation.tides | {"conditional": known})
    row = large_storm_table({"Quay": changed}).loc["Quay"]
    # Of 50 values, the 18th and the 33rd enclose the median with a chance of 96.7 %.
    assert row["Median error"].endswith("(18 to 33)")
    assert row["Worst error"] == "50"


def test_the_ratio_of_errors_has_an_interval_from_whole_studies(tmp_path, monkeypatch):
    errors = {"observed": [0.2, -0.2, 0.2, -0.2], "extended": [0.05, 0.05, 0.15, 0.15]}
    rows = pd.DataFrame(errors).assign(study=list("AABB")).melt("study", var_name="method")
    estimate = np.exp(rows.pop("value"))
    rows = rows.assign(quantity="surge", whole=1, estimate=estimate, lower=estimate - 0.1, upper=9)
    (tmp_path / "extension").mkdir()
    rows.to_csv(tmp_path / "extension" / "windows.csv")
    monkeypatch.setattr("surge.teaching.evidence.DATA", tmp_path)
    found = extension_errors().loc["extended", ["ratio", "lower", "upper", "bias", "held"]]
    np.testing.assert_allclose(found, [0.0125**0.5 / 0.2, 0.25, 0.75, 0.1, 0.5])
