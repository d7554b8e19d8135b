"""The four plots that check a fitted distribution (Coles 2001, section 3.3)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from analysis.arrays import Array, Interval


def plot_diagnostics(
    distribution: Any,
    values: Array,
    rate: float,
    interval: Callable[[Array], Interval] | None,
    fig: Any = None,
) -> Any:
    """Compare a frozen distribution with `values`, of which a unit of time has `rate`."""
    if fig is None:
        import matplotlib.pyplot as plt  # slow to import, and most fits are never drawn

        fig = plt.figure(figsize=(7, 6), layout="constrained")
    x = np.sort(values)
    p = np.arange(1, x.size + 1) / (x.size + 1)
    (pp, qq), (density, levels) = fig.subplots(2, 2)
    for ax, name, fitted, seen in [
        (pp, "PP plot", distribution.cdf(x), p),
        (qq, "QQ plot", distribution.isf(1 - p), x),
    ]:
        ax.axline((seen[0], seen[0]), slope=1, color="C1")
        ax.plot(fitted, seen, ".", color="C0")
        ax.set(title=name, xlabel="Fitted", ylabel="Observed")

    grid = np.linspace(x[0], x[-1], 200)
    density.hist(x, min(int(np.sqrt(x.size)) + 2, 50), density=True, color="C0", alpha=0.4)
    density.plot(grid, distribution.pdf(grid), color="C1")
    density.set(title="Density", xlabel="Value")

    periods = np.geomspace(1.1, 5 * x.size, 60) / rate
    if interval:
        coarse = np.geomspace(periods[0], periods[-1], 12)
        _, lower, upper = interval(coarse)
        upper = np.minimum(upper, x[-1] + np.ptp(x))  # the band may have no end
        levels.fill_between(coarse, lower, upper, color="C1", alpha=0.2, linewidth=0)
    levels.plot(periods, distribution.isf(1 / (rate * periods)), color="C1")
    levels.plot(1 / (rate * (1 - p)), x, ".", color="C0")
    levels.set(title="Return levels", xlabel="Return period", ylabel="Level", xscale="log")
    return fig
