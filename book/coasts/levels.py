# %% [markdown]
# # Return levels and design levels
#
# The designer of a sea wall needs the water level that has one chance in a hundred of being passed
# in a year, but most gauges have run for only a few decades. We cut a long record down to such a
# length, estimate its 100-year skew surge, and improve the estimate with a neighbour's storms. Then
# we add the tide, to turn a surge into a water level.
#
# > **Before you start**
# >
# > **You will learn** how to get a [return level](../reference/glossary.md#return-level) from a few
# > dozen storms, how to borrow storms from a longer gauge, and the skew surge joint probability
# > method. **You need** [peaks over threshold](../theory/maxima.ipynb),
# > [the coefficient χ](../theory/dependence.ipynb), [skew surges](skew_surges.ipynb)
# > and Bayes' rule.

# %% tags=["install"]
# A downloaded notebook installs the book's packages from the book's own site.
import importlib.util
import subprocess
import sys

SITE = None
if not importlib.util.find_spec("surge"):
    site = (SITE or input("The web address of the book: ")).split("/book/")[0].rstrip("/")
    wheel = f"{site}/_static/extreme_skew_surges-0.3.0-py3-none-any.whl"
    package = f"extreme-skew-surges[notebook] @ {wheel}"
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", package], check=True)
    importlib.invalidate_caches()

# %%
from dataclasses import replace

import altair as alt
import numpy as np
import pandas as pd
from scipy import optimize, stats

from analysis import extremal_index
from surge import TIDES_PER_YEAR, compare_return_levels, design_levels, load_study, return_levels
from surge.levels import annual_maxima, storm_peaks, tide_independence
from surge.plots import SERIES, design_level_curves, return_level_curves
from surge.studies import linear_trend
from surge.teaching import (
    DATA,
    begin,
    check,
    collected_warnings,
    extension_errors,
    figure,
    real_tides,
    say,
    slider_figure,
    table,
)

begin("real")


def with_interval(row):
    return "{:.2f} ({:.2f} to {:.2f})".format(*np.asarray(row)[-3:])


# %% tags=["parameters"]
STUDY = "thames-tilbury"  # a built-in study with a long target, such as "world-fort-pulaski"
YEARS = 15  # how many of the target's last years to keep
SEED = 0

# %% [markdown]
# The study's first input is our neighbour. Each series loses its linear trend.

# %%
tides = real_tides(load_study(STUDY))
neighbour, target = tides.inputs[0], tides.target
tides = tides.select([neighbour, target])

recorded = tides.surge[target]
kept = recorded.where(recorded.index.year > recorded.last_valid_index().year - YEARS)
cut = replace(tides, surge=tides.surge.assign(**{target: kept}))
whole, short, far = (x - linear_trend(x) for x in (recorded, kept, tides.surge[neighbour]))

# %% [markdown]
# ## A return level from a short record
#
# One storm raises several tides in a row, so we first
# [decluster](../reference/glossary.md#declustering): `storm_peaks` keeps the largest surge, strikes
# out all others within three days of it, and repeats. We set the threshold $u$ so that three storms
# pass it in an average year. A broken gauge sees no storms, so the length of a record is the number
# of tides that have a value, and not the number of years on the calendar.
#
# If storms pass $u$ at random, $\lambda$ times a year, and their excesses follow a
# [GPD](../reference/glossary.md#gpd) with scale $\sigma$ and shape $\xi$, the level passed once in
# $N$ years on average is
#
# $$
# y_N = u + \frac{\sigma}{\xi}\left[(\lambda N)^{\xi} - 1\right]. \tag{1}
# $$
#
# A few dozen storms leave $\xi$ very uncertain, so we bring in what is known of it from elsewhere,
# by Bayes' rule. The *posterior* density of the parameters is the likelihood times a *prior*
# density, which says what was plausible before we saw the data. For $\log\sigma$ we take a flat
# prior. For $\xi$ we take that of
# [Martins and Stedinger (2000)](../reference/bibliography.md#martins2000generalized), proposed for
# river floods: $\xi + 1/2$ has the Beta(9, 6) distribution, so that $\xi$ has mean 0.10 and
# standard deviation 0.12. It leans towards heavy tails, and so raises the estimate where the true
# tail is light.
#
# With two parameters we can tabulate the posterior on a grid and draw from it. The rate is
# uncertain too: after $k$ storms in $n$ years, the Poisson likelihood and the prior $1/\lambda$
# give $\lambda n$ a gamma distribution with shape $k$. Each draw gives one value of equation (1).
# Their median is our estimate, and their central 95 % is its interval.

