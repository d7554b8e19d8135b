"""How a chapter shows prose, figures and tables.

Each output reads well in JupyterLab and is compared by nbval. Its metadata tells the book's build
how to turn it into text, or into a numbered figure or table.
"""

import os
import re
import sys
from base64 import b64encode
from collections.abc import Mapping, Sequence
from html import escape
from importlib.util import find_spec
from inspect import cleandoc
from itertools import groupby
from numbers import Integral, Real
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from analysis.errors import SurgeError
from surge import downloads
from surge.plots import style

VEGA_LITE = "application/vnd.vegalite.v5+json"
_LABELS = {
    "coast": "Simulated coast",
    "real": "Real records",
    "toy": "Simulated example",
    "paper": "Published values",
    "none": "",
}
_chapter: dict[str, str] = {}


def begin(data: str) -> None:
    """Start a chapter: set the look of its figures and say what its results stand on.

    Parameters
    ----------
    data : {"coast", "real", "toy", "paper", "none"}
        The Brittany coast of the main chapters, the downloaded real records, the chapter's own
        simulations, the paper's tables, or no data. Every figure and table is labelled to match,
        unless its own ``data`` says otherwise. From here on, a real record that is asked for and
        absent is downloaded, unless ``SURGE_OFFLINE`` is set.
    """
    _chapter.clear()
    _chapter["data"] = data
    downloads.on_missing = None if os.environ.get("SURGE_OFFLINE") else _fetch
    _label(data)
    plt.rcParams.update(style.RC)


def _fetch(record: str) -> None:
    print(f"Downloading the real record {record}, which is kept for next time.")
    downloads.fetch(record, progress=False)


def label_study(is_simulated: bool, *, built_in: bool) -> None:
    """Let results on the ``"coast"`` name the study that the reader chose."""
    _chapter.pop("study", None)
    if not is_simulated:
        _chapter["study"] = _LABELS["real"] if built_in else "Your own records"


def simulated() -> bool:
    """Whether the chapter's study is the simulated one."""
    return "study" not in _chapter and not os.environ.get("SURGE_REFMAR")


def say(text: str) -> None:
    """Show Markdown, usually an f-string of computed numbers, as part of the chapter's prose."""
    _show({"text/markdown": _prose(text)}, kind="prose")


def check(name: str, expected: Any = None, *, within: float = 0.02) -> None:
    """Say whether the variable `name` holds the answer to an exercise, to a relative error.

    With no `expected` value, as in a worked solution, show the answer that it holds.
    """
    given = sys._getframe(1).f_globals.get(name)
    try:
        values = np.asarray(given, dtype=float).ravel()
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if given is None:
        print(f"No answer yet: put it in a variable called {name}.")
    elif expected is None:
        rounded = [float(f"{value:.3g}") for value in values]
        answer = {"name": name, "value": rounded, "within": within}
        text = _prose(", ".join(f"{value:g}" for value in rounded))
        _show({"text/markdown": f"The answer, `{name}`, is {text}."}, kind="prose", answer=answer)
    elif values.size == np.size(expected) and np.allclose(values, expected, within, 1e-9):
        print(f"Right: {name} agrees with our answer.")
    else:
        print(f"Not yet: {name} should hold {np.size(expected)} number(s), and differs from ours.")


def figure(
    fig: Figure,
    name: str,
    caption: str,
    *,
    alt: str,
    data: str | None = None,
    paper: str | Sequence[str] = (),
) -> None:
    """Show and close a figure, which links reach as ``#fig-NAME``.

    ``caption`` is one paragraph of Markdown, and ``alt`` tells a reader who cannot see the figure
    what it shows. ``data`` overrides the chapter's label: see `begin`. ``paper`` names the
    paper's exhibits to which this is the counterpart, as in ``"Figure 5"``.
    """
    alt, caption = _alt(name, alt), _caption("fig", name, caption, data, paper)
    style.stamp(fig, _label(data))
    image = b64encode(style.png(fig)).decode()
    plt.close(fig)
    display(
        {"image/png": image, "text/plain": alt},
        raw=True,
        metadata={"image/png": {"width": 720}, "book": {"kind": "image"}},
    )
    _show({"text/markdown": caption}, kind="figure", name=f"fig-{name}")


