"""A reconstruction beside the record that was hidden from its fit."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from analysis.arrays import INTERVAL
from surge.levels.extension import observed_surge
from surge.levels.library import compare_return_levels, return_levels
from surge.levels.surge_levels import storm_peaks
from surge.plots.return_levels import draw_return_levels
from surge.plots.style import COLOURS, MUTED, new_figure
from surge.studies.evaluation import Evaluation
from surge.studies.reconstruction import Reconstruction
from surge.years import decimal_years

_STORMS, _LABELLED, _LARGE = 150, 4, 50
_PERIODS = (10, 20, 50, 100, 200)
_GREEN, _BLACK = COLOURS["conditional"], COLOURS["observed"]


def large_storms(evaluation: Evaluation, method: str, count: int = _LARGE) -> pd.DataFrame:
    """Return a method's test tides at the peaks of the largest storms by the mean input."""
    tides = evaluation.tides[method]
    size = evaluation.fit.inputs.mean(axis=1)
    peaks = storm_peaks(size.where(size.index.isin(tides.index)))[:count]
    storms = tides.loc[size.index[peaks]]
    held = storms["observed"].between(storms["lower"], storms["upper"])
    return storms.assign(error=storms["predicted"] - storms["observed"], held=held)


def large_storm_table(evaluations: Mapping[str, Evaluation]) -> pd.DataFrame:
    """Summarise `conditional` on each study's 50 `large_storms`, in centimetres, for readers.

    The median error has the 95 % interval that order statistics give for independent storms.
    """
    rows = {}
    for label, evaluation in evaluations.items():
        storms, line = (large_storms(evaluation, m) for m in ("conditional", "linear-context"))
        errors = 100 * np.sort(storms["error"].abs())
        rank = int(stats.binom.ppf(INTERVAL[0], errors.size, 0.5))
        low, high = errors[[rank - 1, -rank]]
        rows[label] = {
            "Median surge": f"{100 * storms['observed'].median():.0f}",
            "Median error": f"{np.median(errors):.0f} ({low:.0f} to {high:.0f})",
            "Line with context": f"{100 * line['error'].abs().median():.0f}",
            "Worst error": f"{errors[-1]:.0f}",
            "Mean interval": f"±{50 * (storms['upper'] - storms['lower']).mean():.0f}",
            "Storms inside": f"{storms['held'].sum()} of {len(storms)}",
        }
    return pd.DataFrame(rows).T.rename_axis("Target")


def blind_storms(evaluation: Evaluation, reconstruction: Reconstruction) -> pd.DataFrame:
    """Return the largest hidden storms: `conditional`'s reconstruction, and the `ledger`'s surge.

    They are ranked by the larger of the two surges, so that misses and false alarms both show.
    """
    tides = _beside_ledger(evaluation, reconstruction)
    larger = np.maximum(tides["surge"], tides["ledger"])
    return tides.iloc[storm_peaks(larger)[:_STORMS]]


def lost_storms(evaluation: Evaluation, reconstruction: Reconstruction) -> pd.DataFrame:
    """Return the hidden storms, largest first, at whose peak the ledger has no usable value."""
    tides = _beside_ledger(evaluation, reconstruction)
    peaks = tides.iloc[storm_peaks(tides["surge"])]
    opened = tides["ledger"].first_valid_index()
    hidden = (peaks.index > opened) & (peaks.index < evaluation.fit.study.split)
    return peaks[peaks["ledger"].isna() & hidden]


def _beside_ledger(evaluation: Evaluation, reconstruction: Reconstruction) -> pd.DataFrame:
    ledger = observed_surge(evaluation.fit)
    tides = reconstruction.tides.query("method == 'conditional'").set_index("time")
    return tides.reindex(ledger.index).assign(ledger=ledger)


def blind_return_levels(evaluation: Evaluation, reconstruction: Reconstruction) -> pd.DataFrame:
    """Return the levels from the short (`observed`), the `extended` and the `full` record."""
    ledger, seed = observed_surge(evaluation.fit), evaluation.fit.study.seed
    full = pd.concat(
        {"full": return_levels([ledger], periods=_PERIODS, seed=seed)}, names=["record"]
    )
    return pd.concat([compare_return_levels(reconstruction.fit, periods=_PERIODS), full])