# %%
rng = np.random.default_rng(SEED)
sigmas, xis = np.meshgrid(np.geomspace(0.01, 1, 160), np.linspace(-0.495, 0.495, 100))
prior = stats.beta(9, 6).pdf(xis + 0.5)


def peaks_of(surge, count):
    """The largest storm peaks of a series, largest first."""
    return surge.iloc[storm_peaks(surge)[:count]]


def hundred_year(u, excesses, weights, years):
    """The posterior median of the 100-year surge, and its 95 % interval."""
    logpdf = stats.genpareto.logpdf(excesses[:, None, None], xis, scale=sigmas)
    loglik = (weights[:, None, None] * logpdf).sum(axis=0)
    density = prior * np.exp(loglik - loglik.max())
    drawn = rng.choice(density.size, 20_000, p=density.ravel() / density.sum())
    sigma, xi = sigmas.flat[drawn], xis.flat[drawn]
    rate = rng.gamma(weights.sum(), size=drawn.size) / years
    return np.quantile(u + sigma / xi * ((100 * rate) ** xi - 1), [0.5, 0.025, 0.975])


years = short.count() / TIDES_PER_YEAR
count = max(round(3 * years), 25)
*peaks, u = peaks_of(short, count + 1)
excesses = np.array(peaks) - u
alone = hundred_year(u, excesses, np.ones(count), years)  # each storm has the weight 1

# %%
with collected_warnings():
    library = return_levels(short, periods=[100], withhold=False).loc[100]
    flat = return_levels(short, periods=[100], shape_prior="flat", withhold=False).loc[100]
say(f"""
At {target}, {count} storms passed {u:.2f} m in {years:.1f} years of record. They give a
100-year surge of {with_interval(alone)} m. The package's
[`return_levels`](../reference/api.md#surge.return_levels) makes the same calculation,
and gives {with_interval(library)} m. With a flat prior for $\\xi$ it gives
{with_interval(flat)} m.
""")

# %% [markdown]
# The package warns when the storms contradict the prior. It withholds a level if its interval
# reaches above three times the estimate, or if the record lacks a season, lists only its storms, or
# was cut off by the gauge's ceiling.
#
# A high threshold suits the GPD better, but leaves fewer storms. Move the slider, and compare the
# change in the estimate with the width of its interval.

# %%
curves = {}
with collected_warnings():
    for rate in range(2, 13):
        periods = [1, 2, 5, 10, 20, 50, 100, 200]
        curves[rate] = return_levels(short, periods=periods, storms_per_year=rate, withhold=False)
curves = pd.concat(curves, names=["rate"]).round(2).reset_index()
ranks = np.arange(1, int(years) + 1)
dots = pd.DataFrame({"period_years": years / ranks, "surge": peaks[: ranks.size]}).round(2)
across = alt.X("period_years", title="Return period (years)")
across = across.scale(type="log", domain=[1, 200]).axis(values=[1, 10, 100])
up, low = (alt.Y(name, title="Skew surge (m)").scale(zero=False) for name in ("surge", "lower"))
curve = alt.Chart(curves).encode(across)
slider_figure(
    alt.layer(
        curve.mark_area(opacity=0.15).encode(low, y2="upper"),
        curve.mark_line().encode(up),
        alt.Chart(dots).mark_circle(color=SERIES[1], opacity=1).encode(across, up),
    ),
    "levels-threshold",
    """The short record's return levels and their 95 % band as the threshold moves. The
    dots are its largest storms.""",
    sliders={"rate": "Storms a year"},
    start={"rate": 3},
    alt="A rising curve in a band that widens to the right, with dots along its lower part.",
)

