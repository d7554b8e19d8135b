# %% [markdown]
# # Many sites: Hüsler–Reiss models and extremal trees
#
# So far we have modelled two or three gauges. A river basin has dozens, and 31 gauges make 465
# pairs. This chapter builds a model with one parameter for each pair, and then cuts the parameters
# down to 30 by finding which pairs matter. We try it on the upper Danube.
#
# > **Before you start**
# >
# > **You will learn** how to estimate a variogram, find an extremal tree, and predict one site
# > from the others.
# >
# > **You need** [peaks over threshold](maxima.ipynb), [extremal dependence](dependence.ipynb) and
# > the multivariate normal distribution.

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
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import rdata

import analysis as an
from surge import real_file
from surge.plots import MUTED, SERIES, WIDTH
from surge.teaching import begin, check, figure, say, table

begin("real")

# %% tags=["parameters"]
GAUGE = 9  # the gauge that we predict by hand, from 1 to 31
QUANTILE = 0.8  # a gauge is extreme above this quantile of its floods
FOLDS = 3  # the years are scored in this many groups
SEED = 0  # for the bootstrap

# %% [markdown]
# ## The Danube's floods
#
# The data are summer discharges, in cubic metres a second, from the Bavarian Environmental Agency.
# [Asadi, Davison and Engelke (2015)](../reference/bibliography.md#asadi2015extremes)
# [declustered](../reference/glossary.md#declustering) them, so each row is one flood, with its
# peak at every gauge. Gauge 1 is the furthest downstream. The file also lists the *river links*,
# the pairs of gauges that follow one another along a river.

# %%
with warnings.catch_warnings(action="ignore"):  # about R classes that we do not use
    danube = rdata.read_rda(real_file("danube/danube.rda"))["danube"]
peaks = danube["data_clustered"]
floods = pd.DataFrame(peaks.to_numpy(), peaks["dim_0"].to_numpy().astype(int), range(1, 32))
river = {tuple(sorted(link)) for link in danube["flow_edges"].astype(int).tolist()}

# %% [markdown]
# We begin with the marginal distributions, and fit a [GPD](../reference/glossary.md#gpd) above
# each gauge's threshold.

# %%
thresholds = floods.quantile(QUANTILE)
tails = {g: an.fit_gp(x[x > thresholds[g]] - thresholds[g]) for g, x in floods.items()}
shapes = pd.Series({g: fit.xi for g, fit in tails.items()})

# %%
fig, ax = plt.subplots(figsize=(WIDTH, 2.6))
ax.axhline(0, color=MUTED)
errors = [1.96 * fit.xi_se for fit in tails.values()]
ax.errorbar(shapes.index, shapes, errors, fmt="o", color=SERIES[0], markersize=4)
ax.set(xlabel="Gauge", ylabel=r"Shape parameter $\xi$", xticks=shapes.index[::2])
figure(
    fig,
    "many-sites-shapes",
    "The GPD's shape parameter at each gauge, with its 95 % interval.",
    alt="Shape estimates for 31 gauges. Most lie near zero, but the last seven lie well above.",
)

# %%
heaviest = shapes.idxmax()
tail, years = tails[heaviest], floods.index.nunique()
by_gp = thresholds[heaviest] + tail.return_level(100, per_year=tail.n / years)
by_exponential = thresholds[heaviest] + tail.values.mean() * np.log(100 * tail.n / years)
say(f"""
There are {len(floods)} floods in {years} summers. The shape parameter runs from
{shapes.min():.2f} to {shapes.max():.2f} ([the figure](#fig-many-sites-shapes)). A positive shape
means a *heavy tail*: the chance of passing a level falls as a power of that level, which is more
slowly than any exponential. At gauge {heaviest} the GPD puts the 100-year flood at
{by_gp:,.0f} m³/s, where an exponential tail would put it at {by_exponential:,.0f}. The library's
predictors therefore use a GPD tail where the data clearly show a positive shape, and an
exponential tail elsewhere.
""")

