"""The stored results on all the real studies, which the scripts in ``data`` write."""

import numpy as np
import pandas as pd
from scipy import stats

from analysis.arrays import INTERVAL, Interval
from analysis.errors import SurgeError
from surge.paths import DATA

_RATIOS = {"linear": "crps_ratio", "linear-context": "context_ratio"}


def contest() -> pd.DataFrame:
    """Return one row for each study, method and `version`: "amended" or "published".

    Beside the columns of ``Evaluation.scores``, `crps_ratio` compares the CRPS with the plain
    line's in the same run, and `context_ratio` with that of the line with context. Each has a 95 %
    `_lower` and `_upper`. `storm_surge` and `storm_error` are the median surge and absolute error
    in the 50 largest storms by the inputs. `held_out` marks the studies that shaped no method.
    """
    return pd.read_csv(DATA / "contest" / "scores.csv")


def typical_ratio(
    method: str, against: str = "linear", *, version: str = "amended", held_out: bool | None = None
) -> Interval:
    """Return the geometric mean over the studies of a method's CRPS as a share of a line's.

    The 95 % interval is Student's, and treats the studies as independent. Those in which the
    method gave no answer are left out. `held_out` keeps only the studies that were, or were not.
    """
    rows = contest().query("method == @method and version == @version")
    if held_out is not None:
        rows = rows[rows["held_out"] == held_out]
    logs = np.log(rows.get(_RATIOS.get(against), pd.Series(dtype=float)).dropna())
    if len(logs) < 2:
        raise SurgeError(
            f"The contest does not set the {version} {method!r} against {against!r}. "
            f"Choose a method of contest(), and one of {', '.join(_RATIOS)}."
        )
    margin = stats.t.ppf(0.975, len(logs) - 1) * logs.sem()
    return Interval(*np.exp(logs.mean() + margin * np.array([0, -1, 1])).tolist())


def extension_errors(chosen: str = "quantity == 'surge'") -> pd.DataFrame:
    """Summarise the `chosen` rows of data/extension/windows.csv, by method.

    An error is the logarithm of a short window's 100-year level over the whole record's. The
    columns are the `windows`, the root mean square `error`, its `ratio` to that of the window alone
    with a 95 % `lower` and `upper` from resampling studies, the `bias`, and the share `held`.
    """
    rows = pd.read_csv(DATA / "extension" / "windows.csv").query(chosen)
    rows["error"] = np.log(rows["estimate"] / rows["whole"])
    rows["held"] = rows["whole"].between(rows["lower"], rows["upper"])
    table = rows.groupby("method", sort=False).agg(
        windows=("error", "size"), bias=("error", "mean"), held=("held", "mean")
    )
    squares = (rows["error"] ** 2).groupby([rows["study"], rows["method"]]).sum().unstack()
    counts = stats.multinomial(len(squares), np.ones(len(squares)) / len(squares)).rvs(4000, 0)
    drawn = pd.DataFrame(counts) @ squares.reset_index(drop=True)
    lower, upper = np.sqrt(drawn.div(drawn["observed"], axis=0)).quantile(INTERVAL).to_numpy()
    error = np.sqrt(squares.sum() / table["windows"])
    limits = pd.DataFrame({"lower": lower, "upper": upper}, squares.columns)
    return table.assign(error=error, ratio=error / error["observed"]).join(limits)