# %% [markdown]
# ## Borrowing a neighbour's storms
#
# It is tempting to fill the target's gaps with the point predictions of
# [a reconstruction](real_gauges.ipynb). But they lack the scatter of real surges about them, so
# their return levels are too low. A return level needs only the distribution of past storms, and
# hydrologists have two simple ways to borrow that.
#
# - The **index method** assumes that the two gauges' storm peaks have the same distribution, apart
#   from a factor $r$
#   ([Hosking and Wallis, 1997](../reference/bibliography.md#hosking1997regional)).
#   It estimates $r$ as the ratio of their mean peaks in the overlap, and multiplies the neighbour's
#   return level by it.
# - **MOVE.1**, the maintenance of variance extension
#   ([Hirsch, 1982](../reference/bibliography.md#hirsch1982comparison)), fills the gaps with a
#   straight line whose slope is the ratio of the two standard deviations. Unlike a regression line,
#   it keeps the variance.
#
# Both trust the neighbour fully. To measure how far we should, we take each gauge's six largest
# storms a year in the overlap, and find the share $\chi$ of the target's that fall within a day of
# one of the neighbour's.

# %%
overlap = short.notna() & far.notna()
largest = max(round(6 * overlap.sum() / TIDES_PER_YEAR), 25)
own, other = (peaks_of((x - x[overlap].mean()).where(overlap), largest) for x in (short, far))

ratio = own.mean() / other.mean()
apart = np.abs(own.index.to_numpy()[:, None] - other.index.to_numpy()).min(axis=1)
chi = (apart < np.timedelta64(26, "h")).mean()

# %% [markdown]
# Now take the neighbour's storms from the $n'$ years that the target lacks, and multiply them by
# $r$. They differ from the target's own storms for two reasons. They are a finite sample, which
# gives their return level a variance proportional to $1/n'$. And the two tails are not quite alike,
# which adds a variance that no length of record removes; write it as $1/K$ in the same unit. So the
# borrowed storms say as much as
#
# $$
# W = \left(\frac{1}{n'} + \frac{1}{K}\right)^{-1}
# $$
#
# years of the target's own record would. Gauges that share more storms should have more similar
# tails, and we take $K = 200\,(\chi - 0.15)^2 / (1 - \chi)$ years. About 15 % of storms coincide
# merely because they come in the same season, and a neighbour that does no better is worth nothing.
# This formula is empirical: we chose it on some of the pairs of the next section. A short overlap
# shows only how the small storms compare, so $K$ is also held below ten times its length.
#
# The **pooled estimate** puts both sets of storms into one likelihood, in which each borrowed storm
# has the weight $W/n'$. As $\chi$ falls, it returns by itself to the short record's estimate.

# %%
offered = (short.isna() & far.notna()).sum() / TIDES_PER_YEAR
limit = min(200 * max(chi - 0.15, 0) ** 2 / (1 - chi), 10 * overlap.sum() / TIDES_PER_YEAR)
worth = offered * limit / (offered + limit)

scaled = ratio * far.iloc[storm_peaks(far)]
borrowed = scaled[(scaled > u) & short[scaled.index].isna()]
weights = np.append(np.ones(count), np.full(borrowed.size, worth / offered))
pooled = hundred_year(u, np.append(excesses, borrowed - u), weights, years + worth)

# %% [markdown]
# [`compare_return_levels`](../reference/api.md#surge.compare_return_levels) calls this the
# `extended` record, and adds three things. Its interval carries the uncertainty of $r$. With
# several neighbours, it takes each missing year from the best one that recorded it. And it
# discounts a neighbour whose largest storms do not keep to the ratio $r$, as happens far up a tidal
# river, where river floods or a barrier set the great events apart. We set it beside the two simple
# methods, which here take $r$ and the filled values as known.

# %%
slope = short[overlap].std() / far[overlap].std()
filled = short.fillna(short[overlap].mean() + slope * (far - far[overlap].mean()))
with collected_warnings():
    levels = compare_return_levels(cut, withhold=False)
    truth = return_levels(whole, withhold=False)
    indexed, moved = (return_levels(x, withhold=False) for x in (ratio * far, filled))
century = {
    "Short record alone": levels.loc["observed", 100],
    "Index method": indexed.loc[100],
    "MOVE.1": moved.loc[100],
    "Pooled, by hand": pooled,
    "Pooled, by the package": levels.loc["extended", 100],
    "Whole record": truth.loc[100],
}

