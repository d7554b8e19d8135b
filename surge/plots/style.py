"""One look for every figure, and one colour and name for every method."""

from io import BytesIO
from typing import Any

from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from PIL import Image

from surge.studies.methods import METHODS

COLOURS = {name: method.colour for name, method in METHODS.items()}
COLOURS |= {"observed": "#222222", "paper": "#CC79A7"}
NAMES = {name: method.label for name, method in METHODS.items()}
NAMES |= {"observed": "Observed", "paper": "Published"}

# For all that is not a method (gauges, fits, thresholds), so that a method's colour means one
# thing. They are also the default cycle, "C0" to "C4", and differ in lightness as well as hue.
SERIES = ("#332288", "#CC6677", "#44AA99", "#999933", "#882255")
MUTED = "#A6ABB3"

WIDTH = 7.2  # inches: at this width, a figure's lettering is the size of its caption
DPI = 180

RC: dict[Any, Any] = {
    "figure.figsize": (WIDTH, 3.4),
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "font.family": "DejaVu Sans",  # ships with Matplotlib, so every machine draws the same
    "font.size": 9.5,
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#E9EAEC",
    "grid.linewidth": 0.7,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "scatter.edgecolors": "none",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "image.cmap": "cividis",
}


def new_figure(height: float) -> Figure:
    return Figure(figsize=(WIDTH, height), layout="constrained")


def new_panels(count: int, across: int, *, height: float, margin: float) -> Figure:
    """Return a figure of `count` panels, in rows of at most `across` that are `height` inches."""
    rows = -(-count // across)
    fig = new_figure(margin + height * rows)
    for place in range(count):
        fig.add_subplot(rows, min(count, across), place + 1)
    return fig


def shared_legend(fig: Figure, markerscale: float = 1) -> None:
    """Put the first panel's legend above the whole figure, on one line."""
    marks, words = fig.axes[0].get_legend_handles_labels()
    fig.legend(marks, words, loc="outside upper left", ncols=len(words), markerscale=markerscale)


def stamp(fig: Figure, label: str, side: str = "bottom") -> None:
    """Say what a figure stands on, with this `side` of the words on the canvas's upper edge."""
    fig.text(0.995, 1.0, label, ha="right", va=side, size=8, color="#666666", style="italic")


def png(fig: Figure) -> bytes:
    """Render a figure as a small PNG, grown to hold whatever lies beyond the canvas."""
    full = BytesIO()
    fig.savefig(full, format="png", dpi=DPI, facecolor="white", bbox_inches="tight")
    return small_png(Image.open(full), optimize=True)


def small_png(image: Image.Image, **options: Any) -> bytes:
    """Save an image with at most 256 colours, in about a third of the usual size."""
    image, small = image.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE), BytesIO()
    # Quantising averages the background with its near-white neighbours.
    image.putpalette([255 if value > 252 else value for value in image.getpalette() or []])
    image.save(small, format="png", **options)
    return small.getvalue()
