"""Figures that several chapters draw, and the report does not."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.distributions.egp_fit import fit_gp
from surge.plots.margins import gauge_panels
from surge.plots.predictions import Tides, draw_diagonal
from surge.plots.style import COLOURS, MUTED, NAMES, SERIES, new_figure, new_panels, shared_legend
from surge.studies.preparation import PreparedStudy
from surge.years import decimal_years


def pair_plots(
    values: pd.DataFrame, chosen: pd.Series, lines: pd.Series, *, labels: tuple[str, str]
) -> Figure:
    """Plot each gauge against each other, with the chosen tides in colour and `lines` dashed."""
    pairs = list(combinations(values.columns, 2))
    fig = new_panels(len(pairs), 3, height=2.4, margin=0.5)
    for ax, (across, up) in zip(fig.axes, pairs, strict=True):
        ax.scatter(across, up, data=values[chosen], s=2, color=SERIES[0], label=labels[0])
        ax.scatter(across, up, data=values[~chosen], s=2, color=MUTED, label=labels[1])
        for draw, name in [(ax.axvline, across), (ax.axhline, up)]:
            if name in lines:
                draw(lines[name], color=SERIES[1], linestyle="--", linewidth=1)
        ax.set(xlabel=f"{across} (m)", ylabel=f"{up} (m)")
    shared_legend(fig, markerscale=4)
    return fig


def tail_densities(fit: PreparedStudy) -> Figure:
    """Draw the values above each threshold, with the EGP's tail and a GPD fitted to them.

    The axis is logarithmic, since on a linear one all tails look alike.
    """
    fig, panels = gauge_panels(fit)
    for ax, (name, margin) in zip(panels, fit.margins.items(), strict=True):
        shifted, law = fit.working[name] - margin.origin, margin.fit.law
        threshold = margin.threshold - margin.origin
        above = shifted[shifted > threshold]
        grid = np.linspace(threshold, above.max(), 200)
        heights, *_ = ax.hist(above, 25, density=True, color=MUTED, label="Above the threshold")
        ax.plot(grid, law.pdf(grid) / law.sf(threshold), color=SERIES[0], label="EGP")
        gp = fit_gp(above - threshold).law
        ax.plot(grid[1:], gp.pdf(grid[1:] - threshold), "--", color=SERIES[1], label="GPD")
        ax.set(yscale="log", ylim=(heights[heights > 0].min() / 5, heights.max() * 2))
    shared_legend(fig)
    return fig


def rolling_moments(series: pd.DataFrame, *, window: int = 706) -> Figure:
    """Draw each column's mean and standard deviation over `window` consecutive tides.

    The default is a year, which averages out the seasons. Half-empty windows are left blank.
    """
    fig = new_figure(0.6 + 1.3 * series.shape[1])
    panels = fig.subplots(series.shape[1], sharex=True, sharey=True, squeeze=False)[:, 0]
    years = decimal_years(series.index)
    for ax, (name, values) in zip(panels, series.items(), strict=True):
        rolling = values.rolling(window, min_periods=window // 2, center=True)
        ax.plot(years, rolling.mean(), color=SERIES[0], linewidth=1, label="Mean")
        ax.plot(years, rolling.std(), color=SERIES[1], linewidth=1, label="Standard deviation")
        ax.set_title(str(name), loc="left", parse_math=False)
        ax.set_ylabel("Metres")
    panels[-1].set_xlabel("Year")
    shared_legend(fig)
    return fig


def qq_plots(tides: Tides, *, quantity: str = "skew surge", against: str = "observed") -> Figure:
    """Plot each method's sorted predictions against the sorted observations.

    The band runs between the sorted ends of the 95 % intervals. If `against` is one of the
    methods, its predictions take the place of the observations.
    """
    methods = [method for method in tides if method != against]
    fig = new_panels(len(methods), 4, height=2.1, margin=0.4)
    for ax in fig.axes[1:]:
        ax.sharex(fig.axes[0])
        ax.sharey(fig.axes[0])
    for i, (ax, method) in enumerate(zip(fig.axes, methods, strict=True)):
        frame = tides[method]
        x = np.sort(frame["observed"] if against == "observed" else tides[against]["predicted"])
        lower, predicted, upper = np.sort(frame[["lower", "predicted", "upper"]], axis=0).T
        ax.fill_between(x, lower, upper, color=COLOURS[method], alpha=0.2, linewidth=0)
        ax.scatter(x, predicted, s=8, color=COLOURS[method])
        draw_diagonal(ax, x[0])
        ax.set_title(NAMES[method])
        ax.tick_params(labelleft=i % 4 == 0)
    fig.supxlabel(f"{NAMES[against]} {quantity}, sorted (m)", size="medium")
    fig.supylabel("Predicted, sorted (m)", size="medium")
    return fig


def years_of_predictions(
    tides: Tides, years: Sequence[int], *, quantity: str = "skew surge", largest: int = 30
) -> Figure:
    """Plot predictions and their intervals at each year's largest predicted tides, in time order.

    The tides are chosen by the methods' mean prediction, so the choice knows nothing of the target.
    """
    fig = new_figure(0.6 + 1.9 * len(years))
    axes = fig.subplots(len(years), sharey=True, squeeze=False)
    mean = pd.concat([frame["predicted"] for frame in tides.values()], axis=1).mean(axis=1)
    observed = next(iter(tides.values()))["observed"]
    shifts = 0.7 * ((np.arange(len(tides)) + 0.5) / len(tides) - 0.5)
    for ax, year in zip(axes.flat, years, strict=True):
        times = mean[mean.index.year == year].nlargest(largest).index.sort_values()
        x = np.arange(len(times))
        for shift, (method, frame) in zip(shifts, tides.items(), strict=True):
            shown, colour = frame.loc[times], COLOURS[method]
            ax.vlines(x + shift, shown["lower"], shown["upper"], color=colour, alpha=0.4)
            ax.scatter(x + shift, shown["predicted"], s=12, color=colour, label=NAMES[method])
        ax.hlines(observed[times], x - 0.4, x + 0.4, color=COLOURS["observed"], label="Observed")
        ax.set_xticks(x[::4], times[::4].strftime("%d %b"))
        ax.set_title(str(year))
        ax.grid(axis="x", visible=False)
    fig.supylabel(f"{quantity.capitalize()} (m)", size="medium")
    shared_legend(fig)
    return fig