# %%
fig = return_level_curves(levels, labels={"observed": "Short record alone", "extended": "Pooled"})
(ax,) = fig.axes
ax.plot(truth.surge, ":", color=SERIES[1], linewidth=2, label="Whole record")
ax.legend(loc="upper left")
figure(
    fig,
    "levels-curves",
    f"Return levels at {target}, with 95 % bands.",
    alt="Three rising curves. Two have bands, which widen towards the long periods.",
)
table(
    pd.Series(century, name="100-year surge (m)").map(with_interval).to_frame(),
    "levels-century",
    f"The 100-year surge at {target} from its last {YEARS} years, with 95 % intervals.",
)
say(f"""
Here $r = {ratio:.2f}$ and $\\chi = {chi:.2f}$, so the {offered:.0f} further years of
{neighbour} are worth {worth:.0f} years at {target}
([the table](#tab-levels-century)).
""")

# %% [markdown]
# ## Does borrowing help?
#
# One window can be lucky. So `data/extension/windows.py` cuts the targets of the built-in studies
# into windows of 10, 15 and 25 years, and compares each estimate with the whole record's. Long
# gauges also swap roles with their neighbours. Four pairs were *held out*: they played no part in
# choosing the method. An error is the logarithm of the ratio of the two levels.

# %%
NAMES = {"observed": "Window alone", "index": "Index", "move1": "MOVE.1", "extended": "Pooled"}
groups = {"Other pairs": "not held_out", "Held out": "held_out"}
found = {name: extension_errors(f"quantity == 'surge' and {rows}") for name, rows in groups.items()}
found = pd.concat(found).reindex(list(NAMES), level=1)
shown = 100 * found[["error", "bias", "held"]].set_axis(
    ["RMSE (%)", "Bias (%)", "Coverage (%)"], axis=1
)
shown.insert(1, "Ratio", found[["ratio", "lower", "upper"]].apply(with_interval, axis=1))
shown.loc[(slice(None), "observed"), "Ratio"] = "1"
table(
    shown.rename(index=NAMES).rename_axis(["Pairs", "Method"]),
    "levels-windows",
    f"""Errors in the 100-year surge on {found.windows["Other pairs", "observed"]} windows, and
    on {found.windows["Held out", "observed"]} of the held-out pairs. The ratio is to the RMSE
    of the window alone, with a 95 % interval from resampling the pairs. Coverage is of the
    whole record's level, which shares storms with the window, and so flatters the intervals.""",
    formats="z.0f",
)
every = extension_errors()
ours, index = every.loc["extended"], every.loc["index"]
lengths = [extension_errors(f"quantity == 'surge' and years == {n}").ratio for n in (10, 25)]
biases = [extension_errors(f"quantity == 'surge' and {x}swapped").bias for x in ("not ", "")]
coasts = pd.read_csv(DATA / "brittany" / "coverage.csv", index_col=[0, 1, 2])
coasts = coasts.loc["surge", 100, "extended"]
winner = found.loc["Held out"].ratio.idxmin()
winner = "the index method" if winner == "index" else NAMES[winner].lower()
verdict = "do about equally well" if abs(ours.ratio - index.ratio) < 0.05 else "differ"
say(f"""
Over all the windows, pooling leaves {with_interval(ours[["ratio", "lower", "upper"]])}
of the window's own error, and the index method
{with_interval(index[["ratio", "lower", "upper"]])}, so the two {verdict}. On the held-out
pairs, {winner} has the smallest error ([the table](#tab-levels-windows)).
With a good neighbour, then, the index method is enough. The package pools because it must
also serve a poor neighbour, which these pairs do not test. Pooling
leaves {lengths[0]["extended"]:.2f} of the error at 10 years, and
{lengths[1]["extended"]:.2f} at 25.

Where the target's tail is heavier than its neighbour's, borrowing puts the level too low,
and a short overlap can hardly reveal it. The pooled estimate has a bias of
{100 * biases[0]["extended"]:+.0f} % on the studies as they stand, and of
{100 * biases[1]["extended"]:+.0f} % with the roles swapped.
On {coasts.coasts:.0f} simulated coasts, where the true level is
known, the pooled interval holds it on {100 * coasts.held:.0f} %.
""")

