import numpy as np
import pandas as pd
import pytest

from surge import evaluate
from surge.plots.margins import margin_densities
from surge.teaching.figures import rolling_moments, tail_densities
from surge.teaching.studies import coast_study
from surge.teaching.tables import _printed, margins_table, stationarity_table


@pytest.fixture(scope="module")
def fit():
    return evaluate(coast_study("Port Tudy", methods=["linear"])).fit


def test_the_working_set_is_what_the_margins_were_fitted_to(fit):
    assert len(fit.working) == fit.models["linear"].n_working_
    assert fit.working.max().tolist() == [margin.largest for margin in fit.margins.values()]


def test_each_gauge_has_a_density_and_its_shifted_threshold(fit):
    for ax, (name, margin) in zip(margin_densities(fit).axes, fit.margins.items(), strict=True):
        density, threshold = ax.lines
        assert ax.get_title(loc="left") == name
        assert np.trapezoid(density.get_ydata(), density.get_xdata()) == pytest.approx(1, abs=0.01)
        assert threshold.get_xdata()[0] == pytest.approx(margin.fit.threshold)


def test_both_tails_are_densities_above_the_threshold(fit):
    for ax in tail_densities(fit).axes:
        areas = [np.trapezoid(line.get_ydata(), line.get_xdata()) for line in ax.lines]
        assert areas == pytest.approx([1, 1], abs=0.08)


def test_rolling_moments_are_blank_in_a_gap():
    values = np.random.default_rng(1).normal(3, 0.5, 3000)
    values[1000:2000] = np.nan
    series = pd.DataFrame({"A": values}, pd.date_range("2000", periods=3000, freq="12h"))
    mean, sd = (line.get_ydata() for line in rolling_moments(series).axes[0].lines)
    assert (mean[500], sd[500]) == pytest.approx((3, 0.5), abs=0.05)
    assert np.isnan(mean[1500])


def test_the_margins_stand_beside_those_of_the_same_variable(fit):
    thresholds = margins_table(fit).xs("Threshold (m)", axis=1, level=1)
    assert thresholds["Published"].tolist() == [0.42, 0.36, 0.40]
    assert thresholds["This book"].tolist() == pytest.approx(
        [margin.fit.threshold for margin in fit.margins.values()]
    )


def test_p_values_are_printed_as_in_the_paper():
    walk = np.random.default_rng(1).normal(size=2000).cumsum()
    frame = stationarity_table(pd.DataFrame({"Brest": walk}), "surge", detrended=True).loc["Brest"]
    assert frame.loc[["KPSS", "Textbook KPSS"], ("This book", "Drift")].tolist() == [
        ">0.1",
        "<0.01",
    ]
    assert frame.loc["KPSS", "Published"].tolist() == [">0.1", ">0.1", "0.06"]


def test_a_p_value_just_below_five_per_cent_is_not_printed_as_five():
    assert _printed(0.047, "kpss") == "0.047"
