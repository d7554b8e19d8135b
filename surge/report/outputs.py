"""Write the tables, the study file and the report."""

import platform
import re
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

from surge.report.folder import write_signed_study
from surge.report.page import report_html
from surge.report.run import GaugeResults, Results
from surge.studies.study_file import study_toml, target_toml

_PACKAGES = "extreme-skew-surges numpy scipy pandas scikit-learn arch scoringrules utide"
# A spreadsheet would run a name such as "=1+1".
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def versions() -> dict[str, str]:
    """Return the versions of Python and of the packages that the numbers depend on."""
    return {"python": platform.python_version()} | {x: version(x) for x in _PACKAGES.split()}


def write_results(results: Results | GaugeResults, folder: Path) -> None:
    """Write the tables, the study file and the report into an existing folder."""
    levels, used = results.levels, versions()
    if isinstance(results, Results):
        study = study_toml(results.study, used)
        _write_csv(results.evaluation.scores.reset_index(), folder / "scores.csv")
        _write_csv(results.reconstruction.tides, folder / "reconstruction.csv")
    else:
        study = target_toml(results.gauge, {**asdict(levels.options), "seed": levels.seed}, used)
        _write_csv(results.skew_surges.dropna(axis=1, how="all"), folder / "skew_surges.csv")
    _write_csv(levels.surges.reset_index(), folder / "return_levels.csv")
    _write_csv(levels.design.reset_index(), folder / "design_levels.csv")
    _write_csv(levels.table.flags, folder / "flags.csv")
    (folder / "report.html").write_text(report_html(results, used), encoding="utf-8", newline="\n")
    write_signed_study(study, folder)


def _write_csv(table: pd.DataFrame, path: Path) -> None:
    """Spell whole columns at once, which is several times as fast as pandas' own writer."""
    rows = zip(*(_cells(column) for _, column in table.items()), strict=True)
    lines = [",".join(table), *map(",".join, rows), ""]
    path.write_text("\n".join(lines), encoding="utf-8", newline="\n")


def _cells(column: pd.Series) -> list[str]:
    if column.name == "time":
        return np.datetime_as_string(column.to_numpy("M8[s]"), timezone="UTC").tolist()
    if column.name == "value" or column.dtype.kind == "f":
        layout, missing = ("%.4f\n", "missing") if column.name == "value" else ("%.5f\n", "")
        return (layout * len(column) % tuple(column.tolist())).replace("nan", missing).splitlines()
    which, distinct = pd.factorize(column)
    texts = [_text(value) if isinstance(value, str) else str(value) for value in distinct]
    return np.array([*texts, ""], object)[which].tolist()  # a missing value is numbered −1


def _text(words: str) -> str:
    words = f"'{words}" if _FORMULA.match(words) else words
    return '"{}"'.format(words.replace('"', '""')) if re.search('[",\r\n]', words) else words