def blind_test_figure(
    evaluation: Evaluation, reconstruction: Reconstruction, *, levels: pd.DataFrame | None = None
) -> Figure:
    """Draw the storms in time, the reconstruction against the ledger, and the return levels.

    Both arguments come from one study with ``blind = true`` and the method `conditional`.
    `levels` saves time if `blind_return_levels` has been called already.
    """
    storms, seen = blind_storms(evaluation, reconstruction), observed_surge(reconstruction.fit)
    fig = new_figure(5.7)
    axes = fig.subplot_mosaic([["time", "time"], ["storms", "levels"]], width_ratios=[1, 1.25])
    _timeline(axes["time"], storms, lost_storms(evaluation, reconstruction), seen)
    _against_ledger(axes["storms"], storms)

    if levels is None:
        levels = blind_return_levels(evaluation, reconstruction)
    ax = axes["levels"]
    words = {"observed": "Short record", "extended": "Neighbours added", "full": "Full ledger"}
    century = levels["surge"].xs(100, level="period_years")
    draw_return_levels(ax, levels, {key: f"{words[key]}: {century[key]:.2f} m" for key in words})
    ax.scatter([100] * len(century), century, s=26, c=[line.get_color() for line in ax.lines])
    ax.legend(loc="upper left", title="100-year surge", alignment="left")
    ax.set_title("Return levels, with 95 % bands")
    return fig


def _timeline(ax: Axes, storms: pd.DataFrame, lost: pd.DataFrame, seen: pd.Series) -> None:
    years, floor = decimal_years(storms.index), storms[["surge", "ledger"]].max(axis=1).min()
    peaks = seen.iloc[storm_peaks(seen)].loc[lambda surge: surge >= floor]
    split, end = decimal_years(seen.dropna().index[[0, -1]])
    start, top = years.min() - 1, 1.2 * storms[["surge", "ledger"]].max().max()

    ax.axvspan(start, split, color=_GREEN, alpha=0.07, linewidth=0)
    ax.vlines(years, 0, storms["surge"], color=_GREEN, linewidth=1.5, label="Reconstructed")
    ax.vlines(decimal_years(peaks.index), 0, peaks, color=MUTED, linewidth=1.5)
    ax.scatter(years, storms["ledger"], s=9, color=_BLACK, zorder=3, label="Hidden ledger")
    ax.scatter(decimal_years(peaks.index), peaks, s=9, color=MUTED)
    if len(missing := lost["surge"][lost["surge"] >= floor]):
        when = decimal_years(missing.index)
        ax.vlines(when, 0, missing, color=_GREEN, linewidth=1.5)
        label = "Not in the ledger"
        ax.scatter(when, missing, s=14, c="white", edgecolors=_BLACK, lw=0.8, zorder=3, label=label)
        ax.text(when[0], missing.iloc[0] + 0.02 * top, f"{int(when[0])}", ha="center", size=8.5)
    for x, words in [(start, "Hidden from the fit"), (split, "The short record that it saw")]:
        ax.annotate(words, (x, top), (5, -5), textcoords="offset points", va="top", weight="bold")
    largest = storms.nlargest(_LABELLED, "ledger")
    first, *others = zip(decimal_years(largest.index), largest["ledger"], strict=True)
    words = f"{largest.index[0].day} {largest.index[0]:%B %Y}"
    ax.annotate(words, first, (0, 5), textcoords="offset points", ha="center", size=8.5)
    for year, height in others:
        ax.text(year, height + 0.02 * top, f"{int(year)}", ha="center", size=8.5)
    ax.set(xlim=(start, end), ylim=(floor, top), ylabel="Skew surge (m)")
    ax.set_title(f"Storms at {seen.name}, reconstructed from the neighbouring gauges")
    ax.grid(visible=False)
    ax.legend(loc="upper right", bbox_to_anchor=(1, 0.9))


def _against_ledger(ax: Axes, storms: pd.DataFrame) -> None:
    ledger, largest = storms["ledger"], storms["ledger"].idxmax()
    ax.axline((ledger.min(), ledger.min()), slope=1, color=_BLACK, linewidth=0.8)
    ax.vlines(ledger, storms["surge_lower"], storms["surge_upper"], color=_GREEN, alpha=0.22)
    ax.scatter(ledger, storms["surge"], s=14, color=_GREEN, zorder=3)
    point = tuple(storms.loc[largest, ["ledger", "surge"]])
    ax.annotate(f"{largest:%Y}", point, (-6, 3), textcoords="offset points", ha="right")
    ax.set(xlabel="Ledger (m)", ylabel="Reconstructed, 95 % interval (m)")
    ax.set_title(f"The {len(storms)} largest hidden storms")
