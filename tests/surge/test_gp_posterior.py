import numpy as np
import pytest
from scipy import stats

from analysis import SurgeError
from surge.gp_posterior import sample_gp_posterior, shape_distribution

EXCESSES = stats.genpareto(0.25, scale=0.3).rvs(40, random_state=3)
PRIORS = {
    "flat": lambda xi: 0 * xi,
    "martins-stedinger": lambda xi: stats.beta(9, 6).logpdf(xi + 0.5),
    (-0.1, 0.03): stats.norm(-0.1, 0.03).logpdf,
}


@pytest.mark.parametrize(("prior", "weight"), [*((prior, 1) for prior in PRIORS), ("flat", 0.6)])
def test_the_draws_follow_the_posterior_that_scipy_tabulates(prior, weight):
    sigma, xi = np.meshgrid(np.geomspace(0.03, 2, 150), np.linspace(-0.9, 2.9, 400))
    loglik = stats.genpareto.logpdf(EXCESSES[:, None, None], xi, scale=sigma).sum(axis=0)
    density = np.exp(weight * loglik + PRIORS[prior](xi))
    rng = np.random.default_rng(0)
    draws = sample_gp_posterior(EXCESSES, 40_000, rng, prior=prior, weight=weight)
    for drawn, grid in zip(draws, [sigma, xi], strict=True):
        mean = np.average(grid, weights=density)
        sd = np.sqrt(np.average((grid - mean) ** 2, weights=density))
        assert drawn.mean() == pytest.approx(mean, abs=0.02 * sd)
        assert drawn.std() == pytest.approx(sd, rel=0.02)


@pytest.mark.parametrize(
    ("prior", "theirs"),
    [
        ("flat", stats.uniform(-1, 4)),
        (None, stats.beta(9, 6, loc=-0.5)),
        ((0.1, 0.2), stats.norm(0.1, 0.2)),
    ],
)
def test_the_priors_are_scipys(prior, theirs):
    ours, xi = shape_distribution(prior), np.linspace(-2, 4, 61)
    np.testing.assert_allclose(ours.cdf(xi), theirs.cdf(xi), atol=1e-12)
    shares = np.linspace(0.01, 0.99, 9)
    np.testing.assert_allclose(inside := ours.ppf(shares), theirs.ppf(shares), atol=1e-12)
    assert np.ptp(ours.logpdf(inside) - theirs.logpdf(inside)) < 1e-9


def test_a_very_tight_prior_fixes_the_shape():
    sigma, xi = sample_gp_posterior(EXCESSES, 4000, np.random.default_rng(0), prior=(0, 1e-5))
    assert np.abs(xi).max() < 1e-4
    assert sigma.mean() == pytest.approx(EXCESSES.sum() / 39, rel=0.01)


@pytest.mark.parametrize("prior", ["wide", (0.1,), (0, 0), (0, -1), (np.nan, 1), (5, 1), ("a", 1)])
def test_what_is_no_prior_is_refused(prior):
    with pytest.raises(SurgeError, match="shape_prior"):
        sample_gp_posterior(EXCESSES, 1, np.random.default_rng(0), prior=prior)


def test_gp_posterior_matches_a_grid():
    x = stats.genpareto.rvs(0.1, scale=0.2, size=40, random_state=0)
    log_sigma, xi = np.meshgrid(np.linspace(-3.5, 0, 150), np.linspace(-0.9, 1.8, 150))
    weight = stats.genpareto.pdf(x[:, None, None], xi, scale=np.exp(log_sigma)).prod(axis=0)
    sigmas, xis = sample_gp_posterior(x, 100_000, np.random.default_rng(0))
    assert xis.mean() == pytest.approx(np.average(xi, weights=weight), abs=0.003)
    assert np.log(sigmas).mean() == pytest.approx(np.average(log_sigma, weights=weight), abs=0.003)
