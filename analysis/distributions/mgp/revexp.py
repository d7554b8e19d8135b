"""The two MGP families whose generator has independent reverse exponential components.

Component j of the generator is ``-(beta_j + E_j / alpha_j)``, with ``E_j`` a unit exponential.
These are competing risks: risk j starts at time ``beta_j`` with hazard ``alpha_j``, and the
generator's maximum is minus the first failure time. Its survival function is exponential between
consecutive starts, so every integral here is a short sum over those pieces.
"""

import numpy as np

from analysis.arrays import Array
from analysis.distributions.hazards import log1mexp
from analysis.distributions.mgp.conditional import ConditionalDistribution
from analysis.distributions.mgp.family import IndependentGenerator

# The end of the last piece: finite, so that a width times a zero probability is 0.
_END = 1e30


class _RevExp(IndependentGenerator):
    _alpha_may_vary = True
    _has_kinks = True

    def _draw_generator(self, size: int, rng: np.random.Generator) -> Array:
        return -self.beta - rng.exponential(1 / self._alphas, (size, self.beta.size))

    def _draw_tilted(self, components: Array, rng: np.random.Generator) -> Array:
        return -self.beta[components] - rng.exponential(1 / (self._alphas[components] + 1))

    def _log_mean_exp(self) -> Array:
        return -self.beta - np.log1p(1 / self._alphas)

    def _log_kernel(self, z: Array) -> Array:
        rate = self._alphas.sum() + self._tilt
        return (
            (z + self.beta) @ self._alphas
            - rate * (z + self.beta).max(axis=-1)
            - (1 - self._tilt) * z.max(axis=-1)
            + np.log(self._alphas).sum()
            - np.log(rate)
        )

    def _conditional(self, x: Array, lower: Array) -> ConditionalDistribution:
        return _PiecewiseExponential(self, x, lower)

    @classmethod
    def _censored_terms(
        cls, alpha: Array, beta: Array, excess: Array, observed: Array
    ) -> tuple[Array, Array, Array]:
        # Whatever its pattern of censoring, an event contributes the product of α exp(α z) over
        # its observed components, times the area under `survival` beyond their largest z + β.
        shifted = np.where(observed > 0, excess + beta[:, None], -np.inf)
        start = shifted.max(axis=0)
        survival = _TiltedSurvival(alpha, beta, cls._tilt)
        log_area, hazard, wait = survival.beyond(start)
        terms = np.log(alpha) @ observed + alpha @ excess + log_area
        terms -= (1 - cls._tilt) * excess.max(axis=0)

        # Seen as a density for t, that area gives the derivatives as P(t > β) and E[(t - β)+].
        own_log_area, _, own_wait = survival.beyond(beta)
        running = np.exp(np.minimum(own_log_area[:, None] - log_area, 0))
        head_start = start - beta[:, None]
        run_time = running * np.where(head_start > 0, head_start + wait, own_wait[:, None])
        leads = shifted == start
        d_alpha = observed / alpha[:, None] + excess - run_time
        d_beta = alpha[:, None] * running - leads * (hazard / leads.sum(axis=0))
        return terms, d_alpha, d_beta