# %% [markdown]
# ## The Hüsler–Reiss model
#
# Put each of the $D$ gauges on the [exponential scale](../reference/glossary.md#exponential-scale)
# and subtract a high threshold. The floods in which some gauge is above 0 then follow an
# [MGP distribution](../reference/glossary.md#mgp), which is fixed by its
# [generator](../reference/glossary.md#generator) $U$.
#
# > **Definition: Hüsler–Reiss distribution**
# >
# > Let $U$ be a normal vector with $\mathbb{E}[e^{U_j}] = 1$ at every site. The MGP vector $Z$
# > that it generates is *Hüsler–Reiss*. Its parameter is the
# > [variogram](../reference/glossary.md#variogram), the matrix $\Gamma$ with the entries
# > $\gamma_{ij} = \operatorname{Var}(U_i - U_j)$
# > ([Engelke and Hitz, 2020](../reference/bibliography.md#engelke2020graphical)).
#
# A small $\gamma_{ij}$ means that two sites stay close together in a flood. Each pair follows the
# model that we met for two gauges, so with $\Phi$ for the standard normal distribution function,
#
# $$
# \chi_{ij} = 2 - 2\Phi\left(\sqrt{\gamma_{ij}}/2\right). \tag{1}
# $$
#
# The model is convenient because it is normal when seen from any one site. Take the floods in
# which site $k$ is extreme. In these, $Z_k$ is standard exponential, and the differences
# $Z_i - Z_k$ are normal and independent of it
# ([proof](../reference/proofs.md#the-normal-generator)). Their means and covariances are
#
# $$
# m_i = -\frac{\gamma_{ik}}{2}, \qquad
# \Sigma_{ij} = \frac{\gamma_{ik} + \gamma_{jk} - \gamma_{ij}}{2}. \tag{2}
# $$
#
# It follows that $Z_i - Z_j$ has the variance
# $\Sigma_{ii} + \Sigma_{jj} - 2\Sigma_{ij} = \gamma_{ij}$, whichever site $k$ we chose. That
# gives an estimator which needs no likelihood. Take the sample variance of the difference over the
# floods in which $k$ is extreme, and average it over $k$. This is the *empirical variogram*. We
# reach the exponential scale through the ranks, so the heavy tails do no harm.

# %%
uniform = floods.rank(method="first") / (len(floods) + 1)
exponential = -np.log(1 - uniform)


def variogram_entry(i, j):
    difference = exponential[i] - exponential[j]
    return np.mean([difference[uniform[k] > QUANTILE].var() for k in floods])


gamma = an.variogram(floods, QUANTILE)  # every pair at once

# %%
say(f"""
For gauges 1 and 2 our function gives {variogram_entry(1, 2):.3f}, and
[`variogram`](../reference/api.md#analysis.variogram) gives {gamma.loc[1, 2]:.3f}. Over all the
pairs, the entries run from {gamma[gamma > 0].min(axis=None):.2f} to {gamma.max(axis=None):.2f}.
""")

# %% [markdown]
# ## Extremal trees
#
# A few hundred floods cannot fix 465 parameters well. But a flood travels from one gauge to the
# next. Once we know the flow at a gauge, the flow further upstream should tell us little more about
# the flow below it. A *tree* expresses this idea. It is a set of $D - 1$ *edges*, or pairs of
# sites, that joins any two sites by exactly one path.
#
# > **Definition: Extremal tree**
# >
# > An MGP vector follows an [extremal tree](../reference/glossary.md#extremal-tree) if, in the
# > floods in which any one site is extreme, the differences $Z_i - Z_j$ across the tree's edges
# > are independent of one another
# > ([Engelke and Volgushev, 2022](../reference/bibliography.md#engelke2022structure)).
#
# The difference between two distant sites is the sum of the differences along the path between
# them. Variances of independent terms add, so
#
# $$
# \gamma_{ij} = \sum_{(a, b) \text{ on the path}} \gamma_{ab}. \tag{3}
# $$
#
# The $D - 1$ edges thus fix the whole variogram. Equation (3) also shows how to find them. Think
# of $\gamma_{ij}$ as a length. A pair that is not an edge is longer than each edge on its path, so
# any tree that uses that pair can be shortened.
#
# > **Theorem: Recovering the tree**
# >
# > Let an MGP vector follow an extremal tree whose edges all have a finite, positive
# > $\gamma_{ij}$. Then that tree is the *minimum spanning tree* of $\Gamma$: of all trees on the
# > sites, it has the least total length
# > ([Engelke and Volgushev, 2022](../reference/bibliography.md#engelke2022structure)).
#
# Prim's algorithm finds this tree. Start from any site, and keep adding the shortest edge that
# reaches a new one. [`extremal_tree`](../reference/api.md#analysis.extremal_tree) gives the same
# result.


