"""Score every method on the hidden years of every built-in study of real gauges.

Run ``python data/contest/score.py`` after ``make data`` to rewrite scores.csv. It takes about five
minutes. Each study is run twice: with our amendments, and as the paper was published.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.arrays import INTERVAL
from analysis.errors import collected_messages
from surge import evaluate, load_study
from surge.teaching import HELD_OUT, REAL_STUDIES, WORLD_STUDIES, real_tides
from surge.teaching.hidden_record import large_storms

PAPERS = ("roxane-ols", "roxane-rf", "mgpred")
LINES = {"crps_ratio": "linear", "context_ratio": "linear-context"}
LABELS = {
    "Vlissingen": "Vlissingen (Dutch input)",
    "Vlissingen 1953": "Vlissingen (English inputs)",
}
STUDIES = {LABELS.get(label, label): name for label, name in (REAL_STUDIES | WORLD_STUDIES).items()}


def ratio(own: pd.Series, line: pd.Series) -> list[float]:
    """Return the ratio of two mean CRPS on the tides that both have, and its 95 % interval.

    Whole years are resampled, since a year's tides share their error of mean level.
    """
    both = pd.concat([own, line], axis=1).dropna()
    if both.empty:
        return [np.nan] * 3
    years = both.groupby(both.index.year).sum().to_numpy()
    drawn = years[np.random.default_rng(0).integers(len(years), size=(2000, len(years)))].sum(
        axis=1
    )
    return [np.divide(*years.sum(axis=0)), *np.quantile(np.divide(*drawn.T), INTERVAL)]


def study_rows(label: str) -> pd.DataFrame:
    """Return one study's scores, by version and method."""
    study, rows = load_study(STUDIES[label]), []
    table = real_tides(study)
    versions = {"amended": study, "published": replace(study, as_published=True, methods=PAPERS)}
    for version, chosen in versions.items():
        with collected_messages():
            result = evaluate(chosen, table)
        for method, tides in result.tides.items():
            storms = large_storms(result, method)
            row = {"study": label, "name": study.name, "held_out": label in HELD_OUT}
            row |= {"method": method, "version": version, **result.scores.loc[method]}
            row |= {"first_year": tides.index[0].year, "split": study.split.year}
            row["storm_surge"] = storms["observed"].median()
            row["storm_error"] = storms["error"].abs().median()
            for column, line in LINES.items():
                if line in result.tides:
                    names = column, f"{column}_lower", f"{column}_upper"
                    row |= zip(names, ratio(tides["crps"], result.tides[line]["crps"]), strict=True)
            rows.append(row)
    return pd.DataFrame(rows).astype({"n": int, "n_unanswered": int})


if __name__ == "__main__":
    scores = pd.concat(map(study_rows, STUDIES))
    path = Path(__file__).with_name("scores.csv")
    scores.to_csv(path, index=False, float_format="%.4g", lineterminator="\n")
