"""Figures of predictions: against what was observed, and where nothing was.

`tides` maps each method to draw to its test tides, as ``Evaluation.tides`` does. `quantity` names
what was predicted, for the axes.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surge.plots.style import COLOURS, MUTED, NAMES, new_figure, shared_legend

Tides = Mapping[str, pd.DataFrame]
_GUIDE: dict = {"color": COLOURS["observed"], "linewidth": 0.8, "linestyle": "--"}


def diagnostics(tides: Tides, *, upper_half: bool = False) -> Figure:
    """Give each method a row: its PIT histogram, predicted against observed, and its errors.

    With `upper_half`, only the tides at which the target reached its median are drawn.
    """
    fig = new_figure(0.6 + 1.65 * len(tides))
    axes = fig.subplots(
        len(tides), 3, sharex="col", sharey="col", squeeze=False, width_ratios=[3, 3, 1.2]
    )
    for (left, middle, right), (method, frame) in zip(axes, tides.items(), strict=True):
        if upper_half:
            frame = frame[frame["observed"] >= frame["observed"].median()]
        colour, observed, predicted = COLOURS[method], frame["observed"], frame["predicted"]
        # The PIT comes in steps of 0.01, so values on a bin's edge are shared by its two sides.
        halves = np.clip(np.concatenate([frame["pit"] - 0.001, frame["pit"] + 0.001]), 0, 1)
        left.hist(halves, np.linspace(0, 1, 11), density=True, color=colour, rwidth=0.9)
        left.axhline(1, **_GUIDE)
        left.set(title=NAMES[method], ylabel="Density")
        middle.scatter(observed, predicted, s=5, color=colour, alpha=0.5)
        draw_diagonal(middle, observed.min())
        middle.set(title=f"Correlation {observed.corr(predicted):.2f}", ylabel="Predicted (m)")
        right.boxplot(
            100 * (predicted - observed),
            widths=0.6,
            patch_artist=True,
            boxprops={"facecolor": colour},
            medianprops={"color": "white"},
            flierprops={"marker": ".", "markersize": 2, "markeredgecolor": colour},
        )
        right.axhline(0, **_GUIDE)
        right.set(ylabel="Error (cm)", xticks=[])
    left.set_xlabel("PIT")
    middle.set_xlabel("Observed (m)")
    right.set_xlabel("Predicted −\nobserved")
    return fig


def reconstructed_series(observed: pd.Series, tides: pd.DataFrame) -> Figure:
    """Give each method a row: the target's observed surges, and those reconstructed for it.

    Here `tides` is ``Reconstruction.tides``, or some of its rows.
    """
    methods = [method for method in NAMES if method in set(tides["method"])]
    fig = new_figure(1 + 1.3 * len(methods))
    axes = fig.subplots(len(methods), sharex=True, sharey=True, squeeze=False)
    for ax, method in zip(axes.flat, methods, strict=True):
        rows = tides[tides["method"] == method]
        ax.scatter(observed.index, observed, s=4, color=MUTED, label="Observed")
        ax.scatter(rows["time"], rows["surge"], s=4, color=COLOURS[method])
        ax.set_title(f"Reconstructed by {NAMES[method]}")
    fig.supylabel("Skew surge (m)", size="medium")
    shared_legend(fig, markerscale=3)
    return fig


def draw_diagonal(ax: Axes, through: float) -> None:
    ax.axline((through, through), slope=1, **_GUIDE)