# %%
def spanning_tree(gamma):
    reached, edges = [gamma.index[0]], set()
    while len(reached) < len(gamma):
        old, new = gamma.loc[reached].drop(columns=reached).stack().idxmin()
        edges.add((min(old, new), max(old, new)))
        reached.append(new)
    return edges


edges = spanning_tree(gamma)

# %%
place = danube["info"].set_axis(floods.columns)[["PlotCoordY", "PlotCoordX"]]
fig, ax = plt.subplots(figsize=(WIDTH, 4.4))
for i, j in sorted(river):
    (link,) = ax.plot(*place.loc[[i, j]].to_numpy().T, color=MUTED, linewidth=7, alpha=0.5)
for i, j in sorted(edges):
    colour, bend = (SERIES[0], 0) if (i, j) in river else (SERIES[1], 0.3)
    arc = {"arrowstyle": "-", "connectionstyle": f"arc3,rad={bend}", "color": colour, "lw": 1.6}
    ax.annotate("", tuple(place.loc[i]), tuple(place.loc[j]), arrowprops=arc)
keys = [link, *(ax.plot([], color=colour)[0] for colour in SERIES[:2])]
disc = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "edgecolor": MUTED}
for g, (x, y) in place.iterrows():
    ax.text(x, y, f"{g:^2}", ha="center", va="center", size="small", bbox=disc)
ax.set_axis_off()
ax.invert_yaxis()
fig.legend(
    keys, ["River link", "Edge on a river link", "Other edge"], loc="outside upper left", ncols=3
)
figure(
    fig,
    "many-sites-tree",
    """The river network as a diagram, and the tree found from the floods alone. The Danube flows
    to the right, towards gauge 1.""",
    alt="A diagram of 31 gauges. Most edges of the tree lie on the river links, and a few cross.",
)

# %%
say(f"""
The method was told nothing of geography, yet {len(edges & river)} of its {len(edges)} edges are
river links ([the figure](#fig-many-sites-tree)). We should not expect all of them to be, since
neighbouring valleys also share their rain.
""")

# %% [markdown]
# To check a model, we compare its $\chi$, from equation (1), with the share of one gauge's extreme
# floods that are extreme at the other too.
# [`HuslerReiss`](../reference/api.md#analysis.HuslerReiss) takes the whole empirical variogram, or
# the one that [`tree_variogram`](../reference/api.md#analysis.tree_variogram) builds from the tree
# by equation (3).

# %%
observed = an.chi(floods, QUANTILE).to_numpy()
models = {
    "Whole variogram": an.HuslerReiss(gamma),
    "Tree": an.HuslerReiss(an.tree_variogram(gamma)),
}

# %%
pairs = np.triu_indices(len(gamma), 1)
fig, axes = plt.subplots(1, 2, figsize=(WIDTH, 3.3), sharex=True, sharey=True)
for ax, (name, model) in zip(axes, models.items(), strict=True):
    ax.axline((0.5, 0.5), slope=1, color=MUTED)
    ax.scatter(observed[pairs], model.chi[pairs], s=6, color=SERIES[0])
    ax.set(title=name, xlabel=r"Empirical $\chi$")
axes[0].set_ylabel(r"The model's $\chi$")
figure(
    fig,
    "many-sites-chi",
    r"Fitted against empirical $\chi$, for every pair of gauges.",
    alt="Two scatter plots about the diagonal. That of the tree is the more scattered.",
)

# %%
misses = {name: (model.chi - observed)[pairs] for name, model in models.items()}
say(f"""
The whole variogram misses the empirical $\\chi$ by {np.abs(misses["Whole variogram"]).mean():.3f}
on average, and the tree by {np.abs(misses["Tree"]).mean():.3f}
([the figure](#fig-many-sites-chi)). A tree lets dependence pass along one path only, so it has no
room for rain that falls on two distant branches at once.
""")

