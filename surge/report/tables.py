"""The figures that the report quotes, as plain tables."""

import numpy as np
import pandas as pd

from analysis.arrays import INTERVAL
from surge.gp_posterior import sample_gp_posterior
from surge.levels.pipeline import Levels
from surge.levels.surge_levels import DRAWS, storm_peaks
from surge.levels.water_levels import TidalLevels, tidal_levels
from surge.report.run import GaugeResults, Results
from surge.years import TIDES_PER_YEAR, decimal_years

STORMS_SHOWN = 10
_CLOSE = 0.1  # metres
_LARGE_SURGE = 0.99  # the quantile of all tides


def largest_storms(results: Results, method: str) -> pd.DataFrame:
    """Return the peaks of a method's largest reconstructed storms, by time.

    `line` is the surge by `linear`. In a blind study, `hidden` is the level really recorded.
    """
    tides, table = results.reconstruction.tides.set_index("time"), results.reconstruction.fit.table
    own = tides[tides["method"] == method]
    every_tide = own["surge"].astype(float).reindex(table.surge.index)
    storms = own.loc[every_tide.index[storm_peaks(every_tide, STORMS_SHOWN)]]
    storms["line"] = tides.loc[tides["method"] == "linear", "surge"].reindex(storms.index)
    if results.study.blind and "level" in storms:
        # The two tables are fitted to the same period, so they share their times.
        storms["hidden"] = results.evaluation.fit.table.level[table.target].reindex(storms.index)
    return storms


def reach_of_levels(results: Results) -> dict[str, float | None]:
    """Say how well the target's past mean level is known, by the half-width of its 95 % interval.

    That is `doubt` in the `first` year reconstructed. It exceeds `close` until the year
    `close_from`, and a `large` surge until `useful_from`; either is None if it never does.
    """
    fit, first = results.reconstruction.fit, results.reconstruction.tides["time"].min()
    doubt = 1.96 * fit.trend_sd[first : max(first, fit.training.idxmax())]
    limits = {"close": _CLOSE, "useful": fit.surges[fit.table.target].quantile(_LARGE_SURGE)}
    years = {
        f"{name}_from": doubt.index[doubt > limit][-1].year + 1 if doubt.max() > limit else None
        for name, limit in limits.items()
    }
    known = {"first": first.year, "doubt": doubt.iloc[0]}
    return known | years | {"close": _CLOSE, "large": limits["useful"]}


def gauge_coverage(results: Results) -> pd.DataFrame:
    """Return each gauge's span, its usable tides and its correlation with the target."""
    fit = results.reconstruction.fit
    surge = fit.surges
    start, end = surge.apply(pd.Series.first_valid_index), surge.apply(pd.Series.last_valid_index)
    spanned = pd.Series({name: len(surge.loc[start[name] : end[name]]) for name in surge})
    return pd.DataFrame(
        {
            "start": start,
            "end": end,
            "years": surge.count() / TIDES_PER_YEAR,
            "complete": surge.count() / spanned,
            "correlation": surge.corr()[fit.table.target],
        }
    )


def highest_recorded(levels: Levels, by: str) -> pd.DataFrame:
    """Return the target's storms of the highest `level` or `surge`, with what is known of each."""
    table, water = levels.table, levels.water
    tides = pd.DataFrame({x: getattr(table, x)[table.target] for x in ("level", "tide", "surge")})
    tides = tides.iloc[storm_peaks(tides[by], STORMS_SHOWN)].dropna(axis=1, how="all")
    if water and by == "level":
        tides["moved"] = (
            tides["level"] + _sea(levels) - water.mean_level.at(decimal_years(tides.index))
        )
    return tides


def tide_alone(levels: Levels) -> TidalLevels | None:
    """Return HAT and MHWS at the mean sea level of the design levels, if there are any."""
    return tidal_levels(levels.water.cycle, _sea(levels)) if levels.water else None


def _sea(levels: Levels) -> float:
    assert levels.water is not None
    year = levels.design["base_year"].iloc[0] + 0.5
    return float(levels.water.mean_level.at(year) + levels.options.rise)


def fitted_tail(levels: Levels) -> pd.DataFrame:
    """Return the posterior median and 95 % interval of `sigma` and `xi` for the observed storms."""
    assert levels.storms is not None
    rng, prior = np.random.default_rng(levels.seed), levels.options.shape_prior
    draws = sample_gp_posterior(levels.storms.excesses, DRAWS, rng, prior=prior)
    quantiles = np.quantile(draws, [0.5, *INTERVAL], axis=1)
    return pd.DataFrame(quantiles, ["estimate", "lower", "upper"], ["sigma", "xi"])


def summary(results: Results | GaugeResults, name: str) -> str:
    """Return the levels for the terminal, and a study's scores."""
    if isinstance(results, GaugeResults):
        return f"{name}: {levels_as_text(results.levels)}"
    study, columns = results.study, ["n", "rmse", "crps", "coverage", "coverage_top"]
    scores = results.evaluation.scores[columns + ["n_unanswered"] * study.as_published]
    return (
        f"{name}{' (simulated)' * study.simulated}: {levels_as_text(results.levels)}\n\n"
        f"{name}, scored before {study.split:%Y-%m-%d} "
        f"({'simulated coast; ' * study.simulated}errors in metres)\n"
        f"{scores.rename_axis(None).to_string(float_format='%.3f')}"
    )


def levels_as_text(levels: Levels) -> str:
    """Return the main design levels for the terminal, or the surges of a gauge with no tide."""
    if levels.design.empty:
        table, name, title = levels.surges, "surge", "skew surge in metres (no tide was given)"
    else:
        table, name, rise = levels.design, "level", levels.options.rise
        sea = f"{table['base_year'].iloc[0]}{f' {rise:+g} m' if rise else ''}"
        title = f"still water level in metres, at the mean sea level of {sea}; no waves"
    words = table.apply(lambda row: f"{row[name]:.2f} ({row.lower:.2f} to {row.upper:.2f})", axis=1)
    words = words.where(table[name].notna(), "withheld").unstack("record")
    shown = words.loc[words.index.isin([1, 2, 10, 100, 1000]), list(levels.years)]
    shown = shown.rename(index="{:>4}-year".format).rename_axis(index=None, columns=None)
    return f"{title}\n{shown.to_string()}"