def slider_figure(
    panels: Any,
    name: str,
    caption: str,
    *,
    sliders: Mapping[str, str],
    alt: str,
    start: Mapping[str, float] | None = None,
    height: int = 230,
    data: str | None = None,
) -> None:
    """Show Altair charts that the reader moves with sliders. Links reach them as ``#fig-NAME``.

    Every position is computed beforehand. A layer whose DataFrame has a slider's column shows the
    rows at the slider's value, and any other layer stands still. Axes span all the rows, unless a
    layer gives their domain. Values are rounded to about a pixel.

    Parameters
    ----------
    panels : altair.Chart or a list of one to three
        Plain or layered charts of DataFrames, with no transform, bin or aggregate.
    name, caption, alt, data
        As for `figure`.
    sliders : dict
        One or two columns of evenly spaced numbers, each with the label of its slider.
    start : dict, optional
        Where a slider starts. The default is its middle.
    height : int
        Of each panel, in pixels.
    """
    from surge.teaching.sliders import specification  # Altair is slow to import

    alt, caption = _alt(name, alt), _caption("fig", name, caption, data)
    panels = panels if isinstance(panels, Sequence) else [panels]
    spec = specification(panels, sliders, start or {}, height=height)
    spec["description"] = alt
    if label := _label(data):
        look = {"anchor": "end", "fontSize": 11, "fontStyle": "italic", "color": "#666666"}
        spec["title"] = {"text": label} | look
    spec["usermeta"] = {"embedOptions": {"actions": False, "renderer": "svg"}}
    plain = f"{alt} To see this figure and move its sliders, run the notebook or trust it."
    bundle = {VEGA_LITE: spec, "text/plain": plain}
    if find_spec("vl_convert"):  # a picture of the starting position, for viewers with no sliders
        from vl_convert import vegalite_to_png

        bundle["image/png"] = b64encode(vegalite_to_png(spec)).decode()
    _show(bundle, kind="chart")
    _show({"text/markdown": caption}, kind="slider", name=f"fig-{name}")


def table(
    frame: pd.DataFrame,
    name: str,
    caption: str,
    *,
    formats: str | Mapping[Any, str] = ".2f",
    data: str | None = None,
    paper: str | Sequence[str] = (),
) -> None:
    """Show a table in full, which links reach as ``#tab-NAME``.

    ``formats`` is the format of every float, or a format for each column that it names (under
    two header rows, by either level). Other floats get two decimals, integers are left whole, and
    a missing value is a dash. The index is shown unless it holds unnamed integers.
    ``data`` and ``paper`` are as for `figure`.
    """
    html, caption = _html(frame, formats), _caption("tab", name, caption, data, paper)
    _show({"text/markdown": caption}, kind="caption")
    _show({"text/html": html}, kind="table", name=f"tab-{name}")


def _show(bundle: dict[str, Any], **book: Any) -> None:
    display(bundle, raw=True, metadata={"book": book})


def _label(data: str | None) -> str:
    if not _chapter:
        raise SurgeError("The chapter has not said what data it uses. Call begin(...) first.")
    data = data or _chapter["data"]
    if data not in _LABELS:
        raise SurgeError(f"Unknown kind of data {data!r}. Choose from {', '.join(_LABELS)}.")
    is_readers = data == "coast" and not simulated()
    return _chapter.get("study", "REFMAR records") if is_readers else _LABELS[data]


def _alt(name: str, text: str) -> str:
    if not text.strip():
        raise SurgeError(f"Figure {name!r} has no alt text. Say in a sentence what it shows.")
    return " ".join(text.split())


