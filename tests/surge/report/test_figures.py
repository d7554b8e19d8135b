"""The report's figures are placed without measuring, and drawn without SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats

from surge.report import figures


@pytest.mark.parametrize("xi", [-0.4, 0.0, 0.3])
def test_the_tail_that_is_drawn_is_the_gp_distribution(xi):
    ours, theirs = figures._Tail(0.5, 0.2, xi), stats.genpareto(xi, 0.5, 0.2)
    x, p = np.linspace(0.5, 1.5, 12), np.geomspace(1e-4, 1, 9)
    np.testing.assert_allclose(ours.cdf(x), theirs.cdf(x), atol=1e-12)
    np.testing.assert_allclose(ours.pdf(x), theirs.pdf(x), atol=1e-12)
    np.testing.assert_allclose(ours.isf(p), theirs.isf(p))


def test_no_label_leaves_the_canvas_or_runs_into_another_panel(results, monkeypatch):
    draw, panels = figures._quick_png, []

    def measure(fig):
        image = draw(fig)
        panels.append((fig.bbox, [ax.get_tightbbox(for_layout_only=True) for ax in fig.axes]))
        return image

    monkeypatch.setattr(figures, "_quick_png", measure)
    assert len(figures.images(results, "roxane-ols", [])) == len(panels) == 6
    for canvas, boxes in panels:
        for box in boxes:
            assert canvas.contains(*box.min) and canvas.contains(*box.max)
            assert box.count_overlaps(boxes) == 1
