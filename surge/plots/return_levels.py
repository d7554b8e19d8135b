"""Return levels against the return period, with their intervals."""

from collections.abc import Mapping
from typing import cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surge.plots.style import COLOURS, SERIES, new_figure

_STYLES = {"observed": (COLOURS["observed"], "--"), "extended": (COLOURS["conditional"], "-")}


def return_level_curves(
    levels: pd.DataFrame, *, labels: Mapping[str, str] | None = None, peaks: pd.Series | None = None
) -> Figure:
    """Draw one curve and one 95 % band for each record.

    Parameters
    ----------
    levels
        `surge`, `lower` and `upper` by `record` and `period_years`, as
        :func:`~surge.compare_return_levels` gives them. Other records, such
        as a full one, may be added.
    labels
        The legend's words, by record. The default is as in "Observed record".
    peaks
        Observed storm peaks by their empirical return periods, to draw as dots.
    """
    ax = (fig := new_figure(3.4)).subplots()
    if peaks is not None:
        ax.scatter(peaks.index, peaks, s=13, color=SERIES[1], zorder=3, label="Observed storms")
    draw_return_levels(ax, levels, labels or {})
    return fig


def design_level_curves(
    levels: pd.DataFrame, maxima: pd.Series | None = None, *, ax: Axes | None = None
) -> Figure:
    """Draw design levels with their 95 % bands, and the annual maxima that they should follow.

    Parameters
    ----------
    levels
        As :func:`surge.design_levels` gives them, or several such by `record`.
    maxima
        As :func:`surge.levels.annual_maxima` gives them, for the same base year. The k-th
        largest of n is drawn at a period of (n + 0.12) / (k − 0.44), Gringorten's position.
    ax
        A panel to draw on, in place of a new figure.
    """
    ax = ax or new_figure(3.4).subplots()
    if "record" not in levels.index.names:
        levels = pd.concat({"observed": levels}, names=["record"])
    levels = levels.drop(index=1, level="period_years", errors="ignore")  # not a yearly chance
    draw_return_levels(ax, levels, {})
    periods = levels["level"].dropna().index.unique("period_years").to_numpy()
    if maxima is not None and len(maxima):
        at = (len(maxima) + 0.12) / (maxima.rank(ascending=False, method="first") - 0.44)
        ax.scatter(at, maxima, s=13, color=SERIES[1], zorder=3, label="Annual maxima")
        periods = np.append(periods, at)
    # On this scale the maxima of an exponential tail lie on a straight line.
    gumbel = (
        lambda period: -np.log(-np.log1p(-1 / np.maximum(period, 1 + 1e-9))),
        lambda reduced: -1 / np.expm1(-np.exp(-np.clip(reduced, -30, 30))),
    )
    ax.set_xscale("function", functions=gumbel)
    ticks = [tick for tick in (1.1, 2, 10, 100, 1000) if periods.min() <= tick <= periods.max()]
    ax.set_xticks(ticks, [f"{tick:,g}" for tick in ticks])
    ax.set_xlim(gumbel[1](gumbel[0](periods.min()) - 0.1), 1.1 * periods.max())
    ax.set_ylabel("Still water level (m)")
    ax.legend(loc="upper left")
    return cast(Figure, ax.figure)


def draw_return_levels(ax: Axes, levels: pd.DataFrame, labels: Mapping[str, str]) -> None:
    """Draw `return_level_curves` on one panel of a larger figure."""
    name = "level" if "level" in levels else "surge"
    levels = levels.dropna(subset=name)  # those withheld
    for i, (record, curve) in enumerate(levels.groupby(level="record", sort=False)):
        colour, line = _STYLES.get(record, (SERIES[(i - 1) % len(SERIES)], "-."))
        label = labels.get(record, f"{record.capitalize()} record")
        periods = curve.index.get_level_values("period_years")
        ax.fill_between(periods, curve["lower"], curve["upper"], color=colour, alpha=0.14, lw=0)
        ax.plot(periods, curve[name], line, color=colour, label=label)
    periods = levels.index.unique("period_years")
    ax.set(xscale="log", xlabel="Return period (years)", ylabel="Skew surge (m)")
    ax.set_xticks(periods, [f"{period:,g}" for period in periods])
    ax.minorticks_off()
    ax.margins(x=0)
    ax.legend(loc="upper left")
