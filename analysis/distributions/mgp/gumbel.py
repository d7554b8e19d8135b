"""The two MGP families whose generator has independent Gumbel components."""

from functools import cached_property

import numpy as np
from scipy import special, stats
from scipy.interpolate import CubicHermiteSpline

from analysis.arrays import Array
from analysis.distributions.hazards import log1mexp
from analysis.distributions.mgp.conditional import ConditionalDistribution
from analysis.distributions.mgp.family import IndependentGenerator

# Beyond this, 1 + exp(-s) is 1 to rounding, and the logs of the tails are straight lines in s.
_FAR = 35.0


class _Gumbel(IndependentGenerator):
    def _draw_generator(self, size: int, rng: np.random.Generator) -> Array:
        return rng.gumbel(self.beta, 1 / self.alpha, (size, self.beta.size))

    def _draw_tilted(self, components: Array, rng: np.random.Generator) -> Array:
        log_gamma = stats.loggamma.rvs(1 - 1 / self.alpha, size=components.size, random_state=rng)
        return self.beta[components] - log_gamma / self.alpha

    def _log_mean_exp(self) -> Array:
        return self.beta

    def _log_kernel(self, z: Array) -> Array:
        columns = z.reshape(-1, self.beta.size).T
        terms, _, _ = self._censored_terms(self._alphas, self.beta, columns, np.ones_like(columns))
        return terms.reshape(z.shape[:-1])

    @classmethod
    def _censored_terms(
        cls, alpha: Array, beta: Array, excess: Array, observed: Array
    ) -> tuple[Array, Array, Array]:
        # Integrating a component out leaves the density's own form, with D replaced by the
        # number of observed components, and the censored ones kept in the sum at 0.
        a = alpha[0]
        log_w = a * (beta[:, None] - excess)
        largest = log_w.max(axis=0)
        w = np.exp(log_w - largest)
        total = w.sum(axis=0)
        log_total = largest + np.log(total)
        count = observed.sum(axis=0).astype(int)
        powers = np.arange(1, beta.size + 1) - cls._tilt / a
        power = powers[count - 1]
        terms = (
            (count - 1) * np.log(a)
            + special.gammaln(powers)[count - 1]
            + (observed * log_w).sum(axis=0)
            - power * log_total
            - (1 - cls._tilt) * excess.max(axis=0)
        )
        d_log_w = observed - w * (power / total)
        d_alpha = (count - 1 + (d_log_w * log_w).sum(axis=0)) / a
        d_alpha += cls._tilt * (special.digamma(powers)[count - 1] - log_total) / a**2
        # The components share one alpha, so each takes an equal part of its derivative.
        return terms, np.tile(d_alpha / beta.size, (beta.size, 1)), a * d_log_w


class GumbelT(_Gumbel):
    r"""The MGP family with a Gumbel generator ``T`` (Kiriliouk et al. 2019).

    With :math:`w_j = e^{-\alpha (z_j - \beta_j)}`, the density where :math:`\max z > 0` is

    .. math:: h(z) = e^{-\max z} \, \alpha^{D-1} \, \Gamma(D) \, \frac{\prod_j w_j}{(\sum_j w_j)^D}.

    Parameters
    ----------
    alpha : float
        Strength of dependence, above 0.
    beta : array of shape (D,)
        Locations. A larger beta makes its component larger.

    Examples
    --------
    >>> model = GumbelT(1.91, [-0.22, 0.05, 0])
    >>> model.conditional([1, 0.5]).cdf([0, 1.5]).round(4)
    array([0.1389, 0.9144])
    >>> round(GumbelT.fit(model.rvs(20_000, random_state=0)).alpha, 1)
    1.9
    """

    _tilt = 0

    def _conditional(self, x: Array, lower: Array) -> ConditionalDistribution:
        return _DampedLogistic(self, x, lower)

    @classmethod
    def _log_mass(cls, alpha: Array, beta: Array, inputs_only: bool) -> Array:
        if not inputs_only:
            return np.zeros(beta.shape[:-1])
        # The probability is E[min(1, exp(-gap / α))], where `gap`, α times the target's lead over
        # the largest input, is logistic. That is 2F1(1, 1/α; 1 + 1/α; -exp(lead)), but scipy's 2F1
        # loses digits near whole 1/α. The trapezoid rule, over the logit of the gap's quantile
        # given gap > 0, converges geometrically.
        scaled = alpha * beta
        lead = scaled[..., -1] - np.logaddexp.reduce(scaled[..., :-1], axis=-1)
        logit, spacing = np.linspace(-40, 40, 201, retstep=True)
        log_q, log_rest = special.log_expit([logit, -logit])
        gap = np.logaddexp(0, lead[..., None] + log_q) - log_rest
        discount = spacing * np.exp(log_q + log_rest - gap / alpha[..., :1]).sum(axis=-1)
        return np.logaddexp(special.log_expit(-lead), special.log_expit(lead) + np.log(discount))