class RevExpT(_RevExp):
    r"""The MGP family with a reverse exponential generator ``T`` (Kiriliouk et al. 2019).

    With :math:`A = \sum_j \alpha_j`, the density where :math:`\max z > 0` is

    .. math::

        h(z) = \frac{e^{-\max z - A \max(z + \beta)}}{A}
               \prod_j \alpha_j e^{\alpha_j (z_j + \beta_j)}.

    Parameters
    ----------
    alpha : float or array of shape (D,)
        Rates, above 0. The larger they are, the stronger the dependence.
    beta : array of shape (D,)
        Locations. A larger beta makes its component *smaller*, unlike in the Gumbel families.

    Examples
    --------
    >>> model = RevExpT([1.5, 2.5, 2], [-0.22, 0.05, 0])
    >>> fit = RevExpT.fit(model.rvs(50_000, random_state=0))
    >>> fit.alpha.round(1), fit.n_parameters
    (array([1.5, 2.5, 2. ]), 5)
    """

    _tilt = 0

    @classmethod
    def _log_mass(cls, alpha: Array, beta: Array, inputs_only: bool) -> Array:
        if not inputs_only:
            return np.zeros(beta.shape[:-1])
        # Let the inputs first fail at time N after the target's risk starts, and let a be its
        # rate. An input exceeds 0 surely if N < 0, and otherwise with probability
        # exp(-N) + (exp(-N) - exp(-a N)) / (a - 1). The quotient is kept clear of 0 / 0.
        a, rates, starts = alpha[..., -1], alpha[..., :-1], beta[..., :-1] - beta[..., -1:]
        half = np.maximum(np.abs(a - 1) / 2, 1e-5)
        discounts = np.stack([np.ones_like(a), (a + 1) / 2 - half, (a + 1) / 2 + half])
        unit, slow, fast = _laplace_transform(rates, starts, discounts[..., None])
        early = -np.expm1((rates * np.minimum(starts, 0)).sum(axis=-1))
        return np.log(early + unit + (slow - fast) / (2 * half))


class RevExpU(_RevExp):
    r"""The MGP family with a reverse exponential generator ``U`` (Kiriliouk et al. 2019).

    With :math:`A = \sum_j \alpha_j`, the density where :math:`\max z > 0` is

    .. math::

        h(z) = \frac{e^{-(A + 1) \max(z + \beta)}}{(A + 1) \, E[e^{\max U}]}
               \prod_j \alpha_j e^{\alpha_j (z_j + \beta_j)}.

    When all the betas are equal, it is the same distribution as `RevExpT`.

    Parameters
    ----------
    alpha : float or array of shape (D,)
        Rates, above 0. The larger they are, the stronger the dependence.
    beta : array of shape (D,)
        Locations. A larger beta makes its component *smaller*, unlike in the Gumbel families.

    Examples
    --------
    >>> RevExpU(2, [0, 0]).pdf([[1, 1], [-1, -1]]).round(4)
    array([0.3679, 0.    ])
    """

    _tilt = 1

    @classmethod
    def _log_mass(cls, alpha: Array, beta: Array, inputs_only: bool) -> Array:
        if inputs_only:
            alpha, beta = alpha[..., :-1], beta[..., :-1]
        first = beta.min(axis=-1, keepdims=True)
        return np.log(_laplace_transform(alpha, beta - first, 1.0)) - first[..., 0]


def _laplace_transform(rates: Array, starts: Array, discount: Array | float) -> Array:
    """``E[exp(-discount N); N > 0]`` for the first failure time N; risks on the last axis."""
    edges = np.maximum(np.sort(starts, axis=-1), 0)
    rate = np.take_along_axis(rates, starts.argsort(axis=-1), axis=-1).cumsum(axis=-1)
    run_time = np.maximum(edges[..., None] - starts[..., None, :], 0)
    reached = np.exp(-(run_time * rates[..., None, :]).sum(axis=-1) - discount * edges)
    ends_here = -np.expm1(-(rate + discount) * np.diff(edges, append=_END))
    return (reached * ends_here * rate / (rate + discount)).sum(axis=-1)


