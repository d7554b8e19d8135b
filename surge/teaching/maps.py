"""Maps of the gauges, drawn from the coastlines that ship with the project."""

import json
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from surge.paths import DATA
from surge.plots.style import MUTED, SERIES, WIDTH, new_figure, shared_legend

_LONG_BEFORE = 1950
_KM_PER_DEGREE = 111.2
_SCALE_BAR_KM = {"brittany": 50, "thames": 20}
# Labels stand above their gauge, except where that would hide a neighbour or leave the frame.
_LABEL_OFFSETS = {
    "Le Crouesty": (34, 8),
    "Port Tudy": (-24, -26),
    "Tilbury": (0, -26),
    "Southend": (32, -8),
}


def gauge_map(coast: Literal["brittany", "thames"]) -> Figure:
    """Draw a coast with its gauges, each labelled with the year in which its record starts."""
    outline = json.loads((DATA / "coastline" / f"{coast}.geojson").read_text(encoding="utf-8"))
    west, south, east, north = outline["bbox"]
    squeeze = np.cos(np.radians((south + north) / 2))
    height = 0.9 * WIDTH * (north - south) / ((east - west) * squeeze)
    fig = new_figure(height + 0.4)
    ax = fig.add_subplot(xlim=(west, east), ylim=(south, north), aspect=1 / squeeze)
    land = [feature["geometry"]["coordinates"][0] for feature in outline["features"]]
    ax.add_collection(PolyCollection(land, facecolor="#F3F0E7", edgecolor=MUTED, linewidth=0.5))
    ax.set_facecolor("#DCE9F2")
    ax.grid(False)
    ax.xaxis.set_major_formatter(lambda x, _: f"{abs(round(x, 2)):g}°{'W' if x < -1e-9 else 'E'}")
    ax.yaxis.set_major_formatter("{x:g}°N")
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))

    gauges = pd.read_csv(DATA / "gauges.csv", parse_dates=["start"])
    gauges = gauges[gauges["coast"] == coast]
    long = gauges["start"].dt.year < _LONG_BEFORE
    kinds = [(gauges[long], "s", "Long record"), (gauges[~long], "o", "Short record")]
    for (some, marker, label), colour in zip(kinds, SERIES, strict=False):
        ax.scatter(some["longitude"], some["latitude"], 55, colour, marker=marker, label=label)
    for gauge in gauges.itertuples():
        ax.annotate(
            f"{gauge.name}\n{gauge.start:%Y}",
            (gauge.longitude, gauge.latitude),
            _LABEL_OFFSETS.get(gauge.name, (0, 8)),
            textcoords="offset points",
            ha="center",
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
        )
    shared_legend(fig)

    km = _SCALE_BAR_KM[coast]
    x, y = west + 0.04 * (east - west), south + 0.05 * (north - south)
    ax.plot([x, x + km / (_KM_PER_DEGREE * squeeze)], [y, y], color="black", solid_capstyle="butt")
    ax.annotate(f"{km} km", (x, y), (0, 4), textcoords="offset points")
    return fig