class GumbelU(_Gumbel):
    r"""The MGP family with a Gumbel generator ``U``: the logistic model (Kiriliouk et al. 2019).

    With :math:`w_j = e^{-\alpha (z_j - \beta_j)}`, the density where :math:`\max z > 0` is

    .. math::

        h(z) = \frac{\alpha^{D-1} \, \Gamma(D - 1/\alpha)}
                    {\Gamma(1 - 1/\alpha) \, (\sum_j e^{\alpha \beta_j})^{1/\alpha}}
               \, \frac{\prod_j w_j}{(\sum_j w_j)^{D - 1/\alpha}}.

    Parameters
    ----------
    alpha : float
        Strength of dependence, above 1.
    beta : array of shape (D,)
        Locations. A larger beta makes its component larger.

    Examples
    --------
    >>> GumbelU(2, [0, 0]).conditional([3]).ppf([0.025, 0.5, 0.975]).round(2)
    array([-0.69,  2.45,  4.48])
    """

    _tilt = 1
    _alpha_floor = 1.0

    def _conditional(self, x: Array, lower: Array) -> ConditionalDistribution:
        return _SkewLogistic(self, x, lower)

    @classmethod
    def _log_mass(cls, alpha: Array, beta: Array, inputs_only: bool) -> Array:
        a = alpha[..., 0]
        log_sum = np.logaddexp.reduce((alpha * beta)[..., : -1 if inputs_only else None], axis=-1)
        return special.gammaln(1 - 1 / a) + log_sum / a


class _SkewLogistic(ConditionalDistribution):
    """Gumbel U's conditional: the cdf is ``expit(s) ** power``, with s = α (y - centre)."""

    def __init__(self, family: _Gumbel, x: Array, lower: Array) -> None:
        self.lower = lower
        self._alpha = a = float(family.alpha)
        self._power = x.shape[1] - family._tilt / a
        self._centre = family.beta[-1] - special.logsumexp(a * (family.beta[:-1] - x), axis=1) / a

    def _standardise(self, y: Array) -> Array:
        return self._alpha * (y - self._centre)

    def _log_kernel(self, y: Array) -> Array:
        s = self._standardise(y)
        log_shape = self._power * special.log_expit(s) + special.log_expit(-s)
        return np.log(self._alpha * self._power) + log_shape

    def _log_tail(self, y: Array) -> Array:
        s = self._standardise(y)
        log_cdf = self._power * special.log_expit(np.minimum(s, _FAR))
        return log1mexp(log_cdf) - np.maximum(s - _FAR, 0)

    def _invert_tail(self, log_tail: Array) -> Array:
        near = np.maximum(log_tail, -_FAR)
        log_expit = log1mexp(near) / self._power
        s = log_expit - log1mexp(log_expit) + (near - log_tail)
        return self._centre + s / self._alpha


class _DampedLogistic(_SkewLogistic):
    """Gumbel T's conditional: the same kernel, times ``exp(knot - y)`` above knot = max(x).

    Above the knot, the tail is an incomplete beta function of ``expit(-s)``. Below it, the tail
    is the undamped one less the mass that the damping removes.
    """

    def __init__(self, family: _Gumbel, x: Array, lower: Array) -> None:
        super().__init__(family, x, lower)
        self._knot = x.max(axis=1)
        self._shapes = 1 + 1 / self._alpha, self._power - 1 / self._alpha
        self._log_scale = np.log(self._power) + self._knot - self._centre
        self._log_above = self._log_scale + self._log_beta(self._standardise(self._knot))
        undamped = super()._log_tail(self._knot)
        self._log_removed = undamped + log1mexp(self._log_above - undamped)

    def _log_kernel(self, y: Array) -> Array:
        return super()._log_kernel(y) - np.maximum(y - self._knot, 0)

    def _log_tail(self, y: Array) -> Array:
        undamped = super()._log_tail(np.minimum(y, self._knot))
        below = undamped + log1mexp(self._log_removed - undamped)
        above = self._log_scale + self._log_beta(self._standardise(np.maximum(y, self._knot)))
        return np.where(y < self._knot, below, above)

    def _invert_tail(self, log_tail: Array) -> Array:
        below = super()._invert_tail(np.logaddexp(log_tail, self._log_removed))
        log_beta, inverse = log_tail - self._log_scale, self._inverse_log_beta
        s = inverse(np.clip(log_beta, inverse.x[0], inverse.x[-1]))
        s += np.maximum(inverse.x[0] - log_beta, 0) / self._shapes[0]
        above = np.maximum(self._centre + s / self._alpha, self._knot)
        return np.where(log_tail > self._log_above, np.minimum(below, self._knot), above)

    def _log_beta(self, s: Array) -> Array:
        """Log of the incomplete beta function ``B(expit(-s); a, b)``, for b of either sign."""
        a, b = self._shapes
        u = special.expit(-np.clip(s, -_FAR, _FAR))
        if b > 0:
            near = special.betaln(a, b) + np.log(special.betainc(a, b, u))
        else:
            near = a * np.log(u) + np.log(special.hyp2f1(a, 1 - b, a + 1, u) / a)
        return near - a * np.maximum(s - _FAR, 0)

    @cached_property
    def _inverse_log_beta(self) -> CubicHermiteSpline:
        # All rows share this one function. Interpolating its exact values and slopes is good to
        # about 1e-9, is far faster than betaincinv, and also covers b <= 0.
        a, b = self._shapes
        first = np.floor(self._standardise(self._knot).min(initial=0))
        s = np.arange(100 * _FAR, 100 * max(first, -25) - 1, -1) / 100
        log_beta = self._log_beta(s)
        slope = np.exp(a * special.log_expit(-s) + b * special.log_expit(s) - log_beta)
        resolved = slope > 1e-10
        return CubicHermiteSpline(log_beta[resolved], s[resolved], -1 / slope[resolved])
