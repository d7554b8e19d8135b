import pandas as pd
import pytest

from analysis.scores import score
from surge.teaching.tables import errors_beside_paper, score_table


@pytest.fixture
def scores():
    tides = pd.DataFrame({"observed": [0.1, 0.2, 0.3, 0.4], "lower": 0.0, "upper": 0.35})
    tides = tides.assign(predicted=tides.observed + 0.05, crps=0.02, top=tides.observed > 0.25)
    return pd.DataFrame([score(tides)], ["linear"])


def test_scores_are_shown_in_centimetres_and_percent(scores):
    row = score_table(scores).loc["Linear"]
    assert row["All extreme tides"].tolist() == pytest.approx([5, 5, 2, 75, 35])
    assert row["Top 5 % by the inputs"].tolist() == pytest.approx([5, 50, 35])


def test_our_errors_stand_above_those_of_the_same_published_study(scores):
    shown = errors_beside_paper(scores, "Concarneau", "level")
    assert shown.loc["This book", "Linear"].tolist() == ["5.0 (0.0)"] * 4
    published = shown.loc["Published"]
    assert published.loc["MGPRED"].tolist() == ["7.5 (0.4)", "5.7 (0.2)", "8.7 (0.5)", "6.7 (0.3)"]
    assert len(published) == 3