# %% [markdown]
# ## Predicting one site from the others
#
# Call one site the target, with the value $y$, and collect the other sites, the inputs, in a
# vector $x$. Take the target as the site $k$ of equation (2). The density is then an exponential
# one for $y$ times a normal one, $\phi$, for the differences:
#
# $$
# h(x, y) \propto e^{-y}\, \phi(x - y\mathbf{1};\ m, \Sigma).
# $$
#
# Here $\mathbf{1}$ is a vector of ones. Hold $x$ fixed, with some input above its threshold. The
# terms of $\log h$ that contain $y$ are
#
# $$
# -\tfrac12\, y^2\, \mathbf{1}^\top \Sigma^{-1} \mathbf{1}
# + y \left( \mathbf{1}^\top \Sigma^{-1} (x - m) - 1 \right).
# $$
#
# A quadratic log-density is a normal one. Reading off its variance $s^2$ and its mean gives
#
# $$
# Y \mid x \sim \mathcal{N}\left(w^\top (x - m) - s^2,\ s^2\right), \tag{4}
# $$
#
# $$
# s^2 = \frac{1}{\mathbf{1}^\top \Sigma^{-1} \mathbf{1}}, \qquad w = s^2\, \Sigma^{-1} \mathbf{1}.
# $$
#
# This is a linear regression whose weights $w$ sum to 1. If an input is missing, we delete its
# row and its column of $\Gamma$ and use the same formula.


# %%
def regression(gamma, target):
    """The weights w and the spread s."""
    inputs = gamma.columns.drop(target)
    to_target = gamma.loc[inputs, target].to_numpy()
    sigma = (to_target + to_target[:, None] - gamma.loc[inputs, inputs].to_numpy()) / 2
    row_sums = np.linalg.solve(sigma, np.ones(len(inputs)))
    return pd.Series(row_sums / row_sums.sum(), inputs), row_sums.sum() ** -0.5


on_tree = an.tree_variogram(gamma)
weights, spread = regression(on_tree, GAUGE)
all_weights, all_spread = regression(gamma, GAUGE)

# %%
used = weights[weights.abs() > 1e-6]
listed = " and ".join(f"{w:.2f} for gauge {g}" for g, w in used.items())
say(f"""
On the tree, gauge {GAUGE} is predicted with a weight of {listed}.
The spread is $s = {spread:.2f}$.
Every other weight is zero: only a site's neighbours in the tree matter. The whole variogram gives
a weight to every input, {(all_weights < 0).sum()} of them negative, and claims
$s = {all_spread:.2f}$.
""")

# %% [markdown]
# [`HuslerReissPred`](../reference/api.md#analysis.HuslerReissPred) wraps equation (4) in fitted
# marginal distributions, so that it takes and returns discharges. It uses the tree with
# `tree=True`, and the whole variogram with `tree="complete"`. Its default, meant for a few inputs,
# fits the weights, intercept and spread directly, by the likelihood of the target given the inputs.
# That is the method `husler-reiss` of the later chapters.
#
# ## Does it beat a straight line?
#
# We split the years into groups, and predict each group from a fit to the others. Each gauge takes
# its turn as the target. We score the largest fifth of the floods, chosen by the mean rank of the
# inputs, so that the choice knows nothing of the target.
#
# There are two scores. The [coverage](../reference/glossary.md#coverage) is the share of floods
# inside their 95 % prediction intervals. The [CRPS](../reference/glossary.md#crps) measures the
# error of the whole predictive distribution, and smaller is better.
#
# The baseline is least squares on the larger floods, with its residuals as the predictive
# distribution. We fit it to all the inputs, then to just the target's neighbours in the training
# years' tree, and then to the logarithms of those discharges. The marginal distributions are
# empirical below their thresholds.

