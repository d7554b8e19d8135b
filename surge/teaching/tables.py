"""Our margins, tests and scores, laid out for readers and beside the paper's.

`scores` is ``Evaluation.scores``.
"""

import pandas as pd

from analysis.stationarity import stationarity_tests
from surge.paths import DATA
from surge.plots.style import NAMES
from surge.studies.preparation import PreparedStudy
from surge.studies.study import Variable

_PARAMETERS = {
    "sigma": r"$\sigma$ (m)",
    "xi": r"$\xi$",
    "kappa": r"$\kappa$",
    "threshold": "Threshold (m)",
}
MARGIN_FORMATS = {r"$\xi$": ".3f", r"$\kappa$": ".1f"}

_TESTS = {"adf": "ADF", "kpss": "KPSS", "kpss-textbook": "Textbook KPSS"}
_TERMS = {"none": "No drift", "drift": "Drift", "trend": "Trend"}

_HEADINGS = {
    "rmse": ("All extreme tides", "RMSE (cm)"),
    "bias": ("All extreme tides", "Bias (cm)"),
    "crps": ("All extreme tides", "CRPS (cm)"),
    "coverage": ("All extreme tides", "Coverage (%)"),
    "width": ("All extreme tides", "Width (cm)"),
    "rmse_top": ("Top 5 % by the inputs", "RMSE (cm)"),
    "coverage_top": ("Top 5 % by the inputs", "Coverage (%)"),
    "width_top": ("Top 5 % by the inputs", "Width (cm)"),
}
_PAPER_HEADINGS = {
    ("rmse", "sse"): ("All extreme tides", "RMSE (SSE)"),
    ("mae", "ase"): ("All extreme tides", "MAE (ASE)"),
    ("rmse_ext", "sse_ext"): ("Upper half by the target", "RMSE (SSE)"),
    ("mae_ext", "ase_ext"): ("Upper half by the target", "MAE (ASE)"),
}


def margins_table(fit: PreparedStudy) -> pd.DataFrame:
    """Return each gauge's EGP parameters and shifted threshold, beside the paper's.

    The paper prints those of its Port Tudy study only. Show the table with `MARGIN_FORMATS`.
    """
    ours = pd.DataFrame(
        [
            (m.fit.sigma, m.fit.xi, m.fit.kappa, m.threshold - m.origin)
            for m in fit.margins.values()
        ],
        list(fit.margins),
        list(_PARAMETERS),
    )
    paper = pd.read_csv(DATA / "paper" / "margins.csv", index_col="gauge")
    paper = paper.loc[paper["variable"] == fit.study.variable, list(_PARAMETERS)]
    return _side_by_side(ours, paper).rename(columns=_PARAMETERS).rename_axis("Gauge")


def stationarity_table(
    series: pd.DataFrame, variable: Variable, *, detrended: bool
) -> pd.DataFrame:
    """Test each column of `series`, and return the p-values, as text, beside the paper's.

    `variable` and `detrended` say what `series` holds, and so which table it is compared with.
    """
    tests = pd.concat({name: stationarity_tests(values) for name, values in series.items()})
    printed = {key: _printed(p, key[1]) for key, p in tests["p_value"].items()}
    rows = pd.MultiIndex.from_product([series.columns, _TESTS])
    ours = pd.Series(printed).unstack().reindex(index=rows, columns=list(_TERMS))
    paper = pd.read_csv(DATA / "paper" / "stationarity.csv", index_col=["gauge", "test"])
    paper = paper[(paper["variable"] == variable) & (paper["detrended"] == detrended)]
    both = _side_by_side(ours.rename(_TESTS, level=1), paper[list(_TERMS)])
    return both.rename(columns=_TERMS).rename_axis(["Gauge", "Test"])


def _printed(p_value: float, test: str) -> str:
    """Write a p-value, to two figures, marking those beyond the ends of the test's table."""
    if p_value <= 0.01:
        return "<0.01"
    return ">0.1" if test != "adf" and p_value >= 0.1 else f"{p_value:.2g}"


def _side_by_side(ours: pd.DataFrame, paper: pd.DataFrame) -> pd.DataFrame:
    return pd.concat({"This book": ours, "Published": paper.reindex(ours.index)}, axis=1)


def score_table(scores: pd.DataFrame) -> pd.DataFrame:
    """Return the scores of the predictions and their 95 % intervals, in centimetres and percent."""
    shown = 100 * scores[list(_HEADINGS)].rename(index=NAMES).rename_axis("Method")
    return shown.set_axis(pd.MultiIndex.from_tuples(_HEADINGS.values()), axis=1)


def published_errors(target: str, variable: str) -> pd.DataFrame:
    """Return the paper's errors for one study, in metres, with a row for each method."""
    errors = pd.read_csv(DATA / "paper" / "errors.csv", index_col="method")
    return errors[(errors["target"] == target) & (errors["variable"] == variable)]


def errors_beside_paper(scores: pd.DataFrame, target: str, variable: str) -> pd.DataFrame:
    """Return our errors above the paper's, in its layout: centimetres, as "8.4 (0.3)"."""
    blocks = {"This book": scores, NAMES["paper"]: published_errors(target, variable)}
    rows = {
        (source, NAMES[method]): [
            f"{100 * block.loc[method, error]:.1f} ({100 * block.loc[method, spread]:.1f})"
            for error, spread in _PAPER_HEADINGS
        ]
        for source, block in blocks.items()
        for method in NAMES
        if method in block.index
    }
    index = pd.MultiIndex.from_tuples(rows, names=["Source", "Method"])
    return pd.DataFrame(rows.values(), index, pd.MultiIndex.from_tuples(_PAPER_HEADINGS.values()))
