"""The rejection sampler of Huet et al. (2025), kept for comparison with exact draws."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from analysis.arrays import Array, Seed, as_floats
from analysis.distributions.mgp.conditional import ConditionalDistribution
from analysis.distributions.mgp.family import MGP

_DEGREES_OF_FREEDOM = 3
_MAX_PROPOSALS_AT_ONCE = 1_000_000


def rejection_sample(family: MGP, x: ArrayLike, size: int, *, random_state: Seed = None) -> Array:
    """Draw the target given the inputs, by rejection from a Student proposal.

    The proposal g is centred at the mean of each row of inputs, as in the paper. A proposal y is
    kept with probability ``f(y) / (M g(y))``, where f is the conditional density and M is a proven
    bound on ``f / g``. The draws therefore have the same distribution as
    ``family.conditional(x).rvs``.

    Parameters
    ----------
    family : MGP
        Any family.
    x : array of shape (n, D - 1) or (D - 1,)
        The inputs.
    size : int
        Draws for each row.
    random_state : int or Generator, optional

    Returns
    -------
    array of shape (size, n)

    Examples
    --------
    >>> from analysis.distributions.mgp.gumbel import GumbelT
    >>> model = GumbelT(1.91, [-0.22, 0.05, 0])
    >>> rejection_sample(model, [1, 0.5], 20_000, random_state=0).mean(axis=0).round(1)
    array([0.7])
    """
    rng = np.random.default_rng(random_state)
    x = np.atleast_2d(as_floats(x))
    centre, scale, log_bound = _envelope(family.conditional(x), x)
    draws = np.empty((size, len(x)))
    filled = np.zeros(len(x), dtype=int)
    while (rows := np.flatnonzero(filled < size)).size:
        expected = np.median((size - filled[rows]) * np.exp(log_bound[rows]))
        batch = int(min(expected, _MAX_PROPOSALS_AT_ONCE / rows.size)) + 10
        proposal = stats.t(_DEGREES_OF_FREEDOM, centre[rows], scale[rows])
        y = proposal.rvs((batch, rows.size), random_state=rng)
        log_ratio = family.conditional(x[rows]).logpdf(y) - proposal.logpdf(y)
        kept = rng.random(y.shape) < np.exp(log_ratio - log_bound[rows])
        slot = filled[rows] + kept.cumsum(axis=0) - 1
        kept &= slot < size
        draws[slot[kept], rows[kept.nonzero()[1]]] = y[kept]
        filled[rows] += kept.sum(axis=0)
    return draws


def acceptance_rate(family: MGP, x: ArrayLike) -> Array:
    """The probability ``1 / M`` that `rejection_sample` keeps a proposal, for each row of `x`.

    Examples
    --------
    The rate falls when the inputs disagree, because their mean is then a poor centre.

    >>> from analysis.distributions.mgp.gumbel import GumbelT
    >>> acceptance_rate(GumbelT(1.91, [-0.22, 0.05, 0]), [[1, 0.5], [8, 0]]).round(1)
    array([0.6, 0.1])
    """
    x = np.atleast_2d(as_floats(x))
    return np.exp(-_envelope(family.conditional(x), x)[2])


def _envelope(conditional: ConditionalDistribution, x: Array) -> tuple[Array, Array, Array]:
    """The proposal's centre and scale, and a bound on log(f / g) over the whole line.

    Two facts give the bound at a distance t from a node. As log f is concave, it rises by at most
    ``slope * t``, with the slope of the chord on the node's other side. As g is proportional to
    ``r ** -(ν + 1)``, where ``r = hypot(y - centre, √ν scale)`` grows by at most t, log g falls by
    at most ``(ν + 1) log(1 + t / r)``. The sum of the two has its maximum in closed form.
    """
    nodes = conditional.ppf(special.expit(np.linspace(-10, 10, 201))[:, None])
    low, median, high = conditional.ppf([[0.16], [0.5], [0.84]])
    centre = x.mean(axis=1)
    scale = np.hypot((high - low) / 2, median - centre)
    log_f = conditional.logpdf(nodes)
    log_ratio = log_f - stats.t(_DEGREES_OF_FREEDOM, centre, scale).logpdf(nodes)
    chords = np.diff(log_f, axis=0) / np.diff(nodes, axis=0)
    power = _DEGREES_OF_FREEDOM + 1

    def bound(at: slice, slope: Array, reach: Array) -> Array:
        r = np.hypot(nodes[at] - centre, np.sqrt(_DEGREES_OF_FREEDOM) * scale)
        t = np.clip(power / np.maximum(-slope, 1e-12) - r, 0, reach)
        return (log_ratio[at] + slope * t + power * np.log1p(t / r)).max(axis=0)

    rightwards = bound(slice(1, None), chords, np.diff(nodes[1:], axis=0, append=np.inf))
    leftwards = bound(slice(1, 2), -chords[1], nodes[1] - conditional.lower)
    return centre, scale, np.maximum(rightwards, leftwards)
