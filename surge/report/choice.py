"""Which method to reconstruct with, and whether a line would do as well."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from analysis.arrays import INTERVAL

if TYPE_CHECKING:
    from surge.studies.evaluation import Evaluation

MIN_COVERAGE = 0.90
MIN_TOP_COVERAGE = 0.85
# A CRPS within this share of the best is a near tie.
NEAR_TIE = 0.05
# On real coasts the line with context equals the best method, so another must gain this much on it.
TIE = 0.02
# Fewer test tides fill too few of the bootstrap's blocks to tell two methods apart.
FEW_TEST_TIDES = 200
_INFORMED = "linear-context"


@dataclass(frozen=True)
class Choice:
    """A method chosen on the held-out scores.

    Attributes
    ----------
    method
        Of the methods whose 95 % intervals held at least `MIN_COVERAGE` of the test tides, the
        one with the lowest CRPS. In a near tie, one that also held `MIN_TOP_COVERAGE` of the
        largest comes first, since those are what a reconstruction is for. If none held enough,
        the lowest CRPS of all. The line with context is preferred to a more elaborate method that
        gains less than `TIE` on it. A method that left a test tide without an answer takes no part.
    covers
        Whether it held `MIN_COVERAGE`.
    passed_over
        Methods with a lower CRPS that failed either check.
    """

    method: str
    covers: bool
    passed_over: list[str]


def choose(scores: pd.DataFrame) -> Choice:
    """Apply the rule of :class:`Choice`.

    Examples
    --------
    >>> scores = pd.DataFrame({"crps": [0.04, 0.05], "coverage": [0.7, 0.94]}, ["mgpred", "linear"])
    >>> choose(scores)
    Choice(method='linear', covers=True, passed_over=['mgpred'])
    """
    if "n_unanswered" in scores:
        scores = scores[scores["n_unanswered"] == 0]
    crps, covers = scores["crps"], scores["coverage"] >= MIN_COVERAGE
    near = covers & (crps <= (1 + NEAR_TIE) * crps[covers].min())
    at_the_top = near & (scores.get("coverage_top", 1) >= MIN_TOP_COVERAGE)
    fit = next((crps[rows] for rows in (at_the_top, covers) if rows.any()), crps)
    method = fit.idxmin()
    if method != "linear" and fit.get(_INFORMED, np.inf) <= (1 + TIE) * fit.min():
        method = _INFORMED
    return Choice(method, bool(covers.any()), list(crps.index[crps < fit.min()]))


def baseline(evaluation: "Evaluation", method: str) -> str:
    """Return the line to compare a method with: the one that was given as much, if it ran."""
    models = evaluation.fit.models
    informed = {name for name, model in models.items() if model.uses_context}
    return _INFORMED if method != _INFORMED and {method, _INFORMED} <= informed else "linear"


def against_the_line(evaluation: "Evaluation", method: str) -> pd.DataFrame:
    """Compare a method with its `baseline` on the same tides, by three scores.

    Returns
    -------
    DataFrame
        Each one's score (`method`, `line`), the method's `gain` with its 95 % block-bootstrap
        `lower` and `upper`, and a `verdict`.
    """
    from analysis.bootstrap import block_resamples  # slow to import, and one gauge needs none

    top = evaluation.tides[method]["top"].to_numpy()
    resamples = block_resamples(top.size, 400, evaluation.fit.study.seed)
    # How often each tide counts: once in the test itself, and then as each resample draws it.
    counts = np.ones((401, top.size))
    counts[1:] = [np.bincount(rows, minlength=top.size) for rows in resamples]

    def scores(tides: pd.DataFrame) -> np.ndarray:
        crps, errors = tides["crps"].to_numpy(), (tides["predicted"] - tides["observed"]).to_numpy()
        # A resample may miss all the largest storms: it then shows no gain on them.
        on_top = counts @ (crps * top) / np.maximum(counts @ top, 1)
        return np.array([counts @ crps / top.size, on_top, np.sqrt(counts @ errors**2 / top.size)])

    own, line = (scores(evaluation.tides[name]) for name in (method, baseline(evaluation, method)))
    lower, upper = np.quantile((line - own)[:, 1:], INTERVAL, axis=1)
    verdict = np.select(
        [np.full(3, top.size < FEW_TEST_TIDES), lower > 0, upper < 0],
        ["too few tides to tell", "the line is worse", "the line is better"],
        "the line does as well",
    )
    names = ["CRPS, all test tides", "CRPS, largest 5 %", "RMSE, all test tides"]
    table = pd.DataFrame({"method": own[:, 0], "line": line[:, 0]}, names)
    return table.assign(gain=(line - own)[:, 0], lower=lower, upper=upper, verdict=verdict)