# %%
settings = {"body": "empirical", "threshold_quantile": QUANTILE}
line = an.Linear(body="empirical", threshold_quantile=0.5)  # a low threshold gives it more floods
methods = {  # the model, whether it sees only the neighbours, and whether it takes logarithms
    "Tree": (an.HuslerReissPred(tree=True, **settings), False, False),
    "Whole variogram": (an.HuslerReissPred(tree="complete", **settings), False, False),
    "Line, all inputs": (line, False, False),
    "Line, neighbours": (line, True, False),
    "Line on logs, neighbours": (line, True, True),
}


def score(model, X, y, training, test, logs):
    there, back = (np.log, np.exp) if logs else (np.asarray, np.asarray)
    model.fit(there(X[training]), there(y[training]))
    q = back(model.predict_quantiles(there(X[test]), [0.025, 0.975, *an.PROBABILITIES]))
    covered = y[test].between(q[:, 0], q[:, 1])
    return pd.DataFrame({"crps": an.crps(y[test], q[:, 2:]), "covered": covered})


results = {}
for fold in range(FOLDS):
    training = floods.index % FOLDS != fold
    tree = an.extremal_tree(an.variogram(floods[training], QUANTILE))
    for g in floods:
        inputs = floods.drop(columns=g)
        size = inputs.rank().mean(axis=1)
        test = ~training & (size > size.quantile(0.8)).to_numpy()
        neighbours = [i if j == g else j for i, j in tree if g in (i, j)]
        for name, (model, near, logs) in methods.items():
            X = inputs[neighbours] if near else inputs
            results[name, g, fold] = score(model, X, floods[g], training, test, logs)
results = pd.concat(results, names=["method", "gauge", "fold", "year"])

# %% [markdown]
# Gauges differ greatly in size, so at each one we divide a method's CRPS by that of the line on
# all inputs. The typical ratio is the geometric mean over the gauges. Its interval comes from a
# [bootstrap](../reference/glossary.md#bootstrap) of whole years.

# %%
yearly = results.crps.groupby(["year", "method", "gauge"]).sum().unstack([1, 2], fill_value=0)


def ratios(yearly):
    totals = yearly.sum().unstack("method")[list(methods)]
    return totals.div(totals["Line, all inputs"], axis=0)


def typical_ratio(yearly):
    return np.exp(np.log(ratios(yearly)).mean())


typical = an.bootstrap_interval(typical_ratio, yearly, block=1, seed=SEED)

# %%
TREE, WHOLE, LINE, NEAR, LOGS = methods
by_gauge, coverage = ratios(yearly), 100 * results.covered.groupby("method").mean()
columns = {"CRPS ratio": typical.estimate, "From": typical.lower, "To": typical.upper}
table(
    pd.DataFrame(columns).assign(**{"Coverage (%)": coverage}).rename_axis("Method"),
    "many-sites-scores",
    """Scores on the years left out: the typical CRPS ratio with its 95 % interval, and the coverage
    of the 95 % prediction intervals.""",
    formats={"Coverage (%)": ".0f"},
)
fig, ax = plt.subplots(figsize=(WIDTH, 3.2))
ax.axhline(1, color=MUTED)
for name, colour, marker in zip([TREE, WHOLE, LOGS], SERIES, "o^x", strict=False):
    ax.plot(by_gauge[name], marker, color=colour, markersize=5, label=name)
ax.set(xlabel="Target gauge", ylabel="CRPS ratio", xticks=by_gauge.index[::2])
fig.legend(loc="outside upper left", ncols=3)
figure(
    fig,
    "many-sites-ratios",
    "The CRPS at each gauge, divided by that of the line on all inputs. Below 1 is better.",
    alt="Ratios for three methods at 31 gauges, scattered above and below 1.",
)


# %%
def verdict(name):
    if typical.lower[name] <= 1 <= typical.upper[name]:
        return "cannot be told apart from"
    return "does better than" if typical.upper[name] < 1 else "does worse than"