# %% [markdown]
# ## From surges to water levels
#
# The *still water level* is the height of the sea with its waves averaged out, which is what a tide
# gauge records. At the top of tide $t$ it is $x_t + Y_t + \delta$: the predicted high water, the
# skew surge and the mean sea level. Only the surge is random.
#
# > **Definition: Design level**
# >
# > The $N$-year design level is the still water level that a year's highest water passes with
# > probability $1/N$, when mean sea level is that of a stated *base year*.
#
# We cannot add the 100-year surge to the highest tide, because the two will hardly ever meet. A GPD
# fitted to the water levels would ignore every great surge that fell on a small tide, and could
# have come on any other. We now use the target's whole record.

# %%
gauge = tides.select([target])
tide, cycle = gauge.tide[target], gauge.nodal_cycle[target]
base_year = recorded.last_valid_index().year
sea = linear_trend(recorded)[str(base_year)].mean()
level = tide + whole + sea

storms = peaks_of(whole, round(3 * whole.count() / TIDES_PER_YEAR))
test = tide_independence(gauge)

# %%
say(f"""
The skew surge usually depends very little on the tide
([Williams et al., 2016](../reference/bibliography.md#williams2016tide)). To test that, rank
each storm's tide from 0 to 1 among the tides of its calendar month, so that a shared season
does not pass for dependence. Under independence the ranks are uniform. Here their mean is
{test.rank:.2f}, and a Kolmogorov–Smirnov test {"rejects" if test.p < 0.05 else "does not reject"}
uniformity at the 5 % level.
""")

# %% [markdown]
# The **skew surge joint probability method** tries every surge on every tide. It has four steps.
#
# 1. Estimate the probability $\bar F(y)$ that a tide's surge passes $y$. On the highest tides an
#    everyday surge is enough to make a flood, so we need the whole distribution. Below the
#    threshold we count, and above it we fit a GPD to all the tides that pass.
# 2. Take the predicted high waters of a whole [nodal cycle](../reference/glossary.md#nodal-cycle),
#    $m = 18.61$ years, however short the record is. Tide $t$ passes the level $z$ if its surge
#    passes $z - x_t - \delta$. The sum of those probabilities is the expected number of tides
#    above $z$.
# 3. Count floods and not tides. One storm may lift several tides above $z$, so multiply by the
#    [extremal index](../reference/glossary.md#extremal-index) $\theta$.
# 4. Allow for the seasons. Sort the tides into classes $c(t)$, by month and into the low, middle
#    and high third of each month, and count each class's own surges. The thirds allow for some
#    dependence on the tide. All classes share $\sigma$ and $\xi$, for which data are scarce.
#
# Floods above $z$ then come at the yearly rate
#
# $$
# \Lambda(z) = \frac{\theta}{m} \sum_t \bar F_{c(t)}(z - x_t - \delta). \tag{2}
# $$
#
# If they come at random, a year has none with probability $e^{-\Lambda(z)}$, and the design level
# solves $1 - e^{-\Lambda(z)} = 1/N$.

# %%
threshold = storms.min()
xi, _, sigma = stats.genpareto.fit(whole[whole > threshold] - threshold, floc=0)
two_yearly = peaks_of(level, round(storms.size / 6)).min()
theta = extremal_index(level, two_yearly, run=5)

everything = pd.concat([cycle, tide]).groupby(level=0).first()
month = everything.index.month
classes = 3 * month + np.ceil(3 * everything.groupby(month).rank(pct=True))
surges = {c: np.sort(values) for c, values in whole.dropna().groupby(classes)}
heights = {c: values.to_numpy() for c, values in cycle.groupby(classes)}


def chance_above(y, values):
    """The chance that a surge like these passes y: counted up to the threshold, then a GPD."""
    counted = 1 - np.searchsorted(values, np.minimum(y, threshold), "right") / values.size
    return counted * stats.genpareto.sf(y - threshold, xi, scale=sigma)


def flood_rate(z):
    """Equation (2)."""
    return (
        theta / 18.61 * sum(chance_above(z - x - sea, surges[c]).sum() for c, x in heights.items())
    )


def design_level(period):
    return optimize.brentq(lambda z: 1 - np.exp(-flood_rate(z)) - 1 / period, sea, level.max() + 9)


by_hand = {period: design_level(period) for period in (2, 10, 100)}