def _prose(text: str) -> str:
    if re.search(r"[\a\b\f\r\t\v]", text):
        raise SurgeError(f'A LaTeX backslash became a control code in {text!r}. Use rf"...".')
    if found := re.search(r"\b(nan|NaT|np\.(float|int)\d+)\b|\d\.\d{10}", text):
        raise SurgeError(f"{found[0]!r} in {text!r} is missing or unrounded. Format the value.")
    code_or_minus = r"(?s)((`+).*?\2)|(?<![^\s(*])-(?=\d)"
    return re.sub(code_or_minus, lambda found: found[1] or "−", cleandoc(text))


def _caption(
    prefix: str, name: str, caption: str, data: str | None, paper: str | Sequence[str] = ()
) -> str:
    if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", name):
        raise SurgeError(f"{name!r} cannot name a link. Use lower case, digits and hyphens.")
    label, text = _label(data), " ".join(_prose(caption).split())
    if paper:
        text += f" Compare the paper's {paper if isinstance(paper, str) else ' and '.join(paper)}."
    return f'<a id="{prefix}-{name}"></a>' + (f"**{label}.** {text}" if label else text)


def _html(frame: pd.DataFrame, formats: str | Mapping[Any, str]) -> str:
    columns = [key if isinstance(key, tuple) else (key,) for key in frame.columns]
    if isinstance(formats, str):
        specs = [(formats, "d")] * len(columns)
    else:
        if unknown := set(formats) - {part for key in columns for part in (key, *key)}:
            raise SurgeError(f"The table has no column {unknown}. It has {list(frame.columns)}.")
        given = [[formats[k] for k in (key, *key[::-1]) if k in formats] for key in columns]
        specs = [(found[0], found[0]) if found else (".2f", "d") for found in given]
    numbered = frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index)
    stubs = [] if numbered else [name or "" for name in frame.index.names]
    # Words go to the left. Figures, and figures with brackets or units, go to the right.
    wordy = [
        any(isinstance(value, str) and value[:1].isalpha() for value in values)
        for _, values in frame.items()
    ]
    align = [' class="words"' if words else "" for words in wordy]

    head = []
    for level in range(1, frame.columns.nlevels):
        groups = groupby(key[:level] for key in columns)
        spans = [f'<th colspan="{len(list(g))}">{escape(str(key[-1]))}</th>' for key, g in groups]
        head.append(["<td></td>"] * len(stubs) + spans)
    head.append(
        [f'<th class="words">{escape(str(stub))}</th>' for stub in stubs]
        + [f"<th{a}>{escape(str(key[-1]))}</th>" for key, a in zip(columns, align, strict=True)]
    )

    body, above = [], ()
    for index, *values in frame.itertuples(name=None):
        key = index if isinstance(index, tuple) else (index,)
        repeated = [i + 1 < len(key) and key[: i + 1] == above[: i + 1] for i in range(len(stubs))]
        cells = zip(values, specs, align, strict=True)
        body.append(
            [
                f'<th class="words">{"" if same else escape(str(key[i]))}</th>'
                for i, same in enumerate(repeated)
            ]
            + [f"<td{a}>{_cell(value, *spec)}</td>" for value, spec, a in cells]
        )
        above = key

    top, rest = ("".join(f"<tr>{''.join(row)}</tr>\n" for row in rows) for rows in (head, body))
    return f"<table>\n<thead>\n{top}</thead>\n<tbody>\n{rest}</tbody>\n</table>"


def _cell(value: Any, float_format: str, integer_format: str) -> str:
    if pd.isna(value):
        return "–"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if not isinstance(value, Real):
        return escape(re.sub(r"^-(?=\d)", "−", str(value)))
    text = format(value, integer_format if isinstance(value, Integral) else float_format)
    # The sign of a rounded zero differs between machines.
    return re.sub(r"^[-+](?=[0.%]+$)", "", text).replace("-", "−").replace("inf", "∞")