worst = by_gauge[TREE].nlargest(3)
say(f"""
By the CRPS, the tree {verdict(TREE)} the line on all inputs
([the table](#tab-many-sites-scores)). It loses to that line at {(by_gauge[TREE] > 1).sum()} of the
{len(by_gauge)} gauges ([the figure](#fig-many-sites-ratios)), most heavily at gauges
{worst.index[0]}, {worst.index[1]} and {worst.index[2]}. But a line with {len(by_gauge) - 1} inputs
is an easy rival. Given only the neighbours, the line beats the tree at
{(by_gauge[TREE] > by_gauge[NEAR]).sum()} gauges, and the line on logarithms at
{(by_gauge[TREE] > by_gauge[LOGS]).sum()}. Those lines owe their choice of inputs to the tree.

The tree's intervals hold {coverage[TREE]:.0f} % of the floods, where they should hold 95 %. The
line on the neighbours holds {coverage[NEAR]:.0f} %, and on logarithms {coverage[LOGS]:.0f} %. A
plain line gives every flood an interval of the same width. A fixed spread on the exponential scale,
or in logarithms, becomes a wider interval in a larger flood.

The whole variogram {verdict(WHOLE)} the line on all inputs, and its intervals hold
{coverage[WHOLE]:.0f} %. Equation (4) inverts a matrix of noisy estimates, which magnifies their
errors.
""")

# %% [markdown]
# > **Take-aways**
# >
# > - A Hüsler–Reiss model has one parameter for each pair of sites, and sample variances estimate
# >   them all.
# > - On an extremal tree the variogram adds along paths, and the minimum spanning tree finds the
# >   edges.
# > - One site given the others is a normal regression on the exponential scale, with weights that
# >   sum to 1.
# > - Judge a model by years that it has not seen, beside a simple baseline.
#
# ## Exercises

# %% [markdown]
# ### Exercise: Two inputs
#
# With pencil and paper. For two inputs and a target $k$, show from equation (4) that
#
# $$
# w_2 = \frac{\gamma_{12} + \gamma_{1k} - \gamma_{2k}}{2 \gamma_{12}}.
# $$
#
# What is $w_2$ when input 1 lies on the tree's path from input 2 to the target? What is it when the
# target lies on the path between the inputs?

# %% [markdown]
# ### Exercise: The neighbours fail
#
# Suppose that the neighbours of `GAUGE` in the tree have no value. Use `regression` and `on_tree`
# to find the spread $s$ without them, and put it in `wider_spread`.

# %% [markdown]
# ### Exercise: How stable is the tree?
#
# Find the tree of the odd years and that of the even years. Put the number of edges that they share
# in `shared_edges`.

# %% [markdown]
# ## Solutions

# %% [markdown]
# ### Solution: Two inputs
#
# The inverse of a $2 \times 2$ matrix shows that $\Sigma^{-1}\mathbf{1}$ is proportional to
# $(\Sigma_{22} - \Sigma_{12},\ \Sigma_{11} - \Sigma_{12})$. By equation (2) these entries sum to
# $\gamma_{12}$, and the second is $(\gamma_{12} + \gamma_{1k} - \gamma_{2k})/2$. Dividing the
# second by the sum gives $w_2$.
#
# If input 1 lies on the path, equation (3) gives $\gamma_{2k} = \gamma_{12} + \gamma_{1k}$, so
# $w_2 = 0$. If the target lies between the inputs, then $\gamma_{12} = \gamma_{1k} + \gamma_{2k}$
# and $w_2 = \gamma_{1k} / \gamma_{12}$. The nearer input has the larger weight.

# %% [markdown]
# ### Solution: The neighbours fail

# %%
failed = [i if j == GAUGE else j for i, j in edges if GAUGE in (i, j)]
next_weights, wider_spread = regression(on_tree.drop(index=failed, columns=failed), GAUGE)

# %%
say(f"""
The spread grows from {spread:.2f} to {wider_spread:.2f}. The weight passes to the next gauges along
the tree: {", ".join(map(str, next_weights.index[next_weights > 1e-6]))}.
""")

# %%
check("wider_spread")

# %% [markdown]
# ### Solution: How stable is the tree?

# %%
odd, even = (
    set(an.extremal_tree(an.variogram(floods[floods.index % 2 == half], QUANTILE)))
    for half in (1, 0)
)
shared_edges = len(odd & even)

# %%
say(f"""
The two trees share {shared_edges} of their {len(odd)} edges. Where two candidate edges have nearly
the same length, a few floods decide between them.
""")

# %%
check("shared_edges")