class _TiltedSurvival:
    """The curve ``g(t) = exp(-tilt t - Σ α (t - β)+)``, from the smallest beta onwards."""

    def __init__(self, alpha: Array, beta: Array, tilt: int) -> None:
        self._edges = np.append(np.sort(beta), _END)
        self._rates = tilt + alpha[beta.argsort()].cumsum()
        starts = self._edges[:-1]
        self._log_heights = -tilt * starts - np.maximum(starts[:, None] - beta, 0) @ alpha
        self._areas, self._moments = np.zeros((2, beta.size + 1))
        for k in reversed(range(beta.size)):
            self._areas[k], self._moments[k] = self._integrals(starts[k], k)

    def beyond(self, t: Array) -> tuple[Array, Array, Array]:
        """Of the area beyond t: its log, g(t) divided by it, and its mean distance from t."""
        piece = np.searchsorted(self._edges, t, side="right") - 1
        area, moment = self._integrals(t, piece)
        log_height = self._log_heights[piece] - self._rates[piece] * (t - self._edges[piece])
        return log_height + np.log(area), 1 / area, moment / area

    def _integrals(self, t: Array, piece: Array | int) -> tuple[Array, Array]:
        """The integrals of g(s) / g(t) and of (s - t) g(s) / g(t) over s > t."""
        rate, width = self._rates[piece], self._edges[piece + 1] - t
        fall = np.exp(-rate * width)
        here, later = -np.expm1(-rate * width) / rate, fall * self._areas[piece + 1]
        moment = (here - width * fall) / rate + fall * self._moments[piece + 1] + width * later
        return here + later, moment


class _PiecewiseExponential(ConditionalDistribution):
    """The conditional distribution of both families: its log-density is three straight lines.

    The slope drops where the target becomes the largest of z + β and, in the T family, where it
    becomes the largest of z.
    """

    def __init__(self, family: _RevExp, x: Array, lower: Array) -> None:
        self.lower = lower
        shifted_knot = (x + family.beta[:-1]).max(axis=1) - family.beta[-1]
        plain_knot = shifted_knot if family._tilt else x.max(axis=1)
        self._left, self._right = np.sort([shifted_knot, plain_knot], axis=0)
        self._rise, others = family._alphas[-1], family._alphas[:-1].sum()
        self._decay = others + 1
        # A flat middle piece gets a slope too small to matter, to spare it a formula of its own.
        self._middle = np.where(plain_knot < shifted_knot, (self._rise - 1) or 1e-20, -others)
        self._log_left = self._middle * (self._left - self._right)  # the kernel is 1 at `_right`

    def _log_kernel(self, y: Array) -> Array:
        return (
            self._rise * np.minimum(y - self._left, 0)
            + self._middle * (np.clip(y, self._left, self._right) - self._right)
            - self._decay * np.maximum(y - self._right, 0)
        )

    def _log_tail(self, y: Array) -> Array:
        first = self._log_left + _log_area(self._rise, np.maximum(self._left - y, 0))
        second = _log_area(self._middle, self._right - np.clip(y, self._left, self._right))
        third = -self._decay * np.maximum(y - self._right, 0) - np.log(self._decay)
        return np.logaddexp(np.logaddexp(first, second), third)

    def _invert_tail(self, log_tail: Array) -> Array:
        past_left, past_right = self._log_tail(self._left), -np.log(self._decay)
        in_first = log_tail > past_left
        end = np.where(in_first, self._left, self._right)
        slope = np.where(in_first, self._rise, self._middle)
        # The mass between the quantile and the end of its piece, over the kernel at that end.
        log_area = log_tail + log1mexp(np.where(in_first, past_left, past_right) - log_tail)
        scaled = log_area - in_first * self._log_left + np.log(np.abs(slope))
        width = np.where(slope > 0, log1mexp(scaled), np.logaddexp(0, scaled)) / -slope
        inner = np.maximum(end - width, np.where(in_first, -np.inf, self._left))
        outer = self._right + (past_right - log_tail) / self._decay
        return np.where(log_tail > past_right, inner, outer)


def _log_area(slope: Array, width: Array) -> Array:
    """Log of the integral of ``exp(slope t)`` over -width < t < 0."""
    size = np.abs(slope)
    log_area = np.maximum(-slope * width, 0) + log1mexp(-size * width) - np.log(size)
    return np.where(width > 0, log_area, -np.inf)