# %% [markdown]
# [`design_levels`](../reference/api.md#surge.design_levels) refines this. It uses the prior for
# $\xi$, and lets $\theta$ change with the level. It allows for floods that crowd into some years,
# those of high mean sea level or of high tides, which leaves more years without one. And it gives
# an interval, by repeating the sum for thousands of draws of the tail, of the counts and of
# $\delta$. With `extended=True` the tail comes from the pooled storms, while the classes remain the
# target's own: a neighbour cannot tell us how surge and tide go together here.

# %%
PERIODS = [1.02, 1.1, 1.4, 2, 5, 10, 30, 100, 300]
with collected_warnings():
    design = {
        "Whole record": design_levels(gauge, periods=PERIODS, withhold=False),
        "Short record alone": design_levels(cut, periods=PERIODS, withhold=False),
        "Short record, pooled": design_levels(cut, periods=PERIODS, withhold=False, extended=True),
    }
maxima = annual_maxima(gauge)

# %%
cells = {
    name: rows.loc[list(by_hand)].apply(with_interval, axis=1) for name, rows in design.items()
}
cells = {"Whole record, by hand": pd.Series(by_hand).map("{:.2f}".format), **cells}
table(
    pd.DataFrame(cells).T.rename(columns="{:g} years".format),
    "levels-design",
    f"Design levels at {target} in metres, for the base year {base_year}, with 95 % intervals.",
)
figure(
    design_level_curves(design["Whole record"], maxima),
    "levels-maxima",
    f"""The whole record's design levels with their 95 % band. The dots are the highest waters
    of its {len(maxima)} complete years, moved along the trend to the base year.""",
    alt="A rising curve in a band that widens to the right, with the annual maxima as dots.",
)
water = extension_errors("quantity == 'level'").loc["extended"]
say(f"""
Adding the 100-year surge to the highest tide would have given
{truth.surge[100] + cycle.max() + sea:.1f} m ([the table](#tab-levels-design)). On the windows
of the last section, pooling leaves {with_interval(water[["ratio", "lower", "upper"]])} of the
window's own error in the 100-year design level, measured from mean high water.
""")

# %% [markdown]
# To compare the method with a direct fit to the water levels, we need the truth. So we lay
# independent exponential surges on the target's tides, for which equation (2) is exact.

# %%
SCALE, rate_100, rows = 0.15, -np.log(1 - 1 / 100), []
exact = SCALE * np.log(np.exp(cycle / SCALE).sum() / 18.61 / rate_100)
invented = pd.Series(np.random.default_rng(SEED).exponential(SCALE, tide.size), tide.index)
with collected_warnings():
    for length in range(5, min(int(tide.size / TIDES_PER_YEAR), 40) + 1, 5):
        part = invented[-round(length * TIDES_PER_YEAR) :].reindex(tide.index)
        direct = return_levels(tide + part, periods=[1 / rate_100], withhold=False)
        joint = replace(gauge, surge=part.to_frame(target))
        joint = design_levels(joint, periods=[100], withhold=False)
        rows.append((length, length - 0.5, "Direct fit", *direct.iloc[0]))
        rows.append((length, length + 0.5, "Joint probability", *joint.iloc[0, 1:]))
growth = pd.DataFrame(rows, columns=["years", "at", "method", "level", "lower", "upper"]).round(2)
so_far = pd.concat(growth[growth.years <= n].assign(upto=n) for n in growth.years.unique())
up, low = (alt.Y(x, title="100-year level (m)").scale(zero=False) for x in ("level", "lower"))
base = alt.Chart(so_far).encode(alt.X("at", title="Years of record"), color="method")
slider_figure(
    alt.layer(
        base.mark_rule(strokeWidth=2).encode(low, y2="upper"),
        base.mark_circle(size=60, opacity=1).encode(up),
        alt.Chart(pd.DataFrame({"level": [round(exact, 2)]})).mark_rule().encode(up),
    ),
    "levels-years",
    f"""The 100-year level and its 95 % interval as one invented record grows. The
    horizontal line is the truth, {exact:.2f} m.""",
    sliders={"upto": "Years of record"},
    start={"upto": int(growth.years.max())},
    alt="Pairs of vertical intervals around a horizontal line. They shorten as the record grows.",
    data="toy",
)

# %% [markdown]
# ## Do design levels hold on other years?
#
# A share $1/N$ of the years should pass the $N$-year level. The script `data/world/check_levels.py`
# tests this on thirty long gauges. It fits the levels to half of a gauge's years, and counts the
# annual maxima of the other half that pass them. Alternate years
# test the method. An early and a late half also test the assumptions that the storms do not change
# and that the trend is straight.

