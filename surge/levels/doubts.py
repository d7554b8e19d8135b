"""What a user should be told of the assumptions behind a record's levels."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.arrays import INTERVAL, Seed
from analysis.errors import Message
from surge.gp_posterior import ShapePrior, sample_gp_posterior, shape_distribution
from surge.levels.surge_levels import DRAWS, PeaksOverThreshold
from surge.levels.water_levels import TideTest, WaterLevels
from surge.studies.level_options import STORMS_PER_YEAR, LevelOptions

SIGNIFICANT = 0.05
# Fewer years than this pass their 100-year level less than once in three times.
_FEW_YEARS = 40
# On the gauges of data/world, the 100-year levels that were passed too often have larger shapes.
_HEAVY_SHAPE = 0.17


def prior_conflict(storms: PeaksOverThreshold, prior: ShapePrior, seed: Seed) -> Iterator[Message]:
    """Warn if the storms alone give a shape, or a 100-year surge, that the prior rules out."""
    if prior == "flat":
        return
    rng, law = np.random.default_rng(seed), shape_distribution(prior)
    _, xi = sample_gp_posterior(storms.excesses, DRAWS, rng, prior="flat")
    alone = np.median(storms.draw_levels([100], "flat", rng))
    upper = np.quantile(storms.draw_levels([100], prior, rng), INTERVAL[1])
    heavier = law.cdf(xi).mean()  # the chance that the storms' shape exceeds the prior's
    if INTERVAL[0] < heavier < INTERVAL[1] and alone < upper:
        return
    tail, error = ("heavier", "too low") if heavier > 0.5 else ("lighter", "too high")
    verdict = {"tail": tail, "error": error}
    shapes = "{:z.2f} ({:z.2f} to {:z.2f})".format(*np.quantile(xi, [0.5, *INTERVAL]))
    expected = "{:z.2f} to {:z.2f}".format(*law.ppf(np.array(INTERVAL)))
    yield Message(
        "prior-conflict",
        "The data fight the prior: alone, the {storms} observed storms give a shape of {shapes}, "
        "a {tail} tail than the prior's {expected}. If they are right, the rare levels are "
        "{error}. Check the largest storms, and try another {--shape-prior}.",
        {"storms": storms.rows.size, "shapes": shapes, "expected": expected} | verdict,
    )


def tail_doubts(storms: PeaksOverThreshold, options: LevelOptions, seed: Seed) -> Iterator[Message]:
    """Warn of a rate that could not be followed, a `prior_conflict`, and a heavy tail."""
    rate = options.storms_per_year
    if rate != STORMS_PER_YEAR and storms.rows.size > round(rate * storms.years):
        words = (
            "With {--storms-per-year} at {rate:g}, too few storms would be left for a tail. The "
            "largest {storms} are used."
        )
        yield Message("too-few-storms", words, {"rate": rate, "storms": storms.rows.size})
    yield from prior_conflict(storms, options.shape_prior, seed)
    rng = np.random.default_rng(seed)
    shape = float(np.median(sample_gp_posterior(storms.excesses, DRAWS, rng, prior=None)[1]))
    if shape > _HEAVY_SHAPE:
        yield Message(
            "heavy-tail",
            "The surges have a heavy tail (shape {shape:.2f}), as where a few tropical cyclones "
            "or tsunamis tower over the usual storms. On such coasts one tail for all storms puts "
            "the levels of 100 years and more too low. Design to the interval's upper end, or to "
            "a study of cyclones.",
            {"shape": shape},
        )


def water_doubts(water: WaterLevels, test: TideTest, options: LevelOptions) -> Iterator[Message]:
    """Warn of surges that depend on the tide, and of a trend carried far."""
    if test.p < SIGNIFICANT:
        bound, side = " or less" * (test.p < 0.001), "lower" if test.rank < 0.5 else "higher"
        yield Message(
            "tide-dependence",
            "Large surges are not independent of the tide (p = {p:.3f}{bound}): they favour the "
            "{side} high waters. The levels allow for how often they come on low, middle and high "
            "tides, but not for any change in their size.",
            {"p": max(test.p, 0.001), "bound": bound, "side": side},
        )
    year, (first, last) = options.base_year or water.last_year, (water.first_year, water.last_year)
    if max(first - year, year - last) > (last - first + 1) / 2:
        yield Message(
            "far-base-year",
            "The base year {year} lies far outside the record, {first} to {last}, whose straight "
            "trend of {mm:z.1f} mm a year is carried there. For a projected sea level, keep the "
            "default year and give a rise.",
            {"year": year, "first": first, "last": last, "mm": 1000 * water.mean_level.slope},
        )


def passed_already(maxima: pd.Series, design: pd.DataFrame) -> Iterator[Message]:
    """Warn if a short record has itself passed the highest 100-year level that is given."""
    level = design["level"][design.index.get_level_values("period_years") == 100].max()
    if len(maxima) < _FEW_YEARS and maxima.max() > level:
        yield Message(
            "level-passed",
            "The highest water of {year}, {height:.2f} m at the same mean sea level, passed the "
            "100-year level, and the record has only {years} complete years. If it was a storm of "
            "another kind, such as a hurricane, one tail for all storms puts the rare levels too "
            "low: look to the interval's upper end.",
            {"year": maxima.idxmax(), "height": maxima.max(), "years": len(maxima)},
        )
