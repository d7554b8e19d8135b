"""The report's figures, as images that live inside the page."""

import warnings
from base64 import b64encode
from collections.abc import Iterator
from threading import Lock
from typing import Any, NamedTuple, cast

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.gridspec import GridSpec
from PIL import Image

from analysis.arrays import Array
from analysis.distributions.diagnostics import plot_diagnostics
from analysis.distributions.hazards import gp_hazard, gp_quantile
from surge.levels.pipeline import Levels
from surge.levels.surge_levels import surge_table
from surge.plots import style
from surge.plots.margins import margin_densities
from surge.plots.predictions import diagnostics, reconstructed_series
from surge.plots.return_levels import design_level_curves, return_level_curves
from surge.quality.notices import Notice
from surge.records import TideTable
from surge.report.run import GaugeResults, Results
from surge.report.tables import fitted_tail

_TIDES_AROUND = 6
# Left to itself, Matplotlib measures every label to place the panels and their titles.
_UNMEASURED: dict[Any, Any] = {"figure.constrained_layout.use": False, "axes.titley": 1.0}
_DRAWING = Lock()  # Matplotlib's settings belong to the whole process


class _Tail(NamedTuple):
    """What is drawn of SciPy's `genpareto`, which is slow to import."""

    threshold: float
    sigma: float
    xi: float

    def cdf(self, x: Array) -> Array:
        return -np.expm1(-gp_hazard((x - self.threshold) / self.sigma, self.xi))

    def pdf(self, x: Array) -> Array:
        return (1 - self.cdf(x)) ** (1 + self.xi) / self.sigma

    def isf(self, p: Array) -> Array:
        return self.threshold + self.sigma * gp_quantile(-np.log(p), self.xi)


def images(
    results: Results | GaugeResults, method: str | None, notices: list[Notice]
) -> dict[str, str]:
    """Return the address, holding the image itself, of each figure that the results allow."""
    addresses, simulated = {}, isinstance(results, Results) and results.study.simulated
    with _DRAWING, mpl.rc_context(style.RC | _UNMEASURED), warnings.catch_warnings():
        # The font lacks some scripts. The tables beside the figures give such names in full.
        warnings.filterwarnings("ignore", "Glyph .* missing from", UserWarning)
        for name, fig in _figures(results, method, notices):
            if simulated:  # in the image, so that the label survives when the figure is copied
                style.stamp(fig, "Simulated coast", "top")
            addresses[name] = f"data:image/png;base64,{b64encode(_quick_png(fig)).decode()}"
    return addresses


def _quick_png(fig: Figure) -> bytes:
    """Draw once, with margins and gaps, in inches, that hold the labels of our figures."""
    fig.set(dpi=style.DPI, layout_engine=None)
    canvas, first, (width, height) = FigureCanvasAgg(fig), fig.axes[0], fig.get_size_inches()
    rows, columns = cast(GridSpec, first.get_gridspec()).get_geometry()
    title = 0.18 * len(first.get_title("left").splitlines())
    legend = sum(each.get_window_extent().height for each in fig.legends) / style.DPI
    left, right, top = 0.8, 0.25, 0.16 + title + legend
    bottom = 0.58 if fig.axes[-1].get_xlabel() or fig.get_supxlabel() else 0.3
    across = 0.75 if fig.axes[-1].get_ylabel() else 0.5
    down = title + (0.55 if first.get_xlabel() else 0.3)
    fig.subplots_adjust(
        left=left / width,
        right=1 - right / width,
        bottom=bottom / height,
        top=1 - top / height,
        wspace=across / ((width - left - right + across) / columns - across),
        hspace=down / ((height - bottom - top + down) / rows - down),
    )
    canvas.draw()
    return style.small_png(Image.fromarray(np.asarray(canvas.buffer_rgba())), compress_level=3)


def _figures(
    results: Results | GaugeResults, method: str | None, notices: list[Notice]
) -> Iterator[tuple[str, Figure]]:
    yield from _level_figures(results.levels)
    if notices:
        yield "suspects", _suspects(results.levels.table, notices)
    if isinstance(results, GaugeResults):
        ax, tides = (fig := style.new_figure(2.4)).subplots(), results.skew_surges
        ax.plot(tides["time"], tides["surge"], ".", ms=3.5, mew=0, color=style.SERIES[0])
        ax.set(ylabel="Skew surge (m)")
        yield "record", fig
    elif method:
        fit, tides = results.reconstruction.fit, results.reconstruction.tides
        yield "margins", margin_densities(fit)
        compared = {name: results.evaluation.tides[name] for name in (method, "linear")}
        yield "calibration", diagnostics(compared)
        if (own := tides["method"] == method).any():
            yield "series", reconstructed_series(fit.surges[fit.table.target], tides[own])


def _level_figures(levels: Levels) -> Iterator[tuple[str, Figure]]:
    records, options = ["observed", "extended"] if levels.worth else ["observed"], levels.options
    if levels.design["level"].dropna().index.unique("period_years").size > 2:
        yield "design", design_level_curves(levels.design.loc[records], levels.maxima)
    if (storms := levels.storms) and levels.surges["surge"]["observed"].notna().any():
        # The curve is carried down to 1 year, where most of the storms are.
        short = surge_table([storms], (1, 2, 5), options.shape_prior, levels.seed)
        curves = pd.concat([pd.concat({"observed": short}, names=["record"]), levels.surges])
        peaks, rank = storms.threshold + storms.excesses, np.arange(storms.excesses.size) + 1
        points = pd.Series(peaks, storms.years / (rank - 0.44))
        yield "levels", return_level_curves(curves.loc[records], peaks=points[points.index >= 1])
        tail = _Tail(storms.threshold, *fitted_tail(levels).loc["estimate"])
        fig = plot_diagnostics(tail, peaks, storms.rate, None, style.new_figure(4.6))
        fig.axes[-1].xaxis.set_major_formatter("{x:g}")
        fig.axes[-1].minorticks_off()
        yield "tail", fig


def _suspects(table: TideTable, notices: list[Notice]) -> Figure:
    """Draw each notice's values among the surges of every gauge on the tides around."""
    fig = style.new_panels(len(notices), 3 if len(notices) > 4 else 2, height=1.8, margin=0.9)
    for ax, notice in zip(fig.axes, notices, strict=True):
        peak = notice.peak
        ends = table.surge.index.get_indexer(notice.values["row"])
        around = table.surge[max(ends.min() - _TIDES_AROUND, 0) : ends.max() + _TIDES_AROUND + 1]
        days = pd.Series((around.index - peak["row"]) / pd.Timedelta(days=1), around.index)
        lines = ax.plot(days, around, marker="o", ms=3, lw=1)
        values = notice.values["surge"].astype(float)
        lines += ax.plot(days[notice.values["row"]], values, "ko", ms=8, fillstyle="none")
        ax.margins(y=0.1)
        ax.set_title(f"{peak['gauge']:.24}\n{peak['time']:%Y-%m-%d}", parse_math=False)
    fig.supxlabel("Days from the value", size="medium")
    fig.supylabel("Skew surge (m)", size="medium")
    labels = [f" {name:.24}" for name in [*table.surge, "In doubt"]]
    for text in fig.legend(lines, labels, loc="outside upper left", ncols=3).get_texts():
        text.set_parse_math(False)
    return fig