# %%
passes = pd.read_csv(DATA / "world" / "passes.csv").query("split != 'in sample'")
counted = passes.groupby(["split", "cyclones"]).sum(numeric_only=True)
shares = 100 * counted[["passed_2", "passed_10", "passed_100"]].div(counted.years, axis=0)

# %%
shown = shares.set_axis([f"{n}-year (%)" for n in (2, 10, 100)], axis=1)
shown.insert(0, "Years", counted.years)
words = {"alternate": "Alternate", "halves": "Early and late", False: "No", True: "Yes"}
table(
    shown.rename(index=words).rename_axis(["Halves", "Tropical cyclones"]),
    "levels-passes",
    """The share of years that passed design levels fitted to the gauge's other years.""",
    formats=".1f",
)
total = counted.loc["alternate"].sum()
overall = [100 * total[f"passed_{n}"] / total.years for n in (2, 10, 100)]
say(f"""
On alternate years, the 2-, 10- and 100-year levels are passed in {overall[0]:.0f},
{overall[1]:.0f} and {overall[2]:.1f} % of the years. The last
([the table](#tab-levels-passes)) is {shares.passed_100["alternate", True]:.1f} % on
coasts with tropical cyclones, and {shares.passed_100["alternate", False]:.1f} % elsewhere.
Where a few hurricanes stand among many mild surges, the mild ones govern the one GPD, and
the rare levels come out too low. The package warns of so heavy a tail. That warning, and the
allowance for crowded years, were developed on these same gauges.
""")

# %% [markdown]
# > **Caution: still water is not the whole load**
# >
# > Waves are not included: neither their height, nor the set-up and run-up that they cause at the
# > shore. Nor is any future change in the storms or the tide.
#
# > **Take-aways**
# >
# > - A short record needs a prior for the shape.
# > - To extend a record, borrow the distribution of a neighbour's storms. A simple ratio does well.
# > - The tide is known. Estimate only the surge's distribution, and try it on every tide.
#
# ## Exercises

# %% [markdown]
# ### Exercise: The tide that matters
#
# With pencil and paper. There are $T$ tides a year. A share $p$ of them are spring tides of height
# $h$, and the rest are neap tides of height 0. Surges are independent and exponential with mean
# $\sigma$. Find the $N$-year level for a large $N$. What constant tide would give the same level,
# and what share of the floods come at springs? Take $p = 1/4$, $h = 0.6$ m and $\sigma = 0.2$ m.

# %% [markdown]
# ### Exercise: What a rise does to a wall
#
# A wall is built to the whole record's 100-year level. The sea then rises by 0.3 m. Use the `rise`
# argument of `design_levels` to find the wall's new return period, and put it in `wall_period`.

# %% [markdown]
# ## Solutions

# %% [markdown]
# ### Solution: The tide that matters
#
# For $z > h$, a spring tide passes $z$ with probability $e^{-(z - h)/\sigma}$ and a neap tide with
# probability $e^{-z/\sigma}$. With $\theta = 1$, equation (2) becomes
#
# $$
# \Lambda(z) = T e^{-z/\sigma} \left(p e^{h/\sigma} + 1 - p\right).
# $$
#
# For a large $N$ we need $\Lambda = 1/N$, so
#
# $$
# z = \sigma \log (TN) + \sigma \log \left(p e^{h/\sigma} + 1 - p\right).
# $$
#
# The first term is the $N$-year surge, so the second is the constant tide that we want. Here
# $p e^{h/\sigma} = 5.02$, and the constant is $0.2 \log 5.77 = 0.35$ m, well above the mean tide of
# 0.15 m. The springs' share of the floods is their share of $\Lambda$, $5.02 / 5.77 = 0.87$.

# %% [markdown]
# ### Solution: What a rise does to a wall
#
# The whole curve moves up, so we look for the period whose raised level is the wall's.

# %%
trial = np.geomspace(1.01, 100, 60)
with collected_warnings():
    raised = design_levels(gauge, periods=trial, rise=0.3, withhold=False)
wall_period = np.interp(design["Whole record"].level[100], raised.level, trial)

# %%
check("wall_period", within=0.1)
