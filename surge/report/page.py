"""Fill the report's template. Every value is escaped, so names from files stay text."""

from typing import Any

import jinja2
import pandas as pd

from surge.levels.doubts import SIGNIFICANT
from surge.levels.withholding import REACH
from surge.plots.style import NAMES
from surge.report import choice, tables
from surge.report.cautions import cautions
from surge.report.figures import images
from surge.report.quality import MOST_SHOWN, quality_section
from surge.report.ranking import MINOR
from surge.report.run import GaugeResults, Results

_WARNINGS_SHOWN = 5
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("surge.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    optimized=False,  # each is rendered once, and so compiling is the greater cost
)


def report_html(results: Results | GaugeResults, versions: dict[str, str]) -> str:
    """Return the report of a study, or of one gauge, as one HTML page."""
    levels, method = results.levels, None
    if isinstance(results, GaugeResults):
        values: dict[str, Any] = {"study": None, "files": [(results.gauge, results.record)]}
    else:
        values = _of_study(results)
        method = values["choice"].method
    quality = quality_section(levels)
    warnings = cautions(results, method, quality["effect"])
    shown = min(sum(each.rank < MINOR for each in warnings), _WARNINGS_SHOWN)
    return _TEMPLATES.get_template("report.html").render(
        results=results,
        levels=levels,
        target=levels.table.target,
        datum=values["files"][-1][1].notes.get("datum") if values["files"] else None,
        reach=REACH,
        significant=SIGNIFICANT,
        tables=tables,
        quality=quality,
        cautions=warnings[:shown],
        lesser=warnings[shown:],
        images=images(results, method, quality["notices"][:MOST_SHOWN]),
        versions=versions,
        **values,
    )


def _of_study(results: Results) -> dict[str, Any]:
    fit, evaluation = results.reconstruction.fit, results.evaluation
    chosen = choice.choose(evaluation.scores)
    is_line = chosen.method == "linear"
    return {
        "study": results.study,
        "files": list(zip(results.study.gauges, results.records, strict=False)),
        "fit": fit,
        "names": NAMES,
        "rule": choice,
        "choice": chosen,
        "method": NAMES[chosen.method],
        "quantity": "skew surge" if results.study.variable == "surge" else "high-water level",
        "baseline": choice.baseline(evaluation, chosen.method),
        "score": evaluation.scores.loc[chosen.method],
        "line": None if is_line else choice.against_the_line(evaluation, chosen.method),
        "storms": tables.largest_storms(results, chosen.method),
        "observed": fit.surges[fit.table.target],
        "yearly": fit.table.surge.notna().groupby(fit.table.surge.index.year).mean(),
    }


def _number(value: float, decimals: int = 2) -> str:
    return "–" if pd.isna(value) else f"{value:z,.{decimals}f}".replace("-", "−")


_TEMPLATES.filters |= {
    "number": _number,
    "cm": lambda metres: _number(100 * metres, 1),
    "percent": lambda share: _number(100 * share, 0),
    "day": lambda time: f"{time.day} {time:%B %Y}",
}
