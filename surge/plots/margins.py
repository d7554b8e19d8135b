"""Each gauge's fitted margin, in a panel of its own."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from surge.plots.style import MUTED, SERIES, new_panels, shared_legend

if TYPE_CHECKING:  # slow to import, and one gauge's report needs none
    from surge.studies.preparation import PreparedStudy

_NOUNS = {"surge": "skew surge", "level": "sea level"}


def margin_densities(fit: "PreparedStudy") -> Figure:
    """Draw each gauge's working set, above its origin, with the EGP density and the threshold."""
    fig, panels = gauge_panels(fit)
    for ax, (name, margin) in zip(panels, fit.margins.items(), strict=True):
        shifted = fit.working[name] - margin.origin
        grid = np.linspace(0, shifted.max(), 300)[1:]
        ax.hist(shifted[shifted >= 0], 45, density=True, color=MUTED, label="Working set")
        ax.plot(grid, margin.fit.law.pdf(grid), color=SERIES[0], label="EGP")
        ax.axvline(margin.threshold - margin.origin, color=SERIES[1], ls="--", label="Threshold")
    shared_legend(fig)
    return fig


def gauge_panels(fit: "PreparedStudy") -> tuple[Figure, list[Any]]:
    """Return a titled panel for each gauge, at most three across."""
    fig = new_panels(len(fit.margins), 3, height=2.1, margin=0.7)
    for ax, name in zip(fig.axes, fit.margins, strict=True):
        ax.set_title(f"{name:.24}", loc="left", parse_math=False)
        ax.set_xlabel(f"Shifted {_NOUNS[fit.study.variable]} (m)")
    for ax in fig.axes[::3]:
        ax.set_ylabel("Density (per m)")
    return fig, fig.axes
